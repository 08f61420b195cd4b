from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.app.qt.opengl import take_photograph
from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT
from balga.render.core.frame import Still
from balga.render.core.framing import ScaleHold
from balga.render.core.picture import Picture
from balga.render.files.png import Rendering
from balga.render.shapes.foliage import spheres
from balga.render.shapes.surface import box
from balga.render.trees.framing import tree_picture
from balga.sim.core.experiment import Camera

SIZE, ASPECT = (800, 600), 4 / 3
CAMERAS = st.builds(Camera, st.floats(-180, 180), st.floats(-60, 60), st.floats(0.5, 2))


def plant(height, wide=0.3, flat=False):
    low, high = height * np.array([[-wide, -wide, 0], [wide, wide, 1]])
    return Picture(shapes=[box(low, high, np.ones(3))], low=low, high=high, flat=flat)


@given(CAMERAS, st.lists(st.floats(0.2, 1), min_size=1, max_size=5))
def test_smaller_plants_are_seen_from_the_same_place(start, heights):
    hold, camera = ScaleHold(plant(1), start), start
    for height in heights:
        camera = hold.follow(plant(height), camera, ASPECT)
        assert Projector(plant(height), camera, SIZE).eye == pytest.approx(
            Projector(plant(1), start, SIZE).eye
        )
    assert hold.without_hold(camera, ASPECT) == start == hold.follow(plant(1), camera, ASPECT)


@given(st.lists(st.tuples(st.floats(0.01, 100), st.floats(0.1, 2)), min_size=1, max_size=5))
def test_no_plant_leaves_the_view_or_vanishes_in_it(shapes):
    hold, camera = ScaleHold(plant(1, flat=True), Camera()), Camera()
    for shape in shapes:
        picture = plant(*shape, flat=True)
        camera = hold.follow(picture, camera, ASPECT)
        projector = Projector(picture, camera, SIZE)
        corners = np.array([[*picture.low, 1], [*picture.high, 1]]) * [1, 0, 1, 1]
        x, y, _, w = projector.projection() @ projector.view @ corners.T
        assert np.abs([x / w, y / w]).max() < 1
        assert max(np.ptp(x / w), np.ptp(y / w)) / 2 > 0.05


def test_a_slightly_larger_plant_uses_the_margin_but_a_growing_one_keeps_it():
    first, larger = plant(1), plant(1.04)
    held = ScaleHold(first, Camera()).follow(larger, Camera(), ASPECT)
    assert Projector(larger, held, SIZE).pixel == pytest.approx(
        Projector(first, Camera(), SIZE).pixel
    )
    assert ScaleHold(first, Camera()).follow(larger, Camera(), ASPECT, growing=True) == Camera()


def test_the_users_own_turn_survives_a_hold():
    hold = ScaleHold(plant(1), Camera())
    turned = replace(hold.follow(plant(0.5), Camera(), ASPECT), turn=30)
    own = hold.without_hold(turned, ASPECT)
    assert (own.turn, own.zoom, *own.pan) == pytest.approx((30, 1, 0, 0, 0))


BALL = spheres(centres=np.zeros((1, 3)), radii=1.0, colours=np.ones(3))


@pytest.mark.parametrize("size", [(160, 100), (100, 160)])
@pytest.mark.parametrize(
    "picture", [plant(1, flat=True), tree_picture([BALL], (-np.ones(3), np.ones(3)), ground=None)]
)
def test_a_plant_fills_about_four_fifths_of_the_limiting_side(picture, size):
    image = take_photograph(Rendering(Still(picture, Camera(), LIGHT), size, transparent=True))
    left, top, right, bottom = image.getbbox()
    assert 0.75 < max((right - left) / size[0], (bottom - top) / size[1]) < 0.88
