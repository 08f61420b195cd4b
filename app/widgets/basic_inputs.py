"""The combo box, slider and number box that the fields, toolbar and dialogs are built of."""

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from ...sim.core.declarations.parameters import Number
from ...sim.core.errors import InputError

_HANDLE = 16  # pixels
_MODIFIERS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_AltGr)


class Chooser(QComboBox):
    """A combo box that shortens a long choice with an ellipsis, and shows it whole in the list."""

    def minimumSizeHint(self) -> QSize:
        whole = super().minimumSizeHint()
        return QSize(min(whole.width(), 5 * self.fontMetrics().height()), whole.height())

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def paintEvent(self, event: QPaintEvent) -> None:
        option, control = QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(option)
        room = self.style().subControlRect(
            control, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        option.currentText = self.fontMetrics().elidedText(
            self.currentText() or self.placeholderText(), Qt.TextElideMode.ElideRight, room.width()
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(control, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


class Slider(QSlider):
    """A slider that jumps to a click, and leaves the wheel to the panel unless it has the focus."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            x, span = round(event.position().x()) - _HANDLE // 2, self.width() - _HANDLE
            self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), x, span))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class NumberBox(QLineEdit):
    """A box for a number with a decimal point or comma. Qt's spin boxes accept only one.

    After Enter it keeps the focus, but the window's keys work until the user edits again.
    """

    entered = Signal(object)
    refused = Signal(str)

    def __init__(self, parameter: Number, characters: int = 7) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignRight)
        self.parameter, self._text = parameter, ""
        self._after_enter = False
        self.setAccessibleName(parameter.label)
        self._usual = self._widest = "0" * characters
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._on_typed)

    def present(self, value: float) -> None:
        """Show a number. A whole one widens the box if it must; any other is rounded to fit."""
        if isinstance(value, int):
            text = str(value)
            if (widest := max(self._usual, "0" * len(text), key=len)) != self._widest:
                self._widest = widest
                self.updateGeometry()
        else:
            texts = dict.fromkeys(f"{value:.{digits}g}" for digits in range(10, 2, -1))
            text = next(filter(self._has_room_for, texts), f"{value:.2g}")
        if text != self._text:  # leaves alone what is being typed while the plant plays
            self._text = text
            self.setText(text)
            self.setCursorPosition(0)
            self.setToolTip(f"{value:.10g}" if float(text) != value else "")

    def sizeHint(self) -> QSize:
        return QSize(self._width_for(self._widest), super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind in (QEvent.Type.FocusIn, QEvent.Type.MouseButtonPress):
            self._after_enter = False
        elif isinstance(event, QKeyEvent):
            plays = event.key() == Qt.Key.Key_Space
            if self._after_enter and (plays or kind == QEvent.Type.ShortcutOverride):
                event.ignore()
                return False
            if kind == QEvent.Type.KeyPress and event.key() not in _MODIFIERS:
                self._after_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        return super().event(event)

    def _has_room_for(self, text: str) -> bool:
        short = len(text) < len(self._usual)
        return short or self._width_for(text) <= self._width_for(self._usual)

    def _width_for(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + 13

    def _on_typed(self) -> None:
        typed = self.text()
        if typed == self._text and not self.isModified():
            return
        self.setText(self._text)
        try:
            self.entered.emit(self.parameter.parse_shown(typed, {}))
        except InputError as error:
            self.refused.emit(str(error))
