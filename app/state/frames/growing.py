"""Growing the plant for a frame, to the stage asked for: exactly, or simplified during a drag."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from ....sim.core.catalogue import entry_of
from ....sim.core.experiment import Experiment
from ....sim.core.plant import Plant
from ....sim.core.run import Progress, Run
from ....sim.numerics.compiling import compiling_clock

_QUICK = 0.025  # seconds; a plant that grows in no longer is never simplified


@dataclass(frozen=True)
class Grown:
    """A grown plant, with the step that it reached and what a preview left out."""

    plant: Plant  # a copy that no run will grow further
    reached: float  # short of the step asked for if the plant stopped
    preview: str = ""  # what was left out


class Grower:
    """Grows plants for the worker.

    It keeps one exact run with its checkpoints, and times it to decide when to preview.
    """

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._run: Run | None = None
        self._spent, self._furthest = 0.0, 0  # seconds and steps of the last exact growth
        self._exact: tuple[object, Grown] | None = None  # reused while only the view changes

    def start_again(self, run: Run | None) -> None:
        """Forget what was grown, after a plug-in's rules change. `run` uses the new rules."""
        self._run, self._exact, self._spent, self._furthest = run, None, 0.0, 0

    def grow(self, experiment: Experiment, progress: Progress, hurried: bool = False) -> Grown:
        """The plant at the experiment's stage.

        `hurried` says that a slider is being dragged. Only then may the result be a preview.
        """
        step = experiment.shown_step
        stage = step if experiment.declaration.continuous else math.ceil(step)
        # The view may say how part of a step is grown.
        key = (_start(experiment), experiment.events, stage, stage % 1 and experiment.view)
        if self._exact is None or self._exact[0] != key:
            entry_of(experiment.model).plant()  # loading it is no part of the cost
            if hurried and self._run and _start(self._run.experiment) != _start(experiment):
                grown = self._regrow(experiment, progress)
            else:
                grown = self._continue_run(experiment, progress)
            if grown.preview:
                return grown
            self._exact = (key, grown)
        grown = self._exact[1]
        return Grown(grown.plant, min(step, grown.reached) if grown.plant.stopped else step)

    def _continue_run(self, experiment: Experiment, progress: Progress) -> Grown:
        """Grow exactly, from the kept run's checkpoints if it has the same start."""
        if self._run is None or _start(self._run.experiment) != _start(experiment):
            self._run, self._spent, self._furthest = Run(experiment), 0.0, 0
        run, before = self._run, self._furthest
        run.revise(experiment)
        began, compiling = self._clock(), compiling_clock()
        try:
            return Grown(run.seek(experiment.shown_step, progress).clone(), run.step)
        finally:  # a growth that is interrupted tells of the cost too
            if run.step > before:
                self._spent += self._clock() - began - compiling()
                self._furthest = run.step

    def _regrow(self, experiment: Experiment, progress: Progress) -> Grown:
        """Grow from the seed, with no checkpoints, since the slider will move again."""
        slow = self._spent * experiment.shown_step > _QUICK * self._furthest
        run, began = Run(experiment, memory=0, preview=slow), self._clock()
        plant = run.seek(experiment.shown_step, progress)
        if not run.left_out:
            self._spent, self._furthest = self._clock() - began, run.step
        return Grown(plant, run.step, run.left_out)


def _start(experiment: Experiment) -> object:
    """The model, parameters and seed. Runs that differ in these have no growth in common."""
    return experiment.model, experiment.parameters, experiment.seed
