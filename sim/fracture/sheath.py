"""A sheath of leaf bases glued by resin: what a piece of trunk and a whole grasstree share."""

from abc import abstractmethod

import numpy as np

from ..core.parameters import Values
from ..core.plant import Plant, derived, frozen
from ..core.state import Saved, State
from ..files.tables import Table
from ..numerics.arrays import Bools, Floats, Floats32, Ints
from . import sheet
from .lattice import Lattice, wrapped
from .patches import Patches, components
from .state import read_motion
from .stepping import Clock, GrowthLaw, Material

_WEAKEST = 0.05  # of f_max: the floor that keeps wide disorder from giving negative strengths


class Sheath(Plant):
    """Arrays over springs are (2, bases): the shallow and the steep spring above each base."""

    bases: int
    lattice: Lattice
    sheet: Floats32
    cut: Bools  # by the knife, or beforehand
    coarseness = 0.0  # of a preview's time steps; see `safe_step`
    followed: int | None = None  # a preview may move only so many bases, from the foot up
    time_label = "time"
    years_a_unit = 1.0  # of `time`

    @abstractmethod
    def radius_at(self, height: Floats) -> Floats | float: ...

    @abstractmethod
    def breaking_stretch(self) -> Floats | float:
        """f_max / k, for all springs or for those above each base."""

    @abstractmethod
    def rest_vectors(self) -> Floats:
        """As `spring_vectors` were when the resin set."""

    @abstractmethod
    def flash_time(self) -> float:
        """The time that has passed in the last FLASH_SECONDS of play."""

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
        """`bases` and the rest lengths must already be those of the saved step."""
        super().restore(saved)
        shape = (2, self.bases)
        self._rows(sheet.MOVED)[:], self._rows(sheet.SPEED)[:] = read_motion(saved, shape)
        self._rows(sheet.LASTED)[:] = saved.array("held_until", np.float32, shape, 0, 1e30)
        self.cut[:, : self.bases] = saved.flags("cut", shape)
        self._rows(sheet.LIMIT)[:] = saved.flags("holds", shape)
        saved.require(self.exists | ~self.holds, "a spring holds on to a base that is not there")
        self.retune(self.parameters)

    def _rows(self, first: int) -> Floats32:
        return self.sheet[first : first + 2, : self.bases]

    def _draw_strengths(self, shape: tuple[int, int]) -> Floats:
        """In units of f_max."""
        strengths = 1 + self.parameters["disorder"] * self.rng.standard_normal(shape)
        return frozen(np.maximum(strengths, _WEAKEST))

    def _advance(
        self, radius: GrowthLaw, swelling: GrowthLaw, material: Material, clock: Clock
    ) -> None:
        from ..numerics.simd import align
        from .sheet_motion import advance

        self.sheet = align(self.sheet)
        links, k = self.lattice.links, self.parameters["k"]
        bases = min(self.followed or self.bases, self.bases)
        advance(self.sheet, bases, links, radius, swelling, k, material, clock)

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
        return np.arange(self.bases) < self.bases - self.lattice.offsets[:, None]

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
        """Distances across and up from each base to its neighbours above: (2, 2, bases)."""
        lattice, n = self.lattice, self.bases
        moved = self.sheet[sheet.MOVED : sheet.MOVED + 2, : n + lattice.offsets.max()].astype(float)
        vectors = np.stack([moved[:, o : o + n] - moved[:, :n] for o in lattice.offsets], axis=1)
        vectors += np.array([lattice.turns, lattice.rises])[:, :, None]
        vectors[0] *= self.radii()
        return vectors

    def spring_lengths(self) -> Floats:
        return np.hypot(*self.spring_vectors())

    def stretches(self) -> Floats:
        """How far each spring's ends have parted, over the stretch that breaks it."""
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
        """Broken springs of each family round a ring one base thick, at each of `times`.

        The ring holds one base for each parastichy, and each base has two springs of a family.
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
        return {"patches": self.patches_in(view).table()}

    def describe(self, view: Values) -> str:
        return self.patches_in(view).describe(view["selected"], "leaf bases")
