"""The bending moments that winds put on a stand's segments (Eloy et al. 2017, Eq. 2).

A run is a batch of consecutive segments. It goes through four short loops, which the processor
overlaps far better than one long one. Only the third must take the segments in turn. The loops
share the scratch array `run`, each row of which has a number for every segment and wind.

Stored experiments depend on how the sums are rounded, so every multiply-add is written out:
`fused(a, b, c)` is a b + c. t is a segment's direction, and tree k starts at segment first[k].
"""

from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Floats, Floats32, Ints
from ....numerics.jit import bare_kernel, kernel
from ....numerics.simd import WIDTH, aligned_empty, fused, load, negated, rough_rsqrt, store
from ..instructions import prefetch
from ..stand import AXIS, Segments
from .vectors import PARTS, filled, lanes, load_each, load_shared, x_of, y_of, yzx, z_of, zxy

Winds = tuple[float, ...]  # unit vectors u, in the order of their lanes

_ROW = 528  # numbers; with a power of two, the rows would compete for the same part of the cache
_TX, _TY, _TZ, _WOOD, _LEAF, _TURNING, _DOWNWIND, _AXIAL, _MX, _MY, _MZ, _BENDING, _END = range(
    0, 13 * _ROW, _ROW
)
_LEVEL, _UPRIGHT = np.array([[1, 1, 0, 0], [0, 0, 1, 0]], np.float32)


class Loading(NamedTuple):
    """The wind directions and the constants from which bending loads are computed."""

    winds: Winds
    sail: float  # S_fol, in L²
    lever: float  # the arm of a foliage's force on its own twig, in L
    scale: float  # (32 / π) C_Y (U / U0)² / 2, which turns a moment into d³ σ / σ0


@kernel
def pass_loads_down(first: Ints, segments: Segments, loading: Loading) -> Floats:
    """Return each segment's (scale |M_base × t|)² in its worst wind; see `reference.stress`."""
    winds = loading.winds
    count, most, tree = len(winds) // PARTS, 1, len(first) - 2
    for k in range(len(first) - 1):
        most = max(most, first[k + 1] - first[k])
    top, run = aligned_empty(2 * len(winds) * most), aligned_empty(_END)
    for rows in (top, run):
        for k in range(len(rows)):
            rows[k] = 0
    worst, sails = np.empty(len(segments.back)), np.empty(2, np.float32)
    sails[0], sails[1] = 0, loading.sail  # without a foliage, and with one
    for stop in range(len(worst), 0, -(_ROW // count)):
        start = max(stop - _ROW // count, 0)
        _copy_per_wind(segments, start, stop, winds, sails, run)
        _own_forces(count * (stop - start), winds, np.float32(loading.lever), run)
        tree = _add_to_parents(first, tree, segments, start, stop, winds, run, top)
        _bend(count * (stop - start), run)
        for k in range(stop - start):
            square = run[np.uint64(_BENDING + count * k)]
            for wind in range(1, count):
                square = max(square, run[np.uint64(_BENDING + count * k + wind)])
            worst[np.uint64(start + k)] = square * loading.scale**2
    return worst


@bare_kernel
def _copy_per_wind(
    segments: Segments, start: int, stop: int, winds: Winds, sails: Floats32, run: Floats32
) -> None:
    """Copy each segment's direction, diameter and foliage area into `run`, once for each wind."""
    frame, diameter, twig = segments.frame, segments.diameter, segments.twig.view(np.uint8)
    count, ux = len(winds) // PARTS, x_of(lanes(winds))
    for place in range(stop - start - 1, -1, -1):  # as the runs go, so that memory is read in order
        i, k = np.uint64(start + place), count * place
        store(run, _TX + k, filled(ux, frame[i, AXIS, 0]))
        store(run, _TY + k, filled(ux, frame[i, AXIS, 1]))
        store(run, _TZ + k, filled(ux, frame[i, AXIS, 2]))
        store(run, _WOOD + k, filled(ux, diameter[i]))
        store(run, _LEAF + k, filled(ux, sails[np.uint64(twig[i])]))


@kernel
def _own_forces(numbers: int, winds: Winds, lever: np.float32, run: Floats32) -> None:
    """Write into `run` the wind's force on each segment and its foliage.

    F_seg = drag (u - (t · u) t) at a dynamic pressure of 1; a foliage adds the force leaf u.

    `numbers` is the count of segments times that of winds.
    """
    ux, uy = x_of(lanes(winds)), y_of(lanes(winds))
    for k in range(0, numbers, WIDTH):
        tx, ty, tz = load(run, _TX + k), load(run, _TY + k), load(run, _TZ + k)
        along, across = fused(tx, ux, ty * uy), fused(tx, uy, negated(ty * ux))
        square = fused(across, across, tz * tz) + 1e-20  # |t × u|²
        guess = rough_rsqrt(square)
        sine = square * guess * fused(0.5 * square * guess, negated(guess), 1.5)  # Newton
        drag, leaf = load(run, _WOOD + k) * sine, load(run, _LEAF + k)
        # The segment's own force is normal to it, and acts at its middle.
        store(run, _TURNING + k, fused(0.5, drag, lever * leaf))
        store(run, _DOWNWIND + k, drag + leaf)
        store(run, _AXIAL + k, negated(drag * along))


@kernel
def _add_to_parents(
    first: Ints,
    tree: int,
    segments: Segments,
    start: int,
    stop: int,
    winds: Winds,
    run: Floats32,
    top: Floats32,
) -> int:
    """Add each segment's force and moment to its parent's, and return the tree reached.

    F_base = F_seg + F_top and M_base = M_seg + M_top + t × F_top. `top` gathers F_top and M_top,
    for one tree at a time, and is left as zeros. Segments are taken backwards from `stop`, so
    `tree` is where the last call ended, and the result is the tree of segment `start`.
    """
    back, frame, u, size = segments.back, segments.frame, lanes(winds), len(winds)
    level, upright = load_shared(u, _LEVEL, 0), load_shared(u, _UPRIGHT, 0)
    ux, zero, foot = x_of(u), filled(u, 0), first[tree]
    for i in range(stop - 1, start - 1, -1):
        if i < foot:
            tree -= 1
            foot = first[tree]
        prefetch(frame, 9 * (i - (stop - start)))  # for the next run
        at, k = 2 * size * (i - foot), size // PARTS * (i - start)
        t, force = load_shared(u, frame, 9 * i + 3 * AXIS), load_each(u, top, at)
        turning = fused(load_each(ux, run, _TURNING + k), u, force)
        moment = fused(yzx(t), zxy(turning), load_each(u, top, at + size))
        moment = fused(negated(zxy(t)), yzx(turning), moment)

        below = at - 2 * size * np.int64(back[np.uint64(i)])
        sibling = load_each(u, top, below)
        force = fused(load_each(ux, run, _DOWNWIND + k), u, force)
        force = fused(load_each(ux, run, _AXIAL + k), t, fused(upright, sibling, force))
        store(top, below, fused(level, sibling, force))
        store(top, below + size, load_each(u, top, below + size) + moment)
        store(top, at, zero)
        store(top, at + size, zero)
        store(run, _MX + k, x_of(moment))
        store(run, _MY + k, y_of(moment))
        store(run, _MZ + k, z_of(moment))
    return tree


@kernel
def _bend(numbers: int, run: Floats32) -> None:
    """Write into `run` the squared bending moment, |M × t|², of each segment and wind."""
    for k in range(0, numbers, WIDTH):
        tx, ty, tz = load(run, _TX + k), load(run, _TY + k), load(run, _TZ + k)
        mx, my, mz = load(run, _MX + k), load(run, _MY + k), load(run, _MZ + k)
        bx, by = fused(my, tz, negated(mz * ty)), fused(mz, tx, negated(mx * tz))
        bz = fused(mx, ty, negated(my * tx))
        store(run, _BENDING + k, fused(bz, bz, fused(bx, bx, by * by)))
