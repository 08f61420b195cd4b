"""What tubes, spheres and leaves share: each is a flat piece, which its shader makes look solid.

Such a piece is called an impostor.
"""

from functools import lru_cache

import numpy as np

from ...sim.core.errors import InputError
from ...sim.numerics.arrays import Floats, Floats32, Ints
from .base import Hit, Ray
from .surface import repeat_faces

MESH_LIMIT = 300_000  # pieces of one shape

UNPACK = """
attribute vec2 a_paint;  // three bytes of colour in one number, and the corner from 0 to 3

vec3 paint() {
    vec3 bytes = floor(a_paint.x / vec3(65536.0, 256.0, 1.0));
    return (bytes - 256.0 * vec3(0.0, bytes.xy)) / 255.0;
}
vec2 corner() {
    return vec2(abs(a_paint.y - 1.5) < 1.0 ? 1.0 : -1.0, a_paint.y > 1.5 ? 1.0 : -1.0);
}
// The length that a logical pixel covers at a point seen from the camera.
float pixel_at(vec3 eye) { return abs(eye.z) * u_pixel.y / u_projection[1][1]; }
"""


def at_corners(points: Floats, fourth: Floats | float, corners: int = 4) -> Floats32:
    """A vertex attribute: each piece's point and a `fourth` number, repeated for its corners."""
    rows = np.empty((len(points), 4), np.float32)
    rows[:, :3], rows[:, 3] = points, fourth
    return np.repeat(rows, corners, axis=0)


def pack_colours(colours: Floats, count: int, corners: int = 4) -> Floats32:
    """The attribute `a_paint`: each colour packed in one float, and the corner's number."""
    levels = np.rint(255 * np.clip(np.asarray(colours, np.float32).reshape(-1, 3), 0, 1))
    packed = np.empty((count, corners, 2), np.float32)
    colour = 65536 * levels[:, 0] + 256 * levels[:, 1] + levels[:, 2]
    for corner in range(corners):  # numpy is slow along a short axis
        packed[:, corner, 0], packed[:, corner, 1] = colour, corner
    return packed.reshape(-1, 2)


def quads(count: int) -> Ints:
    """The indices of two triangles for each of `count` pieces with four corners."""
    return _faces(((0, 1, 2), (0, 2, 3)), 4, 1 << count.bit_length())[: 2 * count]


def triangles(count: int, corners: int) -> Ints:
    """One triangle a piece: its first two corners and its last."""
    return _faces(((0, 1, corners - 1),), corners, 1 << count.bit_length())[:count]


@lru_cache(maxsize=12)
def _faces(faces: tuple[tuple[int, int, int], ...], corners: int, capacity: int) -> Ints:
    return repeat_faces(list(faces), corners, capacity)


def per_piece(values: Floats | float, count: int) -> Floats:
    """A number for each piece, given one for each or one for all."""
    return np.broadcast_to(values, count)


def rows_per_piece(values: Floats, count: int) -> Floats:
    return np.broadcast_to(values, (count, 3))


def row_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


def local_axes(axes: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit vectors: two across each axis and one along it, right-handed. No axis means upright."""
    length = np.sqrt(row_dots(axes, axes))[:, None]
    along = np.where(length > 0, axes / np.maximum(length, 1e-30), [0, 0, 1])
    across = np.cross(np.where(np.abs(along[:, 2:]) < 0.999, [0, 0, 1], [0, 1, 0]), along)
    across /= np.sqrt(row_dots(across, across))[:, None]
    return across, np.cross(along, across), along


def spindle_faces(rings: int, sides: int) -> list[tuple[int, int, int]]:
    """The faces of a closed solid: rings of vertices, then its first pole and its last."""
    faces: list[tuple[int, int, int]] = []
    poles = rings * sides
    for here in range(sides):
        right = (here + 1) % sides
        faces += [(poles, right, here), (poles + 1, poles - sides + here, poles - sides + right)]
        for low in range(0, poles - sides, sides):
            high = low + sides
            faces += [
                (low + here, low + right, high + right),
                (low + here, high + right, high + here),
            ]
    return faces


def require_exportable(count: int, pieces: str) -> None:
    """Raise InputError if a mesh would have too many pieces. `pieces` is the word for them."""
    if count > MESH_LIMIT:
        raise InputError(
            f"A mesh may have {MESH_LIMIT:,} {pieces} at most, and this view has {count:,}. "
            "Export an earlier stage."
        )


def nearest_hit(
    ray: Ray,
    starts: Floats,
    ends: Floats,
    radii: Floats,
    end_radii: Floats,
    items: Ints | None,
    layer: str,
) -> Hit | None:
    """The first round-ended tube on a ray; failing that, the narrowest miss within its `spread`.

    The hit carries `layer`, and the tube's entry in `items` or else its index.
    """
    offset, axis = starts - ray.origin, ends - starts
    depth, slope = offset @ ray.direction, axis @ ray.direction
    # Projected along the ray, the ray is a point and each axis is a line in the plane.
    offset, axis = offset - np.outer(depth, ray.direction), axis - np.outer(slope, ray.direction)
    seen = row_dots(axis, axis)
    share = np.where(seen > 1e-24, -row_dots(offset, axis) / np.maximum(seen, 1e-24), slope < 0)
    share = np.clip(share, 0, 1)
    offset += share[:, None] * axis
    miss, radius = np.sqrt(row_dots(offset, offset)), radii + share * (end_radii - radii)
    distance = depth + share * slope - np.sqrt(np.maximum(radius**2 - miss**2, 0))
    near = np.flatnonzero((distance > 0) & (radius > 0) & (miss <= radius + ray.spread * distance))
    if not len(near):
        return None
    gap = np.maximum(miss[near] - radius[near], 0) / distance[near]
    best = near[np.lexsort((distance[near], gap))[0]]
    reached = float(distance[best])
    item = int(best if items is None else items[best])
    return Hit(reached, ray.origin + reached * ray.direction, item, layer)
