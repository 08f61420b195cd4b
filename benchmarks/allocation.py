"""The allocation model against plain Python with an object a branch, and at growing sizes."""

import gc
import random
import time
from dataclasses import fields

from harness import best_of, machine, one_core, report

from balga.render.core.compose import compose
from balga.sim import load
from balga.sim.plants.allocation import reference
from balga.sim.running.result import grow

DEFAULT = load("allocation")


def against_plain(name: str, **changes: float) -> None:
    """Time a whole run against the plain Python version.

    Their random numbers differ, so time is counted per branch and generation.
    """
    experiment = DEFAULT.with_parameters(**changes)
    p = experiment.parameters
    rules = reference.SharingRules(*(p[field.name] for field in fields(reference.SharingRules)))

    def plain(counting: bool = False) -> int:
        random.seed(1)
        trunk, work = reference.Branch(), 0
        for _ in range(p["generations"]):
            work += sum(1 for _ in trunk.walk()) if counting else 0
            rules.live_one_generation(trunk, lambda branch: random.random())
        return work

    gc.disable()  # to the plain version's advantage
    best = best_of({"balga": lambda: [grow(experiment) for _ in range(10)], "plain": plain}, 2)
    gc.enable()
    plant = grow(experiment)
    ours, theirs = 1e8 * best["balga"] / plant.work, 1e9 * best["plain"] / plain(counting=True)
    print(
        f"{name}, {len(plant.branches):,} branches: {100 * best['balga']:.1f} ms a run, "
        f"{ours:.1f} ns a branch and generation; plain {theirs:,.0f}"
    )
    report("  against plain", theirs / ours, 100)


def scaling() -> None:
    """Print the cost of a branch in trees of growing size."""
    for limit in (50_000, 500_000, 5_000_000):
        experiment = DEFAULT.with_parameters(p0=700, generations=200, max_branches=limit)
        seconds = best_of({"run": lambda sized=experiment: grow(sized)}, 2)["run"]
        plant = grow(experiment)
        work = plant.work + len(plant.branches)  # the generation that would pass the limit
        print(f"Up to {len(plant.branches):,} branches: {1e9 * seconds / work:.1f} ns each")


def slider() -> None:
    """Print the time to regrow the default tree and compose its frame."""
    began = time.process_time()
    for p0 in range(390, 410):
        experiment = DEFAULT.with_parameters(p0=p0)
        assert compose(experiment, grow(experiment)).picture.drawings
    seconds = (time.process_time() - began) / 20
    print(f"Regrowing the default and composing its frame: {1e3 * seconds:.0f} ms")


if __name__ == "__main__":
    print(machine())
    with one_core():
        against_plain("Default preset")
        against_plain("Large crown", p0=430)
        scaling()
        compose(DEFAULT, grow(DEFAULT))
        slider()
