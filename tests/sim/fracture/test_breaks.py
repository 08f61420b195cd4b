"""When springs break: parts of steps, the record of the breaks, and the pace made from it."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.sim import load, simulate
from balga.sim.core.experiment import Event
from balga.sim.core.run import Run
from balga.sim.fracture import sheet_halves
from balga.sim.fracture.breaks import at_moment, next_break, record_breaks
from balga.sim.fracture.pace import Pace, slowdown_label

CASES = {
    "vertical": load("bark", "vertical"),
    "reticulate": load("bark"),
    "diamond": load("bark", "diamond"),
    "phalanges": load("pandanus"),
    "clumps": load("pandanus", "clumps"),
    "plain": load("pandanus", "plain"),
    "furrows": load("crust").with_parameters(cells=1500),
    "mud": load("crust", "mud").with_parameters(cells=1500),
    "grasstree": load("grasstree").with_parameters(initial_bases=8000, elongation=2.0, years=20),
}


@cache
def pace_of(case):
    experiment = CASES[case]
    record = record_breaks(experiment, experiment.last_step)
    return Pace([record], experiment.declaration.steps_per_second)


def snapped_at(case, steps):
    run = Run(at_moment(CASES[case], 0.5))
    return [set(np.flatnonzero(run.seek(step).snapped()).tolist()) for step in steps]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("seconds", [0.04, 0.3, 5.0])  # a quick screen, a slow one, and 16×
def test_no_picture_adds_over_three_percent_of_the_breaks_and_none_heals(case, seconds):
    pace, steps = pace_of(case), [0.0]
    while steps[-1] < pace.end:
        steps.append(pace.advance(steps[-1], seconds))
    broken = snapped_at(case, steps)
    counts = np.array([len(springs) for springs in broken])
    assert counts[-1] == pace.record.counts[-1] > 500
    assert np.diff(counts).max() <= 0.03 * counts[-1]
    assert all(before <= after for before, after in pairwise(broken))
    if seconds < 1:
        assert seconds * np.argmax(counts > 0) < 2


@pytest.mark.parametrize("case", ["vertical", "diamond", "phalanges", "mud"])
@pytest.mark.parametrize(("frames", "most"), [(250, 0.03), (100, 0.03), (50, 0.03), (11, 0.11)])
def test_a_film_spreads_the_breaks_over_its_frames(case, frames, most):
    steps = pace_of(case).frames(frames)
    assert (len(steps), steps[0], steps[-1]) == (frames, 0, CASES[case].last_step)
    counts = [len(springs) for springs in snapped_at(case, steps)]
    assert np.diff(counts).max() <= most * counts[-1]


def test_the_first_cracks_come_one_by_one_and_play_says_how_slowly():
    pace = pace_of("diamond")
    first = pace.seconds_at(pace.record.steps[pace.record.counts > 0][0])
    assert 2 <= len(snapped_at("diamond", [pace.step_at(first + 1)])[0]) <= 8
    assert slowdown_label(pace.slowing(20)) == ""
    steps = np.diff([pace.step_at(pace.seconds_at(153.5) + s) for s in (-0.3, 0.7)])[0]
    assert pace.slowing(153.5) == pytest.approx(40 / steps) and 40 / steps > 50
    assert slowdown_label(87) == "Slowed down about 100 times"


def test_a_compared_run_slows_play_at_its_own_avalanche_too():
    vertical = record_breaks(CASES["vertical"], 350)
    both = Pace([pace_of("diamond").record, vertical], 40)
    assert both.slowing(55) > 50 > 1 > pace_of("diamond").slowing(55)


def test_a_plant_that_never_cracks_is_hurried_through():
    pace = Pace([record_breaks(load("bark").with_parameters(f_max=5.0, bases=200), 300)], 40)
    assert pace.duration == pytest.approx(300 / 80) and pace.followed_mass(10) == -1
    assert pace.frames(4) == pytest.approx([0, 100, 200, 300], abs=0.01)


def test_cuts_are_not_breaks():
    cut = Event(3, "knife", {"angle": 0.0, "height": 0.7, "size": 3.0})
    record = record_breaks(load("bark", "precracked").with_event(cut), 10)
    assert record.counts[-1] == 0


@pytest.mark.parametrize(
    ("case", "step"), [("diamond", 0), ("vertical", 55.6), ("plain", 50), ("mud", 80)]
)
def test_the_next_break_is_of_one_spring_which_the_lens_then_shows(case, step):
    record, run = pace_of(case).record, Run(CASES[case])
    for _ in range(5):
        later, mass = next_break(run, record, step, None)
        before, after = snapped_at(case, [step, later])
        (spring,) = after - before
        plant, step = run.seek(later), later
        assert mass == plant.spring_ends(np.array([spring]))[0][0]
    assert next_break(run, record, CASES[case].last_step, None) is None


@given(st.sampled_from(["vertical", "plain"]), st.integers(50, 58))
def test_the_end_of_a_step_taken_in_part_is_the_whole_step(case, step):
    run = Run(at_moment(CASES[case], 0.5))
    part, whole = run.seek(step + 1 - 1e-9).state(), run.seek(step + 1).state()
    assert np.array_equal(part["holds"], whole["holds"])
    assert part["displacement"] == pytest.approx(whole["displacement"], abs=2e-6)


def test_a_stored_part_of_a_step_keeps_its_shorter_time_steps():
    stored = replace(CASES["vertical"], step=55.4)
    (clock,) = [Run(stored).seek(55).clock(55.4 - 55)]
    assert clock.steps == 4 and not stored.view["same_time_steps"]
    by_hand = Run(stored).seek(55)
    by_hand.grow(55.4 - 55)
    assert (
        simulate(stored).measures["broken_fraction"]
        == by_hand.measures(stored.view)["broken_fraction"]
    )
    assert simulate(at_moment(stored, 55.4)).measures != simulate(stored).measures


def test_a_break_loads_the_springs_at_its_tips_and_relieves_those_beside_it():
    pace = pace_of("diamond")
    spring, run = 2 * pace.followed_mass(0), Run(at_moment(CASES["diamond"], 0.5))
    seconds = next(s for s in np.arange(0, 5, 0.1) if run.seek(pace.step_at(s)).snapped()[spring])
    before, after = (run.seek(pace.step_at(seconds + s)).stretch_over_limit() for s in (-0.1, 0.7))
    gain = after - before - np.median((after - before)[::2])
    tips, flanks = spring + 2 * 34 * np.array([-1, 1]), spring + 2 * 21 * np.array([-1, 1])
    near = run.seek(0).neighbourhood(spring // 2, 5).springs[::2]  # of the shallow spirals
    ranked = [other for other in near[np.argsort(gain[near])] if other != spring]
    assert (set(ranked[:2]), set(ranked[-2:])) == (set(flanks), set(tips))
    assert gain[flanks].max() < 0 < gain[tips].min()


def test_uncracked_bark_stores_the_energy_of_hookes_law():
    experiment = load("bark").with_parameters(c=20.0, m=0.0)  # anchors too stiff to let it move
    bark = Run(experiment).seek(50)
    stretches = bark.lattice.lengths(0.25) - bark.lattice.lengths(0.2)
    expected = 0.4 / 2 * (stretches**2 * (3000 - bark.lattice.offsets)).sum()
    assert bark.energy_history[-1, 2] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("case", ["diamond", "plain", "grasstree"])
def test_the_energy_chart_is_that_of_the_springs_and_anchors_and_falls_as_they_break(case):
    experiment = CASES[case]
    plant = Run(experiment).seek(experiment.last_step)
    p, state = plant.parameters, plant.state()
    if case == "plain":
        stretches, stiffness = plant.network.stretches(), plant.stiffness
        anchors = (p["c"] + p["g"]) * (state["displacement"].astype(float) ** 2).sum() / 2
    else:
        stretches, stiffness = plant.spring_lengths() - plant.rest_lengths, p["k"]
        turn, rise = state["displacement"].astype(float)
        anchors = p["c"] * ((turn * plant.radii()) ** 2 + rise**2).sum() / 2
    springs = (stiffness * stretches**2 / 2)[state["holds"]].sum()
    (chart,) = [chart for chart in plant.charts(experiment.view) if chart.key == "energy"]
    lines = {line.name: np.asarray(line.y) for line in chart.series}
    assert (lines["springs"][-1], lines["anchors"][-1]) == pytest.approx(
        (springs, anchors), rel=0.01
    )
    assert (lines["springs"] < 0.8 * np.maximum.accumulate(lines["springs"])).any()


@pytest.mark.parametrize("bases", [24_000, 45_000])
def test_two_cores_give_the_same_bits_as_one(monkeypatch, bases):
    experiment, states, halves = load("grasstree").with_parameters(initial_bases=bases), [], []
    upper = sheet_halves._advance_upper
    monkeypatch.setattr(sheet_halves, "_advance_upper", lambda *job: halves.append(upper(*job)))
    for threads in (1, 2):
        monkeypatch.setattr(sheet_halves, "thread_count", lambda threads=threads: threads)
        states.append(Run(experiment).seek(14).state())
    assert len(halves) == 14 and not states[0]["holds"].all()
    assert all(np.array_equal(states[0][name], states[1][name]) for name in states[0])


@pytest.mark.parametrize("case", ["reticulate", "plain", "grasstree"])
def test_a_chart_against_time_knows_the_step_of_each_moment(case):
    experiment = CASES[case].with_event(Event(10, "set", {"G": 0.8 * CASES[case].parameters["G"]}))

    def axes(step):
        charts = Run(experiment).seek(step).charts(experiment.view)
        return [chart.time for chart in charts if chart.key in ("fractures", "energy")]

    for step in (5, 20, 30, 45):
        assert [now.step_at(then.now) for now, then in zip(axes(30), axes(step), strict=True)] == [
            step
        ] * 2
