"""A layout that sets widgets in a row, and goes on in another when that is full."""

from collections.abc import Iterator

from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtWidgets import QLayout, QLayoutItem


class FlowLayout(QLayout):
    """A layout that places widgets left to right, and wraps them into rows."""

    def __init__(self, spacing: int) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._gap = spacing
        self.setContentsMargins(0, 0, 0, 0)

    def addItem(self, arg__1: QLayoutItem) -> None:
        self._items.append(arg__1)
        self.invalidate()

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def sizeHint(self) -> QSize:
        return QSize(0, self.heightForWidth(self.geometry().width()))

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, arg__1: int) -> int:
        return max((box.bottom() + 1 for _, box in self._boxes(arg__1)), default=0)

    def setGeometry(self, arg__1: QRect) -> None:
        super().setGeometry(arg__1)
        for item, box in self._boxes(arg__1.width()):
            item.setGeometry(box.translated(arg__1.topLeft()))

    def _boxes(self, width: int) -> Iterator[tuple[QLayoutItem, QRect]]:
        shown = [item for item in self._items if not item.isEmpty()]
        height, at = max((item.sizeHint().height() for item in shown), default=0), QPoint()
        for item in shown:
            if at.x() and at.x() + item.sizeHint().width() > width:
                at = QPoint(0, at.y() + height)
            yield item, QRect(at, QSize(item.sizeHint().width(), height))
            at += QPoint(item.sizeHint().width() + self._gap, 0)
