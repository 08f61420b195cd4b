"""What a sweep shows: means over seeds, a heat map, curves with a power law, and sensitivities.

A point is one combination of the varied parameters' values. `powers` stands for a product of those
parameters, as the exponent of each: {"G": 1, "K": 2} is GK². `as_shown` asks for the window's
labels and units, in place of keys and stored values.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..core.declarations.model import Measure
from ..core.declarations.parameters import Choice, Number
from ..core.output.charts import INK, Chart, Heatmap, Line, Points, Series, superscript
from ..core.output.tables import Table
from ..numerics.arrays import Floats
from ..numerics.regression import fit_line
from .sweep import Point, Sweep, SweepResults, find_sweepable, find_varied

_MOST_CURVES = 8
T = TypeVar("T")


class Estimate(NamedTuple):
    """A mean over seeds, with its standard error."""

    mean: float
    error: float  # the standard error of the mean


def find_measure(results: SweepResults, key: str) -> Measure:
    return next(
        measure for measure in results.sweep.experiment.declaration.measures if measure.key == key
    )


def samples(results: SweepResults, key: str, as_shown: bool = False) -> dict[Point, Floats]:
    """The defined values of a measure at each point, in the order of their seeds.

    With `as_shown`, they are in the window's unit, without those that it shows as undefined.
    """
    sweep, display = results.sweep, find_measure(results, key).display
    by_point: dict[Point, list[float]] = {point: [] for point in sweep.points}
    for (point, _), row in sorted(results.rows.items()):
        value = row.measures.get(key)
        if isinstance(value, int | float) and not (as_shown and key in row.caveats):
            if as_shown and display:
                value = display.to_shown(value, sweep.parameters_at(point))
            by_point[point].append(value)
    return {point: np.array(values, float) for point, values in by_point.items()}


def mean_and_error(values: Floats, period: float | None = None) -> Estimate:
    """The mean and its standard error. A measure with a period is averaged round its circle."""
    if not len(values):
        return Estimate(math.nan, 0.0)
    mean = float(values.mean())
    if period:
        mean = float(np.angle(np.exp(2j * np.pi * values / period).sum())) / (2 * np.pi) * period
        values, mean = _unwrap_near(values, mean, period), mean % period
    error = float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else 0.0
    return Estimate(mean, error)


def means(results: SweepResults, key: str, as_shown: bool = False) -> dict[Point, Estimate]:
    """The mean of a measure over the seeds at each point, with its standard error."""
    period = find_measure(results, key).period
    return {
        point: mean_and_error(values, period)
        for point, values in samples(results, key, as_shown).items()
    }


def _unwrap_near(values: Floats, centre: float, period: float) -> Floats:
    """Shift each value by whole periods to lie within half a period of the centre."""
    return centre + (values - centre + period / 2) % period - period / 2


@dataclass(frozen=True)
class PowerLaw:
    """A fit of y = factor × x^exponent, by least squares on logarithms."""

    factor: float
    exponent: float
    error: float  # the exponent's standard error; NaN with only two points

    @classmethod
    def fit(cls, x: Floats, y: Floats) -> "PowerLaw | None":
        usable = (x > 0) & (y > 0)
        if len(np.unique(x[usable])) < 2:
            return None
        line = fit_line(np.log(x[usable]), np.log(y[usable]))
        return cls(math.exp(min(line.intercept, 700)), line.slope, line.error)

    def __str__(self) -> str:
        error = f" ± {self.error:.2g}" if math.isfinite(self.error) else ""
        return f"exponent {self.exponent:.3g}{error}"


def product_name(powers: Mapping[str, int]) -> str:
    """A product of parameters written with their keys, such as "GK²"."""
    return "".join(key + ("" if n == 1 else superscript(n)) for key, n in powers.items())


def product_label(sweep: Sweep, powers: Mapping[str, int]) -> str:
    """A product of parameters as the window names it."""
    if _is_one_parameter(powers):
        return sweep.label_of(*powers)
    return " × ".join(
        find_sweepable(sweep.experiment, key).label + ("" if n == 1 else superscript(n))
        for key, n in powers.items()
    )


def _is_one_parameter(powers: Mapping[str, int]) -> bool:
    return list(powers.values()) == [1]


def _shown(sweep: Sweep, key: str, value: float) -> float:
    return find_sweepable(sweep.experiment, key).to_shown(value, sweep.experiment.parameters)


def _is_number(sweep: Sweep, key: str) -> bool:
    return isinstance(find_varied(sweep.experiment, key), Number)


def _write_value(sweep: Sweep, key: str, value: Any, as_shown: bool) -> str:
    parameter = find_varied(sweep.experiment, key)
    if isinstance(parameter, Number):
        return f"{_shown(sweep, key, value) if as_shown else value:.4g}"
    if as_shown and isinstance(parameter, Choice):
        return parameter.options[value]
    return parameter.write(value)


def _measure_label(measure: Measure) -> str:
    unit = measure.display.unit if measure.display else ""
    return measure.name + f" ({unit})" * bool(unit)


def curves(
    results: SweepResults,
    key: str,
    powers: Mapping[str, int],
    power_law: bool,
    as_shown: bool = False,
) -> Chart:
    """Chart a measure against a product of varied parameters, a curve for each value of the rest.

    `key` is the measure's. With `power_law`, the axes are logarithmic and each curve is a fitted
    `PowerLaw`, unless x is a choice.
    """
    sweep, measure = results.sweep, find_measure(results, key)
    name = product_label(sweep, powers) if as_shown else product_name(powers)
    first = next(iter(powers))
    # The values of a choice stand side by side, with no line between them.
    choices = [] if _is_number(sweep, first) else sweep.values_of(first)
    power_law = power_law and not choices
    groups: dict[str, list[tuple[float, float, float]]] = {}
    for point, (mean, error) in means(results, key, as_shown).items():
        values = dict(zip(sweep.keys, point, strict=True))
        rest = ", ".join(
            sweep.describe_value(k, point)
            if as_shown
            else f"{k} = {_write_value(sweep, k, value, False)}"
            for k, value in values.items()
            if k not in powers
        )
        if choices:
            x = choices.index(values[first])
        elif as_shown and _is_one_parameter(powers):
            x = _shown(sweep, first, values[first])
        else:
            x = math.prod(values[k] ** power for k, power in powers.items())
        groups.setdefault(rest, []).append((x, mean, error))
    series: list[Series] = []
    for tone, (label, rows) in enumerate(groups.items()):
        x, y, error = np.array(sorted(rows)).T
        law = PowerLaw.fit(x, y) if power_law else None
        if law:
            ends = np.array([x[x > 0].min(), x.max()])
            fitted = law.factor * ends**law.exponent
            series.append(Line(ends, fitted, tone=tone if label else INK, dashed=True))
        elif len(powers) == 1 and not choices:
            series.append(Line(x, y, tone=tone))
        label = ": ".join(part for part in (label, str(law) if law else "") if part)
        series.append(
            Points(x, y, label if len(groups) <= _MOST_CURVES else "", tone, size=9, error=error)
        )
    return Chart(
        "curves",
        f"{measure.name} against {name}",
        name,
        _measure_label(measure) if as_shown else measure.name.lower(),
        series,
        meaning="Each dot is a mean over the seeds, and its bar is one standard error each way.",
        log_x=power_law,
        log_y=power_law,
        x_ticks=[_write_value(sweep, first, value, as_shown) for value in choices],
        x_range=(-0.5, len(choices) - 0.5) if choices else None,
    )


def heat_map(results: SweepResults, key: str, as_shown: bool = False) -> Chart:
    """Chart a measure's means with a cell for each point.

    The cells are evenly spaced, and the values label the axes.
    """
    sweep, measure = results.sweep, find_measure(results, key)
    columns, rows = axes_of(results)
    estimates = means(results, key, as_shown)
    values = np.array([[estimates[(x, *y)].mean for x in columns] for y in rows])
    across, *up = sweep.keys

    def name(key: str) -> str:
        return sweep.label_of(key) if as_shown else key

    def tick(key: str, value: Any) -> str:
        return _write_value(sweep, key, value, as_shown)

    return Chart(
        "heat",
        f"{_measure_label(measure) if as_shown else measure.name}: mean over seeds",
        name(across),
        ", ".join(map(name, up)),
        [Heatmap(np.arange(len(columns)), np.arange(len(rows)), values=values, form=measure.form)],
        meaning="The lighter a cell, the higher its figure.",
        hint="Click one to open that run.",
        x_ticks=[tick(across, x) for x in columns],
        y_ticks=[", ".join(map(tick, up, y)) for y in rows],
        loads=lambda x, y: dict(
            zip(sweep.keys, (_nearest_entry(columns, x), *_nearest_entry(rows, y)), strict=True)
        ),
    )


def axes_of(results: SweepResults) -> tuple[list[Any], list[Point]]:
    """The heat map's columns and rows: the first parameter's values, and the others' combined."""
    sweep = results.sweep
    return sweep.values_of(sweep.keys[0]), list(dict.fromkeys(point[1:] for point in sweep.points))


def _nearest_entry(values: list[T], place: float) -> T:
    return values[min(max(round(place), 0), len(values) - 1)]


def sensitivities(results: SweepResults) -> Table:
    """Tabulate s = (p / β) ∂β/∂p for every measure β and parameter p (Eloy et al. 2017, Eq. 20).

    It is taken at the reference point, from a line through all the runs that vary p alone. s is
    undefined where p or β is 0.
    """
    sweep = results.sweep
    reference, rows = sweep.points[0], []
    for key in results.measures:
        by_point, period = samples(results, key), find_measure(results, key).period
        level = mean_and_error(by_point[reference], period).mean
        for place, name in enumerate(sweep.keys):
            points = [reference, *(point for point in by_point if point[place] != reference[place])]
            x = np.concatenate(
                [np.full(len(by_point[point]), point[place], float) for point in points]
            )
            y = np.concatenate([by_point[point] for point in points])
            s = error = math.nan
            if len(np.unique(x)) > 1 and level and math.isfinite(level):
                line = fit_line(x, _unwrap_near(y, level, period) if period else y)
                s = line.slope * reference[place] / level
                error = line.error * abs(reference[place] / level)
            rows.append((key, name, s, error))
    names = ("measure", "parameter", "sensitivity", "standard_error")
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def sensitivity_chart(results: SweepResults, key: str) -> Chart:
    """Chart the sensitivity of the measure `key` to each swept parameter, with its error."""
    rows = [row[2:] for row in zip(*sensitivities(results).values(), strict=True) if row[0] == key]
    s, error = np.array(rows, float).reshape(-1, 2).T
    span = (-0.5, len(s) - 0.5)
    return Chart(
        "sensitivity",
        f"Sensitivity of {find_measure(results, key).name.lower()}",
        "parameter",
        "% change for 1 % more",
        [
            Line(span, (0, 0), tone=INK, dashed=True),
            Points(np.arange(len(s)), s, size=11, error=np.nan_to_num(error)),
        ],
        meaning="The farther a dot is from the dashed line, the more its parameter matters when "
        "it alone is varied by up to 30 % (Eloy et al. 2017, Eq. 20).",
        words={k: find_sweepable(results.sweep.experiment, k).label for k in results.sweep.keys},
        x_ticks=results.sweep.keys,
        x_range=span,
    )
