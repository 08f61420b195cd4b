"""Pictures of measured bark and trees."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...sim.measured.points import MeasuredBark
from ...sim.measured.skeleton import Skeleton
from ...sim.numerics.arrays import Floats, Ints
from ...sim.trees.architecture import strahler
from ...sim.trees.layout import pipe_diameters
from ...sim.trees.tree import Tree, tip_counts
from ..core.colours import NEUTRAL, Theme, category_colours, rgb
from ..core.picture import Label, Legend, Picture
from ..shapes.lines import Lines
from ..shapes.tubes import Tubes
from ..trees.colours import bark_colours, order_colours
from ..trees.framing import bounding_box, tree_picture
from ..trees.wood import wood_tubes

_MOST_NAMES, _LONGEST_NAME = 16, 10  # with more pieces or characters, they would cover the tree
_NAME_AT = 0.7  # of the way along a piece, away from the fork and any mark at its base


def bark_picture(bases: MeasuredBark, theme: Theme) -> Picture | None:
    """A flat map of measured leaf bases, coloured by patch; None if there are no bases."""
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


def piece_names(skeleton: Skeleton) -> dict[int, str]:
    """The names in a small tree's table, by segment. A point with no length is no piece."""
    ids, tree = skeleton.ids, skeleton.tree
    pieces = np.flatnonzero((tree.start != tree.end).any(axis=1))
    if ids is None or len(pieces) > _MOST_NAMES:
        return {}
    cells = map(ids.cell, np.searchsorted(ids.rows, skeleton.rows[pieces]).tolist())
    names = (cell[:_LONGEST_NAME] for cell in cells)
    return {piece: name for piece, name in zip(pieces.tolist(), names, strict=True) if name}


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
        names = piece_names(skeleton)
        # A few pieces have room to be wide enough for their colours to show.
        tubes = replace(wood_tubes(tree, rgb(NEUTRAL)), finest=3 if names else 1.2)
        box = bounding_box((points - foot) / size, margin=0.02)
        unit = skeleton.unit if skeleton.placed else ""
        return cls(tree, tubes, box, foot, size, unit, names)

    def by_order(self) -> Picture:
        """The tree's picture, coloured by Strahler order."""
        return self._picture(*order_colours(strahler(self.tree.parent)))

    def with_one_marked(self, segment: int | None, name: str, theme: Theme) -> Picture:
        """The tree's picture in bark colours, with `segment` in blue and `name` in the legend."""
        colours, legend = bark_colours(self.tree.diameter, theme), None
        if segment is not None:
            blue = theme.tones[1]  # which colour-blind eyes can tell from bark
            colours[segment], legend = rgb(blue), Legend(swatches=((blue, name),))
        pieces = np.arange(len(colours))
        labels = self.labels(pieces, self.tree.start, self.tree.end)
        return self._picture(colours, legend).with_labels(labels)

    def labels(self, segment: Ints, starts: Floats, ends: Floats) -> list[Label]:
        """A label for each named segment, which may be drawn in several equal parts.

        The arguments have a row for each part: the segment that it belongs to, and its two ends.
        """
        labels = []
        for named, name in self.names.items():
            parts = np.flatnonzero(segment == named)
            whole, share = divmod(_NAME_AT * len(parts), 1)
            part = parts[int(whole)]
            x, y, z = starts[part] + share * (ends[part] - starts[part])
            labels.append(Label(name, (float(x), float(y), float(z))))
        return labels

    def _picture(self, colours: Floats, legend: Legend | None) -> Picture:
        shapes = [replace(self.tubes, colours=colours)]
        return tree_picture(shapes, self.box, legend, unit=self.unit, scale=self.size)
