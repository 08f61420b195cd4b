"""The layout of slides: a title over words at the left and pictures at the right."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPdfWriter

from ....render.core.colours import LIGHT
from ....sim.core.output.charts import Chart
from ...classroom.walls.summary import SummaryTable
from ..charts import draw_chart
from ..pictures import LabelledStill
from ..plant_panel import PlantPanel
from ..plate import page_colour
from ..sheets import FigureSheet, Making, sheet_font
from .tables import SlideTable
from .words import TextBlock, TextLine, height_of, paginate, wrap, write_lines

# 13⅓ by 7½ inches. A chart's smallest type is 14 points, and the words have from 19 to 22.
SHEET = FigureSheet(QSizeF(880, 495), 66, 2.2, page_colour(LIGHT))
_ROOM = QRectF(28, 16, 824, 452)  # above the foot
_GAP = 16
_TITLE, _COVER_TITLE, _FOOT = 26, 38, 11  # sizes of type
_WORDS, _MANY_WORDS = 280, 400  # the width of their column
_PLANT_BESIDE_CHART = 200
_LEAST_ROW = 130  # of pictures under a table

_Draw = Callable[[QPainter], None]


@dataclass(frozen=True)
class Slide:
    """The content of one slide. It takes further pages if it does not fit on one."""

    title: str
    blocks: Sequence[TextBlock]
    stills: Sequence[LabelledStill] = ()
    charts: Sequence[Chart] = ()
    table: SummaryTable | None = None
    per_row: int = 2  # of the stills


class SlidePages:
    """Draws one slide after another into a PDF. `foot` is the text at the foot of the pages."""

    def __init__(self, painter: QPainter, foot: str) -> None:
        self._painter, self._foot, self._count = painter, foot, 0
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering, False)

    def add_cover(self, title: str, blocks: Sequence[TextBlock]) -> None:
        room = _ROOM.adjusted(50, 30, -50, -30)
        heading, overflow = _heading(title, _COVER_TITLE, room.width(), 3)
        below = room.adjusted(0, height_of(heading) + 2 * _GAP, 0, 0)
        for lines in paginate([*overflow, *blocks], below.size()):
            down = (below.height() - height_of(lines)) / 2.4
            self._begin_page(heading, room.translated(0, down))
            write_lines(self._painter, below.topLeft() + QPointF(0, down), lines)

    def add(self, slide: Slide) -> Iterator[float]:
        """Draw a slide on as many pages as it needs, yielding so that the window can go on."""
        heading, overflow = _heading(slide.title, _TITLE, _ROOM.width(), 2)
        body = _ROOM.adjusted(0, height_of(heading) + _GAP + 4, 0, 0)
        blocks = [*overflow, *slide.blocks]
        widths = (_WORDS,) if slide.table else (_WORDS, _MANY_WORDS)
        width, words = min(
            ((width, paginate(blocks, QSizeF(width, body.height()))) for width in widths),
            key=lambda choice: len(choice[1]),
        )
        beside = body.adjusted(width + _GAP, 0, 0, 0)
        (first, *further), charts = yield from _arrange(slide, beside, body)
        pages = [(lines, first) for lines in words] + [([], draws) for draws in further]
        for place in range(0, len(charts), 2):
            pair = charts[place : place + 2]
            with_words = len(pair) == len(words) == 1 and width == _WORDS  # which may explain it
            pages.append((words[0] * with_words, _in_a_row(pair, beside if with_words else body)))
        for lines, draws in pages:
            self._begin_page(heading, _ROOM)
            write_lines(self._painter, body.topLeft(), lines)
            for draw in draws:
                draw(self._painter)
            yield 1.0

    def _begin_page(self, heading: Sequence[TextLine], room: QRectF) -> None:
        painter, device = self._painter, self._painter.device()
        assert isinstance(device, QPdfWriter)
        if self._count:
            device.newPage()
            SHEET.clear(painter)
            self._write_foot()
        self._count += 1
        write_lines(painter, room.topLeft(), heading)
        rule = QRectF(room.left(), room.top() + height_of(heading) + 6, room.width(), 1.5)
        painter.fillRect(rule, QColor(LIGHT.accent))

    def _write_foot(self) -> None:
        font, foot = sheet_font(_FOOT), QRectF(_ROOM.left(), _ROOM.bottom() + 6, _ROOM.width(), 18)
        self._painter.setFont(font)
        self._painter.setPen(QColor(LIGHT.faint))
        name = " ".join(self._foot.split())
        name = QFontMetricsF(font).elidedText(name, Qt.TextElideMode.ElideRight, foot.width() - 60)
        self._painter.drawText(foot, Qt.AlignmentFlag.AlignLeft, name)
        self._painter.drawText(foot, Qt.AlignmentFlag.AlignRight, str(self._count + 1))


def _arrange(
    slide: Slide, beside: QRectF, whole: QRectF
) -> Making[tuple[list[list[_Draw]], list[Chart]]]:
    """Lay out a slide's table and pictures, and paint the plants.

    Return the drawing functions of each page, and the charts that have no place yet. `beside` is
    the room next to the words. Pictures that do not fit under a table get the `whole` of a page.
    """
    pages: list[list[_Draw]] = [[]]
    charts, room, page = list(slide.charts), QRectF(beside), pages[0]
    labelled = any(still.picture.labels for still, _ in slide.stills)  # which takes room
    if slide.table:
        table = SlideTable(slide.table, beside)
        pages = [[partial(table.draw, rows)] for rows in table.pages]
        room, page = room.adjusted(0, table.height(table.pages[-1]) + _GAP / 2, 0, 0), pages[-1]
    elif len(charts) == len(slide.stills) == 1 and beside.width() > 500 and not labelled:
        page += _in_a_row([charts.pop()], room.adjusted(_PLANT_BESIDE_CHART + _GAP / 2, 0, 0, 0))
        room.setWidth(_PLANT_BESIDE_CHART)
    if slide.stills:
        if (
            room.height() < _LEAST_ROW * math.ceil(len(slide.stills) / slide.per_row)
            and slide.table
        ):
            room, page = whole, []
            pages.append(page)
        panel = PlantPanel(slide.stills, "", room, min(slide.per_row, len(slide.stills)))
        yield from panel.paint_plants(SHEET)
        page.append(panel.draw)
    return pages, charts


def _in_a_row(charts: Sequence[Chart], room: QRectF) -> list[_Draw]:
    pitch = (room.width() + _GAP) / len(charts)
    cell = QRectF(room.topLeft(), QSizeF(pitch - _GAP, room.height()))
    return [
        partial(draw_chart, cell=cell.translated(place * pitch, 0), chart=chart, theme=LIGHT)
        for place, chart in enumerate(charts)
    ]


def _heading(
    title: str, size: int, width: float, most_lines: int
) -> tuple[list[TextLine], list[TextBlock]]:
    """Return up to `most_lines` lines of a title, and the rest as a block to precede the words."""
    font = sheet_font(size, bold=True)
    lines = wrap(title, font, width)
    heading = [TextLine(line, font, LIGHT.ink) for line in lines[:most_lines]]
    return heading, [TextBlock(" ".join(lines[most_lines:]))]
