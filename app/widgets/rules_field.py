"""An editor that marks a mistake where it is, over a slider for each rule's probability."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFontDatabase, QTextCharFormat, QTextCursor, QTextOption
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QTextEdit, QVBoxLayout

from ...render.core.colours import DARK, LIGHT
from ...sim.core.declarations.parameter_kinds import CHANCE, RulesText, TextError
from ...sim.core.declarations.parameters import Values
from ...sim.core.errors import InputError
from ..qt.text import utf16_length
from ..qt.theme import clear, label
from .list_fields import CompoundField, SliderRow, keep_tab_order

_PAUSE = 300  # ms without a key before the text is tried
_FEWEST_LINES, _MOST_LINES = 4, 10
_MOST_SLIDERS = 24


class RulesField(CompoundField):
    """An editor for a text of rules, with a slider for each rule's probability.

    Text with a mistake stays in the editor, while the plant keeps the last good text.
    """

    mistaken = Signal(bool)  # whether the editor holds a mistake

    def __init__(self, parameter: RulesText) -> None:
        super().__init__(parameter)
        self.rules = parameter
        self._shown: str | None = None  # the value that the editor's text started from
        self._typing = object()  # the edits between two other changes are undone together
        self._names: list[str] = []
        self.rows: list[SliderRow] = []

        self.editor = QPlainTextEdit(tabChangesFocus=True)
        self.editor.setAccessibleName(parameter.name)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(0.9 * self.font().pointSizeF())
        self.editor.setFont(font)
        self.editor.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.editor.document().documentLayout().documentSizeChanged.connect(self._fit_editor)
        self._fit_editor()
        self.problem = label(role="warning", wrap=True)
        self.problem.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.problem.hide()
        self._sliders = QVBoxLayout()
        self._sliders.setSpacing(0)
        self.column.setSpacing(3)
        self.column.addWidget(self.editor)
        self.column.addWidget(self.problem)
        self.column.addLayout(self._sliders)

        self._timer = QTimer(self, singleShot=True, interval=_PAUSE)
        self._timer.timeout.connect(self.apply)
        self.editor.textChanged.connect(self._timer.start)

    def apply(self) -> None:
        """Check the editor's text, and emit it as an edit or else mark its mistake."""
        self._timer.stop()
        try:
            text = self.rules.check(self.editor.toPlainText())
            self.rules.chances(text, self.context)
        except InputError as error:
            self._mark(error)
            return
        self._mark(None)
        self._shown = text
        self.edited.emit(text, self._typing)

    def present(self, value: Any, default: Any, context: Values) -> None:
        super().present(value, default, context)
        if not self.problem.isHidden():
            self.reset.setEnabled(True)

    def _show(self) -> None:
        if self.value != self._shown:
            self._replace_text(self.value)
        chances = self.rules.chances(self.value, self.context)
        if (names := [name for name, _ in chances]) != self._names:
            self._names = names
            clear(self._sliders)
            self.rows = [self._row(*named) for named in enumerate(names[:_MOST_SLIDERS])]
            keep_tab_order(self.editor, [w for row in self.rows for w in (row.slider, row.box)])
            if len(names) > _MOST_SLIDERS:
                more = f"Set the other {len(names) - _MOST_SLIDERS} in the text."
                self._sliders.addWidget(label(more, "faint", wrap=True))
        for row, (_, chance) in zip(self.rows, chances, strict=False):
            row.present(round(chance, 3), 0.0, {})

    def _fit_editor(self) -> None:
        """Make the editor only as tall as its text, so that the sliders stay in sight."""
        lines = min(max(self.editor.document().lineCount(), _FEWEST_LINES), _MOST_LINES)
        self.editor.setFixedHeight(lines * self.editor.fontMetrics().lineSpacing() + 12)

    def _replace_text(self, text: str) -> None:
        self._timer.stop()
        self._shown, self._typing = text, object()
        bar = self.editor.verticalScrollBar()
        line = bar.value()
        with QSignalBlocker(self.editor):
            self.editor.setPlainText(text)
        bar.setValue(line)
        self._mark(None)

    def _row(self, rule: int, name: str) -> SliderRow:
        caption = label(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 215))
        caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        meaning = f"The probability of {name[:200]}. Its rivals share the rest."
        row = SliderRow(replace(CHANCE, name=f"Probability of {name[:60]}", meaning=meaning), "")
        row.column.insertWidget(0, caption)
        row.edited.connect(partial(self._on_chance, rule))
        row.refused.connect(self.refused)
        self._sliders.addWidget(row)
        return row

    def _on_chance(self, rule: int, chance: float, gesture: Hashable) -> None:
        names = self._names
        if self._timer.isActive():
            self.apply()
        if self.problem.isHidden() and names == self._names:
            self.edited.emit(
                self.rules.with_chance(self.value, self.context, rule, chance), gesture
            )

    def _on_reset(self) -> None:
        self._replace_text(self.value)
        super()._on_reset()
        self.reset.setEnabled(self.value != self.default)

    def _mark(self, error: InputError | None) -> None:
        """Show and underline an error, or clear it with None.

        The sliders rewrite the text, so they are disabled while it holds a mistake.
        """
        dark = self.palette().base().color().lightness() < 128
        warning = QColor((DARK if dark else LIGHT).warning)
        self.problem.setText(str(error or ""))
        self.problem.setVisible(error is not None)
        self.reset.setEnabled(error is not None or self.value != self.default)
        for row in self.rows:
            row.setEnabled(error is None)
        self.mistaken.emit(error is not None)
        marks = []
        if isinstance(error, TextError):
            text = self.editor.toPlainText()
            # A missing thing is marked on the character before it.
            start = error.start if error.end > error.start else max(error.start - 1, 0)
            cursor = QTextCursor(self.editor.document())
            cursor.setPosition(utf16_length(text[:start]))
            cursor.setPosition(utf16_length(text[: error.end]), QTextCursor.MoveMode.KeepAnchor)
            style = QTextCharFormat()
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            style.setUnderlineColor(warning)
            warning.setAlpha(70)
            style.setBackground(warning)
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = cursor, style
            marks.append(mark)
        self.editor.setExtraSelections(marks)
