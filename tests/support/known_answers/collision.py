"""Figures whose counts have closed forms."""

import math

from balga.sim import Experiment
from balga.sim.running.result import grow


def measures(**values):
    return grow(Experiment("collision", values)).measures({})


def case_the_right_angled_gasket():
    """Rows 0 to 63 of Pascal's triangle have 3^6 odd numbers, and row 64 has 2.

    All but the origin end a segment. Each of the 728 older ends tried 2 shoots, and all the
    segments but the first 2 grew from those. Doubling the size triples the boxes.
    """
    return measures(n=2, angle=90, iterations=63), {
        "segments": 3**6 + 2 - 1,
        "tips": 2,
        "removed": 2 * 728 - (730 - 2),
        "dimension": math.log(3) / math.log(2),
    }


def case_ulams_pattern():
    """Its iterations add 4, 4, 12, 4, 12, 12 and 36 cells (A147582). Each old end tried 3 ways."""
    return measures(n=4, buds="dormant", iterations=6), {
        "segments": 84,
        "tips": 36,
        "removed": 3 * (84 - 36) - (84 - 4),
    }
