"""A measured tree's height, stem and volume, and whether they are those of a real tree."""

import math
from functools import cached_property

import numpy as np

from ..core.declarations.model import Measure
from ..numerics.arrays import Ints
from ..trees.tree import path_sums, subtree_sums
from .skeleton import Skeleton

MEASURES = (
    Measure("height", "Height", "From the lowest point to the highest.", "{:.3g} m", main=True),
    Measure("stem_diameter", "Stem diameter at 1.3 m", "At breast height.", "{:.3g} m"),
    Measure("foot_diameter", "Diameter at the foot", "Of the stem's first segment.", "{:.3g} m"),
    Measure("wood_volume", "Wood volume", "Of all the segments, as cylinders.", "{:.3g} m³"),
)
BREAST_HEIGHT = 1.3  # m
_SMALL_SHARE = 0.05  # of a tree's length of wood; less is a loose piece or a sprout, and no stem
_TALLEST, _THICKEST = 130, 15  # m; no tree is taller or thicker
_STOUTEST, _SLIMMEST = 8, 300  # size over thickness; few trees lie beyond these


class TreeSizes:
    """Works out a skeleton's height, stem diameters and wood volume."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton, self._tree = skeleton, skeleton.tree
        self._length = skeleton.tree.length
        self._carried = subtree_sums(self._tree.parent, self._length)  # length of wood
        self._thick = (self._tree.diameter > 0) & (self._length > 0)

    @cached_property
    def whole_tree(self) -> Ints:
        """Each segment's tree. A scan's loose pieces count with the largest, if they lie in it."""
        tree, tree_of = self._tree, self._skeleton.tree_of
        wood = np.bincount(tree_of, self._length)
        largest = int(wood.argmax())
        own = np.vstack([tree.start[tree_of == largest], tree.end[tree_of == largest]])
        low, high, margin = own.min(axis=0), own.max(axis=0), 0.1 * np.ptp(own, axis=0).max()
        inside = ((tree.start >= low - margin) & (tree.start <= high + margin)).all(axis=1)
        loose = (tree.parent < 0) & inside & (wood < _SMALL_SHARE * wood[largest])[tree_of]
        return np.where(np.isin(tree_of, tree_of[loose]), largest, tree_of)

    @cached_property
    def feet(self) -> Ints:
        """The first segment of each stem that has a length and a diameter, the largest first."""
        first = np.flatnonzero(self._thick & (path_sums(self._tree.parent, self._thick) == 1))
        first = first[np.argsort(-self._carried[first], kind="stable")]
        most = np.zeros(len(self._skeleton.names))
        np.maximum.at(most, self.whole_tree[first], self._carried[first])
        return first[self._carried[first] >= _SMALL_SHARE * most[self.whole_tree[first]]]

    @cached_property
    def height(self) -> float:
        """The tallest tree's height, so that the ground's slope between trees does not count."""
        levels, count = (self._tree.start[:, 2], self._tree.end[:, 2]), len(self._skeleton.names)
        low, high = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(low, self.whole_tree, np.minimum(*levels))
        np.maximum.at(high, self.whole_tree, np.maximum(*levels))
        return float((high - low).max()) if self._skeleton.placed else math.nan

    def measures(self) -> dict[str, float]:
        diameter, thick = self._tree.diameter, self._thick
        sized = self._skeleton.has_lengths and thick.any()
        volume = math.pi / 4 * float(diameter[thick] ** 2 @ self._length[thick])
        return {
            "height": self.height,
            "stem_diameter": self._at_breast_height() if sized else math.nan,
            "foot_diameter": float(diameter[self.feet[0]]) if thick.any() else math.nan,
            "wood_volume": volume if sized else math.nan,
        }

    def _at_breast_height(self) -> float:
        """The diameter 1.3 m along the wood from the foot, in the segment that carries most."""
        reach = path_sums(self._tree.parent, self._length).round(9)
        below = np.where(self._tree.parent < 0, 0, reach[self._tree.parent])
        passing = np.flatnonzero((below < BREAST_HEIGHT) & (reach >= BREAST_HEIGHT))
        if not len(passing) or self.height < BREAST_HEIGHT:
            return math.nan
        return float(self._tree.diameter[passing[self._carried[passing].argmax()]])

    @cached_property
    def warning(self) -> str:
        """A warning if the sizes are unlike any tree's, as when units are mixed; else empty."""
        if not (self._skeleton.placed and self._thick.any()):
            return ""
        own = self.whole_tree == self.whole_tree[self.feet[0]]
        size = np.ptp(np.vstack([self._tree.start[own], self._tree.end[own]]), axis=0).max()
        thickest = self._tree.diameter[own & self._thick].max()
        in_proportion = _STOUTEST <= size / thickest <= _SLIMMEST
        if in_proportion and self.height <= _TALLEST and thickest <= _THICKEST:
            return ""
        return (
            f"A tree {write_length(self.height)} tall and {write_length(thickest)} thick is "
            "unlikely: check the units of its places and of its diameters."
        )


def write_length(metres: float) -> str:
    factor, unit = (1, "m") if metres >= 1 else (100, "cm") if metres >= 0.01 else (1000, "mm")
    return f"{metres:,.0f} m" if metres >= 100 else f"{metres * factor:.3g} {unit}"
