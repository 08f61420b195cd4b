"""Previews under a moving hand are of the same age, and move as the exact plants do."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from balga.app.state.frames.growing import Grower, Grown
from balga.app.state.frames.recent import RecentPictures
from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.render.core.picture import Picture
from balga.sim import load, models, simulate
from balga.sim.core.declarations.parameters import Number
from balga.sim.fracture.patches import axis_difference
from balga.sim.plants.bark.plant import Bark
from balga.sim.running.result import grow

SMALL = load("bark", "vertical").with_parameters(bases=500)
MAIN_SLIDERS = [
    pytest.param(model, slider, id=f"{model}-{slider.key}")
    for model in models()
    for slider in load(model).settable
    if slider.main and isinstance(slider, Number)
]


def unwatched(*_):
    pass


@pytest.mark.parametrize(
    ("seconds", "words"), [(0.02, ""), (0.03, "longer time steps"), (9, "longer time steps")]
)
def test_only_a_slow_plant_is_simplified_and_it_is_always_fully_grown(monkeypatch, seconds, words):
    now, step = [0.0], Bark.grow

    def timed(plant, fraction=1.0):
        if threading.current_thread() is threading.main_thread():  # not an earlier test's
            now[0] += seconds * fraction / SMALL.last_step
        step(plant, fraction)

    monkeypatch.setattr(Bark, "grow", timed)
    monkeypatch.setattr("balga.app.state.frames.growing.compiling_clock", lambda: lambda: 0.0)
    grower = Grower(lambda: now[0])
    assert grower.grow(SMALL, unwatched).preview == ""
    for strength in (0.003, 0.0031, 0.0032):
        moved = SMALL.with_parameters(f_max=strength)
        grown = grower.grow(moved, unwatched, hurried=True)
        assert (grown.preview, grown.reached) == (words, SMALL.last_step)
    at_rest = grower.grow(moved, unwatched)
    assert not at_rest.preview
    assert at_rest.plant.measures(SMALL.view) == simulate(moved).measures


def size_and_headlines(experiment, plant):
    picture, measures = picture_of(experiment, plant, LIGHT), plant.measures(experiment.view)
    figures = {m.key: measures[m.key] for m in experiment.declaration.measures if m.main}
    return {**figures, "size": picture.radius}


@pytest.mark.parametrize(("model", "slider"), MAIN_SLIDERS)
def test_on_a_slow_clock_a_drag_moves_the_plant_as_the_exact_one_moves(model, slider):
    """The computer is so slow that every model which has a preview gives one."""
    start, grower = load(model), Grower(lambda: 300 * time.perf_counter())
    grower.grow(replace(start, step=3), unwatched)
    (low, high), here, seen, exact = slider.span, start.settings[slider.key], [], []
    for value in ((low + here) / 2, (here + high) / 2):
        moved = start.with_parameters(**{slider.key: round(value) if slider.whole else value})
        grown = grower.grow(moved, unwatched, hurried=True)
        true = grow(moved)
        assert bool(grown.preview) == start.declaration.fractures
        assert grown.plant.time == pytest.approx(true.time) and grown.plant.stopped == true.stopped
        seen.append(size_and_headlines(moved, grown.plant))
        exact.append(size_and_headlines(moved, true))
    for key, (before, after) in ((key, (exact[0][key], exact[1][key])) for key in exact[0]):
        change = axis_difference if key == "orientation" else np.subtract
        true_change, seen_change = change(after, before), change(seen[1][key], seen[0][key])
        # A smaller change is within what another seed would give.
        if abs(true_change) > (10 if key == "orientation" else 0.1 * max(abs(before), abs(after))):
            assert np.sign(seen_change) == np.sign(true_change), key


def test_recent_pictures_keep_within_their_memory():
    grown = Grown(grow(SMALL), 0)
    recent = RecentPictures(memory=25_000_000)
    for key in range(5):
        heavy = Picture(shapes=[], low=np.zeros(1_000_000), high=np.ones(3))
        recent.add({"key": key}, grown, heavy)
    assert [recent.find({"key": key}) is not None for key in range(5)] == [0, 0, 1, 1, 1]
