"""The array that holds a sheet of leaf bases. `sheet_motion.py` steps it.

This file loads no numba, so the window can show a young trunk before that is ready.

A sheet has a column for each leaf base. The two families of springs join a base to its neighbours
above, along the shallow and along the steep spiral. A bulge is a swollen part of the trunk.
"""

import numpy as np

from ..numerics.arrays import Floats32, Ints

# The rows of a sheet. A pair is for the two axes (radians round the trunk, length along it) or
# for the two families of springs.
MOVED = 0  # by axis: the displacement from the anchor
SPEED = 2  # by axis
REST = 4  # by family: the rest length, times REST_SCALE
LASTED = 6  # by family: the time until which the spring has held
BULGE = 8  # the share of a bulge's swelling that the base stands on
FLANK = 9  # the square of that share's change with height
LIMIT = 10  # by family: the squared length that breaks the spring; 0 if it is broken or absent
FORCE = 12  # by family and axis, in units of k / 3; of use only within a step
_ROWS = 16

REST_SCALE = 1.5  # the 3 of the unit of force, times the 1/2 of Newton's step in the kernel

_SPARE = 16  # bases, for a kernel that reads eight at a time


def blank(bases: int, offsets: Ints) -> Floats32:
    """A sheet of zeros, with room past the last base for its absent neighbours.

    `offsets` has, for each family, how many columns further on a base's neighbour is.
    """
    return np.zeros((_ROWS, row_length(bases + offsets.max() + _SPARE)), np.float32)


def row_length(least: int) -> int:
    """A length for a sheet's rows. Rows a multiple of 4 kB apart would collide in the cache."""
    return int(least + (272 - least) % 1024)
