"""The box and the picture round a tree that stands at the origin."""

from collections.abc import Sequence

import numpy as np

from ...sim.numerics.arrays import Floats
from ..core.picture import Legend, Picture
from ..shapes.base import Shape


def bounding_box(points: Floats, margin: float = 0.0, least: float = 0.0) -> tuple[Floats, Floats]:
    """A box round points that grew from the origin, at least `least` high."""
    low = np.array([column.min(initial=0) for column in points.T]) - [margin, margin, 0]
    high = np.array([column.max(initial=0) for column in points.T]) + margin
    half = least / 4
    return np.minimum(low, [-half, -half, 0]), np.maximum(high, [half, half, least])


def tree_picture(
    shapes: Sequence[Shape],
    box: tuple[Floats, Floats],
    legend: Legend | None = None,
    *,
    azimuth: float = 0.0,
    elevation: float = 13.0,
    ground: float | None = 0.0,
    unit: str = "",
    scale: float = 1.0,
) -> Picture:
    """The picture of a tree's shapes, framed by `box`. The keywords are fields of `Picture`."""
    low, high = box
    return Picture(
        shapes=shapes,
        low=low,
        high=high,
        legend=legend,
        rounded=True,
        azimuth=azimuth,
        elevation=elevation,
        ground=ground,
        unit=unit,
        scale=scale,
    )
