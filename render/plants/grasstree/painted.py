"""The bark as an image on a smooth trunk, which stands in for 70,000 stubs while things move."""

from dataclasses import dataclass

import numpy as np

from ....sim.fracture.declarations import METRES
from ....sim.numerics.arrays import Array, Floats
from ...fracture.leaf_bases import FACE_LIFT
from ...shapes.base import Drawing
from ...shapes.surface import Surface
from .stem import Stem

_TEXEL = np.array([0.0065, 0.0045]) / METRES  # across and up: about the size of a leaf base
_MOST_TEXELS = 2048  # along a side
_SIDES, _RINGS = 32, 45

_VERTEX = """
attribute vec3 a_position;
attribute vec3 a_normal;
attribute vec2 a_place;
varying vec3 v_normal;
varying vec2 v_place;
void main() {
    v_normal = (u_view * vec4(a_normal, 0.0)).xyz;
    v_place = a_place;
    gl_Position = u_projection * u_view * vec4(a_position, 1.0);
}
"""
_FRAGMENT = """
uniform sampler2D u_bark;
varying vec3 v_normal;
varying vec2 v_place;
void main() {
    gl_FragColor = lit(texture2D(u_bark, v_place).rgb, normalize(v_normal), 0.0);
}
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class PaintedBark(Surface):
    """A smooth trunk with an image of the bark as its texture."""

    image: Array  # RGBA bytes, from the foot up
    places: Floats  # of each vertex in the image, from 0 to 1

    def drawing(self) -> Drawing:
        assert self.normals is not None
        attributes = {"a_position": self.vertices, "a_normal": self.normals, "a_place": self.places}
        return Drawing(_VERTEX, _FRAGMENT, attributes, self.faces, textures={"u_bark": self.image})


def paint_bark(stem: Stem, colours: Floats) -> PaintedBark:
    """Return a smooth mesh of the trunk, textured with an image of the leaf bases in `colours`."""
    around, up = np.meshgrid(np.linspace(0, 1, _SIDES + 1), np.linspace(0, 1, _RINGS + 1))
    angle, height = 2 * np.pi * (around.ravel() - 0.5), stem.tree.height * up.ravel()
    vertices = stem.place(angle, height, FACE_LIFT * stem.thickness)
    corner = np.arange(around.size, dtype=np.uint32).reshape(around.shape)[:-1, :-1].reshape(-1, 1)
    quad = np.array([0, 1, _SIDES + 2, 0, _SIDES + 2, _SIDES + 1], np.uint32)
    return PaintedBark(
        name="painted bark",
        vertices=vertices,
        normals=stem.place(angle, height, FACE_LIFT * stem.thickness + 1) - vertices,
        faces=(corner + quad).reshape(-1, 3),
        colours=np.broadcast_to(colours[0], vertices.shape),
        image=_image(stem, colours),
        places=np.column_stack([around.ravel(), up.ravel()]),
    )


def _image(stem: Stem, colours: Floats) -> Array:
    """A dot for each base and for the middle of each spring that holds. Cracks stay black."""
    tree = stem.tree
    size = np.array([2 * np.pi * tree.radius, tree.height])
    columns, rows = np.clip(size / _TEXEL, 8, _MOST_TEXELS).astype(int).tolist()
    paint = np.zeros((tree.bases, 4), np.uint8)
    paint[:, :3] = np.minimum(240 * colours, 255)
    dots = paint.view(np.uint32).ravel()  # a whole colour is copied as one number
    image = np.zeros(rows * columns, np.uint32)
    x = ((stem.angle / (2 * np.pi) + 1.5) * columns).astype(np.float32)
    y = (stem.height * (rows / tree.height)).astype(np.float32)
    for holds, link in zip((*tree.holds, True), (*tree.lattice.links, None), strict=True):
        dx = link.turn / (4 * np.pi) * columns if link else 0
        dy = link.rise / 2 * rows / tree.height if link else 0
        column = np.where(holds, x + dx, x).astype(np.int32) % columns
        row = np.clip(np.where(holds, y + dy, y).astype(np.int32), 0, rows - 1)
        image[row * columns + column] = dots
    return image.view(np.uint8).reshape(rows, columns, 4)
