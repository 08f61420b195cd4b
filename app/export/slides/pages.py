"""The layout of slides: a title over words at the left and pictures at the right."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPdfWriter

from ....render.core.colours import LIGHT
from ....sim.core.charts import Chart
from ..charts import draw_chart
from ..pictures import LabelledStill
from ..plant_panel import PlantPanel
from ..plate import page_colour
from ..sheets import FigureSheet, sheet_font
from .words import Passage, TextLine, height_of, paginate, wrap, write_lines

# 13⅓ by 7½ inches. A chart's smallest type is 14 points, and the words have from 19 to 22.
SHEET = FigureSheet(QSizeF(880, 495), 66, 2.2, page_colour(LIGHT))
_ROOM = QRectF(28, 16, 824, 452)  # above the foot
_GAP = 16
_TITLE, _COVER_TITLE, _FOOT = 26, 38, 11  # sizes of type
_WORDS, _MANY_WORDS = 280, 400  # the width of their column
_PLANT_BESIDE_CHART = 200


@dataclass(frozen=True)
class Slide:
    """It takes further pages if its words or charts do not fit on one."""

    title: str
    passages: Sequence[Passage]
    stills: Sequence[LabelledStill] = ()
    charts: Sequence[Chart] = ()


class SlidePages:
    """Draws one slide after another into a PDF."""

    def __init__(self, painter: QPainter, foot: str) -> None:
        self._painter, self._foot, self._count = painter, foot, 0
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering, False)

    def add_cover(self, title: str, passages: Sequence[Passage]) -> None:
        room = _ROOM.adjusted(50, 30, -50, -30)
        heading, overflow = _heading(title, _COVER_TITLE, room.width(), 3)
        below = room.adjusted(0, height_of(heading) + 2 * _GAP, 0, 0)
        for lines in paginate([*overflow, *passages], below.size()):
            down = (below.height() - height_of(lines)) / 2.4
            self._begin_page(heading, room.translated(0, down))
            write_lines(self._painter, below.topLeft() + QPointF(0, down), lines)

    def add(self, slide: Slide) -> Iterator[float]:
        heading, overflow = _heading(slide.title, _TITLE, _ROOM.width(), 2)
        body = _ROOM.adjusted(0, height_of(heading) + _GAP + 4, 0, 0)
        passages, charts = [*overflow, *slide.passages], list(slide.charts)
        width, pages = min(
            ((w, paginate(passages, QSizeF(w, body.height()))) for w in (_WORDS, _MANY_WORDS)),
            key=lambda choice: len(choice[1]),
        )
        room = body.adjusted(width + _GAP, 0, 0, 0)
        draws: list[Callable[[QPainter], None]] = []
        labelled = any(still.picture.labels for still, _ in slide.stills)  # which takes room
        if len(charts) == len(slide.stills) == 1 and width == _WORDS and not labelled:
            cell, chart = room.adjusted(_PLANT_BESIDE_CHART + _GAP / 2, 0, 0, 0), charts.pop()
            draws.append(lambda painter: draw_chart(painter, cell, chart, LIGHT))
            room.setWidth(_PLANT_BESIDE_CHART)
        if slide.stills:
            panel = PlantPanel(slide.stills, "", room)
            yield from panel.paint_plants(SHEET)
            draws.append(panel.draw)
        for lines in pages:
            self._begin_page(heading, _ROOM)
            write_lines(self._painter, body.topLeft(), lines)
            for draw in draws:
                draw(self._painter)
            yield 1.0
        for first in range(0, len(charts), 2):
            self._begin_page(heading, _ROOM)
            self._draw_charts(charts[first : first + 2], body)
            yield 1.0

    def _draw_charts(self, charts: Sequence[Chart], room: QRectF) -> None:
        width = (room.width() + _GAP) / len(charts)
        for place, chart in enumerate(charts):
            cell = QRectF(room.left() + place * width, room.top(), width - _GAP, room.height())
            draw_chart(self._painter, cell, chart, LIGHT)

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


def _heading(
    title: str, size: int, width: float, most_lines: int
) -> tuple[list[TextLine], list[Passage]]:
    """Its lines, and the rest of a title that is too long, to go before the slide's words."""
    font = sheet_font(size, bold=True)
    lines = wrap(title, font, width)
    heading = [TextLine(line, font, LIGHT.ink) for line in lines[:most_lines]]
    return heading, [Passage(" ".join(lines[most_lines:]))]
