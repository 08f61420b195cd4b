"""A twig that is measured with a ruler, typed into a table and put in the wind."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem

from ....sim.measured.twig import EXAMPLE, HEADERS, MAX_ROWS, Twig
from ...documents.autosave import ask_to_save
from ...qt.theme import button, label
from ..side_window import WindowContext
from .specimen import SpecimenWindow

_TITLES = (
    "Point",
    "Grows\nfrom",
    "Across\nx (cm)",
    "Depth\ny (cm)",
    "Up\nz (cm)",
    "Thick\n(mm)",
)
_DEPTH = HEADERS.index("y (cm)")
_FIRST_ROW = 2  # as in the saved file, whose header is row 1, so that messages agree with both
_BLANK = Twig((("foot", "", "0", "0", "0", ""),))
_HELP = (
    "Lay the twig flat, with its foot at 0. Type a row for each fork, bend and tip, with the "
    "thickness of the wood that leads to it. That piece takes the point's name."
)


class TwigTable(QTableWidget):
    """The editable table of a twig's points. It always ends with an empty row, for the next."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__(0, len(HEADERS))
        self.setAccessibleName("The twig's points")
        leave = "" if sys.platform == "darwin" else ", and Ctrl+Tab leaves the table"
        self.setAccessibleDescription(f"Tab moves to the next cell{leave}.")
        self.setHorizontalHeaderLabels(list(_TITLES))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.itemChanged.connect(self._on_changed)

    @property
    def twig(self) -> Twig:
        """The twig in the table, including any cell that is still being typed."""
        rows = [
            [
                item.text() if (item := self.item(row, place)) else ""
                for place in range(len(HEADERS))
            ]
            for row in range(self.rowCount())
        ]
        if self.state() == QTableWidget.State.EditingState:
            for editor in self.viewport().findChildren(QLineEdit):
                if editor.isVisible():
                    rows[self.currentRow()][self.currentColumn()] = editor.text()
        while rows and not any(rows[-1]):
            rows.pop()
        return Twig(tuple(map(tuple, rows)))

    def present(self, twig: Twig) -> None:
        with QSignalBlocker(self):
            self.setRowCount(0)
            self._put(0, 0, [list(row) for row in twig.rows])
        self._on_changed()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            with QSignalBlocker(self):
                for item in self.selectedItems():
                    item.setText("")
            self.edited.emit()
        elif event.matches(QKeySequence.StandardKey.Paste):
            lines = QGuiApplication.clipboard().text().splitlines()
            block = [line.split("\t") for line in lines[:MAX_ROWS]]
            with QSignalBlocker(self):
                self._put(max(self.currentRow(), 0), max(self.currentColumn(), 0), block)
            self._on_changed()
        else:
            super().keyPressEvent(event)

    def _put(self, top: int, left: int, block: list[list[str]]) -> None:
        """Put a block of text into the cells from this row and column."""
        self.setRowCount(min(max(self.rowCount(), top + len(block)), MAX_ROWS))
        for row, cells in enumerate(block[: MAX_ROWS - top], top):
            for place, cell in enumerate(cells[: len(HEADERS) - left], left):
                self.setItem(row, place, QTableWidgetItem(cell))

    def _on_changed(self, item: QTableWidgetItem | None = None) -> None:
        with QSignalBlocker(self):
            if item and item.text() and item.column() == 0 and not self.item(item.row(), _DEPTH):
                self.setItem(item.row(), _DEPTH, QTableWidgetItem("0"))  # a flat twig
            self.setRowCount(min(max(self.rowCount(), len(self.twig.rows) + 1), MAX_ROWS))
        self.setVerticalHeaderLabels([str(row + _FIRST_ROW) for row in range(self.rowCount())])
        self.edited.emit()


class TwigWindow(SpecimenWindow):
    """The window in which a twig is typed in and measured. It is a `Work`, for autosave."""

    name, suffix = "twig's table", ".csv"

    def __init__(
        self,
        context: WindowContext,
        twig: Twig = EXAMPLE,
        path: Path | None = None,
        saved: bool = True,
    ) -> None:
        """Show a twig. One that was recovered after a crash is not `saved`."""
        super().__init__(context, None, side_width=430, most_leaves=0.1)
        self.chooser.hide()
        self.overlay.setChecked(False)
        self._file, self._saved = path if saved else None, twig if saved else None
        self.points, self.fault = TwigTable(), label(wrap=True)
        self.points.setFixedHeight(self.fontMetrics().height() * 15)
        self.save_table = button("Save the table…", "mdi6.content-save-outline")
        self.blank, self.example = button("New table"), button("Show the example")
        buttons = QHBoxLayout()
        for action in (self.save_table, self.blank, self.example):
            buttons.addWidget(action)
        buttons.addStretch(1)
        self.side.insertLayout(0, buttons)
        for widget in (self.fault, self.points, label(_HELP, "faint", wrap=True)):
            self.side.insertWidget(0, widget)

        self.points.edited.connect(self._measure)
        self.points.currentCellChanged.connect(self._mark_row)
        self.save_table.clicked.connect(self.save)
        self.blank.clicked.connect(partial(self.begin_with, _BLANK))
        self.example.clicked.connect(partial(self.begin_with, EXAMPLE))
        self.save_key = QShortcut(QKeySequence.StandardKey.Save, self, self.save)
        self.points.present(twig)

    @property
    def unsaved(self) -> bool:
        return self.points.twig != self._saved

    def snapshot(self) -> tuple[object, Callable[[], str]]:
        twig = self.points.twig
        return twig, twig.text

    def save(self) -> bool:
        twig, dialogs = self.points.twig, self.context.file_dialogs
        path = dialogs.ask_path(self._file.stem if self._file else "twig", ".csv", "Tables")
        if not (path and dialogs.write(path, twig.text())):
            return False
        self._file, self._saved = path, twig
        self._measure()
        return True

    def begin_with(self, twig: Twig, checked: bool = False) -> None:
        """Replace the table, after asking about what is unsaved."""
        if ask_to_save(self, [self]):
            self._file, self._saved = None, twig
            self.points.present(twig)

    def show_fault(self, message: str) -> None:
        """Show a fault under the table and not in a banner, since a table is often half typed."""
        self.fault.setText(f"Not measured yet: {message}")
        self.fault.setVisible(bool(message))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.asks_on_closing and not ask_to_save(self, [self]):
            event.ignore()
        else:
            super().closeEvent(event)

    def _measure(self) -> None:
        self.marked_row = self.points.currentRow() + _FIRST_ROW  # a new table has none
        self.refresh(partial(self.points.twig.measure, self._file.name if self._file else "twig"))

    def _mark_row(self, row: int, *_: int) -> None:
        self.marked_row = row + _FIRST_ROW
        self.refresh()
