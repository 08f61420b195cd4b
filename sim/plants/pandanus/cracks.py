"""Measures of the fruit's cracks: how straight and diagonal they are, and which spiral breaks.

A carpel is one of the small units of the fruit. A parastichy is a spiral of neighbouring carpels.
"""

import numpy as np
from scipy.spatial import KDTree

from ...fracture.patches import Patches
from ...numerics.arrays import Bools, Floats, Ints
from .layout import Layout

_REACH = 2.5  # carpel spacings round a break: the piece of crack whose shape is measured
_FEWEST = 4  # broken springs that can show a direction
_SAMPLES = 600  # the most breaks round which a piece is measured
PARASTICHIES = ("shallow", "middle", "steep")


def crack_pieces(fruit: Layout, broken: Bools) -> Patches:
    """Measure short pieces of crack, at their places on the young fruit.

    A piece is all the breaks near one of a sample of the breaks. It is measured as a patch, so its
    orientation is the crack's direction, and its anisotropy the crack's straightness.
    """
    first, second = fruit.first[broken], fruit.second[broken]
    middles = (fruit.places[first] + fruit.places[second]) / 2
    sample = KDTree(middles[:: len(middles) // _SAMPLES + 1])
    near = sample.sparse_distance_matrix(
        KDTree(middles), _REACH * fruit.spacing, output_type="ndarray"
    )
    return Patches.measure(near["i"], middles[near["j"]], fruit.normals[first[near["j"]]], _FEWEST)


def crack_shape_measures(fruit: Layout, broken: Bools) -> dict[str, float]:
    """The straightness of the cracks, and the share of their pieces that run diagonally."""
    pieces = crack_pieces(fruit, broken)
    slant = np.abs(pieces.orientation % 90 - 45)
    return {"straightness": mean(pieces.anisotropy), "diagonal": mean(slant < 22.5)}


def parastichies(fruit: Layout) -> Ints:
    """Each spring's place in PARASTICHIES, by its slope on the young fruit.

    The three spirals through a carpel cross at about 60°. However they are turned, one of them
    lies within 30° of level, one within 30° of the meridian, and one between.
    """
    start, end = fruit.places[fruit.first], fruit.places[fruit.second]
    span, (x, y, _) = end - start, (fruit.normals[fruit.first] + fruit.normals[fruit.second]).T
    level = np.abs(x * span[:, 1] - y * span[:, 0])
    lengths = np.hypot(x, y) * np.linalg.norm(span, axis=1)
    return (level < np.cos(np.pi / 6) * lengths).astype(int) + (level < lengths / 2)


def break_shares(fruit: Layout, broken: Bools) -> dict[str, float]:
    """The share of the breaks that is in each parastichy."""
    family = parastichies(fruit)[broken]
    return {f"breaks_{name}": mean(family == n) for n, name in enumerate(PARASTICHIES)}


def mean(values: Floats | Bools) -> float:
    """The mean, or NaN if there are no values."""
    return float(values.mean()) if len(values) else np.nan
