"""GreenLab plants of a few cycles, whose every fate can be listed by hand."""

from math import exp, sqrt

from balga.sim import load
from balga.sim.running.result import grow


def measure(preset, **values):
    experiment = load("greenlab", preset).with_parameters(**values)
    return grow(experiment).measures(experiment.view)


def case_figure_1():
    # The buds' ages after each cycle are 12, 2233, 333333 and 333333, and each makes one metamer.
    known = {"metamers": [2, 3, 8], "buds": 6, "count": 3, "count_mean": 3}
    return measure("fig1", cycles=4, counted="2"), known


def two_cycles(counted):
    # The seed makes a metamer in cycle 1 with the chance 0.9 * 0.5, in cycle 2 with 0.9² * 0.5,
    # and in both with 0.45². The first metamer bears two buds, which each make one with 0.6 * 0.25.
    trunk, branches = 0.45 + 0.405, 0.45 * 2 * 0.15
    trunk_variance = trunk + 2 * 0.45**2 - trunk**2
    branch_variance = 0.45 * (2 * 0.15 * 0.85 + 0.3**2) - branches**2
    both = 0.45 * (1 + 0.45) * 0.3 - trunk * branches
    mean, variance = {
        "all": (trunk + branches, trunk_variance + branch_variance + 2 * both),
        "1": (trunk, trunk_variance),
    }[counted]
    known = {
        "exact_mean": [trunk, branches],
        "exact_variance": [trunk_variance, branch_variance],
        "exact_covariance": [[trunk_variance, both], [both, branch_variance]],
        "count_mean": mean,
        "count_sd": sqrt(variance),
        # It dies at once; or rests and dies; or grows, and all three buds die.
        "extinction": 0.1 + 0.45 * 0.1 + 0.45 * 0.1 * 0.4**2,
    }
    values = {"survival": [0.9, 0.6], "activity": [0.5, 0.25], "laterals": {"1-2": [0, 0, 1]}}
    return measure("coffee", cycles=2, counted=counted, **values), known


def case_two_cycles_of_chance():
    return two_cycles("all")


def case_one_age_counted():
    return two_cycles("1")


def case_stress_and_dying_out():
    # A bud lives with 0.9375 * (1 - 0.2) = 0.75, so q = 0.25 + 0.15 q + 0.6 q², with roots 5/12, 1.
    measures = measure("gamble", cycles=1, survival=[0.9375], activity=[0.8], stress=0.2)
    return measures, {"extinction": 0.25, "ultimate_extinction": 5 / 12, "count_mean": 0.6}


def case_haste():
    # The rates become 0.6 and 0.2. After t cycles the tip has age 1 with exp(-0.6 t), and has
    # age 2, which 70 % enter, with 0.7 * 0.6 / (0.6 - 0.2) * (exp(-0.2 t) - exp(-0.6 t)).
    first = [exp(-0.6 * t) for t in range(4)]
    second = [1.05 * (exp(-0.2 * t) - exp(-0.6 * t)) for t in range(4)]
    known = {
        "exact_mean": [sum(first[:3]), sum(second[:3])],
        "extinction": 1 - first[3] - second[3],
    }
    return measure("maize", cycles=3, rates=[0.3, 0.1], haste=2, transitions={"1-2": 0.7}), known


def case_a_rate_overrules_a_duration():
    # Age 1 would last one cycle, but has a rate, so the tip is still in it with exp(-0.5 t).
    values = {"rates": [0.5], "durations": [1], "survival": [1], "laterals": {}}
    return measure("gamble", cycles=3, **values), {"count_mean": 1 + exp(-0.5) + exp(-1)}


def case_a_resting_bud_ages():
    # The seed rests through its two cycles in age 1, and grows in the three that are left.
    values = {"activity": [0, 1], "rates": [0, 0], "durations": [2, 0]}
    known = {"metamers": [0, 3], "exact_mean": [0, 3], "count": 3, "buds": 1}
    return measure("maize", cycles=5, **values), known
