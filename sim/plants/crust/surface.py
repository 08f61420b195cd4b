"""Where a place on the flat sheet lies in space, on each shape of base. z is up."""

import numpy as np

from ...numerics.arrays import Floats


def angle_of(across: Floats, width: float) -> Floats:
    """Radians round the trunk from its front, which is the middle of the sheet."""
    return (across / width - 0.5) * (2 * np.pi)


def in_space(shape: str, size: Floats, x: Floats, y: Floats, lift: Floats | float = 0.0) -> Floats:
    """Map places on the sheet to points in space, `lift` above the base.

    `size` is the sheet's width and height. `shape` is "flat", "melon", "trunk" or "ring".
    A trunk's front faces -y, and a ring is a slice of a trunk.
    """
    width, height = size.tolist()
    angle, radius = angle_of(x, width), width / (2 * np.pi)
    if shape == "flat":
        points = x - width / 2, y - height / 2, lift
    elif shape == "melon":  # the sheet is its Mercator map, which keeps the shapes of patches
        up = (y - height / 2) / radius
        r = radius + lift / np.cosh(up)
        points = r / np.cosh(up) * np.sin(angle), -r / np.cosh(up) * np.cos(angle), r * np.tanh(up)
    else:
        points = (radius + lift) * np.sin(angle), -(radius + lift) * np.cos(angle), y
    return np.stack(np.broadcast_arrays(*points), axis=-1, dtype=x.dtype)
