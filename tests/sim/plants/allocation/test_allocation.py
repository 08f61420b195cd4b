"""The dynamics against known counts and the reference; the theory against brute force."""

import math
from dataclasses import fields, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.render.core.compose import compose
from balga.sim import check, load, simulate
from balga.sim.core.declarations.parameters import Number
from balga.sim.core.errors import InputError
from balga.sim.core.experiment import SET, Event
from balga.sim.core.run import Run
from balga.sim.plants.allocation import plant as plant_module
from balga.sim.plants.allocation import reference, theory
from balga.sim.plants.allocation.branches import child_name
from balga.sim.plants.allocation.model import MODEL
from balga.sim.running.result import grow

ETERNAL = load("allocation", "eternal")


def series(experiment, key, first, last):
    run = Run(experiment)
    return [run.seek(step).measures({})[key] for step in range(first, last + 1)]


def after(experiment, step, tool, **arguments):
    return replace(experiment.with_event(Event(step, tool, arguments)), step=step)


@pytest.mark.parametrize(
    ("values", "key", "expected"),
    [
        ({"Nmax": 2}, "branches", [3, 7, 15, 31, 63, 95, 127, 127]),
        ({"Nmax": 2}, "tips", [2, 4, 8, 16, 32, 32]),
        ({}, "branches", [4, 13, 40, 94, 202, 310, 310, 418, 418]),
        ({}, "tips", [3, 9, 27, 54, 108, 108]),
        ({"Nmax": 2, "m0": 60}, "branches", [3, 7, 15, 31, 47, 63, 63, 47, 47, 63, 47, 47, 63]),
        (load("allocation", "steady").parameters, "tips", [3, 12, 36, 144, 432, 1728, 5184]),
    ],
)
def test_symmetric_trees(values, key, expected):
    assert series(ETERNAL.with_parameters(**values), key, 1, len(expected)) == expected


def test_the_eternal_tree_just_pays_its_way():
    measures = simulate(ETERNAL.with_parameters(Nmax=2)).measures
    assert (measures["height"], measures["balance"], measures["leonardo"]) == (7, 0, 1)
    assert measures["reserve"] == pytest.approx(20 * measures["tips"])


def test_fig_9():
    altruist, rewarding = load("allocation", "altruist"), load("allocation", "rewarding")
    assert series(altruist, "branches", 11, 16) == [426, 299, 192, 128, 7, 0]
    assert "died in generation 16" in simulate(altruist).notice
    assert series(rewarding, "branches", 11, 18) == [421, 421, 424, 421, 421, 421, 421, 424]
    late = series(rewarding, "branches", 1000, 1029)
    assert late[:15] == late[15:] and (min(late), max(late)) == (349, 421)


@settings(max_examples=40)
@given(st.integers(0, 2**32 - 1))
def test_every_branch_matches_the_reference(seed):
    rng = np.random.default_rng(seed)
    spans = {"p0": (300, 500), "m0": (30, 70), "C": (60, 150), "Cv": (0, 30), "alpha": (0.8, 1)}
    spans |= {"r1": (0, 1), "r2": (0, 1.5), "noise": (0, 0.2)}
    experiment = ETERNAL.with_seed(seed).with_parameters(
        **{key: rng.uniform(*span) for key, span in spans.items()},
        Nmax=int(rng.integers(2, 5)),
        need=str(rng.choice(["own", "subtree"])),
        leftover=str(rng.choice(["kept", "discarded"])),
        held=rng.choice([0, 0.1]),
        stored=rng.choice([0, 0.1]),
        patient=bool(rng.random() < 0.3),
        max_branches=600,
    )
    plant, trunk, names = grow(experiment), reference.Branch(), {(): 0}
    keys = [field.name for field in fields(reference.SharingRules)]
    rules, alive = reference.SharingRules(*(experiment.parameters[key] for key in keys)), True

    def name(path):
        if path not in names:
            names[path] = child_name(name(path[:-1]), path[-1])
        return names[path]

    for generation in range(1, plant.generation + 1):
        salt = child_name(seed, generation)
        alive = rules.live_one_generation(
            trunk, lambda b, salt=salt: child_name(name(b.path), salt) + 0.5
        )
    theirs = {name(b.path): (b.V, b.R) for b in trunk.walk()} if alive else {}
    ours = plant.branches
    assert sorted(theirs) == sorted(ours.name.tolist())
    expected = np.reshape([theirs[branch_name] for branch_name in ours.name.tolist()], (-1, 2))
    assert np.allclose(np.column_stack([ours.volume, ours.reserve]), expected, atol=1e-6)


def test_the_balance_of_a_branch_is_the_mean_over_its_tips():
    """At α = 1, a tip at height h adds p0 - (h + 1) m0 (Eq. 3): 300 at height 1, 250 at 2."""
    plant = grow(after(ETERNAL, 1, "twigs", branch="trunk.1", count=2))
    assert plant.balances() == pytest.approx([275, 250, 300, 300, 250, 250])


def test_the_ledger_accounts_for_all_the_sugar():
    plant = grow(load("allocation"))
    ledger, p, before = plant.ledger(), plant.parameters, plant.before
    alive = ledger.sprouts >= 0
    made = p["p0"] * ledger.tips[0] + before.reserve.sum()
    spent = ledger.bill[alive].sum() + p["C"] * plant.born + plant.branches.reserve.sum()
    lost = ledger.income[~alive & alive[before.parent]].sum()
    assert plant.died > 0 and made == pytest.approx(spent + lost)


def test_a_later_slider_move_leaves_the_last_ledger_alone():
    experiment = replace(load("allocation", "open"), step=12)
    moved = experiment.with_event(Event(12, SET, {"p0": 100, "r1": 2}))
    assert np.array_equal(grow(moved).ledger().income, grow(experiment).ledger().income)


def test_the_weights_act_only_where_the_notice_is_silent():
    for silent, experiment in [
        (False, ETERNAL),
        (False, ETERNAL.with_parameters(Nmax=1, noise=0.1)),
        (False, ETERNAL.with_parameters(noise=1, generations=3)),
        (True, load("allocation", "open")),
        (True, load("allocation", "rewarding")),
    ]:
        first, second = (simulate(experiment.with_parameters(r2=r2)) for r2 in (1, 0.2))
        assert ("can do nothing" not in first.notice) == silent
        assert (first.measures != pytest.approx(second.measures)) == silent


def test_only_the_notice_about_the_weights_needs_their_controls():
    symmetric, felled = grow(ETERNAL), grow(after(ETERNAL, 10, "prune", branch="trunk"))
    assert symmetric.notice_controls(symmetric.notice()) == ("r1", "r2")
    assert felled.notice() and felled.notice_controls(felled.notice()) == ()


@pytest.mark.parametrize(("key", "value"), [("p0", 380), ("m0", 27), ("r1", 0.2), ("r2", 0.8)])
def test_each_main_slider_reshapes_the_default_tree(key, value):
    default = load("allocation")
    old, new = (
        set(grow(e).branches.name) for e in (default, default.with_parameters(**{key: value}))
    )
    assert len(old & new) < 0.7 * len(old | new)


def test_pruning_takes_a_limb_and_its_stump_becomes_a_tip():
    assert simulate(after(ETERNAL, 10, "prune", branch="trunk.2")).measures["branches"] == 279
    pole = after(ETERNAL.with_parameters(Nmax=1), 3, "prune", branch="trunk.1")
    assert series(pole, "branches", 3, 4) == [1, 2]
    assert "cut down" in simulate(after(ETERNAL, 10, "prune", branch="trunk")).notice


def test_twigs_get_places_of_their_own_and_respect_the_limit():
    twice = after(after(ETERNAL, 2, "twigs", branch="trunk"), 2, "twigs", branch="trunk")
    plant = grow(twice)
    assert len(set(plant.branches.name)) == 13 + 6
    assert plant.address(18) == "trunk.9"
    assert len(grow(twice.with_parameters(max_branches=15)).branches) == 15


def test_a_missing_branch_is_ignored_and_a_malformed_one_refused():
    assert simulate(after(ETERNAL, 10, "prune", branch="trunk.7.7")).measures["branches"] == 418
    for branch in ("", "trunk.0", "trunk.", "1.2", 3, "trunk." + "9" * 30):
        with pytest.raises(InputError, match="line of descent"):
            after(ETERNAL, 1, "prune", branch=branch)


def test_limits_stop_the_run_and_leave_the_tree(monkeypatch):
    result = simulate(load("allocation", "steady"), until=50)
    assert (result.time, result.measures["branches"]) == (9, 90_484)
    assert "branch limit of 200,000" in result.notice
    monkeypatch.setattr(plant_module, "MAX_WORK", 5000)
    result = simulate(ETERNAL, until=50)
    assert result.measures["branches"] == 418 and "limit of 5e+03" in result.notice


def test_checkpoints_count_the_arrays_that_they_share():
    plant = grow(load("allocation"))
    assert plant.clone().branches is plant.branches
    assert plant.nbytes() > 80 * len(plant.branches)


@settings(max_examples=60)
@given(st.data())
def test_any_values_within_the_limits_grow_and_draw(data):
    values = {
        parameter.key: data.draw(
            st.sampled_from([*parameter.limits, *parameter.span, parameter.default]), parameter.key
        )
        for parameter in MODEL.parameters
        if isinstance(parameter, Number) and parameter.live
    }
    experiment = ETERNAL.with_parameters(**values, max_branches=2000).with_view(
        colour=data.draw(st.sampled_from(list(MODEL.views[0].options))),
        fluxes=data.draw(st.booleans()),
        selected=0,
    )
    experiment = replace(experiment, step=data.draw(st.sampled_from([0, 0.2, 1.5, 7.8, 20])))
    frame = compose(experiment, grow(experiment))
    assert frame.measures["branches"] <= 2000 and frame.picture.radius < 100
    for drawing in frame.picture.drawings[0]:
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())
    for chart in frame.charts:
        assert np.isfinite([*(chart.x_range or ()), *(chart.y_range or ())]).all(), chart.key


@given(st.integers(1, 400), st.integers(2, 6), st.sampled_from([1, 0.9, 0.7, 0.5, 0]))
def test_the_best_height_is_where_the_balance_peaks(tenths, most, alpha):
    p = {"p0": tenths + 0.013, "m0": 10, "Nmax": most, "alpha": alpha}
    balances = [
        Fraction(p["p0"] - 10 * sum(most ** ((alpha - 1) * k) for k in range(h + 1))) * most**h
        for h in range(120)
    ]
    peak = balances.index(max(balances))
    assert theory.best_height(p) == (math.inf if peak == 119 else peak)


def test_eq_4_takes_the_higher_of_a_tie():
    assert theory.best_height({**ETERNAL.parameters, "Nmax": 2}) == 6


@pytest.mark.parametrize(
    ("a0", "period"),
    [
        (3.85, (3,)),
        (3.91, (3, 3, 3, 4)),
        (3.95, (3, 3, 4)),
        (4.05, (3, 4)),
        (4.17, (3, 4, 4)),
        (4.195, (3, 4, 4, 4)),
        (4.25, (4,)),
    ],
)
def test_periods_of_fig_8(a0, period):
    assert theory.final_period(theory.map_parameters(a0, 0.1, 0.5)) == period


@pytest.mark.parametrize(
    ("window", "corners"),
    [
        ({}, ["rhythm (3)", "rhythm (4)"]),
        ({"map_left": 7.3, "map_right": 6.8, "map_alpha": 0.3}, ["rhythm (6)", "rhythm (7)"]),
        (
            {"map_left": 0, "map_right": 2.01, "map_top": 100, "map_bottom": 99},
            2 * ["growth stops"],
        ),
    ],
)
def test_a_click_on_the_map_loads_a_tree_of_that_period(window, corners):
    view = ETERNAL.with_view(**window).view
    chart = next(chart for chart in grow(ETERNAL).charts(view) if chart.key == "periods")
    cells = chart.series[0]
    named = [cells.categories[cells.values[at]] for at in ((-1, 0), (0, -1))]
    assert list(map(chart.drawn_words, named)) == corners
    for index, name in enumerate(cells.categories):
        row, column = np.argwhere(cells.values == index)[0]
        period = theory.final_period(chart.loads(cells.x[column] + 1e-4, cells.y[row]))
        if 0 < len(period) <= 8:
            assert chart.drawn_words(name) == f"rhythm ({', '.join(map(str, period))})"
        else:
            assert "(" not in name


def test_a_patient_tree_sprouts_when_it_has_saved_for_twigs_and_wood():
    """With no maintenance, tips gain 100 a generation. Two twigs cost 200, and wood 100 a level.

    So the trunk waits for 300, and its children for 400 and theirs for 500. The last 100, 200
    and 300 of these go down again to pay for the wood.
    """
    values = {"p0": 100, "m0": 0, "C": 100, "Cv": 100, "Nmax": 2, "patient": True}
    born = series(ETERNAL.with_parameters(**values), "born", 1, 18)
    assert {step: count for step, count in enumerate(born, 1) if count} == {
        3: 2,
        7: 4,
        12: 8,
        18: 16,
    }


def test_the_fixed_points_of_fig_6():
    p = {"p0": 10, "m0": 2, "C": 1, "alpha": 0.5, "Nmax": 6}
    stepped = smooth = 1.0
    for _ in range(100):
        stepped, smooth = theory.f0(stepped, p), theory.f1(smooth, p)
    assert (stepped, smooth) == pytest.approx((1.690, 1.626), abs=5e-4)


def test_the_claims_that_differ_are_the_known_ones():
    rows = check("allocation")
    differing = [row for row in rows if row["verdict"] == "differs"]
    assert [row["measured"] for row in differing] == [16, 0, "dies", "lives"]
    assert [row["kind"] for row in differing] == ["predicted", "ours", "ours", "ours"]
    assert all(row["note"] for row in rows)
