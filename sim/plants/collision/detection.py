"""Collision detection: which shoots find room (Dale 2014, Secs. B.3 and B.4).

Every shoot, grown or removed, leaves a node in one of n directions. So a node's place and two bit
masks describe them all, and only nodes at most two lengths apart can interfere.

Places are whole multiples of 1 / UNIT. Sums of them are exact, so the many exact ties stay far
inside the tolerance however large the figure grows.

A bud is a direction in which a node tries to grow, and a shoot is that try: it becomes a segment of
length 1 or is removed. Where two new shoots meet, the exact rule removes both, and the continuous
rule keeps the one that gets there first. A removed bud is DEAD and gone, or still blocks its end
point (DORMANT) or its whole length (DORMANT_SEGMENT).
"""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel

UNIT = 2**49
TOLERANCE = 1e-9
DEAD, DORMANT, DORMANT_SEGMENT = range(3)

_CELL = 2 * UNIT + UNIT // 1000  # so the eight cells round a node's own hold all that it can meet
_ROW = 0x9E3779B1  # scatters the rows of cells; neighbours in a row stay together in memory
# The node's own cell comes first: most shoots die there and need no further test.
_AROUND = (0, -1, 1, -_ROW, _ROW, -_ROW - 1, -_ROW + 1, _ROW - 1, _ROW + 1)


class Nodes(NamedTuple):
    """The nodes of a figure and their spatial hash. Bit j of a mask stands for direction j."""

    places: Ints
    tried: Ints  # the mask of each node's buds
    grown: Ints  # the mask of those that became segments
    heads: Ints  # by bucket: its newest node, or -1
    links: Ints  # by node: the next older one in its bucket, or -1


class CollisionRules(NamedTuple):
    """The rule for shoots that meet, and what becomes of a removed bud."""

    exact: bool  # otherwise continuous
    buds: int  # DEAD, DORMANT or DORMANT_SEGMENT


@kernel
def _cell(x: int, y: int) -> int:
    """The hash key of the grid cell that holds a place."""
    return x // _CELL + y // _CELL * _ROW


@kernel
def hash_nodes(nodes: Nodes, first: int, last: int) -> None:
    """Add a range of nodes to the spatial hash."""
    places, heads, links = nodes.places, nodes.heads, nodes.links
    for node in range(first, last):
        bucket = _cell(places[node, 0], places[node, 1]) & (len(heads) - 1)
        links[node] = heads[bucket]
        heads[bucket] = node


@kernel
def judge_shoots(
    nodes: Nodes, first: int, last: int, directions: Floats, rules: CollisionRules, reach: Floats
) -> Ints:
    """The mask of surviving shoots for each tip from `first` up to `last`, all judged at once.

    A shoot is removed if it touches an older segment, ends on a dormant point or loses to a rival;
    see `survives` in `reference.grow`. If `reach` has rows, reach[tip - first, direction] is
    lowered to the distance at which each removed shoot first collides, which takes longer.
    """
    places, tried, grown, heads, links = nodes
    exact, buds, n = rules.exact, rules.buds, len(directions)
    survivors = np.empty(last - first, np.int16)
    lowest_bit = np.zeros(1 << n, np.uint8)  # the lowest set bit of each mask
    for mask in range(2, 1 << n, 2):
        lowest_bit[mask] = lowest_bit[mask >> 1] + 1

    for tip in range(first, last):
        x, y = places[tip, 0], places[tip, 1]
        cell, alive = _cell(x, y), np.int64(tried[tip])
        for offset in _AROUND:
            following = heads[(cell + offset) & (len(heads) - 1)]
            while following >= 0 and (alive or len(reach)):
                other, following = following, links[following]
                dx, dy = (places[other, 0] - x) / UNIT, (places[other, 1] - y) / UNIT
                if dx * dx + dy * dy > 4 + 4 * TOLERANCE or other == tip or other >= last:
                    continue
                rival = bool(other >= first)
                solid = tried[other] if rival or buds == DORMANT_SEGMENT else grown[other]
                reserved = tried[other] & ~solid if buds == DORMANT else 0
                our_shoots = np.int64(tried[tip]) if len(reach) else alive
                while our_shoots:
                    i, our_shoots = lowest_bit[our_shoots], our_shoots & (our_shoots - 1)
                    ux, uy = directions[i, 0], directions[i, 1]
                    along, aside = dx * ux + dy * uy, dx * uy - dy * ux
                    if abs(aside) > 1 + TOLERANCE or along < -1 - TOLERANCE:
                        continue
                    # A reserved point can be our end only if that is one length from their node.
                    obstacles = np.int64(solid)
                    if abs((along - 1) ** 2 + aside**2 - 1) < 4 * TOLERANCE:
                        obstacles |= reserved
                    while obstacles:
                        j, obstacles = lowest_bit[obstacles], obstacles & (obstacles - 1)
                        vx, vy = directions[j, 0], directions[j, 1]
                        cos, sin = ux * vx + uy * vy, ux * vy - uy * vx
                        if aside * (aside - sin) > 2 * TOLERANCE:
                            continue  # both its ends are on one side of ours
                        if reserved >> j & 1:
                            gap = max(abs(along + cos - 1), abs(aside - sin))
                            stop = 1.0 if gap < TOLERANCE else np.inf
                        else:
                            stop = _stop_distance(along, aside, cos, sin, rival, exact)
                        if stop < np.inf:
                            alive &= ~(1 << i)
                            if not len(reach):
                                break
                            reach[tip - first, i] = min(reach[tip - first, i], stop)
        survivors[tip - first] = alive
    return survivors


@kernel
def _stop_distance(
    along: float, aside: float, cos: float, sin: float, rival: bool, exact: bool
) -> float:
    """How far from its base a shoot is stopped by another segment; infinity if it is not.

    The other starts `along` ahead and `aside` to the right, turned left by the given angle.
    It is a rival if it is a shoot of the same iteration. They meet at distances s and t from their
    bases (`reference.meet`), and under the continuous rule a rival stops the shoot if s >= t.
    """
    if abs(sin) > TOLERANCE:
        t = aside / sin
        s = along + t * cos
        if min(s, t) < -TOLERANCE or max(s, t) > 1 + TOLERANCE:
            return np.inf
        if rival:
            return s if exact or s > t - TOLERANCE else np.inf
        return s if s > TOLERANCE else np.inf

    near, far = min(along, along + cos), max(along, along + cos)
    if abs(aside) > TOLERANCE or near > 1 + TOLERANCE or far < -TOLERANCE:
        return np.inf
    if not rival:
        return max(near, 0.0) if far > TOLERANCE else np.inf
    if cos < 0:  # head on, they meet half way
        return along / 2
    return max(along, 0.0) if exact or along > 0 else np.inf
