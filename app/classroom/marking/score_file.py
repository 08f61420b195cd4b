"""The file in a class's folder that keeps its scores and comments."""

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import Field

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ....sim.files.experiment_file import StrictTable, validate
from .scores import Score, Scores
from .written import Part, WrittenAnswer

FORMAT = 1
NAME = "balga-marks.json"
MAX_BYTES = 50_000_000
_KIND = re.compile(rb'"kind"\s*:\s*"marks"')


class _Mark(StrictTable):
    """The schema of one answer with its score and comment."""

    lesson: str
    step: int
    part: Part
    question: str
    student: str
    words: str
    score: Annotated[float, Field(ge=0, lt=10_000)] | None
    comment: str


class _File(StrictTable):
    """The schema of a score file."""

    format: Annotated[int, Field(ge=1)]
    kind: Literal["marks"]
    marks: list[_Mark]


class ScoreFile:
    """The score file of a class's folder or, for a zip archive, of the folder in which it lies.

    Put new scores in `unsaved`, then `save`. If the file cannot be written, they go to a `spare`
    file in Balga's data folder. `read` gives the scores of both files.
    """

    def __init__(self, source: Path) -> None:
        self.path = (source if source.is_dir() else source.parent) / NAME
        digest = hashlib.sha256(os.fsencode(self.path.resolve())).hexdigest()[:16]
        self.spare = user_data_path("balga", appauthor=False) / "marks" / f"{digest}.json"
        self.unsaved: Scores = {}  # in neither file

    def read(self) -> Scores:
        """Return all scores, saved or not, in the order in which they were first given."""
        return _read(self.path) | _read(self.spare) | self.unsaved

    def save(self) -> None:
        """Add the new scores to what the file holds now, since another window may have added too.

        A file that cannot be read is never replaced. The error says where the scores are.
        """
        if not (self.unsaved or os.access(self.spare, os.F_OK)):
            return
        try:
            disk.write(self.path, _dumps(self.read()))
        except InputError as error:
            raise InputError(f"{self._save_spare()}\n{error}") from None
        self.unsaved = {}
        with suppress(OSError):
            self.spare.unlink()

    def _save_spare(self) -> str:
        """Try to write the unsaved scores to the spare file, and return a message for the user."""
        try:
            self.spare.parent.mkdir(parents=True, exist_ok=True)
            disk.write(self.spare, _dumps(_read(self.spare) | self.unsaved))
        except (InputError, OSError):
            return "Your marks are not saved. Keep this window open, and export the table."
        self.unsaved = {}
        return (
            "Your marks cannot be saved in the class's folder. They are saved on this computer, "
            "so you can go on. Balga will move them to the folder when it can."
        )


def is_score_file(head: bytes) -> bool:
    return bool(_KIND.search(head.replace(b"\0", b"")))


def _dumps(scores: Scores) -> str:
    """Return the scores as JSON, with a line for each answer."""
    marks = (
        json.dumps(
            vars(answer) | {"score": score.points, "comment": score.comment}, ensure_ascii=False
        )
        for answer, score in scores.items()
    )
    return f'{{"format": {FORMAT}, "kind": "marks", "marks": [\n' + ",\n".join(marks) + "\n]}\n"


def _read(path: Path) -> Scores:
    if not os.access(path, os.F_OK):
        return {}
    text = disk.read_text(path, MAX_BYTES)
    with disk.name_file_in_errors(path):
        try:
            document = json.loads(text)
            json.dumps(document, ensure_ascii=False).encode()  # half a character cannot be saved
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"It is damaged: {str(error)[:200]}. Repair it, or move it away to start again."
            ) from None
        if not isinstance(document, dict):
            raise InputError("It is not a file of marks.")
        marks = validate(_File, document, FORMAT).marks
    return {
        WrittenAnswer(**mark.model_dump(exclude={"score", "comment"})): Score(
            mark.score, mark.comment
        )
        for mark in marks
    }
