"""The window under a moving hand: pictures keep coming, and no preview is ever kept."""

import csv
import time
from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, wait_until
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from balga.app.state import lab as lab_module
from balga.app.state.frames import worker
from balga.app.state.frames.growing import Grower
from balga.app.window.panels import viewing_area
from balga.render.plants.bark.scene import BarkScene
from balga.sim import load, simulate
from balga.sim.core.experiment import Camera
from balga.sim.plants.bark.plant import Bark

SMALL = load("bark", "vertical").with_parameters(bases=500)


@pytest.fixture
def slow(open_window, monkeypatch):
    """A window whose bark takes a second to regrow, and whose hand never rests.

    Only its steps advance the grower's clock, so it gives previews on any computer.
    """
    now = [0.0]
    monkeypatch.setattr(worker, "Grower", lambda: Grower(lambda: now[0]))
    monkeypatch.setattr("balga.app.state.frames.growing.compiling_clock", lambda: lambda: 0.0)
    monkeypatch.setattr(lab_module, "_REST", 600_000)
    grow = Bark.grow

    def dawdle(plant, fraction=1.0):
        now[0] += 1 / SMALL.last_step
        time.sleep(0.001)  # so that the hand moves on meanwhile
        grow(plant, fraction)

    monkeypatch.setattr(Bark, "grow", dawdle)
    return open_window(SMALL)


def preview(driver, value):
    driver.lab.set_parameters({"f_max": value}, "a drag")
    wait_until(lambda: not driver.lab.waiting)
    assert driver.lab.frame.preview
    return simulate(driver.lab.experiment).measures


def test_a_slow_model_delivers_pictures_during_an_unbroken_drag(slow):
    lab, slider, frames, painted, moves = slow.lab, slow.field("f_max").slider, [], [], []
    lab.frame_shown.connect(frames.append)
    slow.viewport.painted.connect(lambda: painted.append(slow.viewport.remark))

    def move():
        moves.append(QPoint(20 + len(moves) % 100, 10))
        QTest.mouseMove(slider, moves[-1])
        return len(painted) >= 5 or len(moves) > 3000

    QTest.mousePress(slider, LEFT, pos=QPoint(19, 10))
    wait_until(move)
    assert lab.moving and len(painted) >= 5 and painted[-1].startswith("Preview")
    assert len({frame.plant.snapped().sum() for frame in frames}) > 2
    assert {frame.plant.steps for frame in frames} == {SMALL.last_step}
    assert all(frame.preview and not frame.final for frame in frames)

    lab._rest.start(0)  # the hand rests, with the button still down
    assert slow.measures == simulate(lab.experiment).measures
    assert lab.frame.final and not lab.moving and slow.viewport.remark == ""


def test_a_slow_plant_with_no_preview_is_shown_whole_during_an_unbroken_drag(slow, monkeypatch):
    monkeypatch.setattr(Bark, "simplify", lambda _: "")
    lab, frames, values = slow.lab, [], (0.003 + 1e-6 * move for move in range(10**5))
    lab.frame_shown.connect(frames.append)
    wait_until(lambda: lab.set_parameters({"f_max": next(values)}, "a drag") or len(frames) >= 3)
    assert {(frame.preview, frame.plant.steps) for frame in frames} == {("", SMALL.last_step)}
    assert len({frame.plant.parameters["f_max"] for frame in frames}) == len(frames)


def test_a_hand_that_rests_does_not_wait_for_a_long_growth_of_an_earlier_value():
    drag, final = (worker.Request(0, SMALL.with_seed(n), None, hurried=n == 1) for n in (1, 2))
    assert worker._supersedes(final, drag, seconds=1, share_done=0.1)
    assert not worker._supersedes(final, drag, seconds=1, share_done=0.9)
    assert not worker._supersedes(replace(drag, hurried=False), drag, 1, 0.1)
    assert not worker._supersedes(replace(final, hurried=True), drag, 60, 0.1)


def test_an_exact_picture_in_a_drag_never_shows_a_previews_figures(slow, monkeypatch):
    monkeypatch.setattr(worker, "_MEASURE_EVERY", 600)
    slow.lab.worker._measure_at = 0
    preview(slow, 0.011)
    slow.lab.seek(3, "a drag")  # so young a trunk is grown in time
    wait_until(lambda: not slow.lab.waiting)
    frame = slow.lab.frame
    assert frame.moving and not frame.preview
    assert frame.measures["radius"] == simulate(slow.lab.experiment).measures["radius"]


def test_a_move_that_changes_no_plant_keeps_the_picture(open_window, monkeypatch):
    monkeypatch.setattr(lab_module, "_REST", 600_000)
    lab, pictures = open_window(load("thinning").with_parameters(cycles=8)).lab, []
    for alpha in (3.0001, 3.0002, 1.0):
        lab.set_parameters({"alpha": alpha}, "a drag")
        wait_until(lambda: not lab.waiting)
        assert lab.frame.plant.parameters["alpha"] == alpha
        pictures.append(lab.frame.picture)
    assert pictures[0] is pictures[1] is not pictures[2]


def test_what_is_kept_or_picked_comes_from_the_final_frame(slow, tmp_path):
    exact = preview(slow, 0.003)
    with slow.export(tmp_path / "a.csv").open() as file:
        assert int(next(csv.DictReader(file))["patches"]) == exact["patches"]

    exact, panel = preview(slow, 0.0032), slow.window.notebook_panel
    panel.record("Figures", figures=True)
    wait_until(lambda: panel.notebook.entries[0].figures)
    assert dict(panel.notebook.entries[0].figures)["Patches"] == str(exact["patches"])

    picked = []
    slow.lab.worker.clicked.connect(lambda click, _: picked.append(click.frame))
    preview(slow, 0.0034)
    QTest.mouseClick(slow.viewport, LEFT)
    wait_until(lambda: picked)
    assert picked[0].final and picked[0].plant.parameters["f_max"] == 0.0034


def test_play_borrows_measures_and_ends_on_a_final_frame(open_window, monkeypatch):
    monkeypatch.setattr(worker, "_MEASURE_EVERY", 2.0)
    driver, frames, looks, picture = open_window(replace(SMALL, step=0)), [], [], BarkScene.picture

    def watched(scene, plant, look):
        looks.append((look.moving, look.playing))
        return picture(scene, plant, look)

    monkeypatch.setattr(BarkScene, "picture", watched)
    frames.append(driver.lab.frame)
    driver.lab.frame_shown.connect(frames.append)
    driver.window.player.play()
    wait_until(lambda: frames[-1].borrowed)
    assert frames[-1].measures is frames[-2].measures and frames[-1].charts is frames[-2].charts
    assert driver.lab.moving and looks[0] == (True, True)
    kept = []
    driver.lab.when_final(kept.append)
    wait_until(lambda: kept)
    assert kept[0].measures["radius"] == pytest.approx(kept[0].plant.radius)
    driver.window.player.pause()
    assert driver.wait().lab.frame.final and looks[-1] == (False, False)


def test_the_camera_holds_its_scale_and_an_export_reopens_as_it_was_seen(open_window, tmp_path):
    driver = open_window(SMALL.with_parameters(r_end=1.6, G=0.1), size=(1280, 720))
    lab, before = driver.lab, driver.viewport.projector
    lab.set_parameters({"r_end": 0.25}, "a drag")
    projector = driver.wait().viewport.projector
    assert (
        projector.eye == pytest.approx(before.eye)
        and projector.picture.radius < before.picture.radius
    )
    assert (driver.viewport.remark == viewing_area.HELD) == (projector.camera.zoom < 0.5)

    seen, path = driver.pixels(), driver.export(tmp_path / "a.png")
    assert load(path).camera == projector.camera != Camera() and Image.open(path).width
    driver.command("reframe")
    assert driver.viewport.projector.pixel < projector.pixel and lab.experiment.camera == Camera()
    driver.open(path)
    assert np.array_equal(driver.pixels(), seen)

    lab.open(SMALL)
    assert driver.wait().lab.experiment.camera == Camera()
