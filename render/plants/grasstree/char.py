"""The colours of a grasstree's leaf bases: charred by the last fire, and weathering since."""

import math
from functools import lru_cache

import numpy as np

from ....sim.numerics.arrays import Floats
from ....sim.plants.grasstree.growth import RISE
from ....sim.plants.grasstree.plant import Grasstree
from ...core.colours import ramp, rgb, stable_noise
from ...fracture.leaf_bases import natural_colours

CHAR = ("#2e2a27", "#48423d", "#635b53", "#80766b", "#a3998c")  # to the grey of weathered ash
_RUST, _LICHEN = "#7c482a", "#848d74"
_WEATHERING = 4  # years
_SHADES = 32


def charred_colours(tree: Grasstree, tones: Floats) -> Floats:
    """A colour for each base, given its patch's tone. Above the fire's reach it is of straw."""
    stains, covers = _stains(2 ** tree.bases.bit_length(), tree.lattice.divergence)
    share, burnt = 1 - math.exp(-(tree.time - tree.last_fire) / _WEATHERING), tree.burnt
    greys = ramp(
        CHAR,
        (0.32 + 0.68 * np.linspace(0, 1, _SHADES) ** 2.6) * (0.45 + 0.55 * min(1.4 * share, 1)),
    )
    char = greys.take((tones[:burnt] * (_SHADES - 1)).astype(np.intp), axis=0)
    char += np.float32(share) * covers[:burnt] * (stains[:burnt] - char)
    return np.vstack([char, natural_colours(tones[burnt:])])


@lru_cache(2)
def _stains(count: int, divergence: float) -> tuple[Floats, Floats]:
    """The colour of the stain on each of `count` bases, and the share of the base that it covers.

    The char flakes off the red resin in places, and lichen settles in blotches. `divergence` is the
    angle round the trunk from one base to the next.
    """
    bases = np.arange(count)
    angle, height = bases * divergence, bases * RISE
    blotch = np.sin(3 * angle + 2 * np.sin(2.3 * height)) * np.sin(4.1 * height + np.sin(5 * angle))
    stains = np.where(blotch[:, None] > 0, rgb(_LICHEN), rgb(_RUST))
    covers = 0.07 * np.abs(blotch) + 0.1 * stable_noise(bases, 4)
    return stains, covers.astype(np.float32)[:, None]
