"""The charts of a thinned tree, and the analytic curve that it is compared with.

A vertex is a node or a bud (a tip), and its depth is its level above the root. A histogram counts
the vertices at each depth; `own` is that of the tree on show.
"""

from collections.abc import Sequence

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import INK, MARK, Chart, Line, Points, Series, TimeAxis
from ...core.output.linked_points import GroupPoints
from ...numerics.arrays import Floats, Ints
from .branch import Outline
from .rules import chances
from .samples.sampling import MeanHistogram, Schedule

_MOST_FORKS = 400
_LEVELS = {"depth l": "level above the base", "vertices": "branches"}


def expected_levels(age: int, mu: float, beta: float, d: float) -> Floats:
    """Return the theory's number of vertices at each depth l from 0 to the age n.

    g(l, n) = b(n) / b(n - l), where b(n) = min(μ^n, β (n + 1)^d) tips. μ is the mean number of
    new buds from one bud, and β and d set the room for tips.
    """
    ages = np.arange(age + 1)
    log_tips = np.minimum(ages * np.log(mu), np.log(beta) + d * np.log(ages + 1))
    log_tips = np.maximum(log_tips, 0)  # a branch has at least one
    return np.exp(log_tips[-1] - log_tips[::-1])


def histogram_chart(
    own: Ints, outline: Outline, mean: MeanHistogram, parameters: Values, beta: float
) -> Chart:
    """Return the chart of the vertices at each depth: this tree, the mean and the theory.

    The levels in the `outline` can be selected. A `beta` of 0 is fitted to the bud count.
    """
    depths, age, d = np.arange(len(own)), len(own) - 1, parameters["d"]
    series: list[Series] = [
        GroupPoints(depths, own, "this tree", size=4, items=outline.names, item_dots=outline.depth)
    ]
    if mean.trees:
        series.append(Line(depths, mean.histogram, f"mean of {mean.trees}", tone=1))
    beta = beta or (mean.histogram if mean.trees else own)[-1] / (age + 1) ** d
    mu = sum(litter * chance for litter, chance in enumerate(chances(parameters), 1))
    curve = expected_levels(age, mu, beta, d)
    theory = f"g, β = {beta:.3g}"
    series.append(Line(depths, curve, theory, INK, dashed=True))
    return Chart(
        "histogram",
        "Branches at each level",
        "depth l",
        "vertices",
        series,
        "Few branches are left at the old, low levels. There are many at the young top. The chart "
        "shows this tree, the mean of other trees with the same rules, and the theory.",
        main=True,
        words={**_LEVELS, theory: f"theory, β = {beta:.3g}"},
        log_y=True,
        wide=True,
    )


def sample_charts(groups: Sequence[Values], own: Ints, mean: MeanHistogram) -> list[Chart]:
    """Return the charts of the mean and spread of a file's samples (see `SampleSummary`).

    Our histogram is added if the file has whole trees of this age.
    """
    means: list[Series] = []
    spreads: list[Series] = []
    for tone, group in enumerate(groups):
        levels, name = np.arange(len(group["mean"])), f"age {group['age']} (n = {group['rows']:,})"
        means.append(Line(levels, group["mean"], name, tone % 8))
        spreads.append(Line(levels, 100 * np.divide(group["sd"], group["mean"]), name, tone % 8))
    age = len(own) - 1
    if any(group["age"] == age <= len(group["mean"]) for group in groups):
        ours, name = (mean.histogram, "our mean") if mean.trees else (own, "this tree")
        means.append(Line(np.arange(age + 1), ours, name, INK, dashed=True))
    return [
        Chart(
            "samples",
            "The file's samples",
            "depth l",
            "vertices",
            means,
            "Each solid line is the mean number of branches at each level, for one age in the "
            "file. A dashed line is for the present settings.",
            main=True,
            words=_LEVELS,
            log_y=True,
            wide=True,
        ),
        Chart(
            "sample-spread",
            "How much the samples vary",
            "depth l",
            "standard deviation, % of the mean",
            spreads,
            "The higher a line, the more the file's rows differ from one another at that level.",
            words={**_LEVELS, "standard deviation, % of the mean": "spread, % of the mean"},
            wide=True,
        ),
    ]


def buds_chart(history: Ints, schedule: Schedule) -> Chart:
    """Return the chart of the buds and their limit against age.

    `history` has a row for each age: the buds before and after thinning.
    """
    first_age = schedule[0][0]
    ages, limits = first_age + np.arange(len(history)), np.empty(len(history))
    for start, rules in schedule:
        since = start - first_age + (start > first_age)
        limits[since:] = rules.limits[np.maximum(ages[since:] + rules.lead, 0)]
    return Chart(
        "buds",
        "Buds and the room for them",
        "age",
        "buds",
        [
            Line(ages, history[:, 0], "before"),
            Line(ages, history[:, 1], "after", tone=2),
            Line(ages[1:], limits[1:], "limit", INK, dashed=True),
        ],
        "The gap between the solid lines is what the tree drops in each cycle. This keeps it near "
        "its limit.",
        main=True,
        words={"age": "age, in cycles", "before": "grown", "after": "kept"},
        time=TimeAxis(ages[-1], x=(first_age, first_age + 1)),
    )


def crowding_chart(outline: Outline, limits: Floats, selected: int) -> Chart:
    """Return the chart of each fork's buds over its limit, against its age.

    `limits` has the bud limit of each vertex of the outline. `selected` is the entry in
    `outline.names` of a vertex to mark.
    """
    branch, age = outline.branch, outline.branch.age
    every = np.flatnonzero(outline.forks & (outline.joint == outline.depth))
    # Young forks are many and alike: one stands for all of its age and size.
    kinds = outline.depth[every] * (branch.buds + 1) + outline.buds[every]
    _, examples, dots = np.unique(kinds, return_index=True, return_inverse=True)
    forks = every[examples[:_MOST_FORKS]]
    ages, names = age - outline.depth, outline.names
    crowding = outline.buds / limits
    series: list[Series] = []
    if len(forks):
        marked = np.flatnonzero((names == selected) & (ages > 0))
        series = [
            GroupPoints(
                ages[forks], crowding[forks], tone=2, size=5, items=names[every], item_dots=dots
            ),
            Line([ages[forks].min(), age], [1, 1], tone=INK, dashed=True),
            *([Points(ages[marked], crowding[marked], tone=MARK, size=8)] if len(marked) else []),
        ]
    return Chart(
        "crowding",
        "Crowding",
        "age of fork",
        "buds / limit",
        series,
        "Each dot is a fork, and those above the dashed line have more buds than room.",
        hint="Click one to find all such forks in the tree.",
        words={"buds / limit": "buds ÷ room"},
        empty="No fork yet",
    )
