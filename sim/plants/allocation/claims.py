"""What Bui and Leoncini derive and report, held against the branch-by-branch dynamics.

The equations are exact, so they are tested exactly, or to rounding. `full` asks for the larger,
slower check, and `values` are changes to a preset's parameters.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...core.claims import EXACTLY, NOT_STATED, Claim, above, expecting, within
from ...core.experiment import Event, Experiment
from ...files.experiment_file import preset
from ...running.result import grow
from . import theory
from .plant import Allocation

_FIG8 = theory.MapWindow.of(preset("allocation").view)
_ROUNDING = within(1e-6)
_RICH = 1e6  # a production at which every tip always makes the most children
_ORDER_NOTE = (
    "Sec. 3 lists maintenance before thickening. We charge it on the thickened volume, because "
    "only that order meets Eqs. 10 to 14 and keeps the tree of Fig. 9 alive."
)
_TWIGS_NOTE = (
    "The paper gives neither the most children nor the place of the twigs. We take 3, and put all "
    "the twigs on one tip because that gives its outcome."
)
_ONE_CASE = "The paper finds that reward does better only for the one case of its Fig. 9. "
_SUM_NOTE = (
    "At α = 1 a limb's need and its contribution are both nearly in proportion to its tips, so "
    "it is mostly r1 + r2 that counts: a large sum starves small limbs. The paper's two "
    "strategies have the sums 1.3 and 3."
)


def _generations(count: int, **values: object) -> Iterator[Allocation]:
    """Yield a symmetric tree after each generation, until it dies or reaches the branch limit."""
    plant = Allocation(preset("allocation", "eternal").with_parameters(**values).parameters, 1)
    for _ in range(count):
        plant.grow()
        if plant.stopped:
            return
        plant.memo.clear()
        yield plant


def _bills(levels: int, **values: object) -> list[tuple[int, float]]:
    """For fully branched trees of height 0, 1, ...: the number of tips, and the sum of bills.

    A bill is the sugar that a branch pays in a generation for maintenance and new wood.
    """
    ledgers = (plant.ledger() for plant in _generations(levels, p0=_RICH, **values))
    return [(int(ledger.tips[0]), float(ledger.bill.sum())) for ledger in ledgers if ledger]


def _balances(p0: float, levels: int, **values: object) -> list[float]:
    """Production less maintenance, for fully branched trees of height 0, 1, ..."""
    return [p0 * tips - paid for tips, paid in _bills(levels, Cv=0, **values)]


def _eq3_gap(full: bool) -> float:
    """The largest error of Eq. 3 on uneven trees, before any loss has left wood too thick."""
    experiment = preset("allocation", "open").with_parameters(Cv=0, noise=0.2)
    p, gaps = experiment.parameters, []
    for seed in range(50 if full else 10):
        plant = Allocation(p, seed)
        while not plant.died and plant.generation < 12:
            plant.grow()
            plant.memo.clear()
            if (ledger := plant.ledger()) and plant.before:
                heights = plant.before.height[ledger.children == 0]
                predicted = (p["p0"] - (heights + 1) * p["m0"]).sum()
                gaps.append(abs(p["p0"] * ledger.tips[0] - ledger.bill.sum() - predicted))
    return float(max(gaps))


def _best_heights(full: bool) -> list[int]:
    return [int(np.argmax(_balances(420, 10, m0=50, Nmax=most))) for most in (2, 3, 4)]


def _eq7_gap(full: bool) -> float:
    """The largest error per tip of Eq. 7 on fully branched trees."""
    gaps = []
    for alpha in (0.3, 0.5, 0.9):
        for most in (2, 3, 5):
            p = {"p0": 400, "m0": 50, "alpha": alpha, "Nmax": most}
            measured = np.array(_balances(400, 7, m0=50, alpha=alpha, Nmax=most))
            heights = np.arange(len(measured))
            gaps.append(np.abs(measured / most**heights - theory.balance_per_tip(heights, p)).max())
    return float(max(gaps))


def _limiting_upkeep(full: bool) -> float:
    """The maintenance per tip, in m0, extrapolated from the last three heights (Aitken)."""
    a, b, c = [paid / tips for tips, paid in _bills(9, m0=1, Cv=0, alpha=0.5, Nmax=3)][-3:]
    return c - (c - b) ** 2 / (c - 2 * b + a)


def _thickening(full: bool) -> list[float]:
    """What fully branched trees of heights 1 to 5 pay for new wood."""
    return [paid for _, paid in _bills(6, m0=0)[1:]]


def _who_keeps_growing(full: bool) -> str:
    """Whether the tree reaches the branch limit with waiting, and without, in words."""
    tree = preset("allocation", "patient").with_parameters(
        generations=300, max_branches=200_000 if full else 30_000
    )
    waiting, eager = (
        "branch limit" in grow(tree.with_parameters(patient=patient)).notice()
        for patient in (True, False)
    )
    return "both" if waiting and eager else "only if it waits" if waiting else "not if it waits"


def _added_wait(full: bool) -> float:
    """The generations that each level adds to a patient tree's wait before it branches."""
    values = {"p0": 400, "m0": 100, "Cv": 200, "alpha": 0, "Nmax": 2, "max_branches": 20_000}
    spurts = [plant.generation for plant in _generations(200, patient=True, **values) if plant.born]
    waits = np.diff(spurts)[3:]  # the first of all leads from height 1 to 2
    return float(np.polyfit(np.arange(len(waits)), waits, 1)[0])


def _steady_share(leftover: str, full: bool) -> float:
    """The share of random trees whose births match `theory.steady_growth` at every level."""
    rng, matches = np.random.default_rng(0), []
    for _ in range(300 if full else 60):
        values = {
            "p0": rng.uniform(200, 700),
            "m0": rng.uniform(5, 80),
            "C": rng.uniform(60, 200),
            "alpha": rng.uniform(0.2, 1),
            "Nmax": int(rng.integers(2, 7)),
            "leftover": leftover,
        }
        children = theory.steady_growth(values, 12)[0]
        predicted = np.cumprod(children)
        levels = int((np.cumsum(predicted) < 20_000).sum())
        # One generation more shows that the tree stops where the equations say so.
        ends = levels == len(children) < 12
        grown = [plant.born for plant in _generations(levels + ends, Cv=0, **values)]
        matches.append(grown[:levels] == predicted[:levels].tolist() and not any(grown[levels:]))
    return float(np.mean(matches))


def _fig6_children(full: bool) -> int:
    """The children that each tip makes in the sixth generation of the tree of Fig. 6."""
    values = {"p0": 1000, "m0": 200, "C": 100, "Cv": 0, "alpha": 0.5, "Nmax": 9}
    born = [plant.born for plant in _generations(6, leftover="discarded", **values)]
    return born[-1] // born[-2]


def _corners(full: bool) -> list[str]:
    """The periods at the top left, in the widest band between, and at the bottom right."""
    rhythm_map = theory.period_map(_FIG8, 200)
    ends = rhythm_map.cells[-1, 0], rhythm_map.cells[0, -1]
    between = np.bincount(rhythm_map.cells[~np.isin(rhythm_map.cells, ends)]).argmax()
    return ["-".join(map(str, rhythm_map.periods[cell])) for cell in (ends[0], between, ends[1])]


def _ordered_share(full: bool) -> float:
    """The share of the edges between bands at which the mean period rises with a0."""
    rhythm_map = theory.period_map(_FIG8, 200)
    means = np.array([np.mean(period) if period else math.nan for period in rhythm_map.periods])[
        rhythm_map.cells
    ]
    steps = np.diff(means, axis=1)
    return float((steps > 0).sum() / (np.abs(steps) > 0).sum())


def _period_count(full: bool) -> int:
    return sum(map(bool, theory.period_map(_FIG8, 1000 if full else 200).periods))


def _lives(experiment: Experiment, full: bool, **values: object) -> bool:
    """Whether the tree still has a branch after 300 generations, or 5,000 if `full`."""
    plant = grow(experiment.with_parameters(generations=5000 if full else 300, **values))
    return plant.measures(experiment.view)["branches"] > 0


def _fate(name: str, full: bool, **values: object) -> str:
    return "lives" if _lives(preset("allocation", name), full, **values) else "dies"


def _stops_growing(full: bool) -> bool:
    sizes = [len(plant.branches) for plant in _generations(5000 if full else 300)]
    return len(sizes) > 20 and all(a == b for a, b in pairwise(sizes[10:]))


def _contrast_share(full: bool) -> float:
    """The share of trials in which the rewarding tree lives and the altruist dies.

    Each trial adds one twig to each of three tips chosen at random.
    """
    eternal = preset("allocation", "eternal")
    plant, rng = grow(replace(eternal, step=10)), np.random.default_rng(0)
    assert isinstance(plant, Allocation)
    tips, contrasts = np.flatnonzero(plant.branches.height == plant.tallest), []
    for _ in range(50 if full else 10):
        addresses = [plant.address(int(tip)) for tip in rng.choice(tips, 3, replace=False)]
        events = tuple(Event(10, "twigs", {"branch": address, "count": 1}) for address in addresses)
        twigged = replace(eternal, events=events)
        contrasts.append(_lives(twigged, False, r1=0.3) and not _lives(twigged, False, r1=2))
    return float(np.mean(contrasts))


_FIG9 = preset("allocation", "eternal").parameters

CLAIMS = (
    Claim(
        "A tip at height h adds p0 − (h + 1) m0 to the balance: largest error",
        "Eq. 3",
        0,
        _eq3_gap,
        _ROUNDING,
        "The bills that the branches of noisy, uneven trees really pay, at α = 1, until the first "
        "limb dies. After that some wood is thicker than Leonardo's rule, which Eq. 3 assumes.",
    ),
    Claim(
        "The best height H0 at p0/m0 = 8.4, with 2, 3 and 4 children",
        "Eq. 4",
        [math.floor(8.4 - most / (most - 1)) for most in (2, 3, 4)],
        _best_heights,
        EXACTLY,
        "The height at which the bills of a fully branched tree leave most of its production.",
    ),
    Claim(
        "The balance of a fully branched tree for α < 1: largest error per tip",
        "Eqs. 5 to 7",
        0,
        _eq7_gap,
        _ROUNDING,
        "Against the bills paid, for three exponents, three numbers of children and seven heights.",
    ),
    Claim(
        "The critical p0/m0 for α = 0.5 and 3 children",
        "Eq. 8",
        3**0.5 / (3**0.5 - 1),
        _limiting_upkeep,
        _ROUNDING,
        "The maintenance that a growing tree pays per tip, extrapolated to infinite height. The "
        "bound is static: a real run also pays for twigs and wood, and needs more.",
    ),
    Claim(
        "The cost of thickening at heights 1 to 5, with 3 children and Cv = 10",
        "Eq. 9",
        [round(theory.thickening_cost(height, _FIG9)) for height in range(1, 6)],
        _thickening,
        EXACTLY,
        "The bills of a fully branched tree that pays no maintenance.",
    ),
    Claim(
        "Above the critical ratio, with costly wood, only a tree that waits keeps growing",
        "Sec. 5",
        "only if it waits",
        _who_keeps_growing,
        EXACTLY,
        "Whether the tree of the preset patient reaches 30,000 branches (200,000 in full) within "
        "300 generations. The paper gives no rule for waiting; we made ours to this end.",
        kind="fitted",
    ),
    Claim(
        "Its wait grows in proportion to its height: generations added by each level",
        "Sec. 5, Eq. 9",
        1,
        _added_wait,
        within(0.2),
        "Eq. 9's cost over a tip's spare sugar gives 1 for the values used (α = 0, Cv = 200, 200 "
        "to spare), at heights 5 to 13. Our rule for waiting saves up just that cost. The time "
        "to a height is then quadratic, though the paper also calls the slowing exponential.",
        kind="fitted",
    ),
    Claim(
        "With leftover kept, the recurrence gives the children at every height: share of trees",
        "Eqs. 10 and 11",
        1,
        partial(_steady_share, "kept"),
        EXACTLY,
        "Random parameters with free wood, up to 20,000 branches. " + _ORDER_NOTE,
        kind="fitted",
    ),
    Claim(
        "With leftover thrown away, W gives the children at every height: share of trees",
        "Eqs. 12 to 14",
        1,
        partial(_steady_share, "discarded"),
        EXACTLY,
        "The same random parameters. " + _ORDER_NOTE,
        kind="fitted",
    ),
    Claim(
        "The tree of Fig. 6 settles on a fixed number of children",
        "Eq. 14, Fig. 6",
        6,
        _fig6_children,
        EXACTLY,
        "At a0 = 10, b0 = 2 and α = 0.5, the fixed point W = 1.69 of f0 gives 6 by Eq. 14. "
        + _ORDER_NOTE,
        kind="fitted",
    ),
    Claim(
        "The periods at the top left, in the widest band, and at the bottom right",
        "Fig. 8",
        ["3", "3-4", "4"],
        _corners,
        EXACTLY,
        "From Eqs. 10 and 11, for a0 from 3.8 to 4.3 and b0 from 0 to 0.2. We chose this window "
        "so that its corners are those of the caption.",
        kind="fitted",
    ),
    Claim(
        "Bands nearer the period (4) hold more 4s: share of band edges",
        "Fig. 8",
        "all",
        _ordered_share,
        above(0.95),
        "The edges at which the mean of the period rises with a0.",
    ),
    Claim(
        "The number of different periods",
        "Fig. 8",
        36,
        _period_count,
        EXACTLY,
        "Long periods lie in very thin bands, so the count depends on the window and the grid, "
        "and we know neither of the paper's. Ours has 200 cells a side, or 1,000 in full.",
    ),
    Claim(
        "Left alone, the tree of Fig. 9 stops growing and lives on",
        "Sec. 7",
        True,
        _stops_growing,
        EXACTLY,
        "The same number of branches from generation 11 to 300, or to 5,000 in full. "
        + _ORDER_NOTE,
        kind="fitted",
    ),
    Claim(
        "With three more twigs, the rewarding tree (r1 = 0.3, r2 = 1)",
        "Fig. 9",
        "lives",
        partial(_fate, "rewarding"),
        EXACTLY,
        _TWIGS_NOTE,
        kind="fitted",
    ),
    Claim(
        "With three more twigs, the altruist tree (r1 = 2, r2 = 1)",
        "Fig. 9",
        "dies",
        partial(_fate, "altruist"),
        EXACTLY,
        _TWIGS_NOTE,
        kind="fitted",
    ),
    Claim(
        "The same contrast with one twig on each of three tips: share of trials",
        "Fig. 9",
        NOT_STATED,
        _contrast_share,
        above(0.5),
        _ONE_CASE + "It does not say where the twigs were. Spread out, they kill neither tree.",
        kind="ours",
    ),
    Claim(
        "Beyond Fig. 9: a rewarding tree with large weights (r1 = 1, r2 = 2)",
        "after Sec. 7",
        NOT_STATED,
        partial(_fate, "rewarding", r1=1, r2=2),
        expecting("lives"),
        _ONE_CASE + "Here we exchange the altruist's weights. " + _SUM_NOTE,
        kind="ours",
    ),
    Claim(
        "Beyond Fig. 9: a mildly altruist tree (r1 = 1, r2 = 0.3)",
        "after Sec. 7",
        NOT_STATED,
        partial(_fate, "rewarding", r1=1, r2=0.3),
        expecting("dies"),
        _ONE_CASE + "Here we exchange the rewarding weights. " + _SUM_NOTE,
        kind="ours",
    ),
    Claim(
        "The same mild altruist, if need counts the whole subtree",
        "after Sec. 7",
        NOT_STATED,
        partial(_fate, "rewarding", r1=1, r2=0.3, need="subtree"),
        expecting("dies"),
        "This meaning of need is not the paper's. We tried it after our guess above had failed.",
        kind="ours",
    ),
)
