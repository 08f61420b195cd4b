"""The charts that compare the growing tree with the theory.

p0 is the sugar that a tip makes in a generation, m0 the maintenance (upkeep) of a unit of wood, and
C the cost of a twig. A balance is production less maintenance. A rhythm, or period, is a list of
numbers of children that repeats from level to level up the tree.
"""

import math

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import INK, MARK, Chart, Heatmap, Line, Points, Series, TimeAxis
from ...core.output.linked_points import GroupPoints
from ...numerics.arrays import Floats, Ints
from . import theory

_MAP_SIDE = 160
_LEVELS = 30  # of the sequence u
_HIGHEST = 200  # the last height charted


def growth_chart(counts: Ints) -> Chart:
    """Chart growth from `counts`, which has the branches and tips after each generation."""
    shown = np.unique(np.linspace(0, len(counts) - 1, min(len(counts), 1000)).astype(int))
    return Chart(
        "growth",
        "Growth",
        "generation",
        "y",
        [Line(shown, counts[shown, 0], "branches"), Line(shown, counts[shown, 1], "tips", 2)],
        "Where the lines are flat, the tree has no sugar for more growth. Where they fall, limbs "
        "die from lack of sugar.",
        main=True,
        wide=True,
        words={"y": "number"},
        time=TimeAxis(len(counts) - 1),
        x_range=(0, max(len(counts) - 1, 5)),
        y_range=(0, 1.08 * max(int(counts[shown].max()), 4)),
    )


def balance_charts(p: Values, height: float, balance_per_tip: float) -> list[Chart]:
    """Chart a fully branched tree's spare sugar against height: per tip, and in total.

    `height` and `balance_per_tip` are those of the growing tree, which is drawn as a dot.
    """
    best = theory.best_height(p)
    wanted = max(best + 4 if best <= _HIGHEST else 12, height + 2 if height >= 0 else 0)
    heights = np.arange(int(min(wanted, _HIGHEST)) + 1)
    per_tip = theory.balance_per_tip(heights, p)
    low, high = np.nanmin([*per_tip, balance_per_tip, 0]), np.nanmax([*per_tip, balance_per_tip, 0])
    margin = 0.08 * (high - low) or 1.0
    series: list[Series] = [
        Line(heights[[0, -1]], [0, 0], tone=7, dashed=True),
        Line(heights, per_tip, "full", INK),
        Points([height], [balance_per_tip], "this tree", MARK, size=10),
    ]
    # In units of the last level's tips, so that nothing overflows.
    total = per_tip * np.exp((heights - min(best, heights[-1])) * math.log(p["Nmax"]))
    total *= 100 / (total.max() if total.max() > 0 else max(-total[0], 1e-9))
    peak: list[Series] = []
    words = {"height": "height, in branches", f"H₀ = {best}": f"best height, {best}"}
    if best <= _HIGHEST:
        series.append(Line([best, best], [low, high], f"H₀ = {best}", 1, dashed=True))
        peak = [Points([best], [total[int(best)]], f"H₀ = {best}", 1, size=10)]
    return [
        Chart(
            "balance",
            "Sugar that a tip has to spare",
            "height",
            "y",
            series,
            "In a taller tree, each tip must keep more wood alive. Below zero, the tree uses more "
            "sugar than it makes (Eqs. 3 and 7).",
            main=True,
            wide=True,
            words={"full": "fully branched", "y": "sugar", **words},
            y_range=(low - margin, high + margin),
            table_name="Balance per tip",
        ),
        Chart(
            "best-height",
            "Sugar that a whole tree has to spare",
            "height",
            "% of top",
            [
                Line(heights, np.maximum(total, -1000), "" if peak else "no peak in sight", INK),
                *peak,
            ],
            "At the peak, a fully branched tree has the most sugar left after maintenance. If wood "
            "needs very little sugar, there is no peak (Eqs. 3, 4 and 7).",
            words={"% of top": "% of the most", "no peak in sight": "no peak", **words},
            y_range=(-110 if total.min() < 0 else 0, 120),
            table_name="Balance of a full tree",
        ),
    ]


def critical_chart(p: Values) -> Chart:
    """Chart the least p0/m0 that allows endless growth against the exponent α (Eq. 8)."""
    alphas = 1 - np.geomspace(1, 0.004, 50)
    critical = [theory.critical_ratio(alpha, p["Nmax"]) for alpha in alphas]
    ratio = min(p["p0"] / p["m0"], 1e12) if p["m0"] else math.nan
    low, high = (min(1, ratio / 2), max(100, 2 * ratio)) if ratio > 1e-12 else (1, 100)

    def loads(alpha: float, ratio: float) -> Values:
        """The parameter values that a click at this point sets."""
        m0 = p["m0"] or 25.0
        return {
            "alpha": round(min(max(alpha, 0), 1), 2),
            "m0": m0,
            "p0": float(f"{ratio * m0:.3g}"),
        }

    return Chart(
        "critical",
        "When can a tree grow for ever?",
        "exponent α",
        "p₀/m₀",
        [
            Line(alphas, np.where(np.isfinite(critical), critical, np.nan), "critical", INK),
            Points([p["alpha"]], [ratio], tone=MARK, size=10),
        ],
        "Above the curve, a tree of any height makes enough sugar for its maintenance (Eq. 8). The "
        "dot is this tree.",
        hint="A click moves it.",
        words={
            "exponent α": "maintenance exponent",
            "p₀/m₀": "production ÷ maintenance",
            "critical": "just enough",
        },
        log_y=True,
        x_range=(0, 1.04),
        y_range=(low, high),
        loads=loads,
        table_name="Endless growth",
    )


def sequence_chart(p: Values, heights: Ints, names: Ints) -> Chart:
    """Chart the children per branch at each height, from each branch's height and name."""
    by_height = np.bincount(heights)
    children = theory.steady_growth(p, _LEVELS)[0]
    ours = (by_height[1:] / by_height[:-1])[:_LEVELS]
    title = "Children at each height"
    if repeating := theory.final_period(p):
        title += f": rhythm {_format_period(repeating)}"
    steps = np.repeat(np.arange(len(children) + 1) - 0.5, 2)[1:-1]
    return Chart(
        "sequence",
        title,
        "height i",
        "uᵢ",
        [
            Line(steps, np.repeat(children, 2), "theory", INK),
            GroupPoints(
                np.arange(len(ours)), ours, "this tree's mean", MARK, items=names, item_dots=heights
            ),
        ],
        "The dots show how many children this tree's branches have at each height. The line is the "
        "theory (Eqs. 10 to 14). It is for a symmetric tree with free wood, which never waits or "
        "stores.",
        words={"height i": "height, in branches", "uᵢ": "children per branch"},
        x_range=(-0.5, max(len(children), len(ours), 5)),
        y_range=(0, max([*children, *ours, 1]) + 0.5),
        wide=True,
    )


def cobweb_chart(p: Values) -> Chart:
    """Chart the upkeep per tip from one level to the next, as a cobweb plot (Eq. 13)."""
    upkeeps = np.array(theory.steady_growth({**p, "leftover": "discarded"}, 60)[1])
    edge = p["p0"] / p["m0"] if p["m0"] else math.inf  # of the domain of f1
    top = 1.05 * max(min(edge, 1.5 * upkeeps.max()), upkeeps.max(), 2)
    x: Floats = np.linspace(0, top, 400)
    web = np.repeat(upkeeps, 2)
    return Chart(
        "cobweb",
        "A tip's upkeep, from level to level",
        "upkeep W",
        "next W",
        [
            Line([0, top], [0, top], tone=7, dashed=True),
            Line(x, np.minimum(theory.f1(x, p), 10 * top), "f₁", 1),
            Line(x, theory.f0(x, p), "f₀", 0),
            Line(web[:-1], web[1:], "W₀, W₁, …", MARK),
        ],
        "Each step of the line is one new level, in a tree that keeps no spare sugar. If the steps "
        "stop on the diagonal, the tree can grow for ever (Eq. 13, Figs. 6 and 7).",
        words={
            "upkeep W": "maintenance per tip, in twigs",
            "next W": "one level higher",
            "f₀": "whole twigs",
            "f₁": "smoothed",
            "W₀, W₁, …": "level by level",
        },
        x_range=(0.8, top),
        y_range=(0.8, 1.1 * top),
        wide=True,
        table_name="Cobweb of the upkeep per tip",
    )


def period_chart(p: Values, window: theory.MapWindow) -> Chart:
    """Chart the map of repeating numbers of children over p0/C and m0/C (Fig. 8)."""
    rhythm_map = theory.period_map(window, _MAP_SIDE)
    special = {(): "no rhythm", theory.STOPS: "growth stops"}
    names = [special.get(period, _format_period(period)) for period in rhythm_map.periods]
    rhythms = {name: f"rhythm {name}" for name in names if name not in special.values()}
    series: list[Series] = [
        Heatmap(rhythm_map.a0, rhythm_map.b0, values=rhythm_map.cells, categories=names)
    ]
    a0, b0 = p["p0"] / p["C"], p["m0"] / p["C"]
    inside = window.a0[0] <= a0 <= window.a0[1] and window.b0[0] <= b0 <= window.b0[1]
    if inside and p["alpha"] == window.alpha:
        series.append(Points([a0], [b0], tone=INK, size=10))

    def loads(a0: float, b0: float) -> Values:
        column, row = np.abs(rhythm_map.a0 - a0).argmin(), np.abs(rhythm_map.b0 - b0).argmin()
        return theory.map_parameters(
            float(rhythm_map.a0[column]), float(rhythm_map.b0[row]), window.alpha
        )

    return Chart(
        "periods",
        f"Map of rhythms, at exponent {window.alpha:g}",
        "a₀ = p₀/C",
        "b₀ = m₀/C",
        series,
        "Each area is one rhythm: a repeating list of numbers of children (Fig. 8). In the rhythm "
        "(3, 4), levels have 3 and 4 children in turn. The tree is symmetric, and its wood is "
        "free.",
        hint="Point at one to read it, or click to grow it.",
        words={
            "a₀ = p₀/C": "production ÷ twig cost",
            "b₀ = m₀/C": "maintenance ÷ twig cost",
            **rhythms,
        },
        x_range=window.a0,
        y_range=window.b0,
        wide=True,
        loads=loads,
        table_name=f"Periods at α = {window.alpha:g} (click to grow one)",
    )


def _format_period(period: tuple[int, ...]) -> str:
    return f"({', '.join(map(str, period))})" if len(period) <= 8 else f"of {len(period)} levels"
