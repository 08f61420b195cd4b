"""What is drawn beside a chart's data: a polar grid, the "now" line, off-chart marks, remarks.

A stray is a marked point that lies off the chart or is undefined.
"""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsRectItem

# isort: split
import pyqtgraph as pg

from ....render.core.colours import Theme
from ....sim.core.output.charts import MARK, Points
from .axes import ranges
from .description import PREVIEW, describe_stray, is_marker
from .lettering import WrappedText
from .projection import Projection
from .series_items import NO_PEN

_SPOKES = (45, 90, 135)  # degrees


class Annotations:
    """The graphics items that annotate one chart. All are placed in pixels."""

    def __init__(self, page: QGraphicsItem, font: QFont, theme: Theme) -> None:
        self._line, self._gridded = QFontMetricsF(font).height(), None
        self.zoomed = False  # then the user knows that points are out of sight
        self._grid = _path_item(page, QPen(QColor(theme.rule), 1))
        self._grid_labels = [WrappedText(page, font, theme.faint) for _ in range(6)]
        self.now = _path_item(page, QPen(QColor(theme.faint), 1))
        self.now.setBrush(QColor(theme.faint))
        self._now_label = WrappedText(self.now, font, theme.faint)
        self._over = over = QGraphicsPathItem(page)
        over.setZValue(2)
        self._rings = _path_item(over, QPen(QColor(theme.mark), 2))
        self._rings.setBrush(QColor(theme.field))
        self._backing, self._veil = QGraphicsRectItem(over), QGraphicsRectItem(over)
        for cover, opacity in ((self._backing, 1), (self._veil, 0.5)):
            cover.setPen(NO_PEN)
            cover.setBrush(QColor(theme.field))
            cover.setOpacity(opacity)
        self.stray = WrappedText(self._backing, font, theme.mark)
        self.remark = WrappedText(over, font, theme.ink, centred=True)
        self.pointer = _path_item(over, QPen(QColor(theme.ink), 1.5))

    def present(self, projection: Projection, empty: bool, preview: bool) -> None:
        """Update them all. An `empty` chart says why it has no data, and a `preview` is veiled."""
        area = projection.area
        remark = projection.chart.empty if empty else PREVIEW * preview
        height = self.remark.write(remark, area.width()).height()
        self.remark.setPos(area.left(), area.center().y() - height / 2)
        self._veil.setVisible(preview and not empty)
        self._veil.setRect(area.adjusted(0, -4, 4, 0))
        self._show_polar_grid(projection)
        self._show_now_line(projection, empty)
        self._show_strays(projection, [] if empty or self.zoomed else strays(projection))

    def ring(self, pixel: QPointF | None) -> None:
        """Draw a ring round the datum under the pointer. None removes it."""
        path = QPainterPath()
        if pixel is not None:
            path.addEllipse(pixel, 6, 6)
        self.pointer.setPath(path)

    def lasso(self, corners: QPolygonF) -> None:
        path = QPainterPath()
        path.addPolygon(corners)
        path.closeSubpath()
        self.pointer.setPath(path)

    def _show_polar_grid(self, projection: Projection) -> None:
        """Draw a polar chart's arcs, spokes and their labels, or hide them on any other chart."""
        chart, area = projection.chart, projection.area
        own = ranges(chart) if chart.polar else None
        rim = own and (own if self.zoomed else projection.box)[1][1]
        if (gridded := rim and (rim, projection.box, area)) == self._gridded:
            return
        self._gridded = gridded
        self._grid.setVisible(bool(rim))
        if not rim:
            for label in self._grid_labels:
                label.write("")
            return
        arc = rim * np.exp(1j * np.radians(np.linspace(0, 180, 61)))
        spokes = np.outer(arc[::15], np.linspace(0, 1, len(arc)))
        lines = np.vstack([np.outer((0.25, 0.5, 0.75, 1), arc), spokes])
        lines = np.column_stack([lines, np.full(len(lines), np.nan)]).ravel()
        x, y = projection.cut_line(*projection.place(np.real(lines), np.imag(lines)))
        self._grid.setPath(pg.arrayToQPath(x, y, "finite"))
        # Each label has its text, its possible places from the best to the worst, and the shares of
        # its width and height that lie to the left of its place and above it.
        labels = [(f"{share * rim:g}", share * arc, 0.5, -0.15) for share in (0, 0.5, 1)]
        labels += [(f"{a}°", spokes[a // 45, ::-1], (a - 45) / 90, 1) for a in _SPOKES]
        for label, (text, places, left, above) in zip(self._grid_labels, labels, strict=True):
            x, y = projection.place(np.real(places), np.imag(places))
            seen = projection.within(x, y)
            box, best = label.write(text if seen.any() else ""), seen.argmax()
            label.setPos(x[best] - left * box.width(), y[best] - above * box.height())

    def _show_now_line(self, projection: Projection, empty: bool) -> None:
        """Draw the "now" line of a chart against time."""
        time, area = projection.chart.time, projection.area
        x = float(projection.to_pixels(time.now, 1)[0]) if time else np.nan
        shown = area.left() - 1 <= x <= area.right() + 1 and not (empty or projection.for_file)
        self.now.setVisible(shown)
        if shown:
            path, top = QPainterPath(), area.top()
            path.addPolygon([QPointF(0, top), QPointF(-3, top - 5), QPointF(3, top - 5)])
            path.lineTo(0, top)
            path.lineTo(0, area.bottom())
            self.now.setPath(path)
            self.now.setX(round(x) + 0.5)
            width = self._now_label.write("now").width()
            left = x - area.left() > width + 8
            self._now_label.setPos(-width - 6 if left else 6, top - 0.75 * self._line)

    def _show_strays(self, projection: Projection, points: list[tuple[float, float]]) -> None:
        """Draw a ring at the nearest edge for each off-chart point, and write the first's value."""
        area, rings = projection.area, QPainterPath()
        for point in points:
            x, y = map(float, projection.clamp(*projection.to_pixels(*point)))
            if np.isfinite(x + y):
                rings.addEllipse(QPointF(x, y), 4, 4)
        self._rings.setPath(rings)
        self._backing.setVisible(bool(points))
        text = describe_stray(projection.chart, *points[0]) if points else ""
        if (box := self.stray.write(text)).width() > area.width() - 16:
            box = self.stray.write(text, max(area.width() - 16, 1))
        self._backing.setRect(box)
        self._backing.setPos(area.right() - 8 - box.width(), area.top() + 6)


def strays(projection: Projection) -> list[tuple[float, float]]:
    """The values of marked points that lie off the chart or have no place on it."""
    points = []
    for series in projection.chart.series:
        if isinstance(series, Points) and is_marker(series):
            x, y = np.asarray(series.x, float), np.asarray(series.y, float)
            off = ~projection.within(*projection.to_pixels(x, y))
            if (
                series.tone != MARK or len(x) > 1
            ):  # only a lone marked point is reported as undefined
                off &= np.isfinite(x + y)
            points += zip(x[off], y[off], strict=True)
    return points


def _path_item(parent: QGraphicsItem, pen: QPen) -> QGraphicsPathItem:
    item = QGraphicsPathItem(parent)
    item.setPen(pen)
    return item
