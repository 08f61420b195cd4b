"""The living branches of a tree, as arrays.

A branch is one piece of wood, from its parent to its own children. A twig is a new branch.
"""

from collections import namedtuple
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ...numerics.arrays import Bools, Floats, Ints
from ...numerics.jit import kernel
from ...numerics.keyed_random import top_53_bits
from ...trees.tree import filter_parents


@dataclass(frozen=True, eq=False)
class Branches:
    """The living branches, parents first. Never changed once made, so copies share them."""

    parent: Ints
    place: Ints  # among its siblings at birth
    brood: Ints  # how many were born together; with the place, this fixes where it is drawn
    height: Ints  # the number of branches between it and the ground; 0 for the trunk
    born: Ints  # the generation
    volume: Ints
    row: Ints  # in the last generation's ledger; -1 for a branch that has not yet acted
    name: Ints  # a number made from its line of descent, the same in any run
    reserve: Floats  # the sugar that it has kept for the next generation

    def __len__(self) -> int:
        return len(self.parent)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def columns(self) -> "Columns":
        return Columns(**vars(self))

    def only(self, keep: Bools) -> "Branches":
        """The branches marked in `keep`, with their parents renumbered."""
        return Branches(
            filter_parents(self.parent, keep), *(column[keep] for column in self.columns()[1:])
        )

    def with_twigs(self, branch: int, count: int, generation: int) -> "Branches":
        """A copy in which `branch` has `count` new twigs."""
        siblings = np.flatnonzero(self.parent == branch)
        places = self.place[siblings].max(initial=-1) + 1 + np.arange(count)
        brood = self.brood[siblings[0]] if len(siblings) else count
        names = [child_name(int(self.name[branch]), int(place)) for place in places]
        new = (branch, places, brood, self.height[branch] + 1, generation, 1, -1, names, 0)
        return Branches(
            *(
                np.concatenate([old, np.full(count, values, old.dtype)])
                for old, values in zip(self.columns(), new, strict=True)
            )
        )


# Kernels cannot take a dataclass, so they get its arrays as a named tuple.
Columns = namedtuple("Columns", [field.name for field in fields(Branches)])


def blank_branches(size: int) -> Branches:
    """Allocate so many branches, with zero reserves and every other array uninitialised."""
    parent, place, brood, height, born, volume, row = np.empty((7, size), np.int32)
    name, reserve = np.empty(size, np.int64), np.zeros(size)
    return Branches(parent, place, brood, height, born, volume, row, name, reserve)


def bare_trunk() -> Branches:
    trunk = blank_branches(1)
    trunk.parent[0] = trunk.row[0] = -1
    trunk.place[0] = trunk.height[0] = trunk.born[0] = trunk.name[0] = 0
    trunk.brood[0] = trunk.volume[0] = 1
    return trunk


@kernel
def child_name(name: int, place: int) -> int:
    """A child's lasting identifier: a 53-bit hash of its parent's and of its place."""
    return top_53_bits(name, place + 1)
