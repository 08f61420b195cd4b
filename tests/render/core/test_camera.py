import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.render.core.camera import Projector
from balga.render.core.picture import Picture
from balga.render.shapes.surface import box
from balga.sim.core.experiment import Camera

LOW, HIGH = np.array([-1.0, -1, 0]), np.array([1.0, 1, 3])
PICTURE = Picture(shapes=[box(LOW, HIGH, np.ones(3), "box")], low=LOW, high=HIGH, ground=0.0)
CAMERAS = st.builds(Camera, st.floats(-180, 180), st.floats(-60, 60), st.floats(0.5, 2))


def pixel_of(projector, point):
    x, y, _, w = projector.projection() @ projector.view @ np.append(point, 1)
    return np.array([1 + x / w, 1 - y / w]) / 2 * projector.size


@given(CAMERAS, st.floats(-20, 20), st.floats(-20, 20))
def test_a_click_hits_the_near_face_under_the_pointer(camera, dx, dy):
    projector = Projector(PICTURE, camera, (800, 600))
    hit = PICTURE.hit(projector.ray(400 + dx, 300 + dy))
    assert pixel_of(projector, hit.point) == pytest.approx([400 + dx, 300 + dy])
    assert np.isclose([hit.point - LOW, hit.point - HIGH], 0).any()
    assert hit.distance < np.linalg.norm(projector.eye - (LOW + HIGH) / 2)


@given(CAMERAS, st.floats(0.6, 1.6))
def test_zooming_keeps_still_what_is_under_the_pointer(camera, factor):
    projector = Projector(PICTURE, camera, (800, 600))
    point = (LOW + HIGH) / 2 + 0.7 * projector.axes[0] + 0.4 * projector.axes[1]
    pointer = pixel_of(projector, point)
    nearer = Projector(PICTURE, projector.zoom_by(factor, *pointer), (800, 600))
    assert pixel_of(nearer, point) == pytest.approx(pointer)
