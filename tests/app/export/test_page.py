"""A film as a web page."""

import re
from dataclasses import replace

import numpy as np
import pytest
from browser import CHROMIUM, phone

from balga.app.cli import main
from balga.app.export.films.film import Film
from balga.sim import InputError, load, simulate
from balga.sim.core.experiment import with_compared
from balga.sim.files import experiment_file, page_file

WORDS = '</title></p><script>document.title = "run"</script><img src=x> $ink & "α"'
SMALL = replace(load("bark").with_parameters(bases=300), title=WORDS, notes=WORDS)


def export(folder, *options, experiment=SMALL):
    experiment.save(folder / "a.toml")
    assert main(["run", str(folder / "a.toml"), "-o", str(folder / "a.html"), *options]) == 0
    return folder / "a.html"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    options = ["--film", "G=0.007:0.02", "--seconds", "0.5", "--size", "320x240"]
    return export(tmp_path_factory.mktemp("page"), *options)


def test_each_position_has_its_own_figures_and_pictures(page):
    found = re.findall(r'<section data-value="(.*?)"(.*?)</section>', page.read_text("utf-8"), re.S)
    assert [value for value, _ in found] == ["0.007", "0.0091", "0.012", "0.015", "0.02"]
    for value, section in found:
        patches = simulate(SMALL.with_parameters(G=float(value))).measures["patches"]
        assert f"<dt>Patches</dt><dd>{patches}</dd>" in section
    assert len(set(re.findall('src="(data:.*?)"', page.read_text("utf-8")))) == 10


def test_compared_runs_each_give_their_own_age(tmp_path):
    both = with_compared(SMALL, SMALL.with_parameters(G=0.02))
    path = export(tmp_path, "--seconds", "0.2", "--size", "160x120", experiment=both)
    labels = re.findall('<div class="runs">(.*?)</div>', path.read_text("utf-8"), re.S)[-1]
    a, b = map(int, re.findall(r"after (\d+) years", labels))
    assert a < b  # run A grows faster


def test_it_carries_its_experiment(page, tmp_path):
    assert experiment_file.loads(page_file.text_in_page(page)) == SMALL
    other = tmp_path / "other.html"
    other.write_text("<html></html>")
    assert page_file.text_in_page(other) is None
    other.write_text('<meta name="balga-experiment" content="abcde">')
    with pytest.raises(InputError, match="damaged"):
        page_file.text_in_page(other)


def test_it_opens_as_the_live_plant(page, open_window):
    driver = open_window(load("collision"))
    driver.open(page)
    assert driver.lab.frame.experiment == load(page) == SMALL


def test_its_pictures_give_way_to_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("balga.app.export.films.page._WORDS", 12_000)
    monkeypatch.setattr(page_file, "MAX_BYTES", 40_000)
    path = export(tmp_path, "--film", "turntable", "--seconds", "0.3", "--size", "480x360")
    assert 20_000 < path.stat().st_size < 40_000
    assert re.findall('data-value="(.*?)"', path.read_text("utf-8")) == ["0°", "120°", "240°"]


def test_a_sliders_values_keep_their_ends_and_order_and_never_repeat():
    rng = np.random.default_rng(1)
    for _ in range(30):
        start = round(rng.uniform(0.004, 0.02), 5)
        end = round(start + 10 ** rng.uniform(-4, -2), 5)
        film = Film("G", (start, end), positions=int(rng.integers(2, 60)))
        values = [shot.parameters["G"] for shot in film.shots(SMALL)]
        assert (values[0], values[-1], len(values)) == (start, end, film.positions)
        assert (np.diff(values) > 0).all()
    shots = Film("n", (3, 6), positions=60).shots(load("collision"))
    assert [shot.parameters["n"] for shot in shots] == [3, 4, 5, 6]


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_on_a_phone_by_touch_and_by_keyboard(page, tmp_path):
    with phone(tmp_path) as browser:
        browser.open(page)
        text = browser.value("document.body.innerText")
        assert text.count(WORDS) == 2 and browser.value("document.title").endswith(WORDS)
        assert "made beforehand" in text and "Growth rate G: 0.007" in text
        assert browser.value("document.documentElement.scrollWidth") == 360
        assert browser.value("slider.getBoundingClientRect().bottom") <= 640
        assert browser.value("[...document.images].every(image => image.naturalWidth)")

        def wait_for(value):
            shown = "[...document.querySelectorAll('section')].filter(part => part.offsetHeight)"
            browser.wait(f"{shown}.map(part => part.dataset.value).join() == '{value}'")
            assert browser.value("document.querySelector('output').value") == value

        browser.press("Tab")
        browser.press("Enter")
        wait_for("0.02")
        browser.wait("play.textContent == 'Play'")
        browser.press("Tab")
        for key, value in (("Home", "0.007"), ("ArrowRight", "0.0091"), (" ", "0.02")):
            browser.press(key)
            wait_for(value)
        browser.press("Home")
        wait_for("0.007")
        browser.touch("play", 0.5)
        wait_for("0.02")
        browser.touch("slider", 0.97, 0.8, 0.6, 0.5)
        wait_for("0.012")
        events = [event for event in browser.events if "method" in event]
        asked = [event["params"].get("request", {}).get("url", "data:") for event in events]
        assert [url for url in asked if not url.startswith("data:")] == [page.as_uri()]
        assert "Runtime.exceptionThrown" not in [event["method"] for event in events]
