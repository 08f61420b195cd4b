"""Answering a doubt, picking a tree, blowing on it and typing a twig, in the real windows."""

import threading

import pytest
from driver import spin, wait_until
from measured_files import FIXTURES
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QFileDialog

from balga import sim
from balga.app.dialogs.measuring.twig import TwigWindow
from balga.app.documents import autosave
from balga.app.documents.file_dialogs import Answer
from balga.sim.measured import twig
from balga.sim.measured.mechanics.wind import TreeMechanics, Wind

SMALL = sim.load("bark", "vertical").with_parameters(bases=500)


def settle(side):
    wait_until(lambda: not side.reading.running)
    return side.specimen and side.specimen.measures


def pick(side, box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    return settle(side)


def test_a_doubt_is_answered_and_one_tree_is_put_in_the_wind(open_window, tmp_path, monkeypatch):
    driver = open_window(SMALL)
    (path := tmp_path / "nodes.csv").write_text(
        "id,up,x,y,z,thick\n1,,0,0,0,20\n2,1,0,0,2,20\n3,2,1,0,3,8\n4,2,-1,1,3,9\n"
    )
    driver.open(path)
    side = driver.window.side_windows.windows[-1]
    chooser = side.chooser
    assert settle(side) is None and "'up' could give" in chooser.sentence.text()
    assert chooser.table.isVisible() and chooser.table.item(3, 5).text() == "20"
    assert pick(side, chooser.box_at(0, 1), "parent")["tips"] == 2
    assert not side.wind.isVisible()
    pick(side, chooser.box_at(0, 5), "diameter")
    pick(side, chooser.box_at(1, 5), "mm")
    assert "'thick' as diameter in mm" in chooser.sentence.text() and side.wind.isVisible()
    assert pick(side, chooser.box_at(0, 1), "not used") is None and not side.figures.isVisible()
    side.close()

    threads, blow = set(), TreeMechanics.in_wind

    def spy(*arguments):
        threads.add(threading.current_thread())
        return blow(*arguments)

    monkeypatch.setattr(TreeMechanics, "in_wind", spy)
    driver.open(plot := FIXTURES / "fork_trees.txt")
    side = driver.window.side_windows.windows[-1]
    assert settle(side)["tips"] == 3
    assert pick(side, side.chooser.boxes["tree"], "1")["tips"] == 2
    calm, fields = side.pane.viewport.grabFramebuffer(), side.wind.form.fields
    for key, value in (("wind", 60), ("wind_direction", 200)):
        driver.drag_slider(fields[key].slider, fields[key].notch_of(value))
    measures, blowing = settle(side), side.wind.wind
    assert (blowing.speed, blowing.direction) == pytest.approx((60, 200), abs=2)
    assert threads and threading.main_thread() not in threads
    told = sim.measure(
        plot, tree=1, wind=blowing.speed, wind_direction=blowing.direction, modulus=9.5
    )
    for key, figure in side.wind.figures.items():
        assert figure.isVisible() and measures[key] == told["measures"][key]
    assert side.wind.verdict.text() in told["notes"] and "stress" in side.charts.views
    assert side.pane.viewport.grabFramebuffer() != calm

    side.wind.more.click()
    side.wind.worst.click()
    fields["bends"].findChild(QCheckBox).click()
    leaves, drawn = fields["leaf_area"], []
    side.wind.changed.connect(lambda: drawn.append(side.wind.wind.rough))
    spin(20)
    driver.drag_slider(leaves.slider, leaves.notch_of(5))
    measures, area = settle(side), side.wind.wind.leaf_area
    told = sim.measure(plot, tree=1, wind=blowing.speed, leaf_area=area)
    assert not side.wind.figures["max_deflection_m"].isVisible()
    assert any(drawn) and measures["max_stress_mpa"] == told["measures"]["max_stress_mpa"]


def test_slow_work_is_announced_until_it_ends(open_window):
    windows = open_window(SMALL).window.side_windows
    side, finish = windows._show(TwigWindow(windows._context)), threading.Event()
    settle(side)
    side._slow.setInterval(1)
    side.refresh(lambda: finish.wait(10) and twig.EXAMPLE.measure())
    wait_until(side.working.isVisible)
    finish.set()
    assert settle(side)["tips"] == 3 and not side.working.isVisible()


def test_a_twig_is_typed_saved_and_never_lost_unasked(open_window, tmp_path, monkeypatch):
    windows = open_window(SMALL).window.side_windows
    side = windows._show(TwigWindow(windows._context))
    side.activateWindow()
    wait_until(side.isActiveWindow)
    assert settle(side)["tips"] == 3 and not side.unsaved
    side.points.setFocus()
    side.points.setCurrentCell(7, 0)

    def type_cell(text, then=Qt.Key.Key_Tab):
        for letter in text:
            QTest.keyClicks(QApplication.focusWidget(), letter)
        if then:
            QTest.keyClick(QApplication.focusWidget(), then)
        spin(5)

    for text in ("G", "C"):
        type_cell(text)
    assert settle(side) is None and "row 9" in side.fault.text()
    for text in ("-3", "", "92"):
        type_cell(text)
    type_cell("1,5", then=None)
    assert side.points.twig.rows[-1] == ("G", "C", "-3", "0", "92", "1,5")

    monkeypatch.setattr(autosave, "ask", lambda *_: Answer.Cancel)
    side.example.click()
    assert not side.close() and len(side.points.twig.rows) == 8
    path = tmp_path / "twig.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    side.save_table.click()
    assert twig.read(path) == side.points.twig and not side.unsaved
    side.wind.set_wind(Wind(25))
    assert settle(side)["breaking_wind"] == sim.measure(path, wind=25)["measures"]["breaking_wind"]
    assert not side.fault.isVisible() and side.close()
