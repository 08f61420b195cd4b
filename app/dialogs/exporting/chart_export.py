"""Copying or exporting one chart, as its own menu asks."""

import csv
import io
from functools import partial

from PIL.Image import Image
from PySide6.QtGui import QGuiApplication

from ....render.core.colours import Theme
from ....sim.core.experiment import Experiment
from ....sim.core.output.charts import Chart
from ....sim.core.output.tables import csv_text, mark_for_excel
from ....sim.core.storage import disk
from ...documents.file_dialogs import FileDialogs
from ...export import formats
from ...export.charts import charts_image
from ...export.queue import ExportQueue
from ...qt.images import to_qt
from ...widgets.charts.menu import ChartRequest, ChartTarget


class ChartExport:
    """One copy of a chart to the clipboard, or one export of it to a file.

    For a file, creating it asks for a name that starts as `stem`. `wanted` is False if the user
    cancels.
    """

    def __init__(self, request: ChartRequest, file_dialogs: FileDialogs, stem: str) -> None:
        self._request, self._path = request, None
        copying = request.target in (ChartTarget.PICTURE, ChartTarget.NUMBERS)
        if not copying:
            kind = request.target.value
            suffix = f".{request.chart.key}.{kind.lower()}"
            self._path = file_dialogs.ask_path(stem, suffix, f"{request.chart.title}, {kind}")
        self.wanted = copying or self._path is not None

    def job(self, chart: Chart, theme: Theme, experiment: Experiment | None) -> formats.ExportJob:
        """Return the job that writes the file, or makes the content for the clipboard."""
        target, axes, path = self._request.target, self._request.axes, self._path
        if target is ChartTarget.NUMBERS:
            return partial(_tabbed_text, chart)
        if path is None:
            image = yield from charts_image([chart], theme, axes)
            return lambda: image
        if target is ChartTarget.CSV:
            return lambda: disk.write(path, mark_for_excel(csv_text(chart.table())))
        kind = target.value.lower()
        return (yield from formats.export_charts([chart], kind, theme, experiment, path, axes))

    def enqueue(self, queue: ExportQueue, job: formats.ExportJob) -> None:
        if self._path:
            queue.export(self._path, job)
        else:
            queue.add("a copy", job, to_clipboard)


def to_clipboard(content: Image | str) -> None:
    if isinstance(content, str):
        QGuiApplication.clipboard().setText(content)
    else:
        QGuiApplication.clipboard().setPixmap(to_qt(content))


def _tabbed_text(chart: Chart) -> str:
    """The chart's table with tabs between its cells, which a spreadsheet pastes as columns."""
    text = io.StringIO()
    csv.writer(text, "excel-tab").writerows(csv.reader(io.StringIO(csv_text(chart.table()))))
    return text.getvalue()
