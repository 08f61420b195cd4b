"""A shape in space for the thinned tree. The model is silent on geometry, so all of it is ours."""

from dataclasses import replace

import numpy as np

from ...numerics.arrays import Floats
from ...trees.layout import Habit, layout
from ...trees.tree import Tree
from .branch import Outline

# Every level is about as long as the next, since each is one cycle's growth.
_HABIT = Habit(angle=31, leader=0.9, trunk=2.0, shrink=0.6, shortest=0.6, lift=0.035, outward=0.2)
_SUPPLE = 50  # the age past which kinks straighten out


def limbs(outline: Outline, age: float, seed: int) -> tuple[Floats, Floats]:
    """Return the start and end in space of the length of wood that leads to each vertex."""
    # A limb's path is a random walk. With smaller turns, an old tree keeps a young one's shape.
    calm = min(_SUPPLE / max(age, 1), 1)
    angle, lift, outward = _HABIT.angle * calm**0.5, _HABIT.lift * calm, _HABIT.outward * calm
    habit = replace(_HABIT, angle=angle, lift=lift, outward=outward)
    return layout(outline.parent, outline.place, outline.litter, habit, seed)


def balance(tree: Tree, weights: Floats) -> Tree:
    """Bend the tree at its foot until the crown is nearly overhead, as a lopsided tree does.

    The crown's centre is the mean of the segments' ends, with these `weights`.
    """
    foot = tree.end[0]
    x, y, z = np.einsum("i,ij->j", weights, tree.end) / weights.sum() - foot
    lean = np.hypot(x, y)
    if lean < 1e-9:
        return tree
    axis, angle = np.array([y, -x, 0]) / lean, 0.8 * np.arctan2(lean, z)
    cross = np.cross(axis, np.eye(3))
    turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    start, end = (points @ turn + (foot - foot @ turn) for points in (tree.start, tree.end))
    start[0] = tree.start[0]
    return replace(tree, start=start, end=end)
