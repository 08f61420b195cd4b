"""One generation, branch by branch (Bui and Leoncini, Sec. 3). Nothing is changed in place.

The tips make sugar, which is sent down to the trunk (the flux down) and then shared out again at
each fork (the flux up). Each branch pays its bill from its share, or dies.

Indices in the kernels are unsigned, which spares numba its test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ...core.declarations.parameters import Values
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel
from .branches import Branches, Columns, blank_branches, child_name

SLACK = 1e-9  # of sugar: a tree that can just pay must not die of rounding
DIED = -1  # in place of a number of children
_TABLED = 1024  # powers are slow, so maintenance is looked up for volumes below this


class Economy(NamedTuple):
    """The parameters that the kernels need, under the paper's symbols."""

    p0: float  # the sugar that a tip makes
    m0: float  # the maintenance of a branch of volume 1
    Cv: float  # the cost of a unit of new wood
    alpha: float  # maintenance grows as this power of volume
    C: float  # the cost of a child
    Nmax: int  # the most children of a tip
    r1: float  # the power of need in a branch's weight
    r2: float  # the power of contribution
    noise: float  # the share that a fork hands out by chance
    stored: float  # the share of its rest that an inner branch keeps
    held: float  # the share that a branch keeps back on the way down
    patient: bool  # a tip waits until it can pay for Nmax children and their wood
    subtree_need: bool  # need includes the bills of all that a branch carries


class Ledger(NamedTuple):
    """The budget of each branch that entered a generation."""

    tips: Ints  # that it carried
    children: Ints
    volume: Ints  # after thickening
    contribution: Floats  # sent down
    held: Floats  # kept back on the way down
    bill: Floats  # maintenance and new wood
    need: Floats  # its bill, or with `subtree_need` that of its whole subtree
    income: Floats  # received on the way up
    rest: Floats  # of the income and what was held, after the bill
    sprouts: Ints  # children made, or DIED
    survivors: int  # in the whole tree, as are the births
    births: int


def compute_ledger(branches: Branches, p: Values, seed: int, generation: int) -> Ledger:
    """Compute a generation's ledger: send the sugar down to the trunk, and share it back up."""
    numbers = {key: p[key] for key in Economy._fields if key in p}
    economy = Economy(**numbers, subtree_need=p["need"] == "subtree")
    return _compute_ledger(branches.columns(), economy, child_name(seed, generation))


def next_generation(branches: Branches, ledger: Ledger, p: Values, generation: int) -> Branches:
    """The survivors, in their order, then the newborns."""
    new = blank_branches(ledger.survivors + ledger.births)
    keep_leftover = p["leftover"] == "kept"
    _fill_generation(
        new.columns(), branches.columns(), ledger, p["C"], keep_leftover, p["stored"], generation
    )
    return new


@kernel
def _compute_ledger(branches: Columns, economy: Economy, salt: int) -> Ledger:
    """The kernel of `compute_ledger`; see `reference.SharingRules.live_one_generation`.

    `salt` gives each generation new random numbers.
    """
    parent = branches.parent
    maintenance = np.empty(min(len(parent) // 64 + 2, _TABLED))  # by volume
    for volume in range(len(maintenance)):
        maintenance[volume] = economy.m0 * float(volume) ** economy.alpha
    sent = _flux_down(branches, economy, maintenance)
    shares = _shares(branches, sent, economy, maintenance, salt)
    return _flux_up(branches, sent, shares, economy)


class _FluxDown(NamedTuple):
    """The columns of the ledger that are known after the flux down."""

    tips: Ints
    children: Ints
    volume: Ints
    contribution: Floats
    held: Floats
    bill: Floats
    need: Floats


@register_jitable(error_model="numpy")
def _flux_down(branches: Columns, economy: Economy, maintenance: Floats) -> _FluxDown:
    """Sum sugar and tips from the tips to the trunk, and work out each branch's bill.

    The bill is Cv (V' - V) + m0 V'^α; see `reference.SharingRules.flux_down`.
    """
    parent, volume, reserve = branches.parent, branches.volume, branches.reserve
    n, tabled = len(parent), len(maintenance)
    tips, children, thickened = np.zeros(n, np.int32), np.zeros(n, np.int32), np.empty(n, np.int32)
    contribution, held, bill = np.zeros(n), np.empty(n), np.empty(n)
    for back in range(n):
        i = np.uint32(n - 1 - back)
        sugar = contribution[i] + (reserve[i] + economy.p0 * (children[i] == 0))
        held[i] = economy.held * sugar if i else 0.0
        sugar -= held[i]
        carried = max(tips[i], 1)
        v = np.uint32(max(volume[i], carried))  # Leonardo's rule; wood never shrinks
        upkeep = maintenance[v] if v < tabled else economy.m0 * float(v) ** economy.alpha
        contribution[i], tips[i], thickened[i] = sugar, carried, v
        bill[i] = economy.Cv * (thickened[i] - volume[i]) + upkeep
        if i:
            below = np.uint32(parent[i])
            contribution[below] += sugar
            tips[below] += carried
            children[below] += 1
    need = bill
    if economy.subtree_need:
        need = bill.copy()
        for i in range(n - 1, 0, -1):
            need[parent[i]] += need[i]
    return _FluxDown(tips, children, thickened, contribution, held, bill, need)


@register_jitable(error_model="numpy")
def _shares(
    branches: Columns, sent: _FluxDown, economy: Economy, maintenance: Floats, salt: int
) -> Floats:
    """Each branch's share of what its parent hands out; see `reference.SharingRules.shares`.

    It is (1 - ν) w / Σw + ν lot / Σlot, where the weight w is need^r1 contribution^r2.
    ν is the noise, a lot is a random number, and the sums are over siblings.
    """
    parent, name, children = branches.parent, branches.name, sent.children
    volume, need, contribution = sent.volume, sent.need, sent.contribution
    r1, r2, noise = economy.r1, economy.r2, economy.noise
    n, tabled = len(parent), len(maintenance)

    # An only child gets everything. Those with siblings are rivals, and are weighed.
    share, rivals, count = np.empty(n), np.empty(n, np.uint32), np.uint32(0)
    for i in range(np.uint32(1), np.uint32(n)):
        share[i] = 1.0
        rivals[count] = i
        count += np.uint32(children[np.uint32(parent[i])] > 1)
    maintenance_weight = np.empty(tabled)
    for v in range(tabled):
        maintenance_weight[v] = maintenance[v] ** r1

    weight, lot = np.empty(count), np.empty(count)  # by rival
    weight_sum, lot_sum = np.empty(n), np.empty(n)  # by fork
    for k in range(count):
        i = rivals[k]
        fork, v = np.uint32(parent[i]), np.uint32(volume[i])
        weight_sum[fork] = lot_sum[fork] = 0.0
        needs_only_maintenance = v < tabled and need[i] == maintenance[v]
        weight[k] = maintenance_weight[v] if needs_only_maintenance else need[i] ** r1
    for k in range(count):
        i = rivals[k]
        fork = np.uint32(parent[i])
        weight[k] *= contribution[i] if r2 == 1 else contribution[i] ** r2
        lot[k] = child_name(int(name[i]), salt) + 0.5
        weight_sum[fork] += weight[k]
        lot_sum[fork] += lot[k]
    for k in range(count):
        i = rivals[k]
        fork = np.uint32(parent[i])
        earned = weight[k] / weight_sum[fork] if weight_sum[fork] > 0 else 1 / children[fork]
        share[i] = (1 - noise) * earned + noise * lot[k] / lot_sum[fork]
    return share


@register_jitable(error_model="numpy")
def _flux_up(branches: Columns, sent: _FluxDown, share: Floats, economy: Economy) -> Ledger:
    """Share the sugar from the trunk to the tips; see `reference.SharingRules.flux_up`.

    A branch pays its bill or dies, and a tip makes min(Nmax, ⌊rest / C⌋) children.
    """
    tips, children, volume, contribution, held, bill, need = sent
    parent, most, passed_on = branches.parent, economy.Nmax, 1 - economy.stored
    n, survivors, births = len(parent), 0, 0
    income, rest, sprouts = np.empty(n), np.empty(n), np.empty(n, np.int32)
    for i in range(np.uint32(n)):
        received, attached = contribution[0], True
        if i:
            below = np.uint32(parent[i])
            received, attached = share[i] * (passed_on * rest[below]), sprouts[below] != DIED
        alive = attached & (received + held[i] >= bill[i] - SLACK)
        left = max(received + held[i] - bill[i], 0.0)
        affordable = int(min((left + SLACK) / economy.C, float(most)))
        if economy.patient:
            wood = economy.Cv * (most - 1) * (branches.height[i] + 1)
            affordable = most * (left + SLACK >= most * economy.C + wood)
        sprouted = affordable * ((children[i] == 0) & alive)
        income[i], rest[i], sprouts[i] = received, left, sprouted if alive else DIED
        survivors += alive
        births += sprouted
    return Ledger(
        tips, children, volume, contribution, held, bill, need, income, rest, sprouts,
        survivors, births,
    )  # fmt: skip


@kernel
def _fill_generation(
    new: Columns,
    old: Columns,
    ledger: Ledger,
    C: float,
    keep_leftover: bool,
    stored: float,
    generation: int,
) -> None:
    """Fill `new` with the surviving branches, and then their newborn children.

    A tip's reserve is rest - C × children if `keep_leftover`, or else 0. An inner branch's is the
    share `stored` of its rest. A newborn's volume is 1.
    """
    moved = np.empty(len(old.parent), np.int32)  # the new index of each old branch
    at, young, stride = np.uint64(0), np.uint64(ledger.survivors), np.uint64(1)
    for i in range(np.uint32(len(old.parent))):
        sprouted = ledger.sprouts[i]
        if sprouted == DIED:
            continue
        moved[i] = at
        new.parent[at] = moved[np.uint32(old.parent[i])] if i else -1
        new.place[at], new.brood[at], new.height[at] = old.place[i], old.brood[i], old.height[i]
        new.born[at], new.volume[at], new.row[at] = old.born[i], ledger.volume[i], i
        new.name[at] = old.name[i]
        leftover = max(ledger.rest[i] - sprouted * C, 0.0)
        new.reserve[at] = leftover * (stored if ledger.children[i] else 1.0 * keep_leftover)
        for place in range(sprouted):
            new.parent[young], new.place[young], new.brood[young] = at, place, sprouted
            new.height[young], new.born[young] = old.height[i] + 1, generation
            new.volume[young], new.row[young] = 1, -1
            new.name[young] = child_name(old.name[i], place)
            young += stride
        at += stride
