"""A trunk segment whose bark cracks as it widens (Dale 2014, Sec. 2.5.2)."""

import numpy as np

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from ...core.output.charts import Chart
from ...core.plant import frozen
from ...core.state import Saved
from ...fracture import sheet, stepping
from ...fracture.declarations import METRES, UNITS_A_YEAR
from ...fracture.flat_map import FlatMap
from ...fracture.lattice import Lattice
from ...fracture.sheath import Sheath
from ...fracture.stepping import Clock, GrowthLaw, Material, count_steps, sheath_step
from ...numerics.arrays import Floats
from . import growth
from .charts import bark_charts


class Bark(Sheath):
    """A cylinder of leaf bases that widens, with a fixed number of bases."""

    years_a_unit = 1 / UNITS_A_YEAR

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        p, n = parameters, parameters["bases"]
        self.bases = n
        self.lattice = Lattice.of(p["divergence"], p["h"], p["r_i"], n)
        self.rests = frozen(self.lattice.lengths(p["r_i"]))  # rest lengths: shallow, steep
        self.strengths = self._draw_strengths((2, n))
        self.cut = np.zeros((2, n), bool)
        self.sheet = sheet.blank(n, self.lattice.offsets)
        self._rows(sheet.REST)[:] = sheet.REST_SCALE * self.rests[:, None]
        self._rows(sheet.LIMIT)[:] = self.exists
        self.retune(p)

        if p["prebroken"]:
            springs = self.rng.permutation(np.flatnonzero(self.exists))
            prebroken = np.zeros((2, n), bool)
            prebroken.flat[springs[: round(p["prebroken"] * len(springs))]] = True
            self._cut(prebroken)

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        breaking = self.rests[:, None] + self.strengths * self.breaking_stretch()
        self._rows(sheet.LIMIT)[:] = np.where(self.holds, breaking**2, 0)

    def clock(self, fraction: float) -> Clock:
        p = self.parameters
        start = growth.duration(p, self.steps * growth.RADIUS_STEP)
        span = growth.duration(p, (self.steps + fraction) * growth.RADIUS_STEP) - start
        return Clock.over(start, span, count_steps(span, sheath_step(p, self.coarseness), fraction))

    def move(self, fraction: float, clock: Clock) -> None:
        p = self.parameters
        mass = stepping.stable_mass(p, clock.dt)
        material = Material(anchor_stiffness=p["c"], damping=p["b"], mass=mass)
        self._advance(growth.radius_law(p), GrowthLaw(), material, clock)
        self.steps += fraction
        self.time += clock.span

    @property
    def radius(self) -> float:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self.parameters["r_i"] + self.steps * growth.RADIUS_STEP

    def simplify(self) -> str:
        self.coarseness, self.leap = stepping.PREVIEW_COARSENESS, stepping.PREVIEW_LEAP
        return stepping.LONGER_STEPS

    def best_seen_height(self) -> float:
        return self.bases * self.lattice.rise / 2

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.steps = float(saved.step)

    def steps_until(self, time: float) -> float:
        p = self.parameters
        clock = growth.duration(p, self.steps * growth.RADIUS_STEP) + max(time - self.time, 0)
        return growth.widening(p, clock) / growth.RADIUS_STEP - self.steps

    def radius_at(self, height: Floats) -> float:
        return self.radius

    def breaking_stretch(self) -> float:
        return self.parameters["f_max"] / self.parameters["k"]

    def rest_vectors(self) -> Floats:
        across = self.lattice.turns * self.parameters["r_i"]
        return np.array([across, self.lattice.rises])[:, :, None]

    def flat_map(self) -> FlatMap:
        angle, height = self.places()
        places = np.column_stack([(angle + np.pi) * self.radius, height])
        size = np.array([2 * np.pi * self.radius, self.bases * self.lattice.rise])
        return FlatMap(places, self.patches().of, size)

    def measures(self, view: Values) -> dict[str, float]:
        return {
            **super().measures(view),
            "fractures": self.fractures(np.array([self.time])).sum(),
            "radius": round(self.radius, 12),
            "dt_used": sheath_step(self.parameters),
        }

    def charts(self, view: Values) -> list[Chart]:
        return bark_charts(self, view)

    def caption(self) -> str:
        return write_count(
            self.time * self.years_a_unit,
            "radius {cm:.1f} cm, after {n} year",
            "radius {cm:.1f} cm, after {n} years",
            cm=100 * METRES * self.radius,
        )


PLANT = Bark
