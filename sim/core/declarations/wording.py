"""Text as the window words it: labels in place of keys, values in their units, and plurals."""

import re

from ..experiment import Experiment
from .parameters import Choice, Number, Parameter, Values

# Quoted text is the user's own. A word inside a path or a file's name is no key.
_WORD = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|“[^”]*”"""
    r"|(?<![\w/\\.'-])(?P<key>[^\W\d]\w*)(?![\w/\\'-]|\.\w)"
    r"(?: \((?P<value>-?\d[\d.]*(e[+-]?\d+)?)\))?"
)
# A key such as "ages" is also an English word, so it counts only where a sentence names a value.
_LEADS_TO_KEY = re.compile(
    r"(^|[.:,;] |\b(raise|lower|set|reduce|increase|than|but|or|and) )$", re.IGNORECASE
)
_FOLLOWS_KEY = re.compile(r" (must|needs|=) ")


def in_screen_words(message: str, experiment: Experiment) -> str:
    """A message about an experiment, with each key as its label and "key (value)" as shown."""
    model = experiment.declaration
    settings = (setting for tool in model.tools for setting in tool.settings)
    declared = {one.key: one for one in (*settings, *model.views, *model.parameters)}
    for key, one in declared.items():  # a message may give both
        both = re.escape(f"{one.name} ({key})")
        message = re.sub(both, lambda _, name=one.label: f"“{name}”", message, flags=re.IGNORECASE)

    def reword(found: re.Match[str]) -> str:
        key, value = found["key"], found["value"]
        if key not in declared:
            return found[0]
        parameter = declared[key]
        if message[: found.end()].endswith(parameter.label):  # the key is its label's symbol
            return found[0]
        if value:
            shown = write_shown(parameter, float(value), experiment.parameters)
            return f"“{parameter.label}” ({shown})"
        led = key != "a" and _LEADS_TO_KEY.search(message[: found.start()])
        named = "_" in key or led or _FOLLOWS_KEY.match(message, found.end())
        return f"“{parameter.label}”" if named else key

    return _WORD.sub(reword, message)


def write_count(count: float, one: str, many: str, **fields: object) -> str:
    """The text for a count of 1 or for any other, with {n} and the other fields filled in.

    Give both whole, so that they can be translated: "after {n} year", "after {n} years".
    """
    whole = round(count)
    return (one if whole == 1 else many).format(n=f"{whole:,}", **fields)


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
