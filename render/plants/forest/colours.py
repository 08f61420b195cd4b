"""What the colours of a forest show."""

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.forest.evolution import genome
from ....sim.plants.forest.plant import Forest
from ....sim.trees.architecture import strahler
from ....sim.trees.tree import subtree_sums, tip_counts
from ...core.colours import COOL, WARM, Theme, stable_noise
from ...core.picture import Legend
from ...trees.colours import bark_colours, leaf_colours, order_colours, quick_ramp
from ...trees.species import WILLOW

FAMILIES = Legend("Relatives share a colour")
_DULLEST, _BRIGHTEST = np.array([[0.2, 0.27, 0.14], [0.86, 0.76, 0.68]])  # for genes of 0 and 1


def segment_colours(
    forest: Forest, mode: str, theme: Theme, wood: Ints, twigs: Ints, keys: Ints
) -> tuple[Floats, Floats, Legend | None]:
    """The colours of the bark and of the leaves, and their legend, for the colouring `mode`.

    `wood` indexes the segments that are drawn, and `twigs` those whose leaves are. `keys` has a
    lasting number for each twig, which fixes its random shade.
    """
    segments = forest.stand.segments
    bark = bark_colours(segments.diameter[wood], theme, WILLOW)
    if mode == "natural":
        return bark, leaf_colours(keys, WILLOW), None
    if mode == "markers":
        colours = marker_colours(forest)[forest.stand.owners[twigs]]
        return (
            bark,
            colours * (0.85 + 0.25 * stable_noise(keys, 5)[:, None]),
            FAMILIES if len(twigs) else None,
        )
    if mode == "strahler":
        colours, legend = order_colours(strahler(segments.parent))
        return colours[wood], colours[twigs], legend
    stops, share, legend = colour_scale(forest, mode)
    if mode != "light":
        bark = quick_ramp(stops, share[wood])
    elif len(wood):  # a limb has the mean light of the foliages that it carries
        bark = quick_ramp(stops, _mean_carried(segments.parent, share)[wood])
    return bark, quick_ramp(stops, share[twigs]), legend


def _mean_carried(parent: Ints, values: Floats) -> Floats:
    return subtree_sums(parent, values) / tip_counts(parent)


def colour_scale(forest: Forest, mode: str) -> tuple[tuple[str, ...], Floats, Legend]:
    """The colour stops, each segment's share of the scale, and the legend, for a mode."""
    if mode == "light":
        return COOL, forest.light(), Legend("Light caught", COOL, ("none", "half", "full"))
    if mode == "stress":
        legend = Legend("Stress, % of strength", WARM, ("0", "20", "40+"))
        return WARM, forest.sensed().stress / 0.4, legend
    legend = Legend("Safety aimed at", COOL, ("1 or less", "3", "5 or more"))
    return COOL, (forest.sensed().safety - 1) / 4, legend


def marker_colours(forest: Forest) -> Floats:
    """A colour for each tree from its marker genes, so that relatives look alike.

    Those genes are inherited, but have no effect on growth.
    """
    return _DULLEST + (_BRIGHTEST - _DULLEST) * forest.stand.trees.genes[:, genome.ACTIVE :]
