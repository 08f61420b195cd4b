"""A figure for print: the plant and charts as lettered panels, over a caption."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_lowercase

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ...render.core.colours import LIGHT, Theme
from ...render.core.frame import Frame
from ...render.files.png import check_size
from ...sim.core.errors import InputError, unknown_name
from ...sim.core.output.charts import Chart
from .captions import main_charts, parameters_caption
from .charts import data_height, draw_chart
from .figure import DPI, PLANT, POINTS, USUAL_WIDTH, FigureOptions
from .finishing import with_run_a
from .pictures import stills_of
from .plant_panel import PlantPanel
from .sheets import Draw, FigureSheet, Making, TextStyle

_MARGIN = 6
# Width and height in the sheet's units: what a panel would like, and the least that can be read.
_CHART, _LEAST_CHART = (480, 260), (200, 140)
_PLANT, _LEAST_PLANT = (330, 330), (60, 50)
_LEAST_DATA = 60  # the height that a chart's words must leave


def page_colour(theme: Theme) -> str:
    return "#ffffff" if theme == LIGHT else theme.field  # a tint would be printed


def plate(
    frame: Frame,
    held: Frame | None,
    pixels: tuple[int, int] | None,
    figure: FigureOptions,
    transparent: bool = False,
) -> Making[tuple[FigureSheet, Draw]]:
    """Lay out a plate and paint its plants. Return the sheet, and the function that draws on it.

    `held` is the frame of a compared run A. With no `pixels`, the plate has its `usual_size`.
    """
    charts = with_run_a(_chosen_charts(frame, figure.panels), held)
    stills = stills_of(frame, held, figure.omitted) if PLANT in (figure.panels or [PLANT]) else []
    if pixels is None:
        figure = replace(figure, dpi=figure.dpi or DPI.default)
        pixels = usual_size(len(charts), len(stills), figure)
    sheet = FigureSheet.for_print(pixels, figure, "" if transparent else page_colour(frame.theme))
    room = sheet.area.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
    words, heading = TextStyle(frame.theme.ink), frame.experiment.declaration.title

    # With too little room, the charts' meanings go first, then any chart that nobody asked for.
    choices = [charts]
    if not figure.panels:
        choices += [charts[:n] for n in range(len(charts) - 1, 1, -1)] + [
            [chart] for chart in charts
        ]
    for shown, explained in [(charts, True), *((choice, False) for choice in choices)]:
        letters = _letters(bool(stills) + len(shown))
        lettered = list(zip(letters[bool(stills) :], shown, strict=True))
        caption = "" if "caption" in figure.omitted else _caption(frame, held, lettered * explained)
        foot = words.size(caption, room.width()).height() + _MARGIN * bool(caption)
        above = room.adjusted(0, 0, 0, -foot)
        plant_room, cells = _arrange(above, len(stills), len(shown))
        title = letters[0] + heading if letters[0] else ""
        panel = PlantPanel(stills, title, plant_room) if stills else None
        titled = [replace(chart, title=n + chart.title, meaning="") for n, chart in lettered]
        placed = list(zip(cells, titled, strict=True))
        if (
            _fit(cells, _LEAST_CHART) >= 1
            and _fit(panel.cells if panel else [], _LEAST_PLANT) >= 1
            and all(data_height(*chart, frame.theme) >= _LEAST_DATA for chart in placed)
        ):
            break
    else:
        raise InputError(
            f"The figure is too small for type of {figure.points or POINTS.default:g} points. "
            "Make it larger or its type smaller, or leave out a panel, the legend or the caption."
        )
    if panel:
        yield from panel.paint_plants(sheet)

    def draw(painter: QPainter) -> Iterator[float]:
        if panel:
            panel.draw(painter)
        for cell, chart in placed:
            draw_chart(painter, cell, chart, frame.theme)
            yield 1.0
        words.write(painter, room.adjusted(0, above.height() + _MARGIN, 0, 0), caption)

    return sheet, draw


def usual_size(charts: int, plants: int, figure: FigureOptions) -> tuple[int, int]:
    """Return a plate's default pixels: two journal columns wide, and as high as its panels need."""
    panels = charts + plants  # two compared plants fill a row
    rows = max(math.ceil(panels / (2 if panels < 9 else 3)), 1.5 if plants else 1)
    inches = (0.9 + 2.2 * rows) * (figure.points or POINTS.default) / POINTS.default
    dpi = figure.dpi or DPI.default
    return check_size((round(USUAL_WIDTH * dpi), round(inches * dpi)))


def _chosen_charts(frame: Frame, panels: Sequence[str]) -> list[Chart]:
    charts = {chart.key: chart for chart in frame.charts}
    for key in panels:
        if key != PLANT and key not in charts:
            raise unknown_name("panel", key, [PLANT, *charts])
    chosen = [charts[key] for key in dict.fromkeys(panels) if key != PLANT]
    return chosen if panels else main_charts(frame)


def _letters(panels: int) -> list[str]:
    """Return the prefixes "(a) ", "(b) " and so on. A single panel has none."""
    if panels == 1:
        return [""]
    return [f"({ascii_lowercase[n % 26] * (n // 26 + 1)}) " for n in range(panels)]


def _caption(frame: Frame, held: Frame | None, explained: Sequence[tuple[str, Chart]]) -> str:
    """Return a plate's caption. It gives the meaning of each `explained` chart after its letter."""
    opening = f"{frame.experiment.declaration.title}, {frame.caption}."
    if held and held.caption != frame.caption:
        opening = f"{frame.experiment.declaration.title}. A: {held.caption}. B: {frame.caption}."
    meanings = [letter + chart.meaning for letter, chart in explained if chart.meaning]
    parts = (opening, frame.notice, *meanings, parameters_caption(frame.experiment))
    return " ".join(filter(None, parts))


def _arrange(room: QRectF, plants: int, charts: int) -> tuple[QRectF, list[QRectF]]:
    """Divide a room among so many plants and charts, so that the tightest panel has most space.

    Return one rectangle for all the plants, and one for each chart.
    """
    if not charts:
        return room, []
    splits = [(QRectF(), room)] if not plants else []
    for share in [n / 20 for n in range(6, 14)] if plants else ():
        across, down = share * room.width(), share * room.height()
        left, top = (room.adjusted(0, 0, across - room.width(), 0), QRectF(room))
        top.setHeight(down)
        splits.append((left, room.adjusted(across + _MARGIN, 0, 0, 0)))
        splits.append((top, room.adjusted(0, down + _MARGIN, 0, 0)))
    layouts = [(first, _grid(rest, charts, n + 1)) for first, rest in splits for n in range(charts)]

    for columns in range(2, charts + 1) if plants == 1 else ():  # the plant in a grid's first cell
        first, *rest = _grid(room, charts + 1, columns)
        layouts.append((first.adjusted(0, 0, -_MARGIN, -_MARGIN), rest))

    def roominess(layout: tuple[QRectF, list[QRectF]]) -> tuple[bool, list[float]]:
        plant = _fit([layout[0]] * bool(plants), (plants * _PLANT[0], _PLANT[1]))
        return _fit(layout[1], _LEAST_CHART) >= 1, sorted((plant, _fit(layout[1], _CHART)))

    return max(layouts, key=roominess)


def _grid(room: QRectF, count: int, columns: int) -> list[QRectF]:
    """Divide a room into `count` cells. Those of the last row share its whole width."""
    height, cells = room.height() / math.ceil(count / columns), []
    for place in range(count):
        row, column = divmod(place, columns)
        width = room.width() / min(columns, count - row * columns)
        cells.append(QRectF(room.left() + column * width, room.top() + row * height, width, height))
    return cells


def _fit(cells: Sequence[QRectF], size: tuple[int, int]) -> float:
    """How many times the size goes into the tightest cell."""
    return min((min(c.width() / size[0], c.height() / size[1]) for c in cells), default=math.inf)
