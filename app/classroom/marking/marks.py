"""A class's results, gathered from a folder of what the students handed in."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ....sim.core.errors import InputError
from ..lessons.lesson import Lesson
from ..lessons.lesson_file import shipped_lessons
from ..reports.notebook import Notebook
from ..reports.results import LessonResult
from . import handed_in
from .class_folder import ClassFile, class_files
from .class_table import TABLE_START, class_table
from .score_file import NAME, ScoreFile, is_score_file
from .scores import Scores, count_left, match_scores
from .written import WrittenQuestion, written_questions

CAUTION = (
    "This is no protection against cheating. A student can edit these files, copy them, or start "
    "a lesson again. A lesson's file also holds the right options."
)
_SYSTEM_FILE = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.balga-.*|\.~lock.*|~\$.*")
_SAME_TIME = 2.0  # seconds; files that were copied or zipped together differ by no more

Messages = tuple[str, ...]


@dataclass(frozen=True)
class Marks:
    """A class's results and scores, with messages about its files.

    Every file is the source of a result, or is named in `unread` or `not_needed`.
    """

    results: tuple[LessonResult, ...]
    unread: Messages  # a message for each file that may hold lost work
    remarks: Messages  # what the teacher should check, such as two students with one name
    not_needed: Messages  # a message for each copy, or file that is no student's
    files: int  # how many were found
    questions: tuple[WrittenQuestion, ...]
    scores: Scores  # of every written answer; the window changes them as the marker types

    def summary(self) -> str:
        unread, spare = len(self.unread), len(self.not_needed)
        used = self.files - unread - spare
        return f"Files: {used:,} used, {unread:,} not read, {spare:,} not needed."

    def progress(self) -> str:
        answers = [answer for question in self.questions for _, _, answer in question.answers]
        left = count_left(answers, self.scores)
        return f"Written answers left to mark: {left:,} of {len(answers):,}."

    def changes(self) -> Messages:
        """A message for each answer that is not the one that was marked."""
        return tuple(
            f"{result.student} changed an answer after it was marked. Check its score. "
            f"It is in step {answer.step} of “{answer.lesson}”."
            for question in self.questions
            for result, _, answer in question.answers
            if self.scores[answer].earlier_words
        )

    def csv(self) -> str:
        return class_table(self.results, self.scores)


def gather(folder: Path, stopped: Callable[[], bool] = lambda: False) -> Marks:
    """Read a folder or a zip archive, with those inside it, and the scores given so far.

    Once `stopped` returns True, the remaining files are left out.
    """
    lessons: dict[str, Lesson] = {}
    books: list[tuple[ClassFile, Notebook]] = []
    others: list[ClassFile] = []
    for file in class_files(folder):
        if stopped():
            break
        try:
            book = None
            if not (file.problem or _describe_if_generated(file)):
                book = handed_in.read(file)
                if book is None and (lesson := handed_in.read_lesson(file)):
                    lessons[file.name] = lesson
                    continue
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
    known = [*lessons.values(), *shipped_lessons().values()]
    results, copies, remarks = _results_of(books, known)
    unread, spare = _account_for(others, {_stem(file) for file, _ in books})
    spare += tuple(f"{name}: It is a lesson. Its model answers are used." for name in lessons)
    stored = ScoreFile(folder).read()
    return Marks(
        results=results,
        unread=unread,
        remarks=(*remarks, *_scores_without_work(results, stored)),
        not_needed=(*copies, *spare),
        files=len(books) + len(others) + len(lessons),
        questions=written_questions(results, known),
        scores=match_scores(results, stored),
    )


def _scores_without_work(results: tuple[LessonResult, ...], stored: Scores) -> Iterator[str]:
    """Yield a remark for each student who has scores but no file."""
    present = {(result.lesson, result.name_key) for result in results}
    scored = {(answer.lesson, answer.student) for answer, score in stored.items() if score.given}
    for lesson, student in sorted(scored - present):
        if student:
            yield f"No file has the work of “{student}” for “{lesson}”. Its scores are kept."


def _describe_if_generated(file: ClassFile) -> str:
    """Return what a file is if the system or Balga wrote it, and "" if a student may have."""
    if _SYSTEM_FILE.fullmatch(PurePosixPath(file.name).name):
        return "It is a hidden file that the computer made."
    if handed_in.has_meta(file.head, handed_in.CLASS_META) or TABLE_START in file.head[:40]:
        return "It holds marks that Balga wrote."
    if handed_in.has_meta(file.head, handed_in.FEEDBACK_META):
        return "It is a page of feedback."
    if file.name == NAME:
        return "It keeps your scores and comments."
    if is_score_file(file.head):
        return f"Its scores are not used. Balga uses only the {NAME} in the class's own folder."
    return ""


def _stem(file: ClassFile) -> str:
    return file.name.removesuffix(PurePosixPath(file.name).suffix)


def _account_for(files: list[ClassFile], read: set[str]) -> tuple[Messages, Messages]:
    """Return the messages for files that gave no notebook: those not read, and those not needed.

    `read` has the names, less their suffixes, of the files that did give one.
    """
    unread, not_needed = [], []
    for file in files:
        is_pdf = file.head.startswith(b"%PDF")
        if kind := _describe_if_generated(file):
            not_needed.append(f"{file.name}: {kind}")
        elif is_pdf and _stem(file) in read:
            not_needed.append(f"{file.name}: It is a PDF, and work of the same name was read.")
        elif file.problem:
            unread.append(f"{file.name}: {file.problem[0].upper()}{file.problem[1:]}")
        else:
            if is_pdf:
                cause = "It is a PDF."
            else:
                cause = "It is not from Balga, or it is damaged." if file.head else "It is empty."
            unread.append(f"{file.name}: {cause} Ask for the notebook or the HTML report.")
    return tuple(unread), tuple(not_needed)


def _results_of(
    books: list[tuple[ClassFile, Notebook]], lessons: list[Lesson]
) -> tuple[tuple[LessonResult, ...], Messages, Messages]:
    """The results that count, a message for each file that is only a copy, and remarks.

    A student may hand in a notebook and its report, or several saves. The latest counts.
    """
    known = [*lessons, *(book.attempt.lesson for _, book in books if book.attempt)]
    candidates = [
        replace(
            result,
            student=result.student or f"No name ({file.name})",
            named=bool(result.student),
            file=file.name,
            saved=file.saved,
        )
        for file, book in books
        for result in handed_in.results_in(book, known)
    ]
    kept: dict[tuple[str, str], list[LessonResult]] = {}
    copies: dict[str, str] = {}
    remarks: list[str] = []
    for result in sorted(candidates, key=_recency, reverse=True):
        rows = kept.setdefault(_owner(result), [])
        if later := next((row for row in rows if _replaces(row, result)), None):
            copies[result.file] = f"{result.file}: It is a copy or an earlier save of {later.file}."
            remarks += (
                f"{later.student}: {later.file} counts, because it is the later save. "
                f"At step {number}, {result.file} has other words: “{words}”"
                for number, words in _words_lost(later, result)
            )
        else:
            rows.append(result)
    remarks += (
        f"{rows[0].student} has {len(rows)} rows for “{rows[0].lesson}”, because the answers "
        "differ. They may be students with the same name, new attempts, or saves whose order is "
        "not known."
        for rows in kept.values()
        if len(rows) > 1
    )
    results = tuple(row for owner in sorted(kept) for row in kept[owner])
    for name in {result.file for result in results}:  # an older notebook may hold several lessons
        copies.pop(name, None)
    return results, tuple(sorted(copies.values())), tuple(remarks)


def _owner(result: LessonResult) -> tuple[str, str]:
    """Return the lesson and the normalised name that a result belongs to."""
    return result.lesson, " ".join(result.student.casefold().split())


def _fixed_answers(result: LessonResult) -> set[tuple[int, str, str]]:
    """Return the answers that a student cannot take back, which every later save has too.

    Each is the step's number, the kind of answer, and its words.
    """
    steps = result.steps
    return (
        {(step.number, "predicted", step.prediction) for step in steps if step.prediction}
        | {(step.number, "done", "") for step in steps if step.status == "done"}
        | {(step.number, "explained", step.reflection) for step in steps if step.reflected}
    )


def _progress(result: LessonResult) -> tuple[int, str, int]:
    """Return a sort key for how far a student had got."""
    return len(_fixed_answers(result)), result.date, result.totals["hints"] or 0


def _recency(result: LessonResult) -> tuple[object, ...]:
    """Return a sort key for how late a save is. Content outranks time, which copying changes."""
    words = sum(len(step.reflection) + len(step.notes) for step in result.steps)
    return _progress(result), result.saved, words


def _replaces(later: LessonResult, earlier: LessonResult) -> bool:
    """Whether `later` is a later save of the same work, so that `earlier` does not count."""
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
