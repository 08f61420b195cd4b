"""A sum for kernels that rounds exactly as numpy's does."""

import numpy as np

from .arrays import Floats
from .jit import bare_kernel, kernel

_BLOCK = 128


@bare_kernel
def pairwise_sum(values: Floats, start: int, stop: int) -> float:
    """Sum `values[start:stop]` in numpy's order of additions.

    `np.add.reduceat` differs: it adds the first value to this sum of the rest.
    """
    return (
        _halved_sum(values, start, stop - start)
        if stop - start > _BLOCK
        else _block_sum(values, start, stop)
    )


@kernel
def _halved_sum(values: Floats, start: int, count: int) -> float:
    """Sum a long range by halving it down to blocks, with a stack in place of recursion."""
    # Each depth holds the length of a second half still to be summed, or else the first half's sum.
    waiting, sums, depth = np.empty(64, np.int64), np.empty(64), 0
    while True:
        while count > _BLOCK:
            half = count // 2 // 8 * 8
            waiting[depth], count, depth = count - half, half, depth + 1
        total, start = _block_sum(values, start, start + count), start + count
        while depth and not waiting[depth - 1]:
            depth -= 1
            total = sums[depth] + total
        if not depth:
            return total
        sums[depth - 1], count, waiting[depth - 1] = total, waiting[depth - 1], 0


@bare_kernel
def _block_sum(values: Floats, start: int, stop: int) -> float:
    """Sum a short range with eight running totals, as numpy does."""
    a = b = c = d = e = f = g = h = 0.0
    whole = stop - (stop - start) % 8
    for k in range(start, whole, 8):
        part = values[k:]
        a, b, c, d = a + part[0], b + part[1], c + part[2], d + part[3]
        e, f, g, h = e + part[4], f + part[5], g + part[6], h + part[7]
    total = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for k in range(whole, stop):
        total += values[k]
    return total
