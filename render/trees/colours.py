"""Colours of bark, leaves and Strahler orders."""

from functools import lru_cache

import numpy as np

from ...sim.numerics.arrays import Floats, Floats32, Ints
from ..core.colours import CATEGORIES, Theme, ramp, rgb, stable_noise
from ..core.picture import Legend
from .species import LIME, Species

BARK, LEAF = LIME.bark, LIME.greens
DEAD = "#7a2e12"  # darker than any leaf, so that it does not differ by hue alone


def bark_colours(diameter: Floats, theme: Theme | None = None, species: Species = LIME) -> Floats32:
    """A bark colour for each diameter, from twig to trunk; paler against a dark background."""
    thickest = max(float(diameter.max(initial=0)), 1e-30)
    colours = quick_ramp(species.bark, np.sqrt(diameter / thickest))
    return colours * np.float32(1.35) if theme and theme.name == "dark" else colours


def leaf_colours(keys: Ints, species: Species = LIME) -> Floats32:
    """Varied greens, steady for each key."""
    return quick_ramp(species.greens, stable_noise(keys, 5))


def quick_ramp(stops: tuple[str, ...], share: Floats) -> Floats32:
    """The colours at shares along the stops, from a table of 256: quicker than `ramp`."""
    return _table(stops).take((255.5 * np.clip(share, 0, 1)).astype(np.uint8), axis=0)


@lru_cache(32)
def _table(stops: tuple[str, ...]) -> Floats32:
    return ramp(stops, np.linspace(0, 1, 256))


def order_colours(order: Ints) -> tuple[Floats32, Legend]:
    """A colour for each Strahler order; the seventh and higher share one."""
    stops = [CATEGORIES[i] for i in (2, 3, 0, 5, 6, 1, 4)]
    top = int(order.max(initial=1))
    names = [f"{k}" if k < len(stops) or top == k else f"{k} to {top}" for k in range(1, 8)]
    colours = np.array([rgb(stop) for stop in stops]).take(order - 1, axis=0, mode="clip")
    return colours, Legend("Strahler order", swatches=tuple(zip(stops, names, strict=True))[:top])
