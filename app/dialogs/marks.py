"""A class's marks and answers, read from a folder of notebooks or reports."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout

from ...sim.files import disk
from ..classroom.marking.class_page import class_html, class_page
from ..classroom.marking.marks import Marks, gather
from ..classroom.prose import INK
from ..export import formats
from ..qt.theme import button, label
from ..state.background import BackgroundTask
from .side_window import SideWindow, WindowContext


class MarksWindow(SideWindow):
    def __init__(self, context: WindowContext, folder: Path) -> None:
        super().__init__(context, f"Marks: {folder.name}", (860, 700))
        self._folder = folder
        self.marks: Marks | None = None
        self._reading = BackgroundTask(self)
        self.page, self._status = QTextBrowser(openLinks=False), label(role="faint")
        self.page.setAccessibleName("The class's answers")
        self.page.setStyleSheet(f"QTextBrowser {{ background: white; color: {INK}; }}")
        self.page.document().setDocumentMargin(20)
        self.table = button("Export the marks (CSV)…", "mdi6.tray-arrow-down")
        self.answers = button("Export this page (HTML)…", "mdi6.tray-arrow-down")
        again = button("Read the folder again", "mdi6.refresh")
        column, foot = QVBoxLayout(), QHBoxLayout()
        for widget in (self.table, self.answers, again):
            foot.addWidget(widget)
        foot.addWidget(self._status, 1)
        column.addWidget(self.page, 1)
        column.addLayout(foot)
        self.body.addLayout(column)
        self.table.clicked.connect(lambda: self._export(".csv", "Table", Marks.csv))
        self.answers.clicked.connect(lambda: self._export(".html", "Page", class_page))
        again.clicked.connect(self._read)
        self._reading.finished.connect(self._show)
        self._reading.failed.connect(self._on_failed)
        self._read()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._reading.close()
        super().closeEvent(event)

    def _read(self) -> None:
        self.error.hide()
        self._show(None)
        self._status.setText("Reading…")
        self._reading.start(partial(gather, self._folder))

    def _show(self, marks: Marks | None) -> None:
        self.marks = marks
        self.page.setHtml(class_html(marks) if marks else "")
        self._status.clear()
        for widget in (self.table, self.answers):
            widget.setEnabled(bool(marks and marks.results))

    def _on_failed(self, message: str) -> None:
        self._status.clear()
        self.complain(message)

    def _export(self, suffix: str, kind: str, write: Callable[[Marks], str]) -> None:
        marks = self.marks
        if marks and (path := self.context.file_dialogs.ask_path("marks", suffix, kind)):
            job = formats.write_only_job(lambda: disk.write(path, write(marks)))
            self.context.export_queue.export(path, job)
