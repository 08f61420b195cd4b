"""What the window does for any model, tried on bark."""

from dataclasses import replace

import pytest
from driver import LEFT, spin, wait_until
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from balga.app.dialogs.exporting.export import ExportDialog
from balga.app.widgets import pane
from balga.app.window.panels import viewing_area
from balga.sim import load, simulate
from balga.sim.core.claims import claims_of
from balga.sim.core.experiment import Camera, Event
from balga.sim.plants.bark.plant import Bark

SMALL = load("bark", "vertical").with_parameters(bases=500)


def test_typing_resetting_undoing_and_redoing(open_window):
    driver = open_window(SMALL)

    def value():
        return driver.wait().lab.frame.plant.parameters["G"], driver.field("G").box.text()

    driver.type("G", "0,0165")
    assert value() == (0.0165, "0.0165")
    driver.drag("G", 0.03)
    dragged = value()
    assert dragged[0] == pytest.approx(0.03, rel=0.03)
    driver.command("undo")  # the whole drag at once
    assert value() == (0.0165, "0.0165")
    driver.command("redo")
    assert value() == dragged
    QTest.mouseClick(driver.field("G").reset, LEFT)
    assert value()[0] == 0.014


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("G", "nan", "Growth rate G must be"),
        ("bases", "1e9", "200,000"),
        ("r_end", "3", "larger than"),
    ],
)
def test_a_bad_value_is_named_and_changes_nothing(open_window, key, text, cause):
    driver = open_window(SMALL)
    shown = driver.field(key).box.text()
    driver.type(key, text)
    assert cause in driver.error
    assert (driver.lab.experiment, driver.field(key).box.text()) == (SMALL, shown)


def test_from_now_on_is_an_event_that_the_timeline_replays(open_window):
    driver = open_window(replace(SMALL, step=100))
    before, timeline = driver.measures, driver.window.timeline.slider
    driver.window.timeline.paced.setChecked(False)  # so that a notch is a step
    QTest.mouseClick(driver.window.controls.from_now_on, LEFT, pos=QPoint(6, 8))
    driver.type("f_max", "200x")  # times the usual 0.005
    assert driver.lab.experiment.events == (Event(100, "set", {"f_max": 1.0}),)
    assert driver.measures == before
    driver.drag_slider(timeline, 250)
    assert driver.measures["broken_fraction"] == before["broken_fraction"]
    assert driver.measures == simulate(driver.lab.experiment).measures
    driver.drag_slider(timeline, 20)
    assert (driver.measures["radius"], driver.field("f_max").box.text()) == (0.22, "0.0028")


def test_transport_seed_and_presets(open_window):
    driver = open_window(SMALL)
    for command, radius in (("back", 0.449), ("start", 0.2), ("on", 0.201), ("end", 0.45)):
        driver.command(command)
        assert driver.measures["radius"] == radius
    toolbar, before = driver.window.toolbar, driver.measures
    driver.type_into(toolbar.seed, "42")
    assert driver.lab.frame.plant.seed == 42 and driver.measures != before
    QTest.keyClick(toolbar.presets, Qt.Key.Key_Down)
    assert driver.wait().lab.frame.experiment == load("bark", "diamond")

    QTest.keyClick(driver.viewport, Qt.Key.Key_Space)
    wait_until(lambda: 0.2 < driver.lab.frame.measures["radius"] < 0.5)
    driver.command("play")
    paused = driver.measures
    spin(100)
    assert driver.measures == paused


def test_orbit_pan_and_zoom(open_window):
    driver = open_window(SMALL)
    viewport, seen = driver.viewport, [driver.pixels().tobytes()]
    for button in (LEFT, Qt.MouseButton.RightButton):
        QTest.mousePress(viewport, button, pos=QPoint(300, 300))
        QTest.mouseMove(viewport, QPoint(350, 320))
        QTest.mouseRelease(viewport, button, pos=QPoint(350, 320))
        seen.append(driver.pixels().tobytes())
    at, keys = QPointF(300, 300), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(
        at, at, QPoint(), QPoint(0, 240), *keys, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(viewport, wheel)
    camera = driver.lab.experiment.camera
    assert camera.turn < 0 < camera.tilt and camera.zoom > 1 and any(camera.pan)
    assert len({*seen, driver.pixels().tobytes()}) == 4
    QTest.keyClick(viewport, Qt.Key.Key_0)
    assert driver.lab.experiment.camera == Camera() and driver.pixels().tobytes() == seen[0]


def test_saved_work_opens_to_the_same_pixels(open_window, tmp_path, monkeypatch):
    path = tmp_path / "work.toml"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path.with_suffix("")), ""))
    work = replace(SMALL, step=130, camera=Camera(20, 5, 1.2)).with_view(colour="strain")
    driver = open_window(work.with_event(Event(50, "set", {"G": 0.02})))
    driver.command("save")
    other = open_window(load("bark"))
    other.open(path)
    assert (other.pixels() == driver.pixels()).all()


def test_bad_files_and_paths_leave_the_work_alone(open_window, tmp_path):
    driver = open_window(SMALL)
    (tmp_path / "new.toml").write_text("format = 99")
    driver.open(tmp_path / "new.toml")
    assert "newer Balga" in driver.error
    driver.export(tmp_path / "absent" / "a.glb")
    assert "there is no folder" in driver.error
    assert driver.lab.experiment == SMALL


def test_the_menu_exports_the_whole_window(open_window, tmp_path, monkeypatch):
    path = tmp_path / "all.png"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    menu = open_window(SMALL).window.export_menu
    menu.fill()
    next(action for action in menu.actions() if action.data() == ".window.png").trigger()
    wait_until(path.exists)
    picture = Image.open(path)
    assert picture.size == (1280, 720) and max(picture.getpixel((570, 420))) < 220  # the trunk


def test_the_picture_dialog_refuses_an_absurd_size(open_window):
    dialog = ExportDialog(open_window(SMALL).window, None)
    dialog.size_box.setCurrentText("99999x10")
    dialog.accept()
    assert "8192" in dialog.remark.text() and not dialog.result()


def test_a_slow_regrowth_shows_progress_and_stops_where_asked(open_window):
    driver = open_window(SMALL)
    driver.lab.set_parameters({"G": 0.001, "dt": 0.01})
    banner = driver.window.viewing_area.progress
    wait_until(banner.button.isVisible)
    banner.button.click()
    assert 0.2 <= driver.measures["radius"] < 0.45 and not banner.isVisible()


def test_a_fault_in_a_model_leaves_the_window_working(open_window, monkeypatch):
    driver, grow = open_window(SMALL), Bark.grow

    def faulty(plant, fraction=1.0):
        return 1 / 0 if plant.parameters["G"] == 0.022 else grow(plant, fraction)

    monkeypatch.setattr(Bark, "grow", faulty)
    driver.type("G", "2x")
    assert "ZeroDivisionError" in driver.error and driver.lab.experiment == SMALL
    driver.type("G", "3x")
    assert driver.lab.frame.plant.parameters["G"] == 0.033


def test_it_says_when_it_compiles(open_window, monkeypatch):
    import numba

    driver, grow, said = open_window(SMALL), Bark.grow, []
    fresh = numba.njit(lambda x: x)
    monkeypatch.setattr(Bark, "grow", lambda plant, part=1.0: grow(plant, fresh(part)))
    monkeypatch.setattr(
        driver.window.viewing_area.progress, "say", lambda text, *_, **__: said.append(text)
    )
    driver.type("G", "2x")
    assert viewing_area.COMPILING in said


def test_without_opengl_it_says_what_to_do_and_still_measures(open_window, monkeypatch):
    monkeypatch.setattr(pane, "works_in_widgets", lambda: False)
    driver = open_window(SMALL)
    advice = driver.window.viewing_area.pane.still
    assert advice.isVisible() and "could not start OpenGL" in advice.text()
    assert driver.measures["patches"] > 0


def test_the_paper_tab_shows_what_check_prints(open_window):
    window = open_window(SMALL).window
    window.tabs.setCurrentWidget(window.paper)
    wait_until(lambda: len(window.paper.rows) >= 2)
    row, claim = window.paper.rows[0], claims_of(SMALL.model)[0]
    assert (row["claim"], row["measured"]) == (claim.statement, claim.measure(False))
    assert "83.1" in window.paper.page.toPlainText()


def test_from_now_on_brings_the_values_that_a_change_implies(open_window):
    driver = open_window(replace(load("thinning", "random"), step=0))
    driver.window.controls.from_now_on.click()
    driver.type("mu", "3")
    driver.lab.seek(8)
    regrown = load("thinning", "random").with_parameters(mu=3)
    assert driver.measures["buds"] == simulate(regrown, 8).measures["buds"]
