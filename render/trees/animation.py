"""Growth between one whole step and the next."""

from dataclasses import replace

import numpy as np

from ...sim.numerics.arrays import Floats
from ...sim.trees.tree import Tree, path_sums


def ease(phase: float, start: float = 0.0, end: float = 1.0) -> float:
    """From 0 to 1, smoothly, while the phase of a step goes from `start` to `end`."""
    share = min(max((phase - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)


def shorten_segments(tree: Tree, grown: Floats) -> Tree:
    """The tree with each segment at the share `grown` of its length, and thinner to match.

    Whatever stands on a shortened segment moves back with its end.
    """
    if (grown >= 1).all():
        return tree
    lacking = (tree.end - tree.start) * (1 - grown)[:, None]
    back = np.column_stack([path_sums(tree.parent, column) for column in lacking.T])
    return replace(
        tree,
        start=tree.start - back + lacking,
        end=tree.end - back,
        diameter=tree.diameter * np.sqrt(grown),
    )
