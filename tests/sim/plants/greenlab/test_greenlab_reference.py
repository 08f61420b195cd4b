"""The engine and the kernel against the rules as the paper writes them."""

from random import Random

import numpy as np
import pytest

from balga.render.core.compose import compose
from balga.sim import InputError, load
from balga.sim.branching.agreement import chi_squared_p, worst_covariance, worst_mean
from balga.sim.plants.greenlab import reference
from balga.sim.plants.greenlab.cohort import Cohort
from balga.sim.running.result import grow

CYCLES = 5
# The four-age tree, with a stress of 0.1 and a haste of 3 worked in by hand.
SPECIES = reference.Species(
    P_l=[0.9, 0.882, 0.828, 0.72],
    P_a=[0.95, 0.9, 0.8, 0.7],
    P_b={
        (0, 1): [0.2, 0.5, 0.3],
        (0, 2): [0.5, 0.5],
        (1, 2): [0.3, 0.5, 0.2],
        (1, 3): [0.6, 0.4],
        (2, 3): [0.4, 0.6],
    },
    lam=[0.06, 0.3, 0.3, 0.75],
    q=np.array([[0, 1, 0, 0], [0, 0, 0.8, 0.2], [0, 0, 0, 0.7], [0, 0, 0, 0]]),
)


@pytest.fixture(scope="module", params=[1, 3], ids="from age {}".format)
def plant(request):
    values = {"cycles": CYCLES, "stress": 0.1, "haste": 3, "first_age": request.param}
    return grow(load("greenlab", "tree4").with_parameters(**values))


def test_the_engine_gives_the_reference_theory(plant):
    process, z, first = plant.process, 0.9 + 0.3j, plant.laws.first_age
    assert process.means[-1, :-1] == pytest.approx(reference.means(CYCLES, SPECIES, first))
    assert process.extinction()[-1] == pytest.approx(
        reference.psi(CYCLES, SPECIES, 0, 4 * [1], first)
    )
    for tally, marks in enumerate([*np.where(np.eye(4), z, 1), 4 * [z]]):
        expected = reference.psi(CYCLES, SPECIES, 1, marks, first)
        assert process.generating(tally, np.array([z]))[0] == pytest.approx(expected)


def by_kernel(plant):
    cohort = Cohort.sow(20_000, np.random.default_rng(1), plant.laws.first_age)
    for _ in range(CYCLES):
        cohort = cohort.grow(plant.laws)
    return cohort.counts(4)


def by_reference(plant):
    dice = Random(1)
    plants = (
        reference.grow_plant(CYCLES, SPECIES, dice, plant.laws.first_age) for _ in range(2000)
    )
    return np.array([[ages.count(age) for age in range(4)] for ages in plants])


@pytest.mark.parametrize("grow_many", [by_kernel, by_reference])
def test_the_kernel_and_the_reference_grow_plants_of_that_theory(plant, grow_many):
    counts = grow_many(plant)
    tallies = np.column_stack([counts, counts.sum(axis=1)])
    assert worst_mean(plant.process, tallies) < 4
    assert worst_covariance(plant.process, tallies) < 4
    assert chi_squared_p(plant.process, tallies) > 0.001


def test_the_charts_show_the_moments_and_extinction_of_forking():
    experiment = load("greenlab", "gamble").with_parameters(cycles=2)
    charts = {chart.key: chart.series for chart in grow(experiment).charts(experiment.view)}
    # The plant has no metamer with the chance 0.2, and otherwise 1 + Binomial(2, 0.8).
    mean, variance = 0.8 * 2.6, 0.8 * (0.32 + 2.6**2) - (0.8 * 2.6) ** 2
    assert charts["distribution"][1].y[1:-1:2] == pytest.approx([20, 3.2, 25.6, 51.2])
    assert charts["growth"][0].y == pytest.approx([0, 0.8, mean])
    assert charts["growth"][1].y[[2, -1]] == pytest.approx(mean + np.array([1, -1]) * variance**0.5)
    assert charts["extinction"][0].y == pytest.approx([0, 20, 23.2])
    assert charts["extinction"][1].y == pytest.approx([25, 25])
    assert charts["occupancy"][0].y == pytest.approx([100, 80, 64])
    assert charts["covariance"][0].values.item() == pytest.approx(variance)


def test_a_branch_of_coffee_grown_on_its_own():
    """Its bud lives k cycles with the chance 0.95^k, and makes a metamer in 8 of 10."""
    branch = load("greenlab").with_parameters(first_age=2, cycles=10).with_view(field=True)
    frame = compose(branch, grow(branch))
    mean = 0.8 * sum(0.95**k for k in range(1, 11))
    assert frame.measures["exact_mean"] == pytest.approx([0, mean])
    assert frame.measures["extinction"] == pytest.approx(1 - 0.95**10)
    assert frame.measures["metamers"][0] == 0 and "reaches" not in frame.notice
    assert [name for _, name in frame.picture.legend.swatches] == ["age 2"]
    assert branch.with_parameters(ages=1).parameters["first_age"] == "1"
    with pytest.raises(InputError, match="age to start from"):
        branch.with_parameters(first_age=3)


def test_an_older_first_bud_begins_its_fixed_duration_afresh():
    """In Fig. 1 a bud of age 2 makes one metamer, then it and its lateral make one each a cycle."""
    experiment = load("greenlab", "fig1").with_parameters(first_age=2)
    measures = grow(experiment).measures(experiment.view)
    assert measures["metamers"] == measures["exact_mean"] == [0, 1, 4]


def test_the_ring_stands_at_the_mean_height_of_the_trunk():
    """In cycle k the trunk's bud adds a metamer of length 0.8 with the chance 0.9 × survival^k."""
    coffee = load("greenlab").with_parameters(survival=[0.97, 0.95])
    ring = compose(coffee, grow(coffee)).picture.shapes[-1]
    assert ring.ends[:, 2] == pytest.approx(0.8 * 0.9 * sum(0.97**k for k in range(1, 21)))
    assert ring.mesh() is None
