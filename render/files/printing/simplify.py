"""Fewer and stouter twigs and leaves, where a plant has more or finer ones than can be printed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ....sim.numerics.arrays import Floats, Ints
from ...core.colours import stable_noise
from ...shapes.base import Shape
from ...shapes.foliage import Foliage, Leaves
from ...shapes.impostors import per_piece
from ...shapes.tubes import Tubes

# Of one shape. Uniting takes some 30 µs a triangle, so each of these costs about five seconds.
MOST_TUBES, MOST_LEAVES, MOST_SPRAYS = 4500, 2500, 750
_SPARSE = 3  # times as many balls or lines on a tile, which have fewer neighbours to cut
_STEM = 4.0  # the width of a stem that carries the whole plant, in thinnest parts
_SPRAY = 4.0  # the least radius of a spray, likewise
_NO_COLOUR = np.zeros(3)


def simplified(shape: Shape, thinnest: float, upright: bool) -> tuple[Shape, str]:
    """The shape to print, and a clause on what it has lost, which is empty if nothing.

    `thinnest` is the least printable thickness, in the shape's units. An `upright` print stands as
    a plant does, so its stems are strengthened. Any other is a tile, which lies flat.
    """
    if isinstance(shape, Tubes) and shape.solid and len(shape.starts):
        most = MOST_TUBES * (1 if upright and shape.starts is not shape.ends else _SPARSE)
        fewer = _merge_tubes(shape, most, upright) if len(shape.starts) > most else shape
        kept = _strengthen(fewer, thinnest) if upright and thinnest else fewer
        return kept, _fewer_note(len(fewer.starts), len(shape.starts), "segments")
    if isinstance(shape, Foliage) and len(shape.centres):
        kept = _thin_sprays(shape, thinnest)
        return kept, _fewer_note(len(kept.centres), len(shape.centres), "sprays of leaves")
    if isinstance(shape, Leaves) and len(shape.bases) > MOST_LEAVES:
        kept = _thin_leaves(shape)
        return kept, _fewer_note(len(kept.bases), len(shape.bases), "leaves")
    return shape, ""


def _fewer_note(kept: int, count: int, pieces: str) -> str:
    return f"{kept:,} {pieces} stand for {count:,}" if kept < count else ""


def _cells(points: Floats, side: float) -> tuple[Ints, Ints]:
    """The first point in each cube of a grid that has any, and the cube of each point."""
    index = ((points - points.min(axis=0)) / side).astype(np.int64)
    keys = np.ravel_multi_index(tuple(index.T), tuple(index.max(axis=0) + 1))
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _extent(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max()) or 1.0


def _coarsen(choose: Callable[[float], Ints], side: float, most: int) -> tuple[Ints, float]:
    """Enlarge a grid's cubes from `side` until `choose(side)` gives at most `most` indices.

    Returns those indices, and the side that gave them.
    """
    while len(chosen := choose(side)) > most:
        side *= max((len(chosen) / most) ** (1 / 3), 1.08)
    return chosen, side


def _spread_sample(points: Floats, least_side: float, most: int) -> Ints:
    """One point from each cube, so that the sample keeps the outline of a crown."""
    order = np.argsort(stable_noise(np.arange(len(points))))
    side = max(least_side, _extent(points) / 1000)
    return order[_coarsen(lambda side: _cells(points[order], side)[0], side, most)[0]]


def _thin_sprays(shape: Foliage, thinnest: float) -> Foliage:
    """Fewer and larger sprays, spread over the same crown."""
    radii = per_piece(shape.radii, len(shape.centres))
    kept = np.flatnonzero(radii > 0)
    if len(kept) > 1:
        kept = kept[_spread_sample(shape.centres[kept], _SPRAY * thinnest / 2, MOST_SPRAYS)]
    growth = min((len(radii) / max(len(kept), 1)) ** 0.25, 2)
    radii = np.maximum(growth * radii[kept], _SPRAY * thinnest)
    centres = shape.centres[kept]
    return replace(shape, centres=centres, radii=radii, colours=_NO_COLOUR, items=None, keys=kept)


def _thin_leaves(shape: Leaves) -> Leaves:
    """Fewer and larger leaves, spread over the same crown."""
    count, kept = len(shape.bases), _spread_sample(shape.tips, 0, MOST_LEAVES)
    growth, bases = min((count / len(kept)) ** 0.25, 2), shape.bases[kept]
    normals = None if shape.normals is None else np.broadcast_to(shape.normals, (count, 3))[kept]
    return replace(
        shape,
        bases=bases,
        tips=bases + growth * (shape.tips[kept] - bases),
        widths=growth * per_piece(shape.widths, count)[kept],
        colours=_NO_COLOUR,
        normals=normals,
    )


def _merge_tubes(shape: Tubes, most: int, upright: bool) -> Tubes:
    """Reduce the tubes to at most `most`, by merging their ends on a grid of cubes.

    All the ends in a cube move to that of the stoutest tube there, so limbs stay connected.
    """
    first, last = shape.both_radii()
    order = np.argsort(-np.maximum(first, last), kind="stable")
    order = order[: max(np.count_nonzero(np.maximum(first, last) > 0), 1)]
    points = np.stack([shape.starts[order], shape.ends[order]], axis=1).reshape(-1, 3)

    tree = upright and len(order) < len(_cells(points, _extent(points) / 1e5)[0])  # not a net

    def distinct(side: float) -> Ints:
        leaders, cell = _cells(points, side)
        low, high = np.sort(cell.reshape(-1, 2), axis=1).T
        kept = np.unique(low * len(leaders) + high, return_index=True)[1]
        links = kept[low[kept] != high[kept]]
        if tree:  # merged twigs would close into a net: the thinnest of each loop goes
            graph = coo_array((links + 1.0, (low[links], high[links])), (len(leaders),) * 2)
            links = minimum_spanning_tree(graph.tocsr()).data.astype(int) - 1
        alone = kept[~np.isin(low[kept], np.r_[low[links], high[links]])]
        return np.r_[links, alone]

    kept, side = _coarsen(distinct, _extent(points) / 1000, most)
    leaders, cell = _cells(points, side)
    starts, ends = points[leaders[cell.reshape(-1, 2)[kept].T]]
    radii = {"radii": first[order[kept]], "end_radii": last[order[kept]]}
    return replace(shape, starts=starts, ends=ends, colours=_NO_COLOUR, **radii)


def _strengthen(shape: Tubes, thinnest: float) -> Tubes:
    """Stems that rise from the ground, widened by the length of wood that they carry."""
    first, last = shape.both_radii()
    lengths = np.linalg.norm(shape.ends - shape.starts, axis=1) * (first + last > 0)
    level = shape.floor or 0.0
    rooted = shape.name == "wood" or shape.starts[:, 2].min() > level - thinnest
    if not (rooted and lengths.any()):
        return shape
    points = np.stack([shape.starts, shape.ends], axis=1).reshape(-1, 3)
    leaders, cell = _cells(points, max(thinnest / 20, _extent(points) / 1e5))
    (start, end), ground = cell.reshape(-1, 2).T, len(leaders)
    feet = np.flatnonzero(np.abs(points[leaders, 2] - level) <= thinnest / 20)
    links = np.r_[start, feet], np.r_[end, np.full(len(feet), ground)]
    graph = coo_array((np.ones(len(links[0])), links), (ground + 1,) * 2).tocsr()
    order, parent = breadth_first_order(graph, ground, directed=False)
    carried = np.bincount(end, lengths, ground + 1)
    for node in order[:0:-1].tolist():
        carried[parent[node]] += carried[node]
    share = np.minimum(carried[start], carried[end]) / lengths.sum() * (parent[end] >= 0)
    least = _STEM * thinnest / 2 * share ** (1 / 3) * (lengths > 0)
    return replace(shape, radii=np.maximum(first, least), end_radii=np.maximum(last, least))
