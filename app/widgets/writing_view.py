"""The plant written out, a passage to a line. A click on a piece, or Enter, selects it.

A passage is a heading and a stretch of the plant's text. A piece is the part of that text, such as
one letter, that stands for one selectable item.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFontDatabase, QKeyEvent, QMouseEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from ...render.core.colours import Theme
from ...sim.core.output.writing import Passage
from ..qt.text import utf16_length

_LINES = 7


class WritingView(QPlainTextEdit):
    """A read-only view of the plant as text, such as an L-system's word. It is hidden if empty."""

    chosen = Signal(int)  # an item, or -1 for none

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName("The plant as text, step by step")
        self.setToolTip("Click a letter to mark its part of the plant, or a bracket for a branch.")
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse
            | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._passages: list[Passage] = []
        self._edges: list[list[int]] = []  # of the pieces in each line
        self._clicked = False
        self.set_type_scale(1.0)
        self.hide()

    def set_type_scale(self, scale: float) -> None:
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(10 * scale)
        self.setFont(font)
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 26)

    def present(self, passages: list[Passage], theme: Theme) -> None:
        self.setVisible(bool(passages))
        old, self._passages, self._edges = self._passages, passages, []
        if not passages:
            return
        width, lines = max(len(passage.heading) for passage in passages) + 2, []
        for passage in passages:
            head = passage.heading.ljust(width) + f"({passage.before:,} more)… " * bool(
                passage.before
            )
            tail = f" …({passage.after:,} more)" * bool(passage.after)
            lines.append(head + "".join(passage.pieces) + tail)
            self._edges.append(
                list(accumulate(map(utf16_length, passage.pieces), initial=len(head)))
            )
        if (text := "\n".join(lines)) != self.toPlainText():
            down, across = self.verticalScrollBar(), self.horizontalScrollBar()
            line, column = down.value(), across.value()
            self.setPlainText(text)
            same_steps = bool(old) and old[-1].heading == passages[-1].heading
            down.setValue(line if same_steps else down.maximum())
            across.setValue(column)
        self._paint_marks(theme, width)
        if (
            passages[-1].marked
            and not self._clicked
            and old
            and old[-1].marked != passages[-1].marked
        ):
            self.setTextCursor(self.cursor_at(len(passages) - 1, passages[-1].marked.start))
        self._clicked = False

    def cursor_at(self, line: int, piece: int) -> QTextCursor:
        cursor, edges = QTextCursor(self.document().findBlockByNumber(line)), self._edges[line]
        cursor.setPosition(cursor.position() + edges[min(max(piece, 0), len(edges) - 1)])
        return cursor

    def mouseReleaseEvent(self, e: QMouseEvent) -> None:
        super().mouseReleaseEvent(e)
        if e.button() == Qt.MouseButton.LeftButton and not self.textCursor().hasSelection():
            point = e.position().toPoint()
            cursor = self.cursorForPosition(point)  # the nearest gap between two characters
            self._choose(cursor, -(point.x() < self.cursorRect(cursor).x()))

    def keyPressEvent(self, e: QKeyEvent) -> None:
        if e.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.textCursor())
        else:
            super().keyPressEvent(e)

    def _choose(self, cursor: QTextCursor, shift: int = 0) -> None:
        """Emit the item of the character after the cursor; with a `shift` of -1, the one before."""
        if not self._passages:
            return
        passage, edges = self._passages[cursor.blockNumber()], self._edges[cursor.blockNumber()]
        piece = bisect_right(edges, cursor.positionInBlock() + shift) - 1
        self._clicked = True
        self.chosen.emit(passage.first_item + piece if 0 <= piece < len(passage.pieces) else -1)

    def _paint_marks(self, theme: Theme, width: int) -> None:
        """Colour the heading of each line, `width` characters long, and the selected pieces."""
        marks = []
        for line, passage in enumerate(self._passages):
            heading: Any = QTextEdit.ExtraSelection()
            cursor = QTextCursor(self.document().findBlockByNumber(line))
            cursor.setPosition(cursor.position() + width, QTextCursor.MoveMode.KeepAnchor)
            heading.cursor = cursor
            heading.format.setForeground(QColor(theme.accent))
            marks.append(heading)
            if passage.marked:
                mark: Any = QTextEdit.ExtraSelection()
                cursor, end = (
                    self.cursor_at(line, n) for n in (passage.marked.start, passage.marked.stop)
                )
                cursor.setPosition(end.position(), QTextCursor.MoveMode.KeepAnchor)
                mark.cursor = cursor
                mark.format.setBackground(QColor(theme.mark))
                mark.format.setForeground(QColor(theme.field))
                marks.append(mark)
        self.setExtraSelections(marks)
