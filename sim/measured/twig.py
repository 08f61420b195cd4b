"""A twig or shrub that is measured with a ruler and typed in: a row for each fork, bend and tip."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.storage import disk

if TYPE_CHECKING:
    from .specimen import Specimen

HEADERS = ("name", "parent", "x (cm)", "y (cm)", "z (cm)", "diameter (mm)")
MAX_ROWS = 500
_MAX_BYTES = 200_000
_FORMULA = ("=", "+", "-", "@")  # a spreadsheet would run a name that starts so


@dataclass(frozen=True)
class Twig:
    """The table of a twig's nodes, as the user typed it."""

    rows: tuple[tuple[str, ...], ...]  # as typed, under `HEADERS`

    def text(self) -> str:
        """The table as CSV, which `balga measure` reads like any table of nodes."""
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(
            [HEADERS, *([_escape_formula(cell) for cell in row] for row in self.rows)]
        )
        return out.getvalue()

    def measure(self, name: str = "twig") -> "Specimen":
        # Imported late, since the window needs this module before numba has loaded.
        from .readers.source import Source
        from .specimen import from_source
        from .tables import table_finder as tables
        from .tables.choices import Choices

        return from_source(name, Source(tables.from_text(self.text())), Choices())


# A made-up twig, whose long side shoot is thinner for its load than its stem is.
EXAMPLE = Twig(
    (
        ("foot", "", "0", "0", "0", "9"),
        ("A", "foot", "0", "0", "15", "9"),
        ("B", "A", "2", "0", "32", "7"),
        ("C", "B", "-3", "0", "52", "4"),
        ("D", "B", "12", "0", "44", "3"),
        ("E", "A", "-14", "0", "30", "3.5"),
        ("F", "E", "-26", "0", "50", "3"),
    )
)


def read(path: Path) -> Twig | None:
    """The table in a file that `Twig.text` wrote, even if half typed; None for any other file."""
    with disk.open_binary(path) as file:
        first = file.readline(100).removeprefix(b"\xef\xbb\xbf").strip()
    if first != ",".join(HEADERS).encode():
        return None
    try:
        _, *rows = csv.reader(io.StringIO(disk.read_text(path, _MAX_BYTES)))
    except (InputError, csv.Error):
        return None
    if len(rows) > MAX_ROWS or any(len(row) > len(HEADERS) for row in rows):
        return None
    padded = (row + [""] * (len(HEADERS) - len(row)) for row in rows)
    return Twig(tuple(tuple(map(_unescape_formula, row)) for row in padded))


def _escape_formula(cell: str) -> str:
    is_number = not cell[1:].strip("0123456789.,eE-")
    return f"'{cell}" if cell.startswith(_FORMULA) and not is_number else cell


def _unescape_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA) else cell
