"""The arguments of the spring kernels, and the time step that a mass-spring network can take."""

import math
from typing import NamedTuple

from ..core.declarations.parameters import Values

_ACCURACY = 0.04  # of the fastest relaxation time; the thesis's values then allow dt = 0.1
_FEWEST_STEPS = 4  # in a step of the timeline, so that fast growth still loads springs gently

PREVIEW_LEAP = 6  # steps of the timeline in one call of a kernel, which spares most of the Python
LONGER_STEPS = "longer time steps"  # the label of a preview
PREVIEW_COARSENESS = 0.25  # see `safe_step`; longer time steps begin to change the pattern


class Material(NamedTuple):
    """The anchor stiffness, damping and mass of each mass (Dale 2014, Eqs. 2.5, 2.6 and 2.8)."""

    anchor_stiffness: float  # c
    damping: float  # b
    mass: float  # m


class GrowthLaw(NamedTuple):
    """A length that is constant + root * √t + linear * t."""

    constant: float = 0.0
    root: float = 0.0
    linear: float = 0.0


class Clock(NamedTuple):
    """A run of equal time steps."""

    start: float
    dt: float
    steps: int
    span: float  # their total, without the rounding of dt

    @classmethod
    def over(cls, start: float, span: float, steps: int) -> "Clock":
        """Divide a span of time into so many equal steps."""
        return cls(start, span / steps, steps, span)


def count_steps(span: float, longest_step: float, leap: float = 1) -> int:
    """How many time steps, none over `longest_step`, a `span` of time needs.

    The span covers `leap` steps of the timeline, each of which gets at least `_FEWEST_STEPS`.
    """
    return max(math.ceil(span / longest_step), _FEWEST_STEPS * math.ceil(leap))


def safe_step(p: Values, stiffness: float, coarseness: float = 0.0) -> float:
    """The largest step up to the parameter `dt` that is both stable and accurate.

    `stiffness` is the sum of the spring constants on one mass. No mode is stiffer than twice
    that (Gershgorin), and Euler-Cromer is stable while dt² K / m + 2 b dt / m < 4.
    A preview gives its `coarseness`: the share of the fastest relaxation time, below 1, that a
    step may last. It must take its mass from `stable_mass`.
    """
    damping, mass = p["b"], p["m"]
    relaxation = max(damping / stiffness, math.sqrt(mass / stiffness))
    if coarseness:
        return coarseness * relaxation
    accurate = min(p["dt"], _ACCURACY * relaxation)
    # With b dt / m <= 1 velocities decay without ringing, and the inequality holds with room.
    return min(accurate, mass / damping) if mass > 0 else accurate


def stable_mass(p: Values, step: float) -> float:
    """The mass to step with: m, or 0 (Eq. 2.21) if a preview's step is longer than m / b."""
    return p["m"] if p["b"] * step <= 1.001 * p["m"] else 0.0


def sheath_step(p: Values, coarseness: float = 0.0) -> float:
    """The safe step for leaf bases, which have four neighbours and an anchor each."""
    return safe_step(p, 4 * p["k"] + p["c"], coarseness)
