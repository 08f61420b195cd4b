"""Secondary growth: how long the trunk takes to widen.

A step of the timeline is a fixed widening, not a fixed time. So a regrown trunk is compared at the
same radius, and a new growth rate changes the pace without making the radius jump.

A shallow spring joins two leaf bases along the more level of their two spirals.
"""

import math
from functools import lru_cache

from ...core.declarations.parameters import Values
from ...fracture.lattice import Lattice, Link
from ...fracture.stepping import GrowthLaw

RADIUS_STEP = 0.001


def duration(p: Values, widening: float) -> float:
    """The time in which the radius grows by `widening` from the start (Eq. 2.12, inverted)."""
    return widening / _linear_rate(p) if p["growth"] != "sqrt" else (widening / p["G"]) ** 2


def radius_law(p: Values) -> GrowthLaw:
    if p["growth"] != "sqrt":
        return GrowthLaw(p["r_i"], linear=_linear_rate(p))
    return GrowthLaw(p["r_i"], root=p["G"])


def widening(p: Values, time: float) -> float:
    """How much the radius has grown by this time."""
    law = radius_law(p)
    return law.root * math.sqrt(time) + law.linear * time


def first_break(p: Values) -> float:
    """The widening that breaks a shallow spring of average strength, if its bases stay put."""
    link = _shallow_link(p["divergence"], p["h"], p["r_i"], p["bases"])
    turn = max(abs(link.turn), 1e-9)
    breaking = math.hypot(p["r_i"] * turn, link.rise) + p["f_max"] / p["k"]
    return math.sqrt(breaking**2 - link.rise**2) / turn - p["r_i"]


@lru_cache(8)
def _shallow_link(divergence: float, rise: float, radius: float, bases: int) -> Link:
    return Lattice.of(divergence, rise, radius, bases).links[0]


def _linear_rate(p: Values) -> float:
    """The radius gained in a unit of time, under either steady growth law."""
    if p["growth"] == "matched":  # the slope of G √t at the first break
        return p["G"] ** 2 / (2 * first_break(p))
    return p["G"] ** 2 / (p["r_end"] - p["r_i"])  # it reaches the final radius when G √t would
