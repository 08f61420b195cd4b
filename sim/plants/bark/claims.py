"""What Chapter 2 of Dale (2014) reports, measured again.

A published mean over n patches has the standard error s.d. / √n, and its s.d. has s.d. / √(2n).
The tolerance is two of those.

`name` is a preset's, `key` is a measure's, and `full` asks for the slower check with more seeds.
"""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...core.claims import Claim, Kind, above, within
from ...core.declarations.parameters import Values
from ...files.experiment_file import preset
from ...fracture.patches import axis_difference, mean_axis
from ...numerics.regression import fit_line
from ...running.result import simulate
from .growth import RADIUS_STEP, first_break

# Patches, then the mean and s.d. of orientation and of anisotropy (Table 2.4, Sec. 2.5.4).
_PUBLISHED = {
    "vertical": (110, {"orientation": (83.1, 22.0), "anisotropy": (0.738, 0.173)}),
    "reticulate": (115, {"orientation": (50.0, 35.5), "anisotropy": (0.577, 0.207)}),
    "diamond": (80, {"orientation": (1.2, 28.3), "anisotropy": (0.606, 0.209)}),
}
_EXPONENTS = {0.0028: 0.279, 0.005: 0.2985, 0.008: 0.289}  # by f_max, Table 2.3
_RADIUS_NOTE = (
    "The thesis took all three patterns at one radius, which it does not give. We use three, each "
    "fitted to its own row, and a disorder of our own. No one radius meets all three rows."
)


@cache
def _means(name: str, full: bool, **changes: float | str) -> dict[str, float]:
    """A preset's measures, averaged over seeds."""
    experiment = preset("bark", name).with_parameters(**changes)
    runs = [simulate(experiment.with_seed(seed)).measures for seed in range(32 if full else 8)]
    means = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
    return {**means, "orientation": mean_axis(np.array([run["orientation"] for run in runs]))}


def _mean(name: str, key: str, full: bool) -> float:
    return _means(name, full)[key]


def _tolerance(name: str, key: str) -> float:
    """Two standard errors of a published mean."""
    patches, figures = _PUBLISHED[name]
    return 2 * figures[key][1] / math.sqrt(patches)


def _table_claims(name: str) -> list[Claim]:
    """The claims for a pattern's published means and standard deviations."""
    claims = []
    source = "Sec. 2.5.4" if name == "diamond" else "Table 2.4"
    note = "Mean over seeds. " + _RADIUS_NOTE
    for key, (mean, spread) in _PUBLISHED[name][1].items():
        tolerance = _tolerance(name, key)
        unit, period = (" (degrees)", 180) if key == "orientation" else ("", None)
        claims += [
            Claim(
                f"{name.capitalize()} pattern: mean {key}{unit}",
                source,
                mean,
                partial(_mean, name, key),
                within(tolerance, period),
                note,
                "fitted",
            ),
            Claim(
                f"{name.capitalize()} pattern: s.d. of {key}{unit}",
                source,
                spread,
                partial(_mean, name, f"{key}_sd"),
                within(tolerance / math.sqrt(2)),
                note,
                "fitted",
            ),
        ]
    return claims


@cache
def _power_law(f_max: float, full: bool) -> tuple[float, float]:
    """The exponent of Eq. 2.22 over the thesis's nine pairs of G and b, and the fit's R²."""
    start = preset("bark").with_parameters(f_max=f_max)
    just_cracked = replace(start, step=1.3 * first_break(start.parameters) / RADIUS_STEP)
    points = []
    for G in (0.014, 0.011, 0.007):
        for b in (2.0, 5.0, 10.0):
            seeds = range(16 if full else 3)
            runs = [
                simulate(just_cracked.with_parameters(G=G, b=b).with_seed(seed)) for seed in seeds
            ]
            points.append((G * G * b, np.mean([run.measures["fractures"] for run in runs])))
    x, y = np.log(points).T
    return fit_line(x, y).slope, float(np.corrcoef(x, y)[0, 1] ** 2)


def _exponent(f_max: float, full: bool) -> float:
    return _power_law(f_max, full)[0]


def _shift(key: str, quick: Values, thorough: Values, full: bool) -> float:
    """How much a measure's mean on the reticulate preset changes with other parameter values.

    Those are `thorough` in the full check, and `quick` otherwise.
    """
    ours = _means("reticulate", full)[key]
    other = _means("reticulate", full, **(thorough if full else quick))[key]
    return float(axis_difference(other, ours)) if key == "orientation" else other - ours


def _independence(
    subject: str,
    source: str,
    note: str,
    quick: Values,
    full: Values | None = None,
    kind: Kind = "predicted",
) -> list[Claim]:
    """The claims that these parameter values leave orientation and anisotropy unchanged.

    `quick` has the values, and `full` any others for the full check. `subject` names the change.
    """
    return [
        Claim(
            f"{subject} does not matter: change in mean {key}",
            source,
            0.0,
            partial(_shift, key, quick, full or quick),
            within(_tolerance("reticulate", key)),
            f"On the reticulate preset, which lies between the two regimes. {note}",
            kind,
        )
        for key in ("orientation", "anisotropy")
    ]


def _steepening(name: str, than: str, full: bool) -> float:
    """How many degrees nearer to upright one preset's patches are than another's."""
    lean = [abs(float(axis_difference(_mean(n, "orientation", full), 90))) for n in (name, than)]
    return lean[1] - lean[0]


CLAIMS = (
    *(claim for name in _PUBLISHED for claim in _table_claims(name)),
    Claim(
        "First fractures follow a power of G²b: lowest R² of the three fits",
        "Fig. 2.13",
        "straight lines",
        lambda full: min(_power_law(f_max, full)[1] for f_max in _EXPONENTS),
        above(0.9),
        "Straight lines fitted on logarithmic axes. The count rises with G²b, but levels off once "
        "nearly half of the shallow springs have gone.",
    ),
    *(
        Claim(
            f"Exponent of G²b at f_max = {f_max}",
            "Table 2.3",
            exponent,
            partial(_exponent, f_max),
            within(0.1 * exponent),
            "We count at 1.3 times the widening that breaks an undisturbed spring; the thesis "
            "gives no rule. No moment from 1.0 to 2.4 times gives an exponent above 0.22.",
        )
        for f_max, exponent in _EXPONENTS.items()
    ),
    *_independence(
        "The time step",
        "Fig. 2.10",
        "Our step of 0.1 against the thesis's 0.01, or against 0.001 in the full check.",
        {"dt": 0.01},
        {"dt": 0.001},
    ),
    *_independence("Mass", "Fig. 2.12", "A mass of 0 against 1.", {"m": 0.0}),
    *_independence(
        "The growth law",
        "Fig. 2.11",
        "The thesis gives no linear rate. We take the square root's own rate at the first break, "
        "chosen after another had failed: one that reaches the same radius at the same time is "
        "slower while the first cracks form, and leans the patches by 12°.",
        {"growth": "matched"},
        kind="fitted",
    ),
    Claim(
        "Many springs broken beforehand stand the diamond pattern up (degrees)",
        "Fig. 2.14",
        "more vertical",
        partial(_steepening, "precracked", "diamond"),
        above(_tolerance("diamond", "orientation")),
        "The thesis does not give the share. We chose a fifth, for a preset that shows the effect.",
        "fitted",
    ),
    Claim(
        "Five springs broken beforehand lean the vertical pattern (degrees)",
        "Fig. 2.15",
        "more diagonal",
        partial(_steepening, "vertical", "five-cracks"),
        above(_tolerance("vertical", "orientation")),
        "Five cracks steer only the bark that they reach before the rest gives way. The mean over "
        "the whole trunk moves by a degree at most, at any disorder from 0.001 to 0.01.",
    ),
)
