import io
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from driver import wait_until
from PIL import Image, ImageFilter
from PySide6.QtGui import QGuiApplication

from balga.app.cli import main
from balga.app.export import formats
from balga.app.widgets.charts.axes import AxisChoices
from balga.app.widgets.charts.menu import ChartRequest, ChartTarget
from balga.render.core.colours import LIGHT
from balga.sim import load
from balga.sim.core.output.charts import MARK, Bars, Chart, Heatmap, Line, Points

X = np.linspace(1e-5, 1e-4, 30)
LINES = [Line(X, 1e6 * X, "mean"), Line(X, 3e6 * X, "steep", 2)]
CHARTS = [
    Chart(
        "curve",
        "Growth",
        "t",
        "L",
        [*LINES, Points(X, 9e5 * X, tone=1, error=1e5 * X)],
        "It rises.",
        words={"t": "years", "L": "height in metres"},
        y_range=(0, 120),
        hint="Click a dot.",
    ),
    Chart("rose", "Rose", "angle", "count", [Bars([0, 60, 120, 180], [1, 3, 2])], polar=True),
    Chart("bars", "Bars", "x", "y", [Bars([0.1, 0.2, 0.3], [5, 500])], log_y=True),
    Chart("map", "Map", "x", "y", [Heatmap([0, 1, 2], [0, 1], values=np.arange(6).reshape(2, 3))]),
]


def needs(program):
    return pytest.mark.skipif(sys.platform != "linux" and not shutil.which(program), reason=program)


def export(charts, path):
    formats.finish(formats.export_charts(charts, path.suffix[1:], LIGHT, load("bark"), path))
    return path


def run(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout


def look_alike(*pictures):
    first, second = (
        np.asarray(picture.convert("RGB").filter(ImageFilter.BoxBlur(4)), int)
        for picture in pictures
    )
    return first.std() > 15 and (np.abs(first - second).max(axis=2) > 50).mean() < 0.003


@needs("rsvg-convert")
def test_librsvg_draws_an_svg_as_the_png(tmp_path):
    ours, path = Image.open(export(CHARTS, tmp_path / "a.png")), export(CHARTS, tmp_path / "a.svg")
    svg = path.read_text("utf-8")
    assert "height in metres" in svg and "It rises." in svg
    assert not any(text in svg for text in ("non-scaling-stroke", "<image", ">t<", "Click"))
    drawn = run("rsvg-convert", "--width", ours.width, "--height", ours.height, path)
    assert look_alike(ours, Image.open(io.BytesIO(drawn)))


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
def test_poppler_draws_each_page_of_a_pdf_as_the_png_and_finds_no_image(tmp_path):
    path = export(CHARTS, tmp_path / "a.pdf")
    assert len(run("pdfimages", "-list", path).splitlines()) == 2  # its headings
    assert b"height in metres" in run("pdftotext", path, "-")
    for page, chart in enumerate(CHARTS, 1):
        drawn = Image.open(io.BytesIO(run("pdftoppm", "-r", 288, "-f", page, "-l", page, path)))
        assert look_alike(Image.open(export([chart], tmp_path / "a.png")), drawn)


def test_the_command_line_writes_pdfs(tmp_path):
    paths = [tmp_path / name for name in ("a.tips.pdf", "a.charts.pdf", "a.pdf")]
    assert main(["run", "collision", *(word for path in paths for word in ("-o", str(path)))]) == 0
    assert [path.read_bytes().count(b"/Type /Page\n") for path in paths] == [1, 4, 4]


def test_the_edges_of_a_sheet_are_its_background(tmp_path):
    sheet = np.asarray(Image.open(export(CHARTS[1:], tmp_path / "a.png")))
    assert (sheet[:, -1] == sheet[0, 0]).all() and (sheet[-1] == sheet[0, 0]).all()


@pytest.mark.parametrize(("y", "words"), [(5.26, "Off the chart: 5.26"), (np.nan, "is undefined")])
def test_a_marked_point_is_never_silently_off_its_chart(y, words, tmp_path):
    def svg(height):
        chart = Chart("c", "C", "x", "y", [Line([0, 2], [1, 2]), Points([1], [height], tone=MARK)])
        return export([replace(chart, y_range=(0, 3))], tmp_path / "a.svg").read_text("utf-8")

    assert words in svg(y) and words not in svg(2.5)


def test_a_histogram_is_whole_just_after_a_change_and_during_play(open_window, tmp_path):
    driver = open_window(load("greenlab").with_parameters(cycles=8).with_view(sample=2000))
    window, clipboard = driver.window, QGuiApplication.clipboard()
    driver.lab.set_parameters({"cycles": 9})
    table = driver.export(tmp_path / "a.distribution.csv").read_text("utf-8-sig")
    driver.lab.experiment.save(tmp_path / "a.toml")
    assert main(["run", str(tmp_path / "a.toml"), "-o", str(tmp_path / "b.distribution.csv")]) == 0
    assert "2,000 simulated" in table
    assert table == (tmp_path / "b.distribution.csv").read_text("utf-8")

    window.player.play()
    wait_until(lambda: driver.lab.frame.plant.time in range(2, 9))
    assert "2,000 simulated" in driver.export(tmp_path / "a.distribution.svg").read_text("utf-8")
    clipboard.clear()
    chart = driver.lab.frame.charts[0]
    window.export_menu.export_chart(ChartRequest(chart, AxisChoices(), ChartTarget.NUMBERS))
    wait_until(clipboard.text)
    assert clipboard.text().splitlines()[1].startswith("2,000 simulated\t")


def test_a_charts_own_menu_copies_and_exports_it_on_the_axes_chosen(open_window, tmp_path):
    driver = open_window(load("collision"))
    window, chart, path = driver.window, driver.lab.frame.charts[1], tmp_path / "a.segments.svg"
    window.file_dialogs.ask_path = lambda stem, suffix, label: tmp_path / f"a{suffix}"
    for target in (ChartTarget.SVG, ChartTarget.PICTURE):
        window.export_menu.export_chart(ChartRequest(chart, AxisChoices(log_y=True), target))
    driver.wait_for_exports()
    assert all(f">{tick}<" in path.read_text("utf-8") for tick in (10, 100, 1000))
    assert QGuiApplication.clipboard().image().width() == 1560
