"""A tone for each patch, so that patches can be told apart in natural colour."""

import numpy as np

from ...sim.fracture.fracturing import Fracturing
from ...sim.fracture.patches import SMALLEST, components
from ...sim.numerics.arrays import Bools, Floats, Ints
from ..core.colours import stable_noise

_LEVELS = np.array([0.45, 0.97, 0.12, 0.76, 0.28, 0.62], np.float32)  # in order of preference
_FRAGMENT = 0.0  # the tone of groups too small to count as patches


def patch_tones(plant: Fracturing, masses: int) -> Floats:
    """A tone from 0 to 1 for each of the plant's masses, of which there are `masses`.

    A mass is a leaf base or a cell. All those of a patch share a tone, which differs from those of
    its neighbours unless they have taken all six. Larger patches choose first, so a piece that
    comes away is the one that changes its tone.
    """
    intact = plant.intact()
    left, right = plant.spring_ends(np.flatnonzero(~intact))
    # The springs above a trunk's top bases end at masses that do not exist.
    left, right = left[right < masses], right[right < masses]
    if not len(left):  # nothing is broken; returning now also saves importing scipy
        return np.full(masses, _LEVELS[0])
    labels = components(masses, *plant.spring_ends(np.flatnonzero(intact)))
    sizes = np.bincount(labels)
    large = sizes >= SMALLEST
    # Each group prefers one of the first four levels, picked by a hash of its lowest mass, which
    # stays the same as the group loses others. A very large group prefers the first level.
    lowest = np.empty(len(sizes), np.intp)
    lowest[labels[::-1]] = np.arange(masses)[::-1]
    liked = (stable_noise(lowest, 9) * 4).astype(int)
    liked[sizes > masses / 4] = 0
    order = np.flatnonzero(large)[np.argsort(-sizes[large], kind="stable")]
    levels = _choose_levels(order, liked, labels[left], labels[right], large)
    return np.where(large, _LEVELS[levels], np.float32(_FRAGMENT))[labels]


def _choose_levels(order: Ints, liked: Ints, left: Ints, right: Ints, large: Bools) -> Ints:
    """An index into `_LEVELS` for each group of masses, by greedy map colouring.

    The `large` groups choose in `order`. Each takes its `liked` level, or if a neighbour has that,
    the first level that none has. If all are taken it keeps the liked one. `left` and `right` are
    the groups at the two ends of each broken spring.
    """
    border = (left != right) & large[left] & large[right]
    turn = np.zeros(len(large), np.int64)
    turn[order] = np.arange(len(order))
    # Only the neighbours that choose earlier matter. They are listed patch by patch.
    ends = turn[left[border]], turn[right[border]]
    later, earlier = divmod(
        np.unique(np.maximum(*ends) * len(order) + np.minimum(*ends)), len(order) or 1
    )
    starts, neighbours = (
        np.searchsorted(later, np.arange(len(order) + 1)).tolist(),
        earlier.tolist(),
    )
    chosen = liked[order].tolist()
    for patch, level in enumerate(chosen):
        taken = [chosen[neighbour] for neighbour in neighbours[starts[patch] : starts[patch + 1]]]
        if level in taken:
            chosen[patch] = next((n for n in range(len(_LEVELS)) if n not in taken), level)
    levels = np.zeros(len(large), int)
    levels[order] = chosen
    return levels
