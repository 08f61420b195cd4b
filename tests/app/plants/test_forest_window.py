"""The forest in the real window."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from driver import wait_until

from balga.render.core.compose import compose
from balga.sim import load
from balga.sim.core.experiment import SET, Event
from balga.sim.plants.forest.evolution import genome
from balga.sim.running.result import grow


def test_a_tree_grows_is_hit_by_a_storm_and_is_exported(open_window, tmp_path):
    driver = open_window(load("forest").with_parameters(years=20))
    calm = driver.measures["trunk_diameter"]
    driver.drag("cauchy", 6e-5)
    assert driver.measures["trunk_diameter"] != calm
    driver.drag("theta1", 60)
    assert driver.lab.frame.plant.parameters["angles"] == "sliders"
    before, pixels = driver.measures, driver.pixels()

    driver.lab.tool_settings["storm"] = {"strength": 1.9}
    driver.press_tool("storm")
    wait_until(lambda: driver.lab.experiment.shown_step == 21)
    assert driver.measures["segments"] < 0.8 * before["segments"]
    assert "storm of 1.90" in driver.lab.frame.caption
    assert (driver.pixels() != pixels).any(axis=2).mean() > 0.02

    mesh = trimesh.load(driver.export(tmp_path / "tree.ply"), process=False)
    assert mesh.bounds[1, 2] == pytest.approx(
        0.1 * driver.measures["tallest"], abs=0.15
    )  # with the leaves
    parents = np.loadtxt(driver.export(tmp_path / "tree.parents.txt"), ndmin=1)
    assert len(parents) == driver.measures["segments"]
    assert driver.error == ""


def test_broken_limbs_fall_downwind_and_lie_on_the_ground():
    experiment = load("forest").with_event(Event(30, "storm", {"strength": 1.8, "direction": 90.0}))
    tree, middles = grow(replace(experiment, step=31)), []
    for step in (30.001, 30.5, 31):
        shapes = compose(replace(experiment, step=step), tree).picture.shapes
        (limbs,) = (shape for shape in shapes if shape.name == "fallen")
        middles.append(limbs.ends.mean(axis=0))
    (_, y, z) = np.array(middles).T
    assert middles[0] == pytest.approx(tree.fallen.frame[:, 0].mean(axis=0), abs=0.01)
    assert y[0] < y[1] < y[2] and z[0] > z[1] > z[2]
    assert limbs.ends[:, 2].min() >= 0 and z[2] < 1


def test_the_camera_holds_still_while_a_natural_storm_wrecks_the_tree():
    experiment = load("forest").with_event(Event(40, SET, {"cauchy": 2e-4}))
    before, after = (grow(replace(experiment, step=step)) for step in (40, 41))
    after.storm = after.storm._replace(speed=1.5)
    assert after.snapped > 0.9 * before.stand.trees.size[0]
    boxes = [
        compose(replace(experiment, step=step), tree).picture.high
        for step, tree in ((40, before), (40.5, after))
    ]
    assert boxes[1] == pytest.approx(boxes[0], abs=0.6)


def test_an_island_is_inspected_felled_and_sown_on_its_map(open_window, tmp_path):
    driver = open_window(load("forest", "island").with_parameters(R=14.0, founders=60, years=18))
    driver.choose("map", True)
    forest = driver.lab.frame.plant
    tallest = np.argmax(forest.survey().height)
    (x, y), number = forest.survey().crowns.centre[tallest], forest.stand.trees.number[tallest]
    driver.click([x + 0.05, -1, y + 0.02])
    frame = driver.lab.frame
    assert frame.description.startswith(f"Tree {number} ")
    assert [chart.key for chart in frame.charts[:2]] == ["safety", "allocation"]
    saved = driver.export(tmp_path / "tree.genome")
    assert genome.read(saved)[0] == pytest.approx(forest.stand.trees.genes[tallest])
    assert frame.derived_experiments["Grow it alone"].parameters == load(saved).parameters | {
        "R": 14.0
    }

    trees = driver.measures["trees"]
    driver.press_tool("fell")
    driver.click([x + 0.05, -1, y + 0.02])
    assert driver.measures["trees"] == trees - 1
    assert number not in driver.lab.frame.plant.stand.trees.number
    driver.press_tool("sow")
    driver.click([3, -1, -4])
    assert driver.lab.frame.plant.stand.trees.place[-1] == pytest.approx([3, -4], abs=0.2)

    driver.type("D", "3")
    charts = {chart.key: chart for chart in driver.lab.frame.charts}
    assert "βH 0.75" in [series.name for series in charts["amt"].series]
    driver.open(saved)
    assert driver.measures["trees"] == 1 and driver.error == ""
