"""An STL from the command line and from the window."""

import threading

import pytest
import trimesh
from driver import wait_until
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox

from balga.app.cli import main
from balga.app.dialogs.exporting.printing import PrintDialog
from balga.app.export.formats import Options, format_for
from balga.sim import load

RUN = ["run", "bark", "--set", "bases=300", "--until", "20"]


def test_the_command_takes_a_size_a_base_and_a_solid_trunk(tmp_path, capsys):
    path = tmp_path / "a.stl"
    assert main([*RUN, "-o", str(path)]) == 0
    usual, told = trimesh.load(path), capsys.readouterr().err
    assert usual.extents.max() == pytest.approx(150) and "hollow" in told and "base" not in told
    assert main([*RUN, "-o", str(path), "--print-size", "80mm", "--base", "--no-hollow"]) == 0
    chosen, told = trimesh.load(path), capsys.readouterr().err
    assert chosen.extents.max() == pytest.approx(80) and "hollow" not in told and "base" in told
    assert chosen.is_volume and chosen.volume > 0.6 * chosen.convex_hull.volume


@pytest.mark.parametrize("size", ["0", "5000", "nan", "large"])
def test_an_absurd_print_size_is_refused(size, tmp_path, capsys):
    assert main([*RUN, "-o", str(tmp_path / "a.stl"), "--print-size", size]) == 2
    assert "from 30 to 1000" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_window_offers_a_tile_and_tells_what_it_made(open_window, tmp_path, monkeypatch):
    def answer(dialog):
        dialog.size_box.setText("3")
        dialog.accept()
        assert "from 30 to 1000" in dialog.remark.text() and not dialog.result()
        assert dialog.remark.property("role") == "warning"
        dialog.size_box.setText("100")
        dialog.shape.setCurrentText("Flat tile")
        assert dialog.remark.property("role") == "faint"
        dialog.accept()
        return dialog.result()

    path, driver = tmp_path / "a.stl", open_window(load("bark").with_parameters(bases=300))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(PrintDialog, "exec", answer)
    menu = driver.window.export_menu
    menu.fill()
    actions = [action for group in menu.findChildren(QMenu) for action in group.actions()]
    next(action for action in actions if action.data() == ".stl").trigger()
    wait_until(path.exists)
    tile = trimesh.load(path)
    assert tile.extents.max() == pytest.approx(100) and tile.extents[2] < 6
    assert "lies flat" in driver.window.findChild(QMessageBox).text()
    assert not driver.lab.experiment.view["unrolled"]


def test_uniting_shows_progress_and_stops_without_a_file(open_window, tmp_path):
    path, driver = tmp_path / "a.stl", open_window(load("bark"))
    shares, banner = [], driver.window.viewing_area.status
    driver.window.export_queue.progressed.connect(lambda text, share: shares.append(share))
    driver.window.export_menu.export(format_for(driver.lab.frame, path), path, Options())
    wait_until(lambda: shares and shares[-1] > 0.06)
    (uniting,) = (thread for thread in threading.enumerate() if "uniting" in thread.name)
    banner.button.click()
    wait_until(lambda: not uniting.is_alive())
    driver.wait_for_exports()
    assert shares == sorted(shares) and not path.exists() and not driver.error
