"""Trees as flat arrays, and the sweeps over them.

A tree, or a whole stand, is an array `parent` in which every segment comes after its parent and a
root has -1. One pass forwards then carries anything out to the tips, and one pass backwards carries
it down to the roots, so every function here is linear in size and none recurses.

A segment carries its children and all their descendants. A tip is a segment with no children.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Array, Bools, Floats, Ints
from ..numerics.jit import kernel


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree or a stand, as straight segments in space with z up."""

    parent: Ints
    start: Floats  # (segments, 3)
    end: Floats
    diameter: Floats

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def length(self) -> Floats:
        along = self.end - self.start
        return np.sqrt(np.einsum("ij,ij->i", along, along))

    @property
    def height(self) -> float:
        """The height from the lowest point to the highest."""
        return float(np.ptp([self.start[:, 2], self.end[:, 2]])) if len(self) else 0.0

    def only(self, keep: Bools) -> "Tree":
        """The segments marked in `keep`. One whose parent is left out becomes a root."""
        return Tree(
            filter_parents(self.parent, keep), self.start[keep], self.end[keep], self.diameter[keep]
        )


def kernel_array(values: ArrayLike, dtype: type) -> Array:
    """A contiguous, read-only view, so that a kernel is compiled for one kind of array only."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


def child_counts(parent: Ints) -> Ints:
    return np.bincount(parent + 1, minlength=len(parent) + 1)[1:]


def is_tip(parent: Ints) -> Bools:
    tip = np.ones(len(parent) + 1, bool)
    tip[parent] = False
    return tip[:-1]


def subtree_sums(parent: Ints, values: ArrayLike) -> Floats:
    """Each segment's value plus those of all that it carries."""
    return _sum_to_roots(kernel_array(parent, np.int32), _per_segment(values, parent))


def path_sums(parent: Ints, values: ArrayLike) -> Floats:
    """Each segment's value plus those of all that carry it."""
    return _sum_to_tips(kernel_array(parent, np.int32), _per_segment(values, parent))


def tip_counts(parent: Ints) -> Ints:
    """The tips that each segment carries; 1 for a tip."""
    return subtree_sums(parent, is_tip(parent)).astype(np.int64)


def depths(parent: Ints) -> Ints:
    """The number of segments below each segment; 0 for a root."""
    return path_sums(parent, parent >= 0).astype(np.int64)


def carried_by(parent: Ints, marked: Bools) -> Bools:
    """The marked segments and all that they carry."""
    return path_sums(parent, marked) > 0


def sibling_places(parent: Ints) -> Ints:
    """Each segment's place among its parent's children, or among the roots, from 0."""
    return _earlier_sibling_sums(kernel_array(parent, np.int32), np.ones(len(parent))).astype(
        np.int64
    )


def preorder(parent: Ints) -> Ints:
    """The segments depth first, with siblings in their stored order."""
    before = _earlier_sibling_sums(kernel_array(parent, np.int32), subtree_sums(parent, 1))
    order = np.empty(len(parent), np.int64)
    order[path_sums(parent, before + (parent >= 0)).astype(np.int64)] = np.arange(len(parent))
    return order


def filter_parents(parent: Ints, keep: Bools) -> Ints:
    """The parents of the segments in `keep`, renumbered. One that loses its parent is a root."""
    return reorder_parents(parent, np.flatnonzero(keep))


def reorder_parents(parent: Ints, order: Ints) -> Ints:
    """The parents of the segments `order`, numbered by their places in it."""
    place = np.full(len(parent) + 1, -1, np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place[parent[order]]


def parents_first(parent: Ints) -> Ints:
    """An order of the segments with each parent before its children.

    Here `parent` may be in any order. Segments on a cycle, and all that they carry, are left out.
    """
    return _parents_first(kernel_array(parent, np.int32))


def _per_segment(values: ArrayLike, parent: Ints) -> Floats:
    """A new float array with a value for each segment, from an array or one number."""
    out = np.empty(len(parent))
    out[:] = values
    return out


@kernel
def _sum_to_roots(parent: Ints, values: Floats) -> Floats:
    for i in range(len(parent) - 1, -1, -1):
        if parent[i] >= 0:
            values[parent[i]] += values[i]
    return values


@kernel
def _sum_to_tips(parent: Ints, values: Floats) -> Floats:
    for i in range(len(parent)):
        if parent[i] >= 0:
            values[i] += values[parent[i]]
    return values


@kernel
def _earlier_sibling_sums(parent: Ints, values: Floats) -> Floats:
    """The sum of the values of each segment's earlier siblings."""
    so_far = np.zeros(len(parent) + 1)
    sums = np.empty(len(parent))
    for i in range(len(parent)):
        sums[i] = so_far[parent[i] + 1]
        so_far[parent[i] + 1] += values[i]
    return sums


@kernel
def _parents_first(parent: Ints) -> Ints:
    """The kernel of `parents_first`."""
    unseen, waiting, placed = 0, 1, 2
    state = np.zeros(len(parent), np.int64)
    order = np.zeros(len(parent), np.int64)
    count = 0
    for first in range(len(parent)):
        # Walk towards the root, then place the path backwards unless it ran into a cycle.
        steps, i = 0, first
        while i >= 0 and state[i] == unseen:
            state[i] = waiting
            steps += 1
            i = np.int64(parent[i])
        if i < 0 or state[i] == placed:
            i = first
            for step in range(steps):
                order[count + steps - 1 - step] = i
                state[i] = placed
                i = np.int64(parent[i])
            count += steps
    return order[:count]
