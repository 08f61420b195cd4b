"""A stand, its trees' ratios, its fallen limbs and its storms as they are kept in a state file.

A course is the history of the trees' Strahler ratios.
"""

import numpy as np

from ...core.state import Saved, State
from ...numerics.arrays import Floats32
from .analysis.similarity import Course
from .evolution.genome import GENES, weights_of
from .growth.tending import Fallen
from .growth.wind import Storm
from .stand import AXIS, NORMAL, TIP, Segments, Stand, Trees
from .year import MAX_TREES

_FRAME = {"tip": TIP, "axis": AXIS, "normal": NORMAL}
# No run comes near these limits, and within them the kernels' numbers stay finite.
_MOST_SEGMENTS, _FURTHEST, _THICKEST, _MOST_RESERVE = 5_000_000, 3e5, 1e5, 1e12
_ROUNDING = 0.05  # of a place in single precision, in L


def stand_state(stand: Stand) -> State:
    trees, segments = stand
    columns = ("number", "lineage", "born", "place", "reserve", "genes")
    return {
        **{f"tree_{column}": getattr(trees, column) for column in columns},
        **_frame_state(segments.frame, "segment_"),
        "segment_parent": segments.parent,
        "segment_diameter": segments.diameter,
        "segment_fresh": segments.fresh,
    }


def read_stand(saved: Saved, sown: int, lineages: int, largest_tree: int) -> Stand:
    """Read and validate a stand from a state file.

    Each tree starts at a segment with no parent, and a twig is a segment with no child. `sown` and
    `lineages` count the trees and lineages that there have ever been. `largest_tree` is the most
    segments that a tree may have.
    """
    parent = saved.parents("segment_parent", range(_MOST_SEGMENTS), one_tree=False)
    count, feet = len(parent), np.flatnonzero(parent < 0)
    size, shape = np.diff(feet, append=count), feet.shape
    saved.require(len(size) <= 2 * MAX_TREES, "there are too many trees")
    saved.require(size <= largest_tree, "a tree has too many segments")
    saved.require((parent < 0) | (parent >= np.repeat(feet, size)), "two trees are joined")

    radius = saved.experiment.parameters["R"] + _ROUNDING
    genes = saved.array("tree_genes", float, (*shape, GENES), 0, 1)
    trees = Trees(
        size=size,
        number=saved.array("tree_number", np.int64, shape, 0, sown - 1),
        lineage=saved.array("tree_lineage", np.int64, shape, 0, lineages - 1),
        born=saved.array("tree_born", np.int64, shape, 0, saved.step),
        place=saved.array("tree_place", float, (*shape, 2), -radius, radius),
        reserve=saved.array("tree_reserve", float, shape, 0, _MOST_RESERVE),
        genes=genes,
        weights=weights_of(genes),
    )
    saved.require(np.diff(trees.number) > 0, "the trees are not in order of sowing")

    segments = Segments(
        back=np.where(parent < 0, 0, np.arange(count) - parent).astype(np.uint32),
        frame=_read_frame(saved, "segment_", count),
        diameter=saved.array("segment_diameter", np.float32, (count,), 0, _THICKEST),
        twig=np.bincount(parent[parent >= 0], minlength=count) == 0,
        fresh=saved.flags("segment_fresh", (count,)),
    )
    # Light is worked out on a grid that spans the foliages, so none may stray from its tree.
    starts = segments.frame[parent, TIP]
    starts[feet, :2], starts[feet, 2] = trees.place, 0
    saved.require(np.abs(segments.bases - starts) < _ROUNDING, "a segment is off its parent")
    return Stand(trees, segments)


def course_state(course: Course) -> State:
    return {"course_tree": course.tree, "course_year": course.year, "course_ratios": course.ratios}


def read_course(saved: Saved, sown: int) -> Course:
    tree = saved.array("course_tree", np.int64, (range(_MOST_SEGMENTS),), 0, sown - 1)
    return Course(
        tree=tree,
        year=saved.array("course_year", np.int64, tree.shape, 0, saved.step),
        ratios=saved.array("course_ratios", float, (len(tree), 2), -20, 20),
    )


def fallen_state(fallen: Fallen) -> State:
    return {
        **_frame_state(fallen.frame, "fallen_"),
        "fallen_diameter": fallen.diameter,
        "fallen_twig": fallen.twig,
        "fallen_pivot": fallen.pivot,
    }


def read_fallen(saved: Saved) -> Fallen:
    twig = saved.flags("fallen_twig", (range(_MOST_SEGMENTS),))
    return Fallen(
        frame=_read_frame(saved, "fallen_", len(twig)),
        diameter=saved.array("fallen_diameter", np.float32, twig.shape, 0, _THICKEST),
        twig=twig,
        pivot=saved.array("fallen_pivot", np.float32, (len(twig), 3), -_FURTHEST, _FURTHEST),
    )


def storm_state(storm: Storm, prefix: str) -> State:
    return {f"{prefix}speed": storm.speed, f"{prefix}direction": storm.direction}


def read_storm(saved: Saved, prefix: str, weakest: float) -> Storm:
    speed = saved.number(f"{prefix}speed", weakest, 100)
    return Storm(speed, saved.number(f"{prefix}direction", 0, 2 * np.pi))


def _frame_state(frame: Floats32, prefix: str) -> State:
    return {prefix + name: frame[:, row] for name, row in _FRAME.items()}


def _read_frame(saved: Saved, prefix: str, count: int) -> Floats32:
    frame = np.empty((count, 3, 3), np.float32)
    for name, row in _FRAME.items():
        frame[:, row] = saved.array(prefix + name, np.float32, (count, 3), -_FURTHEST, _FURTHEST)
    directions = frame[:, [AXIS, NORMAL]]
    saved.require(
        np.abs(np.einsum("nik,njk->nij", directions, directions) - np.eye(2)) < 1e-3,
        f"{prefix}axis and {prefix}normal are not unit vectors at right angles",
    )
    return frame
