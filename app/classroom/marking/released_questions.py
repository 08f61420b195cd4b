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
    lesson: str  # its title
    step: str  # likewise
    question: str
    options: tuple[str, ...]
    right_option: str  # empty if the prediction is written


def find_question(
    step: str, question: str, chosen: str, known: Iterable[Lesson]
) -> Question | None:
    """In the `known` lessons, the last first, or else in a release. One with that option wins."""
    present = [
        Question(lesson.title, s.title, unwrap(s.question), s.options, s.right_option)
        for lesson in known
        for s in lesson.steps
        if s.title == step
    ]
    candidates = (*reversed(present), *_released())
    asked = [found for found in candidates if (found.step, found.question) == (step, question)]
    return min(asked, key=lambda found: chosen not in found.options, default=None)


@cache
def _released() -> tuple[Question, ...]:
    """A row ends with the right option's number, counted from 1; 0 if there is none."""
    return tuple(
        Question(lesson, step, question, tuple(options), options[right - 1] if right else "")
        for lesson, step, question, options, right in json.loads(_FILE.read_text("utf-8"))
    )
