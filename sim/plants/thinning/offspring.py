"""The distribution of the number of new buds, as a parameter."""

import math
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

from ...core.declarations.parameters import Parameter
from .limits import MOST_BUDS


@dataclass(frozen=True, kw_only=True)
class Offspring(Parameter):
    """The parameter for the chances of 1, 2, 3... new buds. Empty means a fixed number."""

    def allowed(self) -> str:
        return f"a list of up to {MOST_BUDS} chances that add up to 1, or an empty list"

    def check(self, value: Any) -> list[float]:
        if not isinstance(value, list | tuple) or len(value) > MOST_BUDS:
            raise self.refusal(value)
        if any(isinstance(x, bool) or not isinstance(x, Real) for x in value):
            raise self.refusal(value)
        if value and not (all(0 <= x <= 1 for x in value) and abs(math.fsum(value) - 1) < 1e-6):
            raise self.refusal(value)
        return [float(x) for x in value]

    def parse(self, text: str) -> list[float]:
        """Read a list, bare numbers, or the original's list, with item k the chance of μ < k."""
        try:
            numbers = [float(word) for word in text.strip(" []{}").replace(",", " ").split()]
        except ValueError:
            raise self.refusal(text) from None
        if numbers[:1] != [-math.inf]:
            return self.check(numbers)
        if numbers[1:2] != [0]:
            raise self.error(
                "must start with -Inf 0: a bud that leaves no bud is not in the model."
            )
        return self.check([round(b - a, 12) for a, b in pairwise([*numbers[1:], 1])])
