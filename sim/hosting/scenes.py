"""Ready scenes: what a plug-in wants drawn, as checked data. `render/ready` draws them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, quote
from ..numerics.arrays import Array, Floats, Ints

MAX_PARTS = 500_000
_LARGEST = 1e15  # of a coordinate, whose square must fit in single precision

Colours = str | Sequence[str] | ArrayLike | None
Columns = Mapping[str, ArrayLike] | None


class SceneData:
    """The base of the ready scenes. Only the arguments of their constructors are public.

    A scene is made of parts: branches, points or organs. `colours` is one colour for all parts, or
    one for each. `columns` are named values for each part, for its description and the table.
    """

    parts = "parts"  # names the exported table
    part = "Part"

    def __init__(self, count: int, colours: Colours, columns: Columns) -> None:
        if count > MAX_PARTS:
            raise InputError(f"A scene has at most {MAX_PARTS:,} {self.parts}, not {count:,}.")
        self.count = count
        self.colours = None if colours is None else _colours(colours, count)
        self.columns: dict[str, Array] = {}
        for name, values in (columns or {}).items():
            column = self.columns[str(name)] = np.array(values)
            if column.shape != (count,) or column.dtype.kind not in "biufU":
                raise InputError(f"The column {quote(name)} must have {count:,} numbers or words.")

    def places(self, seed: int) -> Floats:
        """Where each part is: (parts, 3)."""
        raise NotImplementedError

    def table(self, seed: int) -> dict[str, Any]:
        numbers = {self.part.lower(): np.arange(1, self.count + 1)}
        return {**numbers, **dict(zip("xyz", self.places(seed).T, strict=True)), **self.columns}


class TreeScene(SceneData):
    """Branches, each with the index of its parent, which comes before it; -1 for a trunk.

    `ends` has the (x, y, z) of each branch's far end; without it, they are given a natural shape.
    Without `diameters`, Leonardo's rule holds: a branch's cross-section is the sum of its
    children's.
    """

    parts, part = "branches", "Branch"

    def __init__(
        self,
        parents: ArrayLike,
        *,
        ends: ArrayLike | None = None,
        diameters: ArrayLike | None = None,
        leaves: bool = True,
        colours: Colours = None,
        columns: Columns = None,
    ) -> None:
        self.parents = _numbers("parents", parents, (None,), whole=True).astype(np.int32)
        count = len(self.parents)
        super().__init__(count, colours, columns)
        if ((self.parents < -1) | (self.parents >= np.arange(count))).any():
            raise InputError("In parents, each branch must come after its parent. A trunk has -1.")
        self.ends = None if ends is None else _numbers("ends", ends, (count, 3))
        self.diameters = None if diameters is None else _sizes("diameters", diameters, count)
        self.leaves = bool(leaves)

    def segments(self, seed: int) -> tuple[Floats, Floats]:
        """The start and end of each branch. Trunks start at the origin."""
        if self.ends is not None:
            return np.where(self.parents[:, None] < 0, 0.0, self.ends[self.parents]), self.ends
        from ..trees.layout import layout

        return layout(self.parents, seed=seed)

    def places(self, seed: int) -> Floats:
        return self.segments(seed)[1]

    def table(self, seed: int) -> dict[str, Any]:
        return {**super().table(seed), "parent": self.parents + 1}


class CrackedScene(SceneData):
    """Points joined by springs, which are pairs of the points' indices.

    `holds` says which springs are unbroken, and `rest` is their length at rest. Points of (x, y)
    are a flat sheet. Points of (x, y, z) lie on a trunk round the z axis.
    """

    parts, part = "points", "Point"

    def __init__(
        self,
        points: ArrayLike,
        springs: ArrayLike,
        holds: ArrayLike,
        rest: ArrayLike,
        *,
        colours: Colours = None,
        columns: Columns = None,
    ) -> None:
        self.flat = np.shape(points)[1:] == (2,)
        self.points = _numbers("points", points, (None, 2 if self.flat else 3))
        super().__init__(len(self.points), colours, columns)
        self.springs = _numbers("springs", springs, (None, 2), whole=True).astype(np.int64)
        if not len(self.springs) or self.springs.min() < 0 or self.springs.max() >= self.count:
            raise InputError(f"springs must be pairs of indices from 0 to {self.count - 1}.")
        self.holds = _numbers("holds", holds, (len(self.springs),)) != 0
        self.rest = _sizes("rest", rest, len(self.springs))

    def patches(self) -> Ints:
        """A label for each point, equal for those that unbroken springs connect."""
        from ..fracture.patches import components

        return components(self.count, *self.springs[self.holds].T)

    def places(self, seed: int) -> Floats:
        return np.pad(self.points, ((0, 0), (0, int(self.flat))))

    def table(self, seed: int) -> dict[str, Any]:
        return {**super().table(seed), "patch": self.patches() + 1}


class OrganScene(SceneData):
    """Leaves, petals, scales or seeds: pointed solids, each from its base to its tip."""

    parts, part = "organs", "Organ"

    def __init__(
        self,
        bases: ArrayLike,
        tips: ArrayLike,
        widths: ArrayLike,
        *,
        thicknesses: ArrayLike | None = None,
        colours: Colours = None,
        columns: Columns = None,
    ) -> None:
        self.bases = _numbers("bases", bases, (None, 3))
        count = len(self.bases)
        super().__init__(count, colours, columns)
        self.tips = _numbers("tips", tips, (count, 3))
        self.widths = _sizes("widths", widths, count)
        thicknesses = 0.15 * self.widths if thicknesses is None else thicknesses
        self.thicknesses = _sizes("thicknesses", thicknesses, count)

    def places(self, seed: int) -> Floats:
        return self.bases


def _numbers(name: str, values: Any, shape: tuple[int | None, ...], whole: bool = False) -> Floats:
    """Return the values as a new array of floats, checked. None in the shape is any length."""
    try:
        array = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of one length.") from None
    if not array.size:
        array = array.reshape(0, *(length or 0 for length in shape[1:]))
    lengths = zip(shape, array.shape, strict=False)
    if array.ndim != len(shape) or any(wanted not in (None, actual) for wanted, actual in lengths):
        wanted = str(shape).replace("None", "n")
        raise InputError(f"{name} must have the shape {wanted}, not {array.shape}.")
    if not (np.abs(array) < _LARGEST).all():
        raise InputError(f"{name} has a value that is undefined (NaN) or too large to draw.")
    if whole and (array % 1).any():
        raise InputError(f"{name} must be whole numbers.")
    return array


def _sizes(name: str, values: Any, count: int) -> Floats:
    """Return a size of 0 or more for each part, from a list or from one number for all."""
    sizes = _numbers(name, [values] * count if np.isscalar(values) else values, (count,))
    if (sizes < 0).any():
        raise InputError(f"{name} must not be negative.")
    return sizes


def _colours(colours: Any, count: int) -> Floats:
    """Rows of red, green and blue from 0 to 1, from those or from text such as "#5a7d32"."""
    array = np.array(colours)
    if array.dtype.kind == "U":
        names, index = np.unique(array, return_inverse=True)
        for name in names.tolist():
            if not re.fullmatch(r"#[0-9a-fA-F]{6}", name):
                raise InputError(f'A colour is written as "#5a7d32", not {quote(name)}.')
        table = np.array([list(bytes.fromhex(name[1:])) for name in names]) / 255
        array = table[index.reshape(array.shape)]
    rows = np.tile(array, (count, 1)) if array.shape == (3,) else array
    rows = _numbers("colours", rows, (count, 3))
    if (rows > 2).any():  # a shade that overshoots a little is clipped
        raise InputError("Red, green and blue go from 0 to 1. Divide them by 255.")
    return np.clip(rows, 0, 1)
