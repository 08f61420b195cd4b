"""Leaves, flowers, balls and polygons, where the turtle set them.

The word is the string that an L-system derives, and the turtle is the cursor that draws it. A
`Trace` is what the turtle drew. A place is the index of a letter in the word.
"""

from dataclasses import dataclass

import numpy as np

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.lsystem.commands import BALL, BLADE, BUD, FLOWER, LEAF, PETAL
from ....sim.plants.lsystem.turtle import Trace
from ...core.colours import rgb, stable_noise
from ...core.scene import Look
from ...shapes.base import Shape
from ...shapes.foliage import Leaves, spheres
from ...shapes.surface import Surface
from ...trees.colours import leaf_colours
from ...trees.light import crown_light
from .polygons import fill

_MOST_LEAVES, _MOST_FLOWERS = 100_000, 10_000  # an even sample stands for more
_ARCHED_IN_MOTION = 300  # more leaves than this are drawn straight while a slider moves
_PETALS = 5
_PETAL, _HEART = "#d9699b", "#f2c230"
# The colours of the indices from 1, which then repeat: green, gold, rust, brown, rose, violet,
# blue and pale green. A fraction lies between its neighbours.
_PALETTE = ("#5f8c3a", "#f0b81e", "#96380f", "#3d2819", _PETAL, "#5e3c8f", "#4f9be0", "#cfe0a8")


def indexed_colours(index: Floats, natural: Floats) -> Floats:
    """The palette's colour for each index, or the natural colour where the index is 0."""
    if not index.any():
        return np.broadcast_to(natural, (len(index), 3)).copy()
    table, below = np.array([rgb(colour) for colour in _PALETTE]), np.floor(index - 1).astype(int)
    first, second = (table.take((below + k) % len(table), axis=0) for k in (0, 1))
    return np.where(index[:, None] == 0, natural, first + (second - first) * (index % 1)[:, None])


def organ_sizes(trace: Trace, blade: float) -> Floats:
    """The length of each leaf, or the width of each flower or ball. `blade` is the usual one."""
    sizes = np.abs(trace.organ_size) * np.linalg.norm(trace.organs[:, 1], axis=1)
    usual = np.full(len(sizes), blade)
    for kind, share in ((BLADE, 1.0), (PETAL, 0.6), (BUD, 0.25)):  # their true size is unknown
        if (own := trace.kinds == kind).any():
            largest = np.nanmax(sizes[own], initial=1e-30)
            sizes[own], usual[own] = share * blade * sizes[own] / largest, share * blade
    usual[trace.kinds == BALL] = 0.3 * blade
    return np.where(np.isnan(sizes), usual, sizes)


@dataclass(frozen=True)
class Organs:
    """Makes the shapes of the leaves, flowers, balls and polygons in a turtle's trace."""

    trace: Trace
    sizes: Floats
    look: Look
    marked: tuple[int, int]  # the stretch of the word that is selected

    def shapes(self) -> list[Shape]:
        kinds, shapes = self.trace.kinds, []
        leafy = self.look.view["leaves"]
        for own, most, make in (
            (leafy & np.isin(kinds, (LEAF, BLADE, PETAL)), _MOST_LEAVES, self._leaves),
            (leafy & (kinds == FLOWER), _MOST_FLOWERS, self._flowers),
            (np.isin(kinds, (BALL, BUD)), _MOST_LEAVES, self._balls),
        ):
            if len(chosen := np.flatnonzero(own & (self.sizes > 0))):
                shapes += make(chosen[:: len(chosen) // most + 1])
        return shapes + (self._polygons() if leafy and len(self.trace.corners) else [])

    def _leaves(self, leaves: Ints) -> list[Shape]:
        """Return one shape for the leaves and petals at these indices among the organs."""
        trace, sizes = self.trace, self.sizes[leaves]
        at, heading, up = self._frames(leaves)
        given = ~np.isnan(trace.organ_size[leaves])
        lengths = sizes * np.where(given, 1, 0.8 + 0.4 * stable_noise(leaves))
        lift = up * (0.1 * sizes * stable_noise(leaves, 1))[:, None]  # keeps flat leaves apart
        tips = at + lift + lengths[:, None] * heading
        index = trace.organ_colour[leaves] * (trace.kinds[leaves] == LEAF)
        colours = indexed_colours(np.where(index == 1, 0, index), leaf_colours(leaves))
        colours[trace.kinds[leaves] == PETAL] = rgb(_PETAL)
        if not trace.flat:
            colours *= crown_light(tips, darkest=0.6)
        straight = self.look.moving and len(leaves) > _ARCHED_IN_MOTION
        return [
            Leaves(
                name="leaves",
                bases=at,
                tips=tips,
                widths=0.45 * lengths,
                colours=self._mark(colours, trace.organ_place[leaves]),
                normals=up if trace.flat or given.all() else None,
                arch=0.0 if straight else 0.1,
                items=trace.organ_place[leaves],
            )
        ]

    def _flowers(self, flowers: Ints) -> list[Shape]:
        trace, each = self.trace, np.repeat(flowers, _PETALS)
        (at, heading, up), sizes = self._frames(each), self.sizes[each, None]
        turn = np.tile(2 * np.pi * np.arange(_PETALS) / _PETALS, len(flowers))[:, None]
        facing, across = (up, heading) if trace.flat else (heading, up)
        outward = np.cos(turn) * across + np.sin(turn) * np.cross(facing, across)
        lift = np.where(np.isnan(trace.organ_size[each, None]), 0.15, 0.5)  # clear of the leaves
        hearts = at + (lift * sizes * up if trace.flat else 0)
        index = trace.organ_colour[each]
        colours = indexed_colours(np.where(index == 1, 0, index), rgb(_PETAL))
        colours *= (0.9 + 0.2 * stable_noise(each))[:, None]
        return [
            Leaves(
                name="petals",
                bases=hearts + 0.5 * sizes * (outward + 0.35 * facing),
                tips=hearts,  # the broad end outwards
                widths=0.3 * sizes[:, 0],
                colours=self._mark(colours, trace.organ_place[each]),
                normals=facing,
                items=trace.organ_place[each],
            ),
            spheres(
                name="hearts",
                centres=hearts[::_PETALS],
                radii=0.1 * self.sizes[flowers],
                colours=rgb(_HEART),
                items=trace.organ_place[flowers],
            ),
        ]

    def _balls(self, balls: Ints) -> list[Shape]:
        trace, places = self.trace, self.trace.organ_place[balls]
        colours = self._mark(indexed_colours(trace.organ_colour[balls], rgb(_HEART)), places)
        centres, radii = trace.organs[balls, 0], self.sizes[balls] / 2
        return [spheres(name="balls", centres=centres, radii=radii, colours=colours, items=places)]

    def _polygons(self) -> list[Shape]:
        """The filled polygons, each with a face to either side."""
        trace = self.trace
        _, first, owner, counts = np.unique(
            trace.polygon, return_index=True, return_inverse=True, return_counts=True
        )
        corners = trace.corners.copy()
        if trace.flat:  # later ones lie in front, and all behind the lines
            corners[:, 1] += 0.004 * np.ptp(corners, axis=0).max() * (1 - owner / len(first))
        middles = np.add.reduceat(corners, first) / counts[:, None]
        faces = fill(trace.corners, first, counts)
        if not len(faces):
            return []
        places = trace.corner_place[first]
        colours = indexed_colours(trace.corner_colour[first], leaf_colours(np.arange(len(first))))
        each = np.r_[owner, np.arange(len(first))]
        return [
            Surface(
                name="polygons",
                vertices=np.vstack([corners, middles]),
                faces=np.vstack([faces, faces[:, ::-1]]),
                colours=self._mark(colours, places)[each],
                items=places[each],
            )
        ]

    def _frames(self, organs: Ints) -> tuple[Floats, Floats, Floats]:
        """The position, unit heading and up vector of each organ."""
        at, heading, up = self.trace.organs[organs].transpose(1, 0, 2)
        if self.trace.flat:  # a roll by 180° would turn it away from the viewer
            up = np.where(up[:, 1:2] > 0, -up, up)
        return at, heading / np.linalg.norm(heading, axis=1, keepdims=True), up

    def _mark(self, colours: Floats, places: Ints) -> Floats:
        colours[within(places, self.marked)] = rgb(self.look.theme.mark)
        return colours


def within(places: Ints, stretch: tuple[int, int]) -> Bools:
    """Whether each place in the word lies in the half-open range `stretch`."""
    return (places >= stretch[0]) & (places < stretch[1])
