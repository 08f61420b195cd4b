"""What the pictures of a crust show."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.render.core.scene import scene_of
from balga.render.shapes.base import Ray
from balga.sim import load, models
from balga.sim.core.experiment import Event
from balga.sim.fracture.breaks import at_moment
from balga.sim.running.result import grow


def small(preset):
    return load("crust", preset).with_parameters(cells=120 if preset == "ring" else 1000)


def picture(experiment, **look):
    return picture_of(experiment, grow(experiment), LIGHT, **look)


@pytest.mark.parametrize("moving", [False, True])
def test_whole_mud_covers_its_ground_and_cracks_are_gaps(moving):
    def cover(step):
        crust = picture(replace(small("mud"), step=step), moving=moving).shapes[0]
        tops = crust.faces[crust.faces.max(axis=1) < len(crust.vertices) / 3]
        a, b, c = crust.vertices[tops.T]
        return np.cross(b - a, c - a)[:, 2].sum() / 2 / 1000

    assert cover(0) == pytest.approx(1, abs=0.005)
    # Patches with no tension left would cover 1 / 1.16² of it.
    assert 1 / 1.16**2 < cover(160) < 0.9


@pytest.mark.parametrize("preset", ["furrows", "plates", "mud"])
def test_the_exported_crust_has_no_holes(preset):
    mesh = picture(small(preset)).shapes[0].mesh()
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces)
    forward, backward = solid.edges, solid.edges[:, ::-1]
    assert sorted(forward.tolist()) == sorted(backward.tolist()) and solid.volume > 500


@pytest.mark.parametrize("preset", models()["crust"])
@pytest.mark.parametrize("unrolled", [False, True])
def test_every_shape_draws_its_overlays_and_lens(preset, unrolled):
    view = {"axes": True, "springs": True, "lens": "follow", "unrolled": unrolled, "selected": 5}
    experiment = small(preset).with_view(**view)
    first_break = 1 / grow(replace(experiment, step=10)).stretch_over_limit().max() * 10
    shown = picture(at_moment(experiment, first_break + 0.03))
    labels = [label for _, label in shown.legend.swatches]
    assert {"spring", "just broken"} <= set(labels) and ("formula" in labels) == (preset == "ring")
    for drawing in (*shown.drawings[0], *shown.drawings[1]):
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())
    assert shown.inset.parts


@pytest.mark.parametrize("preset", models()["crust"])
def test_the_knife_cuts_where_it_is_clicked(preset):
    experiment = replace(small(preset), step=20)
    whole = picture(experiment)
    start, heading = {"mud": ((3, 2, 99), (0, 0, -1))}.get(preset, ((3, -99, 4), (0, 1, 0)))
    if preset == "ring":
        start = whole.shapes[0].vertices[80:88].mean(axis=0) - (0, 99, 0)
    hit = whole.hit(Ray(np.array(start, float), np.array(heading, float)))
    aim = scene_of("crust").tool_arguments(grow(experiment), experiment.view, "knife", hit)
    cuts = picture(experiment.with_event(Event(20, "knife", aim))).shapes[-1]
    assert np.linalg.norm((cuts.starts + cuts.ends).mean(axis=0) / 2 - hit.point) < 2


def test_the_dashes_of_a_rings_breaking_pull_do_not_stretch_with_its_cracks():
    dashes = picture(small("ring").with_parameters(thickness=10.0)).shapes[-1]
    lengths = np.linalg.norm(dashes.ends - dashes.starts, axis=1)
    assert lengths == pytest.approx(lengths[0], rel=1e-4)


def test_an_unrolled_ring_is_tall_enough_to_read_and_has_gaps_only_at_cracks():
    ring = small("ring").with_view(unrolled=True)
    shown = picture(ring)
    width, _, height = shown.high - shown.low
    assert height > 0.4 * width
    x = shown.shapes[0].vertices[:, 0].reshape(-1, 8)
    gaps, holds = x[1:].min(axis=1) - x[:-1].max(axis=1), grow(ring).intact()[:-1]
    assert np.abs(gaps[holds]).max() < 1e-4 < gaps[~holds].min()
