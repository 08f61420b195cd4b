"""What Bui and Leoncini derive for fully branched and for symmetric trees (Eqs. 3 to 14).

A tip makes p0 sugar in a generation, a branch of volume V needs m0 V^α for maintenance (upkeep),
and a child costs C. In a fully branched tree, every fork has `most` (Nmax) children. In steady
growth, each generation adds a level, and a period is a list of numbers of children that repeats
from level to level.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.declarations.parameters import Values
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel
from .dynamics import SLACK

STOPS = (0,)  # the period of a tree whose steady growth ends
_NARROWEST = 1e-4  # side of a map
_SETTLING_LEVELS, _TAIL_LEVELS = 200, 60  # passed over, and then searched for a period


def upkeep_per_tip(heights: ArrayLike, alpha: float, most: int) -> Floats:
    """The maintenance of a fully branched tree, in m0 a tip (Eqs. 2 and 6)."""
    levels = np.asarray(heights, float) + 1
    decay = (1 - alpha) * math.log(most)
    return np.expm1(-decay * levels) / math.expm1(-decay) if decay else levels


def balance_per_tip(heights: ArrayLike, p: Values) -> Floats:
    """A fully branched tree's production less maintenance, per tip (Eqs. 3 and 7)."""
    return p["p0"] - p["m0"] * upkeep_per_tip(heights, p["alpha"], p["Nmax"])


def critical_ratio(alpha: float, most: int) -> float:
    """The least p0/m0 at which a tree of any height can pay its maintenance (Eq. 8)."""
    decay = (1 - alpha) * math.log(most)
    return -1 / math.expm1(-decay) if decay else math.inf


def best_height(p: Values) -> float:
    """Where a fully branched tree's balance peaks, the higher of a tie; infinite if nowhere.

    A further level pays while p0/m0 >= upkeep + N^α/(N - 1), which for α = 1 is Eq. 4.
    """
    most, alpha = p["Nmax"], p["alpha"]
    if most == 1 or p["p0"] == 0:
        return 0
    ratio, critical = p["p0"] / p["m0"] if p["m0"] else math.inf, critical_ratio(alpha, most)
    if ratio >= critical:
        return math.inf
    if critical == math.inf:
        return max(math.floor(ratio - most / (most - 1) + SLACK), 0)
    # With q = N^(α-1), level H pays while (N - 1)(1 - ratio/critical) <= q^H (N q - 1).
    gain = (most**alpha - 1) / ((most - 1) * (1 - ratio / critical))
    return math.floor(math.log(max(gain, 1)) / ((1 - alpha) * math.log(most)) + SLACK)


def thickening_cost(height: int, p: Values) -> float:
    """What a fully branched tree pays for wood when it has just reached this height (Eq. 9)."""
    return p["Nmax"] ** height * p["Cv"] * (1 - 1 / p["Nmax"]) * height


def steady_growth(p: Values, levels: int) -> tuple[list[int], list[float]]:
    """By height: each branch's children u, and the upkeep W per tip, in m0, before it has them.

    For a symmetric tree with free wood (Eqs. 10 to 14), worked per tip so that nothing
    overflows. The sequence ends where the tree stops growing steadily.
    """
    children, upkeeps, reserve = [], [1.0], 0.0
    for _ in range(levels):
        spare = p["p0"] - p["m0"] * upkeeps[-1] + reserve
        u = min(p["Nmax"], math.floor((spare + SLACK) / p["C"]))
        if u < 1:
            break
        reserve = (spare - u * p["C"]) / u if p["leftover"] == "kept" else 0.0
        children.append(u)
        upkeeps.append(1 + upkeeps[-1] / u ** (1 - p["alpha"]))
    return children, upkeeps


def f0(upkeep: ArrayLike, p: Values) -> Floats:
    """The next level's upkeep when leftover is thrown away (Eq. 13); NaN where growth stops."""
    u = np.minimum(np.floor(_affordable(upkeep, p) + SLACK / p["C"]), p["Nmax"])
    return np.where(u >= 1, 1 + upkeep / np.maximum(u, 1) ** (1 - p["alpha"]), np.nan)


def f1(upkeep: ArrayLike, p: Values) -> Floats:
    """A smooth `f0`, in which the number of children is neither whole nor limited."""
    u = _affordable(upkeep, p)
    return np.where(u > 0, 1 + upkeep / np.maximum(u, 1e-30) ** (1 - p["alpha"]), np.nan)


def _affordable(upkeep: ArrayLike, p: Values) -> Floats:
    """How many children a tip's spare sugar pays for, not rounded."""
    return (p["p0"] - p["m0"] * np.asarray(upkeep, float)) / p["C"]


def period(children: Sequence[int]) -> tuple[int, ...]:
    """The cycle that ends a sequence, in its lowest rotation; empty if there is none."""
    tail = tuple(children[-_TAIL_LEVELS:])
    for length in range(1, len(tail) // 2 + 1):
        if tail[length:] == tail[:-length]:
            return min(tail[start : start + length] for start in range(length))
    return ()


def final_period(p: Values) -> tuple[int, ...]:
    """The period that steady growth settles into; empty if it ends, or shows none."""
    children = steady_growth(p, _SETTLING_LEVELS + _TAIL_LEVELS)[0]
    return period(children) if len(children) == _SETTLING_LEVELS + _TAIL_LEVELS else ()


def map_parameters(a0: float, b0: float, alpha: float) -> dict[str, object]:
    """The parameters for a point of Fig. 8, with Nmax too high to limit the children."""
    return {
        "p0": round(100 * a0, 9),
        "m0": round(100 * b0, 9),
        "C": 100.0,
        "Cv": 0.0,
        "alpha": alpha,
        "Nmax": max(9, math.ceil(a0) + 1),
        "noise": 0.0,
        "leftover": "kept",
        "patient": False,
        "held": 0.0,
        "stored": 0.0,
    }


@dataclass(frozen=True)
class MapWindow:
    """The exponent of a map of periods, and its ranges of p0/C and m0/C."""

    alpha: float
    a0: tuple[float, float]
    b0: tuple[float, float]

    @classmethod
    def of(cls, view: Values) -> Self:
        """The window that the view options set. Its edges may be given in either order."""
        left, right = sorted((view["map_left"], view["map_right"]))
        bottom, top = sorted((view["map_bottom"], view["map_top"]))
        right, top = max(right, left + _NARROWEST), max(top, bottom + _NARROWEST)
        return cls(view["map_alpha"], (left, right), (bottom, top))


@dataclass(frozen=True, eq=False)
class PeriodMap:
    """The period of steady growth at each cell of a grid of a0 = p0/C and b0 = m0/C."""

    a0: Floats
    b0: Floats
    periods: list[tuple[int, ...]]  # sorted by their mean number of children
    cells: Ints  # [b0, a0]: an index into `periods`


@lru_cache(8)
def period_map(window: MapWindow, side: int) -> PeriodMap:
    """Compute the map of Fig. 8, at the centres of `side` by `side` cells."""
    centres = (np.arange(side) + 0.5) / side
    a0, b0 = (low + (high - low) * centres for low, high in (window.a0, window.b0))
    tails = _settled_children(a0, b0, window.alpha).reshape(-1, _TAIL_LEVELS)
    distinct, which = np.unique(tails.view(f"V{_TAIL_LEVELS}").ravel(), return_inverse=True)
    tail_periods = [period(list(tail.tobytes())) for tail in distinct]
    periods = sorted(set(tail_periods), key=lambda cycle: sum(cycle) / max(len(cycle), 1))
    places = {cycle: place for place, cycle in enumerate(periods)}
    cells = np.array([places[cycle] for cycle in tail_periods])[which]
    return PeriodMap(a0, b0, periods, cells.reshape(side, side))


@kernel
def _settled_children(a0: Floats, b0: Floats, alpha: float) -> Ints:
    """The last _TAIL_LEVELS numbers of children of `steady_growth`, for a grid of trees.

    A tree that has stopped has zeros.
    """
    tails = np.empty((len(b0), len(a0), _TAIL_LEVELS), np.uint8)
    dilution = np.ones(int(a0[-1]) + 3)  # of the upkeep per tip, when each tip makes u children
    for u in range(1, len(dilution)):
        dilution[u] = float(u) ** (alpha - 1)
    for row in range(len(b0)):
        upkeep, reserve = np.ones(len(a0)), np.zeros(len(a0))
        for level in range(-_SETTLING_LEVELS, _TAIL_LEVELS):
            for column in range(len(a0)):
                spare = a0[column] - b0[row] * upkeep[column] + reserve[column]
                u = int(max(spare + SLACK, 0.0))
                reserve[column] = (spare - u) / u if u else -np.inf  # it never starts again
                upkeep[column] = 1 + upkeep[column] * dilution[u]
                tails[row, column, max(level, 0)] = u
    return tails
