"""The Measures tab: live figures, the selected item, and the charts.

A figure is a measure's value, written as text. The headlines are the few that are shown large.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ....render.core.frame import Frame
from ....sim.core.declarations.model import Measure
from ....sim.core.experiment import Experiment
from ....sim.core.output.charts import INK, Chart, overlay_chart
from ...qt.theme import button, clear, label
from ...state.comparison import Comparison
from ...state.lab import Lab
from ...state.player import Player
from ...widgets.charts.grid import ChartGrid
from ...widgets.figures import FigureList, Headlines, write_figure
from .before import ChartsBefore

_WHILE_MOVING = 150  # ms between updates, which leaves the time to the plant
_OPEN_CHARTS = 3  # of a model that marks none as main
_SPECIMEN_TONE = 2


class MeasuresPanel(QWidget):
    """The Measures tab, which shows the figures and charts of the frame on show."""

    def __init__(self, lab: Lab, player: Player, comparison: Comparison) -> None:
        super().__init__()
        self._lab, self._player, self._comparison = lab, player, comparison
        self._featured_figures: Sequence[str] = ()
        self._featured_charts: Sequence[str] = ()
        self._start: Frame | None = None  # of a lesson's step
        self._specimens: dict[object, tuple[str, Sequence[Chart]]] = {}
        self._derived_experiments: dict[str, Experiment] = {}
        self._before = ChartsBefore(lab, self)
        self.headlines, self.all_figures, self._links = Headlines(), FigureList(), QVBoxLayout()
        self.values, self.held_values = self.headlines.values, self.headlines.held_values
        self.caveats = label(role="faint", wrap=True)
        self._timer = QTimer(self, singleShot=True, interval=_WHILE_MOVING)
        self.description = label(wrap=True)
        self.description.hide()
        self.grid = ChartGrid(appendix=self.all_figures)
        self.charts = self.grid.views
        column = self._column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 8)
        column.addWidget(self.headlines)
        column.addWidget(self.caveats)
        column.addWidget(self.grid, 1)
        column.addWidget(
            self.description
        )  # below, so that a choice moves no chart under the pointer
        column.addLayout(self._links)

        self.grid.items_chosen.connect(lab.choose)
        self.grid.step_clicked.connect(self._go_to)
        self.grid.values_clicked.connect(lab.set_parameters)
        self.grid.more.toggled.connect(self.update_figures)
        self._timer.timeout.connect(self.update_figures)
        lab.model_changed.connect(self._build)
        lab.frame_shown.connect(self._light_charts)
        lab.frame_shown.connect(self._on_frame)
        lab.time_lock_changed.connect(self.update_figures)
        comparison.changed.connect(self._on_frame)
        self._build()

    def feature(self, figures: Sequence[str] = (), charts: Sequence[str] = ()) -> None:
        """Choose the headline figures and the open charts by key; none means the model's own."""
        self._featured_figures, self._featured_charts, self._start = figures, charts, None
        self.headlines.lay_out(self._headline_measures())
        self.update_figures()
        self.grid.verticalScrollBar().setValue(0)  # where the open charts are

    def keep_before(self, frame: Frame) -> None:
        """Show a frame's figures and curves beside the present ones, until `feature` is called."""
        self._start = replace(frame, charts=[replace(c, title="before") for c in frame.charts])
        self.update_figures()

    def show_above_charts(self, widget: QWidget) -> None:
        self._column.insertWidget(self._column.indexOf(self.grid), widget)

    def redraw(self) -> None:
        """Catch up with the frame at once, even while things move."""
        self.update_figures()
        self.grid.redraw()

    def overlay(self, owner: object, name: str = "", charts: Sequence[Chart] = ()) -> None:
        """Lay a real plant's charts over those with the same axes; with none, take them off.

        `owner` is any token for the sender, whose earlier charts these replace. `name` is for the
        legend.
        """
        self._specimens.pop(owner, None)
        if charts:
            self._specimens[owner] = (name, charts)
        self.update_figures()

    def with_overlays(self, charts: list[Chart]) -> list[Chart]:
        """The charts, overlaid with those of real plants and of a compared run."""
        layers = [(*layer, _SPECIMEN_TONE + n) for n, layer in enumerate(self._specimens.values())]
        if held := self._comparison.frame:
            layers.append(("run A", held.charts, INK))
        for name, others, tone in layers:
            alike = {chart.axes: chart for chart in others}
            charts = [
                overlay_chart(c, alike[c.axes], name, tone) if c.axes in alike else c
                for c in charts
            ]
        return charts

    def update_figures(self, *_: object) -> None:
        """Show the present frame's figures, description and charts."""
        frame, held = self._lab.frame, self._comparison.frame
        if frame is None or frame.experiment.model != self._lab.experiment.model:
            return
        preview, moving = bool(frame.preview), self._moving
        headlines, start = self._headline_measures(), self._start
        if start and (
            start.experiment.model != frame.experiment.model or start.plant is frame.plant
        ):
            start = None
        name, compared = ("A", held) if held else ("before", start)
        for measure in headlines:
            self.values[measure.key].setText(write_figure(measure, frame), faint=preview)
            self.held_values[measure.key].setText(
                f"{name}: {write_figure(measure, compared)}" if compared else ""
            )
            self.held_values[measure.key].setVisible(compared is not None)
        reasons = [f"{m.name}: {frame.caveats[m.key]}" for m in headlines if m.key in frame.caveats]
        # A line that came and went with each frame would shake the charts below it.
        if not moving or not self.caveats.isHidden():
            self.caveats.setText("\n".join(reasons))
            self.caveats.setVisible(moving or bool(reasons))
        self.description.setText(frame.description)
        self.description.setVisible(bool(frame.description))
        self._offer(frame.derived_experiments)
        if self.grid.more.isChecked():
            self.all_figures.present(frame, moving)
        charts = self.with_overlays(frame.charts)
        if self._lab.time_locked:  # how to read a chart may give away what is to be predicted
            charts = [replace(chart, meaning="", hint="") for chart in charts]
        before = () if held else start.charts if start else self._before.charts
        opened, holding = self._open_charts(frame), self._before.in_drag
        self.grid.present(charts, frame.theme, opened, moving, preview, before, holding)
        if moving or holding:
            self._timer.start()  # so that the last frame is shown in full once all is at rest

    @property
    def _moving(self) -> bool:
        return self._lab.moving or self._player.playing

    def _on_frame(self, *_: object) -> None:
        if not (self._moving and self._timer.isActive()):
            self.update_figures()

    def _light_charts(self, frame: Frame) -> None:
        """Highlight the selection in the charts.

        A frame from before the newest selection is ignored, or the highlight would flicker.
        """
        reply, shown, wanted = self._lab.reply, frame.experiment, self._lab.experiment
        same = shown.selection == wanted.selection
        if reply and same and shown.view["selected"] == wanted.view["selected"]:
            self.grid.choose(reply.charted, self._moving)

    def _go_to(self, step: int) -> None:
        experiment = self._lab.experiment
        self._player.jump(min(step, max(experiment.last_step, experiment.shown_step)))

    def _headline_measures(self) -> list[Measure]:
        declared = {measure.key: measure for measure in self._lab.experiment.declaration.measures}
        featured = [declared[key] for key in self._featured_figures if key in declared]
        return featured or [measure for measure in declared.values() if measure.main]

    def _open_charts(self, frame: Frame) -> list[str]:
        keys = [chart.key for chart in frame.charts]
        featured = [key for key in self._featured_charts if key in keys]
        return (
            featured or [chart.key for chart in frame.charts if chart.main] or keys[:_OPEN_CHARTS]
        )

    def _build(self) -> None:
        self.grid.present([], self._lab.theme)
        self.description.hide()
        self.caveats.hide()
        self._offer({})
        self.headlines.lay_out(self._headline_measures())

    def _offer(self, derived_experiments: dict[str, Experiment]) -> None:
        """Show a button for each experiment that the frame offers to open."""
        if list(derived_experiments) != list(self._derived_experiments):
            clear(self._links)
            for name in derived_experiments:
                link = button(name, "mdi6.sprout")
                link.clicked.connect(partial(self._open_offshoot, name))
                self._links.addWidget(link)
        self._derived_experiments = derived_experiments

    def _open_offshoot(self, name: str, checked: bool = False) -> None:
        """Open the frame's derived experiment of this name, once the frame is final."""

        def open_it(frame: Frame) -> None:
            if name in frame.derived_experiments:
                self._lab.open(frame.derived_experiments[name])

        self._lab.when_final(open_it, outlasts_change=False)
