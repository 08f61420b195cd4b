"""Autosave, and asking about unsaved work before it is closed.

Each window autosaves into a folder of its own, which it holds locked. A folder whose lock is free
was left by a crash. It is offered for recovery, and stays until the user has decided.
"""

import secrets
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Protocol, runtime_checkable

from platformdirs import user_data_path
from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ...sim.core.storage import disk
from ..state.frames.worker import message_of
from .file_dialogs import Answer, ask

_EVERY = 3000  # ms

Snapshot = tuple[object, Callable[[], str]]


class Work(Protocol):
    """A document that is autosaved, and that the user is asked to save before it closes."""

    name: str
    suffix: str

    @property
    def unsaved(self) -> bool: ...

    def snapshot(self) -> Snapshot:
        """Return a value that changes when the work does, and a function for its file's text.

        That function is called on another thread.
        """
        ...

    def save(self) -> bool: ...


@runtime_checkable
class HasPendingWork(Protocol):
    """A document that also holds earlier, unsaved documents that could not be set aside."""

    @property
    def pending(self) -> Sequence[Work]: ...


def _unsaved(works: list[Work]) -> list[Work]:
    """Return the documents with unsaved changes, including those waiting to be set aside."""
    pending = [
        earlier for work in works if isinstance(work, HasPendingWork) for earlier in work.pending
    ]
    return [work for work in (*pending, *works) if work.unsaved]


def data_folder() -> Path:
    return user_data_path("balga", appauthor=False)


def ask_to_save(window: QWidget, works: list[Work]) -> bool:
    """Ask about each unsaved work. False if the user cancels, or a save fails."""
    for work in _unsaved(works):
        question = f"The {work.name} has changes that are not saved."
        answer = ask(window, question, Answer.Save | Answer.Discard | Answer.Cancel)
        if answer != Answer.Discard and not (answer == Answer.Save and work.save()):
            return False
    return True


class Autosave(QObject):
    """Writes unsaved documents to a recovery folder every few seconds, on a thread."""

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.works: list[Work] = []
        self._folder = data_folder() / "recovery" / secrets.token_hex(8)
        self._locks: dict[Path, QLockFile] = {}
        self._written: dict[Path, object] = {}  # belongs to the writer's thread
        self._recovered: list[Path] = []  # folders to delete once their work is safe in ours
        self._complained = False
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._timer = QTimer(self, interval=_EVERY)
        self._timer.timeout.connect(self.write_unsaved)
        self._timer.start()

    def claim_abandoned(self) -> list[Path]:
        """Return the latest crash's files, and lock their folder against other windows."""
        folders = [path.parent for path in self._folder.parent.glob("*/work*")]
        for folder in sorted(set(folders), key=_age):
            if folder != self._folder and folder not in self._locks and self._lock(folder):
                return sorted(folder.glob("work*"))
        return []

    def discard(self, abandoned: list[Path]) -> None:
        self._release(abandoned[0].parent, delete=True)

    def take_over(self, abandoned: list[Path]) -> None:
        """Delete abandoned files, once the work recovered from them is safe in our own folder."""
        self._recovered.append(abandoned[0].parent)
        self.write_unsaved()

    def write_unsaved(self) -> None:
        """Bring our folder up to date. What fails is tried again at the next call."""
        wanted = {
            self._folder / f"work-{id(work):x}{work.suffix}": work.snapshot()
            for work in _unsaved(self.works)
        }
        if wanted and not self._lock(self._folder):
            self._complain(f"Cannot write in {self._folder}.")
            return
        writing = self._writer.submit(self._write, wanted)
        if self._recovered and writing.result():
            self._delete_recovered()

    def close(self, keep: bool) -> None:
        """Stop autosaving. With `keep`, unsaved work stays for the next start to offer."""
        self._timer.stop()
        if keep:
            self.write_unsaved()
        else:
            self._delete_recovered()
        self._writer.shutdown()
        for folder in list(self._locks):
            self._release(folder, delete=folder == self._folder and not (keep and self._written))

    def _write(self, wanted: dict[Path, Snapshot]) -> bool:
        """Write the changed snapshots, and return whether all were written.

        Only then are outdated files deleted, as one may be a last copy.
        """
        complete = True
        for path, (state, text) in wanted.items():
            try:
                if self._written.get(path) != state or not path.exists():
                    with suppress(OSError):  # writing will say what is wrong
                        path.parent.mkdir(parents=True, exist_ok=True)
                    disk.write(path, text())
                    self._written[path] = state
            except Exception as error:
                complete = False
                if not self._complained:
                    self._complain(message_of(error))
        if complete:
            self._complained = self._complained and not wanted
            for path in self._written.keys() - wanted.keys():
                with suppress(OSError):
                    path.unlink(missing_ok=True)
                    del self._written[path]
        return complete

    def _delete_recovered(self) -> None:
        while self._recovered:
            self._release(self._recovered.pop(), delete=True)

    def _complain(self, reason: str) -> None:
        if not self._complained:
            self._complained = True
            self.failed.emit(f"Autosave does not work, so save often. {reason}")

    def _lock(self, folder: Path) -> bool:
        """Create and lock a folder if we do not hold it yet, and return whether we hold it now."""
        if folder not in self._locks:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError:
                return False
            lock = QLockFile(str(folder / "lock"))
            lock.setStaleLockTime(0)  # stale only when its process has gone, however old
            if lock.tryLock(0):
                self._locks[folder] = lock
        return folder in self._locks

    def _release(self, folder: Path, delete: bool) -> None:
        self._locks.pop(folder).unlock()
        if delete:
            shutil.rmtree(folder, ignore_errors=True)


def _age(folder: Path) -> float:
    """Return a sort key that puts the most recently written folder first."""
    try:
        return -max(path.stat().st_mtime for path in folder.glob("work*"))
    except (OSError, ValueError):  # another window has just dealt with it
        return 0.0
