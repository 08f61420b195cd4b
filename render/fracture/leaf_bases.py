"""Leaf bases as stubs that are packed within a patch, and part at its cracks.

A stub is the small four-sided solid that is drawn for one leaf base, and a tile is its outline. Its
face is its outer end, and its foot is the end on the trunk. Bases lie on two sets of spirals,
called families. A spring joins each base to its neighbour above and below in each family.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...sim.numerics.arrays import Bools, Floats, Ints
from ..core.colours import ramp, stable_noise
from ..shapes.base import Drawing, Mesh
from ..shapes.surface import Surface

# From angle, height and distance above the trunk's surface to points in space.
Placing = Callable[[Floats, Floats, Floats], Floats]

NATURAL = ("#7d4524", "#ad6f3a", "#d3a066", "#f2d9ab")
PATCHES = "bark, shaded by patch"  # a legend's label, which admits that the shades are ours
DEPTHS = "#0c0503"  # the colour at the bottom of a crack
# Sizes, of a full tile. Feet never touch, so each solid stays closed. Faces overlap, so that
# only a crack is dark, and a join shows by the faint fall of light across each face.
_FOOT, _FACE = 0.985, 1.02
FACE_LIFT = 0.6  # thicknesses above the trunk
_SEAM = np.array([0.11, 0.06])[:, None, None, None]  # a print widens feet, and faces, by this
_FACE_LIGHT = np.array([1.1, 1.0, 0.86, 1.0], np.float32)  # by corner, from the top
_WALL_LIGHT = np.array([0.6, 0.46, 0.39], np.float32)  # light that enters a crack turns red

# A base has four vertices in each of three rings. The rim is the face again, in the wall's shade.
_TOPS = [(4, 5, 6), (4, 6, 7)]
_WALLS = [
    triangle
    for i, j in ((0, 1), (1, 2), (2, 3), (3, 0))
    for triangle in ((i, j, j + 8), (i, j + 8, i + 8))
]
_BOTTOMS = [(0, 2, 1), (0, 3, 2)]


@dataclass(frozen=True)
class Tiles:
    """Each base's four corners from its centre, anticlockwise from the top: (2, 4, bases)."""

    corners: Floats
    feet: Floats  # the same at the bottom, where they have spread into the cracks
    cracked: Bools  # whether the side from each corner to the next is on a crack


def outlines(above: Floats, below: Floats, joined: Bools, rests: Floats, furrow: float) -> Tiles:
    """The tiles of bases, from the vectors of their springs.

    `above` runs from each base to its neighbour above, and `below` from its neighbour below to it.
    `rests` is such a vector unstretched. All are indexed [component (across, up), family, base].
    `joined` says which springs hold, indexed [above or below, family, base].

    Each side of a tile lies half way along a spring that holds. If that is broken, the side mirrors
    the opposite one, and if both are, it lies where it would at rest. Dale (2014) puts it half way
    even along a broken spring, which would stretch the tiles across the cracks.

    `furrow` is how far a foot spreads into a crack: 0 for not at all, and 1 for to its middle.
    """
    forward = np.where(joined[0], above, np.where(joined[1], below, rests))
    backward = np.where(joined[1], below, np.where(joined[0], above, rests))
    corners = _corners(forward, backward)
    feet = corners + np.float32(furrow) * (_corners(above, below) - corners)
    cracked = ~joined[[0, 1, 1, 0], [0, 1, 0, 1]]
    first, second = corners[:, 0] - corners[:, 2], corners[:, 1] - corners[:, 3]
    clockwise = np.flatnonzero(first[0] * second[1] < first[1] * second[0])
    for ring in (corners, feet):
        ring[:, 1, clockwise], ring[:, 3, clockwise] = ring[:, 3, clockwise], ring[:, 1, clockwise]
    cracked[:, clockwise] = cracked[::-1, clockwise]
    return Tiles(corners, feet, cracked)


def _corners(forward: Floats, backward: Floats) -> Floats:
    """Each tile's corners. Its sides lie half way along the vectors to and from its base."""
    (a, b), (not_a, not_b) = forward.swapaxes(0, 1) / 2, backward.swapaxes(0, 1) / -2
    return np.stack([a + b, a + not_b, not_a + not_b, not_a + b], axis=1, dtype=np.float32)


def natural_colours(tones: Floats) -> Floats:
    """A brown for each base, given the tone of its patch."""
    return ramp(NATURAL, 0.87 * tones + 0.13 * stable_noise(np.arange(len(tones)), 1))


@dataclass(frozen=True, kw_only=True, eq=False)
class LeafBases(Surface):
    """The surface of leaf bases, with cheaper forms for moving pictures and for printing."""

    cracked: Bools  # as in Tiles
    # Given the least printable thickness, makes the one solid that any print has in their place.
    relief: Callable[[float], Surface] | None = None
    stand_in: Surface | None = None  # drawn while things move, for bases too many to draw

    def mesh(self, thinnest: float = 0.0) -> Mesh:
        if self.relief and thinnest:
            return replace(self.relief(thinnest).mesh(), loss="the bark is one smoothed relief")
        # The rims are merged with the faces, which closes each solid.
        whole, count = super().mesh(), self.cracked.shape[1]
        faces = np.where(whole.faces < 8 * count, whole.faces, whole.faces - 4 * count)
        rings = whole.vertices[: 8 * count].reshape(2, 4, count, 3)
        if thinnest:  # a slicer would go round each hairline between joined bases
            rings = rings + _SEAM * (rings - rings.mean(axis=1, keepdims=True))
        return Mesh(rings.reshape(-1, 3), faces, whole.colours[: 8 * count])

    def rough_drawing(self) -> Drawing:
        """Draw the stand-in, or else leave out the barely visible walls between packed bases."""
        if self.stand_in:
            return self.stand_in.rough_drawing() or self.stand_in.drawing()
        pairs = self.faces.reshape(-1, 5, 2, 3)  # of triangles: the top, and the four walls
        shown = np.vstack([np.ones(len(pairs), bool), self.cracked]).T
        return replace(self.drawing(), indices=pairs[shown].reshape(-1, 3))


def leaf_bases(
    bases: Ints,
    places: tuple[Floats, Floats, Floats | float],
    tiles: Tiles,
    colours: Floats,
    thickness: float,
    place: Placing,
) -> LeafBases:
    """The stubs of the numbered `bases`. The other arrays cover just these bases, in order.

    `places` has their angles, their heights and the trunk's radius under each. `place` is the
    function that turns an angle, a height and a lift into a point in space.
    """
    (angle, height, radius), count = places, len(bases)
    # A row for each vertex of a base: numpy is quickest along a long axis.
    across, up = np.concatenate([_FOOT * tiles.feet, _FACE * tiles.corners], axis=1)
    turns = angle.astype(np.float32) + across / np.asarray(radius, np.float32)
    lifts = np.full((8, count), -0.08, np.float32)  # feet sink into the trunk, and print as one
    lifts[4:] = FACE_LIFT
    vertices = place(turns, height.astype(np.float32) + up, np.float32(thickness) * lifts)
    shades = np.empty((12, count, 3), np.float32)
    shades[:4] = (0.05, 0.025, 0.015)
    shades[4:8] = _FACE_LIGHT[:, None, None] * colours.astype(np.float32)
    shades[8:] = _WALL_LIGHT * colours
    faces, buried = _faces(count)
    return LeafBases(
        name="leaf bases",
        vertices=np.concatenate([vertices, vertices[4:]]).reshape(-1, 3),
        faces=faces,
        buried=buried,
        cracked=tiles.cracked,
        colours=shades.reshape(-1, 3),
        items=np.tile(bases.astype(np.uint32), 12),
        gloss=0.012,
    )


@lru_cache(3)
def _faces(count: int) -> tuple[Ints, Ints]:
    """The triangles of `count` bases: those that can be seen, and those that cannot."""
    base = np.arange(count, dtype=np.uint32)[:, None]
    seen, unseen = (
        (base + count * np.array(triangles, np.uint32).ravel()).reshape(-1, 3)
        for triangles in (_TOPS + _WALLS, _BOTTOMS)
    )
    return seen, unseen
