"""A plug-in in the real window: asking first, regrowing on save, mistakes and endless loops."""

from dataclasses import replace
from pathlib import Path

import pytest
from driver import LEFT, spin, wait_until
from plugin_files import GROW, line_of, own_models, write_vine  # noqa: F401
from PySide6.QtTest import QTest

from balga.app.cli import main
from balga.app.state.plugins import reloader, watchdog
from balga.sim import load, models
from balga.sim.core import user_code
from balga.sim.plugin import load_plugin

SMALL = replace(load("phyllotaxis"), step=5)
DOUBLED = ('"stray": np', '"stray": 2 * np')
LOOP = "        while {}:\n            try:\n                x = 1\n"
LOOP += "            except Exception:\n                pass\n"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(reloader, "_POLL", 20)
    monkeypatch.setattr(reloader, "_PATIENCE", 0.4)


@pytest.fixture
def vine(open_window):
    return open_window(load(load_plugin(write_vine())))


def save(driver, *changes):
    """Until the window has taken up the file, or refused it."""
    told, watcher = [], driver.window.reloader
    links = [(signal, signal.connect(told.append)) for signal in (watcher.reloaded, watcher.failed)]
    write_vine(*changes)
    wait_until(lambda: told, 60)
    for signal, link in links:
        signal.disconnect(link)
    driver.wait()


def press_stop(driver):
    banner = driver.window.viewing_area.rules
    wait_until(lambda: banner.isVisible() and "never ends" in banner.text.text(), 60)
    spin(50)  # for the banner to be laid out
    QTest.mouseClick(banner.button, LEFT)
    wait_until(lambda: driver.error and not banner.isVisible(), 60)


def test_the_window_asks_before_it_runs_a_file(open_window):
    driver, asked = open_window(SMALL), []
    path = write_vine(("class Vine", "open('ran', 'w').close()\nclass Vine"))
    driver.window.side_windows.show_gallery().close()
    driver.window.file_dialogs.confirm = asked.append
    driver.open(path)
    spin(100)
    assert "is a program" in asked[0] and not Path("ran").exists() and "vine" not in models()
    driver.window.file_dialogs.confirm = lambda question: True
    driver.open(path)
    wait_until(lambda: driver.lab.frame.experiment.model == "vine", 60)
    assert driver.window.toolbar.models.currentText() == "Wandering vine"
    assert "vine" in driver.window.side_windows.show_gallery().models


def test_saving_regrows_both_runs_and_a_mistake_keeps_the_plant(vine):
    vine.window.comparison.begin()
    vine.type("sway", "1")
    first, held = vine.measures["stray"], vine.window.comparison.frame.measures["stray"]
    save(vine, DOUBLED)
    assert vine.measures["stray"] == 2 * first
    assert vine.window.comparison.frame.measures["stray"] == 2 * held
    save(vine, (GROW, GROW + "        1 / (30 - self.step)\n"))
    assert f"line {line_of('1 / (30')}: ZeroDivisionError" in vine.error
    vine.type("sway", "0.5")  # by the last good rules
    assert vine.measures["stray"] == pytest.approx(first)
    save(vine)
    assert vine.measures["stray"] == pytest.approx(first / 2) and not vine.error


def test_new_rules_leave_no_ghost_of_the_old_ones(vine):
    vine.type("sway", "1")
    assert vine.window.measures._before.charts
    save(vine, DOUBLED)
    assert not vine.window.measures._before.charts


def test_sliders_follow_the_file_and_undo_still_works(vine):
    save(vine, ("default=0.5", "default=0.25"))
    assert vine.lab.experiment.parameters == {"sway": 0.25} and not vine.window.document.unsaved
    vine.type("sway", "1")
    kept = vine.lab.experiment
    save(vine, ('"sway"', '"lean"'), ('"stray"', '"drift"'))
    vine.type("lean", "2")
    for _ in range(2):
        vine.command("undo")
    assert vine.lab.experiment.parameters == {"lean": 0.5} and list(vine.measures) == ["drift"]
    vine.lab.open(kept)
    assert vine.wait().lab.frame.experiment.parameters == {"lean": 0.5}


@pytest.mark.parametrize("place", [GROW, "    def scene(self, view):\n", "class Vine"])
def test_an_endless_loop_in_a_saved_file_is_stopped_and_no_work_is_lost(vine, place):
    vine.type("sway", "1")
    before = vine.lab.experiment, vine.measures
    loop = place + LOOP.format(True) if "def" in place else "while True: pass\n" + place
    write_vine((place, loop))
    press_stop(vine)
    assert "vine.py, line" in vine.error and "stopped" in vine.error
    assert (vine.lab.experiment, vine.measures) == before and vine.window.document.unsaved


def test_a_loop_that_a_slider_starts_ends_by_stop_by_saving_and_by_closing(vine):
    looping = (GROW, GROW + LOOP.format('self.p["sway"] > 1'))
    save(vine, looping)
    vine.lab.set_parameters({"sway": 2.0})
    press_stop(vine)
    assert vine.wait().lab.experiment.parameters == {"sway": 0.5}
    for end in (lambda: save(vine, looping, DOUBLED), vine.close):
        vine.lab.set_parameters({"sway": 2.0})
        wait_until(lambda: user_code.seconds_busy() > 0.5, 60)
        end()
        assert user_code.seconds_busy() == 0


def test_a_loop_on_the_gui_thread_or_one_that_fills_the_memory_ends_by_itself(vine, monkeypatch):
    monkeypatch.setattr(watchdog, "_LONGEST_FREEZE", 0.3)
    monkeypatch.setattr(watchdog, "_MOST_BYTES", 20e6)
    save(vine, ("        return 40", LOOP.format('p["sway"] > 1') + "        return 40"))
    vine.lab.set_parameters({"sway": 2.0})
    assert "stopped" in vine.error and vine.lab.experiment.parameters == {"sway": 0.5}
    hoard = "        kept = []\n        while True: kept.append(self.rng.random())\n"
    save(vine, (GROW, GROW + hoard))
    assert f"line {line_of('while True')}: The rules were stopped" in vine.error


def test_the_button_beside_the_rules_writes_and_opens_a_copy(open_window):
    driver = open_window(SMALL)
    dialogs = driver.window.file_dialogs
    dialogs.ask_path, dialogs.confirm = lambda stem, *_: Path(f"{stem}.py"), lambda question: True
    driver.window.side_windows.show_rules_as_code()
    QTest.mouseClick(driver.window.side_windows.windows[0].change, LEFT)
    wait_until(lambda: driver.lab.experiment.model == "my_phyllotaxis", 60)
    assert "class Phyllotaxis(PlantModel)" in Path("my_phyllotaxis.py").read_text("utf-8")


def test_a_model_with_only_rules_and_a_scene_works(open_window):
    Path("bare.py").write_text(
        "from balga.sim.plugin import *\n"
        "class Bare(PlantModel):\n"
        "    def grow(self): pass\n"
        "    def scene(self, view): return TreeScene(range(-1, self.step - 1))\n"
    )
    assert main(["run", "bare", "--plugin", "bare.py"]) == 0
    driver = open_window(replace(load("bare"), step=0))
    empty = driver.pixels()
    driver.lab.seek(5)
    driver.window.tabs.setCurrentWidget(driver.window.about)
    assert (driver.pixels() != empty).any() and not driver.error
