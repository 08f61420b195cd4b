"""Trees from points that are joined by undirected edges.

AdTree writes each branch as a chain of its own, which begins at a point of its bearer. So points
in one place are merged, and a piece that is still loose is joined to the one that it touches.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.spatial import KDTree

from ...numerics.arrays import Floats, Ints
from ..skeleton import Skeleton

_NEIGHBOURS = 16  # that are searched for a point of another piece


def to_skeleton(places: Floats, radius: Floats, edges: Ints, notes: list[str]) -> Skeleton:
    """Make a skeleton from points and the edges between them, which are pairs of indices.

    An unknown radius is NaN. What was merged, joined or left out is added to `notes`.
    """
    used = np.unique(edges)
    if lone := len(places) - len(used):
        notes.append(f"Left out, since no edge reaches them: {lone:,} vertices.")
    _, first, merged = np.unique(places[used] + 0.0, axis=0, return_index=True, return_inverse=True)
    # Points keep the file's order, so that trees are numbered by it.
    merged, kept = np.argsort(np.argsort(first))[merged.ravel()], used[np.sort(first)]
    if len(kept) < len(used):
        notes.append(f"Merged with another in the same place: {len(used) - len(kept):,} vertices.")
    thickest = np.full(len(kept), np.nan)
    np.fmax.at(thickest, merged, radius[used])
    places, radius, count = places[kept], thickest, len(kept)
    edges = np.unique(np.sort(merged[np.searchsorted(used, edges)], axis=1), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]

    pieces = _pieces(edges, count)
    if loops := len(edges) - (count - pieces.max() - 1):
        notes.append(f"Left out, since they close loops: {loops:,} edges.")
    if pieces.max() and len(edges):
        edges = np.vstack([edges, _bridges(places, radius, edges, pieces)])
        apart, pieces = pieces.max(), _pieces(edges, count)
        if joined := apart - pieces.max():
            notes.append(f"Joined to a branch that they touch: {joined:,} loose pieces.")

    # One search from an extra point, which is joined to every foot, gives all the parents.
    feet = _feet(places, radius, pieces)
    rooted = np.vstack([edges, np.column_stack([feet, np.full(len(feet), count)])])
    parent = breadth_first_order(_matrix(rooted, count + 1), count, directed=False)[1][:count]
    notes.append("Edges have no direction, so the foot is taken to be the lowest thick point.")
    return Skeleton.of(
        np.where(parent == count, -1, parent),
        kept,
        notes,
        end=places,
        diameter=2 * radius,
        word="vertex",
    )


def _matrix(edges: Ints, count: int) -> csr_array:
    return csr_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), (count, count))


def _pieces(edges: Ints, count: int) -> Ints:
    """Label each point with its connected component."""
    return connected_components(_matrix(edges, count), directed=False)[1]


def _first_of_each(pieces: Ints, *keys: Floats) -> Ints:
    """The index of the point that the keys sort first in each piece; the last key counts most."""
    order = np.lexsort((*keys, pieces))
    return order[np.searchsorted(pieces[order], np.arange(pieces.max() + 1))]


def _feet(places: Floats, radius: Floats, pieces: Ints) -> Ints:
    """Each piece's root: the lowest point that is at least half as thick as its thickest.

    A twig may hang lower.
    """
    radius = np.nan_to_num(radius)
    thin = radius < radius[_first_of_each(pieces, -radius)][pieces] / 2
    return _first_of_each(pieces, places[:, 2], thin.astype(float))


def _bridges(places: Floats, radius: Floats, edges: Ints, pieces: Ints) -> Ints:
    """New edges that join each piece's thickest end to another piece that it touches.

    It touches if it is within that piece's wood, or half a usual edge away.
    """
    radius = np.nan_to_num(radius)
    inner = np.bincount(edges.ravel(), minlength=len(places)) > 1
    ends = _first_of_each(pieces, places[:, 2], -radius, inner.astype(float))
    step = np.median(np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1))
    neighbours = KDTree(places).query(places[ends], min(_NEIGHBOURS, len(places)))
    distance, near = map(np.asarray, neighbours)
    touching = (pieces[near] != pieces[ends, None]) & (
        distance <= np.maximum(radius[near], step / 2)
    )
    touching &= radius[near] >= radius[ends, None] / 2  # a trunk does not stand on a twig
    nearest = near[np.arange(len(ends)), touching.argmax(axis=1)]
    return np.column_stack([ends, nearest])[touching.any(axis=1)]
