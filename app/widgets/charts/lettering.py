"""The words of a chart: wrapped text, the numbers on its axes, and the legend above it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetricsF,
    QPainter,
    QPainterPath,
    QPen,
    QTextOption,
    QTransform,
)
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsTextItem

# isort: split
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols

from ....render.core.colours import COOL, Theme
from ....sim.core.output.charts import Bars, Chart, Heatmap, Line, Points, Range
from .series_items import NO_PEN, symbol_size
from .styles import SeriesStyle


class WrappedText(QGraphicsTextItem):
    """Plain text, which is laid out again only when it or its width changes."""

    def __init__(
        self, parent: QGraphicsItem, font: QFont, colour: str, centred: bool = False
    ) -> None:
        super().__init__(parent)
        self._written: tuple[str, float] = ("", -1)
        option = QTextOption(
            Qt.AlignmentFlag.AlignHCenter if centred else Qt.AlignmentFlag.AlignLeft
        )
        option.setWrapMode(QTextOption.WrapMode.WordWrap)
        self.document().setDefaultTextOption(option)
        self.document().setDocumentMargin(0)
        self.setFont(font)
        self.setDefaultTextColor(QColor(colour))
        self.hide()

    def write(self, text: str, width: float = -1) -> QRectF:
        """Set the text, and return the rectangle that it takes.

        With no width, it is not wrapped.
        """
        if (text, width) != self._written:
            self._written = (text, width)
            self.setPlainText(text)
            self.setTextWidth(width)
            self.setVisible(bool(text))
        return self.boundingRect() if text else QRectF()


class ChartAxis(pg.AxisItem):
    """An axis with our own ticks, since pyqtgraph's overlap on a log axis."""

    def __init__(self, side: str, parent: QGraphicsItem, font: QFont, colour: str) -> None:
        super().__init__(side, parent=parent, maxTickLength=3)
        self._shown: object = None
        self.setPen(QPen(QColor(colour), 1))
        self.setTextPen(QPen(QColor(colour), 1))
        self.setStyle(tickFont=font, tickTextOffset=3 * (side == "left"), hideOverlappingLabels=80)
        self.setStyle(autoExpandTextSpace=False, autoReduceTextSpace=False, tickAlpha=255)

    def present(self, room: QRectF, span: Range, ticks: dict[float, str]) -> None:
        """Fill the rectangle `room`. The `span` and the keys of `ticks` are plot coordinates."""
        if (room, span, ticks) != self._shown:
            self._shown = (room, span, ticks)
            if self.orientation == "left":
                self.setWidth(round(room.width()))
            else:
                self.setHeight(round(room.height()))
            self.setGeometry(room)
            self.setRange(*span)
            self.setTicks([list(ticks.items())])

    def paint(self, p: QPainter, opt: Any, widget: Any) -> None:
        """Paint the axis directly.

        pyqtgraph's recorded picture is scaled wrongly at a file's resolution.
        """
        if specs := self.generateDrawSpecs(p):
            edge = self.mapRectFromScene(self.scene().sceneRect()).right() - 1
            for box, *_ in specs[2]:
                box.moveRight(min(box.right(), edge))
            self.drawPicture(p, *specs)


class LegendEntry(NamedTuple):
    """The text and the style of one key in a legend."""

    words: str
    style: SeriesStyle  # that of a heat map stands for the colour scale


def legend_entries(chart: Chart, styles: Sequence[SeriesStyle]) -> list[LegendEntry]:
    entries = []
    for series, style in zip(chart.series, styles, strict=True):
        words = chart.drawn_words(series.name)
        if isinstance(series, Heatmap) and not series.categories:
            words = f"{words} {_write_range(series.values, series.form)}".strip()
        elif isinstance(series, Points) and (scale := series.colours):
            ends = f"{_write_range(scale.values, scale.form)} {scale.name}"
            words, style = f"{words}: {ends}" if words else ends, SeriesStyle(Heatmap, "")
        if words and np.size(series.x):
            entries.append(LegendEntry(words, style))
    return entries


class ChartLegend(QGraphicsPathItem):
    """A legend that flows in lines above the data, which pyqtgraph's own would cover."""

    def __init__(self, parent: QGraphicsItem, font: QFont, theme: Theme) -> None:
        super().__init__(parent)
        self._font, self._theme, self._line = font, theme, QFontMetricsF(font).height()
        self._rows: list[tuple[SeriesStyle, QGraphicsPathItem, WrappedText]] = []
        self._shown: object = None
        self._height = 0.0

    def present(self, entries: Sequence[LegendEntry], width: float) -> float:
        """Lay out the entries in this width, and return the legend's height."""
        if (entries, width) == self._shown:
            return self._height
        self._shown = (entries, width)
        if [entry.style for entry in entries] != [style for style, *_ in self._rows]:
            for _, key, _ in self._rows:
                self.scene().removeItem(key)
            self._rows = [self._make_row(entry.style) for entry in entries]
        x = y = self._height = 0.0
        for entry, (_, key, name) in zip(entries, self._rows, strict=True):
            box = name.write(entry.words)
            if box.width() > width - name.x():
                box = name.write(entry.words, max(width - name.x(), 1))
            if x and x + name.x() + box.width() > width:
                x, y = 0.0, self._height
            key.setPos(x, y)
            x += name.x() + box.width() + 0.7 * self._line
            self._height = max(self._height, y + box.height())
        return self._height

    def _make_row(self, style: SeriesStyle) -> tuple[SeriesStyle, QGraphicsPathItem, WrappedText]:
        """Build a row of the legend. Return the style, a small sample of it, and an empty label."""
        key, line, field = QGraphicsPathItem(self), self._line, QColor(self._theme.field)
        width = line * {Heatmap: 2.7, Line: 1.6 if style.dashes else 1.3}.get(style.kind, 0.7)
        room, colour = QRectF(0, 0.15 * line, width, 0.7 * line), QColor(style.colour)

        def add(path: QPainterPath, pen: QPen, brush: QBrush) -> None:
            part = QGraphicsPathItem(path, key)
            part.setPen(pen)
            part.setBrush(brush)

        if style.kind is Heatmap:
            step = width / len(COOL)
            for place, shade in enumerate(COOL):
                cell = QRectF(place * step, line / 2 - 4, step + 0.5, 8)
                add(_rectangle(cell), NO_PEN, QBrush(QColor(shade)))
        elif style.kind is Bars:
            add(_rectangle(room), NO_PEN, QBrush(colour))
            add(_rectangle(room), NO_PEN, QBrush(field, style.hatch))
        elif style.kind is Line:
            add(
                pg.arrayToQPath(np.array([1, width]), np.full(2, line / 2)),
                style.line_pen(),
                QBrush(),
            )
        if style.symbol:
            size = symbol_size(style.symbol, line / 2)
            shape = QTransform(size, 0, 0, size, width / 2, line / 2).map(Symbols[style.symbol])
            hollow = style.kind is Line or style.ghost
            add(shape, QPen(colour, 1.4) if hollow else NO_PEN, QBrush(field if hollow else colour))
        name = WrappedText(key, self._font, self._theme.faint)
        name.setX(width + 4)
        return style, key, name


def _rectangle(box: QRectF) -> QPainterPath:
    path = QPainterPath()
    path.addRect(box)
    return path


def _write_range(values: Any, form: str) -> str:
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    ends = (values.min(), values.max()) if len(values) else ()
    return " to ".join(dict.fromkeys(map(form.format, ends)))
