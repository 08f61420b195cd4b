"""Shapes in space for GreenLab's plants. The paper gives no geometry, so all of this is ours.

A metamer's direction follows from its line of descent alone, so later growth never moves it.

A metamer is a length of stem, and an organ is a metamer, bud or flower: a row of `cohort.ORGAN`.
An organ's bearer is the metamer that it stands on.
"""

from dataclasses import dataclass

import numpy as np

from ...core.noise import stable_noise
from ...numerics.arrays import Array, Floats, Ints
from ...trees.tree import Tree, path_sums, subtree_sums

_GOLDEN = 137.5


@dataclass(frozen=True, kw_only=True)
class Posture:
    """The lengths and angles with which a kind of plant is drawn. Angles are in degrees."""

    lengths: tuple[float, ...]  # of a metamer, by physiological age; the last serves the rest
    twig: float  # the diameter of a metamer that carries no other
    thickening: float  # the power of the metamers carried by which diameters grow
    spiral: float  # round an upright axis, from one metamer to the next
    spread: float  # of a branch from the trunk
    fork: float  # of a branch from another branch
    curl: float = 0.0  # upwards, at each metamer of a branch
    wobble: float = 0.0  # the scale of the random changes of direction
    flat: bool = False  # drawn in one plane, as a diagram


POSTURES = {
    "coffee": Posture(
        lengths=(0.8, 0.56, 0.45), twig=0.07, thickening=0.3, spiral=80, spread=68, fork=45,
        curl=-3.2, wobble=2.5,
    ),
    "maize": Posture(
        lengths=(0.5, 1.0), twig=0.19, thickening=0.26, spiral=180, spread=22, fork=22, wobble=0.8
    ),
    "tree": Posture(
        lengths=(1.0, 0.72, 0.46, 0.3), twig=0.04, thickening=0.4, spiral=_GOLDEN, spread=66,
        fork=50, curl=2.6, wobble=6,
    ),
    "diagram": Posture(
        lengths=(1.0,), twig=0.09, thickening=0, spiral=180, spread=55, fork=38, flat=True
    ),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Pose:
    """Each organ's order of branching, and the way it points, in radians."""

    order: Ints  # 0 on the main axis, 1 on its branches, and so on
    bearing: Floats  # round the vertical
    elevation: Floats  # above the horizontal
    turn: Floats  # where round its own axis its first leaf stands

    @property
    def heading(self) -> Floats:
        return direction(self.bearing, self.elevation)


def direction(bearing: Floats, elevation: Floats | float) -> Floats:
    """Unit vectors with these bearings and elevations, in radians."""
    bearing, elevation = np.broadcast_arrays(bearing, elevation)
    level = np.cos(elevation)
    return np.column_stack([level * np.cos(bearing), level * np.sin(bearing), np.sin(elevation)])


def pose_organs(organs: Array, keys: Ints, posture: Posture) -> Pose:
    """Work out the direction of each organ. `organs` must come after their bearers.

    `keys` has a lasting number for each organ, which seeds its random wobble.
    """
    bearer, rank = organs["bearer"], organs["rank"].astype(float)
    lateral = (organs["whorl"] > 0) & (rank == 0)
    order = path_sums(bearer, lateral).astype(int)
    first, second = (posture.wobble * (2 * stable_noise(keys, salt) - 1) for salt in (1, 2))
    around = 360 * organs["place"] / np.maximum(organs["whorl"], 1)
    side = np.radians(around + 180 * rank[bearer] + 9 * first)
    if posture.flat:
        # Further buds of a whorl lean less, to either side in turn.
        sign = 1 - 2 * ((rank[bearer] + organs["place"]) % 2)
        lean = np.where(order == 1, posture.spread, posture.fork) / (1 + organs["place"] // 2)
        rise, swing = lateral * sign * lean, np.zeros(len(organs))
    else:
        onward = [lateral & (order == 1), lateral, order > 0]
        rise = np.select(
            onward,
            [2 * second - posture.spread, 0.7 * posture.fork * np.sin(side), posture.curl + second],
            0.4 * second,
        )
        swing = np.select(
            onward,
            [
                around + posture.spiral * rank[bearer] + 5 * first,
                posture.fork * np.cos(side),
                first,
            ],
            np.where(bearer < 0, 0, 3 * first),
        )
    bearing, elevation = path_sums(bearer, swing), 90 + path_sums(bearer, rise)
    if not posture.flat:  # a long branch neither curls over nor dives
        elevation = np.where(order > 0, elevation.clip(-24, 80), elevation)
    turn = posture.spiral * rank + 5 * first
    return Pose(order, np.radians(bearing), np.radians(elevation), np.radians(turn))


def build_stems(metamers: Array, heading: Floats, posture: Posture) -> Tree:
    """Turn metamers into segments in space. Every plant stands at the origin."""
    bearer = metamers["bearer"]
    strides = heading * np.take(posture.lengths, metamers["age"], mode="clip")[:, None]
    end = np.column_stack([path_sums(bearer, component) for component in strides.T])
    diameter = posture.twig * subtree_sums(bearer, 1) ** posture.thickening
    return Tree(bearer, end - strides, end, diameter)
