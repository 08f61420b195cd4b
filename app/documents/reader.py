"""Reads files on a thread, one after another, so that the window never waits for them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ..state.task_queue import TaskQueue
from . import opening
from .opening import Opened


class FileReader(TaskQueue):
    """Opens files in the order in which they were asked for."""

    started = Signal(object)  # the path

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, "reading")

    def read(self, path: Path, then: Callable[[Opened], None]) -> None:
        """Read a file, and give `then` what it holds on the GUI thread."""

        self.started.emit(path)
        self.add(partial(opening.read, path), then)
