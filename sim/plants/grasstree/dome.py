"""The apical dome, with Ridley's phyllotaxis (Dale 2014, Appendix A).

Ridley's rule gives every leaf the same area of the surface. So the dome is the trunk's own lattice
carried on upwards and drawn in without changing any area, and the two meet without a seam.

The dome is the rounded growing tip on top of the trunk, where new leaves start.
"""

import numpy as np

from ...numerics.arrays import Floats

TALL = 0.6  # its height, in radii. The thesis draws its profile by hand; ours is half an ellipse.

_ANGLE = np.linspace(0, np.pi / 2, 513)  # from the rim to the tip
_GIRTH = np.cos(_ANGLE) * np.hypot(np.sin(_ANGLE), TALL * np.cos(_ANGLE))
_AREA = np.append(0, np.cumsum((_GIRTH[1:] + _GIRTH[:-1]) / 2 * np.diff(_ANGLE)))

LENGTH = float(_AREA[-1])  # of the trunk that has the same area, in radii


def profile(above: Floats) -> tuple[Floats, Floats, Floats]:
    """Map heights above the trunk's rim to places on the dome, keeping areas. Lengths are in radii.

    Gives the distance from the axis, the height above the rim, and the elevation of the normal.
    """
    # Near the tip, the angle that is left goes with the root of the area that is left.
    angle = np.interp(-np.sqrt(np.maximum(LENGTH - above, 0)), -np.sqrt(LENGTH - _AREA), _ANGLE)
    cos, sin = np.cos(angle), np.sin(angle)
    return cos, TALL * sin, np.arctan2(sin, TALL * cos)
