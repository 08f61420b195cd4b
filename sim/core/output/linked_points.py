"""Dots of a chart that do not stand for their items one to one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...numerics.arrays import Ints
from .charts import Points


@dataclass(frozen=True, kw_only=True)
class GroupPoints(Points):
    """Points of which each stands for several `items`, and is lit if any of those is selected."""

    item_dots: ArrayLike  # the index of each item's dot; -1, or one past the last dot, for none


@dataclass(frozen=True, kw_only=True)
class SampledPoints(Points):
    """A sample of the points of `whole`. The others are drawn only while they are selected."""

    whole: Points


def sample_of(whole: Points, shown: Ints | slice) -> SampledPoints:
    """The sample of the points at these indices."""
    x, y, items = (np.asarray(values)[shown] for values in (whole.x, whole.y, whole.items))
    return SampledPoints(x, y, whole.name, whole.tone, size=whole.size, items=items, whole=whole)
