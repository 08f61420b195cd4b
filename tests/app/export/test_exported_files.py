"""Exports as other programs read them."""

import codecs
import csv
import os

import av
import numpy as np
import pytest
from driver import wait_until
from PIL import Image

from balga.app.cli import main
from balga.app.export import formats
from balga.app.export.films import recording
from balga.app.export.films.film import Film
from balga.sim import load
from balga.sim.core.output.charts import Chart
from balga.sim.core.storage import disk

SMALL = load("bark").with_parameters(bases=300)
ENDS = (".csv", ".png")


def test_an_mp4_says_how_its_colours_are_coded_and_keeps_them(tmp_path):
    green, path = (40, 160, 60), tmp_path / "a.mp4"
    with recording._mp4(path, Film(), (64, 48), SMALL) as add:
        add(Image.new("RGB", (64, 48), green), SMALL)
    with av.open(str(path)) as video:
        (frame,) = video.decode()
        codec = video.streams[0].codec_context
        tags = codec.colorspace, codec.color_primaries, codec.color_trc, codec.color_range
    assert tags == (1, 1, 13, 1)
    luma = 16 + 219 * np.dot(green, (0.2126, 0.7152, 0.0722)) / 255  # BT.709; BT.601 gives 113
    assert frame.to_ndarray()[:48].mean() == pytest.approx(luma, abs=1.5)
    assert frame.to_ndarray(format="rgb24")[24, 32] == pytest.approx(green, abs=4)


def test_the_windows_csv_is_marked_for_excel_and_the_commands_is_not(
    open_window, tmp_path, monkeypatch
):
    monkeypatch.setattr(Chart, "table", lambda chart: {"α": [1], "p₀": [2]})
    path, plain = tmp_path / "a.rose.csv", "α,p₀\r\n1,2\r\n".encode()
    assert main(["run", "bark", "--set", "bases=300", "-o", str(path)]) == 0
    assert path.read_bytes() == plain
    driver = open_window(SMALL)
    assert driver.export(path).read_bytes() == codecs.BOM_UTF8 + plain, driver.error
    assert driver.window.file_dialogs.write(tmp_path / "twig.csv", "name\nα\n")
    assert (tmp_path / "twig.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert driver.export(tmp_path / "ascii.csv").read_bytes().startswith(b"model,")


def test_a_chart_chosen_during_a_regrowth_is_of_the_plant_that_it_names(open_window, tmp_path):
    driver, path = open_window(SMALL), tmp_path / "a.rose.csv"
    offered = {end: formats.format_for(driver.lab.frame, path.with_suffix(end)) for end in ENDS}
    driver.lab.set_parameters({"G": 0.005})
    for end, kind in offered.items():
        driver.window.export_menu.export(kind, path.with_suffix(end), formats.Options())
    wait_until(lambda: all(path.with_suffix(end).exists() for end in ENDS))
    again = tmp_path / "again.rose.csv"
    assert load(path.with_suffix(".png")).parameters["G"] == 0.005
    assert main(["run", str(path.with_suffix(".png")), "-o", str(again)]) == 0
    assert rows(path) == rows(again)


def rows(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_is_held_is_tried_again_and_then_named(refusals, tmp_path, monkeypatch):
    path, replace_file, tries = tmp_path / "a.csv", os.replace, []
    path.write_text("old")

    def replace_unless_held(source, target):
        tries.append(target)
        if len(tries) <= refusals:
            raise PermissionError(13, "Access is denied")
        replace_file(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_held)
    if refusals == 2:
        disk.write(path, "new")
    else:
        with pytest.raises(disk.FileInUse, match="open in another program"):
            disk.write(path, "new")
    assert path.read_text() == ("new" if refusals == 2 else "old")
    assert list(tmp_path.iterdir()) == [path]
