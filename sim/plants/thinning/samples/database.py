"""The original's SQLite table `br4nches`: the tree's age in a6e, a histogram in g0, g1, ...

Rows are only ever inserted, whole trees at a time, in transactions. A table of ours beside it
records how each age was sampled, so that samples of different kinds are not mixed.
The original is Hellström's (2017) program. A row is one branch, with its count at each level.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ....core.declarations.parameters import Values
from ....core.errors import InputError
from ....core.storage import disk
from .provenance import require_same_source
from .sample_files import SQLITE_MARK, table_width
from .sampling import Sampling

FORMAT = 1
_MOST_COLUMNS = 2000  # SQLite's
_COMMIT_WORK, _COMMIT_CELLS = 50_000_000, 500_000  # about half a second of either

Changes = Mapping[int, Values]  # the parameters in force, by the age from which they hold


def extend(path: Path, samples: Sequence[tuple[Sampling, Changes]]) -> None:
    """Add rows to a database until each sampled age has its goal. All checks come first."""
    disk.require_writable(path)
    if path.exists():
        with disk.open_binary(path) as file:
            if file.read(len(SQLITE_MARK)) not in (b"", SQLITE_MARK):
                raise InputError(f"{path} is not an SQLite database; it was left as it is.")
    else:  # a refusal should leave no empty file behind
        for sampling, _ in samples:
            _require_storable(sampling)
            sampling.require_feasible(0)
    try:
        # Closing rolls back whatever was not committed.
        with closing(sqlite3.connect(path.resolve(), isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE")
            width = _prepare_table(
                database, max((sampling for sampling, _ in samples), key=lambda s: s.width)
            )
            for sampling, changes in samples:
                rows = _count_rows(database, sampling)
                require_same_source(database, path, width, sampling, changes[min(changes)])
                settings = {f"from {age}": values for age, values in changes.items()}
                _record_settings(
                    database, {"harvest": sampling.depth, **settings}, sampling.grower.age, rows
                )
                sampling.require_feasible(rows)
            for sampling, _ in samples:
                while _add_rows(database, sampling, min(width, sampling.width)):
                    database.execute("COMMIT")
                    database.execute("BEGIN IMMEDIATE")
    except (sqlite3.Error, InputError) as error:
        kind = disk.SettingsMismatch if isinstance(error, disk.SettingsMismatch) else InputError
        raise kind(f"Cannot add to {path}: {str(error).rstrip('.')}.") from None


def _require_storable(sampling: Sampling) -> None:
    if sampling.width >= _MOST_COLUMNS:
        raise InputError(f"SQLite has room for {_MOST_COLUMNS - 1} levels; harvest higher up.")


def _prepare_table(database: sqlite3.Connection, sampling: Sampling) -> int:
    """Make the table if there is none. Gives how many levels it has columns for."""
    if not (width := table_width(database)):
        _require_storable(sampling)
        levels = "".join(f", g{level} INTEGER" for level in range(sampling.width))
        database.execute(f"CREATE TABLE br4nches ( a6e INTEGER{levels})")
        width = sampling.width
    triggers = "SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name LIKE 'br4nches'"
    if database.execute(triggers).fetchone():
        raise InputError("its table br4nches has a trigger, which could change the rows it holds")
    # The original makes its tables one column short: they leave out the buds.
    if sampling.width > width + 1:
        raise InputError(
            f"it has columns for {width} levels, and these branches have {sampling.width}. Set the "
            f"harvest depth to {sampling.grower.age - width} or more, or use another file"
        )
    database.execute("CREATE INDEX IF NOT EXISTS br4nchesA6e ON br4nches(a6e)")
    return width


def _count_rows(database: sqlite3.Connection, sampling: Sampling) -> int:
    query = "SELECT count(*) FROM br4nches WHERE a6e = ?"
    return database.execute(query, [sampling.grower.age]).fetchone()[0]


def _record_settings(database: sqlite3.Connection, settings: Values, age: int, rows: int) -> None:
    """Note the settings of this age, or refuse them if its rows were sampled with others."""
    database.execute(
        "CREATE TABLE IF NOT EXISTS balga_samples "
        "(a6e INTEGER PRIMARY KEY, format INTEGER, settings TEXT)"
    )
    query = "SELECT format, settings FROM balga_samples WHERE a6e = ?"
    stored, text = database.execute(query, [age]).fetchone(), json.dumps(settings, sort_keys=True)
    if stored and stored[0] != FORMAT:
        raise InputError("it was written by a newer Balga")
    if stored and rows and stored[1] != text:
        raise disk.SettingsMismatch(
            f"its rows of age {age} were sampled with {str(stored[1])[:400]}, and these would have "
            f"{text[:400]}. Use another file"
        )
    database.execute("REPLACE INTO balga_samples VALUES (?, ?, ?)", [age, FORMAT, text])


def _add_rows(database: sqlite3.Connection, sampling: Sampling, width: int) -> bool:
    """Insert about half a second's worth of whole trees, with `width` levels in each row.

    Return False if the goal was met already.
    """
    levels = "".join(f", g{level}" for level in range(width))
    # OR ABORT overrules any constraint of the user's that would replace an old row.
    insert = f"INSERT OR ABORT INTO br4nches (a6e{levels}) VALUES (?{', ?' * width})"
    rows = before = _count_rows(database, sampling)
    work = 0
    while rows < sampling.goal and work < _COMMIT_WORK and (rows - before) * width < _COMMIT_CELLS:
        batch, cost = sampling.batch(rows)
        database.executemany(insert, ([sampling.grower.age, *r[:width].tolist()] for r in batch))
        rows, work = rows + len(batch), work + cost
    return rows > before
