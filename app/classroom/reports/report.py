"""The lab report that a notebook makes, as HTML."""

import base64
import html
from dataclasses import replace
from datetime import date

from ....sim.core.version import balga_version
from ..prose import FAINT, headed, page, paragraphs, small, table, verbatim
from . import feedback, notebook
from .attempt import Attempt
from .notebook import Entry, Notebook
from .results import LessonResult, StepResult, result_of

META = "balga-notebook"  # the tag that holds the answers, for `balga marks`
WIDTH = 620  # of the text, in CSS pixels


def report_html(book: Notebook) -> str:
    """Return the report as one HTML file, with its pictures and its notebook's data inside."""
    bare = (replace(entry, pictures=(), experiment="") for entry in book.entries)
    answers = base64.b64encode(notebook.dumps(replace(book, entries=tuple(bare))).encode())
    body = "\n".join(f"<section>{section}</section>" for section in sections(book))
    return page(book.title, body + small(made_with()), (META, answers.decode()))


def sections(book: Notebook) -> list[str]:
    """The parts of the report, each of which belongs on one page."""
    attempt = book.attempt
    day = attempt.date if attempt else date.today().isoformat()
    byline = html.escape(f"{book.author.strip() or 'No name given'}, {day}")
    parts = [f"<h1>{html.escape(book.title)}</h1><p><b>{byline}</b></p>"]
    if attempt:
        result = result_of(book, attempt)
        parts[0] += _summary(result, book.title)
        for step in result.steps:
            if step.status != "not reached":
                parts += _step_sections(attempt, step, book.entry_of(step.number - 1) or Entry(""))
    for entry in book.entries:
        if entry.step is None:
            heading = f"<h2>{html.escape(entry.title)}</h2>"
            first, *rest = _evidence_parts(entry, WIDTH)
            parts += [heading + verbatim(entry.text) + first, *rest]
    return parts


def made_with() -> str:
    return f"Made with Balga {balga_version()}"


def evidence_html(entry: Entry, width: int) -> str:
    """An entry's pictures, figures and source, one below another."""
    return "".join(_evidence_parts(entry, width))


def _evidence_parts(entry: Entry, width: int) -> list[str]:
    """Return each picture, then the figures with the source. A page may end after any of them."""
    pictures = [f"<p>{_image(png, entry.title, width)}</p>" for png in entry.pictures]
    return [*pictures, figures_html(entry) + small(entry.source)]


def figures_html(entry: Entry) -> str:
    """A table of an entry's figures, with those from the start of its step if it has them."""
    before = dict(entry.before)
    rows = (
        (
            html.escape(name),
            *([html.escape(before.get(name, "–"))] if before else []),
            f"<b>{html.escape(value)}</b>",
        )
        for name, value in entry.figures
    )
    return table(rows, ("", "Before", "After") if before else ())


def _summary(result: LessonResult, title: str) -> str:
    """Return HTML that counts the work done, but not right and wrong: a guess is no fault."""
    totals = result.totals
    predictions = sum(bool(step.question) for step in result.steps)
    asked = sum(bool(step.reflect) for step in result.steps)
    sentences = [f"Lesson: {result.lesson}."] * (title != result.lesson)
    done, skipped = totals["steps_done"], totals["steps_skipped"]
    sentences.append(f"Steps done: {done} of {totals['steps']}. Steps skipped: {skipped}.")
    if predictions:
        sentences.append(f"Predictions made: {totals['predictions']} of {predictions}.")
    if asked:
        sentences.append(f"Explanations written: {totals['explanations']} of {asked}.")
    sentences.append(f"Hints used: {totals['hints']}.")
    rows = (
        (html.escape(f"{step.number}. {step.title}"), step.status, str(step.hints))
        for step in result.steps
    )
    return verbatim("\n".join(sentences)) + table(rows, ("Step", "Task", "Hints"))


def _step_sections(attempt: Attempt, result: StepResult, entry: Entry) -> list[str]:
    """Return a step's sections: what was predicted and seen, then any explanations."""
    step, answer = attempt.lesson.steps[result.number - 1], attempt.answers[result.number - 1]
    first, *rest = _evidence_parts(entry, WIDTH)
    seen = [
        f"<h2>{result.number}. {html.escape(step.title)}</h2>",
        headed("Question", paragraphs(step.question), FAINT),
        "<p>No prediction was made.</p>" if step.question and not answer.predicted else "",
        feedback.verdict(step, answer, FAINT),
        headed(f"Task ({result.status})", paragraphs(step.task), FAINT),
        first,
    ]
    parts = []
    if step.reflect and answer.done:
        own = verbatim(answer.reflection) or "<p>None was given.</p>"
        parts.append(headed("Explain", paragraphs(step.reflect), FAINT))
        parts.append(headed("Your explanation", own, FAINT))
    parts.append(feedback.reasons(step, answer, FAINT))
    parts.append(headed("Your notes", verbatim(entry.text), FAINT))
    return [section for section in ("".join(seen), *rest, "".join(parts)) if section]


def _image(png: bytes, title: str, width: int) -> str:
    wide, tall = notebook.picture_size(png)
    scale = min(width / wide, 0.65 * width / tall, 1)
    size = f'width="{round(wide * scale)}" height="{round(tall * scale)}"'
    address = "data:image/png;base64," + base64.b64encode(png).decode()
    return f'<img alt="{html.escape(title)}" {size} src="{address}">'
