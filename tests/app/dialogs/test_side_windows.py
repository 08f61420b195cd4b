"""Comparing, sweeping, the tournament, and real plants, in the real windows."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driver import LEFT, chart_pixel, spin, wait_until
from PIL import Image
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from balga.sim import load, simulate
from balga.sim.core.experiment import Camera, Event
from balga.sim.measured import specimen
from balga.sim.measured.photographs import digitised

SMALL = load("bark", "vertical").with_parameters(bases=500)
FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_two_runs_share_a_camera_and_a_timeline(open_window):
    driver = open_window(SMALL)
    window = driver.window
    driver.command("compare")
    driver.lab.set_parameters({"G": 0.007})
    window.timeline.paced.setChecked(False)  # so that a notch is a step
    driver.drag_slider(window.timeline.slider, 150)
    step = driver.lab.experiment.step
    held = window.comparison.frame
    assert held.measures == simulate(replace(SMALL, step=step)).measures != driver.measures
    assert window.comparison.captions() == ("A: Growth rate G = 0.014", "B: Growth rate G = 0.007")
    assert "run A" in [series.name for series in window.measures.charts["polar"].chart.series]

    ours, theirs = window.viewing_area.viewports
    theirs.camera_moved.emit(Camera(turn=50, zoom=2))
    assert ours.projector.camera == theirs.projector.camera == Camera(turn=50, zoom=2)
    assert ours.projector.axes == pytest.approx(theirs.projector.axes)
    assert theirs.grabFramebuffer() != ours.grabFramebuffer()
    driver.command("swap")
    assert window.comparison.captions() == ("A: Growth rate G = 0.007", "B: Growth rate G = 0.014")
    driver.lab.rewrite(driver.lab.experiment.with_event(Event(20, "knife", {})))
    assert driver.wait().window.comparison.captions()[1].endswith("Knife at step 20")
    driver.command("compare")
    assert not theirs.isVisible() and len(window.measures.charts["rose"].chart.series) == 1


def test_a_comparison_is_work_and_is_saved_and_opened_whole(open_window, tmp_path):
    driver = open_window(SMALL)
    window, lab = driver.window, driver.lab
    driver.command("compare")
    assert not window.document.unsaved
    lab.set_parameters({"G": 0.007})
    driver.command("swap")
    assert window.document.unsaved and lab.experiment.parameters == SMALL.parameters
    window.file_dialogs.ask_path = lambda *_: tmp_path / "both.toml"
    driver.command("save")
    captions = window.comparison.captions()
    driver.command("compare")
    assert window.document.unsaved and window.comparison.frame is None
    driver.open(tmp_path / "both.toml")
    assert window.comparison.captions() == captions and not window.document.unsaved
    assert open_window(load(tmp_path / "both.toml")).window.comparison.captions() == captions


def test_another_preset_leaves_the_held_run_at_its_own_end_and_says_so(open_window):
    driver = open_window(SMALL)
    driver.command("compare")
    held = driver.window.comparison.frame.measures
    driver.lab.open(load("bark", "diamond").with_parameters(bases=500))
    assert driver.wait().window.comparison.frame.measures == held != driver.measures
    first, second = driver.window.comparison.captions()
    assert first.startswith("A: radius 13.5 cm") and second.startswith("B: radius 16.5 cm")
    assert driver.window.viewing_area.status.isHidden()


def test_figure_2_9_from_a_sliders_menu(open_window, tmp_path):
    driver = open_window(SMALL)
    menu = driver.window.controls.sweep_menu("G")
    next(action for action in menu.actions() if "Fig. 2.9" in action.text()).trigger()
    (sweep,) = driver.window.side_windows.windows
    wait_until(lambda: sweep.results.rows)
    sweep.go.click()  # cancels
    wait_until(lambda: not (sweep.task.running or sweep._unpainted))
    if not sweep.results.complete:
        assert sweep.go.text() == "Resume"
        sweep.go.click()
        wait_until(lambda: not (sweep.task.running or sweep._unpainted))
    wall = sweep.wall
    assert len(wall.cells) == 9 and all(map(wall.has_picture, wall.cells))
    assert wall.item(2, 0) is wall.cells[0.014, 0.0028]  # the vertical pattern, at the bottom left

    QTest.mouseClick(wall.viewport(), LEFT, pos=wall.visualItemRect(wall.item(0, 2)).center())
    assert driver.measures == sweep.results.rows[(0.007, 0.008), 1].measures
    sweep.tabs.setCurrentWidget(sweep.heat)
    wait_until(lambda: sweep.heat.views["heat"].chart)
    heat = sweep.heat.views["heat"]
    QTest.mouseClick(heat, LEFT, pos=chart_pixel(heat, 0, 1))
    wait_until(lambda: not heat.pending_click.isActive())
    assert [driver.lab.experiment.parameters[key] for key in ("G", "f_max")] == [0.014, 0.005]
    sweep.export(tmp_path / "runs.csv", ".csv")
    sweep.export(tmp_path / "heat.png", ".png")
    driver.wait_for_exports()
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 10
    assert np.asarray(Image.open(tmp_path / "heat.png")).std() > 30


def test_a_tournament_fills_its_bracket_and_its_winners_open(open_window, tmp_path):
    driver = open_window(SMALL)
    driver.command("tournament")
    (side,) = driver.window.side_windows.windows
    for key, text in {
        "forests": "2",
        "years": "10",
        "later_years": "10",
        "R": "8",
        "founders": "50",
    }.items():
        driver.type_into(side.form.fields[key].box, text)
    side.folder = tmp_path
    side.go.click()
    wait_until(lambda: not side.task.running)
    assert side.status.text() == "3 of 3 matches"
    side.bracket.matches[1, 0].click()
    wait_until(lambda: not driver.window.opener.reader.pending)
    assert driver.lab.experiment == load(tmp_path / "final.genome")


def test_click_leaf_bases_save_them_and_measure_them(open_window, tmp_path, monkeypatch):
    Image.new("RGB", (400, 300), "#775533").save(tmp_path / "trunk.jpg")
    driver = open_window(SMALL)
    driver.open(tmp_path / "trunk.jpg")
    (digitiser,) = driver.window.side_windows.windows
    view = digitiser.view
    digitiser.tools["bases"].click()
    spin(50)
    for left in (100, 250):  # two upright patches, each two bases wide
        for place in range(8):
            spot = QPointF(left + 25 * (place % 2), 60 + 30 * (place // 2))
            QTest.mouseClick(view.viewport(), LEFT, pos=view.mapFromScene(spot))
        digitiser.buttons["New patch"].click()
    QTest.mouseClick(view.viewport(), LEFT, pos=view.mapFromScene(QPointF(20, 20)))
    digitiser.buttons["Undo"].click()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "trunk"), ""))
    for name in ("Save", "Export", "Measure"):
        digitiser.buttons[name].click()
    assert digitised.read(tmp_path / "trunk.digitised").marks == digitiser.work.marks

    side = driver.window.side_windows.windows[-1]
    wait_until(lambda: side.specimen)
    driver.wait_for_exports()
    measures = side.specimen.measures
    assert (measures["patches"], measures["orientation"]) == pytest.approx((2, 90), abs=1)
    assert specimen.read(tmp_path / "trunk.csv").measures == pytest.approx(measures)
    assert "trunk.jpg" in [
        series.name for series in driver.window.measures.charts["polar"].chart.series
    ]

    side.fit.click()
    error = driver.window.side_windows.windows[-1].error
    wait_until(error.isVisible)
    side.close()
    assert len(driver.window.measures.charts["rose"].chart.series) == 1


def test_a_deep_grey_photograph_is_not_clipped(tmp_path):
    Image.fromarray(np.array([[0, 20_000, 40_000]], np.uint16)).save(tmp_path / "deep.tif")
    assert np.asarray(digitised.start(tmp_path / "deep.tif").image)[0, :, 0].tolist() == [
        0,
        127,
        255,
    ]


def test_a_table_with_unknown_columns_lets_the_user_choose(open_window, tmp_path):
    with (tmp_path / "stand.csv").open("w") as file:
        csv.writer(file).writerows([("foo", "bar"), *((n, 3 * n**2) for n in range(1, 9))])
    driver = open_window(SMALL)
    driver.open(tmp_path / "stand.csv")
    (side,) = driver.window.side_windows.windows
    side.x_column.setCurrentText("foo")
    side.y_column.setCurrentText("bar")
    side.y_column.activated.emit(1)
    wait_until(lambda: side.specimen, 30)
    assert side.specimen.measures["exponent"] == pytest.approx(2)


def test_a_scanned_tree_is_laid_over_a_grown_one_in_its_units(open_window, tmp_path):
    """A tree that forks five times into halves of its area; segments of 0.1 m are one L."""
    rows = [("id", "parent", "length (m)", "diameter (m)", "x (m)", "y (m)", "z (m)")]
    for n in range(1, 64):
        depth = n.bit_length()
        rows.append((n, n // 2 or -1, 0.1, 0.08 / 2 ** (depth / 2), 0.01 * n, 0, 0.1 * depth))
    with (tmp_path / "scan.csv").open("w") as file:
        csv.writer(file).writerows(rows)
    driver = open_window(replace(load("forest", "lone-tree"), step=15))
    driver.open(tmp_path / "scan.csv")
    (side,) = driver.window.side_windows.windows
    wait_until(lambda: side.specimen)
    assert (side.specimen.measures["Rn"], side.specimen.measures["leonardo"]) == pytest.approx(
        (2, 1)
    )
    laid = {
        c.key: s
        for c in driver.window.frame_as_seen().charts
        for s in c.series
        if s.name == "scan.csv"
    }
    assert {"strahler", "leonardo", "tapering"} <= set(laid)
    assert max(laid["tapering"].y) == pytest.approx(0.8 / 2**0.5)
