"""The charts of a tree's architecture, alike for grown and for measured trees.

`names` has the item that each segment is selected as, and `unit` is the unit of length. A segment's
reach is its mean distance, along the branches, to the tips that it carries.
"""

import numpy as np

from ..core.output.charts import INK, Chart, Line, Points, Series
from ..core.output.linked_points import GroupPoints, sample_of
from ..numerics.arrays import Floats, Ints
from .architecture import Architecture

_MOST_POINTS = 600


def architecture_charts(
    architecture: Architecture, unit: str = "", names: Ints | None = None
) -> list[Chart]:
    """The Strahler, Leonardo and tapering charts.

    `names` has the item that each segment is selected as; by default, its index.
    """
    names = np.arange(len(architecture.order)) if names is None else names
    return [
        strahler_chart(architecture, names),
        leonardo_chart(architecture, names, unit),
        tapering_chart(architecture, names, unit),
    ]


def strahler_chart(architecture: Architecture, names: Ints) -> Chart:
    """Chart the number, length and diameter of branches by Strahler order."""
    orders = np.arange(1, len(architecture.counts) + 1)
    rows = (
        ("Rn", "number", architecture.counts, "o"),
        ("Rl", "length", architecture.lengths, "s"),
        ("Rd", "diameter", architecture.diameters, "t1"),
    )
    series: list[Series] = []
    for tone, (key, name, values, symbol) in enumerate(rows):
        plotted = values > 0
        if not plotted.any():
            continue
        twig = 1 if key == "Rn" else values[plotted][0]
        dots = np.r_[-1, np.where(plotted, np.cumsum(plotted) - 1, -1)][architecture.order]
        x, y = orders[plotted], values[plotted] / twig
        series.append(GroupPoints(x, y, name, tone, symbol, items=names, item_dots=dots))
        if (line := architecture.fits[key]).points:
            fitted = np.exp((-1 if key == "Rn" else 1) * (line.intercept + line.slope * orders))
            series.append(Line(orders, fitted / twig, tone=tone))
    return Chart(
        "strahler",
        "From twigs to trunk",
        "Strahler order",
        "number, or size / twig's",
        series,
        "Towards the trunk, branches get fewer, longer and thicker. Straight lines mean that the "
        "tree repeats one pattern at every size.",
        words={
            "Strahler order": "order of branch (1 is a twig)",
            "number, or size / twig's": "count, or times a twig's size",
            "number": "how many",
            "diameter": "thickness",
        },
        log_y=True,
        wide=True,
        table_name="Branches by Strahler order",
    )


def leonardo_chart(architecture: Architecture, names: Ints, unit: str = "") -> Chart:
    """Chart each fork's ratio of cross-sections against its distance to the tips."""
    reach = architecture.reach[architecture.forks]
    plotted = _sample(reach, np.flatnonzero(reach > 0))
    series: list[Series] = []
    if len(plotted):
        forks = Points(reach, architecture.area_ratios, size=4, items=names[architecture.forks])
        series = [
            sample_of(forks, plotted),
            Line([reach[plotted].min(), reach[plotted].max()], [1, 1], tone=INK, dashed=True),
        ]
    return Chart(
        "leonardo",
        "Leonardo's rule",
        _axis_label("path to tips", unit),
        "area ratio",
        series,
        "Each dot is a fork. On the dashed line, the branches above a fork together have the same "
        "cross-section as the one below." + _sample_note(len(reach)),
        words={
            _axis_label("path to tips", unit): _axis_label("distance to the tips", unit),
            "area ratio": "cross-section above a fork ÷ below it",
        },
        log_x=True,
        y_range=(0, 2.5),
        empty="No fork yet",
    )


def tapering_chart(architecture: Architecture, names: Ints, unit: str = "") -> Chart:
    """Chart each segment's diameter against its distance to the tips."""
    reach, diameter, line = architecture.reach, architecture.diameter, architecture.taper
    plotted = _sample(reach, np.flatnonzero((reach > 0) & (diameter > 0)))
    series: list[Series] = [sample_of(Points(reach, diameter, size=4, items=names), plotted)]
    if line.points and len(limbs := plotted[architecture.order[plotted] > 1]):
        ends = np.array([reach[limbs].min(), reach[limbs].max()])
        series.append(Line(ends, np.exp(line.intercept + line.slope * np.log(ends)), tone=INK))
    return Chart(
        "tapering",
        "Tapering",
        _axis_label("path to tips", unit),
        _axis_label("diameter", unit),
        series if len(plotted) else [],
        "Each dot is a piece of branch. The line is fitted to all but the twigs. A steeper line "
        "means that branches get thick faster, away from their tips." + _sample_note(len(reach)),
        words={_axis_label("path to tips", unit): _axis_label("distance to the tips", unit)},
        log_x=True,
        log_y=True,
    )


def _axis_label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _sample_note(count: int) -> str:
    return f" Only {_MOST_POINTS} dots are shown." if count > _MOST_POINTS else ""


def _sample(reach: Floats, among: Ints) -> Ints:
    """Choose at most `_MOST_POINTS` of the indices `among`.

    Those of the greatest reach are all kept, since an even sample would miss them. The others are
    sampled evenly.
    """
    if len(among) <= _MOST_POINTS:
        return among
    far = _MOST_POINTS // 6
    ranked = np.argpartition(reach[among], -far)
    rest = np.sort(ranked[:-far])
    even = rest[np.linspace(0, len(rest) - 1, _MOST_POINTS - far).astype(int)]
    return among[np.concatenate([even, ranked[-far:]])]
