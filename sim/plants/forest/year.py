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


class PastLimit(Exception):
    """The year would pass the limit that this names."""


class Outcome(NamedTuple):
    stand: Stand  # with the year's seedlings
    fallen: Fallen
    snapped: int  # segments that the storm took


class _Fates(NamedTuple):
    size: Ints
    reserve: Floats


class _Part(NamedTuple):
    """A run of trees for one thread."""

    first: Ints
    stand: Stand
    rows: slice  # of the stand's trees
    span: slice  # of its segments


def sunlight(segments: Segments, p: Values) -> Floats32:
    """The light on each segment's foliage; 0 for those that have none."""
    return light.on_twigs(segments, p["foliage"], p["transparency"])


def sense(stand: Stand, p: Values) -> Sensed:
    return tending.sense(stand.first, stand.segments, stand.trees.weights, wind.gale(p))


def live_year(
    stand: Stand,
    p: Values,
    year: int,
    storm: wind.Storm,
    keys: Ints,
    sow: Callable[[Seeds], Stand],
    keep_fallen: bool = False,
) -> Outcome:
    """Batches of trees are tended apart. Once their sizes are known, all grow into one stand."""
    lit, trees, parts = sunlight(stand.segments, p), stand.trees, _split(stand)
    metabolism = Metabolism(p["production"], p["maintenance"], p["d0"])
    rules = Rules(
        metabolism, year, p["life_cycle"], p["R"], MAX_TREES, keep_fallen, p["light_seeking"]
    )
    conditions = (wind.gale(p), wind.storm_loading(p, storm), rules)

    def tend(part: _Part) -> Tended:
        return tending.tend(part.first, *part.stand, lit[part.span], keys[part.rows], *conditions)

    batches = map_in_threads(tend, parts, len(lit))
    size, reserve = join_rows([_Fates(one.size, one.reserve) for one in batches])
    seeds = join_rows([one.seeds for one in batches])
    starts = [0, *accumulate(one.segments for one in batches)]
    _require_room(size, max(one.shed for one in batches), len(seeds.place), starts[-1])
    grown = next_stand(trees, size, reserve, sow(seeds) if len(seeds.place) else _nothing_sown())

    def grow(place: int) -> None:
        one, (first, (own, old), rows, _) = batches[place], parts[place]
        degrees = angles_of(own.genes)
        if p["angles"] == "sliders":
            degrees[:] = [p[key] for key in ANGLE_KEYS]
        pruned = Segments(old.back, old.frame, one.diameter, one.twig, old.fresh)
        twigs = (one.limb, one.forking, p["d0"])
        branching.grow_twigs(
            first, keys[rows], degrees, pruned, *twigs, grown.segments, starts[place]
        )

    map_in_threads(grow, range(len(batches)), len(lit))
    fallen = join_rows([one.fallen for one in batches])
    return Outcome(grown, fallen, sum(one.snapped for one in batches))


def _split(stand: Stand) -> list[_Part]:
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


def _require_room(size: Ints, shed: int, seeds: int, segments: int) -> None:
    many = len(size) + seeds > MAX_TREES and np.count_nonzero(size) + seeds > MAX_TREES
    if many or shed > MAX_TREES:
        raise PastLimit(f"{MAX_TREES:,} trees")
    if segments > MAX_SEGMENTS:
        raise PastLimit(f"{MAX_SEGMENTS:,} segments")
    if segments > MAX_TREE_SEGMENTS and size.max() > MAX_TREE_SEGMENTS:
        raise PastLimit(f"{MAX_TREE_SEGMENTS:,} segments in one tree")


@cache
def _nothing_sown() -> Stand:
    nothing = (np.zeros((0, 2)), np.zeros((0, GENES)), np.zeros(0, np.int64))
    return seedlings(*nothing, sown=0, year=0, d0=0.0, rng=np.random.default_rng(0))
