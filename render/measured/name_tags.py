"""The names of a small tree's pieces, written beside them in its picture."""

from dataclasses import dataclass, replace

import numpy as np

from ...sim.measured.skeleton import Skeleton
from ...sim.numerics.arrays import Floats
from ..plants.grasstree.lettering import Lettering
from ..shapes.base import Drawing, Shape

_MOST_PIECES = 30  # with more, the names would cover the tree
_LONGEST = 10  # characters of a name
_SIZE = 18.0  # logical pixels

# The tag keeps its size on screen, lies in front of all else, and stands off to one side.
_VERTEX = """
attribute vec3 a_position;
attribute vec2 a_place;
uniform vec3 u_start;
uniform vec3 u_end;
uniform vec2 u_reach;
varying vec2 v_place;
void main() {
    vec4 start = u_projection * u_view * vec4(u_start, 1.0);
    vec4 end = u_projection * u_view * vec4(u_end, 1.0);
    vec2 along = normalize((end.xy / end.w - start.xy / start.w) / u_pixel + vec2(0.0, 1e-3));
    vec2 side = vec2(along.y, -along.x) * (along.x < 0.0 ? -1.0 : 1.0);
    vec2 middle = 0.5 * (start.xy / start.w + end.xy / end.w);
    v_place = vec2(a_place.x, 1.0 - a_place.y);
    gl_Position = vec4(middle + (a_position.xz + side * u_reach) * u_pixel, -0.999, 1.0);
}
"""


@dataclass(frozen=True, kw_only=True, eq=False)
class NameTag(Shape):
    """Words beside the middle of a piece, which face the camera from every side."""

    text: str
    start: Floats
    end: Floats
    colour: str

    def drawing(self) -> Drawing:
        foot = np.array([0, 0, -0.7 * _SIZE])  # which centres the letters
        words = Lettering(text=self.text, foot=foot, size=_SIZE, colour=self.colour).drawing()
        reach = words.attributes["a_position"][:, [0, 2]].max(axis=0) + np.array([10, 4])
        place = {"u_start": self.start, "u_end": self.end, "u_reach": reach}
        return replace(words, vertex=_VERTEX, uniforms={**words.uniforms, **place})


def piece_names(skeleton: Skeleton) -> dict[int, str]:
    """By segment, as its table names them. A large tree has none, and nor has a bare point."""
    if len(skeleton.rows) > _MOST_PIECES + 1:
        return {}
    long = (skeleton.tree.start != skeleton.tree.end).any(axis=1)
    names = {segment: id_of(skeleton, segment) for segment in np.flatnonzero(long).tolist()}
    return {segment: " ".join(name.split())[:_LONGEST] for segment, name in names.items() if name}


def id_of(skeleton: Skeleton, segment: int) -> str:
    ids = skeleton.ids
    return ids.cell(int(np.searchsorted(ids.rows, skeleton.rows[segment]))) if ids else ""
