"""The main window's plant, as a lesson sets it up, limits and reads it.

A bench is the object through which a lesson works on its plant or twig.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....render.core.compose import compose
from ....render.core.frame import Frame, Still
from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment, with_camera
from ....sim.core.run import Interrupted
from ....sim.files import experiment_file
from ....sim.running.result import grow
from ...classroom.lessons.checks import readings
from ...classroom.lessons.lesson import Step
from ...export.finishing import finished_frame, with_all_samples
from ...export.formats import ExportJob
from ...state.history import Origin
from ...state.lab import Lab
from ...state.player import Player
from ...state.task_queue import TaskQueue
from ..evidence import (
    Evidence,
    before_and_after,
    figures_of,
    picture_job,
    source_of,
    with_curves_before,
)
from ..panels.measures import MeasuresPanel


@dataclass(frozen=True)
class BenchReading:
    """The present values of a plant or twig, against which a step's checks are tested."""

    values: Values  # all that a check can name
    parameters: Values
    at_rest: bool


class PlantBench(QObject):
    """A lesson's interface to the main plant: it sets steps up, limits controls, reads values."""

    changed = Signal()

    def __init__(self, lab: Lab, player: Player, measures: MeasuresPanel) -> None:
        super().__init__(lab)
        self._lab, self._player, self._measures = lab, player, measures
        self._origin: Origin | None = None
        self._stop_at: int | None = None
        self._start: Frame | None = None  # of the step's setup
        self._background = TaskQueue(self, "start of a step")
        lab.answered.connect(self._on_answered)

    @property
    def complaint(self) -> str:
        """The reason that the step cannot be checked, or empty.

        Undo, or a run from another window, can put another experiment in the step's place.
        """
        elsewhere = self._lab.origin is not self._origin
        return "This is not the step's plant. Start the step again." if elsewhere else ""

    def set_up(self, step: Step, recorded: str = "") -> None:
        """Open the step's experiment, or the one that was `recorded` when the step was done.

        `recorded` is TOML. It is ignored if it cannot be read, or is of another model.
        """
        assert isinstance(step.setup, Experiment)
        shown = step.setup
        with suppress(InputError):
            if recorded and (stored := experiment_file.loads(recorded)).model == shown.model:
                shown = stored
        self._origin, self._stop_at = Origin(shown, scratch=True), None
        self._lab.from_now_on, self._lab.tool_settings = False, {}
        self._lab.open(shown, self._origin)
        self._lab.set_defaults(step.setup.parameters)
        self._lab.limit_ranges(step.ranges)
        self._lab.set_labels(step.labels if shown is step.setup else ())
        self._measures.feature(step.figures, step.charts)
        self._start = None
        if step.task and shown is step.setup:
            self._lab.when_final(partial(self._on_start, self._origin), outlasts_change=False)
        elif step.task:
            self._finish_start(self._origin, step.setup)

    def offer(self, controls: Collection[str] | None, locked: bool) -> None:
        """Allow only these controls, or all with None. `locked` also locks the timeline."""
        self._lab.lock_time(locked)
        self._lab.limit_controls(controls)

    def leave(self) -> None:
        self._origin = self._stop_at = self._start = None
        self._lab.leave_lesson()
        self._measures.feature()

    def read(self) -> BenchReading | None:
        """The present values, or None if the frame on show cannot be checked.

        That is a preview, a frame with an earlier one's measures, or a plant not the step's.
        """
        lab, frame = self._lab, self._lab.frame
        if frame is None or self.complaint or not lab.shows_this_document:
            return None
        if frame.preview or frame.borrowed:
            return None
        at_rest = frame.final and not (lab.busy or lab.playing)
        values = readings(frame.experiment, frame.plant, frame.measures)
        return BenchReading(values, frame.plant.parameters, at_rest)

    def hold(self) -> None:
        """Stop any play at the end of this growth step, so that the outcome stays on show."""
        if self._lab.frame and self._player.playing and self._stop_at is None:
            self._stop_at = math.ceil(self._lab.frame.experiment.shown_step)

    def evidence(self, step: Step) -> Evidence:
        """What the notebook keeps of this step, from the frame on show."""
        frame = self._lab.frame_as_seen()
        assert frame is not None
        headlines = step.figures or [m.key for m in step.setup.declaration.measures if m.main]
        keys = [*headlines, *(check.name for check in step.checks)]
        start = self._start if self._start and _differ(self._start, frame) else None
        return Evidence(
            figures_of(frame, keys),
            source_of(frame, step.controls),
            frame.experiment.to_toml(),
            _pictures(step, start, frame),
            figures_of(start, keys) if start else (),
        )

    def _on_start(self, origin: Origin, frame: Frame) -> None:
        self._note_start(origin, frame)
        self._finish_start(origin, frame.experiment, frame)

    def _finish_start(self, origin: Origin, setup: Experiment, known: Frame | None = None) -> None:
        """Make, in the background, the frame from the step's start, for "before and after".

        That is the `known` frame, or else `setup` grown again, with the sampling for its charts
        finished. It is dropped if the step of this `origin` has been left by then.
        """
        theme, worker = self._lab.theme, self._lab.worker

        def stop_if_left(*_: int) -> None:
            if origin is not self._origin or worker.dismissed:
                raise Interrupted

        def finish() -> Frame | None:
            with suppress(Interrupted):
                frame = known or compose(setup, grow(setup, stop_if_left), theme)
                # The Measures tab knows by the plant that nothing has been changed yet.
                return replace(with_all_samples(frame, stop_if_left), plant=frame.plant)
            return None

        self._background.add(finish, partial(self._note_start, origin))

    def _note_start(self, origin: Origin, frame: Frame | None) -> None:
        if frame and origin is self._origin:
            self._start = frame
            self._measures.keep_before(frame)

    def _on_answered(self) -> None:
        stop = self._stop_at
        if stop is not None and (
            self._lab.experiment.shown_step > stop or not self._player.playing
        ):
            self._stop_at = None
            if self._player.playing:
                self._player.jump(stop)
        if self._origin:
            self.changed.emit()


def _pictures(step: Step, start: Frame | None, frame: Frame) -> ExportJob:
    """The export job for a step's plants and charts, before and after."""
    start = start and (yield from finished_frame(start))
    charts = [chart for chart in frame.charts if chart.key in step.charts][:2]
    charts = with_curves_before(charts, start.charts if start else ())
    before = start and Still(start.picture, start.camera, frame.theme)
    stills = before_and_after(before, Still(frame.picture, frame.camera, frame.theme))
    return (yield from picture_job(stills, charts, frame.theme, frame))


def _differ(before: Frame, after: Frame) -> bool:
    """Whether more has changed than the camera."""
    return with_camera(before.experiment, after.camera) != after.experiment
