"""Tables as named columns, and their CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

Table = Mapping[str, Iterable[Any]]


def to_plain(value: object) -> Any:
    """The value in types that JSON has, with None for an undefined number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def format_value(value: object) -> str:
    """A published or measured value, for a table."""
    if isinstance(value, list):
        return ", ".join(map(format_value, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return "undefined" if value is None else str(value)


def flatten(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield each scalar with its name. Items of a list or dict become `name[1]` or `name[key]`."""
    for name, value in to_plain(values).items():
        if isinstance(value, list | dict):
            items = value.items() if isinstance(value, dict) else enumerate(value, 1)
            yield from flatten({f"{name}[{key}]": item for key, item in items})
        else:
            yield name, value


def csv_text(table: Table) -> str:
    return csv_rows([table.keys(), *zip_longest(*map(to_plain, table.values()))])


def csv_rows(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows(map(_cell, row) for row in rows)
    return out.getvalue()


def mark_for_excel(text: str) -> str:
    """Put a byte-order mark before a text that is not ASCII, so that Excel reads it as UTF-8."""
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> object:
    # A spreadsheet would run text that starts like a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value
