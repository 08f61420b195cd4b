"""Grammars whose words can be counted by hand."""

from math import sqrt

from balga.sim import Experiment
from balga.sim.running.result import grow


def measure(grammar, **values):
    experiment = Experiment("lsystem", {"grammar": grammar, **values})
    return grow(experiment).measures(experiment.view)


def case_algae():
    # Lindenmayer's fifth word is ABAABABAABAAB.
    known = {"counts": {"A": 8, "B": 5}, "count": 5, "count_mean": 5, "length": 13}
    return measure("axiom: A\nA -> AB\nB -> A", steps=5, counted="B"), known


def case_f_is_counted_unless_another_is_named():
    # The words are AF, AFFF and AFFFFF.
    return measure("axiom: AF\nA -> AFF", steps=2), {"count": 5, "exact_length": 6}


def case_two_steps_of_forking():
    # A bias of 3 turns even odds into p = 3/4. Each of the two letters of the axiom then starts a
    # Galton-Watson process of mean 1.5 and variance 0.75. Its Bs number 0, or 1 + Binomial(2, p).
    a_mean, a_variance = 1.5**2, 0.75 * 1.5 * (1 + 1.5)
    b_mean = 0.75 * 2.5
    b_variance = 0.75 * (2 * 0.75 * 0.25 + 2.5**2) - b_mean**2
    known = {
        "exact_mean": {"A": 2 * a_mean, "B": 2 * b_mean},
        "exact_variance": {"A": 2 * a_variance, "B": 2 * b_variance},
        "exact_length": 2 * (a_mean + b_mean),
        "count_mean": 2 * b_mean,
        "count_sd": sqrt(2 * b_variance),
        "extinction": (0.25 + 0.75 * 0.25**2) ** 2,  # a B has no rule, so it is not alive
        "ultimate_extinction": (1 / 3) ** 2,  # q = 1/4 + 3/4 q²
    }
    grammar = "axiom: AA\nA -> AAB : 0.5\nA -> : 0.5"
    return measure(grammar, steps=2, bias=3, counted="B"), known


def case_a_signal_climbs():
    # The signal b passes one a in a step, and the words are baaa, abaa and aaba.
    known = {"counts": {"b": 1, "a": 3}, "count_mean": 3, "count_sd": 0, "extinction": 0}
    return measure("axiom: baaa\nb < a -> b\nb -> a", steps=2, counted="a"), known
