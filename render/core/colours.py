"""Themes and colour scales. The scales can be told apart by colour-blind eyes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...sim.core.noise import stable_noise
from ...sim.numerics.arrays import Floats, Floats32, Ints


@dataclass(frozen=True)
class Theme:
    """The named colours of the light or the dark look, for the window and the pictures."""

    name: str
    paper: str  # behind the plant
    panel: str
    field: str  # behind inputs and charts
    ink: str
    faint: str  # secondary text
    rule: str  # borders and grids
    accent: str
    warning: str
    tones: tuple[str, ...]  # for chart series
    mark: str  # the selection


LIGHT = Theme(
    name="light",
    paper="#f1eadb",
    panel="#faf7f0",
    field="#fffefb",
    ink="#2b2620",
    faint="#6b6256",
    rule="#dcd3c1",
    accent="#a4511c",
    warning="#a82a1e",
    tones=("#b8641f", "#0072b2", "#01774b", "#a34d82", "#c99700", "#34a4df", "#543e83", "#797270"),
    mark="#d81b60",
)
DARK = Theme(
    name="dark",
    paper="#3b3833",
    panel="#252320",
    field="#1d1b19",
    ink="#eee7da",
    faint="#aea596",
    rule="#48433b",
    accent="#e9a05a",
    warning="#ff9a8a",
    tones=("#e69f4a", "#56b4e9", "#28ab8d", "#d28ab4", "#f0e442", "#648cff", "#e0d2ff", "#c2bdb8"),
    mark="#ff598b",
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}

# After Okabe and Ito (2008), without black.
CATEGORIES = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")
# Samples of viridis and plasma, without the darkest end, which would vanish in crevices.
COOL = ("#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")
WARM = ("#5c01a6", "#9c179e", "#cc4778", "#ed7953", "#fdb42f", "#f0f921")
NEUTRAL = "#c4c0b8"  # pale, for without red and green the middle of each scale looks mid grey


def rgb(colour: str) -> Floats32:
    """A colour written #rrggbb, as three numbers from 0 to 1."""
    return np.array(list(bytes.fromhex(colour[1:])), np.float32) / np.float32(255)


def ramp(stops: tuple[str, ...], share: ArrayLike) -> Floats32:
    """The colours at shares from 0 to 1 along evenly spaced stops."""
    (places, channels), share = _stops(stops), np.asarray(share, float)
    colours = np.empty((*share.shape, 3), np.float32)
    for channel, levels in enumerate(channels):
        colours[..., channel] = np.interp(share, places, levels)
    return colours


@lru_cache(64)
def _stops(stops: tuple[str, ...]) -> tuple[Floats, Floats]:
    return np.linspace(0, 1, len(stops)), np.array([rgb(stop) for stop in stops], float).T.copy()


def category_colours(items: Ints) -> Floats32:
    """A steady colour for each item, in varied hues and shades so that neighbours differ."""
    table = np.array([rgb(colour) for colour in CATEGORIES])
    hue = table[(stable_noise(items, 7) * len(table)).astype(int)]
    paler = 0.45 * stable_noise(items, 8)[:, None]
    return (hue * (1 - paler) + paler).astype(np.float32)
