"""The charts of a whole stand, beside the lines of Eloy et al. (2017).

A `record` has the forest's history as named columns, with an entry for each year. L is the length
of one segment. The charts of allometries and of a single tree are in `analysis`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.output.charts import INK, Chart, Line, Points, Series, TimeAxis
from ...core.output.linked_points import GroupPoints
from ...numerics.arrays import Floats, Ints
from ...numerics.regression import LineFit
from .analysis import amt
from .analysis.survey import INNER, Survey

MOST_POINTS = 600
GREY = 7
_DIAMETER, _BIOMASS = "trunk diameter (L)", "biomass (L³)"


class AllometryChart(NamedTuple):
    """The labels of one allometry's chart, and its published exponents."""

    key: str
    title: str
    x_label: str
    y_label: str
    exponents: dict[str, float]  # to compare with, by their source


# By the subscript of the exponent. The values are those of Table 3.
ALLOMETRIES = {
    "H": AllometryChart("height", "Height", _DIAMETER, "height (L)", {"WBE": 0.67, "field": 0.73}),
    "C": AllometryChart("crown", "Crown", _DIAMETER, "crown radius (L)", {"paper": 0.80}),
    "N": AllometryChart("foliages", "Foliages", _DIAMETER, "foliages", {"WBE": 2.0, "field": 2.17}),
    "B": AllometryChart("biomass", "Biomass", _DIAMETER, _BIOMASS, {"WBE": 3.0, "field": 2.89}),
    "ML": AllometryChart(
        "leaves", "Leaves on wood", _BIOMASS, "foliages", {"WBE": 0.75, "field": 0.74}
    ),
}
# What is drawn for a label in segment lengths: its words, the power of L, and a further factor.
_UNITS = {
    _DIAMETER: ("trunk diameter (cm)", 1, 100),
    "diameter (L)": ("diameter (cm)", 1, 100),
    "height (L)": ("height (m)", 1, 1),
    "crown radius (L)": ("crown radius (m)", 1, 1),
    "path to tips (L)": ("distance to the tips (m)", 1, 1),
    _BIOMASS: ("wood (litres)", 3, 1000),
    "eff. biomass (L³)": ("wood in a typical tree (litres)", 3, 1000),
    "trees per L": ("trees per cm of diameter", -1, 0.01),
}


def in_metres(chart: Chart, metres: float) -> Chart:
    """Return the chart with its axes converted from L to metric units, for L = `metres`."""
    words, scales = dict(chart.words), []
    for label in (chart.x_label, chart.y_label):
        words[label], power, factor = _UNITS.get(label, (words.get(label, label), 0, 1))
        scales.append(factor * metres**power)
    return replace(chart, words=words, x_scale=scales[0], y_scale=scales[1])


def _years(count: int) -> Ints:
    """Return the years to plot: all of a short run, or the first 100 and an even sample."""
    spread = np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(int)
    return np.union1d(np.arange(min(count, 100)), spread)


def census(record: dict[str, Floats]) -> Chart:
    """Return the chart of the numbers of trees and species in each year."""
    years = _years(len(record["trees"]))
    return Chart(
        "census",
        "Trees and species",
        "year",
        "number",
        [Line(years, record[key][years], key, k) for k, key in enumerate(("trees", "species"))],
        "Both lines fall, because trees die in the shade of others. A species is all the "
        "descendants of one of the first trees.",
        log_y=True,
        wide=True,
        time=TimeAxis(years[-1]),
    )


def growth(record: dict[str, Floats]) -> Chart:
    """Return the chart of the number of segments in each year, with the worst storms marked."""
    segments, storms = record["segments"], record["storm"]
    worst = np.sort(np.argsort(storms)[-40:])
    worst = worst[storms[worst] >= 1.3]
    years = np.union1d(_years(len(segments)), worst)
    series: list[Series] = [
        Line(years, segments[years], tone=2),
        Points(worst, segments[worst], "storm of 1.3 gales or more", 0, "t1", 8),
    ]
    meaning = "The line counts the living segments of wood. It drops when a storm breaks limbs."
    words = {"storm of 1.3 gales or more": "storm of 1.3 × the yearly gale, or more"}
    return Chart(
        "growth",
        "Growth and storms",
        "year",
        "segments",
        series,
        meaning,
        words=words,
        wide=True,
        time=TimeAxis(years[-1]),
    )


def thinning(record: dict[str, Floats], line: LineFit, fitted_years: int) -> Chart:
    """Return the chart of effective biomass against effective number, with its fit (Fig. 3a).

    Both weight each tree by its wood, so that seedlings hardly count. `line` was fitted on log
    scales to the first `fitted_years` years.
    """
    number, biomass = record["effective_number"], record["effective_biomass"]
    years = _years(len(number))
    series: list[Series] = [Points(number[years], biomass[years], "years", GREY, size=4)]
    if line.points:
        fitted = np.log(number[1 : fitted_years + 1])
        ends, middle = (
            np.array([np.nanmin(fitted), np.nanmax(fitted)]),
            np.nansum(fitted * np.exp(fitted)),
        )
        middle /= np.nansum(np.exp(fitted))  # weighted, as the fit is
        level = line.intercept + line.slope * middle
        for name, slope, tone in (("fit", line.slope, 0), ("paper", -1.418, INK)):
            heights = np.exp(np.clip(level + slope * (ends - middle), -50, 50))
            label = f"{name} {slope:.2f}".replace("-", "−")
            series.append(Line(np.exp(ends), heights, label, tone, dashed=tone == INK))
    return Chart(
        "thinning",
        "Self-thinning",
        "effective number",
        "eff. biomass (L³)",
        series,
        "Each dot is a year. From right to left there are fewer trees, and each has more wood. In "
        "real forests the slope is about −1.5.",
        words={"effective number": "trees that share the wood"},
        log_x=True,
        log_y=True,
        wide=True,
    )


def rim(survey: Survey) -> Chart:
    """Return the chart of three leading species' shares of the wood in five rings of like area."""
    lineage, series = survey.stand.trees.lineage, list[Series]()
    edges = np.sqrt(np.r_[np.linspace(0, INNER**2, 5), 1])
    ring = np.digitize(survey.distance, edges[1:-1], right=True)
    wood = np.bincount(lineage, survey.biomass)
    for tone, species in enumerate(np.argsort(-wood)[: min(np.count_nonzero(wood), 3)]):
        shares = [survey.share_of_wood(lineage == species, ring == k) for k in range(5)]
        series.append(Line((edges[1:] + edges[:-1]) / 2, shares, f"species {species}", tone))
    return Chart(
        "rim",
        "Rim and interior",
        "distance from the middle / R",
        "share of the wood",
        series,
        "Each line is one of the leading species. A line that rises to the right means that it "
        "does best at the rim. There, light also comes from the side.",
        words={
            "distance from the middle / R": "distance from the middle to the rim (%)",
            "share of the wood": "share of the wood (%)",
        },
        x_scale=100,
        y_scale=100,
        x_range=(0, 1),
        y_range=(-0.03, 1.03),
        wide=True,
    )


def diameters(survey: Survey) -> Chart:
    """Return the chart of the distribution of trunk diameters, beside a slope of -2."""
    thick = survey.diameter[survey.counted]
    series: list[Series] = []
    if len(thick) > 2 and thick.max() > 1.01 * thick.min():
        edges = np.geomspace(thick.min(), 1.000001 * thick.max(), 13)
        counts = np.histogram(thick, edges)[0]
        middles, density = np.sqrt(edges[1:] * edges[:-1]), counts / np.diff(edges)
        law = len(thick) / (1 / edges[0] - 1 / edges[-1]) / middles**2  # for as many trees
        filled, trees = counts > 0, survey.stand.trees.number[survey.counted]
        dots = np.searchsorted(edges[:-1][filled], thick, "right") - 1
        series = [
            GroupPoints(middles[filled], density[filled], "trees", items=trees, item_dots=dots),
            Line(middles, law, "slope −2", INK, dashed=True),
        ]
    return Chart(
        "diameters",
        "Trunk diameters",
        _DIAMETER,
        "trees per L",
        series,
        "Thin trunks are common and thick ones are rare. In old forests the dots follow the dashed "
        "line. This is so in real forests and in the paper.",
        log_x=True,
        log_y=True,
        wide=True,
        empty="Too few trees yet",
    )


def theory_exponents(dimension: float) -> Chart:
    """Return the chart of the wind theory's exponents against D, with this dimension marked."""
    grid = np.linspace(1.5, 3.5, 21)
    curves, here = [amt.predict(d) for d in grid], amt.predict(dimension)
    series, words = list[Series](), {"fractal dimension D": "fractal dimension"}
    names = {"B": "wood", "N": "foliages", "H": "height", "ML": "leaves on wood"}
    for tone, (key, name) in enumerate(names.items()):
        exponent = getattr(here, key).exponent
        heights = [getattr(prediction, key).exponent for prediction in curves]
        series.append(Line(grid, heights, f"β{key} {exponent:.2f}", tone))
        words[series[-1].name] = f"{name} {exponent:.2f}"
        series.append(Points([dimension], [exponent], tone=tone, size=9))
    return Chart(
        "amt",
        "The wind theory's slopes",
        "fractal dimension D",
        "exponent",
        series,
        "In the paper's wind theory, these slopes depend only on how fully a tree fills space. At "
        f"the dots, the length ratio is {here.Rl:.2f} and the diameter ratio is {here.Rd:.2f}.",
        words=words,
        wide=True,
        table_name=f"AMT at D = {dimension:.2f}: Rl {here.Rl:.2f}, Rd {here.Rd:.2f}",
    )
