"""The power laws between the sizes of a stand's trees, beside theories and real trees.

An allometry is one such law. Its key is the subscript of its exponent: H, C, N and B are height,
crown radius, foliages and biomass against trunk diameter, and ML is foliages against biomass. AMT
is the paper's wind theory, WBE is the sap-flow theory, and field means real trees.
"""

from typing import NamedTuple

import numpy as np

from ....core.declarations.parameters import Values
from ....core.output.charts import INK, MARK, Chart, Line, Points, Series
from ....core.output.linked_points import sample_of
from ....core.output.tables import Table
from ....numerics.arrays import Floats, Ints
from ..charts import ALLOMETRIES, GREY, MOST_POINTS, in_metres
from . import amt
from .survey import Survey

_SOURCES = {"AMT": "wind theory", "WBE": "sap-flow theory", "field": "real trees"}
_SAP_FLOW = " The sap-flow theory also assumes that all branches bend alike under their own weight."
_EMPTY = "Too few trees yet"


class FieldChart(NamedTuple):
    """The labels of a chart that compares with real trees, and its published power laws."""

    title: str
    x_label: str
    y_label: str
    laws: dict[str, amt.Law]  # in m and kg, by their source


# Fig. 6, by the subscript of the exponent. The last exponent is that of Table 3.
_FIELD = {
    "H": FieldChart(
        "Height beside real trees",
        "trunk diameter (m)",
        "height (m)",
        {
            "real trees": amt.Law(21.4, 0.73),
            "real, by least squares": amt.Law(20.7, 0.538),
            "sap-flow theory": amt.Law(25, 0.67),
        },
    ),
    "N": FieldChart(
        "Leaves beside real trees",
        "trunk diameter (m)",
        "dry leaves (kg)",
        {"real trees": amt.Law(166, 2.17), "sap-flow theory": amt.Law(247, 2)},
    ),
    "ML": FieldChart(
        "Leaves on wood beside real trees",
        "dry wood (kg)",
        "dry leaves (kg)",
        {"real trees": amt.Law(0.113, 0.74)},
    ),
}
# The rest of Table 3, by the subscript of the exponent.
_PAPER = {"H": 0.87, "C": 0.80, "N": 1.97, "B": 2.82, "ML": 0.68}
_SERA = {"H": 0.86, "N": 1.98, "B": 2.66, "ML": 0.74}
_FIELD_FROM = {"H": 0.71, "N": 2.01, "B": 2.71, "ML": 0.738}
_FIELD_TO = {"H": 0.76, "N": 2.32, "B": 3.14, "ML": 0.742}


def published() -> Table:
    """Return the paper's Table 3, with Fig. 6's factors for real trees, in m and kg."""
    slopes = {key: chart.exponents for key, chart in ALLOMETRIES.items()}
    real = {key: chart.laws["real trees"].factor for key, chart in _FIELD.items()}
    columns = {
        "paper_exponent": _PAPER,
        "wbe_exponent": {key: exponents.get("WBE") for key, exponents in slopes.items()},
        "sera_exponent": _SERA,
        "field_exponent": {key: exponents.get("field") for key, exponents in slopes.items()},
        "field_from_95": _FIELD_FROM,
        "field_to_95": _FIELD_TO,
        "field_factor_si": real,
    }
    return {
        "allometry": list(slopes),
        **{name: [values.get(key) for key in slopes] for name, values in columns.items()},
    }


def allometries(
    survey: Survey, theory: amt.Prediction, selected: int | None, metres: float
) -> list[Chart]:
    """Return a log-log chart of each allometry: the trees, their fit and the published slopes.

    `selected` is the row of a tree to mark, and `metres` is the length of a segment.
    """
    charts = []
    for key, (x, y) in survey.pairs().items():
        chart, series = ALLOMETRIES[key], list[Series]()
        if (line := survey.allometries[key]).points:
            fitted = np.flatnonzero(survey.counted & (y > 0))
            ends = np.array([x[fitted].min(), x[fitted].max()])
            middle = np.average(np.log(x[fitted]), weights=survey.foliages[fitted])
            level, offsets = line.intercept + line.slope * middle, np.log(ends) - middle
            series.append(_trees(survey, x, y, fitted))
            if law := theory.law(key):
                heights = law.factor * ends**law.exponent
                series.append(Line(ends, heights, f"AMT {law.exponent:.2f}", 1, dashed=True))
            for tone, (source, slope) in enumerate(chart.exponents.items(), 2):
                heights = np.exp(level + slope * offsets)
                series.append(Line(ends, heights, f"{source} {slope:.2f}", tone, dashed=True))
            label = f"fit {line.slope:.2f} ± {line.interval()[1] - line.slope:.2f}"
            series.append(Line(ends, np.exp(level + line.slope * offsets), label, 0))
            if selected is not None:
                series.append(Points([x[selected]], [y[selected]], tone=MARK, size=10))
        names = (plotted.name.partition(" ") for plotted in series)
        drawn = Chart(
            chart.key,
            chart.title,
            chart.x_label,
            chart.y_label,
            series,
            "Each dot is a tree. The solid line is fitted to them, and trees with more leaves "
            "count for more. Compare its slope with the dashed lines."
            + _SAP_FLOW
            * ("WBE" in chart.exponents),
            words={f"{a} {b}": f"{_SOURCES[a]} {b}" for a, _, b in names if a in _SOURCES},
            log_x=True,
            log_y=True,
            wide=True,
            empty=_EMPTY,
        )
        charts.append(in_metres(drawn, metres))
    return charts


def beside_field(survey: Survey, theory: amt.Prediction, p: Values) -> list[Chart]:
    """Return the charts of Fig. 6, with the grown trees in place of the measured ones.

    A foliage's mass is in proportion to its area.
    """
    leaves, wood = amt.LEAVES * (p["foliage"] * p["L"] / amt.METRES) ** 2, amt.WOOD * p["L"] ** 3
    units = {"H": (p["L"], p["L"]), "N": (p["L"], leaves), "ML": (wood, leaves)}
    charts, pairs = [], survey.pairs()
    for key, chart in _FIELD.items():
        (across, up), series = units[key], list[Series]()
        x, y = across * pairs[key][0], up * pairs[key][1]
        if len(fitted := np.flatnonzero(survey.counted & (y > 0))) > 1:
            ends, laws = np.array([x[fitted].min(), x[fitted].max()]), dict(chart.laws)
            if law := theory.law(key):
                laws["wind theory"] = amt.Law(up * law.factor / across**law.exponent, law.exponent)
            series.append(_trees(survey, x, y, fitted))
            tones = {"real trees": INK, "wind theory": 1, "sap-flow theory": 2}
            for name, (factor, exponent) in laws.items():
                tone = tones.get(name, 3)
                series.append(Line(ends, factor * ends**exponent, name, tone, dashed=tone != INK))
        charts.append(
            Chart(
                f"field_{ALLOMETRIES[key].key}",
                chart.title,
                chart.x_label,
                chart.y_label,
                series,
                "Each dot is a tree of the model. The solid line was measured on real trees. A dot "
                "on that line has the real size, and not only the real slope."
                + _SAP_FLOW
                * ("sap-flow theory" in chart.laws),
                log_x=True,
                log_y=True,
                wide=True,
                empty=_EMPTY,
            )
        )
    return charts


def _trees(survey: Survey, x: Floats, y: Floats, among: Ints) -> Points:
    """Return the points of the trees at the indices `among`, thinned out if they are many."""
    trees = Points(x[among], y[among], tone=GREY, size=4, items=survey.stand.trees.number[among])
    return sample_of(trees, slice(None, None, len(among) // MOST_POINTS + 1))
