"""A run grows an experiment's plant to any stage, forwards or back.

Steps are the same whatever slices they are taken in, and a checkpoint is the whole state, so the
numbers never depend on pauses, rewinds or when checkpoints happened to be made.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from itertools import zip_longest

from .errors import InputError
from .experiment import SET, Event, Experiment
from .plant import Plant, seedling

CHECKPOINT_BYTES = 200_000_000
_CHECKPOINT_SECONDS = 0.01  # of growing between checkpoints, at first


class Interrupted(Exception):
    """Raised by a progress callback to abandon a seek. The run stays usable."""


# Called before each step with the steps done and wanted.
Progress = Callable[[int, int], None]


class Run:
    """Grows an experiment's plant to any step, going back by checkpoints and replay."""

    def __init__(
        self, experiment: Experiment, memory: int = CHECKPOINT_BYTES, preview: bool = False
    ) -> None:
        """Keep up to `memory` bytes of checkpoints.

        A `preview` grows a simplified plant, if the model has one.
        """
        self._memory, self._preview = memory, preview
        self.left_out = ""  # by such a preview; empty if the plant is exact
        self._set_experiment(experiment)
        self._reset()

    def revise(self, experiment: Experiment) -> None:
        """Go on with another experiment, keeping whatever growth the two have in common."""
        old = self.experiment
        self._set_experiment(experiment)
        start = (experiment.model, experiment.parameters, experiment.seed)
        if start != (old.model, old.parameters, old.seed):
            self._reset()
            return
        for ours, theirs in zip_longest(old.events, experiment.events):
            if ours != theirs:
                parting = min(event.step for event in (ours, theirs) if event is not None)
                self._checkpoints = {s: p for s, p in self._checkpoints.items() if s <= parting}
                if self.step >= parting:
                    self._plant = None
                if self._resumed and self._resumed[0] >= parting:
                    self._resumed = None
                return

    @property
    def present(self) -> Plant | None:
        """The plant at the whole step `step`, after its events; None after a step that failed."""
        return self._plant

    def resume(self, step: int, plant: Plant) -> None:
        """Continue from the plant that an earlier run of the same experiment had at this step."""
        self._resumed = (step, plant)

    def seek(self, step: float, progress: Progress | None = None) -> Plant:
        """Return the plant at `step`, or where it stopped. It is valid until the next call.

        Between whole steps, a continuous plant is grown that far; a discrete one is given at
        the next whole step.
        """
        continuous = self.experiment.declaration.continuous
        whole = math.floor(step) if continuous else math.ceil(step)
        plant = self._restore_nearest(whole)
        while self.step < whole and not plant.stopped:
            if progress:
                progress(self.step, whole)
            self._plant = None  # a step that raises leaves a state that nobody may use
            began = time.perf_counter()
            plant.memo.clear()
            steps = self._steps_at_once(plant, whole)
            plant.grow(steps)
            self.step += steps
            self._since_checkpoint += time.perf_counter() - began
            if self.step in self._events or self._since_checkpoint > self._interval:
                self._checkpoint(plant)
            self._apply_events(plant)
        if step > whole and not plant.stopped:
            plant = plant.clone()
            plant.grow_part(step - whole, self.experiment.view)
        return plant

    def step_at(self, moment: float, progress: Progress | None = None) -> float:
        """The step at which the plant's own time is `moment`."""
        model = self.experiment.declaration
        if not 0 <= moment < math.inf:
            raise InputError(f"The time must be a number from 0 up, not {moment}.")
        changes = sorted({event.step for event in self.experiment.events if event.action == SET})
        first, step = 0, 0.0
        # A fraction of a step would round differently if it were worked out from a later plant.
        if self._resumed and not model.continuous and self._resumed[1].time <= moment:
            first = self._resumed[0]
            changes = [change for change in changes if change > first]
        for start, end in zip([first, *changes], [*changes, math.inf], strict=True):
            step = start + max(self.seek(start, progress).steps_until(moment), 0)
            if step <= end:
                break
        if step > model.max_steps:
            raise InputError(
                f"Time {moment:g} is past the limit of {model.max_steps:,} steps for {model.name}."
            )
        return step

    def _steps_at_once(self, plant: Plant, last: int) -> int:
        """How many steps to grow next: to a multiple of `leap`, but not past an event or `last`."""
        if plant.leap == 1:
            return 1
        stops = (step for step in self._events if step > self.step)
        return min((self.step // plant.leap + 1) * plant.leap, last, *stops) - self.step

    def _set_experiment(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._events: dict[int, list[Event]] = defaultdict(list)
        for event in experiment.events:
            self._events[event.step].append(event)

    def _reset(self) -> None:
        self.step = 0  # the last whole step reached
        self._plant: Plant | None = None  # at `step`, after its events
        self._checkpoints: dict[int, Plant] = {}  # each before the events of its step
        self._resumed: tuple[int, Plant] | None = None
        self._since_checkpoint, self._interval = 0.0, _CHECKPOINT_SECONDS

    def _restore_nearest(self, step: int) -> Plant:
        """Make the latest stored state that is not past `step` the present one, and return it."""
        saved = max((stored for stored in self._checkpoints if stored <= step), default=0)
        resumed = self._resumed if self._resumed and saved <= self._resumed[0] <= step else None
        if self._plant is not None and (resumed[0] if resumed else saved) <= self.step <= step:
            return self._plant
        if resumed:
            self.step, self._plant = resumed[0], resumed[1].clone()
            return self._plant
        experiment = self.experiment
        if saved in self._checkpoints:
            plant = self._checkpoints[saved].clone()
        else:
            plant = seedling(experiment)
            if self._preview:
                self.left_out = plant.simplify()
        self.step, self._plant = saved, None
        self._apply_events(plant)
        return plant

    def _apply_events(self, plant: Plant) -> None:
        """Apply the events of the present step to the plant, and make it the present one."""
        for event in self._events.get(self.step, ()):
            if event.action == SET:
                plant.retune({**plant.parameters, **event.values})
            else:
                plant.use(event.action, event.values)
            plant.memo.clear()
        plant.memo.clear()
        self._plant = plant

    def _checkpoint(self, plant: Plant) -> None:
        """Store a copy of the plant. If memory is short, drop every second checkpoint first."""
        self._since_checkpoint = 0.0
        if not self._memory or self.step in self._checkpoints:
            return
        size = plant.nbytes()
        if size > self._memory:
            return
        # Plants mostly grow, so every checkpoint is counted at the newest one's size.
        while (len(self._checkpoints) + 1) * size > self._memory:
            self._checkpoints = dict(sorted(self._checkpoints.items())[1::2])
            self._interval *= 2
        self._checkpoints[self.step] = plant.clone()
