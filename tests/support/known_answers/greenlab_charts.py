"""The charts of GreenLab plants whose every fate can be listed."""

import numpy as np

from balga.sim import load
from balga.sim.running.result import grow

from .greenlab import two_cycles
from .series import Known, doubling_charts, finished_charts


def charts_of(preset, **values):
    experiment = load("greenlab", preset).with_parameters(**values)
    return grow(experiment).charts(experiment.view)


def case_double_or_nothing():
    experiment = load("greenlab", "gamble").with_parameters(cycles=3)
    plant = grow(experiment)
    own = [(plant.body.metamers["born"] <= cycle).sum() for cycle in range(4)]
    return finished_charts(plant, experiment.view), doubling_charts(0.8, own)


def case_the_top_bud_ages_by_chance():
    """As in the measures' case of haste."""
    cycles = np.arange(4)
    first = 100 * np.exp(-0.6 * cycles)
    second = 105 * (np.exp(-0.2 * cycles) - np.exp(-0.6 * cycles))
    shares = {"age 1": first, "age 2": second, "ended": 100 - first - second}
    charts = charts_of("maize", cycles=3, rates=[0.6, 0.2], transitions={"1-2": 0.7})
    return charts, {"occupancy": [Known(name, cycles, share) for name, share in shares.items()]}


def case_figure_1():
    """The top bud stays two cycles in age 1, and one in age 2."""
    shares = {"1": [100, 100, 0, 0], "2": [0, 0, 100, 0], "3": [0, 0, 0, 100], "ended": [0] * 4}
    lines = [Known(name, range(4), share) for name, share in shares.items()]
    return charts_of("fig1", cycles=3), {"occupancy": lines}


def case_two_cycles_of_chance():
    values = {"survival": [0.9, 0.6], "activity": [0.5, 0.25], "laterals": {"1-2": [0, 0, 1]}}
    cells = dict(np.ndenumerate(two_cycles("all")[1]["exact_covariance"]))
    known = {"covariance": [Known("", [0, 1], [0, 1], cells=cells)]}
    return charts_of("coffee", cycles=2, **values), known
