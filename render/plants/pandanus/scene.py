"""The pandanus fruit on its stalk, whole or cut away.

A carpel is one of the small wedges that the fruit is made of, and a phalange is a fused group.
"""

from dataclasses import replace

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.declarations.wording import write_count
from ....sim.core.selection import Selection
from ....sim.fracture.declarations import METRES
from ....sim.numerics.arrays import Bools, Floats
from ....sim.plants.pandanus.plant import Pandanus
from ...core.colours import COOL, ramp, rgb
from ...core.facing import places_of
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
from ...shapes.base import Hit, Shape
from . import screw_pine
from .carpel_outlines import cracked_sides, outlines
from .carpels import COARSE, CORE, FINE, FLESH, GREENS, carpels, natural_colours
from .overlays import fruit_overlays

_PLUCKED = 30  # carpels: a cut-away takes or leaves patches up to this size whole


class PandanusScene(Scene[Pandanus]):
    """Draws the pandanus fruit, and aims the knife."""

    globe = True

    def picture(self, plant: Pandanus, look: Look) -> Picture:
        view, fruit, p = look.view, plant.layout, plant.parameters
        positions, holds = plant.network.positions(), plant.network.holds
        shown = _behind(plant) if view["cutaway"] else np.ones(plant.carpels, bool)
        colours, legend = _colouring(plant, view["colour"], view["cutaway"] or not holds.all())
        if look.selection and (chosen := selected_masses(plant.patches(), look.selection)).any():
            marked = 0.25 * colours + 0.75 * rgb(look.theme.mark)
            colours = np.where(chosen[:, None], marked, 0.85 * colours)
            shown = shown if (shown & chosen).any() else chosen | shown  # if all were cut away

        cracked = cracked_sides(fruit, holds, np.where(shown, plant.labels(), -1))
        shape = outlines(fruit, positions, cracked)
        natural = view["colour"] == "natural"
        wedges = carpels(fruit, shape, colours, shown, natural, COARSE)
        if not look.moving:
            wedges = replace(carpels(fruit, shape, colours, shown, natural, FINE), coarse=wedges)
        shapes: list[Shape] = [wedges]

        meridian, lift = fruit.meridian, plant.radius - p["r_i"]
        outline = (np.array([meridian.radius, meridian.height]) + lift * meridian.normal).T
        outline = outline[np.linspace(len(outline) - 1, 0, 41).astype(int)]
        top = float(outline[-1, 1])
        if view["cutaway"]:
            shapes.append(screw_pine.halved_core(outline * CORE[1:], top, plant.radius))
            legend = replace(legend, swatches=(*legend.swatches, (screw_pine.PITH, "core")))
        else:
            shapes.append(screw_pine.core(outline * CORE[1:], top, plant.radius))
        if view["leaves"]:
            shapes.append(screw_pine.leaves(top, plant.radius))

        magnified = Magnified.of(plant, view, "carpel")
        overlays = fruit_overlays(plant, look, wedges.stigmas, shown, magnified)
        shapes += [overlay.lines for overlay in overlays]

        # Framing the final size lets the fruit be seen to swell.
        widest = max(plant.radius, p["r_end"])
        tall = top + widest - plant.radius
        wide = widest * (1.3 if view["leaves"] else 1.05)
        picture = Picture(
            shapes=shapes,
            low=np.array([-wide, -wide, -tall + 0.1 * widest]),
            high=np.array([wide, wide, tall + screw_pine.STALK * widest]),
            azimuth=14 if view["cutaway"] else 0,
            elevation=8,
            shade=0.55,
            ground=-tall - 0.06 * widest,
            legend=with_overlays(legend, overlays),
            unit="m",
            scale=METRES,
        )
        return magnified.added_to(picture) if magnified else picture

    def selection_for_charts(self, plant: Pandanus, look: Look) -> Selection:
        return plant.patches().firsts_of(look.selection)

    def selected_places(self, plant: Pandanus, look: Look, picture: Picture) -> Floats:
        chosen = selected_masses(plant.patches(), look.selection)
        return places_of(picture, Selection.of(np.flatnonzero(chosen)))

    def tool_arguments(self, plant: Pandanus, view: Values, tool: str, hit: Hit) -> Values | None:
        """The clicked carpel's place on the young fruit, which growth does not move."""
        if hit.layer != "carpels":
            return None
        x, y, z = plant.layout.places[hit.item].tolist()
        return {"angle": round(float(np.arctan2(y, x)), 5), "height": round(z, 7)}


def _behind(plant: Pandanus) -> Bools:
    """Whether each carpel is in the far half, which the cut-away keeps.

    Phalanges come away whole, as from a ripe fruit, unless they hide the stalk.
    """
    patches, (x, y, z) = plant.patches(), plant.layout.places.T / plant.parameters["r_i"]
    middles = (np.bincount(patches.of, y) / patches.sizes)[patches.of]
    hides_stalk = (z > 0) & (np.abs(x) < 0.3) & (y < 0.06)
    return (np.where(patches.sizes[patches.of] <= _PLUCKED, middles, y) > -0.08) & ~hides_stalk


def _colouring(plant: Pandanus, mode: str, opened: bool) -> tuple[Floats, Legend]:
    """The carpels' colours and legend: natural, or by patch, strain or age of crack.

    `opened` says that the flesh can be seen, so that the natural legend names it.
    """
    if mode == "patch":
        return patch_colours(plant.patches())
    if mode == "strain":
        loads = largest_at_masses(plant, plant.carpels, plant.loads())
        return ramp(COOL, np.maximum(loads, 0)), STRAIN_LEGEND
    if mode == "age":
        ages = largest_at_masses(plant, plant.carpels, plant.time - plant.broke_at)
        ticks = ("new", write_count(plant.time, "{n} time unit", "{n} time units"))
        return crack_age_colours(ages, plant.time, ticks)
    swatches = ((GREENS[1], "carpel tip"), *((FLESH, "flesh"),) * opened)
    groups = np.arange(plant.carpels) if plant.phalanges is None else plant.phalanges
    return natural_colours(groups), Legend(swatches=swatches)


SCENE = PandanusScene()
