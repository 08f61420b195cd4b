"""The last cycle of a thinned tree, read from a state file. The present tree follows from it.

`splits` and `births` are a tree's stored form; see `branch.py`. `widest` is the most new buds that
one bud may leave.
"""

import numpy as np

from ...core.state import Saved
from ...numerics.arrays import Ints
from ...numerics.jit import kernel
from .branch import Branch, inherit
from .cycle import MAX_BUDS, sprout


def read_former(saved: Saved, age: int, widest: int, most_vertices: int) -> Branch:
    """Read and validate the tree before the last cycle, when it was of this age."""
    splits = saved.array("former_splits", np.int16, (range(1, MAX_BUDS + 1),), -1, age - 1)
    saved.require(splits[0] == -1 and (splits[1:] >= 0).all(), "former_splits is not of one tree")
    vertices = int(np.sum(age - splits, dtype=np.int64))
    saved.require(vertices <= most_vertices, "the tree has too many vertices")
    births = saved.array("former_births", np.uint8, (vertices,), 16, 16 * widest + 15)
    saved.require(births % 16 < births // 16, "former_births has a place outside its litter")
    saved.require(_widest_fork(splits, age) <= widest, "a fork has too many limbs")
    return Branch(age, splits, births)


def read_cycle(saved: Saved, former: Branch, widest: int) -> tuple[Ints, Ints, Branch]:
    """Read each bud's number of new buds and which were kept; return both, and the new tree."""
    age = former.age + 1
    litters = saved.array("litters", np.uint8, (former.buds,), 1, widest)
    total = int(litters.sum())
    saved.require(total <= MAX_BUDS, "the tree has too many buds")
    kept = saved.array("kept", np.int32, (range(1, total + 1),), 0, total - 1)
    saved.require(np.diff(kept) > 0, "kept is out of order")
    # Two buds part at the lowest split among those that were shed between them.
    sprouted = sprout(former.splits, litters, total, age)[: kept[-1] + 1]
    splits = np.minimum.reduceat(sprouted, np.r_[0, kept[:-1] + 1])
    births = inherit(former.births, former.splits, age, litters, kept)
    return litters, kept, Branch(age, splits, births)


@kernel
def _widest_fork(splits: Ints, age: int) -> int:
    """Return the most limbs that any fork has."""
    limbs = np.ones(age + 1, np.int64)  # so far, of each fork on the way to the present bud
    widest = 1
    for bud in range(1, len(splits)):
        for depth in range(splits[bud] + 1, splits[bud - 1] + 1):
            limbs[depth] = 1
        limbs[splits[bud]] += 1
        widest = max(widest, int(limbs[splits[bud]]))
    return widest
