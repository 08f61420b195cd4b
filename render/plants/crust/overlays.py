"""Lines over a crust: cuts, fresh breaks, springs, the lens's rim and the patches' axes."""

from dataclasses import replace

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ...core.colours import rgb
from ...core.facing import INSET_RIM
from ...core.scene import Look
from ...fracture.lens import CIRCLE, RIM, Magnified
from ...fracture.overlays import ALONG_AXIS, AXES, CUT, FLASH, FRESH, SPRING, Overlay, flash_look
from ...shapes.lines import Lines
from .outlines import Places, as_points
from .ring import CrustRing
from .sheet import CrustSheet

_LIFT = 1.35  # clear of the highest patch


def crust_overlays(
    drawn: CrustSheet | CrustRing, look: Look, magnified: Magnified | None
) -> list[Overlay]:
    """Return the overlays that the crust's state and the view call for, without empty ones."""
    plant, view, cells = drawn.plant, look.view, drawn.plant.cells
    width, height = cells.size.tolist()

    def lines(starts: Places, ends: Places, colours: Floats, thickness: float) -> Lines:
        """Lines between places, each wrapped so that its middle is on the sheet."""
        middles = (starts + ends) / 2
        wrap = width * (middles.real // width) + 1j * height * (middles.imag // height)
        wrap *= not plant.ring
        first, last = (drawn.place((end - wrap).ravel(), _LIFT) for end in (starts, ends))
        return Lines(starts=first, ends=last, colours=colours, width=thickness)

    def springs(bonds: Ints) -> tuple[Places, Places]:
        (first, second), start = plant.spring_ends(bonds), as_points(cells.places)
        end = start[first] + as_points(cells.spans[bonds])
        return start[first] + drawn.shifts[first], end + drawn.shifts[second]

    def cracks(bonds: Ints, colours: Floats, thickness: float = 2.5) -> Lines:
        """A line across each bond, about as long as a cell's side."""
        start, end = springs(bonds)
        middle, half = (start + end) / 2, 0.4j * (end - start) / np.abs(end - start)
        return lines(middle - half, middle + half, colours, thickness)

    overlays = drawn.pulls(look.theme) if isinstance(drawn, CrustRing) else []
    if plant.cut.any():  # a fresh cut has no width yet, so it is marked until the crack opens
        closed = np.flatnonzero(plant.cut & (plant.stretch_over_limit() < 2))
        overlays.append(Overlay(cracks(closed, rgb(CUT)), CUT, "cut"))
    if look.midway:
        fresh, opening = plant.fresh_breaks()
        overlays.append(Overlay(cracks(fresh, *flash_look(opening)), FLASH[1], FRESH))
    if magnified:
        path = complex(*cells.places[magnified.mass]) + magnified.radius * np.exp(1j * CIRCLE)
        rim = lines(path[:-1], path[1:], rgb(RIM), 2.5)
        overlays.append(Overlay(replace(rim, name=INSET_RIM), RIM, ""))
    if view["springs"]:
        holding = lines(*springs(np.flatnonzero(plant.intact())), rgb(SPRING), 1.1)
        overlays.append(Overlay(holding, SPRING, "spring"))
    if (view["axes"] or view["selected"] >= 0) and not plant.ring:
        patches = plant.flat_patches()
        chosen = view["axes"] | (np.arange(len(patches)) == patches.holding(view["selected"]))
        chosen &= ~patches.winding
        centres = as_points(patches.centres[chosen, ::2])[:, None]
        for axis, (colour, thickness, label) in enumerate(AXES):
            heading = np.exp(1j * np.radians(patches.orientation[chosen, None] + 90 * axis))
            path = centres + heading * patches.spreads[chosen, axis, None] * ALONG_AXIS
            axes = lines(path[:, :-1], path[:, 1:], rgb(colour), thickness)
            overlays.append(Overlay(axes, colour, label))
    return [overlay for overlay in overlays if len(overlay.lines.starts)]
