"""What bark and fruit both draw over their surface: fresh breaks, and the patches' axes."""

from typing import NamedTuple

import numpy as np

from ...sim.numerics.arrays import Floats
from ..core.colours import ramp
from ..core.picture import Legend
from ..shapes.lines import Lines

SPRING, CUT = "#fff6e0", "#ff33bb"
FLASH = ("#ffff70", "#ffe81a", "#ff9a1e")  # from the moment of breaking
FRESH = "just broken"
AXES = (("#ffffff", 2.6, "long axis"), ("#4fc3ff", 1.8, "short axis"))  # colour, width and name
# Points along an axis, in standard deviations. An even strip ends at √3 of them.
ALONG_AXIS = np.sqrt(3) * np.linspace(-1, 1, 9)


class Overlay(NamedTuple):
    """Lines drawn over a surface, with their row in the legend."""

    lines: Lines
    colour: str  # in the legend
    label: str  # empty if it needs no row there


def flash_look(opening: Floats) -> tuple[Floats, float]:
    """The colours of fresh breaks, given how far each has opened, and the width of their lines.

    In an avalanche the lines are thin, or they would hide the cracks that they mark.
    """
    return ramp(FLASH, opening), float(np.interp(len(opening), (100, 1000), (3.0, 1.7)))


def with_overlays(legend: Legend, overlays: list[Overlay]) -> Legend:
    """The legend, with a row for each kind of overlay that has something to show."""
    rows = dict.fromkeys((mark.colour, mark.label) for mark in overlays if mark.label)
    return Legend(legend.title, legend.ramp, legend.ticks, (*legend.swatches, *rows))
