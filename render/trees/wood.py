"""A tree's segments as tubes."""

import numpy as np

from ...sim.numerics.arrays import Floats, Ints
from ...sim.trees.tree import Tree
from ..shapes.tubes import Tubes


def wood_tubes(
    tree: Tree, colours: Floats, items: Ints | None = None, floor: float | None = 0.0
) -> Tubes:
    """Tubes that narrow to their thickest child, so that limbs run on smoothly through forks.

    `items` is what a click on each segment selects. Wood below the height `floor` is cut off.
    """
    radii = (tree.diameter / 2).astype(np.float32)
    onward = np.zeros(len(tree) + 1, np.float32)
    np.maximum.at(onward, tree.parent, radii)
    return Tubes(
        name="wood",
        starts=tree.start,
        ends=tree.end,
        radii=radii,
        end_radii=np.clip(onward[:-1], 0.6 * radii, radii),
        colours=colours,
        items=items,
        floor=floor,
    )
