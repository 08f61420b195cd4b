"""The pyqtgraph items that draw each kind of series. They are kept, and given new data.

What is `chosen` (selected) is "lit": drawn again on top, in the colour of the selection. A series'
tone is the number of its colour in the theme.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsRectItem

# isort: split
import pyqtgraph as pg  # after PySide6, which it then chooses

from ....render.core.colours import COOL, Theme, category_colours, ramp
from ....sim.core.output.charts import Bars, ColourScale, Heatmap, Line, Points, Series
from ....sim.core.output.linked_points import SampledPoints
from ....sim.core.selection import Selection
from ....sim.numerics.arrays import Array, Floats
from .axes import cell_span
from .picking import chosen_shares, to_polygon
from .projection import Projection
from .styles import SeriesStyle, is_selection

NO_PEN = QPen(Qt.PenStyle.NoPen)
_CROWD = 400  # points, beyond which they are drawn small
_JAGGED = 80  # points; Qt's time to stroke one path grows faster than its length
_SYMBOL_GAP = 46  # pixels between the symbols on a line
_SHADES = 24  # of a colour scale; pyqtgraph keeps a stamp for each
_DIMMED = 0.4  # the opacity of what is not chosen, beside what is
_SLIVER = 0.05  # of its height: the least that is lit of a bar with any chosen item
# pyqtgraph's symbols differ in area; these factors make them look alike in size.
_SYMBOL_SCALES = {"o": 1.0, "s": 0.9, "d": 1.35, "star": 1.4}


def symbol_size(symbol: str, size: float) -> float:
    return size * _SYMBOL_SCALES.get(symbol, 1.15)


class SeriesItem(QGraphicsPathItem):
    """The base class of the graphics items that draw one series."""

    def __init__(
        self, style: SeriesStyle, theme: Theme, view_box: pg.ViewBox, pixel_ratio: float | None
    ) -> None:
        """Add the item to `view_box`. `pixel_ratio` is the screen's, or None in a file."""
        super().__init__()
        self.style, self._theme, self._pixel_ratio = style, theme, pixel_ratio
        view_box.addItem(self, ignoreBounds=True)  # first, or its parts would not follow the view
        self._build()

    def present(self, series: Series, projection: Projection, chosen: Selection) -> None:
        raise NotImplementedError

    def _build(self) -> None:
        raise NotImplementedError

    def _stroke(self, pen: QPen) -> QPen:
        """The pen, with a width that does not scale with the data."""
        if self._pixel_ratio:
            pen.setCosmetic(True)
            pen.setWidthF(pen.widthF() * self._pixel_ratio)
        return pen

    def _scatter(self) -> pg.ScatterPlotItem:
        dots = pg.ScatterPlotItem(antialias=True, useCache=bool(self._pixel_ratio))
        dots.setParentItem(self)
        return dots


class LineItem(SeriesItem):
    """Draws a line, with symbols along it if its style has one."""

    def _build(self) -> None:
        pen = self._stroke(self.style.line_pen())
        self.curve = pg.PlotCurveItem(pen=pen, antialias=True, connect="finite")
        self.curve.setParentItem(self)
        self.symbols = self._scatter() if self.style.symbol else None

    def present(self, series: Series, projection: Projection, chosen: Selection) -> None:
        x, y = projection.to_pixels(series.x, series.y)
        if projection.chart.log_y and len(x) == 2 and x[0] == x[1]:
            # An upright marker rises from 0, which has no logarithm, so it stands as bars do.
            y = np.where(np.equal(series.y, 0), projection.area.bottom(), y)
        x, y = projection.cut_line(x, y)
        if len(x) > 2:  # one point to a pixel is all that can be seen
            moved = (np.diff(x.round()) != 0) | (np.diff(y.round()) != 0)
            kept = np.r_[True, moved[:-1] | np.isnan(x + y)[2:], True]
            x, y = x[kept], y[kept]
        in_pieces = self._pixel_ratio and len(x) > _JAGGED and not self.style.dashes
        self.curve.setSegmentedLineMode("on" if in_pieces else "off")
        self.curve.setData(*projection.to_view(x, y))
        if self.symbols:
            size = symbol_size(self.style.symbol, 6.5)
            self.symbols.setData(
                *projection.to_view(*_spaced_along(x, y, projection.area.width(), series.tone)),
                symbol=self.style.symbol,
                size=size,
                pen=_symbol_pen(self.style.colour, size, 1.4),
                brush=_brush(self._theme.field),
            )


class PointsItem(SeriesItem):
    """Draws points, with their error bars and the selected ones highlighted."""

    def _build(self) -> None:
        self.errors = pg.ErrorBarItem(pen=self._stroke(QPen(QColor(self.style.colour), 1)))
        self.errors.setParentItem(self)
        self.dots, self.lit = self._scatter(), self._scatter()

    def present(self, series: Series, projection: Projection, chosen: Selection) -> None:
        assert isinstance(series, Points)
        style, theme = self.style, self._theme
        x, y = projection.to_pixels(series.x, series.y)
        shown, lit = np.flatnonzero(projection.within(x, y)), _lit_dots(series, projection, chosen)
        self._set_errors(series, projection, x, y, shown)
        scale = None if style.ghost else series.colours
        size = series.size if len(x) < _CROWD else min(series.size, 4.5 if scale else 3.5)
        size = symbol_size(style.symbol, size)
        shown = shown[_distinct(x[shown], y[shown])]
        brush, pen = _brush(style.colour, 190 if len(x) > 20 else 255), NO_PEN
        if style.ghost:
            brush, pen = _brush(style.colour, 0), _symbol_pen(style.colour, size, 1)
        elif scale:
            levels = _levels(scale)
            shown = shown[np.argsort(levels[shown], kind="stable")]  # the few large ones on top
            brush, pen = _scale_brushes()[levels[shown]], _symbol_pen(theme.faint, size, 0.5)
        elif is_selection(series):
            pen = _symbol_pen(theme.ink, size, 1)
        elif series.size > 8:
            pen = _symbol_pen(theme.field, size, 1)
        places = projection.to_view(x[shown], y[shown])
        self.dots.setData(*places, symbol=style.symbol, size=size, pen=pen, brush=brush)
        self.dots.setOpacity(_DIMMED if len(lit[0]) > 1 else 1)
        if len(lit[0]) or len(self.lit.getData()[0]):
            self.lit.setData(
                *projection.to_view(*lit),
                symbol=style.symbol,
                size=size + 3,
                pen=_symbol_pen(theme.ink, size + 3, 1),
                brush=_brush(theme.mark),
            )

    def _set_errors(
        self, series: Points, projection: Projection, x: Floats, y: Floats, shown: Array
    ) -> None:
        """Draw the error bars of the points with the indices `shown`. `x` and `y` are pixels."""
        if series.error is None or self.style.ghost:
            self.errors.hide()
            return
        (across, middle), ends = projection.to_view(x, y), []
        for sign in (-1, 1):
            end = projection.to_pixels(series.x, np.add(series.y, np.multiply(sign, series.error)))
            end = projection.clamp(x, np.where(np.isfinite(end[1]), end[1], y))
            ends.append(sign * (projection.to_view(*end)[1] - middle)[shown])
        self.errors.setData(x=across[shown], y=middle[shown], bottom=ends[0], top=ends[1])


class BarsItem(SeriesItem):
    """Draws bars, their hatching and their selected parts. In a polar chart they are wedges."""

    def _build(self) -> None:
        self.layers: dict[str, pg.BarGraphItem | QGraphicsPathItem] = {}

    def present(self, series: Series, projection: Projection, chosen: Selection) -> None:
        assert isinstance(series, Bars)
        style, theme, outlines = self.style, self._theme, projection.bar_outlines(series)
        shares = chosen_shares(series, chosen)
        shares = np.where(shares > 0, np.maximum(shares, _SLIVER), 0)
        gap = self._stroke(QPen(QColor(theme.field), 1)) if len(shares) <= 40 else NO_PEN
        fill = _brush(style.colour, round(215 * (_DIMMED if shares.any() else 1)))
        self._set_layer("bars", projection, outlines, gap, fill)
        if style.hatch != Qt.BrushStyle.NoBrush:
            hatch = QBrush(QColor(theme.field), style.hatch)
            self._set_layer("hatching", projection, outlines, NO_PEN, hatch)
        if shares.any() or "lit" in self.layers:
            pen, lit = QPen(QColor(theme.ink), 1), projection.bar_outlines(series, shares)
            pen = self._stroke(pen) if len(shares) <= 40 else NO_PEN
            self._set_layer("lit", projection, lit, pen, _brush(theme.mark))

    def _set_layer(
        self,
        name: str,
        projection: Projection,
        outlines: tuple[Floats, Floats],
        pen: QPen,
        brush: QBrush,
    ) -> None:
        """Draw the named layer of bars, as wedges if the chart is polar. It is made when needed."""
        if name not in self.layers:
            polar = projection.chart.polar
            item = QGraphicsPathItem() if polar else pg.BarGraphItem(x0=0, x1=0, y0=0, y1=0)
            item.setParentItem(self)
            self.layers[name] = item
        layer, drawn = self.layers[name], np.isfinite(np.add(*outlines)).all(axis=1)
        x, y = (values[drawn] for values in outlines)
        if isinstance(layer, QGraphicsPathItem):
            layer.setPen(pen)
            layer.setBrush(brush)
            layer.setPath(_wedges(x, y, projection))
        else:
            x, y = projection.clamp(x, y)
            seen = (np.ptp(x, axis=1) > 0) & (np.ptp(y, axis=1) > 0)
            x, y = projection.to_view(x[seen], y[seen])
            layer.setOpts(x0=x[:, 0], x1=x[:, 2], y0=y[:, 0], y1=y[:, 1], pen=pen, brush=brush)


class HeatmapItem(SeriesItem):
    """Draws a heat map: as an image on screen, and as rectangles in a file."""

    def _build(self) -> None:
        self._frame = QGraphicsRectItem(self)
        self._frame.setPen(NO_PEN)
        self._frame.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.image.setParentItem(self._frame)
        self._shapes: list[QGraphicsPathItem] = []

    def present(self, series: Series, projection: Projection, chosen: Selection) -> None:
        assert isinstance(series, Heatmap)
        pixels = _cell_colours(series)
        x, y = projection.to_view(*projection.to_pixels(cell_span(series.x), cell_span(series.y)))
        if projection.for_file:
            self._set_shapes(pixels, x, y, projection)
        else:
            self._frame.setRect(projection.view_rect)
            self.image.setImage(pixels, autoLevels=False)
            self.image.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))

    def _set_shapes(
        self, pixels: Array, across: Floats, up: Floats, projection: Projection
    ) -> None:
        """Draw a rectangle for each run of one colour, since PDF and SVG viewers blur images.

        `pixels` holds each cell's RGBA colour. `across` and `up` are the map's two edges in x and
        in y.
        """
        colours = pixels.view(np.uint32)[..., 0]
        rows, starts = np.nonzero(np.diff(colours, axis=1, prepend=~colours[:, :1]))
        ends = np.where(np.roll(starts, -1) > 0, np.roll(starts, -1), colours.shape[1])
        x, y = (
            np.linspace(across[0], across[1], colours.shape[1] + 1),
            np.linspace(up[0], up[1], len(colours) + 1),
        )
        x, y = projection.clamp(x, y)
        x = x[np.column_stack([starts, starts, ends, ends, starts])]
        y = y[np.column_stack([rows, rows + 1, rows + 1, rows, rows])]
        seen = (pixels[rows, starts, 3] > 0) & (np.ptp(x, axis=1) * np.ptp(y, axis=1) > 0)
        for colour in np.unique(colours[rows, starts][seen]):
            runs = np.flatnonzero(seen & (colours[rows, starts] == colour))
            fill = QColor(*pixels[rows[runs[0]], starts[runs[0]]].tolist())
            self._shapes.append(shape := QGraphicsPathItem(path_through(x[runs], y[runs]), self))
            shape.setBrush(fill)
            shape.setPen(QPen(fill, 0.6))  # closes the seams


SERIES_ITEMS = {Line: LineItem, Points: PointsItem, Bars: BarsItem, Heatmap: HeatmapItem}


def _lit_dots(series: Points, projection: Projection, chosen: Selection) -> tuple[Floats, Floats]:
    """The pixels of the chosen dots, with those that a sample leaves out."""
    if isinstance(series, SampledPoints) and series.items is not None:
        series = series.whole
    lit = chosen_shares(series, chosen) > 0
    x, y = projection.to_pixels(np.asarray(series.x)[lit], np.asarray(series.y)[lit])
    x, y = (values[projection.within(x, y)] for values in (x, y))
    kept = _distinct(x / 3, y / 3)  # they are large
    return x[kept], y[kept]


def _distinct(x: Floats, y: Floats) -> Array:
    """The indices of the points; of a crowd, only one for each pixel."""
    if len(x) <= _CROWD:
        return np.arange(len(x))
    return np.sort(np.unique(x.round() + 1e5 * y.round(), return_index=True)[1])


def path_through(x: Floats, y: Floats) -> QPainterPath:
    """A path with a separate line through the points of each row of `x` and `y`."""
    x, y = (np.column_stack([rows, np.full(len(rows), np.nan)]).ravel() for rows in (x, y))
    return pg.arrayToQPath(x, y, "finite")


def _wedges(x: Floats, y: Floats, projection: Projection) -> QPainterPath:
    path, area = QPainterPath(), QPolygonF(projection.area)
    for outline in zip(x, y, strict=True):
        if not projection.within(*outline).all():
            corners = to_polygon(*outline).intersected(area)
            outline = np.reshape([corner.toTuple() for corner in corners.toList()], (-1, 2)).T
        path.addPolygon(to_polygon(*projection.to_view(*outline)))
    return path


def _spaced_along(x: Floats, y: Floats, width: float, tone: int) -> tuple[Floats, Floats]:
    """The pixels for symbols at even steps along a line, on a chart `width` pixels wide.

    The steps are shifted by the line's tone, so that lines that coincide both show symbols.
    """
    finite = np.isfinite(x + y)
    if finite.sum() < 2:
        return np.empty(0), np.empty(0)
    x, y, pieces = x[finite], y[finite], np.cumsum(~finite)[finite]
    # By the distance across, mostly, or a jagged line would be crowded with them.
    along = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(y) / 4) * (np.diff(pieces) == 0))]
    gap = max(min(max(_SYMBOL_GAP, width / 12), along[-1] / 2), 8)
    steps = np.arange(gap * (0.2 + 0.3 * tone % 0.8), along[-1], gap)
    return np.interp(steps, along, x), np.interp(steps, along, y)


def _shares(values: ArrayLike) -> Floats:
    """The values scaled from 0 for the least to 1 for the greatest. NaN becomes 0."""
    values = np.asarray(values, float)
    finite = values[np.isfinite(values)]
    low, spread = (finite.min(), np.ptp(finite) or 1) if len(finite) else (0, 1)
    return np.where(np.isfinite(values), (values - low) / spread, 0)


def _levels(scale: ColourScale) -> Array:
    """The index of each value's shade in the colour scale."""
    values = np.asarray(scale.values, float)
    shares = _shares(np.log(np.where(values > 0, values, np.nan)) if scale.log else values)
    return np.rint(shares * (_SHADES - 1)).astype(int)


def _cell_colours(series: Heatmap) -> Array:
    values = np.asarray(series.values, float)
    finite, pixels = np.isfinite(values), np.zeros((*values.shape, 4), np.uint8)
    colours = (
        category_colours(values[finite].astype(int))
        if series.categories
        else ramp(COOL, _shares(values[finite]))
    )
    pixels[finite] = 255 * np.column_stack([colours, np.ones(len(colours))])
    return pixels


# pyqtgraph finds its stamps by the identity of their pens and brushes, so these are kept.


@cache
def _brush(colour: str, alpha: int = 255) -> QBrush:
    fill = QColor(colour)
    fill.setAlpha(alpha)
    return QBrush(fill)


@cache
def _scale_brushes() -> Array:
    colours = ramp(COOL, np.linspace(0, 1, _SHADES)).tolist()
    return np.array([QBrush(QColor.fromRgbF(*colour)) for colour in colours], object)


@cache
def _symbol_pen(colour: str, size: float, width: float) -> QPen:
    return QPen(QColor(colour), width / size)  # it is scaled with the symbol
