"""Takes a student through a lesson, or a speaker through a lecture.

A student's answers are kept in the notebook. A lecture, or a step on trial, leaves no record.
"""

from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from ...classroom.lessons.lesson import Lesson, Step
from ...classroom.lessons.twig_trial import TABLE, TwigTrial
from ...classroom.reports.attempt import Activity, Answer, Attempt
from ..panels.notebook import NotebookPanel
from .plant_bench import BenchReading, PlantBench
from .twig_bench import TwigBench

_SETTLE = 200  # ms for which the checks must hold at rest, so that a passing drag does not count


class LessonRunner(QObject):
    """Moves through a lesson's steps, takes the answers, and tests the checks.

    A step's `bench` is what it is tried on: the main plant, or the twig's window.
    """

    moved = Signal()  # to a step, or out of the lesson
    progressed = Signal()  # within a step
    checked = Signal()  # `reading` or the bench's complaint may have changed
    finished = Signal()

    def __init__(self, notebook: NotebookPanel, plant: PlantBench, twig: TwigBench) -> None:
        super().__init__(notebook)
        self.notebook, self.twig = notebook, twig
        self._plant = plant
        self.bench: PlantBench | TwigBench | None = None
        self.reading: BenchReading | None = None
        self._unrecorded: Attempt | None = None  # in place of the notebook's
        self._declared_done = False  # of a task with no checks
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE)
        self._settling.timeout.connect(self._record_if_met)
        plant.changed.connect(self._check)
        twig.changed.connect(self._check)
        twig.closed.connect(self.end)
        notebook.replacing.connect(self.end)

    @property
    def active(self) -> bool:
        return self.bench is not None

    @property
    def recorded(self) -> bool:
        """Whether a lesson is under way whose answers go into the notebook."""
        return self.active and self._unrecorded is None

    @property
    def lecturing(self) -> bool:
        return self.active and self.attempt.lesson.is_lecture

    @property
    def attempt(self) -> Attempt:
        attempt = self._unrecorded or self.notebook.notebook.attempt
        assert attempt is not None
        return attempt

    @property
    def step(self) -> Step:
        return self.attempt.step

    def resume(self) -> None:
        """Continue the notebook's lesson at its step."""
        self._unrecorded = None
        self.go_to(self.attempt.number)

    def begin_unrecorded(self, lesson: Lesson, number: int = 0) -> None:
        """Give a lecture or try a step, and leave the notebook as it is."""
        self._unrecorded = Attempt.begin(lesson)
        self.go_to(number)

    def turn(self, by: int) -> None:
        """Go one step on or back, as with a presenter's remote, but never out of the lesson."""
        if self.active and 0 <= self.attempt.number + by < len(self.attempt.answers):
            self.go_on() if by > 0 else self.go_to(self.attempt.number + by)

    def go_to(self, number: int, afresh: bool = False) -> None:
        """Show a step. If `afresh`, it starts from its setup, and not from what was recorded."""
        self._set_attempt(replace(self.attempt, number=number))
        bench = self.twig if isinstance(self.step.setup, TwigTrial) else self._plant
        left, self.bench = self.bench, None
        if left and left is not bench:
            left.leave()
        self.reading, self._declared_done = None, False
        entry = None if self._unrecorded else self.notebook.notebook.entry_of(number)
        bench.set_up(self.step, entry.experiment if entry and not afresh else "")
        self.bench = bench
        self._offer()
        self.moved.emit()

    def go_on(self) -> None:
        """Go to the next step, or end the lesson. A step that is not done is marked as skipped."""
        if self._settling.isActive() and self._record_if_met():
            return  # the student has still to see what came of it
        attempt = self.attempt
        attempt = attempt.with_answer(replace(attempt.answer, skipped=not attempt.answer.done))
        last = attempt.number + 1 == len(attempt.answers)
        self._set_attempt(replace(attempt, finished=attempt.finished or last))
        if last:
            recorded = self.recorded
            self.end()
            if recorded:
                self.finished.emit()
        else:
            self.go_to(attempt.number + 1)

    def end(self) -> None:
        if bench := self.bench:
            self.bench = self._unrecorded = None
            self._settling.stop()
            bench.leave()
            self.moved.emit()

    def choose(self, option: int) -> None:
        """Take the option with this index as the student's prediction, if one is asked for."""
        if self.attempt.activity is Activity.PREDICTING:
            self._keep(replace(self.attempt.answer, choice=option))

    def type_words(self, words: str) -> None:
        answer, activity = self.attempt.answer, self.attempt.activity
        if activity is Activity.PREDICTING:
            self._keep(replace(answer, prediction=words))
        elif activity is Activity.REFLECTING:
            self._keep(replace(answer, reflection=words))

    @property
    def can_hand_in(self) -> bool:
        answer, activity = self.attempt.answer, self.attempt.activity
        if activity is Activity.PREDICTING:
            return answer.choice is not None or bool(answer.prediction.strip())
        if activity is Activity.TRYING:
            return bool(self.step.task) and not self.step.checks
        return activity is Activity.REFLECTING and bool(answer.reflection.strip())

    def hand_in(self) -> None:
        """Submit the prediction or explanation, or declare that a task with no checks is done."""
        if not self.can_hand_in:
            return
        answer, activity = self.attempt.answer, self.attempt.activity
        if activity is Activity.PREDICTING:
            self._keep(replace(answer, predicted=True))
            if self.recorded:
                self.notebook.note_step(self.attempt.number)
            self._offer()
        elif activity is Activity.REFLECTING:
            self._keep(replace(answer, reflected=True))
        else:
            self._declared_done = True
            self._check()
        self.progressed.emit()

    def give_hint(self) -> None:
        answer = self.attempt.answer
        self._keep(replace(answer, hints=min(answer.hints + 1, len(self.step.hints))))
        self.progressed.emit()

    def _set_attempt(self, attempt: Attempt) -> None:
        if self._unrecorded:
            self._unrecorded = attempt
        else:
            self.notebook.set_attempt(attempt)

    def _keep(self, answer: Answer) -> None:
        self._set_attempt(self.attempt.with_answer(answer))

    def _offer(self) -> None:
        """Set which controls can be used.

        A student can use none until the prediction is made. A lecture keeps the main views.
        """
        step, model = self.step, self.step.setup.declaration
        if self.bench is self._plant and self.lecturing:
            views = [option.key for option in model.views if option.main]
            self._plant.offer([*step.controls, *views] if step.controls else None, False)
        elif self.bench and self.lecturing:
            self.bench.offer(step.controls or [TABLE, *step.setup.parameters], False)
        elif self.bench:
            locked = self.attempt.activity is Activity.PREDICTING
            self.bench.offer(() if locked else step.controls, locked)
            self._check()

    def _is_met(self, reading: BenchReading) -> bool:
        step = self.step
        if not step.checks:
            return self._declared_done or not step.task
        return all(check.holds(reading.values) for check in step.checks)

    def _check(self) -> None:
        """Read the bench and, if the checks hold, start the timer that records the step."""
        self._settling.stop()
        if self.bench is None or self.lecturing or self.attempt.activity is not Activity.TRYING:
            return
        reading = self.bench.read()
        self.reading = reading or self.reading
        if reading and self._is_met(reading):
            self.bench.hold()
            self._settling.start()
        self.checked.emit()

    def _record_if_met(self) -> bool:
        """Mark the step done and add its entry, if the checks hold. Return whether it did.

        While a mouse button is down or the plant is not at rest, it tries again later instead.
        """
        reading = self.bench.read() if self.bench else None
        if not (self.bench and reading and self._is_met(reading)):
            return False
        if not reading.at_rest or QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton:
            self._settling.start()
            return False
        self._settling.stop()
        self._keep(replace(self.attempt.answer, done=True, skipped=False))
        if self.recorded:
            self.notebook.note_step(self.attempt.number, self.bench.evidence(self.step))
        self.progressed.emit()
        return True
