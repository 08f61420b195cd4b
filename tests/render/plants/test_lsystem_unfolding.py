"""An L-system's step, as it is played."""

from dataclasses import replace

import numpy as np
import pytest

from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.sim import load, models
from balga.sim.running.result import grow


def shapes_at(experiment, step):
    experiment = replace(experiment, step=step)
    return picture_of(experiment, grow(experiment), LIGHT).shapes


def grammar(text):
    return load("lsystem").with_parameters(grammar=text, angle=60, steps=3)


def organs(shapes):
    """The tips of the leaves and the centres of the balls that have any size, in order."""
    tips = [
        shape.tips[shape.widths > 1e-6] for shape in shapes if shape.name in ("leaves", "petals")
    ]
    balls = [shape.starts[shape.radii > 1e-6] for shape in shapes if shape.name == "balls"]
    return np.unique(np.vstack([np.empty((0, 3)), *tips, *balls]).round(4) + 0.0, axis=0)


def test_a_bump_rises_out_of_the_line_that_it_replaces():
    koch = grammar("axiom: F\nF -> F+F--F+F")
    (start,), (middle,), (end,) = (shapes_at(koch, step) for step in (1e-9, 0.5, 1))
    assert start.ends == pytest.approx(np.outer([1 / 3, 1 / 2, 2 / 3, 1], [0, 0, 1]))
    assert abs(end.ends[1, 0]) == pytest.approx(3**0.5 / 2)
    assert middle.ends == pytest.approx((start.ends + end.ends) / 2)
    assert middle.starts[1:] == pytest.approx(middle.ends[:-1])


def test_an_erased_branch_shrinks_away():
    pruned = grammar("axiom: F[+G]F\nG -> ε")
    lengths = [
        sum(
            np.linalg.norm(shape.ends - shape.starts, axis=1).sum()
            for shape in shapes_at(pruned, step)
        )
        for step in (0, 0.5, 1)
    ]
    assert lengths == pytest.approx([3, 2.5, 2])


@pytest.mark.parametrize("preset", models()["lsystem"])
def test_a_played_step_joins_the_pictures_before_and_after_it(preset):
    experiment = load("lsystem", preset)
    step = min(experiment.last_step, 6)
    for played, whole in ((step - 1 + 1e-9, step - 1), (step - 1e-9, step)):
        ours, theirs = shapes_at(experiment, played), shapes_at(experiment, whole)
        assert organs(ours) == pytest.approx(organs(theirs), abs=2e-4)
        arrays = [array for shape in ours for array in shape.drawing().attributes.values()]
        assert all(np.isfinite(array).all() for array in arrays)
