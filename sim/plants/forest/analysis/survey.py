"""What a forester would measure of each tree, and the power laws between those figures.

Such a law is an allometry. Its key is the subscript of its exponent in the paper; see `pairs`. A
foliage is the small group of leaves on one twig.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Bools, Floats, Floats32, Ints
from ....numerics.regression import LineFit, reduced_major_axis
from ..stand import AXIS, TIP, Stand
from . import similarity

INNER = 0.9  # of the island's radius; trees at the rim are lit from the side, and larger
_SAPLING = 10  # segments


class Crowns(NamedTuple):
    """The height, centre and radius of each tree's crown, measured on one point per twig."""

    height: Floats  # of the highest point
    centre: Floats  # seen from above
    radius: Floats  # the points' root-mean-square distance from the centre


@dataclass(frozen=True, eq=False)
class Survey:
    """Measurements of a stand. Each array has one entry per tree, and lengths are in L."""

    stand: Stand
    island_radius: float

    @cached_property
    def diameter(self) -> Floats:
        """The diameter at the foot of the trunk."""
        return self.stand.segments.diameter[self._feet].astype(float)

    @cached_property
    def height(self) -> Floats:
        """The height of the highest tip."""
        return np.maximum.reduceat(self.stand.segments.frame[:, TIP, 2], self._feet).astype(float)

    @cached_property
    def foliages(self) -> Ints:
        return np.add.reduceat(self.stand.segments.twig, self._feet, dtype=np.int64)

    @cached_property
    def biomass(self) -> Floats:
        return self.stand.biomass()

    @cached_property
    def crowns(self) -> Crowns:
        """The crowns, measured at the twigs' tips, where the foliages are."""
        return self._crowns_of(self._twigs[:, TIP])

    @cached_property
    def crowns_before_sprouting(self) -> Crowns:
        """The crowns, with the last year's twigs measured at their bases."""
        segments = self.stand.segments
        fresh = segments.fresh[segments.twig, None]
        return self._crowns_of(self._twigs[:, TIP] - fresh * self._twigs[:, AXIS])

    @cached_property
    def twig_bases(self) -> Crowns:
        """The crowns at the twigs' bases, which the author's program uses for the allometries."""
        return self._crowns_of(self._twigs[:, TIP] - self._twigs[:, AXIS])

    @cached_property
    def distance(self) -> Floats:
        """The distance from the island's middle, over its radius."""
        return np.hypot(*self.stand.trees.place.T) / self.island_radius

    @cached_property
    def counted(self) -> Bools:
        """Whether each tree counts in the allometries and the other figures of the whole forest."""
        large = (self.stand.trees.size > _SAPLING) & (self.foliages > 1) & (self.diameter > 0)
        return (self.distance <= INNER) & large

    def pairs(self) -> dict[str, tuple[Floats, Floats]]:
        """The two sides of each allometry, for every tree, by the subscript of its exponent."""
        d, foliages = self.diameter, self.foliages.astype(float)
        return {
            "H": (d, self.twig_bases.height),
            "C": (d, self.twig_bases.radius),
            "N": (d, foliages),
            "B": (d, self.biomass),
            "ML": (self.biomass, foliages),
        }

    @cached_property
    def allometries(self) -> dict[str, LineFit]:
        """The fitted line of each allometry, on log scales.

        Each tree is weighted by its foliages (Fig. 3b); see `reference.allometry`.
        """
        counted = self.counted
        with np.errstate(divide="ignore", invalid="ignore"):  # twigs on one base span no crown
            return {
                key: reduced_major_axis(
                    np.log(x[counted]), np.log(y[counted]), self.foliages[counted]
                )
                for key, (x, y) in self.pairs().items()
            }

    def fractal_dimension(self) -> float:
        """Return mean ln Rn over mean ln Rl of the counted trees, weighted by foliages.

        Rn and Rl are the Strahler ratios of number and length. A mean of each tree's own quotient
        would have no bounds, since its ln Rl can be near 0.
        """
        ratios = similarity.log_ratios(self.stand)
        counted = self.counted & np.isfinite(ratios[:, 0])
        fewer, longer = self.foliages[counted] @ ratios[counted]
        return float(fewer / longer) if longer > 1e-9 else math.nan

    def shares_at_rim_and_inside(self) -> tuple[float, float]:
        """Find the species with the most wood at the island's rim, and return two shares.

        They are its share of the rim's wood, and its share of the wood inside the rim.
        """
        lineage, rim = self.stand.trees.lineage, self.distance > INNER
        if rim.all() or not rim.any():
            return math.nan, math.nan
        own = lineage == np.argmax(np.bincount(lineage[rim], self.biomass[rim]))
        return self.share_of_wood(own, rim), self.share_of_wood(own, ~rim)

    def share_of_wood(self, trees: Bools, among: Bools) -> float:
        """Return the share of the wood of the trees `among` that belongs to `trees`."""
        total = self.biomass[among].sum()
        return float(self.biomass[trees & among].sum() / total) if total else math.nan

    @cached_property
    def _feet(self) -> Ints:
        """The index of each tree's first segment."""
        return self.stand.first[:-1]

    @cached_property
    def _twigs(self) -> Floats32:
        return self.stand.segments.frame.compress(self.stand.segments.twig, axis=0)

    def _crowns_of(self, points: Floats32) -> Crowns:
        counts = self.foliages
        starts, (x, y, z) = np.cumsum(counts) - counts, points.T.astype(float, order="C")
        centre = [np.add.reduceat(coordinate, starts) / counts for coordinate in (x, y)]
        squares = (x - centre[0].repeat(counts)) ** 2 + (y - centre[1].repeat(counts)) ** 2
        radius = np.sqrt(np.add.reduceat(squares, starts) / counts)
        return Crowns(np.maximum.reduceat(z, starts), np.column_stack(centre), radius)
