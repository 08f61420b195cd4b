"""File dialogs, small writes and the list of recent files, for all of the windows."""

import os
import re
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from ...sim.core.errors import InputError
from ...sim.core.output.tables import mark_for_excel
from ...sim.core.storage import disk

_RECENT = 10
Answer = QMessageBox.StandardButton


def settings() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "balga", "balga")


def stem_from_title(title: str, default: str) -> str:
    """Return a file name to propose: the title's words in lower case, joined by hyphens."""
    return "-".join(re.findall(r"\w+", title.lower()))[:60] or default


def ask(parent: QWidget, text: str, answers: Answer) -> Answer:
    """Ask a question in a message box, and return the button that was pressed."""
    box = QMessageBox(QMessageBox.Icon.Question, "Balga", text, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = Answer(box.exec())
    box.deleteLater()
    return answer


class FileDialogs(QObject):
    """Asks for files to open and save, writes small ones, and keeps the list of recent files."""

    saved = Signal(object)  # the path
    failed = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.folder = Path.cwd()

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in str(settings().value("recent", "")).splitlines()]

    def remember(self, path: Path) -> None:
        path = path.absolute()
        self.folder = path.parent
        paths = list(dict.fromkeys([path, *self.recent]))[:_RECENT]
        settings().setValue("recent", "\n".join(map(str, paths)))

    def confirm(self, question: str) -> bool:
        return ask(self._front(), question, Answer.Yes | Answer.No) == Answer.Yes

    def ask_file(self, title: str, kinds: str) -> Path | None:
        """Ask for a file to open. None if the user cancels."""
        name, _ = QFileDialog.getOpenFileName(self._front(), title, str(self.folder), kinds)
        return Path(name) if name else None

    def ask_path(self, stem: str, suffix: str, label: str, extends: bool = False) -> Path | None:
        """Ask for a path to save to, and return None if the user cancels.

        The name proposed is `stem` + `suffix`, and `label` names the type of file. With `extends`,
        a file that exists will be added to, so the user is not asked about replacing it.
        """
        last, proposed = "." + suffix.rpartition(".")[2], str(self.folder / (stem + suffix))
        options = QFileDialog.Option.DontConfirmOverwrite if extends else QFileDialog.Option(0)
        kinds = f"{label} (*{last})"
        name, _ = QFileDialog.getSaveFileName(self._front(), "Save", proposed, kinds, "", options)
        if not name:
            return None
        path = Path(name if name.lower().endswith(last) else name + last)
        unasked = path != Path(name) and os.path.lexists(path)  # the dialog knew the name as typed
        if unasked and not (extends or self.confirm(f"{path.name} exists. Replace it?")):
            return None
        self.folder = path.parent
        return path

    def write(self, path: Path, text: str) -> bool:
        """Write work that can be opened again, and list it among the recent files.

        Return whether it was written. If not, `failed` is emitted with the reason.
        """
        try:
            disk.write(path, mark_for_excel(text) if path.suffix.lower() == ".csv" else text)
        except InputError as error:
            self.failed.emit(str(error))
            return False
        self.remember(path)
        self.saved.emit(path)
        return True

    def _front(self) -> QWidget:
        """Return the active window, as the parent of a dialog."""
        return QApplication.activeWindow() or self._window
