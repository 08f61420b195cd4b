"""The page that shows how a class predicted at each step, with its written answers together."""

import html
from collections import Counter, defaultdict
from itertools import groupby

from ..prose import FAINT, INK, headed, page, paragraphs, small, table, verbatim
from ..reports.report import made_with
from ..reports.results import LessonResult, StepResult
from .handed_in import CLASS_META
from .marks import CAUTION, Marks
from .scores import Scores, total_points, write_points

_BAR = 16  # blocks for the whole class
_TOTALS = {
    "steps_done": "Steps done",
    "steps_skipped": "Skipped",
    "right": "Right",
    "wrong": "Wrong",
    "hints": "Hints",
    "explanations": "Explanations",
}
_STATUSES = {
    "done": "Students who did the task: {}.",
    "begun": "Students who only started the task: {}.",
    "skipped": "Students who skipped the task: {}.",
    "not reached": "Students who did not reach the task: {}.",
}

Answers = list[tuple[str, StepResult]]  # each with its student


def class_page(marks: Marks) -> str:
    """Return the class's page as a whole HTML file."""
    return page("The class's answers", class_html(marks), (CLASS_META, "1"))


def class_html(marks: Marks) -> str:
    """Return the body of the class's page."""
    parts = [
        small(marks.summary()),
        small(marks.progress()) if marks.questions else "",
        headed("Not read", "".join(map(verbatim, marks.unread)), INK),
        headed("Please check", "".join(map(verbatim, (*marks.changes(), *marks.remarks))), INK),
    ]
    for title, results in groupby(marks.results, key=lambda result: result.lesson):
        parts += [f"<h1>{html.escape(title)}</h1>", _lesson_html(list(results), marks.scores)]
    parts.append(headed("Files not needed", verbatim("\n".join(marks.not_needed)), FAINT))
    return "\n".join([*parts, paragraphs(CAUTION), small(made_with())])


def _lesson_html(results: list[LessonResult], scores: Scores) -> str:
    """Return one lesson's HTML: a table of each student's totals, then each step's answers."""
    rows = (
        [
            html.escape(result.student),
            *("–" if (n := result.totals[k]) is None else str(n) for k in _TOTALS),
            write_points(total_points(result, scores)),
        ]
        for result in results
    )
    parts = [table(rows, ("Student", *_TOTALS.values(), "Score"))]
    if not all(result.whole for result in results):
        parts.append(small("A dash means that an older notebook does not have this number."))
    # A lesson may have been edited between one student and the next.
    steps: dict[tuple[int, str, str], Answers] = defaultdict(list)
    for result in results:
        for step in result.steps:
            steps[step.number, step.title, " ".join(step.question.split())].append(
                (result.student, step)
            )
    for (number, title, question), answers in sorted(steps.items(), key=lambda item: item[0]):
        parts += [f"<h2>{number}. {html.escape(title)}</h2>", _step_html(question, answers)]
    return "\n".join(parts)


def _step_html(question: str, answers: Answers) -> str:
    statuses = Counter(step.status for _, step in answers)
    tally = (words.format(statuses[key]) for key, words in _STATUSES.items() if statuses[key])
    parts = [small(" ".join(tally)), headed("Prediction", paragraphs(question), FAINT)]
    if any(step.options for _, step in answers):
        parts.append(_options_html([step for _, step in answers]))
    else:
        parts.append(_words_html([(name, step.prediction) for name, step in answers]))
    if reflect := next((step.reflect for _, step in answers if step.reflect), ""):
        written = _words_html([(name, step.reflection) for name, step in answers])
        parts += [headed("Explanation", paragraphs(reflect), FAINT), written or "<p>None yet.</p>"]
    if notes := _words_html([(name, step.notes) for name, step in answers]):
        parts += [f'<p><b style="color:{FAINT}">Notes</b></p>', notes]
    return "\n".join(parts)


def _options_html(steps: list[StepResult]) -> str:
    """Return a table of how many students chose each option, with bars."""
    counts = Counter(step.prediction for step in steps if step.prediction)
    right = {step.right_option for step in steps} - {""}
    rows = []
    for option in dict.fromkeys([*(name for step in steps for name in step.options), *counts]):
        share, words = counts[option] / max(counts.total(), 1), html.escape(option)
        blocks = "█" * max(round(_BAR * share), bool(share))
        bar = f'<span style="color:{INK if option in right else FAINT}">{blocks}</span>'
        words = f"<b>✓ {words}</b>" if option in right else words
        rows.append((words, f"{counts[option]}&nbsp;({share:.0%})", bar))
    return table(rows)


def _words_html(written: list[tuple[str, str]]) -> str:
    """Return a table of students' names and what each wrote."""
    return table(
        (f"<b>{html.escape(name)}</b>", html.escape(words).replace("\n", "<br>"))
        for name, words in written
        if words
    )
