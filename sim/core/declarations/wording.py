"""Text as the window words it: labels in place of keys, values in their units, and plurals."""

import re
from collections.abc import Iterable

from ..errors import InputError, ParameterError, ParameterKey
from .parameters import Choice, Number, Parameter, Values


def in_screen_words(error: InputError, declared: Iterable[Parameter], parameters: Values) -> str:
    """An error's message, with the labels and units of the window in place of keys."""
    if not isinstance(error, ParameterError):
        return str(error)
    by_key = {parameter.key: parameter for parameter in declared}

    def name(named: ParameterKey) -> str:
        key = re.split(r"\W", named.key)[0]
        if (parameter := by_key.get(key)) is None:
            return str(named)
        label = f"“{parameter.label}”{named.key.removeprefix(key)}"
        if named.value is None:
            return label
        return f"{label} ({write_shown(parameter, named.value, parameters)})"

    return error.worded(name)


def write_count(count: float, singular: str, plural: str, **fields: object) -> str:
    """The text for a count of 1 or for any other, with {n} and the other fields filled in.

    Both are whole phrases, so that they can be translated: "after {n} year", "after {n} years".
    """
    whole = round(count)
    return (singular if whole == 1 else plural).format(n=f"{whole:,}", **fields)


def write_labelled(parameter: Parameter, parameters: Values) -> str:
    """A parameter and its value, for a caption or a table: "Growth rate G = 0.011"."""
    value = parameters[parameter.key]
    if isinstance(parameter, Choice):
        return f"{parameter.label} = {parameter.options[value]}"
    return f"{parameter.label} = {write_shown(parameter, value, parameters)}"


def write_shown(parameter: Parameter, value: object, parameters: Values) -> str:
    """A parameter's value as the window shows it, with the unit if that is not the stored one."""
    if not (isinstance(parameter, Number) and isinstance(value, int | float)):
        return parameter.write(value)
    if parameter.display:
        return f"{parameter.to_shown(value, parameters):g} {parameter.display.unit}".strip()
    return f"{value:,.0f}" if parameter.whole else f"{value:g}"
