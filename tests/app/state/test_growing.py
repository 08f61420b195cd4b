"""Previews under a moving hand, with a slow model on a clock that only its steps advance."""

import numpy as np
import pytest

from balga.app.state.growing import PART_GROWN, Grower, Grown
from balga.app.state.recent import RecentPictures
from balga.render.core.picture import Picture
from balga.sim import load, simulate
from balga.sim.core.result import grow
from balga.sim.plants.bark.plant import Bark

SMALL = load("bark", "vertical").with_parameters(bases=500)
STRENGTHS = (0.003, 0.0031, 0.0032, 0.0033, 0.0034)


def slow_grower(monkeypatch, seconds, simplifies):
    """A grower for which the exact plant takes so long, and its clock."""
    now, step = [0.0], Bark.grow

    def timed(plant, fraction=1.0):
        now[0] += seconds * getattr(plant, "share", 1) / SMALL.last_step
        step(plant, fraction)

    def simplify(plant, experiment, share):
        plant.share = share if simplifies else 1
        return "fewer sums" * simplifies

    monkeypatch.setattr(Bark, "grow", timed)
    monkeypatch.setattr(Bark, "simplify", simplify)
    grower = Grower(lambda: now[0])
    monkeypatch.setattr("balga.app.state.growing.compiling_clock", lambda: lambda: 0.0)
    assert grower.grow(SMALL, lambda *_: None).preview == ""
    return grower, now


def drag(grower):
    moves = (SMALL.with_parameters(f_max=value) for value in STRENGTHS)
    return [grower.grow(experiment, lambda *_: None, hurried=True) for experiment in moves]


@pytest.mark.parametrize(("seconds", "simplifies"), [(0.02, True), (0.04, False)])
def test_a_plant_that_can_be_grown_in_time_is_exact(monkeypatch, seconds, simplifies):
    grown = drag(slow_grower(monkeypatch, seconds, simplifies)[0])
    assert {(one.preview, one.reached) for one in grown} == {("", SMALL.last_step)}
    exact = simulate(SMALL.with_parameters(f_max=STRENGTHS[-1])).measures
    assert grown[-1].plant.measures(SMALL.view)["patches"] == exact["patches"]


@pytest.mark.parametrize("seconds", [0.2, 1.4, 4.2])
def test_a_slow_plant_is_simplified_alike_throughout_a_drag(monkeypatch, seconds):
    grower, now = slow_grower(monkeypatch, seconds, simplifies=True)
    began, grown = now[0], drag(grower)
    assert {(one.preview, one.reached) for one in grown} == {("fewer sums", SMALL.last_step)}
    assert len({one.plant.share for one in grown}) == 1
    assert (now[0] - began) / len(grown) < 0.1


@pytest.mark.parametrize("seconds", [0.15, 1.0, 3.0])
def test_one_that_cannot_be_simplified_is_cut_short_at_one_stage(monkeypatch, seconds):
    grower, now = slow_grower(monkeypatch, seconds, simplifies=False)
    began, grown = now[0], drag(grower)
    ((words, stage),) = {(one.preview, one.reached) for one in grown}
    assert words == PART_GROWN and 0 < stage < SMALL.last_step
    assert (now[0] - began) / len(grown) < 0.15
    at_rest = grower.grow(SMALL.with_parameters(f_max=STRENGTHS[-1]), lambda *_: None)
    assert (at_rest.preview, at_rest.reached) == ("", SMALL.last_step)


def test_a_growth_that_was_timed_at_a_busy_moment_does_not_slow_the_whole_drag(monkeypatch):
    grower, now = slow_grower(monkeypatch, 0.24, simplifies=False)
    timed = Bark.grow

    def quicker(plant, fraction=1.0):
        plant.share = 0.25
        timed(plant, fraction)

    monkeypatch.setattr(Bark, "grow", quicker)
    grower.grow(SMALL.with_parameters(f_max=0.004), lambda *_: None, hurried=True)
    began, grown = now[0], drag(grower)
    assert (now[0] - began) / len(grown) < 0.036  # as for any plant that takes 0.06 s


def test_previews_are_allowed_up_to_four_times_as_long_until_the_hand_rests(monkeypatch):
    grower, stages = slow_grower(monkeypatch, 3.0, simplifies=False)[0], []
    for _ in range(4):
        (stage,) = {one.reached for one in drag(grower)}
        stages.append(stage)
        grower.allow_longer()
    # The first steps past 0.11, 0.22 and 0.44 s, at 12 ms a step.
    assert stages == [10, 19, 37, 37]
    grower.grow(SMALL, lambda *_: None)
    assert drag(grower)[0].reached == 10


def test_recent_pictures_keep_within_their_memory():
    grown = Grown(grow(SMALL), 0)
    recent = RecentPictures(memory=25_000_000)
    for key in range(5):
        heavy = Picture(shapes=[], low=np.zeros(1_000_000), high=np.ones(3))
        recent.add({"key": key}, grown, heavy)
    assert [recent.find({"key": key}) is not None for key in range(5)] == [0, 0, 1, 1, 1]
