"""The right options of questions, for notebooks of format 1, which do not hold their lesson."""

import json
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from .... import resources
from ..lessons.lesson import Lesson
from ..prose import unwrap

# As Balga's releases worded them. A question stays here however its lesson is rewritten.
_FILE = resources.ROOT / "released-questions.json"


class Question(NamedTuple):
    """A question that asks for a prediction, with its options and where it was asked."""

    lesson: str  # its title
    step: str  # likewise
    question: str
    options: tuple[str, ...]
    right_option: str  # empty if the prediction is written


def find_question(
    step: str, question: str, chosen: str, known: Iterable[Lesson]
) -> Question | None:
    """Find a question by its step's title and its words, or return None.

    The `known` lessons are searched from last to first, and then Balga's releases. A match that
    offers the option which the student has `chosen` is preferred.
    """
    present = [
        Question(lesson.title, s.title, unwrap(s.question), s.options, s.right_option)
        for lesson in known
        for s in lesson.steps
        if s.title == step
    ]
    candidates = (*reversed(present), *_released())
    asked = [match for match in candidates if (match.step, match.question) == (step, question)]
    return min(asked, key=lambda match: chosen not in match.options, default=None)


@cache
def _released() -> tuple[Question, ...]:
    """Read the releases' questions. A row ends with the right option, counted from 1, or 0."""
    return tuple(
        Question(lesson, step, question, tuple(options), options[right - 1] if right else "")
        for lesson, step, question, options, right in json.loads(_FILE.read_text("utf-8"))
    )
