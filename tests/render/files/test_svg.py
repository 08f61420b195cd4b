"""SVG figures, read back."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from balga.render.core.colours import LIGHT
from balga.render.core.compose import compose
from balga.render.files.svg import svg, write_svg
from balga.sim import load
from balga.sim.core.errors import InputError
from balga.sim.core.version import balga_version
from balga.sim.files.experiment_file import loads
from balga.sim.running.result import grow


def frame_of(experiment):
    return compose(experiment, grow(experiment))


def test_every_segment_is_a_stroke_of_one_length_and_the_experiment_comes_back(tmp_path):
    experiment = load("collision", "ulam").with_parameters(iterations=7)
    experiment = replace(experiment, notes='</metadata><script>&"\n')
    write_svg(frame_of(experiment), tmp_path / "a.svg")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert loads(root.find("{*}metadata").text) == experiment
    assert root.find("{*}desc").text == f"Balga {balga_version()}"

    numbers = re.findall(
        r"[\d.]+", " ".join(element.get("d") for element in root.findall(".//{*}path"))
    )
    strokes = np.array(numbers, float).reshape(-1, 2, 2)
    lengths = np.linalg.norm(strokes[:, 1] - strokes[:, 0], axis=1)
    assert len(strokes) == 88
    assert np.ptp(lengths) < 0.01
    assert strokes.min() > 0 and strokes.max() < float(root.get("width"))


def test_the_figure_is_upright_and_marks_lie_on_top():
    experiment = load("collision", "sierpinski").with_parameters(iterations=1)
    renderer = QSvgRenderer(svg(frame_of(experiment.with_view(collisions=True))).encode())
    image = QImage(renderer.defaultSize(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        renderer.render(painter)
    middle = [image.pixelColor(image.width() // 2, y).name() for y in range(650)]
    drawn = [colour for colour in middle if colour != LIGHT.paper]
    assert LIGHT.warning in drawn[:5]  # the collision, above the foot of the V
    assert LIGHT.warning not in drawn[-5:]


def test_surfaces_are_drawn_if_the_view_is_flat():
    experiment = replace(load("bark").with_parameters(bases=200), step=0)
    with pytest.raises(InputError, match="flat view"):
        svg(frame_of(experiment))
    root = ElementTree.fromstring(svg(frame_of(experiment.with_view(unrolled=True))))
    assert sum(element.get("d").count("Z") for element in root.findall(".//{*}path")) > 400
