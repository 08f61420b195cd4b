"""A sheet that Qt draws on, as SVG, PDF or a picture.

A `Draw` function paints the sheet in short turns, and yields the share done after each. A
`Making[T]` is a generator that yields likewise, and returns a T, such as the file's content.
"""

import re
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar
from xml.sax.saxutils import escape

from PIL.Image import Image
from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator

from ...render.files.png import write_png
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.core.version import balga_version
from ..qt.application import application
from ..qt.images import from_qt
from .figure import POINTS, USUAL_WIDTH, FigureOptions

T = TypeVar("T")
Making = Generator[float, None, T]
Draw = Callable[[QPainter], Iterator[float]]

TYPE, SMALL_TYPE = 14, 13  # in a sheet's units, as on a chart: titles, and all else
_EMPTY_GROUP = re.compile(r"<g [^<>]*>\s*</g>\s*")  # Qt writes one at each change of pen
_WRAP = Qt.TextFlag.TextWordWrap.value
_FINE = 2540  # dots an inch, in which an SVG's size is given, since Qt takes whole ones


@dataclass(frozen=True)
class FigureSheet:
    """A page of a given size to draw on. Its units stand for pixels of the window."""

    size: QSizeF
    per_inch: int  # the sheet's units in an inch
    sharpness: float  # pixels of a picture to a unit
    background: str  # none if empty

    @classmethod
    def for_print(
        cls, pixels: tuple[int, int], figure: FigureOptions, background: str
    ) -> "FigureSheet":
        """Return a sheet whose unit gives small type the size in points that `figure` asks for."""
        per_inch = round(72 * SMALL_TYPE / (figure.points or POINTS.default))
        sharpness = (figure.dpi or pixels[0] / USUAL_WIDTH) / per_inch
        return cls(QSizeF(*pixels) / sharpness, per_inch, sharpness, background)

    @property
    def area(self) -> QRectF:
        return QRectF(0, 0, self.size.width(), self.size.height())

    def pixels(self, size: QSizeF) -> tuple[int, int]:
        return round(size.width() * self.sharpness), round(size.height() * self.sharpness)

    def clear(self, painter: QPainter) -> None:
        """Fill the sheet with its background."""
        if self.background:  # a PDF's page is rounded to whole points
            painter.fillRect(self.area.adjusted(0, 0, 2, 2), QColor(self.background))

    def svg(self, draw: Draw, title: str, experiment: Experiment | None) -> Making[str]:
        buffer, generator = QBuffer(), QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setSize((self.size * _FINE / self.per_inch).toSize())
        generator.setResolution(_FINE)
        generator.setViewBox(self.area)
        generator.setTitle(title)
        generator.setDescription(f"Balga {balga_version()}")
        yield from self._paint(draw, generator)
        text = _EMPTY_GROUP.sub("", bytes(buffer.data().data()).decode())
        toml = escape(experiment.to_toml() if experiment else "")
        text = text.replace("</desc>", f"</desc>\n<metadata>{toml}</metadata>", 1)
        return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "", text)  # not in XML

    def pdf(self, draw: Draw, title: str, experiment: Experiment | None) -> Making[bytes]:
        """Draw the sheet as a PDF, with any experiment attached as `experiment.toml`.

        It has one page, unless `draw` starts more.
        """
        application()
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer, exact = QPdfWriter(buffer), QPageSize.SizeMatchPolicy.ExactMatch
        writer.setResolution(self.per_inch)
        points = self.size * 72 / self.per_inch
        writer.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", exact))
        writer.setPageMargins(QMarginsF())
        writer.setTitle(title)
        writer.setCreator(f"Balga {balga_version()}")
        if experiment:
            writer.addFileAttachment("experiment.toml", QByteArray(experiment.to_toml().encode()))
        yield from self._paint(draw, writer)
        return bytes(buffer.data().data())

    def image(self, draw: Draw) -> Making[Image]:
        image = QImage(QSize(*self.pixels(self.size)), QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        image.setDevicePixelRatio(max(self.sharpness, 1))  # Qt ignores a ratio below 1
        yield from self._paint(draw, image, min(self.sharpness, 1))
        return from_qt(image, "RGB" if self.background else "RGBA")

    def export(
        self, draw: Draw, kind: str, title: str, experiment: Experiment, path: Path
    ) -> Making[Callable[[], None]]:
        """An export job, for the kind "svg", "pdf" or "png"."""
        if kind == "png":
            image = yield from self.image(draw)
            return partial(write_png, image, experiment, path, self.sharpness * self.per_inch)
        make = self.svg if kind == "svg" else self.pdf
        return partial(disk.write, path, (yield from make(draw, title, experiment)))

    def _paint(self, draw: Draw, device: QPaintDevice, scale: float = 1.0) -> Iterator[float]:
        application()
        hint = QPainter.RenderHint
        with QPainter(device) as painter:
            painter.setRenderHints(
                hint.Antialiasing | hint.SmoothPixmapTransform | hint.LosslessImageRendering
            )
            painter.scale(scale, scale)
            self.clear(painter)
            yield from draw(painter)


def sheet_font(pixels: int = TYPE, bold: bool = False) -> QFont:
    font = QFont(application().font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # it is seen at any size
    return font


class TextStyle:
    """Plain text in one type and colour, wrapped to a width."""

    def __init__(self, colour: str, pixels: int = SMALL_TYPE, bold: bool = False) -> None:
        self._colour, self._font = QColor(colour), sheet_font(pixels, bold)
        self._metrics = QFontMetricsF(self._font)
        self.line = self._metrics.height()

    def size(self, text: str, width: float = 1e6) -> QSizeF:
        room = QRectF(0, 0, width, 1e6)
        return self._metrics.boundingRect(room, _WRAP, text).size() if text else QSizeF(0, 0)

    def write(self, painter: QPainter, room: QRectF, text: str, centred: bool = False) -> None:
        painter.setFont(self._font)
        painter.setPen(self._colour)
        align = Qt.AlignmentFlag.AlignHCenter.value * centred
        painter.drawText(room, _WRAP | Qt.TextFlag.TextDontClip.value | align, text)
