"""The charts of grammars whose words can be counted, or grown again seed by seed."""

from statistics import NormalDist

import numpy as np

from balga.sim import Experiment
from balga.sim.core.run import Run
from balga.sim.running.result import grow

from .series import (
    Known,
    doubling_charts,
    doubling_fates,
    finished_charts,
    growth_band,
    moments,
    tally,
)


def words(experiment):
    run = Run(experiment)
    plants = (run.seek(step) for step in range(experiment.parameters["steps"] + 1))
    return ["".join(plant.alphabet[letter] for letter in plant.body.letters) for plant in plants]


def charts_of(experiment):
    return finished_charts(grow(experiment), experiment.view)


def case_double_or_nothing():
    grammar = "axiom: A\nA -> AAB : 0.75\nA -> : 0.25"
    experiment = Experiment("lsystem", {"grammar": grammar, "steps": 3, "counted": "B"})
    own, fate = words(experiment), doubling_fates(0.75, 3)[-1]
    means, spreads = zip(moments(fate, 0), moments(fate, 1), strict=True)
    return charts_of(experiment), {
        **doubling_charts(0.75, [word.count("B") for word in own]),
        "letters": [
            Known("exact mean ± s.d.", [0, 1], means, error=spreads),
            Known("this plant", [0, 1], [own[-1].count(letter) for letter in "AB"]),
        ],
    }


def case_a_binomial_too_wide_to_work_out_count_by_count():
    """Each of 2^32 - 1 doublings tosses a coin for a B. The smoothing is a twelfth of a bar."""
    grammar = "axiom: A\nA -> AAB : 0.5\nA -> AA : 0.5"
    experiment = Experiment("lsystem", {"grammar": grammar, "steps": 32, "counted": "B"})
    charts = grow(experiment).charts(experiment.view)
    edges, normal = np.asarray(charts[0].series[0].x), NormalDist((2**32 - 1) / 2, 2**15)
    outline = [0, *100 * np.diff([normal.cdf(edge) for edge in edges]).repeat(2), 0]
    return charts, {
        "distribution": [
            Known("0 simulated", edges, np.zeros(len(edges) - 1)),
            Known("exact, smoothed", edges.repeat(2), outline, within=0.01),
        ]
    }


def case_a_signal_spreads():
    """The words are baaaa, bbaaa and bbbaa."""
    values = {"grammar": "axiom: baaaa\nb < a -> b", "steps": 2, "counted": "a"}
    return charts_of(Experiment("lsystem", values)), {
        "growth": [Known("this plant", range(3), [4, 3, 2])],
        "letters": [Known("this plant", [0, 1], [3, 2])],
    }


def case_a_signal_spreads_by_chance():
    """The sample is the plants of the next seeds."""
    grammar = "axiom: baaaaa\nb < a -> b : 0.7\nb < a -> a : 0.3"
    values = {"grammar": grammar, "steps": 3, "counted": "b"}
    experiment = Experiment("lsystem", values, view={"sample": 100})
    seeds = (words(experiment.with_seed(seed)) for seed in range(1, 102))
    own, *others = np.array([[word.count("b") for word in history] for history in seeds])
    mean, spread, last = np.mean(others, 0), np.std(others, 0, ddof=1), np.array(others)[:, -1]
    edges = np.arange(last.min(), last.max() + 2) - 0.5
    shares, name = tally("", edges, last, last).y, "simulated mean ± s.d."
    return charts_of(experiment), {
        "distribution": [
            Known("100 simulated", edges, shares),
            Known("this plant", [own[-1]] * 2, [0, 1.25 * max(shares)]),
        ],
        "growth": growth_band(name, mean, spread, own),
        "letters": [
            Known(name, [0, 1], [mean[-1], 6 - mean[-1]], error=[spread[-1]] * 2),
            Known("this plant", [0, 1], [own[-1], 6 - own[-1]]),
        ],
    }
