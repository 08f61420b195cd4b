"""The charts of a figure: its side branches, its growth and its dimension."""

import numpy as np

from ...core.output.charts import INK, Bars, Chart, Line, Points, TimeAxis
from ...numerics.arrays import Floats, Ints
from . import analysis
from .figure import Figure

_SECONDARIES = 32  # as many as a chart can show apart


def segments_chart(totals: Ints) -> Chart:
    return Chart(
        "segments",
        "Segments",
        "iteration",
        "segments",
        [Line(np.arange(len(totals)), totals)],
        meaning="The steeper the line, the more shoots had room to grow in that iteration.",
        time=TimeAxis(len(totals) - 1),
    )


def tips_chart(totals: Ints) -> Chart:
    """Chart the new segments of each iteration, from the running `totals` of segments."""
    edges, new = np.arange(len(totals) + 1) - 0.5, np.diff(totals, prepend=0)
    segments, born = np.arange(totals[-1], dtype=np.int32), np.arange(len(new), dtype=np.int16)
    return Chart(
        "tips",
        "New segments",
        "iteration",
        "new segments",
        [Bars(edges, new, tone=2, items=segments, item_x=born.repeat(new))],
        meaning="Each bar counts the shoots that had room to grow. Growth almost stops just before "
        "each power of 2, when the figure is full.",
        hint="Click a bar to find them, or above it to go to that time.",
        main=True,
        wide=True,
        time=TimeAxis(len(totals) - 1),
    )


def secondaries_chart(figure: Figure) -> Chart:
    """Chart the lengths of the side branches along a main one, beside their final lengths."""
    count = min(max(len(figure.totals), 8), _SECONDARIES)
    distances = np.arange(1, count + 1)
    runs = analysis.secondary_nodes(figure, count)
    grown = np.array([len(nodes) for nodes in runs])
    segments = np.array([node - 1 for nodes in runs for node in nodes], int)
    return Chart(
        "secondaries",
        "Lengths of the side branches",
        "distance along a main branch",
        "length",
        [
            Bars(
                np.arange(count + 1) + 0.5,
                grown,
                "grown so far",
                items=segments,
                item_x=distances.repeat(grown),
            ),
            Points(distances, analysis.ruler(distances), "ruler sequence", INK, size=5),
        ],
        meaning="Each bar is a straight side branch. Take the highest power of 2 that divides its "
        "distance from the centre. Its final length is 1 less than that.",
        main=True,
        words={"ruler sequence": "final length, in theory", "length": "length, in segments"},
        wide=True,
    )


def box_chart(sides: Floats, counts: Ints) -> Chart:
    """Chart box counts against box size on log axes, with the line that gives the dimension."""
    dimension, x, y = analysis.box_fit(sides, counts)
    fit = [Line(x, y, f"slope −{dimension:.2f}", INK)] if len(x) else []
    return Chart(
        "boxes",
        "Boxes needed to cover the figure",
        "side of a box",
        "boxes",
        [Points(sides, counts, tone=1), *fit],
        meaning="The steeper the line falls, the more the figure fills the plane. The slope is −1 "
        "for a line, and −2 for a filled area.",
        log_x=True,
        log_y=True,
        table_name="Box counting",
    )
