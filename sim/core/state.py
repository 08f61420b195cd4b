"""A plant's state as named values, and the reader that checks them on their way back.

Kernels do not test their indices, so a plant must check here all that its kernels assume.
"""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ..numerics.arrays import Array, Bools, Ints
from .declarations.parameters import Values
from .errors import InputError, quote
from .experiment import SET, Experiment

# The names are part of the file format: one that has been released keeps its meaning.
State = dict[str, Array | float | str]
Shape = tuple[int | range, ...]  # each length, or the lengths that are allowed

T = TypeVar("T")

_LONGEST_TEXT = 1000
_LOW_HALF = 2**64 - 1


class DamagedState(InputError):
    """The error for a saved state that no run of the experiment can have produced."""


class Saved:
    """Reads a plant's saved state, checking each value's type, shape and range.

    The state is that at a whole step, after that step's events.
    """

    def __init__(self, state: Mapping[str, object], experiment: Experiment, step: int) -> None:
        self._state, self.experiment, self.step = state, experiment, step

    def __contains__(self, name: str) -> bool:
        return name in self._state

    def starting_with(self, prefix: str) -> dict[str, object]:
        """The values whose names have this prefix, by the rest of their names.

        They are unchecked, and must not reach a kernel.
        """
        names = (name for name in self._state if name.startswith(prefix))
        return {name.removeprefix(prefix): self._state[name] for name in names}

    def changes(self) -> list[tuple[int, Values]]:
        """The step of each slider move so far, with all the parameters after it."""
        changes, values = [], self.experiment.parameters
        for event in self.experiment.events:
            if event.action == SET and event.step <= self.step:
                values = {**values, **event.values}
                changes.append((event.step, values))
        return changes

    def require(self, condition: bool | np.bool_ | Bools, why: str) -> None:
        """Refuse the state unless the condition holds everywhere. `why` says what is wrong."""
        if not np.all(condition):
            raise DamagedState(why)

    def whole(self, name: str, low: int = 0, high: int = 2**53) -> int:
        value = self._entry(name, int, "a whole number")
        self.require(low <= value <= high, f"{name} is {quote(value)}, not {low} to {high}")
        return value

    def number(self, name: str, low: float, high: float) -> float:
        whole = type(self._state.get(name)) is int
        value = self._entry(name, int if whole else float, "a number")
        inside = float(low) <= value <= float(high)  # numpy's floats overflow on a huge integer
        self.require(inside, f"{name} is {quote(value)}, not {low:g} to {high:g}")
        return float(value)

    def flag(self, name: str) -> bool:
        return self._entry(name, bool, "true or false")

    def text(self, name: str) -> str:
        value = self._entry(name, str, "text")
        self.require(len(value) <= _LONGEST_TEXT and value.isprintable(), f"{name} is not a line")
        return value

    def array(
        self, name: str, dtype: DTypeLike, shape: Shape, low: float, high: float, nan: bool = False
    ) -> Array:
        """Return a checked copy of an array as `dtype`, which must hold the range.

        It may have been stored at any width. With `nan`, NaN is allowed.
        """
        array = self._entry(name, np.ndarray, "an array")
        kinds = {"b": "b", "f": "f"}.get(np.dtype(dtype).kind, "iu")
        self.require(array.dtype.kind in kinds, f"{name} has the wrong type, {quote(array.dtype)}")
        fits = array.ndim == len(shape) and all(
            length in allowed if isinstance(allowed, range) else length == allowed
            for length, allowed in zip(array.shape, shape, strict=True)
        )
        self.require(fits, f"{name} has the wrong shape, {quote(array.shape)}")
        defined = array[~np.isnan(array)] if nan else array
        inside = not defined.size or (low <= defined.min().item() and defined.max().item() <= high)
        self.require(inside, f"{name} has a value outside {low:g} to {high:g}")
        return np.array(array, dtype, order="C")

    def flags(self, name: str, shape: Shape) -> Bools:
        return self.array(name, bool, shape, 0, 1).view(np.uint8) > 0

    def keys(self, name: str, count: int) -> Array:
        """Return an array of random 64-bit keys, for which any value is valid."""
        return self.array(name, np.uint64, (count,), 0, _LOW_HALF)

    def parents(self, name: str, counts: range, one_tree: bool = True) -> Ints:
        """Return a checked array of each part's parent, which comes before it; -1 for a root.

        `counts` is how many parts are allowed. With `one_tree`, only the first may be a root.
        """
        parent = self.array(name, np.int32, (counts,), -1, counts.stop)
        self.require(parent < np.arange(len(parent)), f"{name} puts a child before its parent")
        self.require(not one_tree or parent[1:] >= 0, f"{name} has more than one root")
        return parent

    def generator(self, name: str) -> np.random.Generator:
        """Rebuild the random generator whose state `generator_words` gave."""
        high, low, step_high, step_low, has_spare, spare = self.keys(name, 6).tolist()
        # With an even increment, the generator could repeat one number for ever.
        self.require(step_low % 2 and has_spare < 2 and spare < 2**32, f"{name} is not of PCG64")
        bits = np.random.PCG64(0)
        bits.state = {
            "bit_generator": "PCG64",
            "state": {"state": high << 64 | low, "inc": step_high << 64 | step_low},
            "has_uint32": has_spare,
            "uinteger": spare,
        }
        return np.random.Generator(bits)

    def _entry(self, name: str, kind: type[T], words: str) -> T:
        self.require(name in self, f"{name} is missing")
        value = self._state[name]
        if type(value) is not kind:
            raise DamagedState(f"{name} is not {words}")
        return value


def generator_words(state: Values) -> Array:
    """A PCG64's state as six words: the halves of its two long numbers, then its spare 32 bits."""
    halves = [half for key in ("state", "inc") for half in divmod(state["state"][key], 2**64)]
    return np.array([*halves, state["has_uint32"], state["uinteger"]], np.uint64)
