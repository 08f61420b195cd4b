"""Steps 1 to 6 of the yearly cycle (Eloy et al. 2017), up to where the seeds land."""

import math
from collections.abc import Callable
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...core.declarations.parameters import Values
from ...numerics.arrays import Floats, Floats32, Ints
from .evolution.genome import ANGLE_KEYS, GENES, angles_of
from .growth import branching, tending, wind
from .growth.sowing import next_stand, seedlings
from .growth.tending import Fallen, Rules, Seeds, Tended
from .growth.thickening import Metabolism, Sensed
from .light import interception as light
from .stand import Segments, Stand, join_rows, take_rows
from .threads import map_in_threads

MAX_TREES = 200_000
MAX_SEGMENTS = 2_000_000
MAX_TREE_SEGMENTS = 200_000
_BATCH = 40_000  # segments that are grown at a time, so that their arrays stay in the cache

# glibc hands freed memory back to the system, and the next year's arrays then fault it in again,
# which costs a tenth of the time. Once it has seen a large block freed, it keeps twice that much.
np.empty(8 << 20, np.uint8)


class SizeLimitError(Exception):
    """Raised when a year would pass a size limit. The message names the limit."""


class Outcome(NamedTuple):
    """The stand after a year, and what fell during it."""

    stand: Stand  # with the year's seedlings
    fallen: Fallen
    snapped: int  # segments that the storm took


class _YearEnd(NamedTuple):
    """Each tree's number of segments and reserve at the year's end."""

    size: Ints
    reserve: Floats


class _Part(NamedTuple):
    """A run of trees for one thread."""

    first: Ints  # where each of its trees starts among its own segments
    stand: Stand
    rows: slice  # of the stand's trees
    span: slice  # of its segments


def sunlight(segments: Segments, p: Values) -> Floats32:
    """The light on each segment's foliage; 0 for those that have none."""
    return light.on_twigs(segments, p["foliage"], p["transparency"])


def sense(stand: Stand, p: Values) -> Sensed:
    """Return each segment's load, stress and target safety factor in the average gale."""
    return tending.sense(stand.first, stand.segments, stand.trees.weights, wind.gale(p))


def grow_one_year(
    stand: Stand,
    p: Values,
    year: int,
    storm: wind.Storm,
    keys: Ints,
    sow: Callable[[Seeds], Stand],
    keep_fallen: bool = False,
) -> Outcome:
    """Grow the stand by one year.

    Batches of trees are computed separately. Once their new sizes are known, all are written into
    one stand. `keys` fixes each tree's random numbers, and `sow` turns seeds into seedlings.
    `fallen` in the result is empty unless `keep_fallen` is set. Raises `SizeLimitError`.
    """
    lit, trees, parts = sunlight(stand.segments, p), stand.trees, _split(stand)
    metabolism = Metabolism(p["production"], p["maintenance"], p["d0"])
    rules = Rules(
        metabolism, year, p["life_cycle"], p["R"], MAX_TREES, keep_fallen, p["light_seeking"]
    )
    conditions = (wind.gale(p), wind.storm_loading(p, storm), rules)

    def tend(part: _Part) -> Tended:
        return tending.tend(part.first, *part.stand, lit[part.span], keys[part.rows], *conditions)

    batches = map_in_threads(tend, parts, len(lit))
    size, reserve = join_rows([_YearEnd(batch.size, batch.reserve) for batch in batches])
    seeds = join_rows([batch.seeds for batch in batches])
    starts = [0, *accumulate(batch.segments for batch in batches)]
    _check_size_limits(size, max(batch.shed for batch in batches), len(seeds.place), starts[-1])
    grown = next_stand(trees, size, reserve, sow(seeds) if len(seeds.place) else _empty_stand())

    def grow(place: int) -> None:
        batch, (first, (own, old), rows, _) = batches[place], parts[place]
        degrees = angles_of(own.genes)
        if p["angles"] == "sliders":
            degrees[:] = [p[key] for key in ANGLE_KEYS]
        pruned = Segments(old.back, old.frame, batch.diameter, batch.twig, old.fresh)
        twigs = (batch.limb, batch.forking, p["d0"])
        branching.grow_twigs(
            first, keys[rows], degrees, pruned, *twigs, grown.segments, starts[place]
        )

    map_in_threads(grow, range(len(batches)), len(lit))
    fallen = join_rows([batch.fallen for batch in batches])
    return Outcome(grown, fallen, sum(batch.snapped for batch in batches))


def _split(stand: Stand) -> list[_Part]:
    """Split the stand into batches of whole trees, of about `_BATCH` segments at most."""
    first, count = stand.first, len(stand.segments.back)
    if count <= _BATCH:
        return [_Part(first, stand, slice(None), slice(None))]
    batches, parts = 2 * math.ceil(count / _BATCH / 2), []
    cuts = sorted(set(first.searchsorted(np.arange(batches + 1) * count // batches).tolist()))
    for start, stop in pairwise(cuts):
        rows, span = slice(start, stop), slice(first[start], first[stop])
        own = Stand(take_rows(stand.trees, rows), take_rows(stand.segments, span))
        parts.append(_Part(own.first, own, rows, span))
    return parts


def _check_size_limits(size: Ints, shed: int, seeds: int, segments: int) -> None:
    """Raise `SizeLimitError` if the new stand would have too many trees or segments.

    `size` has each old tree's segments, or 0 if it died. `shed` is the most seeds that one batch
    made, and `seeds` counts those that landed on the island.
    """
    many = len(size) + seeds > MAX_TREES and np.count_nonzero(size) + seeds > MAX_TREES
    if many or shed > MAX_TREES:
        raise SizeLimitError(f"{MAX_TREES:,} trees")
    if segments > MAX_SEGMENTS:
        raise SizeLimitError(f"{MAX_SEGMENTS:,} segments")
    if segments > MAX_TREE_SEGMENTS and size.max() > MAX_TREE_SEGMENTS:
        raise SizeLimitError(f"{MAX_TREE_SEGMENTS:,} segments in one tree")


@cache
def _empty_stand() -> Stand:
    """Return an empty stand."""
    nothing = (np.zeros((0, 2)), np.zeros((0, GENES)), np.zeros(0, np.int64))
    return seedlings(*nothing, sown=0, year=0, d0=0.0, rng=np.random.default_rng(0))
