"""The trends that Chapter 3 of Dale (2014) reports, measured over seeds.

The thesis gives pictures and words, but no values. Each claim changes one thing in a
preset, and agrees if the mean moves the stated way by more than two standard errors.
`figure` is the number of a figure of the thesis, and `full` asks for more seeds.
"""

from functools import cache, partial
from typing import cast

import numpy as np

from ...core.claims import NOT_STATED, Claim, Criterion, Kind, above
from ...core.declarations.parameters import Values
from ...files.experiment_file import preset
from ...fracture.patches import axis_difference
from ...numerics.arrays import Floats
from ...running.result import grow, simulate
from . import cracks
from .plant import Pandanus

_FIGURES = {
    "crack_width": "crack width",
    "straightness": "straightness",
    "diagonal": "diagonal share",
    "islands": "islands",
    "broken_fraction": "share broken",
    "anisotropy": "anisotropy",
    "breaks_steep": "share of breaks in the steep spiral",
    "in_phalanges": "share in patches of 1 to 15",
}
# For each figure: the change in words, the preset, the parameter, and the values before and after.
_CHANGES = {
    "3.10": ("Slower growth", "plain", "G", 0.006, 0.0015),
    "3.11": ("Less damping", "plain", "b", 10.0, 2.5),
    "3.12": ("A higher threshold", "plain", "f_max", 0.0008, 0.0018),
    "3.13": ("Adding clump centres", "clumps", "grouping", "none", "centres"),
}
_MORE_LIKE = "The thesis says only that the result looks more like the real fruit."


def _seeds(full: bool) -> range:
    return range(48 if full else 8)


@cache
def _runs(name: str, key: str, value: float | str, full: bool) -> list[Values]:
    experiment = preset("pandanus", name).with_parameters(**{key: value})
    return [simulate(experiment.with_seed(seed)).measures for seed in _seeds(full)]


def _trend(figure: str, measure: str, full: bool) -> list[float]:
    """A measure's mean before and after a figure's change, and the standard error of the gap."""
    _, name, key, *values = _CHANGES[figure]
    before, after = (
        np.array([run[measure] for run in _runs(name, key, value, full)], float) for value in values
    )
    return _compare(before, after)


def _compare(before: Floats, after: Floats) -> list[float]:
    """Both means, and the standard error of their difference, seed by seed."""
    return [before.mean(), after.mean(), (after - before).std(ddof=1) / np.sqrt(len(after))]


def _moves(way: str) -> Criterion:
    """The criterion that a mean "rises" or "falls" by over two standard errors."""
    sign = 1 if way == "rises" else -1
    return Criterion(
        f"{way} by over 2 standard errors",
        lambda ours, _: None not in ours and sign * (ours[1] - ours[0]) > 2 * ours[2],
    )


def _steepness(full: bool) -> list[float]:
    """The cracks' mean slope in degrees near the ends and round the middle, as by `_compare`."""
    means = []
    for seed in _seeds(full):
        fruit = cast(Pandanus, grow(preset("pandanus", "plain").with_seed(seed)))
        pieces = cracks.crack_pieces(fruit.layout, ~fruit.network.holds)
        slope = np.abs(axis_difference(pieces.orientation, 0))
        height = np.abs(pieces.centres[:, 2]) / fruit.layout.meridian.height[0]
        means.append((slope[height > 2 / 3].mean(), slope[height < 1 / 3].mean()))
    return _compare(*np.transpose(means))


def _shallow_breaks(full: bool) -> float:
    runs = _runs("plain", "grouping", "none", full)
    return float(np.mean([run["breaks_shallow"] for run in runs]))


def _claim(
    figure: str, effect: str, measure: str, way: str, note: str = "", kind: Kind = "predicted"
) -> Claim:
    """Build the claim that a figure's change moves a measure the stated `way`."""
    change, name, key, before, after = _CHANGES[figure]
    if name == "clumps":
        note += " We chose that preset's values to show the thesis's clumps."
    return Claim(
        f"{change} {effect} ({_FIGURES[measure]}: before, after, s.e.)",
        f"Fig. {figure}",
        NOT_STATED if kind == "ours" else way,
        partial(_trend, figure, measure),
        _moves(way),
        f"The {name} preset, with {key} from {before} to {after}. The values and the measure are "
        f"ours. {note.strip()}".strip(),
        kind,
    )


CLAIMS = (
    _claim("3.10", "makes cracks larger", "crack_width", "rises"),
    _claim("3.10", "makes cracks straighter", "straightness", "rises"),
    _claim("3.10", "makes cracks more diagonal", "diagonal", "rises"),
    _claim("3.11", "makes cracks larger", "crack_width", "rises"),
    _claim(
        "3.11",
        "cuts out islands",
        "islands",
        "rises",
        "The effect is weak: bonds this strong leave two or three large pieces at either damping. "
        "It shows over the full check's 48 seeds, but not over 8. With f_max = 0.0006 the "
        "islands about double.",
    ),
    _claim("3.12", "makes fewer cracks", "broken_fraction", "falls"),
    _claim("3.12", "makes cracks larger", "crack_width", "rises"),
    _claim("3.12", "makes cracks straighter", "straightness", "rises"),
    _claim(
        "3.12",
        "makes cracks more diagonal",
        "diagonal",
        "rises",
        "Ours turn more upright. Sec. 3.4 of the thesis words it differently, as along the "
        "steepest parastichy.",
    ),
    _claim(
        "3.12",
        "runs cracks along the steepest parastichy",
        "breaks_steep",
        "falls",
        "This is the wording of Sec. 3.4. A crack along a spiral breaks the springs of the other "
        "two, and spares its own. The shift is small.",
    ),
    _claim("3.13", "cuts out islands", "islands", "rises", kind="fitted"),
    _claim("3.13", "makes patches rounder", "anisotropy", "falls", _MORE_LIKE, "ours"),
    _claim(
        "3.13",
        "gives patches of a phalange's size",
        "in_phalanges",
        "rises",
        _MORE_LIKE + " Random centres that lie close together join into patches of more than 15. "
        "Dividing the whole surface prevents that.",
        "ours",
    ),
    Claim(
        "Cracks are more upright round the middle (degrees from level: ends, middle, s.e.)",
        "Sec. 3.4",
        "rises",
        _steepness,
        _moves("rises"),
        "The plain preset. The ends are the top and bottom sixths, the middle the central third.",
    ),
    Claim(
        "Most breaks are in the shallow parastichy (share)",
        "Sec. 3.4",
        "a majority",
        _shallow_breaks,
        above(0.5),
        "The plain preset, whose values are ours. Shallow springs lie within 30° of level on the "
        "young fruit, and are 30 % of all. By the end they have broken no more often than the "
        "rest.",
    ),
)
