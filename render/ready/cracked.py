"""The picture of a `CrackedScene`: a tile for each point, on a dark trunk or slab."""

from collections.abc import Callable

import numpy as np

from ...sim.fracture.lattice import wrapped
from ...sim.hosting.scenes import CrackedScene
from ...sim.numerics.arrays import Array, Floats, Ints
from ..core.colours import rgb, stable_noise
from ..core.picture import Picture
from ..fracture.leaf_bases import natural_colours
from ..shapes.surface import Surface, box, lathe

_DARK, _PITH = rgb("#120804"), rgb("#c4ab80")
_WIDEST_GAP = 0.9 * np.pi  # between two springs of a point; in a wider one lies the sheet's edge


def cracked_picture(scene: CrackedScene, paint: Callable[[Floats], Floats]) -> Picture:
    """Return the picture of a cracked scene. `paint` turns natural colours into those shown."""
    points, (first, second) = scene.points, scene.springs.T
    size = max(float(np.median(scene.rest)), 1e-9)
    if scene.flat:
        across, up, radius = points[:, 0], points[:, 1], np.ones(scene.count)
        spans = points[second] - points[first]
    else:
        across, up = np.arctan2(points[:, 1], points[:, 0]), points[:, 2]
        radius = np.maximum(np.hypot(points[:, 0], points[:, 1]), 1e-9)
        turns = wrapped(across[second] - across[first])
        sideways, rises = radius[first] * turns, up[second] - up[first]
        # A trunk only widens, so a broken spring had the same rise when it was at rest.
        resting = np.sqrt(np.maximum(scene.rest**2 - rises**2, (0.2 * scene.rest) ** 2))
        sideways = np.where(scene.holds, sideways, sideways.clip(-resting, resting))
        spans = np.column_stack([sideways, rises])
    # A tile reaches half way along a spring that holds, and only its rest length into a crack.
    spans = spans @ (1, 1j)
    lengths = np.maximum(np.abs(spans), 1e-30)
    halves = spans * np.where(scene.holds, 0.51, 0.5 * np.minimum(scene.rest / lengths, 1))
    owner, corners, following = _outlines(
        scene.count, np.concatenate([first, second]), np.concatenate([halves, -halves]), size / 2
    )

    def place(point: Ints, offset: Array, lift: float) -> Floats:
        x, z = across[point] + np.real(offset) / radius[point], up[point] + np.imag(offset)
        if scene.flat:
            return np.column_stack([x, np.full(len(x), -lift * size), z])
        out = radius[point] + lift * size
        return np.column_stack([out * np.cos(x), out * np.sin(x), z])

    patches, every, n = scene.patches(), np.arange(scene.count), len(owner)
    lowest = np.unique(patches, return_index=True)[1][patches]  # keeps a patch's tone as it cracks
    colours = paint(natural_colours(0.15 + 0.8 * stable_noise(lowest, 3)))
    centres = np.zeros(scene.count)
    rim, foot, peak, sole = (
        np.arange(n),
        n + np.arange(n),
        2 * n + owner,
        2 * n + len(every) + owner,
    )
    seen = [
        (peak, rim, following),
        (rim, foot, n + following),
        (rim, n + following, following),
    ]
    tiles = Surface(
        name="tiles",
        vertices=np.vstack(
            [
                place(owner, corners, 0.7),
                place(owner, corners, -0.1),
                place(every, centres, 0.72),
                place(every, centres, -0.1),
            ]
        ).astype(np.float32),
        faces=np.vstack([np.column_stack(corners) for corners in seen]).astype(np.uint32),
        buried=np.column_stack([sole, n + following, foot]).astype(np.uint32),
        colours=np.vstack([0.92 * colours[owner], 0.08 * colours[owner], colours, 0 * colours]),
        items=np.concatenate([owner, owner, every, every]),
    )
    low, high = tiles.vertices.min(axis=0).astype(float), tiles.vertices.max(axis=0).astype(float)
    if scene.flat:
        slab = box(np.array([low[0], 0, low[2]]), np.array([high[0], size, high[2]]), _DARK)
        return Picture(shapes=[tiles, slab], low=low, high=high, flat=True, relief=True)
    r, bottom, top = float(np.median(radius)), low[2], high[2]
    profile = [(0, bottom), (0.99 * r, bottom), (r, bottom), (r, top), (0.95 * r, top)]
    profile += [(0.92 * r, top), (0, top)]
    trunk = lathe(np.array(profile), np.array([_DARK] * 5 + [_PITH] * 2))
    return Picture(shapes=[tiles, trunk], low=low, high=high, elevation=19, ground=bottom)


def _outlines(count: int, owner: Ints, spokes: Array, usual: float) -> tuple[Ints, Array, Ints]:
    """The corners of the tiles of `count` points: each one's point, offset, and next anticlockwise.

    A spoke is a complex number, from the point `owner` to the middle of a side of its tile. Where
    spokes leave a wide gap, as at the sheet's edge, others of the `usual` length are added.
    """
    lone = np.setdiff1d(np.arange(count), owner)
    owner, spokes = np.append(owner, lone), np.append(spokes, np.full(len(lone), usual))
    while True:
        order = np.lexsort((np.angle(spokes), owner))
        owner, spokes = owner[order], spokes[order]
        sides, starts = np.bincount(owner), np.searchsorted(owner, owner)
        following = starts + (np.arange(len(owner)) - starts + 1) % sides[owner]
        angles = np.angle(spokes)
        gaps = angles[following] - angles + 2 * np.pi * (following == starts)
        if not (wide := gaps > _WIDEST_GAP).any():
            # This is exact for parallelograms and for regular polygons.
            stretch = 1 / (1 + np.cos(2 * np.pi / sides[owner]))
            return owner, stretch * (spokes + spokes[following]), following
        middles = usual * np.exp(1j * (angles + gaps / 2)[wide])
        owner, spokes = np.append(owner, owner[wide]), np.append(spokes, middles)
