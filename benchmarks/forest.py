"""The cost of a segment-year, with exact light: by cores, by island size and by part.

    python benchmarks/forest.py BASELINE_VENV

The baseline is the last release, which takes turns with this one on one core. The light of
reference.py, which sorts as the paper does, is a second yardstick.
"""

import os
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from harness import best_of, machine, one_core, report

# isort: split
from balga.sim import load
from balga.sim.core.plant import seedling
from balga.sim.plants.forest import reference, year
from balga.sim.plants.forest.growth import branching, tending
from balga.sim.plants.forest.stand import TIP
from balga.sim.running.result import grow

# Grows each preset that it is sent, and answers with the processor time.
GROWER = """
import sys, time
from balga.sim import load, simulate
for line in sys.stdin:
    experiment, began = load("forest", line.strip()), time.process_time()
    simulate(experiment)
    print(time.process_time() - began, flush=True)
"""
PARTS = {
    "light": [(year, "sunlight")],
    "stress to choosing twigs": [(tending, "tend")],
    "new twigs": [(branching, "grow_twigs")],
}


def grow_on(start: Any, years: int, threads: int) -> Any:
    os.environ["BALGA_THREADS"] = str(threads)
    forest = start.clone()
    for _ in range(years):
        forest.grow()
    return forest


def profile(work: Callable[[], Any]) -> dict[str, float]:
    """Each part's share of the time."""
    seconds: Counter[str] = Counter()

    def timed(part: str, function: Callable[..., Any], *arguments: Any) -> Any:
        began = time.process_time()
        result = function(*arguments)
        seconds[part] += time.process_time() - began
        return result

    with ExitStack() as patches:
        for part, functions in PARTS.items():
            for module, name in functions:
                wrapped = partial(timed, part, getattr(module, name))
                patches.enter_context(patch.object(module, name, wrapped))
        timed("all", work)
    total = seconds.pop("all")
    seconds["the rest"] = total - sum(seconds.values())
    return {part: spent / total for part, spent in seconds.items()}


def against_release(venv: Path) -> None:
    """Time whole runs against the last release, in turns on one core, to catch any slowing."""

    def seconds(grower: Any, preset: str) -> float:
        print(preset, file=grower.stdin, flush=True)
        return float(grower.stdout.readline())

    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with one_core(), ExitStack() as stack:
        growers = [
            stack.enter_context(subprocess.Popen([python, "-P", "-c", GROWER], **pipes))
            for python in (venv / "bin" / "python", sys.executable)
        ]
        for preset in ("island", "lone-tree"):
            turns = [[seconds(grower, preset) for grower in growers] for _ in range(30)][1:]
            ratio = median(theirs / ours for theirs, ours in turns)
            report(f"The century of {preset}, against the baseline", ratio, 0.9)


def main() -> None:
    print(machine())
    against_release(Path(sys.argv[1]))
    # The whole first century of the small island; years 41 to 46 of the large one.
    small, large = (load("forest", name) for name in ("island", "paper-island"))
    starts = {40: seedling(small)}
    starts[200] = grow(large.with_parameters(years=40))
    years = {40: 100, 200: 6}

    def runs(threads: int) -> dict[Any, Callable[[], Any]]:
        return {r: partial(grow_on, starts[r], years[r], threads) for r in starts}

    ends = {r: run() for r, run in runs(1).items()}
    work = {r: ends[r].segment_years - starts[r].segment_years for r in starts}
    with one_core():
        single = {r: 1e9 * best / work[r] for r, best in best_of(runs(1), 3).items()}
        shares = {r: profile(run) for r, run in runs(1).items()}
    dual = {r: 1e9 * best / work[r] for r, best in best_of(runs(2), 4, time.perf_counter).items()}
    for r in starts:
        print(f"R = {r}, {len(ends[r].stand.segments.back):,} segments at the end")
        print(f"  one core {single[r]:.0f} ns a segment-year; two, by the clock, {dual[r]:.0f}")
    # The small island never starts a second thread.
    report("Two cores against one at R = 200", single[200] / dual[200], 1)
    report("Cost at R = 200 over that at R = 40", single[200] / single[40], 1.5, most=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    report("Peak memory of this process", peak, 1000, "MB", most=True)

    segments = ends[40].stand.segments
    points = segments.frame[segments.twig, TIP].astype(float)
    with one_core():
        best = best_of(
            {
                "balga": lambda: year.sunlight(segments, small.parameters),
                "plain": lambda: reference.light(points, 0.5),
            },
            3,
        )
    print(f"Light against sorting each ray with numpy: {best['plain'] / best['balga']:.0f} times")
    print(f"{'Profile on one core, ns':26}{'R = 40':>8}{'R = 200':>9}")
    for part in shares[40]:
        print(
            f"  {part:24}{shares[40][part] * single[40]:8.0f}{shares[200][part] * single[200]:9.0f}"
        )


if __name__ == "__main__":
    main()
