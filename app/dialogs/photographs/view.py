"""A photograph that can be moved, zoomed and drawn on, with its outlines or clicked leaf bases."""

import numpy as np
from PIL import Image
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView

from ....render.core.colours import CATEGORIES
from ....sim.measured.photographs.digitised import Digitised
from ...qt.images import to_qt
from .tools import Gesture

DOT, _CLICK = 5, 4  # pixels on screen: a mark's radius, and the most that a click may move
_OUTSIDE_CROP = QColor(0, 0, 0, 140)


class PhotographView(QGraphicsView):
    """The view of a photograph, which reports clicks and drawn lines in the photograph's pixels.

    With the keyboard, arrows move the picture under a cross; Enter marks and Delete removes. A line
    or a box takes Enter at each of its ends.
    """

    marked = Signal(float, float)
    unmarked = Signal(float, float)
    stroked = Signal(object)  # x and y of both ends

    def __init__(self, work: Digitised) -> None:
        super().__init__()
        self.work, self.patch = work, 1
        self._gesture: Gesture = "pan"
        self._start: QPointF | None = None  # of a line or box that is being drawn
        self._end = QPointF()
        self._overlay: tuple[QPixmap, QRectF] | None = None
        self._pressed, self._zoomed = QPointF(), False
        scene = QGraphicsScene(self)
        if work.image:
            item = scene.addPixmap(to_qt(work.image))
            item.setTransformationMode(Qt.TransformationMode.SmoothTransformation)
        spots = np.array([mark[:2] for mark in work.marks] or [(100, 100)])
        self.bounds = QRectF(0, 0, *(work.image.size if work.image else spots.max(axis=0) + 20))
        wide, tall = self.bounds.width(), self.bounds.height()
        scene.setSceneRect(self.bounds.adjusted(-wide, -tall, wide, tall))
        self.setScene(scene)
        self.setAccessibleName("The photograph")
        self.setAccessibleDescription("Arrows move it under a cross; Enter marks, Delete removes.")
        self.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.AnchorUnderMouse)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def pixel(self) -> float:
        """Photograph pixels to one on screen."""
        return 1 / self.transform().m11()

    def set_gesture(self, gesture: Gesture) -> None:
        self._gesture, self._start = gesture, None
        modes = QGraphicsView.DragMode
        self.setDragMode(modes.NoDrag if self._draws else modes.ScrollHandDrag)
        self._set_cursor()

    def show_outlines(self, overlay: Image.Image | None, box: tuple[int, ...] = ()) -> None:
        """Lay the outlines over `box`: left, top, right and bottom, in the photograph's pixels."""
        self._overlay = overlay and (to_qt(overlay), QRectF(QPointF(*box[:2]), QPointF(*box[2:])))
        self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        """Draw the marks or outlines, any unfinished line or box, and the keyboard's crosshair."""
        if self.work.clicked:
            self._draw_marks(painter)
        else:
            self._draw_outlining(painter)
        if self._start is not None:
            end = self._end if self.underMouse() else self._middle()
            path = QPainterPath(self._start)
            if self._gesture == "box":
                path.addRect(QRectF(self._start, end))
            else:
                path.lineTo(end)
            self._stroke(painter, path)
        if self.hasFocus() and not self.underMouse():
            painter.setPen(QPen(QColor("white"), 1.5 * self.pixel))
            for arm in (QPointF(9 * self.pixel, 0), QPointF(0, 9 * self.pixel)):
                painter.drawLine(self._middle() - arm, self._middle() + arm)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self._zoomed:
            self.fitInView(self.bounds, Qt.AspectRatioMode.KeepAspectRatio)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(1.0015 ** event.angleDelta().y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        if self._draws and event.button() == Qt.MouseButton.LeftButton:
            self._start = self._end = self._place(event)
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._start is not None:
            self._end = self._place(event)
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._set_cursor()
        if (event.position() - self._pressed).manhattanLength() <= _CLICK:
            self._start = None
            self._act(self._place(event), event.button() == Qt.MouseButton.LeftButton)
        else:
            self._finish_stroke(self._place(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if not self._draws or self._start == self._middle():
                self._start = None
                self._act(self._middle(), True)
            elif self._start is None:
                self._start = self._end = self._middle()
            else:
                self._finish_stroke(self._middle())
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):  # a Mac's delete key is the second
            self._act(self._middle(), False)
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self._zoom(0.8 if key == Qt.Key.Key_Minus else 1.25)
        else:
            for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
                bar.setSingleStep(4)
            super().keyPressEvent(event)

    def _middle(self) -> QPointF:
        return self.mapToScene(self.viewport().rect().center())

    def _zoom(self, factor: float) -> None:
        if 0.02 < factor / self.pixel < 50:
            self._zoomed = True
            self.scale(factor, factor)

    def _act(self, at: QPointF, marking: bool) -> None:
        """Emit `marked` or `unmarked` for a point, if it is on the photograph."""
        if self.bounds.contains(at):
            (self.marked if marking else self.unmarked).emit(at.x(), at.y())

    @property
    def _draws(self) -> bool:
        """Whether dragging draws a line or a box, instead of moving the picture."""
        return self._gesture in ("line", "box")

    def _set_cursor(self) -> None:
        shapes = Qt.CursorShape
        pans = self._gesture == "pan"
        self.viewport().setCursor(shapes.OpenHandCursor if pans else shapes.CrossCursor)

    def _place(self, event: QMouseEvent) -> QPointF:
        """Return the pointer's position in the photograph's pixels."""
        return self.viewportTransform().inverted()[0].map(event.position())

    def _finish_stroke(self, end: QPointF) -> None:
        start, self._start = self._start, None
        self.viewport().update()
        if start is not None:
            self.stroked.emit(tuple(round(v, 1) for v in (start.x(), start.y(), end.x(), end.y())))

    def _draw_marks(self, painter: QPainter) -> None:
        for x, y, patch in self.work.marks:
            rim = QColor("white" if patch == self.patch else "black")
            painter.setPen(QPen(rim, 1.5 * self.pixel))
            painter.setBrush(QColor(CATEGORIES[(patch - 1) % len(CATEGORIES)]))
            painter.drawEllipse(QPointF(x, y), DOT * self.pixel, DOT * self.pixel)

    def _draw_outlining(self, painter: QPainter) -> None:
        """Draw the outlines and the trunk's edges, and shade what lies outside the crop."""
        outlining = self.work.outlining
        if self._overlay:
            pixmap, box = self._overlay
            painter.drawPixmap(box, pixmap, QRectF(pixmap.rect()))
        painter.save()
        painter.setClipRect(self.bounds)
        if crop := outlining.crop:
            outside = QPainterPath()
            outside.addRect(self.bounds)
            outside.addRect(QRectF(QPointF(*crop[:2]), QPointF(*crop[2:])))
            painter.fillPath(outside, _OUTSIDE_CROP)
        if outlining.edges:
            across = QLineF(*outlining.edges)
            normal = across.normalVector().unitVector()
            along = QPointF(normal.dx(), normal.dy()) * (self.bounds.width() + self.bounds.height())
            for end in (across.p1(), across.p2()):
                path = QPainterPath(end - along)
                path.lineTo(end + along)
                self._stroke(painter, path)
        painter.restore()

    def _stroke(self, painter: QPainter, path: QPainterPath) -> None:
        for colour, width in (("black", 4), ("white", 2)):
            painter.strokePath(path, QPen(QColor(colour), width * self.pixel))
