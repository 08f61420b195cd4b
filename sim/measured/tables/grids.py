"""The rows of cells in a text file or a workbook, before any is known to be a header."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.storage import disk
from . import headers
from .column import BREAK, is_number

MAX_BYTES = 300_000_000
MAX_ROWS = 2_000_000
START_BYTES = 65_536  # by which a format is recognised
MAX_WORKBOOK_BYTES = 100_000_000  # unpacked; a workbook is read some 20 times slower than text
SPACES = " "

_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # of two that serve alike, the first is meant
_SAMPLE_ROWS, _SAMPLE_CHARACTERS, _BLOCK = 100, 50_000, 1 << 20

Grid = Iterator[list[str]]


def too_many_error(things: str = "rows") -> InputError:
    return InputError(f"it has more than the limit of {MAX_ROWS:,} {things}.")


def separator_of(text: str) -> str:
    """The separator that a first line `sep=;` names, or else the one that gives most numbers."""
    if named := re.match(r'"?sep=([^\w"\n])', text, re.IGNORECASE):
        return named[1]

    def score(separator: str) -> float:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows.extend(islice(text_grid(text[:_SAMPLE_CHARACTERS], separator), _SAMPLE_ROWS))
        rows = [row for row in rows if len(row) > 1]
        numbers = sum(is_number(cell) for row in rows for cell in row) + len(rows) / _SAMPLE_ROWS
        headed = any(headers.count_known(row) > 1 for row in rows)
        # Spaces score half: they split all that tabs do, and also names that hold numbers.
        return numbers * (3 if headed else 1) * (0.5 if separator == SPACES else 1)

    return max(_SEPARATORS, key=score)


def text_grid(text: str, separator: str) -> Grid:
    lines = lines_of(text)
    if separator == SPACES:
        lines = (re.sub(r"\s+", SPACES, line.strip()) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for done, row in enumerate(reader, 1):  # noqa: B007
            yield row
    except csv.Error as error:
        raise InputError(f"row {done + 1} has a stray or unclosed quote ({error}).") from None


def lines_of(text: str) -> Iterator[str]:
    """The lines, read a block at a time because a StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def workbook_grids(path: Path) -> dict[str, list[list[str]]]:
    """The visible sheets of an xlsx file by name. Formulas give their saved results."""
    import openpyxl

    with disk.open_binary(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it does not keep
        try:
            archive = zipfile.ZipFile(file)
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("it is an archive, but no xlsx workbook. Save it as xlsx or CSV.")
            if sum(part.file_size for part in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise InputError(
                    f"unpacked, it is past the limit of {MAX_WORKBOOK_BYTES / 1e6:g} MB for a "
                    "workbook. Save it as CSV."
                )
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                sheets = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
                return {sheet.title: _sheet_grid(sheet) for sheet in sheets}
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise InputError(f"the workbook is damaged ({type(error).__name__}).") from None


def _sheet_grid(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    grid, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        grid.append([_cell(value) for value in row])
        cells += len(row)
        if len(grid) > MAX_ROWS:
            raise too_many_error()
        if cells > MAX_WORKBOOK_BYTES / 10:  # empty cells take no room in the file
            raise InputError("a sheet has too many cells. Save it as CSV.")
    return grid


def _cell(value: object) -> str:
    if isinstance(value, float) and "e" not in repr(value):
        return f"{value!r}e0"  # so that 1.234 cannot be taken for thousands
    return "" if value is None else str(value).replace(BREAK, "")
