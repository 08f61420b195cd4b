"""The native window in which a viewport's picture is painted."""

import time
from collections.abc import Iterator, Sequence

from PIL import Image
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtOpenGL import QOpenGLWindow

from ...render.core.annotations import Card
from ...render.core.camera import Projector
from ...render.core.painting.compositor import Compositor
from ...render.core.painting.painter import Colour, is_software
from ..qt.opengl import explain_failure

_SETTLE = 250  # ms of rest after which a slow renderer paints in full
_DENSITIES = (1.0, 0.7)  # painted pixels to a logical one, for a rough picture
_SLOW, _QUICK = 0.04, 0.028  # seconds for a picture, past which the other density is tried


def physical(pixels: int, ratio: float) -> int:
    """A length in the screen's pixels. Qt rounds halves up, where Python would round to even."""
    return max(int(pixels * ratio + 0.5), 1)


class GlWindow(QOpenGLWindow):
    """The native OpenGL window that paints a picture: if slow, roughly first and in full at rest.

    It takes no input: the pointer, keys and drops go to the widgets beneath it. With a
    QOpenGLWidget instead, Qt would compose the whole window through OpenGL whenever any widget
    changed, which takes a software renderer longer than most plants do.
    """

    painted = Signal()  # a new picture
    broke = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setFlag(Qt.WindowType.WindowTransparentForInput)
        self.setFlag(Qt.WindowType.WindowDoesNotAcceptFocus)
        self._software = True  # until the driver says otherwise
        self._slow_card = False  # a graphics card that is too slow to paint this in full
        self._compositor: Compositor | None = None
        self._projector: Projector | None = None
        self._paper: Colour = (1, 1, 1, 1)
        self._cards: Sequence[Card] = ()
        self._painted_projector: Projector | None = None
        self._in_full = False  # whether what is kept is of full quality
        self._level, self._seconds = 0, 0.0  # the place in _DENSITIES, and the usual time there
        self._began: float | None = None  # when painting the last rough picture did
        self.frameSwapped.connect(self._adapt)
        self._parts: Iterator[None] | None = None
        self._spent_on_parts = 0.0
        self._settle = QTimer(self, singleShot=True)
        self._settle.timeout.connect(self._paint_part)

    @property
    def slow(self) -> bool:
        """Whether a new picture is painted roughly at first, and in full only at rest."""
        return self._software or self._slow_card

    def present(self, projector: Projector | None, paper: Colour, moving: bool) -> None:
        """Show the projector's picture. A slow renderer never paints a `moving` one in full.

        A projector is a picture with its camera and size. `paper` is the background's colour.
        """
        self._projector, self._paper, self._parts, self._in_full = projector, paper, None, False
        self._settle.stop()
        if self.slow and not moving:
            self._settle.start(_SETTLE)
        self.update()

    def set_cards(self, cards: Sequence[Card]) -> None:
        """Set the images, such as the legend, that are laid over the picture."""
        self._cards = cards
        self.update()

    def expect_more(self) -> None:
        """Put off painting in full, since another picture is on its way."""
        if self._settle.isActive():
            self._settle.start(_SETTLE)

    def photograph(self, cards: Sequence[Card]) -> Image.Image | None:
        """The picture in full, with these cards; None if the window has never been shown."""
        if self._compositor is None:
            return None
        self.makeCurrent()
        self._settle.stop()
        self._keep_in_full(self._compositor)
        self.update()
        return Image.fromarray(self._compositor.read(self._pixels(), self._paper, cards))

    def release(self) -> None:
        self._settle.stop()
        if self._compositor is not None:
            self.makeCurrent()
            self._compositor.release()
            self.doneCurrent()
        self._compositor = self._parts = None

    def initializeGL(self) -> None:
        self._compositor, self._software = Compositor(), is_software()

    def paintGL(self) -> None:
        if self._compositor is None:
            return
        new, projector = self._projector is not self._painted_projector, self._projector
        self._began = time.perf_counter() if new and projector else None
        self._painted_projector = projector
        try:
            self._show(self._compositor)
        except RuntimeError as error:
            self._give_up(error)
        if new and projector:
            self.painted.emit()

    def _pixels(self, density: float = 0.0) -> tuple[int, int]:
        """The window's size at `density` pixels to a logical one; with 0, at the screen's."""
        density = density or self.devicePixelRatio()
        return physical(self.width(), density), physical(self.height(), density)

    def _full_pixels(self) -> tuple[int, int]:
        """The size of a full picture: twice the window's, to antialias.

        On a screen with a pixel ratio of 2 or more, it is the window's own size.
        """
        width, height = self._pixels()
        return (width, height) if self.devicePixelRatio() >= 2 else (2 * width, 2 * height)

    def _show(self, compositor: Compositor) -> None:
        projector, pixels, rough = (
            self._projector,
            self._pixels(),
            self._pixels(_DENSITIES[self._level]),
        )
        if projector is None or self._in_full or not self.slow:
            self._keep_in_full(compositor)
        elif rough == pixels:
            return compositor.show_at_once(projector, pixels, self._paper, self._cards)
        else:
            compositor.keep(projector, rough, self._paper, rough=True)
        return compositor.show(pixels, self._paper, self._cards)

    def _keep_in_full(self, compositor: Compositor) -> None:
        """Paint the full picture into the compositor's buffer, unless it is there already."""
        if self._projector is None:
            compositor.forget()
        elif not self._in_full:
            compositor.keep(self._projector, self._full_pixels(), self._paper, rough=False)
            self._in_full = True

    def _adapt(self) -> None:
        """Time the picture just shown, and adjust the quality to the running average.

        If pictures are slow, they are painted roughly, and then with fewer pixels. The pixels come
        back when they are quick again.
        """
        if self._began is None:
            return
        seconds, self._began = time.perf_counter() - self._began, None
        self._seconds += 0.25 * (min(seconds, 2 * _SLOW) - self._seconds)
        if not self.slow:
            if self._seconds > _SLOW:
                self._slow_card, self._seconds = True, 0.0
            return
        level = self._level + (self._seconds > _SLOW) - (self._seconds < _QUICK)
        if level != self._level and 0 <= level < len(_DENSITIES):
            self._level, self._seconds = level, (_SLOW + _QUICK) / 2

    def _paint_part(self) -> None:
        """Paint the next part of the full picture. Small parts keep the window responsive."""
        if self._compositor is None or self._projector is None or self._in_full:
            return
        if self._projector is not self._painted_projector:  # the rough one comes first
            self._settle.start(_SETTLE)
            return
        self.makeCurrent()
        began = time.perf_counter()
        if self._parts is None:
            self._spent_on_parts = 0.0
            self._parts = self._compositor.keep_by_parts(
                self._projector, self._full_pixels(), self._paper
            )
        try:
            next(self._parts)
            self._spent_on_parts += time.perf_counter() - began
            self._settle.start(1)
        except StopIteration:
            self._parts, self._in_full = None, True
            self._slow_card &= self._spent_on_parts > _QUICK / 2  # a smaller plant has come
            self.update()
        except RuntimeError as error:
            self._give_up(error)

    def _give_up(self, error: RuntimeError) -> None:
        """Stop painting, and report the driver's error, which vispy raises as a RuntimeError."""
        self._compositor = None
        self.broke.emit(explain_failure(error))
