"""The paper's ways of measuring against reference.py, and what the panels make of them."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from known_answers.forest import island as regular_island

from balga.sim import load
from balga.sim.core.declarations.parameters import find_parameter
from balga.sim.core.experiment import SET, Event
from balga.sim.numerics.regression import fit_line
from balga.sim.plants.forest import reference
from balga.sim.plants.forest.analysis import similarity, trials
from balga.sim.plants.forest.evolution import genome
from balga.sim.running.result import grow
from balga.sim.trees.architecture import standard_errors, strahler
from balga.sim.trees.tree import Tree

ISLAND = load("forest", "island").with_parameters(R=20.0, founders=200, years=30)
LONE = load("forest").with_parameters(years=40)


@pytest.fixture(scope="module")
def island():
    return grow(ISLAND)


def charts_of(forest, **view):
    return {chart.key: chart for chart in forest.charts({**LONE.view, **view})}


def named(chart):
    return {series.name: series for series in chart.series}


def test_the_fits_and_shares_are_those_of_the_reference(island):
    measures, survey, trees = island.measures(ISLAND.view), island.survey(), island.stand.trees
    for key, (x, y) in survey.pairs().items():
        fitted = survey.counted & (y > 0)
        law = reference.allometry(x[fitted], y[fitted], survey.foliages[fitted])
        assert (measures[f"alpha_{key}"], measures[f"beta_{key}"]) == pytest.approx(law)
    number, biomass = (island.record[f"effective_{key}"][1:] for key in ("number", "biomass"))
    assert measures["self_thinning"] == pytest.approx(reference.self_thinning(number, biomass))
    shares = reference.share_of_wood(survey.biomass, trees.lineage, np.hypot(*trees.place.T), 20)
    assert (measures["rim_share"], measures["inner_share"]) == pytest.approx(shares)


def test_a_weighted_fit_has_an_interval_that_holds():
    rng, inside = np.random.default_rng(7), 0
    for _ in range(400):
        x, noise, weights = rng.normal(size=200), rng.normal(size=200), rng.lognormal(size=200)
        low, high = fit_line(x, 2 * x + noise, weights).interval()
        inside += low < 2 < high
    assert inside / 400 == pytest.approx(0.95, abs=0.04)


def test_each_trees_ratios_are_those_of_the_reference(island):
    stand, survey, ours = island.stand, island.survey(), similarity.log_ratios(island.stand)
    measured, sums = np.flatnonzero(np.isfinite(ours[:, 0])), np.zeros(2)
    assert len(measured) > 10
    for tree in measured:
        plain = np.log(reference.strahler_ratios(stand.part(tree, tree + 1).segments.parent)[:2])
        assert ours[tree] == pytest.approx(plain, abs=1e-9)
        sums += plain * survey.foliages[tree] * survey.counted[tree]
    assert survey.fractal_dimension() == pytest.approx(sums[0] / sums[1])


def test_form_against_age_has_what_each_year_measured(island):
    lines = named(charts_of(grow(LONE))["ages"])
    assert lines["D"].x.tolist() == list(range(10, 41, 5))
    earlier = grow(replace(LONE, step=25)).measures(LONE.view)
    for name, key in (("Rn", "Rn"), ("Rl", "Rl"), ("D", "fractal_dimension")):
        assert lines[name].y[3] == pytest.approx(earlier[key], rel=1e-4)
    assert set(island.course.tree) <= set(island.stand.trees.number)


def test_the_errors_are_those_of_the_means_over_branches():
    # A stem that bears three twigs: of 1 and 2 long, and of two segments, 1 and 5 long.
    parent, length = np.array([-1, 0, 0, 0, 3]), np.array([1, 1, 2, 1, 5.0])
    diameter = np.array([9, 1, 3, 7, 1.0])
    tree = Tree(parent, np.zeros((5, 3)), np.outer(length, [0, 0, 1]), diameter)
    branches = ([1, 2, 6], [1, 3, 2], np.pi / 4 * np.array([1, 9, 9]))
    for errors, values in zip(standard_errors(tree, strahler(parent)), branches, strict=True):
        assert errors == pytest.approx([np.std(values, ddof=1) / math.sqrt(3), 0])


def test_figure_5_has_areas_error_bars_and_the_papers_slopes():
    charts = charts_of(regular_island(), selected=11)
    orders = named(charts["strahler"])
    assert orders["area"].y == pytest.approx(4.0 ** np.arange(5))
    assert orders["area"].error == pytest.approx(0, abs=1e-6)  # its branches are all alike
    assert orders["paper"].y[0] / orders["paper"].y[1] == pytest.approx(3.51)
    tapers = [line for line in charts["tapering"].series if line.name.startswith("paper")]
    slopes = [np.polyfit(np.log(line.x), np.log(line.y), 1)[0] for line in tapers]
    assert slopes == pytest.approx([3 / 2, 2 / 3])
    assert {"paper 0.94", "paper 0.985"} <= set(named(charts["leonardo"]))


def test_figure_6_is_in_metres_and_kilograms():
    forest = regular_island(life_cycle=True)
    charts = charts_of(forest)
    height, leaves = named(charts["field_height"]), named(charts["field_foliages"])
    assert height[""].y == pytest.approx([1.4, 3.0, 0.6])
    assert leaves[""].y == pytest.approx(0.0018 * np.array([27, 81, 9]))
    assert height["real trees"].y == pytest.approx(21.4 * np.array([0.05, 0.2]) ** 0.73)
    assert leaves["wind theory"].y[1] == pytest.approx(124.3 * 0.2 ** (15 / 7), rel=0.002)
    table = forest.tables(LONE.view)["published"]
    assert table["field_factor_si"] == [21.4, None, 166, None, 0.113]


def test_a_sensitivity_is_the_exponent_of_a_power_law(monkeypatch):
    runs = [[{"alpha_H": 5 * share**2}] for share in (0.7, 1.3)]
    monkeypatch.setattr(trials, "_varied_islands", lambda key, full: runs)
    assert trials.sensitivity("alpha_H", "cauchy", False) == pytest.approx(2, rel=0.1)


def test_the_rims_species_are_evolved_ones():
    pair = [genome.evolved("finalists")[0], genome.evolved("champions")[1]]
    assert load("forest", "rim-and-interior").parameters["genomes"] == pair


def test_the_storm_to_break_a_tree_falls_before_it_is_wrecked():
    """The safety that it aims at does not."""
    sheltered = replace(LONE.with_parameters(cauchy=4e-6, years=41), step=40)
    exposed = sheltered.with_event(Event(40, SET, {"cauchy": 5e-5}))
    before, after = (grow(experiment).measures(LONE.view) for experiment in (sheltered, exposed))
    assert after["breaking_storm"] == pytest.approx(before["breaking_storm"] / math.sqrt(12.5))
    assert after["breaking_storm"] < 1 < before["breaking_storm"]
    assert grow(replace(exposed, step=41)).snapped > before["segments"] / 2


def test_an_impossible_dimension_is_undefined_and_every_dot_is_on_its_chart():
    bushy = grow(LONE.with_parameters(genomes=[genome.evolved("champions")[2]]))
    assert bushy.measures(LONE.view)["fractal_dimension"] > 3
    assert {"fractal_dimension", "forest_dimension", "beta_H"} <= set(bushy.caveats(LONE.view))
    chart = charts_of(bushy)["ratios"]
    assert len(named(chart)["this"].x) == 3
    low, high = chart.x_range
    assert all(low < x < high for series in chart.series for x in series.x)


def test_the_window_has_real_units():
    declared, p = LONE.declaration, {**LONE.parameters, "L": 0.2}
    assert find_parameter(declared.parameters, "cauchy").write_aid(4.5e-5, p) == "1.5 × usual speed"
    written = {measure.key: measure.write(30, p) for measure in declared.measures}
    assert [written[key] for key in ("tallest", "trunk_diameter", "biomass")] == [
        "6.0 m",
        "600.0 cm",
        "240.0 litres",
    ]


def test_charts_open_with_three_and_draw_no_jargon(island):
    selected = int(island.stand.trees.number[0])
    for charts in (charts_of(island), charts_of(island, selected=selected), charts_of(grow(LONE))):
        assert sum(chart.main for chart in charts.values()) == 3
        for chart in charts.values():
            labels = (chart.x_label, chart.y_label, *chart.y_ticks, *named(chart))
            drawn = " ".join([chart.title, chart.meaning, *map(chart.drawn_words, labels)])
            assert chart.meaning and not re.search(r"AMT|WBE|β|\b(R[nld]?|L|D)\b", drawn), drawn
