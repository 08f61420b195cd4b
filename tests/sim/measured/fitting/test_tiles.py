"""Tiles and their pieces, against closed forms and a plain slow version."""

import numpy as np
import pytest

from balga.sim.fracture.patches import Patches, components
from balga.sim.measured.fitting.tiles import SurfaceTiles

MIDDLE = np.array([0.5, 0.5])


def test_a_cell_is_the_rectangle_round_its_mass_and_a_crack_with_a_dead_end_parts_nothing():
    masses = (np.indices((10, 10)).reshape(2, -1).T + 0.5) * (2, 1)
    springs = np.array([(44, 45), (45, 55), (55, 54)])  # round a square, but for one side
    tiles = SurfaceTiles.areas(masses, springs, np.array([20.0, 10.0]))
    assert tiles.moments == pytest.approx(np.tile([2, 8 / 12, 0, 2 / 12], (100, 1)), abs=1e-6)
    assert len(tiles.links) == 4
    sizes, orientation, anisotropy = tiles.seen(np.array([4.0, 2.0]), MIDDLE)
    assert (*sizes, *orientation, *anisotropy) == pytest.approx((8, 0, 0.6), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_pieces_are_the_connected_groups_inside_the_window(seed):
    random, size = np.random.default_rng(seed), np.array([30.0, 20.0])
    masses = random.random((600, 2)) * size
    springs = np.argwhere(np.linalg.norm(masses - masses[:, None], axis=2) < 1.1)
    found = SurfaceTiles.points(masses, random.permutation(springs), size).seen(size / 2, MIDDLE)
    inside = (np.abs(masses - size / 2) < size / 4).all(axis=1)
    labels = components(600, *springs[inside[springs].all(axis=1)].T)
    slow, found = Patches.flat(labels[inside], masses[inside]), found.take(found.sizes >= 7)
    assert len(slow) > 1 and sorted(found.sizes) == sorted(slow.sizes)
    assert sorted(found.anisotropy) == pytest.approx(sorted(slow.anisotropy), abs=1e-4)
    assert sorted(found.orientation % 180) == pytest.approx(sorted(slow.orientation), abs=0.01)
