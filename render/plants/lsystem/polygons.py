"""Filling the turtle's polygons with triangles, whether they are convex or not."""

import numpy as np
from mapbox_earcut import triangulate_float64

from ....sim.numerics.arrays import Floats, Ints
from ...shapes.impostors import row_dots

_MOST_TANGLED = 5000  # corners; a longer outline that crosses itself would take many seconds


def fill(corners: Floats, first: Ints, counts: Ints) -> Ints:
    """The triangles that fill polygons, as triples of vertex indices.

    Each polygon has `counts` rows of `corners`, from its `first`. Index `len(corners) + p` is the
    middle of polygon p. Most are a fan round that middle. Where a fan would fold over itself, ear
    clipping is used instead.
    """
    owner, here = np.repeat(np.arange(len(first)), counts), np.arange(len(corners))
    following = first[owner] + (here + 1 - first[owner]) % counts[owner]
    spokes = corners - (np.add.reduceat(corners, first) / counts[:, None])[owner]
    blades = np.cross(spokes, spokes[following])
    normals = np.add.reduceat(blades, first)  # twice the area long
    squares = row_dots(normals, normals)
    folded = row_dots(blades, normals[owner]) < -1e-9 * squares[owner]
    fanned, cut = counts > 2, []
    for polygon in np.unique(owner[folded]).tolist():
        outline = spokes[first[polygon] : first[polygon] + counts[polygon]]
        if len(ears := _cut_ears(outline, normals[polygon])):
            fanned[polygon] = False
            cut.append(first[polygon] + ears)
    fans = np.column_stack([len(corners) + owner, here, following])[fanned[owner]]
    return np.concatenate([fans, *cut])


def _cut_ears(outline: Floats, normal: Floats) -> Ints:
    """Triangulate an outline by ear clipping, as seen along the axis nearest to its normal."""
    axis = int(np.abs(normal).argmax())
    flat = np.ascontiguousarray(outline[:, [axis - 2, axis - 1]], np.float64)
    if len(flat) > _MOST_TANGLED and not _turns_once(flat):
        return np.empty((0, 3), int)
    ears = triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3).astype(int)
    return ears if normal[axis] > 0 else ears[:, ::-1]


def _turns_once(flat: Floats) -> bool:
    """Whether the outline makes one full turn, as every outline does that never crosses itself."""
    sides = (np.roll(flat, -1, axis=0) - flat) @ (1, 1j)
    sides = sides[np.abs(sides) > 1e-9 * np.abs(sides).max()]
    return abs(round(np.angle(np.roll(sides, -1) / sides).sum() / (2 * np.pi))) == 1
