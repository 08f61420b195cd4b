"""Marks drawn beside the trees: the wind's arrow, and rings on weak or selected segments."""

import math

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.forest.analysis.single_tree import SingleTree
from ....sim.plants.forest.parameters import USUAL_GALE, WIND
from ....sim.plants.forest.plant import Forest
from ....sim.plants.forest.stand import AXIS, TIP, Segments
from ...core.colours import Theme, rgb
from ...shapes.lines import Lines
from .windfall import had_great_storm

Mark = tuple[Lines, tuple[str, str]]  # with its colour and meaning, for the legend

_UP = np.array([0.0, 0.0, 1.0])
_LONGEST = 0.5  # of the box's longest side; past that, the arrow only thickens
_THICKEST = 8.0  # logical pixels
_MOST_RINGED = 12


def wind_arrow(
    forest: Forest, theme: Theme, low: Floats, high: Floats, usual_length: float
) -> Mark:
    """The wind's arrow, whose length shows its speed, in the box from `low` to `high`.

    `usual_length` is its length for the usual gale. Gales come from every side, so only a great
    storm's arrow shows a true direction.
    """
    speed = WIND.to_shown(forest.parameters["cauchy"], forest.parameters)
    colour, heading = theme.tones[1], 0.0
    label = f"wind × {speed:.3g}: gales of {USUAL_GALE * speed:.0f} m/s"
    if had_great_storm(forest):
        speed *= forest.storm.speed
        colour, heading = theme.warning, forest.storm.direction
        label = f"this year's storm: {USUAL_GALE * speed:.0f} m/s"
    along = np.array([math.cos(heading), math.sin(heading), 0])
    across, length = np.cross(_UP, along), min(usual_length * speed, _LONGEST * max(high - low))
    barb = 0.3 * min(length, usual_length)
    # It lies in the box's upper left corner, which a crown leaves empty, and reaches inwards.
    middle = (low + high) / 2
    middle[0] = min(low[0] + max(length / 2, 0.08 * (high[0] - low[0])), middle[0])
    middle[2] = high[2] - 0.1 * length * abs(along[1]) - 0.3 * barb
    if not forest.alone:  # an island is seen from above, which leaves sky over it
        middle[2] += 0.1 * (high[0] - low[0])
    head = middle + length / 2 * along
    barbs = head - barb * (along + 0.5 * np.array([_UP, -_UP, across, -across]))
    starts = np.vstack([head - length * along, barbs])
    arrow = Lines(
        name="wind",
        starts=starts,
        ends=np.tile(head, (5, 1)),
        colours=rgb(colour),
        width=min(3 + speed, _THICKEST),
    )
    return arrow, (colour, label)


def weak_spot_rings(tree: SingleTree, theme: Theme, among_many: bool) -> Mark | None:
    """Rings round the limb that is nearest to breaking, or None if there is none.

    If the tree is `among_many` with none selected, the legend says that it is the largest.
    """
    if (spot := tree.weak_spot) is None:
        return None
    rings = _rings("weak spot", tree.stand.segments, np.array([spot.segment]), theme.ink)
    if among_many:
        return rings, (theme.ink, f"largest tree's weak spot, for a storm × {spot.storm:.1f}")
    return rings, (theme.ink, f"weak spot, for a storm × {spot.storm:.1f}")


def selection_rings(forest: Forest, selected: Ints, theme: Theme) -> Mark | None:
    """Rings round a few selected segments, which would be lost among the rest."""
    if not 0 < len(selected) <= _MOST_RINGED:
        return None
    return _rings("selected", forest.stand.segments, selected, theme.mark), (theme.mark, "selected")


def _rings(name: str, segments: Segments, ringed: Ints, colour: str) -> Lines:
    """Three rings round each of these segments, so that one shows from any side."""
    frames, least = segments.frame[ringed], max(0.06 * segments.frame[:, TIP, 2].max(), 0.6)
    radii = np.maximum(1.2 * segments.diameter[ringed], least)
    turn = np.linspace(0, 2 * np.pi, 33)
    ring = np.column_stack([np.cos(turn), np.sin(turn), np.zeros(len(turn))])
    three = np.stack([np.roll(ring, k, axis=1) for k in range(3)])[:, :, None]
    points = frames[:, TIP] - frames[:, AXIS] / 2 + radii[:, None] * three
    starts, ends = points[:, :-1].reshape(-1, 3), points[:, 1:].reshape(-1, 3)
    return Lines(name=name, starts=starts, ends=ends, colours=rgb(colour), width=2.5)
