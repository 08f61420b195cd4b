"""The polygons of a pandanus's carpels: they tile where bonds hold, and part at the cracks.

A carpel is one of the small wedges that the fruit is made of, and a phalange is a fused group of
them. A carpel has a corner in each triangle of neighbours that it belongs to. Corner 3t + s is that
of vertex s of triangle t, and arrays have a row a corner.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.pandanus.layout import Layout

_SMOOTHING = 0.42  # how far a corner on a crack moves towards the middle of its two neighbours


@dataclass(frozen=True)
class Cells:
    """The corners of the carpels on the young fruit, and which follows which."""

    carpel: Ints
    after: Ints  # the carpel's next corner, anticlockwise
    before: Ints
    side: Ints  # the triangle's side that the edge to the next corner crosses
    weights: Floats  # of a triangle's carpels in the point where their corners meet
    reach: Floats  # from the carpel to its corner

    def means(self, values: Floats, weights: Floats | None = None) -> Floats:
        """Each carpel's mean of a vector at its corners."""
        weights = np.ones(len(values)) if weights is None else weights
        return sum_by_group(self.carpel, values * weights[:, None]) / sum_by_group(
            self.carpel, weights[:, None]
        )


@dataclass(frozen=True)
class Outlines:
    """The places of the carpels' corners on the cracked fruit, and which lie on cracks."""

    parted: Bools  # the edge to the next corner lies on a crack
    exposed: Bools  # the corner does
    tips: Floats  # corners at the surface
    packed: Floats  # where they would be if the carpels swelled to fill the cracks
    along: Floats  # the direction of the outline there: of the crack, or else of the carpel


@lru_cache(2)
def cells(fruit: Layout) -> Cells:
    side = np.roll(np.arange(fruit.triangles.size).reshape(-1, 3), 1, axis=1).ravel()
    after = fruit.opposite[side]
    points = fruit.places[fruit.triangles]
    # The circumcentre gives Voronoi's cells. A pull to the centroid rids them of very short edges.
    squares = ((points[:, [1, 2, 0]] - points[:, [2, 0, 1]]) ** 2).sum(axis=2)
    weights = np.maximum(squares * (squares.sum(axis=1, keepdims=True) - 2 * squares), 0)
    weights = 0.5 * weights / weights.sum(axis=1, keepdims=True) + 0.5 / 3
    reach = np.einsum("tv,tvx->tx", weights, points)[:, None] - points
    carpel = fruit.triangles.ravel()
    return Cells(carpel, after, np.argsort(after), side, weights, reach.reshape(-1, 3))


def cracked_sides(fruit: Layout, holds: Bools, groups: Ints) -> Bools:
    """Whether each triangle's side crosses a crack: its spring broke, or it joins two `groups`.

    A side that never had a spring is cracked if both its triangles have a broken one.
    """
    broken = (fruit.spring_of >= 0) & ~holds[fruit.spring_of]
    reached = np.repeat(broken.reshape(-1, 3).any(axis=1), 3)
    ends = groups[fruit.triangles]
    between = (ends != np.roll(ends, -1, axis=1)).ravel()
    return broken | between | ((fruit.spring_of < 0) & reached & reached[fruit.opposite])


def outlines(fruit: Layout, positions: Floats, cracked: Bools) -> Outlines:
    """The carpels' outlines, given their positions and the cracked sides.

    Joined carpels share their corners (Dale 2014, Fig. 3.9). At a crack each keeps its own. The
    thesis draws edges half way to every neighbour, which would stretch tiles across the cracks.
    """
    cell = cells(fruit)
    joined = ~cracked.reshape(-1, 3)
    # Corners of one triangle are one point if a path of whole sides links their carpels.
    linked = joined | (np.roll(joined, 1, axis=1) & np.roll(joined, 2, axis=1))
    local = np.zeros(joined.shape, int)
    local[:, 1] = np.where(linked[:, 0], 0, 1)
    local[:, 2] = np.where(linked[:, 2], 0, np.where(linked[:, 1], local[:, 1], 2))
    point = (local + 3 * np.arange(len(local))[:, None]).ravel()
    count = len(point)

    own = positions[cell.carpel] + cell.reach
    tips = sum_by_group(point, own, count) / np.maximum(np.bincount(point, None, count), 1)[:, None]
    meeting = np.einsum("tv,tvx->tx", cell.weights, positions[fruit.triangles])
    both = np.hstack([tips, np.repeat(meeting, 3, axis=0)])

    # A crack between hexagons zigzags, but a real phalange has plain sides.
    parted = cracked[cell.side]
    start, end = point[parted], point[cell.after[parted]]
    ahead, behind = np.arange(count), np.arange(count)
    ahead[start], behind[end] = end, start
    crack_end = np.repeat(joined.sum(axis=1) == 2, 3)
    ahead[crack_end] = behind[crack_end] = np.flatnonzero(crack_end)
    both += _SMOOTHING * ((both[ahead] + both[behind]) / 2 - both)

    tips, packed = both[point, :3], both[point, 3:]
    on_crack = (ahead != behind)[point]
    along = np.where(
        on_crack[:, None],
        (both[ahead, :3] - both[behind, :3])[point],
        tips[cell.after] - tips[cell.before],
    )
    return Outlines(parted, on_crack, tips, packed, along)


def sum_by_group(groups: Ints, rows: Floats, count: int = 0) -> Floats:
    """The sum of the rows that have each number in `groups`, for at least `count` groups."""
    return np.column_stack([np.bincount(groups, column, count) for column in rows.T]).astype(float)
