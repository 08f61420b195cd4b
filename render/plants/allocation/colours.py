"""The colours of branches by Strahler order, age or sugar."""

import numpy as np

from ....sim.numerics.arrays import Floats
from ....sim.plants.allocation.plant import Allocation
from ...core.colours import COOL, NEUTRAL, WARM, rgb
from ...core.picture import Legend
from ...trees.colours import order_colours, quick_ramp

_LOSS_TO_GAIN = ("#b2451e", "#e39a55", "#b8b2a6", "#6fb0d6", "#1f66a8")


def branch_colours(plant: Allocation, mode: str, count: int) -> tuple[Floats, Legend]:
    """The colours of the first `count` branches, for a choice of the view option `colour`."""
    if mode == "order":
        return order_colours(plant.architecture().order[:count])
    if mode == "age":
        ages, oldest = plant.generation - plant.branches.born[:count], max(plant.generation, 2)
        legend = Legend("Age in generations", WARM[::-1], ("0", f"{oldest / 2:g}", f"{oldest}"))
        return quick_ramp(WARM[::-1], ages / oldest), legend
    if mode == "balance":
        balances = plant.balances()[:count]
        most = max(float(np.quantile(np.abs(balances), 0.97)), 1.0)
        legend = Legend(
            "Balance per tip", _LOSS_TO_GAIN, (f"≤ −{most:,.0f}", "0", f"≥ {most:,.0f}")
        )
        return quick_ramp(_LOSS_TO_GAIN, 0.5 + balances / most / 2), legend
    if mode == "reserve":
        reserve = plant.branches.reserve[:count]
        most = max(float(reserve.max()), 1.0)
        ticks = ("0", f"{most / 4:,.0f}", f"{most:,.0f}")
        colours = np.where(
            reserve[:, None] > 0, quick_ramp(COOL, np.sqrt(reserve / most)), rgb(NEUTRAL)
        )
        return colours, Legend(
            "Reserve of sugar", COOL, ticks, ((NEUTRAL, "none"),) * (not reserve.all())
        )
    title, column = (
        ("Sugar sent down", "contribution") if mode == "flux" else ("Sugar received", "income")
    )
    sugar = plant.ledger_column(column)[:count]
    has_sugar = sugar > 0
    logs = np.log(np.where(has_sugar, sugar, 1))
    low = float(logs[has_sugar].min()) if has_sugar.any() else 0.0
    spread = max(float(logs.max()) - low, 1.0)
    ticks = tuple(f"{np.exp(low + share * spread):,.0f}" for share in (0, 0.5, 1))
    colours = np.where(has_sugar[:, None], quick_ramp(COOL, (logs - low) / spread), rgb(NEUTRAL))
    return colours, Legend(title, COOL, ticks, ((NEUTRAL, "none yet"),) * (not has_sugar.all()))
