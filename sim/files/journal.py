"""A file of finished pieces of long work, so that the work can be resumed.

It is JSON lines: a header that says what the work is, then one entry a line. Entries are only
ever appended, so a crash can cost the last line at most.
"""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.storage import disk

FORMAT = 1
_MAX_BYTES = 2_000_000_000


class Journal:
    """An append-only file of the finished pieces of some work, with those read from it."""

    def __init__(
        self, path: Path, work: dict[str, Any], complete: Callable[[Any], object] = dict
    ) -> None:
        """Read the journal at `path`, if it exists. One of other work is refused, and left alone.

        `work` describes the settings that decide the results. `complete` adds to the stored
        description what an earlier Balga left out.
        """
        self.path = path
        self.entries: list[dict[str, Any]] = []
        disk.require_writable(path)
        self._header = json.dumps({"format": FORMAT, "work": work}) + "\n"
        self._torn_at: int | None = None  # where a line that a crash cut short begins
        if not path.exists():
            return
        data = disk.read_bytes(path, _MAX_BYTES)
        whole = data.rfind(b"\n") + 1
        self._torn_at = whole if whole < len(data) else None
        try:
            header, *self.entries = map(json.loads, data[:whole].splitlines())
            newer = header["format"] > FORMAT
            theirs = None if newer else complete(header["work"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self.damage_error() from None
        if newer:
            raise InputError(f"{path} was written by a newer Balga. Upgrade Balga to resume it.")
        # A later Balga may describe the work with more keys; those that it had must agree.
        if not _agrees(theirs, json.loads(json.dumps(work))):
            raise disk.SettingsMismatch(
                f"{path} holds unfinished work with other settings. Repeat that command to "
                "finish it, delete the file to drop it, or choose another name."
            )

    def damage_error(self) -> InputError:
        return InputError(f"{self.path} is damaged, or is not a journal of Balga's.")

    def append(self, entry: dict[str, Any]) -> None:
        if not self.path.exists():
            disk.write(self.path, self._header)
        try:
            with self.path.open("ab") as file:
                if self._torn_at is not None:
                    file.truncate(self._torn_at)
                    self._torn_at = None
                file.write(json.dumps(entry).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror}.") from None

    def delete(self) -> None:
        self.path.unlink(missing_ok=True)


def _agrees(stored: object, present: object) -> bool:
    """Whether all that is in `stored` equals its counterpart in `present`, which may have more."""
    if isinstance(stored, dict) and isinstance(present, dict):
        return all(key in present and _agrees(value, present[key]) for key, value in stored.items())
    return stored == present
