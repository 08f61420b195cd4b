"""Seedlings, and the stand that they make with a year's survivors."""

import numpy as np

from ....numerics.arrays import Floats, Ints
from ....numerics.jit import inlined_kernel, kernel
from ..evolution.genome import ACTIVE, GENES, weights_of
from ..stand import AXIS, NORMAL, TIP, Segments, Stand, Trees

SEED_RESERVE = 2.0  # twig volumes


def seedlings(
    places: Floats,
    genes: Floats,
    lineages: Ints,
    *,
    sown: int,
    year: int,
    d0: float,
    rng: np.random.Generator,
) -> Stand:
    """Return a stand of upright twigs that face at random, numbered from `sown` on.

    `places` has x and y for each, `year` is that of their birth, and `d0` is their diameter.
    """
    facing = rng.uniform(0, 2 * np.pi, len(places))
    normals = (np.cos(facing), np.sin(facing))
    size, number, born, reserve, segments = _sprouts(places, *normals, sown, year, d0)
    trees = Trees(size, number, lineages, born, places, reserve, genes, weights_of(genes))
    return Stand(trees, segments)


@kernel
def _sprouts(
    places: Floats, east: Floats, north: Floats, sown: int, year: int, d0: float
) -> tuple[Ints, Ints, Ints, Floats, Segments]:
    """Return the size, number, year of birth, reserve and single segment of each seedling.

    `east` and `north` are the parts of the level direction that each faces.
    """
    count = len(places)
    size, number = np.empty(count, np.int64), np.empty(count, np.int64)
    born = np.empty(count, np.int64)
    reserve, diameter = np.empty(count), np.empty(count, np.float32)
    frame, yes = np.zeros((count, 3, 3), np.float32), np.empty(count, np.bool_)
    for k in range(count):
        size[k], number[k], born[k], reserve[k] = 1, sown + k, year, SEED_RESERVE
        frame[k, TIP, 0], frame[k, TIP, 1] = places[k, 0], places[k, 1]
        frame[k, TIP, 2] = frame[k, AXIS, 2] = 1
        frame[k, NORMAL, 0], frame[k, NORMAL, 1] = east[k], north[k]
        diameter[k], yes[k] = d0, True
    segments = Segments(np.zeros(count, np.uint32), frame, diameter, yes, yes)
    return size, number, born, reserve, segments


@kernel
def next_stand(trees: Trees, size: Ints, reserve: Floats, young: Stand) -> Stand:
    """Return next year's stand: the survivors with their new sizes, then the seedlings.

    Only the seedlings' segments are set; `grow_twigs` fills in the others.
    """
    _, number, lineage, born, place, _, genes, weights = trees
    older = Trees(size, number, lineage, born, place, reserve, genes, weights)
    return Stand(
        _join_survivors(older, young.trees), _room_for_segments(size.sum(), young.segments)
    )


@inlined_kernel
def _room_for_segments(count: int, last: Segments) -> Segments:
    """Return arrays of `count` unset segments, followed by the segments of `last`."""
    total = count + len(last.back)
    back, frame = np.empty(total, np.uint32), np.empty((total, 3, 3), np.float32)
    diameter = np.empty(total, np.float32)
    twig, fresh = np.empty(total, np.bool_), np.zeros(total, np.bool_)
    for k, i in enumerate(range(count, total)):
        back[i], diameter[i] = last.back[k], last.diameter[k]
        twig[i], fresh[i] = last.twig[k], last.fresh[k]
        for part in range(9):
            frame[i, part // 3, part % 3] = last.frame[k, part // 3, part % 3]
    return Segments(back, frame, diameter, twig, fresh)


@inlined_kernel
def _join_survivors(trees: Trees, young: Trees) -> Trees:
    """The trees that have a segment left, and then the young ones."""
    count = len(young.size)
    for size in trees.size:
        count += size > 0
    size, number = np.empty(count, np.int64), np.empty(count, np.int64)
    lineage, born = np.empty(count, np.int64), np.empty(count, np.int64)
    place, reserve = np.empty((count, 2)), np.empty(count)
    genes, weights, row = np.empty((count, GENES)), np.empty((count, ACTIVE)), 0
    for group in (trees, young):
        for k in range(len(group.size)):
            if group.size[k]:
                size[row], reserve[row], born[row] = group.size[k], group.reserve[k], group.born[k]
                number[row], lineage[row] = group.number[k], group.lineage[k]
                place[row, 0], place[row, 1] = group.place[k, 0], group.place[k, 1]
                for gene in range(GENES):
                    genes[row, gene] = group.genes[k, gene]
                for gene in range(ACTIVE):
                    weights[row, gene] = group.weights[k, gene]
                row += 1
    return Trees(size, number, lineage, born, place, reserve, genes, weights)
