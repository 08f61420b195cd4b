"""Controls for lists of numbers, tables of probabilities, and names that depend on other values."""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ...sim.core.declarations.parameter_kinds import (
    CHANCE,
    ChanceTable,
    DependentChoice,
    NumberList,
)
from ...sim.core.declarations.parameters import Number, Parameter, Values
from ..qt.theme import button, clear, label
from .basic_inputs import Chooser, NumberBox
from .fields import Field, NumberField


class SliderRow(NumberField):
    """One of several sliders under a title, with a faint caption and no button of its own."""

    def __init__(self, parameter: Number, caption: str) -> None:
        self._caption = caption
        super().__init__(parameter)
        self.reset.hide()

    def _title(self) -> QLabel:
        title = label(self._caption, "faint")
        if not self._caption:
            title.hide()
        return title


class CompoundField(Field):
    """A field of several controls under one title, with one button to reset them all."""

    follows_others = True

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.context: Values = {}
        self.reset = button(f"Reset {parameter.label}", "mdi6.restore", with_text=False)
        self.reset.setFixedSize(22, 20)
        self.reset.clicked.connect(self._on_reset)
        self.row.addWidget(title := self._title(), 1)
        title.setWordWrap(True)
        self.row.addWidget(self.reset)

    def present(self, value: Any, default: Any, context: Values) -> None:
        self.context = context
        super().present(value, default, context)
        self.reset.setEnabled(self.value != self.default)

    def _on_reset(self) -> None:
        self.edited.emit(self.default, None)


class NumbersField(CompoundField):
    """A slider for each number of a list."""

    follows_others = False

    def __init__(self, parameter: NumberList) -> None:
        super().__init__(parameter)
        self._numbers = parameter
        self.rows: list[SliderRow] = []
        self._list = QVBoxLayout()
        self._list.setSpacing(1)
        self.column.addLayout(self._list)

    def present(self, value: Any, default: Any, context: Values) -> None:
        """Show a list. Its default is cut to the same length, or filled up from the list itself."""
        super().present(value, (default + value[len(default) :])[: len(value)], context)

    def _show(self) -> None:
        if len(self.rows) != len(self.value):
            clear(self._list)
            self.rows = [self._row(place) for place in range(len(self.value))]
            keep_tab_order(self.reset, [w for row in self.rows for w in (row.slider, row.box)])
        for row, number, default in zip(self.rows, self.value, self.default, strict=True):
            row.present(number, default, {})

    def _row(self, place: int) -> SliderRow:
        row = SliderRow(self._numbers.entry(place), f"{self._numbers.each} {place + 1}")
        row.edited.connect(partial(self._on_entry, place))
        row.refused.connect(self.refused)
        self._list.addWidget(row)
        return row

    def _on_entry(self, place: int, number: float, gesture: Hashable) -> None:
        self.edited.emit([*self.value[:place], number, *self.value[place + 1 :]], gesture)


class ChancesField(CompoundField):
    """A grid of boxes for a table of probabilities."""

    def __init__(self, parameter: ChanceTable) -> None:
        super().__init__(parameter)
        self._table = parameter
        self.cells: dict[tuple[str, int], NumberBox] = {}
        self._headings: tuple[list[str], list[str]] = ([], [])
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        self.column.addLayout(self._grid)

    def _show(self) -> None:
        grid = self._table.grid(self.value, self.context)
        if self._headings != (grid.columns, list(grid.rows)):
            self._headings, self.cells = (grid.columns, list(grid.rows)), {}
            clear(self._grid)
            for column, name in enumerate(grid.columns, 1):
                self._grid.addWidget(label(name, "faint"), 0, column, Qt.AlignmentFlag.AlignCenter)
            for line, (name, cells) in enumerate(grid.rows.items(), 1):
                self._grid.addWidget(label(name, "faint"), line, 0)
                for column in (place for place, cell in enumerate(cells) if cell is not None):
                    self._grid.addWidget(self._cell(name, column), line, column + 1)
            keep_tab_order(self.reset, list(self.cells.values()))
        for (name, column), box in self.cells.items():
            box.present(grid.rows[name][column] or 0.0)

    def _cell(self, row: str, column: int) -> NumberBox:
        box = self.cells[row, column] = NumberBox(CHANCE, 4)
        box.setAccessibleName(f"{self._table.label}, {row}, {self._headings[0][column]}")
        box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        box.setStyleSheet("QLineEdit { padding: 1px 0; font-size: 8.5pt; }")
        box.setMinimumWidth(28)
        box.setMaximumWidth(200)
        box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        box.entered.connect(partial(self._on_cell, row, column))
        box.refused.connect(self.refused)
        return box

    def _on_cell(self, row: str, column: int, chance: float) -> None:
        self.edited.emit(self._table.with_cell(self.value, self.context, row, column, chance), None)


class PickField(Field):
    """A combo box whose options depend on other parameters. It is hidden with fewer than two."""

    follows_others = True

    def __init__(self, parameter: DependentChoice) -> None:
        super().__init__(parameter)
        self._pick = parameter
        self._options: list[str] = []
        self._chosen, self._offered = "", True
        self.box = Chooser(minimumContentsLength=3)
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.setAccessibleName(parameter.label)
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.row.addWidget(title := self._title())
        title.setWordWrap(True)
        self.row.addWidget(self.box, 1)
        self.box.currentIndexChanged.connect(self._on_chosen)

    def present(self, value: Any, default: Any, context: Values) -> None:
        options, self._chosen = self._pick.options(context), self._pick.current_option(context)
        if options != self._options:
            self._options = options
            with QSignalBlocker(self.box):
                self.box.clear()
                for option in options:
                    self.box.addItem(option, option)
        super().present(value, default, context)

    def setVisible(self, visible: bool) -> None:
        self._offered = visible
        super().setVisible(visible and len(self._options) > 1)

    def _show(self) -> None:
        self.setVisible(self._offered)
        with QSignalBlocker(self.box):
            self.box.setCurrentIndex(self.box.findData(self._chosen))

    def _on_chosen(self) -> None:
        self.edited.emit(self.box.currentData(), None)


def keep_tab_order(first: QWidget, following: Sequence[QWidget]) -> None:
    """Put these widgets after `first` in the Tab order. Qt would put new ones at the end."""
    for before, after in pairwise([first, *following]):
        QWidget.setTabOrder(before, after)
