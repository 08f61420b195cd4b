"""The charts of one tree: its form beside real species, and how its networks respond.

Rn, Rl and Rd are the Strahler ratios: of the number, length and diameter of branches, from one
order to the next. D is the fractal dimension. The networks are the two neural ones that its genes
set.
"""

from dataclasses import replace

import numpy as np

from ....core.output.charts import INK, Chart, Line, Points, Series, TimeAxis
from ....core.output.linked_points import GroupPoints
from ....core.selection import TREE_SEGMENTS
from ....numerics.arrays import Floats
from ....trees.architecture import Architecture, standard_errors
from ....trees.charts import architecture_charts
from ....trees.measures import architecture_caveats
from ..growth import networks
from . import similarity
from .single_tree import LIMB_FORKS, TWIG_FORKS, SingleTree

_NONE = np.nan
_OURS = 6  # the tone of the grown tree
# Rn, Rl, Rd and D (Eloy et al. 2017, Table 2).
_SPECIES = {
    "oak": (3.83, _NONE, 1.56, _NONE),
    "poplar": (4.22, _NONE, 1.86, _NONE),
    "fir": (4.8, 2.7, _NONE, 1.6),
    "apple": (4.35, _NONE, 1.90, _NONE),
    "birch": (4.00, _NONE, 1.94, _NONE),
    "pinyon": (3.63, 1.71, 1.81, 2.40),
    "paper": (3.51, 1.60, 1.85, 2.68),
}
_RATIOS = {"Rn": "branching", "Rl": "length", "Rd": "thickness", "D": "dimension"}
_PAPER_RATIOS = (1 / 3.51, 1.60, 1.85, 3.41)  # of number, length, diameter and area (Fig. 5b)
_RESERVE = 0.5  # twig volumes a foliage, at which the allocation is drawn


def form(tree: SingleTree, course: similarity.Course, year: int) -> list[Chart]:
    """Return the charts of a tree's form: Strahler ratios, forks, taper and change with age.

    `course` is the history of all trees' ratios, and `year` is the present one.
    """
    architecture = tree.architecture
    strahler, leonardo, tapering = (
        replace(chart, item_kind=TREE_SEGMENTS)
        for chart in architecture_charts(architecture, "L", tree.segment_names)
    )
    return [
        _beside_species(architecture),
        _with_areas_and_errors(strahler, tree),
        _with_lines(leonardo, _paper_area_ratios(architecture)),
        _with_lines(tapering, _paper_tapers(architecture)),
        _ages(tree, course, year),
    ]


def _with_lines(chart: Chart, lines: list[Line]) -> Chart:
    return replace(chart, series=[*chart.series, *lines], wide=True)


def _with_areas_and_errors(chart: Chart, tree: SingleTree) -> Chart:
    """Add areas, standard errors and the paper's slopes to the Strahler chart (Fig. 5b)."""
    form, series = tree.architecture, list(chart.series)
    orders = np.arange(1, len(form.counts) + 1)
    if not (form.diameters > 0).all():  # a whole order has starved
        return chart
    areas, names = form.areas / form.areas[0], tree.segment_names
    series.append(GroupPoints(orders, areas, "area", 3, "d", items=names, item_dots=form.order - 1))
    if (line := form.fits["Ra"]).points:
        fitted = np.exp(line.intercept + line.slope * orders)
        series.append(Line(orders, fitted / form.areas[0], tone=3))
    length, diameter, area = standard_errors(tree.stand.segments.skeleton(), form.order)
    errors = {
        "length": length / form.lengths[0],
        "diameter": diameter / form.diameters[0],
        "area": area / form.areas[0],
    }
    series = [replace(s, error=errors[s.name]) if s.name in errors else s for s in series]
    for k, ratio in enumerate(_PAPER_RATIOS):
        heights = (1 if k else form.counts[0]) * ratio ** (orders - 1.0)
        series.append(Line(orders, heights, "" if k else "paper", INK, dashed=True))
    return replace(
        chart,
        series=series,
        meaning=f"{chart.meaning} Bars are standard errors.",
        words={**chart.words, "area": "cross-section", "paper": "the paper's tree"},
    )


def _paper_area_ratios(architecture: Architecture) -> list[Line]:
    """Return the paper's mean area ratios as lines over the forks that they are for (Fig. 5e)."""
    far = architecture.reach[architecture.forks].max(initial=0)
    return [
        Line([near, far], [mean, mean], f"paper {mean}", tone)
        for near, mean, tone in ((TWIG_FORKS, 0.94, 1), (LIMB_FORKS, 0.985, 2))
        if far > near
    ]


def _paper_tapers(architecture: Architecture) -> list[Line]:
    """Return two lines with the paper's slopes of diameter on distance to the tips (Fig. 5d).

    One is for limbs and one for the trunk. They meet at two thirds of the greatest distance.
    """
    far, line = architecture.reach.max(), architecture.taper
    if not line.points or far < 6:
        return []
    knee = 2 / 3 * far
    level = np.exp(line.intercept + line.slope * np.log(knee))
    return [
        Line([end, knee], [level * (end / knee) ** slope, level], name, tone, dashed=True)
        for end, slope, name, tone in (
            (knee / 3, 3 / 2, "paper's limbs 3/2", 1),
            (far, 2 / 3, "paper's trunk 2/3", 2),
        )
    ]


def _ages(tree: SingleTree, course: similarity.Course, year: int) -> Chart:
    """Return the chart of the tree's Strahler ratios and dimension against its age (Fig. 5c)."""
    trees, series = tree.stand.trees, list[Series]()
    own = course.tree == trees.number[0]
    age, (fewer, longer) = course.year[own] - trees.born[0], course.ratios[own].T
    dimension = fewer / np.where(longer > fewer / 5, longer, np.nan)  # up to the chart's top
    if len(age):
        rows = {"Rn": np.exp(fewer), "Rl": np.exp(longer), "D": dimension}
        series = [Line(age, row, name, tone) for tone, (name, row) in enumerate(rows.items())]
        series.append(Line([0, year - trees.born[0]], [3, 3], "D = 3", INK, dashed=True))
    return Chart(
        "ages",
        "Form against age",
        "age (years)",
        "ratio, or dimension",
        series,
        "The figures of a young tree jump, because it has few branches. In the paper they settle "
        "later, with a dimension between 2 and 3.",
        words={
            "Rn": "branching ratio",
            "Rl": "length ratio",
            "D": "fractal dimension",
            "D = 3": "fills all space",
        },
        y_range=(1, 5),
        time=TimeAxis(year - trees.born[0], steps=trees.born[0] + np.arange(2)),
        wide=True,
        empty=f"Measured every {similarity.EVERY} years, from {similarity.YOUNG} segments on",
    )


def _beside_species(architecture: Architecture) -> Chart:
    """Return the chart that compares the tree's Strahler ratios with those of real species."""
    measures = architecture.measures()
    dimension = _NONE if architecture_caveats(measures) else architecture.fractal_dimension
    ours = (measures["Rn"], measures["Rl"], measures["Rd"], dimension)
    styles = [(tone, symbol, 8) for tone, symbol in enumerate(("s", "t1", "d") * 2)]
    styles += [(INK, "x", 8), (_OURS, "o", 11)]
    series = []
    for (name, values), style in zip({**_SPECIES, "this": ours}.items(), styles, strict=True):
        rows = np.flatnonzero(np.isfinite(values[::-1]))
        series.append(Points(np.array(values[::-1])[rows], rows, name, *style))
    labels = [
        f"{name} {value:.2f}" if np.isfinite(value) else name
        for name, value in zip(_RATIOS, ours, strict=True)
    ]
    return Chart(
        "ratios",
        "Beside real trees",
        "Strahler ratio, or fractal dimension",
        "ratio",
        series,
        "Each row is one measure of a tree's form. The large dot is this tree. The nearer it is to "
        "the other marks, the more it is like real trees.",
        words={
            "Strahler ratio, or fractal dimension": "ratio from one order of branch to the next",
            "ratio": "measure of form",
            "this": "this tree",
            "paper": "the paper's",
            **{
                label: label.replace(key, name)
                for label, (key, name) in zip(labels, _RATIOS.items(), strict=True)
            },
        },
        x_range=(np.nanmin([1.1, *ours]) - 0.1, np.nanmax([4.9, *ours]) + 0.1),
        y_range=(-0.5, 3.5),
        y_ticks=labels[::-1],
        wide=True,
    )


def responses(weights: Floats) -> list[Chart]:
    """Return charts of a tree's safety and allocation networks. `weights` has one row."""
    stress, first = np.linspace(0, 0.6, 121), np.array([0, 121])
    safety = [
        Line(
            stress,
            networks.safety_factors(first, weights, np.full(len(stress), float(count)), stress),
            name,
            tone,
        )
        for tone, (count, name) in enumerate([(1, "1 foliage"), (30, "30"), (1000, "1,000")])
    ]
    foliages = np.unique(np.geomspace(1, 5000, 100).astype(np.int64))
    shares = networks.allocations(weights.repeat(len(foliages), 0), foliages, _RESERVE * foliages)
    names = ("segments", "seeds", "light seeking")
    return [
        Chart(
            "safety",
            "The safety that its genes ask for",
            "stress / strength",
            "safety factor",
            safety,
            "Each line is a segment that carries this number of foliages. A higher line means that "
            "the segment aims at more spare wood.",
            words={
                "stress / strength": "stress in the yearly gale (% of strength)",
                "safety factor": "wood ÷ the least wood that holds",
                "30": "30 foliages",
                "1,000": "1,000 foliages",
            },
            x_scale=100,
            wide=True,
        ),
        Chart(
            "allocation",
            "How its genes spend",
            "foliages of the tree",
            "share",
            [Line(foliages, shares[:, k], name, k, dashed=k == 2) for k, name in enumerate(names)],
            "The solid lines show how the tree divides its spare wood between twigs and seeds. The "
            "dashed line shows how strongly its genes send new twigs to bright places.",
            words={"share": "share (%)", "segments": "new twigs"},
            y_scale=100,
            log_x=True,
            y_range=(-0.03, 1.03),
            wide=True,
        ),
    ]
