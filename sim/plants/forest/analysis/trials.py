"""The runs that the claims measure: small, or with `full` nearer the paper's size.

The finalists are a bundled set of evolved genomes.
"""

from functools import cache
from typing import cast

import numpy as np

from ....files.experiment_file import preset
from ....numerics.arrays import Floats
from ....numerics.regression import fit_line
from ....running.result import grow, simulate
from .. import reference
from ..evolution import genome
from ..plant import Forest

FORM = {
    "Rn": "branching ratio",
    "Rl": "length ratio",
    "Rd": "diameter ratio",
    "fractal_dimension": "fractal dimension",
}
_SENSITIVE = ("cauchy", "maintenance", "production", "transparency")
_VARIED = (0.7, 1.3)


@cache
def island(full: bool) -> dict[str, float]:
    """Return the measures of one forest grown from the `paper-island` preset."""
    size = {} if full else {"R": 80, "founders": 3200, "years": 100}
    return simulate(preset("forest", "paper-island").with_parameters(**size)).measures


@cache
def _lone_trees(years: int, seeds: int, **changes: float) -> dict[str, Floats]:
    """Return the measures of every finalist genome, each grown alone from `seeds` random seeds."""
    lone = preset("forest", "lone-tree").with_parameters(years=years, **changes)
    runs = [
        simulate(lone.with_parameters(genomes=[genes]).with_seed(seeds * k + seed)).measures
        for k, genes in enumerate(genome.evolved("finalists"))
        for seed in range(seeds)
    ]
    keys = (*FORM, "leonardo", "leonardo_limbs", "safety")
    return {key: np.array([run[key] for run in runs], float) for key in keys}


def _old_lone_trees(full: bool, **changes: float) -> dict[str, Floats]:
    return _lone_trees(400, 40 if full else 4, **changes)


def alone(key: str, full: bool, **changes: float) -> float:
    """Return the median of one measure over the finalists, each grown alone for 400 years."""
    return float(np.nanmedian(_old_lone_trees(full, **changes)[key]))


def dimension_spread(full: bool) -> list[float]:
    """Return percentiles 10, 25, 50, 75 and 90 of the lone trees' fractal dimension."""
    dimensions = _old_lone_trees(full)["fractal_dimension"]
    return np.nanpercentile(dimensions, (10, 25, 50, 75, 90)).tolist()


@cache
def tallest_trees(full: bool) -> dict[str, float]:
    """Return the form of the tallest tree in a forest of finalists: the median over the runs."""
    size = {"years": 1000} if full else {"R": 25, "founders": 62, "years": 250}
    experiment = preset("forest", "champions").with_parameters(**size, genomes="finalists")
    runs = []
    for seed in range(8 if full else 1):
        forest = cast(Forest, grow(experiment.with_seed(seed)))
        tallest = forest.stand.trees.number[np.argmax(forest.survey().height)]
        runs.append(forest.measures({**experiment.view, "selected": tallest}))
    return {key: float(np.median([run[key] for run in runs])) for key in FORM}


def rim_and_interior(full: bool) -> list[float]:
    """Return the shares of the wood, at the rim and inside it, of the rim's leading species."""
    size = {} if full else {"R": 50, "founders": 250, "years": 80}
    measures = simulate(preset("forest", "rim-and-interior").with_parameters(**size)).measures
    return [measures["rim_share"], measures["inner_share"]]


@cache
def _varied_islands(key: str, full: bool) -> list[list[dict[str, float]]]:
    """The measures of each seed, with one parameter 30 % lower and 30 % higher."""
    size = {"R": 60, "founders": 1800, "years": 1000} if full else {"R": 30, "founders": 450}
    island = preset("forest", "island").with_parameters(**{"years": 50, **size})
    return [
        [simulate(varied.with_seed(seed)).measures for seed in ((1, 2) if full else (1,))]
        for varied in (island.with_parameters(**{key: f * island.parameters[key]}) for f in _VARIED)
    ]


def sensitivity(measure: str, key: str, full: bool) -> float:
    """Return the relative change of a measure per relative change of the parameter `key`."""
    runs = _varied_islands(key, full)
    values = np.array([[run[measure] for run in seeds] for seeds in runs], float).mean(axis=1)
    return float(reference.sensitivity(np.array(_VARIED), values))


def sensitivities(measure: str, full: bool) -> list[float]:
    """Return a measure's `sensitivity` to each parameter in `_SENSITIVE`."""
    return [sensitivity(measure, key, full) for key in _SENSITIVE]


def dimension_slope(full: bool) -> float:
    """Return the slope of the lone trees' fractal dimension against transparency."""
    transparencies = np.linspace(0, 0.75, 6 if full else 2)
    years, seeds = (200, 4) if full else (80, 1)
    grown = (_lone_trees(years, seeds, transparency=alpha) for alpha in transparencies)
    dimensions = [np.nanmedian(trees["fractal_dimension"]) for trees in grown]
    return fit_line(transparencies, np.array(dimensions)).slope
