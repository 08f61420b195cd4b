"""Fixed pseudo-random numbers for irregularities in drawing, which use no random generator."""

import numpy as np

from ..numerics.arrays import Floats32, Ints


def stable_noise(items: Ints, salt: int = 0) -> Floats32:
    """A fixed pseudo-random number in [0, 1) for each item: the only randomness in drawing.

    Another `salt` gives the same items other numbers.
    """
    x = items.astype(np.uint32) + np.uint32((salt + 1) * 0x9E3779B9 % 2**32)
    for shift, factor in ((16, 0x7FEB352D), (15, 0x846CA68B)):
        x = (x ^ (x >> np.uint32(shift))) * np.uint32(factor)
    return ((x ^ (x >> np.uint32(16))) >> np.uint32(8)).astype(np.float32) / np.float32(2**24)
