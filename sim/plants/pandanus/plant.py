"""A pandanus fruit whose skin of carpels cracks as it swells (Dale 2014, Chapter 3).

A carpel is one of the small units of the fruit, and a phalange is a group of carpels that stays
together as one segment. Springs inside a planned phalange, or at a clump centre, are reinforced:
stiffer and stronger.
"""

import numpy as np

from ...core.declarations.parameters import Values
from ...core.output.charts import Chart
from ...core.output.tables import Table
from ...core.plant import derived, frozen
from ...core.state import Saved, State
from ...fracture import stepping
from ...fracture.charts import energy_chart
from ...fracture.declarations import METRES
from ...fracture.fracturing import Fracturing, Neighbourhood
from ...fracture.network import Network
from ...fracture.patches import SMALLEST, Patches, components, tangent_planes
from ...fracture.stepping import Clock, Material, count_steps
from ...numerics.arrays import Bools, Floats, Ints
from . import charts, cracks, growth
from .layout import lay_out
from .phalanges import LARGEST, clump_centres, partition

_SOFTEST = 0.2  # of k: the floor that keeps wide disorder from giving negative constants


class Pandanus(Fracturing):
    """A swelling fruit whose carpels are the masses of a spring `Network`."""

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        p = parameters
        shape = (p["carpels"], p["r_i"], p["elongation"], p["exponent"], p["reach"])
        # Without scatter, all seeds share one remembered layout.
        self.layout = fruit = lay_out(
            *shape, p["scatter"], seed if p["scatter"] else 0, p["portable"]
        )
        self.network = Network(fruit.places, fruit.normals, fruit.first, fruit.second)
        factors = 1 + p["disorder"] * self.rng.standard_normal(len(fruit.first))
        self._factors = frozen(np.maximum(factors, _SOFTEST))  # of each spring's stiffness
        self.phalanges: Ints | None = None  # each carpel's, if they are laid down beforehand
        self.reinforced = np.zeros(len(fruit.first), bool)
        if p["grouping"] == "whole":
            self.phalanges = partition(fruit, p["phalange"], seed)
            self.reinforced = self.phalanges[fruit.first] == self.phalanges[fruit.second]
        elif p["grouping"] == "centres":
            centre = clump_centres(fruit, p["phalange"], seed)
            self.reinforced = centre[fruit.first] | centre[fruit.second]
        self.cut = np.zeros(len(fruit.first), bool)  # by the knife
        self._history = np.array([[0, self.radius]])  # time and radius, after each step
        self.retune(p)

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self.network.tune(self.stiffness, self.strength)

    def clock(self, fraction: float) -> Clock:
        p = self.parameters
        start = growth.duration(p, self.steps)
        span = growth.duration(p, self.steps + fraction) - start
        longest = growth.longest_step(p, self.coarseness)
        return Clock.over(start, span, count_steps(span, longest, fraction))

    def move(self, fraction: float, clock: Clock) -> None:
        p = self.parameters
        if clock.steps * p["carpels"] > growth.MAX_WORK * self.leap:
            self.stopped = "Growth is too slow to follow. Raise Growth rate, or lower Carpels."
            return
        mass = stepping.stable_mass(p, clock.dt)
        material = Material(anchor_stiffness=self._anchor_stiffness, damping=p["b"], mass=mass)
        self.network.advance(p["G"], material, clock)
        self.time += clock.span
        self.steps += fraction
        self._history = np.concatenate([self._history, [(self.time, self.radius)]])

    def simplify(self) -> str:
        self.coarseness, self.leap = stepping.PREVIEW_COARSENESS, stepping.PREVIEW_LEAP
        return stepping.LONGER_STEPS

    @property
    def _anchor_stiffness(self) -> float:
        """The combined stiffness of the anchor and the growth spring.

        They act as one spring, tied to where a loose carpel would be.
        """
        return self.parameters["c"] + self.parameters["g"]

    def stored_energy(self) -> tuple[float, float]:
        return self.network.stored_energy(self._anchor_stiffness)

    def make_unbreakable(self, springs: Ints) -> None:
        self.network.make_unbreakable(springs)

    def spring_ends(self, springs: Ints) -> tuple[Ints, Ints]:
        return self.layout.first[springs], self.layout.second[springs]

    def intact(self) -> Bools:
        return self.network.holds

    def snapped(self) -> Bools:
        return ~self.network.holds & ~self.cut

    def break_times(self) -> Floats:
        return self.broke_at

    @derived
    def stretch_over_limit(self) -> Floats:
        return self.network.stretches() * self.stiffness / self.strength

    def relaxation_time(self) -> float:
        return self.parameters["b"] / (2 * self.parameters["k"] + self._anchor_stiffness)

    def neighbourhood(self, mass: int, reach: float) -> Neighbourhood:
        anchors, mass = self.network.anchors(), min(mass, self.carpels - 1)
        spacing = self.layout.spacing * self.radius / self.parameters["r_i"]
        near = np.flatnonzero(np.linalg.norm(anchors - anchors[mass], axis=1) <= reach * spacing)
        plane = tangent_planes(self.layout.normals[[mass]])[0].T
        # Springs pull the carpels in under their anchors, which a flat picture does not show.
        normals, moved = self.layout.normals[near], (self.network.positions() - anchors)[near]
        moved -= normals * (moved * normals).sum(axis=1, keepdims=True)
        flat = (anchors[near] - anchors[mass]) @ plane
        springs = np.flatnonzero(np.isin(self.layout.first, near))
        return Neighbourhood(near, springs, flat + moved @ plane, flat, spacing)

    def distance_from_front(self, masses: Ints) -> Floats:
        """Each carpel's y on the young fruit, which is lowest at the front."""
        return self.layout.places[masses, 1]

    def steps_until(self, time: float) -> float:
        p = self.parameters
        clock = growth.duration(p, self.steps) + max(time - self.time, 0)
        return p["G"] * clock**0.5 / growth.RADIUS_STEP - self.steps

    def use(self, tool: str, arguments: Values) -> None:
        """Cut the springs near a place on the young fruit, and always the nearest one."""
        fruit, angle, height = self.layout, arguments["angle"], arguments["height"]
        r = np.interp(-height, -fruit.meridian.height, fruit.meridian.radius)
        place = np.array([r * np.cos(angle), r * np.sin(angle), height])
        middles = (fruit.places[fruit.first] + fruit.places[fruit.second]) / 2
        distance = np.linalg.norm(middles - place, axis=1)
        near = distance <= max(arguments["size"] * fruit.spacing, distance.min())
        self.cut |= near & self.network.holds
        self.network.cut(near)

    def state(self) -> State:
        own = {"cut": self.cut, "history_time": self._history[:, 0]}
        return {**super().state(), **self.network.state(), **own}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        steps = max(saved.step - bool(self.stopped), 0)
        self.steps = float(steps)
        times = saved.array("history_time", float, (steps + 1,), 0, self.time)
        radii = self.parameters["r_i"] + np.arange(steps + 1) * growth.RADIUS_STEP
        self._history = np.column_stack([times, radii])
        self.cut = saved.flags("cut", self.cut.shape)
        self.network.restore(saved)
        self.retune(self.parameters)

    @property
    def carpels(self) -> int:
        return self.network.masses

    @property
    def radius(self) -> float:
        """The equatorial radius of the surface on which loose carpels lie."""
        return self.parameters["r_i"] + self.steps * growth.RADIUS_STEP

    @property
    def stiffness(self) -> Floats:
        p = self.parameters
        return p["k"] * self._factors * np.where(self.reinforced, p["stiffer"], 1)

    @property
    def strength(self) -> Floats:
        """The tension that breaks each spring."""
        p = self.parameters
        return p["f_max"] * np.where(self.reinforced, p["stronger"], 1)

    @property
    def broke_at(self) -> Floats:
        """When each spring broke, to within a step; infinity if it holds."""
        return np.where(self.network.holds, np.inf, np.minimum(self.network.held_until, self.time))

    def loads(self) -> Floats:
        """Each spring's tension over its strength; 0 where it is broken."""
        return np.where(self.network.holds, self.stretch_over_limit(), 0)

    @derived
    def labels(self) -> Ints:
        """A number for each carpel, the same for all that are joined."""
        holds, fruit = self.network.holds, self.layout
        return components(self.carpels, fruit.first[holds], fruit.second[holds])

    @derived
    def patches(self) -> Patches:
        """Every connected group of carpels, of any size, since a phalange may be a single one."""
        return Patches.measure(self.labels(), self.network.positions(), self.layout.normals, 1)

    @derived
    def large_patches(self) -> Patches:
        """The patches with enough carpels to have a shape, by the same limit as on the bark."""
        return Patches.measure(self.labels(), self.network.positions(), self.layout.normals)

    def measures(self, view: Values) -> dict[str, float]:
        sizes, broken = self.patches().sizes, ~self.network.holds
        return {
            **self.large_patches().measures(),
            "carpels": self.carpels,
            "patches": len(sizes),
            "patch_size": sizes.mean(),
            "broken_fraction": float(broken.mean()),
            "in_phalanges": sizes[sizes <= LARGEST].sum() / self.carpels,
            "islands": len(self.large_patches()),
            "crack_width": cracks.mean(self.network.stretches()[broken]) / self.layout.spacing,
            **cracks.crack_shape_measures(self.layout, broken),
            **cracks.break_shares(self.layout, broken),
            "springs": len(broken),
            "radius": round(self.radius, 12),
            "dt_used": growth.longest_step(self.parameters),
        }

    def caveats(self, view: Values) -> dict[str, str]:
        return self.large_patches().caveats()

    def charts(self, view: Values) -> list[Chart]:
        selected, (times, radii) = view["selected"], self._history.T
        breaks = charts.broken_springs(times, radii, self.broke_at, self.reinforced)
        energy_radii = radii[0] + self.energy_history[:, 0] * growth.RADIUS_STEP
        return [
            charts.phalange_sizes(self.patches(), self.phalanges, selected),
            breaks,
            *charts.island_shapes(self.large_patches(), selected),
            charts.broken_parastichies(cracks.parastichies(self.layout), ~self.network.holds),
            energy_chart(self, energy_radii, breaks, view),
        ]

    def tables(self, view: Values) -> dict[str, Table]:
        carpels = {
            "carpel": np.arange(self.carpels) + 1,
            "patch": self.patches().of + 1,
            **dict(zip("xyz", self.network.positions().T, strict=True)),
        }
        return {"patches": self.patches().table(), "carpels": carpels}

    def caption(self) -> str:
        return f"radius {100 * METRES * self.radius:.1f} cm, time {self.time:,.0f}"

    def describe(self, view: Values) -> str:
        patch = self.patches().holding(view["selected"])
        if patch is None:
            return ""
        size = self.patches().sizes[patch]
        if size < SMALLEST:
            return f"Patch of {size} carpels" if size > 1 else "A single carpel"
        return self.large_patches().describe(view["selected"], "carpels")


PLANT = Pandanus
