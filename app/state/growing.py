"""Growing the plant for a frame: exactly, or as a preview when a moving hand leaves no time."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ...sim.core.catalogue import model_file
from ...sim.core.experiment import Experiment
from ...sim.core.plant import Plant
from ...sim.core.run import Progress, Run
from ...sim.numerics.compiling import compiling_clock

# All in seconds of growing for one picture.
_EXACT = 0.025  # a plant that takes no longer is never simplified
_LONGEST_AIM = 0.075  # for a simplified plant
_LEAST_CUT, _MOST_CUT = 0.034, 0.11  # for a plant that is cut short
_MOST_STRETCH = 4  # times those, when so young a plant shows nothing of the change

PART_GROWN = "not yet fully grown"


@dataclass(frozen=True)
class Grown:
    plant: Plant  # a copy that no run will grow further
    reached: float  # short of the step asked for if the plant stopped or time ran out
    preview: str = ""  # what was left out


class _OutOfTime(Exception):
    pass


class Pace:
    """How much to leave out of a preview. It changes seldom, or the previews would flicker."""

    def __init__(self, cost: float = 0.0) -> None:
        self.stage = math.inf  # the step at which the last preview was cut short
        self.stretch = 1  # of the time until then
        self._plan(cost)

    def _plan(self, cost: float) -> None:
        self._cost = cost  # of the exact plant
        # A costly plant loses more by being simplified, so it is given longer.
        self._aim = min(0.085 * math.sqrt(cost), _LONGEST_AIM)
        self.share = 1.0 if cost <= _EXACT else self._aim / cost
        self._least = self.share / 3
        self._cut = min(max(0.45 * cost, _LEAST_CUT), _MOST_CUT) if cost else _MOST_CUT

    def learn(self, seconds: float, simplified: bool) -> None:
        """Take note of how long the whole growth takes at the present share."""
        if not simplified:
            # A busy computer only ever adds time, so a quick growth is believed at once.
            self._plan(min(seconds, (self._cost + seconds) / 2))
        elif seconds > 1.6 * self._aim:
            self.share = max(self.share / 1.4, self._least)
        elif seconds < 0.5 * self._aim:
            self.share = min(self.share * 1.4, 1.0)
            if self.share == 1:
                self._cost = seconds

    def allow_longer(self) -> None:
        if self.stretch < _MOST_STRETCH:
            self.stretch, self.stage = 2 * self.stretch, math.inf

    def is_time_up(self, step: int, last: int, seconds: float, simplified: bool = False) -> bool:
        """Whether to show the plant at this step. It stops where the last one did, if it can."""
        enough = self.stretch * (1.4 * _MOST_CUT if simplified else self._cut)
        if step >= self.stage and seconds < 0.55 * enough:
            self.stage = math.inf
        will_finish = seconds * last < 1.25 * enough * step
        unplanned = self.stage == math.inf and seconds > enough and not will_finish
        if unplanned or step >= self.stage or seconds > 1.8 * enough:
            self.stage = step
            return True
        return False


class Grower:
    """Keeps one exact run with its checkpoints, and measures what regrowing it costs."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._run: Run | None = None
        self._spent, self._furthest = 0.0, 0  # seconds and steps of that run
        self._exact: tuple[object, Grown] | None = None  # reused while only the view changes
        self._pace: Pace | None = None  # of the present drag

    def grow(self, experiment: Experiment, progress: Progress, hurried: bool = False) -> Grown:
        """The plant at the experiment's stage. Only a `hurried` one may be a preview."""
        step = experiment.shown_step
        stage = step if experiment.declaration.continuous else math.ceil(step)
        key = (_start(experiment), experiment.events, stage)
        if not hurried and self.stretch > 1:
            self._pace = None
        if self._exact is None or self._exact[0] != key:
            model_file(experiment.model, "plant")  # loading it is no part of the cost
            if hurried and self._run and _start(self._run.experiment) != _start(experiment):
                grown = self._regrow_in_time(experiment, progress)
            else:
                grown = self._continue_run(experiment, progress, hurried)
            if grown.preview:
                return grown
            self._exact = (key, grown)
        grown = self._exact[1]
        return Grown(grown.plant, min(step, grown.reached) if grown.plant.stopped else step)

    @property
    def stretch(self) -> int:
        """How many times the usual time a preview may take before it is cut short."""
        return self._pace.stretch if self._pace else 1

    def allow_longer(self) -> None:
        """Cut the previews of the present drag short at a later stage."""
        if self._pace:
            self._pace.allow_longer()

    def _continue_run(self, experiment: Experiment, progress: Progress, hurried: bool) -> Grown:
        if self._run is None or _start(self._run.experiment) != _start(experiment):
            self._run, self._spent, self._furthest = Run(experiment), 0.0, 0
        run = self._run
        run.revise(experiment)
        plant, seconds = self._seek(run, progress, Pace() if hurried else None)
        if run.step > self._furthest:
            self._spent, self._furthest = self._spent + seconds, run.step
        self._pace = None
        if plant is None:
            return Grown(run.seek(run.step).clone(), run.step, PART_GROWN)
        return Grown(plant.clone(), run.step)

    def _regrow_in_time(self, experiment: Experiment, progress: Progress) -> Grown:
        last = max(experiment.shown_step, 1)
        if self._pace is None:
            self._pace = Pace(self._spent * last / max(self._furthest, 1))
        run = Run(experiment, memory=0, share=self._pace.share)
        plant, seconds = self._seek(run, progress, self._pace)
        self._pace.learn(seconds if plant else seconds * last / run.step, bool(run.left_out))
        left_out = ", ".join(filter(None, (run.left_out, "" if plant else PART_GROWN)))
        return Grown(plant or run.seek(run.step), run.step, left_out)

    def _seek(self, run: Run, progress: Progress, pace: Pace | None) -> tuple[Plant | None, float]:
        """The plant, or None if time ran out, and the seconds taken apart from compiling."""
        plant, began, first, compiling = None, self._clock(), None, compiling_clock()

        def watch(step: int, last: int) -> None:
            nonlocal first
            progress(step, last)
            first = step if first is None else first
            done, wanted = step - first, last - first
            if pace and done and pace.is_time_up(done, wanted, spent(), bool(run.left_out)):
                raise _OutOfTime

        def spent() -> float:
            return max(self._clock() - began - compiling(), 0.0)

        with suppress(_OutOfTime):
            plant = run.seek(run.experiment.shown_step, watch)
        return plant, spent()


def _start(experiment: Experiment) -> object:
    """Runs that differ in this have no growth in common."""
    return experiment.model, experiment.parameters, experiment.seed
