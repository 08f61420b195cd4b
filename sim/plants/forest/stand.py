"""A stand of trees in flat arrays. Nothing changes one once it is made, so copies can share it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ...numerics.arrays import Bools, Floats, Floats32, Ints
from ...numerics.jit import kernel
from ...numerics.sums import pairwise_sum
from ...trees.tree import Tree

TIP, AXIS, NORMAL = 0, 1, 2  # the rows of a segment's frame


class Segments(NamedTuple):
    """The segments of a stand, tree after tree, each parent before its children.

    Every segment is one unit long.
    """

    back: Ints  # how many places earlier the parent is; 0 for the foot of a trunk
    frame: Floats32  # the far end, the direction t, and the normal b of the next fork's plane
    diameter: Floats32
    twig: Bools  # has no child, and so bears a foliage: a small group of leaves
    fresh: Bools  # grew in the last year

    @property
    def bases(self) -> Floats32:
        return self.frame[:, TIP] - self.frame[:, AXIS]

    @property
    def parent(self) -> Ints:
        return np.where(self.back, np.arange(len(self.back)) - self.back, -1)

    def skeleton(self) -> Tree:
        return Tree(self.parent, self.bases, self.frame[:, TIP], self.diameter)


class Trees(NamedTuple):
    """The trees of a stand, a row each, from the oldest to the youngest."""

    size: Ints  # in segments
    number: Ints  # its own for life, counted from 0 in order of sowing
    lineage: Ints  # the founding genome that it descends from
    born: Ints  # the year
    place: Floats  # x and y
    reserve: Floats  # in twig volumes
    genes: Floats
    weights: Floats  # of its neural networks, which follow from the genes


Rows = TypeVar("Rows", bound=tuple[np.ndarray, ...])


def take_rows(rows: Rows, which: slice | Ints) -> Rows:
    """Select the same rows from every array of a named tuple."""
    if isinstance(which, slice):
        return type(rows)(*(column[which] for column in rows))
    return type(rows)(*(column.take(which, axis=0) for column in rows))


def join_rows(parts: Sequence[Rows]) -> Rows:
    """Concatenate named tuples of arrays, field by field."""
    if len(parts) == 1:
        return parts[0]
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


class Stand(NamedTuple):
    """A set of trees and all their segments."""

    trees: Trees
    segments: Segments

    @property
    def first(self) -> Ints:
        """Where each tree's segments start, and at last where they all end."""
        return _running_total(self.trees.size)

    @property
    def owners(self) -> Ints:
        """The tree of each segment."""
        return np.repeat(np.arange(len(self.trees.size)), self.trees.size)

    def index_of(self, number: int) -> int | None:
        """Return the row of the tree with this number, or None if it is not in the stand."""
        index = int(np.searchsorted(self.trees.number, number))
        return index if number in self.trees.number[index : index + 1] else None

    def part(self, start: int, stop: int) -> "Stand":
        """Return the trees from `start` to `stop` as a stand, without copying."""
        first = self.first
        span = slice(first[start], first[stop])
        return Stand(take_rows(self.trees, slice(start, stop)), take_rows(self.segments, span))

    def only(self, kept: Bools) -> "Stand":
        """Return a stand of the trees for which `kept` is true."""
        segments = np.flatnonzero(np.repeat(kept, self.trees.size))
        return Stand(
            take_rows(self.trees, np.flatnonzero(kept)), take_rows(self.segments, segments)
        )

    def biomass(self) -> Floats:
        """Each tree's volume of wood."""
        return wood_volumes(self.trees.size, self.segments.diameter)


@kernel
def _running_total(size: Ints) -> Ints:
    total = np.zeros(len(size) + 1, np.int64)
    for tree in range(len(size)):
        total[tree + 1] = total[tree] + size[tree]
    return total


@kernel
def wood_volumes(size: Ints, diameter: Floats32) -> Floats:
    """Return each tree's volume of wood. `size` has each tree's number of segments."""
    volumes, squares, foot = np.empty(len(size)), np.empty(len(diameter)), 0
    for i in range(len(diameter)):
        squares[i] = np.float64(diameter[i]) ** 2
    for tree in range(len(size)):
        volumes[tree] = (
            np.pi / 4 * (squares[foot] + pairwise_sum(squares, foot + 1, foot + size[tree]))
        )
        foot += size[tree]
    return volumes


def join_stands(stands: Sequence[Stand]) -> Stand:
    return Stand(
        join_rows([stand.trees for stand in stands]),
        join_rows([stand.segments for stand in stands]),
    )
