"""Widgets that show a plant's measured values: the few large ones, and the list of them all.

A figure is one such value, written as text. It is not a picture.
"""

import html
import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from ...render.core.frame import Frame
from ...sim.core.declarations.model import Measure
from ...sim.core.output.tables import format_value, to_plain
from ..qt.theme import clear, tooltip
from .glossary import NameLabel, link_terms, show_term

_LARGE = 1.6  # times the size of text
_MOST_ENTRIES = 12  # of a measure that is a list


def write_figure(measure: Measure, frame: Frame) -> str:
    """A measure's value as text, in the unit shown. One from a preview is marked with ≈.

    It is a dash if the frame has a caveat for it, which says why the value would mislead.
    """
    if measure.key in frame.caveats:
        return "–"
    value = to_plain(frame.measures.get(measure.key))
    if isinstance(value, list | dict):
        entries = [*value.values()] if isinstance(value, dict) else value
        text = format_value(entries[:_MOST_ENTRIES]) + ", …" * (len(entries) > _MOST_ENTRIES)
    else:
        text = measure.write(value, frame.plant.parameters)
    return f"≈ {text}" if frame.preview and value is not None else text


class FigureLabel(QWidget):
    """A line of text that shrinks to fit. Unlike a label's, its changes move no layout."""

    def __init__(self, name: str, scale: float) -> None:
        super().__init__()
        self._name, self._scale, self._text, self._faint = name, scale, "", False
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str, faint: bool = False) -> None:
        if (text, faint) != (self._text, self._faint):
            self._text, self._faint = text, faint
            self.setAccessibleName(f"{self._name}: {text}")
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, math.ceil(self._scale * self.fontMetrics().height()))

    def fitted_font(self) -> QFont:
        font = QFont(self.font())
        font.setBold(self._scale > 1)
        font.setPointSizeF(self._scale * font.pointSizeF())
        room = self.width() - 4
        while QFontMetrics(font).horizontalAdvance(self._text) > room and font.pointSizeF() > 4:
            font.setPointSizeF(0.92 * font.pointSizeF())
        return font

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            painter.setFont(self.fitted_font())
            painter.setPen((palette.placeholderText() if self._faint else palette.text()).color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._text)


class Headlines(QWidget):
    """Large figures over their names, in as many equal columns as the names allow."""

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, FigureLabel] = {}
        self.held_values: dict[str, FigureLabel] = {}  # of a compared run, or a step's start
        self._names: dict[str, NameLabel] = {}
        self._columns = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(0)

    def lay_out(self, measures: Sequence[Measure]) -> None:
        clear(self._grid)
        for widgets in (self.values, self.held_values, self._names):
            widgets.clear()
        for measure in measures:
            value = self.values[measure.key] = FigureLabel(measure.name, _LARGE)
            held = self.held_values[measure.key] = FigureLabel(measure.name, 1)
            name = self._names[measure.key] = NameLabel(measure.name, wrap=True)
            name.setProperty("role", "faint")
            name.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            name.setMinimumWidth(1)
            for widget in (value, held, name):
                widget.setToolTip(tooltip(measure.meaning))
            value.setText("–")
            held.hide()
        self._columns = 0
        self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._place()

    def _place(self) -> None:
        words = [word for title in self._names.values() for word in title.name.split()]
        widest = max(map(self.fontMetrics().horizontalAdvance, ["00,000", *words])) + 8
        rows = math.ceil(len(self.values) / max(self.width() // widest, 1))
        columns = math.ceil(len(self.values) / max(rows, 1))
        if columns == self._columns:
            return
        self._columns = columns
        while self._grid.takeAt(0):
            pass
        for column in range(max(self._grid.columnCount(), columns)):
            self._grid.setColumnStretch(column, int(column < columns))
        for place, key in enumerate(self.values):
            row, column = divmod(place, columns)
            for line, widgets in enumerate((self.values, self._names, self.held_values)):
                self._grid.addWidget(widgets[key], 3 * row + line, column)


class FigureList(QLabel):
    """Every figure of a frame. It is greyed while things move, and written again at rest."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True, margin=4)
        self.setMinimumWidth(1)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.linkActivated.connect(self._explain)

    def _explain(self, link: str) -> None:
        show_term(link, self)

    def present(self, frame: Frame, moving: bool) -> None:
        self.setEnabled(not moving)
        if moving:
            return
        rows = []
        for measure in frame.experiment.declaration.measures:
            name = link_terms(html.escape(measure.name), frame.experiment.model)
            figure = html.escape(write_figure(measure, frame))
            note = html.escape(frame.caveats.get(measure.key, measure.meaning))
            rows.append(
                f"<tr><td width='60%'>{name}</td><td align=right><b>{figure}</b></td></tr><tr>"
                f"<td colspan=2 style='color:{frame.theme.faint}; padding-bottom:6px'>"
                f"<small>{note}</small></td></tr>"
            )
        self.setText(f"<table width='100%' cellspacing=0>{''.join(rows)}</table>")
