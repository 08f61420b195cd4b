"""A student's results in a lesson, as the report and the class's marks give them."""

from dataclasses import dataclass
from typing import Literal

from ..lessons.lesson import Step
from .attempt import Answer, Attempt
from .notebook import Entry, Notebook

Status = Literal["done", "skipped", "begun", "not reached"]


@dataclass(frozen=True)
class StepResult:
    """What one student answered and did in one step."""

    number: int  # counted from 1
    title: str
    status: Status
    question: str = ""
    options: tuple[str, ...] = ()
    right_option: str = ""
    prediction: str = ""
    right: bool | None = None
    hints: int | None = None  # older notebooks do not say
    reflect: str = ""  # the question that asks for an explanation
    reflection: str = ""  # the student's explanation
    notes: str = ""  # the student's further words
    reflected: bool = False  # the explanation is handed in, and can no longer be changed
    figures: tuple[tuple[str, str], ...] = ()  # what the student measured, as the window wrote it
    outcome: str = ""  # this and the next are the lesson's words
    explanation: str = ""

    @property
    def mark(self) -> str:
        if self.right is None:
            return "not marked" if self.prediction else ""
        return "right" if self.right else "wrong"


@dataclass(frozen=True)
class LessonResult:
    """One student's results in all the steps of one lesson."""

    student: str
    lesson: str
    date: str
    steps: tuple[StepResult, ...]
    whole: bool = True  # older notebooks leave out hints, and the steps with no answer
    file: str = ""
    saved: float = 0.0  # the file's time, in seconds since 1970
    named: bool = True  # if not, `student` only stands in for a name

    @property
    def name_key(self) -> str:
        """The student's name without capitals and extra spaces; empty if none was given."""
        return " ".join(self.student.casefold().split()) if self.named else ""

    @property
    def totals(self) -> dict[str, int | None]:
        """The counts of steps, predictions and hints. None means that the notebook does not say."""
        steps = self.steps
        marked = self.whole or any(step.right is not None for step in steps)
        return {
            "steps": len(steps) if self.whole else None,
            "steps_done": sum(step.status == "done" for step in steps),
            "steps_skipped": sum(s.status == "skipped" for s in steps) if self.whole else None,
            "predictions": sum(bool(step.prediction) for step in steps),
            "right": sum(step.right is True for step in steps) if marked else None,
            "wrong": sum(step.right is False for step in steps) if marked else None,
            "hints": sum(step.hints or 0 for step in steps) if self.whole else None,
            "explanations": sum(bool(s.reflection) for s in steps) if self.whole else None,
        }


def result_of(notebook: Notebook, attempt: Attempt) -> LessonResult:
    steps = (
        _step_result(place + 1, step, answer, notebook.entry_of(place) or Entry(""))
        for place, (step, answer) in enumerate(
            zip(attempt.lesson.steps, attempt.answers, strict=True)
        )
    )
    return LessonResult(notebook.author.strip(), attempt.lesson.title, attempt.date, tuple(steps))


def _step_result(number: int, step: Step, answer: Answer, entry: Entry) -> StepResult:
    """Gather a step's question, the student's answers and their notebook entry in one record."""
    unfinished = "skipped" if answer.skipped else "not reached" if answer == Answer() else "begun"
    return StepResult(
        number=number,
        title=step.title,
        status="done" if answer.done else unfinished,
        question=step.question,
        options=step.options,
        right_option=step.right_option,
        prediction=answer.said(step),
        right=answer.is_right(step),
        hints=answer.hints,
        reflect=step.reflect,
        reflection=answer.reflection.strip(),
        notes=entry.text.strip(),
        reflected=answer.reflected,
        figures=entry.figures,
        outcome=step.outcome,
        explanation=step.explanation,
    )
