"""Figures for print, plates, and both runs of a comparison."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from balga.app.cli import main
from balga.app.export import formats
from balga.app.export.figure import parse_figure_size
from balga.app.export.films.film import Film
from balga.app.export.films.shots import Shot, ShotMaker
from balga.app.export.finishing import compared_frame
from balga.app.export.pictures import stills_of
from balga.render.core.camera import Projector
from balga.render.core.compose import compose
from balga.sim import InputError, load
from balga.sim.core.experiment import with_compared
from balga.sim.running.result import grow

SMALL = load("bark").with_parameters(bases=300)
BOTH = with_compared(SMALL, SMALL.with_parameters(G=0.02))
poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, experiment=SMALL):
        experiment.save("in.toml")
        return main(["run", "in.toml", *line.split()])

    return run


def output(line):
    return subprocess.run(line.split(), capture_output=True, check=True).stdout


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB"), int)


@pytest.mark.parametrize(
    ("text", "dpi", "size"),
    [
        ("85x60mm", None, (1004, 709)),
        ("8,5 cm × 6 CM", 600, (2008, 1417)),
        ("7x5in", 100, (700, 500)),
        ("640x480", 300, (640, 480)),
    ],
)
def test_sizes(text, dpi, size):
    assert parse_figure_size(text, dpi) == (size, dpi or 300)


@pytest.mark.parametrize(
    ("text", "words"), [("900x60mm", "10630x709"), ("0x5in", "0x1500"), ("85x60pt", "85x60mm")]
)
def test_a_bad_size_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        parse_figure_size(text, None)


def test_a_printed_picture_or_chart_has_its_size_and_dpi(run):
    assert run("-o a.png -o a.rose.png --size 85x60mm --dpi 150") == 0
    for picture in map(Image.open, ("a.png", "a.rose.png")):
        assert picture.size == (502, 354)
        assert picture.info["dpi"] == pytest.approx((150, 150), abs=0.02)
    assert load("a.png").parameters == SMALL.parameters


@pytest.mark.parametrize("part", ["legend", "scale-bar", "shadow"])
def test_each_part_can_be_left_out_alone(run, part):
    assert run("-o a.png --size 400x300") == run(f"-o b.png --size 400x300 --no-{part}") == 0
    whole, less = pixels("a.png"), pixels("b.png")
    rows, columns = np.nonzero(np.abs(whole - less).max(axis=2) > 12)
    assert len(rows) > 30 and less[rows, columns].mean() > whole[rows, columns].mean()
    corners = {"legend": np.s_[270:, :70], "scale-bar": np.s_[280:, 350:]}
    for name, corner in corners.items():
        assert (whole[corner].min() < 120) and (less[corner].min() > 120) == (name == part)


@poppler
@pytest.mark.parametrize("points", [6, 9])
def test_a_plate_has_its_size_and_type_and_only_the_plant_is_a_picture(run, points):
    panels = "--panel plant --panel rose"
    assert run(f"-o a.plate.pdf --size 127x127mm --dpi 100 --font-size {points} {panels}") == 0
    assert b"360 x 360 pts" in output("pdfinfo a.plate.pdf")
    (image,) = [row.split() for row in output("pdfimages -list a.plate.pdf").splitlines()[2:]]
    assert image[8] == b"image" and int(image[12]) == pytest.approx(100, abs=1)  # lossless; dpi
    page = ElementTree.fromstring(output("pdftohtml -xml -i -stdout -zoom 3 a.plate.pdf"))
    assert min(int(font.get("size")) for font in page.iter("fontspec")) == 3 * points
    text = " ".join(output("pdftotext -raw a.plate.pdf -").decode().split())
    for words in ("(a) Grasstree", "(b) Orientation rose", "crack", " cm", "G = 0.011", "= 300"):
        assert words in text


@poppler
@pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="needs librsvg")
def test_a_plate_looks_the_same_in_its_three_formats(run):
    assert run("-o a.plate.png -o a.plate.svg -o a.plate.pdf --size 7x5in --dpi 144") == 0
    drawn = ("rsvg-convert -d 144 -p 144 a.plate.svg", "pdftoppm -r 144 a.plate.pdf")
    ours = np.asarray(Image.open("a.plate.png").reduce(12), int)
    for picture in (Image.open(io.BytesIO(output(line))).convert("RGB") for line in drawn):
        assert picture.size == pytest.approx((1008, 720), abs=1)
        theirs = np.asarray(picture.crop((0, 0, 1008, 720)).reduce(12), int)
        assert ours.std() > 15 and (np.abs(ours - theirs).max(axis=2) > 40).mean() < 0.003


def test_the_scale_bar_of_a_plate_is_true(run, tmp_path):
    assert run("-o a.plate.svg --panel plant --dpi 40") == 0
    svg = (tmp_path / "a.plate.svg").read_text("utf-8")
    height = float(re.search(r'<image [^>]*height="([\d.]+)"', svg)[1])
    width = float(re.search(r'<image [^>]*width="([\d.]+)"', svg)[1])
    left, right = re.search(r'<polyline [^>]*points="([\d.]+),\S+ ([\d.]+),', svg).groups()
    picture = compose(SMALL, grow(SMALL)).picture
    metres = Projector(picture, SMALL.camera, (width, height)).pixel * picture.scale
    shown = float(re.search(r">(\d+) cm<", svg)[1]) / 100
    assert (float(right) - float(left)) * metres == pytest.approx(shown, rel=0.002)


def test_a_small_plate_drops_only_charts_that_nobody_asked_for(run, tmp_path, capsys):
    assert run("-o a.plate.svg --size 85x60mm --dpi 50") == 0
    svg = (tmp_path / "a.plate.svg").read_text("utf-8")
    assert "(b) " in svg and "(c) " not in svg
    assert run("-o b.plate.svg --size 40x30mm --panel plant --panel rose") == 2
    assert run("-o b.plate.svg --panel rsoe") == 2
    complaints = capsys.readouterr().err
    assert "too small for type of 8 points" in complaints and "rose" in complaints
    assert not (tmp_path / "b.plate.svg").exists()


def test_a_name_that_is_only_like_a_plates_is_still_a_picture(run):
    assert run("-o a.late.png --size 64x48") == 0 and Image.open("a.late.png").size == (64, 48)


def test_each_half_of_a_compared_picture_is_its_own_run(run):
    bare = "--no-legend --no-scale-bar"
    assert run(f"-o both.png --size 401x300 {bare}", BOTH) == 0
    assert run(f"-o b.png --size 200x300 {bare}") == 0
    assert run(f"-o a.png --size 200x300 {bare}", BOTH.compared) == 0
    both, a, b = (pixels(f"{name}.png")[30:] for name in ("both", "a", "b"))
    for half, own, other in ((both[:, :200], a, b), (both[:, 201:], b, a)):
        assert np.array_equal(half, own) and not np.array_equal(half, other)
    assert load("both.png").compared == BOTH.compared


def test_plates_charts_and_films_hold_both_runs_and_the_rest_say_that_they_do_not(
    run, tmp_path, capsys
):
    assert run("-o a.plate.svg -o a.rose.svg -o a.csv -o a.toml --dpi 50", BOTH) == 0
    plate = (tmp_path / "a.plate.svg").read_text("utf-8")
    assert "A: Growth rate G = 0.02" in plate and "B: Growth rate G = 0.011" in plate
    assert plate.count("<image") == 2
    assert (tmp_path / "a.rose.svg").read_text("utf-8").count(">run A<") == 1
    assert capsys.readouterr().err == "Warning: a.csv holds only run B of the comparison.\n"
    film = "--film G=0.02:0.011 --seconds 0.2 --fps 10 --size 401x300 --no-legend"
    assert run(f"-o a.frames.png {film}", BOTH) == 0
    alike, unlike = (pixels(path)[60:] for path in sorted((tmp_path / "a.frames").iterdir()))
    assert np.array_equal(alike[:, :200], alike[:, 201:])
    assert not np.array_equal(unlike[:, :200], unlike[:, 201:])


def test_in_a_film_run_a_keeps_the_stage_of_b_up_to_its_own_end():
    tree = load("collision").with_parameters(iterations=6)
    both = with_compared(tree, tree.with_parameters(iterations=3))
    frame = compose(both, grow(both))
    held = formats.outcome(compared_frame(frame, None))
    assert formats.outcome(compared_frame(frame, held)) is held
    shot_maker = ShotMaker(Shot(frame, held), Film(), 1.0, False, lambda *_: None)
    shots = [shot_maker.take(replace(both, step=step)) for step in (2, 5)]
    assert [(b.plant.time, a.plant.time) for b, a in shots] == [(2, 2), (5, 3)]
    (a, _), (b, label) = stills_of(*shots[1], ())
    assert a.picture.radius == b.picture.radius and shots[1].frame.caption in label


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("-o a.ply --film growth --fps 5", ["--film", "--fps"]),
        ("-o a.rose.csv --size 85x60mm --theme dark", ["--size", "--theme"]),
        ("-o a.rose.svg --size 640x480 --transparent", ["--size", "--transparent"]),
        ("-o a.png --size 64x48 --panel rose --no-caption", ["--no-caption", "--panel"]),
        ("-o a.gif --size 64x48 --seconds 0.1 --dpi 300 --transparent", ["--dpi", "--transparent"]),
        ("-o a.png -o a.csv --size 64x48 --transparent --no-shadow", []),
        ("--seconds 3", ["--seconds"]),
        ("-o a.ply --no-base --no-hollow", ["--no-base", "--no-hollow"]),
        ("-o a.stl --until 5 --base --no-hollow", []),
        ("-o a.stl --until 5 --view unrolled=true --no-base --hollow", ["--no-base", "--hollow"]),
    ],
)
def test_an_option_that_changes_no_file_gets_a_warning(run, capsys, line, idle):
    assert run(line) == 0
    assert re.findall(r"Warning: (\S+) has no effect", capsys.readouterr().err) == idle
