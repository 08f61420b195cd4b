"""Lines over the fruit: cuts, fresh breaks, springs and the patches' axes."""

import numpy as np

from ....sim.fracture.patches import tangent_planes
from ....sim.numerics.arrays import Bools, Floats
from ....sim.plants.pandanus.plant import Pandanus
from ...core.colours import rgb
from ...core.facing import INSET_RIM
from ...core.scene import Look
from ...fracture.lens import CIRCLE, RIM, Magnified
from ...fracture.overlays import ALONG_AXIS, AXES, CUT, FLASH, FRESH, SPRING, Overlay, flash_look
from ...shapes.lines import Lines

_REINFORCED = "#56b4e9"


def fruit_overlays(
    plant: Pandanus, look: Look, stigmas: Floats, shown: Bools, magnified: Magnified | None
) -> list[Overlay]:
    """Return the overlays that the fruit's state and the view call for, without empty ones.

    `stigmas` is the outermost point of each carpel, and `shown` marks those that are not cut away.
    """
    fruit, holds = plant.layout, plant.network.holds
    above = stigmas + 0.06 * fruit.spacing * fruit.normals
    both_shown = shown[fruit.first] & shown[fruit.second]

    def springs(which: Bools, colours: Floats, width: float = 1.6) -> Lines:
        starts, ends = (above[end[which & both_shown]] for end in (fruit.first, fruit.second))
        return Lines(starts=starts, ends=ends, colours=colours, width=width)

    overlays = []
    if plant.cut.any():  # a fresh cut has no width yet, so it is marked until the crack opens
        closed = plant.network.stretches() < 0.2 * fruit.spacing
        overlays.append(Overlay(springs(plant.cut & closed, rgb(CUT)), CUT, "cut"))
    if look.midway:
        fresh, opening = plant.fresh_breaks()
        fresh, opening = fresh[both_shown[fresh]], opening[both_shown[fresh]]
        start, end = above[fruit.first[fresh]], above[fruit.second[fresh]]
        # Across the spring, along the side that two six-sided carpels shared.
        side = np.cross(end - start, fruit.normals[fruit.first[fresh]]) / np.sqrt(12)
        middle = (start + end) / 2 - 0.1 * fruit.spacing * fruit.normals[fruit.first[fresh]]
        colours, width = flash_look(opening)
        flashes = Lines(starts=middle - side, ends=middle + side, colours=colours, width=width)
        overlays.append(Overlay(flashes, FLASH[1], FRESH))
    if magnified:
        plane = tangent_planes(fruit.normals[[magnified.mass]])[0]
        circle = magnified.radius * np.column_stack([np.cos(CIRCLE), np.sin(CIRCLE)]) @ plane
        path = _onto_shell(plant, plant.network.anchors()[magnified.mass] + circle)
        ring = Lines(name=INSET_RIM, starts=path[:-1], ends=path[1:], colours=rgb(RIM), width=2.5)
        overlays.append(Overlay(ring, RIM, ""))
    if look.view["springs"]:
        for kind, colour, label in (
            (~plant.reinforced, SPRING, "spring"),
            (plant.reinforced, _REINFORCED, "reinforced spring"),
        ):
            overlays.append(Overlay(springs(holds & kind, rgb(colour)), colour, label))
    if look.view["axes"]:
        overlays += _principal_axes(plant, shown)
    return [overlay for overlay in overlays if len(overlay.lines.starts)]


def _onto_shell(plant: Pandanus, points: Floats) -> Floats:
    """The points, moved to or from the centre onto a shell just outside the carpels."""
    meridian, lift = plant.layout.meridian, plant.network.lift + 0.55 * plant.layout.spacing
    r, z = np.array([meridian.radius, meridian.height]) + lift * meridian.normal
    distance = np.linalg.norm(points, axis=-1)
    shell = np.interp(np.arccos(points[..., 2] / distance), np.arctan2(r, z), np.hypot(r, z))
    return points * (shell / distance)[..., None]


def _principal_axes(plant: Pandanus, shown: Bools) -> list[Overlay]:
    """The long and short axes of the large patches that are shown and do not wind round."""
    patches = plant.large_patches()
    chosen = shown[patches.first] & ~patches.winding
    overlays = []
    for axis, (colour, width, label) in enumerate(AXES):
        turn = np.radians(patches.orientation[chosen, None] + 90 * axis)
        heading = (
            np.cos(turn) * patches.planes[chosen, 0] + np.sin(turn) * patches.planes[chosen, 1]
        )
        reach = patches.spreads[chosen, axis, None] * ALONG_AXIS
        path = _onto_shell(
            plant, patches.centres[chosen, None] + reach[..., None] * heading[:, None]
        )
        starts, ends = path[:, :-1].reshape(-1, 3), path[:, 1:].reshape(-1, 3)
        lines = Lines(starts=starts, ends=ends, colours=rgb(colour), width=width)
        overlays.append(Overlay(lines, colour, label))
    return overlays
