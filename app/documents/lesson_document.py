"""The lesson in the editor as a document: undo, saving, and knowing whether it is saved."""

from collections import deque
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ... import resources
from ...sim.core.errors import InputError
from ...sim.core.storage import disk
from ..classroom.editing.draft_mistakes import mistakes_in
from ..classroom.editing.lesson_draft import LessonDraft
from ..classroom.lessons import lesson_file
from .autosave import Snapshot
from .file_dialogs import FileDialogs, stem_from_title
from .opening import DRAFT_SUFFIX

_DEPTH = 500  # steps of undo


class LessonDocument(QObject):
    """The draft in the lesson editor, with its file and its history of undo and redo."""

    changed = Signal()
    save_refused = Signal()  # it could not be saved, because of a mistake in it
    name, suffix = "lesson that you are writing", DRAFT_SUFFIX

    def __init__(
        self, draft: LessonDraft, path: Path | None, saved: bool, file_dialogs: FileDialogs
    ) -> None:
        """Open a draft. One that is `saved` needs no saving until it is changed."""
        super().__init__()
        self.draft, self.number = draft, 0  # and the step that is being edited
        self.path = None if path is None or _is_shipped(path) else path
        self.past: deque[tuple[LessonDraft, int]] = deque(maxlen=_DEPTH)
        self.future: deque[tuple[LessonDraft, int]] = deque()
        self._saved = draft if saved else None
        self._on_disk = _text_at(self.path)
        self._gesture: Hashable = None
        self._file_dialogs = file_dialogs

    @property
    def unsaved(self) -> bool:
        return self.draft != self._saved

    def snapshot(self) -> Snapshot:
        text = self.draft.text
        return text, lambda: text

    def edit(self, draft: LessonDraft, number: int | None = None, gesture: Hashable = None) -> None:
        """Replace the draft, and go to the step `number` if one is given.

        Edits in a row with the same `gesture`, such as typing in one field, undo together.
        """
        if draft != self.draft:
            if gesture is None or gesture != self._gesture:
                self.past.append((self.draft, self.number))
            self.future.clear()
        self.draft, self._gesture = draft, gesture
        self.number = self.number if number is None else number
        self.changed.emit()

    def undo(self) -> None:
        self._restore(self.past, self.future)

    def redo(self) -> None:
        self._restore(self.future, self.past)

    def save(self) -> bool:
        return self._save(self.path)

    def save_as(self) -> bool:
        return self._save(None)

    def _restore(
        self, source: deque[tuple[LessonDraft, int]], target: deque[tuple[LessonDraft, int]]
    ) -> None:
        if source:
            target.append((self.draft, self.number))
            (self.draft, self.number), self._gesture = source.pop(), None
            self.changed.emit()

    def _save(self, path: Path | None) -> bool:
        """Write the lesson to `path`, or to one that is asked for. Return whether it was saved.

        A draft with mistakes is refused, and so is a folder of Balga's own files.
        """
        draft, dialogs = self.draft, self._file_dialogs
        if mistakes_in(draft):
            self.save_refused.emit()
            return False
        if path and _text_at(path) not in (None, self._on_disk):
            question = f"{path.name} was changed outside this editor. Replace it?"
            path = path if dialogs.confirm(question) else None
        stem = stem_from_title(draft.about["title"], "lesson")
        if not (path := path or dialogs.ask_path(stem, ".toml", "Lesson")):
            return False
        if _is_shipped(path):
            dialogs.failed.emit("That folder holds Balga's own files. Save in another folder.")
            return False
        if not dialogs.write(path, text := draft.file_text()):
            return False
        self.path, self._saved, self._on_disk, self._gesture = path, draft, text, None
        self.changed.emit()
        return True


def _is_shipped(path: Path) -> bool:
    return path.resolve().is_relative_to(resources.ROOT.resolve())


def _text_at(path: Path | None) -> str | None:
    with suppress(InputError):
        return path and disk.read_text(path, lesson_file.MAX_BYTES)
