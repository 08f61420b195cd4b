"""One smoothed solid in place of a surface that has too many pieces to unite. All is in mm."""

import numpy as np
from PIL import Image, ImageDraw

from ....sim.numerics.arrays import Floats, Ints
from .shells import Shell, slab

_MOST_CELLS, _LEAST_CELL, _SAMPLES = 100_000, 0.25, 4  # of a height map; mm; along a cell's side
_DEPTH = 0.5  # under the floor


def height_map(vertices: Floats, faces: Ints, floor: float) -> Shell:
    """A solid whose top is the mesh's mean height over each cell of a grid, as seen from above.

    The top is never lower than `floor`, and the flat bottom lies just under that.
    """
    low, size = vertices[:, :2].min(axis=0), np.ptp(vertices[:, :2], axis=0)
    cell = max(np.sqrt(size.prod() / _MOST_CELLS), _LEAST_CELL)
    columns, rows = (size / cell).astype(int) + 2
    corners = vertices[faces]
    upward = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] > 0
    corners = corners[upward][np.argsort(corners[upward, :, 2].mean(axis=1))]
    image = Image.new("F", (columns * _SAMPLES, rows * _SAMPLES), floor)
    canvas = ImageDraw.Draw(image)
    pixels = ((corners[..., :2] - low) * (_SAMPLES / cell)).reshape(-1, 6)
    for triangle, height in zip(pixels, corners[..., 2].mean(axis=1).tolist(), strict=True):
        canvas.polygon(triangle.tolist(), max(height, floor))
    heights = np.asarray(image.reduce(_SAMPLES), float)

    y, x = (np.indices(heights.shape) + 0.5) * cell
    top = np.column_stack([x.ravel() + low[0], y.ravel() + low[1], heights.ravel()])
    bottom = np.column_stack([top[:, :2], np.full(len(top), floor - _DEPTH)])
    top[:, 2] += 1e-3  # clear of the plate's own top
    first = np.arange(len(top)).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    quad = np.array([0, 1, columns + 1, 0, columns + 1, columns])
    return slab(top, bottom, (first + quad).reshape(-1, 3))


def sleeve(vertices: Floats, faces: Ints) -> Shell | None:
    """A height map round the z axis, or None if the mesh is no thin sheath round that."""
    x, y, z = vertices.T
    radii, angles = np.hypot(x, y), np.arctan2(y, x)
    if not (floor := float(radii.min())) > 0.6 * radii.max():
        return None
    faces = faces[np.ptp(angles[faces], axis=1) < np.pi]  # the others cross the seam
    points, faces = height_map(np.column_stack([floor * angles, z, radii]), faces, floor)
    across, z, radii = points.T
    angles = np.interp(across, (across.min(), across.max()), (1e-4 - np.pi, np.pi - 1e-4))
    radii = np.maximum(radii, floor / 2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), z]), faces
