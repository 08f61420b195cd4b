"""Steps 2 to 6 of the yearly cycle for a run of trees, up to the choice of the twigs that fork.

It is one kernel, since Python is slow to resume after each step has filled the processor's cache.

A run is a batch of consecutive trees, not a `Run` of an experiment.
"""

import math
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Bools, Floats, Floats32, Ints
from ....numerics.jit import inlined_kernel, kernel
from ....numerics.sums import pairwise_sum
from ..evolution.genome import GENES
from ..stand import AXIS, TIP, Segments, Trees
from .branching import STANDING, Spending, break_segments, choose_twigs
from .loads import Loading, pass_loads_down
from .networks import allocations, safety_factors
from .thickening import Metabolism, Sensed, foliages_carried, stresses, thicken

_SEED_COST = 5  # twig volumes
_LIFESPAN = 1000  # years
_TRIAL_AGE, _TRIAL_SIZE = 6, 10  # from this age on, a tree with no more segments dies


class Rules(NamedTuple):
    """The year, and the settings that apply to all trees in it."""

    metabolism: Metabolism
    year: int
    life_cycle: bool  # without one no tree dies, and seeds are paid for but not sown
    radius: float  # of the island
    most_seeds: int  # if a batch of trees makes more, none is sown
    keep_fallen: bool  # whether to gather the fallen segments, for drawing
    light_seeking: float  # from -1 to 1: moves the genes' liking for light towards none or all


class Fallen(NamedTuple):
    """The segments that fell in a year, in the places where they stood."""

    frame: Floats32
    diameter: Floats32
    twig: Bools
    pivot: Floats32  # where the limb that it belongs to broke off


class Seeds(NamedTuple):
    """The seeds that landed on the island, a row each."""

    place: Floats
    genes: Floats  # the parent's
    lineage: Ints


class Tended(NamedTuple):
    """The result of `tend` for a batch of trees."""

    diameter: Floats32
    twig: Bools  # as the storm left them
    limb: Ints  # see `Breakage`
    forking: Bools  # the twigs that get two new ones
    size: Ints  # of each tree at the year's end; 0 if it has died
    reserve: Floats
    seeds: Seeds
    fallen: Fallen
    snapped: int  # segments that the storm took
    shed: int  # seeds made, wherever they land
    segments: int  # at the year's end


@kernel
def tend(
    first: Ints,
    trees: Trees,
    segments: Segments,
    light: Floats32,
    keys: Ints,
    gale: Loading,
    storm: Loading,
    rules: Rules,
) -> Tended:
    """Thicken a batch of trees, apply the storm and deaths, and choose forks and seeds.

    Tree t starts at segment first[t], and keys[t] fixes its random numbers for this year. Trees
    thicken against the average `gale`, and break in this year's `storm`.
    """
    back, frame, _, twig, fresh = segments

    # Steps 2 and 3: stress and secondary growth.
    sensed = sense(first, segments, trees.weights, gale)
    diameter, surplus = thicken(segments, sensed, light, rules.metabolism)
    reserve = trees.reserve.copy()
    for tree in range(len(reserve)):
        foot = first[tree]
        reserve[tree] += surplus[foot] + pairwise_sum(surplus, foot + 1, first[tree + 1])
    thickened = Segments(back, frame, diameter, twig, fresh)

    # Step 4: pruning.
    stress = stresses(pass_loads_down(first, thickened, storm), diameter)
    limb, ends, standing, twigs = break_segments(
        first, keys, thickened, stress, rules.metabolism.d0
    )
    snapped = len(back) - standing.sum()

    # Step 5: death.
    if rules.life_cycle:
        _apply_deaths(first, trees.born, rules.year, standing, limb, reserve)

    # Step 6: primary growth.
    spending, left = spend_reserves(trees.weights, twigs, reserve, rules.light_seeking)
    shed = spending.seeds.sum() * rules.life_cycle
    if not 0 < shed <= rules.most_seeds:
        spending.seeds[:] = 0
    pruned = Segments(back, frame, diameter, ends, fresh)
    forking, added, landings = choose_twigs(first, keys, pruned, light, spending)
    for tree in range(len(keys)):
        standing[tree] += added[tree]
    fallen = _gather_fallen(frame, diameter, twig, limb if rules.keep_fallen else limb[:0])
    seeds = _seeds_on_island(landings, spending.seeds, trees.genes, trees.lineage, rules.radius)
    return Tended(
        diameter, ends, limb, forking, standing, left, seeds, fallen, snapped, shed, standing.sum()
    )


@inlined_kernel
def sense(first: Ints, segments: Segments, weights: Floats, gale: Loading) -> Sensed:
    """Return each segment's load, stress and target safety factor in the average gale."""
    carried = foliages_carried(segments.back, segments.twig)
    squared_load = pass_loads_down(first, segments, gale)
    stress = stresses(squared_load, segments.diameter)
    return Sensed(carried, squared_load, stress, safety_factors(first, weights, carried, stress))


@inlined_kernel
def spend_reserves(
    weights: Floats, twigs: Ints, reserve: Floats, light_seeking: float
) -> tuple[Spending, Floats]:
    """Return each tree's forks and seeds, and the reserve left; see `reference.primary_growth`.

    A reserve is a tree's spare wood, in twig volumes. `twigs` counts each tree's twigs.
    """
    shares = allocations(weights, twigs, reserve)
    bought, left = np.empty((3, len(twigs)), np.int64), np.empty(len(twigs))
    for tree in range(len(twigs)):
        forks = int(min(shares[tree, 0] * reserve[tree] / 2, twigs[tree]))
        seeds = int(shares[tree, 1] * reserve[tree] / _SEED_COST)
        inborn = shares[tree, 2]
        photosensitivity = inborn + light_seeking * (1 - inborn if light_seeking > 0 else inborn)
        candidates = forks + int(np.rint((1 - photosensitivity) * (twigs[tree] - forks)))
        bought[0, tree], bought[1, tree], bought[2, tree] = forks, candidates, seeds
        left[tree] = max(reserve[tree] - 2 * forks - _SEED_COST * seeds, 0.0)
    return Spending(bought[0], bought[1], bought[2]), left


@kernel
def _apply_deaths(
    first: Ints, born: Ints, year: int, standing: Ints, limb: Ints, reserve: Floats
) -> None:
    """Mark old and stunted trees as dead; see `reference.dies`. Each falls as one limb."""
    for tree in range(len(born)):
        age = year - born[tree]
        if age > _LIFESPAN or (age >= _TRIAL_AGE and standing[tree] <= _TRIAL_SIZE):
            for i in range(first[tree], first[tree + 1]):
                limb[i] = first[tree]
            reserve[tree] = standing[tree] = 0


@kernel
def _gather_fallen(frame: Floats32, diameter: Floats32, twig: Bools, limb: Ints) -> Fallen:
    """Copy out the segments that fell, each with the point at which its limb broke off.

    `limb` holds the index of the broken segment that each fell with, or STANDING.
    """
    count = 0
    for i in range(len(limb)):
        count += limb[i] != STANDING
    frames, pivots = np.empty((count, 3, 3), np.float32), np.empty((count, 3), np.float32)
    diameters, twigs = np.empty(count, np.float32), np.empty(count, np.bool_)
    i = np.uint64(0)
    for k in range(count):
        while limb[i] == STANDING:
            i += np.uint64(1)
        diameters[k], twigs[k], broken = diameter[i], twig[i], limb[i]
        for c in range(3):
            pivots[k, c] = frame[broken, TIP, c] - frame[broken, AXIS, c]
            for row in range(3):
                frames[k, row, c] = frame[i, row, c]
        i += np.uint64(1)
    return Fallen(frames, diameters, twigs, pivots)


@kernel
def _seeds_on_island(
    landings: Floats, seeds: Ints, genes: Floats, lineage: Ints, radius: float
) -> Seeds:
    """Return the seeds that land on the island. `seeds` has each tree's number of landings."""
    place, inherited = np.empty_like(landings), np.empty((len(landings), GENES))
    lineages, seed, count = np.empty(len(landings), np.int64), 0, 0
    for tree in range(len(seeds)):
        for _ in range(seeds[tree]):
            x, y, seed = landings[seed, 0], landings[seed, 1], seed + 1
            if math.hypot(x, y) <= radius:
                place[count, 0], place[count, 1], lineages[count] = x, y, lineage[tree]
                for gene in range(GENES):
                    inherited[count, gene] = genes[tree, gene]
                count += 1
    return Seeds(place[:count], inherited[:count], lineages[:count])
