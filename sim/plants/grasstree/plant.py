"""A whole grasstree, which grows taller and wider and is burnt (Dale 2014, Sec. 2.5.5).

Leaves start on the dome, the rounded tip of the trunk. Each then becomes a base: a stub that resin
glues to its neighbours. Dead leaves hang as a skirt until a fire burns them. A bulge is a swollen
part of the trunk.
"""

import math

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import Chart
from ...core.plant import frozen
from ...core.state import Saved, State
from ...fracture import sheet, sheet_motion, stepping
from ...fracture.declarations import METRES, UNITS_A_YEAR
from ...fracture.lattice import Lattice
from ...fracture.patches import Patches
from ...fracture.sheath import Sheath
from ...fracture.stepping import Clock, GrowthLaw, Material, count_steps, sheath_step
from ...numerics.arrays import Bools, Floats, Ints
from . import charts, dome, growth
from .growth import RISE, STEPS_A_YEAR
from .regions import select_region

_FIRST_FIRE = -5.0  # years: the last fire before the start, which sets the first skirt


class Grasstree(Sheath):
    """A trunk with bulges that widens, gains leaf bases at its top, and loses leaves to fire.

    Time is in years. `bases` counts the leaves that have left the dome for the trunk. The arrays
    have room for more bases than there are yet.
    """

    time_label = f"years after age {growth.FIRST_AGE}"

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        p = parameters
        self.bases = 0
        self.lattice = Lattice.of(growth.DIVERGENCE, RISE, p["r_i"], p["initial_bases"])
        self.radius = p["r_i"]
        self.swelling: float = p["bulge_size"] / METRES  # what the middle of a bulge adds
        self.last_fire = _FIRST_FIRE
        self.sheet = sheet.blank(0, self.lattice.offsets)
        self.cut = np.zeros((2, 0), bool)
        self.strengths = np.zeros((2, 0))
        # The trunk's radius under each base when it left the dome, and its resin set.
        self.set_radii = np.zeros(0, np.float32)
        self._make_room(growth.bases_after(p, p["years"]))
        self._add_bases(p["initial_bases"])

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self._rows(sheet.LIMIT)[:] = np.where(
            self.holds, self._breaking_squares(slice(self.bases)), 0
        )

    def clock(self, fraction: float) -> Clock:
        start, end = float(self.time), (self.steps + fraction) / STEPS_A_YEAR
        # The first years set the pattern. A preview's steps lengthen as the widening slows.
        coarseness = self.coarseness * min(0.5 + math.sqrt(end) / 3, 2)
        longest = sheath_step(self.parameters, coarseness)
        return Clock.over(
            start, end - start, count_steps((end - start) * UNITS_A_YEAR, longest, fraction)
        )

    def move(self, fraction: float, clock: Clock) -> None:
        p, before = self.parameters, math.sqrt(self.time)
        self.steps += fraction
        self.time = self.steps / STEPS_A_YEAR
        # Going on from the present size lets a growth rate change without a jump.
        widens, swells = growth.rates(p)
        radius = GrowthLaw(self.radius - widens * before, root=widens)
        swelling = GrowthLaw(self.swelling - swells * before, root=swells)
        mass = stepping.stable_mass(p, clock.dt * UNITS_A_YEAR)
        material = Material(p["c"], damping=p["b"] / UNITS_A_YEAR, mass=mass / UNITS_A_YEAR**2)
        self._advance(radius, swelling, material, clock)
        self.radius += widens * (math.sqrt(self.time) - before)
        self.swelling += swells * (math.sqrt(self.time) - before)

        self._add_bases(growth.bases_after(p, self.time))
        if 0 < p["fire_interval"] <= self.time - self.last_fire:
            self.last_fire = self.time

    def simplify(self) -> str:
        p = self.parameters
        self.coarseness = stepping.PREVIEW_COARSENESS
        # It leaps up to a year, but never over a fire.
        fires = (p["fire_interval"], self.last_fire) if p["fire_interval"] else ()
        self.leap = math.gcd(STEPS_A_YEAR, *(math.ceil(STEPS_A_YEAR * years) for years in fires))
        return stepping.LONGER_STEPS

    def best_seen_height(self) -> float:
        return growth.close_up_middles(self.parameters)[0]

    def steps_until(self, time: float) -> float:
        return (time - self.time) * STEPS_A_YEAR

    def use(self, tool: str, arguments: Values) -> None:
        if tool == "fire":
            self.last_fire = self.time
        else:
            super().use(tool, arguments)

    def state(self) -> State:
        return {
            **super().state(),
            "radius": self.radius,
            "swelling": self.swelling,
            "last_fire": self.last_fire,
            "rest_length": self._rows(sheet.REST).astype(float) / sheet.REST_SCALE,
            "set_radius": self.set_radii[: self.bases],
        }

    def restore(self, saved: Saved) -> None:
        self.steps, years = float(saved.step), saved.step / STEPS_A_YEAR
        # The spare room is rebuilt to the last bit, because new bases start from what it holds.
        bases, enlarged = self.bases, 0
        for step in range(1, saved.step + 1):
            bases = growth.bases_after(self.parameters, step / STEPS_A_YEAR)
            if self._ensure_room(bases):
                enlarged = step
        self.sheet[sheet.MOVED : sheet.MOVED + 2] = sheet_motion.idle_displacement(
            saved.step - enlarged
        )
        self.bases = bases
        rests = saved.array("rest_length", float, (2, bases), 1e-9, 100)
        self._rows(sheet.REST)[:] = sheet.REST_SCALE * rests
        self.set_radii[:bases] = saved.array("set_radius", np.float32, (bases,), -100, 100)
        self.last_fire = saved.number("last_fire", _FIRST_FIRE, years)

        # The trunk's size lies between those that its slowest and its fastest growth would give.
        history = [self.parameters, *(values for _, values in saved.changes())]
        gains = np.array([growth.rates(values) for values in history]) * math.sqrt(years)
        radii, swellings = (gains + np.array([self.radius, self.swelling])).T
        self.radius = saved.number("radius", radii.min() - 1e-9, radii.max() + 1e-9)
        self.swelling = saved.number("swelling", swellings.min() - 1e-9, swellings.max() + 1e-9)

        # Strengths are drawn ahead for all the room, so the generator that drew these goes on.
        rng = self.rng
        super().restore(saved)
        self.rng = rng
        saved.require(self.time == years, "time is not that of the step")

    def _make_room(self, room: int) -> None:
        """Enlarge the arrays to hold `room` bases."""
        old, more = self.sheet, room - len(self.set_radii)
        self.sheet = sheet.blank(room, self.lattice.offsets)
        self.sheet[:, : self.bases] = old[:, : self.bases]
        p = self.parameters
        share, slope = growth.bulge_of_bases(p["bulge_spacing"], p["bulge_length"], room)
        self.sheet[sheet.BULGE, :room], self.sheet[sheet.FLANK, :room] = share, slope**2
        # Drawn base by base, so that the length of the run does not change them.
        self.strengths = frozen(np.hstack([self.strengths, self._draw_strengths((more, 2)).T]))
        self.cut = np.pad(self.cut, ((0, 0), (0, more)))
        self.set_radii = np.pad(self.set_radii, (0, more))

    def _ensure_room(self, count: int) -> bool:
        """Make room for so many bases, and say whether more was needed."""
        if short := count > len(self.set_radii):
            self._make_room(count + count // 8)
        return short

    def _add_bases(self, count: int) -> None:
        """Bring the trunk up to `count` bases. Each one's resin sets as it leaves the dome."""
        self._ensure_room(count)
        old, new, lattice = self.bases, slice(self.bases, count), self.lattice
        self.bases = count
        since = np.sqrt(np.maximum(self.left_dome(np.arange(old, count)), 0)) - math.sqrt(self.time)
        widens, swells = growth.rates(self.parameters)
        swelling = self.swelling + swells * since
        self.set_radii[new] = self.radius + widens * since + swelling * self.sheet[sheet.BULGE, new]
        across = lattice.turns[:, None] * self.set_radii[new]
        along = lattice.rises[:, None] * np.sqrt(1 + swelling**2 * self.sheet[sheet.FLANK, new])
        self._rows(sheet.REST)[:, new] = sheet.REST_SCALE * np.hypot(across, along)

        a, b = lattice.offsets.tolist()
        reached = max(old - max(a, b), 0)
        limits = self._breaking_squares(slice(reached, count))
        for family, offset in enumerate((a, b)):
            low, high = max(old - offset, 0), count - offset
            self.sheet[sheet.LIMIT + family, low:high] = limits[family, low - reached : -offset]
            self.sheet[sheet.LASTED + family, low:high] = self.time
        if old:
            # A new base sits between the two below it, wherever the resin has pulled them.
            moved = self._rows(sheet.MOVED)
            for low in range(old, count, min(a, b)):
                high = min(low + min(a, b), count)
                moved[:, low:high] = (
                    moved[:, low - a : high - a] + moved[:, low - b : high - b]
                ) / 2

    def _breaking_squares(self, bases: slice) -> Floats:
        """The squared length at which each spring above these bases breaks."""
        rests = self._rows(sheet.REST)[:, bases] / sheet.REST_SCALE
        return (rests + self.strengths[:, bases] * self.breaking_stretch(bases)) ** 2

    def breaking_stretch(self, bases: slice = slice(None)) -> Floats:
        p = self.parameters
        return (p["f_max"] + (p["f_max_bulge"] - p["f_max"]) * self.bulging[bases]) / p["k"]

    @property
    def bulging(self) -> Floats:
        """For each base, from 0 on the straight trunk to 1 in the middle of a bulge."""
        return self.sheet[sheet.BULGE, : self.bases]

    @property
    def height(self) -> float:
        """The trunk's height, up to the rim of the dome."""
        return self.bases * RISE

    @property
    def rim_radius(self) -> float:
        return float(self.radius_at(np.array(self.height)))

    @property
    def on_dome(self) -> int:
        """How many leaves the dome has room for. Their numbers follow those of the bases."""
        return int(dome.LENGTH * self.rim_radius / RISE)

    @property
    def burnt(self) -> int:
        """How many bases, from the lowest, have lost their leaves to fire."""
        return min(max(growth.bases_after(self.parameters, self.last_fire), 0), self.bases)

    def left_dome(self, leaves: Ints) -> Floats:
        """The time at which each leaf left the dome, or will."""
        p = self.parameters
        return (leaves + 1 - p["initial_bases"]) / growth.leaves_a_year(p)

    def radius_at(self, height: Floats) -> Floats:
        return self.radius + self.swelling * growth.bulge(self.parameters, height)[0]

    def radii(self) -> Floats:
        return self.radius + self.swelling * self.bulging.astype(float)

    def rest_vectors(self) -> Floats:
        across = self.lattice.turns[:, None] * self.set_radii[: self.bases]
        return np.stack(np.broadcast_arrays(across, self.lattice.rises[:, None]))

    def spring_lengths(self) -> Floats:
        across, up = self.spring_vectors()
        flank = self.swelling**2 * self.sheet[sheet.FLANK, : self.bases]
        return np.sqrt(across**2 + up**2 * (1 + flank))

    def region(self, view: Values) -> Bools:
        """The bases that the measures and charts are about."""
        return select_region(self.parameters, view, self.bulging)

    def measured_springs(self, view: Values) -> Bools:
        return self.exists & self.region(view)

    def two_patterns(self) -> dict[str, Patches]:
        """The patches of the straight trunk and those of the bulges."""
        return {name: self.patches_in({"region": name}) for name in ("straight", "bulges")}

    def patches_in(self, view: Values) -> Patches:
        if view["region"] == "all":
            return self.patches()
        key = f"patches {view['region']}"
        if view["region"] == "band":
            key += f"{view['band_height']} {view['band_width']}"
        if key not in self.memo:
            self.memo[key] = self.patches_among(self.region(view))
        return self.memo[key]

    def measures(self, view: Values) -> dict[str, float]:
        patterns = {name: patches.measures() for name, patches in self.two_patterns().items()}
        return {
            "bases": self.bases,
            "height_m": round(self.height * METRES, 12),
            "radius_m": round(self.radius * METRES, 12),
            **super().measures(view),
            "fractures": self.fractures(np.array([self.time]), self.measured_springs(view)).sum(),
            **{
                f"{key}_{name}": figures[key]
                for name, figures in patterns.items()
                for key in ("orientation", "anisotropy")
            },
            "age": growth.FIRST_AGE + self.time,
            "skirt_leaves": self.bases - self.burnt,
            "dt_used": sheath_step(self.parameters),
        }

    def caveats(self, view: Values) -> dict[str, str]:
        caveats = super().caveats(view)
        for name, patches in self.two_patterns().items():
            if reason := patches.caveats().get("orientation"):
                caveats |= {f"orientation_{name}": reason, f"anisotropy_{name}": reason}
        return caveats

    def charts(self, view: Values) -> list[Chart]:
        return charts.trunk_charts(self, view, self.two_patterns(), self.bulging)

    def describe(self, view: Values) -> str:
        base = view["selected"]
        if 0 <= base < self.bases and not self.region(view)[base]:
            return "This bark lies outside the region that is measured."
        return super().describe(view)

    def caption(self) -> str:
        return (
            f"age {growth.FIRST_AGE + self.time:.1f} years, {METRES * self.height:.2f} m tall, "
            f"{self.bases:,} leaf bases"
        )


PLANT = Grasstree
