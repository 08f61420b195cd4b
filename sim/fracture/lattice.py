"""The phyllotactic lattice on a cylinder (Dale 2014, Eqs. 2.1 to 2.3).

It is the spiral arrangement of leaf bases on a trunk. A parastichy is a spiral that joins each base
to a near neighbour, whose number is higher by a fixed offset.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats, Ints

# In ranking neighbours, height counts this much more than width, so that a near tie goes to the
# shallower pair. That gives the thesis's 21 and 34 for Table 2.2, and 55 and 89 for Table 2.1.
_HEIGHT_WEIGHT = 1.1


class Link(NamedTuple):
    """The step from a leaf base to a neighbour above it."""

    offset: int  # the difference of their numbers
    turn: float  # radians
    rise: float


@dataclass(frozen=True)
class Lattice:
    """A spiral lattice, in which base n stands at angle n * `divergence` and height n * `rise`.

    Angles grow to the right as seen from outside. Pairs are for the shallow parastichy and the
    steep one, in that order.
    """

    divergence: float  # radians, signed so that the steep parastichy rises to the right
    rise: float
    offsets: Ints  # index differences to the neighbours above

    @classmethod
    def of(cls, divergence_degrees: float, rise: float, radius: float, bases: int) -> "Lattice":
        """Build the lattice that joins each base to its two nearest in different directions.

        Nearness is measured on a trunk of this `radius`. `bases` is the number of bases.
        """
        divergence = float(np.radians(divergence_degrees))
        offsets = np.arange(1, min(bases // 2, 2000))
        across, up = radius * wrapped(offsets * divergence), rise * offsets
        order = np.argsort(np.hypot(across, _HEIGHT_WEIGHT * up), kind="stable")
        first = order[0]
        # Neighbours in different directions span at least one base's area.
        area = np.abs(across[first] * up[order] - up[first] * across[order])
        second = order[np.argmax(area > np.pi * radius * rise)]
        shallow, steep = sorted((first, second), key=lambda i: np.arctan2(up[i], abs(across[i])))
        hand = 1.0 if across[steep] >= 0 else -1.0
        return cls(hand * divergence, rise, offsets[[shallow, steep]])

    @cached_property
    def turns(self) -> Floats:
        """Radians from a base to its two neighbours above."""
        return wrapped(self.offsets * self.divergence)

    @cached_property
    def rises(self) -> Floats:
        return self.offsets * self.rise

    @cached_property
    def links(self) -> tuple[Link, Link]:
        shallow, steep = map(Link, self.offsets.tolist(), self.turns.tolist(), self.rises.tolist())
        return shallow, steep

    def lengths(self, radius: float) -> Floats:
        """The distances from a base to its two neighbours above, on a trunk of this radius."""
        return np.hypot(radius * self.turns, self.rises)


def wrapped(angle: Floats) -> Floats:
    """The angle brought within half a turn of zero."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))
