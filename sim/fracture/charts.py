"""The charts of how a surface has cracked so far, which the models of fracture share.

A sheath is a trunk's layer of leaf bases. Its springs form two families, one along the shallow
spirals and one along the steep spirals.
"""

import numpy as np

from ..core.declarations.parameters import Values
from ..core.output.charts import Chart, Line
from ..numerics.arrays import Floats
from .fracturing import Fracturing
from .sheath import Sheath

SPIRALS = {"shallow springs": "shallow spiral", "steep springs": "steep spiral"}


def fracture_history(sheath: Sheath, view: Values) -> Chart:
    """Chart the broken springs of each family against time."""
    times = np.linspace(0, sheath.time, 160)
    shallow, steep = sheath.fractures(times, sheath.measured_springs(view))
    return Chart(
        "fractures",
        "When the resin breaks",
        sheath.time_label,
        "broken springs",
        [Line(times, shallow, "shallow springs", 0), Line(times, steep, "steep springs", 1)],
        meaning="The lines count broken springs in a ring around the trunk. They jump when many "
        "break at once. The spiral that is more level is stretched most, so it breaks first.",
        words={"time": "years", **SPIRALS},
        x_scale=sheath.years_a_unit,
        wide=True,
        time=sheath.time_axis(),
    )


def energy_chart(plant: Fracturing, x: Floats, breaks: Chart, view: Values) -> Chart:
    """Chart the elastic energy against `x`, on the same axis as the chart of `breaks`.

    `x` has a value for each row of `plant.energy_history`. The result is a main chart while the
    lens is on.
    """
    *_, springs, anchors = plant.energy_history.T
    return Chart(
        "energy",
        "Stored energy",
        breaks.x_label,
        "energy",
        [Line(x, springs, "springs", 0), Line(x, anchors, "anchors", 1, dashed=True)],
        meaning="Growth stretches the springs, and this stores energy in them. The energy falls "
        "when many break at once. A part of it then goes to the anchors.",
        main=view["lens"] != "off",
        words={
            breaks.x_label: breaks.drawn_words(breaks.x_label),
            "energy": "energy (model units)",
            "springs": "in the springs",
            "anchors": "in the anchors",
        },
        x_scale=breaks.x_scale,
        wide=True,
        time=breaks.time,
    )


def history_charts(sheath: Sheath, view: Values) -> list[Chart]:
    """The charts of a sheath against time."""
    breaks = fracture_history(sheath, view)
    return [breaks, energy_chart(sheath, sheath.energy_history[:, 1], breaks, view)]
