"""Exports from the window: painted in turns on the GUI thread, then written on another.

A job is a generator that yields the share done after each turn, and returns the function that
writes its file.
"""

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from ...sim.core.errors import InputError
from ...sim.core.storage import disk
from ..state.frames.worker import message_of
from ..state.task_queue import TaskQueue
from .formats import ExportJob


class ExportQueue(QObject):
    """The queue of export jobs, which are run one at a time and report their progress."""

    progressed = Signal(str, float)
    finished = Signal(object)  # the path
    failed = Signal(str)
    idle = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs: deque[tuple[str, ExportJob, Callable[[Any], None]]] = deque()
        self._writer = TaskQueue(self, "export")
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._advance)
        self._writer.ended.connect(self.idle)
        self._writer.failed.connect(self.failed)

    @property
    def unfinished(self) -> bool:
        """Whether cancelling would lose anything."""
        return bool(self._jobs)

    def export(self, path: Path, job: ExportJob) -> None:
        """Queue a job that writes this path, unless the path cannot be written."""
        try:
            disk.require_writable(path)
        except InputError as error:
            self.failed.emit(str(error))
        else:
            self.add(path.name, job, lambda _: self.finished.emit(path))

    def add(self, name: str, job: ExportJob, then: Callable[[Any], None]) -> None:
        """Queue a job. `then` gets what its writing function returns, on the GUI thread."""
        self._jobs.append((name, job, then))
        self._timer.start()

    def cancel(self) -> None:
        """Drop what is not yet being written."""
        self._timer.stop()
        while self._jobs:
            self._jobs.popleft()[1].close()
        self.idle.emit()

    def drain(self) -> None:
        """Finish, here and now, all that was asked for."""
        while self._jobs:
            self._advance()
        self._writer.drain()

    def _advance(self) -> None:
        name, job, then = self._jobs[0]
        try:
            self.progressed.emit(f"Making {name}…", next(job))
            return
        except StopIteration as done:
            self.progressed.emit(f"Finishing {name}…", 1.0)
            self._writer.add(done.value, then)
        except Exception as error:
            self.idle.emit()
            self.failed.emit(message_of(error))
        self._jobs.popleft()
        if not self._jobs:
            self._timer.stop()
