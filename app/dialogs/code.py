"""The rules as code: a model's `reference.py`, in type as large as the window's width allows."""

import html
import keyword
import re

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase, QFontMetricsF, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout

from ...render.core.colours import Theme
from ...sim.core.catalogue import file_of, name_for, rules_as_code
from ...sim.core.declarations.model import Model
from ...sim.core.errors import InputError
from ...sim.hosting.templates import editable_models, plugin_text
from ..qt.theme import button, label
from .side_window import SideWindow, WindowContext

_COLUMNS = 100  # the longest line of source
_SMALLEST_TYPE = 13  # pixels; a narrower window scrolls sideways
_MARGINS = 70  # pixels beside the text, with the scroll bar
_TOKEN = re.compile(
    r'(?P<prose>#[^\n]*|""".*?""")|"[^"\n]*"|\b(?P<keyword>' + "|".join(keyword.kwlist) + r")\b",
    re.DOTALL,
)


def code_html(code: str, theme: Theme) -> str:
    """Return code as unwrapped HTML, with comments and docstrings coloured and keywords bold."""

    def mark(token: re.Match[str]) -> str:
        if token["prose"]:
            return f'<span style="color:{theme.tones[1]}">{token[0]}</span>'
        return f"<b>{token[0]}</b>" if token["keyword"] else token[0]

    return f'<div style="white-space:pre">{_TOKEN.sub(mark, html.escape(code, quote=False))}</div>'


class CodeWindow(SideWindow):
    """The window that shows a model's rules as code, and saves a copy as a plug-in."""

    written = Signal(object)  # the path of a plug-in with these rules

    def __init__(self, context: WindowContext, model: Model) -> None:
        super().__init__(context, f"The rules as code: {model.title}", (1180, 720))
        self._model = model.name
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName("The rules as code")
        self.text.setLineWrapMode(QTextBrowser.LineWrapMode.NoWrap)
        self.text.document().setDocumentMargin(14)
        self.change = button("Change these rules…", "mdi6.file-edit-outline")
        self.change.clicked.connect(self._write_plugin)
        words = "Save a copy as a model of your own, and change it in any text editor."
        top, column = QHBoxLayout(), QVBoxLayout()
        if model.name in editable_models():
            top.addWidget(self.change)
            top.addWidget(label(words, "faint", wrap=True), 1)
        elif plugin := file_of(model.name):
            words = f"To change the rules, edit {plugin.path} and save it."
            top.addWidget(label(words, "faint", wrap=True))
        column.addLayout(top)
        column.addWidget(self.text, 1)
        self.body.addLayout(column)
        context.lab.theme_changed.connect(self._write)
        context.lab.model_changed.connect(self._write)
        self._write()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        for pixels in range(72, _SMALLEST_TYPE - 1, -1):
            font.setPixelSize(pixels)
            if QFontMetricsF(font).horizontalAdvance("0" * _COLUMNS) <= self.width() - _MARGINS:
                break
        # A change of theme would undo `setFont`.
        self.text.setStyleSheet(f'font-family: "{font.family()}"; font-size: {font.pixelSize()}px;')

    def _write(self) -> None:
        self.text.setHtml(code_html(rules_as_code(self._model), self.context.lab.theme))

    def _write_plugin(self) -> None:
        dialogs = self.context.file_dialogs
        if path := dialogs.ask_path(f"my_{self._model}", ".py", "A model of your own"):
            try:
                text = plugin_text(name_for(path), self._model)
            except InputError as error:
                self.complain(str(error))
                return
            if dialogs.write(path, text):
                self.written.emit(path)
                self.close()
