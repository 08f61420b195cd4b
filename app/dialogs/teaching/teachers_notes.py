"""The teacher's notes on each lesson, and copies of a lesson to edit or to hand out."""

import html
from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QListWidget, QTextBrowser, QVBoxLayout

from ....sim.core.errors import InputError
from ...classroom.lessons import lesson_file
from ...classroom.lessons.lesson import Lesson
from ...classroom.lessons.teachers_copy import handout, teachers_notes
from ...classroom.prose import paragraphs
from ...documents.file_dialogs import stem_from_title
from ...qt.theme import button
from ...widgets.banner import Banner
from ..side_window import SideWindow, WindowContext


def save_slides(context: WindowContext, lesson: Lesson) -> None:
    """Ask for a file, and queue the lesson's slides to be written there."""
    from ...export.slides.deck import slides_job

    stem = stem_from_title(lesson.title, "slides")
    if path := context.file_dialogs.ask_path(stem, ".pdf", "Slides"):
        context.export_queue.export(path, slides_job(lesson, path))


class TeachersNotes(SideWindow):
    """The window that shows each lesson's notes, and saves a copy, a handout or slides."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context, "Teacher's notes", (960, 640))
        self._lessons: list[tuple[str, Lesson]] = []
        self._own_files: list[Path] = []
        self.list, self.page = QListWidget(), QTextBrowser(openLinks=False)
        self.list.setAccessibleName("Lessons")
        self.list.setSpacing(4)
        self.page.setAccessibleName("The notes")
        self.page.document().setDocumentMargin(16)
        self.open_button = button("Open your own lesson…", "mdi6.folder-open-outline")
        self.copy_button = button("Save a copy to edit…", "mdi6.content-save-outline")
        self.hand_out = button(
            "Save without the notes, for students…", "mdi6.account-group-outline"
        )
        self.slides_button = button("Save as slides…", "mdi6.presentation")
        self.progress = Banner(action="Cancel")  # this window may hide the main one's
        left, right, foot = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addWidget(self.list, 1)
        left.addWidget(self.open_button)
        foot.addWidget(self.copy_button)
        foot.addWidget(self.hand_out)
        foot.addWidget(self.slides_button)
        foot.addStretch(1)
        right.addWidget(self.page, 1)
        right.addWidget(self.progress)
        right.addLayout(foot)
        self.body.addLayout(left, 1)
        self.body.addLayout(right, 2)
        for name, lesson in lesson_file.shipped_lessons_and_lectures().items():
            self._add(name if lesson.is_lecture else f"lesson-{name}", lesson)
        self.list.currentRowChanged.connect(self._show_notes)
        self.open_button.clicked.connect(self._open_own)
        self.copy_button.clicked.connect(self._save_copy)
        self.hand_out.clicked.connect(self._save_handout)
        self.slides_button.clicked.connect(self._save_slides)
        self.progress.pressed.connect(context.export_queue.cancel)
        context.export_queue.progressed.connect(self._on_progress)
        context.export_queue.idle.connect(self.progress.hide)
        context.export_queue.finished.connect(self._on_saved)
        models = [lesson.models for _, lesson in self._lessons]
        shown = [context.lab.experiment.model]
        self.list.setCurrentRow(models.index(shown) if shown in models else 0)

    def _add(self, stem: str, lesson: Lesson) -> None:
        self._lessons.append((stem, lesson))
        self.list.addItem(lesson.title)

    def _show_notes(self, row: int) -> None:
        notes = teachers_notes(self._lessons[row][1])
        self.page.setHtml("".join(f"<h3>{html.escape(h)}</h3>{paragraphs(t)}" for h, t in notes))

    def _open_own(self) -> None:
        if path := self.context.file_dialogs.ask_file("Open a lesson", "Lessons (*.toml)"):
            try:
                self._add(path.stem, lesson_file.read(path))
            except InputError as error:
                self.complain(str(error))
            else:
                self._own_files.append(path.resolve())
                self.list.setCurrentRow(self.list.count() - 1)

    def _save_copy(self) -> None:
        stem, lesson = self._lessons[self.list.currentRow()]
        if path := self.context.file_dialogs.ask_path(stem, ".toml", "Lesson"):
            self.context.file_dialogs.write(path, lesson.text)

    def _save_slides(self) -> None:
        save_slides(self.context, self._lessons[self.list.currentRow()][1])

    def _on_progress(self, text: str, share: float) -> None:
        self.progress.say(text, share, share < 1)

    def _on_saved(self, path: Path) -> None:
        self.progress.say(f"Saved {path}", seconds=4)

    def _save_handout(self) -> None:
        stem, lesson = self._lessons[self.list.currentRow()]
        path = self.context.file_dialogs.ask_path(f"{stem}-for-students", ".toml", "Lesson")
        if path and path.resolve() in self._own_files:
            self.complain(f"The handout would replace {path}, and its notes would be lost.")
        elif path:
            self.context.file_dialogs.write(path, handout(lesson))
