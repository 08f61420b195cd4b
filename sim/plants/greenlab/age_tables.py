"""The two tables by pair of ages, whose keys read "1-2" for "from age 1 to age 2".

An age here is a physiological age: a kind of shoot, from the trunk to the shortest twigs. A metamer
is a length of stem with its leaves and buds.
"""

import math
import re
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.declarations.parameter_kinds import CHANCE, ChanceGrid, ChanceTable
from ...core.declarations.parameters import Values
from ...core.errors import InputError, quote

MAX_AGES = 6
MAX_LATERALS = 4  # of one age on one metamer

_ROUNDING = 1e-9


def parse_ages(key: str) -> tuple[int, int]:
    """The two ages of a key, counted from 0."""
    return int(key[0]) - 1, int(key[-1]) - 1


@dataclass(frozen=True, kw_only=True)
class _ByPair(ChanceTable):
    """A parameter whose value is a table of probabilities keyed by pairs of ages."""

    least_rise: int  # by how much a key's second age must at least exceed its first

    @abstractmethod
    def _entry(self, name: str, value: Any) -> Any:
        """Check and return one entry of the table. `name` is used in the error."""

    def check(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise self.refusal(value)
        for key in value:
            if not isinstance(key, str) or not re.fullmatch(f"[1-{MAX_AGES}]-[1-{MAX_AGES}]", key):
                raise self.error(
                    f"has the key {quote(key)}; a key is two ages from 1 to "
                    f"{MAX_AGES}, such as 1-2."
                )
            if parse_ages(key)[1] - parse_ages(key)[0] < self.least_rise:
                rule = "higher than" if self.least_rise else "at least"
                raise self.error(f"{key}: the second age must be {rule} the first.")
        return {key: self._entry(f"{self.key} {key}", value[key]) for key in sorted(value)}

    def write(self, value: Any) -> str:
        return "{" + ", ".join(f"{key} = {entry}" for key, entry in value.items()) + "}"


@dataclass(frozen=True, kw_only=True)
class Laterals(_ByPair):
    """The parameter for the probabilities that a metamer bears 0, 1, 2, ... buds of each age."""

    least_rise: int = 0

    def allowed(self) -> str:
        return (
            f"a table of the probabilities of 0 to {MAX_LATERALS} buds, "
            "such as {1-2 = [0.1, 0.2, 0.7]}"
        )

    def _entry(self, name: str, value: Any) -> list[float]:
        if not isinstance(value, list | tuple) or not 0 < len(value) <= MAX_LATERALS + 1:
            raise InputError(
                f"{name} must list the probabilities of 0, 1 and up to {MAX_LATERALS} buds, "
                f"not {quote(value)}."
            )
        chances = [replace(CHANCE, key=f"Each entry of {name}").check(chance) for chance in value]
        if abs(math.fsum(chances) - 1) > _ROUNDING:
            raise InputError(f"{name} adds up to {math.fsum(chances):.10g}, not 1.")
        return chances

    def grid(self, value: Any, context: Values) -> ChanceGrid:
        """The table for the editor: a row for each pair of ages, a column for each bud count."""
        ages, width = range(1, context["ages"] + 1), MAX_LATERALS + 1
        rows = {
            f"{i}→{j}": [*value.get(f"{i}-{j}", [1.0]), *width * [0.0]][:width]
            for i in ages
            for j in ages[i - 1 :]
        }
        return ChanceGrid([str(count) for count in range(width)], rows)

    def from_grid(self, grid: ChanceGrid) -> Any:
        return {
            name.replace("→", "-"): np.trim_zeros(np.array(row), "b").tolist()
            for name, row in grid.rows.items()
            if row[0] != 1
        }


@dataclass(frozen=True, kw_only=True)
class Transitions(_ByPair):
    """The parameter for the probability of each next age when a bud leaves an age."""

    least_rise: int = 1

    def allowed(self) -> str:
        return "a table of probabilities, such as {1-2 = 0.8, 1-3 = 0.2}"

    def _entry(self, name: str, value: Any) -> float:
        return replace(CHANCE, key=name).check(value)

    def check(self, value: Any) -> Any:
        checked = super().check(value)
        for age in range(MAX_AGES):
            total = math.fsum(
                chance for key, chance in checked.items() if parse_ages(key)[0] == age
            )
            if total > 1 + _ROUNDING:
                raise self.error(f"from age {age + 1} add up to {total:.10g}, over 1.")
        return checked

    def grid(self, value: Any, context: Values) -> ChanceGrid:
        """The table for the editor: a row for each age, a column for the end and each next age."""
        ages, rows = range(1, context["ages"] + 1), {}
        for i in ages:
            onward = [value.get(f"{i}-{j}", 0.0) if j > i else None for j in ages[1:]]
            rows[f"{i}→"] = [remainder([chance or 0.0 for chance in onward]), *onward]
        return ChanceGrid(["end", *map(str, ages[1:])], rows)

    def from_grid(self, grid: ChanceGrid) -> Any:
        return {
            f"{i}-{j}": chance
            for i, row in enumerate(grid.rows.values(), 1)
            for j, chance in enumerate(row[1:], 2)
            if chance
        }


def remainder(chances: list[float]) -> float:
    """1 minus the sum of the probabilities, with rounding error removed."""
    left = 1 - math.fsum(chances)
    return round(left, 12) if left > _ROUNDING else 0.0
