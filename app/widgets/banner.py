"""Messages laid over the plant. They never block the window."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QRegion
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from ..qt.images import from_qt
from ..qt.theme import button, label

_CHANGES = (QEvent.Type.Paint, QEvent.Type.Show, QEvent.Type.Hide, QEvent.Type.Move)


class Banner(QFrame):
    """A line of text, with a progress bar and a button if wanted."""

    pressed = Signal()

    def __init__(self, role: str = "banner", action: str = "", other: str = "") -> None:
        """Make a hidden banner. `action` is the text of its button, and `other` of a second one.

        `role` picks a rule of the style sheet: "banner" or "warning".
        """
        super().__init__()
        self.setProperty("role", role)
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = button(action)
        self.other = button(other)
        self._bar = QProgressBar(textVisible=False)
        self._expiry = QTimer(self, singleShot=True)
        row, column = QHBoxLayout(self), QVBoxLayout()
        row.setContentsMargins(10, 6, 8, 6)
        column.addWidget(self.text)
        column.addWidget(self._bar)
        row.addLayout(column, 1)
        row.addWidget(self.button)
        row.addWidget(self.other)
        self.other.setVisible(bool(other))
        self._expiry.timeout.connect(self.hide)
        self.button.clicked.connect(self.pressed)
        self.hide()

    def say(
        self, text: str, share: float | None = None, button: bool = False, seconds: float = 0
    ) -> None:
        """Show the text, or hide if there is none. It stays unless `seconds` is given.

        A `share` from 0 to 1 shows the progress bar, and `button` shows the first button.
        """
        if not text and self.isHidden():
            return
        self.text.setText(text[:1500])
        self._bar.setVisible(share is not None)
        self._bar.setValue(round(100 * (share or 0)))
        self.button.setVisible(button)
        self.setVisible(bool(text))
        if seconds:
            self._expiry.start(round(1000 * seconds))
        else:
            self._expiry.stop()


class BannerStack(QWidget):
    """Banners one above another, over viewports.

    A viewport's native window hides all widgets but lets the pointer through. So the banners work
    where they lie, and the viewport shows an image of them, renewed whenever they are repainted.
    """

    pictured = Signal(object)  # the image and its corner in the main window, or None

    def __init__(self, parent: QWidget, *banners: Banner) -> None:
        super().__init__(parent)
        self._banners, self._picturing = banners, False
        self._renew = QTimer(self, singleShot=True, interval=0)
        self._renew.timeout.connect(self._picture)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for banner in banners:
            column.addWidget(banner)
        for widget in (self, *self.findChildren(QWidget)):
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _CHANGES and not self._picturing:
            self._renew.start()
        return False

    def _picture(self) -> None:
        """Render the banners to an image, and emit it."""
        if self.size().isEmpty() or not any(banner.isVisible() for banner in self._banners):
            self.pictured.emit(None)
            return
        ratio = self.devicePixelRatioF()
        image = QImage(self.size() * ratio, QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(ratio)
        image.fill(0)
        self._picturing = True
        self.render(image, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
        self._picturing = False
        self.pictured.emit((from_qt(image, "RGBA"), self.mapTo(self.window(), QPoint())))
