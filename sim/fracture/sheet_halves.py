# pyright: reportArgumentType=false
"""Stepping a long sheet on two cores, with the same numbers as on one.

In a time step, a base is affected only by those within a spring's reach. So each half is stepped
with a margin copied from the other. Errors spread inwards from the cut edge by one reach at each
time step. The margin is just wide enough to hold them, and is then thrown away.

A sheet is the array of sheet.py, with a column for each leaf base. A window is a run of `WINDOW`
bases.
"""

import threading

import numpy as np

from ..core.threads import thread_count, thread_pool
from ..numerics.arrays import Floats32
from ..numerics.jit import kernel
from ..numerics.simd import WIDTH, aligned_empty, load, store
from .lattice import Link
from .sheet import BULGE, FORCE, LASTED, LIMIT, REST, row_length
from .sheet_motion import WINDOW, Extent, Forces, add_up_stretches, advance, reach_of
from .stepping import Clock

_WORTHWHILE = 300_000  # bases times time steps; less is done before a second thread has woken
_MOST_MARGIN = 0.25  # of the bases
_HEAD_START = 70_000  # bases times time steps that the lower half takes while the upper is copied
_scratch = threading.local()


def advance_sheet(
    sheet: Floats32, bases: int, links: tuple[Link, Link], forces: Forces, clock: Clock, alone: bool
) -> tuple[float, float]:
    """Take the clock's time steps, on two cores if that pays, unless it must work `alone`.

    Gives the sums of the squared stretches of the springs that hold, and of the anchors.
    """
    reach, rules = reach_of(links), (links, forces, clock)
    margin = _whole_windows(reach * (clock.steps + 2))
    sums = np.empty((_whole_windows(bases) // WINDOW, 2, WIDTH), np.float32)
    small = bases * clock.steps < _WORTHWHILE or margin > _MOST_MARGIN * bases
    if alone or small or thread_count() < 2:
        _advance_part(sheet, Extent(bases, sheet.shape[1], False, False), (0, bases), sums, *rules)
    else:
        # Windows fall on the same bases as in one sheet, so the same instructions round alike.
        middle = _whole_windows(bases // 2 + _HEAD_START // (2 * clock.steps))
        first, shared_end = middle - margin, middle + margin + 2 * reach
        upper = _scratch_sheet(sheet.shape[0], row_length(sheet.shape[1] - first))
        _copy_state(sheet, upper, first, shared_end, -first)  # before the lower half changes it
        job = (sheet, upper, (first, middle, shared_end, bases), sums[middle // WINDOW :], *rules)
        upper_done = thread_pool(thread_count()).submit(_advance_upper, *job)
        lower = Extent(middle + margin, shared_end, False, True)
        _advance_part(sheet, lower, (0, middle), sums, *rules)
        if upper_done.cancel():  # the other core is busy
            _advance_upper(*job)
        else:
            upper_done.result()
        _copy_motion(upper, sheet, margin, shared_end - first, first)
    resin, anchors = sums.sum(axis=0, dtype=float).sum(axis=1).tolist()
    return resin, anchors


def _whole_windows(bases: int) -> int:
    """Round a number of bases up to a multiple of WINDOW."""
    return -(-bases // WINDOW) * WINDOW


def _scratch_sheet(rows: int, length: int) -> Floats32:
    """A buffer for the upper half, reused between steps since fresh memory is slow to touch."""
    buffer = getattr(_scratch, "sheet", None)
    if buffer is None or len(buffer) < rows * length:
        buffer = _scratch.sheet = aligned_empty(rows * length)
        buffer[:] = 0
    return buffer[: rows * length].reshape(rows, length)


@kernel
def _advance_part(
    sheet: Floats32,
    extent: Extent,
    kept: tuple[int, int],
    sums: Floats32,
    links: tuple[Link, Link],
    forces: Forces,
    clock: Clock,
) -> None:
    """Step an extent, and write into `sums` the squared stretches of the range of bases `kept`."""
    advance(sheet, extent, links, forces, clock)
    add_up_stretches(sheet, kept, links, forces, clock.start + clock.span, sums)


@kernel
def _advance_upper(
    sheet: Floats32,
    upper: Floats32,
    marks: tuple[int, int, int, int],
    sums: Floats32,
    links: tuple[Link, Link],
    forces: Forces,
    clock: Clock,
) -> None:
    """Step the upper half in a copy, and put back the bases that the other thread does not have.

    `upper` is the copy. `marks` has four columns of `sheet`: where the copy starts, where the upper
    half starts, where the columns that the other thread uses end, and the number of bases.
    """
    (first, middle, shared_end, bases), columns = marks, sheet.shape[1]
    _copy_state(sheet, upper, shared_end, columns, -first)
    extent = Extent(bases - first, columns - first, np.bool_(True), np.bool_(False))
    _advance_part(upper, extent, (middle - first, bases - first), sums, links, forces, clock)
    _copy_motion(upper, sheet, shared_end - first, columns - first, first)


@kernel
def _copy_state(source: Floats32, target: Floats32, start: int, end: int, shift: int) -> None:
    """Copy the rows that a time step reads, for columns `start` to `end`, moved by `shift`."""
    _copy_rows(source, target, np.int64(0), np.int64(FORCE), start, end, shift)


@kernel
def _copy_motion(source: Floats32, target: Floats32, start: int, end: int, shift: int) -> None:
    """Copy all that time steps change."""
    for top, bottom in ((0, REST), (LASTED, BULGE), (LIMIT, FORCE)):
        _copy_rows(source, target, top, bottom, start, end, shift)


@kernel
def _copy_rows(
    source: Floats32, target: Floats32, top: int, bottom: int, start: int, end: int, shift: int
) -> None:
    for row in range(top, bottom):
        here, there = row * source.shape[1], row * target.shape[1] + shift
        for i in range(start, end, WIDTH):
            store(target, there + i, load(source, here + i))
