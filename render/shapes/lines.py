"""Unlit lines of a fixed width on screen, for overlays and diagrams."""

from dataclasses import dataclass

import numpy as np

from ...sim.numerics.arrays import Floats
from .base import Drawing, Shape
from .surface import repeat_faces

# Each line is a quad, since drivers need not draw lines wider than a pixel.
_VERTEX = """
attribute vec3 a_position;
attribute vec3 a_other;
attribute vec4 a_colour_side;
uniform float u_width;
varying vec3 v_colour;
void main() {
    vec4 here = u_projection * u_view * vec4(a_position, 1.0);
    vec4 there = u_projection * u_view * vec4(a_other, 1.0);
    vec2 along = normalize((there.xy / there.w - here.xy / here.w) / u_pixel + 1e-9);
    vec2 shift = a_colour_side.w * vec2(-along.y, along.x) - 0.6 * along;
    here.xy += 0.5 * u_width * shift * u_pixel * here.w;
    v_colour = a_colour_side.rgb;
    gl_Position = here;
}
"""
_FRAGMENT = """
varying vec3 v_colour;
void main() { gl_FragColor = vec4(v_colour, 1.0); }
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines(Shape):
    """Straight, unlit lines whose width is in screen pixels."""

    starts: Floats
    ends: Floats
    colours: Floats  # one for all, or one a line
    width: float = 2.0  # logical pixels

    def drawing(self) -> Drawing:
        count = len(self.starts)
        ends = np.stack([self.starts, self.ends], axis=1).astype(np.float32)
        colour_side = np.empty((count, 4, 4), np.float32)
        colour_side[..., :3] = np.reshape(self.colours, (-1, 1, 3))
        colour_side[..., 3] = (1, -1, 1, -1)
        attributes = {
            "a_position": ends[:, [0, 0, 1, 1]].reshape(-1, 3),
            "a_other": ends[:, [1, 1, 0, 0]].reshape(-1, 3),
            "a_colour_side": colour_side.reshape(-1, 4),
        }
        quads = repeat_faces([(0, 1, 2), (0, 2, 3)], 4, count)
        uniforms = {"u_width": self.width}
        return Drawing(_VERTEX, _FRAGMENT, attributes, quads, uniforms, kind="open", role="mark")
