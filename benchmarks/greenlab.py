"""What a move of a slider costs in GreenLab and L-systems, beside simulating the same figures."""

from functools import partial

import numpy as np
from harness import best_of, machine, one_core, report

from balga.render.core.compose import compose
from balga.sim import Experiment, load
from balga.sim.plants.greenlab.cohort import Cohort
from balga.sim.plants.greenlab.theory import Laws
from balga.sim.running.result import grow

PLANTS = 10_000  # these give a mean to about 0.3 % and a variance to 1.5 %


def figures(experiment: Experiment) -> None:
    """Grow the plant, and work out its exact means, covariances and extinction."""
    grow(experiment).measures(experiment.view)


def charts(experiment: Experiment) -> None:
    """Grow the plant, and work out its measures and every chart, with the exact distribution."""
    plant = grow(experiment)
    plant.measures(experiment.view)
    plant.charts(experiment.view)


def frame(experiment: Experiment) -> None:
    _ = compose(experiment, grow(experiment)).picture.drawings


def histogram(experiment: Experiment) -> None:
    plant = grow(experiment)
    while plant.refine(experiment.view):
        pass


def bud_by_bud(experiment: Experiment) -> None:
    """Grow `PLANTS` plants one bud at a time, as a baseline for the exact figures."""
    laws, rng = Laws(experiment.parameters), np.random.default_rng(1)
    for _ in range(PLANTS // 500):
        cohort = Cohort.sow(500, rng)
        for _ in range(experiment.parameters["cycles"]):
            cohort = cohort.grow(laws)


def main() -> None:
    for model, preset in (("greenlab", "coffee"), ("greenlab", "tree4"), ("lsystem", "shrub")):
        experiment = load(model, preset)
        quick = {work.__name__: partial(work, experiment) for work in (figures, charts, frame)}
        best = best_of(quick, 15) | best_of({"histogram": partial(histogram, experiment)}, 2)
        print(f"{model}, {preset}")
        report("  the plant and its exact figures", 1e3 * best["figures"], 20, "ms", most=True)
        report("  with the exact distribution", 1e3 * best["charts"], 20, "ms", most=True)
        print(f"  a whole frame, before painting: {1e3 * best['frame']:.1f} ms")
        print(f"  the histogram of {PLANTS:,} plants: {best['histogram']:.2f} s")
        if model == "greenlab":
            slow = best_of({"plants": partial(bud_by_bud, experiment)}, 1)["plants"]
            print(
                f"  as many grown bud by bud: {slow:.2f} s, {slow / best['charts']:.0f} times exact"
            )


if __name__ == "__main__":
    print(machine())
    with one_core():
        main()
