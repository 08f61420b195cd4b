"""The declarations of what `Architecture.measures` reports. Loads no numba."""

import math

from ..core.declarations.model import Measure
from ..core.declarations.parameters import Values

_FEWEST_ORDERS = 4  # the top one is left out of the fits, and any two points lie on a line

ARCHITECTURE_MEASURES = (
    Measure(
        "orders",
        "Orders of branching",
        "The trunk's Strahler order. A twig has order 1, and two branches of one order join to "
        "make the next.",
    ),
    Measure(
        "Rn",
        "Branching ratio",
        "How many times more branches each Strahler order has than the next higher one (Rn).",
        "{:.2f}",
    ),
    Measure("Rl", "Length ratio", "How many times longer the next order is (Rl).", "{:.2f}"),
    Measure("Rd", "Diameter ratio", "How many times thicker the next order is (Rd).", "{:.2f}"),
    Measure(
        "Ra",
        "Area ratio",
        "How many times larger the next order's cross-section is (Ra).",
        "{:.2f}",
    ),
    Measure(
        "fractal_dimension",
        "Fractal dimension",
        "How fully the branches fill space: 1 for a line, 2 for a sheet and 3 for a solid. It is "
        "the logarithm of the branching ratio, divided by that of the length ratio.",
        "{:.2f}",
    ),
    Measure(
        "leonardo",
        "Leonardo's ratio",
        "The cross-sections above a fork, divided by the one below it. This is the mean of all "
        "forks.",
        "{:.2f}",
    ),
    Measure(
        "tapering",
        "Tapering exponent",
        "The diameter grows as this power of the mean distance to the tips.",
        "{:.2f}",
    ),
)


def architecture_caveats(measures: Values) -> dict[str, str]:
    """The reason why "fractal_dimension" is meaningless, for `Plant.caveats`; empty if valid."""
    dimension = measures["fractal_dimension"]
    if not measures.get("orders", _FEWEST_ORDERS) >= _FEWEST_ORDERS:
        reason = f"The tree has fewer than {_FEWEST_ORDERS} orders of branching."
    elif dimension is None or not math.isfinite(dimension):
        reason = "The branches do not lengthen from the twigs to the trunk."
    elif dimension > 3:
        reason = f"The ratios give {dimension:.2f}, but nothing in space can exceed 3."
    else:
        return {}
    return {"fractal_dimension": reason}
