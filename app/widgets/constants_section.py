"""A slider for each constant that a text of rules defines. They come and go with the text."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...sim.core.declarations.parameters import Number
from ..qt.theme import clear, label
from .fields import NumberField
from .form import Form
from .list_fields import keep_tab_order
from .rules_field import RulesField

_MOST = 40


class ConstantsSection(QWidget):
    """The sliders for a text's constants.

    They are fields of the form, under the constants' keys.
    """

    rebuilt = Signal()

    def __init__(self, form: Form, text: RulesField) -> None:
        super().__init__()
        self._form, self._after, self.rules = form, text.editor, text.rules
        text.mistaken.connect(self.setDisabled)  # a slider would overwrite what is being typed
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(9)
        self._offered: list[Number] = []
        self._source: object = None
        self.hide()

    @property
    def keys(self) -> list[str]:
        return [constant.key for constant in self._offered]

    def default_of(self, key: str, default_text: str) -> float:
        """A constant's value in `default_text`, or else its value when its slider was made."""
        constants = (*self.rules.constants(default_text), *self._offered)
        return next(constant.default for constant in constants if constant.key == key)

    def present(self, constants: Sequence[Number], source: object, dragging: bool) -> None:
        """Make sliders for these constants, unless the present ones still suit them.

        A slider keeps its range while its value stays inside it, and `source` is the same. That is
        any token for where the text came from, such as a preset's title. While `dragging`, the
        sliders are made again only if the constants' keys change.
        """
        # A number that is written with no decimal point moves in whole steps.
        wanted = [
            replace(constant, whole=type(constant.default) is int) for constant in constants[:_MOST]
        ]
        same = len(wanted) == len(self._offered) and all(map(_suits, self._offered, wanted))
        if (same and source == self._source) or (
            dragging and [constant.key for constant in wanted] == self.keys
        ):
            return
        self._form.remove(self.keys)
        clear(self._column)
        self._offered, self._source = wanted, source
        self._form.add(wanted, self._column)
        if len(constants) > _MOST:
            more = f"Set the other {len(constants) - _MOST} in the text."
            self._column.addWidget(label(more, "faint", wrap=True))
        fields = [
            field
            for constant in wanted
            if isinstance(field := self._form.fields[constant.key], NumberField)
        ]
        keep_tab_order(self._after, [w for row in fields for w in (row.reset, row.slider, row.box)])
        self.setVisible(bool(wanted))
        self.rebuilt.emit()


def _suits(offered: Number, wanted: Number) -> bool:
    """Whether the slider made for `offered` can show `wanted` too."""
    low, high = offered.span
    alike = (offered.key, offered.meaning, offered.whole) == (
        wanted.key,
        wanted.meaning,
        wanted.whole,
    )
    return alike and (offered.span == wanted.span or low <= wanted.default <= high)
