"""Secondary growth: segments thicken in response to wind stress (step 3 of the paper).

A foliage is the small group of leaves on one twig, and makes the wood. σ is stress, σ0 the strength
of wood, d a segment's diameter and L its length.
"""

import math
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Bools, Floats, Floats32, Ints
from ....numerics.jit import fast_kernel
from ..stand import Segments

_THINNEST_TWIG = 0.1  # of a new twig's cross-section
_TINY = 1e-30


class Sensed(NamedTuple):
    """Each segment's load in the average gale, and the safety factor that its network sets."""

    carried: Floats  # foliages
    squared_load: Floats  # (d³ σ / σ0)²
    stress: Floats  # σ / σ0
    safety: Floats  # S


class Metabolism(NamedTuple):
    """The constants of making and maintaining wood."""

    production: float  # V_prod of a foliage in full light, in twig volumes
    maintenance: float  # e, in L
    d0: float  # a new twig's diameter, in L


@fast_kernel
def _cube_root(x: float) -> float:
    """Return the cube root, to 1e-8 from 1e-12 up: two of Halley's steps, which vectorise.

    The first guess is x^(21/64).
    """
    fourth = math.sqrt(math.sqrt(x))
    sixteenth = math.sqrt(math.sqrt(fourth))
    root = fourth * sixteenth * math.sqrt(math.sqrt(sixteenth))
    root *= (root**3 + 2 * x) / (2 * root**3 + x)
    return root * (root**3 + 2 * x) / (2 * root**3 + x)


@fast_kernel
def foliages_carried(back: Ints, twig: Bools) -> Floats:
    """Return the number of foliages on or above each segment."""
    carried = np.zeros(len(back))
    for step in range(len(back)):
        i = np.uint64(len(back) - 1 - step)
        own = carried[i] + twig[i]
        carried[i - back[i]] += own
        carried[i] = own  # which undoes that at a tree's foot
    return carried


@fast_kernel
def stresses(squared_load: Floats, diameter: Floats32) -> Floats:
    """Return each segment's stress over strength. It is huge, but finite, where no wood is left."""
    stress = np.empty(len(squared_load))
    for i in range(len(squared_load)):
        stress[i] = math.sqrt(squared_load[i]) / (np.float64(diameter[i]) ** 3 + _TINY)
    return stress


@fast_kernel
def thicken(
    segments: Segments, sensed: Sensed, light: Floats32, metabolism: Metabolism
) -> tuple[Floats32, Floats]:
    """The diameters after a year, and the twig volumes that each foliage has left over.

    A segment asks its foliages, in equal shares, for max(0, S V σ^(2/3) - V) + π d e. A foliage
    that cannot pay everyone pays each in proportion. See `reference.secondary_growth`.

    Volumes are in units of π / 4 here, so V is d², V σ^(2/3) is the cube root of the squared load,
    and the upkeep is 4 e d. Two sweeps stand in for each foliage's walk to the ground.
    """
    back, twig, diameter = segments.back, segments.twig, segments.diameter
    carried, squared_load, safety = sensed.carried, sensed.squared_load, sensed.safety
    production, maintenance, d0 = metabolism.production, metabolism.maintenance, metabolism.d0
    count = len(back)
    # What a segment asks of each foliage, and the sum of that from the ground up to it.
    share, asked = np.empty(count), np.empty(count)
    for i in range(count):
        d = np.float64(diameter[i])
        wanted = max(safety[i] * _cube_root(squared_load[i] + _TINY) - d * d, 0.0)
        share[i] = (wanted + 4 * maintenance * d) / carried[i]
    for i in range(np.uint64(count)):
        asked[i] = 0
        asked[i] = asked[i - back[i]] + share[i]
    # The fraction of the demand that a foliage meets, then summed over all that a segment carries.
    met, left = np.empty(count), np.empty(count)
    for i in range(count):
        produced = production * d0 * d0 * light[i]  # only twigs have light
        met[i] = min(produced / (asked[i] + _TINY), 1.0)
        left[i] = max(produced - asked[i], 0.0) / (d0 * d0)
    for step in range(count):
        i = np.uint64(count - 1 - step)
        if back[i]:
            met[i - back[i]] += met[i]
    grown = np.empty(count, np.float32)
    for i in range(count):
        d = np.float64(diameter[i])
        section = d * d + share[i] * met[i] - 4 * maintenance * d
        grown[i] = math.sqrt(max(section, _THINNEST_TWIG * d0 * d0 * twig[i]))
    return grown, left
