"""The editor's kinds of field. Each has `present`, and emits `edited` only for a user's change."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent, QTextCursor
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QSizePolicy,
    QTextEdit,
    QVBoxLayout,
    QWidget,
)

from ...classroom.prose import unwrap
from ...qt.theme import button, clear, fold_button, label

Row = dict[str, Any]


def column_of(*parts: QWidget | QLayout, spacing: int = 4) -> QWidget:
    widget = QWidget()
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(spacing)
    for part in parts:
        column.addWidget(part) if isinstance(part, QWidget) else column.addLayout(part)
    return widget


def row_of(*widgets: QWidget | None, wide: QWidget | None = None) -> QHBoxLayout:
    """Lay widgets out in a row. A None is a gap that stretches, as the `wide` widget does."""
    row = QHBoxLayout()
    row.setSpacing(3)
    for widget in widgets:
        row.addWidget(widget, int(widget is wide)) if widget else row.addStretch(1)
    return row


class MistakeNote(QFrame):
    """A note that says what is wrong with the field above it. It is hidden while empty."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "warning")
        self.text = label(wrap=True)
        inner = QVBoxLayout(self)
        inner.setContentsMargins(6, 3, 6, 3)
        inner.addWidget(self.text)
        self.hide()

    def say(self, words: str) -> None:
        self.text.setText(words)
        self.setVisible(bool(words))


class FoldedPart(QWidget):
    """A section of a form that a button opens and closes."""

    def __init__(self, name: str, *parts: QWidget | QLayout) -> None:
        super().__init__()
        self.handle, self.body = fold_button(name), column_of(*parts, spacing=8)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(row_of(self.handle, None))
        column.addWidget(self.body)
        self.body.hide()
        self.handle.toggled.connect(self.body.setVisible)


class LineBox(QLineEdit):
    """A box for one line of text."""

    edited = Signal(str)

    def __init__(self, name: str, tip: str = "") -> None:
        super().__init__(placeholderText=tip)
        self.setAccessibleName(name)
        self.textEdited.connect(self.edited)

    def present(self, text: str | None) -> None:
        self.setText(text or "")
        self.setCursorPosition(0)


class WordsBox(QTextEdit):
    """A box for plain text, which grows with it."""

    edited = Signal(object)

    def __init__(self, name: str, tip: str = "", lines: int = 1) -> None:
        super().__init__(acceptRichText=False, tabChangesFocus=True, placeholderText=tip)
        self._lines = lines
        self.setAccessibleName(name)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(3)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self.textChanged.connect(self._on_typed)
        self._fit()

    def present(self, text: str | None) -> None:
        with QSignalBlocker(self):
            self.setPlainText(unwrap(text or ""))
            self.moveCursor(QTextCursor.MoveOperation.End)

    def resizeEvent(self, e: QResizeEvent) -> None:
        super().resizeEvent(e)
        self._fit()

    def _on_typed(self) -> None:
        # toPlainText would turn spaces that must not break into ordinary ones.
        lines = self.document().toRawText().replace("\u2028", "\n").replace("\u2029", "\n")
        self.edited.emit(lines.strip())

    def _fit(self) -> None:
        least = self._lines * self.fontMetrics().lineSpacing() + 7
        height = max(math.ceil(self.document().size().height()), least)
        self.setFixedHeight(height + 2 * self.frameWidth())


class TickList(QWidget):
    """A list of check boxes. It gives the ticked keys in the order in which they were ticked."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        self._names: Mapping[str, str] = {}
        self._ticked: list[str] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)

    def offer(self, names: Mapping[str, str]) -> None:
        """Set the boxes to list: the text of each, by its key."""
        self._names = names
        self.present(self._ticked)

    def present(self, ticked: Sequence[str] | None) -> None:
        self._ticked = list(ticked or ())
        names = {**self._names, **{key: key for key in self._ticked if key not in self._names}}
        if list(names) != list(self.boxes):
            clear(self._column)
            self.boxes = {key: QCheckBox() for key in names}
            for key, box in self.boxes.items():
                box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                box.clicked.connect(partial(self._on_clicked, key))
                self._column.addWidget(box)
        for key, box in self.boxes.items():
            box.setText(names[key].replace("&", "&&"))
            box.setChecked(key in self._ticked)

    def _on_clicked(self, key: str, *_: object) -> None:
        others = [ticked for ticked in self._ticked if ticked != key]
        self._ticked = others + [key] * self.boxes[key].isChecked()
        self.edited.emit(self._ticked)


class RowList(QWidget):
    """A list of rows to edit, move up and delete.

    A row is a dict, with a text box for each key in `tips`.
    """

    edited = Signal(object)

    def __init__(
        self,
        noun: str,
        tips: Mapping[str, str],
        adds: str = "",
        most: int = 100,
        extra: Callable[[int, Row], QWidget] | None = None,
    ) -> None:
        """Make an empty list, to which the Add button adds up to `most` rows.

        `noun` is the word for one row, and `tips` holds each box's placeholder. `adds` is the Add
        button's text; with none, it is hidden. `extra` makes a row's first widget from its index
        and its values.
        """
        super().__init__()
        self._noun, self._tips, self._most, self._extra = noun, tips, most, extra
        self.rows: list[Row] = []
        self.boxes: list[dict[str, WordsBox]] = []
        self.add = button(adds, "mdi6.plus")
        self._list, column = QVBoxLayout(), QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addLayout(self._list)
        column.addLayout(row_of(self.add, None))
        self.add.setVisible(bool(adds))
        self.add.clicked.connect(self._add)

    def present(self, rows: Sequence[Row] | None) -> None:
        self.rows, self.boxes = [dict(row) for row in rows or ()], []
        clear(self._list)
        for place, row in enumerate(self.rows):
            name = f"{self._noun} {place + 1}"
            boxes = {key: WordsBox(f"{name}: {tip}", tip) for key, tip in self._tips.items()}
            for key, box in boxes.items():
                box.present(row.get(key))
                box.edited.connect(partial(self._on_typed, place, key))
            up = button(f"Move {name} up", "mdi6.arrow-up", with_text=False)
            delete = button(f"Delete {name}", "mdi6.close", with_text=False)
            up.setEnabled(place > 0)
            up.clicked.connect(partial(self._move_up, place))
            delete.clicked.connect(partial(self._delete, place))
            first, *rest = [*([self._extra(place, row)] if self._extra else []), *boxes.values()]
            self._list.addWidget(column_of(row_of(first, up, delete, wide=first), *rest, spacing=2))
            self.boxes.append(boxes)
        self.add.setEnabled(len(self.rows) < self._most)

    def change(self, rows: Sequence[Row], focus: int) -> None:
        """Show these rows as a user's edit, with the focus in the row numbered `focus`."""
        self.present(rows)
        if self.boxes:
            box = next(iter(self.boxes[min(focus, len(rows) - 1)].values()))
            box.setFocus()
        self.edited.emit(self.rows)

    def _on_typed(self, place: int, key: str, text: str) -> None:
        self.rows[place][key] = text
        self.edited.emit(self.rows)

    def _add(self) -> None:
        self.change([*self.rows, dict.fromkeys(self._tips, "")], len(self.rows))

    def _move_up(self, place: int, *_: object) -> None:
        rows = list(self.rows)
        rows.insert(place - 1, rows.pop(place))
        self.change(rows, place - 1)

    def _delete(self, place: int, *_: object) -> None:
        self.change(self.rows[:place] + self.rows[place + 1 :], place)
