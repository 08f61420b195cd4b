"""A picture that fills the room it is given, and keeps its shape."""

from PIL import Image
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from ...qt.images import to_qt


class PictureBox(QWidget):
    """A widget that shows an image, scaled to fit with its proportions kept."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._pixmap = QPixmap()
        self.setAccessibleName(name)

    def present(self, image: Image.Image) -> None:
        self._pixmap = to_qt(image)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self._pixmap.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        place = QRect(QPoint(), size)
        place.moveCenter(self.rect().center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawPixmap(place, self._pixmap)
