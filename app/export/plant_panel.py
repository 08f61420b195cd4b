"""The plant on a printed sheet. It is a picture; its labels, legend and scale bar are vectors."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPen, QPixmap

from ...render.core.annotations import scale_bar
from ...render.core.camera import Projector
from ...render.core.frame import Still
from ...render.core.picture import Legend
from ...render.files.png import LOGICAL_SIDE, SIDES, Rendering
from ..qt.images import to_qt
from .pictures import LabelledStill, paint_renderings, without
from .sheets import TYPE, FigureSheet, TextStyle

_GAP, _SWATCH, _RAMP, _LONGEST_BAR = 6, 11, 190, 110  # in the sheet's units
_FINER = 100  # than those units, in which the scale bar is measured

_Mark = Callable[[QPainter, QRectF], None]


class PlantPanel:
    """Lays out and draws a title, each run's picture with its label, and the legends below.

    Run `paint_plants` to its end before `draw`. `cells` are the pictures' rectangles.
    """

    def __init__(
        self, stills: Sequence[LabelledStill], title: str, room: QRectF, per_row: int = 0
    ) -> None:
        """Lay the pictures out in one row, or `per_row` to a row. Rows must share a legend."""
        self._stills, self._theme = stills, stills[0].still.theme
        self._plain, self._bold = TextStyle(self._theme.ink), TextStyle(self._theme.ink, bold=True)
        self._marks: list[tuple[_Mark, QRectF]] = []  # placed from the foot of the pictures
        self._renderings: list[Rendering] = []
        heading = TextStyle(self._theme.ink, TYPE, bold=True)
        room = room.adjusted(0, 4 * bool(title), 0, 0)  # level with a chart's title
        top = room.top() + heading.size(title, room.width()).height() + 3 * bool(title)
        self._write_title = partial(heading.write, room=room, text=title)

        per_row = per_row or len(stills)
        width, rows = (room.width() + _GAP) / per_row - _GAP, math.ceil(len(stills) / per_row)
        lefts = [room.left() + place % per_row * (width + _GAP) for place in range(len(stills))]
        labels = max(self._plain.size(label, width).height() for _, label in stills)
        keys = [(still.picture.legend, still.picture.inset_legend) for still, _ in stills]
        columns = [(left, width) for left in lefts]
        if len(set(keys)) == 1:
            keys, columns = keys[:1], [(room.left(), room.width())]
        below = max(
            self._lay_out_key(legends, left, labels, across)
            for legends, (left, across) in zip(keys, columns, strict=True)
        )
        pitch = (room.bottom() - below - top + labels + _GAP) / rows
        self.cells = [
            QRectF(left, top + place // per_row * pitch, width, pitch - labels - _GAP)
            for place, left in enumerate(lefts)
        ]

    def paint_plants(self, sheet: FigureSheet) -> Iterator[float]:
        """Return a generator that paints the pictures with OpenGL, and yields the share done."""
        for (still, _), cell in zip(self._stills, self.cells, strict=True):
            width, height = (max(side, SIDES[0]) for side in sheet.pixels(cell.size()))
            bare = without(still, ("legend", "scale-bar"))
            # The labels that point at the plant get the type of the sheet.
            scale = LOGICAL_SIDE * sheet.sharpness / min(width, height)
            rendering = Rendering(bare, (width, height), not sheet.background, type_scale=scale)
            self._renderings.append(rendering)
        return paint_renderings(*self._renderings)

    def draw(self, painter: QPainter) -> None:
        self._write_title(painter)
        for (still, label), cell, pixmap in zip(
            self._stills, self.cells, self._pixmaps, strict=True
        ):
            painter.drawPixmap(cell, pixmap, QRectF(pixmap.rect()))
            self._plain.write(painter, cell.translated(0, cell.height() + 2), label, centred=True)
            if still.picture.unit:
                self._draw_scale_bar(painter, still, cell)
        for mark, room in self._marks:
            mark(painter, room.translated(0, self.cells[-1].bottom()))

    @cached_property
    def _pixmaps(self) -> list[QPixmap]:
        return [to_qt(rendering.assemble()) for rendering in self._renderings]

    def _lay_out_key(
        self, legends: Sequence[Legend | None], left: float, top: float, width: float
    ) -> float:
        """Place the legends' entries in wrapped lines, and return the y at which they end.

        Both `top` and that y are measured down from the foot of the pictures.
        """
        for legend in filter(None, legends):
            x, y = 0.0, top + 3
            for mark, size in self._entries(legend, width):
                if x and x + size.width() > width:
                    x, y = 0.0, top
                self._marks.append((mark, QRectF(QPointF(left + x, y), size)))
                x, top = x + size.width() + 2 * _GAP, max(top, y + size.height())
        return top

    def _entries(self, legend: Legend, width: float) -> Iterator[tuple[_Mark, QSizeF]]:
        """Yield each entry of a legend: a function that draws it, and its size."""
        spare = QSizeF(2, 0)  # or the last word might wrap
        if legend.title:
            size = self._bold.size(legend.title, width) + spare
            yield partial(self._bold.write, text=legend.title), size
        if legend.ramp:
            ticks = sum(self._plain.size(tick).width() + 2 * _GAP for tick in legend.ticks)
            size = QSizeF(min(max(_RAMP, ticks), width), _SWATCH + 4 + self._plain.line)
            yield partial(self._draw_ramp, legend), size
        for colour, words in legend.swatches:
            size = self._plain.size(words, width - _SWATCH - 4) + QSizeF(_SWATCH + 4, 0) + spare
            yield partial(self._draw_swatch, colour, words), size

    def _draw_ramp(self, legend: Legend, painter: QPainter, room: QRectF) -> None:
        gradient = QLinearGradient(room.topLeft(), room.topRight())
        for place, colour in enumerate(legend.ramp):
            gradient.setColorAt(place / max(len(legend.ramp) - 1, 1), QColor(colour))
        painter.fillRect(QRectF(room.left(), room.top() + 3, room.width(), _SWATCH), gradient)
        for place, tick in enumerate(legend.ticks):
            free = room.width() - self._plain.size(tick).width()
            x = free * place / max(len(legend.ticks) - 1, 1)
            self._plain.write(painter, room.translated(x, _SWATCH + 4), tick)

    def _draw_swatch(self, colour: str, words: str, painter: QPainter, room: QRectF) -> None:
        top = room.top() + (self._plain.line - _SWATCH) / 2
        square = QRectF(room.left(), top, _SWATCH, _SWATCH)
        painter.fillRect(square, QColor(colour))
        painter.setPen(QPen(QColor(self._theme.faint), 0.6))
        painter.drawRect(square)
        self._plain.write(painter, room.adjusted(_SWATCH + 4, 0, 0, 0), words)

    def _draw_scale_bar(self, painter: QPainter, still: Still, cell: QRectF) -> None:
        """Draw a scale bar and its length on a translucent card, at the cell's bottom right."""
        projector = Projector(
            still.picture, still.camera, (_FINER * cell.width(), _FINER * cell.height())
        )
        length, words = scale_bar(projector, _FINER * min(_LONGEST_BAR, cell.width() / 3))
        length /= _FINER
        card = QRectF(0, 0, max(length, self._plain.size(words).width()) + 8, self._plain.line + 7)
        card.moveBottomRight(cell.bottomRight() - QPointF(3, 3))
        backing = QColor(self._theme.paper)
        backing.setAlpha(216)
        painter.fillRect(card, backing)
        self._plain.write(painter, card, words, centred=True)
        painter.setPen(QPen(QColor(self._theme.ink), 2, c=Qt.PenCapStyle.FlatCap))
        middle, half = QPointF(card.center().x(), card.bottom() - 4), QPointF(length / 2, 0)
        painter.drawLine(middle - half, middle + half)
