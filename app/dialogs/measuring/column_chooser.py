"""Shows how the columns of a measured file were understood, and lets the user correct that."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ....sim.measured.tables.choices import IGNORE, LENGTH_UNITS, MEANINGS, UNITS, Choices, Reading
from ...qt.theme import fold_button, label
from ...widgets.basic_inputs import Chooser

_MOST_COLUMNS, _MOST_TREES, _SHOWN_ROWS = 200, 2000, 3
_FOUND = {"as found": None}
_KINDS = {"a tree's segments": "tree", "leaf bases on bark": "points", "a stand's trees": "stand"}


class ColumnChooser(QWidget):
    """A sentence on how a file was read, over a folding form of its columns' meanings and units."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices, self._reading = Choices(), Reading()
        self._tabulated: object = None
        self.sentence, self.fold = label(wrap=True), fold_button("Change how it is read")
        self.table, self._panel = QTableWidget(2 + _SHOWN_ROWS, 0), QWidget()
        self.boxes: dict[str, QComboBox] = {}
        self._rows: dict[str, QWidget] = {}

        head, options = QHBoxLayout(), QHBoxLayout()
        head.addWidget(self.sentence, 1)
        self._add("tree", "Tree", {}, head)
        self._add("sheet", "Sheet", {}, head)
        head.addWidget(self.fold)
        self._add("kind", "The rows are", _FOUND | _KINDS, options)
        self._add("y_down", "y points", _FOUND | {"up": False, "down": True}, options)
        units = {"not known": None} | {unit: unit for unit in LENGTH_UNITS}
        self._add("unit", "Lengths with no unit are in", units, options)
        options.addStretch(1)
        column, inner = QVBoxLayout(self), QVBoxLayout(self._panel)
        for layout in (column, inner):
            layout.setContentsMargins(0, 0, 0, 0)
        column.addLayout(head)
        column.addWidget(self._panel)
        inner.addLayout(options)
        inner.addWidget(self.table)

        self.table.setAccessibleName("The file's columns")
        self.table.setVerticalHeaderLabels(["Meaning", "Unit", *[""] * _SHOWN_ROWS])
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setTabKeyNavigation(False)
        self._panel.hide()
        self.fold.toggled.connect(self._unfold)

    def present(self, reading: Reading, kind: str | None, question: str = "") -> None:
        """Show how a file was read. With a `question`, ask it and unfold the form.

        `kind` is what the file was found to hold, such as "points" or "tree".
        """
        self._reading = reading
        asked = f"{question[:1].upper()}{question[1:]} Say below what the rows and columns are."
        self.sentence.setText((asked if question else reading.sentence())[:600])
        self._offer("tree", reading.trees[:_MOST_TREES], "all" if reading.pooled else "")
        self._offer("sheet", reading.sheets, "as found")
        self._rows["kind"].setVisible(bool(reading.columns))
        self._rows["y_down"].setVisible(kind == "points")
        self._rows["unit"].setVisible(kind == "tree")
        self.table.setVisible(bool(reading.columns))
        if question:
            self.fold.setChecked(True)
        self._unfold(self.fold.isChecked())

    def choose_pair(self, x: str, y: str) -> None:
        """Choose the x and y columns: those to fit, or those of the points."""
        self.choices = replace(self.choices, x=x, y=y)
        self.changed.emit()

    def box_at(self, row: int, column: int) -> QComboBox:
        """Return a drop-down of the table. Row 0 has the meanings, and row 1 the units."""
        box = self.table.cellWidget(row, column)
        assert isinstance(box, QComboBox)
        return box

    def _add(self, key: str, name: str, options: Mapping[str, object], layout: QHBoxLayout) -> None:
        """Add a labelled drop-down for one field of `Choices`."""
        box, row, title = Chooser(), QWidget(), label(name)
        self.boxes[key], self._rows[key] = box, row
        box.setAccessibleName(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.setMaximumWidth(220)
        for text, value in options.items():
            box.addItem(text, value)
        box.activated.connect(partial(self._on_option, key))
        pair = QHBoxLayout(row)
        pair.setContentsMargins(0, 0, 10, 0)
        pair.addWidget(title)
        pair.addWidget(box)
        layout.addWidget(row)
        row.setVisible(bool(options))

    def _offer(self, key: str, names: tuple[str, ...], default: str) -> None:
        """Fill a drop-down with names, or hide it if there are none.

        `default` is the text of a first entry that leaves the choice open. If empty, there is none.
        """
        box = self.boxes[key]
        box.clear()
        for text, value in ((default, None), *zip(names, names, strict=True)):
            if text:
                box.addItem(text, value)
        box.setCurrentIndex(max(box.findData(getattr(self.choices, key)), 0))
        self._rows[key].setVisible(bool(names))

    def _unfold(self, opened: bool) -> None:
        self._panel.setVisible(opened)
        columns = self._reading.columns[:_MOST_COLUMNS]
        if not (opened and columns):
            return
        if (content := [(column.name, column.cells) for column in columns]) != self._tabulated:
            self._tabulated = content
            self._tabulate()
        for place, column in enumerate(columns):
            for row, value in enumerate((column.meaning, column.unit)):
                box = self.box_at(row, place)
                box.setCurrentIndex(max(box.findData(value), 0))

    def _tabulate(self) -> None:
        table, columns = self.table, self._reading.columns[:_MOST_COLUMNS]
        table.setColumnCount(0)
        table.setColumnCount(len(columns))
        table.setHorizontalHeaderLabels([column.name[:30] for column in columns])
        meanings = {"not used": IGNORE} | {name: name for name in MEANINGS if name != IGNORE}
        units = {"–": ""} | {unit: unit for unit in UNITS}
        for place, column in enumerate(columns):
            for row, (what, options) in enumerate((("Meaning", meanings), ("Unit", units))):
                box = Chooser()
                box.setAccessibleName(f"{what} of {column.name}")
                for text, value in options.items():
                    box.addItem(text, value)
                box.activated.connect(partial(self._on_column, row, place))
                table.setCellWidget(row, place, box)
            for row, cell in enumerate(column.cells[:_SHOWN_ROWS], 2):
                table.setItem(row, place, QTableWidgetItem(cell[:30]))
        table.resizeColumnsToContents()
        table.resizeRowsToContents()
        bars = (table.horizontalHeader(), table.horizontalScrollBar())
        height = table.verticalHeader().length() + sum(bar.sizeHint().height() for bar in bars)
        table.setFixedHeight(height + 4)

    def _on_option(self, key: str, index: int) -> None:
        value = self.boxes[key].itemData(index)
        if key == "sheet":  # nothing that was said of one sheet holds for another
            self.choices = Choices(sheet=value)
        elif key == "kind":
            self.choices = replace(self.choices, kind=value, x=None, y=None, tree=None, unit=None)
        else:
            self.choices = replace(self.choices, **{key: value})
        for name in ("kind", "y_down", "unit"):
            box = self.boxes[name]
            box.setCurrentIndex(max(box.findData(getattr(self.choices, name)), 0))
        self.changed.emit()

    def _on_column(self, row: int, place: int, index: int) -> None:
        """Store the meaning (`row` 0) or the unit (`row` 1) chosen for the column at `place`."""
        name, value = self._reading.columns[place].name, self.box_at(row, place).itemData(index)
        told = {key: text.split(":") for key, text in self.choices.columns.items()}
        if row == 0 and value != IGNORE:  # a meaning moves to its new column
            for parts in told.values():
                parts[0] = IGNORE if parts[0] == value else parts[0]
        told.setdefault(name, ["", ""])[row] = value
        columns = {key: ":".join(parts) for key, parts in told.items()}
        self.choices = replace(self.choices, columns=columns)
        if row == 0:
            self.choices = replace(self.choices, x=None, y=None, tree=None)
        self.changed.emit()
