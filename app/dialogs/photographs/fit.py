"""A model fitted to measured bark: the bark, the best plant beside it, and the plausible values.

The bark is either a photograph with outlined patches, or points that were clicked on leaf bases.
The map is a chart of the fit over the model's parameters; a click on it grows that plant.
"""

from collections.abc import Callable
from typing import Any

from PIL import ImageOps
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QProgressBar, QVBoxLayout

from ....render.core.compose import still_of
from ....render.core.frame import Still
from ....render.measured.specimens import bark_picture
from ....sim.core.experiment import Camera, Experiment
from ....sim.measured.fitting.fit import BarkFit
from ....sim.measured.fitting.simulations import fitted_models
from ....sim.measured.photographs.outlined_bark import OutlinedBark
from ....sim.measured.points import MeasuredBark
from ....sim.measured.specimen import Specimen
from ....sim.running.result import grow
from ...qt.theme import button, label
from ...state.background import BackgroundTask
from ...widgets.charts.grid import ChartGrid
from ...widgets.pane import Pane
from ..side_window import SideWindow, WindowContext
from .picture_box import PictureBox


class FitWindow(SideWindow):
    """The window that fits a model to measured bark, and shows the best plant and the fit's map."""

    run_chosen = Signal(object)

    def __init__(self, context: WindowContext, specimen: Specimen) -> None:
        super().__init__(context, f"Fit: {specimen.name}", (1240, 680))
        self.specimen = specimen
        self.fit: BarkFit | None = None
        self.shown: Experiment | None = None
        self.fitting, self.growing = BackgroundTask(self), BackgroundTask(self)
        self.model = QComboBox()
        self.model.setAccessibleName("The model to fit")
        clicked = isinstance(specimen.body, MeasuredBark)
        # The model that suits the specimen comes first.
        for model in sorted(
            fitted_models().values(),
            key=lambda m: bool(m.fitting and m.fitting.leaf_bases) != clicked,
        ):
            self.model.addItem(model.title, model.name)
        theme = context.lab.theme
        self.bark = Pane(theme) if clicked else PictureBox("The photograph, with its outlines")
        self.plant, self.map = Pane(theme), ChartGrid(lines=13)
        self._bark_name, self._plant_name = label(wrap=True), label(wrap=True)
        self.verdict, self._bar = label(wrap=True), QProgressBar(textVisible=False)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.open = button("Open this plant", "mdi6.open-in-app")
        self._lay_out()
        self.model.currentIndexChanged.connect(self.start)
        self.fitting.progressed.connect(self._on_progress)
        self.fitting.finished.connect(self._on_fitted)
        self.fitting.failed.connect(self._on_failed)
        self.growing.finished.connect(self._on_grown)
        self.growing.failed.connect(self.complain)
        self.map.values_clicked.connect(self._show_values)
        self.open.clicked.connect(lambda: self.run_chosen.emit(self.shown))
        self.start()

    def start(self, *_: object) -> None:
        self.fitting.close()
        self.growing.close()
        self.fit = self.shown = None
        for widget in (self.error, self.map, self.plant, self.open):
            widget.hide()
        self._plant_name.clear()
        self._bar.setRange(0, 0)
        self._bar.show()
        self.verdict.setText("Growing simulations to compare with…")
        self._show_bark(mirrored=False)
        specimen, model, emit = (
            self.specimen,
            self.model.currentData(),
            self.fitting.progressed.emit,
        )

        def work(cancelled: Callable[[], bool]) -> BarkFit:
            return BarkFit.run(specimen, model, lambda *counts: emit(counts), cancelled)

        self.fitting.start(work)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.fitting.close()
        self.growing.close()
        for pane in (self.bark, self.plant):
            if isinstance(pane, Pane) and pane.viewport:
                pane.viewport.release()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        pictures, side, row = QGridLayout(), QVBoxLayout(), QHBoxLayout()
        columns = ((self._bark_name, self.bark), (self._plant_name, self.plant))
        for column, (name, picture) in enumerate(columns):
            pictures.addWidget(name, 0, column)
            pictures.addWidget(picture, 1, column)
            pictures.setColumnStretch(column, 1)
        pictures.setRowStretch(1, 1)
        row.addWidget(label("Model"))
        row.addWidget(self.model, 1)
        row.addWidget(self.open)
        side.addLayout(row)
        side.addWidget(self._bar)
        side.addWidget(self.verdict)
        side.addWidget(self.map, 100)
        side.addStretch(1)
        self.body.addLayout(pictures, 9)
        self.body.addLayout(side, 5)

    def _show_bark(self, mirrored: bool) -> None:
        body, theme = self.specimen.body, self.context.lab.theme
        self._bark_name.setText(self.specimen.name + ", mirrored to match" * mirrored)
        if isinstance(self.bark, PictureBox) and isinstance(body, OutlinedBark):
            self.bark.present(ImageOps.mirror(body.drawn()) if mirrored else body.drawn())
        elif isinstance(self.bark, Pane) and isinstance(body, MeasuredBark):
            if mirrored:
                body = MeasuredBark.of(body.places * (-1, 1), body.patches.of, body.unit, [])
            picture = bark_picture(body, theme)
            self.bark.present(picture and Still(picture, Camera(), theme))

    def _on_progress(self, counts: tuple[int, int]) -> None:
        if self.fitting.running:
            done, total = counts
            self._bar.setRange(0, total)
            self._bar.setValue(done)
            self.verdict.setText(f"Grown {done} of {total} simulations to compare with…")

    def _on_failed(self, message: str) -> None:
        self._bar.hide()
        self.verdict.clear()
        self.complain(message)

    def _on_fitted(self, fit: BarkFit) -> None:
        self.fit = fit
        self._bar.hide()
        self.verdict.setText("\n".join(fit.verdict(as_shown=True)))
        if best := fit.best:
            self.map.show()
            self.map.present([fit.chart()], self.context.lab.theme)
            self._show_bark(fit.hand == "mirrored")
            self._grow(best, "The best plant")

    def _show_values(self, values: dict[str, Any]) -> None:
        if self.fit and (best := self.fit.best):
            self._grow(best.with_parameters(**values), "Chosen on the map")

    def _grow(self, experiment: Experiment, title: str) -> None:
        assert self.fit
        theme, name = self.context.lab.theme, f"{title}: {self.fit.describe(experiment)}"

        def work(_: object) -> tuple[Experiment, Still, str]:
            still = still_of(theme, experiment, grow(experiment))
            _ = still.picture.drawings
            return experiment, still, name

        self.growing.start(work)

    def _on_grown(self, grown: tuple[Experiment, Still, str]) -> None:
        self.shown, still, name = grown
        self._plant_name.setText(name)
        self.plant.show()
        self.open.show()
        self.plant.present(still)
        if self.plant.viewport:
            self.plant.viewport.describe(name)
