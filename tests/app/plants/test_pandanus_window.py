"""The pandanus fruit in the real window."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import trimesh

from balga.sim import load
from balga.sim.fracture.patches import components


def shares(driver):
    """How much of the viewport is green, orange, and (in its middle) as pale as the core."""
    red, green, blue = driver.pixels().astype(int).transpose(2, 0, 1)
    row, column = np.array(red.shape) // 2
    return (
        (green > red + 10).mean(),
        (red > green + 50).mean(),
        (blue[row : row + 60, column - 15 : column + 15] > 130).mean(),
    )


def nearest_stigma(driver):
    stigmas = driver.lab.frame.picture.shapes[0].stigmas
    carpel = np.argmin(np.linalg.norm(stigmas - driver.viewport.projector.eye, axis=1))
    return carpel, stigmas[carpel]


def test_the_green_fruit_opens_on_orange_flesh_and_a_pale_core(open_window):
    driver = open_window(replace(load("pandanus"), step=0))
    green, orange, _ = shares(driver)
    assert green > 0.1 and orange < 0.002 and driver.measures["patches"] == 1
    driver.lab.seek(None)
    _, ripe, pale = shares(driver)
    assert ripe > 0.02 and pale < 0.05 and driver.measures["in_phalanges"] > 0.9

    carpel, stigma = nearest_stigma(driver)
    driver.click(stigma)
    patches = driver.lab.frame.plant.patches()
    assert f"Patch of {patches.sizes[patches.of[carpel]]} carpels" in driver.lab.frame.description

    driver.choose("cutaway", True)
    _, cut, pale = shares(driver)
    assert cut > 2 * ripe and pale > 0.9


def test_sliders_regrow_to_the_same_radius_and_the_knife_cuts(open_window):
    driver = open_window(load("pandanus", "plain").with_parameters(carpels=500))
    before = driver.measures
    driver.drag("G", 0.012)
    assert driver.measures["radius"] == before["radius"]
    assert driver.measures["broken_fraction"] > before["broken_fraction"] + 0.05

    driver.lab.seek(2)
    assert driver.measures["broken_fraction"] == 0
    driver.press_tool("knife")
    carpel, stigma = nearest_stigma(driver)
    driver.click(stigma)
    fruit = driver.lab.frame.plant
    assert fruit.patches().describe(carpel, "carpels").startswith("Patch of 1 ")
    assert 0 < driver.measures["broken_fraction"] < 0.03


@pytest.mark.parametrize("cutaway", [False, True])
def test_exports_are_coloured_and_closed(open_window, tmp_path, cutaway):
    driver = open_window(load("pandanus").with_parameters(carpels=200).with_view(cutaway=cutaway))
    coloured = trimesh.load(driver.export(tmp_path / "a.ply"), process=False)
    red, green = coloured.visual.vertex_colors[:, :2].astype(int).T
    assert (green > red).mean() > 0.1 and (red > green + 50).mean() > 0.1

    def volumes(mesh):
        assert mesh.is_watertight and mesh.is_winding_consistent
        body = components(len(mesh.vertices), *mesh.edges.T)[mesh.faces[:, 0]]
        return np.bincount(body, np.linalg.det(mesh.triangles))

    assert volumes(coloured).min() > 0
    solid = trimesh.load(driver.export(tmp_path / "a.stl"))
    printed, carpels = volumes(solid), driver.measures["carpels"]
    assert printed.min() > 0 and solid.extents.max() == pytest.approx(150)
    assert len(printed) == 1

    with driver.export(tmp_path / "a.patches.csv").open(encoding="utf-8") as file:
        assert sum(int(row["size"]) for row in csv.DictReader(file)) == carpels
