"""Stops a plug-in's code at the times when the user cannot press Stop."""

import threading

from ....sim.core import user_code

_EVERY = 0.2  # seconds
_LONGEST_FREEZE = 2.0  # seconds in a call on the GUI thread
_MOST_BYTES = 2_000_000_000  # that one call may add


class Watchdog(threading.Thread):
    """A thread that interrupts a plug-in's code when the user cannot.

    That is while the code blocks the GUI thread, when it fills the memory, and on closing.
    """

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.closing = False
        self.ended = threading.Event()
        self._gui = threading.get_ident()
        self._ceiling: float | None = None  # of the memory in use, during a long call

    def run(self) -> None:
        while not self.ended.wait(_EVERY):
            user_code.stop(_LONGEST_FREEZE, self._gui)
            if self.closing or self._fills_memory():
                user_code.stop(_EVERY)

    def _fills_memory(self) -> bool:
        if user_code.seconds_busy() < _EVERY:
            self._ceiling = None
            return False
        import psutil

        used = psutil.Process().memory_info().rss
        if self._ceiling is None:
            self._ceiling = used + min(_MOST_BYTES, psutil.virtual_memory().available / 2)
        return used > self._ceiling
