"""One tree or an island of them, in the round or as a map."""

from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.selection import TREE_SEGMENTS, Selection
from ....sim.core.storage import disk
from ....sim.numerics.arrays import Floats
from ....sim.plants.forest.analysis.single_tree import SingleTree
from ....sim.plants.forest.evolution import genome
from ....sim.plants.forest.plant import Forest
from ....sim.plants.forest.stand import AXIS, TIP
from ....sim.trees.architecture import strahler
from ...core.facing import places_of, thinned
from ...core.frame import Frame
from ...core.picture import Legend, Picture
from ...core.scene import Export, Look, Scene
from ...shapes.base import Hit, Shape
from ...trees.colours import order_colours, quick_ramp
from ...trees.exports import tree_exports
from ...trees.framing import bounding_box, tree_picture
from ...trees.species import WILLOW
from . import island, marks
from .colours import FAMILIES, colour_scale, marker_colours
from .selected import Selected, find_selected, segment_at
from .stand_ins import with_stand_in
from .trees import FULL, LEAFY, MOVING, SPRAY, ForestDetail, fallen_shapes, standing_shapes
from .windfall import had_great_storm

_ARROW = 4.5  # segment lengths for the usual gale, beside a tree alone
_SMALLEST_DISC = 0.3  # segment lengths, for a seedling on the map


def _tree_to_export(frame: Frame) -> SingleTree:
    forest = cast(Forest, frame.plant)
    if tree := forest.tree_in_focus(frame.experiment.view):
        return tree
    raise InputError("There is no tree to export.")


def _write_genome(frame: Frame, path: Path) -> None:
    tree, seed = _tree_to_export(frame), frame.experiment.seed
    notes = f"Tree {tree.stand.trees.number[0]} in year {frame.plant.time}, from seed {seed}."
    disk.write(path, genome.dumps([tree.genes.tolist()], notes))


class ForestScene(Scene[Forest]):
    """Draws a tree or an island of trees, in 3D or as a map, and interprets clicks."""

    exports = (
        Export(genome.SUFFIX, "Genome of the selected or largest tree", _write_genome),
        *tree_exports(
            lambda frame: _tree_to_export(frame).stand.segments.parent,
            lambda frame: {"diameter": _tree_to_export(frame).stand.segments.diameter.round(4)},
        ),
    )

    def picture(self, plant: Forest, look: Look) -> Picture:
        if look.view["map"]:
            return _map(plant, look)
        stand, p = plant.stand, plant.parameters
        selected = find_selected(plant, look)
        shapes, legend = _tree_shapes(plant, look, selected, MOVING if look.moving else FULL)
        if not look.moving and len(stand.segments.back) > 2 * MOVING.segments:
            cheap = _tree_shapes(plant, look, selected, MOVING)[0]
            shapes = list(map(with_stand_in, shapes, cheap))

        low, high = _box(plant, look.phase)
        drawn = _marks(plant, look, selected, low, high)
        shapes += [shape for shape, _ in drawn]
        swatches = [swatch for _, swatch in drawn]
        leafy = look.view["leaves"] and look.view["colour"] in LEAFY
        if leafy and look.view["by_light"] and len(stand.trees.size):
            swatches.append((WILLOW.greens[1], "larger leaves catch more light"))
        if swatches:
            legend = legend or Legend()
            legend = replace(legend, swatches=(*legend.swatches, *swatches))
        units = {"unit": "m", "scale": p["L"]}
        if plant.alone:
            return tree_picture(shapes, (low, high), legend, **units)

        shapes.append(island.ground(p["R"], look.theme))
        if len(trees := selected.trees):
            least = max(1.5, p["R"] / 25) / len(trees) ** 0.25  # many rings would run together
            radii = np.maximum(2 * plant.survey().diameter[trees], least)
            shapes.append(
                island.circles(stand.trees.place[trees], radii, look.theme.mark, 3, False)
            )
        return tree_picture(shapes, (low, high), legend, elevation=24.0, **units)

    def select(self, plant: Forest, view: Values, hit: Hit) -> int | Selection:
        """The clicked tree; or its clicked segment, if it is already selected or stands alone."""
        again = hit.item >= 0 and (plant.alone or hit.item == view["selected"]) and not view["map"]
        if again and (tree := plant.tree_in_focus(view)):
            return Selection.of(segment_at(tree, hit), TREE_SEGMENTS)
        return hit.item

    def selection_for_charts(self, plant: Forest, look: Look) -> Selection:
        selection = look.selection
        return selection if selection.is_of_parts else selection.among(plant.stand.trees.number)

    def selected_places(self, plant: Forest, look: Look, picture: Picture) -> Floats:
        trees, segments = find_selected(plant, look)
        if len(segments) and not look.view["map"]:
            return thinned(plant.stand.segments.frame[segments, TIP])
        return places_of(picture, Selection.of(plant.stand.trees.number[trees]))

    def describe(self, plant: Forest, look: Look) -> str:
        if look.several.is_of_parts:
            return plant.describe_segments(look.view, look.several) or plant.describe(look.view)
        return super().describe(plant, look)

    def tool_arguments(self, plant: Forest, view: Values, tool: str, hit: Hit) -> Values | None:
        if tool == "fell":
            return {"tree": hit.item} if hit.item >= 0 else None
        x, y = hit.point[[0, 2] if view["map"] else [0, 1]].round(3).tolist()
        return {"x": x, "y": y} if np.hypot(x, y) <= plant.parameters["R"] else None


def _tree_shapes(
    forest: Forest, look: Look, selected: Selected, detail: ForestDetail
) -> tuple[list[Shape], Legend | None]:
    shapes, legend = standing_shapes(forest, look, selected, detail)
    return shapes + ([] if len(selected.trees) else fallen_shapes(forest, look, detail)), legend


def _box(forest: Forest, phase: float) -> tuple[Floats, Floats]:
    """Return the low and high corners of the box that frames a lone tree or the island."""
    segments, p = forest.stand.segments, forest.parameters
    stride = len(segments.back) // 50_000 + 1
    frame, lacking = segments.frame[::stride], segments.fresh[::stride] * np.float32(1 - phase)
    tips = frame[:, TIP] - lacking[:, None] * frame[:, AXIS] if phase < 1 else frame[:, TIP]
    if had_great_storm(forest) and forest.fallen:  # the camera holds still while limbs fall
        tips = np.concatenate([tips, forest.fallen.frame[:, TIP]])
    if forest.alone:
        low, high = bounding_box(tips, SPRAY * p["foliage"], least=8)
        low[2] = 0
        return low, high
    top = max(float(tips[:, 2].max(initial=0)), p["R"] / 4)
    wide = max(1.05 * p["R"], float(np.hypot(*tips.T[:2]).max(initial=0)))
    return np.array([-wide, -wide, 0]), np.array([wide, wide, 0.9 * top])


def _marks(
    forest: Forest, look: Look, selected: Selected, low: Floats, high: Floats
) -> list[marks.Mark]:
    drawn = [marks.selection_rings(forest, selected.segments, look.theme)]
    if look.view["wind"]:
        length = _ARROW if forest.alone else (high[0] - low[0]) / 8
        drawn.append(marks.wind_arrow(forest, look.theme, low, high, length))
    if look.view["colour"] == "stress" and (tree := forest.tree_in_focus(look.view)):
        among_many = not (forest.alone or len(selected.trees))
        drawn.append(marks.weak_spot_rings(tree, look.theme, among_many))
    return [mark for mark in drawn if mark]


def _map(forest: Forest, look: Look) -> Picture:
    """The forest from above, with a disc for each crown."""
    survey, stand, radius = forest.survey(), forest.stand, forest.parameters["R"]
    colours, legend = marker_colours(forest), FAMILIES
    if look.view["colour"] in ("light", "stress", "safety"):
        stops, share, legend = colour_scale(forest, look.view["colour"])
        counts = survey.foliages if look.view["colour"] == "light" else stand.trees.size
        totals = np.add.reduceat(np.minimum(share, 1), stand.first[:-1])
        colours = quick_ramp(stops, totals / counts)
    elif look.view["colour"] == "strahler":
        orders = strahler(stand.segments.parent)
        colours, legend = order_colours(orders[stand.first[:-1]])
    centres, radii = _discs(forest, look.phase)
    shapes: list[Shape] = [
        island.crowns(
            centres, radii, survey.crowns.height, colours, stand.trees.number, look.moving
        ),
        island.circles(np.zeros((1, 2)), np.array([radius]), look.theme.ink, 1.5, True),
    ]
    if len(selected := find_selected(forest, look).trees):
        rings = radii[selected] + radius / 100
        shapes.append(island.circles(centres[selected], rings, look.theme.mark, 3, True))
    wide = float((np.abs(centres).max(axis=1) + radii).max(initial=1.05 * radius))
    return Picture(
        shapes=shapes,
        low=np.array([-wide, -1.5, -wide]),
        high=np.array([wide, 0, wide]),
        flat=True,
        legend=legend if len(radii) else None,
        unit="m",
        scale=forest.parameters["L"],
    )


def _discs(forest: Forest, phase: float) -> tuple[Floats, Floats]:
    """The crowns' centres and radii. Within a year they widen as their twigs sprout."""
    after = forest.survey().crowns
    centres, radii = after.centre, np.maximum(after.radius, _SMALLEST_DISC)
    if phase == 1:
        return centres, radii
    before, seedling = (
        forest.survey().crowns_before_sprouting,
        forest.stand.trees.born == forest.time,
    )
    first = np.where(seedling, 0, np.maximum(before.radius, _SMALLEST_DISC))
    return before.centre + phase * (centres - before.centre), first + phase * (radii - first)


SCENE = ForestScene()
