"""What a pandanus's carpels stand on and hang from: the core, the stalk and its leaves.

Carpels are the wedges that the fruit is made of. `top` is always the height of the fruit's top, and
`radius` the fruit's radius.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ...core.colours import ramp, rgb, stable_noise
from ...shapes.base import Drawing, Mesh
from ...shapes.surface import Surface, lathe
from .carpel_outlines import sum_by_group

PITH, SKIN = "#f6ead0", "#c8641c"
STALK = 0.5  # how far it rises above the fruit, in fruit radii

_STALK = ("#b9b04a", "#8c9a45", "#6f8440", "#7d8a48")
_LEAF = ("#b7c06a", "#6f9c48", "#4c8340", "#3f763c", "#6d8c3c")
# Each leaf's bearing in degrees from the right towards the back, its length in fruit radii, and
# the angles above the level at which it starts and ends.
_LEAVES = (
    (8, 2.2, 38, -96),
    (42, 2.0, 58, -62),
    (76, 2.2, 44, -80),
    (112, 1.8, 62, -55),
    (146, 2.3, 48, -78),
    (178, 2.1, 32, -86),
    (212, 1.35, 56, -48),
    (-34, 1.2, 60, -40),
)
_ROWS, _COARSE_ROWS, _PRICKLES = 40, 14, 34
_SLICE, _SLICED_SIDES = 0.38, 128  # how far before the axis the core is cut, in its own radii


@dataclass(frozen=True, kw_only=True, eq=False)
class _Leaves(Surface):
    """The leaves on the stalk. They are too thin to print, so a print leaves them out."""

    coarse: Surface | None = None  # drawn while things move

    def rough_drawing(self) -> Drawing | None:
        return self.coarse.drawing() if self.coarse else None

    def mesh(self, thinnest: float = 0.0) -> Mesh:
        mesh = super().mesh()
        return (
            replace(mesh, faces=mesh.faces[:0], loss="the leaves are left out")
            if thinnest
            else mesh
        )


class _Part(NamedTuple):
    """A piece of a leaf's mesh: its blade, or one row of prickles."""

    vertices: Floats
    faces: Ints
    colours: Floats


def core(outline: Floats, top: float, radius: float) -> Surface:
    """The core and the stalk as one solid. `outline` is rows of (radius, height), from the tip."""
    profile, colours = _core_profile(outline, top, radius)
    return lathe(profile, colours, 24, "core")


def halved_core(outline: Floats, top: float, radius: float) -> Surface:
    """The core with its near side sliced off, which shows the pith and its fibres."""
    whole = lathe(*_core_profile(outline, top, radius), _SLICED_SIDES, "core")
    assert whole.normals is not None
    x, y, z = whole.vertices.T
    r = np.hypot(x, y)
    sliced = (y < -_SLICE * r) & (z < top + 0.05 * radius)
    inward = 1 - np.abs(x) / np.maximum(r * np.sqrt(1 - _SLICE**2), 1e-9)
    skin = np.minimum(inward * r, z - z.min()) / outline[:, 0].max()  # the depth under it
    pith = ramp(("#eeb04e", "#f5dca0", "#f4e4bc", PITH, "#fbf3df", "#fdf8ea"), 1.7 * skin)
    # Bundles of fibres come down the stalk and fan out.
    pith *= 1 - stable_noise(np.arange(len(x)) % _SLICED_SIDES, 5)[:, None] ** 2 * [0.05, 0.1, 0.2]
    return replace(
        whole,
        vertices=np.column_stack([x, np.where(sliced, -_SLICE * r, y), z]),
        colours=np.where(sliced[:, None], pith, whole.colours),
        normals=np.where(sliced[:, None], [0, -1, 0], whole.normals),
    )


def _core_profile(outline: Floats, top: float, radius: float) -> tuple[Floats, Floats]:
    thick = 0.115 * radius
    body = outline[(outline[:, 1] < 0) | (outline[:, 0] > 1.5 * thick)]
    share = np.linspace(0, 1, 25)
    heights = top + radius * (STALK * share - 0.1 * (1 - share))
    scars = np.arange(len(share)) % 6 == 4  # where bracts have fallen
    stalk = np.column_stack([thick * (1 + 0.2 * (1 - share) ** 3 + 0.07 * scars), heights])
    neck = [(1.1 * thick, body[-1, 1] + 0.06 * radius), (thick, body[-1, 1] + 0.16 * radius)]
    end = [(0.9 * thick, heights[-1] + 0.002 * radius), (0, heights[-1] + 0.002 * radius)]
    bark = np.where(scars[:, None], rgb("#7a6238"), ramp(_STALK, share))
    colours = [np.tile(rgb(SKIN), (len(body) + len(neck), 1)), bark, [rgb(PITH)] * 2]
    return np.vstack([body, neck, stalk, end]), np.vstack(colours)


def leaves(top: float, radius: float) -> Surface:
    fine, coarse = (
        replace(unit, vertices=unit.vertices * radius + [0, 0, top])
        for unit in map(_unit_leaves, (_ROWS, _COARSE_ROWS))
    )
    return replace(fine, coarse=coarse)


@cache
def _unit_leaves(rows: int) -> _Leaves:
    """The leaves for a fruit of radius 1 whose top is at the origin."""
    parts = [part for number, leaf in enumerate(_LEAVES) for part in _leaf(number, rows, *leaf)]
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    vertices = np.vstack([part.vertices for part in parts])
    colours = np.vstack([part.colours for part in parts])
    faces = np.vstack([part.faces + start for part, start in zip(parts, starts, strict=False)])
    a, b, c = vertices[faces.T]
    normals = sum_by_group(faces.ravel(), np.repeat(np.cross(b - a, c - a), 3, axis=0))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return _Leaves(
        name="leaves", vertices=vertices, faces=faces, colours=colours, normals=normals, gloss=0.06
    )


def _leaf(
    number: int, count: int, bearing: float, length: float, rise: float, fall: float
) -> list[_Part]:
    """The parts of one leaf: a strap, M-shaped in section, in `count` rows, and any prickles.

    Only the finest has prickles. `number` is its index in `_LEAVES`, whose row gives the rest.
    """
    s = np.linspace(0, 1, _ROWS)[:, None]
    pitch, turn = np.radians(rise + (fall - rise) * s**0.85), np.radians(bearing)
    level, z = np.array([np.cos(turn), np.sin(turn), 0]), np.array([0, 0, 1])
    ahead = np.cos(pitch) * level + np.sin(pitch) * z
    spine = (0.2 + 0.025 * (number * 3 % 8)) * z + np.cumsum(ahead, axis=0) * length / _ROWS
    # Each blade rolls to show its face to the front.
    roll = np.radians(62) * np.cos(turn) * np.minimum(2.2 * s, 1)
    flat = np.cross(ahead, np.cross(z, level))
    left = np.cos(roll) * np.cross(z, level) + np.sin(roll) * flat
    up = np.cross(ahead, left)
    half = 0.125 * np.minimum(0.6 + 3 * s, 1) * (1.004 - s**1.7)

    across = np.array([1, 0.55, 0.08, 0, -0.08, -0.55, -1, -0.55, 0, 0.55])[:, None]
    fold = np.array([0.2, 0.42, 0.06, 0, 0.06, 0.42, 0.2, 0.34, -0.14, 0.34])[:, None]
    light = np.array([1.15, 1, 0.85, 1.3, 0.85, 1, 1.15, 1.1, 1.25, 1.1])[:, None]
    kept = np.linspace(0, _ROWS - 1, count).round().astype(int)
    blade = (spine[:, None] + half[:, None] * (across * left[:, None] + fold * up[:, None]))[kept]
    here = np.arange(count * len(across)).reshape(count, -1)
    beside = np.roll(here, -1, axis=1)
    ends = [
        (here[0, :1], beside[0, 1:-1], here[0, 1:-1]),
        (here[-1, :1], here[-1, 1:-1], beside[-1, 1:-1]),
    ]
    corners = [(here[:-1], beside[:-1], beside[1:]), (here[:-1], beside[1:], here[1:]), *ends]
    faces = np.vstack(
        [np.stack(np.broadcast_arrays(*triple), -1).reshape(-1, 3) for triple in corners]
    )
    green = ramp(_LEAF, s[kept, 0]) * (0.9 + 0.2 * stable_noise(np.array([number]), 6))
    parts = [_Part(blade.reshape(-1, 3), faces, (green[:, None] * light).reshape(-1, 3))]
    if count < _ROWS:
        return parts

    rows = slice(_ROWS - _PRICKLES - 2, -2)
    for column, hand in ((0, 1), (6, -1)):
        root, on, out, over = blade[rows, column], ahead[rows], hand * left[rows], hand * up[rows]
        root = root - 0.004 * out
        points = [
            root - 0.012 * on,
            root + 0.012 * on,
            root + 0.005 * over,
            root + 0.02 * (on + out),
        ]
        tetrahedron = np.array([(0, 1, 2), (0, 3, 1), (1, 3, 2), (0, 2, 3)])
        faces = (4 * np.arange(_PRICKLES)[:, None, None] + tetrahedron).reshape(-1, 3)
        colours = np.tile(rgb("#a9b060"), (4 * _PRICKLES, 1))
        parts.append(_Part(np.stack(points, axis=1).reshape(-1, 3), faces, colours))
    return parts
