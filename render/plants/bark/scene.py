"""The cracking trunk, round or unrolled."""

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.selection import Selection
from ....sim.fracture.declarations import METRES
from ....sim.numerics.arrays import Floats
from ....sim.plants.bark.plant import Bark
from ...core.colours import rgb
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...fracture.leaf_bases import NATURAL, PATCHES, natural_colours
from ...fracture.lens import Magnified
from ...fracture.overlays import with_overlays
from ...fracture.sheath import Trunk, crack_swatch, knife_aim, paint, selected_patches
from ...shapes.base import Hit
from ...shapes.surface import Surface, box, lathe

_DARK, _RIND, _FIBRE, _PITH = "#120804", "#3a2214", "#96703f", "#c4ab80"
_THICKNESS = 1.45  # of the layer of leaf bases, in rest lengths of the shorter spring
_MARGIN = 0.55  # of trunk past the end bases, in heights of a base


class _Cylinder(Trunk):
    """The geometry of the bark model's trunk, which has one radius at all heights."""

    def __init__(self, bark: Bark, unrolled: bool) -> None:
        super().__init__(bark, unrolled, _THICKNESS * float(bark.rests.min()))
        self.radius = bark.radius
        margin = _MARGIN * float(bark.lattice.rises.sum())
        self.bottom, self.top = -margin, bark.bases * bark.lattice.rise + margin
        # How far a leaf base reaches past the cut edge of the unrolled sheet.
        self.overhang = float(np.abs(bark.lattice.turns).sum()) * self.radius

    def meridian(self, height: Floats, lift: Floats | float) -> tuple[Floats | float, Floats]:
        """The distance from the axis, and the height, of a point `lift` above the surface."""
        return self.radius + lift, height

    def core(self) -> Surface:
        """The solid under the leaf bases: a cylinder, or a slab if unrolled."""
        r, bottom, top = self.radius, self.bottom, self.top
        if self.unrolled:
            half = np.pi * r + self.overhang
            low, high = np.array([-half, 0, bottom]), np.array([half, self.thickness, top])
            return box(low, high, rgb(_DARK), "trunk")
        edge = 0.01 * min(r, top - bottom)
        side = [(0, bottom), (r - edge, bottom), (r, bottom + edge), (r, top - edge)]
        cut = [(share * r, top) for share in (0.99, 0.95, 0.93, 0.6, 0)]
        colours = [_DARK] * 4 + [_RIND, _RIND, _FIBRE, _PITH, _PITH]  # a monocot: no annual rings
        profile = np.array([*side, *cut])
        return lathe(profile, np.array([rgb(colour) for colour in colours]), 64, "trunk")


class BarkScene(Scene[Bark]):
    """Draws the bark model's trunk, and aims the knife."""

    def picture(self, plant: Bark, look: Look) -> Picture:
        trunk = _Cylinder(plant, look.view["unrolled"])
        bases = np.arange(plant.bases)
        legend = Legend(swatches=((NATURAL[2], PATCHES), *crack_swatch(plant)))
        colours, legend = paint(plant, look, natural_colours(trunk.tones), legend)
        magnified = Magnified.of(plant, look.view, "leaf base")
        overlays = trunk.overlays(look, magnified)
        # Framing the final size lets the trunk be seen to widen.
        widest = max(plant.radius, plant.parameters["r_end"]) + trunk.thickness
        half = np.array([np.pi * widest, 0.0] if trunk.unrolled else [widest, widest])
        picture = Picture(
            shapes=[
                trunk.stubs(bases, colours),
                trunk.core(),
                *(overlay.lines for overlay in overlays),
            ],
            low=np.array([*-half, trunk.bottom]),
            high=np.array([*half, trunk.top]),
            elevation=19,
            flat=trunk.unrolled,
            relief=True,
            ground=None if trunk.unrolled else trunk.bottom,
            legend=with_overlays(legend, overlays),
            unit="m",
            scale=METRES,
        )
        return magnified.added_to(picture) if magnified else picture

    def selection_for_charts(self, plant: Bark, look: Look) -> Selection:
        """The selected patches, each numbered by its first leaf base."""
        return selected_patches(plant, look)

    def selected_places(self, plant: Bark, look: Look, picture: Picture) -> Floats:
        """Points of the selected patches, for the camera to turn to."""
        return _Cylinder(plant, look.view["unrolled"]).selected_places(look)

    def tool_arguments(self, plant: Bark, view: Values, tool: str, hit: Hit) -> Values | None:
        """The angle and height of a click for the knife, the only tool; None if off the bark."""
        on_cut_end = not view["unrolled"] and np.hypot(*hit.point[:2]) < 0.98 * plant.radius
        return None if hit.layer == "ground" or on_cut_end else knife_aim(plant, view, hit)


SCENE = BarkScene()
