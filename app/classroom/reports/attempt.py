"""One student's way through a lesson: what they have answered, and where they are."""

from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, auto
from typing import Self

from ..lessons.lesson import Lesson, Step


class Activity(Enum):
    """What the student is doing in a step, in the order in which these come."""

    PREDICTING = auto()
    TRYING = auto()
    REFLECTING = auto()
    EXPLAINED = auto()


@dataclass(frozen=True)
class Answer:
    """A student's answers to one step. Words are kept as typed, and fixed once handed in."""

    choice: int | None = None  # the chosen option, counted from 0
    prediction: str = ""  # the typed one, if the step has no options
    predicted: bool = False
    hints: int = 0  # how many were shown
    done: bool = False  # the task
    reflection: str = ""  # the student's own explanation
    reflected: bool = False  # it is handed in
    skipped: bool = False

    def activity(self, step: Step) -> Activity:
        if step.question and not self.predicted:
            return Activity.PREDICTING
        if not self.done:
            return Activity.TRYING
        return Activity.REFLECTING if step.reflect and not self.reflected else Activity.EXPLAINED

    def said(self, step: Step) -> str:
        """The prediction in words, once it is made."""
        if not self.predicted:
            return ""
        return self.prediction.strip() if self.choice is None else step.options[self.choice]

    def is_right(self, step: Step) -> bool | None:
        """Whether the prediction is right; None if there is none that can be marked."""
        return self.choice == step.correct if self.predicted and step.correct is not None else None

    def reply(self, step: Step) -> str:
        """Return the lesson's reply to the chosen option."""
        return "" if self.choice is None else step.replies[self.choice]


@dataclass(frozen=True)
class Attempt:
    """A lesson with one student's answers, and the step that they are at."""

    lesson: Lesson = field(compare=False)
    answers: tuple[Answer, ...]
    date: str  # of the last answer, as 2025-03-31
    number: int = 0  # of the present step
    finished: bool = False

    @classmethod
    def begin(cls, lesson: Lesson) -> Self:
        return cls(lesson, (Answer(),) * len(lesson.steps), date.today().isoformat())

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number]

    @property
    def answer(self) -> Answer:
        return self.answers[self.number]

    @property
    def activity(self) -> Activity:
        return self.answer.activity(self.step)

    @property
    def is_blank(self) -> bool:
        return all(answer == Answer() for answer in self.answers)

    def with_answer(self, answer: Answer) -> Self:
        """Return the attempt with this answer to the present step."""
        answers = (*self.answers[: self.number], answer, *self.answers[self.number + 1 :])
        return replace(self, answers=answers, date=date.today().isoformat())
