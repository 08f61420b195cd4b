"""A control for each kind of parameter."""

import html
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...sim.core.declarations.parameters import Choice, Number, Parameter, Switch, Values
from ...sim.core.declarations.wording import in_screen_words, write_shown
from ...sim.core.errors import InputError
from ..qt.theme import button, tooltip
from .basic_inputs import Chooser, NumberBox, Slider
from .glossary import NameLabel

_NOTCHES = 1000


class Field(QWidget):
    """The base class of a parameter's control. It emits `edited` only for the user's changes."""

    edited = Signal(object, object)  # the value, and a token shared by the changes of one drag
    refused = Signal(str)
    follows_others = False  # whether what it shows depends on other parameters

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter = parameter
        self.value = self.default = parameter.default
        self.setObjectName(parameter.key)
        self.setToolTip(tooltip(parameter.meaning, self._provenance()))
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.row = QHBoxLayout()
        self.row.setSpacing(4)
        self.column.addLayout(self.row)

    def present(self, value: Any, default: Any, context: Values) -> None:
        """Show a value. `context` holds the values of the other parameters."""
        self.value, self.default = value, default
        self._show()

    def _show(self) -> None:
        raise NotImplementedError

    def _provenance(self) -> str:
        """The tooltip's text on the allowed values, the key in files and the source."""
        p = self.parameter
        return f"{_describe_range(p)} In files it is {p.key}.{_describe_source(p)}"

    def _title(self) -> QLabel:
        return NameLabel(self.parameter.name, _symbol_and_unit(self.parameter))


def _describe_range(parameter: Parameter) -> str:
    unit = f" ({parameter.unit})" if parameter.unit else ""
    return f"{parameter.label} is {parameter.allowed()}{unit}."


def _describe_source(parameter: Parameter) -> str:
    return "" if parameter.source == "ours" else f" Source: {parameter.source}."


def _symbol_and_unit(parameter: Parameter, unit: str = "") -> str:
    letter, _, index = map(html.escape, parameter.symbol.partition("_"))
    symbol = f"&nbsp;<i>{letter}</i><sub>{index}</sub>" if letter else ""
    unit = f" <small>({html.escape(unit).replace(' ', '&nbsp;')})</small>" if unit else ""
    return symbol + unit


class _AidLabel(QLabel):
    """The line under a slider, such as "2 × usual".

    It paints its own text. QLabel would lay out the whole panel again at every move of the slider.
    """

    def __init__(self) -> None:
        super().__init__(" ")
        self._text = ""
        self.setProperty("role", "unit")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str, /) -> None:
        self._text = text
        self.update()

    def paintEvent(self, event: QPaintEvent, /) -> None:
        QPainter(self).drawText(self.contentsRect(), Qt.AlignmentFlag.AlignRight, self._text)


class NumberField(Field):
    """A slider and a box for a number. They show the display unit, and emit the stored one.

    A notch is one of the slider's whole-number positions. The `aid` is the line under the slider,
    which gives the value in another way.
    """

    def __init__(self, parameter: Number) -> None:
        self._number, self._shown = parameter, parameter
        self._context: Values = {}
        super().__init__(parameter)
        self.follows_others = bool(parameter.display and callable(parameter.display.per))
        self._drag: object = None
        self._described: object = None
        self.box, self.slider = NumberBox(replace(parameter, display=None)), Slider()
        self.reset = button(f"Reset {parameter.label}", "mdi6.restore", with_text=False)
        self.reset.setFixedSize(22, 20)

        low, high = parameter.span
        each_whole = parameter.whole and not parameter.log and high - low <= _NOTCHES
        self.slider.setRange(0, int(high - low) if each_whole else _NOTCHES)
        self.slider.setSingleStep(max(self.slider.maximum() // 100, 1))
        self.slider.setPageStep(max(self.slider.maximum() // 10, 1))
        self.slider.setAccessibleName(parameter.label)

        self.row.addWidget(self._title(), 1)
        self.row.addWidget(self.reset, 0, Qt.AlignmentFlag.AlignBottom)
        below = QHBoxLayout()
        below.setSpacing(6)
        below.addWidget(self.slider, 1)
        below.addWidget(self.box)
        self.column.addLayout(below)
        self.aid = _AidLabel()
        self.column.addWidget(self.aid)
        self.aid.setVisible(bool(parameter.aid or (parameter.display and parameter.symbol)))

        self.slider.sliderPressed.connect(self._on_pressed)
        self.slider.valueChanged.connect(self._on_slid)
        self.box.entered.connect(self._on_entered)
        self.box.refused.connect(self.refused)
        self.reset.clicked.connect(self._on_reset)

    def present(self, value: Any, default: Any, context: Values) -> None:
        self._context = context
        if self.follows_others or default != self._described:
            self._described = default
            shown = self._number.as_shown(context)
            if shown.span[0] < shown.span[1]:  # a unit that depends on others may be undefined
                self._shown = self.box.parameter = shown
            self.setToolTip(tooltip(self._number.meaning, self._provenance()))
            self.reset.setToolTip(tooltip(f"Back to {write_shown(self._number, default, context)}"))
        super().present(value, default, context)

    def value_at(self, notch: int) -> float:
        """The stored value at a notch of the slider, rounded in the unit shown."""
        low, high = self._shown.span
        share = notch / self.slider.maximum()
        if self._shown.log:
            value = float(f"{low * (high / low) ** share:.3g}")
        else:
            digits = -math.floor(math.log10((high - low) / 200))
            value = round(low + (high - low) * share, digits)
        value = min(max(value, low), high)
        value = round(value) if self._shown.whole else float(value)
        return self._number.to_stored(value, self._context)

    def notch_of(self, value: float) -> int:
        low, high = self._shown.span
        value = min(high, max(low, self._number.to_shown(value, self._context)))
        scale: Callable[[float], float] = math.log if self._shown.log else float
        share = (scale(value) - scale(low)) / (scale(high) - scale(low))
        return round(share * self.slider.maximum())

    def _provenance(self) -> str:
        number = self._number
        if number.display is None:
            multiple = " Type 2x for twice the usual." * bool(number.aid)
            return super()._provenance() + multiple
        unit = f" ({number.unit})" if number.unit else ""
        stored = f"In files it is {number.key}, {number.allowed()}{unit}."
        return f"{_describe_range(self._shown)} {stored}{_describe_source(number)}"

    def _title(self) -> QLabel:
        number = self._number
        unit = number.display.unit if number.display else "" if number.aid else number.unit
        return NameLabel(number.name, _symbol_and_unit(number, unit), wrap=True)

    def _show(self) -> None:
        self.box.present(self._number.to_shown(self.value, self._context))
        self.aid.setText(aid := self._number.write_aid(self.value, self._context))
        self.slider.setAccessibleDescription(f"{self.box.text()}, {aid}" if aid else "")
        self.reset.setEnabled(self.value != self.default)
        if not self.slider.isSliderDown() and self.value_at(self.slider.value()) != self.value:
            with QSignalBlocker(self.slider):
                self.slider.setValue(self.notch_of(self.value))

    def _on_pressed(self) -> None:
        self._drag = object()

    def _on_slid(self, notch: int) -> None:
        self.edited.emit(self.value_at(notch), self._drag if self.slider.isSliderDown() else None)

    def _on_entered(self, value: float) -> None:
        self.edited.emit(self._number.to_stored(value, self._context), None)

    def _on_reset(self) -> None:
        self.edited.emit(self.default, None)


class ChoiceField(Field):
    """A combo box for a choice."""

    def __init__(self, parameter: Choice) -> None:
        super().__init__(parameter)
        self.box = Chooser()
        self.box.setAccessibleName(parameter.label)
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for value, name in parameter.options.items():
            self.box.addItem(name, value)
        self.row.addWidget(self._title(), 1)
        self.row.addWidget(self.box)
        self.box.currentIndexChanged.connect(self._on_chosen)

    def _show(self) -> None:
        with QSignalBlocker(self.box):
            self.box.setCurrentIndex(self.box.findData(self.value))

    def _on_chosen(self) -> None:
        self.edited.emit(self.box.currentData(), None)


class SwitchField(Field):
    """A check box for a switch."""

    def __init__(self, parameter: Switch) -> None:
        super().__init__(parameter)
        self.box = QCheckBox(parameter.label)
        self.row.addWidget(self.box)
        self.box.toggled.connect(self._on_toggled)

    def _show(self) -> None:
        with QSignalBlocker(self.box):
            self.box.setChecked(self.value)

    def _on_toggled(self, on: bool) -> None:
        self.edited.emit(on, None)


class TypedField(Field):
    """A text box for a kind of parameter with no control of its own, written as in a file."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = QLineEdit()
        self.box.setAccessibleName(parameter.label)
        self.row.addWidget(title := self._title())
        title.setWordWrap(True)
        self.column.addWidget(self.box)
        self.box.editingFinished.connect(self._on_typed)

    def _show(self) -> None:
        text = self.parameter.write(self.value)
        if not self.box.isModified() and text != self.box.text():
            self.box.setText(text)
            self.box.setCursorPosition(0)

    def _on_typed(self) -> None:
        if self.box.isModified():
            self.box.setModified(False)
            try:
                self.edited.emit(self.parameter.parse(self.box.text()), None)
            except InputError as error:
                self._show()
                self.refused.emit(in_screen_words(error, [self.parameter], {}))
