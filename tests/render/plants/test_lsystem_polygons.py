"""A polygon's triangles cover its area once, however it is shaped and wherever it faces."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from balga.render.core.compose import compose
from balga.render.plants.lsystem.polygons import fill
from balga.sim import Experiment
from balga.sim.running.result import grow

NOTCHED = "{.f(3)+f(3)+f+f(2)-f-f(2)+f}"  # a square of 3, less 2 by 1


@pytest.mark.parametrize(
    ("axiom", "area"), [(NOTCHED, 7), (f"&(50)/(30){NOTCHED}{{f+f+f}}{{f}}/(180){NOTCHED}", 15)]
)
def test_a_notch_is_left_open(axiom, area):
    experiment = Experiment("lsystem", {"grammar": f"axiom: {axiom}", "steps": 0, "angle": 90})
    mesh = compose(experiment, grow(experiment)).picture.shapes[-1].mesh()
    assert trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).area == pytest.approx(2 * area)


def test_a_long_outline_is_cut_unless_it_is_tangled():
    rng, whole = np.random.default_rng(1), (np.zeros(1, int), np.array([6000]))
    skyline = np.column_stack([np.arange(6000), np.r_[0, rng.random(5998), 0], np.zeros(6000)])
    assert len(fill(skyline, *whole)) == 5998
    assert len(fill(rng.normal(size=(6000, 3)).cumsum(axis=0), *whole)) == 6000  # a fan


def test_jagged_outlines_have_the_area_of_the_shoelace_formula():
    rng, outlines, areas = np.random.default_rng(1), [], []
    for count in range(3, 60):
        x = np.r_[0, np.sort(rng.random(count - 2)), 1]
        y = np.r_[0, rng.random(count - 2), 0]
        areas.append(np.trapezoid(y, x))
        outlines.append(Rotation.random(None, rng).apply(np.column_stack([x, y, 0 * x])))
    counts = np.array([len(outline) for outline in outlines])
    first, corners = np.cumsum(counts) - counts, np.concatenate(outlines)
    faces = fill(corners, first, counts)
    a, b, c = np.vstack([corners, *(outline.mean(axis=0) for outline in outlines)])[faces.T]
    owner = np.searchsorted(first, faces[:, 1], "right") - 1
    assert np.bincount(owner, np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2) == pytest.approx(
        areas
    )
