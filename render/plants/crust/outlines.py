"""The outlines of a crust's patches on the flat sheet.

Places are complex numbers: x + iy, with x across the sheet and y up it. The crust is made of
polygonal cells. A bond is the spring between two of them, and a junction is where three meet.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.crust.cells import CellMesh

Places = NDArray[np.complexfloating]

_NEXT, _PREVIOUS = [1, 2, 0], [2, 0, 1]


def as_points(pairs: Floats) -> Places:
    return (pairs[..., 0] + 1j * pairs[..., 1]).astype(np.complex64)


class Tiling:
    """The corners and sides of a crust's cells, which do not change as it cracks.

    Corner 3 j + k is that of the k-th cell at junction j. The sheet's opposite edges are joined in
    the model. Here it is cut open along its top edge, and at its sides unless it is `rolled` into a
    tube. The bonds that cross those cuts are `sawn`.
    """

    def __init__(self, cells: CellMesh, rolled: bool) -> None:
        self.cell, self.bonds = cells.junction_cells.ravel(), cells.junction_bonds
        self.size = width, height = cells.size.tolist()
        self.rolled, offsets = rolled, as_points(cells.corners)
        self.points = as_points(cells.places)[self.cell] + offsets.ravel()

        # The other end of each side, which is named by the corner that it lies opposite.
        sides = np.argsort(self.bonds.ravel(), kind="stable").reshape(-1, 2)
        twin = np.empty(sides.size, int)
        twin[sides] = sides[:, ::-1]
        self.beyond = (twin // 3).reshape(-1, 3).T.copy()  # the three neighbouring junctions
        # Anticlockwise round its cell, a corner is followed by the one at the end of this side.
        side = (np.arange(sides.size) // 3 * 3).reshape(-1, 3) + _NEXT
        self.side_bond = self.bonds.ravel()[side.ravel()]
        far = twin[side.ravel()]
        self.following = far // 3 * 3 + (far + 1) % 3
        along = offsets.ravel()[self.following] - offsets.ravel()
        self.towards = along.reshape(-1, 3)[:, _PREVIOUS].T.copy()  # each of those junctions

        jumps = np.abs(cells.places[cells.second] - cells.places[cells.first]) > cells.size / 2
        jumps[:, 0] &= not rolled
        self.sawn = jumps.any(axis=1)
        # Corners on a sawn side are moved onto the sheet's straight edge.
        on_edge = (jumps[self.bonds[:, _NEXT]] | jumps[self.bonds[:, _PREVIOUS]]).reshape(-1, 2)
        x, y = self.points.real, self.points.imag
        x[:] = np.where(on_edge[:, 0], width * (x > width / 2), x)
        y[:] = np.where(on_edge[:, 1], height * (y > height / 2), y)
        self.free = (~on_edge).T.astype(np.float32)  # to move across, and up

        fans, hub = [], np.unique(self.cell, return_index=True)[1]
        here, there = self.following[hub], self.following[self.following[hub]]
        while len(hub):
            fans.append(np.column_stack([hub, here, there]))
            more = self.following[there] != hub
            hub, here, there = hub[more], there[more], self.following[there[more]]
        self.triangles = np.vstack(fans)  # of corners; they cover the cells


tiling_of = lru_cache(2)(Tiling)


@dataclass(frozen=True)
class CrustOutlines:
    """The vertices, triangles and crack walls of a crust's patches.

    A vertex is the corners at a junction that no crack parts. Arrays have a row a vertex.
    """

    cell: Ints  # one of those that meet there
    tops: Places  # where it has moved to
    middles: Places  # the middle of the crack beside it; the same place if there is none
    on_crack: Bools
    triangles: Ints
    walls: Ints  # (sides, 2): the open sides, anticlockwise round their patch
    wall_bonds: Ints


def outlines(tiling: Tiling, holds: Bools, shifts: Places, smoothing: int) -> CrustOutlines:
    """The patches' outlines, given which bonds hold and how far each cell has moved.

    `smoothing` is the number of rounds that take the zigzag out of cracks. A crack closes at its
    tip, which is a junction with only one broken bond.
    """
    open_sides = (~holds | tiling.sawn)[tiling.bonds.T]
    alone = open_sides[_NEXT] & open_sides[_PREVIOUS]
    # Each vertex is named after the first of its corners.
    named = np.where(alone, np.arange(3)[:, None], alone[0] * 1).T
    named = (named + 3 * np.arange(len(named))[:, None]).ravel()
    is_first = named == np.arange(len(named))
    corner, vertex = np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[named]
    junction = corner // 3

    moved = shifts[tiling.cell.reshape(-1, 3).T]
    shared = (moved * ~alone).sum(axis=0) / np.maximum((~alone).sum(axis=0, dtype=np.float32), 1)
    moved = np.where(alone, moved, shared)
    middle = np.where(alone.any(axis=0), (moved * alone).sum(axis=0) + shared, shared)
    middle /= np.minimum(1 + alone.sum(axis=0, dtype=np.float32), 3)

    cracked = (~holds)[tiling.bonds.T]
    smoothed = _smoothing_shifts(tiling, cracked, smoothing)[junction]
    walls = np.flatnonzero((~holds | tiling.sawn)[tiling.side_bond])
    parted = alone.max(axis=0)  # a side that is closed at both ends has no walls
    walls = walls[parted[walls // 3] | parted[tiling.following[walls] // 3]]
    return CrustOutlines(
        cell=tiling.cell[corner],
        tops=_within_sheet(tiling, corner, smoothed + moved.T.ravel()[corner]),
        middles=_within_sheet(tiling, corner, smoothed + middle[junction]),
        on_crack=(cracked.sum(axis=0) > 1)[junction],
        triangles=vertex[tiling.triangles],
        walls=np.column_stack([vertex[walls], vertex[tiling.following[walls]]]),
        wall_bonds=tiling.side_bond[walls],
    )


def _smoothing_shifts(tiling: Tiling, cracked: Bools, rounds: int) -> Places:
    """Move each junction towards its neighbours: those along its crack, if it is on one."""
    weights = (cracked | (cracked.sum(axis=0) < 2)).astype(np.float32)
    weights *= 0.5 / weights.sum(axis=0)
    weights[:, cracked.all(axis=0)] *= 0.4  # or all cracks would meet at 120°
    pull, kept = (weights * tiling.towards).sum(axis=0), 1 - weights.sum(axis=0)
    shifts = pull
    for _ in range(rounds - 1):
        shifts = kept * shifts + pull + (weights * shifts[tiling.beyond]).sum(axis=0)
    return shifts


def _within_sheet(tiling: Tiling, corner: Ints, shifts: Places) -> Places:
    """The corners moved by `shifts`, but kept inside the sheet and on its cut edges."""
    points, (width, height) = tiling.points[corner], tiling.size
    x, y = points.real, points.imag
    x += shifts.real * tiling.free[0, corner]
    y += shifts.imag * tiling.free[1, corner]
    y.clip(0, height, out=y)
    if not tiling.rolled:
        x.clip(0, width, out=x)
    return points
