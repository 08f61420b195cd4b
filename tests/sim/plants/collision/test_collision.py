"""The collision model against whole numbers, closed forms and the reference version."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from balga.sim import load, simulate
from balga.sim.core.claims import check
from balga.sim.core.errors import InputError
from balga.sim.core.experiment import SET, Event, Experiment
from balga.sim.plants.collision import analysis, reference
from balga.sim.running.result import grow

KINDS = ("dead", "dormant", "dormant_segment")
POINT, SEGMENT = KINDS[1:2], KINDS[2:]
# Segments after iterations 0 to 10, 15 and 31.
TOTALS = [
    (2, KINDS, [2, 4, 8, 10, 14, 18, 26, 28, 32, 36, 44, 82, 244]),
    (3, KINDS[:1], [3, 6, 15, 18, 27, 36, 63, 66, 75, 84, 111, 258, 1026]),
    (3, KINDS[1:], [3, 6, 15, 18, 27, 36, 57, 66, 75, 84, 105, 246, 906]),
    (4, KINDS[:1], [4, 8, 20, 24, 36, 56, 84, 88, 100, 120, 148, 344, 1368]),
    (4, KINDS[1:], [4, 8, 20, 24, 36, 48, 84, 88, 100, 112, 148, 344, 1368]),
    (5, KINDS[:2], [5, 10, 35, 40, 65, 90, 195, 210, 255, 300, 425, 940, 4120]),
    (5, SEGMENT, [5, 10, 25, 30, 45, 70, 105, 110, 125, 150, 195, 460, 1900]),
    (6, KINDS[:1], [6, 12, 30, 36, 66, 84, 138, 144, 174, 204, 282, 600, 2472]),
    (6, KINDS[1:], [6, 12, 30, 36, 54, 84, 126, 132, 150, 180, 234, 504, 1980]),
    (7, KINDS[:2], [7, 14, 49, 56, 105, 126, 231, 238, 287, 322, 511, 1162, 6062]),
    (7, SEGMENT, [7, 14, 35, 42, 77, 98, 161, 168, 203, 238, 329, 686, 2786]),
    (8, KINDS[:2], [8, 16, 40, 48, 104, 128, 200, 208, 264, 320, 472, 976, 4656]),
    (8, SEGMENT, [8, 16, 40, 48, 88, 112, 168, 176, 216, 272, 376, 720, 2976]),
    (9, KINDS[:1], [9, 18, 63, 72, 153, 180, 315, 324, 405, 468, 783, 1728, 8406]),
    (9, POINT, [9, 18, 63, 72, 153, 180, 315, 324, 405, 468, 765, 1692, 8208]),
    (9, SEGMENT, [9, 18, 45, 54, 99, 126, 189, 198, 243, 306, 441, 810, 3330]),
]
ITERATIONS = [*range(11), 15, 31]


def grown(**parameters):
    return grow(Experiment("collision", parameters))


def same_points(ours, theirs):
    return len(ours) == len(theirs) and KDTree(ours).query(theirs)[0].max() < 1e-9


@pytest.mark.parametrize(("n", "kinds", "totals"), TOTALS)
def test_the_reference_totals(n, kinds, totals):
    for buds in kinds:
        assert grown(n=n, buds=buds).figure.totals[ITERATIONS].tolist() == totals


def test_five_branches_under_the_exact_rule():
    totals = [5, 10, 35, 40, 65, 90, 185, 200, 235, 270, 395, 900, 3840]
    assert grown(n=5, rule="exact").figure.totals[ITERATIONS].tolist() == totals


@given(
    st.integers(2, 12),
    st.sampled_from(["exact", "continuous"]),
    st.sampled_from(KINDS),
    st.floats(1, 179),
)
def test_every_segment_is_that_of_the_reference(n, rule, buds, angle):
    iterations = 6 if n < 6 else 4 if n < 8 else 3
    plain = reference.grow(n, iterations, rule, buds, angle)
    figure = grown(n=n, rule=rule, buds=buds, angle=angle, iterations=iterations).figure
    points = figure.points()
    ours = np.hstack([points[figure.parents[1 : figure.nodes]], points[1:]])
    assert same_points(ours, [(a.real, a.imag, (a + u).real, (a + u).imag) for a, u in plain])


@pytest.mark.parametrize(("n", "buds"), [(5, "dead"), (7, "dormant_segment"), (11, "dormant")])
def test_a_large_figure_keeps_its_symmetry_and_has_no_loop(n, buds):
    points = grown(n=n, buds=buds, iterations=80).figure.points()
    cos, sin = math.cos(2 * math.pi / n), math.sin(2 * math.pi / n)
    assert same_points(points, points @ [[cos, sin], [-sin, cos]])
    assert same_points(points, points * [1, -1])
    assert not KDTree(points).query_pairs(1e-6)


def test_ulam_warburton_and_the_gasket_follow_their_closed_forms():
    ones = np.bitwise_count(np.arange(1, 302)).astype(int)
    ulam = grown(n=4, buds="dormant", iterations=300).figure
    assert ulam.totals.tolist() == np.cumsum(4 * 3 ** (ones - 1)).tolist()
    assert grown(n=2, angle=137.5, iterations=1023).segments == 3**10 + 1


def test_box_counting_finds_the_dimension_of_the_gasket():
    right_angled = grown(n=2, angle=90, iterations=63).measures({})["dimension"]
    assert right_angled == pytest.approx(math.log2(3))
    equilateral = grown(n=2, iterations=1023).measures({})["dimension"]
    assert equilateral == pytest.approx(math.log2(3), abs=0.05)
    assert math.isnan(grown(iterations=0).measures({})["dimension"])


def test_the_charts_of_the_right_angled_gasket():
    secondaries, segments, boxes, _ = grown(n=2, angle=90, iterations=7).charts({})
    assert list(secondaries.series[1].y) == [0, 1, 0, 3, 0, 1, 0, 7]
    assert list(segments.series[0].y) == [2, 4, 8, 10, 14, 18, 26, 28]
    assert list(boxes.series[0].x) == pytest.approx([1, 2, 4, 8])
    # A unit box holds the segments that leave one node, and 8 of the 27 older nodes have none.
    assert list(boxes.series[0].y) == [27 - 8, 9, 3, 1]


def test_the_first_collision_of_two_branches_is_tip_to_tip():
    figure = grown(n=2, iterations=1).figure
    node, heading, reach = figure.collisions()
    assert (node.tolist(), heading.tolist()) == ([1, 2], [1, 0])
    assert reach == pytest.approx([1, 1])


@given(st.integers(2, 12), st.sampled_from(KINDS), st.integers(1, 9))
def test_the_collisions_on_show_are_the_shoots_last_removed(n, buds, iterations):
    figure = grown(n=n, buds=buds, iterations=iterations).figure
    node, heading, reach = figure.collisions()
    ever = np.column_stack(figure.removed_buds())
    assert len(ever) == figure.removed
    assert ever[ever[:, 0] >= figure.bounds[-3]].tolist() == np.c_[node, heading].tolist()
    assert np.all((reach > -1e-9) & (reach < 1 + 1e-9))


def test_unfinished_secondary_branches_are_as_long_as_time_allows():
    lengths = analysis.secondary_lengths(grown(n=7, iterations=10).figure, 13)
    assert lengths.tolist() == [0, 1, 0, 3, 0, 1, 0, 3, 0, 1, 0, 0, 0]


def test_a_stall_and_the_size_limit_stop_the_run_and_say_why():
    result = simulate(load("collision", "stalled"), until=10)
    assert result.measures["segments"] == 6
    assert "exact rule" in result.notice

    plant = grown(n=4, buds="dormant", iterations=5)
    plant.limit = 80
    plant.grow()
    assert (plant.segments, plant.time) == (48, 5)
    assert "80 segments" in plant.stopped
    with pytest.raises(InputError, match="limit"):
        simulate(load("collision"), until=10_000)


def test_the_rule_can_change_in_mid_growth():
    start = Experiment("collision", {"n": 6, "iterations": 9})
    plant = grow(replace(start, events=(Event(3, SET, {"rule": "exact"}),)))
    assert plant.figure.totals.tolist() == [6, 12, 30, 36, 66, 66]  # six lone stars, which stall


def test_an_idle_angle_is_explained():
    assert "only for two" in grown(n=5, angle=90, iterations=1).notice()
    assert grown(n=2, angle=90, iterations=1).notice() == ""


def test_only_the_list_of_dormant_figures_differs_from_the_thesis():
    differing = [row["measured"] for row in check("collision") if row["verdict"] == "differs"]
    assert differing == [[3, 4, 6, 9], [3, 4, 5, 6, 7, 8, 9]]
