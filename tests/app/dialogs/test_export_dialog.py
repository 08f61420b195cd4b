"""The export window and its preview, and the wall of a sweep as a file."""

import numpy as np
from driver import wait_until
from PIL import Image
from PySide6.QtCore import Qt

from balga.app.dialogs.exporting.export import ExportDialog
from balga.app.export import formats
from balga.app.export.figure import FigureOptions
from balga.app.export.films import recording
from balga.app.export.wall_figure import WallCell, WallFigure
from balga.app.qt.images import from_qt, to_qt
from balga.render.core.colours import LIGHT
from balga.sim import load
from balga.sim.batch.pool import Pool

SMALL = load("bark").with_parameters(bases=300)


def dialog_for(driver, path):
    frame = driver.window.frame_as_seen()
    dialog = driver.window.export_menu.dialog(formats.format_for(frame, path), frame)
    dialog.show()
    return dialog


def test_the_preview_of_a_compared_plate_is_the_file(open_window, tmp_path):
    driver, path = open_window(SMALL), tmp_path / "a.plate.png"
    driver.window.comparison.begin()
    driver.type("G", "0.02")
    dialog = dialog_for(driver, path)
    dialog.size_box.setCurrentText("20x20mm")
    wait_until(lambda: not dialog.preview.busy)
    assert "too small" in dialog.remark.text() and not dialog.ok.isEnabled()
    dialog.size_box.setCurrentText("180x120mm")
    dialog.dpi.setText("200")
    dialog.parts["shadow"].click()
    for item in dialog.panels.findItems("", Qt.MatchFlag.MatchContains)[1:]:
        wanted = item.text() == "Orientation rose"
        item.setCheckState(Qt.CheckState.Checked if wanted else Qt.CheckState.Unchecked)
    wait_until(lambda: not dialog.preview.busy)
    dialog.ok.click()
    assert dialog.options.figure == FigureOptions(200, 8, frozenset({"shadow"}), ("plant", "rose"))
    pictures = (from_qt(dialog.preview.pixmap().toImage()), driver.export(path, dialog.options))
    seen, kept = (np.asarray(p.resize((60, 40)), int) for p in (pictures[0], Image.open(path)))
    assert dialog.result() and kept.std() > 15 and np.abs(seen - kept).mean() < 2
    svg = driver.export(tmp_path / "a.plate.svg", dialog.options).read_text("utf-8")
    assert "A: Growth rate G = 0.011" in svg and svg.count(">run A<") == 1


def test_a_film_that_cannot_be_made_is_refused_before_any_name_is_asked(
    open_window, tmp_path, monkeypatch
):
    monkeypatch.setattr(recording, "find_spec", lambda name: None)
    driver = open_window(SMALL.with_view(unrolled=True))
    dialog = dialog_for(driver, tmp_path / "a.mp4")
    assert "MP4 needs" in dialog.remark.text() and not dialog.ok.isEnabled()
    dialog = dialog_for(driver, tmp_path / "a.html")
    assert dialog.ok.isEnabled() and dialog.options.film.fps == 10
    assert not (dialog.transparent.isVisible() or dialog.dpi.isVisible())
    dialog.subject.setCurrentText("Turntable")
    wait_until(lambda: not dialog.preview.busy)
    assert "cannot turn" in dialog.remark.text() and not dialog.ok.isEnabled()


def test_the_wall_is_exported_at_the_size_chosen(open_window, tmp_path, monkeypatch):
    driver = open_window(SMALL)
    menu = driver.window.controls.sweep_menu("G")
    monkeypatch.setattr(Pool, "outcomes", lambda _, jobs, stop: ((k, jobs[k]()) for k in jobs))
    next(action for action in menu.actions() if "Fig. 2.9" in action.text()).trigger()
    (sweep,) = driver.window.side_windows.windows
    wait_until(lambda: sweep.wall.cells and all(map(sweep.wall.has_picture, sweep.wall.cells)))
    sweep.show_results()

    def choose(dialog):
        dialog.size_box.setCurrentText("150x150mm")
        dialog.dpi.setText("127")
        wait_until(lambda: not dialog.preview.busy)
        return not dialog.preview.pixmap().isNull()

    monkeypatch.setattr(ExportDialog, "exec", choose)
    driver.window.file_dialogs.ask_path = lambda stem, suffix, label: tmp_path / f"a{suffix}"
    for suffix in (".png", ".svg"):
        sweep._ask_export("This tab", suffix)
    driver.wait_for_exports()
    assert Image.open(tmp_path / "a.png").size == (750, 750)
    svg = (tmp_path / "a.svg").read_text("utf-8")
    assert (
        svg.count("<image")
        == svg.count(f">{sweep.measure.currentText()}: ")
        == len(sweep.wall.cells)
    )
    assert 'width="150mm"' in svg and "Growth rate G" in svg


def test_a_wall_grows_a_plant_again_where_its_thumbnail_is_too_small(qapp):
    cell = WallCell("one run", to_qt(Image.new("RGB", (40, 34), "blue")), SMALL)
    sheet, draw = formats.outcome(
        WallFigure([cell], 1, [], [], LIGHT).lay_out((300, 300), FigureOptions())
    )
    red, _, blue = np.asarray(formats.outcome(sheet.image(draw)))[120:180, 120:180].T
    assert red.mean() > blue.mean() and red.std() > 10  # bark
