"""Single leaves, sprays of leaves, and balls for buds and markers.

A spray is a twig with several leaves, drawn as one flat image that faces the camera.
"""

from dataclasses import dataclass

import numpy as np

from ...sim.numerics.arrays import Floats, Ints
from ..core.colours import stable_noise
from .base import SHADE_SAMPLES, Drawing, Hit, Mesh, Ray, Shape
from .impostors import (
    UNPACK,
    at_corners,
    local_axes,
    nearest_hit,
    pack_colours,
    per_piece,
    require_exportable,
    row_dots,
    rows_per_piece,
    spindle_faces,
    triangles,
)
from .sprays import BROAD, Spray, spray_image
from .surface import repeat_faces
from .tubes import Tubes

ROUGH_SPRAYS = 15_000  # so many, enlarged, stand for them all while things move

# One triangle round the spray, which a software renderer sets up faster than a quad's two.
_SPRAY_VERTEX = (
    UNPACK
    + """
attribute vec4 a_centre;  // and the radius
attribute float a_turn;
varying vec3 v_colour;
varying vec4 v_place;  // in the texture, and on the screen
void main() {
    vec3 eye = (u_view * vec4(a_centre.xyz, 1.0)).xyz;
    float radius = a_centre.w > 0.0 ? max(a_centre.w, 0.8 * pixel_at(eye)) : 0.0;
    vec2 place = a_paint.y < 0.5 ? vec2(1.8, 0.0) : vec2(-0.9, 1.56 * corner().y);
    vec2 right = vec2(cos(a_turn), sin(a_turn));
    vec2 turned = place.x * right + place.y * vec2(-right.y, right.x);
    v_colour = paint();
    v_place = vec4(0.5 + 0.5 * place, turned);
    // For the sun it stands further back, or it would shade its own picture.
    eye += radius * (vec3(0.88 * turned, 0.0) + (u_casting - 0.3) * normalize(eye));
    gl_Position = u_projection * vec4(eye, 1.0);
}
"""
)
_SPRAY_FRAGMENT = """
uniform sampler2D u_spray;
varying vec3 v_colour;
varying vec4 v_place;
void main() {
    vec4 leaf = texture2D(u_spray, v_place.xy);
    if (leaf.a < 0.5) discard;
    vec3 normal = normalize(vec3(0.6 * v_place.zw + leaf.xy - 0.5, 0.8) + 0.35 * u_sky);
    gl_FragColor = lit(v_colour * (0.6 + 0.6 * leaf.z), normal, 0.02);
}
"""

_LEAF_VERTEX = """
attribute vec4 a_position;  // and how far along the leaf, from 0 to 1
attribute vec4 a_normal;  // and how far across it, from -1 to 1
attribute vec3 a_colour;
varying vec3 v_colour;
varying vec3 v_normal;
varying vec2 v_place;
void main() {
    v_colour = a_colour;
    v_normal = (u_view * vec4(a_normal.xyz, 0.0)).xyz;
    v_place = vec2(a_position.w, a_normal.w);
    gl_Position = u_projection * u_view * vec4(a_position.xyz, 1.0);
}
"""
_LEAF_FRAGMENT = """
uniform float u_gloss;
varying vec3 v_colour;
varying vec3 v_normal;
varying vec2 v_place;
void main() {
    float along = v_place.x, across = abs(v_place.y);
    if (across > 2.6 * sqrt(max(along, 0.0)) * (1.0 - along) * (0.72 + 0.7 * along)) discard;
    vec3 normal = normalize(v_normal);
    vec3 colour = v_colour * (v_place.y > 0.0 ? 1.04 : 0.93);
    colour = mix(colour * vec3(1.3, 1.22, 1.05), colour, smoothstep(0.03, 0.09, across));
    // Light comes through a leaf as well, so its far side is never black.
    normal = normalize((normal.z < 0.0 ? -normal : normal) + vec3(-0.2, 0.25, 0.3));
    gl_FragColor = lit(colour, normal, u_gloss);
}
"""


def spheres(
    *,
    centres: Floats,
    radii: Floats | float,
    colours: Floats,
    items: Ints | None = None,
    name: str = "",
    finest: float = 1.5,
    solid: bool = True,
) -> Tubes:
    """Balls, which are tubes of no length. None is drawn less than `finest` pixels across."""
    return Tubes(
        name=name,
        starts=centres,
        ends=centres,
        radii=radii,
        colours=colours,
        items=items,
        finest=finest,
        gloss=0.12,
        solid=solid,
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Foliage(Shape):
    """A spray of leaves round each centre. Radii and colours are one for all, or one a spray."""

    centres: Floats
    radii: Floats | float
    colours: Floats
    items: Ints | None = None  # what a click on each spray means; its index, if not given
    keys: Ints | None = None  # lasting numbers, which keep each spray's turn; else `items`
    spray: Spray = BROAD

    def drawing(self) -> Drawing:
        return self._drawing(slice(None), 1.0)

    def rough_drawing(self) -> Drawing | None:
        share = ROUGH_SPRAYS / max(len(self.centres), 1)
        if share > 0.7:
            return None
        return self._drawing(np.flatnonzero(stable_noise(self._keys(), 1) < share), share**-0.35)

    def mesh(self, thinnest: float = 0.0) -> Mesh:
        """Each spray as three crossed leaves, as broad as its own."""
        count = len(self.centres)
        require_exportable(3 * count, "leaves")
        radii = per_piece(self.radii, count)
        visible = np.repeat(np.flatnonzero(radii > 0), 3)
        blade = np.arange(len(visible))
        turn = 2 * np.pi * (stable_noise(self._keys()[visible]) + blade / 3)
        axes = np.column_stack([np.cos(turn), np.sin(turn), 1.4 * stable_noise(blade, 2) - 0.5])
        axes *= radii[visible, None] / np.sqrt(row_dots(axes, axes))[:, None]
        return Leaves(
            bases=self.centres[visible] - 0.2 * axes,
            tips=self.centres[visible] + axes,
            widths=1.2 * self.spray.width * radii[visible],
            colours=rows_per_piece(self.colours, count)[visible],
        ).mesh(thinnest)

    def hit(self, ray: Ray) -> Hit | None:
        radii = 0.75 * per_piece(self.radii, len(self.centres))
        exact = Ray(ray.origin, ray.direction)
        return nearest_hit(exact, self.centres, self.centres, radii, radii, self.items, self.name)

    def shadow_samples(self) -> tuple[Floats, Floats]:
        """Some sprays' centres, and the area that each shades for itself and those skipped."""
        stride = len(self.centres) // SHADE_SAMPLES | 1
        radii = per_piece(self.radii, len(self.centres))[::stride]
        return self.centres[::stride], 1.5 * stride * radii**2

    def _keys(self) -> Ints:
        keys = self.items if self.keys is None else self.keys
        return np.arange(len(self.centres)) if keys is None else keys

    def _drawing(self, subset: Ints | slice, enlargement: float) -> Drawing:
        count, centres = len(self.centres), self.centres[subset]
        attributes = {
            "a_centre": at_corners(centres, enlargement * per_piece(self.radii, count)[subset], 3),
            "a_turn": np.repeat(2 * np.pi * stable_noise(self._keys()[subset]), 3),
            "a_paint": pack_colours(rows_per_piece(self.colours, count)[subset], len(centres), 3),
        }
        indices, textures = triangles(len(centres), 3), {"u_spray": spray_image(self.spray)}
        return Drawing(_SPRAY_VERTEX, _SPRAY_FRAGMENT, attributes, indices, {}, textures, "open")


@dataclass(frozen=True, kw_only=True, eq=False)
class Leaves(Shape):
    """Pointed blades from base to tip. Widths and colours are one for all, or one a leaf."""

    bases: Floats
    tips: Floats
    widths: Floats | float
    colours: Floats
    normals: Floats | None = None  # roughly where each blade faces; the sky, if not given
    arch: float = 0.0  # how far the middle bows that way, as a share of the length
    items: Ints | None = None  # what a click on each leaf means; its index, if not given
    gloss: float = 0.05

    def drawing(self) -> Drawing:
        count = len(self.bases)
        rows = 2 if not self.arch or count > 20_000 else 10 if count < 2000 else 4
        share = np.linspace(0, 1, rows, dtype=np.float32)
        across, facing, along = (axis.astype(np.float32)[:, None] for axis in self._blade_axes())
        half = (per_piece(self.widths, count) / 2).astype(np.float32)[:, None, None] * across
        middle = self._midrib(share)
        position, normal = np.empty((2, count, rows, 2, 4), np.float32)
        position[:, :, 0, :3], position[:, :, 1, :3] = middle - half, middle + half
        position[..., 3], normal[..., 3] = share[:, None], (-1, 1)
        normal[..., :3] = (facing - 4 * self.arch * (1 - 2 * share[:, None]) * along)[:, :, None]
        attributes = {
            "a_position": position.reshape(-1, 4),
            "a_normal": normal.reshape(-1, 4),
            "a_colour": np.repeat(
                rows_per_piece(self.colours, count).astype(np.float32), 2 * rows, 0
            ),
        }
        strip = [(i, i + 1, i + 2) for i in range(2 * rows - 2)]
        indices, uniforms = repeat_faces(strip, 2 * rows, count), {"u_gloss": self.gloss}
        return Drawing(_LEAF_VERTEX, _LEAF_FRAGMENT, attributes, indices, uniforms, {}, "open")

    def mesh(self, thinnest: float = 0.0) -> Mesh:
        """Each leaf as a thin solid: diamond sections between two points."""
        count = len(self.bases)
        require_exportable(count, "leaves")
        widths, axes = per_piece(self.widths, count), self.tips - self.bases
        visible = (widths > 0) & (row_dots(axes, axes) > 0)
        share = np.array([0.1, 0.25, 0.45, 0.65, 0.85] if count < 10_000 else [0.45])
        if thinnest:  # a ring at each end, or the leaf would hang by a point
            share = np.r_[0, share, 0.97] if count < 800 else np.array([0, 0.25, 0.55, 0.95])
        across, facing, _ = (axis[visible, None, None] for axis in self._blade_axes())
        wide = np.maximum(np.outer(widths[visible], _outline(share)), thinnest)[..., None, None] / 2
        thick = np.maximum(0.06 * wide, thinnest / 2)
        if thinnest:  # a long leaf needs a stout stalk
            stalk = 0.025 * np.outer(np.linalg.norm(axes[visible], axis=1), (1 - share) ** 3)
            wide, thick = (np.maximum(half, stalk[..., None, None]) for half in (wide, thick))
        sideways, upwards = np.array([[1, 0, -1, 0], [0, 1, 0, -1]])[..., None]
        rings = self._midrib(share)[visible, :, None] + wide * sideways * across
        rings = (rings + thick * upwards * facing).reshape(-1, 4 * len(share), 3)
        # Set back into the twig, so that leaves of one node share no vertex.
        poles = np.stack([self.bases - 0.01 * axes, self.tips], axis=1)[visible]
        size = 4 * len(share) + 2
        vertices = np.concatenate([rings, poles], axis=1).reshape(-1, 3)
        colours = np.repeat(rows_per_piece(self.colours, count)[visible], size, axis=0)
        return Mesh(vertices, repeat_faces(spindle_faces(len(share), 4), size, len(poles)), colours)

    def hit(self, ray: Ray) -> Hit | None:
        inner, outer = self._midrib(np.array([0.25, 0.75])).transpose(1, 0, 2)
        radii = 0.45 * per_piece(self.widths, len(inner))
        return nearest_hit(ray, inner, outer, radii, 0.7 * radii, self.items, self.name)

    def shadow_samples(self) -> tuple[Floats, Floats]:
        """Points along some leaves, and the area that each shades for itself and those skipped."""
        stride = len(self.bases) // SHADE_SAMPLES | 1
        bases, axes = self.bases[::stride], self.tips[::stride] - self.bases[::stride]
        areas = 0.5 * stride * per_piece(self.widths, len(self.bases))[::stride]
        shares = np.array([0.2, 0.45, 0.7])[:, None, None]
        areas = areas * np.sqrt(row_dots(axes, axes)) / len(shares)
        return (bases + shares * axes).reshape(-1, 3), np.tile(areas, len(shares))

    def _blade_axes(self) -> tuple[Floats, Floats, Floats]:
        """Across each blade, out of its face, and along it."""
        across, facing, along = local_axes(self.tips - self.bases)
        if self.normals is not None:
            given = np.cross(rows_per_piece(self.normals, len(along)), along)
            size = np.sqrt(row_dots(given, given))[:, None]
            across = np.where(size > 1e-6, given / np.maximum(size, 1e-6), across)
            facing = np.cross(along, across)
        return across, facing, along

    def _midrib(self, share: Floats) -> Floats:
        """The points at these shares of the way along each leaf."""
        axes = self.tips - self.bases
        points = self.bases[:, None] + share[:, None] * axes[:, None]
        if self.arch:
            bow = self._blade_axes()[1] * np.sqrt(row_dots(axes, axes))[:, None]
            points = points + (4 * self.arch * share * (1 - share))[:, None] * bow[:, None]
        return points


def _outline(along: Floats) -> Floats:
    """A leaf's width, from 0 to about 1, as in its shader."""
    return 2.6 * np.sqrt(along) * (1 - along) * (0.72 + 0.7 * along)
