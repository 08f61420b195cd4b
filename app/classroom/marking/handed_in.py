"""Reading the results in what a student hands in: a notebook or an HTML report, of any format."""

import base64
import re
from collections.abc import Iterable
from dataclasses import replace
from html.parser import HTMLParser

from ....sim.core.errors import InputError
from ....sim.files import disk
from .. import notebook, report
from ..lesson import Lesson
from ..notebook import Entry, Notebook
from ..prose import unwrap
from ..results import LessonResult, StepResult, result_of
from .class_folder import ClassFile

CLASS_META = "balga-class"  # the tag of a class's page
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks and white space
# A notebook of format 1 has a step as an entry "2. Title", with these labels on its paragraphs.
_STEP_TITLE = re.compile(r"(\d{1,3})\. (.+)", re.DOTALL)
_LABELS = ("Question", "My prediction", "Task", "What happens")


def read(file: ClassFile) -> Notebook | None:
    """None for a file of another kind. The content tells the kind, since files get renamed."""
    start = file.head.replace(b"\0", b"").lstrip(_BEFORE_TEXT)
    if start.startswith(b"{") and not start.startswith(b"{\\rtf"):
        return notebook.loads(disk.text_of(file.read(), "it"))
    if start.startswith(b"<"):
        return _ReportReader().read(disk.text_of(file.read(), "it"))
    return None


def is_class_page(head: bytes) -> bool:
    return f'<meta name="{CLASS_META}"'.encode() in head[:300]


def results_in(book: Notebook, known: Iterable[Lesson]) -> list[LessonResult]:
    """A prediction of format 1 is marked only if a `known` lesson has its question and option."""
    if book.attempt:
        return [result_of(book, book.attempt)]
    lessons: list[dict[int, StepResult]] = [{}]
    for step in filter(None, map(_older_step, book.entries)):
        before = lessons[-1].get(step.number)
        if before and before.title != step.title:  # such a notebook may hold several lessons
            lessons.append({})
        elif before:  # or a step twice, of which the first prediction counts
            notes = f"{before.notes}\n\n{step.notes}".strip()
            step = replace(
                before, notes=notes, status="done" if step.status == "done" else before.status
            )
        lessons[-1][step.number] = step
    known = list(known)
    return [
        _older_result(book, place, [steps[number] for number in sorted(steps)], known)
        for place, steps in enumerate(lessons)
    ]


def _older_step(entry: Entry) -> StepResult | None:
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
    )


def _older_result(
    book: Notebook, place: int, steps: list[StepResult], known: list[Lesson]
) -> LessonResult:
    title = f"{book.title} (lesson {place + 1})" if place else book.title
    asked = {(s.title, unwrap(s.question)): (lesson, s) for lesson in known for s in lesson.steps}
    for number, step in enumerate(steps):
        if found := asked.get((step.title, step.question)):
            title, options, right = found[0].title, found[1].options, found[1].right_option
            if right and step.prediction in options:
                marked = replace(step, options=options, right_option=right)
                steps[number] = replace(marked, right=step.prediction == right)
    return LessonResult(book.author.strip(), title, "", tuple(steps), whole=False)


class _ReportReader(HTMLParser):
    """A report holds its notebook in a tag. One of format 1 has only its headings and words."""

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
        for tag, words in blocks[1:]:
            if tag == "h2":
                entries.append(Entry(words))
            elif tag == "p":
                entries[-1] = replace(entries[-1], text=f"{entries[-1].text}\n\n{words}".strip())
        return Notebook(entries[0].title, entries[0].text, tuple(entries[1:]))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "meta" and dict(attrs).get("name") == report.META:
            self._stored = dict(attrs).get("content") or ""
        elif tag in ("h1", "h2", "p", "small"):
            self._blocks.append((tag, []))
            self._inside = True
        elif tag == "br":
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("h1", "h2", "p", "small"):
            self._inside = False

    def handle_data(self, data: str) -> None:
        if self._inside:
            self._blocks[-1][1].append(data.replace("\xa0", " "))
