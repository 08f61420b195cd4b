"""The charts of a tree thinned on paper, and of trees that are never thinned."""

from math import sqrt

import numpy as np

from balga.sim import Experiment
from balga.sim.running.result import grow

from .series import Known, finished_charts

SAMPLES = [{"age": 3, "rows": 5, "mean": [1, 2, 4, 5], "sd": [0, 0.5, 3, 1]}]
SAMPLED = Known("age 3 (n = 5)", range(4), [1, 2, 4, 5])


def this_tree(plant, counts):
    outline = plant.branch.outline()
    levels = [outline.names[outline.depth == depth] for depth in range(4)]
    return Known("this tree", range(4), counts or list(map(len, levels)), levels)


def case_three_cycles_of_cuts_in_turn():
    """The tree of the measures' case. It forks at its root, and into the 2 buds of limb B."""
    values = {"driver": "repeatcycles", "mu": 2, "alpha": 2, "d": 0.5, "cycles": 3}
    experiment = Experiment("thinning", {**values, "samples": SAMPLES})
    plant, view = grow(experiment), experiment.with_view(selected=0, moment="after").view
    outline = plant.branch.outline()
    forks = [[0], outline.names[(outline.depth == 2) & (outline.buds == 2)]]
    # With β = 3 / √4, branches of age 3, 2, 1 and 0 have 3, 1.5 √3, 2 and 1 tips.
    return finished_charts(plant, view), {
        "histogram": [
            this_tree(plant, [1, 2, 2, 3]),
            Known("g, β = 1.5", range(4), [1, 2 / sqrt(3), 1.5, 3]),
        ],
        "buds": [
            Known("before", range(4), [1, 2, 4, 6]),
            Known("after", range(4), [1, 2, 3, 3]),
            Known("limit", [1, 2, 3], 2 * np.sqrt([1, 2, 3])),
        ],
        "crowding": [
            Known("", [3, 1], [sqrt(3) / 2, 1], forks),
            Known("", [1, 3], [1, 1]),
            Known("", [3], [sqrt(3) / 2]),
        ],
        "samples": [SAMPLED, Known("this tree", range(4), [1, 2, 2, 3])],
        "sample-spread": [Known("age 3 (n = 5)", range(4), [0, 25, 75, 20])],
    }


def case_the_mean_of_trees_with_room_for_all():
    """A bud leaves 1 or 2, so a level has 1.5 times the last. At the top the s.d. is 1.64."""
    values = {"driver": "rgrowto", "offspring": [0.5, 0.5], "alpha": 100, "cycles": 3}
    experiment = Experiment("thinning", {**values, "samples": SAMPLES})
    plant = grow(experiment)
    charts = finished_charts(plant, experiment.with_view(beta=9).view)
    mean, trees = 1.5 ** np.arange(4), plant.mean().trees
    within = 4 * 1.64 / sqrt(trees)
    return charts, {
        "histogram": [
            this_tree(plant, None),
            Known(f"mean of {trees}", range(4), mean, within=within),
            Known("g, β = 9", range(4), mean),
        ],
        "samples": [SAMPLED, Known("our mean", range(4), mean, within=within)],
    }
