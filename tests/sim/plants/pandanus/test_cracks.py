"""The course of cracks drawn by hand, just to either side of each bound in its definition."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from balga.sim.plants.pandanus import cracks

SPACING = 10.0


def crack_shape_measures(breaks):
    """Of broken springs at places y + z j, in spacings, on a flat skin that faces along x."""
    middles = SPACING * np.array([(0, place.real, place.imag) for place in breaks])
    ends = np.arange(len(middles))
    half_spring = np.outer((-1) ** ends, [0, SPACING / 2, 0])
    skin = SimpleNamespace(
        spacing=SPACING,
        places=np.vstack([middles - half_spring, middles + half_spring]),
        normals=np.tile([1.0, 0, 0], (2 * len(ends), 1)),
        first=ends,
        second=ends + len(ends),
    )
    return cracks.crack_shape_measures(skin, np.ones(len(ends), bool))


@pytest.mark.parametrize(
    ("directions", "diagonal"), [((23, 67, 113, 157), 1), ((22, 68, 112, 158), 0)]
)
def test_a_crack_is_diagonal_when_nearer_to_45_degrees_than_to_level_or_upright(
    directions, diagonal
):
    for degrees in directions:
        line = 0.5 * np.arange(5) * np.exp(1j * math.radians(degrees))
        assert crack_shape_measures(line) == pytest.approx(
            {"straightness": 1, "diagonal": diagonal}
        )


@pytest.mark.parametrize(("gap", "straightness"), [(2.45, 1 / 3), (2.55, math.nan)])
def test_a_course_takes_four_breaks_within_two_and_a_half_spacings(gap, straightness):
    """A rectangle with sides in the ratio √2 has an anisotropy of (2 - 1) / (2 + 1)."""
    corners = gap / math.sqrt(3) * np.array([0, math.sqrt(2), 1j, math.sqrt(2) + 1j])
    assert crack_shape_measures(corners)["straightness"] == pytest.approx(straightness, nan_ok=True)
