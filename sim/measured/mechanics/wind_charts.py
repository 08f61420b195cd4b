"""The charts of a measured tree in the wind."""

from dataclasses import replace

import numpy as np

from ...core.output.charts import INK, MARK, Chart, Line, Points, Series
from ...numerics.arrays import Floats, Ints
from .breaking import SPEEDS, Wood
from .wind import DIRECTIONS, Stresses, TreeMechanics

_MOST_POINTS, _BANDS, _FEWEST_FOR_BANDS = 600, 10, 60
_FAINTEST = 1e-4  # of the greatest stress; less is drawn at that level


def charts(stresses: Stresses) -> list[Chart]:
    if wood := stresses.wind.wood:
        by_speed, by_direction = _speed_chart(stresses, wood), _survey_chart(stresses, wood)
        return [by_speed, _stress_chart(stresses), by_direction]
    return [_stress_chart(stresses), _direction_chart(stresses)]


def _speed_chart(stresses: Stresses, wood: Wood) -> Chart:
    """Chart the stress at the foot against the wind's speed, for a rigid and a bending tree."""
    tree, wind = stresses.tree, stresses.wind
    flexible = tree.flexible.stress_at_foot(stresses.direction, wood, wind.rough)
    rigid = tree.unit_stress(stresses.direction, wood.leaf_area)[tree.sizes.feet].max()
    fine, now = np.linspace(0, SPEEDS[-1], 41), stresses.measures()["stress_at_foot_mpa"]
    series: list[Series] = [Line(fine, rigid * fine**2, "if rigid", tone=1, dashed=True)]
    if flexible is not None:
        series.append(Line(SPEEDS, flexible, "bending", tone=0))
    return Chart(
        "wind_speed",
        "Does bending spare the stem?",
        "wind speed (m/s)",
        "stress at the foot (MPa)",
        [*series, Points([wind.speed], [now], "this wind", MARK, size=11)],
        "A rigid tree's stress grows as the square of the speed. One that bends turns its wood "
        "away from the wind, so its stress grows more slowly. Nothing breaks off in this chart.",
        main=True,
        wide=True,
    )


def _stress_chart(stresses: Stresses) -> Chart:
    """Chart the segments' bending stress against their distance from the foot."""
    tree, weakest, series = stresses.tree, stresses.weakest, []
    if stresses.stress.any():
        sample = _spread_along(tree)
        peak = stresses.stress.max()
        x, y = tree.distance[sample], np.maximum(stresses.stress[sample], _FAINTEST * peak)
        ends = [0, max(x.max(), tree.length.max())]
        series: list[Series] = [
            Points(x, y, tone=1, size=4 if len(x) > 50 else 8),
            Line(ends, [stresses.wind.strength] * 2, "wood breaks", INK, dashed=True),
        ]
        if weakest is not None:
            at = [tree.distance[weakest]], [max(stresses.stress[weakest], _FAINTEST * peak)]
            series.append(Points(*at, "breaks first", MARK, size=11))
        if len(x) >= _FEWEST_FOR_BANDS:
            bands = np.array_split(np.argsort(x), _BANDS)
            middles = ([np.median(values[band]) for band in bands] for values in (x, y))
            series.append(Line(*middles, name="typical", tone=0))
    return Chart(
        "stress",
        "Is the stress even along the tree?",
        "distance from the foot (m)",
        "bending stress (MPa)",
        series,
        "Each dot is one piece of wood. A higher dot is nearer to breaking.",
        main=True,
        log_y=True,
        wide=True,
        empty="No wind bends the tree",
    )


def _spread_along(tree: TreeMechanics) -> Ints:
    """Pick segments to plot, evenly by distance from the foot; most would otherwise be twigs."""
    ranked, distances = tree.ranked_by_distance
    if len(ranked) <= _MOST_POINTS:
        return ranked
    wanted = np.linspace(distances[0], distances[-1], _MOST_POINTS)
    return ranked[np.unique(np.searchsorted(distances, wanted))]


def _survey_chart(stresses: Stresses, wood: Wood) -> Chart:
    """Chart a flexible tree's greatest stress by direction.

    It is for one speed, since every direction takes a bend of its own.
    """
    survey = stresses.tree.flexible.survey(wood, stresses.wind.rough)
    turn = np.r_[0, np.sort(survey.directions), 360]
    greatest = np.interp(turn, survey.directions, survey.peaks, period=360)
    here = float(np.interp(stresses.direction % 360, turn, greatest))
    chart = _turn_chart(turn, greatest, stresses.direction, here)
    return replace(chart, y_label=f"stress at {survey.speed:.3g} m/s (MPa)", main=False)


def _direction_chart(stresses: Stresses) -> Chart:
    """Chart a rigid tree's greatest stress by direction."""
    wind = stresses.wind
    peaks = stresses.tree.peaks(wind.leaf_area, wind.rough) * wind.speed**2
    turn = np.r_[DIRECTIONS, DIRECTIONS + 180, 360]
    greatest = np.r_[peaks, peaks, peaks[0]]
    return _turn_chart(turn, greatest, stresses.direction, stresses.stress.max())


def _turn_chart(turn: Floats, greatest: Floats, direction: float, stress: float) -> Chart:
    """Chart the `greatest` stress for each direction in `turn`, and mark the present wind."""
    return Chart(
        "wind_direction",
        "Which wind is the worst?",
        "wind direction (°)",
        "greatest stress (MPa)",
        [
            Line(turn, greatest, tone=1),
            Points([direction % 360], [stress], "this wind", MARK, size=11),
        ],
        "The line shows the greatest stress for each direction of the wind. The highest points are "
        "the worst directions.",
        main=True,
        x_range=(0, 360),
        y_range=(0, 1.3 * float(greatest.max()) or 1),
        wide=True,
    )
