"""Sharing kernels out among Python threads. The numbers never depend on how many there are."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from ...core.errors import InputError, quote

T = TypeVar("T")
R = TypeVar("R")

_MOST = 8
# In a smaller forest a thread's task takes about a millisecond, and on a busy computer the wait
# for a second core costs more than that core saves.
_WORTHWHILE = 60_000  # segments


def thread_count() -> int:
    """The cores that this process may use, or fewer if BALGA_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cap = os.environ.get("BALGA_THREADS", "").strip() or str(_MOST)
    if not (cap.isdecimal() and len(cap) < 10 and int(cap) > 0):
        raise InputError(f"BALGA_THREADS must be a whole number from 1 up, not {quote(cap)}.")
    return min(cores or 1, int(cap), _MOST)


def threads_for(segments: int) -> int:
    return thread_count() if segments >= _WORTHWHILE else 1


def map_in_threads(work: Callable[[T], R], items: Iterable[T], segments: int) -> list[R]:
    """`work` on each item, in order. `segments` says how large the whole job is."""
    items = list(items)
    threads = threads_for(segments) if len(items) > 1 else 1
    return list(map(work, items) if threads == 1 else _pool(threads, os.getpid()).map(work, items))


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """A forked process inherits a pool but not its threads, so each has its own."""
    return ThreadPoolExecutor(threads, "balga-forest")
