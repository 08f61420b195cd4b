"""Magnified pieces of straight and of bulging bark, which stand on either side of the tree.

The tree's frame is the box that the camera keeps in view, with corners `low` and `high`.
"""

from collections.abc import Sequence

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.fracture.declarations import METRES
from ....sim.fracture.sheath import FRONT
from ....sim.numerics.arrays import Bools, Floats
from ....sim.plants.grasstree import growth
from ....sim.plants.grasstree.regions import BULGING
from ...core.colours import Theme, rgb
from ...fracture.leaf_bases import DEPTHS
from ...fracture.sheath import Trunk
from ...shapes.base import Hit, Shape
from ...shapes.lines import Lines
from ...shapes.signboard import Signboard
from ...shapes.surface import box
from .lettering import Lettering
from .stem import Stem

LAYER = "close-up"
# Sizes, as shares of the height of the tree's frame.
_TALL, _WIDE, _TOP, _GAP, _TYPE = 0.78, 0.43, 0.96, 0.03, 0.036
_BAR = 5  # cm
_BACK, _UP = np.eye(3)[1:]


class CloseUp(Trunk):
    """The bark on the front of the trunk round the height `middle`, laid flat about `centre`."""

    def __init__(self, stem: Stem, middle: float, centre: Floats, frame_height: float) -> None:
        self.plant, self.thickness, self.unrolled = stem.plant, stem.thickness, True
        self.angle, self.height, self.vectors = stem.angle, stem.height, stem.vectors
        self.middle, self.centre, self.frame_height = middle, centre, frame_height
        self.radius = float(stem.tree.radius_at(np.array(middle)))
        self.zoom = _TALL * frame_height / growth.CLOSE_UP
        # A young trunk may have less girth than the panel has room for.
        self.half_turn = min(_WIDE / _TALL * growth.CLOSE_UP / 2 / self.radius, np.pi)

    def meridian(self, height: Floats, lift: Floats | float) -> tuple[float, Floats]:
        return self.radius, height

    def shows(self, angle: Floats, height: Floats) -> Bools:
        return (np.abs(angle) < self.half_turn) & (
            np.abs(height - self.middle) < growth.CLOSE_UP / 2
        )

    def place(self, angle: Floats, height: Floats, lift: Floats | float) -> Floats:
        """The points on the panel for these angles and heights, clipped to its edges."""
        half = growth.CLOSE_UP / 2
        angle = np.clip(angle, -self.half_turn, self.half_turn)
        flat = super().place(
            angle, np.clip(height - self.middle, -half, half), lift - self.thickness
        )
        return (self.centre + self.zoom * flat).astype(np.float32)

    def aim(self, hit: Hit) -> Values:
        """The knife's arguments for a click on the panel: the angle and height on the trunk."""
        across, _, up = ((hit.point - self.centre) / self.zoom).tolist()
        return {
            "angle": round(FRONT + across / self.radius, 5),
            "height": round(self.middle + up, 5),
        }

    def shapes(self, stem: Stem, colours: Floats, theme: Theme) -> list[Shape]:
        stubs = self.stubs(np.flatnonzero(self.shows(self.angle, self.height)), colours)
        depth, size = self.zoom * self.thickness, _TYPE * self.frame_height
        half = self.zoom * np.array([self.half_turn * self.radius, 0, growth.CLOSE_UP / 2])
        low, high = self.centre - half, self.centre + half
        board = box(low + depth * _BACK, high + 1.1 * depth * _BACK, rgb(DEPTHS))
        above, below = self.centre + half[2] * _UP, self.centre - half[2] * _UP
        length = self.zoom * _BAR / 100 / METRES
        frame, leader = self._pointers(stem, low, high, theme)
        signs = [
            leader,
            Lettering(text=self._title(), foot=above + size / 4 * _UP, size=size, colour=theme.ink),
            *_scale_bar(below - 0.6 * size * _UP, length, f"{_BAR} cm", size, theme),
        ]
        bark = [Signboard(name=LAYER, shape=shape) for shape in (stubs, board)]
        return [*bark, frame, *on_signboards(signs)]

    def _title(self) -> str:
        share = float(growth.bulge(self.plant.parameters, np.array(self.middle))[0])
        name = "Bulge" if share >= BULGING else "Side of a bulge" if share else "Straight trunk"
        return f"{name}, {METRES * self.middle:.1f} m up"

    def _pointers(self, stem: Stem, low: Floats, high: Floats, theme: Theme) -> list[Shape]:
        """A frame round this bark on the tree, and a line from it to the panel."""
        along, ones = np.linspace(-1, 1, 7), np.ones(7)
        across = np.concatenate([along, ones, -along, -ones])
        up = np.concatenate([-ones, along, ones, -along])
        height = self.middle + up * growth.CLOSE_UP / 2
        frame = stem.place(across * self.half_turn, height, 1.4 * stem.thickness)
        left = self.centre[0] < 0
        start = frame[24 if left else 10]  # the middle of the nearer side
        end = np.array([high[0] if left else low[0], 0, low[2]])
        return [
            Lines(starts=path[:-1], ends=path[1:], colours=rgb(theme.tones[4]), width=1.6)
            for path in (frame, np.array([start, end]))
        ]


def on_signboards(shapes: Sequence[Shape]) -> list[Shape]:
    return [Signboard(name=shape.name, shape=shape) for shape in shapes]


def arrange(stem: Stem, low: Floats, high: Floats, view: Values) -> list[CloseUp]:
    """The two close-ups beside the tree's frame, from left to right.

    The lens's inset needs the room of one. While it is on, only the close-up whose height is nearer
    to that of the view's `lens_mass` is kept, on the left.
    """
    tall = float(high[2] - low[2])
    x, z = high[0] + (_GAP + _WIDE / 2) * tall, low[2] + (_TOP - _TALL / 2) * tall
    middles = growth.close_up_middles(stem.tree.parameters)
    if view["lens"] != "off":
        middles = [min(middles, key=lambda middle: abs(middle - view["lens_mass"] * growth.RISE))]
    return [
        CloseUp(stem, middle, np.array([side * x, 0, z]), tall)
        for side, middle in zip((-1, 1), middles, strict=False)
    ]


def widen(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The tree's frame, with room for the close-ups. Being flat, they need less than a solid."""
    room = np.array([0.8 * (_GAP + _WIDE) * (high[2] - low[2]), 0, 0])
    return low - room, high + room


def tree_scale_bar(low: Floats, high: Floats, theme: Theme) -> list[Shape]:
    size = _TYPE * float(high[2] - low[2])
    middle = np.array([0.62 * high[0], 0, -0.4 * size])
    return on_signboards(_scale_bar(middle, 0.5 / METRES, "50 cm", size, theme))


def _scale_bar(middle: Floats, length: float, label: str, size: float, theme: Theme) -> list[Shape]:
    x, z = length / 2 * np.array([-1, -1, 1, 1]), size / 4 * np.array([1, 0, 0, 1])
    path = middle + np.column_stack([x, np.zeros(4), z])
    return [
        Lines(name=label, starts=path[:-1], ends=path[1:], colours=rgb(theme.ink), width=1.8),
        Lettering(text=label, foot=middle - 1.4 * size * _UP, size=0.9 * size, colour=theme.ink),
    ]
