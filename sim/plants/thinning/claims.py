"""What Hellström (2017) states, and what his program and published samples give, measured again.

A tree's histogram is its count of vertices at each depth from the root. The names of the drivers,
such as growto, are the author's; a driver's root rule says when the trunk loses a limb. The last
two claims are statements of the paper that do not hold, and their notes say why.

A mean of ours over N trees may differ from his over n by four standard errors of the difference,
s.d. × √(1/n + 1/N), with his s.d. and the N of the quick check.
"""

import math
from functools import partial

import numpy as np

from ...core.claims import EXACTLY, Claim, Criterion, within
from ...core.declarations.parameters import Values, complete_values
from ...numerics.arrays import Ints
from .branch import histogram
from .cycle import advance, first_bud, seed_dice
from .model import PARAMETERS
from .rules import rules_of
from .samples.sampling import TreeGrower

_QUICK, _FULL = 80, 1000  # trees
_RANDOM = [0.2, 0.6, 0.2]  # the chances that a bud leaves 1, 2 or 3 new ones
_POISSON = {"driver": "growto_poisson"}
_NO_LIMIT = 2**62  # on the buds grown
# At age 100: the words, the settings, the depth counted, and his trees, mean and s.d.
_SAMPLES = (
    ("Poisson root rule", _POISSON, 99, 1000, 6475.6, 2042.7),
    ("ngrowto, q = 0", {"driver": "ngrowto"}, 100, 200, 13245.1, 4022.8),
    ("ngrowto, q = 2", {"driver": "ngrowto", "q": 2}, 100, 200, 12827.8, 3948.6),
    (
        "ngrowto, random μ, q = 1",
        {"driver": "ngrowto", "q": 1, "offspring": _RANDOM},
        *(100, 200, 13745.7, 4581.5),
    ),
)
_UNNAMED_RULE = " His file does not name its root rule; we took the one that fits."
_AT_MOST = Criterion("at most that", lambda measured, published: measured <= published)


def _histograms(count: int, **settings: object) -> Ints:
    """Grow `count` trees to age 100, and return their histograms, a row each.

    A tree that outgrows memory is left out.
    """
    rules = rules_of(complete_values(PARAMETERS, {"cycles": 100, **settings}))
    trees = map(TreeGrower(((0, rules),), 100, seed=1, start=first_bud()).grow_tree, range(count))
    return np.array([histogram(tree[0], 100) for tree in trees if tree])


def _mean_count(settings: Values, depth: int, full: bool) -> float:
    """Return the mean number of vertices at this depth, over a sample of trees of age 100."""
    return float(_histograms(_FULL if full else _QUICK, **settings)[:, depth].mean())


def _mean_trunk(full: bool) -> float:
    """Return the mean number of levels up to the first fork, itself included, at age 100."""
    # A few very long trunks make this mean a noisy one.
    return float((_histograms(_FULL if full else 300, driver="growto") == 1).sum(axis=1).mean())


def _one_histogram(cycles: int, seed: int = 1, **settings: object) -> Ints:
    """Grow one tree from one bud, seeded as the author's program is, and return its histogram."""
    rules = rules_of(complete_values(PARAMETERS, {"cycles": cycles, **settings}))
    splits, _ = advance(first_bud(), 0, cycles, rules, seed_dice(seed), _NO_LIMIT)
    return histogram(splits, cycles)


CLAIMS = (
    *(
        Claim(
            f"{words}: mean count at depth {depth}, at age 100",
            "The author's published samples",
            mean,
            partial(_mean_count, settings, depth),
            within(round(4 * spread * math.sqrt(1 / trees + 1 / _QUICK))),
            f"α = 3, d = 2, p = 0.1. His mean is over {trees} trees, ours over {_QUICK} "
            f"({_FULL:,} in the full check)." + _UNNAMED_RULE * (settings == _POISSON),
            kind="fitted" if settings == _POISSON else "predicted",
        )
        for words, settings, depth, trees, mean, spread in _SAMPLES
    ),
    Claim(
        "Deterministic thinning: the histogram after five cycles",
        "Output of repeatcycles, Sec. 6",
        [1, 2, 2, 3, 5, 10],
        lambda full: _one_histogram(driver="repeatcycles", alpha=2, d=1, cycles=5),
        EXACTLY,
        "μ = 2, α = 2, d = 1, height 0.",
    ),
    Claim(
        "Random growth and thinning: the histogram of seed 72271 at age 10",
        "Output of rgrowto, Sec. 6",
        [1, 2, 2, 2, 3, 6, 13, 27, 55, 101, 201],
        lambda full: _one_histogram(seed=72271, driver="rgrowto", offspring=_RANDOM, cycles=10),
        EXACTLY,
        "Balga was given Tcl's generator and the original's order of draws, so that a seed grows "
        "the same tree.",
        kind="fitted",
    ),
    Claim(
        "Under the plain root rule a tree of age 100 forks, on average, within four levels",
        "Sec. 4.2",
        4,
        _mean_trunk,
        _AT_MOST,
        "The mean number of levels up to the first fork, itself included; α = 3, d = 2, p = 0.1. "
        "Of 1,000 trees, 80 % fork within four levels and the median is 3, but a few long trunks "
        "raise the mean to 4.4 ± 0.15. If the root is level 0, the statement holds.",
    ),
    Claim(
        "A branch has at most as many buds as its limit",
        "Sec. 6",
        432,
        lambda full: _one_histogram(driver="repeatcycles", mu=3, cycles=12)[-1],
        _AT_MOST,
        "repeatcycles with μ = 3, α = 3, d = 2 and 12 cycles. A fork makes one cut a cycle, which "
        "need not be enough. The author's program also gives 873.",
    ),
)
