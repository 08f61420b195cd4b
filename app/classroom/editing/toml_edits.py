"""Changing the text of a lesson's file, a part at a time, so that its comments and layout stay."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import tomli_w
import tomlkit
from tomlkit.container import OutOfOrderTableProxy
from tomlkit.items import AoT, Table

from ....sim.core.output.tables import to_plain
from ....sim.files.experiment_file import parse_toml

NEW_STEP = "\n[[steps]]\n"
_WIDTH = 90  # characters, past which a list gets a line for each item
# Strings are matched too, so that what is in them is not taken for a comment or a header.
_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_COMMENT = re.compile(rf"(?s){_STRING}|(#[^\n]*)")
_ABOVE = r"^(?:[ \t]*\n)*(?:[ \t]*#[^\n]*\n)*"
_HEADER = re.compile(rf"(?ms)({_ABOVE}[ \t]*\[\[[ \t]*steps[ \t]*\]\])|{_STRING}|#[^\n]*")


def split_steps(text: str) -> tuple[str, tuple[str, ...]]:
    """The text before the steps, and that of each step with the comments just above it."""
    text = text if text.endswith("\n") else text + "\n"
    starts = [match.start() for match in _HEADER.finditer(text) if match[1]]
    steps = parse_toml(text)["steps"]
    if len(starts) != len(steps):  # as in steps = [{ ... }]
        return with_keys(text, {"steps": None}), tuple(with_step_keys(NEW_STEP, s) for s in steps)
    return text[: starts[0]], tuple(text[a:b] for a, b in pairwise([*starts, len(text)]))


def with_keys(text: str, values: Mapping[str, Any]) -> str:
    """The text with these keys set. None takes a key out."""
    document = tomlkit.parse(text)
    _set(document, values)
    return _with_comments_of(text, document.as_string())


def with_step_keys(text: str, values: Mapping[str, Any]) -> str:
    """Return the text of one step with these keys set. None takes a key out."""
    document: Any = tomlkit.parse(text)
    _set(document["steps"][0], values)
    return _with_comments_of(text, document.as_string())


def comments_in(text: str) -> list[str]:
    return [match[1].rstrip() for match in _COMMENT.finditer(text) if match[1]]


def _set(table: Any, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        # A key that is spread over headers or dotted lines cannot be replaced where it stands.
        spread = isinstance(table.get(key), Table | AoT | OutOfOrderTableProxy)
        if key in table and (value is None or spread):
            del table[key]
        if value is not None:
            table[key] = tomlkit.value(_literal(to_plain(value)))


def _with_comments_of(old: str, new: str) -> str:
    """Return the new text, with any comments that it lost from the old text added at its top."""
    lost = Counter(comments_in(old)) - Counter(comments_in(new))
    body = new.lstrip("\n")
    return new.removesuffix(body) + "".join(f"{line}\n" for line in lost.elements()) + body


def _literal(value: Any) -> str:
    """A value as TOML 1.0, which Python reads, with no header of its own."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {_literal(value[key])}" for key in value)
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        items = [_literal(item) for item in value]
        line = f"[{', '.join(items)}]"
        short = len(line) <= _WIDTH or all(isinstance(item, int | float) for item in value)
        return line if short else "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    return tomli_w.dumps({"v": value}, multiline_strings=True).removeprefix("v = ").rstrip("\n")
