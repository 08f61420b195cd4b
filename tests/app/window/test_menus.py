"""The commands that the menus pass to the main window as signals."""

from driver import wait_until
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QTextBrowser, QToolButton

from balga.sim import load

SMALL = load("bark", "vertical").with_parameters(bases=500)


def test_commands_reach_the_panels(open_window, monkeypatch, tmp_path):
    driver, path = open_window(SMALL), tmp_path / "other.toml"
    window = driver.window
    SMALL.with_seed(7).save(path)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    driver.command("compare_file")
    wait_until(lambda: window.comparison.frame)
    assert (window.comparison.frame.experiment.seed, driver.lab.experiment.seed) == (7, SMALL.seed)
    driver.command("open")
    wait_until(lambda: window.document.path == path)
    driver.command("note")
    driver.wait_for_exports()
    (entry,) = window.notebook_panel.notebook.entries
    assert entry.title == "Observation" and entry.pictures and entry.figures
    driver.command("charts")
    assert not window.tabs.isVisible()
    for presenting in (True, False):
        driver.command("present")
        assert window.presenting == presenting


def test_presenting_keeps_what_a_talk_needs_and_the_windows_own_full_screen(open_window):
    driver = open_window(SMALL)
    window, toolbar = driver.window, driver.window.toolbar
    for full in (False, True):
        window.setWindowState(
            Qt.WindowState.WindowFullScreen if full else Qt.WindowState.WindowNoState
        )
        driver.command("present")
        buttons = {button.text(): button for button in toolbar.findChildren(QToolButton)}
        colour = window.viewing_area.views.fields["colour"]
        kept = (
            buttons["Play"],
            buttons["Leave"],
            toolbar.presets,
            window.controls.tools["knife"],
            colour,
        )
        assert window.isFullScreen() and all(widget.isVisible() for widget in kept)
        assert not toolbar.seed.isVisible()
        buttons["Leave"].click()
        driver.wait()
        assert not window.presenting and window.isFullScreen() == full and toolbar.seed.isVisible()


def test_esc_closes_the_list_of_shortcuts(open_window):
    driver = open_window(SMALL)
    driver.command("keys")
    (side,) = driver.window.side_windows.windows
    QTest.keyClick(side.findChild(QTextBrowser), Qt.Key.Key_Escape)
    assert not driver.window.side_windows.windows
