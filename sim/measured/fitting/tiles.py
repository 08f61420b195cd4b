"""A cracked surface as tiles, one for each mass, and the pieces of it that a window shows.

A mass is one of the points that a model's springs join. A window is the rectangle of surface that a
photograph would show, and a piece is as much of a patch as hangs together within it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...fracture.patches import components
from ...numerics.arrays import Bools, Floats, Ints
from ...numerics.jit import kernel

_MARGIN = 4  # mean spacings of the masses: so much of the surface is repeated beyond each edge
_NECK = 0.25  # of that spacing: the cracks at its two ends close a shorter border


class Pieces(NamedTuple):
    """The size, orientation and anisotropy of each patch, or part of one, that is in view."""

    sizes: Floats
    orientation: Floats  # degrees from the horizontal
    anisotropy: Floats

    @classmethod
    def pooled(cls, parts: Sequence["Pieces"]) -> "Pieces":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Bools | Ints) -> "Pieces":
        return Pieces(*(values[chosen] for values in self))


@dataclass(frozen=True, eq=False)
class SurfaceTiles:
    """A simulated surface as a tile for each mass, with links between the tiles of one patch."""

    centres: Floats  # (tiles, 2), on the flat surface
    moments: Floats  # (tiles, 4): the area, and its sums of xx, xy and yy about the centre
    links: Ints  # (links, 2): the tiles that are seen to be joined
    size: Floats  # the surface's width and height

    @classmethod
    def points(cls, masses: Floats, springs: Ints, size: Floats) -> Self:
        """Make tiles that match clicked leaf bases: points of size 1, joined by intact springs."""
        moments = np.tile(np.array([1, 0, 0, 0], np.float32), (len(masses), 1))
        return cls(masses.astype(np.float32), moments, springs.astype(np.int32, "C"), size)

    @classmethod
    def areas(cls, masses: Floats, springs: Ints, size: Floats) -> Self:
        """Make tiles that match an outlined picture: the Voronoi cell of each mass.

        Neighbouring cells are joined unless they are in different patches.
        """
        from scipy.spatial import Voronoi

        count, spacing = len(masses), np.sqrt(size.prod() / len(masses))
        order = np.argsort(masses[:, 0])  # tiles and links in order halve the time of a look
        shifts = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]) * size
        copies = (masses[order] % size + shifts[:, None]).reshape(-1, 2)
        near = np.flatnonzero((np.abs(copies - size / 2) < size / 2 + _MARGIN * spacing).all(1))
        diagram = Voronoi(copies[near])
        sides, corners = near[diagram.ridge_points], diagram.vertices[diagram.ridge_vertices]

        # A cell is a fan of triangles, each from its mass to one border.
        border, side = np.nonzero(sides < count)
        cell = sides[border, side]
        (ax, ay), (bx, by) = (corners[border] - copies[cell, None]).transpose(1, 2, 0)
        area, x, y = np.abs(ax * by - ay * bx) / 2, ax + bx, ay + by
        squares = (ax**2 + bx**2 + x**2, ax * ay + bx * by + x * y, ay**2 + by**2 + y**2)
        terms = (1, x / 3, y / 3, *(square / 12 for square in squares))
        area, x, y, xx, xy, yy = (np.bincount(cell, area * term, count) for term in terms)
        moments = np.column_stack([area, xx - x * x / area, xy - x * y / area, yy - y * y / area])
        centres = copies[:count] + np.column_stack([x, y]) / area[:, None]

        patch = components(count, *springs.T)[order][sides % count]
        wide = np.linalg.norm(corners[:, 0] - corners[:, 1], axis=1) > _NECK * spacing
        links = sides[(patch[:, 0] == patch[:, 1]) & wide & (sides < count).any(axis=1)] % count
        links = np.unique(np.sort(links), axis=0)
        return cls(
            centres.astype(np.float32), moments.astype(np.float32), links.astype(np.int32), size
        )

    def seen(self, window: Floats, place: Floats, front: bool = False) -> Pieces:
        """The pieces in a window of this width and height.

        `place` puts the window round the trunk and up it, each from 0 to 1. With `front`, the trunk
        is seen round, as a camera sees it; otherwise it is unrolled.
        """
        (girth, height), (wide, high) = self.size, window
        radius = girth / (2 * np.pi)
        half = radius * np.arcsin(min(wide / 2 / radius, 1)) if front else wide / 2
        frame = (place[0] * girth, place[1] * (height - high) + high / 2, half, high / 2)
        sums = _sum_pieces(
            self.centres, self.moments, self.links, girth, height, frame, radius * front
        )
        area, x, y, xx, xy, yy = sums.T
        xx, xy, yy = xx - x * x / area, xy - x * y / area, yy - y * y / area
        shape = (xx - yy + 2j * xy) / np.maximum(xx + yy, 1e-300)
        return Pieces(area, np.degrees(np.angle(shape)) / 2, np.abs(shape))


@kernel
def _sum_pieces(
    centres: Floats,
    moments: Floats,
    links: Ints,
    girth: float,
    height: float,
    frame: tuple[float, float, float, float],
    radius: float,
) -> Floats:
    """Each piece's area, and its sums of x, y, xx, xy and yy about the middle of the window.

    `frame` is the window on the flat surface: the x and y of its middle, and half its width and
    height. `radius` is that of the trunk as a camera sees it, or 0 if the trunk is unrolled.
    """
    middle, level, half_width, half_height = frame
    count = len(centres)
    across, root = np.empty(count), np.full(count, -1)
    for tile in range(count):
        x = centres[tile, 0] - middle
        across[tile] = x - girth * np.rint(x / girth)
        if abs(across[tile]) <= half_width and abs(centres[tile, 1] - level) <= half_height:
            root[tile] = tile
    for link in range(len(links)):
        a, b = links[link, 0], links[link, 1]
        if root[a] < 0 or root[b] < 0:
            continue
        # A link from one edge of the surface to the other does not show.
        if (
            abs(across[a] - across[b]) > girth / 2
            or abs(centres[a, 1] - centres[b, 1]) > height / 2
        ):
            continue
        while root[a] != root[b]:  # Rem's union, in which a tile points to a lower one
            if root[a] < root[b]:
                a, b = b, a
            above, root[a] = root[a], root[b]
            a = above
    piece, pieces = np.empty(count, np.int64), 0
    for tile in range(count):
        if root[tile] == tile:
            piece[tile], pieces = pieces, pieces + 1
        elif root[tile] >= 0:
            piece[tile] = piece[root[tile]]
    sums = np.zeros((pieces, 6))
    for tile in range(count):
        if root[tile] >= 0:
            x = radius * np.sin(across[tile] / radius) if radius else across[tile]
            y, area, row = centres[tile, 1] - level, moments[tile, 0], piece[tile]
            sums[row, 0] += area
            sums[row, 1] += area * x
            sums[row, 2] += area * y
            sums[row, 3] += area * x * x + moments[tile, 1]
            sums[row, 4] += area * x * y + moments[tile, 2]
            sums[row, 5] += area * y * y + moments[tile, 3]
    return sums
