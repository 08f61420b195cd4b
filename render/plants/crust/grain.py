"""A surface with a fine grain, which its shader makes. Exported meshes do not have it."""

from dataclasses import dataclass, replace

from ....sim.numerics.arrays import Floats
from ...shapes.base import Drawing
from ...shapes.surface import Surface
from .finishes import Finish

_VERTEX = """
attribute vec3 a_position;
attribute vec3 a_colour;
attribute vec3 a_normal;
attribute vec3 a_grain;
varying vec3 v_colour;
varying vec3 v_normal;
varying vec3 v_eye;
varying vec3 v_grain;
void main() {
    vec4 eye = u_view * vec4(a_position, 1.0);
    v_colour = a_colour;
    v_normal = (u_view * vec4(a_normal, 0.0)).xyz;
    v_eye = eye.xyz;
    v_grain = a_grain;
    gl_Position = u_projection * eye;
}
"""
_FRAGMENT = """
uniform vec3 u_grain;  // relief, contrast and layers
uniform vec3 u_patina;
varying vec3 v_colour;
varying vec3 v_normal;
varying vec3 v_eye;
varying vec3 v_grain;

// Four numbers from 0 to 1 that look random. All products stay exact in single precision.
vec4 scramble(vec4 n) {
    n = mod(n, 289.0);
    return mod((34.0 * n + 1.0) * n, 289.0);
}
float spots(vec3 at) {
    vec3 cell = floor(at), t = smoothstep(0.0, 1.0, at - cell);
    vec4 column = scramble(scramble(cell.x + vec4(0, 1, 0, 1)) + cell.y + vec4(0, 0, 1, 1));
    vec4 level = mix(scramble(column + cell.z), scramble(column + cell.z + 1.0), t.z) / 289.0;
    vec2 row = mix(level.xz, level.yw, t.x);
    return mix(row.x, row.y, t.y) - 0.5;
}
void main() {
    float fine = spots(6.1 * v_grain);
    float height = 0.62 * spots(v_grain) + 0.28 * spots(2.3 * v_grain) + 0.1 * fine;
    if (u_grain.z > 0.0) {
        float layer = height * u_grain.z;
        float stepped = floor(layer) + smoothstep(0.6, 1.0, fract(layer));
        height = mix(height, (stepped - 0.3) / u_grain.z, 0.8);
    }
    // Tilt the normal by the slope of the height, which is known along the screen's two axes.
    vec3 normal = normalize(v_normal), dx = dFdx(v_eye), dy = dFdy(v_eye);
    vec3 a = cross(dy, normal), b = cross(normal, dx);
    float area = dot(dx, a);
    vec3 slope = sign(area) * (dFdx(height) * a + dFdy(height) * b) / max(abs(area), 1e-12);
    vec3 colour = v_colour * (1.0 + u_grain.y * (height + 0.35 * fine));
    colour *= mix(vec3(1.0), u_patina, smoothstep(-0.05, 0.25, height));
    gl_FragColor = lit(colour, normalize(normal - u_grain.x * slope), 0.01);
}
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class Grained(Surface):
    """A surface whose shader adds a fine grain. It must have normals."""

    finish: Finish
    unstretched: Floats  # the vertices before any growth, so that the grain grows with the crust

    def drawing(self) -> Drawing:
        plain, (across, along, relief, contrast) = super().drawing(), self.finish.grain
        return replace(
            plain,
            vertex=_VERTEX,
            fragment=_FRAGMENT,
            attributes={**plain.attributes, "a_grain": self.unstretched * (across, across, along)},
            uniforms={
                "u_grain": (relief, contrast, self.finish.layers),
                "u_patina": self.finish.patina,
            },
        )

    def rough_drawing(self) -> Drawing:
        return super().drawing()
