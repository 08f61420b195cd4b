"""The declarations of what a forest reports. Loads no numba."""

from dataclasses import replace

from ...core.declarations.model import Measure
from ...core.declarations.parameters import Display
from ...trees.measures import ARCHITECTURE_MEASURES
from .parameters import CENTIMETRES, LITRES, METRES

_PERCENT = Display("%", per=0.01)

TREE_MEASURES = tuple(
    replace(
        measure, meaning=f"{measure.meaning} This is for the selected tree, or else the largest."
    )
    for measure in (
        Measure(
            "breaking_storm",
            "Breaking storm",
            "The storm that breaks the weakest limb half of the time, if it comes from the worst "
            "side. It is a multiple of this run's yearly gale. A limb carries at least 5 % of the "
            "leaves.",
            "× {:.2f}",
            main=True,
        ),
        Measure(
            "safety",
            "Safety aimed at",
            "At 1, a typical segment aims at just enough wood to hold in the yearly gale. At 3 it "
            "aims at three times as much. A tree with too little light or a new wind does not "
            "reach its aim.",
            "{:.2f}",
        ),
        Measure(
            "trunk_diameter",
            "Trunk diameter",
            "The diameter at the ground.",
            "{:.1f}",
            display=CENTIMETRES,
        ),
        *ARCHITECTURE_MEASURES,
        Measure(
            "leonardo_limbs",
            "Leonardo's ratio in limbs",
            "The same ratio, over the forks that lie more than ten segments from their tips.",
            "{:.2f}",
        ),
    )
)

_COUNTED = "Only trees of more than 10 segments count, and not those at the rim."
_WEIGHTED = "Trees with more leaves count for more."
# By the subscript of the exponent: the name, and what grows with what.
_ALLOMETRIES = {
    "H": ("Height", "Height grows as this power of the trunk's diameter."),
    "C": ("Crown", "The crown's radius grows as this power of the trunk's diameter."),
    "N": ("Foliage", "The number of foliages grows as this power of the trunk's diameter."),
    "B": ("Biomass", "The volume of wood grows as this power of the trunk's diameter."),
    "ML": ("Leaf", "The number of foliages grows as this power of the volume of wood."),
}

MEASURES = (
    Measure("trees", "Trees", "Living trees, seedlings included.", main=True),
    Measure("segments", "Segments", "The pieces of wood, of one length, in all trees.", main=True),
    Measure("tallest", "Height", "The highest tip of any tree.", "{:.1f}", True, display=METRES),
    Measure("foliages", "Foliages", "Small groups of leaves. Each twig has one."),
    Measure("species", "Species", "How many of the first genomes still have living descendants."),
    Measure("biomass", "Wood", "The volume of all wood.", "{:,.1f}", display=LITRES),
    Measure(
        "effective_number",
        "Trees that share the wood",
        "The effective number of trees. Trees with more wood count for more, so very young ones "
        "hardly count.",
        "{:,.1f}",
    ),
    Measure(
        "effective_biomass",
        "Wood in a typical tree",
        "The effective biomass: all the wood, divided by the effective number of trees.",
        "{:,.1f}",
        display=LITRES,
    ),
    Measure(
        "self_thinning",
        "Self-thinning exponent",
        "How fast a typical tree's wood rises as the number of trees falls. It is the slope in the "
        "Self-thinning chart, over the first 500 years. Years with more trees count for more.",
        "{:.2f}",
    ),
    *(
        Measure(
            f"beta_{key}",
            f"{name} exponent",
            f"{meaning} {_COUNTED} {_WEIGHTED}",
            "{:.2f}",
        )
        for key, (name, meaning) in _ALLOMETRIES.items()
    ),
    *(
        Measure(
            f"alpha_{key}",
            f"{name} factor",
            "The number in front of the power law of the same name. All lengths are in segments.",
            "{:.3g}",
        )
        for key, (name, _) in _ALLOMETRIES.items()
    ),
    Measure(
        "forest_dimension",
        "Forest's fractal dimension",
        f"How fully branches fill space. {_COUNTED} {_WEIGHTED}",
        "{:.2f}",
    ),
    Measure(
        "forest_safety",
        "Forest's safety aimed at",
        f"The safety that a typical segment aims at. {_COUNTED}",
        "{:.2f}",
    ),
    Measure(
        "rim_share",
        "Rim species at the rim",
        "The rim is the outer tenth of the island's radius. This is the share of its wood that "
        "belongs to the leading species there.",
        display=_PERCENT,
    ),
    Measure(
        "inner_share",
        "Rim species inside",
        "The share of the wood that the same species has on the rest of the island.",
        display=_PERCENT,
    ),
    *TREE_MEASURES,
    Measure(
        "storm", "Last storm", "Its speed, as a multiple of this run's yearly gale.", "× {:.2f}"
    ),
    Measure(
        "snapped",
        "Segments snapped",
        "The segments that the last storm broke off. Those that had no wood left count too.",
    ),
    Measure("segment_years", "Segment-years", "The work done: segments, summed over the years."),
)
