"""A sum for kernels that rounds exactly as numpy's does."""

import numpy as np

from .arrays import Floats
from .jit import kernel

_BLOCK = 128


@kernel
def pairwise_sum(values: Floats) -> float:
    """As `np.sum`. `np.add.reduceat` gives the first value plus this sum of the rest."""
    if len(values) <= _BLOCK:
        return _block_sum(values)
    # Long stretches are halved. At each depth a second half waits, or else the first half's sum.
    waiting, sums = np.empty(64, np.int64), np.empty(64)
    start, count, depth = 0, len(values), 0
    while True:
        while count > _BLOCK:
            half = count // 2 // 8 * 8
            waiting[depth], count, depth = count - half, half, depth + 1
        total, start = _block_sum(values[start : start + count]), start + count
        while depth and not waiting[depth - 1]:
            depth -= 1
            total = sums[depth] + total
        if not depth:
            return total
        sums[depth - 1], count, waiting[depth - 1] = total, waiting[depth - 1], 0


@kernel
def _block_sum(values: Floats) -> float:
    a = b = c = d = e = f = g = h = 0.0
    whole = len(values) // 8 * 8
    for k in range(0, whole, 8):
        a, b, c, d = a + values[k], b + values[k + 1], c + values[k + 2], d + values[k + 3]
        e, f, g, h = e + values[k + 4], f + values[k + 5], g + values[k + 6], h + values[k + 7]
    total = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for k in range(whole, len(values)):
        total += values[k]
    return total
