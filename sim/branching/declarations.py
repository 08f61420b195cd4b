"""The measures and view options that every branching process has. Loads no numba."""

from typing import Any

from ..core.declarations.model import Measure
from ..core.declarations.parameters import Number

ALL = "all"  # the tally of everything


class _Count(str):
    """A number format that keeps a count of any size to seven characters."""

    def format(self, *values: Any, **named: Any) -> str:
        count = values[0]
        if abs(count) >= 999_999.5:
            return f"{count:.1e}".replace("e+0", "e").replace("e+", "e")
        return f"{count:,.0f}" if abs(count) >= 1000 else f"{count:.4g}"


COUNT = _Count()
MEASURES = (
    Measure("count", "Count", "How many there are in the plant that you see.", COUNT, True),
    Measure("count_mean", "Exact mean", "The average of that count over all plants.", COUNT, True),
    Measure(
        "count_sd",
        "Spread (s.d.)",
        "The exact standard deviation (s.d.) of that count. It shows how far plants usually are "
        "from the mean.",
        COUNT,
        True,
    ),
    Measure(
        "extinction",
        "Extinct",
        "The exact probability that a plant has nothing left that can grow.",
        "{:.1%}",
        True,
    ),
    Measure(
        "ultimate_extinction",
        "Extinct in the end",
        "The probability that this happens at some time, if the rules stay the same.",
        "{:.1%}",
    ),
)

SAMPLE = Number(
    key="sample",
    name="Plants simulated",
    meaning="How many plants the bars of the first chart count. Fewer are grown if each one is "
    "slow to grow.",
    default=10_000,
    limits=(10, 100_000),
    log=True,
    whole=True,
)
