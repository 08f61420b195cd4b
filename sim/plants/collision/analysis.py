"""The gasket, the secondary branches and the dimension of a figure.

The gasket is the Sierpinski triangle between two main branches, and a secondary is a straight side
branch of a main one.
"""

import math

import numpy as np

from ...numerics.arrays import Bools, Floats, Ints
from .figure import Figure


def ruler(distances: Ints) -> Ints:
    """The highest power of 2 that divides each distance (A006519), less 1."""
    return (distances & -distances) - 1


def gasket_steps(figure: Figure, sector: int = 0) -> tuple[Bools, Ints]:
    """Find the nodes that are reached by steps in only two directions, `sector` and the next.

    Returns a mask of those nodes, and for each node its number of steps in the two directions. That
    these nodes form a Sierpinski gasket is a result of the rules, and is not assumed here.
    """
    headings = figure.headings[: figure.nodes]
    steps = np.column_stack([headings == sector, headings == (sector + 1) % figure.n])
    inside, steps = steps[:, 0] | steps[:, 1], steps.astype(np.int16)
    inside[0], steps[0] = True, 0
    for nodes in figure.nodes_by_iteration():
        parents = figure.parents[nodes]
        inside[nodes] &= inside[parents]
        steps[nodes] += steps[parents]
    return inside, steps


def secondary_lengths(figure: Figure, count: int) -> Ints:
    """The number of segments in each side branch of `secondary_nodes`."""
    return np.array([len(nodes) for nodes in secondary_nodes(figure, count)], int)


def secondary_nodes(figure: Figure, count: int) -> list[list[int]]:
    """The nodes of each of the first `count` side branches of main branch 0.

    Side branch k leaves it k segments from the origin, and runs straight, parallel to main branch
    1. Its list is empty if it has not grown.
    """
    runs: list[list[int]] = [[] for _ in range(count)]
    main = _child(figure, 0, 0)
    for run in runs:
        node = main
        while node > 0 and (node := _child(figure, node, 1)) > 0:
            run.append(node)
        main = _child(figure, main, 0) if main > 0 else -1
    return runs


def _child(figure: Figure, node: int, heading: int) -> int:
    """The node one step on in that direction, or -1 if no segment grew there."""
    grown = int(figure.grown[node])
    if not grown >> heading & 1:
        return -1
    # Nodes are in the order of their parents, and a node's children in that of their directions.
    eldest = int(figure.parents[: figure.nodes].searchsorted(np.int32(node)))
    return eldest + (grown & (2**heading - 1)).bit_count()


def box_counts(figure: Figure) -> tuple[Floats, Ints]:
    """Cover the figure with grids of square boxes, and count the boxes that it occupies.

    Returns the sides of the boxes, which double from between 1 and 2, and for each side how many
    boxes hold a segment's middle.
    """
    points = figure.points()
    middles = (points[1:] + points[figure.parents[1 : figure.nodes]]) / 2
    low, width = points.min(axis=0), max(float(np.ptp(points, axis=0).max()), 1.0)
    levels = int(math.log2(width) + 1e-9)
    # The nudge decides alike for all the middles that lie on a box's edge.
    cells = ((middles - low) * (2**levels / width) + 1e-7).astype(np.int32).clip(max=2**levels - 1)
    boxes, counts = cells[:, 0] << 16 | cells[:, 1], []
    for _ in range(levels + 1):
        boxes = np.sort(boxes)
        boxes = boxes[np.append(True, boxes[1:] != boxes[:-1])]
        counts.append(len(boxes))
        boxes = boxes >> 1 & ~(1 << 15)  # halves both the column and the row
    return width / 2.0 ** np.arange(levels, -1, -1), np.array(counts)


def box_fit(sides: Floats, counts: Ints) -> tuple[float, Floats, Floats]:
    """The box-counting dimension, and the x and y of its fitted line.

    The smallest boxes see single segments and the two largest only the outline, so neither count.
    """
    sides, counts = sides[1:-2], counts[1:-2]
    if len(sides) < 2:
        return math.nan, sides[:0], sides[:0]
    slope, level = np.polyfit(np.log(sides), np.log(counts), 1)
    return -float(slope), sides, np.exp(level) * sides**slope
