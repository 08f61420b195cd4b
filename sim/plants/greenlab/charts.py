"""GreenLab's own charts: how the main axis ages, and how the ages vary together.

An age here is a physiological age: a kind of shoot, from the trunk to the shortest twigs. A metamer
is a length of stem with its leaves and buds. The main axis is the plant's main stem.
"""

import numpy as np

from ...branching.declarations import COUNT
from ...branching.process import Process
from ...core.output.charts import INK, Chart, Heatmap, Line, Series, TimeAxis
from ...numerics.arrays import Floats
from .theory import Laws


def occupancy_chart(leader: Floats, laws: Laws) -> Chart:
    """Chart the age of the main axis's top bud by cycle.

    `leader[cycle, type]` is the probability that the main axis ends in such a bud.
    """
    cycles = np.arange(len(leader))
    shares = 100 * np.add.reduceat(leader, laws.newborn, axis=1)
    prefix = "age " if laws.ages < 3 else ""  # the legend has room for no more
    series: list[Series] = [
        Line(cycles, share, f"{prefix}{age + 1}", age)
        for age, share in enumerate(shares.T)
        if share.any()
    ]
    series.append(Line(cycles, 100 - shares.sum(axis=1), "ended", INK, dashed=True))
    return Chart(
        "occupancy",
        "The bud at the top",
        "cycle",
        "% of plants",
        series,
        "Each line is the share of plants whose top bud has that physiological age. The dashed "
        "line is the share in which it has died or flowered.",
        main=True,
        y_range=(-3, 105),
        time=TimeAxis(len(leader) - 1),
    )


def covariance_chart(process: Process, laws: Laws) -> Chart:
    """Chart the covariance of the metamer counts for each pair of ages."""
    ages, covariance = np.arange(laws.ages), process.tally_covariance()
    names = [str(age + 1) for age in ages]
    return Chart(
        "covariance",
        "How the ages vary together",
        "with age",
        "age",
        [Heatmap(ages, ages, values=covariance[:-1, :-1], form=COUNT)],
        "Each cell is the covariance of two ages. It is high if plants with many metamers of one "
        "age also have many of the other.",
        x_ticks=names,
        y_ticks=names,
        table_name="Covariance",
    )
