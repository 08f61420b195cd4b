"""The base of the dialogs that ask for the options of an export."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from ...export.formats import Options
from ...qt.theme import label


class OptionsDialog(QDialog):
    """A modal dialog that fills in `options`, and has a `remark` label for hints and errors."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.options, self.remark = Options(), label(wrap=True)

    def ask(self) -> Options | None:
        """Show the dialog and return the options, or None if it is cancelled."""
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return self.options if self.exec() else None

    def _say(self, words: str, role: str) -> None:
        """Show a remark in the style of a role, such as "faint" or "warning"."""
        self.remark.setText(words)
        self.remark.setProperty("role", role)
        self.style().polish(self.remark)
