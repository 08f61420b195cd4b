"""The young fruit: carpels packed on a superellipsoid, and neighbours (Dale 2014, Sec. 3.2).

A carpel is one of the small units of which the fruit is made. Springs between neighbours stand for
the tissue that holds them together, and break as the fruit swells.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from ...core.plant import frozen
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_SAMPLES = 2048  # along a meridian
_MISSES = 55  # carpels left out before the tip counts as full
_PACKING = 0.93  # about how many carpels the collision method fits on a square of their diameter


@dataclass(frozen=True, eq=False)
class Meridian:
    """The outline of Eqs. 3.1 to 3.3, sampled at even distances from the stalk (top) to the tip."""

    arc: Floats  # the distance along the outline from the stalk
    radius: Floats
    height: Floats
    normal: Floats  # its outward and upward parts, (2, samples)

    @classmethod
    def of(cls, r: float, R: float, exponent: float) -> "Meridian":
        """The outline of a fruit of radius `r` and half-length `R`.

        An `exponent` of 1 gives an ellipse, and a lower one is more like a box.
        """
        # The radius rises steeply with the polar angle at the poles, so the angles crowd there.
        fine = np.pi * np.sin(np.linspace(0, np.pi / 2, 2 * _SAMPLES)) ** 2
        steps = np.hypot(np.diff(r * np.sin(fine) ** exponent), np.diff(R * np.cos(fine)))
        along = np.concatenate([[0], np.cumsum(steps)])
        arc = np.linspace(0, along[-1], _SAMPLES)
        t = np.interp(arc, along, fine)
        normal = np.array([R * np.sin(t) ** (2 - exponent), exponent * r * np.cos(t)])  # Eq. 3.4
        return cls(arc, r * np.sin(t) ** exponent, R * np.cos(t), normal / np.hypot(*normal))

    @property
    def area(self) -> float:
        return float(2 * np.pi * self.radius.sum() * self.arc[1])


@dataclass(frozen=True, eq=False)
class Layout:
    """The young fruit's carpels, springs and triangles, which growth never changes.

    Neighbouring carpels form triangles, anticlockwise from outside. Side 3t + s runs from vertex
    s of triangle t to its next vertex.
    """

    meridian: Meridian
    spacing: float  # a carpel's width: the distance at which two touch in `_place_carpels`
    places: Floats
    normals: Floats
    first: Ints  # the two carpels of each spring
    second: Ints
    triangles: Ints
    opposite: Ints  # for each side, the same side in the triangle beyond
    spring_of: Ints  # for each side, its spring, or -1

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


@lru_cache(4)
def lay_out(
    carpels: int,
    r: float,
    elongation: float,
    exponent: float,
    reach: float,
    scatter: float = 0.0,
    seed: int = 0,
    portable: bool = False,
) -> Layout:
    """Pack the carpels on the young fruit, and join those within `reach` spacings by springs.

    `scatter` is the standard deviation of a carpel's place along the surface, in spacings.

    The first carpel can land exactly half a spacing from the stalk, where rounding decides whether
    it touches, and computers differ. `portable` says that it does not touch. It is off by default,
    so that stored experiments keep their numbers.
    """
    meridian = Meridian.of(r, elongation * r, exponent)
    spacing, spots = _pack(meridian, carpels, 0.4999999999 if portable else 0.5)
    if scatter:
        shifts = np.random.default_rng([seed, 2]).standard_normal((2, len(spots)))
        spots = _shift(meridian, spots, scatter * spacing * shifts)
    count, arc, angle, places = len(spots), spots[:, 0], spots[:, 1], spots[:, 2:].copy()
    out, up = (np.interp(arc, meridian.arc, part) for part in meridian.normal)
    normals = np.column_stack([out * np.cos(angle), out * np.sin(angle), up])

    pairs = KDTree(places).query_pairs(reach * spacing, output_type="ndarray")
    keys = np.sort(pairs[:, 0] * count + pairs[:, 1])
    triangles = _triangles(meridian, arc, angle)
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    sides = np.minimum(start, end) * count + np.maximum(start, end)
    twins = np.argsort(sides).reshape(-1, 2)
    opposite = np.empty_like(sides)
    opposite[twins] = twins[:, ::-1]
    nearest = np.minimum(np.searchsorted(keys, sides), len(keys) - 1)
    spring_of = np.where(keys[nearest] == sides, nearest, -1)

    for array in vars(meridian).values():
        frozen(array)
    return Layout(
        meridian,
        spacing,
        places=frozen(places),
        normals=frozen(normals),
        first=frozen(keys // count),
        second=frozen(keys % count),
        triangles=frozen(triangles),
        opposite=frozen(opposite),
        spring_of=frozen(spring_of),
    )


def _pack(meridian: Meridian, wanted: int, stalk: float) -> tuple[float, Floats]:
    """Try three spacings, and return the one whose count is nearest `wanted`, with its carpels.

    Each carpel is a row: its distance along the meridian, its angle, and x, y and z.
    """
    spacing, tries = math.sqrt(_PACKING * meridian.area / wanted), []
    for _ in range(3):
        spots = _place_carpels(
            meridian.radius, meridian.height, meridian.arc[1], spacing, stalk, 2 * wanted
        )
        tries.append((spacing, spots))
        spacing *= math.sqrt(len(spots) / wanted)
    return min(tries, key=lambda attempt: abs(len(attempt[1]) - wanted))


def _shift(meridian: Meridian, spots: Floats, shifts: Floats) -> Floats:
    """The carpels moved towards the tip and round the fruit by these distances (Sec. 3.2.2)."""
    length = meridian.arc[-1]
    arc = length - np.abs(length - np.abs(spots[:, 0] + shifts[0]))  # turning back at the poles
    r, z = (np.interp(arc, meridian.arc, part) for part in (meridian.radius, meridian.height))
    angle = spots[:, 1] + np.arctan2(shifts[1], r)
    return np.column_stack([arc, angle, r * np.cos(angle), r * np.sin(angle), z])


@kernel
def _place_carpels(
    radius: Floats, height: Floats, step: float, spacing: float, stalk: float, most: int
) -> Floats:
    """Fowler et al. (1992): slide each carpel up its meridian until it touches an earlier one.

    A row for each carpel: its distance from the stalk, its angle, and x, y, z. Near the tip, a
    carpel may find no room on its meridian, and is left out. The plain version is `pack` in
    reference.py. `stalk` is the room left for the stalk, in spacings. `radius` and `height` sample
    the meridian at intervals of `step`, and at most `most` carpels are placed.
    """
    spots, near = np.empty((most, 5)), np.empty(most, np.int64)
    length, front, n, misses, angle = step * (len(radius) - 1), 0.0, 0, 0, -GOLDEN_ANGLE
    recent = int(8 * np.pi * radius[len(radius) // 2] / spacing) + 8  # four rings of carpels
    while n < most and misses < _MISSES:
        angle += GOLDEN_ANGLE
        cos, sin, count = math.cos(angle), math.sin(angle), 0
        for j in range(max(n - recent, 0), n):
            x, y = spots[j, 2], spots[j, 3]
            if abs(y * cos - x * sin) < spacing and x * cos + y * sin > -spacing:
                near[count] = j
                count += 1

        # Strides of an eighth of a carpel, halved from the first collision on.
        free, stride, met = -1.0, spacing / 8, False
        trial = min(front + 1.5 * spacing, length)
        while stride > 1e-5 * spacing and (free > 0 or trial > front - 2 * spacing):
            i = min(int(trial / step), len(radius) - 2)
            part = trial / step - i
            r = radius[i] + part * (radius[i + 1] - radius[i])
            z = height[i] + part * (height[i + 1] - height[i])
            clear = trial >= stalk * spacing
            for j in near[:count]:
                dx, dy, dz = r * cos - spots[j, 2], r * sin - spots[j, 3], z - spots[j, 4]
                clear &= dx * dx + dy * dy + dz * dz >= spacing * spacing
            if clear:
                free, spots[n, 2], spots[n, 3], spots[n, 4] = trial, r * cos, r * sin, z
            met |= free > 0 and not clear
            stride /= 2 if met else 1
            trial = (free if free > 0 else trial) - stride
        if free > 0:
            spots[n, 0], spots[n, 1], front = free, angle, max(front, free)
            n += 1
        else:
            misses += 1
    return spots[:n]


def _triangles(meridian: Meridian, arc: Floats, angle: Floats) -> Ints:
    """Delaunay's triangles: the convex hull, after a map to the sphere that keeps circles round."""
    middles = (meridian.radius[1:] + meridian.radius[:-1]) / 2
    mercator = np.concatenate([[0], np.cumsum(meridian.arc[1] / middles)])
    u = mercator[-1] / 2 - np.interp(arc, meridian.arc, mercator)
    ball = np.column_stack([np.cos(angle), np.sin(angle), np.sinh(u)]) / np.cosh(u)[:, None]
    hull = ConvexHull(ball)
    triangles = hull.simplices.astype(np.int64)
    a, b, c = ball[triangles.T]
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1) < 0
    triangles[inward] = triangles[inward, ::-1]
    return triangles
