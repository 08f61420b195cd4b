"""Reading a tree to start from. TDL is the text format of trees in Hellström's (2017) program."""

from pathlib import Path

import numpy as np

from ...core.declarations.parameters import Values
from ...core.errors import InputError
from ...core.storage import disk
from ...trees.tdl import read_tdl
from ...trees.tree import child_counts, depths
from ...trees.writers import TDL_LIMIT
from .limits import MAX_AGE, MOST_BUDS
from .start import MOST_NODES

_CYCLES = 10  # for which an opened tree grows on


def read_tree(path: Path) -> Values:
    """The parameters that start from the tree in a TDL file."""
    text = disk.read_text(path, TDL_LIMIT // 2)
    try:
        levels = _list_children(text)
    except InputError as error:
        raise InputError(f"Cannot start from {path}: {error}") from None
    return {"start": "/".join(levels), "cycles": min(_CYCLES, MAX_AGE - len(levels))}


def _list_children(text: str) -> list[str]:
    """Validate a TDL tree, and return each level's numbers of children as text."""
    too_large = InputError(f"a starting tree has at most {MOST_NODES:,} nodes.")
    if text.count("{\n") > MOST_NODES or text.count("\n") > 10 * MOST_NODES:
        raise too_large
    parent, lines = read_tdl(text)
    depth, children = depths(parent), child_counts(parent)
    age = int(depth.max())
    if np.count_nonzero(children) > MOST_NODES:
        raise too_large
    if age > MAX_AGE:
        raise InputError(f"it is {age:,} levels high, and the limit is {MAX_AGE:,}.")
    if len(roots := lines[parent < 0]) > 1:
        raise InputError(f"a second tree begins on line {roots[1]}.")
    if len(wide := lines[children > MOST_BUDS]):
        raise InputError(f"the fork on line {wide[0]} has more than {MOST_BUDS} limbs.")
    if len(low := np.flatnonzero((children == 0) & (depth < age))):
        raise InputError(
            f"the tip on line {lines[low[0]]} is at level {depth[low[0]]}, and others are at "
            f"{age}. Every bud grows in every cycle, so all must be at one level."
        )
    levels = np.split(children[np.argsort(depth, kind="stable")], np.cumsum(np.bincount(depth)))
    return [" ".join(map(str, level.tolist())) for level in levels[:age]]
