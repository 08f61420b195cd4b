"""A flat plant whose shoots collide (Dale 2014, Appendix B)."""

from typing import Any

import numpy as np

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from ...core.output.charts import Chart
from ...core.output.tables import Table
from ...core.plant import Plant, derived
from ...core.state import Saved, State
from ...numerics.arrays import Floats, Ints
from . import analysis, charts
from .figure import Figure
from .model import MAX_SEGMENTS, PARAMETERS

MOST_MARKS = 300_000  # dormant buds drawn; more would be finer than a pixel, and fill the memory
_DENSEST = 2000  # nodes in a square of side 2; the narrowest angle gives about 230
_USUAL_ANGLE = next(parameter.default for parameter in PARAMETERS if parameter.key == "angle")


class Collision(Plant):
    """A plant that grows a `Figure` by one iteration at each step.

    The user selects segments. Segment i ends at node i + 1 of the figure.
    """

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        self.figure = Figure(parameters["n"], parameters["angle"])
        self.limit = MAX_SEGMENTS

    @property
    def segments(self) -> int:
        return self.figure.nodes - 1

    def grow(self, fraction: float = 1.0) -> None:
        figure, p = self.figure, self.parameters
        survivors = figure.judge_tips(p["rule"], p["buds"])
        if self.segments + np.bitwise_count(survivors).sum() > self.limit:
            self.stopped = f"Stopped: one more iteration would pass {self.limit:,} segments."
            return
        figure.extend(survivors)
        self.time += 1
        if not figure.tips:
            self.stopped = (
                "Growth has stopped. Every new shoot touches another, and the exact rule removes "
                "both. Try the continuous rule, or five branches or fewer."
            )

    def state(self) -> State:
        """The saved state, with a mask of the shoots that grew from each segment but the tips."""
        return {**super().state(), "shoots": self.figure.grown[1 : self.figure.bounds[-2]]}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        figure = self.figure
        shoots = saved.array("shoots", np.int16, (range(self.limit + 1),), 0, 2**figure.n - 1)
        segments = self.segments + np.bitwise_count(shoots).sum()
        saved.require(segments <= self.limit, "there are too many segments")
        for _ in range(int(self.time)):
            buds = figure.tried[figure.bounds[-2] : figure.nodes]
            masks, shoots = shoots[: len(buds)], shoots[len(buds) :]
            saved.require(0 < len(masks) == len(buds), "shoots ends before the last iteration")
            saved.require(masks & ~buds == 0, "a shoot grows where there was no bud")
            figure.extend(masks)
        saved.require(not len(shoots), "shoots goes on past the last iteration")
        saved.require(bool(figure.tips or self.stopped), "the plant grows with no tip")
        # A shoot is compared with all its neighbours, which would never end in a heap of them.
        column, row = (figure.points() // 2).astype(np.int64).T
        crowds = np.unique_counts(column * 2**32 + row).counts
        saved.require(crowds <= _DENSEST, "segments lie on top of each other")
        last = saved.experiment.parameters_at(saved.step - 1)
        if saved.step:
            figure.set_rules(last["rule"], last["buds"])

    def notice(self) -> str:
        n = self.figure.n
        if not self.stopped and n > 2 and self.parameters["angle"] != _USUAL_ANGLE:
            return (
                f"You can set the angle only for two branches. These {n} are {360 / n:.3g}° apart."
            )
        return super().notice()

    def lineage(self, item: int) -> Ints:
        """The nodes from the end of segment `item` back to the origin, which is left out.

        The result is empty if there is no such segment.
        """
        nodes, node = [], item + 1 if 0 <= item < self.segments else 0
        while node:
            nodes.append(node)
            node = int(self.figure.parents[node])
        return np.array(nodes, int)

    @derived
    def boxes(self) -> tuple[Floats, Ints]:
        """The box sides and counts from which the dimension is fitted."""
        return analysis.box_counts(self.figure)

    def measures(self, view: Values) -> dict[str, Any]:
        return {
            "segments": self.segments,
            "tips": self.figure.tips,
            "removed": self.figure.removed,
            "dimension": analysis.box_fit(*self.boxes())[0],
        }

    def charts(self, view: Values) -> list[Chart]:
        return [
            charts.secondaries_chart(self.figure),
            charts.segments_chart(self.figure.totals),
            charts.box_chart(*self.boxes()),
            charts.tips_chart(self.figure.totals),
        ]

    def tables(self, view: Values) -> dict[str, Table]:
        figure = self.figure
        # Adding 0 turns the -0.0 that rounding leaves into 0.0.
        points, ends = figure.points().round(9) + 0.0, slice(1, figure.nodes)
        parents = figure.parents[ends]
        return {
            "coordinates": {
                "segment": np.arange(1, figure.nodes),
                "parent": parents,
                "iteration": figure.births()[ends],
                "direction": figure.degrees[figure.headings[ends]],
                **dict(zip(("start_x", "start_y"), points[parents].T, strict=True)),
                **dict(zip(("end_x", "end_y"), points[ends].T, strict=True)),
            }
        }

    def caption(self) -> str:
        return f"iteration {self.time:,}"

    def describe(self, view: Values) -> str:
        figure, lineage = self.figure, self.lineage(view["selected"])
        if not len(lineage):
            return self._why_no_dormant_buds() if view["dormant"] else ""
        node = lineage[0]
        buds, shoots = int(figure.tried[node]).bit_count(), int(figure.grown[node]).bit_count()
        fate = f"Buds that had room to grow: {shoots} of {buds}."
        if node >= figure.bounds[-2]:
            fate = write_count(buds, "Its bud is not open yet.", "Its {n} buds are not open yet.")
        degrees = figure.degrees[figure.headings[node]]
        return f"Segment of iteration {len(lineage) - 1:,}, heading {degrees:.3g}°. {fate}"

    def _why_no_dormant_buds(self) -> str:
        if self.parameters["buds"] == "dead":
            return "There are no dormant buds while Removed buds is set to Dead."
        return "There are too many dormant buds to draw." * (self.figure.removed > MOST_MARKS)


PLANT = Collision
