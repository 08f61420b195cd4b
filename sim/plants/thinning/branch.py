"""The stored form of a thinned tree at one age, and ways to count and list its vertices.

The words are Hellström's (2017). A vertex is a node, and a bud is a tip. Depth counts levels from
the root, so a deeper vertex is nearer the buds. A branch is a vertex with all that it carries, and
the whole tree is the root's branch. In each cycle, a bud leaves a litter of up to 15 new buds.

`splits` gives the tree's shape: for each bud, from left to right, the depth of the fork at which it
parts from the bud before it, and -1 for the first.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.arrays import Bools, Ints
from ...numerics.jit import kernel
from ...trees.tree import path_sums
from .cycle import first_bud, sprout
from .limits import MAX_AGE

# A large number for each depth and place. Their sum along a path names a vertex for life.
_NAMES = np.random.default_rng(0).integers(2**40, size=(MAX_AGE + 1, 16))
_NAMES[0] = 0


def histogram(splits: Ints, age: int) -> Ints:
    """Return the number of vertices at each depth. Each split adds one to every deeper level."""
    return np.cumsum(np.bincount(splits + 1, minlength=age + 1))


def harvest(splits: Ints, age: int, depth: int) -> Ints:
    """Cut the tree at `depth`, and return the histogram of each cut branch, a row each.

    One tree thus gives many samples of a branch of one age.
    """
    width = age - depth + 1
    cells = (np.cumsum(splits < depth) - 1) * width + np.maximum(splits + 1 - depth, 0)
    rows = np.count_nonzero(splits < depth)
    return np.bincount(cells, minlength=rows * width).reshape(rows, width).cumsum(axis=1)


@kernel
def inherit(births: Ints, splits: Ints, age: int, litters: Ints, kept: Ints) -> Ints:
    """Return `Branch.births` for the tree of this age, from the tree one cycle younger.

    `births` and `splits` are the younger tree's, and `litters` counts the new buds of each of its
    buds. `kept` has the sorted indices, among all new buds, of those that were not shed.
    The path to each old bud is read into `path`, and copied out only if a child of it is kept.
    """
    heirs, path = np.empty(len(births) + len(kept), np.uint8), np.empty(age, np.uint8)
    step, top = np.uint64(1), np.uint64(age)  # unsigned indices need no test for negative ones
    read = filled = copied_depth = heir = first = np.uint64(0)
    for bud in range(len(splits)):
        base, litter = np.uint64(splits[bud] + 1), np.uint64(litters[bud])
        copied_depth = min(copied_depth, base)
        while base < top:
            path[base] = births[read]
            base, read = base + step, read + step
        while heir < np.uint64(len(kept)) and np.uint64(kept[heir]) < first + litter:
            while copied_depth < top:
                heirs[filled] = path[copied_depth]
                copied_depth, filled = copied_depth + step, filled + step
            heirs[filled] = np.uint64(16) * litter + np.uint64(kept[heir]) - first
            heir, filled = heir + step, filled + step
        first += litter
    return heirs[:filled]


@dataclass(frozen=True, eq=False)
class Branch:
    """A whole tree of one age, stored compactly. `outline` unpacks it into vertices."""

    age: int
    splits: Ints  # by bud; see the top of this file
    births: Ints  # by vertex, in pre-order: 16 times the size of its litter, plus its place in it

    @property
    def buds(self) -> int:
        return len(self.splits)

    def histogram(self) -> Ints:
        return histogram(self.splits, self.age)

    def sprouted(self, litters: Ints) -> "Branch":
        """Return the tree a cycle later, if its buds leave `litters` new ones and none is shed."""
        age, total = self.age + 1, int(litters.sum())
        births = inherit(self.births, self.splits, age, litters, np.arange(total, dtype=np.int32))
        return Branch(age, sprout(self.splits, litters, total, age), births)

    def depth_within(self, vertices: int) -> int:
        """The greatest depth up to which the tree has at most so many vertices."""
        return int(np.searchsorted(np.cumsum(self.histogram()), vertices, "right")) - 1

    def forks_at(self, depth: Ints, low: Ints, high: Ints) -> Bools:
        """Whether the buds in [low, high), which share a vertex of that depth, part there."""
        parting = np.flatnonzero(self.splits <= depth.max(initial=0))
        keys = np.sort(self.splits[parting].astype(np.int64) * self.buds + parting)
        level = depth * self.buds
        return np.searchsorted(keys, level + high) > np.searchsorted(keys, level + low, "right")

    def outline(self, deepest: int | None = None) -> "Outline":
        """Return the vertices from the root to a depth, or all of them, as arrays."""
        deepest = self.age if deepest is None else min(deepest, self.age)
        # In pre-order, each bud brings the part of its path that is deeper than its split.
        heads = np.flatnonzero(self.splits < deepest)
        lengths = deepest - self.splits[heads].astype(np.int64)
        low = np.repeat(heads, lengths)
        depth = np.arange(len(low)) - np.repeat(np.cumsum(lengths) - 1 - deepest, lengths)
        tips = np.cumsum(self.age - self.splits, dtype=np.int64) - 1
        births = self.births[tips[low] - (self.age - depth)].astype(np.int64)
        return Outline(self, depth, low, place=births % 16, litter=births // 16)


def starting_branch(levels: tuple[Ints, ...]) -> Branch:
    """The tree whose nodes have these numbers of children, level by level."""
    branch = Branch(0, first_bud(), np.full(1, 16, np.uint8))
    for litters in levels:
        branch = branch.sprouted(litters)
    return branch


@dataclass(frozen=True, eq=False)
class Outline:
    """The vertices of a tree from its root to some depth, as arrays in pre-order."""

    branch: Branch
    depth: Ints
    low: Ints  # its first bud
    place: Ints  # among its siblings at birth
    litter: Ints  # how many they were

    def __len__(self) -> int:
        return len(self.depth)

    @cached_property
    def _by_level(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.depth.astype(np.int16), kind="stable")
        return order, (self.depth * self.branch.buds + self.low)[order]

    def find(self, depth: Ints, bud: Ints) -> Ints:
        """The vertex at each depth on the way to each bud."""
        order, keys = self._by_level
        return order[np.searchsorted(keys, depth * self.branch.buds + bud, "right") - 1]

    @cached_property
    def parent(self) -> Ints:
        return np.where(self.depth > 0, self.find(self.depth - 1, self.low), -1)

    @cached_property
    def buds(self) -> Ints:
        """The number of buds that each vertex carries."""
        order, keys = self._by_level
        buds = np.empty(len(self), np.int64)
        buds[order] = np.diff(keys, append=(self.depth.max() + 1) * self.branch.buds)
        return buds

    @property
    def high(self) -> Ints:
        """The index just past each vertex's last bud."""
        return self.low + self.buds

    @cached_property
    def rim(self) -> Bools:
        """Whether each vertex is at the deepest level, where it stands for all that it carries."""
        return self.depth == self.depth.max()

    @cached_property
    def joint(self) -> Ints:
        """The depth at which each vertex's limb ends, in drawings and in tests of crowding.

        It is the vertex's own depth. A limb on the rim goes on to its first fork, or its only bud.
        """
        inner = self.branch.splits.copy()
        inner[self.low[self.rim]] = self.branch.age
        joint = self.depth.copy()
        joint[self.rim] = np.minimum.reduceat(inner, self.low[self.rim])
        return joint

    @cached_property
    def forks(self) -> Bools:
        """Whether there is a fork at the joint."""
        return self.branch.forks_at(self.joint, self.low, self.high)

    @cached_property
    def names(self) -> Ints:
        """A hash of each vertex's path from the root, which it keeps for life. The root's is 0."""
        return path_sums(self.parent, _NAMES[self.depth, self.place]).astype(np.int64)

    def identity(self, vertex: int) -> list[int]:
        """Return the place among its siblings at birth of each vertex from the root to this one."""
        levels = np.arange(1, self.depth[vertex] + 1)
        return self.place[self.find(levels, self.low[vertex])].tolist()
