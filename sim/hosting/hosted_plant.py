"""The adapter that makes a `Plant` of a plug-in's `PlantModel`. Every call into it is checked."""

import copy
import gc
import math
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from types import FunctionType, ModuleType
from typing import Any, Self

import numpy as np

from ..core.declarations.parameters import Values
from ..core.errors import InputError, quote
from ..core.output.charts import Bars, Chart, Line, Points, Series
from ..core.output.tables import Table, format_value
from ..core.plant import Plant
from ..core.read_only import read_only
from ..core.state import DamagedState, Saved, State
from ..core.user_code import PluginSource
from .plant_model import PlantModel
from .scenes import SceneData

_GIVEN = ("p", "seed", "rng", "step", "stopped")  # the attributes that Balga sets
_OWN = "own_"  # starts the names of the others in a state file


class HostedPlant(Plant):
    """A `Plant` that calls a plug-in's `PlantModel`, held as `own`, and checks what it returns."""

    def __init__(
        self,
        kind: type[PlantModel],
        source: PluginSource,
        edition: str,
        parameters: Values,
        seed: int,
    ) -> None:
        super().__init__(parameters, seed)
        self._source, self._edition = source, edition
        self.own = own = source.call(kind)
        own.p, own.seed, own.rng = read_only(dict(parameters)), seed, self.rng
        own.step, own.stopped = 0, ""
        self._change(own.start)

    def grow(self, fraction: float = 1.0) -> None:
        self.time = self.own.step = int(self.time) + 1
        self._change(self.own.grow)

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self.own.p = read_only(dict(parameters))

    def measures(self, view: Values) -> dict[str, Any]:
        keys = [measure.key for measure in type(self.own).measures]
        return self._ask("measure", lambda given: _checked_measures(given, keys))

    def charts(self, view: Values) -> list[Chart]:
        return self._ask("charts", _checked_charts)

    def caption(self) -> str:
        return self._ask("caption", str)

    def scene(self, view: Values) -> SceneData:
        """What the plug-in wants drawn with these view options. It is kept in `memo`."""
        options = {option.key: view[option.key] for option in type(self.own).views}
        if (key := f"scene {options}") not in self.memo:
            self.memo[key] = self._ask("scene", _checked_scene, options)
        return self.memo[key]

    def tables(self, view: Values) -> dict[str, Table]:
        scene = self.scene(view)
        return {scene.parts: scene.table(self.seed)}

    def describe(self, view: Values) -> str:
        scene, part = self.scene(view), view["selected"]
        if 0 <= part < scene.count:
            values = [f"{k} {format_value(v[part].item())}" for k, v in scene.columns.items()]
            return f"{scene.part} {part + 1:,}" + ": " * bool(values) + ", ".join(values)
        return ""

    def clone(self) -> Self:
        twin = copy.copy(self)
        twin.own, twin.memo = self._source.call(_deep_copy, self.own), {}
        twin.rng = twin.own.rng
        return twin

    def nbytes(self) -> int:
        seen, waiting, total = set(), [self.own], 2000
        while waiting:
            value = waiting.pop()
            if id(value) not in seen and not isinstance(value, type | FunctionType | ModuleType):
                seen.add(id(value))
                total += value.nbytes if isinstance(value, np.ndarray) else sys.getsizeof(value)
                waiting += gc.get_referents(value)
        return total

    def state(self) -> State:
        state = {**super().state(), "edition": self._edition}
        for name, value in vars(self.own).items():
            plain = value.item() if isinstance(value, np.generic) else value
            numeric = isinstance(plain, np.ndarray) and plain.dtype.kind in "biuf"
            if name in _GIVEN:
                continue
            if not (numeric or type(plain) in (bool, int, float, str)):
                raise InputError(
                    f"The model {self._source.name} cannot keep its state in a file: self.{name} "
                    "is not a number, a text or a numpy array of numbers."
                )
            state[_OWN + name] = plain
        return state

    def restore(self, saved: Saved) -> None:
        """Set the plug-in's attributes from a saved state.

        A plug-in declares nothing about its state, so the check is that a copy can grow one more
        step.
        """
        super().restore(saved)
        if saved.text("edition") != self._edition:
            raise DamagedState(f"the code of {self._source.name} has changed since")
        for name in self.state():
            saved.require(name in saved, f"{name} is missing")
        for name, value in saved.starting_with(_OWN).items():
            saved.require(name not in _GIVEN and not hasattr(PlantModel, name), f"it sets {name}")
            setattr(self.own, name, copy.copy(value))
        self.retune(self.parameters)
        self.own.rng, self.own.step, self.own.stopped = self.rng, saved.step, self.stopped or ""
        try:
            trial = self.clone()
            if not trial.stopped:
                trial.grow()
            trial.measures({})
        except InputError as error:
            raise DamagedState(str(error).partition("\n")[0]) from None

    def _change(self, method: Callable[[], None]) -> None:
        """Call the plug-in's `start` or `grow`, and note whether the plant has stopped."""
        self._source.call(method)
        self.stopped = str(self.own.stopped) if self.own.stopped else None

    def _ask(self, name: str, check: Callable[[Any], Any], *arguments: object) -> Any:
        """Call the plug-in's method `name`, and return its result as `check` converts it.

        If `check` refuses the result, the error points at the method's first line.
        """
        answer = self._source.call(lambda: getattr(self.own, name)(*arguments))
        try:
            return check(answer)
        except (TypeError, ValueError) as error:
            code = getattr(getattr(self.own, name), "__code__", None)
            line = code.co_firstlineno if code and code.co_filename == self._source.path else None
            raise InputError(self._source.mistake(f"{name}() {error}", line)) from None


def _deep_copy(own: PlantModel) -> PlantModel:
    """Copy a plug-in's plant.

    Pickling is tried first, since it is ten times quicker for many small objects. What cannot be
    pickled goes to `copy.deepcopy`.
    """
    try:
        return pickle.loads(pickle.dumps(own, pickle.HIGHEST_PROTOCOL))
    except (pickle.PicklingError, AttributeError, TypeError):
        return copy.deepcopy(own)


def _checked_measures(given: object, keys: list[str]) -> dict[str, Any]:
    if not isinstance(given, Mapping) or set(given) != set(keys):
        returned = list(given) if isinstance(given, Mapping) else given
        raise ValueError(f"must return a dict with the keys {keys}, not {quote(returned, 200)}.")
    for key, value in given.items():
        if not (value is None or isinstance(value, Real | np.bool_)):
            raise ValueError(f"must give a number for {key!r}, not {quote(value)}.")
    return {key: math.nan if given[key] is None else given[key] for key in keys}


def _checked_scene(given: object) -> SceneData:
    if not isinstance(given, SceneData):
        raise ValueError(f"must return a TreeScene, CrackedScene or OrganScene: {quote(given)}.")
    return given


def _checked_charts(given: Any) -> list[Chart]:
    """Check a plug-in's charts, and mark the first two as `main` if none is."""
    if not isinstance(given, list | tuple) or not all(isinstance(c, Chart) for c in given):
        raise ValueError(f"must return a list of Chart, not {quote(given)}.")
    charts = []
    for place, chart in enumerate(given):
        words = (chart.key, chart.title, chart.x_label, chart.y_label, chart.meaning)
        if not all(isinstance(text, str) for text in words):
            raise ValueError("must give text for each chart's key, title and labels.")
        if chart.key in (earlier.key for earlier in charts):
            raise ValueError(f"gives two charts the key {chart.key!r}.")
        if not isinstance(chart.series, list | tuple):
            raise ValueError(f"must give the chart {chart.key!r} a list of series, in [ ].")
        for name, ends in (("x_range", chart.x_range), ("y_range", chart.y_range)):
            pair = np.array((0, 1) if ends is None else ends)
            if pair.shape != (2,) or pair.dtype.kind not in "iuf":
                raise ValueError(f"must give {name} as (lowest, highest), not {quote(ends)}.")
        main = chart.main or (place < 2 and not any(other.main for other in given))
        charts.append(replace(chart, series=list(map(_checked_series, chart.series)), main=main))
    return charts


def _checked_series(series: object) -> Series:
    if not isinstance(series, Line | Points | Bars):
        raise ValueError(f"can draw only Line, Points and Bars, not {quote(series)}.")
    if not isinstance(series.name, str):
        raise ValueError(f"must give text for a series' name, not {quote(series.name)}.")
    if not isinstance(series.tone, Integral):
        raise ValueError(f"must give a tone from 0 to 7, not {quote(series.tone)}.")
    if isinstance(series, Points) and not isinstance(series.size, Real):
        raise ValueError(f"must give all Points one size, not {quote(series.size)}.")
    x, y = np.array(series.x, float), np.array(series.y, float)
    if x.ndim != 1 or y.shape != (len(x) - isinstance(series, Bars),):
        raise ValueError(f"gives a {type(series).__name__} {x.size} of x and {y.size} of y.")
    return replace(series, x=x, y=y)
