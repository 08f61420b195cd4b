"""Triangle meshes with a colour at each vertex."""

from dataclasses import dataclass

import numpy as np

from ...sim.numerics.arrays import Floats, Ints
from .base import SHADE_SAMPLES, Drawing, Hit, Mesh, Ray, Shape

_VERTEX = """
attribute vec3 a_position;
attribute vec3 a_colour;
varying vec3 v_colour;
varying vec3 v_shape;
%s
void main() {
    vec4 eye = u_view * vec4(a_position, 1.0);
    v_colour = a_colour;
    v_shape = %s;
    gl_Position = u_projection * eye;
}
"""
_FRAGMENT = """
uniform float u_gloss;
varying vec3 v_colour;
varying vec3 v_shape;
void main() {
    gl_FragColor = lit(v_colour, normalize(%s), u_gloss);
}
"""
_FACETED = (_VERTEX % ("", "eye.xyz"), _FRAGMENT % "cross(dFdx(v_shape), dFdy(v_shape))")
_SMOOTH = (
    _VERTEX % ("attribute vec3 a_normal;", "(u_view * vec4(a_normal, 0.0)).xyz"),
    _FRAGMENT % "v_shape",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface(Shape):
    """Closed solids, wound anticlockwise as seen from outside."""

    vertices: Floats
    faces: Ints
    colours: Floats
    normals: Floats | None = None  # faceted without them
    buried: Ints | None = None  # more faces, which close the solids but can never be seen
    items: Ints | None = None  # what a click on each vertex means
    gloss: float = 0.02

    def drawing(self) -> Drawing:
        attributes = {"a_position": self.vertices, "a_colour": self.colours}
        if self.normals is not None:
            attributes["a_normal"] = self.normals
        shaders = _FACETED if self.normals is None else _SMOOTH
        return Drawing(*shaders, attributes, self.faces, {"u_gloss": self.gloss})

    def mesh(self, thinnest: float = 0.0) -> Mesh:
        """All the faces, with the buried ones. A surface is not thickened for a print."""
        faces = self.faces if self.buried is None else np.concatenate([self.faces, self.buried])
        return Mesh(self.vertices, faces, self.colours, self.normals)

    def hit(self, ray: Ray) -> Hit | None:
        # Projected along itself, the ray is the origin, and it hits the triangles round that.
        side = np.cross(ray.direction, np.eye(3)[np.argmin(np.abs(ray.direction))])
        axes = np.stack([side, np.cross(ray.direction, side), ray.direction])
        x, y, depth = axes @ (self.vertices - ray.origin).T
        fx, fy = x[self.faces], y[self.faces]
        weights = fx[:, [1, 2, 0]] * fy[:, [2, 0, 1]] - fy[:, [1, 2, 0]] * fx[:, [2, 0, 1]]
        facing = np.flatnonzero((weights <= 0).all(axis=1) & (weights.sum(axis=1) < 0))
        distances = (weights[facing] * depth[self.faces[facing]]).sum(1) / weights[facing].sum(1)
        distances[distances <= 0] = np.inf
        if not np.isfinite(distances).any():
            return None
        nearest = np.argmin(distances)
        item = -1 if self.items is None else int(self.items[self.faces[facing[nearest], 0]])
        distance = float(distances[nearest])
        return Hit(distance, ray.origin + distance * ray.direction, item, self.name)

    def shadow_samples(self) -> tuple[Floats, Floats]:
        """The middles of some faces, and the area that each shades for itself and those skipped."""
        stride = len(self.faces) // SHADE_SAMPLES | 1
        a, b, c = self.vertices[self.faces[::stride].T]
        # A closed surface shades a quarter of its area, on average (Cauchy).
        return (a + b + c) / 3, np.linalg.norm(np.cross(b - a, c - a), axis=1) * stride / 8


def repeat_faces(faces: list[tuple[int, int, int]], vertices_each: int, count: int) -> Ints:
    """The faces of `count` pieces that are joined alike and stored one after another."""
    starts = np.arange(count, dtype=np.uint32)[:, None, None] * np.uint32(vertices_each)
    return (starts + np.array(faces, np.uint32)).reshape(-1, 3)


def lathe(profile: Floats, colours: Floats, sides: int = 64, name: str = "") -> Surface:
    """A smooth solid of revolution from rows of (radius, height), bottom to top.

    The first and last rows lie on the axis. Rows close together make a crisp edge.
    """
    rings = len(profile) - 2
    angle = np.arange(sides) * 2 * np.pi / sides
    along = np.gradient(profile, axis=0)
    outward = np.column_stack([along[:, 1], -along[:, 0]])
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)

    def revolve(rows: Floats) -> Floats:
        r, z = rows[1:-1, :1], rows[1:-1, 1:]
        body = np.stack(np.broadcast_arrays(r * np.cos(angle), r * np.sin(angle), z), axis=-1)
        return np.vstack([body.reshape(-1, 3), [0, 0, rows[0, 1]], [0, 0, rows[-1, 1]]])

    here = np.arange(rings * sides).reshape(rings, sides)
    right = np.roll(here, -1, axis=1)
    bottom, top = np.full(sides, here.size), np.full(sides, here.size + 1)
    triangles = [
        (here[:-1], right[:-1], right[1:]),
        (here[:-1], right[1:], here[1:]),
        (bottom, right[0], here[0]),
        (top, here[-1], right[-1]),
    ]
    return Surface(
        name=name,
        vertices=revolve(profile),
        faces=np.vstack([np.stack(corners, axis=-1).reshape(-1, 3) for corners in triangles]),
        colours=np.vstack([np.repeat(colours[1:-1], sides, axis=0), colours[0], colours[-1]]),
        normals=revolve(outward),
    )


def box(low: Floats, high: Floats, colour: Floats, name: str = "") -> Surface:
    corners = (np.arange(8)[:, None] >> np.arange(3)) & 1
    quads = np.array(
        [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    )
    return Surface(
        name=name,
        vertices=np.where(corners, high, low),
        faces=np.vstack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]),
        colours=np.tile(colour, (8, 1)),
    )
