"""Wind loads and storms (Eloy et al. 2017, Eq. 2). Lengths are in L; stress is over strength."""

import math
from typing import NamedTuple

import numpy as np

from ....core.declarations.parameters import Values
from .loads import Loading, Winds

_SAIL = 0.25  # a foliage's area in a strong wind, over its diameter squared
_FOUR_WAYS = np.radians([0, 45, 90, 135])  # their opposites stress the wood as they do
# A shifted exponential with mean U0 that passes 1.5 U0 once in 100 years.
_PAPER_SCALE = 0.5 / (math.log(100) - 1)


class Storm(NamedTuple):
    """The speed and direction of a year's strongest wind."""

    speed: float  # over U0, the average yearly maximum
    direction: float  # that it blows towards, in radians anticlockwise from +x


def _winds(*directions: float) -> Winds:
    """Return unit vectors in these directions as lanes: all x, all y, then zeros."""
    return (*map(math.cos, directions), *map(math.sin, directions), *[0.0, 0.0] * len(directions))


_SENSED = _winds(*_FOUR_WAYS)


def yearly_storm(law: str, year: int, rng: np.random.Generator) -> Storm:
    """Draw the year's storm.

    `law` is "paper", "steady" or "reference", which is that of the author's program. Every law
    draws the same numbers, so that a change of law keeps the stormy years.
    """
    excess, direction = rng.standard_exponential(), rng.uniform(0, 2 * math.pi)
    if law == "reference":
        return Storm(0.835 + excess / 6, year % (2 * math.pi))
    return Storm(1.0 if law == "steady" else 1 + _PAPER_SCALE * (excess - 1), direction)


def gale(p: Values) -> Loading:
    """Return the loading that a tree grows against: the average yearly gale, from eight sides.

    Only four are computed, since opposite winds give the same stress.
    """
    return _loading(p, 1.0, _SENSED, 1.0)


def storm_loading(p: Values, storm: Storm) -> Loading:
    # In the author's program, a foliage's moment on its own twig goes with U and not with U².
    lever = 1 / storm.speed if p["storms"] == "reference" else 1.0
    return _loading(p, storm.speed, _winds(storm.direction), lever)


def _loading(p: Values, speed: float, winds: Winds, lever: float) -> Loading:
    scale = 32 / math.pi * p["cauchy"] * speed**2 / 2
    return Loading(winds, _SAIL * p["foliage"] ** 2, lever, scale)
