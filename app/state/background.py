"""Work on another thread, with its outcome delivered on the GUI thread."""

import threading
from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from .frames.worker import message_of


class BackgroundTask(QObject):
    """Runs a function on a thread, and signals the outcome of the one that was started last.

    Connect to `progressed` only methods of QObjects, so that they run on the GUI thread.
    """

    progressed = Signal(object)  # for the function to emit
    finished = Signal(object)  # what the function returned
    failed = Signal(str)
    _ended = Signal(object, object, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._ended.connect(self._on_ended)

    @property
    def running(self) -> bool:
        return self._thread is not None

    def start(self, work: Callable[[Callable[[], bool]], object]) -> None:
        """Run `work` on a new thread.

        Earlier work is cancelled, and its result dropped. `work` is given a function that says
        whether it has been cancelled.
        """
        self.cancel()
        stop = self._stop = threading.Event()

        def attempt() -> None:
            try:
                outcome = (work(stop.is_set), "")
            except Exception as error:
                outcome = (None, message_of(error))
            with suppress(RuntimeError):  # its window has gone
                self._ended.emit(stop, *outcome)

        self._thread = threading.Thread(target=attempt)
        self._thread.start()

    def cancel(self) -> None:
        """Ask the work to stop. It still ends with `finished` or `failed`."""
        self._stop.set()

    def close(self) -> None:
        """Stop the work, wait for it, and drop its outcome."""
        self.cancel()
        if self._thread is not None:
            self._thread.join()
        self._thread, self._stop = None, threading.Event()

    def _on_ended(self, stop: threading.Event, result: object, message: str) -> None:
        if stop is self._stop:
            self._thread = None
            if message:
                self.failed.emit(message)
            else:
                self.finished.emit(result)
