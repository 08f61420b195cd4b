"""The Notebook tab: collects pictures, charts, measured values and answers for a lab report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QInputDialog,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....render.core.frame import Frame, Still
from ....sim.core.storage import disk
from ...classroom.lessons.lesson import Lesson
from ...classroom.lessons.teachers_copy import handout
from ...classroom.prose import headed, verbatim
from ...classroom.reports import feedback, notebook
from ...classroom.reports.attempt import Attempt
from ...classroom.reports.notebook import Entry, Notebook
from ...classroom.reports.report import evidence_html, report_html
from ...classroom.reports.report_pdf import report_pdf
from ...documents.autosave import ask_to_save
from ...documents.file_dialogs import FileDialogs
from ...export import formats
from ...export.pictures import LabelledStill
from ...export.queue import ExportQueue
from ...qt.theme import button
from ...state.lab import Lab
from ...widgets.flow_layout import FlowLayout
from ..evidence import Evidence, figures_of, picture_job, source_of

# What an entry says until its frame comes, and for good if the model fails.
_NOT_GROWN = "This entry is empty, because the plant has not finished growing."


class NotebookPanel(QWidget):
    """The Notebook tab, which holds the notebook, and edits, saves and exports it."""

    name, suffix = "notebook", notebook.SUFFIX
    replacing = Signal()  # before another notebook takes this one's place
    resume_wanted = Signal()
    amended = Signal()  # an entry has got its measured values or its pictures

    def __init__(
        self,
        lab: Lab,
        when_final: Callable[[Callable[[Frame], object]], None],
        export_queue: ExportQueue,
        file_dialogs: FileDialogs,
    ) -> None:
        super().__init__()
        self._lab, self._when_final = lab, when_final
        self._export_queue, self._file_dialogs = export_queue, file_dialogs
        self.notebook = self._saved = Notebook()
        self._path: Path | None = None  # of the notebook's file
        self.title = QLineEdit(self.notebook.title, placeholderText="Title of the report")
        self.author = QLineEdit(placeholderText="Your name")
        self.entries, self.preview = QListWidget(), QTextBrowser(openLinks=False)
        self.words = QPlainTextEdit(placeholderText="Write about this entry", tabChangesFocus=True)
        for widget, name in (
            (self.title, "Title of the report"),
            (self.author, "Your name"),
            (self.entries, "Entries"),
            (self.words, "Your words on this entry"),
            (self.preview, "The entry"),
        ):
            widget.setAccessibleName(name)
        self.buttons: dict[str, QToolButton] = {}
        self._lay_out()
        self.title.textEdited.connect(self._set_title)
        self.author.textEdited.connect(self.set_author)
        self.entries.currentRowChanged.connect(self._show_entry)
        self.words.textChanged.connect(self._on_words)
        self._list()

    @property
    def unsaved(self) -> bool:
        return not self.notebook.is_blank and self.notebook != self._saved

    def snapshot(self) -> tuple[object, Callable[[], str]]:
        """The notebook and a function that gives its text, for autosave."""
        return self.notebook, partial(notebook.dumps, self.notebook)

    def save(self) -> bool:
        return self._write(self._path) if self._path else self.save_as()

    def save_as(self) -> bool:
        self._ask_name()
        path = self._file_dialogs.ask_path(self.notebook.file_stem, self.suffix, "Notebook")
        return path is not None and self._write(path)

    def open(self, opened: Notebook, saved: bool = True, path: Path | None = None) -> bool:
        """Show another notebook, unless the user keeps this one. A recovered one is not `saved`."""
        if not ask_to_save(self.window(), [self]):
            return False
        self._saved = opened if saved else Notebook()
        self._replace(opened, path if saved else None)
        return True

    def take_up(self, lesson: Lesson) -> bool:
        """Continue this lesson if it is unfinished here, or else start a notebook for it.

        Return False if the user keeps the present notebook.
        """
        book, attempt = self.notebook, self.notebook.attempt
        if attempt and not attempt.finished and handout(attempt.lesson) == handout(lesson):
            return True
        fresh = Notebook(lesson.title, book.author, (), Attempt.begin(lesson))
        if book.has_answers or (book.entries and book.title != notebook.UNTITLED):
            return self.open(fresh)
        self._replace(replace(fresh, entries=book.entries))  # loose notes go with it
        return True

    def set_author(self, name: str) -> None:
        self.notebook = replace(self.notebook, author=name)
        if name != self.author.text():
            self.author.setText(name)

    def set_attempt(self, attempt: Attempt) -> None:
        self.notebook = replace(self.notebook, attempt=attempt)
        self._show_entry()

    def add(self, entry: Entry) -> None:
        self.notebook = replace(self.notebook, entries=(*self.notebook.entries, entry))
        self._list()

    def note_step(self, number: int, evidence: Evidence | None = None) -> None:
        """Add the entry for a lesson's step, unless it has one, and attach any evidence to it."""
        book, tag = self.notebook, object()
        assert book.attempt is not None
        if entry := book.entry_of(number):
            entries = (replace(old, tag=tag) if old is entry else old for old in book.entries)
            self.notebook = replace(book, entries=tuple(entries))
        else:
            title = f"{number + 1}. {book.attempt.lesson.steps[number].title}"
            self.add(Entry(title, step=number, tag=tag))
        if evidence:
            self._attach(tag, evidence)

    def record(
        self, title: str, picture: bool = False, charts: bool = False, figures: bool = False
    ) -> None:
        """Add an entry of what is on show, with the parts that the flags ask for.

        The entry is listed at once, and filled in when the final frame comes. `figures` means the
        values of the model's main measures.
        """
        tag = object()
        self.add(Entry(title, source=_NOT_GROWN, tag=tag))

        def attach(frame: Frame) -> None:
            stills = [LabelledStill(Still(frame.picture, frame.camera, frame.theme))] * picture
            job = picture_job(stills, frame.charts if charts else (), frame.theme, frame)
            shown = figures_of(frame) if figures else ()
            stored, pictures = frame.experiment.to_toml(), job if picture or charts else None
            self._attach(tag, Evidence(shown, source_of(frame), stored, pictures))

        self._when_final(attach)

    def export_report(self, path: Path) -> None:
        self._export_queue.drain()
        book, make = self.notebook, report_pdf if path.suffix.lower() == ".pdf" else report_html
        job = formats.write_only_job(lambda: disk.write(path, make(book)))
        self._export_queue.export(path, job)

    def _lay_out(self) -> None:
        add, column = "mdi6.plus", QVBoxLayout(self)
        names = QHBoxLayout()
        names.addWidget(self.title)
        names.addWidget(self.author)
        column.addLayout(names)
        column.addLayout(
            _row(
                self._button("Picture", add, partial(self.record, "Picture", picture=True)),
                self._button("Charts", add, partial(self.record, "Charts", charts=True)),
                self._button("Figures", add, partial(self.record, "Figures", figures=True)),
                self._button("Note", add, lambda: self.add(Entry("Note"))),
            )
        )
        column.addWidget(self.entries, 2)
        column.addWidget(self.words, 2)
        column.addWidget(self.preview, 6)
        column.addLayout(
            _row(
                self._button("Remove", "mdi6.delete-outline", self._remove),
                self._button("New", "mdi6.notebook-plus-outline", lambda: self.open(Notebook())),
                self._button("To the lesson", "mdi6.school-outline", self.resume_wanted.emit),
            )
        )
        export = "mdi6.tray-arrow-down"
        column.addLayout(
            _row(
                self._button("Save", "mdi6.content-save-outline", self.save),
                self._button("PDF", export, partial(self._ask_report, ".pdf"), "A report to print"),
                self._button(
                    "HTML", export, partial(self._ask_report, ".html"), "A report to hand in"
                ),
            )
        )

    def _button(
        self, text: str, icon: str, act: Callable[[], object], tip: str = ""
    ) -> QToolButton:
        tool_button = self.buttons[text] = button(text, icon, tip)
        tool_button.clicked.connect(lambda: act())
        return tool_button

    def _write(self, path: Path) -> bool:
        self._export_queue.drain()  # pictures that are still being made belong in it
        if not self._file_dialogs.write(path, notebook.dumps(self.notebook)):
            return False
        self._saved, self._path = self.notebook, path
        return True

    def _replace(self, book: Notebook, path: Path | None = None) -> None:
        self.replacing.emit()
        self.notebook, self._path = book, path
        self.title.setText(book.title)
        self.author.setText(book.author)
        self._list()

    def _attach(self, tag: object, evidence: Evidence) -> None:
        """Add evidence to the tagged entry.

        The text goes in at once, so it is safe if the pictures are cancelled or fail.
        """
        fields = {key: value for key, value in vars(evidence).items() if key != "pictures"}
        self._amend(tag, lambda entry: replace(entry, **fields))
        if evidence.pictures:
            self._export_queue.add(
                "the entry's picture",
                evidence.pictures,
                lambda pictures: self._amend(tag, partial(replace, pictures=pictures)),
            )

    def _amend(self, tag: object, change: Callable[[Entry], Entry]) -> None:
        """Change the entry with this `tag`, a token that finds it though others come and go."""
        entries = tuple(
            change(entry) if entry.tag is tag else entry for entry in self.notebook.entries
        )
        self.notebook = replace(self.notebook, entries=entries)
        self._show_entry()
        self.amended.emit()

    def _ask_name(self) -> None:
        if self.notebook.attempt and not self.notebook.author.strip():
            name, given = QInputDialog.getText(self.window(), "Balga", "Your name, for the report:")
            self.set_author(name if given else "")

    def _ask_report(self, suffix: str) -> None:
        self._ask_name()
        if path := self._file_dialogs.ask_path(self.notebook.file_stem, suffix, "Lab report"):
            self.export_report(path)

    def _remove(self) -> None:
        if self._file_dialogs.confirm("Remove this entry from the notebook?"):
            row, entries = self.entries.currentRow(), self.notebook.entries
            self.notebook = replace(self.notebook, entries=entries[:row] + entries[row + 1 :])
            self._list()

    def _list(self) -> None:
        with QSignalBlocker(self.entries):
            self.entries.clear()
            self.entries.addItems([entry.title for entry in self.notebook.entries])
            self.entries.setCurrentRow(len(self.notebook.entries) - 1)
        self._show_entry()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_entry()

    def _show_entry(self) -> None:
        book, row = self.notebook, self.entries.currentRow()
        entry = book.entries[row] if row >= 0 else Entry("")
        if entry.text != self.words.toPlainText():
            with QSignalBlocker(self.words):
                self.words.setPlainText(entry.text)
        self.words.setEnabled(row >= 0)
        self.buttons["Remove"].setEnabled(row >= 0 and entry.step is None)
        self.buttons["To the lesson"].setEnabled(book.attempt is not None)
        for name in ("Save", "PDF", "HTML"):
            self.buttons[name].setEnabled(not book.is_blank)
        if self.isVisible():  # a picture is slow to lay out, and answers change at every key
            self.preview.setHtml(self._answers_html(entry) + evidence_html(entry, 300))

    def _answers_html(self, entry: Entry) -> str:
        attempt, theme = self.notebook.attempt, self._lab.theme
        if attempt is None or entry.step is None:
            return ""
        step, answer = attempt.lesson.steps[entry.step], attempt.answers[entry.step]
        own = headed("Your explanation", verbatim(answer.reflection), theme.faint)
        if not answer.done:
            return headed("You predicted", verbatim(answer.said(step)), theme.faint)
        return feedback.verdict(step, answer, theme.faint) + own

    def _on_words(self) -> None:
        entries, row = list(self.notebook.entries), self.entries.currentRow()
        if row >= 0:
            entries[row] = replace(entries[row], text=self.words.toPlainText())
            self.notebook = replace(self.notebook, entries=tuple(entries))

    def _set_title(self, title: str) -> None:
        self.notebook = replace(self.notebook, title=title)


def _row(*widgets: QWidget) -> FlowLayout:
    """A row that wraps, so that large text never shortens a button's name."""
    row = FlowLayout(spacing=4)
    for widget in widgets:
        row.addWidget(widget)
    return row
