"""A viewport with a caption, or advice in its place if OpenGL fails."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from ...render.core.colours import Theme
from ...render.core.frame import Still
from ..qt.opengl import ADVICE, works_in_widgets
from ..qt.theme import label
from .viewport import Viewport

_MARGIN = 4  # pixels round a caption


class Pane(QWidget):
    """A viewport above a caption. A label takes the viewport's place if OpenGL is not used."""

    def __init__(self, theme: Theme, live: bool = True) -> None:
        """Make a pane.

        If not `live`, it has no viewport, and the caller puts a picture in `still`.
        """
        super().__init__()
        self.viewport = Viewport(theme) if live and works_in_widgets() else None
        self.still = label(ADVICE if live else "", wrap=True)
        self.still.setMargin(40 if live else 0)
        self.caption = label(wrap=True)
        self.caption.setMargin(_MARGIN)
        self._captions = ("", "")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for text in (self.still, self.caption):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.still.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        column.addWidget(self.still, 1)
        if self.viewport:
            column.addWidget(self.viewport, 1)
            self.still.hide()
            self.viewport.broke.connect(self._on_broke, Qt.ConnectionType.QueuedConnection)
        column.addWidget(self.caption)
        self.caption.hide()

    def present(self, still: Still | None, moving: bool = False, remark: str = "") -> None:
        if self.viewport:
            self.viewport.present(still, moving, remark)

    def set_caption(self, text: str, beside: str = "") -> None:
        """Set the caption to `text`.

        `beside` is the neighbouring pane's caption. This one is made at least as high, so that the
        two viewports have one size.
        """
        if (text, beside) != self._captions:
            self._captions = (text, beside)
            self.caption.setText(text)
            self.caption.setVisible(bool(text))
            self._fit_caption()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_caption()

    def _fit_caption(self) -> None:
        # Two panes may differ by a pixel in width, and must wrap alike.
        room = QRect(0, 0, self.width() // 2 * 2 - 4 * _MARGIN, 0)
        measure, wrapped = self.caption.fontMetrics().boundingRect, Qt.TextFlag.TextWordWrap
        height = max(measure(room, wrapped, text).height() for text in self._captions)
        self.caption.setFixedHeight(height + 2 * _MARGIN + 2)

    def _on_broke(self, message: str) -> None:
        if self.viewport:
            self.viewport.hide()
        self.still.setText(message)
        self.still.show()
