"""A class's marks and answers, read from a folder of notebooks or reports."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QTabWidget, QTextBrowser, QVBoxLayout
from shiboken6 import isValid

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ...classroom.marking.class_page import class_html, class_page
from ...classroom.marking.feedback_pages import write_feedback
from ...classroom.marking.marks import Marks, gather
from ...classroom.marking.score_file import ScoreFile
from ...classroom.marking.scores import Score
from ...classroom.marking.written import WrittenAnswer
from ...classroom.prose import INK
from ...export import formats
from ...qt.theme import button, label
from ...state.background import BackgroundTask
from ..side_window import SideWindow, WindowContext
from .scoring import ScoringPanel

_SAVE_WITHIN = 500  # ms from a key press to saving, at most


class MarksWindow(SideWindow):
    """The window that shows a class's results, takes scores, and exports them."""

    def __init__(self, context: WindowContext, folder: Path) -> None:
        super().__init__(context, f"Marks: {folder.name}", (1100, 680))
        self._folder = folder
        self.marks: Marks | None = None
        self._file = ScoreFile(folder)
        self._saving = QTimer(self, singleShot=True, interval=_SAVE_WITHIN)
        self._reading = BackgroundTask(self)
        self.page, self.status = QTextBrowser(openLinks=False), label(role="faint", wrap=True)
        self.page.setAccessibleName("The class's answers")
        self.page.setStyleSheet(f"QTextBrowser {{ background: white; color: {INK}; }}")
        self.page.document().setDocumentMargin(20)
        self.scoring, self.tabs = ScoringPanel(), QTabWidget()
        self.tabs.addTab(self.page, "The class")
        self.tabs.addTab(self.scoring, "Mark written answers")
        self.tabs.tabBar().setDrawBase(False)
        self.table = button("Export the table (CSV)…", "mdi6.tray-arrow-down")
        self.answers = button("Export the class's page…", "mdi6.tray-arrow-down")
        tip = "Write a page for each student, with their answers, scores and comments."
        self.feedback = button("Export feedback…", "mdi6.tray-arrow-down", tip)
        self.again = button("Read the folder again", "mdi6.refresh")
        column, foot = QVBoxLayout(), QHBoxLayout()
        for widget in (self.table, self.answers, self.feedback, self.again):
            foot.addWidget(widget)
        foot.addWidget(self.status, 1)
        column.addWidget(self.tabs, 1)
        column.addLayout(foot)
        self.body.addLayout(column)
        self.table.clicked.connect(lambda: self._export(".csv", "Table", Marks.csv))
        self.answers.clicked.connect(lambda: self._export(".html", "Page", class_page))
        self.feedback.clicked.connect(self._export_feedback)
        self.again.clicked.connect(self._read)
        self.tabs.currentChanged.connect(self._show_tab)
        self.scoring.scored.connect(self._on_scored)
        self._saving.timeout.connect(self._save)
        self._reading.finished.connect(self._show)
        self._reading.failed.connect(self._on_failed)
        self._read()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._save()
        question = "Some marks are not saved. Do you want to close the window and lose them?"
        asks = self._file.unsaved and self.asks_on_closing
        if asks and not self.context.file_dialogs.confirm(question):
            event.ignore()
            return
        self._reading.close()
        super().closeEvent(event)

    def _read(self) -> None:
        self.error.hide()
        self._save()
        if self._file.unsaved:  # reading would take them off the screen
            return
        self._show(None)
        self.status.setText("Reading…")
        self._reading.start(partial(gather, self._folder))

    def _show(self, marks: Marks | None) -> None:
        self.marks = marks
        self.scoring.present(marks)
        self._show_tab()
        self.status.clear()
        for widget in (self.table, self.answers, self.feedback):
            widget.setEnabled(bool(marks and marks.results))

    def _show_tab(self) -> None:
        if self.tabs.currentWidget() is self.page:
            self.page.setHtml(class_html(self.marks) if self.marks else "")
        else:
            self.scoring.focus_points()

    def _on_scored(self, answer: WrittenAnswer, score: Score) -> None:
        self._file.unsaved[answer] = score
        self.status.setText("Saving…")
        if not self._saving.isActive():
            self._saving.start()

    def _save(self) -> None:
        self._saving.stop()
        try:
            self._file.save()
        except InputError as error:
            self._on_failed(str(error))
        else:
            self.error.hide()
            self.status.setText("Your marks are saved.")

    def _on_failed(self, message: str) -> None:
        self.status.clear()
        self.complain(message)

    def _export(self, suffix: str, kind: str, write: Callable[[Marks], str]) -> None:
        marks = self._marks_now()
        if marks and (path := self.context.file_dialogs.ask_path("marks", suffix, kind)):
            job = formats.write_only_job(lambda: disk.write(path, write(marks)))
            self.context.export_queue.export(path, job)

    def _export_feedback(self) -> None:
        marks, title = self._marks_now(), "Where to put the folder “feedback”"
        if marks and (name := QFileDialog.getExistingDirectory(self, title, str(self._folder))):
            folder = Path(name) if Path(name).name == "feedback" else Path(name, "feedback")
            write = partial(write_feedback, marks.results, marks.scores, folder)
            job = formats.write_only_job(write)
            self.context.export_queue.add("the feedback", job, lambda _: self._on_written(folder))

    def _on_written(self, folder: Path) -> None:
        if isValid(self):  # the window may have been closed meanwhile
            self.status.setText(f"The feedback is in {Path(*folder.parts[-2:])}.")

    def _marks_now(self) -> Marks | None:
        """Return a copy of the marks for the writing thread, which further typing cannot change."""
        return self.marks and replace(self.marks, scores=dict(self.marks.scores))
