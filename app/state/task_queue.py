"""A queue of functions that run one after another on a thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal

from .frames.worker import message_of

T = TypeVar("T")


class TaskQueue(QObject):
    """Runs each function on its thread, and gives the result to a callback on the GUI thread."""

    ended = Signal()  # a task has ended, whether or not it failed; its callback comes next
    failed = Signal(str)
    _done = Signal(object)

    def __init__(self, parent: QObject, name: str) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, name)
        self._callbacks: dict[Future[Any], Callable[[Any], object]] = {}
        self._done.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def pending(self) -> int:
        """How many tasks have not yet been delivered."""
        return len(self._callbacks)

    def add(self, work: Callable[[], T], callback: Callable[[T], object]) -> None:
        task = self._thread.submit(work)
        self._callbacks[task] = callback
        task.add_done_callback(self._announce)

    def drain(self) -> None:
        """Wait for every task, and deliver the results now."""
        self._thread.submit(lambda: None).result()
        QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)

    def discard(self) -> None:
        """Drop every task and its result, after waiting for the one that is running."""
        tasks, self._callbacks = self._callbacks, {}
        for task in tasks:
            task.cancel()
        self.drain()

    def _announce(self, task: Future[Any]) -> None:
        with suppress(RuntimeError):  # its window has gone
            self._done.emit(task)

    def _deliver(self, task: Future[Any]) -> None:
        if (callback := self._callbacks.pop(task, None)) is None:
            return
        self.ended.emit()
        if error := task.exception():
            self.failed.emit(message_of(error))
        else:
            callback(task.result())
