"""Where a chart's data lie in its widget."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from ....sim.core.output.charts import Bars, Chart
from ....sim.numerics.arrays import Bools, Floats
from .axes import Box, to_plot_coordinates

_ARC = np.linspace(0, 1, 7)
_FARTHEST = 1e3  # lengths of an axis, beyond which a place is drawn nearer


@dataclass(frozen=True)
class Projection:
    """Maps between a chart's data, its plot coordinates and pixels.

    Plot coordinates are the data in the units drawn, as logarithms on a log axis. `box` holds their
    ranges of x and y, and fills `area`, a rectangle of pixels.
    """

    chart: Chart
    box: Box
    area: QRectF
    for_file: bool = False

    def place(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Plot coordinates as pixels."""
        ((left, right), (bottom, top)), area = self.box, self.area
        across, up = np.subtract(x, left) / (right - left), np.subtract(y, bottom) / (top - bottom)
        across, up = (
            np.where(np.isinf(share), np.nan, np.clip(share, -_FARTHEST, _FARTHEST))
            for share in (across, up)
        )
        return area.left() + across * area.width(), area.bottom() - up * area.height()

    def unplace(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Pixels as plot coordinates."""
        ((left, right), (bottom, top)), area = self.box, self.area
        across, up = np.subtract(x, area.left()), np.subtract(area.bottom(), y)
        return (
            left + across / area.width() * (right - left),
            bottom + up / area.height() * (top - bottom),
        )

    def to_pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        return self.place(*to_plot_coordinates(self.chart, x, y))

    def data_at(self, pixel: QPointF) -> tuple[float, float]:
        """The values, in the chart's stored units, at a pixel of a chart that is not polar."""
        chart, (x, y) = self.chart, map(float, self.unplace(pixel.x(), pixel.y()))
        x, y = 10**x if chart.log_x else x, 10**y if chart.log_y else y
        return x / chart.x_scale, y / chart.y_scale

    @property
    def items_in_pixels(self) -> bool:
        """Whether pyqtgraph's items are given pixels, and not plot coordinates.

        They are in files, whose readers would scale strokes with the data, and on axes too long
        or short for Qt's transforms.
        """
        return self.for_file or not all(1e-6 < high - low < 1e9 for low, high in self.box)

    def to_view(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Pixels as the coordinates of pyqtgraph's items."""
        return (x, y) if self.items_in_pixels else self.unplace(x, y)

    @property
    def view_rect(self) -> QRectF:
        """The area, in the coordinates of pyqtgraph's items."""
        (left, right), (bottom, top) = self.box
        return (
            self.area if self.items_in_pixels else QRectF(left, bottom, right - left, top - bottom)
        )

    def within(self, x: Floats, y: Floats) -> Bools:
        """Whether pixels are in the area."""
        area = self.area
        across = (x >= area.left() - 1) & (x <= area.right() + 1)
        return across & (y >= area.top() - 1) & (y <= area.bottom() + 1)

    # What is drawn is cut to the area here, since Qt writes clips into an SVG wrongly.

    def clamp(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The nearest pixels in the area."""
        area = self.area
        return np.clip(x, area.left(), area.right()), np.clip(y, area.top(), area.bottom())

    def cut_line(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The parts of a line of pixels that are in the area, with NaN between them."""
        if len(x) < 2 or (self.within(x, y) | np.isnan(x + y)).all():
            return x, y
        points, area = np.column_stack([x, y]), self.area.adjusted(-0.5, -0.5, 0.5, 0.5)
        starts, steps = points[:-1], np.diff(points, axis=0)
        edges = np.array([[[area.left(), area.top()]], [[area.right(), area.bottom()]]])
        # The shares of each piece at which it crosses the edges (Liang and Barsky 1984).
        shares = np.sort((edges - starts) / np.where(steps == 0, 1e-9, steps), axis=0)
        enter, leave = shares[0].max(axis=1).clip(min=0), shares[1].min(axis=1).clip(max=1)
        seen = enter < leave
        joined = np.r_[False, seen[:-1] & (leave[:-1] == 1)]
        shares = np.column_stack([np.full(len(seen), np.nan), enter, leave])
        kept = np.column_stack([seen & ~joined, seen & ~joined, seen])
        points = (starts[:, None] + shares[..., None] * steps[:, None])[kept][1:]
        return points[:, 0], points[:, 1]

    def bar_outlines(self, bars: Bars, shares: ArrayLike = 1.0) -> tuple[Floats, Floats]:
        """The x and y pixels of each bar's or wedge's outline, with a row for each bar.

        `shares` multiplies the heights. A bar's row is its four corners, from the left foot. A bar
        that is not drawn has NaN in its row.
        """
        edges, heights = np.asarray(bars.x, float), np.multiply(bars.y, shares, dtype=float)
        left, right = edges[:-1, None], edges[1:, None]
        top = np.where(heights != 0, heights, np.nan)[:, None]
        if self.chart.polar:
            angles = np.hstack([left, left + (right - left) * _ARC, right])
            return self.to_pixels(angles, top * np.r_[0, np.ones_like(_ARC), 0])
        x, y = self.to_pixels(np.hstack([left, left, right, right]), np.tile(top, 4))
        y[:, [0, 3]] = self.area.bottom() if self.chart.log_y else self.to_pixels(1, 0)[1]
        return x, y

    def moved(self, by: QPointF, zoom: float = 1.0, about: QPointF | None = None) -> Box:
        """The box after the data are dragged `by` some pixels, and enlarged `zoom` times.

        The zoom is centred on the pixel `about`, or else on the middle of the area.
        """
        area, about = self.area, self.area.center() if about is None else about
        low, high = (
            about + (corner - by - about) / zoom for corner in (area.bottomLeft(), area.topRight())
        )
        x, y = self.unplace([low.x(), high.x()], [low.y(), high.y()])
        for ends, log in ((x, self.chart.log_x), (y, self.chart.log_y)):
            size = np.abs(ends).max()
            if size > (300 if log else 1e300) or ends[1] - ends[0] < max(1e-4 * size, 1e-300):
                return self.box  # beyond what floats can hold, or ticks can tell apart
        return tuple(x.tolist()), tuple(y.tolist())
