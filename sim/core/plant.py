"""The state of one growing plant, and what a model must be able to do with it."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, Self, TypeVar

import numpy as np

from ..numerics.arrays import Array
from .catalogue import entry_of
from .declarations.parameters import Values
from .experiment import Experiment
from .output.charts import Chart
from .output.tables import Table
from .output.writing import Passage
from .state import Saved, State, generator_words

A = TypeVar("A", bound=Array)
P = TypeVar("P", bound="Plant")
T = TypeVar("T")


class Plant(ABC):
    """A model's state, in flat arrays, with its rules.

    Only `grow`, `retune`, `use` and `restore` may change the state or draw from `rng`. The other
    methods take `view`: the model's view options, and under "selected" the chosen item or -1.
    Read-only arrays are shared between checkpoints, so mark with `frozen` what never changes.
    """

    leap = 1  # whole steps that `grow` may be given at once; only `simplify` raises it

    def __init__(self, parameters: Values, seed: int) -> None:
        self.parameters = parameters
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.time: float = 0
        self.stopped: str | None = None  # why it can grow no further, in words for the user
        self.memo: dict[str, Any] = {}  # results derived from the present state

    @abstractmethod
    def grow(self, fraction: float = 1.0) -> None:
        """Advance one step and update `time`. Only a continuous model meets another fraction."""

    def grow_part(self, fraction: float, view: Values) -> None:
        """Grow a continuous plant by a fraction of a step.

        This is called on a copy, which is looked at and never grown further.
        """
        self.grow(fraction)

    def retune(self, parameters: Values) -> None:
        """Take new values of the live parameters, between steps."""
        self.parameters = parameters

    def use(self, tool: str, arguments: Values) -> None:
        """Apply a declared tool. A regrown plant may lack the target; then nothing happens."""
        raise NotImplementedError(tool)

    def simplify(self) -> str:
        """Make this seedling quicker to grow, for a preview under a moving slider.

        It must reach the same age and size by the same rules. The result says what is left out,
        as in "longer time steps", and is empty if nothing can be.
        """
        return ""

    def steps_until(self, time: float) -> float:
        """How many more steps, with the present parameters, bring the plant to `time`."""
        return math.floor(time - self.time)

    @abstractmethod
    def measures(self, view: Values) -> dict[str, Any]:
        """The declared measures, as numbers, or lists or dicts of them. NaN is "undefined"."""

    def caveats(self, view: Values) -> dict[str, str]:
        """The measures that the window should show as undefined just now, each with the reason."""
        return {}

    @abstractmethod
    def charts(self, view: Values) -> list[Chart]: ...

    def tables(self, view: Values) -> dict[str, Table]:
        """Tables for export, beside the measures and the charts' data."""
        return {}

    @abstractmethod
    def caption(self) -> str:
        """The stage, for the timeline: "generation 12"."""

    def describe(self, view: Values) -> str:
        """Plain text about the selected item; empty if there is none."""
        return ""

    def writing(self, view: Values) -> list[Passage]:
        """The plant as text, to show below its picture. It must be quick: the window calls it."""
        return []

    def notice(self) -> str:
        """Something the user should know now, such as why a slider can have no effect."""
        return self.stopped or ""

    def notice_controls(self, notice: str) -> tuple[str, ...]:
        """The keys of the controls that a notice is about. Without them it need not be shown."""
        return ()

    def derived_experiments(self, view: Values) -> dict[str, Experiment]:
        """Experiments derived from the selected item, by the label of each one's button."""
        return {}

    def refine(self, view: Values) -> bool:
        """Spend some 50 ms improving the charts, as by more samples, which are kept in `memo`.

        Return False if there is no more to do.
        """
        return False

    def state(self) -> State:
        """The named values that a state file keeps. Extend this and `restore` to allow resuming.

        It leaves out what follows from the experiment, and how kernels lay out their memory.
        """
        return {
            "time": self.time,
            "stopped": self.stopped or "",
            "generator": generator_words(self.rng.bit_generator.state),
        }

    def restore(self, saved: Saved) -> None:
        """Turn this seedling into the plant that gave a `state`, checking every value."""
        self.parameters = saved.experiment.parameters_at(saved.step)
        self.rng = saved.generator("generator")
        self.stopped = saved.text("stopped") or None
        if saved.experiment.declaration.continuous and saved.step:
            self.time = saved.number("time", 0, 1e30)
        else:  # the step that stops a plant may leave its time as it was
            self.time = saved.whole("time", max(saved.step - bool(self.stopped), 0), saved.step)

    def clone(self) -> Self:
        """A deep copy with an empty `memo`. It shares the parameters and read-only arrays."""
        shared = {id(array): array for array in self._arrays() if not array.flags.writeable}
        return copy.deepcopy(
            self, {**shared, id(self.memo): {}, id(self.parameters): self.parameters}
        )

    def nbytes(self) -> int:
        """The memory that one more checkpoint costs."""
        return 2000 + sum(array.nbytes for array in self._arrays() if array.flags.writeable)

    def _arrays(self) -> Iterator[Array]:
        return arrays_in(value for key, value in vars(self).items() if key != "memo")


def arrays_in(objects: Iterable[object]) -> Iterator[Array]:
    """Every array that these objects hold, however deeply, once each."""
    waiting, seen = list(objects), set[int]()
    while waiting:
        value = waiting.pop()
        if id(value) in seen or callable(value):
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, list | tuple):
            if len(value) < 200 or not isinstance(value[0], int | float):  # or all are numbers
                waiting.extend(value)
        elif isinstance(value, dict):
            waiting.extend(value.values())
        elif hasattr(value, "__dict__"):
            waiting.extend(vars(value).values())


def seedling(experiment: Experiment) -> Plant:
    """The experiment's plant before its first step and its first events."""
    return entry_of(experiment.model).plant()(experiment.parameters, experiment.seed)


def frozen(array: A) -> A:
    """Make the array read-only, so that checkpoints share it, and return it."""
    array.flags.writeable = False
    return array


def derived(method: Callable[[P], T]) -> Callable[[P], T]:
    """Decorate a function of the plant alone, to cache its result until the plant changes."""

    @wraps(method)
    def remembered(plant: P) -> T:
        key = f"{method.__module__}.{method.__qualname__}"
        if key not in plant.memo:
            plant.memo[key] = method(plant)
        return plant.memo[key]

    return remembered
