"""A table that is passed from Python, as the sheet that a file would give."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from ...core.errors import InputError, quote
from ...numerics.arrays import Array
from ...running.arguments import describe_argument
from . import grids, headers
from . import table_finder as tables
from .column import BREAK
from .sheet import Sheet

_PLACED = ("x", "y", "z", "patch")


def read(table: Any) -> Sheet:
    """Make a sheet from a dict of columns, a DataFrame or a structured array."""
    keys = _column_keys(table)
    if len(keys) > tables.MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {tables.MAX_COLUMNS:,} columns.")
    columns = [table[key] for key in keys]
    for key, column in zip(keys, columns, strict=True):
        flat = isinstance(column, Sized) and getattr(column, "ndim", 1) == 1
        if not flat or isinstance(column, str | bytes | Mapping):
            raise InputError(f"{quote(key)} must be one column of values, such as a list.")
        if len(column) != len(columns[0]):
            raise InputError(
                f"{quote(key)} has {len(column):,} rows, but {quote(keys[0])} has "
                f"{len(columns[0]):,}."
            )
    if not (columns and len(columns[0])):
        raise InputError("it is empty.")
    if len(columns[0]) > grids.MAX_ROWS:
        raise grids.too_many_error()
    if set(keys) == {"carpel", *_PLACED}:
        raise InputError("carpels lie round a fruit, not on a flat sheet. Use result.measures.")
    notes = []
    if set(keys) == {"base", *_PLACED}:
        keys, columns = ["x", "y", "patch"], _unrolled(table)
        notes.append("The bases stand round a trunk, so each patch is seen from straight outside.")
    rows = ([_cell(value) for value in row] for row in zip(*columns, strict=True))
    names = [headers.tidy(str(key)) for key in keys]
    sheet = tables.build_sheet(names, enumerate(rows, 1), ",", has_totals=False)
    sheet.notes.extend(notes)
    return sheet


def _unrolled(bases: Any) -> list[Array]:
    """Flatten a result's "bases" to columns x, y and patch, each patch on its own tangent plane."""
    try:
        x, y, z, patch = (np.asarray(bases[key], float) for key in _PLACED)
    except (TypeError, ValueError):
        raise InputError("the x, y, z and patch of leaf bases must be numbers.") from None
    around, group = x + 1j * y, np.unique_inverse(patch).inverse_indices
    angle = np.angle(around)
    sums = (np.bincount(group, np.nan_to_num(part(angle))) for part in (np.sin, np.cos))
    facing = np.where(patch > 0, np.arctan2(*sums)[group], angle)
    across = np.abs(around) * np.sin(angle - facing) + np.nanmax(np.abs(around), initial=0) * facing
    return [across, z, np.where(patch > 0, patch, np.nan)]


def _column_keys(table: Any) -> list[Any]:
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray):
        if table.dtype.names:
            return list(table.dtype.names)
    elif hasattr(table, "columns"):
        return list(table.columns)
    raise InputError(
        f"it must be a file's name, a DataFrame or a dict of columns, not "
        f"{describe_argument(table)}. Write measure({{'diameter': [...], 'height': [...]}})."
    )


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        number = float(value)
        if number.is_integer() and abs(number) < 1e15:
            return str(int(number))  # an id, which a missing value in its column has made a float
        return "" if np.isnan(number) else f"{number:.16e}"  # 1.234 could be read as thousands
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "" if value is None or text == "<NA>" else text.replace(BREAK, "")
