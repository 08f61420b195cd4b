"""A table's columns, and what each is taken to mean.

A column's roles are what it may hold, by its header, such as "diameter". A meaning, given by the
user or by a known format, takes their place.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...core.errors import InputError, quote, unknown_name
from ...numerics.arrays import Ints
from . import headers
from .choices import IGNORE, MEANINGS, ColumnPreview, ColumnsNeeded, parse_meaning
from .column import BREAK, Column

_PREVIEW_ROWS = 5
_LENGTHS = ("x", "y", "z", "length", "radius", "diameter")


@dataclass(eq=False)
class Sheet:
    """A table that has been read: its columns, what each is used as, and notes for the user."""

    columns: list[Column]
    rows: Ints  # where each stands in the file, from 1
    notes: list[str] = field(default_factory=list)
    headed: bool = True  # if not, the headers are ours
    format: str = ""  # in words, if a known program wrote it
    unit: str = ""  # of a tree's lengths that have none
    taken: dict[Column, str] = field(default_factory=dict)  # the columns used, and as what

    def define(self, column: Column, meaning: str | None, unit: str = "") -> None:
        """Set a column's meaning or unit, whatever its header says."""
        self.columns[self.columns.index(column)] = replace(
            column, meaning=meaning or column.meaning, given_unit=unit or column.given_unit
        )

    def define_as_told(self, told: Mapping[str, str]) -> None:
        """Apply `Choices.columns`. The user's meanings override those of a known format."""
        places = {self.columns.index(self.named(name)): text for name, text in told.items()}
        for place, text in places.items():
            meaning, unit = parse_meaning(text)
            for other, column in enumerate(self.columns):
                if meaning and column.meaning == meaning and other not in places:
                    self.define(column, IGNORE)
            self.define(self.columns[place], meaning, unit)

    def take(self, columns: Mapping[str, Column | None]) -> None:
        """Record what the columns are used as."""
        self.taken |= {column: meaning for meaning, column in columns.items() if column}

    def name_of(self, column: Column) -> str:
        """A column's header, or "column 3" if the header is empty or repeated."""
        alone = (
            column.header
            and [candidate.header for candidate in self.columns].count(column.header) == 1
        )
        return column.header if alone else f"column {self.columns.index(column) + 1}"

    def doubt(self, question: str, options: str) -> ColumnsNeeded:
        """The error that asks the user this question about the columns."""
        return ColumnsNeeded(question, list(map(self.name_of, self.columns)), options)

    def preview(self, settled: bool) -> tuple[ColumnPreview, ...]:
        """Describe each column with the meaning that was used; if not `settled`, its header's."""

        def of(column: Column) -> ColumnPreview:
            suggested = next((role for role in column.roles if role in MEANINGS), IGNORE)
            meaning = self.taken.get(column, IGNORE) if settled else suggested
            own = headers.split_unit(column.header)[1] or headers.unit_of(column.stated_unit)
            unit = column.given_unit or own
            if self.unit and meaning.removeprefix("start ").removeprefix("end ") in _LENGTHS:
                unit = unit or self.unit
            cells = column.text[:1000].split(BREAK)[1:-1][:_PREVIEW_ROWS]
            shown = (headers.tidy(re.sub(r"(?<=\d)e0$", "", cell)) for cell in cells)
            valid_unit = unit if unit in headers.UNITS else ""
            return ColumnPreview(self.name_of(column), tuple(shown), meaning, valid_unit)

        return tuple(map(of, self.columns))

    def candidates(self, role: str) -> list[Column]:
        """The columns whose headers most surely have a role of `headers.ROLES`."""
        ranks = [column.roles.get(role, math.inf) for column in self.columns]
        best = min(ranks, default=math.inf)
        return [
            column
            for column, rank in zip(self.columns, ranks, strict=True)
            if rank == best < math.inf
        ]

    def find(self, role: str) -> Column | None:
        """The column with this role, or None. If several differing ones have it, ask the user."""
        first, *rivals = self.candidates(role) or [None]
        if first and any(rival and rival.text != first.text for rival in rivals):
            names = " and ".join(quote(column.header) for column in self.candidates(role)[:4])
            example = f"{self.name_of(first)}={role if role in MEANINGS else IGNORE}"
            raise self.doubt(
                f"the columns {names} could each be the {role}.",
                f"Choose one, as in --column {quote(example)}.",
            )
        return first

    def named(self, name: str) -> Column:
        """The column with this header, in any case and with or without its unit; or "column 3"."""
        exact = [column for column in self.columns if name.strip() in (column.header, column.label)]
        close = [
            column
            for column in self.columns
            if headers.bare_name(column.label) == headers.bare_name(name)
        ]
        loose = [
            column
            for column in self.columns
            if headers.split_unit(column.header)[0] == headers.bare_name(name)
        ]
        matches = exact or (headers.bare_name(name) and (close or loose))
        if not matches and (place := re.fullmatch(r"(?:column *)?([1-9]\d{0,3})", name.strip())):
            matches = self.columns[int(place[1]) - 1 :][:1]
        if not matches:
            raise unknown_name(
                "column", name, [column.label for column in self.columns if column.header][:40]
            )
        if len(matches) > 1:
            raise InputError(f"{len(matches)} columns answer to {quote(name)}. Give its number.")
        return matches[0]

    def numeric(self) -> list[str]:
        """The labels of the columns that hold numbers."""
        return [column.label for column in self.columns if column.header and not column.fault()]


def rows_in_words(rows: Sequence[int] | Ints, word: str = "row") -> str:
    """Write row numbers for a message, as "row 3" or "rows 3, 8, 9 and 20 more"."""
    listed = ", ".join(map(str, rows[:5]))
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    plural = {"entry": "entries", "vertex": "vertices"}.get(word, f"{word}s")
    return f"{plural if len(rows) > 1 else word} {listed}{more}"


def note_left_out(rows: Sequence[int] | Ints, reason: str) -> list[str]:
    """A list with the note that these rows were left out; empty if there are none."""
    count = f"{len(rows):,} row{'s' * (len(rows) > 1)}"
    return [f"Left out {count} {reason}: {rows_in_words(rows)}."] if len(rows) else []
