"""How every numba kernel is compiled.

Kernels are serial and release the GIL, so any thread may call them under any threading layer.
A kernel may call those of its own folder and of this one: an edit in either compiles it again.
"""

import hashlib
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

_COMPILED = re.compile(rb"@\w*kernel|(from|import) numba|NamedTuple")


def kernel(function: F) -> F:
    """Compile with IEEE arithmetic."""
    return _compiled(function)


def fast_kernel(function: F) -> F:
    """Compile for SIMD speed. The function must never meet a NaN or an infinity."""
    return _compiled(function, fastmath=True)


def inlined_kernel(function: F) -> F:
    """For one that mostly calls others, each of which would otherwise be compiled once more."""
    return _compiled(function, inline="always")


def _compiled(function: F, **options: object) -> F:
    usual = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    made: Any = numba.njit(**usual, **options)(function)
    # numba's own stamp would miss an edit of a kernel that this one calls. The version is compared
    # first, before a stale index can name a type that no longer exists.
    if index := getattr(getattr(made, "_cache", None), "_cache_file", None):
        folders = (Path(function.__code__.co_filename).parent, Path(__file__).parent)
        index._version = (index._version, *map(_digest, folders))
    return cast(F, made)


@cache
def _digest(folder: Path) -> str:
    """Of the files in a folder that hold compiled code or its types."""
    texts = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(filter(_COMPILED.search, texts))).hexdigest()


@contextmanager
def stopwatch(report: Callable[[float], None]) -> Iterator[None]:
    """Report the seconds spent in the block, less those spent compiling or loading kernels."""
    start = time.perf_counter()
    with compiling_time() as compiling:
        yield
    report(time.perf_counter() - start - compiling())


@contextmanager
def compiling_time() -> Iterator[Callable[[], float]]:
    """Give a function that tells the seconds spent so far compiling or loading kernels."""
    timer = event.TimingListener()
    with event.install_listener("numba:compiler_lock", timer):
        yield lambda: timer.duration if timer.done else 0.0


class CompileListener(event.Listener):
    """Calls back when numba starts a real compilation, as opposed to a load from its cache."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback

    def on_start(self, event: event.Event) -> None:
        self._callback()

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Within the block, call back whenever a kernel has to be compiled."""
    with event.install_listener("numba:compile", CompileListener(callback)):
        yield
