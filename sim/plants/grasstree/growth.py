"""The calendar and the shape of the trunk (Dale 2014, Sec. 2.3.2). Lengths are in model units.

A bulge is a swollen part of the trunk. Its swelling is what its middle adds to the radius.
"""

import math
from functools import lru_cache

import numpy as np

from ...core.declarations.parameters import Values
from ...core.plant import frozen
from ...fracture.declarations import METRES, UNITS_A_YEAR
from ...numerics.arrays import Floats

FIRST_AGE = 110  # years, at time 0
STEPS_A_YEAR = 4
RISE = 0.00012  # from one leaf base to the next: h of Table 2.1
DIVERGENCE = 137.508
_FIRST_BULGE = 0.6  # the height of its middle, in spacings
CLOSE_UP = 0.32 / METRES  # the height of the bark that a close-up shows


def leaves_a_year(p: Values) -> float:
    return p["elongation"] / 1000 / METRES / RISE


def bases_after(p: Values, years: float) -> int:
    """The number of leaf bases after so many years. Primary growth is linear in time."""
    return p["initial_bases"] + math.floor(leaves_a_year(p) * years + 1e-6)


def rates(p: Values) -> tuple[float, float]:
    """The factors of √years in the straight trunk's radius, and in the swelling of a bulge."""
    root = math.sqrt(UNITS_A_YEAR)
    return p["G"] * root, (p["G_bulge"] - p["G"]) * root


def bulge_middle(p: Values, number: float) -> float:
    """The height of a bulge, counted from 0; a half number is half way to the next."""
    return (number + _FIRST_BULGE) * p["bulge_spacing"] / METRES


def close_up_middles(p: Values) -> tuple[float, float]:
    """The heights at which to centre close-ups of the straight bark and of the lowest bulge.

    The second is moved if its close-up would pass an end of the trunk as it starts.
    """
    foot = 0.55 * CLOSE_UP
    highest = p["initial_bases"] * RISE - foot
    return foot, max(min(bulge_middle(p, 0), highest), foot)


def bulge(p: Values, height: Floats) -> tuple[Floats, Floats]:
    """At each height, the share of a bulge's swelling, and that share's change with height.

    The share is a squared cosine: 1 in the middle of a bulge, and 0 outside.
    """
    spacing, wave = p["bulge_spacing"] / METRES, np.pi * METRES / p["bulge_length"]
    turns = np.maximum(np.rint(height / spacing - _FIRST_BULGE), 0)
    phase = wave * (height - (turns + _FIRST_BULGE) * spacing)
    inside = np.abs(phase) < np.pi / 2
    return np.where(inside, np.cos(phase) ** 2, 0), np.where(inside, -wave * np.sin(2 * phase), 0)


@lru_cache(2)
def bulge_of_bases(spacing: float, length: float, count: int) -> tuple[Floats, Floats]:
    """The values of `bulge` at each leaf base; cached, since a slider regrows the same trunk."""
    share, slope = bulge(
        {"bulge_spacing": spacing, "bulge_length": length}, np.arange(count) * RISE
    )
    return frozen(share), frozen(slope)
