"""The charts of a crust: which way its cracks run, when they came, and the tensions in a ring."""

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import INK, Bars, Chart, Line, Points
from ...fracture.charts import energy_chart
from ...fracture.fracturing import Fracturing
from ...numerics.arrays import Bools
from .cells import CellMesh
from .cracks import RingTensions, directions

_MOST_SPRINGS = 300  # of a ring, in its chart
_EDGES = np.linspace(0, 180, 10)  # an odd number of wedges, so that one is upright


def crack_rose(cells: CellMesh, broken: Bools) -> Chart:
    """Chart a polar histogram of the length of cracks by direction."""
    lengths = np.histogram(directions(cells, broken), _EDGES, weights=cells.widths[broken])[0]
    return Chart(
        "cracks",
        "Which way the cracks run",
        "direction (degrees)",
        "length of cracks (cells)",
        [Bars(_EDGES, lengths)],
        meaning="The longer a wedge, the more cracks run that way. Upright is 90°. Cracks run "
        "across the pull.",
        main=True,
        polar=True,
    )


def history(crust: Fracturing, view: Values) -> list[Chart]:
    """The charts of broken springs and of stored energy, against the stretch."""
    broke_at, stretches = crust.break_times(), np.linspace(0, crust.time, 160)
    shares = np.searchsorted(np.sort(broke_at), stretches, "right") / len(broke_at)
    broken = Chart(
        "fractures",
        "Broken springs",
        "stretch",
        "% broken",
        [Line(stretches, 100 * shares)],
        meaning="Nothing breaks at first. Then cracks come quickly. The crust relaxes near each "
        "crack, so later cracks come more slowly.",
        wide=True,
        time=crust.time_axis(),
    )
    return [broken, energy_chart(crust, crust.energy_history[:, 1], broken, view)]


def tensions(ring: RingTensions) -> Chart:
    """Chart the simulated tension in each spring of a ring beside the closed form."""
    simulated, formula = (values[:_MOST_SPRINGS] for values in ring)
    springs = np.arange(len(simulated)) + 1
    return Chart(
        "tensions",
        "Pull in each spring",
        "spring",
        "tension",
        [
            Points(springs, simulated, "simulated", 2, size=5),
            Line(springs, formula, "formula", INK),
            Line(springs[[0, -1]], [1, 1], "breaking", 1, dashed=True),
        ],
        meaning="The pull is zero at a crack, and highest in the middle of a piece. The formula is "
        "for a piece at rest. Just after a break, the dots do not follow it.",
        main=True,
        words={"spring": "place round the ring", "tension": "pull"},
        y_range=(0, max(1.15, 1.05 * simulated.max(), 1.05 * formula.max())),
        wide=True,
    )
