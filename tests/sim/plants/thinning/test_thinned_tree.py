"""The rules against the reference version, and the plant's limits, marks and charts."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.sim import Experiment, InputError, check, load, simulate
from balga.sim.core.declarations.parameters import find_parameter
from balga.sim.core.experiment import SET, Event
from balga.sim.plants.thinning import reference
from balga.sim.plants.thinning.branch import harvest
from balga.sim.plants.thinning.charts import expected_levels
from balga.sim.plants.thinning.model import PARAMETERS
from balga.sim.running.result import grow

VALUES = st.fixed_dictionaries(
    {
        "driver": st.sampled_from(list(find_parameter(PARAMETERS, "driver").options)),
        "method": st.sampled_from(list(find_parameter(PARAMETERS, "method").options)),
        "mu": st.sampled_from([2, 3, 1]),
        "offspring": st.sampled_from([[], [0.2, 0.6, 0.2], [0.6, 0, 0, 0.4]]),
        "alpha": st.sampled_from([3, 2, 1, 0.4]),
        "d": st.sampled_from([1, 2, 1.5, 0.5]),
        "p": st.sampled_from([0.1, 0, 0.5]),
        "q": st.sampled_from([0, 1, 2.5]),
        "height": st.integers(0, 2),
        "root_reprieve": st.booleans(),
        "cycles": st.sampled_from([7, 5, 2, 1]),
        "start": st.sampled_from(["", "", "1/4/1 1 2 1"]),
    }
)


def thinning(seed=1, **values):
    return Experiment("thinning", values, seed)


def reference_tree(experiment, cycles):
    rules = {key: value for key, value in experiment.parameters.items() if key != "samples"}
    tree = reference.Tree(experiment.seed, **rules)
    tree.grow(cycles)
    return tree


def histogram(vertex):
    return np.bincount([descendant.depth - vertex.depth for descendant in vertex.walk()]).tolist()


def identities(outline):
    return [tuple(outline.identity(vertex)) for vertex in range(len(outline))]


@settings(max_examples=80)
@given(VALUES, st.integers(0, 2**31 - 2))
def test_every_vertex_is_that_of_the_reference(values, seed):
    experiment = thinning(seed, **values)
    plant, plain = grow(experiment), reference_tree(experiment, values["cycles"] - 1)
    plain.sprout()
    unthinned = [vertex.identity for vertex in plain.root.walk()]
    plain.thin()
    vertices, outline = list(plain.root.walk()), plant.branch.outline()
    assert identities(outline) == [vertex.identity for vertex in vertices]
    assert outline.buds.tolist() == [vertex.B for vertex in vertices]
    assert plant.histogram().tolist() == histogram(plain.root)
    over = [bool(v.children) and plain.K(v.depth) < v.B for v in vertices]
    assert plant.stressed(outline).tolist() == over

    before, buds = plant.unthinned().outline(), {v.identity: v.B for v in vertices}
    assert len(before) == len(unthinned) == len(set(before.names))
    assert plant.spared(before).tolist() == [buds.get(identity, 0) for identity in unthinned]
    assert before.names[plant.spared(before) > 0].tolist() == outline.names.tolist()

    depth = values["cycles"] // 2
    rows = [histogram(vertex) for vertex in vertices if vertex.depth == depth]
    assert harvest(plant.branch.splits, plant.age, depth).tolist() == rows
    joints = [vertex.fork().depth for vertex in vertices if vertex.depth == depth]
    lower = plant.branch.outline(depth)
    assert lower.joint[lower.rim].tolist() == joints


@pytest.mark.parametrize(
    "values",
    [
        {"driver": "growto_poisson", "d": 1},
        {"driver": "growto_poisson", "d": 0.5, "cycles": 4},
        {"driver": "progression", "method": "up1r_poisson", "d": 0.5, "cycles": 4},
        {"driver": "progression", "method": "up1r", "d": 1},
        {"driver": "ngrowto", "d": 1, "p": 0.4, "q": 2, "root_reprieve": True},
        {
            "driver": "progression",
            "method": "up1r_poisson",
            "d": 0.5,
            "cycles": 4,
            "start": "2/2 2",
        },
        {"driver": "branchgrowfig", "d": 1, "alpha": 2},
        {"driver": "ngrowto", "d": 1, "p": 0.4, "q": -1, "mu": 3},
    ],
)
def test_the_root_rules_follow_the_reference_over_many_cycles(values):
    for seed in range(1000, 60_000, 4999):
        experiment = replace(thinning(seed, **values), step=14)
        assert grow(experiment).histogram().tolist() == histogram(
            reference_tree(experiment, 14).root
        )


@pytest.mark.parametrize(
    ("driver", "counted_age"),
    [("growto", 4), ("rgrowto", 4), ("ngrowto", 5), ("progression", 6), ("repeatcycles", 7)],
)
def test_each_driver_counts_the_roots_age_in_its_own_way(driver, counted_age):
    experiment = thinning(driver=driver, alpha=5, d=1.5, height=3, cycles=4)
    plant, limit = grow(experiment), 5 * counted_age**1.5
    assert plant.measures(experiment.view)["limit"] == pytest.approx(limit)
    assert plant.charts(experiment.view)[1].series[2].y[-1] == pytest.approx(limit)


def test_the_charts_of_a_tree_grown_on_paper():
    """The tree of the first known answer. Before its last thinning it has 6 buds."""
    experiment = thinning(driver="repeatcycles", alpha=2, d=0.5, cycles=3)
    levels, buds, crowding = grow(experiment).charts(experiment.with_view(moment="before").view)
    # The fitted beta is 3 / sqrt(4), so b = 1, 2, 1.5 sqrt(3), 3.
    assert levels.series[1].y == pytest.approx([1, 2 / 3**0.5, 1.5, 3])
    assert [list(line.y) for line in buds.series[:2]] == [[1, 2, 4, 6], [1, 2, 3, 3]]
    assert list(crowding.series[0].x) == [3, 2, 1]
    assert crowding.series[0].y == pytest.approx([6 / (2 * 3**0.5), 4 / (2 * 2**0.5), 1])


@pytest.mark.parametrize("seed", range(4))
def test_survivors_are_still_forks_later(seed):
    experiment = load("thinning", "survivors").with_seed(seed)
    plant, later = grow(experiment), reference_tree(experiment, 14)
    forks = {vertex.identity for vertex in later.root.walk() if len(vertex.children) > 1}
    state = copy.deepcopy(plant.dice)
    for outline in (plant.branch.outline(), plant.unthinned().outline()):
        marks = plant.survivors(outline, 3).tolist()
        assert any(marks) and marks == [identity in forks for identity in identities(outline)]
    assert (plant.dice == state).all()


def test_a_crowded_fork_of_bare_buds_drops_one_under_up1n():
    values = {"driver": "ngrowto", "mu": 5, "alpha": 1, "d": 1, "p": 0, "cycles": 1}
    buds = {simulate(thinning(seed, **values)).measures["buds"] for seed in range(10)}
    assert buds == {4, 3}  # half the time, the root rule takes another


def test_a_change_from_now_on_meets_forks_born_under_the_old_values():
    start = thinning(mu=4, alpha=1000, cycles=8)
    plant = grow(start.with_event(Event(3, SET, {"mu": 1, "alpha": 1.0})))
    plain = reference_tree(start, 3)
    plain.mu = plain.alpha = 1
    plain.grow(5)
    assert plant.histogram().tolist() == histogram(plain.root)
    assert plant.branch.buds < 64


def test_the_mean_is_over_trees_that_met_the_same_changes():
    experiment = thinning(alpha=1000, cycles=6).with_event(Event(4, SET, {"mu": 3}))
    plant = grow(experiment)
    while plant.refine(experiment.view):
        pass
    assert plant.mean().trees == 200
    assert plant.mean().histogram.tolist() == [1, 2, 4, 8, 16, 48, 144]
    _, mean, curve = plant.charts(experiment.view)[0].series
    assert curve.y[-1] == pytest.approx(mean.y[-1])


def test_the_analytic_curve():
    # b = 1, 2, 4, 8, 10, 12 for mu 2, beta 2, d 1.
    assert expected_levels(5, 2, 2, 1) == pytest.approx([1, 1.2, 1.5, 3, 6, 12])
    assert np.isfinite(expected_levels(2000, 15, 1e6, 4)).all()


def test_age_1000_needs_no_recursion():
    experiment = thinning(d=1, cycles=1000)
    plant = grow(experiment)
    assert len(plant.histogram()) == 1001 and 1000 < plant.branch.buds < 6000
    assert len(plant.branch.outline()) == plant.measures(experiment.view)["vertices"]


def test_until_may_pass_the_final_age_without_losing_the_poisson_rule():
    short = thinning(driver="growto_poisson", cycles=5)
    trunks = [simulate(short.with_seed(seed), 40).measures["trunk"] for seed in range(20)]
    assert np.mean(trunks) > 7  # about 11; without a root rule the first fork stays put


def test_an_unthinned_tree_stops_and_says_why():
    result = simulate(thinning(mu=15, p=1, cycles=100))
    assert (result.time, result.measures["buds"]) == (6, 15**6)
    assert "limit of 12,000,000 buds" in result.notice


def test_the_last_word_on_new_buds_counts():
    drawn = thinning().with_parameters(driver="rgrowto")
    assert drawn.with_parameters(driver="ngrowto").parameters["offspring"] == [0.2, 0.6, 0.2]
    assert drawn.with_parameters(mu=3).parameters["offspring"] == []
    assert drawn.with_parameters(driver="growto").parameters["offspring"] == []


def test_notices():
    assert "no branches" in simulate(thinning(driver="repeatcycles", alpha=1.5)).notice
    assert "Only rgrowto" in simulate(thinning(offspring=[0.5, 0.5])).notice
    assert simulate(thinning(mu=1)).notice == simulate(thinning()).notice == ""


def test_the_selection_lasts_while_the_branch_does():
    experiment = load("thinning")
    outline = grow(experiment).branch.outline()
    view = experiment.with_view(selected=int(outline.names[outline.depth == 9][-1])).view
    now, earlier = (grow(replace(experiment, step=step)).describe(view) for step in (30, 12))
    assert "depth 9, 21 cycles" in now and "depth 9, 3 cycles" in earlier
    assert now.partition("Identity")[2] == earlier.partition("Identity")[2]


@pytest.mark.parametrize("text", ["[0.2, 0.6, 0.2]", "0.2 0.6 0.2", "{-Inf 0 0.2 0.8}"])
def test_offspring_is_read_in_each_notation(text):
    assert find_parameter(PARAMETERS, "offspring").parse(text) == [0.2, 0.6, 0.2]


@pytest.mark.parametrize(
    "text", ["{-Inf 0.1 0.5}", "{-Inf 0 0.8 0.2}", "[0.5, 0.6]", "[2, -1]", "nan", "two", "0,5 0,5"]
)
def test_bad_offspring_is_refused(text):
    with pytest.raises(InputError, match="offspring must"):
        find_parameter(PARAMETERS, "offspring").parse(text)


def test_the_claims():
    *agreeing, trunk, bound = check("thinning")
    assert {claim["verdict"] for claim in agreeing} == {"agrees"}
    assert trunk["measured"] == pytest.approx(4.4, abs=1)  # four standard errors
    assert trunk["verdict"] == "differs"
    assert (bound["measured"], bound["verdict"]) == (873, "differs")


def test_the_commands_of_sec_8_1_draw_nothing_while_buds_double():
    """The first fork has room, so only the root rule draws; ngrowto also draws for the bud."""
    for driver, draws in (("branchgrowfig", 1), ("ngrowto", 2)):
        plant = grow(thinning(5, driver=driver, alpha=100, cycles=1))
        assert plant.dice[0] == 5 * 16807 ** (1 + draws) % (2**31 - 1)
