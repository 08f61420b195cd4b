"""The flat drawing of Hellström (2017, Sec. 5.3), in which every branch keeps to a sector.

Lengths are in metamers: a limb grows by one in each cycle. Points are complex numbers, and angles
are radians. A sector's apex is its point. A vertex's joint is the depth at which its limb ends.
"""

from dataclasses import dataclass

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.numerics.arrays import Array, Bools, Floats, Floats32, Ints
from ....sim.trees.tree import child_counts, path_sums, sibling_places
from ...core.colours import Theme, rgb
from ...trees.colours import BARK, leaf_colours
from .shown_tree import ShownTree


@dataclass(frozen=True, eq=False)
class Limbs:
    """Straight lines of wood in the plane, each with a width, a colour and its vertex's name."""

    starts: Array
    ends: Array
    widths: Floats
    colours: Floats
    names: Ints


@dataclass(frozen=True, eq=False)
class Fans:
    """Foliage: sectors of circles."""

    centres: Array
    radii: Floats
    headings: Floats
    spreads: Floats  # to either side
    colours: Floats
    names: Ints


@dataclass(frozen=True, eq=False)
class SectorFigure:
    """The parts of one flat sector drawing, for both the screen and MetaPost."""

    limbs: Limbs
    fans: Fans
    marks: Array
    mark_radius: float
    mark_colour: Floats32
    curves: list[Array]
    stem: Fans | None  # the slice of the stem from which the branch grows, at the origin
    stem_outline: Limbs | None
    border: Array  # of the whole sector, from its apex and back
    reach: float  # its radius

    @property
    def box(self) -> tuple[complex, complex]:
        points, margin = np.concatenate([self.limbs.ends, self.border]), self.mark_radius * (1 + 1j)
        x, y = np.real(points), np.imag(points)
        return complex(x.min(), y.min()) - margin, complex(x.max(), y.max()) + margin


def bearings(
    parent: Ints, depth: Ints, age: float, spread: float, stem: float
) -> tuple[Floats, Floats, Floats]:
    """Each vertex's heading, its sector's half-angle, and how far its end is from its apex.

    `spread` is the whole tree's half-angle, and `stem` the distance from its apex to its foot.

    A fork shares among its children a fan that is wider than its own sector, by as much as they can
    spread before they reach that sector's sides. The original has two children at most.
    """
    count = len(parent)
    heading, half, run = np.full(count, np.pi / 2), np.full(count, spread), np.full(count, stem + 1)
    brood, place = child_counts(parent)[parent], sibling_places(parent)
    order = np.argsort(depth, kind="stable")
    for level in np.split(order, np.cumsum(np.bincount(depth))[:-1])[1:]:
        below, many = parent[level], brood[level]
        fan = np.where(many > 1, _fan(half[below], run[below], age - depth[below]), half[below])
        half[level] = fan / many
        heading[level] = heading[below] + fan - (2 * place[level] + 1) * half[level]
        run[level] = np.where(many > 1, 1, run[below] + 1)
    return heading, half, run


def _fan(half: Floats, run: Floats, tail: Floats | Ints) -> Floats:
    """The half-angle of the fan that a fork shares among its children; see `bearings`."""
    return half + np.arctan2(run * np.sin(half), tail)


def draw_sector(shown: ShownTree, view: Values, theme: Theme) -> SectorFigure:
    """Lay out a tree as a flat figure of limbs, fans of foliage, level curves and marks."""
    outline, spread = shown.outline, np.radians(view["sector"]) / 2
    parent, rim, age = outline.parent, outline.rim, outline.branch.age
    stem, direction = view["stem"], np.radians(view["heading"])
    heading, fan, joint = _pose(shown, spread, stem)
    heading = heading + (direction - np.pi / 2)
    apex, arc = -stem * np.exp(1j * direction), np.exp(1j * np.linspace(spread, -spread, 49))
    arc, reach = arc * np.exp(1j * direction), stem + shown.age + 1
    length = 1 + joint - outline.depth - (1 - shown.sprouted) * (rim & (parent >= 0))
    step = length * np.exp(1j * heading)
    ends = path_sums(parent, np.real(step)) + 1j * path_sums(parent, np.imag(step))

    scale = 0.12 + 0.013 * shown.age  # the trunk's width
    fading = (shown.shed * shown.doomed)[:, None].astype(np.float32)

    def fade(colours: Floats, vertices: Bools | slice) -> Floats:
        colours = shown.paint(colours, vertices)
        return colours + fading[vertices] * (rgb(theme.paper) - colours)

    bark = rgb(theme.faint) if theme.name == "dark" else 0.8 * rgb(BARK[2])
    pen = view["branch_pen"]
    widths = np.full(len(parent), pen) if pen else scale * np.maximum(shown.girth, 0.06)
    leafy, names = rim & (joint < age), outline.names
    green = view["foliage_colour"]
    foliage = fade(rgb(green) if green else 0.25 + 0.8 * leaf_colours(names[leafy]), leafy)
    fans = Fans(ends[leafy], age - joint[leafy], heading[leafy], fan[leafy], foliage, names[leafy])
    levels = range(view["levels"], age + 2, view["levels"]) if view["levels"] else ()
    curves = [_level_curve(shown, level, ends, heading, fan, joint) for level in levels]
    return SectorFigure(
        limbs=Limbs(ends - step, ends, widths, fade(bark, slice(None)), names),
        fans=fans,
        marks=ends[shown.marked & (fading[:, 0] == 0)],
        mark_radius=0.08 + 0.6 * scale,
        mark_colour=rgb(shown.mark),
        curves=[_bow(curve, apex) for curve in curves if len(curve) > 1],
        stem=_stem(apex, view, theme) if view["stem_filled"] else None,
        stem_outline=_outline(apex + stem * arc, view["stem_pen"], bark),
        border=np.concatenate([[apex], apex + reach * arc, [apex]]),
        reach=reach,
    )


def _stem(apex: complex, view: Values, theme: Theme) -> Fans:
    given, ones = view["stem_colour"], np.ones(1)
    colour = rgb(given) if given else (rgb(theme.paper) + rgb(BARK[0])) / 2
    heading, spread = np.radians([[view["heading"]], [view["sector"] / 2]])
    return Fans(apex * ones, view["stem"] * ones, heading, spread, colour[None], np.full(1, -1))


def _outline(curve: Array, width: float, colour: Floats) -> Limbs | None:
    if not width:
        return None
    count = len(curve) - 1
    colours, unnamed = np.tile(colour, (count, 1)), np.full(count, -1)
    return Limbs(curve[:-1], curve[1:], np.full(count, width), colours, unnamed)


def _pose(shown: ShownTree, spread: float, stem: float) -> Floats:
    """Three rows by vertex: its heading, the half-angle of its fan, and its joint.

    While limbs are shed, the rest move into the room that they leave.
    """
    outline = shown.outline

    def lay_out(parent: Ints, depth: Ints, joint: Ints) -> Floats:
        heading, half, run = bearings(parent, depth, shown.age, spread, stem)
        fan = _fan(half, run + (joint - depth).astype(float), outline.branch.age - joint)
        return np.array([heading, fan, joint], float)

    now = lay_out(outline.parent, outline.depth, outline.joint)
    if shown.shed:
        after = shown.thinned.outline(int(outline.depth.max()))
        staying = ~shown.doomed
        now[:, staying] += shown.shed * (
            lay_out(after.parent, after.depth, after.joint) - now[:, staying]
        )
    return now


def _level_curve(
    shown: ShownTree, level: int, ends: Array, heading: Floats, fan: Floats, joint: Floats
) -> Array:
    """The points of the tree that lie `level` metamers from its base, from left to right.

    A limb gives one point, and a fan of foliage three. The arrays have a row for each vertex.
    """
    depth = shown.outline.depth
    crossed = depth == min(level - 1, depth.max())
    beyond = (level - 1 - joint[crossed])[:, None]
    turns = heading[crossed, None] + (beyond > 0) * fan[crossed, None] * [1, 0, -1]
    points = ends[crossed, None] + beyond * np.exp(1j * turns)
    return points[(beyond > 0) | [False, True, False]]


def _bow(points: Array, apex: complex) -> Array:
    """A curve through the points that goes round the apex between them."""
    polar = np.log((apex - points) / apex)  # seen from the apex, with angle 0 along the branch
    places = np.arange(len(points))
    finer = np.linspace(0, places[-1], places[-1] * max(60 // len(points), 1) + 1)
    return apex * (1 - np.exp(np.interp(finer, places, polar)))
