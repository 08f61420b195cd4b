"""Finds, on another thread, when the plant on show will crack.

Such a plant is masses joined by springs, and a break is the snapping of one spring. A `Pace` maps
steps to seconds of play, so that play slows down while many springs break.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Signal

from ...sim.core.experiment import Experiment
from ...sim.core.run import Interrupted, Progress, Run
from ...sim.fracture.breaks import BreakRecord, next_break, record_breaks
from ...sim.fracture.pace import Pace
from .background import BackgroundTask
from .history import grow_alike
from .lab import Lab

_CHECKPOINT_BYTES = 40_000_000

_RecordedRun = tuple[Experiment, BreakRecord]


class BreakFinder(QObject):
    """Records when the springs of the lab's runs break, and keeps the resulting `pace`.

    A compared run counts too. No search starts during a drag.
    """

    changed = Signal()
    next_found = Signal(object)  # the step of the break and a mass of its spring, or None

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._lab = lab
        self.pace: Pace | None = None  # after an edit, the old one until the new one is found
        self._records: list[_RecordedRun] = []
        self._searching: list[Experiment] = []
        self._run: Run | None = None  # kept from one next break to another
        self._asked_next: Experiment | None = None
        self._task, self._next_task = BackgroundTask(self), BackgroundTask(self)
        self._task.finished.connect(self._on_found)
        self._next_task.finished.connect(self._on_next)
        for task in (self._task, self._next_task):
            task.failed.connect(lab.refused)
        lab.replaced.connect(self._forget)
        lab.model_changed.connect(self._forget)
        lab.changed.connect(self._on_changed)
        lab.answered.connect(self._search)

    @property
    def current(self) -> bool:
        """Whether the pace is that of the runs as they now are."""
        return _all_alike([experiment for experiment, _ in self._records], self._runs())

    def find_next(self) -> None:
        """Look for the first break after the stage on show. `next_found` gives the answer."""
        self._asked_next = self._lab.experiment
        self._search()

    def close(self) -> None:
        self._task.close()
        self._next_task.close()

    def _runs(self) -> list[Experiment]:
        """The experiments on show whose plants fracture."""
        lab = self._lab
        runs = [run.experiment for run in (lab, lab.companion) if run]
        return [run for run in runs if run.declaration.fractures]

    def _forget(self) -> None:
        if not self.current:
            self.pace, self._records, self._run = None, [], None
            self.changed.emit()

    def _on_changed(self) -> None:
        if self._searching and not _all_alike(self._searching, self._runs()):
            self._searching = []
            self._task.cancel()
        if self._asked_next != self._lab.experiment:
            self._asked_next = None

    def _search(self) -> None:
        """Start the search that is due: for all breaks, or for the next one.

        It waits until the plant's own frame has come, so as not to delay that.
        """
        lab, runs = self._lab, self._runs()
        if self.current:
            if self._asked_next and self._records and not self._next_task.running:
                self._start_next(self._asked_next)
        elif not (lab.dragging or lab.waiting or _all_alike(self._searching, runs)):
            self._searching = runs
            self._task.start(partial(_record_all, runs, self._records))

    def _start_next(self, experiment: Experiment) -> None:
        """Start a background search for the first break after the step on show."""
        run = self._run = self._run or Run(experiment, _CHECKPOINT_BYTES)
        record = self._records[0][1]

        def search(cancelled: Callable[[], bool]) -> object:
            run.revise(experiment)
            with suppress(Interrupted):
                next_found = next_break(
                    run, record, experiment.shown_step, _interrupt_when(cancelled)
                )
                return experiment, next_found
            return None

        self._next_task.start(search)

    def _on_next(self, answer: tuple[Experiment, object] | None) -> None:
        if answer and answer[0] == self._asked_next:
            self._asked_next = None
            self.next_found.emit(answer[1])
        self._search()

    def _on_found(self, records: list[_RecordedRun] | None) -> None:
        if records and self._searching:
            self._records, self._searching = records, []
            speed = records[0][0].declaration.steps_per_second
            self.pace = Pace([record for _, record in records], speed)
            self.changed.emit()
        self._search()


def _all_alike(these: list[Experiment], those: list[Experiment]) -> bool:
    return len(these) == len(those) and all(map(grow_alike, these, those))


def _interrupt_when(cancelled: Callable[[], bool]) -> Progress:
    """A progress callback that raises Interrupted once `cancelled` returns True."""

    def watch(*_: int) -> None:
        if cancelled():
            raise Interrupted

    return watch


def _record_all(
    runs: list[Experiment], earlier: list[_RecordedRun], cancelled: Callable[[], bool]
) -> list[_RecordedRun] | None:
    """Record the breaks of each run, up to the first run's last step. None if cancelled.

    A record among the `earlier` ones is reused if its run grows alike and ends at that step.
    """
    records, end = list[_RecordedRun](), runs[0].last_step
    with suppress(Interrupted):
        for run in runs:
            kept = (r for recorded, r in (*earlier, *records) if grow_alike(run, recorded))
            record = next((r for r in kept if r.steps[-1] == end), None)
            records.append((run, record or record_breaks(run, end, _interrupt_when(cancelled))))
        return records
    return None
