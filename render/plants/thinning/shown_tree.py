"""What is to be shown of a thinned tree, whether it is drawn flat or in space.

In each cycle the tree sprouts new buds, which are its tips, and is then thinned: it sheds limbs
where buds are too many. A harvest is all the branches that start at one chosen depth.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....sim.core.declarations.wording import write_count
from ....sim.numerics.arrays import Bools, Floats, Floats32, Ints
from ....sim.plants.thinning.branch import Branch, Outline
from ....sim.plants.thinning.plant import ThinnedTree
from ....sim.trees.tree import carried_by, path_sums
from ...core.colours import CATEGORIES, rgb
from ...core.picture import Legend
from ...core.scene import Look
from ...trees.animation import ease
from ...trees.colours import LEAF

SHED = "#4a1d8a"  # violet, since colour-blind eyes take a dark red for a leaf in shade
_HARVEST = np.array([rgb(colour) for colour in CATEGORIES])


@dataclass(frozen=True, eq=False)
class ShownTree:
    """One state of the tree, with the marks and colours of its vertices.

    Within a cycle, `sprouted`, `withered` and `shed` each run from 0 to 1, in that order.
    """

    outline: Outline  # the vertices that are drawn
    thinned: Branch  # the whole tree after this cycle's thinning
    spared: Ints  # by vertex: the buds that thinning leaves it
    marked: Bools
    mark: str  # their colour
    tinted: Bools  # harvested or selected
    tints: Floats32
    sprouted: float = 1.0
    withered: float = 1.0
    shed: float = 0.0

    @property
    def age(self) -> float:
        return self.outline.branch.age - 1 + self.sprouted

    @property
    def doomed(self) -> Bools:
        """Whether each vertex is shed in this cycle's thinning."""
        return self.spared == 0

    @property
    def girth(self) -> Floats:
        """Each vertex's diameter as a share of the trunk's, by Leonardo's rule."""
        buds = self.outline.buds + self.shed * (self.spared - self.outline.buds)
        return np.sqrt(buds / buds[0])

    def paint(self, colours: Floats, vertices: Ints | Bools | slice = slice(None)) -> Floats32:
        """Natural colours of these vertices, with tints and withering laid over them."""
        tinted, dying = (np.flatnonzero(mask[vertices]) for mask in (self.tinted, self.doomed))
        painted = np.empty(self.tints[vertices].shape, np.float32)
        painted[:] = colours
        painted[tinted] = self.tints[vertices][tinted]
        if self.withered:
            painted[dying] += self.withered * (rgb(SHED) - painted.take(dying, axis=0))
        return painted


def trees_to_show(plant: ThinnedTree, look: Look) -> list[ShownTree]:
    """One tree, or from left to right the trees before and after thinning."""
    moment, phase = look.view["moment"], look.phase
    if phase < 1:
        # Many pictures are made of one cycle.
        key = (look.view, look.theme, look.several)
        if plant.memo.get("played", (None,))[0] != key:
            plant.memo["played"] = (key, show_tree(plant, look, True))
        whole = plant.memo["played"][1]
        if moment == "before":
            return [replace(whole, sprouted=ease(phase, 0, 0.7), withered=ease(phase, 0.7, 1))]
        unshed = replace(whole, sprouted=ease(phase, 0, 0.4), withered=ease(phase, 0.4, 0.6))
        return [unshed] * (moment == "both") + [replace(unshed, shed=ease(phase, 0.62, 1))]
    before = [show_tree(plant, look, True)] if moment != "after" else []
    return before + ([show_tree(plant, look, False)] if moment != "before" else [])


def show_tree(plant: ThinnedTree, look: Look, before: bool) -> ShownTree:
    """The tree at rest, before its thinning or after."""
    view = look.view
    branch = plant.unthinned() if before else plant.branch
    outline = branch.outline(max(min(plant.age - view["foliage"], plant.drawn_depth()), 0))
    marked = np.zeros(len(outline), bool)
    if view["marks"] == "stress":
        marked = outline.forks & plant.stressed(outline)
    elif view["marks"] == "survivors":
        marked = plant.survivors(outline, view["ahead"])

    tinted, tints = np.zeros(len(outline), bool), np.zeros((len(outline), 3), np.float32)
    if view["marks"] == "harvest":
        cut = outline.depth == min(view["harvest"], outline.depth.max())
        number = path_sums(outline.parent, np.cumsum(cut) * cut).astype(int)
        tinted, tints = number > 0, _HARVEST[(number - 1) % len(_HARVEST)]
    selected = _selected_vertices(outline, plant.drawn_depth(), look)
    tints[selected] = rgb(look.theme.mark)
    mark = _mark_colour(look, before)
    spared = plant.spared(outline)
    return ShownTree(outline, plant.branch, spared, marked, mark, tinted | selected, tints)


def _selected_vertices(outline: Outline, deepest: int, look: Look) -> Bools:
    """Whether each drawn vertex is marked as selected.

    A single vertex is marked with all that it carries. One that is hidden in the foliage is marked
    by its spray.
    """
    selected = look.selection.holds(outline.names)
    if selected.sum() < len(look.selection) and (rim := outline.depth.max()) < deepest:
        whole = outline.branch.outline(deepest)
        hidden = look.selection.holds(whole.names) & (whole.depth > rim)
        selected[outline.find(rim, whole.low[hidden])] = True
    return selected if look.several else carried_by(outline.parent, selected)


def legend(plant: ThinnedTree, look: Look, trees: list[ShownTree]) -> Legend | None:
    """Return the legend of the shed limbs, marks and foliage, or None if it would be empty."""
    view, swatches = look.view, []
    moment, hidden = view["moment"], plant.age - plant.drawn_depth()
    if any(tree.withered and tree.doomed.any() for tree in trees):
        swatches.append((SHED, "about to be shed"))
    marked = [tree for tree in trees if tree.marked.any()]
    if view["marks"] == "stress":
        for tree in marked:
            after = tree.outline.branch is plant.branch
            swatches.append(
                (tree.mark, "over its limit after" if after else "over its limit before")
            )
    elif view["marks"] == "survivors" and marked:
        swatches.append((marked[0].mark, f"still a fork at {plant.age + view['ahead']}"))
    elif view["marks"] == "harvest":
        depth = min(view["harvest"], plant.age)
        swatches.append((CATEGORIES[0], f"{plant.histogram()[depth]:,} at depth {depth}"))
    if hidden > view["foliage"]:
        swatches.append((LEAF[1], write_count(hidden, "the last cycle", "the last {n} cycles")))
    title = "Before and after" if moment == "both" else ""
    return Legend(title, swatches=tuple(dict.fromkeys(swatches))) if swatches else None


def _mark_colour(look: Look, before: bool) -> str:
    """Red for stress before thinning and blue otherwise, as in the original's figures."""
    stressed = before and look.view["marks"] == "stress"
    return look.view["mark_colour"] or (look.theme.mark if stressed else look.theme.tones[1])
