"""Calling a user's code, so that a mistake names its line and an endless loop can be stopped."""

import ctypes
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")

_calls: dict[object, tuple[int, float]] = {}  # those under way: the thread, and when it began
_lock = threading.Lock()


class _Stop(BaseException):
    """Raised in a user's code by `stop`, from another thread. `except Exception` misses it."""


@dataclass(frozen=True)
class PluginSource:
    """The code of a plug-in."""

    name: str  # of its model
    path: str
    text: str

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call a function of the plug-in and return its result. Any error becomes an InputError."""
        call = object()
        try:
            try:
                _calls[call] = (threading.get_ident(), time.monotonic())
                return function(*arguments)
            finally:
                with _lock:  # a stop that is on its way arrives by here
                    _calls.pop(call, None)
        except (Exception, SystemExit, _Stop) as error:
            _calls.pop(call, None)
            message = self._describe(error)
            traceback.clear_frames(error.__traceback__)  # they may hold much memory
            raise InputError(message) from error

    def mistake(self, reason: str, line: int | None = None) -> str:
        """The message for a mistake, with the text of its line."""
        name, lines = PurePath(self.path).name, self.text.split("\n")
        if not line or line > len(lines):
            return f"{name}: {reason}"
        return f"{name}, line {line}: {reason}\n“{lines[line - 1].strip()[:200]}”"

    def _describe(self, error: BaseException) -> str:
        if isinstance(error, SyntaxError) and error.filename == self.path:
            return self.mistake(f"{type(error).__name__}: {error.msg}", error.lineno)
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == self.path]
        if isinstance(error, _Stop):
            reason = "The rules were stopped here. Is there a loop that never ends?"
        elif isinstance(error, InputError):
            reason = str(error)
        else:
            reason = f"{type(error).__name__}: {str(error)[:500]}"
        return self.mistake(reason, lines[-1] if lines else None)


def seconds_busy() -> float:
    """How long the oldest call that is under way has taken; 0 if there is none."""
    now = time.monotonic()
    return max((now - began for _, began in _calls.copy().values()), default=0.0)


def stop(longer_than: float = 0.0, thread: int | None = None) -> None:
    """End the calls into plug-ins that have run for `longer_than` seconds, on one thread or all.

    Each ends at its next line of Python. Compiled code cannot be interrupted.
    """
    with _lock:
        limit = time.monotonic() - longer_than
        for caller in {caller for caller, began in _calls.copy().values() if began <= limit}:
            if thread in (None, caller):
                raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in_thread(ctypes.c_ulong(caller), ctypes.py_object(_Stop))
