"""GreenLab against values worked out apart from Balga, and its theory against its plants."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.render.core.compose import compose
from balga.sim import InputError, check, load, simulate
from balga.sim.branching.agreement import worst_mean
from balga.sim.core.declarations.parameters import find_parameter
from balga.sim.core.experiment import SET, Event
from balga.sim.plants.greenlab.cohort import Cohort
from balga.sim.plants.greenlab.theory import Laws
from balga.sim.running.result import grow

# Cycles, means, variances, the variance of the total, and extinction.
REFERENCE = [
    ("fig1", 10, [2, 3, 44], [0, 0, 0], 0, 0),
    ("fig1", 20, [2, 3, 104], [0, 0, 0], 0, 0),
    (
        "fig1_rates",
        10,
        [2.52437, 4.891595, 51.074317],
        [3.59204, 11.167678, 336.652887],
        535.920569,
        0,
    ),
    (
        "fig1_rates",
        20,
        [2.541379, 4.979503, 135.918355],
        [3.913198, 13.266895, 4895.122151],
        5676.29559,
        0,
    ),
    ("coffee", 10, [8.519557, 41.619101], [3.67381, 152.122557], 185.612565, 0.014918),
    ("coffee", 20, [16.224492, 145.698414], [20.676512, 1776.758159], 2098.495049, 0.020896),
    ("maize", 10, [4.770057, 3.987228], [10.17406, 9.414346], 5.141462, 0.341342),
    ("maize", 20, [5.415614, 8.275085], [20.966022, 33.829997], 36.726494, 0.675716),
    (
        "tree4",
        10,
        [8.696679, 29.909322, 57.909414, 41.28111],
        [4.696483, 103.547785, 416.113897, 259.704335],
        1944.577418,
        0.001156,
    ),
    (
        "tree4",
        20,
        [15.816918, 86.521954, 261.225127, 245.10185],
        [31.205943, 962.380233, 7738.206379, 6769.922682],
        40090.499096,
        0.008387,
    ),
]


def greenlab(name, **values):
    if name == "fig1_rates":
        return greenlab("fig1", rates=[0.5, 1, 0], **values)
    return load("greenlab", name).with_parameters(**values)


@pytest.mark.parametrize(("name", "cycles", "mean", "variance", "total", "extinct"), REFERENCE)
def test_exact_values(name, cycles, mean, variance, total, extinct):
    m = simulate(greenlab(name), until=cycles).measures
    assert m["exact_mean"] == pytest.approx(mean, abs=1e-6)
    assert m["exact_variance"] == pytest.approx(variance, abs=1e-6)
    assert np.sum(m["exact_covariance"]) == pytest.approx(total, abs=1e-6)
    assert m["count_sd"] ** 2 == pytest.approx(total, abs=1e-6)
    assert m["extinction"] == pytest.approx(extinct, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "cycles", "count", "probability", "is_mode"),
    [
        ("coffee", 10, 0, 0.01109878, False),
        ("coffee", 10, 53, 0.03323564, True),
        ("maize", 10, 10, 0.70105450, True),
        ("tree4", 20, 636, 0.00224482, True),
    ],
)
def test_exact_probabilities(name, cycles, count, probability, is_mode):
    experiment = greenlab(name, cycles=cycles)
    table = grow(experiment).tables(experiment.view)["probabilities"]
    found = dict(zip(table["count"], table["probability"], strict=True))
    assert found[count] == pytest.approx(probability, abs=1e-8)
    assert (max(found, key=found.get) == count) == is_mode


def test_figure_1_cycle_by_cycle():
    counts = [simulate(greenlab("fig1"), until=n).measures["metamers"] for n in (1, 2, 3, 4)]
    assert counts == [[1, 0, 0], [2, 1, 0], [2, 3, 2], [2, 3, 8]]


def test_ultimate_extinction():
    expected = {"coffee": 1, "maize": 1, "tree4": 1, "fig1": 0, "gamble": 0.25}
    for name, chance in expected.items():
        assert simulate(greenlab(name), until=2).measures["ultimate_extinction"] == chance


def test_occupancy_with_equal_rates_is_poisson():
    experiment = greenlab("maize", rates=[0.3, 0.3])
    chart = next(c for c in grow(experiment).charts(experiment.view) if c.key == "occupancy")
    first, second, ended = (np.array(series.y) / 100 for series in chart.series)
    jumps = 0.3 * np.arange(21)
    assert first == pytest.approx(np.exp(-jumps))
    assert second == pytest.approx(jumps * np.exp(-jumps))
    assert first + second + ended == pytest.approx(1)


def test_every_claim_agrees():
    assert {claim["verdict"] for claim in check("greenlab")} == {"agrees"}


def by_age(values):
    return st.lists(st.sampled_from(values), min_size=4, max_size=4)


@given(by_age([0.7, 1]), by_age([0.6, 1]), by_age([0, 0, 0.4, 3]), by_age([0, 1, 3]))
def test_plants_follow_the_theory_with_rates_and_durations_mixed(alive, active, rates, durations):
    values = {"survival": alive, "activity": active, "rates": rates, "durations": durations}
    plant = grow(greenlab("tree4", cycles=5, **values))
    cohort = Cohort.sow(1500, np.random.default_rng(1))
    for _ in range(5):
        cohort = cohort.grow(Laws(plant.parameters))
    counts = cohort.counts(4)
    assert worst_mean(plant.process, np.column_stack([counts, counts.sum(axis=1)])) < 4.5
    assert (cohort.metamers["bearer"] < np.arange(len(cohort.metamers))).all()


def test_lower_survival_prunes_the_same_plant():
    hale, frail = (set(grow(greenlab("tree4", stress=s)).body.metamers["key"]) for s in (0, 0.01))
    assert frail < hale


def test_a_change_in_mid_run_reaches_the_theory_and_the_field():
    drought = Event(4, SET, {"stress": 1.0})
    experiment = greenlab("fig1", cycles=9).with_event(drought).with_view(field=True)
    plant = grow(experiment)
    measures = plant.measures(experiment.view)
    assert measures["metamers"] == measures["exact_mean"] == [2, 3, 8]
    assert measures["extinction"] == 1
    assert plant.cohort_on_show(experiment.view).counts(3).tolist() == 12 * [[2, 3, 8]]


def test_the_histogram_fills_under_the_exact_outline():
    experiment = greenlab("coffee", counted=2)
    plant, sizes = grow(experiment), []
    while plant.refine(experiment.view):
        sizes.append(len(plant.sample(experiment.view)))
    assert sizes[0] <= 20 and sizes[-1] == 10_000 and len(sizes) > 15
    bars, outline, _ = plant.charts(experiment.view)[0].series
    assert bars.y == pytest.approx(outline.y[1:-1:2], abs=1.0)  # 4 s.e. of the tallest bar
    assert plant.sample(experiment.view).mean() == pytest.approx(145.7, abs=4 * 0.42)


def test_a_plant_too_large_to_grow_keeps_its_statistics():
    experiment = greenlab("gamble", cycles=60)
    frame = compose(experiment, grow(experiment))
    assert frame.measures["exact_mean"] == pytest.approx([0.8 * (1.6**60 - 1) / 0.6])
    assert math.isnan(frame.measures["metamers"][0])
    assert "limit of 200,000" in frame.notice


def test_the_number_of_ages_resizes_lists_and_tables():
    fewer = greenlab("tree4", counted="4").with_parameters(ages=2).parameters
    assert (fewer["survival"], fewer["counted"]) == ([1, 0.98], "all")
    assert (list(fewer["laterals"]), fewer["transitions"]) == (["1-2"], {"1-2": 1})
    more = greenlab("coffee", ages=6)
    assert more.parameters["activity"] == [0.9, *5 * [0.8]]
    assert "No bud reaches age 3" in simulate(more).notice
    assert greenlab("coffee", survival=[1], activity=[1], rates=[0]).parameters["ages"] == 1


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("survival", "[0.9, 1.2]", "survival of age 2 must be a number from 0 to 1"),
        ("survival", "0.9", "a list in square brackets"),
        ("survival", "[1, 1, 1]", "each of the 2 ages, and has 3"),
        ("rates", "[nan, 0]", "rates of age 1"),
        ("activity", "[1,1,1,1,1,1,1]", "the limit is 6"),
        ("laterals", "{1-2 = [0.5, 0.6]}", "adds up to 1.1"),
        ("laterals", "{2-1 = [0, 1]}", "at least the first"),
        ("laterals", "{1-3 = [0, 1]}", "ages is 2"),
        ("laterals", "{trunk = [0, 1]}", "such as 1-2"),
        ("transitions", "{1-1 = 1}", "higher than the first"),
        ("transitions", "{1-2 = 0.7, 1-3 = 0.7}", "over 1"),
        ("counted", "5", "Unknown age to count"),
    ],
)
def test_bad_values_are_refused_by_name(key, text, message):
    experiment = load("greenlab")
    with pytest.raises(InputError, match=message):
        value = find_parameter(experiment.declaration.parameters, key).parse(text)
        experiment.with_parameters(**{key: value})


@given(st.sampled_from(["laterals", "transitions"]), st.data())
def test_any_edit_of_a_table_keeps_it_whole(key, data):
    experiment = greenlab("tree4")
    table, context = find_parameter(experiment.declaration.parameters, key), experiment.parameters
    value = context[key]
    for _ in range(6):
        row, cells = data.draw(st.sampled_from(list(table.grid(value, context).rows.items())))
        columns = [place for place, cell in enumerate(cells) if cell is not None]
        column, chance = data.draw(st.sampled_from(columns)), data.draw(st.floats(0, 1))
        value = table.with_cell(value, context, row, column, chance)
        expected = chance if len(columns) > 1 else 1
        assert table.grid(value, context).rows[row][column] == pytest.approx(expected, abs=1e-8)
        assert table.parse(table.write(value)) == value


@pytest.mark.parametrize("habit", ["coffee", "maize", "tree", "diagram"])
def test_growth_never_moves_what_is_there(habit):
    experiment = greenlab("tree4").with_view(habit=habit)
    young, old = (
        compose(stage, grow(stage)).picture.shapes[0].ends
        for stage in (replace(experiment, step=step) for step in (6, 9))
    )
    assert old[: len(young)] == pytest.approx(young)


@pytest.mark.parametrize("values", [{"stress": 1}, {"activity": [0, 0]}, {"rates": [20, 20]}])
@pytest.mark.parametrize("habit", ["coffee", "maize", "tree", "diagram"])
def test_a_failed_seed_can_be_drawn(values, habit):
    for field in (False, True):
        experiment = replace(
            greenlab("maize", **values).with_view(habit=habit, field=field), step=1.5
        )
        frame = compose(experiment, grow(experiment))
        assert frame.picture.drawings and np.isfinite(frame.picture.radius)
