"""The picture of a `TreeScene`."""

from collections.abc import Callable

import numpy as np

from ...sim.hosting.scenes import TreeScene
from ...sim.numerics.arrays import Floats
from ...sim.trees.layout import pipe_diameters
from ...sim.trees.tree import Tree, is_tip, tip_counts
from ..core.colours import Theme, stable_noise
from ..core.picture import Picture
from ..shapes.base import Shape
from ..shapes.foliage import Foliage
from ..trees.colours import bark_colours, leaf_colours
from ..trees.framing import bounding_box, tree_picture
from ..trees.light import crown_light
from ..trees.wood import wood_tubes


def branches_picture(
    scene: TreeScene, seed: int, theme: Theme, paint: Callable[[Floats], Floats]
) -> Picture:
    """Return the picture of a tree scene. `paint` turns natural colours into those shown."""
    start, end = scene.segments(seed)
    tips = np.flatnonzero(is_tip(scene.parents))
    # Twigs and leaves are sized as in the built-in trees, where a branch is about 1 long.
    unit = 1.0 if scene.ends is None else max(np.linalg.norm(end - start, axis=1).mean(), 1e-9)
    diameters = scene.diameters
    if diameters is None:
        diameters = pipe_diameters(tip_counts(scene.parents), 0.095 * unit * len(tips) ** -0.25)
    tree, leaf = Tree(scene.parents, start, end, diameters), 0.55 * unit * len(tips) ** -0.1
    light = crown_light(end, end[tips])
    floor = min(float(end[:, 2].min()), 0.0)
    shapes: list[Shape] = [
        wood_tubes(tree, paint(bark_colours(diameters, theme) * light), floor=floor)
    ]
    if scene.leaves:
        radii, greens = leaf * (0.8 + 0.4 * stable_noise(tips, 6)), leaf_colours(tips) * light[tips]
        shapes.append(
            Foliage(name="leaves", centres=end[tips], radii=radii, colours=greens, items=tips)
        )
    return tree_picture(shapes, bounding_box(end, leaf, 3.5 * unit), ground=floor)
