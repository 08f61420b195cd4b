"""Summary figures of the bark in photographs, and of a simulation seen through the same frames.

A frame, or window, is the rectangle of bark that one photograph shows. A piece is a patch, or as
much of one as a frame shows. The bark is known either by leaf bases that were clicked, which are
points, or by patches that were outlined, which are areas.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ...fracture.patches import SMALLEST
from ...numerics.arrays import Floats
from ..photographs.outlined_bark import FEWEST_PIECES, OutlinedBark
from ..points import MeasuredBark
from .simulations import FRONTS, Simulation
from .tiles import Pieces, SurfaceTiles

LOOKS = 8  # at each simulation, through windows placed at random
MIRRORED = 1  # the index of the figure whose sign changes in a mirror image
_MOST_WINDOWS = 6  # in one look; further photographs would show the same surface again
_SCALE_ROUNDS = 2
_TINY = 0.1  # of the usual area: whether a smaller piece is outlined depends on the picture
_WIDEST_FRONT = 1.25  # trunk diameters; wider clicks are of bark that has been unrolled
# Standard deviations of what spoils a photograph. The camera's tilt, in degrees, is assumed.
# Outlines err in anisotropy by 0.007 on plain pictures and 0.026 on shaded ones of pine; this is
# their root mean square. They err in log area by 0.02, and a scale is taken to be good to 2 %.
_TILT, _SHAPE_ERROR, _AREA_ERROR = 2.0, 0.02, 0.05

# The unit of length: the spacing of clicked leaf bases, or metres for outlines with a scale.
Ruler = Literal["spacing", "metres", "none"]
_FIGURES = {"none": 3, "metres": 4, "spacing": 5}  # how many of them each ruler allows


@dataclass(frozen=True, eq=False)
class Sample:
    """The measured patches to be fitted, with the frames (windows) in which they were seen.

    Those that a frame cuts are included, as far as they show.
    """

    ruler: Ruler
    windows: Floats  # (photographs, 2): width and height, in the ruler's unit
    pieces: Pieces  # their sizes are in leaf bases, or in the ruler's unit squared

    @classmethod
    def of(cls, bark: MeasuredBark | OutlinedBark) -> Self:
        if isinstance(bark, MeasuredBark):
            owner = np.zeros(len(bark.places)) if bark.photograph is None else bark.photograph
            spans = [np.ptp(bark.places[owner == name], axis=0) for name in np.unique(owner)]
            patches = bark.patches
            pieces = Pieces(patches.sizes.astype(float), patches.orientation, patches.anisotropy)
            return cls("spacing", np.array(spans) / bark.spacing + 0.5, pieces)
        photographs = bark.photographs
        sides = np.array([outlines.sample_side / 100 for outlines in photographs])
        scaled = bool(np.isfinite(sides).all())
        parts = []
        for outlines in photographs:
            # A simulation's patches share all its area, so these get their part of the cracks.
            patches, share = outlines.pieces, (outlines.plates != 0).sum() / outlines.inside.sum()
            parts.append(
                _without_tiny(
                    Pieces(patches.sizes / share, patches.orientation, patches.anisotropy)
                )
            )
        if not scaled:  # each photograph's patches are then taken to be as large as the others'
            sides = np.array([_typical_size(part.sizes) ** -0.5 for part in parts])
        parts = [
            part._replace(sizes=part.sizes * side**2)
            for part, side in zip(parts, sides, strict=True)
        ]
        windows = np.array([outlines.window for outlines in photographs]) * sides[:, None]
        return cls("metres" if scaled else "none", windows, Pieces.pooled(parts))

    def __len__(self) -> int:
        return len(self.pieces.sizes)

    def without_scale(self) -> Self:
        return replace(self, ruler="none")

    def figures(self) -> Floats:
        """The summary statistics that a fit compares.

        They are the mean shape (two components, at the doubled angle), the mean anisotropy and, as
        far as the ruler allows, the mean and spread of log size.
        """
        sizes, orientation, anisotropy = self.pieces
        weights, logs = np.sqrt(sizes), np.log(sizes)  # small pieces count for little
        weights /= weights.sum()
        shape = weights @ (anisotropy * np.exp(2j * np.radians(orientation)))
        size = weights @ logs
        spread = np.sqrt(weights @ (logs - size) ** 2)
        figures = [shape.real, shape.imag, weights @ anisotropy, size, spread]
        return np.array(figures[: _FIGURES[self.ruler]])

    def looks_at(
        self, simulation: Simulation, metres: float, random: np.random.Generator
    ) -> Floats:
        """The figures of a simulation in `LOOKS` random views through this sample's windows.

        `metres` is the real length of the simulation's unit. A photograph's errors are added. There
        is a row for each view, which is NaN if it has too few patches.
        """
        clicked = self.ruler == "spacing"
        tiles = simulation.points if clicked else simulation.areas
        unit = {"spacing": simulation.spacing, "metres": 1 / metres}.get(self.ruler)
        unit = unit or self._matching_unit(tiles, random)
        widest, diameter = self.windows[:_MOST_WINDOWS, 0].max(), tiles.size[0] / np.pi
        front = clicked and widest * unit < _WIDEST_FRONT * diameter
        if front:  # the clicks' spacing was measured with their sides foreshortened
            spacings = simulation.front_spacings
            unit = float(np.interp(widest, FRONTS * diameter / spacings, spacings))
        windows = np.minimum(self.windows[:_MOST_WINDOWS] * unit, tiles.size)
        shown = windows.prod(axis=1).sum() / (self.windows.prod(axis=1).sum() * unit**2)
        fewest = max(shown * len(self) / 2, FEWEST_PIECES)
        looks = np.full((LOOKS, _FIGURES[self.ruler]), np.nan)
        for look in range(LOOKS):
            parts = (tiles.seen(window, random.random(2), front) for window in windows)
            seen = Pieces.pooled(
                [
                    part.take(part.sizes >= SMALLEST) if clicked else _without_tiny(part)
                    for part in parts
                ]
            )
            if len(seen.sizes) >= fewest:
                sizes, orientation, anisotropy = seen.take(
                    random.permutation(len(seen.sizes))[: len(self)]
                )
                tilt, shape, growth = random.normal(0, (_TILT, _SHAPE_ERROR, _AREA_ERROR))
                if not clicked:
                    sizes, anisotropy = sizes * np.exp(growth) / unit**2, anisotropy + shape
                spoiled = Pieces(sizes, orientation + tilt, anisotropy)
                looks[look] = replace(self, pieces=spoiled).figures()
        return looks

    def _matching_unit(self, tiles: SurfaceTiles, random: np.random.Generator) -> float:
        """Find the simulated length to take as this unscaled sample's unit, so that sizes match."""
        unit = float((tiles.size / self.windows[0]).min())
        for _ in range(_SCALE_ROUNDS):
            window = np.minimum(self.windows[0] * unit, tiles.size)
            seen = Pieces.pooled(
                [_without_tiny(tiles.seen(window, at)) for at in random.random((2, 2))]
            )
            if len(seen.sizes):
                unit = float(np.sqrt(_typical_size(seen.sizes) / _typical_size(self.pieces.sizes)))
        return unit


def _typical_size(sizes: Floats) -> float:
    """The geometric mean, with the root of each size as its weight."""
    weights = np.sqrt(sizes)
    return float(np.exp(weights @ np.log(sizes) / weights.sum()))


def _without_tiny(pieces: Pieces) -> Pieces:
    return (
        pieces.take(pieces.sizes > _TINY * _typical_size(pieces.sizes))
        if len(pieces.sizes)
        else pieces
    )
