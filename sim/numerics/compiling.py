"""Callbacks and a clock for the compiling of kernels. `jit.py` feeds them; this loads no numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_callbacks: list[Callable[[], None]] = []
_seconds = 0.0


def note_start() -> None:
    """Tell the callbacks of `on_compile` that a kernel is being compiled."""
    for callback in _callbacks.copy():
        callback()


def note_time(seconds: float) -> None:
    """Add to the seconds spent compiling or loading kernels."""
    global _seconds
    _seconds += seconds


def compiling_clock() -> Callable[[], float]:
    """A function that tells the seconds spent from now on compiling or loading kernels."""
    start = _seconds
    return lambda: _seconds - start


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Within the block, call back whenever a kernel has to be compiled, and not just loaded."""
    _callbacks.append(callback)
    try:
        yield
    finally:
        _callbacks.remove(callback)
