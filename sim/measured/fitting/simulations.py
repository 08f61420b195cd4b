"""The simulations that a fit learns from: one in each cell of a grid over two parameters."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ...batch.pool import Failure, Pool
from ...core.catalogue import all_models
from ...core.declarations.model import Fitting, Model
from ...core.declarations.parameters import Number
from ...core.errors import InputError, unknown_name
from ...core.experiment import Experiment
from ...core.run import Interrupted, Progress
from ...files.experiment_file import preset
from ...fracture.fracturing import Fracturing
from ...numerics.arrays import Floats
from ...running.result import grow
from .tiles import SurfaceTiles

SIDE = 16  # cells along each parameter
FRONTS = np.array([0.4, 0.6, 0.8, 0.9, 1.0])  # widths of views of the round trunk, in diameters


def fitted_models() -> dict[str, Model]:
    return {model.name: model for model in all_models() if model.fitting}


@dataclass(frozen=True)
class ParameterMap:
    """A model's two fitted parameters. A place on the map runs from 0 to 1 along each."""

    model: Model
    fitting: Fitting

    @classmethod
    def of(cls, name: str) -> Self:
        models = fitted_models()
        if name not in models or not (fitting := models[name].fitting):
            raise unknown_name("model to fit", str(name), models)
        return cls(models[name], fitting)

    @property
    def parameters(self) -> list[Number]:
        numbers = {p.key: p for p in self.model.parameters if isinstance(p, Number)}
        return [numbers[key] for key in self.fitting.ranges]

    def value(self, parameter: Number, share: float) -> float:
        """A parameter's value at a share, from 0 to 1, of the way along its fitted range."""
        low, high = self.fitting.ranges[parameter.key]
        value = low * (high / low) ** share if parameter.log else low + share * (high - low)
        return float(f"{value:.3g}")

    def values(self, place: Floats) -> dict[str, float]:
        """The two parameters' values at a place on the map, by key."""
        return {p.key: self.value(p, at) for p, at in zip(self.parameters, place, strict=True)}

    def places(self, values: Floats) -> Floats:
        """The places of pairs of values, which lie along the last axis."""
        shares = []
        for parameter, value in zip(self.parameters, np.moveaxis(values, -1, 0), strict=True):
            scale = np.log if parameter.log else np.asarray
            low, high = scale(self.fitting.ranges[parameter.key])
            shares.append((scale(value) - low) / (high - low))
        return np.stack(shares, axis=-1)

    def experiment(self, place: Floats) -> Experiment:
        start = preset(self.model.name, self.fitting.preset)
        return start.with_parameters(**self.fitting.parameters, **self.values(place))


@dataclass(frozen=True, eq=False)
class Simulation:
    """The cracked surface that a model grew at one place on the parameter map."""

    place: Floats  # on the map
    points: SurfaceTiles  # to compare with clicked leaf bases
    areas: SurfaceTiles  # to compare with outlined photographs
    spacing: float  # the median distance from a mass to its nearest
    front_spacings: Floats  # the same in each of `FRONTS`, where the sides are foreshortened

    @classmethod
    def grow(cls, experiment: Experiment, place: Floats) -> Self:
        """Grow the experiment, whose values are those at `place`, and keep its surface as tiles."""
        plant = grow(experiment)
        assert isinstance(plant, Fracturing)
        masses, _, size = plant.flat_map()
        surface = masses, np.column_stack(plant.spring_ends(np.flatnonzero(plant.intact()))), size
        tiles = SurfaceTiles.points(*surface), SurfaceTiles.areas(*surface)
        return cls(place, *tiles, _spacing(masses), _front_spacings(masses, size[0]))


def _spacing(places: Floats) -> float:
    from scipy.spatial import KDTree

    return float(np.median(np.asarray(KDTree(places).query(places, 2)[0])[:, 1]))


def _front_spacings(masses: Floats, girth: float) -> Floats:
    """The masses' median spacing as a camera sees the round trunk, for each of `FRONTS`."""
    radius = girth / (2 * np.pi)
    angle = masses[:, 0] / radius
    seen = np.column_stack([radius * np.sin(angle), masses[:, 1]])[np.cos(angle) < 0]
    return np.array([_spacing(seen[np.abs(seen[:, 0]) <= wide * radius]) for wide in FRONTS])


_grown: dict[str, Simulation] = {}


def simulations(
    parameters: ParameterMap,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> list[Simulation]:
    """Grow a simulation in each cell of the grid, on all cores.

    They do not depend on the photograph, so they are kept for the next fit.
    """
    corners = np.indices((SIDE, SIDE)).reshape(2, -1).T
    places = (corners + np.random.default_rng(0).random(corners.shape)) / SIDE
    experiments = [parameters.experiment(at).with_seed(seed) for seed, at in enumerate(places)]
    names = [repr((run.model, run.seed, run.parameters)) for run in experiments]
    jobs = {
        name: partial(Simulation.grow, experiment, place)
        for name, experiment, place in zip(names, experiments, places, strict=True)
        if name not in _grown
    }
    with closing(Pool().outcomes(jobs, cancelled)) as outcomes:
        for done, (name, outcome) in enumerate(outcomes, len(names) - len(jobs) + 1):
            if isinstance(outcome, Failure):
                raise InputError(f"A simulation of the fit failed. {outcome.reason}")
            _grown[name] = outcome
            if progress:
                progress(done, len(names))
    if cancelled():
        raise Interrupted
    return [_grown[name] for name in names]
