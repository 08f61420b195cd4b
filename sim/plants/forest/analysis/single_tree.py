"""One tree of a stand, as it is measured on its own.

A fork's reach is the mean length of the paths from it to its tips, in segments.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.declarations.parameters import Values
from ....numerics.arrays import Floats, Ints
from ....trees.architecture import Architecture, analyse
from .. import year
from ..evolution import genome
from ..growth.thickening import Sensed
from ..stand import AXIS, Stand

TWIG_FORKS = 1.55  # the reach of a fork into two twigs is 1.5; Leonardo's ratio leaves those out
LIMB_FORKS = 10.0  # the paper gives the ratio beyond this reach too
_LIMB = 1 / 20  # of a tree's foliages
_MIXERS = np.cumprod(np.full(6, 0x9E3779B97F4A7C15, np.uint64))  # odd, for a hash


class WeakSpot(NamedTuple):
    """The segment that is likeliest to break, and the storm that would break it."""

    segment: int
    storm: float  # in average gales: the wind that has an even chance of breaking it


@dataclass(frozen=True, eq=False)
class SingleTree:
    """The form and strength of one tree, which is given as a stand of its own."""

    stand: Stand
    parameters: Values

    @cached_property
    def architecture(self) -> Architecture:
        return analyse(self.stand.segments.skeleton(), beyond=TWIG_FORKS)

    @cached_property
    def segment_names(self) -> Ints:
        """A number that each segment keeps for life: a hash of its tip and direction."""
        bits = self.stand.segments.frame[:, : AXIS + 1].reshape(-1, 6).view(np.uint32)
        return (bits @ _MIXERS >> np.uint64(24)).astype(np.int64)

    @cached_property
    def weak_spot(self) -> WeakSpot | None:
        """The likeliest segment to break, of those that carry a twentieth of the foliages.

        Stress goes with U², so Eq. 3 gives P = ½ where (V / V0) (σ U²)^10 = ln 2.
        """
        carried, diameter = self._sensed.carried, self.stand.segments.diameter
        limbs = 1 + np.flatnonzero(carried[1:] >= _LIMB * carried[0])  # the foot never breaks
        if not len(limbs):
            return None
        volumes = (diameter[limbs].astype(float) / self.parameters["d0"]) ** 2
        with np.errstate(divide="ignore"):
            storms = (math.log(2) / volumes) ** (1 / 20) / np.sqrt(self._sensed.stress[limbs])
        storms[volumes == 0] = 0  # a starved segment falls in any wind
        return WeakSpot(int(limbs[storms.argmin()]), float(storms.min()))

    @property
    def genes(self) -> Floats:
        """The tree's genes, with the sliders' angles put in if it grows by those."""
        genes, p = self.stand.trees.genes[0], self.parameters
        if p["angles"] == "genes":
            return genes
        return genome.with_angles(genes, [p[key] for key in genome.ANGLE_KEYS])

    def measures(self) -> dict[str, float]:
        """The values that `TREE_MEASURES` declares."""
        form, factors = self.architecture, self._sensed.safety[~self.stand.segments.fresh]
        of_limbs = form.area_ratios[form.reach[form.forks] > LIMB_FORKS]
        return {
            "breaking_storm": self.weak_spot.storm if self.weak_spot else math.nan,
            "safety": float(np.median(factors)) if len(factors) else math.nan,
            "trunk_diameter": float(self.stand.segments.diameter[0]),
            **form.measures(),
            "leonardo_limbs": float(of_limbs.mean()) if len(of_limbs) else math.nan,
        }

    @cached_property
    def _sensed(self) -> Sensed:
        return year.sense(self.stand, self.parameters)
