"""The growing fruit."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from balga.render.core.compose import compose
from balga.sim import InputError, load, simulate
from balga.sim.core.claims import check
from balga.sim.core.declarations.parameters import Number
from balga.sim.core.experiment import SET, Event
from balga.sim.fracture.stepping import count_steps
from balga.sim.plants.pandanus import claims, cracks, growth, reference
from balga.sim.plants.pandanus.model import PARAMETERS
from balga.sim.plants.pandanus.phalanges import clump_centres, partition
from balga.sim.running.result import grow


def small(preset, **values):
    return load("pandanus", preset).with_parameters(**{"carpels": 200, "G": 0.008, **values})


@pytest.mark.parametrize("preset", ["plain", "clumps"])
def test_it_follows_the_equation_as_printed(preset):
    experiment = small(preset, f_max=0.002)
    fruit, p = grow(experiment), experiment.parameters
    marks = [growth.duration(p, step) for step in range(round(experiment.last_step) + 1)]
    spans = [
        np.linspace(a, b, count_steps(b - a, growth.longest_step(p)) + 1)[1:]
        for a, b in pairwise(marks)
    ]
    young = fruit.layout
    graph = (young.places, young.normals, np.column_stack([young.first, young.second]))
    times = np.concatenate([[0], *spans])
    x, holds = reference.grow(p, *graph, fruit.stiffness, fruit.strength, times)
    assert 0.2 < holds.mean() < 0.9
    assert (fruit.network.holds == holds).all()
    assert fruit.network.positions() == pytest.approx(x, abs=1e-4)


@pytest.mark.parametrize("values", [{"G": 0.002}, {"G": 0.015, "b": 20}, {"c": 0.3, "m": 0}])
def test_a_regrown_fruit_has_the_same_size(values):
    fruit = grow(small("phalanges", **values))
    lifts = ((fruit.network.positions() - fruit.layout.places) * fruit.layout.normals).sum(axis=1)
    assert fruit.radius == pytest.approx(0.32)
    # Bonds that hold keep a curved patch a little inside the surface of loose carpels.
    assert 0.31 < 0.25 + lifts.mean() <= 0.32


@pytest.mark.parametrize("preset", ["clumps", "phalanges"])
def test_springs_get_the_stiffness_strength_and_disorder_asked_for(preset):
    values = {"k": 0.5, "stiffer": 3.0, "f_max": 0.002, "stronger": 7.0, "disorder": 0.1}
    experiment = replace(small(preset, phalange=5.0, **values), step=0)
    fruit = grow(experiment)
    first, second = fruit.layout.first, fruit.layout.second
    if preset == "clumps":
        centres = np.flatnonzero(clump_centres(fruit.layout, 5.0, experiment.seed))
        reinforced = np.isin(first, centres) | np.isin(second, centres)
    else:
        labels = partition(fruit.layout, 5.0, experiment.seed)
        reinforced = labels[first] == labels[second]
    assert fruit.strength == pytest.approx(np.where(reinforced, 0.014, 0.002))
    factors = fruit.stiffness / np.where(reinforced, 1.5, 0.5)
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.1), abs=0.015)


def test_the_young_fruit_has_the_shape_and_neighbours_asked_for():
    values = {"r_i": 0.2, "elongation": 1.5, "exponent": 0.8, "reach": 1.2}
    young = grow(replace(small("plain", **values), step=0)).layout
    x, y, z = young.places.T
    assert (np.hypot(x, y) / 0.2) ** 2.5 + (z / 0.3) ** 2 == pytest.approx(1, abs=1e-5)
    assert len(young.first) == (pdist(young.places) <= 1.2 * young.spacing).sum()


def test_scatter_moves_carpels_along_the_surface_as_the_reference_does():
    regular, scattered, reseeded = (
        grow(replace(small("plain", scatter=scatter).with_seed(seed), step=0)).layout
        for scatter, seed in ((0.0, 1), (0.05, 1), (0.05, 2))
    )
    size = 0.05 * regular.spacing
    shifts = size * np.random.default_rng([1, 2]).standard_normal((2, len(regular.places)))
    expected = reference.scatter(regular.places, regular.normals, shifts)
    assert np.percentile(np.linalg.norm(scattered.places - expected, axis=1), 95) < 0.1 * size
    moved = np.linalg.norm(reseeded.places - regular.places, axis=1)
    assert np.sqrt(np.mean(moved**2) / 2) == pytest.approx(size, rel=0.1)
    assert not np.allclose(scattered.places, reseeded.places)
    x, y, z = scattered.places.T
    assert (np.hypot(x, y) / 0.25) ** 2.8 + (z / 0.305) ** 2 == pytest.approx(1, abs=1e-4)


def test_breaks_are_sorted_into_the_spirals_of_the_reference():
    experiment = small("plain")
    fruit = grow(experiment)
    young, broken = fruit.layout, ~fruit.network.holds
    springs = zip(young.first, young.second, strict=True)
    names = np.array([reference.parastichy(young.places, young.normals, *ends) for ends in springs])
    measures, chart = fruit.measures(experiment.view), fruit.charts(experiment.view)[-2]
    for name, bar in zip(chart.x_ticks, chart.series[0].y, strict=True):
        assert measures[f"breaks_{name}"] == pytest.approx((names[broken] == name).mean())
        assert bar == pytest.approx(100 * broken[names == name].mean())


def test_time_follows_the_square_root_law_through_a_change_of_rate():
    assert simulate(small("plain"), until=25).measures["radius"] == pytest.approx(0.25 + 0.008 * 5)
    changed = small("plain").with_event(Event(80, SET, {"G": 0.004}))
    assert simulate(changed).time == pytest.approx(25 + (0.06**2 - 0.04**2) / 0.004**2)


def test_growth_frees_the_phalanges_that_were_laid_down():
    experiment = load("pandanus", "phalanges")
    fruit = grow(experiment)
    measures = fruit.measures(experiment.view)
    assert fruit.network.holds[fruit.reinforced].all()
    assert measures["patches"] == pytest.approx(fruit.phalanges.max() + 1, rel=0.05)
    sizes, history = fruit.charts(experiment.view)[:2]
    assert sum(np.sum(bars.y) for bars in sizes.series[:-1]) == measures["patches"]
    ordinary = history.series[0].y
    assert ordinary[0] == 0
    assert ordinary[-1] == pytest.approx(100 * (~fruit.network.holds[~fruit.reinforced]).mean())


def test_the_chart_of_breaks_agrees_with_earlier_steps():
    experiment = small("plain")
    line = grow(experiment).charts(experiment.view)[1].series[0]
    for step in (30, 60):
        measures = simulate(replace(experiment, step=step)).measures
        expected = (measures["radius"], 100 * measures["broken_fraction"])
        assert (line.x[step], line.y[step]) == pytest.approx(expected)


def test_a_level_cut_measures_as_straight_and_not_diagonal():
    young = grow(replace(load("pandanus", "plain"), step=0)).layout
    above = young.places[:, 2] > 0.1
    figures = cracks.crack_shape_measures(young, above[young.first] != above[young.second])
    assert figures["straightness"] > 0.9 and figures["diagonal"] == 0


def test_the_knife_cuts_only_near_its_aim():
    aim = {"angle": 0.0, "height": 0.0, "size": 2.0}
    fruit = grow(replace(small("plain").with_event(Event(0, "knife", aim)), step=0))
    ends = fruit.layout.places[fruit.layout.first[~fruit.network.holds]]
    assert len(ends) > 15
    assert np.linalg.norm(ends - [0.25, 0, 0], axis=1).max() < 2.7 * fruit.layout.spacing


@pytest.mark.parametrize("preset", ["plain", "phalanges"])
def test_every_wedge_is_rooted_in_the_core_so_a_print_holds_together(preset):
    experiment = small(preset)
    wedges, core = compose(experiment, grow(experiment)).picture.shapes[:2]
    radii, heights = np.hypot(*core.vertices[:, :2].T), core.vertices[:, 2]
    order = np.argsort(heights)
    x, y, z = wedges.vertices.T
    inside = np.hypot(x, y) < np.interp(z, heights[order], radii[order], left=0, right=0)
    buried = inside & (np.abs(z) < -heights.min())  # not merely where the stalk passes a tip
    assert len(set(wedges.items[buried])) == len(wedges.stigmas)


def test_endless_runs_are_refused_or_stopped():
    with pytest.raises(InputError, match="larger than r_i"):
        small("plain", r_end=0.2)
    with pytest.raises(InputError, match="past the limit"):
        small("plain", G=2e-4, dt=1e-4, r_end=1)
    slowed = small("plain", G=2e-4, m=1e-6, r_end=0.2505)
    assert "too slow" in simulate(slowed).notice


@given(
    st.fixed_dictionaries(
        {
            parameter.key: st.sampled_from([*parameter.span, parameter.default])
            for parameter in PARAMETERS
            if isinstance(parameter, Number) and parameter.key not in ("G", "carpels", "r_end")
        }
    ),
    st.sampled_from(["plain", "clumps", "phalanges"]),
    st.booleans(),
)
def test_the_ends_of_the_sliders_grow_and_draw(values, preset, cutaway):
    experiment = small(preset, G=0.015, carpels=100, **values).with_view(cutaway=cutaway)
    frame = compose(experiment, grow(experiment))
    assert np.abs(frame.plant.network.positions()).max() < 0.7
    for drawing in frame.picture.drawings[0]:
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())


def test_a_trend_needs_its_direction_and_two_standard_errors():
    tests = {claim.published: claim.test for claim in claims.CLAIMS}

    def agrees(measured, way):
        return tests[way].agrees(measured, way)

    assert agrees([1, 2, 0.4], "rises") and agrees([2, 1, 0.4], "falls")
    assert not agrees([1, 2, 0.6], "rises") and not agrees([2, 1, 0.4], "rises")
    assert not agrees([None, 2, None], "rises")


def test_the_clear_trends_of_the_thesis_are_reproduced():
    agreed = [row["claim"] for row in check("pandanus") if row["verdict"] == "agrees"]
    expected = {"larger": 3, "straighter": 2, "fewer": 1, "rounder": 1, "upright": 1}
    assert {word: sum(word in claim for claim in agreed) for word in expected} == expected
    assert not any("shallow parastichy" in claim for claim in agreed)
