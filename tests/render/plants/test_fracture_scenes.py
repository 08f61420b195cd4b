"""What the pictures of bark, grasstree and pandanus show."""

from dataclasses import replace

import numpy as np
import pytest

from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.render.core.inset import Dots
from balga.render.core.scene import scene_of
from balga.render.fracture.tones import patch_tones
from balga.render.shapes.base import Ray
from balga.render.shapes.lines import Lines
from balga.sim import load
from balga.sim.files.experiment_file import loads
from balga.sim.running.result import grow

TREE = load("grasstree").with_parameters(initial_bases=26_000, years=3)


@pytest.fixture(scope="module")
def tree():
    return grow(TREE)


def picture(experiment, plant=None, **look):
    return picture_of(experiment, plant or grow(experiment), LIGHT, **look)


def labels(shown):
    return [label for _, label in shown.legend.swatches]


def lines(shown):
    return [shape for shape in shown.shapes if isinstance(shape, Lines)]


def test_stubs_are_packed_on_the_intact_trunk_and_cracks_are_gaps():
    def cover(step):
        stubs = picture(replace(load("bark"), step=step).with_view(unrolled=True)).shapes[0]
        x, _, z = stubs.vertices.reshape(12, 3000, 3)[4:8].transpose(2, 0, 1)
        area = (x * np.roll(z, -1, axis=0) - z * np.roll(x, -1, axis=0)).sum() / 2
        return area / (2 * np.pi * (0.2 + step / 1000) * 1.5) / 1.02**2  # a face is 1.02 of a tile

    assert cover(0) == pytest.approx(1, abs=0.04)
    assert cover(80) == pytest.approx(1, abs=0.06)
    assert cover(300) < 0.6


@pytest.mark.parametrize(
    "experiment", [replace(load("bark"), step=97), replace(load("pandanus", "plain"), step=40)]
)
def test_fresh_breaks_are_marked_until_they_open(experiment):
    now, later = grow(experiment), grow(replace(experiment, step=experiment.step + 30))
    newest = now.snapped() & ~grow(replace(experiment, step=experiment.step - 1)).snapped()
    fresh, marked = now.fresh_breaks()[0], picture(experiment, now)
    assert newest.any() and newest[fresh].sum() == newest.sum() and now.snapped()[fresh].all()
    assert len(lines(marked)[0].starts) == len(fresh) and "just broken" in labels(marked)
    assert not newest[later.fresh_breaks()[0]].any()
    assert not lines(picture(replace(experiment, step=None)))  # the finished plant has none


@pytest.mark.parametrize("preset", ["vertical", "reticulate", "diamond"])
def test_a_patch_has_one_tone_which_is_not_its_neighbours(preset):
    bark = grow(load("bark", preset))
    tones, of = patch_tones(bark, bark.bases), bark.patches().of
    lower, upper = bark.spring_ends(np.flatnonzero(bark.exists.T))
    counted = (of[lower] >= 0) & (of[upper] >= 0)
    alike = (tones[lower] == tones[upper])[counted]
    assert np.array_equal(alike, (of[lower] == of[upper])[counted])


@pytest.mark.parametrize(
    ("model", "step", "mass"), [("bark", 99, 1500), ("grasstree", 7, 5000), ("pandanus", 12, 450)]
)
def test_the_lens_shows_a_few_dozen_masses_and_colours_springs_by_load(model, step, mass):
    experiment = replace(load(model), step=step).with_view(lens="placed", lens_mass=mass)
    plant = grow(experiment)
    parts = picture(experiment, plant).inset.parts
    anchors, masses = (part.centres for part in parts if isinstance(part, Dots))
    assert 24 <= (np.hypot(*anchors.T) < 1).sum() <= 48 and len(anchors) == len(masses)
    near = plant.neighbourhood(mass, 1.7 * 3.3)
    loads = {}
    for coil in (part for part in parts if not isinstance(part, Dots) and len(part.points) > 2):
        ends = [near.masses[np.hypot(*(masses - end).T).argmin()] for end in coil.points[[0, -1]]]
        (spring,) = near.springs[(np.transpose(plant.spring_ends(near.springs)) == ends).all(1)]
        assert plant.intact()[spring]
        loads[plant.stretch_over_limit()[spring]] = coil
    slackest, tightest = (loads[pick(loads)] for pick in (min, max))
    assert len(loads) > 30 and slackest.width < tightest.width
    assert slackest.colour[2] > slackest.colour[0] < tightest.colour[0]


def test_every_patch_has_its_long_axis_drawn_at_its_orientation():
    experiment = load("bark").with_view(axes=True, unrolled=True)
    bark = grow(experiment)
    long, short = lines(picture(experiment, bark))
    x, _, z = (long.ends - long.starts).reshape(len(bark.patches()), -1, 3)[:, 0].T
    assert np.degrees(np.arctan2(z, x)) % 180 == pytest.approx(bark.patches().orientation, abs=0.1)
    assert len(short.starts) == len(long.starts)


@pytest.mark.parametrize("model", ["bark", "grasstree", "pandanus"])
def test_the_legend_of_an_uncracked_plant_lists_no_cracks_and_no_axes(model):
    experiment = replace(TREE if model == "grasstree" else load(model), step=0)
    plant = grow(experiment)
    shown = picture(experiment.with_view(axes=True), plant, playing=True)
    assert not {"crack", "flesh", "long axis", "spring breaking"} & set(labels(shown))
    assert "goes all the way around" in plant.caveats(experiment.view)["orientation"]


def test_meshes_hold_the_tree_without_its_close_ups(tree):
    plate, alone = (
        [mesh.vertices for shape in picture(experiment, tree).shapes if (mesh := shape.mesh())]
        for experiment in (TREE, TREE.with_view(stop="tree"))
    )
    assert np.array_equal(np.vstack(plate), np.vstack(alone))


@pytest.mark.parametrize("side", [0, 1])
def test_a_close_up_takes_the_knife_and_selection_and_has_a_true_scale_bar(tree, side):
    shown, scene = picture(TREE, tree), scene_of("grasstree")
    stubs = [shape for shape in shown.shapes if shape.name == "close-up"][2 * side].shape
    middles = stubs.vertices.reshape(12, -1, 3)[4:8].mean(axis=0)
    inner = np.argsort(np.linalg.norm(middles - middles.mean(axis=0), axis=1))[[0, 200]]
    angle, height = (values[stubs.items[inner]] for values in tree.places())
    hit = shown.hit(Ray(middles[inner[1]] - (0, 50, 0), np.array([0, 1.0, 0])))
    assert scene.select(tree, TREE.view, hit) == stubs.items[inner[1]]
    aim = scene.tool_arguments(tree, TREE.view, "knife", hit)
    assert (aim["angle"], aim["height"]) == pytest.approx((angle[1], height[1]), abs=0.003)

    true = 0.3 * np.hypot(tree.radius_at(height[0]) * np.ptp(angle), np.ptp(height))
    bar = [shape.shape for shape in shown.shapes if shape.name == "5 cm"][side]
    drawn = np.linalg.norm(np.diff(middles[inner][:, ::2], axis=0))
    assert 0.05 * drawn / np.ptp(bar.ends[:, 0]) == pytest.approx(true, rel=0.03)
    assert not shown.unit  # the corner's bar would hold for the tree alone


def test_a_stored_grasstree_keeps_its_view():
    assert loads(TREE.with_view(stop="tree").to_toml()).view["stop"] == "tree"
    assert loads('format = 1\nmodel = "grasstree"').view["stop"] == "tree"


def test_a_moving_trunk_is_painted_and_can_still_be_selected(tree):
    experiment = TREE.with_view(stop="trunk", leaves=False)
    moving, still = picture(experiment, tree, moving=True), picture(experiment, tree)
    assert len(moving.shapes[0].faces) < len(still.shapes[0].faces) / 20
    hit = moving.hit(Ray(np.array([0, -50, 1.0]), np.array([0, 1.0, 0])))
    base = scene_of("grasstree").select(tree, experiment.view, hit)
    assert [values[base] for values in tree.places()] == pytest.approx([-np.pi / 2, 1], abs=0.04)
