"""TreeQSM's cylinders, from a Matlab file.

A damaged file can crash scipy's reader or make it ask for endless memory, so it runs in a process
of its own: this module, as a program.

A model here is one tree's set of cylinders, of which a file may hold several.
"""

import io
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...numerics.arrays import Floats
from ..tables import grids
from ..tables.column import LARGEST, SMALLEST

if TYPE_CHECKING:
    from ..skeleton import Skeleton

# Each field with its name in early versions, and its width.
_FIELDS = (("radius", "rad", 1), ("length", "len", 1), ("start", "sta", 3), ("axis", "axe", 3))
_FIELDS += (("parent", "cpar", 1),)
_SECONDS, _MEMORY, _REFUSED = 60, 4 << 30, 3


def read(path: Path, notes: list[str], model: str | None) -> tuple["Skeleton", tuple[str, ...]]:
    """Return one model's skeleton, and the numbers of all the models in the file.

    It is the first model, unless a number is given.
    """
    from ..skeleton import Skeleton, unit_vectors
    from ..tables import parents
    from ..tables.choices import choose
    from ..tables.sheet import rows_in_words

    model = (model or "1").strip()
    table, count = _load_in_subprocess(path, int(model[:9]) if model.isdecimal() else 1)
    models = tuple(map(str, range(1, count + 1)))
    choose("tree", model, models)
    if count > 1:
        notes.append(f"Of {count} models in the file, only number {model} was read.")
    table[np.abs(table) < SMALLEST] = 0
    rows, word = np.arange(1, len(table) + 1), "cylinder"
    radius, length, start, axis, parent = np.split(table, [1, 2, 5, 8], axis=1)
    valid = (np.abs(table) < LARGEST).all(axis=1) & (table[:, :2] >= 0).all(axis=1)
    if not valid.all():
        where = rows_in_words(rows[~valid], word)
        raise InputError(f"a value is missing, negative or too large in {where}.")
    end = start + unit_vectors(axis, length[:, 0], rows, word) * length
    skeleton = Skeleton.of(
        parents.by_number(parent[:, 0], rows, [], word, places=(start, end)),
        rows,
        notes,
        start=start,
        end=end,
        diameter=2 * radius[:, 0],
        unit="m",
        word=word,
    )
    return skeleton, models


def _load_in_subprocess(path: Path, model: int) -> tuple[Floats, int]:
    command = [sys.executable, "-P", "-W", "ignore", "-m", __name__, str(path), str(model)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"reading it took more than the limit of {_SECONDS} s.") from None
    if done.returncode == _REFUSED:
        raise InputError(done.stdout.decode())
    if done.returncode:
        raise InputError("the Matlab file is damaged, or too large to unpack.")
    answer = io.BytesIO(done.stdout)
    return np.load(answer), int(np.load(answer))


def _find_tables(value: object) -> Iterator[list[Any]]:
    """The fields of every struct that has them all, however deep it lies."""
    if isinstance(value, dict):
        named = {key.lower(): item for key, item in value.items()}
        fields = [named.get(name, named.get(early)) for name, early, _ in _FIELDS]
        if all(field is not None for field in fields):
            yield fields
            return
        value = list(value.values())
    if isinstance(value, list):
        for element in value:
            yield from _find_tables(element)


def _load_cylinders(path: str, model: int) -> tuple[Floats, int]:
    """One model's `_FIELDS`, with a row for each cylinder, and the count of models in the file."""
    from scipy.io import loadmat

    try:
        tables = list(_find_tables(loadmat(path, appendmat=False, simplify_cells=True)))
    except NotImplementedError:
        raise InputError("it is a Matlab 7.3 file. Save it again with the option -v7.") from None
    if not tables:
        names = ", ".join(name for name, _, _ in _FIELDS)
        raise InputError(f"it holds no TreeQSM cylinders, with the fields {names}.")
    table = tables[min(model, len(tables)) - 1]
    count = np.size(table[0])
    if count > grids.MAX_ROWS:
        raise grids.too_many_error("cylinders")
    columns = []
    for values, (name, _, width) in zip(table, _FIELDS, strict=True):
        fitting = np.squeeze(values).shape == np.empty((count, width), bool).squeeze().shape
        if not (count and fitting and np.asarray(values).dtype.kind in "fiu"):
            raise InputError(
                f"the field {name} does not give numbers for each of {count} cylinders."
            )
        columns.append(np.reshape(values, (count, width)))
    return np.hstack(columns, dtype=float), len(tables)


def _main(path: str, model: int) -> int:
    """Run as the subprocess: write the cylinders, or why they are refused, to standard output."""
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answer = io.BytesIO()
    try:
        for part in _load_cylinders(path, model):
            np.save(answer, part)
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        return _REFUSED
    sys.stdout.buffer.write(answer.getbuffer())
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1], int(sys.argv[2])))
