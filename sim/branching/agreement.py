"""How well simulated tallies[run, tally] agree with a process's exact theory.

A tally is the total count of a chosen set of letters, the process's types.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import chdtrc

from ..core.claims import Claim, above, within
from ..numerics.arrays import Floats
from .distribution import distribution
from .process import Process

# Chance alone fails each of these a few times in a thousand at most.
_Z_SCORE = within(4)  # for the worst of some dozens of estimates
_FIT = above(0.001)

_FEWEST = 10  # runs expected in a class of the χ² test


def simulation_claims(
    title: str, trial: Callable[[bool], tuple[Process, Floats]], means: str, law: str, note: str
) -> list[Claim]:
    """Build the claims that a simulated trial agrees with the theorems `means` and `law`.

    They are predictions: theory and trial share their probabilities, and nothing is tuned.

    `means` and `law` are the numbers, in the paper, of its theorems on the means and on the
    distribution. `trial(full)` returns a process and its simulated tallies; `full` asks for the
    larger trial.
    """
    note += " This tests the mathematics against simulated plants, not against real ones."
    return [
        Claim(
            f"{title}: simulated means are the exact ones (worst error, in standard errors)",
            f"Theorem {means}",
            0,
            lambda full: worst_mean(*trial(full)),
            _Z_SCORE,
            note,
            kind="predicted",
        ),
        Claim(
            f"{title}: so are the covariances (worst error, in standard errors)",
            f"Theorem {law}",
            0,
            lambda full: worst_covariance(*trial(full)),
            _Z_SCORE,
            f"{note} The paper only promises the variance; the recursion is ours.",
            kind="predicted",
        ),
        Claim(
            f"{title}: the simulated total has the exact distribution (p-value of χ²)",
            f"Theorem {law}",
            "fits",
            lambda full: chi_squared_p(*trial(full)),
            _FIT,
            note,
            kind="predicted",
        ),
    ]


def worst_mean(process: Process, tallies: Floats) -> float:
    """The largest error of a mean, in standard errors."""
    return _worst(tallies, process.means[-1])


def worst_covariance(process: Process, tallies: Floats) -> float:
    """The largest error of a covariance, in standard errors."""
    offsets, (i, j) = tallies - process.means[-1], np.triu_indices(tallies.shape[1])
    return _worst(offsets[:, i] * offsets[:, j], process.tally_covariance()[i, j])


def chi_squared_p(process: Process, tallies: Floats, tally: int = -1) -> float:
    """The p-value of Pearson's χ² for one tally, over the bars of its chart.

    Bars that expect few runs are pooled. The result is NaN if the distribution cannot be computed.
    """
    if (law := distribution(process, tally)) is None:
        return math.nan
    edges, runs = law.edges(), len(tallies)
    expected, observed = (
        runs * law.bar_probabilities(edges),
        np.histogram(tallies[:, tally], edges)[0],
    )
    large = expected >= _FEWEST
    expected, observed = (
        np.r_[bars[large], runs - bars[large].sum()] for bars in (expected, observed)
    )
    statistic = ((observed - expected) ** 2 / np.maximum(expected, 1e-9)).sum()
    return float(chdtrc(max(np.count_nonzero(expected > 1e-6) - 1, 1), statistic))


def _worst(values: Floats, exact: Floats) -> float:
    """The largest gap between a column's mean and its exact value, in standard errors."""
    errors = values.std(axis=0, ddof=1) / math.sqrt(len(values))
    return float((np.abs(values.mean(axis=0) - exact) / np.maximum(errors, 1e-9)).max())
