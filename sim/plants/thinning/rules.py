"""The drivers: which rules of growth and thinning each combines, in the form that kernels take.

A driver is one of the programs in Hellström's (2017) scripts, such as `growto`.
"""

import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.declarations.parameters import Values
from ...core.plant import frozen
from ...numerics.arrays import Floats
from .limits import MAX_AGE
from .model import DRAWING_DRIVERS
from .start import children_by_level

# How a crowded fork picks the limb to drop: in turn, by chance, or by how crowded each limb is.
UP1D, UP1R, UP1N = range(3)
# How the lowest fork, which has none below to do it, loses a limb.
NO_ROOT_RULE, PLAIN, POISSON, WEIGHTED = range(4)

# The fork rule, the root rule, and the root's index less the tree's age.
_DRIVERS = {
    "repeatcycles": (UP1D, NO_ROOT_RULE, -1),
    "growto": (UP1R, PLAIN, -1),
    "growto_poisson": (UP1R, POISSON, -1),
    "rgrowto": (UP1R, POISSON, -1),
    "ngrowto": (UP1N, WEIGHTED, 0),
    "branchgrowfig": (UP1N, WEIGHTED, 0),
}
_PROGRESSIONS = {
    "up1d": (UP1D, PLAIN, 1),
    "up1r": (UP1R, PLAIN, 1),
    "up1r_poisson": (UP1R, POISSON, 1),
}


class DriverRules(NamedTuple):
    """The rules and constants of growth and thinning, as kernels take them.

    A branch's index is the root's less its depth, and its limit is K = α (index + 1)^d.
    """

    fork: int  # UP1D, UP1R or UP1N
    root: int  # NO_ROOT_RULE, PLAIN, POISSON or WEIGHTED
    lead: int  # the root's index at age a is a + lead
    limits: Floats  # K by index
    mu: int  # new buds from each bud; 0 if that is drawn at random
    cumulative: Floats  # the chances of at most 1, 2, ... new buds, short of the certain one
    widest: int  # the most buds that a bud of this tree can ever have left
    d: float  # the exponent of the limit
    p: float  # the chance that a crowded fork drops nothing
    q: float  # how strongly UP1N and WEIGHTED prefer a crowded limb
    spare_root: float  # the chance that the POISSON or WEIGHTED root rule is not tried
    final: int  # the age aimed at
    first_age: int  # of the starting tree; up1d counts its turns from there
    seeded: bool  # up1d counts on from the seed, not from 0


def rules_of(parameters: Values, widest: int = 1) -> DriverRules:
    """Return the rules that the parameters choose.

    `widest` is the most new buds that a bud could leave under the tree's earlier rules.
    """
    driver, p = parameters["driver"], parameters["p"]
    fork, root, lead = _DRIVERS.get(driver) or _PROGRESSIONS[parameters["method"]]
    odds, start = chances(parameters), children_by_level(parameters["start"])
    reversed_gate = root == WEIGHTED and not parameters["root_reprieve"]
    return DriverRules(
        fork=fork,
        root=root,
        lead=lead + (parameters["height"] if driver == "repeatcycles" else 0),
        limits=_limits(parameters["alpha"], parameters["d"]),
        mu=0 if driver in DRAWING_DRIVERS else parameters["mu"],
        cumulative=frozen(np.cumsum(odds)[:-1]),
        widest=max(widest, len(odds), *(int(level.max()) for level in start)),
        d=parameters["d"],
        p=p,
        q=parameters["q"],
        spare_root=(1 - p) / 2 if reversed_gate else (1 + p) / 2,
        final=len(start) + parameters["cycles"],
        first_age=len(start),
        seeded=driver == "progression",
    )


def parameters_in_force(parameters: Values) -> Values:
    """The parameters that bear on what kind of tree this driver grows."""
    driver, rules = parameters["driver"], rules_of(parameters)
    used = {
        "method": driver == "progression",
        "height": driver == "repeatcycles",
        "p": rules.fork != UP1D,
        "q": rules.fork == UP1N,
        "root_reprieve": rules.root == WEIGHTED,
    }
    keys = ["driver", "alpha", "d", *(key for key in used if used[key])]
    values = {**{key: parameters[key] for key in keys}, "offspring": chances(parameters)}
    if start := children_by_level(parameters["start"]):
        values["start"] = f"tree {zlib.crc32(np.concatenate(start).tobytes()):08x}"
    return values


def chances(parameters: Values) -> list[float]:
    """The chances that a bud leaves 1, 2, ... new buds."""
    drawn = parameters["driver"] in DRAWING_DRIVERS and parameters["offspring"]
    return drawn or [0.0] * (parameters["mu"] - 1) + [1.0]


@lru_cache(16)
def _limits(alpha: float, d: float) -> Floats:
    """Return the bud limit K = α (index + 1)^d for every index."""
    # Bud counts often equal the limit, so this needs C's pow: numpy's may be off in the last bit.
    return frozen(np.array([alpha * age**d for age in range(1, 2 * MAX_AGE + 5)]))
