"""Charts and plant light each other, in the real window."""

from dataclasses import replace

import numpy as np
import pytest
from driver import spin, wait_until

from balga.render.core.colours import LIGHT, rgb
from balga.sim import load
from balga.sim.core.experiment import Camera
from balga.sim.core.selection import NOTHING, TREE_SEGMENTS, Selection

BARK = load("bark", "reticulate").with_parameters(bases=1200)


def at_rest(driver):
    wait_until(lambda: not driver.wait().lab.glide.running)
    return driver


def marked_pixels(driver):
    """How many have the selection's hue, in light or shade."""
    pixels, mark = at_rest(driver).pixels().astype(float), rgb(LIGHT.mark)
    lengths = np.linalg.norm(pixels, axis=2) * np.linalg.norm(mark)
    return int((pixels @ mark > 0.992 * np.maximum(lengths, 20)).sum())


def lit_dots(driver, key):
    return len(driver.reveal_chart(key).plot.series_items[0].lit.getData()[0])


def test_a_wedge_lights_its_patches_and_a_leaf_base_lights_its_dot(open_window):
    driver = open_window(BARK)
    lab, patches, plain = driver.lab, driver.lab.frame.plant.patches(), marked_pixels(driver)
    wedge = np.bincount((patches.orientation // 18).astype(int)).argmax()
    own = patches.first[patches.orientation // 18 == wedge]
    driver.click_chart("rose", 18 * wedge + 9, len(own) / 2)
    assert lab.experiment.selection == Selection.of(own)
    assert lab.experiment.view["selected"] == own[0] and lit_dots(driver, "polar") == len(own) > 1
    assert lab.frame.description.startswith(f"{len(own)} are selected")
    assert marked_pixels(driver) > plain + 1000

    lab.set_seed(2)
    lab.undo()
    assert lab.experiment.selection == Selection.of(own)
    lab.set_camera(Camera())
    front = np.where(patches.winding | (patches.sizes < 20), 9, patches.centres[:, 1]).argmin()
    at_rest(driver).click(patches.centres[front] * (1.1, 1.1, 1))
    assert lab.experiment.view["selected"] != patches.first[front]  # which names it in the charts
    assert driver.window.measures.grid.chosen == Selection.of(patches.first[front])
    assert lab.experiment.selection == NOTHING and lit_dots(driver, "polar") == 1
    lab.put_down_tool()
    assert lit_dots(driver.wait(), "polar") == 0


def test_the_trunk_turns_to_a_patch_on_its_far_side_even_with_the_lens_on(open_window):
    driver = open_window(BARK.with_view(lens="placed", lens_mass=600))
    lab, patches = driver.lab, driver.lab.frame.plant.patches()
    far = np.where(patches.winding | (patches.sizes < 20), -9, patches.centres[:, 1]).argmax()
    driver.click_chart("polar", patches.orientation[far], patches.anisotropy[far])
    assert lab.experiment.view["selected"] == patches.first[far]
    eye, centre = at_rest(driver).viewport.projector.eye[:2], patches.centres[far, :2]
    assert eye @ centre > 0.95 * np.linalg.norm(eye) * np.linalg.norm(centre)
    turned = lab.experiment.camera
    driver.click(patches.centres[far])
    assert patches.of[lab.experiment.view["lens_mass"]] == far
    assert lab.experiment.view["selected"] == patches.first[far]
    lab.choose(Selection.of(patches.first[far]))  # which is in sight already
    assert at_rest(driver).lab.experiment.camera == turned


def test_a_click_on_a_lone_tree_picks_a_segment_and_a_dot_picks_an_order(open_window):
    driver = open_window(replace(load("forest"), step=30))
    lab, tree = driver.lab, driver.lab.frame.plant.tree_in_focus({"selected": -1})
    driver.click(np.array([0, 0, 0.5]))
    assert lab.experiment.selection == Selection.of(tree.segment_names[0], TREE_SEGMENTS)
    assert lab.frame.description.startswith("A segment of order")
    assert lit_dots(driver, "tapering") == lit_dots(driver, "strahler") == 1
    driver.click_chart("strahler", 1, tree.architecture.counts[0])
    twigs = tree.segment_names[tree.architecture.order == 1]
    assert lab.experiment.selection == Selection.of(twigs, TREE_SEGMENTS)
    assert lab.experiment.view["selected"] == -1 and marked_pixels(driver) > 500


def test_a_chart_stays_in_sight_when_a_tree_chosen_in_it_opens_others(open_window):
    driver = open_window(replace(load("forest", "island").with_parameters(founders=100), step=30))
    dots = driver.reveal_chart("height").chart.series[0]
    driver.click_chart("height", dots.x[dots.y.argmax()], dots.y.max())
    assert driver.lab.experiment.view["selected"] == dots.items[dots.y.argmax()]
    views = at_rest(driver).window.measures.charts
    assert views["ratios"].isVisible()
    assert views["height"].plot.viewport().visibleRegion().boundingRect().height() > 200


@pytest.mark.parametrize("model", ["bark", "pandanus"])
def test_it_opens_with_the_shapes_of_its_patches_and_a_histogram_in_sight(open_window, model):
    driver = open_window(load(model).with_view(lens="follow"), size=(1264, 680))
    grid = driver.window.measures.grid
    for _ in range(2):
        grid.redraw()
        spin(20)
    for view in (grid.views["polar"], grid.views["sizes"]):
        assert view.isVisible() and view.geometry().bottom() < grid.viewport().height()
        assert view.projection.area.height() > 80
