"""Tapered tubes with round ends: branches, stems and stalks.

A sliver is a single triangle that is drawn in place of a very thin tube.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...sim.numerics.arrays import Floats, Ints
from ..core.colours import stable_noise
from .base import SHADE_SAMPLES, Drawing, Hit, Mesh, Ray, Shape, join_meshes
from .impostors import (
    UNPACK,
    at_corners,
    local_axes,
    nearest_hit,
    pack_colours,
    per_piece,
    quads,
    require_exportable,
    row_dots,
    rows_per_piece,
    spindle_faces,
    triangles,
)
from .surface import repeat_faces

ROUGH_FROM = 2500  # tubes; fewer are always drawn in full
_ROUGH_BALLS_FROM = 20_000  # a rough ball is square
_FINE = 1 / 500  # of the shape's extent; a rough tube of a smaller radius is a sliver
ROUGH_MOST = 60_000  # the stoutest so many are drawn while things move
SLIVERS_FROM = 40_000  # tubes; of so many, those too thin to show any shape are drawn as slivers
_SLIVER_WIDTH = 1.6  # painted pixels
_SMOOTH_MOST = 3000  # the thickest so many get round ends and more sides in a mesh
_SMOOTH_IN_PRINT = 800  # fewer, since each triangle takes time to unite

_QUAD = (
    UNPACK
    + """
attribute vec4 a_start;  // and its radius
attribute vec4 a_end;
uniform float u_finest;
uniform vec2 u_widths;
varying vec3 v_colour;
%s
void main() {
    vec3 start = (u_view * vec4(a_start.xyz, 1.0)).xyz;
    vec3 axis = (u_view * vec4(a_end.xyz - a_start.xyz, 0.0)).xyz;
    vec2 place = corner();
    vec3 here = place.x > 0.0 ? start + axis : start;
    vec2 radii = vec2(a_start.w, a_end.w);
    if (radii.x + radii.y > 0.0) radii = max(radii, 0.5 * u_finest * pixel_at(start));
    vec3 side = cross(axis, start);
    side = normalize(dot(side, side) > 1e-30 ? side : vec3(0.0, -start.z, start.y));
    vec3 onward = normalize(cross(here, side));
    v_colour = paint();
    %s
    gl_Position = u_projection * vec4(eye, 1.0);
    // How wide the tube is in painted pixels, to leave each one to the right pass.
    float painted = 2.0 * max(radii.x, radii.y) / pixel_at(start) * u_pixel.y / u_dot.y;
    if (painted < u_widths.x || painted >= u_widths.y) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
}
"""
)

_VARYINGS = """
varying vec3 v_eye;
varying vec4 v_start;  // from this point of the quad, and the radius
varying vec4 v_axis;
"""
_VERTEX = _QUAD % (
    _VARYINGS,
    """
    float radius = max(radii.x, radii.y);
    radius *= inversesqrt(max(1.0 - radius * radius / dot(here, here), 0.1));
    vec3 eye = here + radius * (place.x * onward + place.y * side);
    v_eye = eye;
    v_start = vec4(start - eye, radii.x);
    v_axis = vec4(axis, radii.y - radii.x);
    """,
)
# A tube is a ball swept along its axis. Find which of those balls the ray meets first.
_FRAGMENT = (
    _VARYINGS
    + """
uniform mat4 u_view;
uniform mat4 u_projection;
uniform float u_gloss;
uniform float u_floor;
varying vec3 v_colour;
void main() {
    vec3 ray = normalize(v_eye);
    float depth = dot(v_start.xyz, ray), slope = dot(v_axis.xyz, ray);
    vec3 start = v_start.xyz - depth * ray, axis = v_axis.xyz - slope * ray;
    float seen = dot(axis, axis) + 1e-30, flare = v_axis.w;
    // Working from the point of the axis nearest the ray keeps the precision of long, thin tubes.
    float share = clamp(-dot(start, axis) / seen, 0.0, 1.0);
    vec3 miss = start + share * axis;
    float radius = v_start.w + share * flare;
    // A step t along the axis, the ray's half chord in the ball is the root of c + 2bt - at^2.
    float a = seen - flare * flare, b = radius * flare - dot(miss, axis);
    float c = radius * radius - dot(miss, miss), lean = a + slope * slope;
    float rise = sqrt(max(b * b + a * c, 0.0) / max(lean, 1e-30));
    share = clamp(share + (b - slope * rise) / (abs(a) > 1e-30 ? a : 1e-30), 0.0, 1.0);
    // Seen from its wide end, a steep cone is hidden behind that ball.
    if (lean <= 0.0 || (a < 0.0 && slope * flare < 0.0)) share = step(0.0, flare);
    miss = start + share * axis;
    radius = v_start.w + share * flare;
    rise = radius * radius - dot(miss, miss);
    if (rise <= 0.0) discard;
    rise = sqrt(rise);
    vec3 point = v_eye + (depth + share * slope - rise) * ray;
    if (dot(point - u_view[3].xyz, u_sky) < u_floor) discard;
    gl_FragDepth = 0.5 - 0.5 * (u_projection[2][2] + u_projection[3][2] / point.z);
    gl_FragColor = lit(v_colour, (miss + rise * ray) / -radius, u_gloss);
}
"""
)

# One triangle of the tube's own area. A software renderer spends its time setting triangles up.
_SLIVER = """
    float radius = 0.5 * (radii.x + radii.y);
    vec3 eye = a_paint.y == 1.0
        ? here + 0.15 * axis + 2.0 * radius * onward
        : here - radius * onward + 1.75 * radius * place.y * side;
    v_side = a_paint.y == 1.0 ? vec2(0.0) : place.y * side.xy;
"""
_SLIVER_VERTEX = _QUAD % ("varying vec2 v_side;", _SLIVER)
# A sliver if it is fine, or else a flat strip, shaded as if it were round.
_ROUGH_VERTEX = _QUAD % (
    "varying vec2 v_side;\nuniform float u_fine;",
    _SLIVER
    + """
    if (a_start.w >= u_fine) {
        radius = place.x > 0.0 ? radii.y : radii.x;
        eye = here + radius * (0.4 * place.x * onward + place.y * side);
        v_side = place.y * side.xy;
    }
    """,
)
_ROUGH_FRAGMENT = """
varying vec3 v_colour;
varying vec2 v_side;
void main() {
    vec3 normal = vec3(v_side, sqrt(max(1.0 - dot(v_side, v_side), 0.0)));
    gl_FragColor = lit(v_colour, normal, 0.0);
}
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class Tubes(Shape):
    """Tapered tubes with round ends.

    Radii and colours are one for all, or one a tube. A tube of no radius is not drawn.
    """

    starts: Floats
    ends: Floats
    radii: Floats | float
    colours: Floats
    end_radii: Floats | float | None = None  # the same as at the start, if not given
    items: Ints | None = None  # what a click on each tube means; its index, if not given
    floor: float | None = None  # the height below which tubes are cut off
    finest: float = 0.7  # logical pixels; no tube is drawn thinner
    gloss: float = 0.015
    solid: bool = True  # False for a mark, which is not picked or exported and casts no shade

    def drawing(self) -> Drawing:
        floor = -1e30 if self.floor is None else self.floor
        uniforms = {**self._widths(), "u_gloss": self.gloss, "u_floor": floor}
        attributes = self._attributes(slice(None))
        indices, role = quads(len(self.starts)), "plant" if self.solid else "mark"
        return Drawing(_VERTEX, _FRAGMENT, attributes, indices, uniforms, {}, "open", role)

    def drawings(self) -> list[Drawing]:
        """One draw call; or, for very many tubes, one for the slivers and one for the rest."""
        whole, count = self.drawing(), len(self.starts)
        if count < SLIVERS_FROM:
            return [whole]
        slivers = replace(
            whole,
            vertex=_SLIVER_VERTEX,
            fragment=_ROUGH_FRAGMENT,
            indices=triangles(count, 4),
            uniforms=self._widths(below=_SLIVER_WIDTH),
        )
        return [slivers, replace(whole, uniforms={**whole.uniforms, **self._widths(_SLIVER_WIDTH)})]

    def rough_drawing(self) -> Drawing | None:
        count = len(self.starts)
        if count < (_ROUGH_BALLS_FROM if self.starts is self.ends else ROUGH_FROM):
            return None
        subset: Ints | slice = slice(None)
        if count > ROUGH_MOST:
            # Chance decides between equals, so that no part of the picture is left bare.
            stoutness = self.both_radii()[0] * (1 + 0.2 * stable_noise(np.arange(count)))
            subset = np.flatnonzero(stoutness > np.partition(stoutness, -ROUGH_MOST)[-ROUGH_MOST])
        attributes = self._attributes(subset)
        radii = attributes["a_start"][::4, 3]
        fine = np.float32(_FINE * np.ptp(self.ends[:: count // 500 | 1], axis=0).max())
        strips = quads(len(radii)).reshape(-1, 6)[radii >= fine].reshape(-1, 3)
        indices = np.concatenate([strips, triangles(len(radii), 4)[radii < fine]])
        uniforms = {**self._widths(), "u_fine": fine}
        return Drawing(_ROUGH_VERTEX, _ROUGH_FRAGMENT, attributes, indices, uniforms, {}, "open")

    def mesh(self, thinnest: float = 0.0) -> Mesh | None:
        if not self.solid:
            return None
        count = len(self.starts)
        require_exportable(count, "segments")
        widest = np.maximum(*self.both_radii())
        ranked = np.argsort(-widest, kind="stable")[: np.count_nonzero(widest > 0)]
        # A printer cannot show the sides of a tube that is near its limit.
        stout = min(
            np.count_nonzero(widest > thinnest), _SMOOTH_IN_PRINT if thinnest else _SMOOTH_MOST
        )
        smooth = self._solids(ranked[:stout], 12, (0.0, 0.8), thinnest)
        plain = self._solids(ranked[stout:], 6 if count < 50_000 else 4, (0.0,), thinnest)
        return join_meshes([smooth, plain])

    def hit(self, ray: Ray) -> Hit | None:
        if not self.solid:
            return None
        return nearest_hit(ray, self.starts, self.ends, *self.both_radii(), self.items, self.name)

    def shadow_samples(self) -> tuple[Floats, Floats] | None:
        """Points along some tubes, and the area that each shades for itself and those skipped."""
        count = len(self.starts)
        if not (count and self.solid):
            return None
        stride, along = count // SHADE_SAMPLES | 1, min(max(SHADE_SAMPLES // count, 1), 24)
        starts, axes = self.starts[::stride], self.ends[::stride] - self.starts[::stride]
        first, last = (radii[::stride] for radii in self.both_radii())
        areas = (
            (np.pi / 4) * (first + last) * (np.sqrt(row_dots(axes, axes)) + first + last) * stride
        )
        shares = (np.arange(along)[:, None, None] + 0.5) / along
        return (starts + shares * axes).reshape(-1, 3), np.tile(areas / along, along)

    def both_radii(self) -> tuple[Floats, Floats]:
        """Each tube's radius at its start, and at its end."""
        last = self.radii if self.end_radii is None else self.end_radii
        return per_piece(self.radii, len(self.starts)), per_piece(last, len(self.starts))

    def _widths(self, least: float = 0.0, below: float = 1e30) -> dict[str, object]:
        """The uniforms that limit a draw call to tubes of these widths, in painted pixels."""
        return {"u_finest": self.finest, "u_widths": (least, below)}

    def _attributes(self, subset: Ints | slice) -> dict[str, Floats]:
        first, last = self.both_radii()
        colours = rows_per_piece(self.colours, len(first))[subset]
        return {
            "a_start": at_corners(self.starts[subset], first[subset]),
            "a_end": at_corners(self.ends[subset], last[subset]),
            "a_paint": pack_colours(colours, len(colours)),
        }

    def _solids(
        self, subset: Ints, sides: int, latitudes: tuple[float, ...], thinnest: float
    ) -> Mesh:
        """The tubes in `subset` as closed solids: rings of `sides` vertices between two poles.

        Each round end has a ring at each of `latitudes`, in radians from its equator.
        """
        ends = np.stack([self.starts[subset], self.ends[subset]], axis=1).astype(float)
        least = thinnest / 2 / np.cos(np.pi / sides)  # measured across the flats
        radii = np.stack([radii[subset] for radii in self.both_radii()], axis=1)
        radii = np.maximum(radii, np.maximum(least, 0.02 * radii.max(axis=1, keepdims=True)))
        across, sideways, along = (axis[:, None] for axis in local_axes(ends[:, 1] - ends[:, 0]))

        # Kept just off the equator, the two middle rings of a ball do not coincide.
        rings = np.maximum(latitudes, 0.02)
        latitude = np.r_[np.repeat(np.r_[-rings[::-1], rings], sides), -np.pi / 2, np.pi / 2]
        # A twist of its own keeps a tube from sharing vertices with the next.
        twist = stable_noise(subset)[:, None]
        longitude = ((np.arange(len(latitude)) + twist) * (2 * np.pi / sides))[..., None]
        normals = np.cos(longitude) * across + np.sin(longitude) * sideways
        normals = normals * np.cos(latitude)[:, None] + along * np.sin(latitude)[:, None]
        end = (latitude > 0).astype(int)
        vertices = (ends[:, end] + radii[:, end, None] * normals).reshape(-1, 3)
        if self.floor is not None:  # pressed almost flat, so that no face loses its area
            sunk = np.minimum(vertices[:, 2] - self.floor, 0)
            vertices[:, 2] -= 0.98 * sunk

        faces = repeat_faces(spindle_faces(2 * len(rings), sides), len(latitude), len(subset))
        colours = np.repeat(
            rows_per_piece(self.colours, len(self.starts))[subset], len(latitude), axis=0
        )
        return Mesh(vertices, faces, colours, normals.reshape(-1, 3))
