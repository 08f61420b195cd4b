"""The order in which the Tab key goes through widgets."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def order_tabs(*parts: QWidget) -> None:
    """Make the Tab key follow the layouts. Qt would follow the order in which widgets were made."""
    for first, second in pairwise([widget for part in parts for widget in _tab_stops(part)]):
        QWidget.setTabOrder(first, second)


def _tab_stops(widget: QWidget) -> Iterator[QWidget]:
    """Yield the widgets that Tab stops at, among `widget` and those in it, in layout order."""
    if isinstance(widget, QTabWidget):
        yield widget.tabBar()
    elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield widget
    if isinstance(widget, QTabWidget | QSplitter):
        inside = [widget.widget(place) for place in range(widget.count())]
    else:
        inside = (
            [widget.widget()] if isinstance(widget, QScrollArea) else _widgets_in(widget.layout())
        )
    for child in inside:
        if child is not None:
            yield from _tab_stops(child)


def _widgets_in(layout: QLayout | None) -> Iterator[QWidget]:
    for place in range(layout.count() if layout else 0):
        if layout and (item := layout.itemAt(place)):
            yield from [widget] if (widget := item.widget()) else _widgets_in(item.layout())
