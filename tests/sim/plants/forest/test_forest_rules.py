"""Each rule against reference.py, a closed form or the paper."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known_answers.forest import island

from balga.sim import load
from balga.sim.core.plant import seedling
from balga.sim.numerics.regression import reduced_major_axis
from balga.sim.plants.forest import reference, year
from balga.sim.plants.forest.analysis import amt
from balga.sim.plants.forest.analysis.survey import Survey
from balga.sim.plants.forest.evolution import genome
from balga.sim.plants.forest.growth import branching, loads, networks, tending, thickening, wind
from balga.sim.plants.forest.growth.sowing import seedlings
from balga.sim.plants.forest.light import interception as light
from balga.sim.plants.forest.plant import Forest
from balga.sim.plants.forest.stand import AXIS, NORMAL, TIP, Segments, Stand
from balga.sim.running.result import grow
from balga.sim.trees.tree import is_tip

seeds = st.integers(0, 2**32 - 1)


@pytest.fixture(scope="module")
def sapling():
    return grow(load("forest").with_parameters(years=11))


def stress_in(stand, direction, C_Y, **more):
    tree, u = stand.segments.skeleton(), np.array([np.cos(direction), np.sin(direction), 0])
    t, d = stand.segments.frame[:, AXIS].astype(float), tree.diameter.astype(float)
    return reference.stress(tree.parent, t, d, u, C_Y, **more)


def storm_load(stand, p, storm):
    return loads.pass_loads_down(stand.first, stand.segments, wind.storm_loading(p, storm))


def grow_one_year(stand, p, when, speed=0.1):
    """The outcome, with the seeds sown as they fell."""

    def sow(seeds):
        return seedlings(*seeds, sown=1, year=when, d0=p["d0"], rng=np.random.default_rng(0))

    return year.grow_one_year(stand, p, when, wind.Storm(speed, 0), np.array([1]), sow)


def lit(points, transparency=0.5):
    return light.intercept(np.ascontiguousarray(points.T, np.float32), transparency)


@pytest.mark.parametrize(
    ("count", "size", "transparency"),
    [(1, 1, 0.5), (3000, 20, 0.5), (3000, 4, 0.9), (3000, 6, 0.0), (2500, 0.3, 0.999)],
)
def test_light_is_that_of_sorting_every_ray(count, size, transparency):
    points = np.random.default_rng(count).uniform(-size, size, (count, 3)).astype(np.float32)
    gap = np.abs(lit(points, transparency) - reference.light(points.astype(float), transparency))
    # In single precision, a foliage on the very edge of a cell may fall into the next.
    assert np.mean(gap > 1e-5) < 0.003
    assert gap.max() < 2 / 32


@pytest.mark.parametrize("count", [3, 40, 1500])
def test_foliages_on_one_spot_shade_each_other(count):
    shares = lit(np.tile([3.3, -1.2, 1.0], (count, 1)), 0.99)
    assert shares == pytest.approx(0.99 ** np.arange(count), rel=1e-5)
    assert lit(np.zeros((count, 3)), 1.0) == pytest.approx(1)


@given(seeds, st.integers(0, 40), st.booleans())
def test_light_is_exact_however_many_foliages_share_a_cell(seed, crowd, tied):
    """A shelf holds 16, a second can take its spill, and past that the slab goes to the bins."""
    rng = np.random.default_rng(seed)
    points = rng.uniform([-6, -0.4, -6], [6, 0.4, 6], (60, 3))  # one slab, as seen from the east
    points = np.vstack([points, rng.uniform(-0.1, 0.1, (crowd, 3)), points[:tied]])
    x, _, z = points = points.astype(np.float32).T.copy()
    shares, expected = 0.9 ** np.arange(128, dtype=np.float32), 0
    for level, rise in light._RAYS.T.astype(float):
        cells = np.rint((z * level - (x * np.float32(rise))).astype(np.float32))
        depths = (x * level + z * np.float32(rise)).astype(np.float32)
        order = np.argsort(-depths, kind="stable")
        behind = np.tril(cells[order, None] == cells[order], -1).sum(axis=1)
        expected = expected + shares[behind[np.argsort(order)]]
    assert light._light_from(points, light._AZIMUTHS[:1], shares) == pytest.approx(expected)


def test_each_tree_of_a_stand_bears_its_own_loads():
    forest = grow(load("forest", "island").with_parameters(R=10.0, founders=30, years=12))
    stand, p, storm = forest.stand, forest.parameters, wind.Storm(1.2, 2.0)
    trees = [stand.part(k, k + 1) for k in range(len(stand.trees.size))]
    assert len(trees) > 10 and len(stand.segments.back) > 600  # several runs of the kernel
    for loaded in (
        lambda group: storm_load(group, p, storm),
        lambda group: year.sense(group, p)[1],
    ):
        assert np.array_equal(loaded(stand), np.concatenate([loaded(group) for group in trees]))


def test_stress_is_that_of_equation_2(sapling):
    stand, p = sapling.stand, sapling.parameters
    tree = stand.segments.skeleton()
    by_wind = [stress_in(stand, angle, 2e-5) for angle in np.radians(range(0, 360, 45))]
    assert len(tree) > 50
    assert sapling.sensed().stress == pytest.approx(np.max(by_wind, axis=0), rel=1e-4)
    load = storm_load(stand, {**p, "foliage": 2.0}, wind.Storm(1.5, 0.7))
    expected = stress_in(stand, 0.7, 2e-5, U=1.5, S_fol=1)
    assert thickening.stresses(load, tree.diameter) == pytest.approx(expected, rel=1e-4)


def test_a_seedling_is_a_cantilever(sapling):
    young = Forest(sapling.parameters, 1)
    moment = 2e-5 / 2 * (0.25 + 0.1 / 2)
    assert young.sensed().stress == pytest.approx([32 / math.pi * moment / 0.1**3], rel=1e-5)


@given(seeds, st.integers(1, 3000), st.floats(0, 2), st.floats(0, 5))
def test_the_networks_are_those_of_the_paper(seed, foliages, stress, reserve):
    genes = np.random.default_rng(seed).random(genome.GENES)
    weights = genome.weights_of(genes[None])
    inputs = np.array([float(foliages)]), np.array([stress])
    factor = networks.safety_factors(np.array([0, 1]), weights, *inputs)
    assert factor[0] == pytest.approx(reference.safety(genes, foliages, stress), abs=1e-5)
    shares = networks.allocations(weights, np.array([foliages]), np.array([reserve * foliages]))
    assert shares[0] == pytest.approx(
        reference.allocation(genes, foliages, reserve * foliages), abs=1e-5
    )


@pytest.mark.parametrize(("production", "maintenance"), [(5.5, 0.015), (1.2, 0.03), (0.0, 0.02)])
def test_a_year_is_that_of_the_reference_with_every_parameter_moved(
    sapling, production, maintenance
):
    moved = {"cauchy": 3e-5, "transparency": 0.7, "foliage": 1.3, "d0": 0.12, "life_cycle": True}
    p = {**sapling.parameters, **moved, "production": production, "maintenance": maintenance}
    (trees, segments), v0 = sapling.stand, math.pi / 4 * 0.12**2
    raised = segments.frame.copy()
    raised[:, TIP, 2] += 20  # so that no twig is too low to fork
    stand = Stand(trees._replace(reserve=np.array([33.3])), segments._replace(frame=raised))
    tree, twig, genes = stand.segments.skeleton(), stand.segments.twig, stand.trees.genes[0]

    sunlight = np.zeros(len(tree))
    sunlight[twig] = reference.light(tree.end[twig].astype(float) / 1.3, 0.7)
    winds = np.radians(range(0, 360, 45))
    stress = np.max([stress_in(stand, angle, 3e-5, S_fol=1.3**2 / 4) for angle in winds], axis=0)
    d, gain = reference.secondary_growth(
        tree.parent,
        tree.diameter.astype(float),
        genes,
        sunlight,
        stress,
        production,
        maintenance,
        v0,
    )
    metabolism = thickening.Metabolism(production, maintenance, 0.12)
    ours = thickening.thicken(
        stand.segments, year.sense(stand, p), year.sunlight(stand.segments, p), metabolism
    )
    assert ours[0] == pytest.approx(d, abs=1e-4) and ours[1].sum() == pytest.approx(gain, abs=1e-3)

    outcome = grow_one_year(stand, p, 12, 1e-3)
    after = outcome.stand.part(0, 1)
    fresh = after.segments.fresh
    assert after.segments.diameter[~fresh] == pytest.approx(d[d > 0], abs=1e-4)
    assert outcome.snapped == np.sum(d == 0)
    n = after.segments.twig.sum() - fresh.sum() // 2
    forks, _, sown = reference.primary_growth(genes, n, 33.3 + gain)
    assert (fresh.sum(), len(outcome.stand.trees.size) - 1) == (2 * forks, sown)
    assert after.trees.reserve[0] == pytest.approx(33.3 + gain - 2 * forks - 5 * sown, abs=1e-3)
    assert after.segments.diameter[fresh] == pytest.approx(0.12)


@pytest.mark.parametrize("seeking", [0.0, -1.0, -0.37, 0.61, 1.0])
def test_reserves_are_spent_as_in_the_reference(seeking):
    rng = np.random.default_rng(5)
    genes, twigs = rng.random((200, genome.GENES)), rng.integers(1, 90, 200)
    reserve = rng.uniform(0, 200, 200)
    spending, left = tending.spend_reserves(genome.weights_of(genes), twigs, reserve, seeking)
    expected = np.array(list(map(reference.primary_growth, genes, twigs, reserve, 200 * [seeking])))
    assert np.array_equal(np.column_stack(spending), expected)
    assert left == pytest.approx(reserve - expected @ [2, 0, 5])


@pytest.mark.parametrize(
    ("radius", "life_cycle", "sown"), [(8.1, True, 10), (7.9, True, 0), (8.1, False, 0)]
)
def test_seeds_cost_five_twigs_and_sprout_only_ashore(sapling, radius, life_cycle, sown):
    p = {**sapling.parameters, "production": 0.0, "R": radius, "life_cycle": life_cycle}
    trees, segments = Forest(p, 1).stand
    segments.frame[0, TIP, 2] = 9  # its base is 8 high
    trees = trees._replace(reserve=np.array([103.0]), weights=np.zeros((1, 31)))  # P_seed = ½
    after = grow_one_year(Stand(trees, segments), p, 1).stand.trees
    assert np.hypot(*after.place[1:].T) == pytest.approx([8] * sown)
    assert after.reserve.tolist() == [103 - 2 - 10 * 5] + [2] * sown


def test_a_child_turns_as_in_the_reference():
    frame = np.zeros((2, 3, 3), np.float32)
    frame[0] = [[5, 6, 7], np.array([1, 2, 2]) / 3, np.array([2, 1, -2]) / 3]
    branching._sprout(
        frame, np.uint32(0), np.uint64(1), *((math.cos(a), math.sin(a)) for a in (0.6, 2.2))
    )
    t, b = reference.child(frame[0, AXIS], frame[0, NORMAL], 0.6, 2.2)
    assert frame[1] == pytest.approx(np.array([frame[0, TIP] + t, t, b]), abs=1e-6)


def test_genes_set_the_angles():
    assert genome.angles_of(np.array([0.5, 0.2, 0.75])) == pytest.approx([45, -18, 270])


@pytest.mark.parametrize(("height", "forks"), [(0.98, 0), (1.0, 1)])
def test_a_twig_near_the_ground_does_not_fork(sapling, height, forks):
    stand = Forest(sapling.parameters, 1).stand
    stand.segments.frame[0, TIP, 2] = height
    spending, sunlight = branching.Spending(*np.array([[1], [1], [0]])), np.ones(1, np.float32)
    forking, added, _ = branching.choose_twigs(
        stand.first, np.array([1]), stand.segments, sunlight, spending
    )
    assert (forking.sum(), added[0]) == (forks, 2 * forks)


def test_founders_are_twigs_spread_evenly_over_the_island():
    experiment = load("forest", "island").with_parameters(R=30.0, founders=4000, d0=0.07)
    trees, segments = seedling(experiment).stand
    distances = np.hypot(*trees.place.T)
    assert len(distances) == 4000 and 29.9 < distances.max() <= 30
    assert np.mean(distances < 15) == pytest.approx(1 / 4, abs=0.021)  # three standard errors
    assert set(trees.reserve) == {2} and segments.diameter == pytest.approx(0.07)


def test_steady_storms_and_those_of_the_authors_program(sapling):
    rng = np.random.default_rng(6)
    assert wind.yearly_storm("steady", 7, rng).speed == 1
    assert wind.yearly_storm("reference", 7, rng).direction == pytest.approx(7 - 2 * math.pi)
    p = {**sapling.parameters, "storms": "reference"}
    squared = storm_load(Forest(p, 1).stand, p, wind.Storm(3.0, 0.4))
    moment = 2e-5 / 2 * (0.25 * 3 + 0.1 / 2 * 3**2)  # the foliage's part goes with U alone
    assert math.sqrt(squared[0]) == pytest.approx(32 / math.pi * moment, rel=1e-5)


@pytest.mark.parametrize(("size", "large_enough"), [(10, False), (11, True)])
def test_a_tree_needs_over_ten_segments_to_live_on_and_to_be_fitted(sapling, size, large_enough):
    trees, segments = sapling.stand
    part = Segments(*(column[:size] for column in segments))
    part = part._replace(twig=is_tip(part.skeleton().parent))
    stand = Stand(trees._replace(size=np.array([size])), part)
    p = {**sapling.parameters, "life_cycle": True, "maintenance": 0.0}
    assert (
        (0 in grow_one_year(stand, p, 6).stand.trees.number)
        == large_enough
        == (not reference.dies(6, size))
    )
    assert Survey(stand, 40).counted[0] == large_enough


def test_breakage_follows_weibull_and_takes_what_a_segment_carries():
    count = 20_000  # chains of three, whose middle segment alone is at risk
    back, first = np.tile(np.array([0, 1, 1], np.uint32), count), 3 * np.arange(count + 1)
    diameter = np.full(3 * count, 0.2, np.float32)
    stress = np.tile([9.0, 0.85, 0.0], count)
    keys = np.random.default_rng(1).integers(2**63, size=count)
    segments = Segments(back, np.zeros((3 * count, 3, 3), np.float32), diameter, back < 0, back < 0)
    limb, twig, standing, twigs = branching.break_segments(first, keys, segments, stress, 0.1)
    assert reference.fracture_probability(0.85, 4.0, 1.0) == pytest.approx(0.5450, abs=1e-4)
    assert np.mean(standing == 1) == pytest.approx(0.5450, abs=0.012)
    assert set(standing) == {1, 3} and set(twigs) == {1}
    assert (limb[2::3] == limb[1::3]).all() and (twig[::3] == (standing == 1)).all()


@pytest.mark.parametrize(("law", "period"), [("paper", 100), ("reference", 54)])
def test_the_return_period_of_a_great_storm(law, period):
    rng = np.random.default_rng(2)
    speeds = np.array([wind.yearly_storm(law, 1, rng).speed for _ in range(50_000)])
    assert speeds.mean() == pytest.approx(1, abs=0.005)
    assert 1 / np.mean(speeds > 1.5) == pytest.approx(period, rel=0.14)  # three standard errors


def test_children_leave_at_their_angles_and_frames_stay_square():
    angles = {"theta1": 35.0, "theta2": -55.0, "gamma": 70.0}
    tree = grow(
        load("forest", "champions").with_parameters(**angles, R=20.0, founders=20, years=25)
    )
    segments = tree.stand.segments
    t, b = segments.frame[:, AXIS].astype(float), segments.frame[:, NORMAL].astype(float)
    assert np.abs([(t * t).sum(1) - 1, (b * b).sum(1) - 1, (t * b).sum(1)]).max() < 1e-6
    young = np.flatnonzero(segments.fresh & (segments.back > 0))
    parent = young - segments.back[young]
    assert segments.bases[young] == pytest.approx(segments.frame[parent, TIP], abs=1e-5)

    def turn(new, start, quarter):
        return np.degrees(np.arctan2((new * quarter).sum(1), (new * start).sum(1)))

    theta = turn(t[young], t[parent], np.cross(t[parent], b[parent]))
    gamma = turn(b[young], b[parent], np.cross(t[young], b[parent]))
    assert len(young) > 100
    for angles, mean in ((theta[::2], 35), (theta[1::2], -55), (gamma, 70)):
        assert angles.mean() == pytest.approx(mean, abs=40 / math.sqrt(len(angles)))
        assert angles.std() == pytest.approx(10, rel=0.3)


@given(seeds, st.integers(1, 25), st.integers(0, 10))
def test_forks_are_drawn_from_the_best_lit_and_seeds_fall_at_45_degrees(sapling, seed, forks, more):
    segments, rng = sapling.stand.segments, np.random.default_rng(seed)
    sunlight = (rng.integers(1, 30, len(segments.twig)) * segments.twig).astype(np.float32)
    raised = segments.frame + np.array([[0, 0, 50], [0, 0, 0], [0, 0, 0]], np.float32)
    counts = [np.array([n]) for n in (forks, min(forks + more, segments.twig.sum()), 5)]
    spending = branching.Spending(*counts)
    forking, _, landings = branching.choose_twigs(
        sapling.stand.first, np.array([seed]), segments._replace(frame=raised), sunlight, spending
    )
    assert forking.sum() == forks and not (forking & ~segments.twig).any()
    assert sunlight[forking].min() >= np.sort(sunlight)[-spending.candidates[0]]
    bases = (raised[:, TIP] - raised[:, AXIS])[segments.twig]
    flights = np.linalg.norm(landings[:, None] - bases[:, :2], axis=2)
    assert math.dist(reference.landing(bases[0], rng), bases[0, :2]) == pytest.approx(bases[0, 2])
    assert np.abs(flights - bases[:, 2]).min(axis=1).max() < 1e-4


def test_mutation_has_its_rate_and_size_and_stays_in_bounds():
    p, rng = load("forest").parameters, np.random.default_rng(3)
    change = genome.mutate(np.full((5000, 34), 0.5), p, rng) - 0.5
    assert np.mean(change != 0) == pytest.approx(0.05, rel=0.04)
    assert change[change != 0].std() == pytest.approx(0.005, rel=0.04)
    plain = reference.mutate(np.full((5000, 34), 0.5), rng) - 0.5
    assert change.std() == pytest.approx(plain.std(), rel=0.06)
    wild = genome.mutate(np.full((50, 34), 0.5), {"p_mut": 1, "delta_g": 1}, rng)
    assert (wild.min(), wild.max()) == (0, 1)


def test_trees_die_stunted_at_six_and_ancient_after_a_thousand(sapling):
    def survivors(stand, when):
        p = {**sapling.parameters, "life_cycle": True}
        return np.count_nonzero(grow_one_year(stand, p, when).stand.trees.number == 0)

    young = Forest(sapling.parameters, 1).stand
    assert [survivors(young, when) for when in (5, 6)] == [1, 0]
    assert [survivors(sapling.stand, when) for when in (1000, 1001)] == [1, 0]


def test_amt_gives_what_its_formulas_give():
    model = amt.predict(2.5)
    assert model[:3] == pytest.approx((1.65, 1.79, 0.0552), rel=0.003)
    laws = (model.H, model.N, model.B, *model.in_si())
    factors = [30.4, 497.1, 17.37, 21.88, 124.3, 0.1518]
    assert [law.factor for law in laws] == pytest.approx(factors, rel=0.002)
    filling = amt.predict(3)
    assert [law.exponent for law in filling[3:]] == pytest.approx([3 / 4, 9 / 4, 11 / 4, 9 / 11])


def test_the_reduced_major_axis_is_symmetric_and_its_interval_holds():
    rng = np.random.default_rng(4)
    covariance, inside = [[1, 1.8], [1.8, 4]], 0
    for _ in range(300):
        x, y = rng.multivariate_normal([0, 0], covariance, 60).T
        low, high = reduced_major_axis(x, y).interval()
        inside += low < 2 < high
    assert inside / 300 == pytest.approx(0.95, abs=0.04)
    assert reduced_major_axis(x, -y).slope * reduced_major_axis(-y, x).slope == pytest.approx(1)


def test_the_table_of_trees_has_their_true_sizes():
    """A wrong factor would not show in the exponents. The trees are those of the known answers."""
    table = island().tables({**load("forest").view, "selected": -1})["trees"]
    assert table["height"].tolist() == [15, 31, 7, 7, 3, 1]
    assert table["diameter"].tolist() == [3 / 4, 2, 1 / 2, 1, 1 / 4, 1 / 8]
    assert table["crown_radius"] == pytest.approx([14 / 3, 10, 2, 2, 2 / 3, 0])
