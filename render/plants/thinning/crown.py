"""The thinned tree in space.

A bud is a tip. The rim is the deepest level of vertices that is drawn, and each vertex there has
one spray of leaves in place of all that it carries.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ....sim.numerics.arrays import Floats
from ....sim.plants.thinning.shape import balance, limbs
from ....sim.trees.tree import Tree
from ...core.colours import Theme, rgb
from ...core.picture import Legend, Picture
from ...shapes.base import Shape
from ...shapes.foliage import Foliage, spheres
from ...trees.animation import shorten_segments
from ...trees.colours import bark_colours, leaf_colours
from ...trees.framing import bounding_box, tree_picture
from ...trees.light import crown_light
from ...trees.species import PINE
from ...trees.wood import wood_tubes
from .shown_tree import ShownTree

_GAP = 1.02  # between the middles of two trees, in widths
_limbs = lru_cache(1)(limbs)


def picture(
    shown_trees: list[ShownTree], seed: int, theme: Theme, legend: Legend | None
) -> Picture:
    """The picture of one tree, or of two side by side. `seed` fixes the limbs' directions."""
    trees = [_tree(shown, seed) for shown in shown_trees]
    first, tree = shown_trees[0], trees[0]
    margin = float(_spray_radii(first).max())
    low, high = bounding_box(tree.end, margin, least=5)
    if first.shed:  # the camera closes in on what stays
        kept = bounding_box(tree.end[~first.doomed], margin, least=5)
        low, high = (a + first.shed * (b - a) for a, b in zip((low, high), kept, strict=True))
    across = np.array([_GAP * (high[0] - low[0]) * (len(trees) - 1) / 2, 0, 0])
    shapes = []
    for shown, tree, shift in zip(shown_trees, trees, (-across, across), strict=False):
        shapes += _shapes(shown, tree, shift, theme)
    return tree_picture(shapes, (low - across, high + across), legend)


def _tree(shown: ShownTree, seed: int) -> Tree:
    outline = shown.outline
    tree = Tree(
        outline.parent, *_limbs(outline, shown.age, seed), (0.16 + 0.027 * shown.age) * shown.girth
    )
    tree = shorten_segments(tree, np.where(outline.rim & (outline.depth > 0), shown.sprouted, 1.0))
    living = outline.buds + shown.withered * (shown.spared - outline.buds)
    return balance(tree, living * outline.rim)


def _spray_radii(shown: ShownTree) -> Floats:
    """The radius of each spray, which grows with its number of buds and with the tree's height."""
    outline = shown.outline
    hidden = outline.branch.age - outline.depth.max()
    size = 0.36 + 0.005 * shown.age + 0.08 * hidden
    return size * (outline.buds[outline.rim] / outline.buds[outline.rim].max()) ** (1 / 3)


def _shapes(shown: ShownTree, tree: Tree, shift: Floats, theme: Theme) -> list[Shape]:
    """Return the wood, foliage and marks of one tree, with the limbs that it sheds falling."""
    outline, rim = shown.outline, shown.outline.rim
    light = crown_light(tree.end, tree.end[rim], darkest=0.6)
    falling = shown.shed * shown.doomed
    tree = replace(tree, start=tree.start.copy(), end=tree.end.copy())
    for points in (tree.start, tree.end):
        points[:, 0] += shift[0]
        points[:, 2] -= 0.12 * (shown.age + 4) * falling**2
    names, marked = outline.names, shown.marked & (falling == 0)
    shapes: list[Shape] = [
        wood_tubes(tree, light * shown.paint(bark_colours(tree.diameter, theme, PINE)), names),
        Foliage(
            name="foliage",
            centres=tree.end[rim],
            radii=_spray_radii(shown) * (1 - falling[rim] ** 2),
            colours=light[rim] * shown.paint(leaf_colours(names[rim], PINE), rim),
            items=names[rim],
            spray=PINE.spray,
        ),
    ]
    if marked.any():
        radii = 0.5 * tree.diameter[marked] + 0.05 + 0.006 * shown.age
        colour = rgb(shown.mark)
        marks = spheres(centres=tree.end[marked], radii=radii, colours=colour, items=names[marked])
        shapes.append(marks)
    return shapes
