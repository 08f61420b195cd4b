"""The declarations of the fruit's measures."""

from dataclasses import replace

from ...core.declarations.model import Measure
from ...fracture import declarations as shared

MEASURES = (
    Measure("carpels", "Carpels", "How many carpels fit on the fruit.", main=True),
    Measure("patches", "Patches", "Connected groups of carpels, of any size.", main=True),
    Measure(
        "patch_size", "Patch size", "The mean number of carpels in a patch.", "{:.1f}", main=True
    ),
    Measure("broken_fraction", "Broken", "The share of springs broken.", "{:.0%}", main=True),
    Measure(
        "in_phalanges", "In phalanges", "The share of carpels in patches of 1 to 15.", "{:.0%}"
    ),
    Measure("islands", "Islands", "Patches of at least 7 carpels. Only they are given a shape."),
    *(
        replace(measure, main=False)
        for measure in shared.PATCH_MEASURES
        if measure.key in shared.SHAPE_KEYS
    ),
    Measure("crack_width", "Crack width", "The mean gap at a break, in carpel widths.", "{:.2f}"),
    Measure(
        "straightness",
        "Straightness",
        "How straight the cracks are: 1 is a straight line. It is the mean elongation of the "
        "breaks within 2.5 carpel widths of each break.",
        "{:.2f}",
    ),
    Measure(
        "diagonal",
        "Diagonal cracks",
        "The share of short pieces of crack that are nearer to 45° than to level or upright.",
        "{:.0%}",
    ),
    *(
        Measure(
            f"breaks_{name}",
            f"Breaks in the {name} spiral",
            f"The share of all breaks that are in this spiral. {slope}",
            "{:.0%}",
        )
        for name, slope in (
            ("shallow", "On the young fruit, its springs are within 30° of level."),
            ("middle", "On the young fruit, its springs are 30° to 60° from level."),
            ("steep", "On the young fruit, its springs are over 60° from level."),
        )
    ),
    Measure("springs", "Springs", "How many springs there were at first."),
    Measure(
        "radius", "Radius", "The radius at the widest place.", "{:.3f}", display=shared.CENTIMETRES
    ),
    Measure("dt_used", "Time step", "The longest step that is taken.", "{:.3g}"),
)
