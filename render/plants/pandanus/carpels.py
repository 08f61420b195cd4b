"""Carpels as domed wedges: a green tip with a brown stigma, and flanks that ripen to the core.

A carpel is one of the small parts that the fruit is made of, and a phalange is a fused group of
them. The stigma is the spot at the top of a carpel's tip, and the flanks are its sides.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.pandanus.layout import Layout
from ...core.colours import ramp, rgb, stable_noise
from ...shapes.base import Drawing
from ...shapes.surface import Surface
from .carpel_outlines import Outlines, cells

GREENS = ("#3f7040", "#56863f", "#6f9842", "#8fa847")
FLESH = "#f08a1c"
CORE = np.array([0.37, 0.37, 0.57])  # the core's size, as shares of the fruit's

_STIGMA, _CORK, _RIPE_RIM = "#24150c", "#6b5a2c", "#b4b83e"
# Rings down a wedge's flank: the share of the way to the core, how far it has swelled into the
# crack, its colour, and the share of the light that reaches it there.
_FLANK = (
    (0.06, 0.26, "#f8b02a", 1.0),
    (0.17, 0.47, "#fa8c1c", 1.0),
    (0.36, 0.6, "#ea611a", 0.95),
    (0.72, 0.58, "#d9441a", 0.7),
    (1.04, 0.5, "#f3ad4a", 0.42),  # sunk in the core, so that the fruit prints as one piece
)
_DOME = ((0.24, 0.04), (0.66, 0.4))  # rings round the stigma: shares of the way out, and down
_STREAKS = np.array([0.08, 0.24, 0.3], np.float32)  # how much the fibres vary red, green and blue
_REDDENING = np.array([1, 1.35, 1.5], np.float32)  # light that bounces down a crack turns red
_LIP = 0.36  # carpel widths by which a tip turns down at a crack
_OVERLAP = 1.02  # joined carpels overlap, so each is a closed solid and no light falls between


class Detail(NamedTuple):
    """The rings of corners that a wedge is made of, above and below the rim of its tip."""

    dome: tuple[tuple[float, float], ...]
    flank: tuple[tuple[float, float, str, float], ...]


FINE, COARSE = Detail(_DOME, _FLANK), Detail((), (_FLANK[0], (1.04, 0.5, "#d9441a", 0.3)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Carpels(Surface):
    """The surface of the fruit's carpels, with a coarse version and points for its rough shadow."""

    stigmas: Floats  # of every carpel, shown or not
    bulk: tuple[Floats, Floats]  # points inside the shown ones, and the area that each shades
    coarse: Surface | None = None  # drawn while the camera moves

    def rough_drawing(self) -> Drawing | None:
        return self.coarse.drawing() if self.coarse else None

    def shadow_samples(self) -> tuple[Floats, Floats]:
        """Points inside the fruit, since its faces leave out flesh that no crack has opened."""
        return self.bulk


def natural_colours(groups: Ints) -> Floats:
    """A green for each carpel, much like the others of its group."""
    return ramp(
        GREENS, 0.65 * stable_noise(groups, 1) + 0.35 * stable_noise(np.arange(len(groups)), 2)
    )


def carpels(
    fruit: Layout, shape: Outlines, colours: Floats, shown: Bools, natural: bool, detail: Detail
) -> Carpels:
    """The surface of the `shown` carpels. Flanks that face a missing one are in full light.

    `colours` are those of the tips. If they are `natural`, stigmas and flanks have their own
    colours. Otherwise those take the tip's, except for flanks in full light.
    """
    cell, rim = cells(fruit), len(detail.dome)
    rings, apex, foot = _rings(fruit, shape, detail)
    vertices = np.vstack([*rings, apex, foot])
    normals = np.vstack([*_normals(fruit, shape, rings, apex, rim), fruit.normals, -fruit.normals])
    bared = np.repeat(~shown[fruit.triangles].all(axis=1), 3)
    paints = np.vstack(_paints(fruit, shape, colours, bared, natural, detail))
    items = np.concatenate([np.tile(cell.carpel, len(rings)), np.tile(np.arange(len(apex)), 2)])

    count, last = len(cell.carpel), len(rings) - 1
    kept = shown[items]
    rows = slice(None) if shown.all() else kept
    number = (np.cumsum(kept) - 1).astype(np.uint32)

    def bands(corners: Ints, first: int, end: int) -> list[Ints]:
        a, b = (
            ends + count * np.arange(first, end)[:, None] for ends in (corners, cell.after[corners])
        )
        quads = number[np.stack([a, a + count, b + count, b], axis=-1).reshape(-1, 4)]
        return [quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]

    every = np.flatnonzero(shown[cell.carpel])
    middle, after = len(rings) * count + cell.carpel[every], cell.after[every]
    caps = number[np.column_stack([middle, every, after])]
    soles = number[
        np.column_stack([middle + len(apex), after + last * count, every + last * count])
    ]
    parted = shape.parted[every]
    inside = np.vstack([share * apex[shown] for share in (0.3, 0.6, 0.8, 0.95)])
    return Carpels(
        name="carpels",
        stigmas=apex,
        bulk=(inside, np.full(len(inside), 0.15 * fruit.spacing**2)),
        vertices=vertices[rows],
        faces=np.vstack([caps, *bands(every, 0, rim), *bands(every[parted], rim, last)]),
        buried=np.vstack([soles, *bands(every[~parted], rim, last)]),
        colours=paints[rows],
        normals=normals[rows],
        items=items[rows],
        gloss=0.07,
    )


def _rings(fruit: Layout, shape: Outlines, detail: Detail) -> tuple[Floats, Floats, Floats]:
    """The wedges' vertices: rings of corners from the top down, each apex, and each foot."""
    cell, unit = cells(fruit), fruit.spacing
    up, edge = fruit.normals.take(cell.carpel, axis=0), shape.exposed[:, None]
    middle = cell.means(shape.tips)
    spoke = (shape.tips - middle.take(cell.carpel, axis=0)) * (_OVERLAP - 1)
    # The outer carpels of a phalange are lower and lean inwards, so the whole is a dome too.
    sunk, outer = up * (_LIP * unit * edge), shape.tips + spoke
    rim = outer - sunk
    height = unit * (0.36 + 0.14 * stable_noise(np.arange(len(middle)), 3))
    apex = cell.means(rim, np.where(shape.exposed, 0.62, 1.0)) + height[:, None] * fruit.normals
    rings = [rim]
    if detail.dome:
        out = rim - apex[cell.carpel]
        drop = (out * up).sum(axis=1, keepdims=True) * up
        rings[:0] = [rim - out + wide * (out - drop) + low * drop for wide, low in detail.dome]
    for depth, swell, _, _ in detail.flank:
        corners = outer + swell * (shape.packed - shape.tips) - (1 - depth) * sunk
        rings.append(corners * (1 + depth * (CORE - 1)))
    return np.array(rings, np.float32), apex.astype(np.float32), cell.means(rings[-1])


def _normals(fruit: Layout, shape: Outlines, rings: Floats, apex: Floats, rim: int) -> Floats:
    """The normals at the vertices of `rings`. `rim` is the index of the ring at the tip's edge."""
    cell = cells(fruit)
    profile = np.concatenate([apex.take(cell.carpel, axis=0)[None], rings, rings[-1:]])
    steps = _unit(np.diff(profile, axis=0))
    around = _unit(rings[rim].take(cell.after, axis=0) - rings[rim].take(cell.before, axis=0))
    # Flanks are shaded mostly as one wall, with a faint rib for each carpel.
    wall = _unit(0.75 * _unit(shape.along).astype(np.float32) + 0.25 * around)
    tangents = np.array([around] * rim + [wall] * (len(rings) - rim))
    down = steps[:-1] + steps[1:]
    down[rim] = np.where(shape.exposed[:, None], down[rim], steps[rim])
    return _unit(np.cross(down, tangents))


def _paints(
    fruit: Layout, shape: Outlines, colours: Floats, bared: Bools, natural: bool, detail: Detail
) -> list[Floats]:
    """The vertices' colours, in a block for each ring and then for the apexes and the feet.

    `bared` marks the corners that are next to a carpel which is not shown.
    """
    cell = cells(fruit)
    tip, edge = colours.take(cell.carpel, axis=0), shape.exposed[:, None]
    if natural:
        stigma, cork = np.tile(rgb(_STIGMA), (len(colours), 1)), 0.55 * tip + 0.45 * rgb(_CORK)
        rim = np.where(edge, 0.45 * tip + 0.55 * rgb(_RIPE_RIM), 0.55 * tip)
    else:
        stigma, cork, rim = colours, tip, np.where(edge, tip, 0.7 * tip)
    # Fibres run the length of a flank, so a corner keeps its streak all the way down.
    streak = 1 + (stable_noise(np.arange(len(tip)) // 3, 4)[:, None] - 0.5) * _STREAKS
    flanks = []
    for _, _, colour, light in detail.flank:
        shaded = rgb(colour) * light**_REDDENING if natural else 0.4 * light * tip
        flanks.append(streak * np.where(bared[:, None], rgb(colour), shaded))
    sole = np.tile(rgb(FLESH), (len(colours), 1))
    if not detail.dome:
        return [0.7 * rim + 0.3 * tip, *flanks, colours, sole]
    return [cork, 1.05 * tip, rim, *flanks, stigma, sole]


def _unit(vectors: Floats) -> Floats:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return vectors / np.sqrt(x * x + y * y + z * z + 1e-20)[..., None]
