"""The cracking crust: bark on a trunk, mud on the ground, a melon's skin, or one ring."""

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.selection import Selection
from ....sim.numerics.arrays import Floats
from ....sim.plants.crust.plant import Crust
from ....sim.plants.crust.surface import angle_of
from ...core.colours import COOL, ramp, rgb
from ...core.facing import NOWHERE, places_of
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...fracture.colours import (
    STRAIN_LEGEND,
    crack_age_colours,
    largest_at_masses,
    patch_colours,
    selected_masses,
)
from ...fracture.lens import Magnified
from ...fracture.overlays import with_overlays
from ...shapes.base import Hit
from .overlays import crust_overlays
from .ring import CrustRing
from .sheet import CrustSheet

_ELEVATIONS = {"trunk": 16, "flat": 52, "melon": 14, "ring": 0}


class CrustScene(Scene[Crust]):
    """Draws a crust as a sheet or a ring, and aims the knife."""

    def picture(self, plant: Crust, look: Look) -> Picture:
        view, shape = look.view, plant.parameters["shape"]
        drawn = (CrustRing if plant.ring else CrustSheet)(plant, view)
        natural = view["colour"] == "natural"
        if natural:
            colours, finish = drawn.natural_colours(), drawn.finish
            crack = (finish.floor, "cork in a crack" if shape == "melon" else "crack")
            swatches = ((finish.tops[1], finish.name), *[crack] * (not plant.intact().all()))
            legend = Legend(swatches=((finish.tops[1], "crust"),) if plant.ring else swatches)
        else:
            colours, legend = _colouring(plant, view["colour"])
        if look.selection and (chosen := selected_masses(plant.patches(), look.selection)).any():
            marked = 0.35 * colours + 0.65 * rgb(look.theme.mark)
            colours = np.where(chosen[:, None], marked, 0.85 * colours)

        magnified = Magnified.of(plant, view, "cell")
        overlays = crust_overlays(drawn, look, magnified)
        (low, high), flat = drawn.box(), plant.ring or view["unrolled"]
        picture = Picture(
            shapes=[
                *drawn.shapes(colours, natural, look.moving),
                *(mark.lines for mark in overlays),
            ],
            low=low,
            high=high,
            rounded=shape == "melon" and not flat,
            elevation=_ELEVATIONS[shape],
            flat=flat,
            relief=not plant.ring,
            ground=None if flat else float(low[2]),
            legend=with_overlays(legend, overlays),
        )
        return magnified.added_to(picture) if magnified else picture

    def selection_for_charts(self, plant: Crust, look: Look) -> Selection:
        return plant.patches().firsts_of(look.selection)

    def selected_places(self, plant: Crust, look: Look, picture: Picture) -> Floats:
        if plant.parameters["shape"] == "flat":  # all of it is in sight from any side
            return NOWHERE
        chosen = selected_masses(plant.patches(), look.selection)
        return places_of(picture, Selection.of(np.flatnonzero(chosen)))

    def tool_arguments(self, plant: Crust, view: Values, tool: str, hit: Hit) -> Values | None:
        """The clicked cell's place on the sheet, which growth does not move."""
        if hit.layer != "crust":
            return None
        across, up = plant.cells.places[hit.item] + (0.5 * plant.ring, 0)
        angle = angle_of(across, plant.cells.size[0])
        return {"angle": round(float(angle), 6), "height": round(float(up), 5)}


def _colouring(plant: Crust, mode: str) -> tuple[Floats, Legend]:
    """The cells' colours and legend by patch, strain or age of crack."""
    cells = len(plant.cells)
    if mode == "patch":
        return patch_colours(plant.patches())
    if mode == "strain":
        loads = largest_at_masses(
            plant, cells, np.where(plant.intact(), plant.stretch_over_limit(), 0)
        )
        return ramp(COOL, loads), STRAIN_LEGEND
    ages = largest_at_masses(plant, cells, plant.time - plant.break_times())
    return crack_age_colours(ages, ages.max(), ("newest", "oldest"))


SCENE = CrustScene()
