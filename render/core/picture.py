"""A picture: shapes, and how to frame and explain them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...sim.numerics.arrays import Floats
from ..shapes.base import Drawing, Hit, Ray, Shape
from .inset import Inset
from .light import rough_shadow

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Label:
    """Words with a line to a point of the picture's space."""

    text: str
    point: Point


@dataclass(frozen=True)
class Legend:
    """The key to a picture's colours: a title, a continuous scale and swatches, each optional."""

    title: str = ""
    ramp: tuple[str, ...] = ()  # the stops of a continuous scale
    ticks: tuple[str, ...] = ()  # evenly spaced along it
    swatches: tuple[tuple[str, str], ...] = ()  # colour and meaning


@dataclass(frozen=True, kw_only=True, eq=False)
class Picture:
    """The shapes to draw, with the box that the camera frames, the legend and other settings."""

    shapes: Sequence[Shape]
    low: Floats  # corners of the box that the camera keeps in view
    high: Floats
    reach: float = 0.0  # how far from the box's centre anything lies, if beyond the box
    rounded: bool = False  # it leaves the box's corners empty, as a crown does
    azimuth: float = 0.0  # degrees; at 0 the camera looks along +y
    elevation: float = 12.0
    flat: bool = False  # lies in the x-z plane, is seen square on, and pans in place of orbiting
    relief: bool = False  # though flat, it is a solid surface and no diagram
    shade: float = 1.0  # the strength of shade on the plant; less where light passes through it
    ground: float | None = None  # the height at which a shadow falls
    legend: Legend | None = None
    inset: Inset | None = None  # at the top right
    inset_legend: Legend | None = None
    makes_room: bool = False  # the plant stands to the left, out of the inset's way
    labels: tuple[Label, ...] = ()
    unit: str = ""  # of the scale bar; "m" is also written as cm and mm
    scale: float = 1.0  # such units in one unit of the geometry

    @property
    def shaded(self) -> bool:
        """Whether its parts shade one another when it is painted in full."""
        return self.relief or not self.flat

    @property
    def drawings(self) -> tuple[list[Drawing], list[Drawing]]:
        """The full draw calls, and the cheaper ones that are used while things move."""
        return self.draw_calls(rough=False), self.draw_calls(rough=True)

    def draw_calls(self, rough: bool) -> list[Drawing]:
        """The draw calls of the rough or the full picture, each made once and then cached."""
        cached = self._cached_calls
        if rough not in cached:
            calls: list[Drawing] = []
            for shape in self.shapes:
                if rough and (cheaper := shape.rough_drawing()):
                    calls.append(cheaper)
                    continue
                if shape not in cached:
                    cached[shape] = shape.drawings()
                calls += cached[shape]
            if rough and self.ground is not None:
                calls += rough_shadow(self.shapes, self.ground)
            cached[rough] = calls
        return cached[rough]

    @cached_property
    def _cached_calls(self) -> dict[object, list[Drawing]]:
        return {}

    def looks_like(self, other: "Picture", rough: bool) -> bool:
        """Whether it would be painted just as the other is."""
        settings = [field.name for field in fields(self) if field.name != "shapes"]
        ours, theirs = (
            [
                {name: getattr(picture, name) for name in settings},
                *map(vars, picture.draw_calls(rough)),
            ]
            for picture in (self, other)
        )
        return len(ours) == len(theirs) and all(map(_equal, ours, theirs))

    def framed_with(self, other: "Picture") -> "Picture":
        """The same picture in a box that holds the other too, so that their sizes compare."""
        low, high = np.minimum(self.low, other.low), np.maximum(self.high, other.high)
        return self.with_settings(low=low, high=high)

    def with_labels(self, labels: Sequence[Label]) -> "Picture":
        return self if tuple(labels) == self.labels else self.with_settings(labels=tuple(labels))

    def with_settings(self, **settings: Any) -> "Picture":
        """A copy with these fields replaced, which keeps the cached draw calls.

        New `shapes` would therefore not be drawn, and a new `ground` may not reach the rough
        shadow.
        """
        changed = replace(self, **settings)
        vars(changed)["_cached_calls"] = self._cached_calls
        return changed

    @cached_property
    def centre(self) -> Floats:
        return (self.low + self.high) / 2

    @cached_property
    def radius(self) -> float:
        return max(math.dist(self.high, self.low) / 2, 1e-9)

    def hit(self, ray: Ray) -> Hit | None:
        """The nearest thing along a ray; failing that, the ground or a flat picture's plane."""
        hits = [hit for shape in self.shapes if (hit := shape.hit(ray))]
        if hits:
            return min(hits, key=lambda hit: hit.distance)
        axis, level = (1, 0.0) if self.flat else (2, self.ground)
        if level is None or (level - ray.origin[axis]) * ray.direction[axis] <= 0:
            return None
        distance = float((level - ray.origin[axis]) / ray.direction[axis])
        return Hit(distance, ray.origin + distance * ray.direction, -1, "ground")


def _equal(first: Any, second: Any) -> bool:
    """Whether two values are equal, looking inside mappings and arrays."""
    if isinstance(first, Mapping):
        return first.keys() == second.keys() and all(
            _equal(first[key], second[key]) for key in first
        )
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return first == second
