"""A thin, brittle crust on a base that stretches. Its `time` is the stretch so far.

Here the base is the layer under the crust, such as a trunk or the ground, and not a leaf base.
A cell is a small piece of the crust, and a bond is the spring between two cells. A ring is a crust
of one row of cells. A stretch of 1 breaks an average bond that lies along the pull.
"""

import math
from dataclasses import replace

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import Chart
from ...core.output.tables import Table
from ...core.plant import derived, frozen
from ...core.state import Saved, State
from ...fracture.declarations import SHAPE_KEYS
from ...fracture.flat_map import FlatMap
from ...fracture.fracturing import Fracturing, Neighbourhood
from ...fracture.patches import SMALLEST, Patches, components
from ...fracture.state import read_motion
from ...fracture.stepping import Clock, Material
from ...numerics.arrays import Bools, Floats, Ints
from ...numerics.simd import WIDTH, align
from . import charts, cracks, motion
from .cells import make_cells
from .model import STRETCH_STEP
from .surface import in_space

_PREVIEW_LEAP = 25
_DT = 0.4  # stable for any thickness from 1 up
_LENS_STRAIN = 0.12  # the breaking strain, as the lens draws it; the rules do not depend on it
_LEAST_ALIGNED = 0.05  # below this, the cracks' mean direction is chance


class Crust(Fracturing):
    """A sheet or ring of cells, joined by bonds that break as the base stretches."""

    time_steps = 60  # in a step of the timeline; four times as many give the same patterns

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        p = parameters
        self.cells = cells = make_cells(p["shape"], p["cells"], seed)
        self.ring: bool = p["shape"] == "ring"
        self._table, bonds = motion.bond_table(cells), len(cells.first)
        self.strengths = self._draw_strengths((bonds,))
        self._breaking = frozen(cells.lengths * self.strengths)  # the opening that breaks each
        self._motion = np.zeros((4, math.ceil(len(cells) / WIDTH) * WIDTH), np.float32)
        self._limits = np.zeros(len(self._table.neighbours), np.float32)
        self._limits[self._table.slots] = self._breaking**2
        self._held_until = np.zeros(bonds)
        self.cut = np.zeros(bonds, bool)  # by the knife
        self._doubled_energies = (0.0, 0.0)
        loads = np.hypot(*(cells.spans * (1, p["lengthwise"])).T) / self._breaking
        self._first_break = 1 / loads.max()  # the stretch at which the first bond breaks

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self._hold(self.intact())

    def _hold(self, bonds: Bools) -> None:
        """Give these bonds their strengths, and break the others."""
        self._limits[self._table.slots] = np.where(bonds, self._breaking**2, 0)

    def clock(self, fraction: float) -> Clock:
        count = max(math.ceil(fraction * self.time_steps), 1)
        return Clock.over(self.steps * STRETCH_STEP, fraction * STRETCH_STEP, count)

    def move(self, fraction: float, clock: Clock) -> None:
        thickness, lengthwise = self.parameters["thickness"], self.parameters["lengthwise"]
        self.steps += fraction
        self.time = self.steps * STRETCH_STEP
        self._motion, self._limits = align(self._motion), align(self._limits)
        arrays = (self._motion, self._limits, self._table)
        # An even stretch is in balance, so nothing moves before the first break.
        if self.time + STRETCH_STEP > self._first_break or self.cut.any():
            material = Material(anchor_stiffness=thickness**-2, damping=2 / thickness, mass=1.0)
            motion.advance(*arrays, material, lengthwise, clock, clock.dt / self._loading_rate)
        self._doubled_energies = motion.record_intact_bonds(
            *arrays, lengthwise, self.time, self._held_until
        )

    @property
    def _loading_rate(self) -> float:
        """The stretch that is added in a unit of the masses' own time."""
        return STRETCH_STEP / (self.time_steps * _DT)

    def simplify(self) -> str:
        # A thick crust is slower to relax, so its preview needs more time steps.
        self.time_steps = min(max(round(2 * self.parameters["thickness"]), 6), 24)
        self.leap = _PREVIEW_LEAP
        return "faster stretching"

    def steps_until(self, time: float) -> float:
        return max(time - self.time, 0) / STRETCH_STEP

    def stored_energy(self) -> tuple[float, float]:
        bonds, anchors = self._doubled_energies
        return bonds / 2, anchors / 2 / self.parameters["thickness"] ** 2

    def make_unbreakable(self, springs: Ints) -> None:
        self._limits[self._table.slots[:, springs]] = np.inf

    def spring_ends(self, springs: Ints) -> tuple[Ints, Ints]:
        return self.cells.first[springs], self.cells.second[springs]

    def intact(self) -> Bools:
        return self._limits[self._table.slots[0]] > 0

    def snapped(self) -> Bools:
        return ~self.intact() & ~self.cut

    def break_times(self) -> Floats:
        return np.where(self.intact(), np.inf, self._held_until)

    @property
    def strain(self) -> Floats:
        """The base's strain, across and along."""
        return self.time * np.array([1, self.parameters["lengthwise"]])

    @property
    def displacements(self) -> Floats:
        """Each cell's offset from its anchor, in breaking strains × cell spacings: (cells, 2)."""
        return self._motion[:2, : len(self.cells)].T.astype(float)

    @derived
    def openings(self) -> Floats:
        """How far the two cells of each bond have moved apart."""
        cells, moved = self.cells, self.displacements
        apart = moved.take(cells.second, axis=0) - moved.take(cells.first, axis=0)
        return np.hypot(*(self.strain * cells.spans + apart).T)

    @derived
    def stretch_over_limit(self) -> Floats:
        return self.openings() / self._breaking

    def drawn_shifts(self, breaking_strain: float) -> Floats:
        """The cells' displacements to draw, for a material that breaks at `breaking_strain`.

        They are in cell spacings of the unstretched sheet: (cells, 2).
        """
        return self.displacements * (breaking_strain / (1 + breaking_strain * self.strain))

    def relaxation_time(self) -> float:
        return self.parameters["thickness"] * self._loading_rate

    def neighbourhood(self, mass: int, reach: float) -> Neighbourhood:
        cells = self.cells
        anchors = cells.offsets_from(cells.places[min(mass, len(cells) - 1)], cells.places)
        inside = np.hypot(*anchors.T) <= reach
        near, springs = np.flatnonzero(inside), np.flatnonzero(inside[cells.first])
        places = anchors[near] + self.drawn_shifts(_LENS_STRAIN)[near]
        return Neighbourhood(near, springs, places, anchors[near], 1.0)

    def distance_from_front(self, masses: Ints) -> Floats:
        across, up = (self.cells.places[masses] - self.cells.size / 2).T
        return np.hypot(2 * across, up)

    def use(self, tool: str, arguments: Values) -> None:
        """Cut the bonds near a place on the sheet, and always the nearest; in a ring, only that."""
        cells = self.cells
        across = (arguments["angle"] / (2 * np.pi) + 0.5) * cells.size[0]
        place = np.array([across, arguments["height"]])
        middles = cells.places[cells.first] + cells.spans / 2
        distance = np.hypot(*cells.offsets_from(place, middles).T)
        near = distance <= (0 if self.ring else arguments["size"])
        near[distance.argmin()] = True
        self.cut |= near & self.intact()
        self._hold(self.intact() & ~near)

    def state(self) -> State:
        return {
            **super().state(),
            "displacement": self._motion[:2, : len(self.cells)],
            "velocity": self._motion[2:, : len(self.cells)],
            "holds": self.intact(),
            "held_until": self._held_until,
            "cut": self.cut,
        }

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.steps, count, bonds = float(saved.step), len(self.cells), self.cut.shape
        saved.require(math.isclose(self.time, self.steps * STRETCH_STEP), "time is not its step's")
        self._motion[:, :count] = np.vstack(read_motion(saved, (2, count)))
        self._held_until = saved.array("held_until", float, bonds, 0, self.time)
        self.cut = saved.flags("cut", bonds)
        self._hold(saved.flags("holds", bonds))
        saved.require(~(self.cut & self.intact()), "a bond that was cut still holds")

    @derived
    def labels(self) -> Ints:
        """A number for each cell, the same for all that are joined."""
        return components(len(self.cells), *self.spring_ends(np.flatnonzero(self.intact())))

    @derived
    def flat_patches(self) -> Patches:
        """The patches measured on the flat sheet (the x-z plane), unwrapped across its edges.

        Only a patch that goes right round from left to right is marked as `winding`. One that goes
        round from bottom to top, like a ridge between furrows, is measured as tall as the sheet.
        """
        places, winds = self.cells.unwrap(self.labels())
        patches = Patches.flat(self.labels(), places, 1 if self.ring else SMALLEST)
        return replace(patches, winding=winds[patches.first, 0])

    @derived
    def patches(self) -> Patches:
        """The patches of `flat_patches`, with their centres in space."""
        x, _, y = self.flat_patches().centres.T
        return replace(self.flat_patches(), centres=self._in_space(np.column_stack([x, y])))

    def _in_space(self, places: Floats) -> Floats:
        return in_space(self.parameters["shape"], self.cells.size, *(places % self.cells.size).T)

    def flat_map(self) -> FlatMap:
        """Each cell's place and patch, to be cropped as a photograph is."""
        return FlatMap(self.cells.places, self.patches().of, self.cells.size)

    def measures(self, view: Values) -> dict[str, float]:
        broken = ~self.intact()
        return {
            **self.patches().measures(),
            "broken_fraction": float(broken.mean()),
            "crack_spacing": cracks.spacing(self.cells, broken) / (2 if self.ring else 1),
            **cracks.alignment(self.cells, broken),
            "largest_patch": int(np.bincount(self.labels()).max()),
            "stretch_reached": round(self.time, 12),
        }

    def caveats(self, view: Values) -> dict[str, str]:
        if self.ring:
            reason = "In one row of cells, all cracks run the same way."
            return dict.fromkeys((*SHAPE_KEYS, "alignment", "crack_direction"), reason)
        caveats = self.patches().caveats()
        if cracks.alignment(self.cells, ~self.intact())["alignment"] < _LEAST_ALIGNED:
            caveats["crack_direction"] = "The cracks run equally in all directions."
        return caveats

    def charts(self, view: Values) -> list[Chart]:
        history = charts.history(self, view)
        if self.ring:
            broken, energy = history
            return [charts.tensions(self.ring_tensions()), replace(broken, main=True), energy]
        patches = self.patches()
        polar = patches.polar_chart(view["selected"], real_trees=False, members="cells")
        return [
            charts.crack_rose(self.cells, ~self.intact()),
            replace(polar, main=False),
            patches.rose_chart(),
            *history,
            patches.size_chart("cells", main=True),
        ]

    def ring_tensions(self) -> cracks.RingTensions:
        holds, thickness = self.intact(), self.parameters["thickness"]
        formula = cracks.tensions_at_rest(holds, self.time, thickness)
        return cracks.RingTensions(np.where(holds, self.openings(), 0), formula)

    def tables(self, view: Values) -> dict[str, Table]:
        places, patch, _ = self.flat_map()
        cells = {
            "cell": np.arange(len(places)) + 1,
            "patch": patch + 1,
            **dict(zip("xyz", self._in_space(places).T, strict=True)),
            **dict(zip(("across", "up"), places.T, strict=True)),
        }
        return {"patches": self.patches().table(), "cells": cells}

    def caption(self) -> str:
        return f"stretch {self.time:.2f}"

    def notice(self) -> str:
        idle = self.ring and self.parameters["lengthwise"] > 0
        return "A ring is one row of cells, so a lengthwise stretch does nothing." * idle

    def describe(self, view: Values) -> str:
        patch = self.patches().holding(view["selected"])
        if self.ring and patch is not None:
            size = self.patches().sizes[patch]
            return f"Piece of {size:,} cells" if size > 1 else "A single cell"
        return self.patches().describe(view["selected"], "cells")


PLANT = Crust
