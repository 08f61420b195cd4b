"""Outlining and fitting a photograph in the window."""

import numpy as np
import pytest
from cracked_pictures import photograph
from driver import LEFT, spin, wait_until
from PIL import Image, ImageOps
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QInputDialog

from balga import sim
from balga.app.dialogs.photographs.plant_photograph import without_backing
from balga.app.documents.autosave import data_folder
from balga.sim.measured.fitting import fit
from balga.sim.measured.fitting.simulations import Simulation
from balga.sim.measured.photographs import digitised

SMALL = sim.load("bark", "vertical").with_parameters(bases=500)


def outlined(digitiser):
    wait_until(lambda: digitiser.specimen, 60)
    return digitiser.specimen.measures


def test_outline_edit_save_recover_and_pool(open_window, tmp_path, monkeypatch):
    y, x = np.mgrid[:360, :400]
    photograph(y // 60 * 10 + x // 40).save(tmp_path / "wall.jpg")
    driver = open_window(SMALL)
    driver.open(tmp_path / "wall.jpg")
    windows = driver.window.side_windows.windows
    (digitiser,) = windows
    assert outlined(digitiser)["patches"] == 32 and not digitiser.unsaved

    def use(tool, start, end):
        digitiser.tools[tool].click()
        spin(5)
        view = digitiser.view
        QTest.mousePress(view.viewport(), LEFT, pos=view.mapFromScene(QPointF(*start)))
        QTest.mouseRelease(view.viewport(), LEFT, pos=view.mapFromScene(QPointF(*end)))
        return outlined(digitiser)

    assert use("join", (100, 90), (140, 90))["patches"] == 31
    assert use("split", (85, 150), (115, 150))["patches"] == 32
    assert use("drop", (180, 150), (180, 150))["patches"] == 31
    assert use("crop", (220, 210), (20, 30))["patches"] == 7
    assert use("edges", (-50, 100), (450, 110))["patches"] == 7
    assert digitiser.work.outlining.edges == pytest.approx((-50, 100, 450, 100), abs=1)
    digitiser.buttons["Undo"].click()
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("20,0 cm", True))
    found = use("scale", (100, 100), (300, 100))
    assert found["patch_area"] == pytest.approx(24, rel=0.05)
    digitiser.sensitivity.setValue(12)

    def autosaved():
        return [digitised.read(path).outlining for path in data_folder().rglob("work*.digitised")]

    wait_until(lambda: autosaved() == [digitiser.work.outlining], 30)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "wall"), ""))
    found = outlined(digitiser)
    for name in ("Save", "Export"):
        digitiser.buttons[name].click()
    driver.wait_for_exports()
    assert Image.open(tmp_path / "wall.png").size == pytest.approx((200, 180), abs=2)
    driver.open(tmp_path / "wall.digitised")
    assert outlined(windows[1]) == found and windows[1].sensitivity.value() == 12
    digitiser.buttons["Pool open photographs"].click()
    wait_until(lambda: windows[2].specimen, 30)
    assert windows[2].specimen.measures["patches"] == 14


def test_a_plain_picture_gets_a_message_and_no_figures(open_window, tmp_path):
    Image.new("RGB", (400, 300), "#775533").save(tmp_path / "plain.jpg")
    driver = open_window(SMALL)
    driver.open(tmp_path / "plain.jpg")
    (digitiser,) = driver.window.side_windows.windows
    wait_until(digitiser.error.isVisible, 30)
    assert not digitiser.summary.text() and not digitiser.buttons["Measure"].isEnabled()


def test_only_a_dark_backing_is_cropped_from_an_unrolled_plant():
    y, x = np.mgrid[:200, :400]
    sheet = photograph(y // 50 * 10 + x // 40)
    assert without_backing(sheet) is sheet
    edge = np.asarray(without_backing(ImageOps.expand(sheet, 8, "#150c08")))[:, 0, 0]
    assert np.median(edge) > 100


def test_the_trunk_on_show_is_photographed_unrolled_and_bare_and_is_fitted(
    open_window, monkeypatch
):
    def few(parameters, *_):
        places = (np.indices((4, 4)).reshape(2, -1).T + 0.5) / 4
        small = [parameters.experiment(at).with_parameters(cells=1200) for at in places]
        return list(map(Simulation.grow, small, places))

    monkeypatch.setattr(fit, "simulations", few)
    trunk = sim.load("crust", "plates").with_parameters(cells=1200, lengthwise=1)
    driver = open_window(trunk.with_view(springs=True))
    driver.command("photograph")
    windows = driver.window.side_windows.windows
    wait_until(lambda: windows, 60)
    found, patches = outlined(windows[0]), driver.lab.frame.measures["patches"]
    assert 0.4 * patches < found["patches"] < patches < found["patches"] + found["cut_patches"]
    assert found["anisotropy"] < 0.5
    windows[0].buttons["Fit a model"].click()
    side = windows[1]
    wait_until(lambda: side.shown, 120)
    assert side.fit.summary()["ranges"]["lengthwise"][0] > 0.2
    assert "Lengthwise share" in side.verdict.text()
    side.open.click()
    assert driver.lab.experiment.parameters == side.fit.best.parameters
