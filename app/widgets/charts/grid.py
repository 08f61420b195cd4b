"""A scrolling column of charts, of which some may be folded away and any can be enlarged."""

import time
from collections.abc import Callable, Collection, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QFont, QResizeEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ....render.core.colours import Theme
from ....sim.core.output.charts import Chart
from ....sim.core.selection import NOTHING, Selection
from ...qt.theme import button, fold_button, label
from ..list_fields import keep_tab_order
from .menu import ChartRequest
from .picking import has_items
from .view import ChartView

_SHARE = 0.025  # of the time, for charts while things move
_SHORTEST_PAUSE, _LONGEST_PAUSE = 150, 1000  # ms between one chart and the next
_NARROWEST = 19  # lines of text: the width of a chart that shares its row
_SQUEEZE = 2.5  # lines of text by which a chart may be shortened, so that two are in sight
_ENLARGED_TYPE = 1.35


class ChartGrid(QScrollArea):
    """A scrolling grid of charts.

    In motion, it redraws one at a time to save time for the plant.
    """

    items_chosen = Signal(object)  # a selection, which may be empty
    values_clicked = Signal(object)  # the parameter values that a click on a chart stands for
    step_clicked = Signal(int)

    def __init__(self, lines: int = 7, appendix: QWidget | None = None) -> None:
        """Make an empty grid, whose plotting areas are `lines` lines of text high.

        `appendix` is a widget shown after the folded charts.
        """
        super().__init__(widgetResizable=True)
        self._lines, self._appendix = lines, appendix
        self.views: dict[str, ChartView] = {}
        self.enlarged: ChartView | None = None
        self._charts: dict[str, Chart] = {}
        self._before: dict[str, Chart] = {}
        self.chosen = NOTHING
        self._last_choice = ("", NOTHING)  # with the key of the chart that it was made in
        self._export: Callable[[ChartRequest], None] | None = None
        self._opened: list[str] = []
        self._preview, self._holding, self._columns = False, False, 1
        self._cost = 0.0  # seconds, of the last redraw
        self._arrangement: object = None
        self._waiting: list[ChartView] = []  # to be redrawn, in order
        self._keys: dict[ChartView, str] = {}
        self.more = fold_button("More charts and figures")
        page = QWidget()
        self._grid = QGridLayout(page)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(6)
        for widget in filter(None, (self.more, appendix)):
            widget.setParent(page)
            widget.hide()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._draw_next)
        self.setAccessibleName("Charts")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(page)
        self.more.toggled.connect(self._place)

    def export_with(self, export: Callable[[ChartRequest], None]) -> None:
        """Offer copying and exporting in the menus of the charts to come."""
        self._export = export

    def present(
        self,
        charts: Sequence[Chart],
        theme: Theme,
        opened: Collection[str] | None = None,
        moving: bool = False,
        preview: bool = False,
        before: Sequence[Chart] = (),
        holding: bool = False,
    ) -> None:
        """Show these charts, with all but the `opened` keys (if any) folded away.

        While `moving`, they are redrawn one at a time. A `preview` is veiled and marked as one.
        While `holding`, axes only widen. The charts from `before` a change are drawn pale, and the
        legend calls them by their titles.
        """
        self._before, self._holding = {chart.key: chart for chart in before}, holding
        self._charts, self._preview = {chart.key: chart for chart in charts}, preview
        self._opened = [key for key in (opened or self._charts) if key in self._charts]
        arrangement = ([*self._charts], self._opened, theme, self.font().pointSizeF())
        if arrangement != self._arrangement:
            self._arrangement, moving = arrangement, False
            self._make_views(theme)
            key, choice = self._last_choice
            if choice and choice == self.chosen:  # which has brought other charts to the top
                QTimer.singleShot(0, self, partial(self._scroll_to, key))
        self._waiting += [view for view in self._keys if view not in self._waiting]
        if not moving:
            self._update_all()
        elif not self._timer.isActive():
            self._timer.start(_SHORTEST_PAUSE)

    def choose(self, selection: Selection, moving: bool = False) -> None:
        """Highlight these items in every chart of their kind; if `moving`, at its next redraw."""
        self.chosen = selection
        for view in () if moving else self._keys:
            view.choose(selection)

    def redraw(self) -> None:
        """Bring every chart up to date, and draw at once those that are not folded away."""
        self._update_all()
        for view in self._keys:
            if view.isVisible():
                view.draw()
        self._grid.activate()

    def enlarge(self, key: str, checked: bool = False) -> None:
        """Show a chart in a window of its own, where it stays live.

        `checked` comes with a button's signal, and is not used.
        """
        self._close_enlarged()
        dialog, font = QDialog(self), QFont(self.font())
        dialog.setWindowTitle(self._charts[key].title)
        view = self.enlarged = self._make_view(key, self.views[key].theme, enlarged=True)
        font.setPointSizeF(_ENLARGED_TYPE * font.pointSizeF())
        view.setFont(font)
        view.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        hint = "Scroll to zoom, drag to move, and right-click for more."
        hint += " Hold Shift and draw round several to choose them." * has_items(self._charts[key])
        reset = button("Reset", "mdi6.image-filter-center-focus", "Show the whole chart (Home)")
        reset.clicked.connect(view.reset_zoom)
        column, foot = QVBoxLayout(dialog), QHBoxLayout()
        column.addWidget(view, 1)
        column.addLayout(foot)
        foot.addWidget(label(hint, "faint", wrap=True), 1)
        foot.addWidget(reset)
        dialog.resize(QSize(900, 640).boundedTo(self.screen().availableSize() * 0.9))
        dialog.finished.connect(self._close_enlarged)
        self._update(view)
        view.set_axes(self.views[key].axes)
        dialog.show()
        view.setFocus()

    def ensureWidgetVisible(self, child: QWidget, xmargin: int = 50, ymargin: int = 50) -> None:
        if child.isHidden():
            self.more.setChecked(True)
            self._grid.activate()
        super().ensureWidgetVisible(child, xmargin, ymargin)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        columns = 2 if self.width() >= 2 * _NARROWEST * self.fontMetrics().height() else 1
        if columns != self._columns:
            self._columns = columns
            self._place()
        self._fit_first_two()

    def _on_chosen(self, key: str, selection: Selection) -> None:
        self._last_choice = (key, selection)
        self.choose(selection)
        self.items_chosen.emit(selection)

    def _scroll_to(self, key: str) -> None:
        if key in self.views and (page := self.widget()):
            self.redraw()  # or the charts would grow, and push it out of sight
            page.resize(page.size().expandedTo(self._grid.minimumSize()))
            self.ensureWidgetVisible(self.views[key], 0, 0)

    def _fit_first_two(self) -> None:
        """Make the first two open charts shorter, if they are stacked and do not both fit."""
        pair = [self.views[key] for key in self._opened[:2] if key in self.views]
        wide = any(self._charts[key].wide for key in self._opened[:2])
        room = self.viewport().height() - self._grid.spacing() - sum(v.text_height for v in pair)
        lines = room / 2 / self.fontMetrics().height()
        stacked = len(pair) == 2 and (wide or self._columns == 1)
        lines = min(max(lines, self._lines - _SQUEEZE), self._lines) if stacked else self._lines
        for view in pair:
            view.ask_for_lines(lines)

    def _update(self, view: ChartView) -> None:
        key = self._keys[view]
        view.present(self._charts[key], self._preview, self._before.get(key), self._holding)
        view.choose(self.chosen)

    def _update_all(self) -> None:
        self._timer.stop()
        while self._waiting:
            self._update(self._waiting.pop())

    def _draw_next(self) -> None:
        """Draw one chart that is in sight, and pause in proportion to what it cost.

        The cost is by the clock, since waiting for the GIL holds up the picture too.
        """
        view = next((view for view in self._waiting if view.in_sight), None)
        if view is None:
            # Those out of sight wait for rest, unless they are scrolled to first.
            self._timer.start(_SHORTEST_PAUSE)
            return
        began = time.perf_counter()
        self._waiting.remove(view)
        self._update(view)
        painting = view.plot.paint_seconds if view.plot else 0  # which is still to come
        # One slow redraw, as when a drag's ghosts are made, does not hold up the next chart.
        costs = (self._cost, time.perf_counter() - began + painting)
        self._cost, pause = costs[1], round(1000 * min(costs) / _SHARE)
        self._timer.start(min(max(pause, _SHORTEST_PAUSE), _LONGEST_PAUSE))

    def _close_enlarged(self) -> None:
        if view := self.enlarged:
            self.enlarged = None
            del self._keys[view]
            self._waiting = [queued for queued in self._waiting if queued is not view]
            view.window().hide()
            view.window().deleteLater()

    def _make_view(self, key: str, theme: Theme, enlarged: bool = False) -> ChartView:
        view = ChartView(theme, self._lines, enlarged)
        self._keys[view] = key
        view.export = self._export
        view.items_chosen.connect(partial(self._on_chosen, key))
        view.text_resized.connect(self._fit_first_two)
        view.step_clicked.connect(self.step_clicked)
        view.values_clicked.connect(self.values_clicked)
        view.enlarge.clicked.connect(partial(self.enlarge, key))
        return view

    def _make_views(self, theme: Theme) -> None:
        enlarged = self._keys[self.enlarged] if self.enlarged else None
        self._close_enlarged()
        for view in self.views.values():
            view.hide()
            view.deleteLater()
        self.views.clear()
        self._keys, self._waiting = {}, []
        self.views.update({key: self._make_view(key, theme) for key in self._charts})
        self._place()
        if enlarged in self._charts:
            self.enlarge(enlarged)

    def _place(self) -> None:
        while self._grid.takeAt(0):
            pass
        for row in range(self._grid.rowCount()):
            self._grid.setRowStretch(row, 0)
        folded, unfolded = [k for k in self.views if k not in self._opened], self.more.isChecked()
        row = self._add_rows(self._opened, 0, True)
        self._grid.addWidget(self.more, row, 0, 1, 2, Qt.AlignmentFlag.AlignLeft)
        self.more.setVisible(bool(self.views and (folded or self._appendix)))
        row = self._add_rows(folded, row + 1, unfolded)
        if self._appendix:
            self._grid.addWidget(self._appendix, row, 0, 1, 2)
            self._appendix.setVisible(unfolded and bool(self.views))
        first, rest = ([self.views[key].enlarge for key in keys] for keys in (self._opened, folded))
        keep_tab_order(self, [*first, self.more, *rest])

    def _add_rows(self, keys: list[str], row: int, visible: bool) -> int:
        """Add charts from this row on, two narrow ones to a row if they fit.

        Return the next free row.
        """
        waiting = list(keys)
        while waiting:
            narrow = [key for key in waiting[: self._columns] if not self._charts[key].wide]
            sharing = narrow if len(narrow) == 2 else waiting[:1]
            for column, key in enumerate(sharing):
                self._grid.addWidget(self.views[key], row, column, 1, 2 // len(sharing))
                self.views[key].setVisible(visible)
            self._grid.setRowStretch(row, int(visible))
            waiting, row = waiting[len(sharing) :], row + 1
        return row
