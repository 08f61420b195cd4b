"""Solids for printing, read back from their STL as a slicer would."""

import io
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.render.core.picture import Picture
from balga.render.files.printing import height_maps, simplify, solid
from balga.render.files.printing.settings import PrintSettings
from balga.render.files.printing.shells import to_solid
from balga.render.shapes.foliage import Foliage, Leaves, spheres
from balga.render.shapes.surface import Surface, box, lathe
from balga.render.shapes.tubes import Tubes
from balga.sim import load
from balga.sim.core.errors import InputError
from balga.sim.running.result import grow

GREY = np.full(3, 0.5)


def picture(*shapes, **more):
    return Picture(shapes=shapes, low=np.zeros(3), high=np.ones(3), **more)


def block(low, high, name=""):
    return box(np.array(low, float), np.array(high, float), GREY, name)


def cylinder(radius, height, name="trunk"):
    profile = np.array([(0, 0), (radius, 0), (radius, height), (0, height)], float)
    return lathe(profile, np.tile(GREY, (4, 1)), 96, name)


def printed(shown, **settings):
    """The solid, checked to be one closed piece of the right size on the bed, and its notes."""
    made = solid.SolidMaker(shown, PrintSettings(**settings)).make()
    stl = trimesh.Trimesh(made.vertices, made.faces, process=False).export(file_type="stl")
    mesh = trimesh.load(io.BytesIO(stl), file_type="stl")  # which merges equal vertices
    assert mesh.is_volume and mesh.body_count == 1
    assert mesh.extents.max() == pytest.approx(settings.get("size", 150), abs=0.01)
    assert mesh.bounds[0, 2] == pytest.approx(0, abs=1e-3)
    return mesh, " ".join(made.notes)


def section(mesh, height):
    return to_solid((mesh.vertices, mesh.faces)).slice(height)


def grown(model, view=None, **parameters):
    experiment = load(model).with_parameters(**parameters).with_view(**view or {})
    return picture_of(experiment, grow(experiment), LIGHT)


def test_overlapping_blocks_count_their_shared_volume_once():
    mesh, notes = printed(picture(block((0, 0, 0), (2, 2, 1)), block((1, 1, 0), (3, 3, 1))))
    assert mesh.volume == pytest.approx(7 * 50**3, rel=1e-4) and not notes


def test_a_trunk_is_a_tube_unless_it_is_asked_for_solid():
    shown = picture(cylinder(50, 150))
    tube, notes = printed(shown)
    assert tube.volume == pytest.approx(np.pi * (50**2 - 47.6**2) * 150, rel=0.03)
    assert tube.euler_number == 0 and "hollow" in notes
    whole = printed(shown, hollow=False)[0]
    assert whole.volume == pytest.approx(np.pi * 50**2 * 150, rel=0.01)


def test_under_a_crown_the_hollow_has_a_roof_that_needs_no_support():
    crown = block((-10, -10, 99), (10, 10, 150))
    mesh, _ = printed(picture(cylinder(30, 100), crown), base=True)
    assert section(mesh, 0.1).num_contour() == section(mesh, 50).num_contour() == 2
    inside = np.hypot(*mesh.triangles_center[:, :2].T) < 28
    overhead = inside & (mesh.triangles_center[:, 2] > 1)
    assert -0.72 < mesh.face_normals[overhead, 2].min() < -0.6


def test_bark_is_one_hollow_piece(monkeypatch):
    monkeypatch.setattr(solid, "_MOST_IN_THREAD", 0)  # as a large one is made
    mesh, _ = printed(grown("bark", bases=300))
    assert mesh.volume < 0.3 * mesh.convex_hull.volume


def test_bark_of_too_many_bases_is_smoothed_round_its_trunk(monkeypatch):
    shown = grown("bark", bases=300)
    whole = printed(shown)[0]
    monkeypatch.setattr(solid, "MOST_FACES", 3000)
    monkeypatch.setattr(height_maps, "_MOST_CELLS", 8000)
    mesh, notes = printed(shown)
    assert "smoothed" in notes and mesh.volume == pytest.approx(whole.volume, rel=0.15)


@pytest.mark.parametrize("size", [60, 150])
def test_unrolled_bark_lies_flat_with_cracks_to_feel(size):
    mesh, notes = printed(grown("bark", {"unrolled": True}, bases=300), size=size)
    plate, tops = section(mesh, 0.1).area(), section(mesh, 3.3)
    rectangle = mesh.extents[:2].prod() - (4 - np.pi) * 3**2  # less its round corners
    assert plate == pytest.approx(rectangle, rel=0.01) and "lies flat" in notes
    inside_rim = (mesh.extents[:2] - 6).prod()
    assert 0.2 * inside_rim < tops.area() < 0.9 * inside_rim and mesh.extents[2] < 6


@pytest.mark.parametrize("too_fine", [False, True])
def test_a_shallow_crack_over_a_floor_is_deepened(too_fine, monkeypatch):
    monkeypatch.setattr(solid, "MOST_FACES", 0 if too_fine else 100)
    monkeypatch.setattr(height_maps, "_MOST_CELLS", 3000)
    plates = block((0, 0, 0), (70, 30, 0.1)), block((74, 0, 0), (144, 30, 0.1))
    mesh, notes = printed(picture(*plates, block((0, 0, -9), (144, 30, 0), "floor")))
    assert mesh.extents[2] == pytest.approx(3.5, abs=0.05) and "deepened" in notes
    assert ("smoothed" in notes) == too_fine
    left, right = sorted(piece.bounds() for piece in section(mesh, 3).decompose())
    assert right[0] - left[2] == pytest.approx(4, abs=1 if too_fine else 0.01)


def test_a_diagram_s_lines_all_rise_from_its_plate():
    starts = np.array([(0, 0, 0), (0, -0.02, 0.5), (0, 0, 1)])
    lines = Tubes(starts=starts, ends=starts + np.array([1, 0, 0]), radii=1e-4, colours=GREY)
    mesh, notes = printed(picture(lines, flat=True))
    assert len(section(mesh, 2.2).decompose()) == 3 and "struts" not in notes
    assert printed(picture(lines, flat=True), base=False)[0].volume < mesh.volume / 10


def test_a_fruit_gets_a_base_that_holds_it_broadly():
    fruit = grown("pandanus", carpels=100)
    mesh, notes = printed(fruit)
    assert section(mesh, 0.1).area() > 3000 and section(mesh, 3.2).area() > 500
    assert "on a base" in notes and "leaves are left out" in notes
    assert "will not stand" in printed(fruit, base=False)[1]


@pytest.mark.parametrize("seed", range(3))
def test_scattered_parts_are_all_kept_and_joined(seed):
    random = np.random.default_rng(seed)
    centres, bases = random.uniform(0, 100, (2, 12, 3))
    tips = bases + random.normal(0, 8, bases.shape)
    ends = np.array([(0, 0, -30.0), (0, 0, 130)])
    mesh, notes = printed(
        picture(
            spheres(centres=np.vstack([centres, ends]), radii=2.0, colours=GREY),
            Leaves(bases=bases, tips=tips, widths=3.0, colours=GREY),
        ),
        base=False,
    )
    places = np.vstack([centres, ends, tips])
    low, high = (places - 2).min(axis=0), (places + 2).max(axis=0)
    places = (places - (low + high) / 2) * 150 / 164 + mesh.bounds.mean(axis=0)
    assert KDTree(mesh.vertices).query(places)[0].max() < 4 and "struts" in notes


def test_a_ball_that_only_grazes_its_stem_gets_a_strut():
    stem = block((0, 0, 0), (147, 147, 10))
    ball = spheres(centres=np.array([[70, 70, 14.95]]), radii=5.0, colours=GREY)
    mesh, notes = printed(picture(stem, ball))
    assert "struts (1)" in notes and section(mesh, 10.25).area() > 0.7


def test_open_and_two_sided_sheets_become_solid():
    corners = np.array([(0, 0, 0), (100, 0, 0), (100, 147, 0), (0, 147, 0)], float)
    faces = np.array([(0, 1, 2), (0, 2, 3)])
    for own in (faces, np.vstack([faces, faces[:, ::-1]])):
        mesh, _ = printed(picture(Surface(vertices=corners, faces=own, colours=corners)))
        assert mesh.volume == pytest.approx(102 * 150 * 1.02, rel=0.01)


def test_blocks_that_share_only_an_edge_stay_watertight():
    floor = block((0, 0, 0), (2, 2, 0.5))
    mesh, _ = printed(picture(floor, block((0, 0, 0), (1, 1, 1)), block((1, 1, 0), (2, 2, 1))))
    assert mesh.volume == pytest.approx(3 * 75**3, rel=1e-3)


def test_a_fine_tree_is_simplified_within_its_outline_and_says_so(monkeypatch):
    monkeypatch.setattr(simplify, "MOST_TUBES", 120)
    monkeypatch.setattr(simplify, "MOST_SPRAYS", 20)
    random, number = np.random.default_rng(0), np.arange(1, 1024)
    nodes = np.zeros((1024, 3))
    for node in number:
        nodes[node] = nodes[node // 2] + random.normal((0, 0, 1), 0.6) * node**-0.25
    wood = Tubes(starts=nodes[number // 2], ends=nodes[1:], radii=0.001 / number, colours=GREY)
    leaves = Foliage(centres=nodes[512:], radii=0.01, colours=GREY)
    mesh, notes = printed(picture(wood, leaves, ground=0.0))
    assert "segments stand for 1,023" in notes and "sprays of leaves stand for 512" in notes
    assert mesh.extents / 150 == pytest.approx(np.ptp(nodes, 0) / np.ptp(nodes, 0).max(), abs=0.15)
    assert section(mesh, 10).area() > 10  # the stem that carries it all is near 4 mm across


def test_a_view_with_nothing_solid_is_refused():
    mark = spheres(centres=np.zeros((1, 3)), radii=1.0, colours=GREY, solid=False)
    for shown in (picture(), picture(mark), picture(replace(mark, solid=True, radii=0.0))):
        with pytest.raises(InputError, match="nothing solid"):
            printed(shown)
