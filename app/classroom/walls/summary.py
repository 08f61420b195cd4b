"""The table and the charts that are made across a wall's runs.

A wall is a lesson step's grid of panels, each with its own runs. Its `across` says what to
summarise: the `figures` (measures) to tabulate, the `published` values to list under them, and the
charts to pool. If `across.powers` is not empty, the first figure is fitted as factor * x**exponent,
where x is the product of the swept parameters, each raised to its given power.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ....sim.batch.sweep import SweepResults
from ....sim.batch.sweep_analysis import Estimate, PowerLaw, curves, mean_and_error, means
from ....sim.core.declarations.model import Measure
from ....sim.core.output.charts import MARK, Chart, Line, Points, Series, same_data
from ....sim.numerics.arrays import Floats
from ..lessons.checks import Check
from .growing import WallResults

_MOST_DOTS = 3000  # of a pooled chart
_SYMBOLS = ("o", "s", "t1", "d")
_MISSING = "–"


class SummaryTable(NamedTuple):
    """The text of the table under a wall."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]  # each starts with its name
    note: str = ""


def summary_table(results: WallResults) -> SummaryTable | None:
    """Return the table of a wall's figures, or None if it has none.

    Each panel and each published source has a row, of means or of a power law's exponent and
    factor. With `across.differences`, each pair of those has a row instead, of unsigned
    percentages. A power law has no table without published ones, since its chart gives the
    exponents.
    """
    wall, across = results.wall, results.wall.across
    if not across.figures or (across.powers and not across.published):
        return None
    rows: list[tuple[str, list[Estimate]]] = []
    seeds, lacking = wall.panels[0].sweep.seeds, []
    for place, panel in enumerate(wall.panels):
        runs = results.of_panel(place)
        if across.powers:
            rows.append((panel.caption, _law(results, runs)))
        else:
            samples = [(figure, _defined(runs, figure)) for figure in across.figures]
            rows.append((panel.caption, [mean_and_error(v, f.period) for f, v in samples]))
            lacking += [
                f" {panel.caption}: only {len(values)} runs give “{figure.name}”."
                for figure, values in samples
                if 0 < len(values) < seeds
            ]
    for name, values in across.published.items():
        rows.append((name, [Estimate(math.nan if v is None else v, 0.0) for v in values]))
    columns = across.figures
    if across.powers:
        columns = [Measure("exponent", "Exponent", ""), Measure("factor", "Factor", "")]
    header = ["", *(column.name for column in columns)]
    if across.differences:
        pairs = [
            [f"{first} – {second}", *map(_percent_difference, ours, theirs)]
            for (first, ours), (second, theirs) in combinations(rows, 2)
        ]
        note = "Each is the size of a difference, divided by the mean of the two."
        return SummaryTable(header, pairs, note + "".join(lacking))
    parameters = wall.panels[0].experiment.parameters

    def write(column: Measure, estimate: Estimate) -> str:
        number = Check(column.key, column, ()).write  # borrowed, to write in the window's unit
        if not math.isfinite(estimate.mean):
            return _MISSING
        error = f" ± {number(float(f'{estimate.error:.1g}'), parameters)}"
        return number(estimate.mean, parameters) + error * (estimate.error > 0)

    note = f"Ours are means of {seeds} runs. After ± is the standard error." * (seeds > 1)
    note += "".join(lacking)
    return SummaryTable(header, [[name, *map(write, columns, row)] for name, row in rows], note)


def summary_charts(results: WallResults) -> list[Chart]:
    """Return the power law's chart, if there is one, and each chart pooled over all the runs."""
    runs = [run for _, run in sorted(results.runs.items())]
    pooled = [_pool(charts) for charts in zip(*(run.charts for run in runs), strict=True)]
    return [_law_chart(results), *pooled] if results.wall.across.powers else pooled


def _defined(runs: SweepResults, figure: Measure) -> Floats:
    """Return a figure's finite values, in the stored unit, without those that have caveats."""
    measured = (
        row.measures[figure.key] for row in runs.rows.values() if figure.key not in row.caveats
    )
    values = np.array([value for value in measured if isinstance(value, int | float)], float)
    return values[np.isfinite(values)]


def _law(results: WallResults, runs: SweepResults) -> list[Estimate]:
    """Fit a power law to one panel's runs, and return its exponent and factor."""
    across = results.wall.across
    averages, powers = (
        means(runs, across.figures[0].key),
        [across.powers[k] for k in runs.sweep.keys],
    )
    x = np.prod(np.array(list(averages), float) ** powers, axis=1)
    law = PowerLaw.fit(x, np.array([estimate.mean for estimate in averages.values()]))
    law = law or PowerLaw(math.nan, math.nan, math.nan)
    return [Estimate(law.exponent, law.error), Estimate(law.factor, 0.0)]


def _percent_difference(a: Estimate, b: Estimate) -> str:
    middle = abs(a.mean + b.mean) / 2
    return f"{abs(a.mean - b.mean) / middle:.1%}" if middle > 0 else _MISSING


def _law_chart(results: WallResults) -> Chart:
    """Return the chart of every panel's points and fitted power law."""
    across, charts, series = results.wall.across, list[Chart](), list[Series]()
    for place, panel in enumerate(results.wall.panels):
        charts.append(curves(results.of_panel(place), across.figures[0].key, across.powers, True))
        for drawn in charts[-1].series:
            if isinstance(drawn, Points):
                name, symbol = f"{panel.caption}: {drawn.name}", _SYMBOLS[place % len(_SYMBOLS)]
                drawn = replace(drawn, name=name, symbol=symbol)
            series.append(replace(drawn, tone=place))
    return replace(charts[0], series=series)


def _pool(charts: Sequence[Chart]) -> Chart:
    """Return the last run's chart, with the dots and solid lines of the other runs added.

    Dots are thinned to about `_MOST_DOTS` in all. Dashed lines are for comparing, and are drawn
    once. A name that differs between the runs, such as that of a fitted slope, is left out.

    A selection belongs to one run. So series in its colour, `MARK`, are dropped, and an empty
    `item_kind` says that the chart has no items to select.
    """
    last = charts[-1]
    shared = set.intersection(*({series.name for series in chart.series} for chart in charts))
    dots = sum(np.size(s.x) for chart in charts for s in chart.series if isinstance(s, Points))
    some = slice(None, None, dots // _MOST_DOTS + 1)
    pooled: list[Series] = []
    for chart in charts:
        for series in chart.series:
            own = chart is last
            name = series.name if own and series.name in shared else ""
            if series.tone == MARK or not (own or _adds_to(last, series)):
                continue
            if isinstance(series, Points):
                x, y = np.asarray(series.x)[some], np.asarray(series.y)[some]
                pooled.append(Points(x, y, name, series.tone, series.symbol, series.size))
            else:
                pooled.append(replace(series, name=name))
    pooled.sort(key=lambda series: isinstance(series, Line))  # lines lie over the dots
    meaning = f"The data of {len(charts)} runs are drawn together."
    return replace(last, series=pooled, meaning=meaning, item_kind="")


def _adds_to(chart: Chart, series: Series) -> bool:
    """Whether a series is dots or a solid line that the chart does not have already."""
    drawn = isinstance(series, Points) or (isinstance(series, Line) and not series.dashed)
    return drawn and not any(same_data(series, own) for own in chart.series)
