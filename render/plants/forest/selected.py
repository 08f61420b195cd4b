"""The trees and segments of a forest that are selected, and the segment under a click."""

from typing import NamedTuple

import numpy as np

from ....sim.core.selection import Selection
from ....sim.numerics.arrays import Ints
from ....sim.plants.forest.analysis.single_tree import SingleTree
from ....sim.plants.forest.plant import Forest
from ....sim.plants.forest.stand import AXIS, TIP
from ...core.scene import Look
from ...shapes.base import Hit


class Selected(NamedTuple):
    """The selected trees and segments, as indices in the stand."""

    trees: Ints  # those that stand out from the rest; none for a tree alone
    segments: Ints


def find_selected(forest: Forest, look: Look) -> Selected:
    stand, segments = forest.stand, np.zeros(0, int)
    trees = look.selection
    if trees.is_of_parts:
        trees = Selection.of(look.view["selected"])
        if tree := forest.tree_in_focus(look.view):
            number = tree.stand.trees.number[0]
            foot = stand.first[stand.index_of(number)]
            segments = foot + np.flatnonzero(look.selection.holds(tree.segment_names))
            trees = Selection.of(number) if len(segments) else trees
    return Selected(np.flatnonzero(trees.holds(stand.trees.number) & (not forest.alone)), segments)


def segment_at(tree: SingleTree, hit: Hit) -> int:
    """The lasting number of the segment whose bark was hit, or of the twig whose leaves were."""
    segments = tree.stand.segments
    axis, offset = segments.frame[:, AXIS], hit.point - segments.frame[:, TIP]
    if hit.layer == "leaves":
        gaps = np.where(segments.twig, np.linalg.norm(offset, axis=1), np.inf)
    else:
        along = (offset * axis).sum(axis=1, keepdims=True).clip(-1, 0)
        gaps = np.linalg.norm(offset - along * axis, axis=1) - segments.diameter / 2
    return int(tree.segment_names[gaps.argmin()])
