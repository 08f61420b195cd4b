"""Choosing the point of the plant at which a label points, with the pointer or the keys."""

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from ....render.core.picture import Point
from ....render.core.pointing import point_at, rounded_point
from ...widgets.viewport import Viewport

_Key, _Type = Qt.Key, QEvent.Type
_ARROWS = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_STRIDE, _SHORT_STRIDE = 16, 3  # pixels that an arrow moves the dot, and with Shift


class LabelPlacer(QObject):
    """Lets the user pick a label's point on the plant.

    While it is active, it takes the viewport's left button, arrows, Enter and Esc.
    """

    moved = Signal(object)  # to a point
    placed = Signal(object)
    stopped = Signal()

    def __init__(self, viewport: Viewport, parent: QObject) -> None:
        super().__init__(parent)
        self.active = False
        self.viewport, self._pixel = viewport, QPointF()

    def start(self) -> None:
        self.active = True
        self.viewport.setFocus()
        self.viewport.installEventFilter(self)
        self.viewport.setCursor(Qt.CursorShape.CrossCursor)
        self._move_to(QPointF(self.viewport.rect().center()))

    def stop(self) -> None:
        if self.active:
            self.active = False
            self.viewport.removeEventFilter(self)
            self.viewport.unsetCursor()
            self.stopped.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            return self._on_mouse(event)
        if isinstance(event, QKeyEvent) and event.type() != _Type.KeyRelease:
            return self._on_key(event)
        if event.type() == _Type.FocusOut:
            self.stop()
        return False

    def _on_mouse(self, event: QMouseEvent) -> bool:
        if Qt.MouseButton.LeftButton not in event.buttons() | event.button():
            return False
        self._move_to(event.position())
        if event.type() == _Type.MouseButtonRelease:
            self._place()
        return True

    def _on_key(self, event: QKeyEvent) -> bool:
        """Move, place or cancel the label's point by key. Return whether the key was used."""
        key = _Key(event.key())
        if key not in (*_ARROWS, _Key.Key_Return, _Key.Key_Enter, _Key.Key_Escape):
            return False
        if event.type() == _Type.ShortcutOverride:
            event.accept()  # or the window's own Esc would take it
        elif key in _ARROWS:
            short = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._move_to(
                self._pixel + QPointF(*_ARROWS[key]) * (_SHORT_STRIDE if short else _STRIDE)
            )
        elif key == _Key.Key_Escape:
            self.stop()
        else:
            self._place()
        return True

    def _move_to(self, pixel: QPointF) -> None:
        x = min(max(pixel.x(), 1), self.viewport.width() - 1)
        self._pixel = QPointF(x, min(max(pixel.y(), 1), self.viewport.height() - 1))
        if point := self._point():
            self.moved.emit(point)

    def _place(self) -> None:
        if point := self._point():
            self.placed.emit(point)
            self.stop()

    def _point(self) -> Point | None:
        """The 3-D point under the dot.

        Where nothing is hit, as between twigs, it is as far off as the plant's centre.
        """
        if not (projector := self.viewport.projector):
            return None
        x, y, picture = self._pixel.x(), self._pixel.y(), projector.picture
        if point := point_at(picture, projector.camera, projector.size, x, y):
            return point
        ray = projector.ray(x, y)
        depth = np.dot(picture.centre - ray.origin, ray.direction)
        return rounded_point(picture, (ray.origin + depth * ray.direction).tolist())
