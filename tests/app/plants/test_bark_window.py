"""The laboratory from end to end, in the real window."""

import csv
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh
from driver import wait_until
from PIL import Image

from balga.app.export.formats import Options
from balga.render.core.colours import LIGHT, rgb
from balga.sim import load, simulate
from balga.sim.core.experiment import Camera
from balga.sim.core.output.charts import MARK
from balga.sim.files.experiment_file import loads


def test_dragging_two_sliders_goes_through_the_three_patterns(open_window):
    driver = open_window(load("bark"))
    orientations, pictures = [], []
    for G, f_max in ((0.014, 0.0028), (0.011, 0.005), (0.007, 0.008)):
        driver.drag("G", G)
        driver.drag("f_max", f_max)
        assert driver.lab.experiment.parameters["G"] == pytest.approx(G, rel=0.02)
        assert driver.measures["radius"] == 0.5
        orientations.append(driver.measures["orientation"])
        assert driver.window.measures.values["orientation"].text() == f"{orientations[-1]:.0f}°"
        pictures.append(driver.pixels().astype(int))
    assert 72 < orientations[0] < 95 and 40 < orientations[1] < 65 and 15 < orientations[2] < 35
    for before, after in pairwise(pictures):
        assert (np.abs(before - after).max(axis=2) > 40).mean() > 0.05


def test_every_export_reads_back(open_window, tmp_path):
    driver = open_window(load("bark", "vertical"))
    driver.drag("G", 0.02)
    driver.lab.set_camera(Camera(turn=40, zoom=0.9))
    experiment, measures = driver.lab.experiment, driver.measures

    def table(name):
        with driver.export(tmp_path / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    path = driver.export(tmp_path / "a.png", Options((1500, 1100), transparent=True))
    alpha = np.asarray(Image.open(path))[..., 3]
    assert alpha.shape == (1100, 1500) and alpha[0, 0] == 0
    columns = np.flatnonzero(alpha[400] == 255)
    assert np.ptp(columns) + 1 - len(columns) < 10  # no seam between tiles
    assert columns.mean() == pytest.approx(750, abs=15)
    assert ((alpha[400] > 0) & (alpha[400] < 255)).any()  # antialiased
    assert load(path) == experiment
    assert load(driver.export(tmp_path / "a.toml")) == experiment
    assert simulate(load(tmp_path / "a.toml")).measures == measures

    for suffix in ("glb", "ply", "obj", "stl"):
        assert len(trimesh.load_scene(driver.export(tmp_path / f"a.{suffix}")).triangles) > 36_000
    assert float(table("a.csv")[0]["orientation"]) == measures["orientation"]
    assert len(table("a.patches.csv")) == measures["patches"]
    rose = table("a.rose.csv")
    assert [float(row["orientation (degrees)"]) for row in rose] == list(range(0, 180, 18))
    assert sum(int(row["patches"]) for row in rose) == measures["patches"]
    assert sum(int(row["patches"]) for row in table("a.sizes.csv")) == measures["patches"]

    svg = ElementTree.parse(driver.export(tmp_path / "a.polar.svg"))
    assert loads(svg.find("{*}metadata").text) == experiment
    assert len(svg.findall(".//{*}path")) >= measures["patches"]
    assert not svg.findall(".//{*}image")
    chart = np.asarray(Image.open(driver.export(tmp_path / "a.rose.png"))).astype(int)
    assert (chart[..., 0] - chart[..., 2] > 80).mean() > 0.02


def test_a_patch_is_marked_in_both_views_from_either(open_window):
    driver = open_window(load("bark"))
    bark = driver.lab.frame.plant
    patches = bark.patches()
    front = np.argsort(np.linalg.norm(patches.centres - [0, -0.5, 0.75], axis=1))

    def marked():
        dot = driver.window.measures.charts["polar"].chart.series[-1]
        pixels = driver.pixels().astype(int)
        pink = (pixels[..., 0] > 2 * pixels[..., 1]) & (pixels[..., 2] > pixels[..., 1])
        assert dot.tone == MARK and pink.sum() > 200 and (pixels.min(axis=2) > 250).sum() > 30
        return dot.x[0]

    members = np.flatnonzero(patches.of == front[0])
    angle, height = (values[members[len(members) // 2]] for values in bark.places())
    driver.click([0.515 * np.cos(angle), 0.515 * np.sin(angle), height])
    assert marked() == patches.orientation[front[0]]
    driver.click_chart("polar", patches.orientation[front[1]], patches.anisotropy[front[1]])
    assert marked() == patches.orientation[front[1]]
    assert f"Patch of {patches.sizes[front[1]]} " in driver.window.measures.description.text()


@pytest.mark.parametrize("unrolled", [False, True])
def test_the_knife_cuts_where_you_click_and_can_be_undone(open_window, unrolled):
    driver = open_window(replace(load("bark"), step=60).with_view(unrolled=unrolled))
    before = driver.pixels()
    driver.press_tool("knife")
    driver.click([0, -0.015 if unrolled else -0.275, 0.9])
    (event,) = driver.lab.experiment.events
    aim = (event.step, event.values["angle"], event.values["height"])
    assert aim == pytest.approx((60, -np.pi / 2, 0.9), abs=0.03)
    assert driver.measures["broken_fraction"] > 0
    assert not np.array_equal(driver.pixels(), before)
    driver.command("undo")
    assert driver.measures["broken_fraction"] == 0


def test_each_view_option_changes_the_picture_and_not_the_plant(open_window):
    driver = open_window(load("bark"))
    measures, seen = driver.measures, [driver.pixels().tobytes()]
    changes = [("colour", mode) for mode in ("patch", "strain", "age")]
    for key, value in (*changes, ("springs", True), ("parastichies", True), ("unrolled", True)):
        driver.choose(key, value)
        seen.append(driver.pixels().tobytes())
        assert driver.lab.frame.picture.legend.swatches or driver.lab.frame.picture.legend.ramp
    assert len(set(seen)) == 7 and driver.measures == measures


def test_it_opens_growing_and_the_bark_cracks(open_window):
    driver = open_window(load("bark"), play=True)
    assert driver.window.player.playing and driver.lab.frame.measures["radius"] < 0.25
    assert np.abs(driver.pixels()[0, 0] - 255 * rgb(LIGHT.paper)).max() < 2
    driver.window.timeline.speed.setCurrentText("16×")
    wait_until(lambda: not driver.window.player.playing)
    assert driver.measures == simulate(load("bark")).measures
