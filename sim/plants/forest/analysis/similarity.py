"""The Strahler ratios of every tree of a stand, and their history as trees age (Fig. 5c).

Twigs have Strahler order 1, and two branches of one order join to make the next. From each order to
the next, branches get Rn times fewer and Rl times longer. A course is the history of these two.
"""

from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Floats, Ints
from ....numerics.jit import kernel
from ....numerics.strahler import strahler_orders
from ..stand import Stand

EVERY = 5  # years between the entries of the history
YOUNG = 100  # segments; a tree with no more has too few branches for ratios
_FEWEST_ORDERS = 4  # the top one is left out, and any two points lie on a line
_MOST_ORDERS = 32


class Course(NamedTuple):
    """The history of the ratios: an entry for each living tree and year of measurement."""

    tree: Ints  # its number
    year: Ints
    ratios: Floats  # ln Rn and ln Rl


NO_COURSE = Course(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 2)))


def log_ratios(stand: Stand) -> Floats:
    """A row of ln Rn and ln Rl for each tree, or of NaN; see `reference.strahler_ratios`."""
    return _fit_orders(stand.first, stand.segments.back, 0)


def extend_course(course: Course, stand: Stand, year: int) -> Course:
    """Return the history with this year's entries added and those of dead trees removed."""
    ratios = _fit_orders(stand.first, stand.segments.back, YOUNG)
    return _extended(course, stand.trees.number, ratios, year)


@kernel
def _extended(course: Course, numbers: Ints, ratios: Floats, year: int) -> Course:
    """Return the entries of the trees in `numbers`, then their finite ratios of this year."""
    most, count = len(course.tree) + len(numbers), 0
    trees, years, kept = np.empty(most, np.int64), np.empty(most, np.int64), np.empty((most, 2))
    for k, tree in enumerate(course.tree):
        if _is_among(tree, numbers):
            trees[count], years[count] = tree, course.year[k]
            kept[count, 0], kept[count, 1] = course.ratios[k, 0], course.ratios[k, 1]
            count += 1
    for k, tree in enumerate(numbers):
        if np.isfinite(ratios[k, 0]):
            trees[count], years[count] = tree, year
            kept[count, 0], kept[count, 1] = ratios[k, 0], ratios[k, 1]
            count += 1
    return Course(trees[:count], years[:count], kept[:count])


@kernel
def _is_among(number: int, rising: Ints) -> bool:
    """Whether a sorted array holds the number. numba takes seconds to compile its own search."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < number else (low, middle)
    return low < len(rising) and rising[low] == number


@kernel
def _count_orders(back: Ints, branches: Ints, segments: Ints) -> int:
    """Count one tree's branches and segments of each Strahler order, and give its highest.

    The counts are written into `branches` and `segments`. `back` is as in `Segments`.
    """
    orders = strahler_orders(back)
    for order in range(_MOST_ORDERS):
        branches[order] = segments[order] = 0
    for i in range(len(back)):
        segments[orders[i]] += 1
        branches[orders[i]] += orders[i] != orders[np.uint64(i - back[i])]
    return int(orders[0])


@kernel
def _fit_orders(first: Ints, back: Ints, too_few: int) -> Floats:
    """Return each tree's ln Rn and ln Rl; NaN for at most `too_few` segments, or few orders.

    Tree t starts at segment first[t].
    """
    slopes = np.empty((len(first) - 1, 2))
    branches, segments = np.zeros(_MOST_ORDERS, np.int64), np.zeros(_MOST_ORDERS, np.int64)
    for tree in range(len(slopes)):
        own = back[first[tree] : first[tree + 1]]
        top = _count_orders(own, branches, segments) if len(own) > too_few else 0
        if top < _FEWEST_ORDERS:
            slopes[tree, 0] = slopes[tree, 1] = np.nan
            continue
        fewer = longer = spread = 0.0
        for k in range(1, top):  # least squares, about the middle order
            offset = k - top / 2
            fewer -= offset * np.log(branches[k])
            longer += offset * np.log(segments[k] / branches[k])
            spread += offset * offset
        slopes[tree, 0], slopes[tree, 1] = fewer / spread, longer / spread
    return slopes
