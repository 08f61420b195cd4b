"""One row of cells round a slice of trunk, with the pull in each spring drawn outside it."""

from dataclasses import replace

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.numerics.arrays import Floats
from ....sim.plants.crust.plant import Crust
from ....sim.plants.crust.surface import angle_of
from ...core.colours import Theme, ramp, rgb
from ...fracture.overlays import Overlay
from ...fracture.tones import patch_tones
from ...shapes.base import Shape
from ...shapes.lines import Lines
from ...shapes.surface import Surface, box, repeat_faces
from .finishes import FINISHES
from .outlines import Places, as_points
from .sheet import WOOD, sawn_wood

_BREAKING_STRAIN = 0.1
_BARS = 0.42  # the length of a bar at the breaking pull, in radii of the trunk
_UNROLLED_BARS = 2.0  # the same when unrolled, where the row is over 6 radii long
_BASE = 0.4  # the unrolled base's depth, in radii
_DASHES = 60  # in the line of the breaking pull


class CrustRing:
    """The geometry of a crust that is one ring of cells.

    It lies in the x-z plane, with the middle of the row at the top. Places are complex, as on a
    sheet: along the row, and outwards from it with 0.5 on the row.
    """

    finish = FINISHES["pine"]

    def __init__(self, plant: Crust, view: Values) -> None:
        self.plant, self.count, self.unrolled = plant, len(plant.cells), view["unrolled"]
        self.shifts = as_points(plant.drawn_shifts(_BREAKING_STRAIN))
        self._young = self.count / (2 * np.pi)
        self.radius = self._young * (1 + _BREAKING_STRAIN * plant.time)
        depth, bars = (0.14, _UNROLLED_BARS) if self.unrolled else (0.06, _BARS)
        self.thickness = self._young * depth * plant.parameters["thickness"] ** 0.7
        self._bar = self._young * bars

    def place(self, points: Places, lift: Floats | float) -> Floats:
        """The points in space for complex places, `lift` in front of the ring's plane."""
        out = self.thickness / 2 + points.imag - 0.5
        return self._at(points.real, out, -lift)

    def _at(self, along: Floats, out: Floats | float, y: Floats | float) -> Floats:
        """The points that are `along` the row in cells, `out` from the wood, and at depth `y`."""
        angle, r = angle_of(along, self.count), self.radius + out
        x, z = (
            (self.radius * angle, out) if self.unrolled else (r * np.sin(angle), r * np.cos(angle))
        )
        return np.stack(np.broadcast_arrays(x, y, z), axis=-1)

    def box(self) -> tuple[Floats, Floats]:
        """The corners of the fully grown ring with its bars, so that it is seen to grow."""
        stretch = max(self.plant.time, self.plant.parameters["stretch"])
        radius = self._young * (1 + _BREAKING_STRAIN * stretch)
        out = 1.2 * self._bar + self.thickness
        if self.unrolled:
            half = np.pi * radius
            return np.array([-half, 0, -_BASE * self._young]), np.array([half, 0, out])
        high = np.array([radius + out, 0, radius + out])
        return -high, high

    def natural_colours(self) -> Floats:
        return ramp(self.finish.tops, patch_tones(self.plant, self.count))

    def shapes(self, colours: Floats, grained: bool, moving: bool) -> list[Shape]:
        """A block for each cell, which reaches half way along each spring that holds, and the wood.

        If `grained`, alternate cells are darker. `moving` is unused, and is there to match a sheet.
        """
        holds, middles = self.plant.intact(), np.arange(self.count) + 0.5 + self.shifts.real
        lengths = 1 + np.roll(self.shifts.real, -1) - self.shifts.real
        slack = 1 / (1 + _BREAKING_STRAIN * self.plant.time) - 0.2  # a new crack shows at once
        halves = np.where(holds, lengths, slack) / 2
        if grained:  # every other cell is darker, since a seam thinner than a pixel would speckle
            colours = colours * (1 - 0.07 * (np.arange(self.count) % 2))[:, None]
        unit = box(np.zeros(3), np.ones(3), np.zeros(3))
        along, y, out = unit.vertices.T
        along = middles[:, None] + np.where(along, halves[:, None], -np.roll(halves, 1)[:, None])
        blocks = Surface(
            name="crust",
            vertices=self._at(along, out * self.thickness, y - 1).reshape(-1, 3),
            faces=repeat_faces(unit.faces.tolist(), 8, self.count),
            colours=np.repeat(colours, 8, axis=0),
            items=np.repeat(np.arange(self.count), 8),
        )
        return [blocks, self._base(along)]

    def _base(self, along: Floats) -> Surface:
        """The wood under the cells. Unrolled, it reaches under those that slid past the ends."""
        if self.unrolled:
            ends = np.array([min(along.min(), 0), max(along.max(), self.count)])
            low, high = self._at(ends, np.array([-_BASE * self._young, 0]), np.array([0, 1]))
            return box(low, high, rgb(WOOD[2]), "trunk")
        wood = sawn_wood(1.01 * self.radius, 1.0, WOOD[3])  # its flat sides reach behind the cells
        x, y, z = wood.vertices.T
        return replace(wood, vertices=np.column_stack([x, 1 - z, y]), normals=None)

    def pulls(self, theme: Theme) -> list[Overlay]:
        """The overlays that chart the springs' tensions round the ring.

        They are a bar for each spring, the curve that theory predicts, and the breaking tension.
        """
        simulated, formula = self.plant.ring_tensions()
        along = np.arange(self.count) + 1 + (self.shifts + np.roll(self.shifts, -1)).real / 2

        def at(pull: Floats | float, y: float, places: Floats = along) -> Floats:
            return self._at(places, self.thickness + 0.02 * self._young + self._bar * pull, y)

        limit = at(1.0, -1, np.linspace(0, self.count, 2 * _DASHES, endpoint=False))
        curve, width = at(formula, -2), min(1 + 360 / self.count, 5)
        if not self.unrolled:
            curve = np.vstack([curve, curve[:1]])
        parts = (
            (at(0.0, 0)[simulated > 0], at(simulated, 0)[simulated > 0], theme.tones[1], width),
            (curve[:-1], curve[1:], theme.ink, 1.8),
            (limit[:-1:2], limit[1::2], theme.tones[6], 1.5),
        )
        labels = ("pull in a spring", "formula", "pull that breaks it")
        return [
            Overlay(Lines(starts=starts, ends=ends, colours=rgb(tone), width=wide), tone, label)
            for (starts, ends, tone, wide), label in zip(parts, labels, strict=True)
        ]
