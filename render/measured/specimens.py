"""Pictures of measured bark and trees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...sim.measured.points import MeasuredBark
from ...sim.measured.skeleton import Skeleton
from ...sim.numerics.arrays import Floats
from ...sim.trees.architecture import strahler
from ...sim.trees.layout import pipe_diameters
from ...sim.trees.tree import Tree, tip_counts
from ..core.colours import NEUTRAL, Theme, category_colours, rgb
from ..core.picture import Legend, Picture
from ..shapes.lines import Lines
from ..shapes.tubes import Tubes
from ..trees.colours import bark_colours, order_colours
from ..trees.framing import bounding_box, tree_picture
from ..trees.wood import wood_tubes
from .name_tags import NameTag, piece_names


def bark_picture(bases: MeasuredBark, theme: Theme) -> Picture | None:
    if not len(bases.places):
        return None
    patches, places = bases.patches, np.insert(bases.places, 1, 0, axis=1)
    # Map coordinates are too large for a graphics card's precision, so the picture is centred.
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    size = max(float(np.ptp(places, axis=0).max()), bases.spacing) or 1.0
    places, radius = (places - middle) / size, min(0.46 * bases.spacing / size, 0.025)
    colours = np.vstack([category_colours(patches.first), rgb(NEUTRAL)])[patches.of]

    turn = np.radians(patches.orientation)
    half = np.column_stack([np.cos(turn), 0 * turn, np.sin(turn)]) * 2 * patches.spreads[:, :1]
    centres = (patches.centres - middle) / size - (0, 1.1 * radius, 0)
    axes = Lines(starts=centres - half / size, ends=centres + half / size, colours=rgb(theme.ink))
    swatches = ((theme.ink, "its long axis"), (NEUTRAL, "in no patch"))
    return Picture(
        shapes=[Tubes(starts=places, ends=places, radii=radius, colours=colours, finest=2), axes],
        low=places.min(axis=0) - radius,
        high=places.max(axis=0) + radius,
        flat=True,
        legend=Legend("A colour for each patch", swatches=swatches),
        unit=bases.unit,
        scale=size,
    )


@dataclass(frozen=True, eq=False)
class SpecimenFigure:
    """A measured tree at size 1, with its foot at the origin."""

    tree: Tree
    tubes: Tubes  # still to be coloured
    box: tuple[Floats, Floats]
    foot: Floats  # where it stood
    size: float
    unit: str
    names: dict[int, str]  # of the segments that are named in the picture

    @classmethod
    def of(cls, skeleton: Skeleton) -> Self:
        tree = skeleton.tree
        points = np.vstack([tree.start, tree.end])
        foot = np.array([*tree.start[tree.parent < 0, :2].mean(axis=0), points[:, 2].min()])
        size = float(np.ptp(points, axis=0).max()) or 1.0
        # Unknown thickness is drawn by Leonardo's rule, with a trunk a fortieth of the tree's size.
        tips = tip_counts(tree.parent)
        guessed = pipe_diameters(tips, 0.025 / np.sqrt(max(tips.max(), 6)))
        if (tree.diameter > 0).any():
            guessed = guessed.clip(max=np.nanmax(tree.diameter) / size)
        diameter = np.where(tree.diameter > 0, tree.diameter / size, guessed).clip(max=1)
        tree = Tree(tree.parent, (tree.start - foot) / size, (tree.end - foot) / size, diameter)
        tubes = replace(wood_tubes(tree, rgb(NEUTRAL)), finest=1.2)
        box = bounding_box((points - foot) / size, margin=0.02)
        unit = skeleton.unit if skeleton.placed else ""
        return cls(tree, tubes, box, foot, size, unit, piece_names(skeleton))

    def by_order(self) -> Picture:
        return self._picture(*order_colours(strahler(self.tree.parent)))

    def with_one_marked(self, segment: int | None, name: str, theme: Theme) -> Picture:
        colours, legend = bark_colours(self.tree.diameter, theme), None
        if segment is not None:
            blue = theme.tones[1]  # which colour-blind eyes can tell from bark
            colours[segment], legend = rgb(blue), Legend(swatches=((blue, name),))
        starts, ends = self.tree.start, self.tree.end
        tags = [
            NameTag(text=text, start=starts[piece], end=ends[piece], colour=theme.ink)
            for piece, text in self.names.items()
        ]
        return self._picture(colours, legend, tags)

    def _picture(
        self, colours: Floats, legend: Legend | None, tags: Sequence[NameTag] = ()
    ) -> Picture:
        shapes = [replace(self.tubes, colours=colours), *tags]
        return tree_picture(shapes, self.box, legend, unit=self.unit, scale=self.size)
