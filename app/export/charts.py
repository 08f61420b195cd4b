"""Charts as SVG, PDF and pictures, drawn as in the window."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PIL.Image import Image
from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter, QPdfWriter
from shiboken6 import delete

from ...render.core.colours import Theme
from ...sim.core.experiment import Experiment
from ...sim.core.output.charts import Chart
from ..widgets.charts.axes import AxisChoices, Box, ranges
from .sheets import FigureSheet, Making, sheet_font

if TYPE_CHECKING:
    from ..widgets.charts.plot import Plot

OWN_AXES = AxisChoices()
_SIZE = (520, 360)  # of one chart, in logical pixels
_SHARPNESS = 3
_DPI = 96  # as in CSS, so that a pixel keeps its size


def charts_svg(
    charts: Sequence[Chart],
    theme: Theme,
    experiment: Experiment | None,
    axes: AxisChoices = OWN_AXES,
) -> Making[str]:
    title = experiment.declaration.title if experiment else charts[0].title
    return _sheet(charts, theme).svg(partial(_draw, charts, theme, axes), title, experiment)


def charts_pdf(
    charts: Sequence[Chart],
    theme: Theme,
    experiment: Experiment | None,
    axes: AxisChoices = OWN_AXES,
) -> Making[bytes]:
    """Make a PDF with a page for each chart."""
    title = charts[0].title if len(charts) == 1 else "Charts"
    return _sheet(charts[:1], theme).pdf(partial(_draw, charts, theme, axes), title, experiment)


def charts_image(
    charts: Sequence[Chart],
    theme: Theme,
    axes: AxisChoices = OWN_AXES,
    size: tuple[int, int] = _SIZE,
    sharpness: float = _SHARPNESS,
) -> Making[Image]:
    sheet = replace(_sheet(charts, theme, size), sharpness=sharpness)
    return sheet.image(partial(_draw, charts, theme, axes, size=size))


def draw_chart(
    painter: QPainter, cell: QRectF, chart: Chart, theme: Theme, axes: AxisChoices = OWN_AXES
) -> None:
    with _plot(cell, axes.apply(chart), theme, axes.box) as plot:
        plot.scene().render(painter, cell, plot.sceneRect())


def data_height(cell: QRectF, chart: Chart, theme: Theme) -> float:
    """Return the height that is left for a chart's data in a cell, after its words."""
    with _plot(cell, OWN_AXES.apply(chart), theme, None) as plot:
        return cell.height() - plot.text_height


@contextmanager
def _plot(cell: QRectF, chart: Chart, theme: Theme, box: Box | None) -> Iterator["Plot"]:
    from ..widgets.charts.plot import Plot  # the first picture must not wait for pyqtgraph

    font = sheet_font()
    plot = Plot(theme, font)
    try:
        plot.present(chart, cell.size().toSize(), box or ranges(chart))
        yield plot
    finally:
        delete(plot)  # here, since the collector might do it on another thread


def _sheet(charts: Sequence[Chart], theme: Theme, each: tuple[int, int] = _SIZE) -> FigureSheet:
    size = QSizeF(each[0] * min(len(charts), 2), each[1] * math.ceil(len(charts) / 2))
    return FigureSheet(size, _DPI, _SHARPNESS, theme.field)


def _draw(
    charts: Sequence[Chart],
    theme: Theme,
    axes: AxisChoices,
    painter: QPainter,
    size: tuple[int, int] = _SIZE,
) -> Iterator[float]:
    device = painter.device()
    for place, chart in enumerate(charts):
        row, column = divmod(place, 2)
        if isinstance(device, QPdfWriter) and place:
            row = column = 0
            device.newPage()
            _sheet([chart], theme).clear(painter)
        cell = QRectF(column * size[0], row * size[1], *size)
        draw_chart(painter, cell, chart, theme, axes)
        yield (place + 1) / (len(charts) + 1)
