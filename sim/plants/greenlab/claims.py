"""What Loi and Cournède (2008) state, checked by methods that the model itself does not use."""

from functools import cache, partial

import numpy as np
from scipy.linalg import expm

from ...branching.agreement import simulation_claims
from ...branching.process import Process
from ...core.claims import EXACTLY, Claim, within
from ...files.experiment_file import preset
from ...numerics.arrays import Floats
from ...running.result import simulate
from .cohort import Cohort
from .theory import Laws

_CYCLES = 10
_NAMES = {"coffee": "Coffee", "maize": "Maize", "tree4": "Four-age tree"}


def _laws(name: str) -> Laws:
    return Laws(preset("greenlab", name).parameters)


def _exact(laws: Laws) -> Process:
    """The branching process after _CYCLES cycles."""
    process, cycle = laws.seedling(), laws.build_cycle()
    for _ in range(_CYCLES):
        process = process.then(cycle)
    return process


@cache
def _trial(name: str, full: bool) -> tuple[Process, Floats]:
    """The theory, and the tallies of plants grown bud by bud."""
    laws, rng, batches = _laws(name), np.random.default_rng(1), []
    for _ in range(20 if full else 1):
        cohort = Cohort.sow(5000, rng)
        for _ in range(_CYCLES):
            cohort = cohort.grow(laws)
        batches.append(cohort.counts(laws.ages))
    counts = np.concatenate(batches)
    return _exact(laws), np.column_stack([counts, counts.sum(axis=1)])


def _printed_ratios(laws: Laws, k: int, first: int, age: int) -> Floats | None:
    """Theorem 4.2's ratios as printed, for each next age; None where they are 0/0.

    They are the probabilities of each next age for a bud of physiological age `age`, on an axis
    that is `k` cycles old and began at the physiological age `first`.
    """
    a, unit = laws.generator()[:-1, :-1], np.eye(laws.ages)
    g = [np.diag(np.arange(laws.ages) < n).astype(float) for n in range(laws.ages + 1)]
    before, step = expm(a * (k - 1)), expm(a)
    leading = g[first + 1] @ before
    earlier = (g[first + 1] if age == first + 1 else unit) @ before @ g[age]
    given = (unit[first] @ (leading - earlier) @ g[age + 1]).sum()
    if given < 1e-12:
        return None
    ratios = np.zeros(laws.ages)
    ratios[age] = (unit[first] @ (leading - earlier) @ step @ g[age + 1]).sum()
    for to in range(age + 1, laws.ages):
        moved = (leading @ g[age + 1] - earlier) @ step @ (g[to + 1] - g[to])
        ratios[to] = (unit[first] @ moved).sum()
    return ratios / given


@cache
def _printed_rows() -> dict[tuple[int, int, int], Floats]:
    """The printed ratios of Theorem 4.2 for the four-age tree, by the bud's three indices."""
    laws = _laws("tree4")
    buds = [(k, i, j) for k in range(1, _CYCLES + 1) for i in range(4) for j in range(i, 4)]
    return {bud: row for bud in buds if (row := _printed_ratios(laws, *bud)) is not None}


def _theorem_4_2(full: bool) -> float:
    """The largest difference between the printed probabilities of ageing and ours."""
    ours = _laws("tree4").differentiation[:, :-1]
    return max(np.abs(row - ours[age]).max() for (_, _, age), row in _printed_rows().items())


def _theorem_4_5(full: bool) -> float:
    """The largest relative gap between our means and the paper's recursion on three indices."""
    laws = _laws("tree4")
    ages, growing = laws.ages, laws.survival * laws.activity
    means = np.zeros((_CYCLES + 1, ages, ages, ages))  # [k, first age, age, metamer's age]
    for _ in range(_CYCLES):
        aged = means.copy()  # a bud with k = 0 keeps its age
        for (k, first, age), row in _printed_rows().items():
            aged[k, first, age] = row @ means[k, first]
        unit = np.eye(ages)
        for (bearer, age), chances in laws.laterals.items():
            unit[bearer] += (chances @ np.arange(len(chances))) * aged[0, age, age]
        means[:-1] = laws.survival[:, None] * aged[1:] + growing[:, None] * unit
    return float(np.abs(means[0, 0, 0] / _exact(laws).means[-1, :-1] - 1).max())


def _figure_1(full: bool) -> list[int]:
    return simulate(preset("greenlab", "fig1"), until=3).measures["metamers"]


_GROWN = (
    f"5,000 plants (100,000 in full) of {_CYCLES} cycles, grown bud by bud with exponential "
    "clocks. The paper gives no values for any plant; these are ours."
)

CLAIMS = (
    Claim(
        "Metamers by age after three cycles of the deterministic example",
        "Fig. 1",
        [2, 3, 2],
        _figure_1,
        EXACTLY,
        "The counts follow from the figure's caption. It needs fixed durations, which are our "
        "addition, set to the figure's stays of 2 cycles and 1: no rates of ageing give it.",
        kind="fitted",
    ),
    Claim(
        "The printed probabilities of ageing equal the rows of exp(A) (largest difference)",
        "Theorem 4.2",
        0,
        _theorem_4_2,
        within(1e-10),
        "For every bud of the four-age tree that can occur in ten cycles. So the age of the axis "
        "and its first physiological age make no difference.",
    ),
    Claim(
        "The recursion for the means gives our exact means (largest relative difference)",
        "Theorem 4.5",
        0,
        _theorem_4_5,
        within(1e-10),
        "Iterated on the paper's buds with all three indices and the printed Theorem 4.2.",
    ),
    *(
        claim
        for name, title in _NAMES.items()
        for claim in simulation_claims(title, partial(_trial, name), "4.5", "4.4", _GROWN)
    ),
)
