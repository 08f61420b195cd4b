"""How long the fruit takes to swell.

A step of the timeline is a fixed increase in radius, so a regrown fruit is compared at the same
size. The radius follows r_i + G √t, like the grasstree's.
"""

from ...core.declarations.parameters import Values
from ...fracture.stepping import safe_step

RADIUS_STEP = 0.0005
MAX_WORK = 2e9  # carpels times time steps, in one step of the timeline: some seconds


def duration(p: Values, steps: float) -> float:
    """The time in which the fruit grows so many steps from the start."""
    return (steps * RADIUS_STEP / p["G"]) ** 2


def last_step(p: Values) -> float:
    """The number of timeline steps from the initial to the final radius."""
    return round((p["r_end"] - p["r_i"]) / RADIUS_STEP, 9)


def longest_step(p: Values, coarseness: float = 0.0) -> float:
    """The longest safe time step for the fruit's stiffest springs; see `safe_step`."""
    k = p["k"] * (1 if p["grouping"] == "none" else p["stiffer"])
    stiffness = 6 * k + p["c"] + p["g"]  # six neighbours, the anchor and the growth spring
    return safe_step(p, stiffness, coarseness)
