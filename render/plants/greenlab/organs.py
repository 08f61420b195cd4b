"""The leaves, fruit and flowers of GreenLab's plants in each habit.

A habit is the kind of plant that the model is drawn as, such as coffee or maize. A metamer is one
length of stem with its leaves and buds, and a cycle is one step of growth.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.greenlab.postures import Pose, direction
from ....sim.trees.tree import Tree, depths
from ...core.colours import NEUTRAL, ramp, rgb, stable_noise
from ...shapes.base import Shape
from ...shapes.foliage import Leaves, spheres
from ...shapes.tubes import Tubes
from ...trees.colours import leaf_colours
from ...trees.light import crown_light

_UP = np.array([0.0, 0.0, 1.0])
_MOST_LEAFY = 25_000  # metamers with leaves; the youngest keep theirs
_MOST_ARCHED = 300  # leaves in a moving picture; an arched one has up to 18 triangles, a flat one 2


@dataclass(frozen=True, eq=False)
class Shoots:
    """The metamers on which leaves, fruit and flowers are placed. Arrays have a row for each."""

    tree: Tree
    pose: Pose
    keys: Ints  # a lasting number, which fixes its random variation
    cycles_old: Floats  # cycles since it began to grow
    flowered: Floats  # how far the flower at its tip has opened; 0 without one
    below_flower: Ints  # metamers up to the flower that ends the main axis, or -1
    tint: Floats | None  # the colour of its leaves, if they are not green
    moving: bool  # the picture is soon replaced, so cheaper organs will do

    def leafy(self, cycles: float, also: Bools | bool = False) -> Ints:
        """The indices of the metamers that are at most `cycles` old, or chosen by `also`."""
        return np.flatnonzero((self.cycles_old <= cycles) | also)[-_MOST_LEAFY:]

    def size(self, at: Ints, cycles: float) -> Floats:
        """The relative size of the leaves on the metamers `at`.

        A leaf takes `cycles` to reach its full size, which varies a little at random.
        """
        unfolded = np.sqrt(np.minimum(self.cycles_old[at] / cycles, 1))
        return unfolded * (0.88 + 0.24 * stable_noise(self.keys[at], 3))

    def leaves(
        self, at: Ints, axes: Floats, width: float, green: Floats, arch: float, gloss: float = 0.04
    ) -> Leaves:
        """Return a leaf at the end of each metamer in `at`.

        `axes` runs from each leaf's base to its tip, and `width` is a share of that length. So is
        `arch`, by which its middle bows. `green` is its colour, unless there is a `tint`.
        """
        bases = self.tree.end[at]
        tips = bases + axes
        tips[:, 2] = np.maximum(tips[:, 2], 0.02)
        colours = green if self.tint is None else self.tint[at] * (0.9 + 0.3 * green[:, 1:2])
        return Leaves(
            name="leaves",
            bases=bases,
            tips=tips,
            widths=width * np.linalg.norm(axes, axis=1),
            colours=colours * crown_light(tips, darkest=0.68),
            arch=0.0 if self.moving and len(at) > _MOST_ARCHED else arch,
            items=at,
            gloss=gloss,
        )


def coffee(shoots: Shoots) -> list[Shape]:
    """Glossy leaves in pairs, which lie flat along the branches, and cherries in the axils."""
    pose, leafy = shoots.pose, shoots.leafy(11)
    at, side = np.repeat(leafy, 2), np.tile([1, -1], len(leafy))
    keys, upright = 2 * shoots.keys[at] + (side > 0), pose.order[at] == 0
    swing = np.where(
        upright, pose.turn[at] + side * np.pi / 2, side * (0.8 + 0.3 * stable_noise(keys))
    )
    young = np.exp(-shoots.cycles_old[at] / 1.5)
    droop = 0.6 * young - 0.25 - 0.5 * stable_noise(keys, 1)
    axes = direction(pose.bearing[at] + swing, droop) * 1.7 * shoots.size(at, 2)[:, None]
    green = ramp(("#2a5a2c", "#3c7536", "#9cba4c"), 0.45 * stable_noise(keys, 2) + young)

    fruiting = (shoots.cycles_old > 4) & (shoots.cycles_old < 14) & (pose.order > 0)
    clusters = np.flatnonzero(fruiting & (stable_noise(shoots.keys, 4) < 0.8))[-3000:]
    places = np.arange(0, 7, 2 if shoots.moving else 1)
    nodes, place = np.repeat(clusters, len(places)), np.tile(places, len(clusters))
    berry = 7 * shoots.keys[nodes] + place
    round_stem = 0.9 * place + 0.4 * stable_noise(berry)
    offsets = np.cos(round_stem)[:, None] * direction(pose.bearing[nodes] + np.pi / 2, 0.0)
    offsets += np.sin(round_stem)[:, None] * _UP
    offsets += (stable_noise(berry, 1) - 0.5)[:, None] * pose.heading[nodes]
    ripeness = (shoots.cycles_old[nodes] - 5) / 4 + 0.6 * stable_noise(berry, 2) - 0.2
    cherries = spheres(
        name="fruit",
        centres=shoots.tree.end[nodes] + 0.15 * offsets,
        radii=0.085 * np.sqrt(np.minimum((shoots.cycles_old[nodes] - 4) / 2, 1)),
        colours=ramp(("#86a844", "#e0a030", "#cf2f22", "#a01822"), ripeness),
        items=nodes,
        finest=0.7,
    )
    return [shoots.leaves(at, axes, 0.44, green, 0.1, 0.14), cherries, _blossoms(shoots, 0.16)]


def maize(shoots: Shoots) -> list[Shape]:
    """Long blades in two ranks; once it flowers, a tassel on top and an ear below."""
    pose, tree, at = shoots.pose, shoots.tree, shoots.leafy(np.inf)
    keys, height = shoots.keys[at], np.minimum(tree.end[at, 2] / 4, 1)
    facing = pose.bearing + pose.turn + 0.9 * (stable_noise(shoots.keys, 6) - 0.5)
    young = np.exp(-shoots.cycles_old[at] / 3)
    rise = 1.15 * young + 0.5 * stable_noise(keys, 1)
    under = np.where(
        shoots.below_flower[at] < 0, 1, np.minimum(0.6 + shoots.below_flower[at] / 8, 1)
    )
    length = (3.0 + 3.2 * height) * shoots.size(at, 3) * under
    fading = np.clip((shoots.cycles_old[at] - 13) / 9, 0, 1) * (1 - height)
    green = ramp(("#7fae45", "#4f8a38", "#b9ad5c"), 0.5 - 0.45 * young + 0.6 * fading)
    blades = shoots.leaves(at, direction(facing[at], rise) * length[:, None], 0.15, green, 0.26)
    twist = np.where(stable_noise(keys, 7) < 0.5, -1, 1) * (0.55 + 0.5 * stable_noise(keys, 8))
    sideways = twist[:, None] * direction(facing[at] + np.pi / 2, 0.0)
    blades = replace(blades, normals=direction(facing[at], rise + np.pi / 2) + sideways)

    tops = np.repeat(np.flatnonzero(shoots.flowered)[-400:], 11)
    spike = np.arange(len(tops)) % 11
    foot = (
        tree.end[tops] + (0.5 + 0.06 * spike)[:, None] * pose.heading[tops] * (spike > 0)[:, None]
    )
    reach = direction(2.4 * spike, np.where(spike > 0, 0.35 + 0.075 * spike, 1.55))
    opened = shoots.flowered[tops, None]
    foot = tree.end[tops] + (foot - tree.end[tops]) * opened
    tassels = Leaves(
        name="flowers",
        bases=foot,
        tips=foot + reach * np.where(spike > 0, 1.45, 2.9)[:, None] * opened,
        widths=0.1 * opened[:, 0],
        colours=rgb("#cfa94e"),
        arch=0.06,
        items=tops,
    )
    above, beneath = shoots.below_flower, depths(tree.parent)
    ears = np.flatnonzero((above >= 2) & (above == np.minimum((above + beneath) // 2, 7)))
    out, node = direction(facing[ears], 1.12), tree.end[ears]
    stations = [node + length * out for length in (0.1, 0.9, 1.8, 2.5, 2.9)]
    stations[-1] += 0.3 * direction(facing[ears], -0.6)
    radii = np.array([0.17, 0.38, 0.33, 0.13, 0.05])
    husks = np.array([rgb(colour) for colour in ("#9dba5c", "#b3c76c", "#c6cf7c", "#9a5a2c")])
    cobs = Tubes(
        name="fruit",
        starts=np.concatenate(stations[:-1]),
        ends=np.concatenate(stations[1:]),
        radii=np.repeat(radii[:-1], len(ears)),
        end_radii=np.repeat(radii[1:], len(ears)),
        colours=np.repeat(husks, len(ears), axis=0),
        items=np.tile(ears, 4),
    )
    return [blades, tassels, cobs]


def broadleaf(shoots: Shoots) -> list[Shape]:
    """Small leaves on the young wood, which last longer on side shoots of branches; and flowers."""
    pose = shoots.pose
    leafy = shoots.leafy(5, (pose.order > 1) & (shoots.cycles_old <= 11))
    at = np.repeat(leafy, 3)
    place = np.arange(len(at)) % 3
    keys = 3 * shoots.keys[at] + place
    swing = (place - 1) * 1.25 + 0.9 * (stable_noise(keys) - 0.5)
    axes = direction(pose.bearing[at] + swing, 1.3 * stable_noise(keys, 1) - 0.85)
    axes *= 0.62 * shoots.size(at, 1.5)[:, None]
    return [shoots.leaves(at, axes, 0.56, leaf_colours(keys), 0.1), _blossoms(shoots, 0.075)]


def diagram(shoots: Shoots) -> list[Shape]:
    """A bead at each node, so that metamers can be counted."""
    diameter = shoots.tree.diameter
    nodes = spheres(
        centres=shoots.tree.end, radii=0.72 * diameter, colours=rgb(NEUTRAL), finest=0.7
    )
    return [nodes, _blossoms(shoots, 0.13)]


def _blossoms(shoots: Shoots, radius: float) -> Tubes:
    at = np.flatnonzero(shoots.flowered)
    return spheres(
        name="flowers",
        centres=shoots.tree.end[at] + 1.2 * radius * shoots.pose.heading[at],
        radii=radius * shoots.flowered[at],
        colours=rgb("#fbe9e4"),
        items=at,
        finest=0.7,
    )


ORGANS: dict[str, Callable[[Shoots], list[Shape]]] = {
    "coffee": coffee,
    "maize": maize,
    "tree": broadleaf,
    "diagram": diagram,
}
