"""A class's written answers, grouped by question, each question with its model answer."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ..lessons.lesson import Lesson
from ..reports.results import LessonResult, StepResult

Part = Literal["prediction", "explanation"]


@dataclass(frozen=True)
class WrittenAnswer:
    """One answer in a student's own words. It names no file, so that files can be renamed."""

    lesson: str
    step: int  # counted from 1
    part: Part
    question: str
    student: str  # as `LessonResult.name_key`
    words: str


@dataclass(frozen=True)
class WrittenQuestion:
    """A question, with the class's written answers to it and the model answer."""

    lesson: str
    step: StepResult  # of the first student who answered
    part: Part
    text: str
    teachers_answer: str  # empty if the teacher's copy of the lesson was not found
    answers: tuple[tuple[LessonResult, StepResult, WrittenAnswer], ...]


def written_in(result: LessonResult, step: StepResult) -> dict[Part, WrittenAnswer]:
    """The step's answers that are in the student's own words."""
    parts: dict[Part, tuple[str, str]] = {
        "prediction": (step.question, "" if step.options else step.prediction),
        "explanation": (step.reflect, step.reflection),
    }
    return {
        part: WrittenAnswer(
            result.lesson, step.number, part, _one_line(question), result.name_key, words
        )
        for part, (question, words) in parts.items()
        if words
    }


def written_answers(result: LessonResult) -> list[WrittenAnswer]:
    return [answer for step in result.steps for answer in written_in(result, step).values()]


def written_questions(
    results: Iterable[LessonResult], lessons: Sequence[Lesson]
) -> tuple[WrittenQuestion, ...]:
    """Group the answers by question, in the lessons' order. A reworded question is another."""
    groups = defaultdict(list)
    for result in results:
        for step in result.steps:
            for part, answer in written_in(result, step).items():
                asked = (result.lesson, step.number, part, answer.question)
                groups[asked].append((result, step, answer))
    questions = []
    for (lesson, _, part, text), answers in groups.items():
        step = answers[0][1]
        model = _teachers_answer(lesson, step, text, lessons)
        questions.append(WrittenQuestion(lesson, step, part, text, model, tuple(answers)))
    questions.sort(key=lambda asked: (asked.lesson, asked.step.number, asked.part != "prediction"))
    return tuple(questions)


def _teachers_answer(title: str, asked: StepResult, text: str, lessons: Sequence[Lesson]) -> str:
    """Return the teacher's model answer to a question, or "" if none of the `lessons` has one.

    It is found by the lesson's `title`, the title of the step `asked`, and the question's `text`.
    """
    answers = (
        step.answer
        for lesson in lessons
        if _one_line(lesson.title) == _one_line(title)
        for step in lesson.steps
        if _one_line(step.title) == _one_line(asked.title)
        if text in map(_one_line, (step.question, step.reflect))
    )
    return next(filter(None, answers), "")


def _one_line(text: str) -> str:
    return " ".join(text.split())
