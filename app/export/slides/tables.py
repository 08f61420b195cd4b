"""A small table on a slide."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from ....render.core.colours import LIGHT
from ...classroom.walls.summary import SummaryTable
from ..sheets import TextStyle

_TYPE, _PAD = 14, 3  # in the sheet's units


class SlideTable:
    """A table laid out for a slide, with its rows split into `pages` that each have the header."""

    def __init__(self, table: SummaryTable, room: QRectF) -> None:
        self._table, self._room = table, room
        self._plain, self._bold = TextStyle(LIGHT.ink, _TYPE), TextStyle(LIGHT.ink, _TYPE, True)
        self._small = TextStyle(LIGHT.faint)
        columns = len(table.header) - 1
        each = min(0.76 * room.width() / columns, 120)
        self._widths = [room.width() - columns * each, *[each] * columns]
        self.pages: list[list[Sequence[str]]] = [[]]
        for row in table.rows:
            if self.pages[-1] and self.height([*self.pages[-1], row]) > room.height():
                self.pages.append([])
            self.pages[-1].append(row)

    def height(self, rows: Sequence[Sequence[str]]) -> float:
        note = self._small.size(self._table.note, self._room.width()).height() + _PAD
        header = self._row_height(self._table.header, self._bold)
        return header + sum(self._row_height(row, self._plain) for row in rows) + note

    def draw(self, rows: Sequence[Sequence[str]], painter: QPainter) -> None:
        room = QRectF(self._room)
        for row, style in [(self._table.header, self._bold), *((r, self._plain) for r in rows)]:
            left = room.left()
            for column, (text, width) in enumerate(zip(row, self._widths, strict=True)):
                cell = QRectF(left, room.top() + _PAD, width - _PAD, room.height())
                style.write(painter, cell, text, centred=column > 0)
                left += width
            room.setTop(room.top() + self._row_height(row, style))
            painter.fillRect(QRectF(room.left(), room.top(), room.width(), 1), QColor(LIGHT.rule))
        self._small.write(painter, room.adjusted(0, _PAD, 0, 0), self._table.note)

    def _row_height(self, row: Sequence[str], style: TextStyle) -> float:
        cells = zip(row, self._widths, strict=True)
        return max(style.size(text, width - _PAD).height() for text, width in cells) + 2 * _PAD
