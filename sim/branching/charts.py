"""The charts that every branching process has."""

import math

import numpy as np

from ..core.declarations.parameters import Values
from ..core.output.charts import INK, MARK, Bars, Chart, Line, Points, Series, TimeAxis
from .distribution import LARGEST_MEAN
from .plant import Body, BranchingPlant


def distribution_chart(plant: BranchingPlant[Body], view: Values) -> Chart:
    """Chart the exact distribution of the count over a histogram of simulated plants."""
    (tally, name), law, sample = plant.counted, plant.exact_distribution(), plant.sample(view)
    series: list[Series] = []
    x_range = y_range = None
    if law and (bars := plant.exact_bars()):
        edges, exact = bars
        observed = 100 * np.histogram(sample, edges)[0] / max(len(sample), 1)
        outline = np.r_[0, np.repeat(exact, 2), 0]
        series = [
            Bars(edges, observed, f"{len(sample):,} simulated"),
            Line(np.repeat(edges, 2), outline, "exact, smoothed" if law.blur else "exact", INK),
        ]
        ends, top = edges[[0, -1]], 1.25 * float(exact.max())
        if not math.isnan(count := plant.counts[tally]):
            series.append(Line([count, count], [0, top], "this plant", MARK, dashed=True))
            ends = np.r_[ends, count]
        margin = max(0.02 * float(np.ptp(ends)), (edges[1] - edges[0]) * (7 - len(exact)) / 2)
        x_range, y_range = (float(ends.min() - margin), float(ends.max() + margin)), (0, top)
    return Chart(
        "distribution",
        f"Sizes of all possible plants at {plant.caption()}",
        name,
        "% of plants",
        series,
        "The bars count plants that were grown by chance. The outline is the exact share of each "
        "size. It is worked out without growing any plant.",
        main=True,
        words={"0 simulated": "none simulated yet"},
        x_range=x_range,
        y_range=y_range,
        wide=True,
        empty=f"The distribution is worked out for counts up to {LARGEST_MEAN:.0e}, and for "
        "about a second's work. The mean and spread above are still exact.",
    )


def growth_chart(plant: BranchingPlant[Body]) -> Chart:
    """Chart the count's exact mean and spread by step, with this plant's own counts."""
    tally, name = plant.counted
    mean, spread = plant.process.means[:, tally], np.sqrt(plant.process.variances[:, tally])
    steps, own = np.arange(len(mean)), plant.history[:, tally]
    band = np.r_[mean + spread, np.nan, np.maximum(mean - spread, 0)]
    return Chart(
        "growth",
        "Growth",
        plant.STEP,
        name.split(" of ")[0],
        [
            Line(steps, mean, "mean ± s.d.", INK),
            Line(np.r_[steps, 0, steps], band, tone=INK, dashed=True),
            Points(steps[: len(own)], own, "this plant", MARK, size=4),
        ],
        "The solid line is the average plant. The dashed lines are one standard deviation above "
        "and below it. The dots are the plant that you see.",
        main=True,
        words={"mean ± s.d.": "average and spread"},
        log_y=bool(mean.max() > 20_000),
        time=TimeAxis(plant.time),
    )


def extinction_chart(plant: BranchingPlant[Body]) -> Chart:
    """Chart the percentage of plants that have died out by each step, and its final value."""
    by_step, ultimate = plant.extinction()
    return Chart(
        "extinction",
        "Plants that have died out",
        plant.STEP,
        "% of plants",
        [
            Line(np.arange(len(by_step)), 100 * by_step, "so far", 1),
            Line([0, max(plant.time, 1)], 2 * [100 * ultimate], "in the end", INK, dashed=True),
        ],
        "The solid line is the share of plants that can no longer grow. The dashed line is the "
        "share that will stop growing in the end.",
        y_range=(-3, 105),
        time=TimeAxis(plant.time),
    )
