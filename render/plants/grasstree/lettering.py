"""Words that stand in the scene, upright and facing the front."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from ....sim.numerics.arrays import Array, Floats
from ...core.annotations import typeface
from ...core.colours import rgb
from ...shapes.base import Drawing, Shape

_PIXELS = 56  # of the type in its image
_LINE = 1.4  # the image's height, in sizes of the type
_QUAD = np.array([[0, 1, 2], [0, 2, 3]], np.uint32)
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)

_VERTEX = """
attribute vec3 a_position;
attribute vec2 a_place;
varying vec2 v_place;
void main() {
    v_place = vec2(a_place.x, 1.0 - a_place.y);
    gl_Position = u_projection * u_view * vec4(a_position, 1.0);
}
"""
_FRAGMENT = """
uniform sampler2D u_cover;
uniform vec3 u_ink;
varying vec2 v_place;
void main() {
    // The type is drawn smaller than its image, so four samples share each pixel.
    vec2 across = 0.25 * dFdx(v_place), up = 0.25 * dFdy(v_place);
    float cover = texture2D(u_cover, v_place + across + up).r
        + texture2D(u_cover, v_place + across - up).r
        + texture2D(u_cover, v_place - across + up).r
        + texture2D(u_cover, v_place - across - up).r;
    gl_FragColor = 0.25 * cover * vec4(u_ink, 1.0);
}
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class Lettering(Shape):
    """A line of text, drawn as a textured rectangle in the x-z plane."""

    text: str
    foot: Floats  # the middle of its lower edge
    size: float  # of the type
    colour: str

    def drawing(self) -> Drawing:
        cover = _cover(self.text)
        x, z = ((_CORNERS - (0.5, 0)) * cover.shape[::-1] * self.size / _PIXELS).T
        corners = self.foot + np.column_stack([x, np.zeros(4), z])
        attributes, ink = {"a_position": corners, "a_place": _CORNERS}, {"u_ink": rgb(self.colour)}
        textures = {"u_cover": cover}
        return Drawing(_VERTEX, _FRAGMENT, attributes, _QUAD, ink, textures, "veil", "mark")


@lru_cache(16)
def _cover(text: str) -> Array:
    """The text as a greyscale mask."""
    font = typeface(_PIXELS)
    width = 4 * (int(font.getlength(text)) // 4 + 3)  # OpenGL reads rows in fours of bytes
    image = Image.new("L", (width, round(_LINE * _PIXELS)))
    ImageDraw.Draw(image).text((width / 2, 0), text, 255, font, anchor="ma")
    return np.array(image)
