"""One cycle of growth and thinning.

Every bud is as deep as the tree is old, so a tree is wholly given by its `splits`: for each bud,
left to right, the depth of the fork at which it parts from the bud before (-1 for the first).
A branch is then a slice, its bud count is the slice's length, and nothing needs recursion.

Chance comes from Tcl's generator, drawn in the original's order, so a seed grows the same tree.

The original is Hellström's (2017) program, and `dice` is the generator's state. Depth counts levels
from the root, so "up" is towards the buds and a greater depth. A limb is a branch that leaves a
fork. Bounds are the `low` and `high` of a slice of buds, without `high` itself. A fork is crowded
if its B buds exceed its limit K.
"""

import math
from typing import cast

import numpy as np
from numba.extending import register_jitable

from ...numerics.arrays import Ints
from ...numerics.jit import kernel
from .limits import MOST_BUDS
from .rules import PLAIN, POISSON, UP1D, UP1N, WEIGHTED, DriverRules

MAX_BUDS = 12_000_000  # before thinning
_MODULUS = 2**31 - 1
_ZERO = cast(int, np.int64(0))  # for a literal 0, numba would compile each callee twice


def first_bud() -> Ints:
    """The splits of a tree of age 0."""
    return np.full(1, -1, np.int16)


def seed_dice(seed: int) -> Ints:
    """Return the random generator: its state after Tcl's srand(seed), and the seed, for up1d."""
    state = seed & _MODULUS
    if state in (0, _MODULUS):
        state ^= 123459876
    return np.array([state * 16807 % _MODULUS, seed], np.int64)


@register_jitable
def _draw(dice: Ints) -> float:
    """Advance the generator, and return a random number between 0 and 1.

    It is Park and Miller's minimal standard. The modulus is 2^31 - 1, so folding replaces division.
    """
    product = dice[0] * 16807
    state = (product & _MODULUS) + (product >> 31)
    dice[0] = state - _MODULUS if state >= _MODULUS else state
    return dice[0] * (1.0 / _MODULUS)


@kernel
def draw_litters(buds: int, rules: DriverRules, dice: Ints) -> tuple[Ints, int]:
    """How many new buds each bud leaves, and their sum (Sec. 2; `reference.Tree.sprout`)."""
    litters, cumulative = np.empty(buds, np.uint8), rules.cumulative
    if rules.mu:
        for bud in range(buds):
            litters[bud] = rules.mu
        return litters, buds * rules.mu
    total = 0
    for bud in range(buds):
        chance, litter = _draw(dice), 1
        for step in range(len(cumulative)):
            litter += chance >= cumulative[step]
        litters[bud] = litter
        total += litter
    return litters, total


@kernel
def sprout(splits: Ints, litters: Ints, total: int, age: int) -> Ints:
    """Return the splits of the tree of that age, before thinning, from last cycle's.

    `litters` has each old bud's number of new buds, and `total` is their sum.
    """
    grown = np.empty(total, np.int16)
    for bud in range(total):
        grown[bud] = age - 1
    first = np.uint64(0)
    for bud in range(len(splits)):
        grown[first] = splits[bud]
        first += litters[bud]
    return grown


@register_jitable
def _fork_depth(splits: Ints, low: int, high: int, age: int) -> int:
    """The depth of the first fork of the branch with buds low to high, or that of its only bud."""
    inner, depth = splits[low + 1 : high], np.int16(age)
    for bud in range(len(inner)):
        depth = min(depth, inner[bud])
    return _ZERO + int(depth)


@register_jitable
def _find_limbs(splits: Ints, low: int, high: int, depth: int, edges: Ints) -> int:
    """How many limbs leave a branch's first fork; `edges` gets the bounds of their buds."""
    inner, count = splits[low + 1 : high], 1
    edges[0] = low
    for bud in range(len(inner)):
        if inner[bud] == depth:
            edges[count] = low + 1 + bud
            count += 1
    edges[count] = high
    return count


@register_jitable
def _pick_by_crowding(
    splits: Ints, limbs: Ints, count: int, age: int, rules: DriverRules, dice: Ints
) -> tuple[int, int]:
    """Pick one of the first `count` rows of bud bounds, with a chance in proportion to (B / K)^q.

    This is Eq. 1; see `reference.Tree.pick_by_crowding`.
    """
    running, total = np.empty(count), 0.0
    for limb in range(count):
        low, high = limbs[limb, 0], limbs[limb, 1]
        limit = rules.limits[age + rules.lead - _fork_depth(splits, low, high, age)]
        total += ((high - low) / limit) ** rules.q
        running[limb] = total
    mark, limb = _draw(dice) * total, 0
    while limb < count - 1 and running[limb] <= mark:
        limb += 1
    return limbs[limb, 0], limbs[limb, 1]


@register_jitable
def _list_limbs(edges: Ints, count: int, limbs: Ints, listed: int) -> int:
    """Write the bounds of `count` limbs into `limbs` from row `listed`; return the rows now used.

    `edges` is as `_find_limbs` left it.
    """
    for limb in range(count):
        limbs[listed + limb, 0], limbs[listed + limb, 1] = edges[limb], edges[limb + 1]
    return listed + count


@register_jitable
def _fork_rule(
    splits: Ints,
    low: int,
    high: int,
    depth: int,
    age: int,
    rules: DriverRules,
    dice: Ints,
    scratch: Ints,
) -> tuple[int, int]:
    """The bounds of the buds that a crowded fork drops: a limb of the next fork up.

    The fork is at `depth` and has the buds from `low` to `high`. (0, 0) means that it drops none.
    See `reference.Tree.fork_rule`. The two rows of `scratch` are overwritten.
    """
    if rules.fork != UP1D and _draw(dice) < rules.p:
        return 0, 0
    children, edges = scratch[0], scratch[1]
    count = _find_limbs(splits, low, high, depth, children)
    if rules.fork == UP1N:
        limbs, listed = np.empty((MOST_BUDS**2, 2), np.int64), _ZERO
        for child in range(count):
            low, high = children[child], children[child + 1]
            if high - low > 1:
                limb_count = _find_limbs(
                    splits, low, high, _fork_depth(splits, low, high, age), edges
                )
                listed = _list_limbs(edges, limb_count, limbs, listed)
        if not listed:  # no child has forked: the original fails here
            listed = _list_limbs(children, count, limbs, listed)
        return _pick_by_crowding(splits, limbs, listed, age, rules, dice)
    turn = dice[1] * rules.seeded + age - 1 - rules.first_age
    child = turn % count if rules.fork == UP1D else int(_draw(dice) * count)
    low, high = children[child], children[child + 1]
    if high - low == 1:
        return low, high
    limb_count = _find_limbs(splits, low, high, _fork_depth(splits, low, high, age), edges)
    limb = turn // count % limb_count if rules.fork == UP1D else int(_draw(dice) * limb_count)
    return edges[limb], edges[limb + 1]


@register_jitable
def _distance_down(
    splits: Ints, depth: int, count: int, age: int, d: float, scratch: Ints
) -> float:
    """Estimate how many levels below the root another fork would be, if the tree went on down.

    It is judged by the lengths of the next two tiers of limbs. The lowest fork is at `depth`, and
    scratch[0] has the edges of its `count` limbs.
    """
    children, edges = scratch[0], scratch[1]
    ratio, total, samples = 2.0 ** (1.0 / d), 0.0, count
    for child in range(count):
        low, high = children[child], children[child + 1]
        fork = _fork_depth(splits, low, high, age)
        total += (fork - depth) * ratio
        if high - low > 1:
            for limb in range(_find_limbs(splits, low, high, fork, edges)):
                total += (_fork_depth(splits, edges[limb], edges[limb + 1], age) - fork) * (
                    ratio * ratio
                )
                samples += 1
    return total / samples - (depth + 1)


@register_jitable
def _root_rule(
    splits: Ints, buds: int, age: int, rules: DriverRules, dice: Ints, scratch: Ints
) -> tuple[int, int]:
    """The bounds of the buds that the lowest fork loses; see `reference.Tree.root_rule`.

    A fork's limbs are cut by the fork below it, and the lowest has none, so it needs a rule of its
    own. (0, 0) means that it loses nothing.
    """
    index, limits, edges, first = age + rules.lead, rules.limits, scratch[0], _ZERO
    if rules.root == PLAIN and rules.fork != UP1D and _draw(dice) < rules.p:
        return 0, 0
    if buds == 1 or (rules.root != PLAIN and _draw(dice) < rules.spare_root):
        return 0, 0
    depth = _fork_depth(splits, first, buds, age)
    count = _find_limbs(splits, first, buds, depth, edges)
    if rules.root == WEIGHTED:
        limits_product = 1.0
        for limb in range(count):
            limits_product *= limits[index - _fork_depth(splits, edges[limb], edges[limb + 1], age)]
        geometric_mean = limits_product ** (1.0 / count)
        virtual_limit = limits[index - depth] * limits[index - depth] / geometric_mean
        if not limits[index] < virtual_limit < 2 * buds:
            return 0, 0
        limbs = np.empty((count, 2), np.int64)
        return _pick_by_crowding(
            splits, limbs, _list_limbs(edges, count, limbs, first), age, rules, dice
        )
    load = buds
    if rules.root == POISSON:
        last = 2 * max(rules.final, age) + (3 if rules.seeded else 0)
        mean_distance = _distance_down(splits, depth, count, age, rules.d, scratch)
        floor, product = math.exp(-mean_distance), 1.0
        while product > floor:  # a Poisson number of levels down, plus one
            index += 1
            if index > last:
                return 0, 0
            product *= _draw(dice)
        load = 2 * buds  # with its virtual twin
    if load <= limits[index]:
        return 0, 0
    turn = dice[1] + age - 1 - rules.first_age
    limb = turn % count if rules.fork == UP1D else int(_draw(dice) * count)
    return edges[limb], edges[limb + 1]


@register_jitable
def _drop(splits: Ints, kept: Ints, end: int, low: int, high: int) -> int:
    """Remove the buds from low to high among the first `end`, and return the new end."""
    if low < high < end:
        splits[high] = min(splits[low], splits[high])
        # Unsigned indices spare the test for negative ones, which lets the copy be vectorised.
        gap = np.uint64(high - low)
        for bud in range(np.uint64(low), np.uint64(end) - gap):
            splits[bud], kept[bud] = splits[bud + gap], kept[bud + gap]
    return end - (high - low)


@kernel
def thin(grown: Ints, age: int, rules: DriverRules, dice: Ints) -> tuple[Ints, Ints, int]:
    """The thinned tree, the place in `grown` of each of its buds, and the number of cuts.

    A fork with B > K = α a^d buds makes one cut; see `reference.Tree.thin`. Buds are copied left
    to right. A fork is judged once its last bud is in, so children come first, and its buds are
    always the tail of the copy.
    """
    total, limits, index = len(grown), rules.limits, age + rules.lead
    # Forks at this depth and beyond are too young to be crowded. Most are, and are passed over.
    young, most = age, float(rules.widest)
    while young > 0 and most <= limits[index - young + 1]:
        young, most = young - 1, most * rules.widest

    splits, kept = np.empty(total, np.int16), np.empty(total, np.int32)
    scratch = np.empty((2, MOST_BUDS + 1), np.int64)
    open_forks = np.empty((age + 1, 2), np.int64)  # a stack: the depth and first bud of each
    stacked = end = cuts = bud = _ZERO
    while bud < total:
        start, stop = end, np.uint64(bud + 1)
        while stop < np.uint64(total) and grown[stop] >= young:
            stop += np.uint64(1)
        shift = np.uint64(bud - end)
        for source in range(np.uint64(bud), stop):
            splits[source - shift], kept[source - shift] = grown[source], source
        copied = int(np.int64(stop)) - bud
        end, bud = end + copied, bud + copied

        split = grown[bud] if bud < total else -1
        while stacked and open_forks[stacked - 1, 0] > split:
            stacked -= 1
            depth, start = open_forks[stacked, 0], open_forks[stacked, 1]
            if end - start > limits[index - depth]:
                low, high = _fork_rule(splits, start, end, depth, age, rules, dice, scratch)
                end, cuts = _drop(splits, kept, end, low, high), cuts + (low < high)
        if not stacked or open_forks[stacked - 1, 0] < split:
            open_forks[stacked, 0], open_forks[stacked, 1] = split, start
            stacked += 1
    if rules.root:
        low, high = _root_rule(splits, end, age, rules, dice, scratch)
        end, cuts = _drop(splits, kept, end, low, high), cuts + (low < high)
    return splits[:end], kept[:end], cuts


@kernel
def advance(
    splits: Ints, age: int, until: int, rules: DriverRules, dice: Ints, allowance: int
) -> tuple[Ints, int]:
    """Grow and thin until a later age.

    Return the splits and what is left of the allowance. The allowance counts buds grown, and is
    below 0 if growth stopped early.
    """
    for cycle in range(age + 1, until + 1):
        litters, total = draw_litters(len(splits), rules, dice)
        allowance -= total
        if allowance < 0 or total > MAX_BUDS:
            return splits, -1
        splits = thin(sprout(splits, litters, total, cycle), cycle, rules, dice)[0]
    return splits, allowance
