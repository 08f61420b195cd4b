"""The words of a slide, broken into lines and, if they are too many, into pages."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QPointF, QSizeF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from ....render.core.colours import LIGHT
from ...classroom.prose import unwrap
from ..sheets import sheet_font

_TYPES = (20, 19, 18, 17)  # in the sheet's units: the largest that needs the fewest pages is used
_HEADING, _GAP, _LEADING = 0.85, 0.55, 1.25  # of the type's size


@dataclass(frozen=True)
class TextBlock:
    """Plain text under a heading. It stays on one page if it can."""

    text: str
    heading: str = ""
    items: Sequence[tuple[str, str]] = ()  # a list after the text: each one's mark and words


class TextLine(NamedTuple):
    """One wrapped line of text, with its font and spacing."""

    text: str
    font: QFont
    colour: str
    above: float = 0.0  # the gap, where it starts a paragraph
    mark: str = ""  # at the left, such as a bullet
    indent: float = 0.0

    @property
    def height(self) -> float:
        return self.above + _LEADING * self.font.pixelSize()


def wrap(text: str, font: QFont, width: float) -> list[str]:
    """The lines of one paragraph. A word that is wider than a line is broken."""
    text = " ".join(filter(None, re.split(r"[\0- \u2028\u2029]", text)))
    layout, option, lines = QTextLayout(text, font), QTextOption(), []
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setUseDesignMetrics(True)
    layout.setTextOption(option)
    units = text.encode("utf-16-le")  # in which Qt counts
    layout.beginLayout()
    while text and (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        start, end = line.textStart(), line.textStart() + line.textLength()
        lines.append(units[2 * start : 2 * end].decode("utf-16-le").rstrip())
    layout.endLayout()
    return lines


def paginate(blocks: Sequence[TextBlock], room: QSizeF) -> list[list[TextLine]]:
    """Break blocks into pages of lines, in the largest type that needs the fewest pages."""
    return min((_pages(blocks, room, size) for size in _TYPES), key=len)


def height_of(lines: Sequence[TextLine]) -> float:
    return sum(line.height for line in lines)


def write_lines(painter: QPainter, corner: QPointF, lines: Sequence[TextLine]) -> None:
    top = corner.y()
    for line in lines:
        baseline = top + line.above + QFontMetricsF(line.font).ascent()
        painter.setFont(line.font)
        painter.setPen(QColor(line.colour))
        painter.drawText(QPointF(corner.x(), baseline), line.mark)
        painter.drawText(QPointF(corner.x() + line.indent, baseline), line.text)
        top += line.height


def _pages(blocks: Sequence[TextBlock], room: QSizeF, size: int) -> list[list[TextLine]]:
    pages: list[list[TextLine]] = [[]]
    for block in blocks:
        lines = list(_lines(block, room.width(), size))
        whole = height_of(lines)
        if pages[-1] and whole <= room.height() < height_of(pages[-1]) + whole:
            pages.append([])
        for line in lines:
            if height_of(pages[-1]) + line.height > room.height():
                pages.append([])
            pages[-1].append(line if pages[-1] else line._replace(above=0.0))
    return pages


def _lines(block: TextBlock, width: float, size: int) -> Iterator[TextLine]:
    font, gap = sheet_font(size), _GAP * size
    paragraphs = [*_paragraphs(block.text), *block.items]
    if paragraphs and block.heading:
        bold = sheet_font(round(_HEADING * size), bold=True)
        for place, text in enumerate(wrap(block.heading, bold, width)):
            yield TextLine(text, bold, LIGHT.accent, gap * (place == 0))
    for number, (mark, paragraph) in enumerate(paragraphs):
        indent = 1.3 * size * bool(mark)
        above = 0.0 if number == 0 and block.heading else gap / 2 if mark else gap
        for place, text in enumerate(wrap(paragraph, font, width - indent)):
            first = place == 0
            yield TextLine(text, font, LIGHT.ink, above * first, mark * first, indent)


def _paragraphs(text: str) -> Iterator[tuple[str, str]]:
    """Yield each paragraph of a text after its mark: a bullet if it is in a list, or else ""."""
    for line in filter(None, map(str.strip, unwrap(text).splitlines())):
        yield ("•", line[2:]) if line[:2] in ("- ", "• ") else ("", line)
