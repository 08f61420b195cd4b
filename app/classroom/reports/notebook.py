"""The student's notebook: a lesson's answers and entries, and the file that holds them."""

import base64
import binascii
import io
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, Literal

from PIL import Image
from pydantic import Field

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ....sim.files.experiment_file import StrictTable, validate
from ..lessons import lesson_file
from ..lessons.teachers_copy import handout
from .attempt import Answer, Attempt

FORMAT = 3
SUFFIX = ".notebook"
MAX_BYTES = 200_000_000
UNTITLED = "Lab report"
_MAX_PIXELS = 20_000_000  # of one picture


@dataclass(frozen=True)
class Entry:
    """One entry of a notebook: a plant's pictures and figures, with the student's words."""

    title: str
    text: str = ""  # the student's words
    figures: tuple[tuple[str, str], ...] = ()
    pictures: tuple[bytes, ...] = ()  # PNG
    source: str = ""  # what was grown, in words
    experiment: str = ""  # and as TOML
    step: int | None = None  # of the lesson, counted from 0
    # The same figures at the step's start. If there are any, the first picture shows both plants.
    before: tuple[tuple[str, str], ...] = ()
    tag: object = field(default=None, compare=False)  # finds it again while the window is open


@dataclass(frozen=True)
class Notebook:
    """A student's entries, and their attempt at a lesson if there is one."""

    title: str = UNTITLED
    author: str = ""
    entries: tuple[Entry, ...] = ()
    attempt: Attempt | None = None  # a notebook holds one lesson at most

    @property
    def has_answers(self) -> bool:
        return self.attempt is not None and not self.attempt.is_blank

    @property
    def is_blank(self) -> bool:
        return not (self.entries or self.has_answers)

    @property
    def file_stem(self) -> str:
        """The student and the lesson, in characters that every system allows in a file's name."""
        title = self.attempt.lesson.title if self.attempt else self.title
        words = (re.sub(r'[\0- <>:"/\\|?*.]+', " ", part).strip() for part in (self.author, title))
        return " - ".join(part[:36].strip() for part in words if part) or UNTITLED

    def entry_of(self, step: int) -> Entry | None:
        return next((entry for entry in self.entries if entry.step == step), None)


_Count = Annotated[int, Field(ge=0, le=1_000_000)]
_Figures = list[Annotated[list[str], Field(min_length=2, max_length=2)]]


class _Entry(StrictTable):
    """The schema of a stored `Entry`."""

    title: str
    text: str
    figures: _Figures
    pictures: list[str]
    source: str
    experiment: str
    step: _Count | None = None
    before: _Figures = Field(default_factory=list)


class _Answer(StrictTable):
    """The schema of a stored `Answer`."""

    choice: _Count | None
    prediction: str
    predicted: bool
    hints: _Count
    done: bool
    reflection: str
    reflected: bool
    skipped: bool


class _Attempt(StrictTable):
    """The schema of a stored `Attempt`, whose lesson is kept as text."""

    lesson: Annotated[str, Field(max_length=2 * lesson_file.MAX_BYTES)]
    answers: list[_Answer]
    date: Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d$")]
    number: _Count
    finished: bool


class _File(StrictTable):
    """The schema of a notebook file."""

    format: Annotated[int, Field(ge=1)]
    kind: Literal["notebook"]
    title: str
    author: str
    entries: list[_Entry]
    attempt: _Attempt | None = None


def png_of(image: Image.Image) -> bytes:
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()


def picture_size(png: bytes) -> tuple[int, int]:
    return Image.open(io.BytesIO(png), formats=["PNG"]).size


def dumps(notebook: Notebook) -> str:
    """Return a notebook as JSON. It includes the lesson's handout, so it resumes anywhere."""
    entries = [{key: getattr(e, key) for key in _Entry.model_fields} for e in notebook.entries]
    for entry in entries:
        entry["pictures"] = [base64.b64encode(png).decode() for png in entry["pictures"]]
    document = {"format": FORMAT, "kind": "notebook", **vars(notebook), "entries": entries}
    if attempt := notebook.attempt:
        answers = [asdict(answer) for answer in attempt.answers]
        document["attempt"] = vars(attempt) | {
            "lesson": handout(attempt.lesson),
            "answers": answers,
        }
    return json.dumps(document)


def loads(text: str) -> Notebook:
    try:
        document = json.loads(text)
        json.dumps(document, ensure_ascii=False).encode()  # half a character could not be shown
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not a whole notebook: {str(error)[:200]}.") from None
    if not isinstance(document, dict):
        raise InputError("It is not a notebook.")
    file = validate(_File, document, FORMAT)
    entries = tuple(
        Entry(
            title=stored.title,
            text=stored.text,
            figures=tuple((name, value) for name, value in stored.figures),
            pictures=tuple(map(_decode, stored.pictures)),
            source=stored.source,
            experiment=stored.experiment,
            step=stored.step,
            before=tuple((name, value) for name, value in stored.before),
        )
        for stored in file.entries
    )
    attempt = file.attempt and _attempt_from(file.attempt)
    steps = [entry.step for entry in entries if entry.step is not None]
    if len(set(steps)) < len(steps) or max(steps, default=-1) >= len(
        attempt.answers if attempt else ()
    ):
        raise InputError("Its entries do not match its lesson's steps.")
    return Notebook(file.title, file.author, entries, attempt)


def read(path: Path) -> Notebook:
    text = disk.read_text(path, MAX_BYTES)
    with disk.name_file_in_errors(path):
        return loads(text)


def _attempt_from(stored: _Attempt) -> Attempt:
    try:
        lesson = lesson_file.loads(stored.lesson)
    except InputError as error:
        raise InputError(f"Its lesson cannot be read. {error}") from None
    answers = tuple(Answer(**given.model_dump()) for given in stored.answers)
    if not stored.number < len(answers) == len(lesson.steps) or any(
        answer.choice is not None and answer.choice >= len(step.options)
        for answer, step in zip(answers, lesson.steps, strict=True)
    ):
        raise InputError("Its answers do not match its lesson's steps.")
    return Attempt(lesson, answers, stored.date, stored.number, stored.finished)


def _decode(text: str) -> bytes:
    """Decode a PNG from base 64, refusing one that is damaged or too large."""
    try:
        data = base64.b64decode(text, validate=True)
        width, height = picture_size(data)
    except (binascii.Error, OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError("One of its pictures is damaged.") from None
    if width * height > _MAX_PIXELS:
        raise InputError(f"One of its pictures has more than {_MAX_PIXELS:,} pixels.")
    return data
