"""The leafy twigs that foliage is made of, each drawn once as a small image."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...sim.numerics.arrays import Array, Floats
from ..core.colours import stable_noise

_TEXELS = 192


class Blade(NamedTuple):
    """The place and size of one leaf in a spray.

    Lengths are in radii of the spray. Nothing may reach past 0.9 of one.
    """

    x: float  # its foot
    y: float
    heading: float  # radians
    length: float


@dataclass(frozen=True)
class Spray:
    """The layout of the leaves on one twig, which foliage repeats as a texture."""

    blades: tuple[Blade, ...]  # from back to front
    width: float  # of a blade, as a share of its length
    widest: float  # where along it, likewise

    def outline(self, along: Floats) -> Floats:
        """A blade's width from its foot to its point, from 0 to 1."""
        power = self.widest / (1 - self.widest)
        return (along / self.widest) ** power * (1 - along) / (1 - self.widest)


# Broad leaves on alternate sides of a twig, as on a lime.
BROAD = Spray(
    (
        Blade(-0.3, 0.03, 2.3, 0.66),
        Blade(-0.26, -0.03, -1.85, 0.72),
        Blade(0.0, 0.02, 1.2, 0.84),
        Blade(0.02, -0.02, -0.3, 0.87),
    ),
    width=0.7,
    widest=0.38,
)
# Narrow leaves swept forward along a shoot, as on a willow.
NARROW = Spray(
    tuple(
        Blade(-0.72 + 0.1 * i, 0.0, (-1) ** i * (1.0 - 0.098 * i), 0.8 - 0.012 * (i - 4) ** 2 / 3)
        for i in range(10)
    ),
    width=0.31,
    widest=0.42,
)
# A tuft at the end of a shoot, as on a pine.
NEEDLES = Spray(
    tuple(
        Blade(-0.3 + 0.007 * i, 0.0, (2 * (0.618 * i % 1) - 1) * (2.3 - 0.02 * i), 0.66 + 0.003 * i)
        for i in range(48)
    ),
    width=0.085,
    widest=0.3,
)


@cache
def spray_image(spray: Spray) -> Array:
    """Each blade's tilt in red and green, its brightness in blue, and its cover in alpha."""
    places = np.linspace(-1, 1, _TEXELS, dtype=np.float32)
    x, y = np.tile(places, _TEXELS), np.repeat(places, _TEXELS)
    texels = np.tile(np.array([0.5, 0.5, 0.5, 0], np.float32), (len(x), 1))
    tilts = stable_noise(np.arange(len(spray.blades)), 4) - 0.5
    for order, (blade, tilt) in enumerate(zip(spray.blades, tilts.tolist(), strict=True)):
        cos, sin = np.array([np.cos(blade.heading), np.sin(blade.heading)], np.float32)
        across = ((y - blade.y) * cos - (x - blade.x) * sin) / (spray.width * blade.length / 2)
        near = np.flatnonzero(np.abs(across) < 1.1)
        along = ((x[near] - blade.x) * cos + (y[near] - blade.y) * sin) / blade.length
        across = across[near]
        margin = spray.outline(np.clip(along, 0, 1)) - np.abs(across)
        inside = margin > 0
        fold = 0.16 * np.sign(across[inside]) + 0.5 * tilt
        brightness = 0.3 + 0.3 * order / len(tilts) + 0.3 * along[inside] + 0.2 * tilt
        texels[near[inside], :3] = np.column_stack([0.5 - fold * sin, 0.5 + fold * cos, brightness])
        cover = np.clip(0.5 + 12 * spray.width * margin, 0, 1) * (np.abs(along - 0.5) < 0.5)
        texels[near, 3] = np.maximum(texels[near, 3], cover)
    return np.rint(255 * np.clip(texels, 0, 1)).astype(np.uint8).reshape(_TEXELS, _TEXELS, 4)
