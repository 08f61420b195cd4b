"""The borders and names of a map's categories, which tell them apart without their colours.

A region is all the cells of one category. `x` and `y` are the pixels of the cells' edges.
"""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from ....render.core.colours import LIGHT
from ....sim.core.output.charts import Heatmap
from ....sim.numerics.arrays import Bools, Floats, Ints
from .axes import cell_span
from .lettering import WrappedText
from .projection import Projection
from .series_items import path_through

_MOST_NAMES = 16
_INK = LIGHT.ink  # the cells are pale in every theme


class Regions(QGraphicsPathItem):
    """Draws the borders and names of a heat map's categories, in pixels.

    A region is named if its name fits inside it, level or upright.
    """

    def __init__(self, page: QGraphicsItem, font: QFont) -> None:
        super().__init__(page)
        self._font, self._shown = font, None
        self.names: list[WrappedText] = []
        self.setPen(QPen(QColor(_INK), 0.6))
        self.setZValue(1.5)

    def present(self, projection: Projection) -> None:
        cells = next((s for s in projection.chart.series if isinstance(s, Heatmap)), None)
        self.setVisible(bool(cells and cells.categories))
        if not (cells and cells.categories):
            return
        # A map is slow to outline, and mostly comes again as it was.
        shown = (cells.values.tobytes(), cells.categories, projection.box, projection.area)
        if shown == self._shown:
            return
        self._shown, values = shown, np.nan_to_num(cells.values, nan=-1).astype(int)
        x, y = projection.to_pixels(
            np.linspace(*cell_span(cells.x), values.shape[1] + 1),
            np.linspace(*cell_span(cells.y), values.shape[0] + 1),
        )
        x, y = projection.clamp(x, y)
        values[np.diff(y) == 0] = values[:, np.diff(x) == 0] = -1  # out of sight
        self.setPath(_borders(values, x, y))
        for name in self.names:
            self.scene().removeItem(name)
        self.names, areas = [], np.bincount(values.ravel() + 1)[1:]
        for category in map(int, np.argsort(-areas)[: min(np.count_nonzero(areas), _MOST_NAMES)]):
            self._name(cells.categories[category], values == category, x, y)

    def _name(self, text: str, region: Bools, x: Floats, y: Floats) -> None:
        metrics = QFontMetricsF(self._font)
        long, short = metrics.horizontalAdvance(text), metrics.capHeight() + 2
        for turn, size in ((0, (long, short)), (-90, (short, long))):
            if room := _room(region, x, y, *size):
                self.names.append(name := WrappedText(self, self._font, _INK))
                middle = name.write(text).center()
                name.setTransformOriginPoint(middle)
                name.setRotation(turn)
                name.setPos(room.center() - middle)
                return


def _borders(values: Ints, x: Floats, y: Floats) -> QPainterPath:
    """A line along each side that two cells of different categories share."""
    seen = values >= 0
    row, column = np.nonzero((np.diff(values, axis=1) != 0) & seen[:, 1:] & seen[:, :-1])
    path = path_through(x[column[:, None] + (1, 1)], y[row[:, None] + (0, 1)])
    row, column = np.nonzero((np.diff(values, axis=0) != 0) & seen[1:] & seen[:-1])
    path.addPath(path_through(x[column[:, None] + (0, 1)], y[row[:, None] + (1, 1)]))
    return path


def _room(region: Bools, x: Floats, y: Floats, width: float, height: float) -> QRectF | None:
    """A box of at least this size, wholly in the region, near the middle of all such boxes.

    None if there is no such box.
    """
    right, top = np.searchsorted(x, x + width), np.searchsorted(-y, height - y)
    left, bottom = np.flatnonzero(right < len(x)), np.flatnonzero(top < len(y))[:, None]
    right, top = right[left], top[bottom]
    others = np.pad((~region).cumsum(axis=0).cumsum(axis=1), (1, 0))  # below and left of a corner
    held = others[top, right] - others[top, left] - others[bottom, right] + others[bottom, left]
    if not len(fits := np.argwhere(held == 0)):
        return None
    row, column = fits[np.abs(fits - fits.mean(axis=0)).sum(axis=1).argmin()]
    first, last = map(float, x[[left[column], right[column]]])
    low, high = map(float, y[[bottom[row, 0], top[row, 0]]])
    return QRectF(first, high, last - first, low - high)
