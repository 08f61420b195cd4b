"""A set of branches as it is kept in a state file."""

import numpy as np

from ...core.state import Saved, State
from .branches import Branches

_COLUMNS = ("parent", "place", "brood", "height", "born", "volume", "name", "reserve")
_MOST_SIBLINGS = 1_000_000  # more than a brood and all the twigs that events can add
_MOST_SUGAR = 1e20  # more than the largest tree can make in the longest run


def branches_state(branches: Branches, prefix: str) -> State:
    return {prefix + column: getattr(branches, column) for column in _COLUMNS}


def read_branches(saved: Saved, prefix: str, fewest: int) -> Branches:
    """Read at least `fewest` branches stored under a prefix. Their ledger rows are left at -1."""
    most = saved.experiment.parameters["max_branches"]
    parent = saved.parents(f"{prefix}parent", range(fewest, most + 1))
    shape = parent.shape
    height = saved.array(f"{prefix}height", np.int32, shape, 0, most)
    saved.require(
        height == np.where(parent < 0, 0, height[parent] + 1),
        f"{prefix}height does not count the branches below",
    )
    return Branches(
        parent=parent,
        place=saved.array(f"{prefix}place", np.int32, shape, 0, _MOST_SIBLINGS),
        brood=saved.array(f"{prefix}brood", np.int32, shape, 1, _MOST_SIBLINGS),
        height=height,
        born=saved.array(f"{prefix}born", np.int32, shape, 0, saved.step),
        volume=saved.array(f"{prefix}volume", np.int32, shape, 1, most),
        row=np.full(shape, -1, np.int32),
        name=saved.array(f"{prefix}name", np.int64, shape, 0, 2**53),
        reserve=saved.array(f"{prefix}reserve", float, shape, 0, _MOST_SUGAR),
    )
