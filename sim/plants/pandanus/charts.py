"""The charts of the fruit: the sizes and shapes of its patches, and its broken springs.

A carpel is one of the small units of the fruit, and a phalange is a group of carpels that stays
together as one segment.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.output.charts import INK, MARK, Bars, Chart, Line, Points, Series, TimeAxis
from ...fracture.declarations import METRES
from ...fracture.patches import SMALLEST, Patches
from ...numerics.arrays import Bools, Floats, Ints
from .cracks import PARASTICHIES, mean
from .growth import RADIUS_STEP
from .phalanges import LARGEST


def phalange_sizes(patches: Patches, phalanges: Ints | None, selected: int) -> Chart:
    """Chart a histogram of patch sizes, with the sizes of any phalanges laid down beforehand.

    `phalanges` has each carpel's phalange, or is None. The patch of carpel `selected` is marked.
    """
    sizes = np.minimum(patches.sizes, LARGEST + 1)
    counts, edges = np.bincount(sizes, minlength=LARGEST + 2), np.arange(LARGEST + 2) + 0.5
    bars = partial(Bars, items=patches.first, item_x=sizes)
    series: list[Series] = [bars(edges[:-1], counts[1:-1], "split off")]
    if counts[-1]:
        series.append(bars(edges[-2:], counts[-1:], f"over {LARGEST}", 1, open_ended=True))
    if phalanges is not None:
        laid = np.bincount(np.bincount(phalanges), minlength=LARGEST + 1)[1:]
        series.append(Points(np.arange(LARGEST) + 1, laid, "laid down", INK, size=5))
    if (patch := patches.holding(selected)) is not None:
        series.append(Points([sizes[patch]], [counts[sizes[patch]]], tone=MARK, size=11))
    return Chart(
        "sizes",
        "Sizes of the patches",
        "carpels in a patch",
        "patches",
        series,
        meaning="Each bar counts the patches of one size. A real segment (phalange) has 1 to "
        f"{LARGEST} carpels.",
        main=True,
        words={"split off": f"1 to {LARGEST} carpels", "laid down": "planned beforehand"},
        x_range=(0, LARGEST + 2),
        wide=True,
    )


def broken_springs(times: Floats, radii: Floats, broke_at: Floats, reinforced: Bools) -> Chart:
    """Chart the share of ordinary and of reinforced springs broken, against the radius.

    `times` and `radii` are the fruit's at the start and after each step. `broke_at` has each
    spring's time of breaking, or infinity.
    """
    # A spring's time is the start of the step that broke it.
    middles = np.concatenate([[-1], (times[:-1] + times[1:]) / 2])
    kinds = {"ordinary": broke_at[~reinforced], "reinforced": broke_at[reinforced]}
    series = [
        Line(radii, 100 * np.searchsorted(np.sort(at), middles) / len(at), name, tone)
        for tone, (name, at) in enumerate(kinds.items())
        if len(at)
    ]
    return Chart(
        "fractures",
        "Broken springs",
        "radius",
        "% broken",
        series,
        meaning="A line rises as springs break in the growing fruit. Reinforced springs are the "
        "stronger ones, at a clump centre or inside a phalange.",
        time=TimeAxis(radii[-1], x=(radii[0], radii[0] + RADIUS_STEP)),
        words={"radius": "radius (cm)"},
        x_scale=100 * METRES,
        wide=True,
    )


def broken_parastichies(family: Ints, broken: Bools) -> Chart:
    """Chart the share of springs broken in each of the three spirals.

    `family` has each spring's spiral, as an index into `PARASTICHIES`.
    """
    shares = np.nan_to_num([100 * mean(broken[family == n]) for n in range(len(PARASTICHIES))])
    return Chart(
        "parastichies",
        "Which spiral breaks",
        "spiral",
        "% broken",
        [Bars(np.arange(len(shares) + 1) - 0.5, shares)],
        meaning="Three spirals (parastichies) cross at each carpel. The taller a bar, the more "
        "of that spiral's springs have broken.",
        x_ticks=PARASTICHIES,
        y_range=(0, 100),
    )


def island_shapes(islands: Patches, selected: int) -> list[Chart]:
    """The charts of shape, direction and size of the large patches."""
    polar = islands.polar_chart(selected, real_trees=False, members="carpels")
    return [
        replace(polar, meaning=f"{polar.meaning} Each patch here has {SMALLEST} carpels or more."),
        islands.rose_chart(),
        replace(islands.size_chart("carpels"), key="large", title="Large patches"),
    ]
