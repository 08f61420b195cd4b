"""How every numba kernel is compiled.

Kernels are serial and release the GIL, so any thread may call them under any threading layer.
A kernel may call those of its own model or folder, and those of this folder. An edit in either
compiles it again.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from . import compiling
from .kernel_cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with IEEE arithmetic."""
    return _compiled(function)


def fast_kernel(function: F) -> F:
    """Compile for SIMD speed. The function must never meet a NaN or an infinity."""
    return _compiled(function, fastmath=True)


def inlined_kernel(function: F) -> F:
    """Compile a function into its callers.

    Use it for one that mostly calls other kernels, each of which would otherwise be compiled once
    more.
    """
    return _compiled(function, inline="always")


def bare_kernel(function: F) -> F:
    """Compile without reference counting. Use it for a short function that makes no array."""
    return _compiled(function, _nrt=False)


def _compiled(function: F, **options: Any) -> F:
    usual = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options = {**usual, "_nrt": True, **options}  # if not said, it would be the caller's
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = cache_for(function)
    return cast(F, dispatcher)


@contextmanager
def stopwatch(report: Callable[[float], None]) -> Iterator[None]:
    """Report the seconds spent in the block, less those spent compiling or loading kernels."""
    start, compiled = time.perf_counter(), compiling.compiling_clock()
    yield
    report(time.perf_counter() - start - compiled())


class _CompileListener(event.Listener):
    """Reports to `compiling` whenever numba starts to compile."""

    def on_start(self, event: event.Event) -> None:
        compiling.note_start()

    def on_end(self, event: event.Event) -> None:
        pass


class _LockListener(event.Listener):
    """Times numba's compiler lock, held at several depths while it compiles or loads a kernel."""

    def __init__(self) -> None:
        self._thread = threading.local()

    def on_start(self, event: event.Event) -> None:
        vars(self._thread).setdefault("starts", []).append(time.perf_counter())

    def on_end(self, event: event.Event) -> None:
        starts = vars(self._thread).get("starts", [])
        if len(starts) == 1:
            compiling.note_time(time.perf_counter() - starts[0])
        del starts[-1:]


event.register("numba:compile", _CompileListener())
event.register("numba:compiler_lock", _LockListener())
