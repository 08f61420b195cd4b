"""Measures of a crust's cracks. A crack is the side between two cells whose bond has broken."""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Bools, Floats
from .cells import CellMesh
from .reference import tension_in_a_piece


class RingTensions(NamedTuple):
    """The tension in each spring of a ring, over the tension that breaks an average one."""

    simulated: Floats
    formula: Floats


def spacing(cells: CellMesh, broken: Bools) -> float:
    """The mean distance between cracks: twice the area over their length; NaN with none."""
    return 2 * len(cells) / float(cells.widths[broken].sum()) if broken.any() else np.nan


def directions(cells: CellMesh, broken: Bools) -> Floats:
    """Each crack's angle from the level, 0 to 180 degrees. A crack is square to its bond."""
    across, up = cells.spans[broken].T
    return np.degrees(np.arctan2(across, -up)) % 180


def alignment(cells: CellMesh, broken: Bools) -> dict[str, float]:
    """How parallel the cracks are, from 0 to 1, and their mean direction.

    These are the length and half the angle of the mean doubled direction, weighted by width.
    """
    if not broken.any():
        return {"alignment": np.nan, "crack_direction": np.nan}
    doubled = np.exp(2j * np.radians(directions(cells, broken)))
    mean = np.average(doubled, weights=cells.widths[broken])
    return {"alignment": abs(mean), "crack_direction": np.degrees(np.angle(mean)) / 2 % 180 % 180}


def tensions_at_rest(holds: Bools, stretch: float, thickness: float) -> Floats:
    """The tension in each spring of a ring at rest, by the closed form.

    A ring is one closed row of cells. `holds` marks its unbroken springs, in order. The unit is
    that of `RingTensions`.
    """
    count, cracks = len(holds), np.flatnonzero(~holds)
    if not len(cracks):
        return np.full(count, stretch)
    cracks = np.concatenate([[cracks[-1] - count], cracks, [cracks[0] + count]])
    springs = np.arange(count)
    after = np.searchsorted(cracks, springs, "right")
    start, end = cracks[after - 1], cracks[after]
    return tension_in_a_piece(stretch, thickness, end - start, springs - start)
