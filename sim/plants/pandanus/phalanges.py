"""Two ways to choose the carpels that will stay together as phalanges.

A carpel is one of the small units of the fruit, and a phalange is a group of carpels that stays
together as one segment. A clump centre is a carpel, chosen at random, round which such a group
forms.
"""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from ...core.plant import frozen
from ...fracture.patches import components
from ...numerics.arrays import Bools, Ints
from .layout import Layout

LARGEST = 15  # carpels in a phalange (Dale 2014, Sec. 3.1)
_ROUNDS = 4  # of Lloyd's method: enough to make phalanges compact, too few to make them equal


def clump_centres(fruit: Layout, size: float, seed: int) -> Bools:
    """Mark one carpel in `size`, at random, as a clump centre (Sec. 3.2.3)."""
    count = len(fruit.places)
    return np.random.default_rng([seed, 1]).permutation(count) < round(count / size)


@lru_cache(4)
def partition(fruit: Layout, size: float, seed: int) -> Ints:
    """Each carpel's phalange: connected groups of 1 to 15, about `size` on average (Sec. 4.3).

    The thesis gives no rule. Here each carpel joins the nearest clump centre, each centre moves to
    the middle of its carpels, and a group that is too large is halved across its length.
    """
    places = fruit.places
    centres = places[clump_centres(fruit, size, seed)]
    labels = np.zeros(len(places), int)
    for _ in range(_ROUNDS):
        labels = np.unique(KDTree(centres).query(places)[1], return_inverse=True)[1]
        sums = np.column_stack([np.bincount(labels, column) for column in places.T])
        centres = sums / np.bincount(labels)[:, None]

    while (sizes := np.bincount(labels)).max() > LARGEST:
        for new, label in enumerate(np.flatnonzero(sizes > LARGEST), len(sizes)):
            members = np.flatnonzero(labels == label)
            around = places[members] - places[members].mean(axis=0)
            along = around @ around[np.argmax((around**2).sum(axis=1))]
            labels[members[np.argsort(along)[: len(members) // 2]]] = new
    inside = labels[fruit.first] == labels[fruit.second]
    return frozen(components(len(places), fruit.first[inside], fruit.second[inside]))
