"""Helpers for the tables of a plant's parts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from ...numerics.arrays import Array
from .tables import Table


class LazyTable(Mapping[str, Iterable[Any]]):
    """A table that is worked out when it is first read, so that listing it costs nothing."""

    def __init__(self, build: Callable[[], Table]) -> None:
        self._columns = cache(build)

    def __getitem__(self, name: str) -> Iterable[Any]:
        return self._columns()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns())

    def __len__(self) -> int:
        return len(self._columns())


def place_columns(points: Array, prefix: str = "") -> dict[str, Array]:
    """The columns x, y and z of points in space."""
    return {prefix + axis: column for axis, column in zip("xyz", points.T, strict=True)}


def end_columns(start: Array, end: Array) -> dict[str, Array]:
    """The columns start_x to end_z of straight segments."""
    return place_columns(start, "start_") | place_columns(end, "end_")
