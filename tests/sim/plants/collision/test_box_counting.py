"""The dimension of figures that follow no exact power law, so that the choice of boxes shows."""

import math
from statistics import linear_regression

import numpy as np
import pytest

from balga.sim import Experiment
from balga.sim.plants.collision import analysis, reference
from balga.sim.running.result import grow


def test_the_fit_leaves_out_the_smallest_box_and_the_two_largest():
    sides, counts = 2.0 ** np.arange(6), np.array([500, 192, 48, 12, 5, 1])
    dimension, x, y = analysis.box_fit(sides, counts)
    assert dimension == pytest.approx(2)
    assert x.tolist() == [2, 4, 8]
    assert y == pytest.approx([192, 48, 12])


def test_the_dimension_is_that_of_counting_boxes_one_by_one():
    """At 110° the figure is wider than tall, and reaches left of the origin."""
    segments = reference.grow(2, 23, "continuous", "dead", 110)
    left = 24 * math.cos(math.radians(110))
    width = 24 - left
    middles = [start + step / 2 - left for start, step in segments]
    sides = [width / across for across in (32, 16, 8, 4, 2, 1)]
    counts = [len({(z.real // side, z.imag // side) for z in middles}) for side in sides]
    fit = linear_regression(np.log(sides[1:4]), np.log(counts[1:4]))

    plant = grow(Experiment("collision", {"n": 2, "angle": 110, "iterations": 23}))
    assert plant.boxes()[0] == pytest.approx(sides)
    assert plant.boxes()[1].tolist() == counts
    assert plant.measures({})["dimension"] == pytest.approx(-fit.slope)
