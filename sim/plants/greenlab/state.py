"""The organs of one plant as they are kept in a state file."""

import numpy as np

from ...core.state import Saved, State
from ...numerics.arrays import Array, Ints
from .cohort import ORGAN, Cohort
from .theory import Laws

_COLUMNS = ("key", "bearer", "age", "rank", "place", "whorl", "spent", "born")


def organs_state(plant: Cohort, prefix: str) -> State:
    kinds = {"bud": plant.buds, "metamer": plant.metamers, "flower": plant.flowers}
    return {f"{prefix}{kind}_{key}": kinds[kind][key] for kind in kinds for key in _COLUMNS}


def read_organs(saved: Saved, prefix: str, cycle: int, laws: Laws, limit: int) -> Cohort:
    """Read and check one plant as it was after `cycle`. It may have at most `limit` metamers."""
    whorl = laws.most_laterals
    highest = {"age": laws.ages - 1, "place": whorl, "whorl": whorl}

    def organs(kind: str, bearer: Ints) -> Array:
        rows = np.zeros(len(bearer), ORGAN)
        rows["bearer"], rows["key"] = bearer, saved.keys(f"{prefix}{kind}_key", len(rows))
        for key in _COLUMNS[2:]:
            high = highest.get(key, cycle)  # the others count cycles
            rows[key] = saved.array(f"{prefix}{kind}_{key}", np.int16, rows.shape, 0, high)
        return rows

    metamers = organs("metamer", saved.parents(f"{prefix}metamer_bearer", range(limit + 1)))
    # Each axis ends in at most one bud or flower. Only the seed stands on no metamer.
    count = len(metamers)
    ends, bearers = (range(count * whorl + 2),), (0 if count else -1, count - 1)
    buds, flowers = (
        organs(kind, saved.array(f"{prefix}{kind}_bearer", np.int32, ends, *bearers))
        for kind in ("bud", "flower")
    )
    return Cohort(1, cycle, buds, metamers, flowers)
