"""The scene of the allocation tree: growth, die-back and the flows of sugar in a generation.

A branch is one segment. A `Ledger` is the sugar budget of each branch in one generation.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.selection import Selection
from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.allocation.branches import Branches
from ....sim.plants.allocation.dynamics import DIED, Ledger
from ....sim.plants.allocation.plant import Allocation
from ....sim.trees.layout import NATURAL_HABIT, layout
from ....sim.trees.tree import Tree, carried_by, child_counts, is_tip
from ...core.colours import Theme, rgb, stable_noise
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...shapes.base import Hit, Shape
from ...shapes.foliage import Foliage
from ...shapes.tubes import Tubes
from ...trees.animation import ease, shorten_segments
from ...trees.colours import BARK, DEAD, LEAF, bark_colours, leaf_colours
from ...trees.exports import tree_exports
from ...trees.framing import bounding_box, tree_picture
from ...trees.light import crown_light
from ...trees.wood import wood_tubes
from .colours import branch_colours

if TYPE_CHECKING:
    from ...core.frame import Frame

MOST_DRAWN = 400_000  # branches; of a larger tree, the oldest
_DOWN, _UP, _SNAG = "#f0a818", "#2b83c4", "#b3ada2"
_FLOWS = ((_DOWN, "sugar going down"), (_UP, "sugar going up"))
_MOVING_TUBES, _MOVING_SPRAYS = 4000, 3000  # at most, in a picture that is soon replaced
_TAIL = 2.5  # branch lengths behind a moving drop
_FLUX_PHASES = (0.0, 0.35, 0.7)  # where flux down, flux up and growth begin


class _TreeInSpace:
    """The branches in space. A tree with many tips has finer twigs and smaller leaves."""

    def __init__(self, branches: Branches, seed: int, girth: float, leafiness: float) -> None:
        """Lay out the branches. `girth` scales the wood's width, and `leafiness` the leaves."""
        shown = slice(MOST_DRAWN)
        parent, volume = branches.parent[shown], branches.volume[shown]
        self.names, self.heights = branches.name[shown], branches.height[shown]
        self.tip = is_tip(parent)
        self.twig = 0.095 * girth * float(volume[0]) ** -0.25
        self.leaf = 0.55 * float(volume[0]) ** -0.1
        self.sprays = self.tip * (leafiness * self.leaf) * (0.8 + 0.4 * stable_noise(self.names, 6))
        start, end = layout(parent, branches.place[shown], branches.brood[shown], seed=seed)
        self.tree = Tree(parent, start, end, self.twig * np.sqrt(volume))

    def colours(self, theme: Theme, leafy: Ints) -> tuple[Floats, Floats]:
        """The colours of all the bark, and of the leaves on the `leafy` branches."""
        light = crown_light(self.tree.end, self.tree.end[self.tip])
        green = leaf_colours(self.names[leafy]) * light[leafy]
        return bark_colours(self.tree.diameter, theme) * light, green

    def box(self, tallest: int) -> Floats:
        """The low and high corners of the box to frame.

        It allows for `tallest`, the tree's greatest height so far, counted in branches. A tree that
        dies back is therefore seen to shrink.
        """
        return np.array(
            bounding_box(
                self.tree.end, self.leaf, max(0.75 * NATURAL_HABIT.mean_path_length(tallest), 3.5)
            )
        )


class AllocationScene(Scene[Allocation]):
    """Draws the allocation tree, and animates each generation."""

    exports = tree_exports(lambda frame: _parent(frame))

    def picture(self, plant: Allocation, look: Look) -> Picture:
        if not len(plant.branches):
            return _dead_tree_picture(plant)
        view, fluxes = look.view, look.view["fluxes"]
        phase = 1.0 if plant.stopped or plant.before is None else look.phase
        flowing = fluxes or (look.playing and phase < 1)
        grown = ease(phase, _FLUX_PHASES[2] if flowing else 0.0)
        # Slimmer wood and smaller leaves let the sugar, the colours or a selected set be seen.
        girth = 0.6 if fluxes else 1.0
        bare = fluxes or look.several
        leafiness = view["leaves"] * (0.45 if bare else 1 if view["colour"] == "natural" else 0.6)
        now, then = _TreeInSpace(plant.branches, plant.seed, girth, leafiness), None
        if plant.before is not None and (phase < 1 or fluxes):
            then = _TreeInSpace(plant.before, plant.seed, girth, leafiness)

        tree, sprays, box = now.tree, now.sprays, now.box(plant.tallest)
        if then and grown < 1:
            row = np.minimum(plant.branches.row[: len(tree)], len(then.tree) - 1)
            was = np.where(row >= 0, then.tree.diameter[row], then.twig)
            tree = replace(tree, diameter=_blend(was, tree.diameter, grown))
            tree = shorten_segments(tree, np.where(row >= 0, 1.0, grown))
            sprays = _blend((row >= 0) * then.sprays[row], sprays, grown)
            risen = then.heights.max() < plant.tallest == now.heights.max()
            box = _blend(then.box(plant.tallest - int(risen)), box, grown)

        leafy = np.flatnonzero(sprays)
        if look.moving and view["leaves"]:
            share = min(_MOVING_SPRAYS / max(len(leafy), 1), 1)
            leafy = leafy[stable_noise(now.names[leafy], 1) < share]
            sprays = sprays * share**-0.35
        if view["colour"] == "natural":
            bark, green = now.colours(look.theme, leafy)
            legend = Legend(swatches=((LEAF[1], "tip, making sugar"),) * bool(len(leafy)))
        else:
            bark, legend = branch_colours(plant, view["colour"], len(tree))
            green = bark[leafy]
        if look.selection and (selected := look.selection.holds(now.names)).any():
            mark = rgb(look.theme.mark)
            if look.several:  # twigs are too fine to show their colour
                tree = replace(tree, diameter=np.maximum(tree.diameter, selected * 3 * now.twig))
            else:  # one branch is shown with the limb that it carries
                bark = _blend(bark, mark, 0.35 * carried_by(tree.parent, selected)[:, None])
            bark[selected] = green[selected[leafy]] = mark

        names, wood = now.names[leafy], wood_tubes(tree, bark, now.names)
        shapes: list[Shape] = [
            _fewer_tubes(wood, tree) if look.moving and len(tree) > _MOVING_TUBES else wood,
            Foliage(centres=tree.end[leafy], radii=sprays[leafy], colours=green, items=names),
        ]
        notes: list[tuple[str, str]] = []
        if then and (ledger := plant.ledger()):
            if grown < 1 and (ledger.sprouts[: len(then.tree)] == DIED).any():
                shapes += _dying_limbs(then, ledger, grown, look.theme)
                notes += [(DEAD, "dying limb")] * (grown > 0)
            if flowing:
                drops = _flux_drops(then, ledger, phase, plant.branches.row)
                shapes += drops
                notes += [
                    note for note, tubes in zip(_FLOWS, drops, strict=True) if len(tubes.starts)
                ]
        if len(tree) < len(plant.branches):
            notes.append((BARK[1], f"only the oldest {len(tree):,} branches are drawn"))
        legend = replace(legend, swatches=(*legend.swatches, *notes))
        return tree_picture(shapes, (box[0], box[1]), None if legend == Legend() else legend)

    def selection_for_charts(self, plant: Allocation, look: Look) -> Selection:
        return look.selection.among(plant.branches.name)

    def tool_arguments(self, plant: Allocation, view: Values, tool: str, hit: Hit) -> Values | None:
        branch = plant.find(hit.item)
        return None if branch is None else {"branch": plant.address(branch)}


def _parent(frame: "Frame") -> Ints:
    return cast(Allocation, frame.plant).branches.parent


def _blend(first: Floats | float, last: Floats | float, share: Floats | float) -> Floats:
    return np.add(np.multiply(first, 1 - share), np.multiply(last, share))


def _fewer_tubes(wood: Tubes, tree: Tree) -> Tubes:
    """One tube for each unforked run of branches, and of those only the stoutest."""
    children, rows = child_counts(tree.parent), np.arange(len(tree))
    last = np.flatnonzero(children != 1)
    last = last[np.argsort(-tree.diameter[last], kind="stable")[:_MOVING_TUBES]]
    # Each branch points to the one before it in its run; pointers then jump to the run's start.
    first = np.where((tree.parent >= 0) & (children[tree.parent] == 1), tree.parent, rows)
    while ((further := first[first]) != first).any():
        first = further
    return replace(
        wood,
        starts=tree.start[first[last]],
        ends=tree.end[last],
        radii=tree.diameter[first[last]] / 2,
        end_radii=np.asarray(wood.end_radii)[last],
        colours=wood.colours[last],
        items=np.asarray(wood.items)[last],
    )


def _dead_tree_picture(plant: Allocation) -> Picture:
    """The picture of a dead tree: the pale skeleton of what it was at its largest."""
    largest = _TreeInSpace(plant.largest, plant.seed, girth=1, leafiness=0)
    low, high = largest.box(plant.tallest)
    colours = rgb(_SNAG) * crown_light(largest.tree.end, darkest=0.7)
    shape = wood_tubes(largest.tree, colours, np.full(len(largest.tree), -1))
    legend = Legend(swatches=((_SNAG, "the dead tree, at its largest"),))
    return tree_picture([shape], (low, high), legend)


def _dying_limbs(then: _TreeInSpace, ledger: Ledger, grown: float, theme: Theme) -> list[Shape]:
    """The shapes of limbs that died this generation, which turn brown and then fade away.

    `then` is the tree before this generation, and `grown` runs from 0 to 1 as they die.
    """
    dying = ledger.sprouts[: len(then.tree)] == DIED
    browned, faded = ease(grown, 0, 0.3), ease(grown, 0.45, 1)

    def wither(colours: Floats) -> Floats:
        return _blend(_blend(colours, rgb(DEAD), browned), rgb(theme.paper), 0.8 * faded)

    limbs, tips = then.tree.only(dying), np.flatnonzero(dying & then.tip)
    bark, green = then.colours(theme, tips)
    limbs = replace(limbs, diameter=limbs.diameter * (1 - faded))
    tubes = wood_tubes(limbs, wither(bark[dying]), then.names[dying])
    leaves = Foliage(
        centres=then.tree.end[tips] - [0, 0, 0.6 * faded**2],
        radii=then.sprays[tips] * (1 - faded),
        colours=wither(green),
        items=then.names[tips],
    )
    return [replace(tubes, finest=tubes.finest * (1 - faded)), leaves]


def _flux_drops(then: _TreeInSpace, ledger: Ledger, phase: float, rows: Ints) -> list[Tubes]:
    """Two sets of drops, sized by their sugar: those going down the tree, and those going up.

    While a generation plays they move as a front. At `phase` 1 each branch has its own. `then` is
    the tree before this generation, and `rows` are the indices in it of the branches that survive.
    """
    tree, levels = then.tree, int(then.heights.max()) + 1
    per_tip = max(ledger.contribution[0], 1e-9) / ledger.tips[0]
    standing = np.isin(np.arange(len(tree)), rows)
    standing |= (phase < 1) & (ledger.sprouts[: len(tree)] == DIED)
    down, up, end = _FLUX_PHASES
    drops: list[Tubes] = []
    for sugar, colour, heading, start, stop in (
        (ledger.contribution, _DOWN, -1, down, up),
        (ledger.income, _UP, 1, up, end),
    ):
        # Where the drop's head and tail are, in branch lengths from each branch's foot.
        if phase == 1:
            head, tail = np.outer(0.5 - heading * np.array([0.17, 0.5]), np.ones(len(tree)))
        else:
            travelled = (levels + _TAIL) * (phase - start) / (stop - start)
            head = (travelled if heading > 0 else levels - travelled) - then.heights
            tail = head - heading * _TAIL
        ends = np.clip([head, tail], 0, 1)
        on = np.flatnonzero(standing & (ends[0] != ends[1]) & (sugar[: len(tree)] > 0))
        ends, wood_radius = ends[:, on], tree.diameter[on] / 2
        swelling = then.twig * (sugar[on] / per_tip) ** 0.35 * (0.7 if phase == 1 else 2.0)
        radii = wood_radius + swelling * (ends - tail[on]) / (head - tail)[on]
        points = tree.start[on] + ends[..., None] * (tree.end[on] - tree.start[on])
        drops.append(
            Tubes(
                starts=points[0],
                ends=points[1],
                radii=radii[0],
                end_radii=radii[1],
                colours=rgb(colour),
                floor=0.0,
                finest=1.5,
                gloss=0.12,
                solid=False,
            )
        )
    return drops


SCENE = AllocationScene()
