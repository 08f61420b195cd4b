"""A step's several runs, in the place of the plant. A click on one makes it the live plant."""

import html
import math
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace

from PySide6.QtCore import QSizeF, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QProgressBar,
    QSizePolicy,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ....render.core.frame import Still
from ....render.files.png import Rendering
from ....sim.batch.pool import Pool
from ....sim.core.experiment import Experiment, with_camera
from ....sim.core.run import Interrupted
from ...classroom.walls.growing import WallResults
from ...classroom.walls.summary import SummaryTable, summary_charts, summary_table
from ...classroom.walls.wall import StepWall
from ...dialogs.sweeping.wall import ThumbnailWall
from ...qt.images import to_qt
from ...qt.opengl import OffscreenPainter, works_in_widgets
from ...qt.theme import button, label
from ...state.background import BackgroundTask
from ...state.lab import Lab
from ...widgets.charts.grid import ChartGrid
from ..panels.viewing_area import ViewingArea
from .runner import LessonRunner

_SHARPNESS = 1.4  # of a picture, over its cell: the window may yet be made larger
_LONGEST = 1600  # pixels, of its sides
_LEAST_WALL = 120  # pixels, of its height above a table
_ALL_ROOM = 1000  # a stretch that leaves the others only what they need


class WallView(QWidget):
    """Shows a step's runs as a grid of pictures, with a table and charts, in place of the plant.

    That grid is the wall. A wall that is slow to grow has two versions: a smaller form, shown
    first, and a full form that is grown on request. The live plant is the window's own.
    """

    covering_changed = Signal()

    def __init__(self, runner: LessonRunner, lab: Lab, area: ViewingArea) -> None:
        super().__init__()
        self._runner, self._lab, self._area = runner, lab, area
        column = area.layout()
        assert isinstance(column, QVBoxLayout)
        self._column = column
        self.covering = False  # whether the wall is on show, and not the live plant
        self.results: WallResults | None = None  # on show: those of the smaller or the full form
        self._full: WallResults | None = None  # of the present step, once it has been started
        self._kept: list[WallResults] = []  # full forms, until the lesson ends
        self._covered: Experiment | None = None
        self._painting: Generator[float, None, None] | None = None
        self._problem, self._growing_full, self._summarised = "", False, False
        self.task, self._painter = BackgroundTask(self), QTimer(self, interval=1)
        self.wall, self.table, self.charts = ThumbnailWall(), QTextBrowser(), ChartGrid(lines=9)
        self.status, self._bar = label(wrap=True), QProgressBar(textVisible=False)
        self.back = button("Back to all runs", "mdi6.apps")
        self.start = button("Start the full form", "mdi6.play")
        self.stop = button("Stop", "mdi6.stop", "The runs that are finished are kept.")
        self._lay_out()

        self.wall.point_chosen.connect(lambda point: self.make_live(point[0]))
        self.back.clicked.connect(self._go_back)
        self.start.clicked.connect(self._start_full)
        self.stop.clicked.connect(self.task.cancel)
        self.task.progressed.connect(self._refresh)
        self.task.finished.connect(self._on_finished)
        self.task.failed.connect(self._on_failed)
        self._painter.timeout.connect(self._paint_next)
        runner.moved.connect(self._show_step)
        lab.changed.connect(self._on_lab_changed)
        lab.frame_shown.connect(self._hide_banners)
        lab.worker.progressed.connect(self._hide_banners)
        lab.theme_changed.connect(self._on_theme)

    def make_live(self, place: int) -> None:
        """Open the run at this place of the wall as the main plant."""
        assert self.results and self._runner.bench
        panel = self.results.wall.panels[place]
        self._cover(False)
        self._runner.bench.set_up(replace(self._runner.step, setup=panel.experiment))
        self.status.setText(panel.caption)

    def release(self) -> None:
        """End the growing and painting, as the window closes."""
        self._stop_painting()
        self.task.close()

    def _lay_out(self) -> None:
        self.table.setAccessibleName("Table of the runs")
        self.table.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._bar.setMaximumWidth(140)
        self.table.document().documentLayout().documentSizeChanged.connect(self._fit_table)
        self.wall.setMinimumHeight(_LEAST_WALL)
        self.wall.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.charts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._page = QWidget()
        left, page = QVBoxLayout(), QHBoxLayout(self._page)
        foot, column = QHBoxLayout(), QVBoxLayout(self)
        left.addWidget(self.wall, 1)
        left.addWidget(self.table, _ALL_ROOM)
        page.addLayout(left, 1)
        page.addWidget(self.charts, 1)
        foot.addWidget(self.back)
        foot.addWidget(self.status, 1)
        for widget in (self._bar, self.start, self.stop):
            foot.addWidget(widget)
        page.setContentsMargins(0, 0, 0, 0)
        column.setContentsMargins(6, 4, 6, 4)
        column.addWidget(self._page, 1)
        column.addLayout(foot)
        self._column.addWidget(self)
        self.lower()  # beneath the banners
        self.hide()

    @property
    def _step_wall(self) -> StepWall | None:
        return self._runner.step.wall if self._runner.active else None

    def _show_step(self) -> None:
        """Show the current step's wall and start growing it, or the live plant if it has none."""
        wall = self._step_wall
        self.task.cancel()
        self._stop_painting()
        self.results, self._problem = None, ""
        if not self._runner.active:
            self._kept.clear()
        self._full = next((kept for kept in self._kept if wall and kept.wall == wall.full), None)
        if wall:
            finished = self._full if self._full and self._full.complete else None
            self._show_results(finished or WallResults(wall, self._lab.theme, {}))
            self._grow(self.results)
        self.setVisible(wall is not None)
        self._cover(wall is not None)

    def _show_results(self, results: WallResults) -> None:
        """Lay the wall out for these results. `_refresh` fills in the pictures and the summary."""
        wall, across = results.wall, results.wall.across
        self._stop_painting()
        self.results = results
        self.wall.lay_out_captions([p.caption for p in wall.panels], wall.columns, self._lab.theme)
        # Both take their room now, so that the pictures are painted for what is left.
        self._show_table(summary_table(replace(results, runs={})))
        self.charts.present([], self._lab.theme)
        self.charts.setVisible(bool(across.charts or across.powers))
        self._summarised = False

    def _go_back(self) -> None:
        """Return to the wall. Setting the step up again ends any play or comparison."""
        assert self._runner.bench
        self._runner.bench.set_up(self._runner.step)
        self._cover(True)

    def _start_full(self) -> None:
        wall = self._step_wall
        assert wall and wall.full
        if self._full is None:
            self._full = WallResults(wall.full, self._lab.theme, {})
            self._kept.append(self._full)
        self._problem = ""
        self._grow(self.results, self._full)

    def _grow(self, shown: WallResults | None, full: WallResults | None = None) -> None:
        """Grow the `shown` runs on a thread, and then the `full` ones in other processes."""

        def work(cancelled: Callable[[], bool]) -> None:
            def stop_if_cancelled(done: int, total: int) -> None:
                if cancelled():
                    raise Interrupted

            turns = [shown.grow(stop_if_cancelled)] if shown else []
            turns += [full.grow_in(Pool(), cancelled)] if full else []
            for runs in turns:
                with closing(runs), suppress(Interrupted):
                    for _ in runs:
                        self.task.progressed.emit(None)

        self._growing_full = full is not None
        self.task.start(work)
        self._refresh()

    def _on_finished(self) -> None:
        if self._full and self._full.complete and self.results is not self._full:
            self._show_results(self._full)
        self._refresh()

    def _on_failed(self, message: str) -> None:
        self._problem = message
        self._refresh()

    def _refresh(self, _: object = None) -> None:
        """Paint the runs that have been grown, and fill in the table and charts once all have."""
        if self.results:
            if self.results.complete and not self._summarised:
                self._summarised = True
                self._show_table(summary_table(self.results))
                self.charts.present(summary_charts(self.results), self._lab.theme)
            self._painter.start()
            self._write_status()

    def _show_table(self, table: SummaryTable | None) -> None:
        self.table.setHtml(_table_html(table, self._lab.theme.rule) if table else "")
        self.table.setVisible(table is not None)

    def _fit_table(self, size: QSizeF) -> None:
        self.table.setMaximumHeight(math.ceil(size.height()) + 4)

    def _write_status(self) -> None:
        """Update the progress bar, the Start and Stop buttons, and the line of status."""
        assert self.results
        wall, running = self.results.wall, self.task.running
        slow = running and self._growing_full
        counted = self._full if slow and self._full else self.results
        done, total = len(counted.runs), counted.wall.run_count
        self._bar.setValue(round(100 * done / total))
        self._bar.setVisible(self.covering and running and not counted.complete)
        self.start.setVisible(self.covering and wall.full is not None and not slow)
        self.stop.setVisible(self.covering and slow)
        if not self.covering:
            return
        words = wall.size_note or "Click a picture to make that run live."
        if slow:
            words = f"This is the smaller form. The full form has {done} of its {total} runs."
        elif running and not counted.complete:
            words = f"Growing: {done} of {total} runs. {wall.size_note}"
        elif wall.minutes:
            words = "This is the full form. Click a picture to grow that run again, live."
        self.status.setText(self._problem or words)

    def _cover(self, covering: bool) -> None:
        """Show the wall in place of the live plant, or the live plant again."""
        self._covered = self._lab.experiment
        for widget in (self._area.bar, self._area.pane):
            widget.setVisible(not covering)
        self._page.setVisible(covering)
        self.back.setVisible(not covering)
        self._column.setStretchFactor(self, _ALL_ROOM * covering)
        self.status.clear()
        if covering != self.covering:
            self.covering = covering
            self.covering_changed.emit()
        self._hide_banners()
        self._refresh()

    def _hide_banners(self) -> None:
        """Hide the live plant's notice and progress banners while the wall is on show."""
        if self.covering:
            self._area.notice.hide()
            self._area.progress.hide()

    def _on_lab_changed(self) -> None:
        """Show the live plant if a slider or the timeline has changed it."""
        live, before = self._lab.experiment, self._covered
        if self.covering and before and with_camera(before, live.camera) != live:
            self._cover(False)

    def _on_theme(self) -> None:
        """Show the step again in the new theme.

        A full form is too slow to grow again, and keeps its pictures.
        """
        if self.results and self.covering and not (self.task.running and self._growing_full):
            self._show_step()

    def _paint_next(self) -> None:
        self._painting = self._painting or self._paint_pictures()
        if next(self._painting, None) is None:
            self._stop_painting()

    def _paint_pictures(self) -> Generator[float, None, None]:
        """Paint the missing pictures of the grown runs, yielding after each tile."""
        if not self._unpainted():
            return
        with closing(OffscreenPainter()) as painter:
            while stills := self._unpainted():
                place, room = min(stills), self.wall.picture_size()
                zoom = min(_SHARPNESS * self.devicePixelRatioF(), _LONGEST / max(room))
                size = (round(zoom * room[0]), round(zoom * room[1]))
                rendering = Rendering(stills[place], size, labels=False, samples=2)
                yield from painter.paint_tiles(rendering)
                self.wall.set_picture((place,), to_qt(rendering.assemble()))

    def _unpainted(self) -> dict[int, Still]:
        stills = self.results.stills() if self.results and self.covering else {}
        missing = {n: still for n, still in stills.items() if not self.wall.has_picture((n,))}
        return missing if works_in_widgets() else {}

    def _stop_painting(self) -> None:
        self._painter.stop()
        if self._painting:
            self._painting.close()
        self._painting = None


def _table_html(table: SummaryTable, rule: str) -> str:
    lines = []
    for tag, row in [("th", table.header), *(("td", row) for row in table.rows)]:
        name, *values = map(html.escape, row)
        cells = "".join(f"<{tag} align=center>{value}</{tag}>" for value in values)
        lines.append(f"<tr><td width='28%'>{name}</td>{cells}</tr>")
    style = f"border-collapse: collapse; border-color: {rule}"
    return (
        f'<table width="100%" border=1 cellpadding=3 style="{style}">{"".join(lines)}</table>'
        f"<p>{html.escape(table.note)}</p>"
    )
