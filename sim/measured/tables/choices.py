"""What the user may say about a file, and the question that is asked where it is in doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ...core.errors import InputError, unknown_name
from ..photographs.outlining import Outlining
from . import headers

Kind = Literal["points", "tree", "stand", "photograph"]

IGNORE = "ignore"
# What a column holds is its role if its header suggests it, and its meaning if that is settled.
# These are the roles of `headers.ROLES` that a user may give to a column as its meaning.
MEANINGS = (
    IGNORE,
    *("x", "y", "z", "diameter", "radius", "length", "id", "parent", "tree"),
    *(f"{vector} {axis}" for vector in ("start", "end", "axis") for axis in "xyz"),
    *("patch", "photograph", "height", "crown radius", "mass", "leaf mass"),
)
LENGTH_UNITS = ("m", "dm", "cm", "mm", "μm", "in", "ft")
UNITS = (*LENGTH_UNITS, "px", *headers.KILOGRAMS)


@dataclass(frozen=True)
class Choices:
    """The user's options for reading a file. What is left out is inferred."""

    x: str | None = None  # the names of the columns to fit, or of the points' coordinates
    y: str | None = None
    kind: Kind | None = None
    y_down: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # by name: "meaning:unit", or either
    unit: str | None = None  # of those lengths of a tree that have none
    tree: str | None = None  # its name or number, in a file of several
    sheet: str | None = None  # of a workbook
    outlining: Outlining | None = None  # of a photograph


@dataclass(frozen=True)
class ColumnPreview:
    """A column as it is shown to the user: its first cells, and its meaning and unit as read."""

    name: str  # by which `Choices.columns` finds it
    cells: tuple[str, ...]  # the first few
    meaning: str
    unit: str


@dataclass(frozen=True)
class Reading:
    """How a file was read: its format, each column's meaning, and its trees and sheets."""

    format: str = ""  # as in "Read as an SWC skeleton"
    columns: tuple[ColumnPreview, ...] = ()
    trees: tuple[str, ...] = ()  # their names, if there are several
    pooled: bool = True  # whether they are measured together unless one is chosen
    sheets: tuple[str, ...] = ()

    def sentence(self) -> str:
        taken = (
            f"{column.name!r} as {column.meaning}{f' in {column.unit}' if column.unit else ''}"
            for column in self.columns
            if column.meaning != IGNORE
        )
        return ": ".join(filter(None, [f"Read as {self.format}", ", ".join(taken)])) + "."


class ColumnsNeeded(InputError):
    """The error that asks the user what a valid table holds, or what its `columns` mean.

    The window shows the `question` over a chooser. The message adds the command's options.
    """

    def __init__(self, question: str, columns: Sequence[str] = (), options: str = "") -> None:
        super().__init__(f"{question} {options}".strip())
        self.question, self.columns, self.reading = question, tuple(columns), Reading()


def parse_meaning(text: str) -> tuple[str | None, str]:
    """The meaning and the unit in "diameter:mm". Either may be absent."""
    meaning, _, unit = (part.strip() for part in text.partition(":"))
    if not unit and headers.unit_of(meaning) in headers.UNITS:
        meaning, unit = "", meaning
    meanings = {headers.bare_name(name): name for name in MEANINGS}
    if meaning and headers.bare_name(meaning) not in meanings:
        raise unknown_name("meaning", meaning, MEANINGS)
    if unit and headers.unit_of(unit) not in headers.UNITS:
        raise unknown_name("unit", unit, UNITS)
    return meanings.get(headers.bare_name(meaning)), headers.unit_of(unit)


def metres_in(unit: str) -> float:
    if headers.unit_of(unit) not in headers.METRES:
        raise unknown_name("unit of length", unit, LENGTH_UNITS)
    return headers.METRES[headers.unit_of(unit)]


def choose(kind: str, wanted: str, names: Sequence[str]) -> int:
    """Return the index of a name. Unless the names are numbers, a number from 1 serves too.

    `kind` is what the error calls an unknown name, such as "sheet".
    """
    wanted = wanted.strip()
    for spelled in (list(names), [name.casefold() for name in names]):
        for form in (wanted, wanted.casefold()):
            if form in spelled:
                return spelled.index(form)
    counted = wanted.isdecimal() and len(wanted) < 10 and not any(map(str.isdecimal, names))
    if counted and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise unknown_name(kind, wanted, [*names[:40], *["…"] * (len(names) > 40)])
