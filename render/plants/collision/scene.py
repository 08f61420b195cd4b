"""The figure of colliding branches, laid flat like a pressed plant.

The figure starts as a star of `n` main branches. A segment's number is that of its end node, less
1. The gasket is a Sierpinski triangle that forms between two neighbouring main branches.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from ....sim.core.selection import Selection
from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.collision.analysis import gasket_steps
from ....sim.plants.collision.figure import Figure
from ....sim.plants.collision.plant import MOST_MARKS, Collision
from ....sim.trees.tree import subtree_sums
from ...core.colours import COOL, Theme, ramp, rgb
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...files.svg import SVG_EXPORT
from ...shapes.base import Shape
from ...shapes.tubes import Tubes
from ...trees.exports import tree_exports

_FADED = 0.72  # the share of paper in the colour of what lies outside the gasket


class CollisionScene(Scene[Collision]):
    """Draws the flat figure of branches, with its dormant buds and collisions."""

    exports = (
        SVG_EXPORT,
        *tree_exports(lambda frame: _parents(cast(Collision, frame.plant).figure)),
    )

    def picture(self, plant: Collision, look: Look) -> Picture:
        figure, view, theme = plant.figure, look.view, look.theme
        phase = look.phase if plant.time and not plant.stopped else 1.0
        parents, points = _parents(figure), _upright(figure, figure.points())
        starts, ends = points[parents + 1], points[1:].copy()
        young = slice(len(ends) - figure.tips, None)
        ends[young] += (starts[young] - ends[young]) * (1 - phase)
        # Limbs thicken with what they carry, but never so much as to touch.
        twig = 0.085 * min(np.sin(np.radians(min(figure.degrees[1], 90))) * 1.3, 1) ** 0.7
        radii = twig * (1 + 0.14 * np.log(subtree_sums(parents, 1)).clip(max=8))
        colours, legend = _colouring(figure, view["colour"], theme)
        swatches = list(legend.swatches)

        lineage = plant.lineage(view["selected"])
        if view["gasket"]:
            inside = gasket_steps(figure, _sector(figure, lineage))[0][1:]
            faded = colours + _FADED * (rgb(theme.paper) - colours)
            colours = np.where(inside[:, None], rgb(theme.accent), faded)
            radii = np.where(inside, 1.3, 0.9) * radii
            swatches.append((theme.accent, "Sierpinski gasket"))
        if look.several:
            selected = look.several.items[look.several.items < len(radii)]
            colours[selected] = rgb(theme.mark)
            radii[selected] *= 1.35
            swatches.append((theme.mark, "selected"))
        elif len(lineage):
            colours[lineage - 1] = rgb(theme.mark)
            radii[lineage - 1] *= 1.35
            swatches.append((theme.mark, "selected path"))

        shapes: list[Shape] = [
            Tubes(
                name="segments", starts=starts, ends=ends, radii=radii, colours=colours, finest=1.1
            )
        ]
        dormant = plant.parameters["buds"] != "dead" and 0 < figure.removed <= MOST_MARKS
        if view["dormant"] and dormant:
            shapes.append(_dormant_buds(plant, points, twig, theme))
            swatches.append((theme.tones[1], "dormant bud"))
        if view["collisions"] and plant.time:
            shoots, crashes = _collisions(plant, points, twig, phase, theme)
            shapes += [shoots, crashes]
            swatches += [(theme.warning, "collided and removed")] * bool(len(shoots.starts))

        # Nothing outruns the main branches, which grow one length in every iteration.
        reach = max(plant.time + phase, 2.5)
        outline = _upright(figure, np.vstack([figure.directions * reach, [0, 0]]))
        low, high = outline.min(axis=0), outline.max(axis=0)
        legend = replace(legend, swatches=tuple(swatches))
        low[2] -= _room_for_legend(outline, legend)
        return Picture(
            shapes=shapes,
            low=low - 0.5,
            high=high + 0.5,
            flat=True,
            legend=None if legend == Legend() else legend,
        )

    def selection_for_charts(self, plant: Collision, look: Look) -> Selection:
        selection = look.selection
        grown = selection.items[selection.items < plant.segments]
        return selection if len(grown) == len(selection) else Selection.of(grown)


def _room_for_legend(outline: Floats, legend: Legend) -> float:
    """How far the box must reach below the figure to keep the legend's corner clear.

    The shares are those of a view some 500 pixels across. A larger view needs less.
    """
    rows = 3 * bool(legend.ramp) + len(legend.swatches)
    x, _, z = np.linspace(outline[:, None], outline, 9).reshape(-1, 3).T
    clear = z[x <= x.min() + 0.42 * np.ptp(x)].min() - z.min()
    return max(0.055 * (rows - 1) * float(max(np.ptp(x), np.ptp(z))) - float(clear), 0.0)


def _parents(figure: Figure) -> Ints:
    """The parent of each segment; -1 for those of the first star."""
    return figure.parents[1 : figure.nodes] - 1


def _upright(figure: Figure, flat: Floats) -> Floats:
    """Points of the figure's plane in space, turned so that it is symmetric about the vertical."""
    turn = np.radians(90 - (figure.degrees[1] / 2 if figure.n == 2 else 0))
    cos, sin = np.cos(turn), np.sin(turn)
    return (flat @ np.array([[cos, 0, sin], [-sin, 0, cos]])).astype(np.float32)


def _sector(figure: Figure, lineage: Ints) -> int:
    """The first of the two main branches between which the gasket is shown.

    `lineage` is the nodes from the selected segment back to the origin, and may be empty.
    """
    if figure.n == 2:
        return 0
    if not len(lineage):
        return figure.n - 1
    x, y = figure.places[lineage[0]].tolist()
    return int((np.degrees(np.arctan2(y, x)) + 1e-6) // figure.degrees[1]) % figure.n


def _colouring(figure: Figure, mode: str, theme: Theme) -> tuple[Floats, Legend]:
    # Each theme avoids the end of the scale that would vanish on its paper.
    stops = COOL[:-1] if theme.name == "light" else ("#4a7bd0", "#3aa5b5", "#9fcf9a", COOL[-1])
    if mode == "iteration":
        last = len(figure.totals) - 1
        table = ramp(stops, np.linspace(0, 1, last + 1))
        return table[figure.births()[1:]], Legend("Iteration", stops, ("0", f"{last:,}"))
    return np.tile(rgb(theme.ink), (figure.nodes - 1, 1)), Legend()


def _marks(
    starts: Floats, ends: Floats, radius: float, colour: str, depth: float, finest: float = 0.7
) -> Tubes:
    """Tubes that are only marks, set `depth` behind the figure."""
    behind = np.array([0, depth, 0], np.float32)
    return Tubes(
        starts=starts + behind,
        ends=ends + behind,
        radii=radius,
        colours=rgb(colour),
        finest=finest,
        solid=False,
    )


def _dormant_buds(plant: Collision, points: Floats, twig: float, theme: Theme) -> Tubes:
    """Marks for the room that dormant buds keep for themselves: a point, or a whole segment.

    A dormant bud is one whose shoot collided and was removed.
    """
    node, heading = plant.figure.removed_buds()
    ends = points[node] + _upright(plant.figure, plant.figure.directions)[heading]
    if plant.parameters["buds"] == "dormant":
        return _marks(ends, ends, 1.7 * twig, theme.tones[1], -0.2, 1.5)
    return _marks(points[node], ends, 0.35 * twig, theme.tones[1], 0.2)


def _collisions(
    plant: Collision, points: Floats, twig: float, phase: float, theme: Theme
) -> list[Tubes]:
    """The shapes of the shoots that collided, and of dots where they met.

    A shoot is drawn up to its collision. The rule "exact" tests whole shoots, so there it is drawn
    whole. `points` are the nodes in space, and `twig` is the radius of the thinnest segment.
    """
    figure = plant.figure
    node, heading, reach = figure.collisions()
    along = _upright(figure, figure.directions)[heading]
    lengths = np.minimum(1 if plant.parameters["rule"] == "exact" else reach[:, None], phase)
    ends = points[node] + along * lengths
    met = (points[node] + along * reach[:, None])[reach <= phase + 1e-6]
    return [
        _marks(points[node], ends, 0.35 * twig, theme.warning, 0.1, 1.0),
        _marks(met, met, 1.25 * twig, theme.warning, -0.3, 3.5),
    ]


SCENE = CollisionScene()
