"""The fields of a group of parameters, kept in step with their values."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLayout

from ...sim.core.declarations.parameter_kinds import (
    ChanceTable,
    DependentChoice,
    NumberList,
    RulesText,
)
from ...sim.core.declarations.parameters import Choice, Number, Parameter, Switch, Values
from .fields import ChoiceField, Field, NumberField, SwitchField, TypedField
from .list_fields import ChancesField, NumbersField, PickField
from .rules_field import RulesField

FIELDS: dict[type[Parameter], Callable[[Any], Field]] = {
    Number: NumberField,
    Choice: ChoiceField,
    Switch: SwitchField,
    NumberList: NumbersField,
    ChanceTable: ChancesField,
    DependentChoice: PickField,
    RulesText: RulesField,
    Parameter: TypedField,
}


class Form:
    """Makes a field for each parameter, shows values in them, and passes on their edits."""

    def __init__(
        self, edit: Callable[[str, Any, Hashable], None], refuse: Callable[[str], None]
    ) -> None:
        """Make an empty form.

        `edit` is called with a key, its new value, and a token that the changes of one drag share.
        `refuse` is called with the message about an entry that is not allowed.
        """
        self.fields: dict[str, Field] = {}
        self._edit, self._refuse = edit, refuse
        self._shown: dict[str, object] = {}  # what each field was last given

    def add(self, parameters: Iterable[Parameter], layout: QLayout) -> None:
        for parameter in parameters:
            kind = next(kind for kind in type(parameter).__mro__ if kind in FIELDS)
            field = self.fields[parameter.key] = FIELDS[kind](parameter)
            field.edited.connect(partial(self._on_edited, parameter.key))
            field.refused.connect(self._refuse)
            layout.addWidget(field)

    def remove(self, keys: Iterable[str]) -> None:
        """Forget fields that their layout is about to delete."""
        for key in keys:
            del self.fields[key]
            self._shown.pop(key, None)

    def present(
        self,
        values: Values,
        default_of: Callable[[str], Any] | None = None,
        context: Values | None = None,
    ) -> None:
        """Show these values, and disable the fields that have no effect with them.

        `default_of` gives the value that a key resets to, in place of the declared default.
        `context` holds the model's parameters, if the values are not those.
        """
        context = {**values, **(context or {})}
        for key, field in self.fields.items():
            field.setEnabled(all(context.get(k) != v for k, v in field.parameter.idle_for))
            default = default_of(key) if default_of else field.parameter.default
            value = values.get(key, default)
            shown = (value, default, context if field.follows_others else None)
            if shown != self._shown.get(key):
                self._shown[key] = shown
                field.present(value, default, context)

    def _on_edited(self, key: str, value: Any, gesture: Hashable) -> None:
        self._shown.pop(key, None)  # if the edit is refused, the field must be put back
        self._edit(key, value, gesture)
