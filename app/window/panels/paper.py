"""The Paper tab: `balga check`, run beside the window so that it can be ended at any moment."""

import html
import json
import sys
from typing import Any

from PySide6.QtCore import QProcess, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from ....sim.core.catalogue import file_of
from ....sim.core.claims import KINDS_EXPLAINED, tally
from ....sim.core.output.tables import format_value
from ...classroom.lessons.lesson import Lesson
from ...classroom.lessons.lesson_file import figures_lecture
from ...qt.theme import button, label
from ...state.lab import Lab
from ...widgets.basic_inputs import Chooser


class PaperPanel(QWidget):
    """The Paper tab, which runs `balga check` in another process and lists each claim's verdict."""

    figure_wanted = Signal(object, int)  # the lecture of a paper's figures, and a step of it

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self.rows: list[dict[str, Any]] = []
        self._checked: str | None = None  # the model that the rows are of
        self.status = label(wrap=True)
        self.full = button("Full check", tip="Measure again at the paper's sizes. This is slow.")
        self._lecture: Lesson | None = None
        tip = "Go through the paper's figures and tables, made again by Balga."
        self.figures = button("The paper's figures", "mdi6.image-multiple-outline", tip)
        self.figure = Chooser(placeholderText="Go to one figure")
        self.figure.setAccessibleName("Go to one figure")
        self.page = QTextBrowser(openLinks=False)
        self.page.setAccessibleName("Published claims")
        self.page.setFrameShape(QTextBrowser.Shape.NoFrame)
        self._process = QProcess(self)
        figures, top, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        figures.addWidget(self.figures)
        figures.addWidget(self.figure, 1)
        column.addLayout(figures)
        top.addWidget(self.status, 1)
        top.addWidget(self.full)
        column.addLayout(top)
        column.addWidget(self.page, 1)
        self.full.clicked.connect(self._check_in_full)
        self.figures.clicked.connect(self._open_figures)
        self.figure.activated.connect(self._open_figure)
        self._process.readyReadStandardOutput.connect(self._on_output)
        self._process.finished.connect(self._on_finished)
        lab.model_changed.connect(self._on_model)
        lab.theme_changed.connect(self._write)

    @property
    def running(self) -> bool:
        return self._process.state() != QProcess.ProcessState.NotRunning

    def stop(self) -> None:
        self._checked = None
        if self.running:
            self._process.kill()
            self._process.waitForFinished()

    def showEvent(self, event: QShowEvent) -> None:
        if self._checked is None:
            self._check()

    def _on_model(self) -> None:
        self.stop()
        if self.isVisible():
            self._check()

    def _list_figures(self) -> None:
        lecture = self._lecture = figures_lecture(self._lab.experiment.declaration.source)
        self.figure.clear()
        self.figure.addItems([step.title for step in lecture.steps] if lecture else [])
        for widget in (self.figures, self.figure):
            widget.setVisible(lecture is not None)

    def _open_figures(self) -> None:
        """Open the lecture of the paper's figures, at the first one of the model on show."""
        models = [step.setup.model for step in self._lecture.steps] if self._lecture else []
        shown = self._lab.experiment.model
        self._open_figure(models.index(shown) if shown in models else 0)

    def _open_figure(self, number: int) -> None:
        self.figure.setCurrentIndex(-1)
        self.figure_wanted.emit(self._lecture, number)

    def _check_in_full(self) -> None:
        self._check("--full")

    def _check(self, *options: str) -> None:
        self.stop()
        self._list_figures()
        self._checked, self.rows = self._lab.experiment.model, []
        command = ["-P", "-m", "balga.app", "check", self._checked, "--stream", *options]
        if plugin := file_of(self._checked):
            command += ["--plugin", plugin.path]
        self._process.start(sys.executable, command)
        self._write()

    def _on_output(self) -> None:
        while self._process.canReadLine():
            self.rows.append(json.loads(bytes(self._process.readLine().data())))
        self._write()

    def _on_finished(self, code: int) -> None:
        self._write()
        if code and self._checked:
            words = bytes(self._process.readAllStandardError().data()).decode(errors="replace")
            self.status.setText("The check failed. " + words.strip().rpartition("\n")[2])

    def _write(self) -> None:
        theme, source = self._lab.theme, self._lab.experiment.declaration.source
        self.status.setText(f"{source}: {'measuring… ' * self.running}{tally(self.rows)}.")
        headings = "".join(
            f"<th width='17%'>{heading}</th>" for heading in ("Paper", "Ours", "Verdict")
        )
        lines = [f"<tr><th align=left width='49%'>Claim</th>{headings}</tr>"]
        said: dict[str, int] = {}  # each note, with its number
        for place, row in enumerate(self.rows):
            text = {key: html.escape(format_value(value)) for key, value in row.items()}
            agrees = row["verdict"] == "agrees"
            shade = f'bgcolor="{theme.field if place % 2 else theme.panel}"'
            earned = theme.tones[1] if row["kind"] == "predicted" else theme.faint
            colour = earned if agrees or row["kind"] == "ours" else theme.warning
            verdict = f'<b style="color:{colour}">{text["verdict"]}</b><br>{text["kind"]}'
            small = (
                f'<span style="color:{theme.faint}">{text["source"]}; {text["tolerance"]}</span>'
            )
            lines.append(
                f"<tr {shade}><td>{text['claim']}<br>{small}</td>"
                f"<td align=center>{text['published']}</td><td align=center>{text['measured']}</td>"
                f"<td style='white-space:nowrap'>{verdict}</td></tr>"
            )
            if note := text["note"]:
                new = note not in said
                number = said.setdefault(note, len(said) + 1)
                words = f"Note {number}. {note}" if new else f"See note {number}."
                lines.append(f"<tr {shade}><td colspan=4><i>{words}</i></td></tr>")
        scrolled = self.page.verticalScrollBar().value()
        self.page.setHtml(
            f"<p style='color:{theme.faint}'>{KINDS_EXPLAINED}</p>"
            f"<table width='100%' cellspacing=0 cellpadding=4>{''.join(lines)}</table>"
        )
        self.page.verticalScrollBar().setValue(scrolled)
