"""The leaf spiral model: each new leaf starts where the older ones leave most room.

The idea is that of Douady and Couder (1992). These rules and values are ours.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...plugin import (
    Chart,
    Choice,
    Line,
    Measure,
    Number,
    OrganScene,
    PlantModel,
    Points,
    Preset,
)

Array = NDArray[Any]

GOLDEN = 180 * (3 - np.sqrt(5))  # degrees
REACH = 3  # a leaf more than e³ from the centre has no effect
RECENT = 34  # leaves, over which the measures are taken
SPIRAL_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")
# Red, green and blue, from the centre outwards.
LEAVES = [(176, 200, 104), (112, 160, 84), (62, 118, 76)]
FLORETS = [(140, 160, 60), (140, 128, 44), (116, 66, 28), (140, 72, 24), (200, 116, 24)]
PETAL = (252, 194, 30)


def crowding(places: Array, angles: Array, radii: Array) -> Array:
    """At each place on the unit circle, the sum of 1 / d³ over the leaves, d being the distance.

    `places` are angles on the circle. The leaves are at `angles` and `radii`. Angles are in
    degrees.
    """
    here, there = np.radians(places), np.radians(angles)
    circle = np.column_stack([np.cos(here), np.sin(here)])
    squared = 1 + radii**2 - circle @ (2 * radii * [np.cos(there), np.sin(there)])
    return (1 / (squared * np.sqrt(squared))).sum(axis=1)


def turn(degrees: Array) -> Array:
    """Wrap angles into the range from -180 to 180 degrees."""
    return (degrees + 180) % 360 - 180


class Phyllotaxis(PlantModel):
    """A growing tip that adds one leaf at each step. Slow growth gives the golden angle."""

    title = "Leaf spirals"
    question = "How does a plant find the golden angle, with no way to measure it?"
    source = "Our own rules, after Douady and Couder 1992"
    time_unit = "leaves"
    steps_per_second = 25
    parameters = (
        Number(
            key="G",
            name="Growth rate",
            symbol="G",
            meaning="How far the leaves move out before the next leaf starts. This is the rate "
            "after growth has slowed. Each distance from the centre is multiplied by e to this "
            "power.",
            default=0.01,
            limits=(0.004, 1.5),
            log=True,
            main=True,
        ),
        Number(
            key="slowing",
            name="Slowing",
            unit="share",
            meaning="How much the growth rate may change from one leaf to the next. After a "
            "sudden change, the plant may find another pattern.",
            default=0.02,
            limits=(0.005, 1),
            log=True,
            main=True,
        ),
        Number(
            key="G_start",
            name="First growth rate",
            symbol="G_0",
            meaning="The growth rate of the seedling.",
            default=1.5,
            limits=(0.004, 1.5),
            log=True,
            live=False,
        ),
        Number(
            key="leaves",
            name="Leaves",
            meaning="How many leaves follow the first.",
            default=500,
            slider=(20, 1500),
            limits=(1, 10_000),
            whole=True,
            live=False,
        ),
    )
    views = (
        Choice(
            key="colour",
            name="Colour",
            meaning="Give each spiral of one set its own colour, to count them.",
            default="natural",
            options={"natural": "Natural", "few": "Fewer spirals", "many": "More spirals"},
            main=True,
        ),
    )
    measures = (
        Measure(
            "divergence",
            "Divergence",
            "The mean turn from one leaf to the next, over the newest leaves.",
            "{:.1f}°",
        ),
        Measure(
            "parastichies_few",
            "Spirals one way",
            "Each leaf lies on two spirals (parastichies) through its nearest neighbours. This "
            "counts the smaller set.",
        ),
        Measure("parastichies_many", "Other way", "The spirals of the larger set."),
        Measure(
            "scatter",
            "Scatter",
            "How much the turn changes from leaf to leaf (its standard deviation). If this is "
            "large, the plant has no one divergence angle.",
            "{:.1f}°",
        ),
        Measure("rate", "Growth now", "The growth rate at the newest leaf.", "{:.3g}"),
    )
    presets = (
        Preset(
            "sunflower",
            "Sunflower",
            "Growth slows little by little, and opposite leaves turn into spirals at the golden "
            "angle. The values are ours.",
        ),
        Preset(
            "opposite",
            "Opposite leaves",
            "Growth stays fast, so a new leaf avoids only the last one. The values are ours.",
            {"G": 1.0},
        ),
        Preset(
            "rosette",
            "Rosette",
            "A medium growth rate gives 3 spirals one way and 5 the other. The values are ours.",
            {"G": 0.15, "leaves": 200},
        ),
        Preset(
            "sudden",
            "Sudden slowing",
            "Growth slows within two leaves, and the plant finds another angle, near 99.5°. The "
            "values are ours.",
            {"G": 0.06, "slowing": 0.8},
        ),
    )

    @staticmethod
    def last_step(p: Mapping[str, Any]) -> int:
        return p["leaves"]

    def start(self) -> None:
        self.angles = np.array([float(self.rng.integers(360))])  # of each leaf, oldest first
        self.rates = np.array([self.p["G_start"]])  # the growth just before each leaf

    def grow(self) -> None:
        p, rate = self.p, self.rates[-1]
        rate = max(rate * (1 - p["slowing"]), min(p["G"], rate * (1 + p["slowing"])))
        out = self.distances() + rate  # growth carries every leaf outwards
        angles, radii = self.angles[out < REACH], np.exp(out[out < REACH])
        # The new leaf takes the least crowded place: first to a degree, then to a tenth.
        best = crowding(np.arange(360), angles, radii).argmin()
        places = best + np.arange(-10, 11) / 10
        angle = places[crowding(places, angles, radii).argmin()] % 360
        self.angles, self.rates = np.append(self.angles, angle), np.append(self.rates, rate)

    def distances(self) -> Array:
        """The logarithm of each leaf's distance from the centre; 0 for the newest."""
        grown = np.cumsum(self.rates)
        return grown[-1] - grown

    def spirals(self) -> list[int]:
        """Count the spirals in each of the two sets, the fewer first; empty if there are none.

        If a leaf's nearest neighbour on one side is n leaves older, there are n such spirals.
        """
        leaves = np.arange(len(self.angles))[-RECENT // 2 :, None]
        older = np.arange(1, min(leaves[0, 0], 150) + 1)
        if not len(older):
            return []
        out, across = self.distances(), turn(self.angles[leaves] - self.angles[leaves - older])
        gaps = np.hypot(np.radians(across), out[leaves - older] - out[leaves]).mean(axis=0)
        side = np.sin(np.radians(across)).mean(axis=0)
        behind = np.abs(across).mean(axis=0) > 179.5  # an opposite leaf is on both sides
        sides = [behind | (side > 0.002), behind | (side < -0.002)]
        if not all(among.any() for among in sides):
            return []
        return sorted(int(older[among][gaps[among].argmin()]) for among in sides)

    def measure(self) -> dict[str, float | None]:
        turns, spirals = np.abs(turn(np.diff(self.angles)))[-RECENT:], self.spirals()
        return {
            "divergence": turns.mean() if len(turns) else None,
            "parastichies_few": spirals[0] if spirals else None,
            "parastichies_many": spirals[1] if spirals else None,
            "scatter": turns.std() if len(turns) else None,
            "rate": self.rates[-1],
        }

    def charts(self) -> list[Chart]:
        turns, degrees = np.abs(turn(np.diff(self.angles))), "divergence angle (degrees)"
        branching = Chart(
            "branching",
            "Angle and growth rate",
            "growth rate",
            degrees,
            [
                Points(*steady_patterns(), "steady patterns", tone=7, size=3),
                Line([0.004, 1.5], [GOLDEN, GOLDEN], "golden angle", tone=1, dashed=True),
                Points(self.rates[1:], turns, "this plant", size=5),
            ],
            meaning="The grey dots are angles that can repeat for ever. There are more "
            "when growth is slow. The plant starts on the right and follows one branch.",
            log_x=True,
            y_range=(60, 185),
            wide=True,
        )
        history = Chart(
            "history",
            "Angle from leaf to leaf",
            "leaf",
            degrees,
            [
                Line(np.arange(len(turns)) + 1, turns, "this plant"),
                Line([0, self.p["leaves"]], [GOLDEN, GOLDEN], "golden angle", tone=1, dashed=True),
            ],
            meaning="If growth slows little by little, the angle gets closer and closer to the "
            "golden angle.",
            wide=True,
        )
        return [branching, history]

    def scene(self, view: Mapping[str, Any]) -> OrganScene:
        """Describe the leaves or florets to draw.

        The angles come from the rules. The shapes, colours and petals are decoration.
        """
        # Fast growth is drawn as slower, or one huge leaf would hide the others.
        rates = self.rates / (1 + 3 * self.rates)
        shown = np.flatnonzero(rates.sum() - np.cumsum(rates) <= 2.3)  # the oldest first
        r = np.exp(rates[-1] * (shown[0] - shown))
        room = np.sqrt(2 * np.pi * rates[-1])  # between neighbours, as an angle
        flower = float(np.interp(room, (0.33, 0.36), (1, 0)))  # crowded leaves become florets
        spirals = self.spirals()
        petal = np.arange(len(r)) < (sum(spirals) if len(r) > 80 and flower else 0)
        inner = r * np.exp(-(0.9 + 1.4 * (1 - flower) + petal) * room)
        outer = r * np.exp(0.75 * min(room, 0.8))
        outer += flower * petal * (1.17 - 0.75 * outer)
        widths = r * min(1.3 * room, 0.85)
        dome = (0.3 + 0.5 * max(room - 0.6, 0)) * (1 - r**2)
        rise = np.where(petal, 0.02, (0.42 - 0.2 * flower) * (outer - inner))

        def places(radius: Array, height: Array, centre: float) -> Array:
            """The shown leaves' points in space, and one more row for the growing tip."""
            angle = np.radians(self.angles[shown])
            rows = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
            return np.vstack([rows, [0, 0, centre]])

        seeds = flower * np.where(petal[:, None], np.divide(PETAL, 255), blend(r / 0.75, FLORETS))
        colours = np.vstack([seeds + (1 - flower) * blend(r, LEAVES), blend(np.zeros(1), FLORETS)])
        if view["colour"] != "natural" and spirals:
            spiral = shown % spirals[view["colour"] == "many"]
            colours = [*np.take(SPIRAL_COLOURS, spiral, mode="wrap"), "#c4c0b8"]
        tip = 2.6 * r[-1] if flower else 0.1
        return OrganScene(
            places(inner, dome - 0.06 * petal, -0.06),
            places(outer, dome + rise, dome[-1] + 0.04),
            np.append(widths, tip),
            thicknesses=np.append(widths * np.where(petal, 0.1, 0.12 + 0.5 * flower), tip),
            colours=colours,
            columns={
                "leaf": np.append(shown + 1, 0),
                "angle": np.append(self.angles[shown], np.nan),
                "radius": np.append(np.exp(self.distances()[shown]), 0),
            },
        )

    def caption(self) -> str:
        return f"leaf {self.step + 1:,}"


def blend(share: Array, colours: list[tuple[int, int, int]]) -> Array:
    """Interpolate a list of (red, green, blue) at shares from 0 to 1; channels run to 1."""
    stops = np.linspace(0, 1, len(colours))
    return np.column_stack([np.interp(share, stops, part) for part in np.transpose(colours)]) / 255


@cache
def steady_patterns() -> tuple[Array, Array]:
    """The growth rates and divergence angles that can repeat for ever, as two matching arrays.

    At each, the least crowded place in a perfect spiral is the one that continues the spiral.
    """
    patterns, angles = [], np.linspace(60, 180.2, 900)
    for rate in np.geomspace(0.008, 1.5, 60):
        ages = np.arange(1, REACH / rate)
        radii, behind = np.exp(rate * ages), np.radians(angles)[:, None] * ages
        squared = 1 + radii**2 - 2 * radii * np.cos(behind)
        push = (radii * np.sin(behind) / (squared**2 * np.sqrt(squared))).sum(axis=1)  # sideways
        for i in np.flatnonzero((push[:-1] > 0) & (push[1:] <= 0)):
            angle = np.interp(0, push[[i + 1, i]], angles[[i + 1, i]])
            crowded = crowding(np.arange(0, 360, 3), -angle * ages, radii)
            if crowded.argmin() == 0:
                patterns.append((rate, angle))
    rates, steady = np.transpose(patterns)
    return rates, steady
