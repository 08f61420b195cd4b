"""The Export menu, and copying the picture. Its dialogs are imported late, for a quick start."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PIL.Image import Image
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QMenu, QWidget

from ...render.core.frame import Frame
from ...render.files.png import write_png
from ..dialogs.exporting.chart_export import ChartExport, to_clipboard
from ..documents.file_dialogs import FileDialogs
from ..export import effects, formats
from ..export.captions import main_charts
from ..export.figure import PLANT
from ..export.finishing import finished_frame
from ..export.formats import ExportJob, Format, Options
from ..export.queue import ExportQueue
from ..qt.images import from_qt
from ..widgets.charts.menu import ChartRequest

if TYPE_CHECKING:
    from ..dialogs.exporting.export import ExportDialog


class ExportMenu(QMenu):
    """The menu of formats for the frame on show. It asks for options, and queues the export."""

    def __init__(
        self,
        window: QWidget,
        frame_as_seen: Callable[[], Frame | None],
        when_final: Callable[[Callable[[Frame], object]], None],
        screenshot: Callable[[], QPixmap],
        export_queue: ExportQueue,
        file_dialogs: FileDialogs,
        held_frame: Callable[[], Frame | None] = lambda: None,
    ) -> None:
        """Make the menu.

        `frame_as_seen` gives the frame on show, and `when_final` calls back with the exact one.
        `held_frame` gives a compared run's frame, to save growing it again.
        """
        super().__init__("&Export", window)
        self._window, self._frame_as_seen, self._screenshot = window, frame_as_seen, screenshot
        self._export_queue, self._file_dialogs = export_queue, file_dialogs
        self._when_final, self._held_frame = when_final, held_frame
        self.aboutToShow.connect(self.fill)

    def export(self, kind: Format, path: Path, options: Options) -> None:
        queue, options = self._export_queue, replace(options, for_excel=True)

        def job(frame: Frame, held: Frame | None) -> ExportJob:
            if kind.group in ("Charts", "Tables", "Plate"):
                frame = yield from finished_frame(frame)
            return (yield from kind.make_job(frame, path, replace(options, held=held)))

        self._when_final(lambda frame: queue.export(path, job(frame, self._held_frame())))

    def export_chart(self, request: ChartRequest) -> None:
        """Copy or export one of the plant's charts, as its own menu asks."""
        seen = self._frame_as_seen()
        export = seen and ChartExport(request, self._file_dialogs, seen.experiment.file_stem)
        if not (export and export.wanted):
            return

        def job(frame: Frame) -> ExportJob:
            frame = yield from finished_frame(frame)
            (chart,) = formats.charts_named(request.chart.key, frame)
            if not request.chart.meaning:  # a lesson is hiding it
                chart = replace(chart, meaning="")
            return (yield from export.job(chart, frame.theme, frame.experiment))

        self._when_final(lambda frame: export.enqueue(self._export_queue, job(frame)))

    def copy_picture(self) -> None:
        def copy(frame: Frame) -> None:
            job = formats.picture_job(frame, Options(held=self._held_frame()))
            self._export_queue.add("a copy", job, to_clipboard)

        self._when_final(copy)

    def fill(self) -> None:
        """Rebuild the menu with the formats that suit the frame on show."""
        for old in self.findChildren(QMenu):
            old.deleteLater()
        self.clear()
        frame = self._frame_as_seen()
        if frame is None:
            self.addAction("Nothing has grown yet").setEnabled(False)
            return
        groups: dict[str, list[Format]] = {}
        picture, *others = formats.formats(frame)
        for kind in (
            picture,
            Format("Whole window", ".window.png", "PNG", self._whole_window_job),
            *others,
        ):
            groups.setdefault(kind.group, []).append(kind)
        for group, kinds in groups.items():
            alone = frame.experiment.compared and group not in effects.HOLD_BOTH_RUNS
            name = f"{group} of run B" if alone else group
            menu = self if len(kinds) == 1 else self.addMenu(name)
            for kind in kinds:
                text = kind.label if len(kinds) > 1 else f"{name} ({kind.label})"
                action = menu.addAction(text.replace("&", "&&") + "…")
                action.setData(kind.suffix)
                action.triggered.connect(partial(self._ask, kind))

    def _whole_window_job(self, frame: Frame, path: Path, options: Options) -> ExportJob:
        picture = from_qt(self._screenshot().toImage())
        return formats.write_only_job(partial(write_png, picture, frame.experiment, path))

    def _ask(self, kind: Format, checked: bool = False) -> None:
        from ..dialogs.exporting.export import DIALOG_GROUPS
        from ..dialogs.exporting.printing import PrintDialog

        if (frame := self._frame_as_seen()) is None:
            return
        if kind.suffix == ".stl":
            options = PrintDialog(self._window, frame).ask()
        else:
            options = self.dialog(kind, frame).ask() if kind.group in DIALOG_GROUPS else Options()
        stem = frame.experiment.file_stem
        if options and (
            path := self._file_dialogs.ask_path(stem, kind.suffix, kind.label, kind.extends)
        ):
            self.export(kind, path, options)

    def dialog(self, kind: Format, frame: Frame) -> "ExportDialog":
        from ..dialogs.exporting.export import ExportDialog

        def preview(options: Options) -> Generator[float, None, Image]:
            return formats.preview(kind, frame, replace(options, held=self._held_frame()))

        filmed = frame.experiment if effects.affects("--film", kind.group, kind.suffix) else None
        main = [chart.key for chart in main_charts(frame)]
        charts = {chart.key: (chart.title, chart.key in main) for chart in frame.charts}
        panels = {PLANT: ("The plant", True), **charts} if kind.group == "Plate" else None
        return ExportDialog(self._window, filmed, (kind.group, kind.suffix), preview, panels)
