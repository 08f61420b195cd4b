"""The declarations of what a forest reports. Loads no numba."""

from dataclasses import replace

from ...core.model import Measure
from ...core.parameters import Display
from ...trees.measures import ARCHITECTURE_MEASURES
from .parameters import CENTIMETRES, LITRES, METRES

_PERCENT = Display("%", per=0.01)

TREE_MEASURES = tuple(
    replace(measure, meaning=f"{measure.meaning} Of the selected tree, or else the largest.")
    for measure in (
        Measure(
            "breaking_storm",
            "Breaking storm",
            "The storm, in this run's yearly gales, that has an even chance of breaking the "
            "weakest limb from its worst side. A limb carries a twentieth of the leaves or more.",
            "× {:.2f}",
            main=True,
        ),
        Measure(
            "safety",
            "Safety aimed at",
            "How many times the least wood that would hold in the yearly gale a typical segment "
            "asks for. It is a target, which a hungry or newly exposed tree does not reach.",
            "{:.2f}",
        ),
        Measure("trunk_diameter", "Trunk diameter", "At the foot.", "{:.1f}", display=CENTIMETRES),
        *ARCHITECTURE_MEASURES,
        Measure(
            "leonardo_limbs",
            "Leonardo's ratio in limbs",
            "The same ratio, over the forks that lie more than ten segments from their tips.",
            "{:.2f}",
        ),
    )
)

_COUNTED = "trees of more than 10 segments, away from the rim"
# By the subscript of the exponent: the name, and what grows with what.
_ALLOMETRIES = {
    "H": ("Height", "height", "trunk diameter"),
    "C": ("Crown", "crown radius", "trunk diameter"),
    "N": ("Foliage", "the number of foliages", "trunk diameter"),
    "B": ("Biomass", "the volume of wood", "trunk diameter"),
    "ML": ("Leaf", "the number of foliages", "wood's volume"),
}

MEASURES = (
    Measure("trees", "Trees", "Living trees, seedlings included.", main=True),
    Measure("segments", "Segments", "The pieces of wood, of one length, in all trees.", main=True),
    Measure("tallest", "Height", "The highest tip of any tree.", "{:.1f}", True, display=METRES),
    Measure("foliages", "Foliages", "Tufts of leaves; there is one on each twig."),
    Measure("species", "Species", "The founding genomes that still have descendants."),
    Measure("biomass", "Wood", "The volume of all wood.", "{:,.1f}", display=LITRES),
    Measure(
        "effective_number",
        "Trees that share the wood",
        "The effective number: each tree counts by its wood, so seedlings hardly matter.",
        "{:,.1f}",
    ),
    Measure(
        "effective_biomass",
        "Wood in a typical tree",
        "The effective biomass: all the wood, over the trees that share it.",
        "{:,.1f}",
        display=LITRES,
    ),
    Measure(
        "self_thinning",
        "Self-thinning exponent",
        "The power of the number of trees with which a typical tree's wood goes, over the first "
        "500 years. Years with more trees count for more.",
        "{:.2f}",
    ),
    *(
        Measure(
            f"beta_{key}",
            f"{name} exponent",
            f"The power of the {x} with which {y} goes, in {_COUNTED}. Each counts by its leaves.",
            "{:.2f}",
        )
        for key, (name, y, x) in _ALLOMETRIES.items()
    ),
    *(
        Measure(
            f"alpha_{key}",
            f"{name} factor",
            f"The intercept of that power law: {y} where the {x} is 1, with all lengths in "
            "segments.",
            "{:.3g}",
        )
        for key, (name, y, x) in _ALLOMETRIES.items()
    ),
    Measure(
        "forest_dimension",
        "Forest's fractal dimension",
        f"How fully branches fill space, over all {_COUNTED}. Each counts by its leaves.",
        "{:.2f}",
    ),
    Measure(
        "forest_safety",
        "Forest's safety aimed at",
        f"The safety that a typical segment aims at, over all {_COUNTED}.",
        "{:.2f}",
    ),
    Measure(
        "rim_share",
        "Rim species at the rim",
        "The share of the wood that the leading species has in the outer tenth of the radius.",
        display=_PERCENT,
    ),
    Measure(
        "inner_share",
        "Rim species inside",
        "The share of the wood that the same species has on the rest of the island.",
        display=_PERCENT,
    ),
    *TREE_MEASURES,
    Measure("storm", "Last storm", "Its speed, in this run's yearly gales.", "× {:.2f}"),
    Measure("snapped", "Segments snapped", "By the last storm, starved ones included."),
    Measure("segment_years", "Segment-years", "The work done: segments, summed over the years."),
)
