# pyright: reportArgumentType=false
"""Faster shading than `bins.py`, with the same result, for a slab with few foliages in each cell.

Each cell has a shelf, a fixed row of 16 depths, so nothing need be counted first. One instruction
compares a foliage with all the others in its cell. `width`, `cells`, `depths` and `shares` are as
in `bins.py`. `ends` gets the end of each shelf's depths, and `nearer` the number of foliages that
shade each one on each ray.
"""

import numpy as np

from ....numerics.arrays import Floats32, Ints
from ....numerics.jit import bare_kernel, kernel
from ....numerics.simd import store
from ..instructions import above_16, count_bits, look_up, no_inline
from .bins import count_nearer

SHELF = 16  # depths, which fill a cache line
_U = np.uint64


@bare_kernel
def shade_on_shelves(
    width: int,
    cells: Ints,
    depths: Floats32,
    ends: Ints,
    shelves: Floats32,
    nearer: Ints,
    shares: Floats32,
    light: Floats32,
) -> tuple[bool, int]:
    """Set each foliage's light. Give whether that is right, and the most foliages in a cell.

    It is wrong if two foliages of a cell have equal depths, or if a cell has more than two shelves
    can hold. Whatever is already on the shelves must be less than all of `depths`. `depths` is
    overwritten.
    """
    fullest, pairs = _shelve(len(light), width, cells, depths, ends, shelves)
    if fullest > 2 * SHELF:
        return False, fullest
    _rank_on_shelves(len(light), cells, depths, shelves, nearer)
    if fullest > SHELF:
        _rank_spilt(len(light), width, cells, depths, ends, nearer)
    return _add_shares(nearer, shares, depths, light) == pairs, fullest


@bare_kernel
def _shelve(
    count: int, width: int, cells: Ints, depths: Floats32, ends: Ints, shelves: Floats32
) -> tuple[int, int]:
    """Put each cell's depths on a shelf of its own, and return two counts.

    They are the most foliages in a cell, and the pairs of foliages that share a cell.
    """
    no_inline()
    for cell in range(8 * width):
        ends[cell] = SHELF * cell
    slots, bits = shelves.view(np.uint32), depths.view(np.uint32)  # integers are stored sooner
    for i in range(count):
        for ray in range(8):
            k = _U(8 * i + ray)
            cell = cells[k]
            slot = ends[cell]
            ends[cell], slots[slot] = slot + 1, bits[k]
    fullest, squares = np.uint32(0), np.uint32(0)
    for cell in range(8 * width):
        held = np.uint32(ends[cell] - np.uint32(SHELF * cell))
        fullest, squares = max(fullest, held), np.uint32(squares + held * held)
    return int(fullest), (int(squares) - 8 * count) // 2


@kernel
def _rank_on_shelves(
    count: int, cells: Ints, depths: Floats32, shelves: Floats32, nearer: Ints
) -> None:
    """Write into `nearer` how many foliages in the same cell are nearer the sun than each.

    `nearer` has a row for each ray, whose length is `count` rounded up to a multiple of 16.
    """
    no_inline()
    row = (count + 15) // 16 * 16
    for ray in range(8):
        for i in range(row - 16, row):
            nearer[_U(ray * row + i)] = 0
    for i in range(count - 1, -1, -1):  # the last shelves to be filled are still in the cache
        for ray in range(8):
            k = _U(8 * i + ray)
            nearer[_U(ray * row + i)] = above_16(shelves, SHELF * np.int64(cells[k]), depths[k])
    for k in range(8 * row):
        nearer[k] = count_bits(nearer[k])


@kernel
def _rank_spilt(
    count: int, width: int, cells: Ints, depths: Floats32, ends: Ints, nearer: Ints
) -> None:
    """Count the nearer foliages again in each cell that overflowed its shelf, and in the next."""
    row, members = (count + 15) // 16 * 16, np.empty(2 * SHELF + 1, np.uint32)
    bins = np.zeros(3 * SHELF, np.float32)
    for full in range(8 * width):
        if ends[full] <= SHELF * (full + 1):
            continue
        for cell in (full, full + 1):
            held, ray = 0, cell % 8
            for i in range(count):
                members[_U(held)], bins[_U(held)] = i, depths[_U(8 * i + ray)]
                held += cells[_U(8 * i + ray)] == cell
            for m in range(held):
                nearer[ray * row + members[m]] = count_nearer(bins, np.int64(0), held, bins[m])


@kernel
def _add_shares(nearer: Ints, shares: Floats32, sums: Floats32, light: Floats32) -> int:
    """Add up each foliage's shares of the rays. Give the pairs of cell-mates that are not tied."""
    no_inline()
    row, pairs = (len(light) + 15) // 16 * 16, np.uint32(0)
    for i in range(0, row, 16):
        caught = look_up(shares, nearer, i)
        for ray in range(1, 8):
            caught = caught + look_up(shares, nearer, ray * row + i)
        store(sums, i, caught)
    for i in range(len(light)):
        light[i] = sums[i]
    for k in range(8 * row):
        pairs = np.uint32(pairs + nearer[k])
    return int(pairs)
