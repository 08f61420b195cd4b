"""Each numeric #define is set, swept and slid like a parameter, and kept in the grammar's text."""

import pytest

from balga.app.commands.common import experiment_from
from balga.sim import Experiment, InputError, simulate
from balga.sim.batch.sweep import Sweep

TEXT = """#define N 3 /* Rounds, 1 to 9 */
#define angle 30.0
#define SIZE -2  # how far it goes
#define TWICE 2*N
/* #define OLD 1 */
steps: N
axiom: A(SIZE)
A(x) : x < TWICE -> F+(angle)A(x+1)
"""
START = Experiment("lsystem").with_parameters(grammar=TEXT)


def test_the_constants_of_a_text():
    found = [
        (constant.key, constant.name, constant.default, constant.span)
        for constant in START.constants
    ]
    assert found == [
        ("N", "Rounds", 3, (1, 9)),
        ("define_angle", "angle", 30, (0, 60)),
        ("SIZE", "how far it goes", -2, (-4, 0)),
    ]


def test_setting_one_rewrites_its_number_and_nothing_else():
    changed = START.with_parameters(N=5, define_angle=45, SIZE=0.5)
    expected = TEXT.replace("N 3", "N 5").replace("30.0", "45.0").replace("-2", "0.5")
    assert changed.parameters["grammar"] == expected
    assert simulate(changed).measures["counts"]["F"] == changed.parameters["steps"] == 5
    with pytest.raises(InputError, match="N must be a whole number"):
        START.with_parameters(N=2.5)


def test_a_sweep_over_a_constant():
    sweep = Sweep.grid(START, {"N": [2, 4]})
    assert [simulate(sweep.experiment_of(trial)).measures["count"] for trial in sweep.trials] == [
        2,
        4,
    ]
    assert Sweep.one_at_a_time(START, ["define_angle"]).points[:2] == ((30,), (21,))


def test_the_command_line_sets_a_constant_of_a_grammar_that_it_also_sets():
    assert experiment_from("lsystem", None, ["N=7", f"grammar={TEXT}"]).settings["N"] == 7
    with pytest.raises(InputError, match="Did you mean 'DELAY'"):
        experiment_from("lsystem", "signal", ["DELEY=3"])
