"""A page of feedback for each student and lesson: their answers, scores and comments."""

import html
import os
import unicodedata
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ..prose import FAINT, INK, headed, page, paragraphs, small, verbatim
from ..reports.notebook import Notebook
from ..reports.report import made_with
from ..reports.results import LessonResult, StepResult
from .handed_in import FEEDBACK_META, has_meta
from .scores import Score, Scores, total_points, write_points
from .written import written_in

_NAME_BYTES = 200  # of the 255 that most systems allow


def write_feedback(results: Iterable[LessonResult], scores: Scores, folder: Path) -> None:
    """Write a page for each result.

    Earlier pages of feedback are replaced, and no other file is.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    taken: set[str] = set()
    for result in results:
        stem = _file_stem(result)
        for number in count(1):
            path = folder / (f"{stem} ({number}).html" if number > 1 else f"{stem}.html")
            if path.name.casefold() not in taken and _may_replace(path):
                taken.add(path.name.casefold())
                disk.write(path, feedback_page(result, scores))
                break


def feedback_page(result: LessonResult, scores: Scores) -> str:
    """Return one student's page. It has nothing of other students or of the teacher's notes."""
    title = f"Feedback: {result.lesson}"
    parts = [f"<h1>{html.escape(title)}</h1><p><b>{html.escape(result.student)}</b></p>"]
    if total := write_points(total_points(result, scores)):
        parts.append(f"<p>Your total score for the written answers: <b>{total}</b></p>")
    parts += [_step_html(result, step, scores) for step in result.steps]
    parts += [small(f"Your file: {result.file}"), small(made_with())]
    return page(title, "\n".join(parts), (FEEDBACK_META, "1"))


def _step_html(result: LessonResult, step: StepResult, scores: Scores) -> str:
    given = {part: scores[answer] for part, answer in written_in(result, step).items()}
    parts = []
    if step.question:
        outcome = (step.outcome or step.right_option) if step.status == "done" else ""
        parts += [
            headed("Question", paragraphs(step.question), FAINT),
            headed("You predicted", verbatim(step.prediction or "You gave no answer."), FAINT),
            headed("What happened", paragraphs(outcome), FAINT),
            _score_html(given.get("prediction")),
        ]
    if step.reflect:
        parts += [
            headed("Question", paragraphs(step.reflect), FAINT),
            headed("Your explanation", verbatim(step.reflection or "You gave no answer."), FAINT),
            _score_html(given.get("explanation")),
        ]
    heading = f"<h2>{step.number}. {html.escape(step.title)}</h2>"
    return f"<section>{heading}{''.join(parts)}</section>" if parts else ""


def _score_html(score: Score | None) -> str:
    if score is None:
        return ""
    if not score.given:
        return small("This answer is not marked.")
    parts = [
        "" if score.points is None else f"<p><b>Score: {write_points(score.points)}</b></p>",
        headed("Your teacher's comment", verbatim(score.comment), INK),
        small("You changed this answer after it was marked.") if score.earlier_words else "",
    ]
    return f'<div style="border-left: 4px solid {FAINT}; padding-left: 1em">{"".join(parts)}</div>'


def _file_stem(result: LessonResult) -> str:
    stem = unicodedata.normalize("NFC", Notebook(result.lesson, result.student).file_stem)
    stem = "".join(filter(str.isprintable, stem))
    return stem.encode()[:_NAME_BYTES].decode(errors="ignore") + " - feedback"


def _may_replace(path: Path) -> bool:
    """Whether the path is free, or holds an earlier page of feedback."""
    if not os.path.lexists(path):
        return True
    if not path.is_file():
        return False
    with disk.open_binary(path) as file:
        return has_meta(file.read(1000), FEEDBACK_META)
