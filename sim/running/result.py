"""Growing an experiment without a window."""

import warnings
from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..core.declarations.parameters import Values
from ..core.errors import InputError
from ..core.experiment import Experiment
from ..core.output.tables import Table, flatten, to_plain
from ..core.plant import Plant
from ..core.run import Progress, Run
from ..files.released import in_released_order
from ..numerics.arrays import Array
from .arguments import describe_argument, loading_code, require_experiment, require_time
from .grown import GrownPlant

if TYPE_CHECKING:
    from ..files.state_file import StateFile

# A plant that took less to grow is not kept, so that thousands of results fit in memory.
_WORTH_KEEPING = 1.0  # seconds


class _GrownSlot:
    """A slot that holds a result's plant outside its fields and `vars`, which stay plain data."""

    __slots__ = ("_grown",)


@dataclass(frozen=True)
class Result(_GrownSlot):
    """The figures of a run, as `balga run --json` prints them.

    Its tables and charts are worked out when asked for.
    """

    model: str
    seed: int
    time: float
    parameters: dict[str, Any]
    measures: dict[str, Any]  # None where a measure is undefined
    seconds: float  # of stepping alone
    notice: str = ""  # such as why the plant stopped early
    caveats: dict[str, str] = field(default_factory=dict)  # measures that mislead, and why
    _grown: InitVar[GrownPlant | None] = field(default=None, kw_only=True)  # `replace` hands it on

    def __post_init__(self, _grown: GrownPlant | None) -> None:
        object.__setattr__(self, "_grown", _grown)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_grown": _grown_in(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in {"_grown": None, **state}.items():  # an older pickle has none
            object.__setattr__(self, name, value)

    @property
    def tables(self) -> Mapping[str, dict[str, Array]]:
        """The plant's tables by name, each a dict of numpy columns."""
        return grown_plant(self, "tables").tables

    @property
    def charts(self) -> Mapping[str, dict[str, Array]]:
        """The numbers of each chart, by its key: a row for each point, bar or cell."""
        return grown_plant(self, "charts").charts

    def _repr_png_(self) -> bytes | None:
        """The picture that Jupyter shows. Without one, it shows the text."""
        try:
            # The one call up a layer, made by name so that the science loads without it.
            picture = import_module("balga.render").picture(self, (640, 480))
            return picture._repr_png_()
        except InputError as error:
            warnings.warn(f"The plant is not drawn. {error}", stacklevel=2)
            return None


delattr(Result, "_grown")  # the default would hide the slot


def _grown_in(result: Result) -> GrownPlant | None:
    return getattr(result, "_grown", None)


def grown_plant(result: object, function: str, rest: str = "") -> GrownPlant:
    """Return the plant behind a `Result`, and refuse anything else.

    The error shows how to call `function`; `rest` is the text of that call's other arguments.
    """
    if not isinstance(result, Result):
        experiment = "experiment" if isinstance(result, Experiment) else loading_code(result)
        raise InputError(
            f"{function} takes a Result, not {describe_argument(result)}. "
            f"Write {function}(simulate({experiment}){rest})."
        )
    if (grown := _grown_in(result)) is None:
        raise InputError("This Result holds figures only. Call simulate again to have its plant.")
    return grown


def grow(experiment: Experiment, progress: Progress | None = None) -> Plant:
    """Grow the experiment's plant to its stage, and return it."""
    return Run(experiment, memory=0).seek(experiment.shown_step, progress)


def grow_timed(
    experiment: Experiment,
    until: float | None = None,
    progress: Progress | None = None,
    state: "StateFile | None" = None,
) -> tuple[Experiment, Plant, Result]:
    """Grow an experiment to its stage, or `until` a time in the model's own unit.

    Return the experiment set to that stage, its plant and its `Result`. With a `state`, growth
    starts from the plant that it holds, and is saved to it now and then, at the end, and when
    `progress` interrupts it.
    """
    from ..numerics.jit import stopwatch

    run = Run(experiment, memory=0)
    run.seek(0)
    if state:
        progress = state.follow(run, until, progress)
    seconds: list[float] = []
    with stopwatch(seconds.append):
        if until is not None:
            experiment = replace(experiment, step=run.step_at(until, progress))
        plant = run.seek(experiment.shown_step, progress)
    if state:
        seconds = [state.finish(run, seconds[0])]
    result = Result(
        model=experiment.model,
        seed=experiment.seed,
        time=to_plain(round(plant.time, 9)),
        parameters=to_plain(plant.parameters),
        measures=to_plain(plant.measures(experiment.view)),
        seconds=seconds[0],
        notice=plant.notice(),
        caveats=dict(plant.caveats(experiment.view)),
    )
    return experiment, plant, result


def measures_table(experiment: Experiment, plant: Plant, measures: Values) -> Table:
    """A run's table of one row: model, seed, time, parameters, measures, then newer columns."""
    row = {"model": experiment.model, "seed": experiment.seed, "time": plant.time}
    row |= {**plant.parameters, **measures}
    ordered = {key: row[key] for key in in_released_order(f"{experiment.model} run", row)}
    return {name: [value] for name, value in flatten(ordered)}


def simulate(experiment: Experiment, until: float | None = None) -> Result:
    """Grow an experiment to its own stage, or until a time in the model's own unit."""
    require_experiment(experiment, "simulate")
    require_time(until)
    experiment, plant, result = grow_timed(experiment, until)
    plant.memo.clear()
    kept = plant if result.seconds >= _WORTH_KEEPING else None
    return replace(result, _grown=GrownPlant(experiment, kept))
