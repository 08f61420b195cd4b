"""The wall of a sweep as a figure of any size, with its words as vectors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter, QPixmap

from ...render.core.colours import Theme
from ...render.core.compose import still_of
from ...render.core.frame import Still
from ...render.files.png import DEFAULT_SIZE, SIDES, Rendering
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ...sim.core.run import Progress
from ...sim.running.result import grow
from ..qt.images import to_qt
from .figure import FigureOptions
from .finishing import in_background
from .pictures import paint_renderings
from .plate import page_colour
from .sheets import Draw, FigureSheet, Making, TextStyle

_GAP, _LEAST_PICTURE = 4, 24  # in the sheet's units


@dataclass(frozen=True)
class WallCell:
    """One run of the wall: its words and its picture."""

    words: str
    thumbnail: QPixmap | None  # none for a run that failed or is still to come
    experiment: Experiment | None


@dataclass(frozen=True)
class WallFigure:
    """A sweep's wall of pictures, to lay out and export."""

    cells: Sequence[WallCell]  # row by row
    columns: int
    column_names: Sequence[str]  # none unless it is a grid of two parameters
    row_names: Sequence[str]
    theme: Theme

    def lay_out(
        self, pixels: tuple[int, int] | None, figure: FigureOptions, sharp: bool = True
    ) -> Making[tuple[FigureSheet, Draw]]:
        """Lay out the wall, and return the sheet and the function that draws on it.

        If `sharp`, a plant whose thumbnail would have to be enlarged is grown again.
        """
        sheet = FigureSheet.for_print(pixels or DEFAULT_SIZE, figure, page_colour(self.theme))
        words, room = TextStyle(self.theme.ink), sheet.area.adjusted(_GAP, _GAP, 0, 0)
        left = max((words.size(name).width() + 2 * _GAP for name in self.row_names), default=0)
        width = (room.width() - left) / self.columns - _GAP
        top = max((words.size(name, width).height() + 2 for name in self.column_names), default=0)
        height = (room.height() - top) / -(-len(self.cells) // self.columns) - _GAP
        texts = [words.size(cell.words, width) for cell in self.cells]
        plant = QSizeF(width, height - max(text.height() for text in texts))
        widest = max(text.width() for text in texts)
        if min(plant.width(), plant.height()) < _LEAST_PICTURE or widest > width + _GAP:
            raise InputError(
                "The wall is too small for its words. Make it larger or its type smaller."
            )

        def cell_at(place: int) -> QRectF:
            row, column = divmod(place, self.columns)
            x, y = left + column * (width + _GAP), top + row * (height + _GAP)
            return QRectF(room.left() + x, room.top() + y, width, height)

        pictures = []
        for place, cell in enumerate(self.cells):
            picture, share = cell.thumbnail, place / len(self.cells)
            if picture and cell.experiment and sharp:
                picture = yield from self._sharpen(
                    picture, cell.experiment, sheet.pixels(plant), share
                )
            pictures.append(picture)

        def draw(painter: QPainter) -> Iterator[float]:
            for column, name in enumerate(self.column_names):
                words.write(painter, cell_at(column).translated(0, -top), name, centred=True)
            for row, name in enumerate(self.row_names):
                down = (plant.height() - words.size(name).height()) / 2
                words.write(painter, cell_at(row * self.columns).adjusted(-left, down, 0, 0), name)
            for place, (cell, picture) in enumerate(zip(self.cells, pictures, strict=True)):
                area = QRectF(cell_at(place).topLeft(), plant)
                painter.fillRect(area, self.theme.paper)
                if picture:
                    target = QRectF(area.topLeft(), _fitted(picture, plant))
                    target.moveCenter(area.center())
                    painter.drawPixmap(target, picture, QRectF(picture.rect()))
                words.write(painter, area.translated(0, plant.height()), cell.words, centred=True)
                yield 1.0

        return sheet, draw

    def export(
        self,
        kind: str,
        pixels: tuple[int, int] | None,
        figure: FigureOptions,
        experiment: Experiment,
        path: Path,
    ) -> Making[Callable[[], None]]:
        """An export job, for the `kind` "svg", "pdf" or "png". The file carries `experiment`."""
        sheet, draw = yield from self.lay_out(pixels, figure)
        return (yield from sheet.export(draw, kind, experiment.declaration.title, experiment, path))

    def _sharpen(
        self, thumbnail: QPixmap, experiment: Experiment, room: tuple[int, int], share: float
    ) -> Making[QPixmap]:
        """Return the thumbnail if it fills the room, or else grow and paint the plant again.

        `room` is in pixels, and `share` is the progress to yield meanwhile.
        """
        if _fitted(thumbnail, QSizeF(*room)).width() <= thumbnail.width():
            return thumbnail
        still = yield from in_background(partial(self._grow, experiment), share)
        rendering = Rendering(still, (max(room[0], SIDES[0]), max(room[1], SIDES[0])), labels=False)
        for _ in paint_renderings(rendering):
            yield share
        return to_qt(rendering.assemble())

    def _grow(self, experiment: Experiment, progress: Progress) -> Still:
        plant = grow(experiment, progress)
        still = still_of(self.theme, experiment, plant)
        still.picture.draw_calls(rough=False)
        return still


def _fitted(picture: QPixmap, room: QSizeF) -> QSizeF:
    return QSizeF(picture.size()).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
