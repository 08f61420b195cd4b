"""A sheath of leaf bases as it is drawn: colourings, overlays and the knife's aim.

The sheath is the layer of leaf bases round a trunk. They lie on two families of spirals, or
parastichies: 0 is the shallow one and 1 the steep. A spring is known by its family and its lower
base. Across means round the trunk.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...sim.core.declarations.parameters import Values
from ...sim.core.declarations.wording import write_count
from ...sim.core.selection import Selection
from ...sim.fracture.lattice import wrapped
from ...sim.fracture.sheath import FRONT, Sheath
from ...sim.numerics.arrays import Bools, Floats, Ints
from ..core.colours import COOL, ramp, rgb
from ..core.facing import INSET_RIM, thinned
from ..core.picture import Legend
from ..core.scene import Look
from ..shapes.base import Hit
from ..shapes.lines import Lines
from .colours import STRAIN_LEGEND, crack_age_colours, patch_colours, selected_masses
from .leaf_bases import DEPTHS, FACE_LIFT, LeafBases, leaf_bases, outlines
from .lens import CIRCLE, RIM, Magnified
from .overlays import ALONG_AXIS, AXES, CUT, FLASH, FRESH, SPRING, Overlay, flash_look
from .tones import patch_tones

_SHALLOW, _STEEP, _UNCOUNTED = "#ffb000", "#56b4e9", "#5c5953"
_FEW = 12  # selected patches; more would be buried under their axes
_FURROW = 0.65  # how far a foot spreads into a crack, of the way to its middle


class Trunk(ABC):
    """The base class that places a sheath's leaf bases and overlays in space, round or unrolled.

    Angles count from the front.
    """

    def __init__(self, plant: Sheath, unrolled: bool, thickness: float) -> None:
        self.plant, self.unrolled, self.thickness = plant, unrolled, thickness
        angle, self.height = plant.places()
        self.angle = wrapped(angle - FRONT)

    @cached_property
    def vectors(self) -> Floats:
        """The springs' vectors, indexed [component (across, up), family, base]."""
        return self.plant.spring_vectors()

    @abstractmethod
    def meridian(self, height: Floats, lift: Floats | float) -> tuple[Floats | float, Floats]:
        """The distance from the axis, and the height, of a point `lift` above the surface."""

    def shows(self, angle: Floats, height: Floats) -> Bools | slice:
        """Which of these places are on the part of the trunk that is drawn."""
        return slice(None)

    def place(self, angle: Floats, height: Floats, lift: Floats | float) -> Floats:
        """The points in space at these angles and heights, `lift` above the surface."""
        angle = angle.astype(np.float32)
        if self.unrolled:
            x, y, z = self.meridian(height, 0.0)[0] * angle, -lift, height
        else:
            r, z = self.meridian(height, lift)
            x, y = r * np.sin(angle), -r * np.cos(angle)
        return np.stack(np.broadcast_arrays(x, y, z), axis=-1, dtype=np.float32)

    @cached_property
    def tones(self) -> Floats:
        """A shade from 0 to 1 for each base, which is the same throughout a patch."""
        return patch_tones(self.plant, self.plant.bases)

    def stubs(self, bases: Ints, colours: Floats) -> LeafBases:
        """The shape of the given leaf bases. `colours` has a row for every base of the plant."""
        plant, family = self.plant, np.arange(2)[:, None]
        # A base with none below wraps round to the top, where no spring exists.
        ends = np.stack(np.broadcast_arrays(bases, bases - plant.lattice.offsets[:, None]))
        flat = ends % plant.bases + plant.bases * family
        rests = np.broadcast_to(plant.rest_vectors(), self.vectors.shape)[:, :, bases]
        springs = self.vectors.reshape(2, -1).take(flat, axis=1)
        springs = np.where(plant.exists.take(flat), springs, rests[:, None])
        tiles = outlines(springs[:, 0], springs[:, 1], plant.holds.take(flat), rests, _FURROW)
        radii = np.broadcast_to(plant.radii(), plant.bases)[bases]
        places = (self.angle[bases], self.height[bases], radii)
        return leaf_bases(bases, places, tiles, colours[bases], self.thickness, self.place)

    def lines(
        self,
        angle: Floats,
        height: Floats,
        vectors: Floats,
        colours: Floats,
        width: float,
        lift: float = 1.15,
    ) -> Lines:
        """Lines from each place along a vector (across, up), `lift` times as high as the faces."""
        turn = vectors[0] / self.plant.radius_at(height)
        shown = self.shows(angle + turn / 2, height + vectors[1] / 2)
        lift *= FACE_LIFT * self.thickness
        return Lines(
            starts=self.place(angle[shown], height[shown], lift),
            ends=self.place((angle + turn)[shown], (height + vectors[1])[shown], lift),
            colours=np.broadcast_to(colours, (len(angle), 3))[shown],
            width=width,
        )

    def overlays(self, look: Look, magnified: Magnified | None) -> list[Overlay]:
        plant, view = self.plant, look.view
        overlays = self._cuts()
        if look.midway:
            springs, opening = plant.fresh_breaks()
            flashes = self._cracks(springs % 2, springs // 2, *flash_look(opening))
            overlays.append(Overlay(flashes, FLASH[1], FRESH))
        if magnified:
            overlays.append(Overlay(self._ring(magnified), RIM, ""))
        if view["springs"]:
            springs = self._springs(plant.holds, rgb(SPRING), 1.3, 1.1)
            overlays.append(Overlay(springs, SPRING, "resin spring"))
        if view["parastichies"]:
            overlays += self._parastichies()
        if view["axes"] or view["selected"] >= 0:
            overlays += self._principal_axes(look)
        return [overlay for overlay in overlays if len(overlay.lines.starts)]

    def selected_places(self, look: Look) -> Floats:
        bases = selected_bases(self.plant, look)
        return thinned(self.place(self.angle[bases], self.height[bases], self.thickness))

    def selection_rings(self, look: Look, least: float) -> list[Overlay]:
        """A ring round each of a few selected patches, for a trunk that is seen from afar.

        Only patches whose spread is under the length `least` get one, and no ring's radius is less.
        """
        patches = self.plant.patches_in(look.view)
        chosen = patches.holding_any(look.selection) & (patches.spreads[:, 0] < least)
        if not 0 < chosen.sum() <= _FEW:
            return []
        x, y, z = patches.centres[chosen].T[..., None]
        radius = np.maximum(2.2 * patches.spreads[chosen, :1], least)
        across, up = path = radius * np.array([np.cos(CIRCLE), np.sin(CIRCLE)])[:, None]
        angle = wrapped(np.arctan2(y, x) - FRONT) + across[:, :-1] / self.plant.radius_at(z)
        steps, mark = np.diff(path).reshape(2, -1), look.theme.mark
        rings = self.lines(angle.ravel(), (z + up[:, :-1]).ravel(), steps, rgb(mark), 3, 1.4)
        return [Overlay(rings, mark, "")]

    def _springs(self, springs: Bools, colours: Floats, width: float, lift: float = 1.15) -> Lines:
        family, base = np.nonzero(springs)
        vectors = self.vectors[:, family, base]
        return self.lines(self.angle[base], self.height[base], vectors, colours, width, lift)

    def _cuts(self) -> list[Overlay]:
        """Lines that mark the knife's cuts until they open, since a fresh cut has no width."""
        plant = self.plant
        if not plant.cut.any():
            return []
        family, base = np.nonzero(plant.cut[:, : plant.bases] & (plant.stretches() < 1))
        return [Overlay(self._cracks(family, base, rgb(CUT), 2.5), CUT, "cut")]

    def _cracks(self, family: Ints, base: Ints, colours: Floats, width: float) -> Lines:
        """A line across each of these springs, along the side that its two bases shared."""
        plant, crossing = self.plant, 1 - family
        rests = np.broadcast_to(plant.rest_vectors(), self.vectors.shape)[:, crossing, base]
        side = np.where(plant.holds[crossing, base], self.vectors[:, crossing, base], rests)
        start = (self.vectors[:, family, base] - side) / 2
        angle = self.angle[base] + start[0] / plant.radius_at(self.height[base])
        return self.lines(angle, self.height[base] + start[1], side, colours, width, 1.05)

    def _ring(self, magnified: Magnified) -> Lines:
        """The rim of what the lens shows."""
        lattice, mass = self.plant.lattice, magnified.mass
        across, up = path = magnified.radius * np.array([np.cos(CIRCLE), np.sin(CIRCLE)])
        height = mass * lattice.rise + up[:-1]
        angle = wrapped(np.array(mass * lattice.divergence - FRONT))
        angles = angle + across[:-1] / self.plant.radius_at(height)
        rim = self.lines(angles, height, np.diff(path), rgb(RIM), 2.5, 1.25)
        return replace(rim, name=INSET_RIM)

    def _parastichies(self) -> list[Overlay]:
        """Lines that trace three neighbouring spirals of each family."""
        plant, overlays = self.plant, []
        for family, (name, colour) in enumerate((("shallow", _SHALLOW), ("steep", _STEEP))):
            offset, traced = plant.lattice.offsets[family], plant.exists
            traced[1 - family] = False
            traced &= np.arange(plant.bases) % offset < 3
            lines = self._springs(traced, rgb(colour), 3, 1.2)
            overlays.append(Overlay(lines, colour, f"{name} spirals (3 of {offset})"))
        return overlays

    def _principal_axes(self, look: Look) -> list[Overlay]:
        """The long and short axes of all patches or of a few selected ones, laid on the trunk."""
        patches = self.plant.patches_in(look.view)
        chosen = patches.holding_any(look.selection)
        chosen = (look.view["axes"] | (chosen & (chosen.sum() <= _FEW))) & ~patches.winding
        x, y, z = patches.centres[chosen].T[..., None]
        middle, radius = wrapped(np.arctan2(y, x) - FRONT), self.plant.radius_at(z)
        overlays = []
        for axis, (colour, width, label) in enumerate(AXES):
            direction = np.radians(patches.orientation[chosen, None] + 90 * axis)
            reach = patches.spreads[chosen, axis, None] * ALONG_AXIS
            path = np.array([np.cos(direction), np.sin(direction)]) * reach
            angle, height = middle + path[0, :, :-1] / radius, z + path[1, :, :-1]
            steps = np.diff(path).reshape(2, -1)
            lift = 1.3 - 0.05 * axis
            lines = self.lines(angle.ravel(), height.ravel(), steps, rgb(colour), width, lift)
            overlays.append(Overlay(lines, colour, label))
        return overlays


def paint(plant: Sheath, look: Look, natural: Floats, legend: Legend) -> tuple[Floats, Legend]:
    """The bases' colours for the view and the selection, and their legend.

    `natural` and `legend` are used if the view asks for natural colours.
    """
    view, colours = look.view, natural
    if view["colour"] != "natural":
        colours, legend = _colouring(plant, view)
    if (selected := selected_bases(plant, look)).any():
        marked = 0.2 * colours + 0.8 * rgb(look.theme.mark)
        colours = np.where(selected[:, None], marked, 0.8 * colours)
    return colours, legend


def selected_bases(plant: Sheath, look: Look) -> Bools:
    """Whether each base is in a selected patch."""
    if not look.selection:  # and the patches need not be found
        return np.zeros(plant.bases, bool)
    return selected_masses(plant.patches_in(look.view), look.selection)


def selected_patches(plant: Sheath, look: Look) -> Selection:
    """The selected patches, each by its first base, as the charts number them."""
    return plant.patches_in(look.view).firsts_of(look.selection)


def crack_swatch(plant: Sheath) -> tuple[tuple[str, str], ...]:
    """The legend's row for cracks, once there are any."""
    return ((DEPTHS, "crack"),) * bool((plant.exists & ~plant.holds).any())


def knife_aim(plant: Sheath, view: Values, hit: Hit) -> Values:
    """The knife's arguments for a click: the angle and height on the trunk."""
    x, y, z = hit.point
    angle = wrapped(x / plant.radius_at(z) + FRONT) if view["unrolled"] else np.arctan2(y, x)
    return {"angle": round(float(angle), 5), "height": round(float(z), 5)}


def _colouring(plant: Sheath, view: Values) -> tuple[Floats, Legend]:
    """The bases' colours and legend by patch, strain or age of crack."""
    offsets, mode = plant.lattice.offsets, view["colour"]

    def largest_around(values: Floats) -> Floats:
        below = [np.roll(row, offset) for row, offset in zip(values, offsets, strict=True)]
        return np.max([*values, *below], axis=0)

    if mode == "patch":
        return patch_colours(plant.patches_in(view), _UNCOUNTED)
    if mode == "strain":
        return ramp(COOL, largest_around(plant.loads())), STRAIN_LEGEND
    ages = largest_around(plant.time - plant.broke_at)
    years = plant.time * plant.years_a_unit
    ticks = ("new", f"{years / 2:,.0f}", write_count(years, "{n} year", "{n} years"))
    return crack_age_colours(ages, plant.time, ticks)
