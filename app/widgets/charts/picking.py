"""What is under the pointer, or inside a line drawn with it.

A place is the index of a dot, bar or cell in its series. An item is the number of a selectable part
of the plant; one bar or dot may stand for many items.
"""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPolygonF

from ....sim.core.output.charts import Bars, Chart, Heatmap, Line, Points, Series
from ....sim.core.output.linked_points import GroupPoints
from ....sim.core.selection import NOTHING, Selection
from ....sim.numerics.arrays import Bools, Floats, Ints
from .axes import cell_span
from .projection import Projection

_GRAB = 10  # pixels by which the pointer may miss a point or a line
_FILL = Qt.FillRule.WindingFill


class Datum(NamedTuple):
    """A point, bar or cell of a series."""

    series: Series
    place: int
    pixel: QPointF


def has_items(chart: Chart) -> bool:
    return any(_items_of(series) is not None for series in chart.series)


def datum_at(projection: Projection, at: QPointF, with_items: bool = False) -> Datum | None:
    """The datum at a pixel, or None. `with_items` skips the series that have no items.

    Points come before lines, lines before bars, and bars before cells.
    """
    if not projection.area.adjusted(-_GRAB, -_GRAB, _GRAB, _GRAB).contains(at):
        return None
    among = [s for s in projection.chart.series if not with_items or _items_of(s) is not None]
    for kind in (Points, Line, Bars, Heatmap):
        near: list[tuple[float, Datum]] = []
        for series in among:
            if isinstance(series, kind) and np.size(series.y):
                gaps, x, y = _gaps(projection, series, at)
                place = int(np.nan_to_num(gaps, nan=np.inf).argmin())
                if gaps[place] <= _GRAB:
                    near.append((gaps[place], Datum(series, place, QPointF(x[place], y[place]))))
        if near:
            return min(near, key=lambda pair: pair[0])[1]
    return None


def items_at(projection: Projection, at: QPointF) -> Selection:
    datum = datum_at(projection, at, with_items=True)
    if datum is None:
        return NOTHING
    return Selection.of(_items_in(datum.series, [datum.place]), projection.chart.item_kind)


def items_inside(projection: Projection, lasso: QPolygonF) -> Selection:
    """The items of the dots in a lasso, and of the bars whose middle or tip is in it."""
    items = [NOTHING.items]
    for series in projection.chart.series:
        if _items_of(series) is None:
            continue
        if isinstance(series, Bars):
            tips, middles = (_bar_tips(projection, series, share) for share in (1, 0.5))
            inside = _inside(projection, lasso, *tips) | _inside(projection, lasso, *middles)
        else:
            inside = _inside(projection, lasso, *projection.to_pixels(series.x, series.y))
        items.append(_items_in(series, np.flatnonzero(inside).tolist()))
    return Selection.of(np.concatenate(items), projection.chart.item_kind)


def chosen_shares(series: Series, chosen: Selection) -> Floats:
    """The share of each dot's or bar's items that are among the chosen."""
    items, count = _items_of(series), np.size(series.y)
    if items is None or not chosen:
        return np.zeros(count)
    places = _places_of_items(series) + 1  # the first count is of those in no bar or dot
    held, among = (
        np.bincount(counted, minlength=count + 1)[1 : count + 1]
        for counted in (places[chosen.holds(items)], places)
    )
    return held / np.maximum(among, 1)


def to_polygon(x: Floats, y: Floats) -> QPolygonF:
    return QPolygonF(list(map(QPointF, x.tolist(), y.tolist())))


def _items_of(series: Series) -> Ints | None:
    items = series.items if isinstance(series, Points | Bars) else None
    return None if items is None else np.asarray(items)


def _items_in(series: Series, places: list[int]) -> Ints:
    return np.asarray(_items_of(series))[np.isin(_places_of_items(series), places)]


def _places_of_items(series: Series) -> Ints:
    """The index of each item's bar or dot."""
    if isinstance(series, GroupPoints):
        return np.asarray(series.item_dots)
    return series.bar_of_items() if isinstance(series, Bars) else np.arange(np.size(series.y))


def _inside(projection: Projection, lasso: QPolygonF, x: Floats, y: Floats) -> Bools:
    inside = projection.within(x, y)
    inside[inside] = [lasso.containsPoint(at, _FILL) for at in map(QPointF, x[inside], y[inside])]
    return inside


def _bar_tips(projection: Projection, bars: Bars, share: float) -> tuple[Floats, Floats]:
    """The pixels in the middle of each bar, at this share of its height."""
    x, y = projection.bar_outlines(bars, share)
    return x[:, 1:-1].mean(axis=1), y[:, 1:-1].mean(axis=1)


def _gaps(projection: Projection, series: Series, at: QPointF) -> tuple[Floats, Floats, Floats]:
    """Each datum's distance from the pointer, and its x and its y, all in pixels."""
    if isinstance(series, Heatmap):
        return _cell_gaps(projection, series, at)
    if isinstance(series, Bars):
        return _bar_gaps(projection, series, at), *_bar_tips(projection, series, 1)
    x, y = projection.to_pixels(series.x, series.y)
    offsets = (at.x() - x) + 1j * (at.y() - y)
    gaps = np.abs(offsets)
    if isinstance(series, Line) and len(x) > 1:  # each piece counts for its nearer end
        pieces = -np.diff(offsets)
        along = (offsets[:-1] * pieces.conj()).real / np.maximum(np.abs(pieces) ** 2, 1e-9)
        beside = np.abs(offsets[:-1] - np.clip(along, 0, 1) * pieces)
        np.fmin.at(gaps, np.arange(len(pieces)) + (along > 0.5), beside)
        return gaps, x, y
    return np.where(projection.within(x, y), gaps, np.inf), x, y


def _bar_gaps(projection: Projection, bars: Bars, at: QPointF) -> Floats:
    """The pixels from the pointer to each bar. A low bar can be hit from a little above."""
    x, y = projection.bar_outlines(bars)
    if projection.chart.polar:
        wedges = (to_polygon(*outline) for outline in zip(x, y, strict=True))
        hit = np.array([wedge.containsPoint(at, _FILL) for wedge in wedges])
        return np.where(hit & np.isfinite(x + y).all(axis=1), 0.0, np.inf)
    above = np.maximum(y.min(axis=1) - at.y(), at.y() - y.max(axis=1)).clip(0)
    return np.where((x[:, 0] <= at.x()) & (at.x() < x[:, 2]), above, np.inf)


def _cell_gaps(
    projection: Projection, cells: Heatmap, at: QPointF
) -> tuple[Floats, Floats, Floats]:
    spans, shape = np.array([cell_span(cells.y), cell_span(cells.x)]), cells.values.shape
    shares = (projection.data_at(at)[::-1] - spans[:, 0]) / np.ptp(spans, axis=1)
    gaps = np.full(shape, np.inf)
    if ((shares >= 0) & (shares < 1)).all():
        cell = tuple((shares * shape).astype(int))
        gaps[cell] = 0 if np.isfinite(cells.values[cell]) else np.inf
    x, y = np.meshgrid(*projection.to_pixels(cells.x, cells.y))
    return gaps.ravel(), x.ravel(), y.ravel()
