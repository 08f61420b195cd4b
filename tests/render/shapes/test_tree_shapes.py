"""Tubes and foliage: pixels on real OpenGL, picking, and closed meshes."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from balga.app.qt.opengl import take_photograph
from balga.render.core.camera import Projector
from balga.render.core.compose import compose
from balga.render.core.picture import Picture
from balga.render.files.png import Rendering
from balga.render.shapes import tubes as tubes_module
from balga.render.shapes.base import Ray
from balga.render.shapes.foliage import Foliage, Leaves, spheres
from balga.render.shapes.impostors import MESH_LIMIT
from balga.render.shapes.tubes import ROUGH_MOST, Tubes
from balga.render.trees.animation import shorten_segments
from balga.render.trees.light import crown_light
from balga.render.trees.wood import wood_tubes
from balga.sim import load
from balga.sim.core.errors import InputError
from balga.sim.core.experiment import Camera
from balga.sim.running.result import grow
from balga.sim.trees.layout import layout, pipe_diameters
from balga.sim.trees.tree import Tree, tip_counts

RED, BLUE, SIDE = np.array([1.0, 0, 0]), np.array([0, 0, 1.0]), 120
# A tapered stem, a thin limb, a stub that points at the camera, and a ball.
LIMBS = Tubes(
    starts=np.array([[0, 0, -0.7], [0, 0, 0], [-0.6, 0.5, 0.4], [0.6, 0, -0.5]]),
    ends=np.array([[0, 0, 0], [0.6, -0.4, 0.7], [-0.6, -0.5, 0.4], [0.6, 0, -0.5]]),
    radii=np.array([0.3, 0.15, 0.3, 0.2]),
    end_radii=np.array([0.15, 0.05, 0.1, 0.2]),
    colours=RED,
)


def boxed(*shapes):
    return Picture(shapes=shapes, low=-np.ones(3), high=np.ones(3), elevation=0)


def pixels(picture):
    experiment = load("allocation", "eternal")
    frame = replace(compose(experiment, grow(experiment)), picture=picture)
    rendering = Rendering(frame, (SIDE, SIDE), transparent=True, labels=False)
    return np.asarray(take_photograph(rendering)).astype(int)


def crown(segments):
    parent = (np.arange(segments) - 1) // 2
    return Tree(parent, *layout(parent), pipe_diameters(tip_counts(parent)))


def test_tubes_cover_the_pixels_of_a_swept_ball():
    picture = boxed(LIMBS)
    projector, share = Projector(picture, Camera(), (SIDE, SIDE)), np.linspace(0, 1, 60)[:, None]
    centres = (LIMBS.starts + share[..., None] * (LIMBS.ends - LIMBS.starts)).reshape(-1, 3)
    radii = (LIMBS.radii + share * (LIMBS.end_radii - LIMBS.radii)).ravel()
    rays = np.array([projector.ray(x + 0.5, y + 0.5).direction for y, x in np.ndindex(SIDE, SIDE)])
    offsets = centres - projector.eye
    misses = np.sqrt(np.abs((offsets**2).sum(1) - (rays @ offsets.T) ** 2))
    inside = (radii - misses).max(axis=1).reshape(SIDE, SIDE) / projector.pixel
    alpha = pixels(picture)[..., 3]
    assert (alpha[inside > 1] == 255).all() and (alpha[inside < -1] == 0).all()


def test_a_thick_tube_hides_a_thin_one_inside_it_though_that_is_nearer():
    stem = Tubes(starts=-BLUE[None], ends=BLUE[None], radii=0.4, colours=RED)
    bead = spheres(centres=np.array([[0, -0.2, 0]]), radii=0.15, colours=BLUE)
    red, _, blue, _ = pixels(boxed(stem, bead))[SIDE // 2, SIDE // 2]
    assert red > 2 * blue
    red, _, blue, _ = pixels(boxed(stem, replace(bead, radii=0.25)))[SIDE // 2, SIDE // 2]
    assert blue > 2 * red


def test_slivers_leave_thick_tubes_as_they_are_and_keep_the_ink_of_thin_ones(monkeypatch):
    x = np.linspace(-1, 1, 30)[:, None] * RED
    hairs = Tubes(starts=x - BLUE, ends=0.7 * x + BLUE, radii=0.003, colours=RED)
    exact = [pixels(boxed(shape)) for shape in (LIMBS, hairs)]
    monkeypatch.setattr(tubes_module, "SLIVERS_FROM", 0)
    assert np.array_equal(pixels(boxed(LIMBS)), exact[0])
    slivers = pixels(boxed(hairs))
    assert not np.array_equal(slivers, exact[1])
    assert slivers[..., 3].sum() == pytest.approx(exact[1][..., 3].sum(), rel=0.1)


def test_foliage_and_leaves_are_painted_where_they_are_picked():
    spray = Foliage(centres=np.array([[-0.5, 0, 0]]), radii=0.4, colours=RED, items=np.array([7]))
    leaf = Leaves(
        bases=np.array([[0.5, 0, -0.5]]), tips=np.array([[0.5, 0, 0.5]]), widths=0.4, colours=BLUE
    )
    picture = boxed(spray, leaf)
    image, projector = pixels(picture), Projector(picture, Camera(), (SIDE, SIDE))
    for channel, item in ((0, 7), (2, 0)):
        rows, columns = np.nonzero((image[..., channel] > 100) & (image[..., 3] > 200))
        assert len(rows) > 200
        assert picture.hit(projector.ray(columns.mean(), rows.mean())).item == item


def test_picking_takes_the_nearest_and_forgives_a_narrow_miss():
    starts = np.array([[0, 2, -1], [0, 1, -1], [1, 0, -1.0]])
    poles = Tubes(starts=starts, ends=starts + 2 * BLUE, radii=0.1, colours=RED, name="wood")
    forwards = np.array([0, 1.0, 0])
    hit = poles.hit(Ray(np.array([0, -5, 0]), forwards))
    assert (hit.item, hit.layer, hit.distance) == (1, "wood", pytest.approx(5.9))
    assert poles.hit(Ray(np.array([1.14, -5, 0]), forwards)) is None
    assert poles.hit(Ray(np.array([1.14, -5, 0]), forwards, spread=0.01)).item == 2
    assert poles.hit(Ray(np.array([0, 5, 0]), forwards)) is None


def test_meshes_are_closed_even_when_equal_vertices_are_merged():
    tree = crown(3500)
    tips = tree.end[-300:]
    for shape in (
        LIMBS,
        wood_tubes(tree, RED),
        Foliage(centres=tips, radii=0.2, colours=RED),
        Leaves(bases=tips, tips=1.1 * tips, widths=0.2, colours=RED, arch=0.2),
    ):
        mesh = shape.mesh(0.05)
        solid = trimesh.Trimesh(mesh.vertices, mesh.faces)
        assert solid.is_volume and len(mesh.colours) == len(mesh.vertices)


def test_a_mesh_has_the_tube_s_volume_and_honours_the_thinnest():
    tube = Tubes(starts=0 * BLUE[None], ends=10 * BLUE[None], radii=0.1, colours=RED)
    mesh = tube.mesh()
    volume = trimesh.Trimesh(mesh.vertices, mesh.faces).volume
    assert volume == pytest.approx(np.pi * 0.1**2 * (10 + 0.4 / 3), rel=0.06)
    assert np.ptp(tube.mesh(thinnest=1).vertices, axis=0).min() >= 0.999


def test_a_huge_shape_refuses_a_mesh_and_has_a_bounded_rough_drawing():
    points = np.zeros((MESH_LIMIT + 1, 3))
    huge = Tubes(starts=points, ends=points, radii=1.0, colours=RED)
    with pytest.raises(InputError, match="300,000 segments at most"):
        huge.mesh()
    assert 0.95 * ROUGH_MOST < len(huge.rough_drawing().indices) <= 2 * ROUGH_MOST


def test_empty_shapes_are_harmless():
    none = np.zeros((0, 3))
    shapes = (
        Tubes(starts=none, ends=none, radii=1.0, colours=RED),
        Foliage(centres=none, radii=1.0, colours=RED),
        Leaves(bases=none, tips=none, widths=1.0, colours=RED),
    )
    picture = replace(boxed(*shapes), ground=0.0)
    assert not pixels(picture).any()
    assert all(not len(shape.mesh().faces) and not shape.hit(Ray(RED, BLUE)) for shape in shapes)


def test_a_growing_segment_draws_back_what_it_carries():
    tree = crown(15)
    grown = shorten_segments(tree, np.where(np.arange(15) == 1, 0.25, 1))
    assert np.allclose(grown.start[1:], grown.end[tree.parent[1:]])
    assert np.allclose(grown.length / tree.length, [1, 0.25, *13 * [1]])


def test_a_crown_is_darker_inside_than_on_top():
    leaves = np.random.default_rng(1).uniform(-1, 1, (5000, 3))
    top, inside = crown_light(np.array([[0, 0, 1.0], [0, 0, -0.3]]), leaves).ravel()
    assert inside < 0.7 * top
    line = np.outer(np.linspace(-1, 1, 6000), BLUE)
    coarse, fine = crown_light(line[::2], leaves).ravel(), crown_light(line, leaves).ravel()
    assert np.abs(np.diff(fine)).max() < 0.4 * np.abs(np.diff(coarse)).max()
    assert np.allclose(fine[::2], coarse, atol=0.08)
