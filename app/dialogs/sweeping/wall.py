"""A wall of thumbnails, one for each point of a sweep or panel of a lecture's step.

A point is a tuple with one value for each swept parameter. It is the key of its cell.
"""

import math
from collections.abc import Sequence
from textwrap import wrap

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from ....render.core.colours import Theme
from ....sim.batch.sweep import Point, Sweep, SweepResults
from ....sim.batch.sweep_analysis import axes_of
from ...export.wall_figure import WallCell, WallFigure
from ...qt.theme import tooltip

MOST_CELLS = 144
_SMALLEST = 60  # pixels, of a side of a cell with a caption
_PICTURE = Qt.ItemDataRole.UserRole
_CAPTION = (
    Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter
).value | Qt.TextFlag.TextWordWrap.value


def _in_lines(heading: str) -> str:
    """Wrap a heading into short lines."""
    return "\n".join(line for part in heading.split(": ") for line in wrap(part, 16))


class _CellDelegate(QStyledItemDelegate):
    """Paints a cell of the wall: the picture as large as fits, with the words below."""

    theme: Theme

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        if (text := index.data()) is None:
            return
        cell, picture = option.rect.adjusted(2, 2, -2, -2), index.data(_PICTURE)
        words = option.fontMetrics.boundingRect(cell, _CAPTION, text).height() + 4
        painter.fillRect(cell, QColor(self.theme.paper))
        if isinstance(picture, QPixmap):
            room = cell.adjusted(0, 0, 0, -words)
            target = QRect(
                room.topLeft(),
                picture.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio),
            )
            target.moveCenter(room.center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawPixmap(target, picture)
        painter.setPen(QColor(self.theme.ink))
        painter.drawText(cell.adjusted(0, 0, 0, -3), _CAPTION, text)
        if option.state & (QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_MouseOver):
            painter.setPen(QColor(self.theme.accent))
            painter.drawRect(cell.adjusted(0, 0, -1, -1))


class ThumbnailWall(QTableWidget):
    """A table of pictures of runs, with words under each. A click chooses a run."""

    point_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.cells: dict[Point, QTableWidgetItem] = {}
        self._names: dict[Point, str] = {}
        self._headings: tuple[dict[int, str], dict[int, str]] = ({}, {})  # of columns and rows
        self._delegate = _CellDelegate(self)
        self.setItemDelegate(self._delegate)
        self.setAccessibleName("Wall of runs")
        self.setShowGrid(False)
        self.setMouseTracking(True)
        self.setTabKeyNavigation(False)
        self.setFrameShape(QTableWidget.Shape.NoFrame)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            header.setMinimumSectionSize(130)
            header.setHighlightSections(False)
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.itemClicked.connect(self._on_chosen)
        self.itemActivated.connect(self._on_chosen)

    def lay_out(self, results: SweepResults, theme: Theme, as_grid: bool) -> None:
        """Make a cell for each point of a sweep or, past `MOST_CELLS`, for an even sample of them.

        With `as_grid`, two parameters run across and upwards, if all the points fit. Otherwise the
        cells fill one row after another.
        """
        sweep = results.sweep
        self._delegate.theme = theme
        self.clear()
        self.cells, self._names, self._headings = {}, {}, ({}, {})
        as_grid = as_grid and len(sweep.keys) == 2 and len(sweep.points) <= MOST_CELLS
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setVisible(as_grid)
        if as_grid:
            across, up = axes_of(results)
            points, columns = [(x, *y) for y in reversed(up) for x in across], len(across)
        else:
            points = list(sweep.points[:: math.ceil(len(sweep.points) / MOST_CELLS)])
            columns = min(math.ceil(math.sqrt(1.5 * len(points))), len(points), 6)
        self.setColumnCount(columns)
        self.setRowCount(math.ceil(len(points) / columns))
        for place, point in enumerate(points):
            named = [sweep.describe_value(key, point) for key in sweep.keys]
            row, column = divmod(place, columns)
            if as_grid:
                self._headings[0][column], self._headings[1][row] = named[0], _in_lines(named[1])
                self.setHorizontalHeaderItem(column, QTableWidgetItem(_in_lines(named[0])))
                self.setVerticalHeaderItem(row, QTableWidgetItem(_in_lines(named[1])))
            elif len(named) > 2:  # one at a time: name what differs from the first run
                named = [n for n, a, b in zip(named, point, points[0], strict=True) if a != b]
            self._names[point] = "" if as_grid else ("\n".join(named) or "as it is") + "\n"
            self.cells[point] = QTableWidgetItem(self._names[point] + "…")
            self.setItem(row, column, self.cells[point])

    def lay_out_captions(self, captions: Sequence[str], columns: int, theme: Theme) -> None:
        """Make a cell for each caption, all in sight. Its point is its place, as in (0,)."""
        self._delegate.theme = theme
        self.clear()
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setMinimumSectionSize(_SMALLEST)
            header.hide()
        self.setColumnCount(columns)
        self.setRowCount(math.ceil(len(captions) / columns))
        self.cells = {(place,): QTableWidgetItem(text) for place, text in enumerate(captions)}
        self._names = {point: cell.text() for point, cell in self.cells.items()}
        for point, cell in self.cells.items():
            self.setItem(point[0] // columns, point[0] % columns, cell)
            self.write(point, "")

    def picture_size(self) -> tuple[int, int]:
        """The room in a cell, above one line of words."""
        room, words = self.viewport().size(), self.fontMetrics().height() + 8
        width, height = room.width() // self.columnCount(), room.height() // self.rowCount()
        return max(width - 4, _SMALLEST), max(height - words, _SMALLEST)

    def write(self, point: Point, text: str, tip: str = "") -> None:
        """Set the words under a cell's name, and its tooltip."""
        self.cells[point].setText(self._names[point] + text)
        self.cells[point].setToolTip(tooltip(tip or "Click to open this run."))

    def set_picture(self, point: Point, picture: QPixmap) -> None:
        self.cells[point].setData(_PICTURE, picture)

    def has_picture(self, point: Point) -> bool:
        return self.cells[point].data(_PICTURE) is not None

    def figure(self, sweep: Sweep) -> WallFigure:
        """Return the whole wall as a figure to export, with what is scrolled out of sight."""
        cells = []
        for point, cell in self.cells.items():
            picture = cell.data(_PICTURE)
            grown = sweep.experiment_of((point, sweep.experiment.seed)) if picture else None
            cells.append(WallCell(cell.text().strip(), picture, grown))
        across, down = (list(names.values()) for names in self._headings)
        return WallFigure(cells, self.columnCount(), across, down, self._delegate.theme)

    def _on_chosen(self, item: QTableWidgetItem) -> None:
        self.point_chosen.emit(next(point for point, cell in self.cells.items() if cell is item))
