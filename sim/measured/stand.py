"""Power laws between the sizes of a stand's trees, beside those of Eloy et al. (2017).

A stand is a group of trees, with a row of the table for each. An allometry is a power law between
two of their sizes. A role is what a column's header says that it holds. The simulated forest's
units are L, the length of a segment, and foliages, which are equal bunches of leaves.
"""

import math
import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.declarations.model import Measure
from ..core.errors import InputError, quote
from ..core.output.charts import Chart, Line, Points, Series
from ..numerics.arrays import Floats
from ..numerics.regression import LineFit, reduced_major_axis
from ..plants.forest.analysis.amt import LEAVES, METRES, WOOD, predict
from ..plants.forest.charts import ALLOMETRIES
from .tables import headers
from .tables.choices import IGNORE, ColumnsNeeded
from .tables.codes import note_stray, without_codes
from .tables.column import Column, is_missing
from .tables.sheet import Sheet, note_left_out

MEASURES = (
    Measure("n", "Trees", "The rows that entered the fit.", main=True),
    Measure("exponent", "Exponent", "By reduced major axis, on logarithms.", "{:.3f}", main=True),
    Measure("r_squared", "R²", "The squared correlation of the logarithms.", "{:.2f}", main=True),
    Measure("left_out", "Left out", "Rows with a missing, zero or negative value.", main=True),
    Measure("exponent_low", "Exponent, from", "The foot of its 95 % interval.", "{:.3f}"),
    Measure("exponent_high", "Exponent, to", "The top of its 95 % interval.", "{:.3f}"),
    Measure("factor", "Factor", "y = factor × x^exponent, in the table's units.", "{:.3g}"),
)

# The roles of x and y in each of the forest's allometries, in the order in which one is preferred.
_PAIRS = {
    "H": ("diameter", "height"),
    "B": ("diameter", "mass"),
    "N": ("diameter", "leaf mass"),
    "ML": ("mass", "leaf mass"),
    "C": ("diameter", "crown radius"),
}
ROLES = {role for pair in _PAIRS.values() for role in pair}
UNWEIGHTED = (
    "Every tree counts alike in this fit, whereas the simulated forest's fits weight each tree "
    "by its foliage."
)
_SOURCES = {"AMT": "wind theory", "WBE": "sap-flow theory", "field": "field studies"}
_MOST_POINTS = 2000
# Headers that may be a height, but for the heights of a crown or of a measurement.
_LIKE_HEIGHT = re.compile(
    r"(?!hc$|hbh$|.*crown)(h.{0,4}|.*(height|hgt|tall|length|alt|hoh|haut).*)"
)


@dataclass(frozen=True, eq=False)
class Allometry:
    """A power law between two sizes of a stand's trees, fitted by reduced major axis."""

    x: Floats  # of the rows that count
    y: Floats
    line: LineFit  # through their logarithms
    left_out: int

    @classmethod
    def of(cls, x: Column, y: Column, notes: list[str]) -> Self:
        """Fit the rows in which both columns are positive. Those left out are named in `notes`."""
        counted = np.ones(len(x.rows), bool)
        xs, ys = (without_codes(column, notes, least=99) for column in (x, y))
        for column, values in ((x, xs), (y, ys)):
            notes += note_stray(column, values)
            name = quote(column.header)
            for bad, reason in (
                (np.isnan(values), f"where {name} is missing"),
                (values <= 0, f"where {name} is zero or less, which has no logarithm"),
            ):
                notes += note_left_out(x.rows[bad & counted], reason)
                counted &= ~bad
        xs, ys = xs[counted], ys[counted]
        line = reduced_major_axis(np.log(xs), np.log(ys))
        if not line.points:
            raise InputError(
                f"a fit needs 3 rows with positive {quote(y.header)} and {quote(x.header)}, "
                f"and the latter must vary; there are {len(xs)} of {len(counted)}."
            )
        return cls(xs, ys, line, len(counted) - len(xs))

    def measures(self) -> dict[str, float]:
        low, high = self.line.interval()
        x, y = np.log(self.x), np.log(self.y)
        return {
            "n": len(x),
            "exponent": self.line.slope,
            "r_squared": float(np.corrcoef(x, y)[0, 1] ** 2) if np.ptp(y) > 1e-12 else math.nan,
            "left_out": self.left_out,
            "exponent_low": low,
            "exponent_high": high,
            "factor": math.exp(self.line.intercept) if self.line.intercept < 700 else math.nan,
        }

    def series(self, key: str | None, scales: tuple[float, float] = (1, 1)) -> list[Series]:
        """The series of a chart: the trees, and their fitted line.

        With a `key` of `_PAIRS`, the published slopes of that allometry are added. `scales`
        multiply x and y.
        """
        x, y = self.x * scales[0], self.y * scales[1]
        ends, sample = np.array([x.min(), x.max()]), slice(None, None, len(x) // _MOST_POINTS + 1)
        offsets, level = np.log(ends) - np.log(x).mean(), np.log(y).mean()
        slopes = {}
        if key:
            law = predict().law(key)
            slopes = ({"AMT": law.exponent} if law else {}) | ALLOMETRIES[key].exponents

        def line(name: str, slope: float, tone: int) -> Line:
            heights = np.exp(np.clip(level + slope * offsets, -200, 200))
            return Line(ends, heights, f"{name} {slope:.2f}", tone, dashed=tone > 0)

        return [
            Points(x[sample], y[sample], tone=7, size=4),
            *(line(*model, tone) for tone, model in enumerate(slopes.items(), 1)),
            line("fit", self.line.slope, 0),
        ]


def choose_columns(sheet: Sheet, x: Column | None, y: Column | None) -> tuple[Column, Column]:
    """Return the columns x and y to fit.

    Those not given are diameter and height, or else the first other pair of `_PAIRS` that the table
    has.
    """
    if not (x and y):
        for column in list(sheet.columns):
            if ROLES & column.roles.keys() and all(map(is_missing, column.cells())):
                sheet.define(column, IGNORE)
        usual = _usual_columns(sheet, asks=not (x or y))
        x = x or (usual[0] if usual else sheet.find("diameter"))
        y = y or (usual[1] if usual else None)
    if not (x and y):
        raise ask_for_columns(sheet)
    for axis, column in (("x", x), ("y", y)):
        sheet.take({next((role for role in column.roles if role in ROLES), axis): column})
    return x, y


def ask_for_columns(sheet: Sheet, question: str = "") -> ColumnsNeeded:
    """The error that asks the user to choose x and y from the numeric columns."""
    numeric = sheet.numeric()
    question = question or (
        "no columns are named like x and y, parent, or diameter and height or mass."
        if sheet.headed
        else "nothing says what its columns mean. Give the table a header, or choose them."
    )
    options = (
        f"Choose --x and --y from: {', '.join(numeric[:40])}. They are fitted as a stand's sizes; "
        "if they are places, add --kind points. Or give --column NAME=MEANING."
        if len(numeric) > 1
        else "Nor are there two columns of numbers."
    )
    return ColumnsNeeded(question, numeric, options)


def _usual_columns(sheet: Sheet, asks: bool) -> tuple[Column, Column] | None:
    """The columns of the first of `_PAIRS` that the table has, or None.

    With `asks`, the user is asked if an unknown column may be the missing height or diameter.
    """
    for roles in _PAIRS.values():
        if all(map(sheet.candidates, roles)):
            try:
                x, y = map(sheet.find, roles)
            except ColumnsNeeded as error:
                raise ask_for_columns(sheet, error.question) from None
            if asks and x and y and not (x.meaning and y.meaning):
                _doubt_other_pair(sheet)
            return (x, y) if x and y else None
    return None


def _doubt_other_pair(sheet: Sheet) -> None:
    """Ask the user if height or diameter is lacking, and an unknown column may be it."""
    lacking = next((role for role in _PAIRS["H"] if not sheet.candidates(role)), None)
    if lacking is None:
        return
    for column in sheet.columns:
        name, unit = headers.split_unit(column.header)
        unknown = column.header and not column.roles and (not unit or unit in headers.METRES)
        if (
            unknown
            and (lacking == "diameter" or _LIKE_HEIGHT.fullmatch(name))
            and not column.fault()
        ):
            raise ask_for_columns(
                sheet, f"no column is known to be the {lacking}, and one of the others may be."
            )


def charts(sheet: Sheet, x: Column, y: Column, allometry: Allometry) -> list[Chart]:
    """Chart the chosen pair in the table's units, then the forest's allometries in its units."""
    meaning = (
        "Each dot is a tree, and the solid line is their fit; dashed lines show the slopes that "
        "two theories predict and that field studies of dicots and conifers found."
    )

    drawn: list[Chart] = []
    own = next((k for k, (a, b) in _PAIRS.items() if _has_role(x, a) and _has_role(y, b)), None)

    def chart(key: str, title: str, labels: tuple[str, str], series: list[Series]) -> Chart:
        words = {plotted.name: _in_plain_words(plotted.name) for plotted in series if plotted.name}
        # The second to open is of another pair, not the same one in other units.
        main = sum(earlier.main for earlier in drawn) < 2 and key != (own and ALLOMETRIES[own].key)
        return Chart(
            key, title, *labels, series, meaning, main, words, log_x=True, log_y=True, wide=True
        )

    series = allometry.series(own)
    drawn.append(chart("allometry", "How one size grows with another", (x.label, y.label), series))
    for key, roles in _PAIRS.items():
        try:
            a, b = (
                column if _has_role(column, role) else sheet.find(role)
                for column, role in zip((x, y), roles, strict=True)
            )
            if (
                a
                and b
                and all(scales := (_to_model_units(a, roles[0]), _to_model_units(b, roles[1])))
            ):
                model = ALLOMETRIES[key]
                labels = (model.x_label, model.y_label)
                series = Allometry.of(a, b, []).series(key, scales)
                drawn.append(chart(model.key, f"{model.title}, in model units", labels, series))
        except InputError:  # a column that was not asked for; the notes name it if it is faulty
            continue
    return drawn


def _in_plain_words(name: str) -> str:
    """A line's name for the legend: "WBE 0.67" becomes "sap-flow theory 0.67"."""
    source, _, slope = name.rpartition(" ")
    return f"{_SOURCES.get(source, source)} {slope}"


def _has_role(column: Column, role: str) -> bool:
    return role in column.roles


def _to_model_units(column: Column, role: str) -> float:
    """The factor that turns the column into L, L³ or foliages; 0 if its unit is not known."""
    if role == "mass":
        return headers.KILOGRAMS.get(column.unit, 0) / (WOOD * METRES**3)
    if role == "leaf mass":
        return headers.KILOGRAMS.get(column.unit, 0) / LEAVES
    return headers.METRES.get(column.unit, 0) / METRES


def note_unusable(sheet: Sheet) -> list[str]:
    """A note on the columns that have a unit or a role, and yet cannot be fitted."""
    faulty = [
        column
        for column in sheet.columns
        if (headers.split_unit(column.header)[1] or ROLES & column.roles.keys()) and column.fault()
    ]
    if not faulty:
        return []
    names = ", ".join(quote(column.header) for column in faulty[:3])
    more = f" and {len(faulty) - 3} more" if len(faulty) > 3 else ""
    return [f"Cannot be fitted: {names}{more}. The first fault: {faulty[0].fault()}"]
