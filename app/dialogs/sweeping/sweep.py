"""The sweep window: runs a sweep on all cores, and shows its wall, heat map and curves.

A point is one combination of the swept values, and is grown once for each seed. The wall has a
thumbnail of each point's first seed. A journal is the file of finished runs, for resuming.
"""

import hashlib
import json
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PIL.Image import Image
from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QMenu,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
)

from ....render.core.compose import still_of
from ....render.core.frame import Still
from ....render.files.png import Rendering
from ....sim.batch import sweep_analysis
from ....sim.batch.sweep import Point, Sweep, SweepResults
from ....sim.core.declarations.model import Study
from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment, screen_message
from ....sim.core.output.charts import Chart
from ....sim.core.output.tables import csv_text, mark_for_excel
from ....sim.core.storage import disk
from ...documents.autosave import data_folder
from ...export import formats
from ...qt.images import to_qt
from ...qt.opengl import OffscreenPainter, works_in_widgets
from ...qt.theme import button, label
from ...widgets.charts.grid import ChartGrid
from ...widgets.charts.menu import ChartRequest, ChartTarget
from ..exporting.export import ExportDialog
from ..side_window import LongTaskWindow, WindowContext
from .sweep_form import SENSITIVITY, SweepForm
from .wall import ThumbnailWall

_THUMBNAIL = (400, 340)
_REFRESH = 250  # ms


class SweepWindow(LongTaskWindow):
    """The window that runs a sweep, with a tab for each way to show its results."""

    run_chosen = Signal(object)  # the experiment

    def __init__(self, context: WindowContext, experiment: Experiment) -> None:
        self.form = SweepForm(experiment)
        super().__init__(context, f"Sweep: {experiment.declaration.title}", self.form)
        self.results: SweepResults | None = None
        self._kind: str | Study = SENSITIVITY
        self._unpainted: deque[tuple[Point, Still]] = deque()
        self._offscreen: OffscreenPainter | None = None
        self.measure, self.against = QComboBox(), QComboBox()
        self.measure.setAccessibleName("Measure")
        self.against.setAccessibleName("Against")
        for box in (self.measure, self.against):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.power_law = QCheckBox("Fit a power law")
        self.wall, self.heat, self.curves, self.sensitivity = (
            ThumbnailWall(),
            ChartGrid(),
            ChartGrid(),
            ChartGrid(),
        )
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        pages = {
            "Wall": self.wall,
            "Heat map": self.heat,
            "Curves": self.curves,
            "Sensitivity": self.sensitivity,
        }
        for name, page in pages.items():
            self.tabs.addTab(page, name)
        for grid in (self.heat, self.curves, self.sensitivity):
            grid.export_with(self._export_chart)
        self._curve_options = (label("against", "faint"), self.against, self.power_law)
        top, right = QHBoxLayout(), QVBoxLayout()
        for widget in (label("Show", "faint"), self.measure, *self._curve_options):
            top.addWidget(widget)
        top.addStretch(1)
        top.addWidget(self._export_button())
        right.addLayout(top)
        right.addWidget(self.tabs, 1)
        self.body.addLayout(right, 1)

        self._refresh = QTimer(self, singleShot=True, interval=_REFRESH)
        self._refresh.timeout.connect(self.show_results)
        self._paint_timer = QTimer(self, interval=1)
        self._paint_timer.timeout.connect(self._paint_one)
        for signal in (
            self.measure.activated,
            self.against.activated,
            self.power_law.toggled,
            self.tabs.currentChanged,
        ):
            signal.connect(self.show_results)
        self.wall.point_chosen.connect(self._open)
        self.heat.values_clicked.connect(self._open_values)
        self.form.kind.activated.connect(self._on_kind)
        self.show_results()

    def sweep(self, what: tuple[str, ...] | Study) -> None:
        """Start one of the paper's studies, or a sweep over the parameters with these keys."""
        self.form.choose(what)
        self.start()

    def prepare(self) -> Callable[[Callable[[], bool]], None]:
        """Read the form, and return the work that grows the missing runs on a thread."""
        sweep, theme = self.form.sweep(), self.context.lab.theme
        if self.results is None or self.results.sweep != sweep:
            self.results, self._kind = _resume(sweep), self.form.current_kind
            self._unpainted.clear()
            self._set_up(self.results)
        results, pool, first = self.results, self.pool(), sweep.experiment.seed
        unseen = [point for point in self.wall.cells if not self.wall.has_picture(point)]
        portrait_trials = {(point, first) for point in unseen} if works_in_widgets() else set()

        def work(cancelled: Callable[[], bool]) -> None:
            with closing(
                results.run(pool, cancelled, partial(still_of, theme), portrait_trials)
            ) as rows:
                for (point, _), row in rows:
                    if row.portrait:
                        _ = row.portrait.picture.drawings
                    self.task.progressed.emit((results, point, row.portrait))
            if results.complete and results.journal:
                results.journal.delete()

        return work

    def on_progress(self, news: tuple[SweepResults, Point, Still | None]) -> None:
        results, point, still = news
        if results is self.results and still:
            self._unpainted.append((point, still))
            self._paint_timer.start()
        if not self._refresh.isActive():
            self._refresh.start()

    def on_ended(self) -> bool:
        """Show the results, and return whether every run is done."""
        self.show_results()
        return bool(self.results and self.results.complete)

    def chart(self, as_shown: bool = True) -> Chart | None:
        """Return the chart of the tab on show, or None if it has none.

        It has the window's names and units or, if not `as_shown`, keys and stored values for a
        file.
        """
        results, key, page = self.results, self.measure.currentData(), self.tabs.currentWidget()
        if results is None or key is None or page is self.wall:
            return None
        if page is self.sensitivity:
            return sweep_analysis.sensitivity_chart(results, key)
        if page is self.heat:
            return sweep_analysis.heat_map(results, key, as_shown)
        return sweep_analysis.curves(
            results, key, self.against.currentData(), self.power_law.isChecked(), as_shown
        )

    def show_results(self) -> None:
        """Update the progress, the figures on the wall and the open chart from the runs so far."""
        for widget in self._curve_options:
            widget.setVisible(self.tabs.currentWidget() is self.curves)
        if (results := self.results) is None:
            return
        sweep, rows = results.sweep, dict(results.rows)
        failed = sum(bool(row.error) for row in rows.values())
        total = len(sweep.points) * sweep.seeds
        self.report(
            f"{len(rows)} of {total} runs" + f", {failed} failed" * bool(failed), len(rows) / total
        )
        self._list_measures(results)
        key = self.measure.currentData()
        for point in self.wall.cells:
            if row := rows.get((point, sweep.experiment.seed)):
                measure = sweep_analysis.find_measure(results, key) if key else None
                caveat = row.caveats.get(key, "")
                figure = ""
                if measure:
                    text = measure.write(row.measures.get(key), sweep.parameters_at(point))
                    figure = f"{measure.name}: {'undefined' if caveat else text}"
                error = row.error and (_refusal(sweep, point) or row.error)
                self.wall.write(point, "failed" if error else figure, error or caveat)
        page = self.tabs.currentWidget()
        if isinstance(page, ChartGrid) and (chart := self.chart()):
            page.present([chart], self.context.lab.theme)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._unpainted.clear()
        self._paint_one()
        super().closeEvent(event)

    def _on_kind(self) -> None:
        if isinstance(self.form.current_kind, Study):
            self.start()

    def _set_up(self, results: SweepResults) -> None:
        """Lay out the wall, the tabs and the drop-downs for a new sweep."""
        one_at_a_time = self._kind == SENSITIVITY
        self.wall.lay_out(results, self.context.lab.theme, not one_at_a_time)
        for place, shown in enumerate((True, not one_at_a_time, not one_at_a_time, one_at_a_time)):
            self.tabs.setTabVisible(place, shown)
        self.measure.clear()
        self.against.clear()
        powers = self._kind.powers if isinstance(self._kind, Study) else None
        for product in ([dict(powers)] if powers else []) + [
            {key: 1} for key in results.sweep.keys
        ]:
            self.against.addItem(sweep_analysis.product_label(results.sweep, product), product)
        self.power_law.setChecked(bool(powers))
        self.tabs.setCurrentWidget(
            self.sensitivity if one_at_a_time else self.curves if powers else self.wall
        )
        self.show_results()

    def _list_measures(self, results: SweepResults) -> None:
        if self.measure.count() == 0:
            for key in results.measures:
                self.measure.addItem(sweep_analysis.find_measure(results, key).name, key)
            if isinstance(self._kind, Study):
                self.measure.setCurrentIndex(self.measure.findData(self._kind.measure))

    def _paint_one(self) -> None:
        """Paint the next waiting thumbnail, or release the painter if there is none."""
        if not self._unpainted:
            self._paint_timer.stop()
            if self._offscreen:
                self._offscreen.close()
            self._offscreen = None
            return
        point, still = self._unpainted.popleft()
        self._offscreen = self._offscreen or OffscreenPainter()
        rendering = Rendering(still, _THUMBNAIL, labels=False, samples=2)
        for _ in self._offscreen.paint_tiles(rendering):
            pass
        self.wall.set_picture(point, to_qt(rendering.assemble()))

    def _open(self, point: Point) -> None:
        if self.results:
            sweep = self.results.sweep
            try:
                self.run_chosen.emit(sweep.experiment_of((point, sweep.experiment.seed)))
            except InputError as error:
                self.complain(screen_message(error, sweep.experiment))

    def _open_values(self, values: Values) -> None:
        self._open(tuple(values.values()))

    def _export_button(self) -> QToolButton:
        """Build the Export button, with its menu of tables and pictures."""
        export, menu = button("Export", "mdi6.tray-arrow-down"), QMenu(self)
        for text, suffix in (
            ("Table of runs", ".csv"),
            ("This tab", ".png"),
            ("This tab", ".svg"),
            ("This tab", ".pdf"),
            ("This chart's numbers", ".chart.csv"),
        ):
            menu.addAction(
                f"{text}, {suffix[-3:].upper()}…", partial(self._ask_export, text, suffix)
            )
        export.setMenu(menu)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return export

    def _export_chart(self, request: ChartRequest) -> None:
        if self.results:
            if request.target is ChartTarget.CSV:  # a file has keys and stored values
                request = replace(request, chart=self.chart(as_shown=False))
            self.export_chart(request, self.results.sweep.experiment)

    def _ask_export(self, text: str, suffix: str) -> None:
        """Ask for a path, and for a wall's picture its options too, then export."""
        if self.results is None or (suffix == ".chart.csv" and self.chart() is None):
            self.complain("Run the sweep, and choose the tab of a chart to export it.")
            return
        options: formats.Options | None = formats.Options()
        if self.chart() is None and suffix != ".csv":
            wall = self.wall.figure(self.results.sweep)

            def preview(chosen: formats.Options) -> Generator[float, None, Image]:
                sheet, draw = yield from wall.lay_out(chosen.size, chosen.figure, sharp=False)
                return (yield from sheet.image(draw))

            options = ExportDialog(self, None, ("Wall", suffix), preview).ask()
        stem = f"{self.results.sweep.experiment.model}-sweep"
        if options and (path := self.context.file_dialogs.ask_path(stem, suffix, text)):
            self.export(path, suffix, options)

    def export(self, path: Path, suffix: str, options: formats.Options | None = None) -> None:
        """Queue an export: of all runs for ".csv", or the open chart's numbers for ".chart.csv".

        Any other suffix gives a picture of the open tab. `options` apply only to the wall.
        """
        assert self.results is not None
        chart, experiment = self.chart(not suffix.endswith(".csv")), self.results.sweep.experiment
        if suffix.endswith(".csv"):
            table = chart.table() if chart and suffix != ".csv" else self.results.table()
            job = formats.write_only_job(lambda: disk.write(path, mark_for_excel(csv_text(table))))
        elif chart:
            job = formats.export_charts(
                [chart], suffix[1:], self.context.lab.theme, experiment, path
            )
        else:
            wall, chosen = self.wall.figure(self.results.sweep), options or formats.Options()
            job = wall.export(suffix[1:], chosen.size, chosen.figure, experiment, path)
        self.context.export_queue.export(path, job)


def _refusal(sweep: Sweep, point: Point) -> str:
    """Why the model refuses a point's values, in the window's words; empty if it does not."""
    try:
        sweep.experiment_of((point, sweep.experiment.seed))
    except InputError as error:
        return screen_message(error, sweep.experiment)
    return ""


def _resume(sweep: Sweep) -> SweepResults:
    """Open a sweep's results with a journal named after it, so it resumes even after a crash."""
    whole = json.dumps([sweep.work(), sweep.points, sweep.experiment.seed, sweep.seeds])
    path = data_folder() / "sweeps" / f"{hashlib.sha256(whole.encode()).hexdigest()[:24]}.journal"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return SweepResults(sweep, path)
    except (OSError, InputError):  # damaged, or nowhere to write: the sweep can do without
        with suppress(OSError):
            path.unlink()
        return SweepResults(sweep)
