"""What every kind of geometry provides. Space has z up; colours are sRGB from 0 to 1."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...sim.numerics.arrays import Array, Floats, Ints

SHADE_SAMPLES = 1500  # about so many points of a shape cast its rough shadow
KEY_LIGHT = np.array([-0.53, 0.55, 0.645])  # towards it, seen from the camera; as in `lit`

# Shaders keep to GLSL 1.20, the only one that vispy has on macOS. These are put before each.
VERTEX_PRELUDE = """
uniform mat4 u_view;
uniform mat4 u_projection;
uniform vec2 u_pixel;  // one logical pixel, in clip units
uniform vec2 u_dot;  // one painted pixel
uniform float u_casting;  // 1 while the sun is the camera
"""
FRAGMENT_PRELUDE = """
uniform vec3 u_sky;  // the upward direction, seen from the camera
uniform float u_shade_later;  // 1 if shadows will be laid on afterwards

// A warm key light from the upper left, a cool fill from the right, and the sky.
// If shadows will follow, alpha is the share of the brightness that owes nothing to the key light.
vec4 lit(vec3 colour, vec3 normal, float gloss) {
    float key = max(dot(normal, vec3(-0.53, 0.55, 0.645)), 0.0);
    float fill = max(dot(normal, vec3(0.83, -0.05, 0.555)), 0.0);
    float sky = 0.5 + 0.5 * dot(normal, u_sky);
    vec3 light = key * vec3(1.02, 0.94, 0.80) + fill * vec3(0.17, 0.20, 0.25)
        + mix(vec3(0.13, 0.11, 0.09), vec3(0.28, 0.30, 0.33), sky);
    float shine = max(dot(normal, vec3(-0.292, 0.303, 0.907)), 0.0);
    shine *= shine; shine *= shine; shine *= shine; shine *= shine;
    float sunless = sqrt(1.0 - u_shade_later * 0.94 * key / light.g);
    return vec4(sqrt(colour * colour * light + gloss * shine * shine), sunless);
}
"""


@dataclass(frozen=True)
class Drawing:
    """One draw call: triangles, with a float attribute array or texture for each shader name."""

    vertex: str
    fragment: str  # writes colour multiplied by alpha
    attributes: Mapping[str, Array]
    indices: Ints  # the same array object as last time is not uploaded again
    uniforms: Mapping[str, object] = field(default_factory=dict)
    textures: Mapping[str, Array] = field(default_factory=dict)
    # "closed" skips back faces, "open" shows both, "veil" blends and hides nothing behind it.
    kind: Literal["closed", "open", "veil"] = "closed"
    # "plant" casts and takes shadows, "exhibit" is dark only in its hollows, "mark" is unshaded.
    role: Literal["plant", "exhibit", "mark"] = "plant"
    signboard: bool = False  # it keeps its face to the camera as that goes round


@dataclass(frozen=True)
class Mesh:
    """Closed solids for export, wound anticlockwise as seen from outside."""

    vertices: Floats
    faces: Ints
    colours: Floats
    normals: Floats | None = None
    loss: str = ""  # what was too fine to print, as a clause that the user is shown


def join_meshes(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh of them all. It has normals only if each of them has."""
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])]).tolist()
    normals = [mesh.normals for mesh in meshes if mesh.normals is not None]
    return Mesh(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.faces + start for mesh, start in zip(meshes, starts, strict=True)]),
        np.concatenate([mesh.colours for mesh in meshes]),
        np.concatenate(normals) if len(normals) == len(meshes) else None,
    )


@dataclass(frozen=True)
class Ray:
    """A line of sight from the camera, for finding what was clicked."""

    origin: Floats
    direction: Floats  # a unit vector
    spread: float = 0.0  # how far off a thin thing may lie and still be hit, per unit of distance
    unturned: "Ray | None" = None  # the same ray among signboards, if the camera has gone round


@dataclass(frozen=True)
class Hit:
    """The place where a ray meets a shape."""

    distance: float
    point: Floats
    item: int  # what the scene numbered that part; -1 if nothing
    layer: str  # the shape's name


@dataclass(frozen=True, kw_only=True, eq=False)
class Shape(ABC):
    """The base class of geometry that can be drawn, and perhaps clicked and exported."""

    name: str = ""

    @abstractmethod
    def drawing(self) -> Drawing:
        """The arrays for the graphics card. Called on the worker thread."""

    def drawings(self) -> list[Drawing]:
        """The draw calls in full, for a shape that needs several."""
        return [self.drawing()]

    def rough_drawing(self) -> Drawing | None:
        """A cheaper drawing for while things move on a slow renderer, if there is one."""
        return None

    def mesh(self, thinnest: float = 0.0) -> Mesh | None:
        """Solids for export, or None for what is only an annotation.

        `thinnest` is the least thickness that a 3D print allows, or 0 if this is no print. Shapes
        with thin parts thicken them to it.
        """
        return None

    def hit(self, ray: Ray) -> Hit | None:
        """Where the ray first meets the shape, or None."""
        return None

    def shadow_samples(self) -> tuple[Floats, Floats] | None:
        """Some thousands of points on the shape, each with the area that it shades."""
        return None
