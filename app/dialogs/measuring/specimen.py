"""A real plant or stand: its picture, figures and charts, to lay over the simulation's."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QScrollArea, QVBoxLayout, QWidget

from ....render.core.frame import Still
from ....render.measured.scene import SpecimenScene, SpecimenView
from ....sim.core.errors import InputError
from ....sim.core.experiment import Camera
from ....sim.core.output.tables import csv_text, mark_for_excel
from ....sim.core.storage import disk
from ....sim.measured import report
from ....sim.measured.mechanics import wind
from ....sim.measured.photographs.outlined_bark import OutlinedBark
from ....sim.measured.specimen import Specimen, read
from ....sim.measured.tables.choices import ColumnsNeeded
from ....sim.trees.measures import architecture_caveats
from ...documents.opening import Unlabelled
from ...export import formats
from ...qt.theme import button, label
from ...state.background import BackgroundTask
from ...widgets.banner import Banner
from ...widgets.charts.grid import ChartGrid
from ...widgets.pane import Pane
from ..photographs.picture_box import PictureBox
from ..side_window import SideWindow, WindowContext
from .column_chooser import ColumnChooser
from .wind_controls import WindControls

_REST = 200  # ms after the last change of wind, when all is drawn in full
_SLOW = 1500  # ms of work, after which the window says that it is working
_WORKING = "Calculating… The first time can take a minute."


class SpecimenWindow(SideWindow):
    """The window that shows a measured specimen, with controls for its columns and the wind."""

    overlay_wanted = Signal(str, object)  # a name and charts; none takes them off
    fit_wanted = Signal(object)
    shown = Signal()  # `view` has changed

    def __init__(
        self,
        context: WindowContext,
        path: Path | None,
        side_width: int = 330,
        most_leaves: float = wind.LEAF_AREA.span[1],
    ) -> None:
        """Build the window. `path` is the specimen's file, or None for a twig that is typed in.

        `side_width` is the left panel's, in pixels. The leaf slider ends at `most_leaves`, in m².
        """
        super().__init__(context, "Measured", (side_width + 830, 700))
        self._path = path
        self.view: SpecimenView | None = None
        self.marked_row: int | None = None  # of the table, to mark in the picture
        self._scene: SpecimenScene | None = None
        self._source: Callable[[], Specimen] | None = None  # of a specimen that is still to be read
        self._stale = False
        self._camera = Camera()
        self.reading = BackgroundTask(self)
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self.working, self._slow = Banner(), QTimer(self, singleShot=True, interval=_SLOW)
        self.pane, self.charts = Pane(context.lab.theme), ChartGrid(lines=9)
        self.charts.export_with(self.export_chart)
        self.chooser = ColumnChooser()
        # A scan's thin wood is doubtful, but that of a twig which is typed in is not.
        self.wind = WindControls(most_leaves, foot_first=path is not None)
        self.x_column, self.y_column = QComboBox(), QComboBox()
        self.figures, self.notes = label(wrap=True), label(role="faint", wrap=True)
        self.overlay = QCheckBox("Lay over the simulation's charts")
        self.overlay.setChecked(True)
        self._overlay_note, self._obstacle = (label(role="faint", wrap=True) for _ in range(2))
        self.warning = label(wrap=True)
        self.fit = button("Fit a model", "mdi6.target")
        self._photograph = PictureBox("The photograph, with its outlines")
        self.export = button("Export the measures…", "mdi6.tray-arrow-down")
        self._lay_out(side_width)

        self.reading.finished.connect(self._on_read)
        self.reading.failed.connect(self._on_failed)
        self._rest.timeout.connect(self._show_view)
        self._slow.timeout.connect(partial(self.working.say, _WORKING))
        self.fit.clicked.connect(lambda: self.fit_wanted.emit(self.specimen))
        self.chooser.changed.connect(self._read_again)
        self.wind.changed.connect(self.refresh)
        self.wind.refused.connect(self.complain)
        for box in (self.x_column, self.y_column):
            box.activated.connect(self._choose_pair)
        self.overlay.toggled.connect(self._offer_overlay)
        self.export.clicked.connect(self._export)
        if self.pane.viewport:
            self.pane.viewport.camera_moved.connect(self._set_camera)
        context.lab.frame_shown.connect(self._explain_overlay)
        context.lab.theme_changed.connect(self._redraw)

    @property
    def specimen(self) -> Specimen | None:
        """The specimen on show, with the wind's measures if the wind blows."""
        return self.view and self.view.specimen

    def present(self, content: Specimen | Unlabelled) -> None:
        if isinstance(content, Specimen):
            self.refresh(lambda: content)
        else:
            self._offer_pair(content.columns, "", "")
            self._read_again()  # for the preview

    def refresh(self, source: Callable[[], Specimen] | None = None) -> None:
        """Work out the view again in the background. Only the latest request is served.

        `source`, if given, is a function that reads a new specimen.
        """
        self._source, self._stale = source or self._source, True
        if not self.reading.running:
            self._start()

    def show_fault(self, message: str) -> None:
        """Say why the latest reading failed; an empty message takes that back."""
        self.complain(message)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._rest.stop()
        self.reading.close()
        if self.pane.viewport:
            self.pane.viewport.release()
        super().closeEvent(event)

    def _lay_out(self, side_width: int) -> None:
        page, scroll = QWidget(), QScrollArea(widgetResizable=True)
        self.side, self._pair = QVBoxLayout(page), QFormLayout()
        self.side.setContentsMargins(0, 0, 6, 0)
        for name, box in (("Across (&x)", self.x_column), ("Up (&y)", self.y_column)):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            self._pair.addRow(name, box)
        self.side.addLayout(self._pair)
        parts = (self.wind, self._obstacle, self.figures, self.overlay, self._overlay_note)
        self._results = (self.warning, *parts, self.fit, self.export, self.notes)
        for widget in self._results:
            self.side.addWidget(widget)
            widget.hide()
        self.side.insertWidget(self.side.indexOf(self.wind) + 1, self.working)
        self.side.addStretch(1)
        self._offer_pair((), "", "")
        scroll.setWidget(page)
        scroll.setFixedWidth(side_width)
        scroll.setAccessibleName("Measures")
        self.body.addWidget(scroll)
        self.body.addWidget(self.pane, 6)
        self.body.addWidget(self._photograph, 6)
        self._photograph.hide()
        self.body.addWidget(self.charts, 5)
        column = self.layout()
        assert isinstance(column, QVBoxLayout)
        column.insertWidget(1, self.chooser)
        self.chooser.fold.setVisible(self._path is not None)

    def _start(self) -> None:
        """Read the specimen, if it is new, and compute its view in the background."""
        source, scene, self._source, self._stale = self._source, self._scene, None, False
        look = (self.context.lab.theme, self.wind.wind, self.marked_row)

        def work(_: object) -> tuple[SpecimenScene, SpecimenView] | InputError | None:
            try:
                own = SpecimenScene(source()) if source else scene
            except InputError as error:
                return error
            if own is None:
                return None
            view = own.view(*look)
            _ = view.picture and view.picture.drawings
            return own, view

        self.reading.start(work)
        self._slow.start()

    def _redraw(self) -> None:
        self.refresh()

    def _read_again(self) -> None:
        if self._path:
            self.refresh(partial(read, self._path, self.chooser.choices))

    def _offer_pair(self, names: tuple[str, ...], x: str, y: str) -> None:
        """Fill the x and y drop-downs with column names, or hide them if there are none."""
        for box, name in ((self.x_column, x), (self.y_column, y)):
            box.clear()
            box.addItems(list(names))
            box.setCurrentIndex(box.findText(name))
            self._pair.setRowVisible(box, bool(names))

    def _choose_pair(self) -> None:
        x, y = self.x_column.currentText(), self.y_column.currentText()
        if x and y:
            self.chooser.choose_pair(x, y)

    def _on_failed(self, message: str) -> None:
        self._on_read(InputError(message))

    def _on_read(self, outcome: tuple[SpecimenScene, SpecimenView] | InputError | None) -> None:
        """Show the background work's result, and start again if a request came meanwhile."""
        self._slow.stop()
        self.working.hide()
        fresh = False
        if isinstance(outcome, InputError):
            self._show_failure(outcome)
        elif outcome:
            fresh = outcome[0] is not self._scene
            self._scene, self.view = outcome
        if self._stale:
            self._start()
        if isinstance(outcome, tuple):
            if fresh:
                self._show_specimen(outcome[0])
            self._show_view(moving=self.wind.dragging and not fresh)

    def _show_failure(self, error: InputError) -> None:
        """Remove the last reading's results, and show the error or ask which columns to use."""
        self._scene = self.view = None
        for widget in self._results:
            widget.hide()
        if self._path:  # a table that is being typed keeps its last picture
            self.pane.present(None)
        self.charts.present([], self.context.lab.theme)
        asks = isinstance(error, ColumnsNeeded) and self._path is not None
        if isinstance(error, ColumnsNeeded) and asks:
            self.chooser.present(error.reading, None, error.question)
            is_tree = any(column.meaning == "parent" for column in error.reading.columns)
            chosen = (self.x_column.currentText(), self.y_column.currentText())
            self._offer_pair(() if is_tree else error.columns, *chosen)
        self.pane.setVisible(not asks)
        self.show_fault("" if asks else str(error))
        self.overlay_wanted.emit("", ())
        self.shown.emit()

    def _show_specimen(self, scene: SpecimenScene) -> None:
        """Show the parts of a new specimen that do not depend on the wind."""
        specimen = scene.specimen
        self.show_fault("")
        self.setWindowTitle(f"Measured: {specimen.name}")
        self.chooser.present(specimen.reading, specimen.kind)
        self._offer_pair(specimen.columns, specimen.x, specimen.y)
        self.figures.setText(_write_figures(specimen))
        notes = (note for note in specimen.notes if note != specimen.warning)
        self.notes.setText("\n\n".join(notes)[:6000])
        self.warning.setText(f"Warning. {specimen.warning}")
        self.warning.setVisible(bool(specimen.warning))
        self._obstacle.setText(scene.obstacle)
        if isinstance(specimen.body, OutlinedBark):
            self._photograph.present(specimen.body.drawn())
            self._photograph.show()
        for widget in (self.figures, self.overlay, self.export, self.notes):
            widget.show()
        self._obstacle.setVisible(bool(scene.obstacle))
        self.wind.setVisible(specimen.kind == "tree" and not scene.obstacle)
        self.fit.setVisible(specimen.kind in ("points", "photograph"))
        self._offer_overlay()

    def _show_view(self, moving: bool = False) -> None:
        """Show the current view's picture, wind results and charts, if there is a view.

        While a slider is `moving` they are drawn roughly, and in full after a short rest.
        """
        if not (view := self.view):
            return
        if moving:
            self._rest.start()
        self.pane.setVisible(view.picture is not None)
        self._set_camera(self._camera, moving)
        self.wind.show_outcome(view.stresses)
        opened = [chart.key for chart in view.charts if chart.main]
        self.charts.present(view.charts, self.context.lab.theme, opened, moving)
        if self.pane.viewport and not moving:
            weakest = view.stresses.describe_weakest() if view.stresses else ""
            self.pane.viewport.describe(f"The measured {view.specimen.name}. {weakest}")
        self.shown.emit()

    def _set_camera(self, camera: Camera, moving: bool = False) -> None:
        """Draw the picture from this camera."""
        self._camera = camera
        if self.view and self.view.picture and self.pane.viewport:
            still = Still(self.view.picture, camera, self.context.lab.theme)
            self.pane.viewport.present(still, moving)

    def _offer_overlay(self) -> None:
        """Ask the main window to lay these charts over its own, or to take them off."""
        if self.specimen:
            charts = self.specimen.overlays() if self.overlay.isChecked() else ()
            self.overlay_wanted.emit(self.specimen.name[:24], charts)
            self._explain_overlay()

    def _explain_overlay(self, *_: object) -> None:
        """Show a note if the model on show has no chart to lay these over."""
        frame = self.context.lab.frame
        if self.specimen and frame:
            shared = {c.axes for c in frame.charts} & {c.axes for c in self.specimen.overlays()}
            self._overlay_note.setText(
                "The model on show has none of these charts; choose another."
            )
            self._overlay_note.setVisible(self.overlay.isChecked() and not shared)

    def _export(self) -> None:
        specimen = self.specimen
        if specimen and (
            path := self.context.file_dialogs.ask_path("measures", ".csv", "Measures")
        ):
            text = mark_for_excel(csv_text(report.table(specimen)))
            self.context.export_queue.export(
                path, formats.write_only_job(partial(disk.write, path, text))
            )


def _write_figures(specimen: Specimen) -> str:
    caveats = architecture_caveats(specimen.measures) if specimen.kind == "tree" else {}
    return "\n".join(
        f"{measure.name}: undefined. {caveats[measure.key]}"
        if measure.key in caveats
        else f"{measure.name}: {measure.write(specimen.measures.get(measure.key))}"
        for measure in specimen.declared
    )
