"""A small picture of what an export will hold."""

from collections.abc import Callable, Generator
from dataclasses import replace

from PIL.Image import Image, Resampling
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLabel

from ...export.figure import USUAL_WIDTH
from ...export.formats import Options
from ...qt.images import to_qt
from ...state.frames.worker import message_of

MakePreview = Callable[[Options], Generator[float, None, Image]]
_WIDTH, _HEIGHT = 520, 420
_PAUSE = 150  # ms after the last change, so that typing is not held up
_SHARPNESS = 2  # it is painted larger and reduced, so that small type looks as it will


class ExportPreview(QLabel):
    """A label that paints a preview of an export, in short turns on the GUI thread."""

    failed = Signal(str)

    def __init__(self, make: MakePreview) -> None:
        super().__init__("Making a preview…")
        self._make = make
        self._job: Generator[float, None, Image] | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._advance)
        self.setAccessibleName("Preview")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFixedSize(_WIDTH, _HEIGHT)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def present(self, options: Options | None) -> None:
        """Start a preview for these options. With None, stop and grey the last one."""
        self._timer.stop()
        if self._job:
            self._job.close()
        self._job = self._make(self._reduced(options)) if options else None
        if self._job:
            self._timer.start(_PAUSE)
        else:
            self.setEnabled(False)

    def _reduced(self, options: Options) -> Options:
        """The same figure with fewer pixels."""
        if options.size is None:  # a plate of its own height
            dpi = _SHARPNESS * _WIDTH / USUAL_WIDTH
            return replace(options, figure=replace(options.figure, dpi=dpi))
        (width, height), dpi = options.size, options.figure.dpi
        share = min(_SHARPNESS * _WIDTH / width, _SHARPNESS * _HEIGHT / height, 1)
        size = (max(round(share * width), 16), max(round(share * height), 16))
        return replace(options, size=size, figure=replace(options.figure, dpi=dpi and share * dpi))

    def _advance(self) -> None:
        """Take one turn of the job, and show its image if it has finished."""
        assert self._job is not None
        try:
            next(self._job)
        except StopIteration as done:
            self._job, ratio, image = None, self.devicePixelRatioF(), done.value
            image.thumbnail((_WIDTH * ratio, _HEIGHT * ratio), Resampling.LANCZOS)
            self.setPixmap(to_qt(image, ratio))
            self.setEnabled(True)
        except Exception as error:
            self.present(None)
            self.failed.emit(message_of(error))
        else:
            self._timer.start(1)
