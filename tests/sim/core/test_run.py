from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.sim import InputError, load, simulate
from balga.sim.core import run as run_module
from balga.sim.core.experiment import Event
from balga.sim.core.run import Interrupted, Run
from balga.sim.running.result import grow

BARK = load("bark", "vertical").with_parameters(bases=300)
STEPS = st.integers(0, 120)
EVENTS = st.builds(Event, STEPS, st.just("set"), st.sampled_from([{"G": 0.02}, {"f_max": 0.002}]))
CUTS = st.builds(Event, STEPS, st.just("knife"), st.just({"angle": 1.0, "height": 0.07}))


@given(st.lists(st.tuples(st.floats(0, 120), st.lists(EVENTS | CUTS, max_size=3)), max_size=6))
def test_any_path_of_seeks_and_revisions_gives_the_straight_run(path):
    run = Run(BARK)
    for step, events in path:
        experiment = replace(BARK, events=tuple(events), step=step)
        run.revise(experiment)
        ours, straight = run.seek(step), grow(experiment)
        assert ours.time == straight.time
        assert np.array_equal(ours.places(), straight.places())
        assert np.array_equal(ours.broke_at, straight.broke_at)


def test_checkpoints_stay_under_their_cap_and_shorten_a_rewind(monkeypatch):
    monkeypatch.setattr(run_module, "_CHECKPOINT_SECONDS", 0.0)
    run = Run(BARK, memory=10 * grow(BARK).nbytes())
    run.seek(250)
    assert 5 <= len(run._checkpoints) <= 10
    replayed = []
    run.seek(249, lambda done, _: replayed.append(done))
    assert len(replayed) < 125


def test_an_interrupted_run_goes_on_to_the_same_numbers():
    def stop(done, total):
        if done == 70:
            raise Interrupted

    run = Run(BARK)
    with pytest.raises(Interrupted):
        run.seek(250, stop)
    assert np.array_equal(run.seek(250).places(), grow(BARK).places())


@pytest.mark.parametrize("until", [-1, float("nan"), float("inf"), 1e30])
def test_an_impossible_time_is_refused(until):
    with pytest.raises(InputError, match=r"[Tt]ime"):
        simulate(BARK, until)
