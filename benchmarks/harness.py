"""Timing for ratios on a noisy machine."""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(
    0, str(Path(__file__).parents[1] / "tests" / "support")
)  # the window driver, and more


def best_of(
    contenders: Mapping[str, Callable[[], object]],
    rounds: int = 5,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """The least seconds that each contender takes.

    They take turns, so that a busy spell hits them alike.
    """
    best = dict.fromkeys(contenders, float("inf"))
    for turn in range(rounds + 1):
        for name, work in contenders.items():
            began = clock()
            work()
            if turn:  # the first turn warms up
                best[name] = min(best[name], clock() - began)
    return best


@contextmanager
def one_core() -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next((line.partition(": ")[2] for line in lines if "model name" in line), "")
    return f"{name or platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}"


def report(what: str, value: float, target: float, unit: str = "times", most: bool = False) -> None:
    """Print a figure beside its target, which is a floor unless `most`."""
    met = value <= target if most else value >= target
    bound = "at most" if most else "at least"
    print(f"{what}: {value:,.1f} {unit} (target {bound} {target:g}: {'met' if met else 'MISSED'})")
