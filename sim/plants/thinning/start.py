"""A tree to start from, as text that an experiment can keep. Loads no numba.

The text lists how many children each node has, left to right, with a slash between levels: "2/1 2"
is a fork whose second limb forks again. The children of the last level are the buds.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.declarations.parameters import Parameter
from ...core.errors import InputError
from ...numerics.arrays import Ints
from .limits import MAX_AGE, MOST_BUDS

MOST_NODES = 400_000  # their text fits in the megabyte that a picture can carry
_LONGEST_SHOWN = 200  # characters


@dataclass(frozen=True, kw_only=True)
class StartingTree(Parameter):
    """The parameter for the tree to start from.

    It never names a file, so that a stored experiment or a lesson cannot have one read.
    """

    def allowed(self) -> str:
        return (
            f'the numbers of children (1 to {MOST_BUDS}) level by level, such as "2/1 2", or '
            "empty; to use a .tdl file, open it"
        )

    def check(self, value: object) -> str:
        text = str(value) if type(value) is int and 0 < value <= MOST_BUDS else value
        if not isinstance(text, str) or len(text) > 3 * MOST_NODES or _levels(text) is None:
            raise self.refusal(value)
        return text

    def write(self, value: str) -> str:
        if len(value) <= _LONGEST_SHOWN:
            return value
        levels = children_by_level(value)
        return f"a tree of age {len(levels):,} with {levels[-1].sum():,} buds"


def starting_age(text: str) -> int:
    return len(children_by_level(text))


def children_by_level(text: str) -> tuple[Ints, ...]:
    """The numbers of children in a text that has been checked."""
    return _levels(text) or ()


@lru_cache(4)
def _levels(text: str) -> tuple[Ints, ...] | None:
    """Parse the numbers of children at each level; None if the text is not that of a tree."""
    if not text.strip():
        return ()
    if re.search("[^0-9 /]|[0-9]{3}", text) or text.count("/") >= MAX_AGE:
        return None
    levels, nodes = [], 1
    for number, words in enumerate(text.split("/"), 1):
        children = np.array(words.split(), int)
        if len(children) != nodes:
            raise InputError(
                f"Level {number} of the starting tree has {nodes:,} nodes, but "
                f"{len(children):,} numbers of children."
            )
        if children.min() < 1 or children.max() > MOST_BUDS:
            return None
        levels.append(children.astype(np.uint8))
        nodes = int(children.sum())
    return tuple(levels)
