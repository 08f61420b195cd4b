"""A sheet of crust as it is drawn: on a trunk, on a melon, on the ground or as a map."""

from dataclasses import replace

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.crust.plant import Crust
from ....sim.plants.crust.surface import in_space
from ...core.colours import ramp, rgb, stable_noise
from ...fracture.tones import patch_tones
from ...shapes.base import Shape
from ...shapes.surface import Surface, box, lathe
from ...shapes.tubes import Tubes
from .finishes import FINISHES
from .grain import Grained
from .outlines import Places, as_points, outlines, tiling_of

WOOD = ("#c9a26b", "#b3884f", "#dcc08e", "#c9a872")  # early and late; heartwood, then sapwood
_STALK = "#7d7a45"


class CrustSheet:
    """The geometry of a sheet of crust.

    Places on it are complex, across + i up, and a lift is in depths of a crack.
    """

    def __init__(self, plant: Crust, view: Values) -> None:
        p = plant.parameters
        self.plant, self.shape, self.unrolled = plant, p["shape"], view["unrolled"]
        self.finish = FINISHES[{"trunk": view["bark"], "flat": "mud"}.get(self.shape, self.shape)]
        self.depth = self.finish.depth * (p["thickness"] / 4) ** 0.5
        self.rolled = self.shape != "flat" and not self.unrolled
        self.shifts = as_points(plant.drawn_shifts(self.finish.breaking_strain))
        tiling = tiling_of(plant.cells, self.rolled)
        self.outlines = outlines(tiling, plant.intact(), self.shifts, self.finish.smoothing)
        self.tones = patch_tones(plant, len(plant.cells))
        self.growth = self._growth(plant.time)

    def _growth(self, stretch: float) -> Floats:
        """The factors by which x, y and z have grown. Mud shrinks on ground of a fixed size."""
        strain = self.finish.breaking_strain * stretch * (self.shape != "flat")
        up = 1 + strain * self.plant.parameters["lengthwise"]
        return np.array([1 + strain, 1 if self.unrolled else 1 + strain, up], np.float32)

    def place(self, points: Places, lift: Floats | float) -> Floats:
        """The points in space for complex places on the sheet, `lift` above the base."""
        x, y, size = points.real, points.imag, self.plant.cells.size
        lift = lift * self.depth / float(self.growth[1])
        if self.unrolled:
            flat = np.broadcast_arrays(x - size[0] / 2, -lift, y)
            return np.stack(flat, axis=-1, dtype=np.float32) * self.growth
        return in_space(self.shape, size, x, y, lift) * self.growth

    def box(self) -> tuple[Floats, Floats]:
        """The corners of the fully grown crust, so that it is seen to grow."""
        (width, height), depth = self.plant.cells.size, self.depth
        radius = width / (2 * np.pi)
        if self.unrolled:
            low, high = (-width / 2, 0, 0), (width / 2, 0, height)
        elif self.shape == "flat":
            low, high = (-width / 2, -height / 2, -depth), (width / 2, height / 2, depth)
        elif self.shape == "melon":
            low, high = (-radius, -radius, -radius), (radius, radius, 1.15 * radius)
        else:
            low, high = (
                (-radius - depth, -radius - depth, 0),
                (radius + depth, radius + depth, height),
            )
        growth = self._growth(max(self.plant.time, self.plant.parameters["stretch"]))
        return np.multiply(low, growth, dtype=float), np.multiply(high, growth, dtype=float)

    def natural_colours(self) -> Floats:
        return ramp(self.finish.tops, self.tones)

    def shapes(self, colours: Floats, grained: bool, moving: bool) -> list[Shape]:
        """The crust, with a colour for each cell, and what it lies on.

        `grained` adds a fine texture. A `moving` picture is soon replaced, so it goes without that
        and without smooth shading.
        """
        cork = self._cork() if self.shape == "melon" else []
        return [self._crust(colours, grained, moving), self._base(), *cork]

    def _crust(self, colours: Floats, grained: bool, moving: bool) -> Surface:
        """The crust's surface.

        Its vertices are in three blocks: the top, a copy for the walls, and their feet.
        """
        finish, shape = self.finish, self.outlines
        count, gap = len(shape.cell), shape.middles - shape.tops
        opened = np.minimum(np.abs(gap) / np.float32(finish.breaking_strain), 1) * shape.on_crack
        rugged = stable_noise(shape.cell, 3) - 0.5
        lift = 1 + finish.rim * self._nearness_to_rim(opened) + finish.rugged * rugged
        lift += finish.uneven * (self.tones[shape.cell] - 0.5)
        top = self.place(shape.tops, lift.astype(np.float32))
        vertices = np.concatenate([top, top, self.place(shape.tops + finish.slope * gap, 0.0)])
        tints = np.empty((3, count, 3), np.float32)
        tints[0], tints[1], tints[2] = (
            colours.take(shape.cell, 0),
            rgb(finish.lip),
            rgb(finish.floor),
        )

        (start, end), feet = shape.walls.T + count, count
        walls = np.column_stack([start, start + feet, end + feet, start, end + feet, end])
        faces = np.concatenate(
            [shape.triangles, walls.reshape(-1, 3)], dtype=np.uint32, casting="unsafe"
        )
        surface = Surface(
            name="crust",
            vertices=vertices,
            faces=faces,
            colours=tints.reshape(-1, 3),
            items=np.tile(shape.cell, 3),
        )
        if moving:
            return surface
        surface = replace(
            surface, normals=_normals(vertices, faces), buried=shape.triangles[:, ::-1] + 2 * count
        )
        if not grained:
            return surface
        return Grained(**vars(surface), finish=finish, unstretched=vertices / self.growth)

    def _nearness_to_rim(self, opened: Floats) -> Floats:
        """Each vertex's nearness to an open crack: 1 on it, and 0 about two cells away."""
        corners = self.outlines.triangles.T
        count, sums = np.bincount(corners.ravel()), opened[corners].sum(axis=0)
        near = sum(np.bincount(corner, sums, len(opened)) for corner in corners) / (3 * count)
        return np.maximum(opened, near)

    def _cork(self) -> list[Shape]:
        """The ridge that fills each crack of a melon."""
        shape, plant = self.outlines, self.plant
        bonds, sides = np.unique(shape.wall_bonds, return_index=True)  # one wall of each crack
        walls = shape.walls[sides[~plant.intact()[bonds]]]
        if not len(walls):
            return []
        starts, ends = (self.place(shape.middles[end], 0.9) for end in walls.T)
        radii = 0.2 + 1.5 * np.abs(shape.middles - shape.tops)[walls.T]
        if self.rolled:  # all is smaller towards the ends
            radii *= np.hypot(*starts[:, :2].T) / np.linalg.norm(starts, axis=1)
        cork = Tubes(
            name="crust",
            starts=starts,
            ends=ends,
            radii=radii[0],
            end_radii=radii[1],
            colours=rgb(self.finish.floor),
            items=shape.cell[walls[:, 0]],
        )
        return [cork]

    def _base(self) -> Surface:
        """The solid under the crust: a slab, the ground, a melon or a trunk."""
        (width, height), floor = self.plant.cells.size, rgb(self.finish.floor)
        across, _, up = self.growth.tolist()
        radius, height = across * width / (2 * np.pi), up * height
        if self.unrolled:
            half = across * width / 2
            return box(
                np.array([-half, 0, 0]), np.array([half, self.depth, height]), floor, "trunk"
            )
        if self.shape == "flat":
            high = np.array([width / 2, height / 2, 0])
            ground = box(-high - (0, 0, self.depth), high, floor, "floor")
            ground.colours[:4] = rgb(self.finish.lip)
            return ground
        if self.shape == "melon":
            return _melon(radius, radius * up / across, self.finish.tops[1])
        return sawn_wood(radius, height, self.finish.floor)


def _normals(vertices: Floats, faces: Ints) -> Floats:
    a, b, c = vertices[faces.T]
    areas = np.tile(np.cross(b - a, c - a), (3, 1))
    sums = np.column_stack([np.bincount(faces.T.ravel(), axis, len(vertices)) for axis in areas.T])
    sums[~sums.any(axis=1)] = (0, 0, 1)  # a vertex of no face that can be seen
    return (sums / np.linalg.norm(sums, axis=1, keepdims=True)).astype(np.float32)


def sawn_wood(radius: float, height: float, side: str) -> Surface:
    """The trunk under the bark, sawn across to show its annual rings."""
    edge = 0.005 * radius
    rows = [(0, 0), (radius - edge, 0), (radius, edge), (radius, height - edge)]
    shares = np.linspace(0.99, 0, 33)
    rings = [WOOD[n % 2 + 2 * (share > 0.72)] for n, share in enumerate(shares.tolist())]
    profile = np.array([*rows, *((share * radius, height) for share in shares)])
    return lathe(profile, np.array([rgb(colour) for colour in [side] * 4 + rings]), 48, "trunk")


def _melon(radius: float, half_height: float, skin: str) -> Surface:
    """The fruit under its skin, with its stalk."""
    latitude = np.linspace(-np.pi / 2, 1.49, 24)
    stalk = [(0.05, 1.03), (0.04, 1.08), (0.042, 1.14), (0.04, 1.15), (0, 1.15)]
    profile = np.vstack([np.column_stack([np.cos(latitude), np.sin(latitude)]), stalk])
    colours = np.array([rgb(skin)] * len(latitude) + [rgb(_STALK)] * len(stalk))
    return lathe(profile * (radius, half_height), colours, 48, "fruit")
