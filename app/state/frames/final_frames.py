"""Callbacks that wait for an experiment's final frame, such as exports and notebook entries.

A frame is final if it may be exported or recorded: see `Frame.final`.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....render.core.colours import Theme
from ....render.core.compose import compose
from ....render.core.frame import Frame
from ....sim.core.experiment import Experiment
from ....sim.core.run import Interrupted
from ....sim.running.result import grow
from ..task_queue import TaskQueue
from .worker import Worker

FrameCallback = Callable[[Frame], object]


class FinalFrames(QObject):
    """Holds callbacks until the frame that is on its way to the screen is final.

    If the experiment changes first, their frame is grown in the background.
    """

    failed = Signal(str)

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.waiting: list[tuple[FrameCallback, bool]] = []  # each with `outlasts_change`
        self._worker = worker
        self._background = TaskQueue(self, "final frames")
        self._background.failed.connect(self.failed)

    @property
    def pending(self) -> bool:
        return bool(self.waiting or self._background.pending)

    def deliver(self, frame: Frame) -> None:
        waiting, self.waiting = self.waiting, []
        for callback, _ in waiting:
            callback(frame)

    def grow_in_background(self, experiment: Experiment, theme: Theme) -> None:
        """Grow the frame for the waiting callbacks, since their experiment leaves the screen.

        Callbacks that were added without `outlasts_change` are dropped.
        """
        callbacks, self.waiting = [callback for callback, lasts in self.waiting if lasts], []
        if callbacks:
            work = partial(self._grow, experiment, theme)
            self._background.add(work, partial(self._on_grown, callbacks))

    def _grow(self, experiment: Experiment, theme: Theme) -> Frame | None:
        def stop_if_dismissed(*_: int) -> None:
            if self._worker.dismissed:
                raise Interrupted

        with suppress(Interrupted):
            plant = grow(experiment, stop_if_dismissed)
            return compose(experiment, plant, theme)
        return None

    def _on_grown(self, callbacks: list[FrameCallback], frame: Frame | None) -> None:
        if frame and not self._worker.dismissed:
            for callback in callbacks:
                callback(frame)
