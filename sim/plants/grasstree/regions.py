"""The parts of the trunk that can be measured apart."""

import numpy as np

from ...core.declarations.parameters import Values
from ...fracture.declarations import METRES
from ...numerics.arrays import Bools, Floats
from .growth import RISE

BULGING = 0.5  # the share of the swelling from which bark counts as on a bulge


def select_region(p: Values, view: Values, bulging: Floats) -> Bools:
    """Whether each leaf base is in the region that the view names.

    `bulging` is, for each base, from 0 on the straight trunk to 1 in the middle of a bulge.
    Young bark has only met slow growth, and cracks in a third way. It is left out of the
    straight trunk and the bulges, which can then be compared at the same age.
    """
    base = np.arange(len(bulging))
    if view["region"] == "band":
        return np.abs(base * (RISE * METRES) - view["band_height"]) <= view["band_width"] / 2
    if view["region"] == "all":
        return np.ones(len(base), bool)
    old = base < p["initial_bases"]
    if view["region"] == "young":
        return ~old
    return old & (bulging == 0 if view["region"] == "straight" else bulging >= BULGING)
