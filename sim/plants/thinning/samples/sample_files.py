"""Reading the sampled histograms of a CSV file or an SQLite database, without changing it.

A histogram is one branch's count of vertices at each level. The original is Hellström's (2017)
program, whose files these are.
"""

import json
import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ....core.declarations.parameters import Parameter, Values, complete_values
from ....core.errors import InputError, quote
from ....core.storage import disk
from ....files.foreign import ForeignFile
from ....numerics.arrays import Floats
from ..limits import MAX_AGE
from .sample_summary import MOST_GROUPS, MOST_LEVELS

SQLITE_MARK = b"SQLite format 3\0"
MOST_CELLS = 100_000_000  # twice the original's largest run
_CSV_BYTES = 100_000_000
_LARGEST_COUNT = 1e12
_SEPARATOR = re.compile(r"\s*[,;\t]\s*|\s+")
_HEADER = re.compile(r"(age|a6e)[\s,;]+g0\b", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]+(\.[0-9]*)?([eE]\+?[0-9]+)?")

# The original writes its settings only in a file's name.
_NUMBER = r"(\d+(?:\.\d+)?)"
_NAMES = (
    (r"(?:wholetree=\d+|branches)", ("mu", "alpha", "d", "p"), {}),
    ("wholetree-rgrow", ("alpha", "d", "p"), {"driver": "rgrowto", "offspring": [0.2, 0.6, 0.2]}),
    ("wholetree-fixed", ("alpha", "d", "p", "q"), {"driver": "ngrowto"}),
    (
        "wholetree-random",
        ("alpha", "d", "p", "q"),
        {"driver": "ngrowto", "offspring": [0.2, 0.6, 0.2]},
    ),
)

Row = Sequence[Any]  # the tree's age, then a branch's histogram, then perhaps some None


def read_samples(path: Path, declared: tuple[Parameter, ...]) -> Values:
    """Return the parameter values that chart a file's rows.

    The settings with which the rows were sampled are included, if the file or its name tells them
    and they are valid for the `declared` parameters.
    """
    with disk.open_binary(path) as file:
        is_database = file.read(len(SQLITE_MARK)) == SQLITE_MARK
    is_text = not is_database and path.suffix.lower() == ".csv"
    text = _read_csv_text(path) if is_text else ""
    try:
        if not (is_database or is_text):
            raise InputError("it is not an SQLite database.")
        groups, settings = _read_database(path) if is_database else (summarise(_csv_rows(text)), {})
    except (InputError, sqlite3.Error) as error:
        raise InputError(f"Cannot read samples from {path}: {str(error).rstrip('.')}.") from None
    values = {"samples": groups, "cycles": groups[0]["age"]}
    with suppress(InputError):  # settings that make no sense do not spoil the rows
        settings = settings or settings_in_name(path)
        complete_values(declared, settings)
        return {**settings, **values}
    return values


def _read_csv_text(path: Path) -> str:
    """The text, if it begins with sampled histograms and not with a table of another kind."""
    try:
        text = disk.read_text(path, _CSV_BYTES)
    except InputError as error:
        raise ForeignFile(str(error)) from None
    if not _HEADER.match(text[:100].replace('"', "").lstrip()):
        try:
            if len(summarise(islice(_csv_rows(text[:1_000_000]), 3))[0]["mean"]) < 2:
                raise InputError("its rows have only one level.")
        except InputError as error:
            raise ForeignFile(
                f"{path} holds no sampled branches: {error} For a table of measurements, use "
                "balga measure."
            ) from None
    return text


def settings_in_name(path: Path) -> Values:
    """Return the settings in a file's name; none unless it is named as the original's are."""
    for prefix, keys, implied in _NAMES:
        if match := re.fullmatch(prefix + f"-{_NUMBER}" * len(keys), path.stem):
            return {**implied, **dict(zip(keys, map(float, match.groups()), strict=True))}
    return {}


def table_width(database: sqlite3.Connection) -> int:
    """How many levels the table br4nches has columns for; 0 if there is no such table."""
    query = "SELECT type FROM sqlite_master WHERE name LIKE 'br4nches'"
    if not (kind := database.execute(query).fetchone()):
        return 0
    # Reading a view or a computed column would run the file's own SQL.
    columns = [] if kind[0] != "table" else database.execute("PRAGMA table_xinfo(br4nches)")
    names = {name.lower() for _, name, *_, computed in columns if not computed}
    if not {"a6e", "g0"} <= names:
        raise InputError("its table br4nches lacks the column a6e or g0")
    return next(level for level in range(len(names) + 1) if f"g{level}" not in names)


def recorded_settings(database: sqlite3.Connection) -> dict[int, Values]:
    """Return, by age, the parameters that Balga recorded for the start of its trees."""
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = 'balga_samples'"
    settings = {}
    if database.execute(query).fetchone():
        for age, text in database.execute(
            f"SELECT a6e, settings FROM balga_samples LIMIT {MAX_AGE}"
        ):
            with suppress(ValueError, TypeError, AttributeError, StopIteration, RecursionError):
                record = json.loads(text)
                starts = sorted((int(key[5:]), key) for key in record if key.startswith("from "))
                settings[age] = dict(record[next(iter(starts))[1]])
    return settings


def summarise(rows: Iterable[Row]) -> list[dict[str, Any]]:
    """The mean and s.d. at each level, for each age and length of row. The oldest come first."""
    sums: dict[tuple[int, int], Floats] = {}  # of 1, of the counts and of their squares
    done, cells, rows = 0, 0, iter(rows)
    while batch := list(islice(rows, 2000)):
        if (cells := cells + sum(map(len, batch))) > MOST_CELLS:
            raise InputError(f"it has more than {MOST_CELLS:,} numbers.")
        table = _check_rows(batch, done)
        kinds = table[:, 0] * table.shape[1] + np.isfinite(table[:, 1:]).sum(axis=1)
        for kind in np.unique(kinds):
            age, length = divmod(int(kind), table.shape[1])
            counts = table[kinds == kind, 1 : length + 1]
            added = np.array([(counts**power).sum(axis=0) for power in range(3)])
            sums[age, length] = sums.get((age, length), 0) + added
        if len(sums) > MOST_GROUPS or sum(length for _, length in sums) > MOST_LEVELS:
            raise InputError(f"it has over {MOST_GROUPS} ages, or {MOST_LEVELS:,} levels in all.")
        done += len(batch)
    if not sums:
        raise InputError("it has no rows.")
    groups = []
    for (age, _), (count, total, squares) in sorted(sums.items(), reverse=True):
        sd = np.sqrt(np.maximum(squares - total**2 / count, 0) / np.maximum(count - 1, 1))
        mean, sd = (total / count).round(4).tolist(), sd.round(4).tolist()
        groups.append({"age": age, "rows": int(count[0]), "mean": mean, "sd": sd})
    return groups


def _check_rows(rows: Sequence[Row], done: int) -> Floats:
    """Validate the rows, and return them as a table with NaN after the end of shorter ones.

    `done` counts the rows before these, for the row numbers in errors.
    """
    width = max(2, *map(len, rows))
    if width > MAX_AGE + 2:
        raise InputError(f"a row has more than {MAX_AGE + 1:,} levels.")
    try:
        table = np.array([(*row, *(None,) * (width - len(row))) for row in rows], float)
    except (ValueError, TypeError):
        raise InputError(f"a cell after row {done:,} is not a number.") from None
    age, counts, filled = table[:, 0], table[:, 1:], ~np.isnan(table[:, 1:])
    with np.errstate(invalid="ignore"):
        faults = {
            "has a number that is no count": ((table % 1 > 0) | (table > _LARGEST_COUNT)).any(1),
            f"does not begin with an age from 0 to {MAX_AGE:,}": ~((age >= 0) & (age <= MAX_AGE)),
            "does not have 1 branch at its first level": counts[:, 0] != 1,
            "has a gap": (filled[:, 1:] & ~filled[:, :-1]).any(axis=1),
            "has fewer branches at one level than below it": (np.diff(counts) < 0).any(axis=1),
            "has more levels than a tree of its age": filled.sum(axis=1) > age + 1,
        }
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"row {done + where.argmax() + 1:,} {fault}.")
    return table


def _csv_rows(text: str) -> Iterator[Row]:
    """Yield the numbers of each row, skipping blank lines, comments and headers."""
    for number, line in enumerate(text.replace('"', "").split("\n"), 1):
        line = line.strip().rstrip(",;\t ")
        if not line or line.startswith(("# ", "sep=")) or _HEADER.match(line):
            continue
        if re.fullmatch("[0-9]{1,12}(,[0-9]{1,12})*", line):  # as the original writes it
            yield list(map(int, line.split(",")))
            continue
        cells = _SEPARATOR.split(line)
        for cell in cells:
            if not _COUNT.fullmatch(cell):
                raise InputError(
                    f"line {number:,} has {quote(cell)} where a count should be. A row is a "
                    "tree's age, then a branch's count at each level."
                )
        yield list(map(float, cells))


def _read_database(path: Path) -> tuple[list[dict[str, Any]], Values]:
    """Return the summary of a database's rows, and the settings recorded for the oldest."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        if not (width := table_width(database)):
            raise InputError("it has no table br4nches.")
        most = MOST_CELLS // (width + 1)
        if database.execute(f"SELECT 1 FROM br4nches LIMIT 1 OFFSET {most}").fetchone():
            raise InputError(f"it has more than {most:,} rows.")
        levels = "".join(f", g{level}" for level in range(width))
        groups = summarise(database.execute(f"SELECT a6e{levels} FROM br4nches"))
        settings = dict(recorded_settings(database).get(groups[0]["age"], {}))
    settings.pop("start", None)  # only its checksum is recorded
    chances = settings.get("offspring")
    if isinstance(chances, list) and chances[-1:] == [1]:
        settings |= {"mu": len(chances), "offspring": []}
    return groups, settings
