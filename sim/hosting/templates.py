"""The text of a new plug-in: a small example, or a built-in model's rules with its parameters.

In a template, an import of the model's `reference.py` stands for the text of that file, and
`# {declarations}` for the model's parameters, measures and presets.
"""

import json
import re
import textwrap
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from ... import resources
from .. import plants
from ..core.catalogue import NAMES, entry_of, rules_as_code
from ..core.declarations.model import Model
from ..core.errors import InputError, quote
from ..files.experiment_file import preset
from .plant_model import Preset

_FOLDER = resources.ROOT / "templates"
_PUBLIC = re.compile(r"^from balga\.sim\.plugin import (.*)\n", re.M)
_REFERENCE = re.compile(r"^from balga\.sim\.plants\..*\n", re.M)
_STANDARD = re.compile(r"^from (?!balga)(\S+) import (.*)\n", re.M)
_UNWRITTEN = ("display", "aid", "hidden")  # fields that are not public


def editable_models() -> list[str]:
    """The built-in models whose rules can be written out."""
    return [name for name in NAMES if _template(name)]


def plugin_text(name: str, like: str | None = None) -> str:
    """The code of a new plug-in: the starter example, or the rules of the model `like`."""
    path = _FOLDER / "starter.py" if like is None else _template(like)
    if path is None:
        choices = ", ".join(editable_models())
        raise InputError(
            f"The rules of {quote(like)} cannot be written out. Choose from: {choices}."
        )
    title = name.replace("_", " ").replace("-", " ").capitalize()
    text = re.sub(r'(?m)^    title = ".*"', f'    title = "{title}"', path.read_text("utf-8"))
    text = text.replace("from ...plugin import", "from balga.sim.plugin import")
    if like is None or "# {declarations}" not in text:
        return text
    text = _with_declarations(text, entry_of(like).model)
    return _with_reference(text, rules_as_code(like)) if _REFERENCE.search(text) else text


def _template(model: str) -> Path | None:
    """The path of a model's template, or None. One written as a plug-in is its own template."""
    if model not in NAMES:
        return None
    if entry_of(model).scene == "ready.scene":
        return Path(plants.__file__).with_name(model) / "model.py"
    path = _FOLDER / f"{model}.py"
    return path if path.exists() else None


def _with_declarations(text: str, model: Model) -> str:
    """Put the model's parameters, measures and presets in place of `# {declarations}`.

    Measures that the template does not report, and presets with events, are left out.
    """
    defaults = {parameter.key: parameter.default for parameter in model.parameters}
    presets = []
    for start in (preset(model.name, name) for name in model.presets):
        changed = {key: value for key, value in start.parameters.items() if value != defaults[key]}
        if not start.events:
            presets.append(Preset(start.preset, start.title, "", changed, start.seed))
    groups = {
        "parameters": model.parameters,
        "measures": [measure for measure in model.measures if f'"{measure.key}": ' in text],
        "presets": presets,
    }
    block = "\n".join(
        f"    {name} = (\n{''.join(map(_constructor, group))}    )"
        for name, group in groups.items()
    )
    used = {type(item).__name__ for group in groups.values() for item in group}
    text = _PUBLIC.sub(
        lambda line: _import("balga.sim.plugin", {*line[1].split(", "), *used}), text
    )
    return text.replace("    # {declarations}", block)


def _with_reference(text: str, reference: str) -> str:
    """Insert the reference's code before the template's class, and merge their imports."""
    wanted: dict[str, set[str]] = {}
    for module, names in _STANDARD.findall(text + reference):
        wanted.setdefault(module, set()).update(names.split(", "))
    imports = "".join(_import(module, wanted[module]) for module in sorted(wanted))
    rules = _STANDARD.sub("", reference).partition("\n")[2].strip()
    docstring, _, rest = _STANDARD.sub("", _REFERENCE.sub("", text)).partition('"""\n\n')
    public, _, classes = rest.partition("\n\n\nclass ")
    return f'{docstring}"""\n\n{imports}{public}\n\n{rules}\n\n\nclass {classes}'


def _import(module: str, names: set[str]) -> str:
    line = f"from {module} import {', '.join(sorted(names))}\n"
    listed = "".join(f"    {name},\n" for name in sorted(names))
    return line if len(line) <= 100 else f"from {module} import (\n{listed})\n"


def _constructor(declared: Any) -> str:
    """The call that makes a declaration, without the arguments that are at their defaults."""
    arguments = []
    for field in fields(declared):
        value = getattr(declared, field.name)
        usual = field.default is not MISSING and value == field.default
        if field.name in _UNWRITTEN or usual or value == {}:
            continue
        if isinstance(value, str):
            parts = textwrap.wrap(value, 76, drop_whitespace=False, break_on_hyphens=False)
            quoted = (json.dumps(part, ensure_ascii=False) for part in parts or [""])
            value = "\n            ".join(quoted)
        arguments.append(f"            {field.name}={value},\n")
    return f"        {type(declared).__name__}(\n{''.join(arguments)}        ),\n"
