"""A GreenLab plant, or a field of them, coloured by physiological age.

That is no time, but the kind of shoot, from the trunk to the shortest twigs. A metamer is one
length of stem with its leaves and buds. A `Cohort` holds the organs of all the plants, and a
`Posture` gives the lengths and angles with which they are drawn.
"""

import math
from dataclasses import replace

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.greenlab.cohort import Cohort
from ....sim.plants.greenlab.plant import GreenLab
from ....sim.plants.greenlab.postures import POSTURES, Posture, build_stems, direction, pose_organs
from ....sim.trees.tree import Tree
from ....sim.trees.writers import Attributes
from ...core.colours import Theme, rgb
from ...core.frame import Frame
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...shapes.base import Shape
from ...shapes.foliage import Leaves, spheres
from ...shapes.tubes import Tubes
from ...trees.animation import ease, shorten_segments
from ...trees.colours import bark_colours
from ...trees.exports import tree_exports
from ...trees.framing import bounding_box, tree_picture
from ...trees.wood import wood_tubes
from .organs import ORGANS, Shoots

_STALK = "#86ab4c"


def _cohort(frame: Frame) -> Cohort:
    assert isinstance(frame.plant, GreenLab)
    return frame.plant.require_grown().body


def _attributes(frame: Frame) -> Attributes:
    metamers = _cohort(frame).metamers
    return {"physiological_age": metamers["age"] + 1, "cycle": metamers["born"]}


class GreenLabScene(Scene[GreenLab]):
    """Draws a GreenLab plant or a field of them."""

    exports = tree_exports(lambda frame: _cohort(frame).metamers["bearer"], _attributes)

    def picture(self, plant: GreenLab, look: Look) -> Picture:
        view, cohort = look.view, plant.cohort_on_show(look.view)
        posture, metamers = POSTURES[view["habit"]], cohort.metamers
        phase = 1.0 if plant.outgrown else ease(look.phase)
        keys = (metamers["key"] >> np.uint64(40)).astype(np.int64)
        pose = pose_organs(metamers, keys, posture)
        cycles_old = cohort.cycle - metamers["born"] + phase
        tree = shorten_segments(
            build_stems(metamers, pose.heading, posture), np.minimum(cycles_old, 1)
        )
        plots = _plots(cohort.plants, tree, posture)
        tree = replace(
            tree,
            start=tree.start + plots[metamers["plant"]],
            end=tree.end + plots[metamers["plant"]],
        )

        tones = np.array([rgb(tone) for tone in look.theme.tones])
        by_age = tones[metamers["age"]]
        colours = by_age.copy()
        if view["colour"] == "natural":
            colours = bark_colours(tree.diameter, look.theme)
            if view["habit"] == "maize":
                colours[:] = rgb(_STALK)
        if 0 <= view["selected"] < len(metamers):
            colours[view["selected"]] = rgb(look.theme.mark)
        tubes = wood_tubes(tree, colours)
        shapes: list[Shape] = [
            replace(tubes, end_radii=None, floor=None) if posture.flat else tubes,
            _buds(cohort, tree, plots, posture, tones, look),
        ]
        if view["leaves"]:
            tint = by_age if view["colour"] == "age" else None
            shoots = Shoots(
                tree, pose, keys, cycles_old, *_flowers(cohort, phase), tint, look.moving
            )
            shapes += ORGANS[view["habit"]](shoots)

        points = [plots, tree.end, *(shape.tips for shape in shapes if isinstance(shape, Leaves))]
        legend = None if view["colour"] == "natural" else _legend(cohort, look.theme)
        varied = plant.process.variances[-1, -1] > 0 and not plant.outgrown
        if view["mean_height"] and varied and cohort.plants == 1:
            shapes.append(ring := _mean_height_ring(plant, posture, phase, look.theme))
            points.append(ring.ends)
            legend = legend or Legend()
            note = (look.theme.ink, "mean height")
            legend = replace(legend, swatches=(*legend.swatches, note))
        return _frame_picture(shapes, np.concatenate(points), cohort.plants > 1, posture, legend)


def _plots(plants: int, tree: Tree, posture: Posture) -> Floats:
    """Where each plant stands: in staggered rows, with room for its crown."""
    if plants == 1:
        return np.zeros((1, 3))
    reach = np.hypot(*tree.end[:, :2].T)
    gap = max(2.15 * float(np.quantile(reach, 0.98)) if len(reach) else 0, 2 if posture.flat else 6)
    columns = math.ceil(math.sqrt(plants))
    row, column = np.divmod(np.arange(plants), columns)
    plots = np.zeros((plants, 3))
    if posture.flat:
        plots[:, 0], plots[:, 2] = gap * column, row * (tree.height + 1.5)
    else:
        plots[:, 0], plots[:, 1] = gap * (column + row % 2 / 2), 1.25 * gap * row
        plots -= (plots.min(axis=0) + plots.max(axis=0)) / 2
    return plots


def _buds(
    cohort: Cohort, tree: Tree, plots: Floats, posture: Posture, tones: Floats, look: Look
) -> Shape:
    """The living buds, and a seed at the foot of each plant, which shows where one has failed."""
    buds = cohort.buds.compress(cohort.buds["bearer"] >= 0)
    if look.phase < 1:  # those that the cycle is making are not yet there
        buds = buds.compress(buds["born"] < cohort.cycle)
    organs = np.concatenate([cohort.metamers, buds])
    pose = pose_organs(organs, np.zeros(len(organs), int), posture)
    radius = 0.62 * posture.twig
    away = (tree.diameter[buds["bearer"]] / 2 + (3.0 if posture.flat else 0.5) * radius)[:, None]
    centres = tree.end[buds["bearer"]] + away * pose.heading[len(tree) :]
    natural = look.view["colour"] == "natural"
    colours = np.tile(rgb(_STALK), (len(buds), 1)) if natural else tones[buds["age"]]
    seed_radius = 0.1 if len(plots) == 1 else 0.2
    return spheres(
        name="buds",
        centres=np.concatenate([centres, plots]),
        radii=np.r_[np.full(len(buds), radius), np.full(len(plots), seed_radius)],
        colours=np.concatenate([colours, np.tile(rgb("#8a6a45"), (len(plots), 1))]),
        items=np.r_[buds["bearer"], np.full(len(plots), -1)],
        finest=0.7,
    )


def _mean_height_ring(plant: GreenLab, posture: Posture, phase: float, theme: Theme) -> Tubes:
    """A dashed ring round the main axis."""
    lengths = np.take(posture.lengths, np.arange(plant.laws.ages), mode="clip")
    before, now = plant.axis_means[-2:] @ lengths
    height = before + phase * (now - before)
    radius = 0.8 + 0.25 * height
    points = radius * direction(np.linspace(0, 2 * np.pi, 48, endpoint=False), 0.0) + [0, 0, height]
    return Tubes(
        starts=points[::2],
        ends=points[1::2],
        radii=0.01 * radius,
        colours=rgb(theme.ink),
        finest=1.5,
        solid=False,
    )


def _flowers(cohort: Cohort, phase: float) -> tuple[Floats, Ints]:
    """Two values for each metamer: how far its flower is open, from 0 to 1, and a count.

    The count is of the metamers between it and the flower that ends the main axis. It is -1 off
    that axis, or if there is no such flower.
    """
    metamers = cohort.metamers
    flowers = cohort.flowers.compress(cohort.flowers["bearer"] >= 0)
    opened, top = np.zeros(len(metamers)), np.zeros(cohort.plants, int)
    opened[flowers["bearer"]] = np.minimum(cohort.cycle - flowers["born"] + phase, 1)
    leaders = flowers.compress(flowers["whorl"] == 0)
    top[leaders["plant"]] = leaders["rank"]
    below = top[metamers["plant"]] - 1 - metamers["rank"]
    return opened, np.where((metamers["whorl"] == 0) & (below >= 0), below, -1)


def _legend(cohort: Cohort, theme: Theme) -> Legend | None:
    """The ages that some metamer or drawn bud has."""
    ages = np.union1d(cohort.metamers["age"], cohort.buds["age"][cohort.buds["bearer"] >= 0])
    swatches = tuple((theme.tones[age], f"age {age + 1}") for age in ages.tolist())
    return Legend("Physiological age", swatches=swatches) if swatches else None


def _frame_picture(
    shapes: list[Shape], points: Floats, field: bool, posture: Posture, legend: Legend | None
) -> Picture:
    low, high = points.min(axis=0) - 0.4, points.max(axis=0) + 0.4
    if posture.flat:
        high[2] = max(high[2], 2.5)
        return Picture(shapes=shapes, low=low, high=high, flat=True, legend=legend)
    if field:
        return tree_picture(shapes, (low, high), legend, elevation=27.0)
    return tree_picture(shapes, bounding_box(points, 0.2, 3.0), legend, elevation=14.0)


SCENE = GreenLabScene()
