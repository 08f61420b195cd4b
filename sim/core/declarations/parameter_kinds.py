"""Kinds of parameter that hold more than one number: lists, tables of chances, and text.

`context` is the values of all the model's parameters, on which a table or a choice may depend.
"""

import math
import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from .parameters import Number, Parameter, Values

CHANCE = Number(key="A probability", name="Probability", meaning="", default=0.0, limits=(0, 1))
_UNPRINTABLE = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class NumberList(Parameter):
    """A parameter that lists a number for each of several things, counted from 1."""

    each: str  # what an entry belongs to: "age"
    most: int  # entries
    limits: tuple[float, float]
    slider: tuple[float, float] | None = None
    whole: bool = False

    def entry(self, place: int) -> Number:
        """The declaration of the list's entry at this index, from 0."""
        return Number(
            key=f"{self.key} of {self.each} {place + 1}",
            name=f"{self.name}, {self.each} {place + 1}",
            meaning=self.meaning,
            default=self.limits[0],
            limits=self.limits,
            slider=self.slider,
            whole=self.whole,
            source=self.source,
        )

    def allowed(self) -> str:
        return f"a list in square brackets, with {self.entry(0).allowed()} for each {self.each}"

    def check(self, value: object) -> list[float]:
        listed = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(listed, list | tuple) or not listed:
            raise self.refusal(value)
        if len(listed) > self.most:
            raise self.error(f"has {len(listed):,} entries; the limit is {self.most}.")
        return [self.entry(place).check(number) for place, number in enumerate(listed)]


@dataclass(frozen=True)
class ChanceGrid:
    """The probabilities of a `ChanceTable`, laid out in rows and columns for editing."""

    columns: list[str]
    rows: dict[str, list[float | None]]  # by heading; None where there can be no entry


@dataclass(frozen=True, kw_only=True)
class ChanceTable(Parameter):
    """A parameter that is a table of probabilities, in which each row adds up to 1.

    The first column takes what the others leave.
    """

    @abstractmethod
    def grid(self, value: Any, context: Values) -> ChanceGrid: ...

    @abstractmethod
    def from_grid(self, grid: ChanceGrid) -> Any: ...

    def with_cell(self, value: Any, context: Values, row: str, column: int, chance: float) -> Any:
        """Return the value with one cell set, and the rest of its row adjusted to add up to 1."""
        grid = self.grid(value, context)
        cells = grid.rows[row]
        used = [place for place, cell in enumerate(cells) if cell is not None]
        chances, changed = [cell for cell in cells if cell is not None], used.index(column)
        left = round(chances[0] + chances[changed] - chance, 12)
        if changed and left >= 0:
            chances[0], chances[changed] = left, chance
        elif changed:
            chances = [0.0, *rebalance(chances[1:], changed - 1, chance)]
            chances[0] = round(1 - math.fsum(chances), 12)
        else:
            chances = rebalance(chances, 0, chance)
        for place, adjusted in zip(used, chances, strict=True):
            cells[place] = adjusted
        return self.check(self.from_grid(grid))


def rebalance(chances: Sequence[float], changed: int, chance: float) -> list[float]:
    """Set the chance at index `changed`, and scale the others so that all add up to 1.

    The others are rounded to figures short enough to read. A lone chance is always 1.
    """
    others = [old for place, old in enumerate(chances) if place != changed]
    if not others:
        return [1.0]
    weights = np.array(others) if any(others) else np.ones(len(others))
    rest = round(1 - chance, 12)
    # Rounding the running total keeps the sum exact and no chance negative.
    totals = np.minimum((rest * np.cumsum(weights) / weights.sum()).round(3), rest)
    totals[np.flatnonzero(weights)[-1] :] = rest
    scaled = np.diff(totals, prepend=0).round(12).tolist()
    return [*scaled[:changed], chance, *scaled[changed:]]


class TextError(InputError):
    """A mistake at a known place in a text."""

    def __init__(self, reason: str, text: str = "", start: int = 0, end: int = 0) -> None:
        self.start, self.end = start, end  # as indices of the text
        self.line = text.count("\n", 0, start) + 1
        self.column = start - text.rfind("\n", 0, start)
        super().__init__(f"Line {self.line}, column {self.column}: {reason}" if text else reason)


@dataclass(frozen=True, kw_only=True)
class PlainText(Parameter):
    """A parameter whose value is text of a limited length."""

    longest: int = 100

    def allowed(self) -> str:
        return f"text of at most {self.longest:,} characters"

    def check(self, value: object) -> str:
        if not isinstance(value, str) or len(value) > self.longest or _UNPRINTABLE.search(value):
            raise self.refusal(value)
        return value.replace("\r\n", "\n").replace("\r", "\n")

    def parse(self, text: str) -> str:
        """Take the text as typed, unless it is in quotes: then read it as a TOML string."""
        return super().parse(text) if text.lstrip().startswith(("'", '"')) else self.check(text)


@dataclass(frozen=True, kw_only=True)
class DependentChoice(PlainText):
    """A choice whose options depend on the other parameters. An empty value means the usual one."""

    @abstractmethod
    def options(self, context: Values) -> list[str]: ...

    @abstractmethod
    def current_option(self, context: Values) -> str: ...


@dataclass(frozen=True, kw_only=True)
class RulesText(PlainText):
    """A parameter that is a text of rules, such as a grammar, whose numbers sliders can rewrite."""

    @abstractmethod
    def chances(self, text: str, context: Values) -> list[tuple[str, float]]:
        """The name and probability of each rule that has alternatives. A mistake is a TextError."""

    # The text with a new probability for one rule, which is given by its index in `chances`.
    @abstractmethod
    def with_chance(self, text: str, context: Values, rule: int, chance: float) -> str: ...

    @abstractmethod
    def constants(self, text: str) -> tuple[Number, ...]:
        """The numbers that the text names. Each one's default is its value there."""

    @abstractmethod
    def with_constant(self, text: str, key: str, value: float) -> str: ...
