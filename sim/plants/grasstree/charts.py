"""The charts of the whole tree, two of which compare different parts of the trunk."""

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import INK, Chart, Line
from ...fracture.charts import SPIRALS, history_charts
from ...fracture.declarations import METRES
from ...fracture.patches import ROSE_EDGES, Patches
from ...fracture.sheath import Sheath
from ...numerics.arrays import Bools, Floats
from .growth import RISE

_WHERE = {
    "all": "",
    "straight": ": straight trunk",
    "bulges": ": bulges",
    "young": ": young bark",
    "band": ": band at {band_height:.2f} m",
}
_RING = 1000  # leaf bases: 3.6 cm of trunk


def trunk_charts(
    tree: Sheath, view: Values, patterns: dict[str, Patches], bulging: Floats
) -> list[Chart]:
    """All the charts of the tree.

    `patterns` has the patches of the "straight" trunk and of the "bulges", its swollen parts.
    `bulging` is, for each leaf base, from 0 on the straight trunk to 1 in the middle of a bulge.
    """
    patches = tree.patches_in(view)
    return [
        patches.polar_chart(view["selected"], where=_WHERE[view["region"]].format_map(view)),
        *history_charts(tree, view),
        _two_patterns_chart(patterns),
        _breaks_by_height_chart(tree.holds, tree.exists, bulging),
        patches.rose_chart(),
        patches.size_chart("leaf bases"),
    ]


def _two_patterns_chart(patterns: dict[str, Patches]) -> Chart:
    """Chart the patches' orientations on the straight trunk and on the bulges."""
    middles = (ROSE_EDGES[1:] + ROSE_EDGES[:-1]) / 2
    series = [
        Line(
            middles,
            100 * np.histogram(patches.orientation, ROSE_EDGES)[0] / len(patches),
            name,
            tone,
        )
        for tone, (name, patches) in zip((2, 3), patterns.items(), strict=True)
        if len(patches)
    ]
    return Chart(
        "patterns",
        "Two patterns on one trunk",
        "orientation (degrees)",
        "% of patches",
        series,
        meaning="Each line is highest at the direction of most of its patches. Upright is 90°, and "
        "level is 0° or 180°. Both lines are for the bark that was there at age 110.",
        main=True,
        words={
            "orientation (degrees)": "direction of the long axis (degrees)",
            "straight": "straight trunk",
        },
        x_range=(0, 180),
        wide=True,
    )


def _breaks_by_height_chart(holds: Bools, exists: Bools, bulging: Floats) -> Chart:
    """Chart the share of broken springs against height, and mark the bulges.

    `holds` and `exists` are by [shallow or steep spiral, leaf base].
    """
    starts = np.arange(0, len(bulging) - _RING // 2, _RING)
    counts = np.diff(starts, append=len(bulging))
    metres = (starts + counts / 2) * RISE * METRES
    holding, springs = (
        np.add.reduceat(flags, starts, axis=1, dtype=int) for flags in (holds, exists)
    )
    shallow, steep = 100 * (1 - holding / springs)
    series = [Line(metres, shallow, "shallow", 0), Line(metres, steep, "steep", 1)]
    if bulging.any():
        outline = 25 * np.add.reduceat(bulging, starts) / counts
        series.append(Line(metres, outline, "bulges", INK, dashed=True))
    return Chart(
        "heights",
        "Broken springs up the trunk",
        "height (m)",
        "% broken",
        series,
        meaning="The higher a line, the more of the resin has broken at that height. The dashed "
        "line only marks where the bulges are.",
        words={name: SPIRALS[f"{name} springs"] for name in ("shallow", "steep")},
        wide=True,
    )
