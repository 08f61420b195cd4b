"""Numbers that stand for "not measured", such as 9999."""

import numpy as np

from ...core.errors import quote
from ...numerics.arrays import Floats
from .column import Column
from .sheet import rows_in_words

_NINES = [10.0**digits - last for digits in range(2, 11) for last in (1, 0.1, 0.01, 0.001)]
_NEARLY_NINES = [10.0**digits - last for digits in range(3, 7) for last in (3, 2, 0.0001)]
_REPEATED = [777, 777.7, 7777, 77777, 888, 888.8, 8888, 88888]
_FILLS = [2**15 - 1, 2**15, 2**16 - 1, 1e20, 1e30]  # of loggers and of gridded data
_CODES = np.array([*_NINES, *_NEARLY_NINES, *_REPEATED, *_FILLS])
# How many times the greatest other value a code is, if it stands once and if it is repeated.
_GAP, _GAP_IF_REPEATED = 3, 1.5
_STRAY, _STRAY_IF_REPEATED = 100, 5  # the same, for a value that is named though it is no code


def without_codes(column: Column, notes: list[str], least: float = 999) -> Floats:
    """A column's numbers, with NaN for a code of either sign that lies far beyond all others.

    A code under `least` is taken for a measurement.
    """
    values = column.numbers
    size = np.abs(values)
    coded = np.isin(size.round(4), _CODES[least <= _CODES].round(4))
    greatest = np.nanmax(size[~coded], initial=0)
    for code in np.unique(values[coded]).tolist():
        where = values == code
        gap = _GAP if where.sum() == 1 else _GAP_IF_REPEATED
        place = f"{code:.13g} in {quote(column.header)}"
        rows = rows_in_words(column.rows[where])
        if abs(code) >= gap * greatest > 0:
            values = np.where(where, np.nan, values)
            notes.append(f"{place} is taken as a code for 'missing': {rows}.")
        elif code > greatest or (code >= 999 and where.sum() > 2):
            notes.append(f"{place} is kept; if it means 'missing', empty it: {rows}.")
    return values


def note_stray(column: Column, values: Floats) -> list[str]:
    """A note if the greatest few of a column's values dwarf the rest."""
    distinct, counts = np.unique(values[values > 0], return_counts=True)
    for first in range(max(3, len(distinct) - 3), len(distinct)):
        gap = _STRAY if counts[first] == 1 else _STRAY_IF_REPEATED
        if distinct[first] >= gap * distinct[first - 1]:
            rows = rows_in_words(column.rows[values >= distinct[first]])
            more = " or more" * (first < len(distinct) - 1)
            return [
                f"{distinct[first]:g}{more} in {quote(column.header)} is kept, though it is over "
                f"{gap} times any other value. If it means 'missing', empty it: {rows}."
            ]
    return []
