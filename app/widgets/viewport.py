"""The 3-D view: shows a picture with its legend, and turns the mouse into camera and clicks."""

from PIL.Image import Image
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from ...render.core.annotations import MARGIN, Card, annotation_cards, remark_image
from ...render.core.camera import Projector
from ...render.core.colours import Theme, rgb
from ...render.core.frame import Still
from ...render.core.pointing import label_cards
from ...render.files.png import Rendering
from ...sim.core.experiment import Camera
from ..qt.images import to_qt
from ..qt.opengl import take_photograph
from .gl_window import GlWindow, physical

_KEYS = "Arrows orbit, Shift and arrows pan, plus and minus zoom, 0 resets, Enter clicks."
_CLICK = 4  # pixels that the pointer may move in a click
_ARROWS = {
    Qt.Key.Key_Left: (-25, 0),
    Qt.Key.Key_Right: (25, 0),
    Qt.Key.Key_Up: (0, -25),
    Qt.Key.Key_Down: (0, 25),
}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1.25, Qt.Key.Key_Equal: 1.25, Qt.Key.Key_Minus: 0.8}


class Viewport(QWidget):
    """The widget that shows a picture, and turns input into camera moves and clicks.

    It lies beneath the native `GlWindow`, and serves for focus, input and screen readers.
    """

    camera_moved = Signal(object)
    clicked = Signal(object)  # a ray
    resized = Signal()
    painted = Signal()  # a new picture
    broke = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._still: Still | None = None
        self._moving = False
        self.remark = ""  # shown in a corner, but in no export
        self._type_scale = 1.0  # of the legend and the scale bar
        self._overlay: tuple[Image, QPoint] | None = None
        self._pressed: QPointF | None = None  # while it could still be a click
        self._pointer = QPointF()
        self.stand_in: QImage | None = None  # what `grab` finds, since it misses native windows
        self.gl = GlWindow()
        self.gl.painted.connect(self.painted)
        self.gl.broke.connect(self.broke)
        self._container = QWidget.createWindowContainer(self.gl, self)
        self._container.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._container.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._container.setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("The plant")
        self.describe("")
        self._refresh()

    def present(self, still: Still | None, moving: bool = False, remark: str = "") -> None:
        """Show a `still`, which is a picture with its camera and theme, or nothing with None.

        A `moving` one is one that another will follow at once. `remark` is written in a corner.
        """
        if (still, moving, remark) != (self._still, self._moving, self.remark):
            self._still, self._theme = still, still.theme if still else self._theme
            self._moving, self.remark = moving, remark
            self._refresh()

    def describe(self, words: str) -> None:
        """Say what is shown, for a screen reader."""
        self.setAccessibleDescription(f"{words} {_KEYS}".strip())

    def set_type_scale(self, scale: float) -> None:
        if scale != self._type_scale:
            self._type_scale = scale
            self._refresh()

    def set_overlay(self, overlay: tuple[Image, QPoint] | None) -> None:
        """Show the image of widgets that the native window hides, at a point of the main window."""
        self._overlay = overlay
        self._update_cards(self.projector)

    @property
    def projector(self) -> Projector | None:
        still, size = self._still, (max(self.width(), 1), max(self.height(), 1))
        return still and Projector(still.picture, still.camera, size)

    def grabFramebuffer(self) -> QImage:
        """The picture at full quality, with its legend and scale bar."""
        ratio, image = self.devicePixelRatioF(), self.gl.photograph(self._labels(self.projector))
        if image is None and self._still:
            pixels = (physical(self.width(), ratio), physical(self.height(), ratio))
            image = take_photograph(Rendering(self._still, pixels))
        return to_qt(image, ratio).toImage() if image else QImage()

    def release(self) -> None:
        self.gl.release()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._refresh()
        elif event.type() == QEvent.Type.CursorChange:
            self.gl.setCursor(self.cursor())  # on macOS the native window's own is the one shown
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(self._theme.paper))
            if self.stand_in is not None:
                painter.drawImage(0, 0, self.stand_in)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._container.resize(self.size())
        self._refresh()
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        # On Windows, a click on a native window that takes no focus does not activate ours.
        if not self.isActiveWindow():
            self.activateWindow()
        self._pointer = event.position()
        self._pressed = self._pointer if event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (
            self._pressed is not None
            and (event.position() - self._pressed).manhattanLength() <= _CLICK
        ):
            return
        move, self._pointer, self._pressed = (
            event.position() - self._pointer,
            event.position(),
            None,
        )
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._drag(move.x(), move.y(), bool(shift) or event.buttons() != Qt.MouseButton.LeftButton)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and (projector := self.projector):
            self.clicked.emit(projector.ray(self._pressed.x(), self._pressed.y()))
        self._pressed = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        if projector := self.projector:
            factor, at = 1.0015 ** event.angleDelta().y(), event.position()
            self.camera_moved.emit(projector.zoom_by(factor, at.x(), at.y()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, projector = Qt.Key(event.key()), self.projector
        if key in _ARROWS:
            self._drag(*_ARROWS[key], bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif key in _ZOOM_KEYS and projector:
            self.camera_moved.emit(projector.zoom_by(_ZOOM_KEYS[key], *projector.middle))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and projector:
            self.clicked.emit(projector.ray(*projector.middle))
        elif key == Qt.Key.Key_0:
            self.camera_moved.emit(Camera())
        else:
            super().keyPressEvent(event)

    def _drag(self, dx: float, dy: float, pan: bool) -> None:
        if projector := self.projector:
            self.camera_moved.emit(projector.pan_by(dx, dy) if pan else projector.orbit_by(dx, dy))

    def _refresh(self) -> None:
        projector, (red, green, blue) = self.projector, rgb(self._theme.paper).tolist()
        self.gl.present(projector, (red, green, blue, 1.0), self._moving)
        self._update_cards(projector)

    def _update_cards(self, projector: Projector | None) -> None:
        """Give the GL window its overlays: labels, legend, scale bar, remark and banners."""
        ratio, cards = self.devicePixelRatioF(), self._labels(projector)
        if self.remark:
            room = self.width() / self._type_scale - 2 * MARGIN
            image = remark_image(self.remark, room, self._theme, ratio * self._type_scale)
            cards.append(Card(image, round(MARGIN * ratio), round(MARGIN * ratio)))
        if self._overlay:
            image, corner = self._overlay[0], self.mapFrom(self.window(), self._overlay[1])
            cards.append(Card(image, round(corner.x() * ratio), round(corner.y() * ratio)))
        self.gl.set_cards(cards)

    def _labels(self, projector: Projector | None) -> list[Card]:
        """The images of the picture's labels, legend and scale bar."""
        if projector is None:
            return []
        lettering = (projector, self._theme, self.devicePixelRatioF(), self._type_scale)
        cards = annotation_cards(*lettering)
        return [*label_cards(*lettering, cards), *cards]
