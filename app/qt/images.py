"""Conversion between Pillow's images and Qt's."""

from PIL import Image
from PySide6.QtGui import QImage, QPixmap


def to_qt(image: Image.Image, pixel_ratio: float = 1.0) -> QPixmap:
    data = image.convert("RGBA").tobytes()
    wrapped = QImage(data, image.width, image.height, QImage.Format.Format_RGBA8888)
    pixmap = QPixmap.fromImage(wrapped.copy())
    pixmap.setDevicePixelRatio(pixel_ratio)
    return pixmap


def from_qt(image: QImage, mode: str = "RGB") -> Image.Image:
    rgba = image.convertToFormat(QImage.Format.Format_RGBA8888)
    size = (rgba.width(), rgba.height())
    return Image.frombytes("RGBA", size, bytes(rgba.constBits())).convert(mode)
