"""Strahler orders, self-similar ratios, Leonardo's ratio and tapering, as in Eloy et al. (2017).

Leonardo's ratio is the cross-section of a fork's children over that of their parent. Rn, Rl, Rd and
Ra are the ratios of number, length, diameter and cross-section between successive orders: how many
times fewer, or larger, the branches of the next order are.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats, Ints
from ..numerics.regression import LineFit, fit_line
from ..numerics.strahler import strahler_orders
from .tree import Tree, child_counts, kernel_array, subtree_sums, tip_counts


@dataclass(frozen=True, eq=False)
class Architecture:
    """The measures of a tree's branches. A branch is a run of segments of one Strahler order."""

    order: Ints  # of each segment, from 1
    reach: Floats  # of each segment: the mean path from its middle to the tips that it carries
    diameter: Floats  # of each segment
    counts: Ints  # branches of order 1, 2, ...
    lengths: Floats  # their mean length, diameter and cross-section
    diameters: Floats
    areas: Floats
    fits: dict[str, LineFit]  # the slope is the logarithm of Rn, Rl, Rd or Ra
    forks: Ints  # the segments that end in a fork
    area_ratios: Floats  # at each fork: the children's cross-sections over the segment's own
    leonardo: float  # the mean of `area_ratios`, over the forks that `analyse` counts
    taper: LineFit  # ln diameter against ln reach

    def ratio(self, key: str) -> float:
        """The ratio "Rn", "Rl", "Rd" or "Ra" between successive orders."""
        return math.exp(self.fits[key].slope)

    @property
    def fractal_dimension(self) -> float:
        log_length_ratio = self.fits["Rl"].slope
        return self.fits["Rn"].slope / log_length_ratio if log_length_ratio > 1e-9 else math.nan

    def measures(self) -> dict[str, float]:
        """The values that `ARCHITECTURE_MEASURES` declares."""
        return {
            "orders": len(self.counts),
            **{key: self.ratio(key) for key in self.fits},
            "fractal_dimension": self.fractal_dimension,
            "leonardo": self.leonardo,
            "tapering": self.taper.slope,
        }


def analyse(tree: Tree, beyond: float = 0.0) -> Architecture:
    """Measure a tree, or several pooled. Diameters that are NaN are left out.

    The top order is a single, unfinished branch, so the fits leave it out unless there are
    fewer than three orders. Leonardo's ratio counts forks whose reach exceeds `beyond`.
    """
    parent, length, diameter = tree.parent, tree.length, np.asarray(tree.diameter, float)
    order = strahler(parent)
    starts_branch = (parent < 0) | (order[parent] != order)
    counts = np.bincount(order[starts_branch], minlength=1)[1:]
    known = np.isfinite(diameter)
    known_diameter = np.where(known, diameter, 0)

    def by_order(values: Floats) -> Floats:
        return np.bincount(order, values, len(counts) + 1)[1:].astype(float)

    tips = tip_counts(parent)
    reach = subtree_sums(parent, length * tips) / tips - length / 2
    forks = np.flatnonzero((child_counts(parent) > 1) & (known_diameter > 0))
    child_squares = np.bincount(parent + 1, diameter**2, len(parent) + 1)[1:]
    forks = forks[np.isfinite(child_squares[forks])]
    area_ratios = child_squares[forks] / diameter[forks] ** 2
    counted_ratios = area_ratios[reach[forks] > beyond]

    ranks = np.arange(1.0, len(counts) + (len(counts) < 3))
    limbs = order > 1  # twigs scatter widely, and follow no power law
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths, known_length = by_order(length) / counts, by_order(length * known)
        diameters = by_order(length * known_diameter) / known_length
        areas = by_order(length * known_diameter**2) * (np.pi / 4) / known_length
        series = {"Rn": 1 / counts, "Rl": lengths, "Rd": diameters, "Ra": areas}
        fits = {
            key: fit_line(ranks, np.log(values[: len(ranks)])) for key, values in series.items()
        }
        taper = fit_line(np.log(reach[limbs]), np.log(diameter[limbs]))
    return Architecture(
        order=order,
        reach=reach,
        diameter=diameter,
        counts=counts,
        lengths=lengths,
        diameters=diameters,
        areas=areas,
        fits=fits,
        forks=forks,
        area_ratios=area_ratios,
        leonardo=float(counted_ratios.mean()) if len(counted_ratios) else math.nan,
        taper=taper,
    )


def standard_errors(tree: Tree, order: Ints) -> tuple[Floats, Floats, Floats]:
    """The standard errors of each order's mean branch length, diameter and cross-section.

    `order` has each segment's Strahler order. The errors are 0 for an order with one branch.
    """
    parent, length, diameter = tree.parent, tree.length, np.asarray(tree.diameter, float)
    starts_branch = (parent < 0) | (order[parent] != order)
    # Each segment points towards the first of its branch, twice as far in each round.
    first = np.where(starts_branch, np.arange(len(parent)), parent)
    while not np.array_equal(first, first[first]):
        first = first[first]
    orders = order[starts_branch] - 1
    counts = np.bincount(orders)

    def by_branch(values: Floats) -> Floats:
        return np.bincount(first, values, len(parent))[starts_branch].astype(float)

    def error(values: Floats) -> Floats:
        misses = values - (np.bincount(orders, values) / counts)[orders]
        return np.sqrt(np.bincount(orders, misses**2) / counts / np.maximum(counts - 1, 1))

    lengths = by_branch(length)
    diameters, squares = (by_branch(length * diameter**power) / lengths for power in (1, 2))
    return error(lengths), error(diameters), error(np.pi / 4 * squares)


def strahler(parent: Ints) -> Ints:
    """Each segment's Strahler order: 1 at a tip, one more where two children share the highest."""
    back = np.where(np.less(parent, 0), 0, np.arange(len(parent)) - parent)
    return strahler_orders(kernel_array(back, np.uint32)).astype(np.int64)
