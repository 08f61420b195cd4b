"""The shade that a crown casts on itself."""

import numpy as np

from ...sim.numerics.arrays import Floats, Floats32, Ints

_CELLS = 20  # along each side of the grid in which shade is worked out


def crown_light(points: Floats, leaves: Floats | None = None, darkest: float = 0.5) -> Floats32:
    """A column of factors for colours, which darkens points inside and under a crown.

    The crown is made of the points `leaves`, or else of `points` themselves. The factors run from
    `darkest` to a little over 1.
    """
    leaves = points if leaves is None else leaves
    if not len(points) or not len(leaves):
        return np.ones((len(points), 1), np.float32)
    sample = leaves[:: len(leaves) // 20_000 + 1]
    low = [column.min() for column in sample.T]  # numpy is slow along a short axis
    cell = max(*(float(np.ptp(column)) for column in sample.T), 1e-9) / (_CELLS - 3)

    def cells(places: Floats, parts: int = 1) -> Ints:
        side = parts * _CELLS
        x, y, z = (
            np.clip(((places[:, i] - low[i]) / cell + 1.5) * parts, 0, side - 1).astype(np.int32)
            for i in range(3)
        )
        return (x * side + y) * side + z

    density = np.bincount(cells(sample), minlength=_CELLS**3).astype(np.float32)
    density = density.reshape(3 * [_CELLS])
    for axis in range(3):
        density = (np.roll(density, 1, axis) + 2 * density + np.roll(density, -1, axis)) / 4
    # A sparse crown shades itself less than a full one.
    density *= 0.45 * min(len(leaves) / 400, 1) * density.sum() / (density**2).sum()
    light = 2 * np.exp(density / 2 - np.cumsum(density[..., ::-1], axis=2)[..., ::-1])
    for axis in (0, 1):
        before = np.cumsum(density, axis) - density / 2
        light += (np.exp(-before) + np.exp(before - density.sum(axis, keepdims=True))) / 2
    factors = (darkest + (1.08 - darkest) * np.minimum(light / 2.6, 1)).astype(np.float32)
    parts = 1 if len(points) < 5000 else 3  # a dense crown would show the cells as bands
    for axis in (2, 1, 0) if parts > 1 else ():  # the largest array is copied in whole blocks
        below, above = (factors.take(np.arange(_CELLS) + i, axis, mode="clip") for i in (-1, 1))
        thirds = [(2 * factors + below) / 3, factors, (2 * factors + above) / 3]
        shape = np.multiply(factors.shape, np.where(np.arange(3) == axis, parts, 1))
        factors = np.stack(thirds, axis + 1).reshape(shape)
    return factors.ravel()[cells(points, parts), None]
