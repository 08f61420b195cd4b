"""A column of cells, and the numbers in it. A cell that could be read in two ways is refused."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.errors import InputError, quote
from ...numerics.arrays import Floats, Ints
from . import headers

BREAK = "\0"  # between cells, which are kept as one string: a million small ones cost far more
SMALLEST, LARGEST = 1e-100, 1e30  # so that no square or ratio overflows; less counts as 0

_MISSING = re.compile(
    r"|n\.?/?[ad]\.?|nan|null|none|missing|[-–—?.]+|#(n/a|nv|[a-z/0]+[!?])", re.IGNORECASE
)
_FORMS = {
    mark: re.compile(
        rf"([+-]?(?:[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?)) ?([^\W\d_]*)"
    )
    for mark, other in (".,", ",.")
}
# Cells that can be read with one decimal mark only: 12.5, 0.125, 1234.567, 1,234.5 and 1,234,567.
_PROOFS = {
    mark: re.compile(
        rf"\0 *[+-]?(?:\d*[{mark}](?:\d\d?|\d{{4,}})|(?:0?|\d{{4,}})[{mark}]\d{{3}}"
        rf"|\d{{1,3}}(?:[{other}\s'’]\d{{3}})+[{mark}]\d+|\d{{1,3}}(?:[{other}]\d{{3}}){{2,}})"
        r" *(?:[cmk]?[mg])?\0"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[0-9{mark}eE+\- \0]*") for mark in ".,"}
_WITH_ERROR = re.compile(r"[\d.,]+ ?(_|±|\+/?-) ?[\d.,]+")
_LONGEST = 64  # characters of a number


def _tidy(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip()


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def _readings(cell: str) -> dict[str, tuple[float, str]]:
    """The value and unit of a tidy cell, for each decimal mark with which it is a number."""
    readings = {}
    for mark, form in _FORMS.items():
        if len(cell) <= _LONGEST and (match := form.fullmatch(cell)):
            unit = match[2] and headers.unit_of(match[2])
            if not unit or unit in headers.UNITS:
                digits = re.sub(rf"[^\deE+\-{mark}]", "", match[1]).replace(",", ".")
                readings[mark] = (float(digits), unit)
    return readings


def is_number(cell: str) -> bool:
    return bool(_readings(_tidy(cell)))


@dataclass(frozen=True, eq=False)
class Column:
    """A table's column: its header and cells as text, parsed to numbers and a unit on demand."""

    header: str
    text: str  # the cells, with a BREAK before and after each
    rows: Ints  # where each stands in the file, from 1
    table_marks: Callable[[], set[str]] = set  # the decimal marks that the whole table proves
    usual_mark: str = ""  # the one that goes with the file's separator
    stated_unit: str = ""  # in a row of units
    meaning: str | None = None  # as the user or a known format gives it, in place of the header's
    given_unit: str = ""  # likewise

    @property
    def roles(self) -> dict[str, int]:
        """What it may mean, each with its rank: the lowest is the surest."""
        return headers.roles(self.header) if self.meaning is None else {self.meaning: -1}

    def cells(self) -> list[str]:
        return self.text.split(BREAK)[1:-1]

    def cell(self, index: int) -> str:
        return self.text[self._breaks[index] + 1 : self._breaks[index + 1]].strip()

    @cached_property
    def _breaks(self) -> Ints:
        return np.flatnonzero(np.frombuffer(self.text.encode("utf-32-le", "replace"), "u4") == 0)

    @property
    def label(self) -> str:
        """The header with its unit, for an axis or a list."""
        own = headers.split_unit(self.header)[1]
        if self.given_unit not in ("", own):
            return f"{self.header}, in {self.given_unit}"
        has_unit = own or not self.stated_unit
        return self.header if has_unit else f"{self.header} ({self.stated_unit})"

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks ("." or ",") of the cells that can be read in one way only."""
        marked = "," in self.text or "." in self.text
        return {mark for mark, proof in _PROOFS.items() if marked and proof.search(self.text)}

    @property
    def numbers(self) -> Floats:
        """The cells as numbers, with NaN for a missing one. Any other text is an InputError."""
        return self._numbers_and_unit[0]

    @property
    def unit(self) -> str:
        return self._numbers_and_unit[1]

    def fault(self) -> str:
        """Why it cannot be read as numbers; empty if it can."""
        try:
            return "" if np.isfinite(self.numbers).any() else f"{quote(self.header)} is empty."
        except InputError as error:
            return str(error)

    def refusal(self, index: int, complaint: str) -> InputError:
        """The error for the cell at this index, which names its row and column."""
        cell = quote(self.cell(index)) if self.cell(index) else "the value"
        return InputError(
            f"row {self.rows[index]}, column {quote(self.header)}: {cell} {complaint}"
        )

    @cached_property
    def _numbers_and_unit(self) -> tuple[Floats, str]:
        unit = headers.split_unit(self.header)[1]
        stated = headers.unit_of(self.stated_unit)
        if not self.given_unit and unit != stated and {unit, stated} <= headers.UNITS:
            raise InputError(f"column {quote(self.header)} has the unit {stated} beneath it.")
        unit = self.given_unit or unit or stated
        values = self._parse_plain()
        if values is None:
            values, unit = self._parse_each_cell(unit)
        if (huge := np.abs(values) > LARGEST).any():
            raise self.refusal(int(huge.argmax()), "is too large to be a measurement.")
        return np.where(np.abs(values) < SMALLEST, 0, values), unit

    def _parse_plain(self) -> Floats | None:
        """Quickly parse bare numbers with one sure decimal mark; None for any other column."""
        mark = "," if "," in self.text else "."
        if not _PLAIN[mark].fullmatch(self.text):
            return None
        if (
            mark in self.text
            and not _PROOFS[mark].search(self.text)
            and self._decimal_mark() != mark
        ):
            return None
        cells = self.text.replace(",", ".").split(BREAK)[1:-1]
        with suppress(ValueError):
            return np.array([float(cell) if cell else math.nan for cell in cells])
        return None

    def _parse_each_cell(self, unit: str) -> tuple[Floats, str]:
        """Parse the cells one by one. Return their numbers, NaN where missing, and their unit.

        A cell is refused if it is no number, is ambiguous, or is in another unit than the rest.
        """
        values, mark = np.full(len(self.rows), np.nan), None
        common = unit or None
        for index, cell in enumerate(map(_tidy, self.cells())):
            readings = _readings(cell)
            if not readings:
                if is_missing(cell):
                    continue
                hint = " If it is a value and its error, give each a column of its own."
                with_error = len(cell) <= _LONGEST and _WITH_ERROR.fullmatch(cell)
                raise self.refusal(index, "is not a number." + (hint if with_error else ""))
            if len(set(readings.values())) > 1:
                mark = mark or self._decimal_mark()
                if not mark:
                    low, high = sorted(value for value, _ in readings.values())
                    raise self.refusal(
                        index,
                        f"may mean {low:g} or {high:g}. Save the numbers without marks between "
                        "thousands, or with another number of decimals.",
                    )
                readings = {mark: readings[mark]}
            values[index], own = next(iter(readings.values()))
            common = own if common is None else common
            if (own or unit) != common:
                raise self.refusal(index, "is not in the unit of the rest of the column.")
        return values, common or ""

    def _decimal_mark(self) -> str:
        """The decimal mark for a cell like 1.234 or 1,234; empty if nothing decides it."""
        if marks := self.marks or self.table_marks():
            return next(iter(marks)) if len(marks) == 1 else ""
        present = [mark for mark in ".," if mark in self.text]
        # Marks between thousands would be absent from the numbers below a thousand.
        throughout = present == ["."] and not re.search(r"\0 *[+-]?\d{1,3} *\0", self.text)
        return present[0] if present == [self.usual_mark] or throughout else ""
