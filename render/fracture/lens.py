"""The lens: a few dozen masses with their anchors and springs (Dale 2014, Fig. 2.6).

The lens is a magnified diagram in a corner of the picture. A mass is one leaf base, carpel or cell,
and its anchor is the point under the surface to which it is tied.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...sim.core.declarations.parameters import Values
from ...sim.fracture.fracturing import Fracturing
from ...sim.numerics.arrays import Floats
from ..core.colours import ramp
from ..core.inset import Dots, Inset, Stroke
from ..core.picture import Legend, Picture

RIM = "#56d4e9"
_REACH = 3.3  # spacings from the middle to the rim, which takes in about 34 masses
_BACKGROUND, _MASS, _ANCHOR = "#17120e", "#f3e9d6", "#75634c"
_BROKEN, _OLD = "#ffffff", "#a39c90"  # the stubs of a fresh break, and of an earlier one
# Growth brings all the springs close to breaking, so the scale is of the margin that is left:
# each third of it is a tenth of the margin before.
_LOADS = ("#5479cc", "#3fa7b8", "#f2e85c", "#ff9a1e", "#ff2d2d")
_DECADES = 3
_LEGEND = Legend(
    "How near a spring is to breaking",
    _LOADS,
    ("0%", "90%", "99%", "100%"),
)
# A spring, as shares of the way along it and of its half width.
_ALONG = np.array([0, 0.2, 0.26, 0.38, 0.5, 0.62, 0.74, 0.8, 1])[:, None]
_ASIDE = np.array([0, 0, 1, -1, 1, -1, 1, 0, 0])[:, None]
_HALF_WIDTH, _STUB = 0.017, 0.07  # in radii; a stub is what is left at each end of a broken one
_CROSS = 0.042 * np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])
CIRCLE = np.linspace(0, 2 * np.pi, 41)


class Magnified:
    """The part of a plant that is under the lens."""

    def __init__(self, plant: Fracturing, view: Values, mass_name: str) -> None:
        self._plant, self._mass_name = plant, mass_name
        mass = view["lens_mass"] if view["lens_mass"] >= 0 else plant.newest_break()
        self._near = plant.neighbourhood(mass, 1.7 * _REACH)  # with the far ends of its springs
        self.mass = int(self._near.masses[np.hypot(*self._near.anchors.T).argmin()])
        self.radius = _REACH * self._near.spacing

    @classmethod
    def of(cls, plant: Fracturing, view: Values, mass_name: str) -> "Magnified | None":
        """What the lens shows, or None if it is off. The legend calls a mass `mass_name`."""
        return None if view["lens"] == "off" else cls(plant, view, mass_name)

    def added_to(self, picture: Picture, has_room: bool = False) -> Picture:
        """The picture with the lens's inset and its legend.

        Unless the picture `has_room` for it, or is flat, the plant moves out of its way.
        """
        swatches = (
            (_MASS, self._mass_name),
            (_ANCHOR, "its anchor"),
            (_BROKEN, "× a spring that just broke"),
        )
        legend, moves = replace(_LEGEND, swatches=swatches), not (has_room or picture.flat)
        return replace(picture, inset=self.inset, inset_legend=legend, makes_room=moves)

    @cached_property
    def inset(self) -> Inset:
        places, anchors = self._near.places / self.radius, self._near.anchors / self.radius
        tethers = [Stroke(ends, _ANCHOR, 0.012) for ends in np.stack([anchors, places], axis=1)]
        parts = (*tethers, Dots(anchors, _ANCHOR, 0.052), *self._springs(places))
        return Inset((*parts, Dots(places, _MASS, 0.031)), _BACKGROUND, RIM)

    def _springs(self, places: Floats) -> list[Stroke]:
        """Return the strokes of the springs in the lens: coils by load, or two stubs if broken."""
        plant, masses = self._plant, self._near.masses
        springs = self._near.springs[np.isin(plant.spring_ends(self._near.springs)[1], masses)]
        starts, ends = (places[masses.searchsorted(end)] for end in plant.spring_ends(springs))
        spans = ends - starts
        along = spans / np.maximum(np.hypot(*spans.T), 1e-9)[:, None]
        aside = along[:, None, ::-1] * (_HALF_WIDTH, -_HALF_WIDTH)
        coils = starts[:, None] + _ALONG * spans[:, None] + _ASIDE * aside
        margins = np.clip(1 - plant.stretch_over_limit()[springs], 10.0**-_DECADES, 1)
        loads = -np.log10(margins) / _DECADES
        colours = (255 * ramp(_LOADS, loads)).astype(int).tolist()
        intact, fresh = plant.intact()[springs], np.isin(springs, plant.fresh_breaks()[0])
        strokes = []
        for n in np.flatnonzero(np.hypot(*((starts + ends) / 2).T) < 1.25):
            if intact[n]:
                strokes.append(Stroke(coils[n], tuple(colours[n]), 0.012 + 0.02 * loads[n]))
            else:
                colour, width = (_BROKEN, 0.014) if fresh[n] else (_OLD, 0.012)
                for end, stub in ((starts[n], _STUB * along[n]), (ends[n], -_STUB * along[n])):
                    strokes.append(Stroke(np.array([end, end + stub]), colour, width))
                if fresh[n]:
                    middle = (starts[n] + ends[n]) / 2
                    strokes += [Stroke(middle + arm, _BROKEN, 0.02) for arm in _CROSS]
        return strokes
