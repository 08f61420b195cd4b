"""The crust, held against the closed form of its ring and against what symmetry demands.

No paper gives these rules, so no claim is a published figure.

A ring is a crust of one row of cells. `lengthwise` is the stretch along the sheet as a share of
that across it, and `full` asks for the larger, slower check.
"""

from functools import cache, partial
from typing import cast

import numpy as np

from ...core.claims import EXACTLY, Claim, Criterion, below, within
from ...core.declarations.parameters import Values
from ...core.experiment import Event, Experiment
from ...files.experiment_file import preset
from ...fracture.patches import mean_axis
from ...running.result import grow, simulate
from .plant import Crust
from .reference import longest_piece

_THICKNESSES = (2.0, 4.0, 8.0, 16.0)
_RING = "the closed form for a ring"


def ring_in_quarters(stretch: float) -> Experiment:
    """A ring with no flaws, cut into four pieces of 32 cells before it is stretched."""
    ring = preset("crust", "ring").with_parameters(cells=128, disorder=0.0, stretch=stretch)
    for quarter in range(4):
        ring = ring.with_event(Event(0, "knife", {"angle": quarter * np.pi / 2}))
    return ring


def _formula_error(full: bool) -> float:
    """The largest gap between a ring's simulated tensions and the closed form."""
    simulated, formula = cast(Crust, grow(ring_in_quarters(1.0))).ring_tensions()
    return np.abs(simulated - formula).max()


def _halves(full: bool) -> list[int]:
    """The longest piece of the quartered ring at three stretches."""
    rings = (simulate(ring_in_quarters(stretch)).measures for stretch in (1.0, 1.2, 2.0))
    return [ring["largest_patch"] for ring in rings]


def _longest_pieces(full: bool) -> list[int]:
    ring = preset("crust", "ring").with_parameters(cells=40_000 if full else 8000)
    rings = (ring.with_parameters(thickness=thickness) for thickness in _THICKNESSES)
    return [simulate(ring).measures["largest_patch"] for ring in rings]


def _seeds(full: bool) -> range:
    return range(8 if full else 2)


def _sheet(thickness: float, lengthwise: float, seed: int) -> Experiment:
    values = {"thickness": thickness, "lengthwise": lengthwise, "stretch": 2.0, "cells": 8000}
    return preset("crust", "mud").with_parameters(**values).with_seed(seed)


@cache
def _runs(thickness: float, lengthwise: float, full: bool) -> list[Values]:
    return [simulate(_sheet(thickness, lengthwise, seed)).measures for seed in _seeds(full)]


def _mean(measure: str, thickness: float, lengthwise: float, full: bool) -> float:
    return float(np.mean([run[measure] for run in _runs(thickness, lengthwise, full)]))


def _width_exponent(full: bool) -> float:
    """The power of the thickness by which the patches' width grows."""
    widths = [_mean("patches", thickness, 1.0, full) ** -0.5 for thickness in _THICKNESSES[:3]]
    return np.polyfit(np.log(_THICKNESSES[:3]), np.log(widths), 1)[0]


def _slower_load(full: bool) -> float:
    """The number of patches under a load four times slower, over the usual number."""
    counts = []
    for seed in _seeds(full):
        sheet = _sheet(4.0, 1.0, seed)
        crust = Crust(sheet.parameters, seed)
        crust.time_steps *= 4
        crust.grow(sheet.last_step)
        counts.append(len(crust.patches()))
    return float(np.mean(counts)) / _mean("patches", 4.0, 1.0, full)


_own_test = partial(Claim, kind="ours")

CLAIMS = (
    _own_test(
        "The tensions in a ring follow the closed form: largest error",
        _RING,
        0.0,
        _formula_error,
        within(0.005),
        "Four pieces of 32 cells, at a stretch of 1. The cells lag a little behind the load.",
    ),
    _own_test(
        "A piece with no flaws breaks in its middle: cells at stretches 1, 1.2 and 2",
        _RING,
        [32, 16, 8],
        _halves,
        EXACTLY,
    ),
    _own_test(
        "A ring's longest piece is in proportion to the thickness: 2, 4, 8 and 16",
        _RING,
        [round(float(longest_piece(2, thickness)), 1) for thickness in _THICKNESSES],
        _longest_pieces,
        Criterion(
            "within one cell", lambda ours, theirs: np.abs(np.subtract(ours, theirs)).max() < 1
        ),
        "At a stretch of 2, on a long ring.",
    ),
    _own_test(
        "A sheet's patches are in proportion to the thickness too: exponent of their width",
        "the ring, carried over to a sheet",
        1.0,
        _width_exponent,
        within(0.1),
        "For thicknesses 2, 4 and 8. A thick crust also loads the tip of a crack more, which a "
        "ring cannot show.",
    ),
    _own_test(
        "A trunk that only widens cracks upright: direction of the cracks",
        "symmetry",
        90.0,
        lambda full: mean_axis(np.array([run["crack_direction"] for run in _runs(4.0, 0.0, full)])),
        within(5, 180),
    ),
    _own_test(
        "An even stretch favours no direction: alignment",
        "symmetry",
        0.0,
        lambda full: _mean("alignment", 4.0, 1.0, full),
        below(0.03),
    ),
    Claim(
        "The load is slow enough: patches at a quarter of the speed, over those at ours",
        "convergence",
        1.0,
        _slower_load,
        within(0.05),
        "We chose the speed to meet this.",
        kind="fitted",
    ),
)
