"""How each series of a chart looks. Those of a kind differ by more than their colour.

A series' tone is the index of its colour in the theme, or else INK (the colour of text) or MARK
(that of the selection).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from ....render.core.colours import Theme
from ....sim.core.output.charts import INK, MARK, Bars, Chart, Heatmap, Line, Points, Series

T = TypeVar("T")

_SYMBOLS = ("o", "s", "t1", "d", "t", "star", "+", "x", "t2", "t3", "p", "h")  # pyqtgraph's
# Lengths of dashes and gaps, in widths of the line.
_DASHES = ((4, 3), (1, 2), (10, 3), (7, 2, 1, 2), (7, 2, 1, 2, 1, 2), (2, 6), (10, 2, 4, 2))
_HATCHES = (
    Qt.BrushStyle.NoBrush,
    Qt.BrushStyle.BDiagPattern,
    Qt.BrushStyle.HorPattern,
    Qt.BrushStyle.DiagCrossPattern,
    Qt.BrushStyle.FDiagPattern,
    Qt.BrushStyle.VerPattern,
)
_GHOST = 0.4  # of a series' colour, in the curve from before a change


@dataclass(frozen=True)
class SeriesStyle:
    """The colour, symbol, dashes and hatching of a series. A `ghost` is from before a change."""

    kind: type[Series]
    colour: str
    symbol: str = ""  # of dots, or strung along a solid line
    dashes: tuple[int, ...] = ()
    hatch: Qt.BrushStyle = Qt.BrushStyle.NoBrush
    ghost: bool = False

    def line_pen(self) -> QPen:
        pen = QPen(QColor(self.colour), 1.5 if self.dashes or self.ghost else 2)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if self.dashes:
            pen.setDashPattern(self.dashes)
        return pen


def colour_of(series: Series, theme: Theme) -> str:
    special = {INK: theme.ink, MARK: theme.mark}
    return special.get(series.tone) or theme.tones[series.tone % len(theme.tones)]


def styles_of(chart: Chart, theme: Theme) -> list[SeriesStyle]:
    """A style for each series. The first tone of a kind is plain, and each further one differs.

    Captions speak of solid and dashed lines, so solid ones stay solid and carry symbols.
    """
    lines = [series for series in chart.series if isinstance(series, Line)]
    solid = [line.tone for line in lines if line.name and not line.dashed]
    dashed = [line.tone for line in lines if line.dashed]
    barred = [series.tone for series in chart.series if isinstance(series, Bars)]
    symbols, styles = _symbols(chart, solid), []
    for series in chart.series:
        tone, colour = series.tone, colour_of(series, theme)
        if isinstance(series, Points):
            style = SeriesStyle(Points, colour, symbols.get((tone, series.symbol), series.symbol))
        elif isinstance(series, Bars):
            style = SeriesStyle(Bars, colour, hatch=_by_rank(_HATCHES, barred, tone))
        elif not isinstance(series, Line):
            style = SeriesStyle(Heatmap, colour)
        elif series.dashed:
            style = SeriesStyle(Line, colour, dashes=_by_rank(_DASHES, dashed, tone))
        else:
            strung = tone in solid and tone != solid[0]
            style = SeriesStyle(Line, colour, symbols[tone, "o"] if strung else "")
        styles.append(style)
    return styles


def ghost_style(series: Series, theme: Theme) -> SeriesStyle:
    """The style of a series from before a change.

    It is thin and pale, and for dots a grey outline, so that it is not taken for data.
    """
    colour = colour_of(series, theme) if isinstance(series, Line) else theme.faint
    ink, paper = (np.array(QColor(name).getRgbF()) for name in (colour, theme.field))
    share = _GHOST if isinstance(series, Line) else 1.5 * _GHOST  # an outline needs more
    pale = QColor.fromRgbF(*(share * ink + (1 - share) * paper)).name()
    symbol = series.symbol if isinstance(series, Points) else ""
    dashes = _DASHES[0] if isinstance(series, Line) and series.dashed else ()
    kind = Points if isinstance(series, Points) else Line  # bars come as their outline
    return SeriesStyle(kind, pale, symbol, dashes, ghost=True)


def is_selection(series: Series) -> bool:
    """Whether the series only marks the selected item."""
    return series.tone == MARK and not series.name


def _symbols(chart: Chart, line_tones: list[int]) -> dict[tuple[int, str], str]:
    """The symbol to draw, by tone and symbol asked for.

    It is the one asked for, unless another tone has that already and a spare one is left. Lines
    with the `line_tones` ask for a circle.
    """
    dots = [s for s in chart.series if isinstance(s, Points) and not is_selection(s)]
    asked = [*((dot.tone, dot.symbol) for dot in dots), *((tone, "o") for tone in line_tones)]
    spare = [symbol for symbol in _SYMBOLS if all(symbol != wanted for _, wanted in asked)]
    given: dict[tuple[int, str], str] = {}
    for tone, symbol in dict.fromkeys(asked):
        given[tone, symbol] = spare.pop(0) if spare and symbol in given.values() else symbol
    return given


def _by_rank(looks: Sequence[T], tones: list[int], tone: int) -> T:
    """The look for a tone, by the order in which the tones first appear."""
    return looks[list(dict.fromkeys(tones)).index(tone) % len(looks)]
