"""The whole grasstree in the real window."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from balga.sim import load

# A short trunk draws quickly, and still has a bulge and bark below its skirt.
SHORT = load("grasstree").with_parameters(initial_bases=24_000, years=9).with_view(stop="tree")


def shares(driver):
    """How much of the viewport is green, straw and black."""
    red, green, blue = driver.pixels().astype(int).transpose(2, 0, 1)
    straw = (red > green + 12) & (green > blue + 25) & (red > 110)
    return (green > red + 12).mean(), straw.mean(), (red + green + blue < 200).mean()


def test_fire_burns_off_the_skirt_and_bares_the_trunk(open_window):
    driver = open_window(SHORT)
    green, _, black = shares(driver)
    assert green > 0.05 and driver.measures["skirt_leaves"] > 5000
    driver.press_tool("fire")
    assert driver.measures["skirt_leaves"] == 0
    assert shares(driver)[0] > 0.02 and shares(driver)[2] > 1.5 * black
    driver.command("undo")
    assert driver.measures["skirt_leaves"] > 5000


def test_the_close_view_follows_the_band_and_takes_the_knife(open_window):
    driver = open_window(replace(SHORT, step=2))
    far = driver.viewport.projector.pixel
    driver.choose("stop", "bark")
    driver.choose("region", "band")
    driver.type("band_height", "0.3")
    assert driver.viewport.projector.pixel < far / 10
    assert "band at 0.30 m" in driver.lab.frame.charts[0].title
    assert driver.measures["broken_fraction"] == 0
    driver.press_tool("knife")
    driver.click([0, -driver.lab.frame.plant.radius - 0.03, 1.0])
    assert driver.measures["broken_fraction"] > 0
    assert driver.lab.experiment.events[0].values["height"] == pytest.approx(1.0, abs=0.02)


def test_meshes_are_coloured_in_metres_and_the_print_is_watertight(open_window, tmp_path):
    driver = open_window(SHORT.with_parameters(initial_bases=8000).with_view(spike=False))
    coloured = trimesh.load(driver.export(tmp_path / "a.ply"), process=False)
    red, green, _, _ = coloured.visual.vertex_colors.astype(int).T
    height = coloured.vertices[:, 2]
    assert 0.9 < height.max() - driver.measures["height_m"] < 1.5
    assert (green > red)[height > 1].all() and (red > green + 10).any() and (red < 40).any()
    solid = trimesh.load(driver.export(tmp_path / "a.stl"))
    assert solid.is_watertight and solid.is_winding_consistent and solid.volume > 0
    assert np.isclose(solid.extents.max(), 150)


def test_the_first_view_shows_what_the_resin_strength_does(open_window):
    driver = open_window(load("grasstree").with_parameters(initial_bases=26_000, years=20))
    weak = driver.pixels().astype(int)
    driver.drag("f_max", 0.02)
    assert (np.abs(driver.pixels() - weak).max(axis=2) > 40).mean() > 0.05
