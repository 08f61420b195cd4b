"""A sheath of leaf bases glued by resin: what a piece of trunk and a whole grasstree share.

A leaf base ("base") is the stub that a leaf leaves on the trunk. Each is joined to two bases above
it by springs of two families: one along a shallow spiral, one along a steep spiral. "Across" is
round the trunk, and "up" is along it. f_max is the mean force that breaks a spring, and k is its
stiffness.
"""

from abc import abstractmethod

import numpy as np

from ..core.declarations.parameters import Values
from ..core.output.part_tables import place_columns
from ..core.output.tables import Table
from ..core.plant import derived
from ..core.state import Saved, State
from ..numerics.arrays import Array, Bools, Floats, Floats32, Ints
from . import sheet
from .declarations import UNITS_A_YEAR
from .fracturing import Fracturing, Neighbourhood
from .lattice import Lattice, wrapped
from .patches import Patches, components
from .state import read_motion
from .stepping import Clock, GrowthLaw, Material

FRONT = -np.pi / 2  # the angle that faces the camera at first, and the middle of the unrolled bark


class Sheath(Fracturing):
    """The base class of trunks whose leaf bases are joined by breakable resin springs.

    Arrays over springs are (2, bases): the shallow and the steep spring above each base. Where
    springs are numbered, those two are 2 × base and the next.
    """

    bases: int
    lattice: Lattice
    sheet: Floats32  # the motion and the springs, in the rows that sheet.py names
    cut: Bools  # by the knife, or beforehand
    strengths: Floats  # in units of f_max
    radius: float  # of the straight trunk
    _squared_stretches = (0.0, 0.0)  # summed over the resin and the anchors, by the last step
    time_label = "time"
    years_a_unit = 1.0  # of `time`

    @abstractmethod
    def radius_at(self, height: Floats) -> Floats | float:
        """The trunk's radius at each height."""

    @abstractmethod
    def breaking_stretch(self) -> Floats | float:
        """The stretch that breaks an average spring, f_max / k: one value, or one for each base."""

    @abstractmethod
    def rest_vectors(self) -> Floats:
        """The values that `spring_vectors` had when the resin set."""

    @abstractmethod
    def best_seen_height(self) -> float:
        """The height at which the bark is in plain view."""

    def patches_in(self, view: Values) -> Patches:
        """The patches that the measures and charts are about."""
        return self.patches()

    def state(self) -> State:
        return {
            **super().state(),
            "displacement": self._rows(sheet.MOVED),
            "velocity": self._rows(sheet.SPEED),
            "holds": self.holds,
            "held_until": self._rows(sheet.LASTED),
            "cut": self.cut[:, : self.bases],
        }

    def restore(self, saved: Saved) -> None:
        """Read the motion and the broken springs from a saved state.

        `bases` and the rest lengths must already be those of the saved step.
        """
        super().restore(saved)
        shape = (2, self.bases)
        self._rows(sheet.MOVED)[:], self._rows(sheet.SPEED)[:] = read_motion(saved, shape)
        self._rows(sheet.LASTED)[:] = saved.array("held_until", np.float32, shape, 0, 1e30)
        self.cut[:, : self.bases] = saved.flags("cut", shape)
        self._rows(sheet.LIMIT)[:] = saved.flags("holds", shape)
        saved.require(self.exists | ~self.holds, "a spring holds on to a base that is not there")
        self.retune(self.parameters)

    def _rows(self, first: int) -> Floats32:
        """A view of the sheet's pair of rows that starts at `first`, over the present bases."""
        return self.sheet[first : first + 2, : self.bases]

    def _advance(
        self, radius: GrowthLaw, swelling: GrowthLaw, material: Material, clock: Clock
    ) -> None:
        """Take the clock's time steps, and keep the sums that `stored_energy` needs.

        `radius` is the straight trunk's, and `swelling` is what the middle of a bulge adds to it.
        """
        from ..numerics.simd import align
        from .sheet_halves import advance_sheet
        from .sheet_motion import Forces

        self.sheet = align(self.sheet)
        forces = Forces(radius, swelling, self.parameters["k"], material)
        # A preview uses one core, since the other is composing the previous picture.
        rules = (self.lattice.links, forces, clock, bool(self.coarseness))
        self._squared_stretches = advance_sheet(self.sheet, self.bases, *rules)

    def make_unbreakable(self, springs: Ints) -> None:
        self._rows(sheet.LIMIT)[springs & 1, springs >> 1] = np.inf

    def stored_energy(self) -> tuple[float, float]:
        resin, anchors = self._squared_stretches
        return self.parameters["k"] * resin / 2, self.parameters["c"] * anchors / 2

    def spring_ends(self, springs: Ints) -> tuple[Ints, Ints]:
        lower = springs >> 1
        return lower, lower + self.lattice.offsets.take(springs & 1)

    def intact(self) -> Bools:
        return _numbered(self.holds)

    @derived
    def snapped(self) -> Bools:
        return _numbered(self.exists & ~self.holds & ~self.cut[:, : self.bases])

    def break_times(self) -> Floats:
        return _numbered(self.broke_at)

    @derived
    def stretch_over_limit(self) -> Floats:
        return _numbered(self.stretches() / self.strengths[:, : self.bases])

    def relaxation_time(self) -> float:
        p = self.parameters
        return p["b"] / (2 * p["k"] + p["c"]) / UNITS_A_YEAR / self.years_a_unit

    def neighbourhood(self, mass: int, reach: float) -> Neighbourhood:
        lattice, mass = self.lattice, min(mass, self.bases - 1)
        radius = float(np.mean(self.radius_at(np.array(mass * lattice.rise))))
        spacing = np.sqrt(2 * np.pi * radius * lattice.rise)
        span = int(reach * spacing / lattice.rise)
        near = np.arange(max(mass - span, 0), min(mass + span + 1, self.bases))
        turns = wrapped((near - mass) * lattice.divergence)
        anchors = np.column_stack([radius * turns, (near - mass) * lattice.rise])
        inside = np.hypot(*anchors.T) <= reach * spacing
        near, anchors = near[inside], anchors[inside]
        places = anchors + self._rows(sheet.MOVED)[:, near].T * (radius, 1)
        return Neighbourhood(near, (2 * near[:, None] + (0, 1)).ravel(), places, anchors, spacing)

    def distance_from_front(self, masses: Ints) -> Floats:
        """The distance from the best seen place, with distance round the trunk counted thrice.

        Bases near either end of the trunk get 1 more, so that others are preferred.
        """
        across = self.radius * wrapped(masses * self.lattice.divergence - FRONT)
        at_edge = np.minimum(masses, self.bases - masses) < 6 * self.lattice.offsets.max()
        return np.hypot(3 * across, masses * self.lattice.rise - self.best_seen_height()) + at_edge

    def use(self, tool: str, arguments: Values) -> None:
        """Cut the springs whose middles are near the click, and always the nearest one."""
        (across, up), (angle, height), r = self.spring_vectors(), self.places(), self.radii()
        dx = r * wrapped(angle + across / (2 * r) - arguments["angle"])
        dy = height + up / 2 - arguments["height"]
        distance = np.where(self.exists, np.hypot(dx, dy), np.inf)
        spacing = self.rest_lengths[:, distance.min(axis=0).argmin()].mean()
        self._cut(distance <= max(arguments["size"] * spacing, distance.min()))

    def _cut(self, springs: Bools) -> None:
        self.cut[:, : self.bases] |= springs & self.holds
        self._rows(sheet.LIMIT)[springs] = 0

    @property
    def exists(self) -> Bools:
        """Whether each spring has an upper end, which those of the top bases lack."""
        exists = np.ones((2, self.bases), bool)
        for row, offset in zip(exists, self.lattice.offsets, strict=True):
            row[-offset:] = False
        return exists

    @property
    def holds(self) -> Bools:
        return self._rows(sheet.LIMIT) > 0

    @property
    def rest_lengths(self) -> Floats32:
        return self._rows(sheet.REST) / sheet.REST_SCALE

    @property
    def broke_at(self) -> Floats:
        """When each spring broke, to within a step; infinity if it holds or never was."""
        lasted = np.minimum(self._rows(sheet.LASTED), self.time, dtype=float)
        return np.where(self.exists & ~self.holds, lasted, np.inf)

    def radii(self) -> Floats | float:
        """The trunk's radius under each base."""
        return self.radius_at(np.arange(self.bases) * self.lattice.rise)

    def places(self) -> tuple[Floats, Floats]:
        """The angle and the height of each base."""
        index = np.arange(self.bases)
        turn, rise = self._rows(sheet.MOVED)
        return wrapped(index * self.lattice.divergence + turn), index * self.lattice.rise + rise

    def spring_vectors(self) -> Floats:
        """The vector from each base to its neighbours above, by [across or up, family, base]."""
        lattice, n = self.lattice, self.bases
        moved = self.sheet[sheet.MOVED : sheet.MOVED + 2, : n + lattice.offsets.max()].astype(float)
        vectors = np.stack([moved[:, o : o + n] - moved[:, :n] for o in lattice.offsets], axis=1)
        vectors += np.array([lattice.turns, lattice.rises])[:, :, None]
        vectors[0] *= self.radii()
        return vectors

    def spring_lengths(self) -> Floats:
        return np.hypot(*self.spring_vectors())

    def stretches(self) -> Floats:
        """Each spring's stretch over `breaking_stretch`, which ignores its own random strength."""
        return (self.spring_lengths() - self.rest_lengths) / self.breaking_stretch()

    def loads(self) -> Floats:
        """Each spring's tension over f_max; 0 where it is broken."""
        return np.where(self.holds, self.stretches(), 0)

    def links(self) -> tuple[Ints, Ints]:
        """The two ends of each spring that holds."""
        family, lower = np.nonzero(self.holds)
        return lower, lower + self.lattice.offsets[family]

    @derived
    def _surface(self) -> tuple[Floats, Floats]:
        """Each base's position in space, and the outward direction there."""
        angle, height = self.places()
        normals = np.stack([np.cos(angle), np.sin(angle), np.zeros_like(angle)], axis=1)
        positions = normals * np.reshape(self.radii(), (-1, 1))
        positions[:, 2] = height
        return positions, normals

    @derived
    def patches(self) -> Patches:
        return Patches.measure(components(self.bases, *self.links()), *self._surface())

    def patches_among(self, members: Bools) -> Patches:
        """The patches of some of the bases, cropped as by the edge of a photograph."""
        lower, upper = self.links()
        inside = members[lower] & members[upper]
        labels = components(self.bases, lower[inside], upper[inside])
        return Patches.measure(np.where(members, labels, -1), *self._surface())

    def measured_springs(self, view: Values) -> Bools:
        """The springs that the measures and charts are about."""
        return self.exists

    def fractures(self, times: Floats, springs: Bools | None = None) -> Floats:
        """Count each family's broken springs in a ring one base thick, by [family, time].

        The count is the share that is broken or cut among `springs` (by default all), times the
        springs of a family in such a ring. The ring holds one base for each spiral, and each base
        has two springs of a family.
        """
        springs = self.exists if springs is None else springs
        shares = [
            np.searchsorted(np.sort(broke[among]), times, "right") / max(among.sum(), 1)
            for broke, among in zip(self.broke_at, springs, strict=True)
        ]
        return 2 * self.lattice.offsets.sum() * np.array(shares)

    def measures(self, view: Values) -> dict[str, float]:
        holding = self.holds[self.measured_springs(view)]
        broken = 1 - float(holding.mean()) if len(holding) else np.nan
        return {**self.patches_in(view).measures(), "broken_fraction": broken}

    def caveats(self, view: Values) -> dict[str, str]:
        return self.patches_in(view).caveats()

    def tables(self, view: Values) -> dict[str, Table]:
        patches = self.patches_in(view)
        bases = {
            "base": np.arange(1, self.bases + 1),
            **place_columns(self._surface()[0]),
            "patch": patches.of + 1,
        }
        return {"patches": patches.table(), "bases": bases}

    def describe(self, view: Values) -> str:
        return self.patches_in(view).describe(view["selected"], "leaf bases")


def _numbered(values: Array) -> Array:
    """Flatten a (2, bases) array over springs into the order of their numbers."""
    return np.stack(tuple(values), axis=1).ravel()
