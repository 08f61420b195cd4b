# pyright: reportArgumentType=false
"""Shading within any slab of `interception.py`, from its cells' depths packed end to end.

A slab is an upright slice of the forest, `width` cells across, that eight rays of sunlight cross.
Entry 8 i + ray of `cells` and of `depths` is foliage i's cell for that ray, and its depth, which is
greater nearer the sun. shares[k] is the light that one ray gives a foliage behind k others. `edges`
and `bins` are scratch arrays, which `_bin` fills.
"""

import numpy as np

from ....numerics.arrays import Floats32, Ints
from ....numerics.jit import bare_kernel, kernel
from ..instructions import above_8, above_16, add_to_next_row, count_bits, no_inline

_STEEP = 4  # the first of the rays that seldom pass more than eight foliages
_CROWDED = 1024  # foliages in a cell, past which sorting beats comparing all pairs
_U = np.uint64  # numba wraps signed indices round, which takes time


@bare_kernel
def shade_in_bins(
    width: int,
    cells: Ints,
    depths: Floats32,
    edges: Ints,
    bins: Floats32,
    shares: Floats32,
    light: Floats32,
) -> int:
    """Set each foliage's light, and give the most foliages in a cell."""
    fullest, pairs = _bin(len(light), width, cells, depths, edges, bins)
    crowded = fullest > _CROWDED
    if crowded:
        _sort_bins(width, edges, bins)
    if crowded or _shade(cells, depths, edges, bins, shares, light) < pairs:
        _shade_with_ties(crowded, cells, depths, edges, bins, shares, light)
    return fullest


@kernel
def _row(array: Ints, i: int) -> tuple[np.uint32, ...]:
    """Return the eight entries of foliage i, one for each ray."""
    k = _U(8 * i)
    return (
        *(array[k], array[k + _U(1)], array[k + _U(2)], array[k + _U(3)]),
        *(array[k + _U(4)], array[k + _U(5)], array[k + _U(6)], array[k + _U(7)]),
    )


@kernel
def _bin(
    count: int, width: int, cells: Ints, depths: Floats32, edges: Ints, bins: Floats32
) -> tuple[int, int]:
    """Put cell c's depths in bins[edges[c]:edges[c + 8]]; give two counts.

    They are the most foliages in a cell, and the pairs of foliages that share a cell.
    A load can wait for the address of every store before it, so a whole row is read first.
    """
    no_inline()
    for k in range(8 * width + 8):
        edges[k] = 0
    for i in range(count):
        row = _row(cells, i)
        for ray in range(8):
            edges[row[ray]] += 1
    fullest, squares = np.uint32(0), np.uint32(0)
    for k in range(8 * width):
        fullest, squares = max(fullest, edges[k]), np.uint32(squares + edges[k] * edges[k])
    for ray in range(8):
        edges[ray] += ray * count
    for cell in range(width):
        add_to_next_row(edges, 8 * cell)
    for i in range(count):
        c = _row(cells, i)
        for ray in range(8):
            edges[c[ray]] -= 1
            bins[edges[c[ray]]] = depths[_U(8 * i + ray)]
    return int(fullest), (int(squares) - 8 * count) // 2


@kernel
def count_nearer(bins: Floats32, start: int, end: int, depth: float) -> int:
    """Count the depths in bins[start:end] that exceed `depth`, and so are nearer the sun."""
    nearer = 0
    while end - start > 16:
        nearer += count_bits(above_16(bins, start, depth))
        start += 16
    return nearer + count_bits(above_16(bins, start, depth) & ((1 << (end - start)) - 1))


@kernel
def _shade(
    cells: Ints, depths: Floats32, edges: Ints, bins: Floats32, shares: Floats32, light: Floats32
) -> int:
    """Add up each foliage's shares of the rays. Give the pairs of cell-mates that are not tied."""
    no_inline()
    pairs = 0
    for i in range(len(light)):
        caught = np.float32(0)
        for ray in range(8):
            k = _U(8 * i + ray)
            start, end = np.int64(edges[cells[k]]), np.int64(edges[cells[k] + _U(8)])
            if ray >= _STEEP and end - start <= 8:
                nearer = count_bits(above_8(bins, start, depths[k]) & ((1 << (end - start)) - 1))
            else:
                nearer = count_nearer(bins, start, end, depths[k])
            pairs, caught = pairs + nearer, caught + shares[_U(nearer)]
        light[i] = caught
    return pairs


@kernel
def _shade_with_ties(
    in_order: bool,
    cells: Ints,
    depths: Floats32,
    edges: Ints,
    bins: Floats32,
    shares: Floats32,
    light: Floats32,
) -> None:
    """Set each foliage's light where some have equal depths.

    Tied foliages shade each other in turn, or seedlings on one spot would multiply unshaded.
    `in_order` says that the bins are sorted.
    """
    taken = np.zeros(8 * len(light), np.uint32)
    light[:] = 0
    for k in range(len(taken)):
        start, end = np.int64(edges[cells[k]]), np.int64(edges[cells[k] + _U(8)])
        slot = start if in_order else start + count_nearer(bins, start, end, depths[k])
        while in_order and slot < end:
            middle = (slot + end) // 2
            slot, end = (middle + 1, end) if bins[middle] > depths[k] else (slot, middle)
        light[k // 8] += shares[_U(slot - start + taken[_U(slot)])]
        taken[_U(slot)] += 1


@kernel
def _sort_bins(width: int, edges: Ints, bins: Floats32) -> None:
    """Sort each cell's depths, nearest first. Shell's sort compiles far sooner than numba's own."""
    for cell in range(8 * width):
        start, end = np.int64(edges[cell]), np.int64(edges[cell + 8])
        gap = end - start
        while gap > 1:
            gap = max(gap * 4 // 9, 1)
            for i in range(start + gap, end):
                depth, j = bins[i], i
                while j >= start + gap and bins[j - gap] < depth:
                    bins[j] = bins[j - gap]
                    j -= gap
                bins[j] = depth
