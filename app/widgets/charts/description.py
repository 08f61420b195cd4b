"""A chart's data in words, for a screen reader and for the pointer."""

import numpy as np

from ....sim.core.output.charts import MARK, Bars, Chart, Heatmap, Line, Points, Series

PREVIEW = "Preview"
_MOST_SERIES = 6
_FEW_POINTS = 8


def is_marker(series: Points) -> bool:
    """Whether the points single something out: the selection, or a few chosen values."""
    return series.tone == MARK or (np.size(series.x) <= _FEW_POINTS and series.items is None)


def describe_chart(chart: Chart) -> str:
    data = [text for series in chart.series if (text := _describe_series(chart, series))]
    up, across = (chart.drawn_words(label) for label in (chart.y_label, chart.x_label))
    axes = f"It shows {up} against {across}." if up and across else ""
    parts = [chart.hint, axes, *data[:_MOST_SERIES]] if data else [chart.empty]
    return " ".join(filter(None, [chart.meaning, *parts]))


def describe_datum(chart: Chart, series: Series, place: int) -> str:
    """Describe the point, bar or cell with the index `place`, with a line for each value.

    The cells of a heat map are numbered row by row.
    """
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    lines, column, row = [chart.drawn_words(series.name)], place, place
    if isinstance(series, Heatmap):
        row, column = divmod(place, len(x))
        value, names = series.values[row, column], series.categories
        lines.append(chart.drawn_words(names[int(value)]) if names else series.form.format(value))
    across, up = _write_x(chart, x[column]), _write_y(chart, y[row])
    if isinstance(series, Bars):
        across = _write_bar(chart, series, place)
    if isinstance(series, Points) and series.error is not None:
        up += f" ± {_write(np.asarray(series.error)[place] * chart.y_scale)}"
    for label, text in ((chart.x_label, across), (chart.y_label, up)):
        lines.append(f"{chart.drawn_words(label)}: {text}" if label else text)
    if isinstance(series, Points) and (scale := series.colours):
        lines.append(f"{scale.name}: {scale.form.format(np.asarray(scale.values)[place])}")
    return "\n".join(filter(None, lines))


def _write_bar(chart: Chart, bars: Bars, place: int) -> str:
    """The range of x that a bar covers, as text. Edges at halves enclose whole numbers."""
    edges = np.asarray(bars.x, float) * bars.stretch[0]
    low, high = edges[place : place + 2]
    if (edges % 1 == 0.5).all():
        low, high = low + 0.5, high - 0.5
    if bars.open_ended and place == len(edges) - 2:
        return f"{_write_x(chart, low)} or more"
    return " to ".join(dict.fromkeys(_write_x(chart, end) for end in (low, high)))


def describe_stray(chart: Chart, x: float, y: float) -> str:
    """The note about a marked point that is off the chart or undefined."""
    if not np.isfinite(x + y):
        return "The marked point is undefined"
    return f"Off the chart: {_write_y(chart, y)} at {_write_x(chart, x)}"


def _describe_series(chart: Chart, series: Series) -> str:
    """Return a sentence on a series' range or peak, or "" if it has no finite value."""
    name = chart.drawn_words(series.name)
    if isinstance(series, Heatmap):
        values = np.asarray(series.values, float)
        values = values[np.isfinite(values)]
        if not len(values):
            return ""
        if series.categories:
            return f"A map of {len(np.unique(values))} kinds of cell."
        low, high = map(series.form.format, (values.min(), values.max()))
        return f"A map of values from {low} to {high}."
    x = np.asarray(series.x, float) * series.stretch[0]
    y = np.asarray(series.y, float) * series.stretch[1]
    if isinstance(series, Bars):
        x = (x[:-1] + x[1:]) / 2
    finite = np.isfinite(x + y)
    x, y = x[finite], y[finite]
    if not len(x):
        return ""

    def point(place: int | np.intp) -> str:
        return f"{_write_y(chart, y[place])} at {_write_x(chart, x[place])}"

    if isinstance(series, Bars):
        return f"{name or 'Bars'}: the tallest is {point(y.argmax())}."
    if len(x) == 1:
        return f"{name or 'A point'}: {point(0)}."
    if isinstance(series, Line):
        peak = f", with a peak of {point(y.argmax())}" * bool(y.max() > max(y[0], y[-1]))
        return f"{name or 'A line'}: from {point(0)} to {point(-1)}{peak}."
    return f"{name or 'Points'}: {len(x):,}, from {point(y.argmin())} up to {point(y.argmax())}."


def _write_x(chart: Chart, x: float) -> str:
    if x in range(len(chart.x_ticks)):
        return chart.drawn_words(chart.x_ticks[int(x)])
    return _write(x * chart.x_scale) + "°" * chart.polar


def _write_y(chart: Chart, y: float) -> str:
    if y in range(len(chart.y_ticks)):
        return chart.drawn_words(chart.y_ticks[int(y)])
    return _write(y * chart.y_scale)


def _write(value: float) -> str:
    return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"
