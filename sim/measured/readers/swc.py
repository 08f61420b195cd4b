"""SWC skeletons: a line for each node, with its id, type, x, y, z, radius and parent."""

import re
from collections.abc import Iterator
from itertools import islice

from ...core.errors import InputError
from ..tables import grids
from ..tables.column import is_number
from ..tables.sheet import Sheet
from ..tables.table_finder import Row, build_sheet

_COLUMNS = ["id", "type", "x", "y", "z", "radius", "parent"]
_NO_RADIUS = re.compile(r"-1(\.0*)?")  # as some programs write one that is not known
_SCALE = re.compile(r"^# *SCALE((?:[ \t]+\d+\.?\d*){3})", re.MULTILINE)
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 200_000, 50


def is_swc(text: str) -> bool:
    """Whether lines have seven values, with a whole id, type and parent, starting at a root."""
    sample = text[:_SAMPLE_CHARACTERS]
    rows = [row for _, row in islice(_rows(sample), _SAMPLE_ROWS)]
    whole = re.compile(r"-?\d+(\.0*)?").fullmatch
    return bool(rows) and (
        all(len(row) == 7 and all(map(whole, (*row[:2], row[6]))) for row in rows)
        and float(rows[0][6]) == -1
    )


def read(text: str) -> Sheet:
    if text.count("\n") > grids.MAX_ROWS:
        raise grids.too_many_error("nodes")

    def nodes() -> Iterator[Row]:
        for count, (number, row) in enumerate(_rows(text)):
            if not count and not any(map(is_number, row)):
                continue  # some programs name the columns without a #
            if len(row) < len(_COLUMNS):
                raise InputError(f"line {number} has {len(row)} values, but an SWC node has 7.")
            if _NO_RADIUS.fullmatch(row[5]):
                row[5] = ""
            yield number, row[: len(_COLUMNS)]  # extended forms add columns

    sheet = build_sheet(list(_COLUMNS), nodes(), ",", has_totals=False)
    if not len(sheet.rows):
        raise InputError("it has no SWC nodes.")
    sheet.format = "an SWC skeleton"
    scale = _SCALE.search(text[:_SAMPLE_CHARACTERS])
    if scale and set(map(float, scale[1].split())) != {1}:
        sheet.notes.append(f"Its header's SCALE, {' '.join(scale[1].split())}, is not applied.")
    return sheet


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(grids.lines_of(text), 1):
        line = line.partition("#")[0]
        cells = line.split()
        if len(cells) < len(_COLUMNS) or cells[0].endswith((",", ";")):
            cells = line.replace(";" if ";" in line else ",", " ").split()
        if cells:
            yield number, cells
