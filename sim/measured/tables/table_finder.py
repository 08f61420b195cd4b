"""A table as people save it: finds the header and the data among titles, units and totals."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, islice

import numpy as np

from ...core.errors import InputError
from ...numerics.arrays import Ints
from . import grids, headers
from .column import BREAK, Column, is_missing, is_number
from .sheet import Sheet, note_left_out, rows_in_words

MAX_COLUMNS = 1000
MAX_CELLS = 50_000_000

_HEAD, _BATCH = 100, 500  # rows: searched for the header, and turned into columns at a time
_TOTAL = re.compile(r"(grand |sub-?)?totals?\b.*|sum|summe|gesamt|somme|suma|σ", re.IGNORECASE)
_STATISTIC = re.compile(r"mean|average|avg|median|mittelwert|moyenne|sd|stdev|min|max", re.I)
# TreeQSM writes one name over three columns, or no names at all.
_TRIPLES = ("startpoint", "axisdirection")
_TREEQSM = ["radius", "length", *(f"{v} {a}" for v in ("start", "axis") for a in "xyz"), "parent"]

Row = tuple[int, list[str]]  # its number in the file, and its cells


def from_text(text: str) -> Sheet:
    if text.count("\n") > grids.MAX_ROWS + _HEAD:
        raise grids.too_many_error()
    separator = grids.separator_of(text)
    return from_grid(grids.text_grid(text, separator), separator)


def from_grid(grid: Iterable[list[str]], separator: str = "") -> Sheet:
    """Make a sheet from rows of cells, finding its header and any row of units."""
    rows = ((number, row) for number, row in enumerate(grid, 1) if any(map(str.strip, row)))
    head = list(islice(rows, _HEAD))
    if not head:
        raise InputError("it is empty.")
    if max(len(_trim(row)) for _, row in head) > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns.")
    notes: list[str] = []
    names, head = _find_header(head, separator, notes)
    headed = bool(names)
    names = names or [f"column {n + 1}" for n in range(max(len(_trim(row)) for _, row in head))]
    units = head.pop(0)[1] if head and _are_units(head[0][1]) else []
    sheet = build_sheet(names, chain(head, rows), separator, units)
    sheet.headed = headed
    if not len(sheet.rows):
        raise InputError("it has a header but no rows of data.")
    sheet.notes[:0] = notes
    return sheet


def _trim(row: list[str]) -> list[str]:
    return row[: max((place for place, cell in enumerate(row, 1) if cell.strip()), default=0)]


def _find_header(head: list[Row], separator: str, notes: list[str]) -> tuple[list[str], list[Row]]:
    """Return the columns' names, or none, and the rest of the first rows, `head`, beneath them."""
    numbers = [{place for place, cell in enumerate(row) if is_number(cell)} for _, row in head]
    names = [{cell for cell in row if not is_missing(cell)} for _, row in head]
    scores = {
        place: (headers.count_known(row), -len(numbers[place]), len(names[place]), -place)
        for place, (_, row) in enumerate(head)
        if len(names[place]) > 1 and len(numbers[place]) <= headers.count_known(row) / 2
    }
    if not scores:
        if _is_treeqsm([row for _, row in head[:2]]):
            notes.append("There is no header; the columns were read in TreeQSM's order.")
            return _TREEQSM + [""] * (len(head[0][1]) - len(_TREEQSM)), head
        if any(len(places) > 1 for places in numbers):
            return [], head
        raise InputError(
            "no row names two columns or more. Give the table a header, such as x,y,patch or "
            "diameter,height."
        )
    place = max(scores, key=scores.__getitem__)
    (number, cells), body = head[place], head[place + 1 :]
    data = next((places for places in numbers[place + 1 :] if places), set())
    for above in range(place):
        if len(data) > 1 and data <= numbers[above]:
            raise InputError(f"row {head[above][0]} has data above the header in row {number}.")
    notes += note_left_out([above for above, _ in head[:place]], "above the header")

    cells = list(map(headers.tidy, cells[:MAX_COLUMNS]))
    width = len(_trim(body[0][1])) if body else 0
    if width > len(cells) and separator != ",":
        if separator == grids.SPACES or [row[0] for _, row in body[:2]] == ["1", "2"]:
            cells = [""] * (width == len(cells) + 1) + cells  # R names no column of row numbers
    elif separator == grids.SPACES and cells[0] in ("#", "%", "//") and width == len(cells) - 1:
        cells = cells[1:]
    if width >= len(_trim(cells)) + 4:
        triples = [
            [f"{c} {a}" for a in "xyz"] if headers.bare_name(c) in _TRIPLES else [c] for c in cells
        ]
        cells = list(chain.from_iterable(triples))
    return cells, body


def count_known_headers(grid: list[list[str]]) -> int:
    """The most known headers in any of the first rows."""
    return max(map(headers.count_known, grid[:_HEAD]))


def _is_treeqsm(rows: list[list[str]]) -> bool:
    """Whether rows with no header are TreeQSM's, judging by a root and an axis of length 1.

    Either row's axis will do, since that of the first cylinder may have been stretched.
    """
    try:
        numbers = [[float(cell) for cell in row[: len(_TREEQSM)]] for row in rows]
    except ValueError:
        return False
    has_axis = any(abs(math.hypot(*row[5:8]) - 1) < 0.01 for row in numbers)
    return len(rows[0]) >= 13 and has_axis and numbers[0][8] == 0


def _are_units(row: list[str]) -> bool:
    """Whether a row beneath the header holds units, or only dashes, and no data."""
    marked = (headers.unit_of(cell) in headers.UNITS or cell[:1] in ("(", "[") for cell in row)
    return not any(map(is_number, row)) and (any(marked) or not "".join(row).strip("-– "))


def build_sheet(
    names: list[str],
    rows: Iterable[Row],
    separator: str = "",
    units: Sequence[str] = (),
    has_totals: bool = True,
) -> Sheet:
    """Make a sheet from the columns' names and rows that are not blank.

    `separator` is the file's, and is empty for a workbook. `units` is the row of units, if any.
    Short rows with only a first cell of text are left out as remarks, and so are rows of totals if
    the format `has_totals`.
    """
    width, parts = len(names), [[BREAK] for _ in names]
    kept: list[int] = []
    remarks: list[int] = []
    short: list[int] = []
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH)):
        whole = []
        for number, row in batch:
            if len(row) != width:
                if len(row := _trim(row)) == 1 and not is_number(row[0]):
                    remarks.append(number)
                    continue
                if len(row) > width or (separator == grids.SPACES and len(row) < width):
                    hint = " Is a decimal comma taken for a separator?" * (separator == ",")
                    raise InputError(
                        f"row {number} has {len(row)} cells, but the header has {width}.{hint}"
                    )
                if separator and len(row) < len(_trim(names)):
                    short.append(number)
                row = row + [""] * (width - len(row))
            kept.append(number)
            whole.append(row)
        if len(kept) > grids.MAX_ROWS:
            raise grids.too_many_error()
        if len(kept) * width > MAX_CELLS:
            raise InputError(f"it has more than the limit of {MAX_CELLS:,} cells.")
        for part, cells in zip(parts, zip(*whole, strict=True), strict=False):
            part.append(BREAK.join(cells) + BREAK)

    notes = note_left_out(remarks, "with only a remark")
    if short:
        notes.append(f"The last cells are taken as missing in {rows_in_words(short)}.")
    texts = ["".join(parts.pop(0)) for _ in names]
    sheet = _assemble_sheet(names, texts, np.array(kept, int), separator, units)
    if has_totals and (totals := _find_totals(sheet)):
        notes += note_left_out(sheet.rows[totals], "of totals or averages")
        keep = np.delete(np.arange(len(kept)), totals)
        for place, column in enumerate(sheet.columns):
            cells = column.cells()
            texts[place] = BREAK.join(["", *(cells[index] for index in keep.tolist()), ""])
        sheet = _assemble_sheet(names, texts, sheet.rows[keep], separator, units)
    sheet.notes.extend(notes)
    return sheet


def _assemble_sheet(
    names: list[str], texts: list[str], rows: Ints, separator: str, units: Sequence[str]
) -> Sheet:
    """Build a sheet from each column's name, text and unit.

    The `separator` of cells tells which decimal mark is usual.
    """

    @cache
    def marks() -> set[str]:
        return set().union(*(column.marks for column in columns))

    usual = {",": ".", ";": ","}.get(separator, "")
    units = ["" if is_missing(unit) else headers.tidy(unit).strip("()[] ") for unit in units] + [
        ""
    ] * len(names)
    columns = [
        Column(name, text, rows, marks, usual, unit)
        for name, text, unit in zip(names, texts, units, strict=False)
    ]
    return Sheet(columns, rows)


def _find_totals(sheet: Sheet) -> list[int]:
    """Rows labelled as totals, statistics at the foot, and a last row that sums all the others."""
    totals: set[int] = set()
    statistics: set[int] = set()
    for column in sheet.columns:
        if re.fullmatch(r"[\d\0.,eE+\- ]*", column.text, re.ASCII):
            continue
        labels = [cell.strip(" :") for cell in column.cells()]
        for pattern, rows in ((_TOTAL, totals), (_STATISTIC, statistics)):
            marked = [index for index, label in enumerate(labels) if pattern.fullmatch(label)]
            # A word that recurs in most rows, or in and above the foot, is a category.
            at_foot = pattern is _TOTAL or not marked or marked[0] >= len(labels) - 8
            if at_foot and len(marked) <= max(len(labels) / 2, 1):
                rows.update(marked)
    last = len(sheet.rows) - 1
    while last in totals or last in statistics:
        totals.add(last)
        last -= 1
    if not totals and 4 <= last < 100_000:
        columns = [column.numbers for column in sheet.columns if not column.fault()]
        sums = [
            (np.nansum(values[:-1]), values[-1]) for values in columns if np.isfinite(values[-1])
        ]
        if len(sums) > 1 and all(math.isclose(*pair, rel_tol=1e-4) and pair[0] for pair in sums):
            totals.add(last)
    return sorted(totals)
