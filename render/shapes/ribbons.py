"""Long thin leaves: strips that face the camera, are shaded round, and export as prisms."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...sim.numerics.arrays import Floats, Ints
from .base import Drawing, Mesh, Shape
from .surface import repeat_faces

_ROUGH_RIBBONS = 1000  # about so many ribbons are drawn while things move on a slow renderer
_SHADOW_RIBBONS = 800

_VERTEX = """
attribute vec4 a_position;  // and the half width, signed by the side
attribute vec3 a_tangent;
attribute vec3 a_outward;
attribute vec3 a_colour;
uniform float u_least;  // half width, in logical pixels
varying vec3 v_colour;
varying vec3 v_normal;
void main() {
    vec4 eye = u_view * vec4(a_position.xyz, 1.0);
    vec3 tangent = (u_view * vec4(a_tangent, 0.0)).xyz;
    vec3 side = normalize(cross(tangent, eye.xyz) + 1e-9);
    vec3 front = cross(tangent, side);
    float least = u_least * u_pixel.y * -eye.z / u_projection[1][1];
    side *= sign(a_position.w);
    eye.xyz += max(abs(a_position.w), least) * side;
    v_colour = a_colour;
    v_normal = (u_view * vec4(a_outward, 0.0)).xyz + 0.7 * side + 0.8 * front;
    gl_Position = u_projection * eye;
}
"""
_FRAGMENT = """
uniform float u_gloss;
varying vec3 v_colour;
varying vec3 v_normal;
void main() { gl_FragColor = lit(v_colour, normalize(v_normal), u_gloss); }
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class Ribbons(Shape):
    """Long thin leaves, drawn as strips that face the camera.

    Arrays are by ribbon, then by joint from base to tip. The ribbons are in no special order.
    """

    spines: Floats  # the points of each midline
    widths: Floats
    colours: Floats
    # The way that the whole mass of leaves faces there. Lighting by it gives the mass a form.
    outward: Floats
    gloss: float = 0.03

    @cached_property
    def _tangents(self) -> Floats:
        along = np.gradient(self.spines, axis=1)
        return along / np.maximum(np.sqrt(np.einsum("nki,nki->nk", along, along)), 1e-9)[..., None]

    def drawing(self) -> Drawing:
        return self._drawing(slice(None), slice(None), 0.2)

    def rough_drawing(self) -> Drawing:
        stride = len(self.spines) // _ROUGH_RIBBONS | 1  # `| 1` makes it odd, so never 0
        return self._drawing(slice(None, None, stride), slice(None, None, 2), 0.5)

    def _drawing(self, ribbons: slice, joints: slice, least: float) -> Drawing:
        """Return the drawing of some ribbons, through some of their joints.

        `least` is the smallest half width that is drawn, in logical pixels.
        """

        def both_sides(values: Floats) -> Floats:
            return np.tile(values[ribbons, joints].reshape(-1, values.shape[-1]), (2, 1))

        positions = both_sides(np.dstack([self.spines, self.widths / 2]))
        positions[len(positions) // 2 :, 3] *= -1
        attributes = {
            "a_position": positions,
            "a_tangent": both_sides(self._tangents),
            "a_outward": both_sides(self.outward),
            "a_colour": both_sides(self.colours),
        }
        strips = _strips(*self.widths[ribbons, joints].shape)
        uniforms = {"u_least": least, "u_gloss": self.gloss}
        return Drawing(_VERTEX, _FRAGMENT, attributes, strips, uniforms, kind="open")

    def mesh(self, thinnest: float = 0.0) -> Mesh | None:
        """The ribbons as triangular prisms, at least `thinnest` thick.

        Where they must be thickened, fewer are kept, or they would merge into a lump. The mesh's
        `loss` is then a message that says how many.
        """
        if not len(self.spines):
            return None
        subset = slice(None, None, int(thinnest / self.widths.max()) | 1)
        spines, tangents = self.spines[subset], self._tangents[subset]
        # The normal of the plane that a leaf bends in keeps its sides from twisting.
        side = np.cross(tangents[:, :1], tangents[:, -1:] + np.array([1e-3, 2e-3, -2]))
        side = np.cross(tangents, np.cross(side, tangents))
        side /= np.maximum(np.linalg.norm(side, axis=2, keepdims=True), 1e-12)
        turn = np.arange(3)[:, None] * 2 * np.pi / 3
        normals = (
            np.cos(turn) * side[:, :, None] + np.sin(turn) * np.cross(tangents, side)[:, :, None]
        )
        radius = np.maximum(self.widths[subset], thinnest) / 1.5  # a triangle is 1.5 radii thick
        vertices = spines[:, :, None] + radius[..., None, None] * normals
        count, joints = radius.shape
        last = 3 * (joints - 1)
        faces = [(0, 2, 1), (last, last + 1, last + 2)]
        for here in range(last):
            right = here - here % 3 + (here + 1) % 3
            faces += [(here, right, right + 3), (here, right + 3, here + 3)]
        colours = np.repeat(self.colours[subset].reshape(-1, 3), 3, axis=0)
        faces = repeat_faces(faces, 3 * joints, count)
        total = len(self.spines)
        loss = f"{count:,} leaves stand for {total:,} ({self.name or 'leaves'})" * (count < total)
        return Mesh(vertices.reshape(-1, 3), faces, colours, normals.reshape(-1, 3), loss)

    def shadow_samples(self) -> tuple[Floats, Floats]:
        """The joints of some ribbons, and the area of ground that each shades from overhead.

        The areas are enlarged to make up for the ribbons that are skipped.
        """
        stride = len(self.spines) // _SHADOW_RIBBONS | 1
        spines = self.spines[::stride]
        lengths = np.linalg.norm(np.diff(spines, axis=1)[..., :2], axis=2)
        return spines[:, 1:].reshape(-1, 3), (stride * lengths * self.widths[::stride, 1:]).ravel()


@lru_cache(4)
def _strips(count: int, joints: int) -> Ints:
    """The triangles of `count` ribbons, whose left edges are all stored before their right."""
    right = count * joints
    # Two triangles make the quad between each joint and the next.
    quads = [(j, right + j, j + 1) for j in range(joints - 1)]
    quads += [(j + 1, right + j, right + j + 1) for j in range(joints - 1)]
    return repeat_faces(quads, joints, count)
