"""The twig's window, as a lesson sets it up, limits and reads it.

A twig is a real branch, given as a table of measured points, on which a wind can blow. Its window
is called `side` here.
"""

from collections.abc import Collection
from contextlib import suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QTableWidget

from ....render.core.frame import Still
from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import Camera
from ....sim.measured.twig import EXAMPLE, HEADERS, Twig
from ...classroom.lessons.lesson import Step
from ...classroom.lessons.twig_trial import TABLE, TwigTrial, own_points, trial_of, twig_readings
from ..evidence import Evidence, before_and_after, picture_job, with_curves_before, write_setting
from ..side_windows import SideWindows
from .plant_bench import BenchReading

if TYPE_CHECKING:
    from ...dialogs.measuring.twig import TwigWindow

_Trigger = QTableWidget.EditTrigger
_EDITING = _Trigger.DoubleClicked | _Trigger.EditKeyPressed | _Trigger.AnyKeyPressed


class TwigBench(QObject):
    """A lesson's interface to the twig's window, with the same methods as `PlantBench`."""

    changed = Signal()
    opened = Signal(object)  # the window, which has still to be given the lesson's panel
    closed = Signal()  # by the student

    def __init__(self, side_windows: SideWindows) -> None:
        super().__init__(side_windows)
        self._side_windows = side_windows
        self.side: TwigWindow | None = None
        self._kept = EXAMPLE  # the latest twig that the lesson or the notebook holds
        self._figures: tuple[str, ...] = ()  # that the step shows; with none, all

    @property
    def complaint(self) -> str:
        """The reason that the step cannot be checked, or empty."""
        side = self.side
        unread = side and side.view is None and not side.reading.running
        return "The table cannot be measured yet." if unread else ""

    def set_up(self, step: Step, recorded: str = "") -> None:
        """Show the step's twig and wind, or those that were `recorded` when the step was done."""
        trial = step.setup
        assert isinstance(trial, TwigTrial)
        with suppress(InputError):
            trial = TwigTrial.from_toml(recorded) if recorded else trial
        if self.side is None:
            self.side = self._open(trial.twig)
        elif self._has_unsaved_twig(self.side):
            self.side.begin_with(trial.twig)  # which asks first
        else:
            self.side.points.present(trial.twig)
        self._kept = trial.twig
        self._figures = step.figures
        self.side.wind.set_wind(trial.wind, trial.blows)
        self.side.wind.more.setChecked(not {"leaf_area", "strength"}.isdisjoint(step.controls))
        self.side.raise_()
        self.side.activateWindow()

    def offer(self, controls: Collection[str], locked: bool) -> None:
        """Show only these controls. `locked` is not used, since a twig has no timeline."""
        if not (side := self.side):
            return
        for key, field in side.wind.form.fields.items():
            field.setVisible(key in controls)
        side.wind.blow.setVisible("wind" in controls)
        editable = TABLE in controls
        side.points.setEditTriggers(_EDITING if editable else _Trigger.NoEditTriggers)
        side.points.setFocusPolicy(
            Qt.FocusPolicy.StrongFocus if editable else Qt.FocusPolicy.NoFocus
        )
        for button in (side.save_table, side.blank, side.example):
            button.setVisible(editable)

    def leave(self) -> None:
        """Close the lesson's twig window. An unsaved twig moves to a window of its own."""
        if side := self.side:
            self.side = None
            if self._has_unsaved_twig(side):
                self._side_windows.show_twig(side.points.twig, saved=False)
            side.asks_on_closing = False
            side.close()

    def read(self) -> BenchReading | None:
        """The present values; None while the table is being measured, or if it cannot be."""
        side = self.side
        if not (side and side.view) or side.reading.running:
            return None
        twig = side.points.twig
        parameters = trial_of(twig, side.view).parameters
        return BenchReading(twig_readings(twig, side.view), parameters, not side.wind.dragging)

    def hold(self) -> None:
        """Do nothing, since a twig has no play to stop."""

    def evidence(self, step: Step) -> Evidence:
        side, reading = self.side, self.read()
        assert side and side.view and side.view.picture and reading
        model, twig = step.setup.declaration, side.points.twig
        keys = [*step.figures, *(check.name for check in step.checks)]
        shown = [m for m in model.measures if m.key in keys or (m.main and not step.figures)]

        def figures(values: Values) -> tuple[tuple[str, str], ...]:
            return tuple(
                (measure.name, measure.write(values.get(measure.key))) for measure in shown
            )

        sentences = [
            f"{parameter.name}: {write_setting(parameter, reading.parameters)} {parameter.unit}."
            for parameter in model.parameters
        ]
        if side.view.stresses:
            sentences.append(side.view.stresses.describe_weakest())
        if own_points(twig):
            rows = "; ".join(", ".join(cell or "–" for cell in row) for row in twig.rows)
            sentences.append(f"The table ({', '.join(HEADERS)}): {rows}.")
        still = Still(side.view.picture, Camera(), side.context.lab.theme)
        self._kept = twig
        stored = trial_of(twig, side.view).to_toml()
        charts = [chart for chart in side.view.charts if chart.main][:1]
        assert isinstance(step.setup, TwigTrial)
        start = step.setup.measure(still.theme)
        before = Still(start.picture, Camera(), still.theme) if start.picture else None
        stills = before_and_after(before, still)
        return Evidence(
            figures(reading.values),
            " ".join(sentences),
            stored,
            picture_job(stills, with_curves_before(charts, start.charts), still.theme),
            figures(twig_readings(step.setup.twig, start)),
        )

    def _open(self, twig: Twig) -> "TwigWindow":
        side = self._side_windows.show_twig(twig)
        for widget in (side.wind.worst, side.wind.more, side.charts):
            widget.hide()
        side.shown.connect(self._on_shown)
        side.closed.connect(self._on_closed)
        self.opened.emit(side)
        return side

    def _on_shown(self) -> None:
        """Hide the parts that the lesson does not need, which each new reading shows again."""
        if side := self.side:
            for widget in (side.figures, side.overlay, side.export, side.notes):
                widget.hide()
            for measure in TwigTrial().declaration.measures if self._figures else ():
                if measure.key in side.wind.figures and measure.key not in self._figures:
                    side.wind.figures[measure.key].hide()  # it might answer the question
            side.charts.setVisible(bool(side.view and side.view.stresses))
            self.changed.emit()

    def _has_unsaved_twig(self, side: "TwigWindow") -> bool:
        """Whether the window has a twig of the student's that is not saved or recorded."""
        twig = side.points.twig
        return side.unsaved and twig != self._kept and own_points(twig) > 0

    def _on_closed(self) -> None:
        if self.side:
            self.side = None
            self.closed.emit()
