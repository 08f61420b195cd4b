"""A class's results, gathered from a folder of what the students handed in."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ....sim.core.errors import InputError
from ....sim.files.tables import csv_rows, mark_for_excel
from ..lesson_file import shipped_lessons
from ..notebook import Notebook
from ..results import LessonResult
from . import handed_in
from .class_folder import ClassFile, class_files

CAUTION = (
    "This is no protection against cheating. A student can edit these files, copy another's, or "
    "begin a lesson again, and a lesson's file holds the right options."
)
_STEP_COLUMNS = ("prediction", "mark", "task", "explanation", "notes")
_TABLE_START = b"student,lesson,date,steps,"
_SYSTEM_FILE = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.balga-.*|\.~lock.*|~\$.*")
_SAME_TIME = 2.0  # seconds; files that were copied or zipped together differ by no more

Messages = tuple[str, ...]


@dataclass(frozen=True)
class Marks:
    """Every file is the source of a result, or is named in `unread` or `not_needed`."""

    results: tuple[LessonResult, ...]
    unread: Messages  # a message for each file that may hold lost work
    remarks: Messages
    not_needed: Messages  # and for each copy, or file that is no student's
    files: int

    def summary(self) -> str:
        unread, spare = len(self.unread), len(self.not_needed)
        marked = self.files - unread - spare
        return f"Files: {marked:,} marked, {unread:,} not read, {spare:,} not needed."

    def csv(self) -> str:
        """A row for each student and lesson."""
        count = max((step.number for one in self.results for step in one.steps), default=0)
        numbers = range(1, count + 1)
        header = ["student", "lesson", "date", *LessonResult("", "", "", ()).totals]
        header += [f"step_{number}_{name}" for number in numbers for name in _STEP_COLUMNS]
        rows: list[list[object]] = [[*header, "file"]]
        for one in self.results:
            steps = {
                s.number: (s.prediction, s.mark, s.status, s.reflection, s.notes) for s in one.steps
            }
            cells = [cell for n in numbers for cell in steps.get(n, ("",) * len(_STEP_COLUMNS))]
            rows.append([one.student, one.lesson, one.date, *one.totals.values(), *cells, one.file])
        return mark_for_excel(csv_rows(rows))


def gather(folder: Path, stopped: Callable[[], bool] = lambda: False) -> Marks:
    """Read a folder or a zip archive, with those inside it."""
    books: list[tuple[ClassFile, Notebook]] = []
    others: list[ClassFile] = []
    for file in class_files(folder):
        if stopped():
            break
        try:
            book = None if file.problem or _by_product(file) else handed_in.read(file)
        except (InputError, OSError) as error:
            book, file = None, replace(file, problem=str(error))
        file = replace(file, read=bytes)  # which lets go of its content
        if book is None:
            others.append(file)
        else:
            entries = tuple(replace(entry, pictures=()) for entry in book.entries)
            books.append((file, replace(book, entries=entries)))
    if not (books or others or stopped()):
        raise InputError(f"{folder} holds no notebook and no HTML report.")
    results, copies, remarks = _results_of(books)
    unread, not_needed = _account_for(others, {_stem(file) for file, _ in books})
    return Marks(results, unread, remarks, (*copies, *not_needed), len(books) + len(others))


def _by_product(file: ClassFile) -> str:
    """What the file is, if no student wrote it."""
    if _SYSTEM_FILE.fullmatch(PurePosixPath(file.name).name):
        return "A hidden file of the computer's."
    if handed_in.is_class_page(file.head) or _TABLE_START in file.head[:40]:
        return "Marks that Balga wrote."
    return ""


def _stem(file: ClassFile) -> str:
    return file.name.removesuffix(PurePosixPath(file.name).suffix)


def _account_for(files: list[ClassFile], read: set[str]) -> tuple[Messages, Messages]:
    """The messages for files that gave no notebook: those not read, and those not needed."""
    unread, not_needed = [], []
    for file in files:
        is_pdf = file.head.startswith(b"%PDF")
        if kind := _by_product(file):
            not_needed.append(f"{file.name}: {kind}")
        elif is_pdf and _stem(file) in read:
            not_needed.append(f"{file.name}: A PDF beside work of the same name.")
        elif file.problem:
            unread.append(f"{file.name}: {file.problem[0].upper()}{file.problem[1:]}")
        else:
            kind = "a PDF" if is_pdf else "not Balga's, or damaged" if file.head else "empty"
            unread.append(f"{file.name}: It is {kind}. Ask for the notebook or the HTML report.")
    return tuple(unread), tuple(not_needed)


def _results_of(
    books: list[tuple[ClassFile, Notebook]],
) -> tuple[tuple[LessonResult, ...], Messages, Messages]:
    """The results that count, a message for each file that is only a copy, and remarks.

    A student may hand in a notebook and its report, or several saves. The latest counts.
    """
    known = [book.attempt.lesson for _, book in books if book.attempt]
    if len(known) < len(books):
        known = [*shipped_lessons().values(), *known]
    found = [
        replace(
            result,
            student=result.student or f"No name ({file.name})",
            file=file.name,
            saved=file.saved,
        )
        for file, book in books
        for result in handed_in.results_in(book, known)
    ]
    kept: dict[tuple[str, str], list[LessonResult]] = {}
    copies: dict[str, str] = {}
    remarks: list[str] = []
    for result in sorted(found, key=_lateness, reverse=True):
        rows = kept.setdefault(_owner(result), [])
        if later := next((row for row in rows if _replaces(row, result)), None):
            copies[result.file] = f"{result.file}: A copy or earlier save of {later.file}."
            remarks += (
                f"{later.student}: {later.file} counts, as the later save. At step {number}, "
                f"{result.file} has other words: “{words}”"
                for number, words in _words_lost(later, result)
            )
        else:
            rows.append(result)
    remarks += (
        f"{rows[0].student} has {len(rows)} rows for “{rows[0].lesson}”, as the answers differ: "
        "they are two students of one name, two attempts, or saves whose order is not known."
        for rows in kept.values()
        if len(rows) > 1
    )
    results = tuple(row for owner in sorted(kept) for row in kept[owner])
    for name in {result.file for result in results}:  # an older notebook may hold several lessons
        copies.pop(name, None)
    return results, tuple(sorted(copies.values())), tuple(remarks)


def _owner(result: LessonResult) -> tuple[str, str]:
    return result.lesson, " ".join(result.student.casefold().split())


def _fixed_answers(result: LessonResult) -> set[tuple[int, str, str]]:
    """What a student cannot take back, so that every later save has it too."""
    steps = result.steps
    return (
        {(step.number, "predicted", step.prediction) for step in steps if step.prediction}
        | {(step.number, "done", "") for step in steps if step.status == "done"}
        | {(step.number, "explained", step.reflection) for step in steps if step.reflected}
    )


def _progress(result: LessonResult) -> tuple[int, str, int]:
    return len(_fixed_answers(result)), result.date, result.totals["hints"] or 0


def _lateness(result: LessonResult) -> tuple[object, ...]:
    """What the file holds comes before its time, which copying it can change."""
    words = sum(len(step.reflection) + len(step.notes) for step in result.steps)
    return _progress(result), result.saved, words


def _replaces(later: LessonResult, earlier: LessonResult) -> bool:
    if not _fixed_answers(earlier) <= _fixed_answers(later):
        return False
    in_order = _progress(later) > _progress(earlier) or later.saved - earlier.saved > _SAME_TIME
    return in_order or not any(_words_lost(later, earlier))


def _words_lost(later: LessonResult, earlier: LessonResult) -> Iterator[tuple[int, str]]:
    """The earlier notes and explanations that the later save lacks, each with its step."""
    written = {step.number: f"{step.reflection}\n{step.notes}" for step in later.steps}
    for step in earlier.steps:
        for words in (step.reflection, step.notes):
            if words not in written.get(step.number, ""):
                yield step.number, words
