"""Cast shadows and the darkness of hollows, worked out from two depth maps.

One map is the picture's own, and the other is the plant as the sun sees it. Shading the finished
picture costs the same however many leaves overlap, and asks nothing of the shapes' shaders.
"""

from dataclasses import dataclass

import numpy as np

from ....sim.numerics.arrays import Floats
from ...shapes.base import KEY_LIGHT
from ..camera import Crop, Projector
from ..light import sun_direction

HOLLOW = 13.0  # logical pixels within which one thing darkens another
_MAP_SIDES = (256, 2048)  # texels
_DISTANCE = 12  # of the sun, in the picture's radii: the shapes' shaders need a perspective
_DATA_SHADE = 0.45  # the strength of shade on colours that must be read against a legend

VERTEX = """
attribute vec2 a_place;
uniform vec2 u_band;  // the bottom and top of the part to paint, as shares
void main() {
    gl_Position = vec4(2.0 * vec2(a_place.x, mix(u_band.x, u_band.y, a_place.y)) - 1.0, 0.0, 1.0);
}
"""
FRAGMENT = """
uniform sampler2D u_colours;  // alpha is the share of the brightness that is left in a shadow
uniform sampler2D u_depths;
uniform sampler2D u_sun_depths;
uniform mat4 u_projection;
uniform mat4 u_to_sun;  // from the camera's frame to the sun's
uniform vec4 u_sun_camera;  // two terms of its depth; the width of its map and of a texel
uniform vec4 u_ground;  // the plane, in the camera's frame
uniform vec4 u_background;
uniform vec4 u_crop;  // the bottom left corner and the sides of this tile, as shares
uniform vec2 u_texel;
uniform vec2 u_hollow;  // its radius in the texture
uniform vec2 u_strength;  // of shadows and of hollows on the plant
uniform float u_samples;  // painted pixels along a side of a final one
uniform float u_far_sun;

vec3 seen(vec2 place, float depth) {
    float away = u_projection[3][2] / (2.0 * depth - 1.0 + u_projection[2][2]);
    vec2 slope = (2.0 * place - 1.0 + u_projection[2].xy)
        / vec2(u_projection[0][0], u_projection[1][1]);
    return away * vec3(slope, -1.0);
}
vec3 seen_at(vec2 place) { return seen(place, texture2D(u_depths, place).r); }

// Of the two neighbours, the one nearer in depth is likelier to lie on the same surface.
vec3 tangent(vec2 place, vec2 next, vec3 point) {
    vec3 on = seen_at(place + next) - point, back = point - seen_at(place - next);
    return abs(on.z) < abs(back.z) ? on : back;
}

// Samples lie on a sunflower's spiral. Painted pixels that merge into one take turns along it.
vec2 turned(vec2 way) {
    return vec2(-0.7374 * way.x - 0.6755 * way.y, 0.6755 * way.x - 0.7374 * way.y);
}

// How far towards the sun the first thing lies, at an offset from a point in the sun's frame.
float blocker(vec3 point, vec2 offset) {
    vec2 place = 0.5 + (point.xy + offset) * u_far_sun / (-point.z * u_sun_camera.z);
    float depth = texture2D(u_sun_depths, place).r;
    return depth < 1.0 ? -point.z - u_sun_camera.y / (2.0 * depth - 1.0 + u_sun_camera.x) : -1e9;
}

// The share of the sun's disc that is hidden, and the gap to what hides it, in widths of the map.
// A shadow's edge softens with that gap.
vec2 shadow(vec3 point, vec3 normal, vec2 way, float turn, bool wanted) {
    float width = u_sun_camera.z, texel = u_sun_camera.w, widest = 0.02 * width;
    normal = (u_to_sun * vec4(normal, 0.0)).xyz;
    point = (u_to_sun * vec4(point, 1.0)).xyz + 1.2 * texel * normal;
    vec2 slope = -normal.xy / max(normal.z, 0.2);
    float inside = 1.0 - smoothstep(0.47, 0.5, max(abs(point.x), abs(point.y)) / width);
    float count = wanted && inside > 0.0 ? 5.0 : 0.0, found = 0.0, gaps = 0.0;
    for (float i = 0.0; i < count; i++) {
        vec2 offset = widest * (i + turn) * (i + turn) / 25.0 * way;
        float gap = blocker(point, offset);
        float hit = step(max(dot(offset, slope), 0.0) + 1.5 * texel, gap);
        found += hit;
        gaps += hit * gap;
        way = turned(way);
    }
    float gap = gaps / max(found, 1.0), hidden = 0.0;
    float radius = 1.2 * texel + min(0.045 * gap, widest);
    count = found > 0.0 ? 8.0 : 0.0;
    for (float i = 0.0; i < count; i++) {
        vec2 offset = radius * sqrt((i + turn) / 8.0) * way;
        hidden += step(max(dot(offset, slope), 0.0) + 1.5 * texel, blocker(point, offset));
        way = turned(way);
    }
    return vec2(inside * hidden / 8.0, gap / width);
}

// How much of the sky is hidden by what stands near: 0 in the open, about 1 in a crack.
float hollow(vec2 place, vec3 point, vec3 normal, vec2 way, float turn, bool wanted) {
    float reach = -2.0 * point.z * u_hollow.y / u_projection[1][1];
    float count = wanted ? 6.0 : 0.0, hidden = 0.0;
    for (float i = 0.0; i < count; i++) {
        vec2 offset = u_hollow * (i + turn + 0.5) / 6.5 * way;
        vec2 there = place + u_texel * floor(offset / u_texel + 0.5);
        float depth = texture2D(u_depths, there).r;
        vec3 other = depth < 1.0 ? seen(there, depth) - point : vec3(0.0);
        float apart = length(other) + 0.02 * reach;
        hidden += max(dot(other, normal) / apart - 0.15, 0.0)
            * (1.0 - smoothstep(1.5, 4.0, apart / reach));
        way = turned(way);
    }
    return min(hidden / 2.0, 1.0);
}

void main() {
    vec2 place = gl_FragCoord.xy * u_texel;
    vec4 colour = texture2D(u_colours, place);
    float depth = texture2D(u_depths, place).r;
    vec3 point = seen(place, depth);
    vec3 normal = cross(
        normalize(tangent(place, vec2(u_texel.x, 0.0), point)),
        normalize(tangent(place, vec2(0.0, u_texel.y), point)));
    normal = normalize(normal + vec3(0.0, 0.0, 1e-6));
    bool plant = depth < 1.0, wanted = plant;
    float falling = -dot(point, u_ground.xyz);
    if (!plant && u_ground.w > 0.0 && falling > u_ground.w) {
        point *= u_ground.w / falling;
        normal = u_ground.xyz;
        wanted = all(lessThan(abs((u_to_sun * vec4(point, 1.0)).xy), vec2(0.5 * u_sun_camera.z)));
    }
    vec2 cell = floor(mod(gl_FragCoord.xy, u_samples));
    float turn = (cell.x + u_samples * cell.y + 0.5) / (u_samples * u_samples);
    vec2 way = vec2(cos(6.2832 * turn), sin(6.2832 * turn));
    vec2 shaded = shadow(point, normal, way, turn, wanted);
    float sunk = hollow(place, point, normal, way, turn, wanted);

    if (plant) {
        // Sunlit parts gain a little, so that the whole is about as bright as the rough picture.
        float sunny = 1.0 - colour.a;
        vec3 gain = vec3(0.62, 0.6, 0.3) * (1.0 - colour.rgb);
        vec3 change = mix(gain, vec3(-0.84, -0.78, -0.66), shaded.x);
        vec3 light = (1.0 + u_strength.x * sunny * change)
            * (1.0 + u_strength.y * (0.08 * (1.0 - colour.rgb) - sunk * vec3(0.5, 0.5, 0.52)));
        gl_FragColor = vec4(colour.rgb * light, 1.0);
    } else {
        // The sky reaches under what stands high. A shadow fades out before the picture's edge.
        vec2 off = 2.0 * (u_crop.xy + u_crop.zw * place) - 1.0;
        off *= off * off;
        float thrown = shaded.x * mix(0.52, 0.29, smoothstep(0.0, 0.6, shaded.y))
            * (1.0 - smoothstep(0.2, 1.0, dot(off, off)));
        float dark = 1.0 - (1.0 - thrown) * (1.0 - min(sunk, 0.6));
        gl_FragColor = mix(u_background, vec4(0.10, 0.06, 0.03, 1.0), dark);
    }
    gl_FragDepth = depth;
}
"""


@dataclass(frozen=True)
class SunView:
    """The camera at the sun. It takes in the picture's box, whatever part is being painted."""

    view: Floats
    projection: Floats
    side: int  # of its map, in texels
    width: float  # that the map covers at the box
    distance: float

    @classmethod
    def of(cls, projector: Projector, height: float) -> "SunView":
        """The sun's camera for a picture that is painted `height` pixels high in all."""
        picture, back = projector.picture, sun_direction(projector.axes)
        right = np.cross(projector.axes[1], back)
        right /= np.linalg.norm(right)
        axes = np.stack([right, np.cross(back, right), back])
        reach = 2.5 * max(picture.radius, picture.reach)
        distance = _DISTANCE * reach
        view = np.eye(4)
        view[:3, :3], view[:3, 3] = axes, -axes @ (picture.centre + distance * back)
        width = max(1.15 * float((np.abs(axes[:2]) @ (picture.high - picture.low)).max()), 1e-9)
        near, far = distance - reach, distance + reach
        projection = np.diag([2 * distance / width] * 2 + [(near + far) / (near - far), 0])
        projection[2, 3], projection[3, 2] = 2 * near * far / (near - far), -1
        texels = 0.7 * width / projector.pixel * height / projector.size[1]
        return cls(
            view, projection, int(np.clip(64 * round(texels / 64), *_MAP_SIDES)), width, distance
        )


def shading_uniforms(
    projector: Projector, sun: SunView, pixels: tuple[int, int], crop: Crop
) -> dict[str, object]:
    """Return the uniforms of the shader that adds shadows and dark hollows to a picture."""
    picture, up = projector.picture, projector.axes[:, 2]
    above = -1.0 if picture.ground is None else projector.eye[2] - picture.ground
    strength = min(picture.shade, _DATA_SHADE if picture.legend and picture.legend.title else 1.0)
    # Seen from below, the plant is lit by a key light that is far from the sun.
    agreement = np.interp(KEY_LIGHT @ projector.axes @ sun.view[2, :3], (0.5, 0.85), (0, 1))
    return {
        "u_projection": projector.projection(crop).T,
        "u_to_sun": (sun.view @ np.linalg.inv(projector.view)).T,
        "u_sun_camera": (*sun.projection[2, 2:], sun.width, sun.width / sun.side),
        "u_far_sun": sun.distance,
        "u_ground": (*up, above),
        "u_crop": (crop[0], 1 - crop[3], crop[2] - crop[0], crop[3] - crop[1]),
        "u_texel": 1 / np.array(pixels),
        "u_hollow": HOLLOW / (np.subtract(crop[2:], crop[:2]) * projector.size),
        "u_strength": (strength * agreement, strength),
    }
