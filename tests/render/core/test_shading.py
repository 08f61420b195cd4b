"""Shadows, hollows and signboards, on real OpenGL."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from balga.app.qt.opengl import OffscreenPainter, take_photograph
from balga.render.core.annotations import MARGIN, annotation_images
from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT, rgb
from balga.render.core.frame import Still
from balga.render.core.light import rough_shadow, sun_direction
from balga.render.core.painting import shading
from balga.render.core.picture import Legend, Picture
from balga.render.files import png
from balga.render.shapes.foliage import Foliage, spheres
from balga.render.shapes.lines import Lines
from balga.render.shapes.signboard import Signboard
from balga.render.shapes.surface import box
from balga.render.shapes.tubes import Tubes
from balga.sim.core.experiment import Camera

SIDE, FRONT = 180, Camera()
GREY, UP = np.full(3, 0.6), np.array([0, 0, 1.0])
TRUNK = Tubes(starts=np.zeros((1, 3)), ends=1.6 * UP[None], radii=0.08, colours=GREY, floor=0.0)


def stage(*shapes, **fields):
    low, high = np.array([-1, -1, 0.0]), np.array([1, 1, 2.0])
    return Picture(shapes=shapes, low=low, high=high, **{"elevation": 30, "ground": 0.0, **fields})


PROJECTOR = Projector(stage(), FRONT, (SIDE, SIDE))
SUN = sun_direction(PROJECTOR.axes)
AWAY = -SUN * (1, 1, 0) / np.hypot(*SUN[:2])
ROOF = spheres(centres=(UP + 0.8 * SUN)[None], radii=0.35, colours=GREY)


def at(image, point):
    x, y, _, w = PROJECTOR.projection() @ PROJECTOR.view @ [*point, 1]
    return image[int(SIDE * (1 - y / w) / 2), int(SIDE * (1 + x / w) / 2)]


def brightness(image, point):
    red, green, blue, alpha = at(image, point)
    assert alpha == 255
    return red + green + blue


@pytest.fixture(scope="module")
def paint():
    def paint(picture, camera=FRONT, transparent=True):
        rendering = png.Rendering(Still(picture, camera, LIGHT), (SIDE, SIDE), transparent, False)
        list(painter.paint_tiles(rendering))
        return np.asarray(rendering.assemble()).astype(int)

    with closing(OffscreenPainter()) as painter:
        yield paint


def test_a_shadow_runs_unbroken_from_the_foot_of_a_trunk_to_where_the_sun_puts_its_top(paint):
    cover, length = paint(stage(TRUNK))[..., 3], 1.6 / np.tan(np.arcsin(SUN[2]))
    along = [at(cover, far * AWAY) for far in np.linspace(0.13, 0.95 * length, 12)]
    assert min(along) > 50 and along[0] > along[-1] and along[-1] < 255
    assert at(cover, 1.25 * length * AWAY) == at(cover, -0.5 * AWAY) == 0
    assert at(cover, -0.095 * AWAY) > 15  # the contact's darkness, on the sunny side
    assert not cover[:, :50].any()


def test_the_rough_shadow_of_a_slender_trunk_reaches_its_foot(paint, monkeypatch):
    pole = replace(TRUNK, radii=0.02)
    monkeypatch.setattr(Picture, "draw_calls", lambda *_, **__: rough_shadow([pole], 0.0))
    cover, length = paint(stage(ground=None))[..., 3], 1.6 / np.tan(np.arcsin(SUN[2]))
    assert min(at(cover, share * length * AWAY) for share in np.linspace(0.1, 0.9, 9)) > 10
    assert at(cover, 1.5 * length * AWAY) == at(cover, -0.5 * length * AWAY) == 0


def test_a_shadow_softens_with_distance(paint):
    def blurred(height):
        slab = box(np.array([-0.4, -0.4, 0]), np.array([0.4, 0.4, 0.01]), GREY)
        raised = replace(slab, vertices=slab.vertices + height * SUN / SUN[2])
        cover = paint(stage(raised))[..., 3]
        row = np.array([at(cover, (x, -0.2, 0)) for x in np.linspace(0.2, 0.7, 200)])
        return np.count_nonzero((row > 0.1 * row[0]) & (row < 0.9 * row[0]))

    assert blurred(1.8) > 1.5 * blurred(0.4) > 0


@pytest.mark.parametrize(
    "covered",
    [
        Foliage(centres=UP[None], radii=0.2, colours=GREY),
        spheres(centres=UP[None], radii=0.12, colours=GREY),
        box(np.array([-0.15, -0.15, 0.99]), np.array([0.15, 0.15, 1.01]), GREY),
    ],
)
def test_a_covered_leaf_is_darker_and_less_so_if_its_colour_carries_data(paint, covered):
    def mean(picture):
        image, whole = paint(picture), paint(stage(covered))[..., 3] == 255
        return image[whole, :3].mean()

    bare, shaded = mean(stage(covered)), mean(stage(covered, ROOF))
    assert shaded < 0.82 * bare
    assert shaded < mean(stage(covered, ROOF, legend=Legend("Stress"))) < bare
    assert bare > 0.97 * mean(stage(covered, legend=Legend("Stress")))  # it does not shade itself


def test_the_floor_of_a_crack_is_darker_than_open_floor(paint):
    floor = box(np.array([-1, -1, -0.1]), np.array([1, 1, 0.0]), GREY)
    walls = [box(np.array([x, -1, 0]), np.array([x + 0.3, 1, 0.03]), GREY) for x in (-0.315, 0.015)]
    shapes = (Signboard(shape=shape) for shape in (floor, *walls))  # which take no cast shadow
    image = paint(stage(*shapes, ground=None))
    assert brightness(image, (0, 0, 0)) < 0.8 * brightness(image, (0.8, 0, 0))


def test_marks_keep_their_colour_and_cast_no_shadow(paint):
    ends = UP + np.array([[-0.3, 0, 0], [0.3, 0, 0]])
    line = Lines(starts=ends[:1], ends=ends[1:], colours=rgb("#d81b60"), width=16)
    assert list(at(paint(stage(line, ROOF)), UP)) == [0xD8, 0x1B, 0x60, 255]
    assert at(paint(stage(replace(TRUNK, solid=False))), 0.5 * AWAY)[3] == 0


def test_tiles_agree_with_a_picture_painted_whole(paint, monkeypatch):
    centres = UP + np.random.default_rng(1).normal(0, 0.3, (200, 3))
    picture = stage(TRUNK, Foliage(centres=centres, radii=0.15, colours=GREY))
    whole = paint(picture, transparent=False)
    monkeypatch.setattr(png, "_TILE", 3 * 47)
    differences = np.abs(paint(picture, transparent=False) - whole).max(axis=2)
    seams = np.isin(np.arange(SIDE) % 47, (0, 46))
    assert (differences > 6).mean() < 0.003
    assert differences[seams].mean() < 0.15 and differences[:, seams].mean() < 0.15


def test_a_signboard_is_seen_and_clicked_the_same_from_behind(paint):
    board = box(np.array([0.4, 0, 1]), np.array([0.9, 0.02, 1.5]), GREY)
    picture, behind = stage(Signboard(name="sign", shape=board)), Camera(turn=140)
    assert paint(picture)[..., 3].any()
    assert np.array_equal(paint(picture), paint(picture, behind))
    row, column = np.argwhere(paint(picture)[..., 3]).mean(axis=0)
    hit = picture.hit(Projector(picture, behind, (SIDE, SIDE)).ray(column, row))
    assert hit.layer == "sign" and hit.point == pytest.approx([0.65, 0, 1.25], abs=0.03)


def test_a_driver_that_refuses_the_shading_still_shows_the_plant(monkeypatch):
    monkeypatch.setattr(shading, "FRAGMENT", shading.FRAGMENT + "beyond this driver")
    rendering = png.Rendering(Still(stage(TRUNK), FRONT, LIGHT), (SIDE, SIDE), transparent=True)
    cover = np.asarray(take_photograph(rendering))[..., 3]
    assert at(cover, UP) == 255 and at(cover, 0.5 * AWAY) == 0


@pytest.mark.parametrize("width", [420, 560, 900])
def test_large_type_shrinks_until_the_legend_is_clear_of_the_scale_bar(width):
    legend = Legend(swatches=(("#000000", "larger leaves catch more light"),))
    projector = Projector(stage(legend=legend, unit="m"), FRONT, (width, 500))
    cards = annotation_images(projector, LIGHT, 1.0, 1.8)
    assert sum(card.width for card in cards) + 3 * MARGIN <= width
    assert cards[0].width > annotation_images(projector, LIGHT, 1.0)[0].width
