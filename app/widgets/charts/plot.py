"""One chart as a pyqtgraph view, for the screen or for a file."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontInfo, QFontMetricsF, QPaintEvent
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsScene, QWidget

# isort: split
import pyqtgraph as pg

from ....render.core.colours import Theme
from ....sim.core.output.charts import INK, Bars, Chart, Heatmap, Series, same_data
from ....sim.core.selection import NOTHING, Selection
from .annotations import Annotations
from .axes import Box, ticks
from .lettering import ChartAxis, ChartLegend, LegendEntry, WrappedText, legend_entries
from .projection import Projection
from .regions import Regions
from .series_items import NO_PEN, SERIES_ITEMS, SeriesItem
from .styles import SeriesStyle, ghost_style, is_selection, styles_of

_MARGIN = 7
_UNIT_BOX = ((0.0, 1.0), (0.0, 1.0))


class Plot(pg.GraphicsView):
    """Draws a chart: from the top, its title, legend, data with their axes, and meaning.

    It takes no input: `ChartView` lies under it and does. With no parent, it is for a file.
    """

    def __init__(self, theme: Theme, font: QFont, parent: QWidget | None = None) -> None:
        super().__init__(parent, background=theme.field)
        self._theme, self._for_file = theme, parent is None
        self.corner = 0  # the width that the title leaves free for a button
        self.text_height = 0.0  # all but the data's
        self.paint_seconds = 0.0  # that the last painting took
        self.setAntialiasing(True)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.BoundingRectViewportUpdate)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)

        # Sizes in pixels are the same on every device.
        bold, small, pixels = QFont(font), QFont(font), QFontInfo(font).pixelSize()
        bold.setPixelSize(pixels)
        bold.setBold(True)
        small.setPixelSize(round(0.9 * pixels))
        self._metrics = QFontMetricsF(small)
        self._page = page = QGraphicsPathItem()
        self.addItem(page)
        self.title = WrappedText(page, bold, theme.ink)
        self.meaning = WrappedText(page, small, theme.ink)
        self.x_title, self.y_title = (WrappedText(page, small, theme.faint, True) for _ in "xy")
        self.y_title.setRotation(-90)
        self.legend = ChartLegend(page, small, theme)
        self.x_axis = ChartAxis("bottom", page, small, theme.faint)
        self.y_axis = ChartAxis("left", page, small, theme.faint)
        self.view_box = pg.ViewBox(page, enableMouse=False, enableMenu=False)
        self.view_box.setFlag(self.view_box.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.view_box.setZValue(1)
        self.view_box.border = NO_PEN  # its own unseen border would be written into files
        self.view_box.borderRect.hide()
        self.annotations = Annotations(page, small, theme)
        self.regions = Regions(page, small)
        self.series_items: list[SeriesItem] = []
        self.ghost_items: list[SeriesItem] = []

    def present(
        self,
        chart: Chart,
        size: QSize,
        box: Box | None,
        before: Chart | None = None,
        chosen: Selection = NOTHING,
        preview: bool = False,
    ) -> Projection:
        """Show the part of a chart that is in `box`, and return where its data lie in the view.

        A `box` of None means that there are no data. Series that differed in the chart from
        `before` a change are drawn as ghosts, which are pale copies. The `chosen` items are
        highlighted.
        """
        self.resize(size)
        self.setSceneRect(0, 0, size.width(), size.height())
        styles, ghosts = styles_of(chart, self._theme), _changed_series(before, chart)
        ghost_styles = [ghost_style(series, self._theme) for series in ghosts]
        entries = legend_entries(chart, styles)
        if before and ghosts:
            longest = np.argmax([np.size(series.x) for series in ghosts])
            entries.append(LegendEntry(before.title, ghost_styles[longest]))
        area = self._lay_out_words(chart, entries, size)
        if chart.polar:
            area = self._fit_half_disc(area)
        self._lay_out_axes(chart, None if chart.polar else box, area)
        projection = Projection(chart, box or _UNIT_BOX, area, self._for_file)
        self.view_box.setVisible(box is not None)
        self.view_box.setGeometry(area)
        self.view_box.invertY(projection.items_in_pixels)
        self.view_box.setRange(projection.view_rect, padding=0)
        self.view_box.updateMatrix()  # now, or a new range would be painted twice
        self._keep_items(self.ghost_items, ghost_styles)
        self._keep_items(self.series_items, styles)
        earlier = replace(projection, chart=before or chart)  # its units may differ
        for item, series in zip(self.ghost_items, ghosts, strict=True):
            item.present(series, earlier, NOTHING)
        for item, series in zip(self.series_items, chart.series, strict=True):
            item.present(series, projection, chosen)
        self.regions.present(projection)
        self.annotations.present(projection, box is None, preview)
        return projection

    def paintEvent(self, ev: QPaintEvent) -> None:
        began = time.perf_counter()
        super().paintEvent(ev)
        self.paint_seconds = time.perf_counter() - began

    def _keep_items(self, items: list[SeriesItem], styles: list[SeriesStyle]) -> None:
        """Update `items` to one for each style, reusing old ones, since making one is slow."""
        spare, items[:] = items[:], []
        for place, style in enumerate(styles):
            item = next((item for item in spare if item.style == style), None)
            if item is None:
                ratio = None if self._for_file else self.devicePixelRatioF()
                item = SERIES_ITEMS[style.kind](style, self._theme, self.view_box, ratio)
            else:
                spare.remove(item)
            # Ghosts lie over bars and maps, which would hide them, and under the rest.
            layer = 1 if style.ghost else 0 if style.kind in (Bars, Heatmap) else 2
            item.setZValue(layer + place / len(styles))
            items.append(item)
        for item in spare:
            self.view_box.removeItem(item)

    def _lay_out_words(self, chart: Chart, entries: Sequence[LegendEntry], size: QSize) -> QRectF:
        """Place the title, legend, x label and meaning.

        Return the room left for data and y axis.
        """
        width, line = size.width() - 2 * _MARGIN, self._metrics.height()
        self.title.setPos(_MARGIN, 4)
        top = 4 + self.title.write(chart.title, width - self.corner).height()
        self.legend.setPos(_MARGIN, top)
        top += self.legend.present(entries, width) + line * (1.1 if chart.polar else 0.6)
        meaning = chart.meaning if self._for_file else f"{chart.meaning} {chart.hint}".strip()
        bottom = size.height() - 4 - self.meaning.write(meaning, width).height()
        self.meaning.setPos(_MARGIN, bottom)
        words = chart.drawn_words(chart.y_label if chart.polar else chart.x_label)
        words = f"from the centre: {words}" if chart.polar and words else words
        bottom -= 3 + self.x_title.write(words, width).height()
        self.x_title.setPos(_MARGIN, bottom)
        bottom -= line + 3
        self.text_height = top + size.height() - bottom
        top, bottom = round(top), round(bottom)
        return QRectF(_MARGIN, top, max(round(width - line / 2), 1), max(bottom - top, 1))

    def _fit_half_disc(self, room: QRectF) -> QRectF:
        """Return the area for a polar chart, centred in `room`, and move the x title up to it."""
        radius = max(min(room.width() / 2 - self._metrics.height(), room.height()), 1)
        area = QRectF(0, 0, 2 * radius, radius)
        area.moveCenter(room.center())
        self.x_title.moveBy(0, area.bottom() - room.bottom())
        return area

    def _lay_out_axes(self, chart: Chart, box: Box | None, area: QRectF) -> None:
        """Place the axes and their ticks, and shrink `area` by the room that they take."""
        metrics, line = self._metrics, self._metrics.height()
        for part in (self.x_axis, self.y_axis):
            part.setVisible(box is not None)
        self.x_title.setOpacity(chart.polar or box is not None)
        length = area.height() + 2 * line  # the title may pass the ends of its axis
        title = self.y_title.write(chart.drawn_words(chart.y_label) if box else "", length)
        if box is None:
            return
        self.y_title.setPos(_MARGIN - 2, area.bottom() + 1.4 * line)
        y_ticks = ticks(chart, True, box[1], area.height(), metrics)
        widest = max(map(metrics.horizontalAdvance, y_ticks.values()), default=0)
        area.setLeft(min(round(area.left() + title.height() + widest + 9), area.right() - 1))
        x_ticks = ticks(chart, False, box[0], area.width(), metrics)
        if chart.x_ticks and x_ticks:
            room = area.width() / len(x_ticks)
            x_ticks = {at: _wrap(name, room, metrics) for at, name in x_ticks.items()}
        spare = self.x_title.textWidth() - self.x_title.document().idealWidth()
        self.x_title.moveBy(min(area.left() - _MARGIN, spare) / 2, 0)  # towards the axis's middle
        more = round(line * max((name.count("\n") for name in x_ticks.values()), default=0))
        area.setHeight(max(area.height() - more, 1))
        self.text_height += more
        below = QRectF(area.left(), area.bottom(), area.width(), line + more + 4)
        self.x_axis.present(below, box[0], x_ticks)
        self.y_axis.present(QRectF(0, area.top(), area.left(), area.height()), box[1], y_ticks)


def _changed_series(before: Chart | None, chart: Chart) -> list[Series]:
    """The series of `before` that `chart` no longer has, with bars as their outline.

    Heat maps, empty series and the mark of the selection are left out.
    """
    return [
        series.outline(chart.polar, INK) if isinstance(series, Bars) else series
        for series in (before.series if before else ())
        if not (isinstance(series, Heatmap) or is_selection(series) or not np.size(series.y))
        and not any(same_data(series, present) for present in chart.series)
    ]


def _wrap(text: str, width: float, metrics: QFontMetricsF) -> str:
    lines: list[str] = []
    for word in text.split():
        if lines and metrics.horizontalAdvance(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)
