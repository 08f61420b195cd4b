"""The cells of a crust and the bonds between them, on a sheet whose opposite edges are joined.

A cell is a small polygon of the crust, and a bond is the spring between two cells that share a
side. A ring is a crust that is one row of cells.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from ...core.plant import frozen
from ...numerics.arrays import Bools, Floats, Ints

_HEIGHTS = {"trunk": 0.55, "flat": 1.0, "melon": 0.75}  # of the sheet, over its width
# In each of _ROUNDS rounds, points closer than _NEAREST each move apart by _PUSH of their overlap.
_NEAREST, _ROUNDS, _PUSH = 1.15, 30, 0.25
_MARGIN = 6.0  # of copies round the sheet, which is wider than any gap between points


@dataclass(frozen=True, eq=False)
class CellMesh:
    """The cells of a crust, their bonds and their junctions.

    Lengths are in cell spacings, so a cell's mean area is 1. x is across, and y is up.
    """

    size: Floats  # the sheet's width and height
    places: Floats  # (cells, 2), from 0 to `size`
    first: Ints  # the two cells of each bond
    second: Ints
    spans: Floats  # (bonds, 2): from the first cell to the second, the short way round
    widths: Floats  # of the side that the two share
    # Three cells meet at each junction, listed anticlockwise. A ring has no junctions.
    junction_cells: Ints  # (junctions, 3)
    junction_bonds: Ints  # (junctions, 3): for each of its cells, the bond between the other two
    corners: Floats  # (junctions, 3, 2): from each of the cells to the junction

    def __post_init__(self) -> None:
        for array in vars(self).values():
            frozen(array)

    def __deepcopy__(self, memo: object) -> Self:
        return self  # it never changes, and what is worked out from it is remembered by identity

    def __len__(self) -> int:
        return len(self.places)

    @property
    def lengths(self) -> Floats:
        return np.hypot(*self.spans.T)

    def offsets_from(self, place: Floats, points: Floats) -> Floats:
        """The vector from a place to each point, the short way round the sheet."""
        return (points - place + self.size / 2) % self.size - self.size / 2

    def unwrap(self, labels: Ints) -> tuple[Floats, Bools]:
        """Shift the places so that each labelled group is in one piece across the edges.

        Also returns, for each cell and axis, whether its group goes right round the sheet.
        """
        places, winds = self.places.copy(), []
        for axis, length in enumerate(self.size):
            # No bond can cross a whole band, so a group can be cut at any band that it misses.
            bands = max(int(length / max(np.abs(self.spans[:, axis]).max(), 1)), 1)
            band = np.minimum((places[:, axis] * bands / length).astype(int), bands - 1)
            reached = np.zeros((labels.max() + 1, bands), bool)
            reached[labels, band] = True
            places[:, axis] += length * (band < reached.argmin(axis=1)[labels])
            winds.append(reached.min(axis=1)[labels])
        return places, np.column_stack(winds)


@lru_cache(4)
def make_cells(shape: str, count: int, seed: int) -> CellMesh:
    """Build the mesh for a shape: one row for a ring, or else random Voronoi cells."""
    if shape == "ring":
        return _one_row(count)
    size = np.sqrt(count / _HEIGHTS[shape]) * np.array([1, _HEIGHTS[shape]])
    return voronoi_cells(_scatter(count, size, np.random.default_rng([seed, 1])), size)


def _one_row(count: int) -> CellMesh:
    index, none = np.arange(count), np.zeros((0, 3), int)
    return CellMesh(
        size=np.array([count, 1.0]),
        places=np.column_stack([index + 0.5, np.full(count, 0.5)]),
        first=index,
        second=np.roll(index, -1),
        spans=np.tile([1.0, 0.0], (count, 1)),
        widths=np.ones(count),
        junction_cells=none,
        junction_bonds=none,
        corners=np.zeros((0, 3, 2)),
    )


def _scatter(count: int, size: Floats, rng: np.random.Generator) -> Floats:
    """Points that are evenly spread, with no rows or favoured direction."""
    from scipy.spatial import KDTree

    points = rng.random((count, 2)) * size
    for _ in range(_ROUNDS):
        tree = KDTree(points, boxsize=size, balanced_tree=False)
        first, second = tree.query_pairs(_NEAREST, output_type="ndarray").T
        spans = points[second] - points[first]
        spans -= size * np.rint(spans / size)
        pushes = spans * (_PUSH * (_NEAREST / np.hypot(*spans.T) - 1))[:, None]
        for axis, push in enumerate(pushes.T):
            points[:, axis] += np.bincount(second, push, count) - np.bincount(first, push, count)
        points = points % size % size  # the first makes `size` of a tiny negative number
    return points


def voronoi_cells(points: Floats, size: Floats) -> CellMesh:
    """Give each point the part of the sheet that is nearest to it."""
    from scipy.spatial import Delaunay

    count = len(points)
    shifts = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]) * size
    copies = (shifts[:, None] + points).reshape(-1, 2)
    near = np.flatnonzero((np.abs(copies - size / 2) < size / 2 + _MARGIN).all(axis=1))
    triangles = near[Delaunay(copies[near]).simplices]
    # Of a triangle's copies, keep the one whose lowest cell is on the sheet itself.
    triangles = triangles[triangles.min(axis=1) == (triangles % count).min(axis=1)]
    at, cells = copies[triangles] @ np.array([1, 1j]), triangles % count
    b, c = at[:, 1] - at[:, 0], at[:, 2] - at[:, 0]
    centres = at[:, 0] + b * c * (b - c).conj() / (b.conj() * c - b * c.conj())  # circumcentres
    corners = centres[:, None] - at

    # The kernel steps eight cells at once, so those with as many sides are numbered together.
    order = np.lexsort((points[:, 1], np.bincount(cells.ravel())))
    cells = np.argsort(order)[cells]
    start, end = cells[:, [1, 2, 0]].ravel(), cells[:, [2, 0, 1]].ravel()
    from_start, from_end = corners[:, [1, 2, 0]].ravel(), corners[:, [2, 0, 1]].ravel()
    keys = np.minimum(start, end) * count + np.maximum(start, end)
    # Each bond is a side of two triangles, once in each direction.
    forward, backward = np.lexsort((start > end, keys)).reshape(-1, 2).T
    bonds = np.empty(len(keys), int)
    bonds[forward] = bonds[backward] = np.arange(len(forward))
    spans = (from_start - from_end)[forward]
    return CellMesh(
        size=size,
        places=points[order],
        first=start[forward],
        second=end[forward],
        spans=np.column_stack([spans.real, spans.imag]),
        widths=np.abs(from_start[forward] - from_end[backward]),
        junction_cells=cells,
        junction_bonds=bonds.reshape(-1, 3),
        corners=np.stack([corners.real, corners.imag], axis=-1),
    )
