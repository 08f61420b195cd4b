"""Nothing is lost, and the window suits a class."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import av
import driver as driver_module
import numpy as np
import pytest
from driver import spin, wait_until
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox

from balga.app.classroom.reports.notebook import Entry
from balga.app.cli import main
from balga.app.documents import autosave
from balga.app.export.films import recording
from balga.app.export.films.film import Film
from balga.app.export.formats import Options, format_for
from balga.app.qt.keys import native_keys
from balga.sim import load

SMALL = load("bark", "vertical").with_parameters(bases=500)
Answer = QMessageBox.StandardButton
CRASH = """
import os, sys
sys.path.insert(0, sys.argv[1])
from driver import Driver, wait_until
from balga.app.documents import autosave
from balga.app.classroom.reports.notebook import Entry
from balga.sim import load
driver = Driver(load("bark"))
driver.lab.set_parameters({"G": 0.0123})
driver.window.notebook_panel.add(Entry("Note", "precious"))
wait_until(lambda: len(list(autosave.data_folder().glob("recovery/*/work*"))) == 2)
os._exit(1)
"""


@pytest.fixture(autouse=True)
def fresh_data_folder():
    shutil.rmtree(autosave.data_folder(), ignore_errors=True)


def test_closing_asks_about_a_slider_move(open_window, monkeypatch, tmp_path):
    driver, answers = open_window(SMALL), [Answer.Save, Answer.Save, Answer.Cancel]
    monkeypatch.setattr(autosave, "ask", lambda *_: answers.pop())
    names = [str(tmp_path / "work.toml"), ""]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (names.pop(), ""))
    driver.command("start")
    assert not driver.window.isWindowModified()
    driver.drag("G", 0.02)
    assert not driver.window.close()  # cancelled
    assert not driver.window.close()  # no file was chosen
    assert driver.window.close() and load(tmp_path / "work.toml") == driver.lab.experiment
    assert not list(autosave.data_folder().glob("recovery/*"))

    other = open_window(load("bark")).window
    other.menus.list_files()
    other.menus.recent.actions()[0].trigger()
    wait_until(lambda: other.lab.experiment == driver.lab.experiment)


def test_a_crash_is_offered_until_it_is_answered(open_window):
    subprocess.run([sys.executable, "-P", "-c", CRASH, str(Path(driver_module.__file__).parent)])
    ignoring = open_window(SMALL)
    ignoring.window.restore_session()
    assert ignoring.window.viewing_area.recovery.isVisible()
    ignoring.drag("G", 0.02)
    ignoring.window.autosave.write_unsaved()
    ignoring.close()

    driver = open_window(SMALL)
    driver.window.restore_session()
    driver.window.viewing_area.recovery.button.click()
    wait_until(lambda: not driver.window.opener.reader.pending)
    assert driver.lab.experiment.parameters["G"] == 0.0123 and driver.window.isWindowModified()
    assert driver.window.notebook_panel.notebook.entries == (Entry("Note", "precious"),)
    assert len(list(autosave.data_folder().glob("recovery/*/work*"))) == 2  # now this window's own
    beside = open_window(SMALL).window
    beside.restore_session()
    assert not beside.viewing_area.recovery.isVisible()  # a living window's work is not a crash


def test_unsaved_work_that_a_preset_replaces_is_set_aside(open_window):
    driver = open_window(SMALL)
    driver.lab.set_parameters({"G": 0.02})
    work = driver.lab.experiment
    driver.lab.open(load("bark", "diamond"))
    driver.window.menus.list_files()
    (shelved,) = driver.window.menus.set_aside.actions()
    shelved.trigger()
    wait_until(lambda: driver.lab.experiment == work)
    assert driver.window.isWindowModified()


def test_saving_after_undo_writes_to_the_file_that_came_back(open_window, tmp_path):
    first, second, driver = tmp_path / "a.toml", tmp_path / "b.toml", open_window(SMALL)
    for seed, path in enumerate((first, second)):
        SMALL.with_seed(seed).save(path)
        driver.open(path)
    driver.command("undo")
    driver.lab.set_parameters({"G": 0.02})
    driver.command("save")
    assert (load(first), load(second)) == (driver.lab.experiment, SMALL.with_seed(1))


def test_the_layout_is_remembered(open_window):
    first = open_window(SMALL)
    first.window.restore_session()
    first.window.resize(1400, 800)
    spin(50)
    first.window._split.setSizes([330, 660, 408])
    widths = first.window._split.sizes()
    first.close()
    second = open_window(SMALL).window
    second.restore_session()
    wait_until(lambda: second._split.sizes() == widths, 20)
    assert (second.width(), second.height()) == (1400, 800)


def test_a_dropped_picture_restores_its_experiment_and_a_copy_reaches_the_clipboard(
    open_window, tmp_path
):
    work = replace(SMALL.with_seed(9), step=200)
    path = open_window(work).export(tmp_path / "a.png", Options((200, 200)))
    driver, data = open_window(load("bark")), QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    keys = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    driver.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *keys))
    wait_until(lambda: driver.lab.experiment == work)
    driver.wait().command("copy")
    driver.wait_for_exports()
    assert QGuiApplication.clipboard().image().pixelColor(800, 700).lightness() < 160


def test_presenting_has_large_type_and_only_the_main_sliders(open_window):
    driver = open_window(SMALL)
    window, usual = driver.window, driver.field("G").fontMetrics().height()
    driver.command("present")
    spin(50)
    fields = window.controls.parameters.fields
    assert [key for key, field in fields.items() if field.isVisible()] == ["G", "f_max"]
    assert window.isFullScreen() and fields["G"].fontMetrics().height() > 1.4 * usual
    assert not (window.menuBar().isVisible() or window.toolbar.seed.isVisible())
    driver.command("drop")
    assert not window.isFullScreen() and driver.field("G").fontMetrics().height() == usual


def test_the_keyboard_reaches_named_controls_in_reading_order(open_window):
    window = open_window(SMALL).window
    assert all(
        action.isVisible()
        for action in map(window.toolbar.widgetForAction, window.toolbar.actions())
    )
    window.toolbar.models.setFocus()
    names = []
    while not names or window.focusWidget() is not window.toolbar.models:
        widget = window.focusWidget()
        names.append(
            widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text())
        )
        assert len(names) < 60
        QTest.keyClick(widget, Qt.Key.Key_Tab)
    assert all(names)
    landmarks = [
        "Model",
        "Play",
        "Export",
        "Growth rate G",
        "Knife",
        "The plant",
        "Charts",
        "Timeline",
    ]
    assert [name for name in dict.fromkeys(names) if name in landmarks] == landmarks
    assert native_keys("Ctrl+Z") in window.menus.shortcuts_html()


def test_films_have_their_frames_and_rate(tmp_path):
    def film(name, *options):
        line = "run bark --set bases=800 --size 161x120 --seconds 0.6 --fps 10"
        assert main([*line.split(), "-o", str(tmp_path / name), *options]) == 0
        return tmp_path / name

    with Image.open(film("growth.gif")) as gif:
        assert (gif.n_frames, gif.info["duration"], gif.size) == (6, 100, (161, 120))
    with av.open(str(film("turn.mp4", "--film", "turntable"))) as video:
        frames = [frame.to_ndarray(format="gray").astype(int) for frame in video.decode()]
        assert (len(frames), video.streams[0].average_rate, frames[0].shape) == (6, 10, (120, 160))
    assert np.abs(frames[0] - frames[3]).mean() > 1
    folder = film("sweep.frames.png", "--film", "c=0.01:1").with_suffix("")
    values = [load(path).parameters["c"] for path in sorted(folder.iterdir())]
    assert values == pytest.approx(np.geomspace(0.01, 1, 6), rel=1e-5)


def test_mp4_without_its_extra_gives_the_install_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(recording, "find_spec", lambda name: None)
    assert main(["run", "bark", "-o", str(tmp_path / "a.mp4")]) == 2
    assert 'install "av>=' in capsys.readouterr().err


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.frames.png"])
def test_a_cancelled_film_leaves_nothing(open_window, tmp_path, name):
    driver, shares = open_window(SMALL), []
    window, path = driver.window, tmp_path / name
    window.export_queue.progressed.connect(lambda _, share: shares.append(share))
    window.export_menu.export(
        format_for(driver.lab.frame, path), path, Options((160, 120), film=Film())
    )
    wait_until(lambda: shares and shares[-1] > 0.02)
    window.viewing_area.status.button.click()
    assert (
        not window.export_queue.unfinished and not list(tmp_path.iterdir()) and driver.error == ""
    )


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")
def test_the_real_command_opens_a_file_and_ends_cleanly_when_told_to(tmp_path):
    SMALL.save(tmp_path / "a.toml")
    code = (
        "import os, signal\n"
        "from balga.app.widgets.gl_window import GlWindow; paint = GlWindow.paintGL\n"
        "def paint_and_stop(self):\n"
        "    if self._projector: os.kill(os.getpid(), signal.SIGTERM)\n"
        "    paint(self)\n"
        "GlWindow.paintGL = paint_and_stop; from balga.app.cli import main; exit(main(['a.toml']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, timeout=200
    )
    assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr
