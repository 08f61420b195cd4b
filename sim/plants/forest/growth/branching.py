"""Storm breakage, and the making of new twigs and seeds.

A random number is a function of a tree's key for the year and of a counter, never of a shared
generator. So a tree's result does not depend on which thread grows it, or with which others.
`keys` has those keys, one for each tree. Tree t starts at segment first[t], and `d0` is the
diameter of a new twig.
"""

import math
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Bools, Floats, Floats32, Ints
from ....numerics.jit import kernel
from ....numerics.keyed_random import top_53_bits
from ....numerics.simd import load, store
from ..instructions import prefetch
from ..stand import AXIS, NORMAL, TIP, Segments

STANDING = -1  # in place of the limb that a segment fell with
_ANGLE_NOISE = math.radians(10)  # δθ
_AHEAD = 512  # numbers by which memory is fetched before it is wanted
_LOWEST_FORK = 0.99  # a twig that ends no higher cannot branch
_BREAK, _CHOOSE, _TURN, _SEED = (purpose << 40 for purpose in range(4))  # counters start here

_Turn = tuple[float, float]  # an angle's cosine and sine


class Breakage(NamedTuple):
    """The segments and twigs that remain after a storm."""

    limb: Ints  # for each segment: the lowest broken one that carries it, or STANDING
    twig: Bools  # for each segment: whether it stands and has no standing child
    standing: Ints  # for each tree: its remaining segments
    twigs: Ints  # and the twigs among them


class Spending(NamedTuple):
    """The numbers of forks and seeds that each tree makes from its reserve."""

    forks: Ints  # pairs of new twigs
    candidates: Ints  # how many of its best-lit twigs may bear them
    seeds: Ints


@kernel
def _chance(key: int, counter: int) -> float:
    """Return the uniform random number in [0, 1) that the key and the counter fix."""
    return top_53_bits(key, counter) / 2.0**53


@kernel
def break_segments(
    first: Ints, keys: Ints, segments: Segments, stress: Floats, d0: float
) -> Breakage:
    """Break segments at random, with P = 1 - exp[-(V / V0) (σ / σ0)^10] (Eq. 3).

    See `reference.fracture_probability`. All breaks are decided on the intact trees. A segment with
    no wood breaks, and a trunk's foot never does.

    `stress` is σ / σ0, each segment's stress over the strength of wood.
    """
    back, diameter = segments.back, segments.diameter
    limb, twig = np.empty(len(back), np.int32), np.empty(len(back), np.bool_)
    sizes, twigs = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    risks, draws = np.empty(len(back)), np.empty(len(back))  # for one tree at a time
    for tree in range(len(keys)):
        foot, end = first[tree], first[tree + 1]
        limb[foot], twig[foot] = STANDING, True
        standing, ends, key = 1, 1, keys[tree]
        for i in range(np.uint64(foot + 1), np.uint64(end)):  # this loop runs in vector registers
            k = i - np.uint64(foot)
            risks[k] = (diameter[i] / d0) ** 2 * min(stress[i], 1e6) ** 10
            draws[k] = _chance(key, _BREAK + int(np.int64(k)))
        for i in range(np.uint64(foot + 1), np.uint64(end)):
            below, k = i - back[i], i - np.uint64(foot)
            fate, risk, draw = limb[below], risks[k], draws[k]
            starved = diameter[i] == 0
            # P is less than `risk`, so the first comparison spares most of the exponentials.
            if fate == STANDING and (starved or (draw < risk and draw < 1 - math.exp(-risk))):
                fate = np.int32(i)
            stands = fate == STANDING
            limb[i], twig[i] = fate, stands
            standing += stands
            ends += stands & (not twig[below])
            twig[below] &= not stands
        sizes[tree], twigs[tree] = standing, ends
    return Breakage(limb, twig, sizes, twigs)


@kernel
def _move_brightest_first(order: Ints, count: int, wanted: int) -> None:
    """Bring the `wanted` best lit of order[:count] to the front, by Hoare's selection.

    Each entry has a twig's light in its upper 32 bits.
    """
    low, high = 0, count - 1
    while low < high and wanted < count:
        pivot, i, j = order[wanted] >> 32, low, high
        while i <= j:
            while order[np.uint64(i)] >> 32 > pivot:
                i += 1
            while order[np.uint64(j)] >> 32 < pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < wanted:
            low = i
        if wanted < i:
            high = j


@kernel
def choose_twigs(
    first: Ints, keys: Ints, segments: Segments, light: Floats32, spending: Spending
) -> tuple[Bools, Ints, Floats]:
    """Return which well-lit twigs fork, each tree's count of new twigs, and where seeds land.

    A seed leaves the base of any twig and falls at 45°; see `reference.landing`.
    """
    frame, twig = segments.frame, segments.twig
    forks, candidates, seeds = spending.forks, spending.candidates, spending.seeds
    landings = np.empty((seeds.sum(), 2))
    forking, added = np.zeros(len(twig), np.bool_), np.zeros(len(keys), np.int64)
    # An entry packs a twig's light above its index. Positive floats sort as their bits do.
    order, brightness = np.empty(len(twig) + 1, np.int64), light.view(np.int32)
    seed = 0
    for tree in range(len(keys)):
        if forks[tree] == 0 and seeds[tree] == 0:
            continue
        count, key = int(np.int64(0)), keys[tree]  # for a literal 0, numba would compile twice
        for i in range(np.uint64(first[tree]), np.uint64(first[tree + 1])):
            order[np.uint64(count)] = np.int64(brightness[i]) << 32 | np.int64(i)
            count += twig[i]
        for k in range(seeds[tree]):
            source = np.uint32(order[int(count * _chance(key, _SEED + 2 * k))])
            heading = 2 * math.pi * _chance(key, _SEED + 2 * k + 1)
            height = frame[source, TIP, 2] - frame[source, AXIS, 2]  # of the twig's base
            for c, part in enumerate((math.cos(heading), math.sin(heading))):
                landings[seed, c] = frame[source, TIP, c] - frame[source, AXIS, c] + height * part
            seed += 1
        if forks[tree]:
            _move_brightest_first(order, count, candidates[tree])
        for k in range(forks[tree]):
            pick = k + int((candidates[tree] - k) * _chance(key, _CHOOSE + k))
            chosen = np.uint32(order[pick])
            forking[chosen] = frame[chosen, TIP, 2] > _LOWEST_FORK
            added[tree] += 2 * forking[chosen]
            order[pick] = order[k]
    return forking, added, landings


@kernel
def grow_twigs(
    first: Ints,
    keys: Ints,
    angles: Floats,
    segments: Segments,
    limb: Ints,
    forking: Bools,
    d0: float,
    grown: Segments,
    start: int,
) -> None:
    """From row `start` of `grown`, set each tree's standing segments and then its new twigs.

    `angles` has θ1, θ2 and γ for each tree, in degrees. `limb` is as in `Breakage`, and `forking`
    marks the twigs that get two new ones.
    """
    back, frame, diameter, twig, _ = segments
    new_back, new_frame, new_diameter, new_twig, fresh = grown
    most = 0
    for tree in range(len(keys)):
        most = max(most, first[tree + 1] - first[tree])
    turns, moved, parents = (
        np.empty((2 * most, 4)),
        np.empty(most, np.uint32),
        np.empty(most + 1, np.uint32),
    )
    n, step = np.uint64(start), np.uint64(1)
    for tree in range(len(keys)):
        foot, forks = np.uint64(first[tree]), 0
        for i in range(foot, np.uint64(first[tree + 1])):
            prefetch(frame, 9 * np.int64(i) + _AHEAD)
            prefetch(new_frame, 9 * np.int64(n) + _AHEAD)
            if limb[i] == STANDING:
                moved[i - foot] = n
                new_back[n], new_diameter[n] = n - moved[i - foot - back[i]], diameter[i]
                new_twig[n] = twig[i] & (not forking[i])
                store(new_frame, 9 * np.int64(n), load(frame, 9 * np.int64(i)))  # eight of nine
                new_frame[n, NORMAL, 2] = frame[i, NORMAL, 2]
                parents[np.uint64(forks)] = n
                forks += forking[i]
                n += step
        # In separate loops, the processor works on several twigs at once.
        for k in range(2 * forks):  # Box and Muller's two normal numbers
            turns[k, 0] = math.log(1 - _chance(keys[tree], _TURN + 2 * k))
            phase = 2 * math.pi * _chance(keys[tree], _TURN + 2 * k + 1)
            turns[k, 1], turns[k, 2] = math.cos(phase), math.sin(phase)
        for k in range(2 * forks):
            noise = math.sqrt(-2 * turns[k, 0]) * _ANGLE_NOISE
            theta = math.radians(angles[tree, k % 2]) + noise * turns[k, 1]
            gamma = math.radians(angles[tree, 2]) + noise * turns[k, 2]
            turns[k, 0], turns[k, 1] = math.cos(theta), math.sin(theta)
            turns[k, 2], turns[k, 3] = math.cos(gamma), math.sin(gamma)
        for k in range(2 * forks):
            parent = parents[k // 2]
            _sprout(new_frame, parent, n, (turns[k, 0], turns[k, 1]), (turns[k, 2], turns[k, 3]))
            new_back[n], new_diameter[n], new_twig[n], fresh[n] = n - parent, d0, True, True
            n += step


@kernel
def _sprout(
    frame: Floats32, parent: np.integer, child: np.integer, theta: _Turn, gamma: _Turn
) -> None:
    """Set the frame of a new twig from its parent's; see `reference.child`.

    t′ = t cos θ + (t × b) sin θ, and b′ = b cos γ + (t′ × b) sin γ.
    """
    tx, ty, tz = frame[parent, AXIS, 0], frame[parent, AXIS, 1], frame[parent, AXIS, 2]
    bx, by, bz = frame[parent, NORMAL, 0], frame[parent, NORMAL, 1], frame[parent, NORMAL, 2]
    c, s = theta
    x = c * tx + s * (ty * bz - tz * by)
    y = c * ty + s * (tz * bx - tx * bz)
    z = c * tz + s * (tx * by - ty * bx)
    # Rounding errors would grow exponentially with depth, so each frame is made orthonormal.
    shrink = 1 / math.sqrt(x * x + y * y + z * z)
    x, y, z = x * shrink, y * shrink, z * shrink
    skew = x * bx + y * by + z * bz
    px, py, pz = bx - skew * x, by - skew * y, bz - skew * z
    shrink = 1 / math.sqrt(px * px + py * py + pz * pz)
    c, s = gamma[0] * shrink, gamma[1] * shrink
    frame[child, AXIS, 0], frame[child, AXIS, 1], frame[child, AXIS, 2] = x, y, z
    frame[child, NORMAL, 0] = c * px + s * (y * pz - z * py)
    frame[child, NORMAL, 1] = c * py + s * (z * px - x * pz)
    frame[child, NORMAL, 2] = c * pz + s * (x * py - y * px)
    for k in range(3):
        frame[child, TIP, k] = frame[parent, TIP, k] + frame[child, AXIS, k]
