"""Growing the plants of a film, one shot after another."""

from dataclasses import replace
from typing import NamedTuple

from ....render.core.compose import frame_of, picture_of
from ....render.core.frame import Frame
from ....render.core.framing import ScaleHold
from ....sim.core.experiment import Experiment, with_camera
from ....sim.core.run import Progress, Run
from ...state.differences import beside
from ..finishing import with_all_samples
from .film import Film


class Shot(NamedTuple):
    """One frame of a film, with that of the compared run."""

    frame: Frame
    held: Frame | None  # of a compared run


class ShotMaker:
    """Grows the shots of a film in order, reusing its runs.

    `first` is what is on show, and `aspect` the film's width over its height. Measures and charts
    take time, so a shot has its own only if `measured` is true.
    """

    def __init__(
        self,
        first: Shot,
        film: Film,
        aspect: float,
        measured: bool,
        progress: Progress,
    ) -> None:
        frame, held = first
        self._aspect, self._measured, self._progress = aspect, measured, progress
        self._plays = film.plays(frame.experiment)
        self._holds_scale = film.sweeps(frame.experiment) and not held
        self._last = [frame, *([held] if held else [])]
        self._runs = [Run(shown.experiment) for shown in self._last]
        self._hold, self._camera = ScaleHold(frame.picture, frame.camera), frame.camera

    def take(self, experiment: Experiment) -> Shot:
        frame = self._frame(0, experiment)
        held = experiment.compared and self._frame(1, beside(experiment.compared, experiment))
        if self._holds_scale:  # as under a slider in the window
            self._camera = self._hold.follow(frame.picture, self._camera, self._aspect)
            experiment = with_camera(experiment, self._camera)
        return Shot(replace(frame, experiment=experiment), held)

    def _frame(self, place: int, experiment: Experiment) -> Frame:
        """Return the frame of run B (`place` 0) or A (1), regrown unless only the camera moved."""
        frame, run = self._last[place], self._runs[place]
        if self._plays or with_camera(experiment, frame.camera) != frame.experiment:
            run.revise(experiment)
            plant = run.seek(experiment.shown_step, self._progress).clone()
            picture = picture_of(experiment, plant, frame.theme, playing=self._plays)
            frame = frame_of(
                experiment, plant, frame.theme, picture, None if self._measured else frame
            )
            if self._measured:
                frame = with_all_samples(frame, self._progress)
        frame.picture.draw_calls(rough=False)
        self._last[place] = frame
        return frame
