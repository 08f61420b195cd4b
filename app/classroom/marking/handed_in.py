"""Reading the results in what a student hands in: a notebook or an HTML report, of any format."""

import base64
import re
from collections.abc import Iterable
from dataclasses import replace
from html.parser import HTMLParser

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ..lessons import lesson_file
from ..lessons.lesson import Lesson
from ..reports import notebook, report
from ..reports.notebook import Entry, Notebook
from ..reports.results import LessonResult, StepResult, result_of
from .class_folder import ClassFile
from .released_questions import find_question

CLASS_META = "balga-class"  # the tag of a class's page
FEEDBACK_META = "balga-feedback"  # and of a student's page of feedback
_LESSON_KIND = re.compile(r"""^\s*kind\s*=\s*["']lesson["']""", re.MULTILINE)
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks and white space
# A notebook of format 1 has a step as an entry "2. Title", with these labels on its paragraphs.
_STEP_TITLE = re.compile(r"(\d{1,3})\. (.+)", re.DOTALL)
_LABELS = ("Question", "My prediction", "Task", "What happens")
_BLOCKS = ("h1", "h2", "p", "small", "td")  # the tags whose words a report of format 1 gives


def read(file: ClassFile) -> Notebook | None:
    """Read a notebook or an HTML report; None for a file of another kind.

    The content tells the kind, since files get renamed.
    """
    start = file.head.replace(b"\0", b"").lstrip(_BEFORE_TEXT)
    if start.startswith(b"{") and not start.startswith(b"{\\rtf"):
        return notebook.loads(disk.text_of(file.read(), "it"))
    if start.startswith(b"<"):
        return _ReportReader().read(disk.text_of(file.read(), "it"))
    return None


def read_lesson(file: ClassFile) -> Lesson | None:
    """Read a teacher's lesson, for its model answers; None for a file of another kind.

    A lesson with no model answers is refused.
    """
    start = file.head.replace(b"\0", b"").lstrip(_BEFORE_TEXT).decode("latin-1")
    if not (file.name.lower().endswith(".toml") or _LESSON_KIND.search(start)):
        return None
    text = disk.text_of(file.read(), "it")
    if not _LESSON_KIND.search(text):
        return None
    if len(text) > lesson_file.MAX_BYTES:
        raise InputError(f"It is larger than the limit of {lesson_file.MAX_BYTES / 1e6:g} MB.")
    lesson = lesson_file.loads(text)
    if not any(step.answer for step in lesson.steps):
        raise InputError(
            "It is a lesson with no model answers. If a student gave it, ask for the notebook."
        )
    return lesson


def has_meta(head: bytes, name: str) -> bool:
    """Whether these first bytes are of a page that Balga wrote with this tag."""
    return f'<meta name="{name}"'.encode() in head[:300]


def results_in(book: Notebook, known: Iterable[Lesson]) -> list[LessonResult]:
    """Return a notebook's results, one for each lesson in it.

    A notebook of format 1 does not hold its lesson. Its predictions are marked only if a `known`
    lesson, or one that Balga has released, has the question and the chosen option.
    """
    if book.attempt:
        return [result_of(book, book.attempt)]
    lessons: list[dict[int, StepResult]] = [{}]
    for step in filter(None, map(_older_step, book.entries)):
        before = lessons[-1].get(step.number)
        if before and before.title != step.title:  # such a notebook may hold several lessons
            lessons.append({})
        elif before:  # or a step twice, of which the first prediction counts
            notes = f"{before.notes}\n\n{step.notes}".strip()
            status = "done" if step.status == "done" else before.status
            figures = step.figures or before.figures
            step = replace(before, notes=notes, status=status, figures=figures)
        lessons[-1][step.number] = step
    known = list(known)
    return [
        _older_result(book, place, [steps[number] for number in sorted(steps)], known)
        for place, steps in enumerate(lessons)
    ]


def _older_step(entry: Entry) -> StepResult | None:
    """Read an entry of format 1 as a step's result; None if it is not a step."""
    if not (title := _STEP_TITLE.fullmatch(entry.title)):
        return None
    parts, notes = dict.fromkeys(_LABELS, ""), []
    for block in re.split(r"\n\s*\n", entry.text.strip()):
        label, _, words = block.partition(": ")
        if label in parts and not parts[label]:
            parts[label], _, block = words.partition("\n")  # any further line is the student's
        notes.append(block.strip())
    return StepResult(
        number=int(title[1]),
        title=title[2],
        status="done" if parts["Task"] or parts["What happens"] else "begun",
        question=parts["Question"],
        prediction=parts["My prediction"],
        notes="\n\n".join(filter(None, notes)),
        figures=entry.figures,
        explanation=parts["What happens"],
    )


def _older_result(
    book: Notebook, place: int, steps: list[StepResult], known: list[Lesson]
) -> LessonResult:
    """Return the result of one lesson of format 1, marking the predictions that it can.

    `place` counts the lessons in the notebook from 0.
    """
    title = f"{book.title} (lesson {place + 1})" if place else book.title
    for number, step in enumerate(steps):
        if question := find_question(step.title, step.question, step.prediction, known):
            title, options, right = question.lesson, question.options, question.right_option
            if right and step.prediction in options:
                marked = replace(step, options=options, right_option=right)
                steps[number] = replace(marked, right=step.prediction == right)
    return LessonResult(book.author.strip(), title, "", tuple(steps), whole=False)


class _ReportReader(HTMLParser):
    """Reads a notebook from an HTML report: from its tag or, in format 1, from its text."""

    def __init__(self) -> None:
        super().__init__()
        self._stored: str | None = None
        self._blocks: list[tuple[str, list[str]]] = []
        self._inside = False

    def read(self, text: str) -> Notebook:
        try:
            self.feed(text)
            stored = self._stored and base64.b64decode(self._stored, validate=True).decode()
        except (ValueError, AssertionError):
            raise InputError("The report is damaged.") from None
        if stored is not None:
            return notebook.loads(stored)
        blocks = [(tag, "".join(words).strip()) for tag, words in self._blocks]
        whole = any(tag == "small" and words.startswith("Made with Balga") for tag, words in blocks)
        if not (whole and blocks[0][0] == "h1"):
            raise InputError("It is not a whole report from Balga.")
        entries = [Entry(blocks[0][1])]  # the title, with the author below it
        rest = iter(blocks[1:])
        for tag, words in rest:
            if tag == "h2":
                entries.append(Entry(words))
            elif tag == "td":  # a figure's name, and then its value
                figure = (words, next(rest, ("", ""))[1])
                entries[-1] = replace(entries[-1], figures=(*entries[-1].figures, figure))
            elif tag == "p":
                entries[-1] = replace(entries[-1], text=f"{entries[-1].text}\n\n{words}".strip())
        return Notebook(entries[0].title, entries[0].text, tuple(entries[1:]))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "meta" and dict(attrs).get("name") == report.META:
            self._stored = dict(attrs).get("content") or ""
        elif tag in _BLOCKS:
            self._blocks.append((tag, []))
            self._inside = True
        elif tag == "br":
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCKS:
            self._inside = False

    def handle_data(self, data: str) -> None:
        if self._inside:
            self._blocks[-1][1].append(data.replace("\xa0", " "))
