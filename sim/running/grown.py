"""The plant behind a `Result`, with its tables and charts as numpy columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ..core.errors import InputError, unknown_name
from ..core.experiment import Experiment
from ..core.output.part_tables import LazyTable
from ..core.output.tables import Table
from ..core.plant import Plant
from ..core.run import Run
from ..numerics.arrays import Array


class _UnknownTable(InputError, KeyError):
    """The error for a table or chart name that the result lacks. It is a KeyError too."""

    __str__ = InputError.__str__  # a KeyError would put its message in quotes


class NamedTables(Mapping[str, dict[str, Array]]):
    """Tables by name. Each becomes a dict of numpy columns when it is first read."""

    def __init__(self, kind: str, tables: Mapping[str, Table], notice: str = "") -> None:
        """`kind` is "table" or "chart". It and `notice` go into the error for an unknown name."""
        self._kind, self._tables, self._notice = kind, tables, notice
        self._read: dict[str, dict[str, Array]] = {}

    def __getitem__(self, name: str) -> dict[str, Array]:
        if name not in self:
            raise _UnknownTable(f"{unknown_name(self._kind, name, self)} {self._notice}".strip())
        if name not in self._read:
            self._read[name] = {key: _column(cells) for key, cells in self._tables[name].items()}
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return f"<{self._kind}s: {', '.join(self)}>"

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return dict, (dict(self),)


class GrownPlant:
    """An experiment's plant with its tables and charts, each made when it is first needed."""

    def __init__(self, experiment: Experiment, plant: Plant | None = None) -> None:
        self.experiment = experiment
        if plant is not None:
            self.plant = plant

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        """Pickle only the experiment, since a plant's layout changes from release to release."""
        return GrownPlant, (self.experiment,)

    @cached_property
    def plant(self) -> Plant:
        return Run(self.experiment, memory=0).seek(self.experiment.shown_step)

    @cached_property
    def tables(self) -> NamedTables:
        return NamedTables("table", self.plant.tables(self.experiment.view), self.plant.notice())

    @cached_property
    def charts(self) -> NamedTables:
        plant, view = self.plant, self.experiment.view
        while plant.refine(view):
            pass
        tables = {chart.key: LazyTable(chart.table) for chart in plant.charts(view)}
        return NamedTables("chart", tables)


def _column(cells: Iterable[Any]) -> Array:
    """Copy cells to an array, in 64 bits so that the user's sums do not overflow.

    A missing number is NaN.
    """
    if not isinstance(cells, np.ndarray):
        cells = list(cells)
        if all(cell is None or isinstance(cell, Real | np.bool_) for cell in cells):
            cells = np.array([np.nan if cell is None else cell for cell in cells])
        else:
            cells = np.array(cells, str if all(isinstance(cell, str) for cell in cells) else object)
    wide = {"i": np.int64, "u": np.int64, "f": np.float64}
    return cells.astype(wide.get(cells.dtype.kind, cells.dtype))
