"""The declaration of the crust model: a brittle layer cracks as its base stretches.

The base is the layer under the crust, such as a trunk or the ground. The rules are ours.
"""

from dataclasses import replace

from ...core.declarations.model import Fitting, Measure, Model, Study
from ...core.declarations.parameters import Choice, Number, Values
from ...fracture import declarations as shared

STRETCH_STEP = 0.01  # a step of the timeline
_SHEET_CELLS, _RING_CELLS = 6000, 120
_RING = (("shape", "ring"),)

PARAMETERS = (
    Number(
        key="thickness",
        name="Thickness",
        symbol="T",
        unit="cells",
        meaning="How thick the crust is. A crack lets the crust relax for about this far.",
        default=4.0,
        slider=(1, 10),
        limits=(1, 30),
        log=True,
        main=True,
    ),
    Number(
        key="stretch",
        name="Stretch",
        symbol="s",
        meaning="How far the base is stretched across in the end. At 1, a crust of average "
        "strength is just about to break.",
        default=2.0,
        slider=(1, 4),
        limits=(0.05, 8),
        main=True,
        live=False,
    ),
    Number(
        key="lengthwise",
        name="Lengthwise share",
        symbol="λ",
        meaning="The stretch along the trunk, as a share of that across it. At 0 the trunk only "
        "gets wider. At 1 the stretch is the same in all directions, as in drying mud.",
        default=1.0,
        slider=(0, 1),
        limits=(0, 3),
        main=True,
        live=False,
    ),
    replace(
        shared.DISORDER,
        meaning="How much the crust's strength varies from place to place: 0.1 is 10 %.",
        default=0.1,
        slider=(0, 0.3),
    ),
    Number(
        key="cells",
        name="Cells",
        meaning="How many small pieces the crust is made of. More cells make a larger crust.",
        default=_SHEET_CELLS,
        slider=(100, 30_000),
        limits=(100, 200_000),
        log=True,
        whole=True,
        live=False,
    ),
    Choice(
        key="shape",
        name="Shape",
        meaning="What the crust lies on. A ring is one row of cells round a trunk.",
        default="trunk",
        options={"trunk": "Trunk", "flat": "Flat", "melon": "Melon", "ring": "Ring"},
        live=False,
    ),
)

_PATCHES = {
    "patches": {"meaning": "Joined groups of at least 7 cells. In a ring, every piece counts."},
    "orientation": {"main": False},
    "anisotropy": {"main": False},
    "patch_size": {"meaning": "The mean number of cells in a patch."},
}
MEASURES = (
    *(replace(measure, **_PATCHES.get(measure.key, {})) for measure in shared.PATCH_MEASURES),
    Measure(
        "crack_spacing",
        "Crack spacing",
        "The mean distance between cracks, in cells. It is twice the area, divided by the length "
        "of all cracks. In a ring, it is the mean length of a piece.",
        "{:.1f}",
        main=True,
    ),
    Measure(
        "alignment",
        "Alignment",
        "How much the cracks run in one direction. At 0 they run in all directions. At 1 they are "
        "straight and parallel.",
        "{:.2f}",
        main=True,
    ),
    Measure(
        "crack_direction",
        "Crack direction",
        "The way that most cracks run: 0° is level, 90° upright.",
        "{:.0f}°",
        period=180,
    ),
    Measure("largest_patch", "Largest patch", "The number of cells in the largest patch."),
    Measure(
        "stretch_reached",
        "Stretch so far",
        "How far the base has been stretched across so far.",
        "{:.2f}",
    ),
)

BARK = Choice(
    key="bark",
    name="Bark",
    meaning="How the crust on a trunk is drawn. It does not change where the cracks are.",
    default="oak",
    options={"oak": "Oak", "pine": "Pine"},
    idle_for=(("shape", "flat"), ("shape", "melon"), *_RING),
)
KNIFE = replace(
    shared.KNIFE,
    hint="Click the crust to cut it there. Then press Play.",
    settings=tuple(replace(size, unit="cells", idle_for=_RING) for size in shared.KNIFE.settings),
)


def _implied(present: Values, change: Values) -> Values:
    """Reset the number of cells when the shape changes to or from a ring, which needs far fewer."""
    ring = change.get("shape", present["shape"]) == "ring"
    if "cells" in change or ring == (present["shape"] == "ring"):
        return {}
    return {"cells": _RING_CELLS if ring else _SHEET_CELLS}


MODEL = Model(
    name="crust",
    title="Bark and mud",
    question="Why does oak bark crack into furrows, pine into plates and mud into a net?",
    source="our own rules, after Dale 2014",
    time_unit="breaking stretches",
    parameters=PARAMETERS,
    measures=MEASURES,
    presets=("furrows", "plates", "mud", "melon", "ring"),
    last_step=lambda p: round(p["stretch"] / STRETCH_STEP, 9),
    implied=_implied,
    views=(
        replace(shared.COLOUR, meaning="What the colour of the crust shows."),
        replace(shared.AXES, idle_for=_RING),
        replace(shared.SPRINGS, meaning="Draw the springs that still hold."),
        replace(shared.UNROLLED, meaning="Show the whole crust flat, as on a map."),
        BARK,
        *shared.LENS_VIEWS,
    ),
    reframing=("unrolled",),
    tools=(KNIFE,),
    studies=(
        Study(
            title="From furrows to a net: thickness and lengthwise share",
            preset="plates",
            axes={"thickness": (2.0, 4.0, 8.0), "lengthwise": (0.0, 0.5, 1.0)},
            measure="alignment",
        ),
    ),
    fitting=Fitting(
        preset="plates",
        ranges={"thickness": (2.0, 10.0), "lengthwise": (0.0, 1.0)},
        metres=0.005,
        parameters={"cells": 4000},
        scale_note="The model has no real size, so a cell is taken to be 5 mm wide.",
    ),
    continuous=True,
    fractures=True,
    steps_per_second=30,
    max_steps=1000,
)
