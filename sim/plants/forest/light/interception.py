# pyright: reportArgumentType=false
"""The light that each foliage intercepts from 32 directions of the sky (Eloy et al. 2017).

A foliage is the small group of leaves on one twig. At right angles to each ray lies a grid of unit
cells, with one axis horizontal. Of the foliages in a cell, the nearest to the sun gets all the
light, the next the transparency's share of that, and so on. A depth is greater nearer the sun.

Nothing is sorted by depth. The four heights of the sun at one azimuth and the four opposite share
their level axis, so the forest is cut once into upright slabs one cell thick, each small enough
for the processor's first cache. There a foliage is compared with 16 of its cell-mates at a time, on
`shelves` or in `bins`.

Within a slab, arrays hold the eight rays side by side: entry 8 i + ray is for foliage or cell i.
"""

import math
from functools import lru_cache

import numpy as np

from ....numerics.arrays import Bools, Floats32, Ints
from ....numerics.jit import inlined_kernel, kernel
from ....numerics.simd import (
    aligned_empty,
    broadcast,
    fused,
    greater,
    lesser,
    load,
    negated,
    rounded,
    store,
)
from ..instructions import largest, no_inline, prefetch, store_whole
from ..stand import TIP, Segments
from ..threads import map_in_threads, threads_for
from .bins import shade_in_bins
from .shelves import SHELF, shade_on_shelves

_ZENITH_COSINES = np.array([1, 3, 5, 7]) / 8  # the middles of four bands of equal solid angle
# East and north of four azimuths, each of which stands for its opposite too.
_AZIMUTHS = np.array(
    [(math.cos(angle), math.sin(angle)) for angle in np.radians([0, 45, 90, 135])], np.float32
)
# The level and the upward part of the way to the sun, for each ray of a slab.
_RAYS = np.array(
    [(side * math.sqrt(1 - up**2), up) for up in _ZENITH_COSINES for side in (1, -1)], np.float32
).T.copy()
DIRECTIONS = 8 * len(_AZIMUTHS)

_EACH_RAY = np.arange(8, dtype=np.float32)
_WIDEST = 200  # cells across a slab, past which its shelves outgrow the cache
_HIGHEST = 1800  # offset of the depths, past which ties would be too common
_DARK = 1e-20  # less light than this is none; denormal numbers are slow


def on_twigs(segments: Segments, diameter: float, transparency: float) -> Floats32:
    """The light on each segment's foliage, of this diameter; 0 for those that have none."""
    twigs, places = _foliage_places(segments.frame, segments.twig, np.float32(diameter))
    return _light_by_segment(intercept(places, transparency), twigs, len(segments.twig))


@kernel
def _foliage_places(frame: Floats32, twig: Bools, diameter: np.float32) -> tuple[Ints, Floats32]:
    """The twigs, and rows of their tips' x, y and z in foliage diameters."""
    twigs, count = np.empty(len(twig) + 1, np.uint32), np.uint64(0)
    for i in range(len(twig)):
        twigs[count] = i
        count += np.uint64(twig[i])
    places = np.empty((3, np.int64(count)), np.float32)
    for k in range(count):
        prefetch(frame, 9 * np.int64(twigs[k] + 100))
        x, y, z = frame[twigs[k], TIP, 0], frame[twigs[k], TIP, 1], frame[twigs[k], TIP, 2]
        places[0, k], places[1, k], places[2, k] = x, y, z
    for axis in range(3):
        for k in range(count):
            places[axis, k] /= diameter
    return twigs[:count], places


@kernel
def _light_by_segment(light: Floats32, twigs: Ints, segments: int) -> Floats32:
    """Return the light by segment: each twig's own, and 0 for the other segments."""
    lit = np.zeros(segments, np.float32)
    for k in range(len(twigs)):
        lit[twigs[k]] = light[k]
    return lit


def intercept(places: Floats32, transparency: float) -> Floats32:
    """Return each foliage's light; see `reference.light`.

    l = Σ α^k / 32 over the rays, for a foliage behind k others. `places` has rows x, y and z, in
    foliage diameters.
    """
    count = places.shape[1]
    if not count:
        return np.zeros(0, np.float32)
    shares = _shares(transparency, 1 << max(count.bit_length(), 5))
    groups = _AZIMUTHS[:, None] if threads_for(2 * count) > 1 else [_AZIMUTHS]
    first, *others = map_in_threads(
        lambda group: _light_from(places, group, shares), groups, 2 * count
    )
    for part in others:
        first += part
    return first


@lru_cache(maxsize=4)
def _shares(transparency: float, count: int) -> Floats32:
    """What one ray gives a foliage behind 0, 1, ... count - 1 others."""
    reach = count if transparency == 1 else math.log(_DARK) / math.log(max(transparency, _DARK))
    lit = min(int(reach) + 1, count)
    shares = np.zeros(count, np.float32)
    shares[:lit] = transparency ** np.arange(lit) / DIRECTIONS
    return shares


@kernel
def _light_from(places: Floats32, azimuths: Floats32, shares: Floats32) -> Floats32:
    """The light of the eight rays of each of these azimuths and its opposite."""
    light = np.zeros(places.shape[1], np.float32)
    for k in range(len(azimuths)):
        slots, ends, along, up = _cut_into_slabs(places, azimuths[k, 0], azimuths[k, 1])
        _shade_slabs(ends, along, up, shares)
        for i in range(len(slots)):
            light[i] += up[slots[i]]
    return light


@inlined_kernel
def _shade_slabs(ends: Ints, along: Floats32, up: Floats32, shares: Floats32) -> None:
    """Compute each foliage's light in every slab, and write it over its height in `up`.

    `ends`, `along` and `up` are as `_cut_into_slabs` returns them.
    """
    most, start, span = 0, 0, np.int32(0)
    for end in ends:
        most, start = max(most, end - start), np.int64(end)
    for i in range(len(along)):
        span = max(span, np.int32(abs(along[i]) + abs(up[i])))
    cells, edges = np.empty(8 * most, np.uint32), np.empty(8 * (2 * int(span) + 8), np.uint32)
    depths, bins = np.empty(8 * most, np.float32), np.zeros(8 * most + 16, np.float32)
    step, lift, emptied = np.float32(2 * span + 4), np.float32(0), 0
    shelves = aligned_empty(SHELF * 8 * _WIDEST + most)
    nearer, start, fullest = np.empty(8 * (most + 16), np.uint16), 0, 0
    for end in ends:
        if end == start:
            continue
        slab = up[start:end]
        width, start = _project(along[start:end], slab, bins, cells, depths), np.int64(end)
        if width <= _WIDEST and fullest <= 2 * SHELF:  # if the last slab fitted on shelves
            # Each slab is lifted clear above the last, so the shelves seldom need emptying.
            # Rounding may then tie two depths, but never swaps them.
            lift, emptied = (lift + step, emptied) if lift < _HIGHEST else (np.float32(0), 0)
            for slot in range(SHELF * 8 * emptied, SHELF * 8 * width):
                shelves[np.uint64(slot)] = -np.inf
            emptied = max(emptied, width)
            for k in range(8 * len(slab)):
                bins[k] = depths[k] + lift
            right, fullest = shade_on_shelves(
                width, cells, bins, edges, shelves, nearer, shares, slab
            )
            if right:
                continue
        fullest = shade_in_bins(width, cells, depths, edges, bins, shares, slab)


@kernel
def _cut_into_slabs(
    places: Floats32, east: float, north: float
) -> tuple[Ints, Ints, Floats32, Floats32]:
    """Sort the foliages into upright slabs along this azimuth.

    Return each foliage's slot, which is its index in that order, and where each slab's slots end.
    Then, by slot, come the horizontal place along the slab and the height.
    """
    x, y, z = places[0], places[1], places[2]
    slabs, slots = np.empty(len(x), np.int32), np.empty(len(x), np.uint32)
    level, low, high = np.empty(len(x), np.float32), np.int32(2**31 - 1), np.int32(1 - 2**31)
    for i in range(len(x)):
        slabs[i] = np.int32(np.rint(y[i] * east - x[i] * north))
        level[i] = x[i] * east + y[i] * north
        low, high = min(low, slabs[i]), max(high, slabs[i])
    ends = np.zeros(high - low + 2, np.uint32)
    for i in range(len(x)):
        slab = np.uint32(slabs[i] - low + 1)
        slots[i] = ends[slab]
        ends[slab] = slots[i] + 1
    for slab in range(1, len(ends)):
        ends[slab] += ends[slab - 1]
    along, up = np.empty(len(x), np.float32), np.empty(len(x), np.float32)
    for i in range(len(x)):
        slot = slots[i] = np.uint32(slots[i] + ends[np.uint32(slabs[i] - low)])
        along[slot], up[slot] = level[i], z[i]
    return slots, ends, along, up


@kernel
def _project(along: Floats32, up: Floats32, across: Floats32, cells: Ints, depths: Floats32) -> int:
    """Set each foliage's cell and nearness to the sun; return how many cells the slab spans.

    The results go into `cells` and `depths`, for each of the eight rays. `across` is scratch.
    """
    no_inline()
    level, rise = load(_RAYS, 0), load(_RAYS, 8)
    low, high = broadcast(np.inf), broadcast(-np.inf)
    for i in range(len(along)):
        a, z = along[i], up[i]
        cell = rounded(fused(z, level, negated(a * rise)))
        low, high = lesser(low, cell), greater(high, cell)
        store(across, 8 * i, cell)
        store(depths, 8 * i, fused(a, level, z * rise))
    ray = load(_EACH_RAY, 0)
    for i in range(len(along)):
        store_whole(cells, 8 * i, fused(load(across, 8 * i) - low, 8, ray))
    return int(largest(high - low)) + 1
