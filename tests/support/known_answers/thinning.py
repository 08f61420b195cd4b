"""Thinned trees small enough to grow on paper."""

import math

from balga.sim import Experiment
from balga.sim.core.experiment import SET, Event
from balga.sim.running.result import grow


def measures(experiment):
    return grow(experiment).measures(experiment.view)


def case_three_cycles_of_cuts_in_turn():
    """Branches of age 1, 2 and 3 have room for 2, 2.83 and 3.46 buds.

    Cycle 2 leaves limbs A and B with 2 buds and 1. Cycle 3 doubles them. A drops one of its 4.
    The root then has 5, and drops A's second limb with its 2. So A keeps 1 bud and B keeps 2.
    """
    values = {"driver": "repeatcycles", "mu": 2, "alpha": 2, "d": 0.5, "cycles": 3}
    return measures(Experiment("thinning", values)), {
        "buds": 3,
        "limit": 2 * math.sqrt(3),
        "shed": 1 + 2,
        "cuts": 2,
        "trunk": 1,
        "vertices": 8,
        "histogram": [1, 2, 2, 3],
    }


def case_a_pole_that_forks_late():
    """Three cycles of one bud, then two of three. Each fresh fork has room for 2.5, so keeps 2."""
    values = {"driver": "repeatcycles", "mu": 1, "alpha": 2.5, "d": 2, "cycles": 5}
    experiment = Experiment("thinning", values).with_event(Event(3, SET, {"mu": 3}))
    return measures(experiment), {
        "buds": 4,
        "limit": 2.5 * 5**2,
        "shed": 6 - 4,
        "cuts": 2,
        "trunk": 4,
        "vertices": 10,
        "histogram": [1, 1, 1, 1, 2, 4],
    }


def case_a_cycle_from_a_given_tree():
    """The tree is 2 cycles old, with limbs A of 1 bud and B of 3. They double to 2 and 6.

    Branches of age 1, 2 and 3 have room for 2, 4 and 6. It is the first turn, so each crowded fork
    cuts the first limb of its first child. B loses 1 bud, and the root takes 1 from A.
    """
    values = {"driver": "repeatcycles", "alpha": 2, "d": 1, "cycles": 1, "start": "2/1 3"}
    return measures(Experiment("thinning", values)), {
        "buds": 6,
        "limit": 6,
        "shed": 2,
        "cuts": 2,
        "histogram": [1, 2, 4, 6],
    }
