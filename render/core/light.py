"""Where the sun stands, and a blur that stands in for its shadow in a rough picture."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...sim.numerics.arrays import Floats
from ..shapes.base import KEY_LIGHT, Drawing, Shape

_LOWEST_SUN = np.radians(60)  # a lower sun would throw the shadow out of the view
_CELLS = 48
_BLUR = 1.7  # cells
_NARROWING = 0.82  # makes up for the blur's widening
_QUAD = np.array([[0, 1, 2], [0, 2, 3]], np.uint32)
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)

# The blur is made as if from overhead, then moved and stretched away from the sun.
_VERTEX = """
attribute vec2 a_place;
uniform vec4 u_square;  // its middle on the ground, and its width
uniform vec3 u_spread;  // the plant's mean height, and its variances upwards and across
uniform vec3 u_sun;
varying vec2 v_place;
void main() {
    vec2 lean = -u_sun.xy / u_sun.z, away = normalize(lean + 1e-9);
    vec2 offset = u_square.w * (a_place - 0.5);
    float stretch = sqrt(1.0 + dot(lean, lean) * u_spread.y / u_spread.z);
    offset += u_spread.x * lean + (stretch - 1.0) * dot(offset, away) * away;
    v_place = a_place;
    gl_Position = u_projection * u_view * vec4(u_square.xyz + vec3(offset, 0.0), 1.0);
}
"""
_FRAGMENT = """
uniform sampler2D u_shade;
varying vec2 v_place;
void main() {
    gl_FragColor = 0.32 * texture2D(u_shade, v_place).r * vec4(0.10, 0.06, 0.03, 1.0);
}
"""


def sun_direction(axes: Floats) -> Floats:
    """The unit vector towards the sun, for a camera whose `axes` point right, up and back.

    The sun stands on the side of the key light, which is the shaders' main lamp, but stays high.
    """
    x, y, z = KEY_LIGHT @ axes
    height = max(np.arcsin(z), _LOWEST_SUN)
    level = np.cos(height) / max(np.hypot(x, y), 1e-9)
    return np.array([level * x, level * y, np.sin(height)])


def rough_shadow(shapes: Sequence[Shape], ground: float) -> list[Drawing]:
    """The draw call of a blurred shadow on the ground, for a rough picture.

    It is worked out from sample points, so it costs no second pass.
    """
    samples = [sample for shape in shapes if (sample := shape.shadow_samples()) and len(sample[0])]
    if not samples:
        return []
    points, areas = (np.concatenate(part) for part in zip(*samples, strict=True))
    (x, y, z), total = points.T, max(float(areas.sum()), 1e-18)
    width = 1.4 * max(np.ptp(x), np.ptp(y), np.sqrt(total))
    middle = np.array([x.min() + x.max(), y.min() + y.max()]) / 2
    column, row = (
        ((v - middle[i]) * (_CELLS / width) + _CELLS / 2).astype(int) for i, v in enumerate((x, y))
    )
    cover = np.bincount(row * _CELLS + column, areas, _CELLS**2).reshape(_CELLS, _CELLS)
    for _ in range(2):  # along each axis; `@` would wake BLAS's threads, which then spin
        cover = np.einsum("ij,kj->ik", _blur(), cover)
    shade = 1 - np.exp(-cover / (width / _CELLS) ** 2)
    height = float((areas * z).sum()) / total
    upwards = float((areas * (z - height) ** 2).sum()) / total
    across = _variance(shade) * (_NARROWING * width / _CELLS) ** 2
    uniforms = {
        "u_square": (*middle, ground, _NARROWING * width),
        "u_spread": (height - ground, upwards, across),
    }
    textures = {"u_shade": (255 * shade).astype(np.uint8)}
    attributes = {"a_place": _CORNERS}
    return [Drawing(_VERTEX, _FRAGMENT, attributes, _QUAD, uniforms, textures, "veil", "mark")]


def _variance(shade: Floats) -> float:
    """The variance of a patch of shade along one axis, in cells²; at least that of the blur."""
    weights = shade.sum(axis=0) + shade.sum(axis=1)
    squares = (np.arange(_CELLS) - (_CELLS - 1) / 2) ** 2
    return max(float((weights * squares).sum() / max(weights.sum(), 1e-18)), _BLUR**2)


@cache
def _blur() -> Floats:
    """The matrix of a Gaussian blur along one axis of the grid."""
    cells = np.arange(_CELLS)
    return np.exp(-(((cells[:, None] - cells) / _BLUR) ** 2) / 2) / (_BLUR * np.sqrt(2 * np.pi))
