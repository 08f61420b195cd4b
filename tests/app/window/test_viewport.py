"""The native viewport, as the X server shows it and as a real pointer and keyboard meet it."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from driver import spin, wait_until
from PySide6.QtCore import QMimeData, QPoint, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QAccessible, QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from balga.app.qt.images import from_qt
from balga.app.widgets import gl_window
from balga.app.window.main_window import first_size
from balga.render.core.painting import passes
from balga.render.core.painting.painter import Painter
from balga.sim import load
from balga.sim.core.experiment import Camera

SMALL = load("bark", "vertical").with_parameters(bases=500)


def part(image, widget):
    corner = widget.mapTo(widget.window(), QPoint())
    return image[corner.y() :, corner.x() :][: widget.height(), : widget.width()].astype(int)


def comes_to_match_its_export(driver, widget):
    """Wait until the screen shows a widget as the whole-window export does."""
    exported = part(np.asarray(from_qt(driver.window.screenshot().toImage())), widget)
    assert exported.std(axis=(0, 1)).max() > 10
    wait_until(lambda: (np.abs(part(driver.screen(), widget) - exported) > 8).mean() < 0.002, 30)


def xdotool(widget, *words, at=None):
    point = widget.mapToGlobal(at or widget.rect().center())
    subprocess.run(["xdotool", "mousemove", str(point.x()), str(point.y()), *words], check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Xvfb's screen")
def test_the_screen_shows_the_plant_its_labels_and_banners_as_the_export_does(open_window):
    driver = open_window(SMALL)
    area, viewport = driver.window.viewing_area, driver.viewport
    comes_to_match_its_export(driver, viewport)
    foot = part(driver.screen(), viewport)[-60:]
    assert foot[:, :90].min() < 90 and foot[:, -90:].min() < 90  # the legend and the scale bar
    driver.command("compare")
    area.complain("Something is amiss.")
    wait_until(lambda: not area.error.visibleRegion().isEmpty(), 30)
    for widget in (area.error, *area.viewports):
        comes_to_match_its_export(driver, widget)
    area.error.hide()
    driver.command("compare")
    driver.command("present")
    assert driver.window.isFullScreen() and viewport.gl.size() == viewport.size()
    comes_to_match_its_export(driver, viewport)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Xvfb's screen")
def test_the_full_picture_follows_the_rough_one_by_itself(open_window):
    driver = open_window(SMALL)
    wait_until(lambda: driver.viewport.gl._in_full)
    by_parts = part(driver.screen(), driver.viewport)
    driver.viewport.gl._in_full = False
    assert np.abs(by_parts - driver.pixels()).max() <= 1


@pytest.mark.skipif(not shutil.which("xdotool"), reason="needs xdotool")
def test_a_real_pointer_and_keys_reach_the_widgets_beneath(open_window):
    driver = open_window(SMALL)
    lab, viewport, banner = driver.lab, driver.viewport, driver.window.viewing_area.error
    driver.field("G").slider.setFocus()
    clicks = []
    viewport.clicked.connect(clicks.append)
    xdotool(viewport, "click", "1")
    wait_until(lambda: clicks, 30)
    assert QApplication.focusWidget() is viewport
    xdotool(viewport, "key", "Left")
    wait_until(lambda: lab.experiment.camera.turn, 30)
    xdotool(viewport, "key", "ctrl+0")
    wait_until(lambda: not lab.experiment.camera.turn, 30)
    banner.say("Something is amiss.", button=True)
    spin(50)
    xdotool(banner.button, "click", "1")
    wait_until(banner.isHidden, 30)
    xdotool(driver.window, at=QPoint(1500, 900))  # out of the way of later tests


def test_focus_cursor_words_and_dropped_files(open_window, tmp_path):
    driver = open_window(SMALL)
    window, viewport = driver.window, driver.viewport
    viewport.setFocus()
    QTest.keyClick(viewport, Qt.Key.Key_Tab)
    assert window.focusWidget() is window.tabs.tabBar()
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Backtab)
    assert window.focusWidget() is viewport

    driver.press_tool("knife")
    under = window.childAt(viewport.mapTo(window, viewport.rect().center()))
    assert under is viewport and under.cursor().shape() == Qt.CursorShape.CrossCursor

    reader = QAccessible.queryAccessibleInterface(viewport)
    assert reader.text(QAccessible.Text.Name) == "The plant"
    for strength in ("0.6x", "0.4x"):
        driver.type("f_max", strength)
        words = reader.text(QAccessible.Text.Description)
        assert f"Patches: {driver.measures['patches']}." in words and "Arrows orbit" in words

    SMALL.with_seed(9).save(tmp_path / "a.toml")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "a.toml")])
    at = viewport.mapTo(window, viewport.rect().center())
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    for event in (QDragEnterEvent(QPointF(at), *how), QDropEvent(at, *how)):
        QApplication.sendEvent(window.windowHandle(), event)
    wait_until(lambda: driver.lab.experiment.seed == 9, 30)


def test_a_driver_that_refuses_to_paint_gives_way_to_advice(open_window, monkeypatch):
    def refuse(*_, **__):
        raise RuntimeError("no such shader")

    driver = open_window(SMALL)
    monkeypatch.setattr(Painter, "paint", refuse)
    driver.type("G", "2x")
    advice = driver.window.viewing_area.pane.still
    wait_until(advice.isVisible, 30)
    assert "no such shader" in advice.text() and not driver.viewport.gl.isVisible()


def test_a_slow_graphics_card_is_relieved_and_a_quick_one_is_not(open_window, monkeypatch):
    monkeypatch.setattr(gl_window, "is_software", lambda: False)
    monkeypatch.setattr(gl_window, "_SLOW", 1000)
    driver, painted = open_window(SMALL), []
    driver.viewport.gl.frameSwapped.connect(lambda: painted.append(1))

    def orbit():
        for turn in range(1, 7):
            painted.clear()
            driver.lab.set_camera(Camera(turn=turn))
            wait_until(lambda: painted, 30)

    orbit()
    assert not driver.viewport.gl.slow
    monkeypatch.setattr(gl_window, "_SLOW", 1e-6)
    monkeypatch.setattr(gl_window, "_QUICK", 1e-7)
    orbit()
    assert driver.viewport.gl.slow
    wait_until(lambda: driver.viewport.gl._in_full, 30)


def test_a_driver_that_refuses_a_depth_texture_still_shows_the_plant(open_window, monkeypatch):
    from vispy.gloo import glir

    monkeypatch.setitem(
        glir._internalformats, f"GL_{passes._DEPTH_32.upper()}", 0x1234
    )  # no such format
    driver = open_window(SMALL)
    wait_until(lambda: driver.viewport.gl._in_full or not driver.viewport.isVisible(), 30)
    assert driver.viewport.isVisible() and not driver.viewport.gl._compositor._painter._can_shade
    pixels = driver.pixels()
    assert (pixels.sum(axis=2) < 400).mean() > 0.1 and np.array_equal(pixels[0, 0], (241, 234, 219))


def test_a_press_activates_the_window_and_the_native_window_has_the_tools_cursor(
    open_window, monkeypatch
):
    driver, activated = open_window(SMALL), []
    monkeypatch.setattr(driver.viewport, "isActiveWindow", lambda: False)
    monkeypatch.setattr(driver.viewport, "activateWindow", lambda: activated.append(1))
    QTest.mouseClick(driver.viewport, Qt.MouseButton.RightButton)
    driver.press_tool("knife")
    assert activated and driver.viewport.gl.cursor().shape() == Qt.CursorShape.CrossCursor


@pytest.mark.parametrize("model", ["bark", "pandanus", "forest"])
def test_in_a_narrow_window_the_view_options_wrap_and_keep_their_words(open_window, model):
    area = open_window(replace(load(model), step=1), size=(1100, 700)).window.viewing_area
    for field in area.views.fields.values():
        assert field.width() >= field.sizeHint().width() and area.bar.rect().contains(
            field.geometry()
        )


def test_the_first_window_leaves_room_for_a_title_bar_and_a_task_bar(open_window):
    size = first_size(QSize(1366, 768 - 48))
    assert size.width() <= 1366 - 16 and size.height() <= 768 - 48 - 32
    assert open_window(SMALL, size=size.toTuple()).window.size() == size


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Xvfb's screen")
@pytest.mark.parametrize(("scale", "shape"), [(2, (406, 606)), (1.5, (305, 455))])
def test_on_a_fine_screen_the_plant_fills_every_pixel(scale, shape):
    code = f"""
import numpy as np
from driver import wait_until
from balga.app.qt.images import from_qt
from balga.app.widgets.pane import Pane
from balga.app.qt.application import application
from balga.render.core.colours import LIGHT
from balga.render.core.frame import Still
from balga.render.core.picture import Picture
from balga.render.shapes.surface import box
from balga.sim.core.experiment import Camera
app, high = application(), np.ones(3)
pane = Pane(LIGHT)
pane.present(Still(Picture(shapes=[box(-high, high, high / 3)], low=-high, high=high, unit="m"),
    Camera(), LIGHT))
pane.resize(303, 203)
pane.show()
wait_until(lambda: pane.viewport.gl._in_full, 60)
ours = np.asarray(from_qt(pane.viewport.grabFramebuffer())).astype(int)
assert ours.shape[:2] == {shape} and ours[-70:, -200:].min() < 90
shown = lambda: np.asarray(from_qt(app.primaryScreen().grabWindow(pane.winId()).toImage()))
wait_until(lambda: np.abs(shown()[0] - ours[0, 0]).max() <= 1, 30)  # no black row at the top
wait_until(lambda: {scale} % 1 or np.abs(shown() - ours).max() <= 1, 30)
"""
    environment = {
        **os.environ,
        "QT_SCALE_FACTOR": str(scale),
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
