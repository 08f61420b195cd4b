"""The widget that shows one chart, and answers the pointer and the keys."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPolygonF,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMenu, QWidget

from ....render.core.colours import Theme
from ....sim.core.output.charts import Chart
from ....sim.core.selection import NOTHING, Selection
from ...qt.theme import button, label
from .axes import AxisChoices, Box, ranges, union
from .description import PREVIEW, describe_chart, describe_datum
from .menu import ChartRequest, ChartTarget, chart_menu
from .picking import datum_at, has_items, items_at, items_inside
from .projection import Projection

if TYPE_CHECKING:
    from .plot import Plot

_CORNER = 24  # pixels, for the button
_FIRST_WAIT = 40  # ms, in which the plant's picture is painted before pyqtgraph loads
_ZOOM = 1.25  # for a notch of the wheel, or a key
_ZOOM_KEYS = {Qt.Key.Key_Plus: _ZOOM, Qt.Key.Key_Equal: _ZOOM, Qt.Key.Key_Minus: 1 / _ZOOM}
_PAN_KEYS = {
    Qt.Key.Key_Left: (40, 0),
    Qt.Key.Key_Right: (-40, 0),
    Qt.Key.Key_Up: (0, 40),
    Qt.Key.Key_Down: (0, -40),
}
_FARTHEST_OUT = 5  # times the extent of the data, beyond which zooming out stops


class ChartView(QWidget):
    """A widget that shows one chart, and handles the pointer and the keys.

    Its pyqtgraph view is made when it first comes into sight, and updated only in sight.
    """

    items_chosen = Signal(object)  # a selection, which may be empty
    values_clicked = Signal(object)  # the parameter values that a click on the chart stands for
    step_clicked = Signal(int)
    text_resized = Signal()

    def __init__(self, theme: Theme, lines: int = 0, enlarged: bool = False) -> None:
        """Make an empty view, whose plotting area is at least `lines` lines of text high."""
        super().__init__()
        self.theme, self._enlarged = theme, enlarged
        self.chart: Chart | None = None
        self.before: Chart | None = None
        self.preview = False
        self.export: Callable[[ChartRequest], None] | None = None  # for its menu
        self.axes = AxisChoices()
        self.plot: Plot | None = None
        self._projection: Projection | None = None
        self._stale = self._holding = self._zoomed = False
        self._chosen = NOTHING
        self._fitted_width = 0
        self.text_height = 5 * self.fontMetrics().height()  # of all but the data
        self._trail: list[QPointF] = []  # of the pointer, since its button was pressed
        self._dragged = self._panning = False
        self._drawing = QTimer(self, singleShot=True, interval=_FIRST_WAIT)
        self._drawing.timeout.connect(self.draw)
        self.pending_click = QTimer(self, singleShot=True)  # waits out a possible double click
        self.pending_click.timeout.connect(self._act)
        self._action: Callable[[], object] = lambda: None
        self.enlarge = button("Enlarge", "mdi6.arrow-expand", "Enlarge this chart", False)
        self.enlarge.setFixedSize(_CORNER, _CORNER)
        corner = QHBoxLayout(self)
        corner.setContentsMargins(0, 1, 1, 0)
        corner.addWidget(self.enlarge, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
        self.enlarge.setVisible(not enlarged)
        self.reading = label()
        self.reading.setParent(self)
        self.reading.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.reading.setStyleSheet(
            f"background: {theme.field}; border: 1px solid {theme.faint}; padding: 2px;"
        )
        self.reading.hide()
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.ask_for_lines(lines)

    def present(
        self,
        chart: Chart,
        preview: bool = False,
        before: Chart | None = None,
        holding: bool = False,
    ) -> None:
        """Show a chart, over a pale copy of `before` if that has the same axes.

        While `holding`, the axes only widen.
        """
        alike = before and (before.axes, before.x_ticks) == (chart.axes, chart.x_ticks)
        before = before if alike else None
        same = chart is self.chart and before is self.before
        if same and (preview, holding) == (self.preview, self._holding):
            return
        if self.chart and self.chart.axes != chart.axes:
            self.axes, self._zoomed, self._projection = AxisChoices(), False, None
        self.chart, self.preview, self.before, self._holding = chart, preview, before, holding
        words = f"{PREVIEW}. " * preview + describe_chart(chart)
        for widget, name in ((self, chart.title), (self.enlarge, f"Enlarge: {chart.title}")):
            widget.setAccessibleName(name)
            widget.setAccessibleDescription(words)  # the button is what the keyboard reaches
        self._invalidate()

    def choose(self, selection: Selection) -> None:
        """Highlight these items, if they are of the chart's kind."""
        changed, self._chosen = selection != self._chosen, selection
        if changed and self.chart and has_items(self.chart):
            self._invalidate()

    def set_axes(self, axes: AxisChoices, zoomed: bool = False) -> None:
        """Use these axes. `zoomed` says that the user moved them, so off-chart marks are hidden."""
        self.axes, self._zoomed = axes, zoomed
        self._invalidate()

    def ask_for_lines(self, lines: float) -> None:
        """Set the least height of the plotting area, in lines of text."""
        self._lines = lines
        self.setMinimumHeight(self.text_height + int(lines * self.fontMetrics().height()))

    def reset_zoom(self) -> None:
        self.set_axes(replace(self.axes, box=None))

    @property
    def in_sight(self) -> bool:
        return not self._surface.visibleRegion().isEmpty()

    @property
    def _surface(self) -> QWidget:
        return self.plot.viewport() if self.plot else self

    @property
    def projection(self) -> Projection:
        self.draw()
        assert self._projection is not None
        return self._projection

    def draw(self) -> None:
        """Bring the pyqtgraph view up to date now, in sight or not."""
        if self.chart is None or not self._stale:
            return
        self._stale, plot = False, self.plot or self._make_plot()
        chart, last = self.axes.apply(self.chart), self._projection
        logs = AxisChoices(chart.log_x, chart.log_y)
        before = self.before and logs.apply(self.before)
        box: Box | None = self.axes.box or union(ranges(chart), before and ranges(before))
        alike = last and AxisChoices(last.chart.log_x, last.chart.log_y) == logs
        had_data = plot.view_box.isVisible()
        if self._holding and last and alike and had_data and not self.axes.box:
            box = union(box, last.box)
        chosen = self._chosen if self._chosen.kind == chart.item_kind else NOTHING
        plot.annotations.zoomed = self._zoomed
        self._projection = plot.present(chart, self.size(), box, before, chosen, self.preview)
        self._ask_for_room(plot)
        if not self._trail:
            pointer = QPointF(self.mapFromGlobal(self.cursor().pos()))
            self._show_values_at(pointer if self.underMouse() else None)

    def menu(self) -> QMenu:
        export = self._request if self.export else None
        return chart_menu(self, self.projection, self.axes, self.set_axes, export)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(self.theme.field))
        if self._stale and not self._drawing.isActive():
            self._drawing.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:  # the plot may have come back into sight
            self.draw()
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._invalidate()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chart:
            self.menu().popup(event.globalPos())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.chart and event.button() == Qt.MouseButton.LeftButton:
            self._trail, self._dragged = [event.position()], False
            shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._panning = self._enlarged and not shifted

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, trail = event.position(), self._trail
        if not trail:
            self._show_values_at(at)
        elif self._dragged or (at - trail[0]).manhattanLength() >= QApplication.startDragDistance():
            self._dragged = True
            self._show_values_at(None)
            trail.append(at)
            if self._panning:
                self._move(at - trail[-2])
            elif self.plot and self._can_choose():
                self.plot.annotations.lasso(QPolygonF(trail))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self._trail:
            return
        trail, self._trail = self._trail, []
        if not self._dragged:
            self._click(trail[0])
        elif not self._panning and self._can_choose():
            self._show_values_at(None)
            self.items_chosen.emit(items_inside(self.projection, QPolygonF(trail)))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.pending_click.stop()
        if event.button() == Qt.MouseButton.LeftButton and not self._enlarged:
            self._trail = []
            self.enlarge.click()

    def leaveEvent(self, event: QEvent) -> None:
        self._show_values_at(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._enlarged and self.chart:
            self._move(QPointF(), _ZOOM ** (event.angleDelta().y() / 120), event.position())
        else:
            event.ignore()  # the panel scrolls

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self._enlarged and (key in _PAN_KEYS or key in _ZOOM_KEYS):
            self._move(QPointF(*_PAN_KEYS.get(key, (0, 0))), _ZOOM_KEYS.get(key, 1))
        elif self._enlarged and key == Qt.Key.Key_Home:
            self.reset_zoom()
        else:
            super().keyPressEvent(event)

    def _make_plot(self) -> "Plot":
        from .plot import Plot

        plot = self.plot = Plot(self.theme, self.font(), self)
        plot.corner = _CORNER
        plot.viewport().installEventFilter(self)
        plot.lower()
        plot.show()
        return plot

    def _invalidate(self) -> None:
        self._stale = True
        if self.plot and self.in_sight:
            self.draw()
        else:
            self._surface.update()

    def _ask_for_room(self, plot: "Plot") -> None:
        """Fit the minimum height to the chart's text.

        At one width it only grows, so that a changing legend does not shake the panel.
        """
        needed = round(plot.text_height)
        if needed > self.text_height or abs(self.width() - self._fitted_width) > _CORNER:
            self._fitted_width, self.text_height = self.width(), needed
            self.ask_for_lines(self._lines)
            self.text_resized.emit()

    def _move(self, by: QPointF, zoom: float = 1.0, about: QPointF | None = None) -> None:
        """Pan by some pixels, and zoom about a pixel."""
        shown = self.projection
        box, own = shown.moved(by, zoom, about), ranges(shown.chart)
        if zoom < 1 and own and (np.ptp(box, axis=1) > _FARTHEST_OUT * np.ptp(own, axis=1)).all():
            return
        self.set_axes(AxisChoices(shown.chart.log_x, shown.chart.log_y, box), zoomed=True)

    def _can_choose(self) -> bool:
        return bool(self.chart and has_items(self.chart) and not self.preview)

    def _acts_at(self, shown: Projection, at: QPointF) -> bool:
        """Whether a click at this pixel would do something."""
        anywhere = shown.area.contains(at) and (shown.chart.loads or shown.chart.time)
        return bool(anywhere or (self._can_choose() and datum_at(shown, at, with_items=True)))

    def _click(self, at: QPointF) -> None:
        """Select the items under a click, if there are any.

        Otherwise emit the parameter values or the step that the place stands for, or else deselect.
        These three wait in case of a double click, unless the chart is enlarged.
        """
        shown = self.projection
        chart, inside = shown.chart, shown.area.contains(at)
        items = items_at(shown, at) if self._can_choose() else NOTHING
        if items:
            self.items_chosen.emit(items)
            return
        if inside and chart.loads:
            self._action = partial(self.values_clicked.emit, chart.loads(*shown.data_at(at)))
        elif inside and chart.time:
            step = min(chart.time.step_at(shown.data_at(at)[0]), 2**31 - 1)
            self._action = partial(self.step_clicked.emit, step)
        elif self._can_choose():
            self._action = partial(self.items_chosen.emit, NOTHING)
        else:
            return
        self.pending_click.start(0 if self._enlarged else QApplication.doubleClickInterval())

    def _act(self) -> None:
        self._action()

    def _request(self, target: ChartTarget) -> None:
        if self.chart and self.export:
            self.export(ChartRequest(self.chart, self.axes, target))

    def _show_values_at(self, at: QPointF | None) -> None:
        """Show the values of the datum at a pixel in a label beside it. None hides the label."""
        shown = self._projection
        if not (self.plot and shown):
            return
        datum = None if at is None else datum_at(shown, at)
        ringed = datum and shown.area.adjusted(-1, -1, 1, 1).contains(datum.pixel)
        self.plot.annotations.ring(datum.pixel if datum and ringed else None)
        acts = at is not None and self._acts_at(shown, at)
        self.setCursor(Qt.CursorShape.PointingHandCursor if acts else Qt.CursorShape.ArrowCursor)
        if at is not None and datum:
            self.reading.setText(describe_datum(shown.chart, datum.series, datum.place))
            self.reading.adjustSize()
            (width, height), (x, y) = self.reading.size().toTuple(), at.toPoint().toTuple()
            x = x + 14 if x + 14 + width < self.width() else max(x - 14 - width, 0)
            self.reading.move(x, y - 12 - height if y > 12 + height else y + 20)
        self.reading.setVisible(bool(datum))
