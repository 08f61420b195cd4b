"""The picture of an `OrganScene`."""

from collections.abc import Callable

import numpy as np

from ...sim.hosting.scenes import OrganScene
from ...sim.numerics.arrays import Floats
from ..core.picture import Picture
from ..shapes.surface import Surface, lathe
from ..trees.colours import leaf_colours

_FINE_UP_TO = 150  # organs; more are drawn with fewer faces


def organs_picture(scene: OrganScene, paint: Callable[[Floats], Floats]) -> Picture:
    """The picture of a plug-in's organs.

    Each organ, such as a leaf, is one spindle, stretched to its length, width and thickness.
    `paint` turns natural colours into those shown.
    """
    count = scene.count
    rings, sides = (13, 12) if count <= _FINE_UP_TO else (7, 6) if count < 5000 else (4, 4)
    share = (1 - np.cos(np.linspace(0, np.pi, rings))) / 2
    girth = np.sin(np.pi * share**1.15).clip(0) ** 0.75 / 2
    shade = np.repeat(0.62 + 0.5 * share[:, None], 3, axis=1)  # darker towards the base
    spindle = lathe(np.column_stack([girth, share]), shade, sides)
    assert spindle.normals is not None

    along = scene.tips - scene.bases
    heading = _unit(along, (0, 0, 1))
    across = _unit(np.cross((0, 0, 1), heading), (1, 0, 0))
    axes = np.stack([across, np.cross(heading, across), heading], axis=1)
    sizes = np.column_stack([scene.widths, scene.thicknesses, np.linalg.norm(along, axis=1)])
    sizes = np.maximum(sizes, 1e-6 * sizes.max() + 1e-30)[:, None]
    vertices = (scene.bases[:, None] + (spindle.vertices * sizes) @ axes).reshape(-1, 3)
    normals = _unit(((spindle.normals / sizes) @ axes).reshape(-1, 3), (0, 0, 1))
    organs, each = np.arange(count), len(spindle.vertices)
    colours = paint(leaf_colours(organs))[:, None] * spindle.colours
    surface = Surface(
        name="organs",
        vertices=vertices.astype(np.float32),
        faces=(spindle.faces + each * organs[:, None, None]).reshape(-1, 3).astype(np.uint32),
        colours=colours.reshape(-1, 3).clip(0, 1).astype(np.float32),
        normals=normals.astype(np.float32),
        items=np.repeat(organs, each),
        gloss=0.05,
    )
    # The box is centred on the z axis, so that a rosette stays still as it gains leaves.
    reach, (bottom, top) = np.hypot(*vertices.T[:2]).max(), np.percentile(vertices[:, 2], (0, 100))
    return Picture(
        shapes=[surface],
        low=np.array([-reach, -reach, bottom]),
        high=np.array([reach, reach, top]),
        rounded=True,
        elevation=68 if top - bottom < reach else 15,  # a flat rosette is seen from above
        shade=0.7,
        ground=float(bottom),
    )


def _unit(vectors: Floats, otherwise: tuple[int, int, int]) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(lengths > 0, vectors / np.maximum(lengths, 1e-300), otherwise)
