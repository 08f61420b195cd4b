"""Charts described as data. The window draws them; `Chart.table` gives their numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...numerics.arrays import Array
from ..declarations.parameters import Values
from .tables import Table

# A series' `tone` is an index into the theme's colour-blind-safe palette, or one of these two.
INK = -1  # the colour of text: for theory and reference values
MARK = -2  # the colour of the selection

Range = tuple[float, float]  # the low and high end of an axis


@dataclass(frozen=True)
class Series:
    """The base of all that a chart draws: values of x and y, a name and a colour."""

    x: ArrayLike
    y: ArrayLike
    name: str = ""  # in the legend, if given
    tone: int = 0
    # Factors for x and y beyond the chart's scales, for an overlaid run whose units differ.
    stretch: tuple[float, float] = field(default=(1.0, 1.0), kw_only=True)


@dataclass(frozen=True)
class Line(Series):
    """A series that is drawn as a line through its points."""

    dashed: bool = False


@dataclass(frozen=True)
class ColourScale:
    """A value for each point, shown by its colour."""

    values: ArrayLike
    name: str  # such as "leaf bases"
    log: bool = False
    form: str = "{:,.0f}"  # how a value is written


@dataclass(frozen=True)
class Points(Series):
    """A series that is drawn as separate markers."""

    symbol: str = "o"  # o, s (square), t1 (triangle), d (diamond), star, + or x
    size: float = 6
    error: ArrayLike | None = None  # half the height of error bars
    items: ArrayLike | None = None  # what each point stands for, and a click on it selects
    colours: ColourScale | None = None  # in place of the tone


@dataclass(frozen=True)
class Bars(Series):
    """Bars of height y between the edges x, which has one more entry. In a polar chart, a rose."""

    items: ArrayLike | None = None  # all that the bars count
    item_x: ArrayLike = ()  # of each item; it is in the bar that `np.histogram` would put it in
    open_ended: bool = False  # the last bar also counts all that lies beyond it

    def outline(self, polar: bool, tone: int) -> Line:
        """The line along the bars' tops. If `polar`, each top has enough points to be an arc."""
        x, y = np.asarray(self.x, float), np.asarray(self.y, float)
        along = np.linspace(x[:-1], x[1:], 5 if polar else 2, axis=1)
        return Line(along.ravel(), np.repeat(y, along.shape[1]), tone=tone)

    def bar_of_items(self) -> Array:
        """The index of each item's bar, or -1."""
        edges, x = np.asarray(self.x, float), np.asarray(self.item_x, float)
        bars = np.searchsorted(edges[:-1], x, side="right") - 1
        return np.where(x <= edges[-1], bars, -1)


@dataclass(frozen=True, kw_only=True)
class Heatmap(Series):
    """A grid of coloured cells, with `values[row, column]` at evenly spaced y[row] and x[column].

    NaN is left blank.
    """

    values: Array
    form: str = "{:.3g}"  # how a value is written
    # If given, the values index these names, which are shown for the cell under the pointer.
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class TimeAxis:
    """The map from a chart's x to the timeline: the `steps` at two or more rising values of `x`.

    It is linear between them, and goes on straight beyond the ends. By default, x is the step.
    """

    now: float  # the x of the plant on show
    x: ArrayLike = (0, 1)
    steps: ArrayLike = (0, 1)

    def step_at(self, x: float) -> int:
        knots, first = np.unique(np.asarray(self.x, float), return_index=True)
        steps = np.asarray(self.steps, float)[first]
        if len(knots) < 2:
            return round(steps[0])
        low = min(max(int(np.searchsorted(knots, x)) - 1, 0), len(knots) - 2)
        share = (x - knots[low]) / (knots[low + 1] - knots[low])
        return max(round(steps[low] + share * (steps[low + 1] - steps[low])), 0)


@dataclass(frozen=True)
class Chart:
    """A chart as data: its title, axes and series, and what a click on it does."""

    key: str  # names its exports
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    meaning: str = ""  # how to read it, in a sentence
    main: bool = False  # among the two or three that answer the model's question
    # Labels, ticks and series' names head the columns of exported tables, so they never change.
    # These give the words that are drawn in their place, and the factors to the units drawn.
    words: Mapping[str, str] = field(default_factory=dict)
    x_scale: float = 1.0
    y_scale: float = 1.0
    table_name: str = ""  # of a series with no name, in its table; the title if not given
    log_x: bool = False
    log_y: bool = False
    x_range: Range | None = None
    y_range: Range | None = None
    x_ticks: Sequence[str] = ()  # names for the positions 0, 1, 2, …
    y_ticks: Sequence[str] = ()
    polar: bool = False  # a half disc: x is degrees from 0 to 180, y the radius
    wide: bool = False  # takes a whole row of the panel
    empty: str = "Nothing to show yet"  # said in place of a plot with no data
    loads: Callable[[float, float], Values] | None = None  # parameter values for a click at x, y
    hint: str = ""  # what a click does; it follows the meaning on screen, and is not exported
    time: TimeAxis | None = None  # if x is time: the present is marked, and a click goes there
    item_kind: str = ""  # the `Selection.kind` of its series' items; only that kind lights it
    overlays: Sequence[tuple["Chart", str, int]] = ()  # what `overlay_chart` has laid over it

    @property
    def axes(self) -> tuple[str, str, str]:
        """The key and axis labels. Charts in which these are equal can be overlaid."""
        return self.key, self.x_label, self.y_label

    def drawn_words(self, text: str) -> str:
        """What is drawn for a label, tick or series' name."""
        return self.words.get(text, text)

    def table(self) -> Table:
        """The chart's numbers, with a row for each point, bar or cell."""
        rows: list[dict[str, Any]] = []
        x_label, y_label = self.x_label or "x", self.y_label or "y"
        y_label += " (y)" * (y_label == x_label)
        for series in self.series:
            x, y = np.asarray(series.x), np.asarray(series.y)
            if isinstance(series, Bars):
                columns = {x_label: x[:-1], f"{x_label}, up to": x[1:], y_label: y}
            elif isinstance(series, Heatmap):
                x, y = np.meshgrid(x, y)
                columns = {x_label: x.ravel(), y_label: y.ravel(), "value": series.values.ravel()}
            else:
                columns = {x_label: x, y_label: y}
                if isinstance(series, Points) and series.error is not None:
                    columns["error"] = np.asarray(series.error)
            for label, ticks in ((x_label, self.x_ticks), (y_label, self.y_ticks)):
                if ticks and not isinstance(series, Bars | Line):
                    columns[label] = np.array(ticks)[columns[label].astype(int)]
            for cells in zip(*columns.values(), strict=True):
                named = dict(zip(columns, cells, strict=True))
                rows.append({"series": series.name or self.table_name or self.title, **named})
        names = dict.fromkeys(["series", *(name for row in rows for name in row), x_label, y_label])
        return {name: [row.get(name) for row in rows] for name in names}


def overlay_chart(chart: Chart, other: Chart, name: str, tone: int = INK) -> Chart:
    """The chart with another's data on it, in one tone: as crosses, dashes and outlines.

    `name` stands for the other in the legend. Its selection marks and heat maps are left out, and
    so is any series that the chart has already.
    """
    chart = replace(chart, overlays=[*chart.overlays, (other, name, tone)])
    added: list[Series] = []
    for series in other.series:
        if series.tone == MARK or any(same_data(series, own) for own in chart.series):
            continue
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if isinstance(series, Points):
            symbol = "x" if series.symbol == "o" else series.symbol
            plain = replace(series, name="", items=None, colours=None)
            added.append(replace(plain, tone=tone, symbol=symbol))
        elif isinstance(series, Bars):
            added.append(series.outline(chart.polar, tone))
        elif isinstance(series, Line):
            added.append(Line(x, y, tone=tone, dashed=True))
    if not added:
        return chart
    added[0] = replace(added[0], name=name)
    across, up = (
        theirs / ours if chart.drawn_words(label) == other.drawn_words(label) else 1.0
        for label, ours, theirs in (
            (chart.x_label, chart.x_scale, other.x_scale),
            (chart.y_label, chart.y_scale, other.y_scale),
        )
    )

    def union(ours: Range | None, theirs: Range | None, factor: float) -> Range | None:
        if ours is None or theirs is None:
            return None
        return min(ours[0], factor * theirs[0]), max(ours[1], factor * theirs[1])

    return replace(
        chart,
        series=[*chart.series, *(replace(series, stretch=(across, up)) for series in added)],
        x_range=union(chart.x_range, other.x_range, across),
        y_range=union(chart.y_range, other.y_range, up),
    )


def same_data(a: Series, b: Series) -> bool:
    return type(a) is type(b) and np.array_equal(a.x, b.x) and np.array_equal(a.y, b.y)


def superscript(power: int) -> str:
    return str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
