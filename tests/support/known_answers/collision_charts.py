"""The charts of figures that Pascal's triangle and Ulam's pattern give."""

from itertools import accumulate
from math import comb, log2

import numpy as np

from balga.sim import Experiment
from balga.sim.running.result import grow

from .series import Known


def case_ulams_pattern():
    new = [4, 4, 12, 4, 12, 12, 36]  # A147582
    totals = list(accumulate(new))
    born = [range(total - count, total) for total, count in zip(totals, new, strict=True)]
    plant = grow(Experiment("collision", {"n": 4, "buds": "dormant", "iterations": 6}))
    return plant.charts({}), {
        "segments": [Known("", range(7), totals)],
        "tips": [Known("", np.arange(8) - 0.5, new, born)],
    }


def case_the_right_angled_gasket():
    """Side branches end at the rim, 14 segments from the origin."""
    plant = grow(Experiment("collision", {"n": 2, "angle": 90, "iterations": 13}))
    ruler = [0, 1, 0, 3, 0, 1, 0, 7, 0, 1, 0, 3, 0, 1]  # A006519, less 1
    grown = [min(length, 13 - k) for k, length in enumerate(ruler)]
    ends = plant.figure.points()[1:].round().tolist()
    runs = [[ends.index([k + 1, up + 1]) for up in range(length)] for k, length in enumerate(grown)]
    return plant.charts({}), {
        "secondaries": [
            Known("grown so far", np.arange(15) + 0.5, grown, runs),
            Known("ruler sequence", range(1, 15), ruler),
        ],
    }


def case_the_boxes_of_a_whole_gasket():
    """A segment ends at each odd number of Pascal's triangle. Halving a side triples the boxes."""
    plant = grow(Experiment("collision", {"n": 2, "angle": 90, "iterations": 31}))
    odd = {(i, j) for i in range(33) for j in range(33 - i) if comb(i + j, i) % 2}
    middles = [(i - 0.5, j) if (i - 1, j) in odd else (i, j - 0.5) for i, j in odd - {(0, 0)}]
    smallest = len({(x // 1, y // 1) for x, y in middles})
    return plant.charts({}), {
        "boxes": [
            Known("", [1, 2, 4, 8, 16, 32], [smallest, 81, 27, 9, 3, 1]),
            Known(f"slope −{log2(3):.2f}", [2, 4, 8], [81, 27, 9]),
        ]
    }
