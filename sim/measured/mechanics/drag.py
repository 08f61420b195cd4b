"""The wind's drag on branched beams, and the stress in them: Eloy et al. (2017), Eqs. 2 and 4.

The drag on a beam is ½ ρ C_d d L U², where U is the wind's component across it. The bending stress
at its base is 32 M / (π d³), where M is the moment, across its axis, of the drag on itself and on
all that it carries.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...numerics.arrays import Bools, Floats, Ints
from ...numerics.jit import kernel
from ...trees.tree import Tree, is_tip, kernel_array, path_sums

AIR_DENSITY, DRAG_COEFFICIENT = 1.2, 1.0  # kg/m³, and C_d of wood and leaves alike
PRESSURE = AIR_DENSITY * DRAG_COEFFICIENT / 2  # Pa, at 1 m/s
LOADS = 7  # numbers for each beam; see `sum_loads`


@dataclass(frozen=True, eq=False)
class Beams:
    """A tree's segments, or pieces of them, as they stand or as they are bent."""

    parent: Ints  # the beam that carries it, or -1
    offset: Floats  # from the parent's base, or from the origin, to its own
    along: Floats  # from there to its end
    diameter: Floats  # 0 if it catches no wind and has no stress
    leaf_share: Floats  # its share of the tree's leaf area, which is at its end
    segment: Ints  # the tree's segment of which it is a piece

    @classmethod
    def of(cls, tree: Tree) -> Self:
        tips = is_tip(tree.parent)
        offset = tree.start - np.where(tree.parent[:, None] < 0, 0, tree.start[tree.parent])
        diameter = np.where((tree.diameter > 0) & (tree.length > 0), tree.diameter, 0)
        along, segment = tree.end - tree.start, np.arange(len(tree))
        return cls(tree.parent, offset, along, diameter, tips / tips.sum(), segment)

    @cached_property
    def arrays(self) -> tuple[Ints, Floats, Floats, Floats, Floats]:
        """The first arguments of the kernels."""
        offset, along, diameter, leaf_share = (
            kernel_array(values, np.float64)
            for values in (self.offset, self.along, self.diameter, self.leaf_share)
        )
        return kernel_array(self.parent, np.int32), offset, along, diameter, leaf_share

    @cached_property
    def start(self) -> Floats:
        return np.column_stack([path_sums(self.parent, axis) for axis in self.offset.T])

    @cached_property
    def end(self) -> Floats:
        return self.start + self.along

    @cached_property
    def first_piece(self) -> Ints:
        """The index of each segment's first beam."""
        return np.flatnonzero(np.diff(self.segment, prepend=-1))

    def without(self, lost: Bools) -> Self:
        """A copy in which the `lost` beams have no drag."""
        return replace(self, diameter=self.diameter * ~lost, leaf_share=self.leaf_share * ~lost)

    def unit_stress(self, direction: float, leaf_area: float) -> Floats:
        """Each beam's stress in MPa at 1 m/s. In one shape, it grows as the speed squared."""
        stress = _stress_per_pressure(*self.arrays, *unit_vector(direction), float(leaf_area))
        return PRESSURE / 1e6 * stress


def greatest_carried(parent: Ints, values: Floats) -> Floats:
    """The greatest of each beam's value and those of all that it carries."""
    return _pass_greatest_down(kernel_array(parent, np.int32), np.array(values, float))


def unit_vector(direction: float) -> tuple[float, float]:
    """The x and y of a direction in degrees.

    They are rounded, so that a wind along an axis has no component across it.
    """
    angle = math.radians(direction)
    return round(math.cos(angle), 15), round(math.sin(angle), 15)


@kernel
def _stress_per_pressure(
    parent: Ints,
    offset: Floats,
    along: Floats,
    diameter: Floats,
    leaf_share: Floats,
    ux: float,
    uy: float,
    leaf_area: float,
) -> Floats:
    """The bending stress at each beam's base, for ½ ρ C_d U² = 1."""
    loads, stress = np.empty((len(parent), LOADS)), np.zeros(len(parent))
    sum_loads(parent, offset, along, diameter, leaf_share, ux, uy, leaf_area, loads)
    for i in range(len(parent)):
        if diameter[i] > 0:
            ax, ay, az = along[i, 0], along[i, 1], along[i, 2]
            inverse = 1 / math.sqrt(ax * ax + ay * ay + az * az)
            tx, ty, tz = ax * inverse, ay * inverse, az * inverse
            mx, my, mz = loads[i, 3], loads[i, 4], loads[i, 5]
            # The moment about the axis only twists.
            bending = (my * tz - mz * ty) ** 2 + (mz * tx - mx * tz) ** 2 + (mx * ty - my * tx) ** 2
            stress[i] = 32 * math.sqrt(bending) / (math.pi * max(diameter[i], 1e-30) ** 3)
    return stress


@kernel
def sum_loads(
    parent: Ints,
    offset: Floats,
    along: Floats,
    diameter: Floats,
    leaf_share: Floats,
    ux: float,
    uy: float,
    leaf_area: float,
    loads: Floats,
) -> None:
    """Fill `loads`, for ½ ρ C_d U² = 1 and a level wind along (ux, uy).

    A row holds the force on a beam and on all that it carries (3 numbers), its moment about the
    beam's base (3), and the sum of the sizes of the forces (1).
    """
    loads[:] = 0
    for i in range(len(parent) - 1, -1, -1):
        ax, ay, az, d = along[i, 0], along[i, 1], along[i, 2], diameter[i]
        length = math.sqrt(ax * ax + ay * ay + az * az)
        inverse = 1 / length if d > 0 else 0.0
        tx, ty, tz = ax * inverse, ay * inverse, az * inverse
        with_wind = tx * ux + ty * uy
        nx, ny, nz = ux - with_wind * tx, uy - with_wind * ty, -with_wind * tz  # across it
        drag = d * length * math.sqrt(nx * nx + ny * ny + nz * nz)
        leaves = leaf_area * leaf_share[i]
        fx = loads[i, 0] + drag * nx + leaves * ux
        fy = loads[i, 1] + drag * ny + leaves * uy
        fz = loads[i, 2] + drag * nz
        # The drag acts at the middle, as half of it would at the end, where the leaves are.
        ex, ey, ez = drag * nx / 2 + leaves * ux, drag * ny / 2 + leaves * uy, drag * nz / 2
        mx = loads[i, 3] + ay * ez - az * ey
        my = loads[i, 4] + az * ex - ax * ez
        mz = loads[i, 5] + ax * ey - ay * ex
        loads[i, 0], loads[i, 1], loads[i, 2] = fx, fy, fz
        loads[i, 3], loads[i, 4], loads[i, 5] = mx, my, mz
        loads[i, 6] += drag + leaves
        p = parent[i]
        if p >= 0:
            ox, oy, oz = offset[i, 0], offset[i, 1], offset[i, 2]
            loads[p, 0] += fx
            loads[p, 1] += fy
            loads[p, 2] += fz
            loads[p, 3] += mx + oy * fz - oz * fy
            loads[p, 4] += my + oz * fx - ox * fz
            loads[p, 5] += mz + ox * fy - oy * fx
            loads[p, 6] += loads[i, 6]


@kernel
def _pass_greatest_down(parent: Ints, values: Floats) -> Floats:
    for i in range(len(parent) - 1, -1, -1):
        if parent[i] >= 0:
            values[parent[i]] = max(values[parent[i]], values[i])
    return values
