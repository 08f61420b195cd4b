"""The grasstree's trunk and dome, as they are drawn and as a relief to print."""

from dataclasses import replace

import numpy as np

from ....sim.fracture.declarations import METRES
from ....sim.fracture.lattice import wrapped
from ....sim.numerics.arrays import Floats
from ....sim.plants.grasstree import dome, growth
from ....sim.plants.grasstree.growth import RISE
from ....sim.plants.grasstree.plant import Grasstree
from ...core.colours import ramp, rgb, stable_noise
from ...fracture.leaf_bases import DEPTHS, leaf_bases, outlines
from ...fracture.sheath import Trunk
from ...shapes.lines import Lines
from ...shapes.surface import Surface, box, lathe
from .char import CHAR

THICKNESS = 0.011 / METRES  # of the sheath
_APEX = ("#a08a45", "#5d7a3c", "#7f9a4a", "#b9c877")


class Stem(Trunk):
    """The geometry of the grasstree's trunk and of its dome, the rounded top with living leaves.

    Heights past the rim of the dome are wrapped onto it.
    """

    def __init__(self, tree: Grasstree, unrolled: bool) -> None:
        super().__init__(tree, unrolled, THICKNESS)
        self.tree, rim = tree, tree.rim_radius
        # The profile at each leaf's height: distance from the axis, height, and the normal.
        height = np.arange(tree.bases) * RISE
        shape = tree.parameters["bulge_spacing"], tree.parameters["bulge_length"]
        tilt = -np.arctan(tree.swelling * growth.bulge_of_bases(*shape, tree.bases)[1])
        out, up, facing = dome.profile(np.arange(tree.on_dome + 2) * RISE / rim)
        tilt = np.append(tilt, facing).astype(np.float32)
        r, z = np.append(tree.radii(), rim * out), np.append(height, tree.height + rim * up)
        self._profile = np.array([r, z, np.cos(tilt), np.sin(tilt)], np.float32)

    def meridian(self, height: Floats, lift: Floats | float) -> tuple[Floats, Floats]:
        """The distance from the axis, and the height, of a point `lift` above the surface."""
        at = (height * (1 / RISE) + 0.5).astype(np.intp)
        r, z, out, up = (row.take(at, mode="clip") for row in self._profile)
        return r + lift * out, z + lift * up

    def core(self) -> Surface:
        """The solid under the leaf bases, or a slab if unrolled."""
        tree = self.tree
        if self.unrolled:
            half = (np.pi + 0.1) * tree.radii().max()
            low, high = np.array([-half, 0, -0.03]), np.array([half, 0.1, tree.height + 0.03])
            return box(low, high, rgb(DEPTHS), "trunk")
        cap = (1 - np.linspace(1, 0, 10, endpoint=False) ** 2) * tree.on_dome
        rings = np.append(np.arange(0, tree.bases, 1200), tree.bases + cap).astype(int)
        side, tip = self._profile[:2, rings].T, self._profile[:2, -1]
        profile = np.vstack([(0, 0.0), side[0] - (0.01, 0), side, (0, tip[1])])
        green = profile[:, 1:] > tree.height
        return lathe(profile, np.where(green, 0.4 * rgb(_APEX[1]), rgb(DEPTHS)), 32, "trunk")

    def relief(self, thinnest: float) -> Surface:
        """The bark as one solid, raised where the bases crowd together.

        It is for a 3D print, whose least thickness is `thinnest`.
        """
        from scipy.ndimage import gaussian_filter1d

        top, cell = self.tree.height, thinnest / 3
        sides, rings = max(int(2 * np.pi * self.tree.radius / cell), 12), max(int(top / cell), 4)
        angle = (self.angle - np.pi / 2) % (2 * np.pi)
        span = ((0, top), (0, 2 * np.pi))
        crowd = np.histogram2d(self.height, angle, (rings, sides), span)[0]
        crowd = gaussian_filter1d(gaussian_filter1d(crowd, 1, axis=0), 0.6, mode="wrap")
        raised = np.clip(crowd / np.maximum(crowd.mean(axis=1, keepdims=True), 1e-9) - 0.5, 0.05, 1)
        z = np.linspace(0, top, rings)
        r = self.tree.radius_at(z)
        profile = np.vstack([(0, 0), np.column_stack([r, z]), (0, top)])
        solid = lathe(profile, np.tile(rgb(CHAR[1]), (rings + 2, 1)), sides)
        solid.vertices[:-2, :2] *= (1 + 0.6 * thinnest * raised / r[:, None]).reshape(-1, 1)
        return solid

    def apex(self) -> Surface:
        """The bases of the living leaves, which carry the lattice on over the dome."""
        tree, lattice, rim = self.tree, self.tree.lattice, self.tree.rim_radius
        leaves = tree.bases + np.arange(tree.on_dome)
        vectors = np.array([lattice.turns * rim, lattice.rises])[:, :, None].repeat(len(leaves), 2)
        tiles = outlines(vectors, vectors, np.ones((2, 2, len(leaves)), bool), vectors, 0)
        share = np.linspace(0, 1, len(leaves))
        colours = ramp(_APEX, share) * (0.85 + 0.3 * stable_noise(leaves, 1)[:, None])
        places = (wrapped(leaves * lattice.divergence + np.pi / 2), leaves * RISE, rim)
        stubs = leaf_bases(leaves, places, tiles, colours, self.thickness, self.place)
        return replace(stubs, name="dome", items=None)

    def ring(self, height: float, colour: str) -> Lines:
        """A line round the trunk at a height."""
        angle = np.linspace(-np.pi, np.pi, 96, endpoint=False)
        step = np.array([[2 * np.pi / 96 * self.tree.radius_at(np.array(height))], [0]])
        return self.lines(angle, np.full(96, height), step, rgb(colour), 2, 1.2)
