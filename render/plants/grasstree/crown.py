"""A grasstree's crown, skirt and flower spike (Dale 2014, Sec. 2.3.4). The sizes are ours.

Every leaf has a number, and keeps its own length, lean and shade from the dome's tip to the skirt.

The dome is the trunk's rounded top, where the living leaves stand. The skirt is the dead leaves
that hang below them.
"""

from dataclasses import dataclass

import numpy as np

from ....sim.fracture.declarations import METRES
from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.grasstree import dome
from ....sim.plants.grasstree.growth import RISE
from ....sim.plants.grasstree.plant import Grasstree
from ...core.colours import ramp, rgb, stable_noise
from ...shapes.base import Drawing
from ...shapes.ribbons import Ribbons
from ...shapes.surface import Surface, lathe

LEAF = 1.05 / METRES  # the length of a grown leaf
SPIKE = 1.95 / METRES
GREEN = ("#7d9c47", "#5f8a43", "#527f46", "#4c7848", "#557a42", "#88903f")  # from the dome's tip
DEAD = ("#b39b4c", "#c2a468", "#b09468", "#9a8466", "#887a68", "#776e63")

_WIDTH = 0.0046 / METRES
_JOINTS = 11
_ALONG = np.linspace(0, 1, _JOINTS, dtype=np.float32) ** 1.15  # closer where a dead leaf bends
_TAPER = (1 - 0.85 * _ALONG**2).astype(np.float32)
_MOST_DEAD = 4000  # past so many, fewer and wider leaves stand for the rest
_SPARSENESS = 3  # while things move, one living leaf stands for so many
_ROUGH_LEAVES = 450  # of the crown, and of the skirt, on a slow renderer
_ROUGH_JOINTS = [0, 3, 7, 10]
_RIM_LEAN = np.radians(100)  # from the vertical, of the oldest living leaves
_SAGGING = 1.6  # years in which a dead leaf comes to hang
_RECOVERY = 1.5  # years for which the crown shows a fire
_SCORCH, _BLOOM = "#9a6532", "#b9cfb4"
_SPIKE_STANDS = 6.0  # years after a fire


@dataclass(frozen=True, kw_only=True, eq=False)
class _Leaves(Ribbons):
    """Ribbons of grasstree leaves, with a cheaper rough drawing."""

    def rough_drawing(self) -> Drawing:
        """Draw a few wider leaves for them all, since thin ones cost more than all the bark."""
        stride = max(round(len(self.spines) / _ROUGH_LEAVES), 1)
        few = np.s_[::stride, _ROUGH_JOINTS]
        return Ribbons(
            spines=self.spines[few],
            widths=self.widths[few] * (1.25 * stride**0.6),
            colours=self.colours[few],
            outward=self.outward[few],
            gloss=self.gloss,
        ).drawing()


def crown(tree: Grasstree, sparse: bool) -> Ribbons:
    """The living leaves, on the dome. Every other one is drawn, or fewer if `sparse`."""
    stride = 2 * _SPARSENESS if sparse else 2
    leaves = np.arange(tree.bases + -tree.bases % stride, tree.bases + tree.on_dome, stride)
    rim = tree.rim_radius
    out, up, _ = dome.profile((leaves - tree.bases) * RISE / rim)
    maturity = 1 - (leaves - tree.bases) / tree.on_dome
    # Equal numbers of leaves fill equal parts of the sky.
    lean = np.arccos(1 - maturity * (1 - np.cos(_RIM_LEAN)))
    length = LEAF * _variation(leaves, 1, 0.2) * (1.04 - 0.1 * maturity)
    heat = max(_RECOVERY - (tree.time - tree.last_fire), 0)
    length *= 1 - np.clip(maturity - 1 + 0.3 * heat, 0, 1) * _variation(
        leaves, 5, 0.6
    )  # singed short
    sag = _variation(leaves, 2, 0.6)[:, None] * _living_sag(maturity[:, None])
    spines = _spines(tree, leaves, rim * out, tree.height + rim * up, lean, sag, length)

    colours = ramp(GREEN, maturity * _variation(leaves, 3, 0.25))[:, None]
    bloom = (0.35 * stable_noise(leaves, 4)[:, None] * _ALONG)[..., None]  # the wax of X. glauca
    colours = colours + bloom * (rgb(_BLOOM) - colours)
    if heat > 0:
        reached = maturity[:, None] + 0.35 * (_ALONG - 1) + 0.15 * stable_noise(leaves, 5)[:, None]
        scorched = np.clip(5 * (reached - 1 + 0.4 * heat), 0, 1)[..., None]
        colours = colours + scorched * (rgb(_SCORCH) - colours)
    depth = 0.36 + 0.78 * _ALONG**0.8  # little light reaches the heart
    outward = spines - np.array([0, 0, tree.height - 0.25 * LEAF], np.float32)
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    return _ribbons(
        "crown", leaves, spines, colours * depth[:, None], outward, stride // 2, gloss=0.04
    )


def skirt(tree: Grasstree, sparse: bool) -> Ribbons:
    """The dead leaves that have left the dome since the last fire. Fewer are drawn if `sparse`."""
    stride = 1
    while tree.bases - tree.burnt > stride * _MOST_DEAD:
        stride *= 2
    stride *= 2 * _SPARSENESS if sparse else 1
    leaves = np.arange(-(-tree.burnt // stride) * stride, tree.bases, stride)
    years = np.maximum(tree.time - tree.left_dome(leaves), 0)
    hung = 1 - np.exp(-years * _variation(leaves, 6, 0.7) / (_SAGGING / 3))
    height = leaves * RISE
    lean = _RIM_LEAN + np.radians(28) * hung
    length = LEAF * _variation(leaves, 1, 0.2) * (0.94 - 0.2 * hung)  # the tips break off
    hanging = 1.6 * _ALONG**0.55 + 0.9 * _ALONG
    sag = _living_sag(np.ones(1)) * _variation(leaves, 2, 0.6)[:, None] * (1 - hung[:, None])
    sag = sag + hung[:, None] * hanging * _variation(leaves, 7, 0.3)[:, None]
    spines = _spines(tree, leaves, tree.radius_at(height), height, lean, sag, length)

    colours = ramp(DEAD, np.sqrt(years / 12) * _variation(leaves, 3, 0.5))[:, None]
    shaded = 0.45 + 0.62 * _ALONG  # by the crown
    outward = spines * np.array([1, 1, 0], np.float32)
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    outward[..., 2] = 0.25
    return _ribbons("skirt", leaves, spines, colours * shaded[:, None], outward, stride, 0.01)


def hem(tree: Grasstree) -> float:
    """The height below which the leaves leave the bark in view."""
    years = (tree.time - tree.last_fire) / _SAGGING
    return tree.burnt * RISE - 0.55 * LEAF * min(years, 1)


def spike(tree: Grasstree) -> Surface | None:
    """The flower spike, or None.

    It shoots up in the year after a fire, flowers, dries and at last falls.
    """
    years = tree.time - tree.last_fire
    if not 0.25 < years < _SPIKE_STANDS:
        return None
    along = np.concatenate([np.linspace(0, 0.49, 8), np.linspace(0.5, 1, 72)])
    flowers = along >= 0.5
    radius = (
        np.interp(along, [0, 0.49, 0.52, 0.8, 0.96, 1], [17, 14, 27, 26, 19, 5]) / 1000 / METRES
    )
    height = tree.height + dome.TALL * tree.rim_radius - 0.1 + SPIKE * min(years, 1) * along
    stalk = ramp(("#7f9a52", "#8a8a50", "#8b6f48"), years / 3)
    head = ramp(("#6f8a45", "#7d9450", "#dcc77c", "#96703c", "#6f4c2d", "#63452d"), years / 3)
    profile = np.column_stack([radius, height])
    profile = np.vstack([(0, height[0]), profile, (0, height[-1] + 0.02)])
    colours = np.vstack([stalk, np.where(flowers[:, None], head, stalk), head])
    solid = lathe(profile, colours, 14, "spike")
    # Thousands of flowers, and later capsules, roughen the head.
    rough = np.flatnonzero(np.repeat(flowers, 14))
    bumps = stable_noise(rough, 9)[:, None]
    solid.vertices[rough, :2] *= 0.88 + 0.26 * bumps
    solid.colours[rough] *= 0.7 + 0.65 * bumps
    return solid


def _living_sag(maturity: Floats) -> Floats:
    return (0.25 + 0.5 * maturity**2) * _ALONG**1.7


def _variation(leaves: Ints, salt: int, spread: float) -> Floats:
    """A factor within `spread` of 1 that is each leaf's own."""
    return 1 + spread * (stable_noise(leaves, salt) + stable_noise(leaves, salt + 20) - 1)


def _spines(
    tree: Grasstree,
    leaves: Ints,
    out: Floats,
    up: Floats,
    lean: Floats,
    sag: Floats,
    length: Floats,
) -> Floats:
    """The midlines of leaves that start `lean` from the vertical, and bend down by `sag`.

    Each starts `out` from the trunk's axis, at the height `up`. Gravity turns a leaf by the sine of
    its lean, so the tangent of half the lean grows as e^sag.
    """
    lean = np.clip(lean + _variation(leaves, 8, 0.14) - 1, 0.01, 3)
    half = (np.tan(lean / 2)[:, None] * np.exp(sag)).astype(np.float32)
    steps = length[:, None].astype(np.float32) * np.diff(_ALONG, prepend=np.float32(0))
    reach = np.cumsum(steps * 2 * half / (1 + half**2), axis=1)
    z = up[:, None] + np.cumsum(steps * (1 - half**2) / (1 + half**2), axis=1)
    r = out[:, None] + reach - 0.03
    # A hanging leaf rests on a bulge below it, and on the ground.
    clear = tree.radius_at(z) + 0.1 + 0.4 * reach
    r[:, 1:] = np.where(z < tree.height, np.maximum(r, clear), r)[:, 1:]
    r, z = r - np.minimum(z, 0), np.maximum(z, 0.002 * _ALONG)
    angle = leaves * tree.lattice.divergence % (2 * np.pi)
    stray = (_variation(leaves, 10, 0.13) - 1)[:, None] * length[:, None] * _ALONG
    cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
    return np.stack([r * cos - stray * sin, r * sin + stray * cos, z], axis=2, dtype=np.float32)


def _ribbons(
    name: str,
    leaves: Ints,
    spines: Floats,
    colours: Floats,
    outward: Floats,
    stride: int,
    gloss: float,
) -> Ribbons:
    """Return leaves as tapered ribbons. A larger `stride` widens them, as fewer are drawn."""
    return _Leaves(
        name=name,
        spines=spines,
        widths=np.tile(np.float32(_WIDTH * stride**0.4) * _TAPER, (len(leaves), 1)),
        colours=(colours * _variation(leaves, 11, 0.42)[:, None, None]).astype(np.float32),
        outward=outward,
        gloss=gloss,
    )
