"""The wood and leaves of a stand, standing and fallen, in as much detail as there is time for.

A stand is all the living trees. A twig is a segment with no child. It bears one foliage, the
model's ball of leaves, which is drawn as a spray: one flat image of several leaves.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....sim.numerics.arrays import Ints
from ....sim.plants.forest.plant import Forest
from ....sim.plants.forest.stand import AXIS, TIP, Stand, take_rows
from ....sim.trees.tree import Tree, reorder_parents
from ...core.colours import NEUTRAL, rgb, stable_noise
from ...core.picture import Legend
from ...core.scene import Look
from ...shapes.base import Ray, Shape
from ...shapes.foliage import Foliage
from ...trees.animation import ease
from ...trees.colours import DEAD, bark_colours, leaf_colours
from ...trees.light import crown_light
from ...trees.species import WILLOW
from ...trees.wood import wood_tubes
from .colours import segment_colours
from .selected import Selected
from .windfall import drop_limbs, had_great_storm, lasting_keys

SPRAY = 0.64  # the radius of a spray, in foliage diameters
LEAFY = ("natural", "markers", "light")  # the colourings that are about the leaves
_SUNLIT = 1.65  # its size in full light, over that; a typical foliage has 0.6 of full light
_MOST_GHOSTS = 6000  # segments round a selected tree
_THINNEST_LIT = 0.2  # segment lengths, so that a selected twig can be seen


class ForestDetail(NamedTuple):
    """The most segments, sprays of leaves and fallen segments that are drawn.

    Past these, only the stoutest segments are drawn, and fewer but larger sprays.
    """

    segments: int
    sprays: int
    fallen: int


FULL, MOVING = ForestDetail(70_000, 45_000, 45_000), ForestDetail(4500, 4500, 2500)


@dataclass(frozen=True, kw_only=True, eq=False)
class _FallenLeaves(Foliage):
    """The foliage of fallen limbs, which is neither exported nor clicked."""

    def mesh(self, thinnest: float = 0.0) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        return None

    def hit(self, ray: Ray) -> None:
        return None


def standing_shapes(
    forest: Forest, look: Look, selected: Selected, detail: ForestDetail
) -> tuple[list[Shape], Legend | None]:
    """Return the shapes of the standing trees' wood and leaves, and their colours' legend."""
    stand, mode = forest.stand, look.view["colour"]
    segments, owners = stand.segments, stand.owners
    wood, twigs, enlarged = _choose_visible(stand, owners, selected, detail)
    twigs = twigs if look.view["leaves"] or mode != "markers" else twigs[:0]

    # Only twigs are ever fresh, so nothing stands on one that is still growing.
    lacking = np.float32(1 - ease(look.phase, 0.2, 1))
    of_wood, of_twigs = (segments.frame.take(rows, axis=0) for rows in (wood, twigs))
    short_wood, short_twigs = (lacking * segments.fresh[rows] for rows in (wood, twigs))
    skeleton = Tree(
        reorder_parents(segments.parent, wood),
        of_wood[:, TIP] - of_wood[:, AXIS],
        of_wood[:, TIP] - short_wood[:, None] * of_wood[:, AXIS],
        segments.diameter[wood] * np.sqrt(1 - short_wood),
    )
    centres = of_twigs[:, TIP] - short_twigs[:, None] * of_twigs[:, AXIS]
    keys = lasting_keys(of_twigs[:, TIP])

    bark, leaves, legend = segment_colours(forest, mode, look.theme, wood, twigs, keys)
    if mode in ("natural", "markers"):
        shade = crown_light(np.concatenate([skeleton.end, centres]), centres)
        bark, leaves = bark * shade[: len(wood)], leaves * shade[len(wood) :]
    if len(selected.trees):
        ghost = 0.55 * rgb(look.theme.paper) + 0.45 * rgb(NEUTRAL)
        bark = np.where(np.isin(owners[wood], selected.trees)[:, None], bark, ghost)
    if len(selected.segments):
        lit, mark = np.isin(wood, selected.segments), rgb(look.theme.mark)
        bark[lit] = leaves[np.isin(twigs, selected.segments)] = mark
        widths = np.where(lit, np.maximum(skeleton.diameter, _THINNEST_LIT), skeleton.diameter)
        skeleton = replace(skeleton, diameter=widths)
    numbers = stand.trees.number
    shapes: list[Shape] = [wood_tubes(skeleton, bark, numbers[owners[wood]])]
    if look.view["leaves"]:
        # Where the colours are about the wood, small leaves let it be seen.
        size = SPRAY if mode in LEAFY and not len(selected.segments) else 0.35 * SPRAY
        radii = size * forest.parameters["foliage"] * enlarged * (1 - 0.3 * short_twigs)
        if look.view["by_light"] and mode in LEAFY:
            radii = radii * _SUNLIT * forest.light()[twigs]
        items = numbers[owners[twigs]]
        shapes.append(
            Foliage(
                name="leaves",
                centres=centres,
                radii=radii,
                colours=leaves,
                items=items,
                keys=keys,
                spray=WILLOW.spray,
            )
        )
    return shapes, legend


def _choose_visible(
    stand: Stand, owners: Ints, selected: Selected, detail: ForestDetail
) -> tuple[Ints, Ints, float]:
    """The indices of the segments to draw, those of the twigs with leaves, and a factor for sprays.

    The factor enlarges the sprays to make up for those left out. `owners` is each segment's tree.
    If trees are selected, the others get no leaves, which would hide them.
    """
    segments = stand.segments
    most = min(detail.segments, _MOST_GHOSTS) if len(selected.trees) else detail.segments
    own = np.isin(np.arange(len(stand.trees.size)), selected.trees).repeat(stand.trees.size)
    wood = np.arange(len(owners))
    if len(wood) > most:
        least = np.partition(segments.diameter, -most)[-most]
        own_or_stout = segments.diameter > least
        # One tree is drawn whole. Of several, no more is drawn than of a whole forest.
        mine = np.flatnonzero(own)
        if len(selected.trees) > 1 and len(mine) > detail.segments:
            mine = mine[
                np.argpartition(segments.diameter[mine], -detail.segments)[-detail.segments :]
            ]
        own_or_stout[mine] = own_or_stout[selected.segments[: detail.segments]] = True
        if len(stand.trees.size) < most:  # so that no tree vanishes
            own_or_stout |= segments.back == 0
        wood = np.flatnonzero(own_or_stout)
    twigs = np.flatnonzero(segments.twig & own if len(selected.trees) else segments.twig)
    share = min(detail.sprays / max(len(twigs), 1), 1)
    if share < 1:
        tips = segments.frame.take(twigs, axis=0)[:, TIP]
        twigs = twigs[stable_noise(lasting_keys(tips), 9) < share]
    return wood, twigs, share**-0.45


def fallen_shapes(forest: Forest, look: Look, detail: ForestDetail) -> list[Shape]:
    """Return the shapes of the limbs that fell this year, as far as they have dropped.

    At a whole step they are shown only after a great storm.
    """
    fallen = forest.fallen
    if fallen is None or not len(fallen.twig):
        return []
    if look.phase == 1 and not had_great_storm(forest):
        return []
    if len(fallen.twig) > detail.fallen:
        fallen = take_rows(fallen, np.argsort(fallen.diameter)[-detail.fallen :])
    pieces, size = drop_limbs(fallen, forest.storm, had_great_storm(forest), look.phase)
    if not size.any():
        return []
    bark = bark_colours(fallen.diameter, look.theme, WILLOW)
    shapes: list[Shape] = [replace(wood_tubes(pieces, bark), name="fallen", solid=False)]
    if look.view["leaves"]:
        keys = lasting_keys(fallen.frame[fallen.twig, TIP])
        withered = ease(look.phase, 0, 0.8)
        colours = (1 - withered) * leaf_colours(keys, WILLOW) + withered * rgb(DEAD)
        radii = 0.8 * SPRAY * forest.parameters["foliage"] * size[fallen.twig]
        colours *= 0.7 + 0.3 * stable_noise(keys, 6)[:, None]
        centres = pieces.end[fallen.twig]
        shapes.append(
            _FallenLeaves(
                centres=centres, radii=radii, colours=colours, keys=keys, spray=WILLOW.spray
            )
        )
    return shapes
