"""The axes of a chart: their coordinates, ranges and ticks.

Plot coordinates are the data in the units drawn: logarithms on a log axis, and x and y for a polar
chart. An `upright` argument picks the y axis if true, and the x axis if false.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtGui import QFontMetricsF

from ....sim.core.output.charts import Bars, Chart, Heatmap, Points, Range, superscript
from ....sim.numerics.arrays import Floats

Box = tuple[Range, Range]  # the ranges of x and y, in plot coordinates


@dataclass(frozen=True)
class AxisChoices:
    """The user's settings for a chart's axes. None keeps the chart's own setting."""

    log_x: bool | None = None
    log_y: bool | None = None
    box: Box | None = None  # held or zoomed

    def apply(self, chart: Chart) -> Chart:
        """The chart as it is drawn: on these axes, and with every series in its units."""
        series = [
            replace(
                series,
                x=np.multiply(series.x, series.stretch[0]),
                y=np.multiply(series.y, series.stretch[1]),
                stretch=(1, 1),
            )
            if series.stretch != (1, 1)
            else series
            for series in chart.series
        ]
        log_x = chart.log_x if self.log_x is None else self.log_x
        log_y = chart.log_y if self.log_y is None else self.log_y
        return replace(chart, series=series, log_x=log_x, log_y=log_y)


def to_plot_coordinates(chart: Chart, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Data in the units drawn, as logarithms on a log axis (NaN where there is none)."""
    x, y = np.asarray(x, float) * chart.x_scale, np.asarray(y, float) * chart.y_scale
    if chart.polar:
        return y * np.cos(np.radians(x)), y * np.sin(np.radians(x))
    return (_log(x) if chart.log_x else x), (_log(y) if chart.log_y else y)


def _log(values: Floats) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan))


def cell_span(centres: ArrayLike) -> Range:
    """The outer edges of evenly spaced cells."""
    centres = np.asarray(centres, float)
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return float(centres[0] - half), float(centres[-1] + half)


def can_be_log(chart: Chart, upright: bool) -> bool:
    """Whether the y axis (if `upright`) or the x axis can be made logarithmic."""
    named = chart.y_ticks if upright else chart.x_ticks
    if chart.polar or named or any(isinstance(series, Heatmap) for series in chart.series):
        return False
    return any(np.any(np.greater(series.y if upright else series.x, 0)) for series in chart.series)


def union(*boxes: Box | None) -> Box | None:
    """The smallest box that holds all these, or None if there are none."""
    extents = np.array([box for box in boxes if box])
    if not len(extents):
        return None
    (left, bottom), (right, top) = extents[..., 0].min(0).tolist(), extents[..., 1].max(0).tolist()
    return (left, right), (bottom, top)


def ranges(chart: Chart) -> Box | None:
    """The box that shows all the data, or None if there are none.

    On an axis for which the chart fixes a range, that range is used instead.
    """
    if chart.polar:
        rim = _rim(chart)
        return (-rim, rim), (0.0, rim)
    xs: list[Floats] = [np.empty(0)]
    ys: list[Floats] = [np.empty(0)]
    for series in chart.series:
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if isinstance(series, Heatmap):
            (left, right), (bottom, top) = cell_span(x), cell_span(y)
            across, up = chart.x_scale, chart.y_scale
            return (left * across, right * across), (bottom * up, top * up)
        if isinstance(series, Points) and series.error is not None:
            error = np.asarray(series.error, float)
            y = np.concatenate([y, y - error, y + error])
        if isinstance(series, Bars):
            y = np.append(y, 0.5 * y[y > 0].min(initial=np.inf) if chart.log_y else 0)
        x, y = to_plot_coordinates(chart, x, y)
        xs.append(x)
        ys.append(y)
    x, y = (values[np.isfinite(values)] for values in (np.concatenate(xs), np.concatenate(ys)))
    if not len(x) or not len(y):
        return None
    given = to_plot_coordinates(chart, chart.x_range or (), chart.y_range or ())
    spans = []
    for values, ends in zip((x, y), given, strict=True):
        fixed = len(ends) and np.isfinite(ends).all()  # a range from 0 has no logarithm
        low, high = (ends if fixed else np.array([values.min(), values.max()])).tolist()
        if high - low <= 1e-9 * abs(high):
            low, high = (0.0, 1.0) if high == 0 else (low - abs(low) / 2, high + abs(high) / 2)
        pad = 0 if fixed else 0.05 * (high - low)
        spans.append((low - pad if low else 0.0, high + pad))
    return spans[0], spans[1]


def _rim(chart: Chart) -> float:
    """The radius of a polar chart: an even round number, so that half of it is round too."""
    if chart.y_range:
        return chart.y_range[1] * chart.y_scale
    heights = (np.asarray(series.y, float) for series in chart.series)
    tallest = chart.y_scale * max((y[np.isfinite(y)].max(initial=2) for y in heights), default=2)
    decade = 10.0 ** math.floor(math.log10(tallest))
    return min(step * decade for step in (1, 2, 4, 6, 8, 10) if step * decade >= tallest)


def ticks(
    chart: Chart, upright: bool, span: Range, pixels: float, text: QFontMetricsF
) -> dict[float, str]:
    """Few, round, plainly written ticks for one axis, by their plot coordinate.

    The axis covers `span`, in plot coordinates, and is `pixels` long. `text` measures its font.
    """
    (low, high), log = span, chart.log_y if upright else chart.log_x
    names = list(map(chart.drawn_words, chart.y_ticks if upright else chart.x_ticks))
    room, length = max(pixels / (text.height() * (2 if upright else 3.4)), 2.5), high - low
    if not 0 < length < math.inf:
        return {}
    if names:
        words = (word for name in names for word in name.split())  # names wrap between words
        widest = (
            text.ascent() if upright else max(map(text.horizontalAdvance, words), default=0) + 4
        )
        each = pixels / max(length, len(names))
        places = range(0, len(names), math.ceil(widest / max(each, 1e-3)))
        return {place: names[place] for place in places if low <= place <= high}
    if log and length > 0.7:
        digits = (1, 2, 5) if 3 * length < room else (1, 3) if 2 * length < room else (1,)
        stride = min(math.ceil(length / room), max(int(length / 2), 1))  # two ticks, if it can
        decades = range(math.floor(low), math.ceil(high) + 1, stride)
        positions = [decade + math.log10(digit) for decade in decades for digit in digits]
    elif log:
        positions = [math.log10(tick) for tick in _even_ticks(10**low, 10**high, room) if tick > 0]
    else:
        positions = _even_ticks(low, high, room)
        whole = [tick for tick in positions if abs(tick - round(tick)) < 1e-9]
        if whole and _shows_counts(chart, upright):
            positions = whole
    return {at: _format_tick(10**at if log else at) for at in positions if low <= at <= high}


def _shows_counts(chart: Chart, upright: bool) -> bool:
    """Whether all that is drawn along an axis is whole, so that a tick at 1.5 would be absurd."""
    scale = chart.y_scale if upright else chart.x_scale
    drawn = (scale * np.asarray(s.y if upright else s.x, float) for s in chart.series)
    return not any((np.abs(values - np.rint(values)) > 1e-9).any() for values in drawn)


def _even_ticks(low: float, high: float, room: float) -> list[float]:
    """Ticks at multiples of 1, 2 or 5 times a power of ten, with at most `room` intervals."""
    decade = 10 ** math.floor(math.log10((high - low) / room))
    step = next(n * decade for n in (1, 2, 5, 10, 20) if (high - low) / (n * decade) <= room)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _format_tick(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:.6g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + superscript(int(exponent))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"
