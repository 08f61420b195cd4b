"""Running the forest's kernels in several threads, if the forest is large enough to gain."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from ...core.threads import thread_count, thread_pool

T = TypeVar("T")
R = TypeVar("R")

# In a smaller forest a thread's task takes about a millisecond, and on a busy computer the wait
# for a second core costs more than that core saves.
_WORTHWHILE = 60_000  # segments


def threads_for(segments: int) -> int:
    return thread_count() if segments >= _WORTHWHILE else 1


def map_in_threads(work: Callable[[T], R], items: Iterable[T], segments: int) -> list[R]:
    """Return the results of `work` on each item, in order. `segments` is the whole job's size."""
    items = list(items)
    threads = threads_for(segments) if len(items) > 1 else 1
    return list(map(work, items) if threads == 1 else thread_pool(threads).map(work, items))
