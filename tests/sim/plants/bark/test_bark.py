from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.sim import check, load, simulate
from balga.sim.core.declarations.parameters import Number
from balga.sim.core.experiment import Event
from balga.sim.plants.bark import reference
from balga.sim.running.result import grow

SMALL = load("bark", "vertical").with_parameters(bases=600)


@pytest.mark.parametrize("values", [{}, {"m": 0.0}, {"growth": "linear"}])
def test_the_unrolled_kernel_moves_bases_as_the_3d_equations_do(values):
    experiment = SMALL.with_parameters(f_max=1.0, r_end=0.3, dt=0.04, bases=1100, **values)
    x, _, _ = reference.grow(experiment.parameters, seed=1, dt=0.04)
    angle, height = grow(experiment).places()
    ours = np.column_stack([0.3 * np.cos(angle), 0.3 * np.sin(angle), height])
    moved = np.abs(height - 0.0005 * np.arange(1100)).max()
    assert moved > 0.005
    assert np.abs(ours - x).max() < 0.01 * moved


def test_cracking_has_the_statistics_of_the_3d_equations():
    experiment = SMALL.with_parameters(bases=900, r_end=0.35)
    seeds = range(16)  # so that one s.d. between seeds is nearly three standard errors
    plain = [reference.statistics(*reference.grow(experiment.parameters, s, 0.1)) for s in seeds]
    ours = [simulate(experiment.with_seed(seed)).measures for seed in seeds]
    for key in plain[0]:
        theirs = [run[key] for run in plain]
        assert abs(np.mean([run[key] for run in ours]) - np.mean(theirs)) < np.std(theirs, ddof=1)


def test_the_first_springs_to_break_are_those_of_the_3d_equations():
    experiment = SMALL.with_parameters(
        disorder=0.2,
        r_i=0.21,
        r_end=0.26,
        h=0.00055,
        divergence=137.52,
        k=0.6,
        c=0.2,
        b=3.0,
        dt=0.01,
    )
    _, springs, holds = reference.grow(experiment.parameters, experiment.seed)
    ours = grow(experiment).holds[springs[:, 2], springs[:, 0]]
    assert (~holds).sum() > 50
    assert (ours != holds).sum() < 0.05 * (~holds).sum()


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ({"dt": 0.03}, 0.03),
        ({"m": 0.1}, 0.1 / 5),  # m / b
        ({"m": 0.0, "b": 1.0}, 0.04 * 1 / 1.7),  # 4 % of b / (4 k + c)
        ({"m": 4.0, "b": 1.0}, 0.04 * (4 / 1.7) ** 0.5),  # 4 % of √(m / (4 k + c))
    ],
)
def test_the_time_step_keeps_to_the_tightest_bound(values, step):
    result = simulate(replace(SMALL.with_parameters(**values), step=0))
    assert result.measures["dt_used"] == pytest.approx(step)


def test_patch_measures_match_the_reference():
    bark = grow(load("bark"))
    angle, height = bark.places()
    x = np.column_stack([bark.radius * np.cos(angle), bark.radius * np.sin(angle), height])
    _, springs = reference.trunk(bark.parameters)
    expected = reference.statistics(x, springs, bark.holds[springs[:, 2], springs[:, 0]])
    measures = bark.measures(load("bark").view)
    assert {key: measures[key] for key in expected} == pytest.approx(expected)


def test_a_perfect_lattice_first_breaks_at_the_radius_that_geometry_gives():
    turn, rise = np.radians(21 * 137.508 % 360), 21 * 0.0005
    breaking = np.hypot(0.2 * turn, rise) + 0.0028 / 0.4
    step = 1000 * (np.sqrt(breaking**2 - rise**2) / turn - 0.2)
    perfect = load("bark", "vertical").with_parameters(disorder=0.0)
    before, after = (grow(replace(perfect, step=step + d)).holds[0, 1000:2000] for d in (-0.5, 0.5))
    assert before.all() and not after.any()


@pytest.mark.parametrize(
    ("growth", "radius"), [("sqrt", 0.34), ("linear", 0.2 + 100 * 0.014**2 / 0.25)]
)
def test_the_radius_follows_the_growth_law(growth, radius):
    result = simulate(SMALL.with_parameters(growth=growth), until=100)
    assert (result.time, result.measures["radius"]) == pytest.approx((100, radius))


def test_matched_growth_has_the_square_roots_rate_at_the_first_break():
    experiment = SMALL.with_parameters(growth="matched")
    turn, rise = np.radians(21 * 137.508 % 360), 21 * 0.0005
    widening = np.sqrt((np.hypot(0.2 * turn, rise) + 0.0028 / 0.4) ** 2 - rise**2) / turn - 0.2
    slope = 0.014 / (2 * np.sqrt((widening / 0.014) ** 2))  # of G √t
    assert simulate(experiment, until=100).measures["radius"] == pytest.approx(0.2 + 100 * slope)
    p = experiment.parameters
    assert reference.steady_rate(p, *reference.trunk(p)) == pytest.approx(slope, rel=0.003)


def test_a_new_growth_rate_changes_the_pace_and_not_the_radius():
    slowed = SMALL.with_event(Event(100, "set", {"G": 0.007}))
    expected = (0.1 / 0.014) ** 2 + (0.25**2 - 0.1**2) / 0.007**2
    assert simulate(slowed).time == pytest.approx(expected)
    assert simulate(slowed, until=expected).measures["radius"] == pytest.approx(0.45)


def test_stronger_resin_from_now_on_mends_nothing_and_breaks_no_more():
    cracked = simulate(replace(SMALL, step=100)).measures["broken_fraction"]
    hardened = SMALL.with_event(Event(100, "set", {"f_max": 5.0}))
    assert simulate(hardened).measures["broken_fraction"] == cracked > 0.1


def test_springs_broken_beforehand():
    for preset, broken in (("five-cracks", 5), ("precracked", 1189)):
        bark = grow(replace(load("bark", preset), step=0))
        assert (bark.exists & ~bark.holds).sum() == broken


def test_fractures_count_four_springs_for_each_of_55_bases():
    all_broken = simulate(SMALL.with_parameters(prebroken=1.0)).measures
    assert (all_broken["fractures"], all_broken["patches"]) == (220, 0)
    assert all_broken["orientation"] is None


def test_the_knife_cuts_only_near_its_aim():
    cut = Event(10, "knife", {"angle": 1.0, "height": 0.15, "size": 2.0})
    bark = grow(replace(SMALL, step=10).with_event(cut))
    angle, height = bark.places()
    base = np.nonzero(bark.exists & ~bark.holds)[1]
    assert len(base) > 10
    assert np.hypot(bark.radius * (angle[base] - 1), height[base] - 0.15).max() < 0.07


SLIDERS = {
    p.key: st.sampled_from(p.span) | st.sampled_from(np.linspace(*p.span, 201).tolist())
    for p in SMALL.declaration.parameters
    if isinstance(p, Number) and p.key != "bases"
}


@given(st.fixed_dictionaries(SLIDERS), st.sampled_from(["sqrt", "linear"]))
def test_no_slider_position_blows_up(values, growth):
    SMALL.with_parameters(**{**values, "bases": 12_000})  # nor is it refused
    # Springs that never break load the integrator hardest.
    hardest = {**values, "bases": 200, "growth": growth, "f_max": 10.0}
    for changes in (hardest, {**hardest, "f_max": values["f_max"]}):
        bark = grow(replace(SMALL.with_parameters(**changes), step=120))
        assert np.abs(bark.spring_vectors()[:, bark.exists]).max() < 2 * np.pi * bark.radius


def test_the_claims_that_reproduce_and_those_that_do_not():
    verdicts = {row["claim"]: row["verdict"] for row in check("bark")}
    agreeing = (
        "Vertical pattern: mean orientation (degrees)",
        "Vertical pattern: mean anisotropy",
        "Reticulate pattern: mean orientation (degrees)",
        "The time step does not matter: change in mean orientation",
        "Mass does not matter: change in mean orientation",
        "The growth law does not matter: change in mean orientation",
    )
    assert {verdicts[claim] for claim in agreeing} == {"agrees"}
    assert verdicts["Diamond pattern: mean orientation (degrees)"] == "differs"
    assert verdicts["Exponent of G²b at f_max = 0.005"] == "differs"
