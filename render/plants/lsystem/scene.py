"""A word as the turtle draws it: a plant if it has branches, otherwise a curve.

The word is the string that an L-system derives, and the turtle is the cursor that draws it. A
`Trace` is what the turtle drew. cpfg is another L-system program, whose files can be read.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....sim.core.storage import disk
from ....sim.numerics.arrays import Floats
from ....sim.plants.lsystem.commands import BALL, BUD, FLOWER
from ....sim.plants.lsystem.plant import LSystem
from ....sim.plants.lsystem.turtle import Trace
from ....sim.trees.architecture import strahler
from ....sim.trees.tree import Tree, subtree_sums
from ...core.colours import COOL, rgb
from ...core.frame import Frame
from ...core.picture import Legend, Picture
from ...core.scene import Export, Look, Scene
from ...shapes.base import Shape
from ...shapes.foliage import spheres
from ...trees.animation import ease
from ...trees.colours import bark_colours, order_colours, quick_ramp
from ...trees.exports import tree_exports
from ...trees.framing import bounding_box, tree_picture
from ...trees.wood import wood_tubes
from .organs import Organs, indexed_colours, organ_sizes, within
from .unfolding import unfolding

_WIDEST = 0.1  # of the plant's size; a wider line was meant in pixels, and all are scaled down
_PIXEL = 1 / 400  # of the plant's size, for widths that cpfg's view file gives in pixels


def _plant(frame: Frame) -> LSystem:
    assert isinstance(frame.plant, LSystem)
    return frame.plant


def _write_word(frame: Frame, path: Path) -> None:
    disk.write(path, _plant(frame).require_grown().spell() + "\n")


class LSystemScene(Scene[LSystem]):
    """Draws an L-system's word, and animates each step of its derivation."""

    exports = (
        Export(".word.txt", "The word", _write_word),
        *tree_exports(lambda frame: _plant(frame).require_grown().trace().parent),
    )

    def picture(self, plant: LSystem, look: Look) -> Picture:
        if look.phase == 1:
            return self._at_rest(plant, look)
        # Many pictures are made of one step, and all but the first only mix two.
        still = replace(look, phase=1.0)
        if plant.memo.get("unfolding", (None,))[0] != still:
            after, earlier = self._at_rest(plant, still), plant.previous_plant()
            unmarked = replace(still, view={**look.view, "selected": -1})
            step = earlier and unfolding(earlier, self._at_rest(earlier, unmarked), plant, after)
            plant.memo["unfolding"] = (still, step, after)
        _, step, after = plant.memo["unfolding"]
        return step.at(ease(look.phase)) if step else after

    def _at_rest(self, plant: LSystem, look: Look) -> Picture:
        """Return the picture of the word at a whole step: its lines, organs and selection."""
        trace = plant.trace()
        branched = "[" in plant.grammar.letters and not _is_tiling(trace)
        parts = [np.zeros((1, 3)), trace.start, trace.end, trace.organs[:, 0], trace.corners]
        low, high = _bounds(parts)
        tree = Tree(trace.parent, trace.start, trace.end, np.ones(len(trace.parent)))
        lengths = tree.length[tree.length > 0]
        stride = float(np.median(lengths[:: len(lengths) // 1000 + 1])) if len(lengths) else 1.0
        size = max(float((high - low).max()), stride, 1e-9)
        unit = _width_unit(trace, plant.grammar.view.width_unit, size)
        diameters = (
            unit * trace.width if trace.measured else _diameters(trace, branched, stride, size)
        )
        tree = Tree(tree.parent, tree.start, tree.end, diameters)
        colours, legend = _colours(plant, tree, branched, look)
        marked = plant.lineage.marked(look.view["selected"])
        colours[within(trace.place, marked)] = rgb(look.theme.mark)

        blade = min(max(1.1 * stride, (0.035 if plant.grammar.plain else 0.07) * size), 0.3 * size)
        sizes = organ_sizes(trace, blade)
        if plant.grammar.cpfg:  # where a ball with no diameter is as wide as the line
            bare = (trace.kinds == BALL) & np.isnan(trace.organ_size)
            lines = np.append(diameters, 0.3 * blade)[trace.organ_line]
            sizes = np.where(bare, unit * trace.organ_width if trace.measured else lines, sizes)
        shapes: list[Shape] = [
            replace(wood_tubes(tree, colours, trace.place, floor=None), finest=1.2),
            *Organs(trace, sizes, look, marked).shapes(),
        ]
        margin = 0.02 * size
        if plant.grammar.view.width_unit:  # which may make a line of any width
            margin = max(margin, float(diameters.max(initial=0)) / 2)
        bodies = np.isin(trace.kinds, (BALL, BUD)).any() or len(trace.corners)
        if not (len(tree) or bodies):  # a seed marks where the turtle starts
            seed, nothing = rgb("#8a6a45"), -np.ones(1, int)
            shapes.append(spheres(centres=parts[0], radii=margin, colours=seed, items=nothing))
            margin = 0.5 * size
        drawn = (trace.place, trace.organ_place, trace.corner_place)
        if marked[0] < marked[1] and not any(within(places, marked).any() for places in drawn):
            # A letter that draws nothing is marked where the turtle reads it.
            spot, colour = plant.path()[marked[0], None], rgb(look.theme.mark)
            shapes.append(spheres(centres=spot, radii=0.015 * size, colours=colour, solid=False))
        low, high = _bounds([np.array([low, high]), *_organ_ends(trace, sizes)])
        if trace.flat:
            return Picture(
                shapes=shapes, low=low - margin, high=high + margin, flat=True, legend=legend
            )
        box = (
            bounding_box(np.array([low, high]), margin)
            if branched
            else (low - margin, high + margin)
        )
        return tree_picture(shapes, box, legend, ground=float(low[2]), azimuth=20.0)


def _bounds(parts: list[Floats]) -> tuple[Floats, Floats]:
    columns = np.concatenate(parts).T.copy()
    return columns.min(axis=1), columns.max(axis=1)


def _organ_ends(trace: Trace, sizes: Floats) -> list[Floats]:
    """The tips of leaves, and opposite corners of the cubes round flowers and balls."""
    at, heading = trace.organs[:, 0], trace.organs[:, 1]
    rounded = np.isin(trace.kinds, (FLOWER, BALL, BUD))
    tips = at + heading * (sizes / np.linalg.norm(heading, axis=1))[:, None]
    radii = sizes[rounded, None] / 2
    return [tips[~rounded], at[rounded] - radii, at[rounded] + radii]


def _is_tiling(trace: Trace) -> bool:
    """Whether the trace looks like a tiling and not a plant.

    Tilings use brackets too, but their lines run every way and meet at the same corners.
    """
    lines, corners = trace.end - trace.start, trace.end[:5000].round(6)
    aimless = np.linalg.norm(lines.sum(axis=0)) < 0.15 * np.abs(lines).sum()
    meeting = len(np.unique(corners[:, 0] + 1j * corners[:, 2])) < 0.4 * len(corners)
    return bool(trace.flat and aimless and meeting)


def _width_unit(trace: Trace, stated: str, size: float) -> float:
    """The length that a width of 1 stands for.

    `stated` is the unit that the grammar names, if any, and `size` is the plant's longest side.
    """
    if stated == "pixels":
        return _PIXEL * size
    widest = float(trace.width.max(initial=0))
    return 1 if stated or widest <= _WIDEST * size else 0.025 * size / widest


def _diameters(trace: Trace, branched: bool, stride: float, size: float) -> Floats:
    """The lines' diameters, for a word that gives no width as a number.

    They follow its ! signs, which thin a line. Without those, a `branched` plant's lines thicken
    with what they carry. `stride` is the usual line's length, and `size` the plant's longest side.
    """
    if not len(trace.width) or (trace.width != 1).any():
        return 0.025 * size * np.maximum(trace.width / trace.width.max(initial=1), 0.04)
    if not branched:
        return np.full(len(trace.width), min(0.2 * stride, 0.008 * size))
    twig = min(0.13 * stride, 0.008 * size) + 0.0008 * size
    carried = subtree_sums(trace.parent, 1)
    return twig * np.maximum(min(0.022 * size / twig, 9) * (carried / carried.max()) ** 0.4, 1)


def _colours(
    plant: LSystem, tree: Tree, branched: bool, look: Look
) -> tuple[Floats, Legend | None]:
    place, theme, by = plant.trace().place, look.theme, look.view["colour"]
    if not len(tree):
        return np.empty((0, 3)), None
    if by == "order":
        return order_colours(strahler(tree.parent))
    if by == "place":
        legend = Legend("Place in the word", COOL, ("first", "last"))
        return quick_ramp(COOL, place / max(len(plant.body) - 1, 1)), legend
    if by == "natural" and (index := plant.trace().colour).any():
        return indexed_colours(index, bark_colours(tree.diameter, theme)), None
    letters = plant.body.letters[place]
    drawn = np.flatnonzero(np.bincount(letters))
    if by == "letter" or (len(drawn) > 1 and not branched):
        tones = np.array([rgb(tone) for tone in theme.tones])
        swatches = tuple((theme.tones[a % len(tones)], plant.alphabet[a]) for a in drawn[:8])
        return tones[letters % len(tones)], Legend("Letter", swatches=swatches)
    if not branched:
        return np.tile(rgb(theme.accent), (len(tree), 1)), None
    colours = bark_colours(tree.diameter, theme)
    young = (tree.diameter <= 1.3 * tree.diameter.min(initial=np.inf))[:, None]
    return np.where(young, rgb("#6f9140"), colours), None


SCENE = LSystemScene()
