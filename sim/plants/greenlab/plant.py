"""A GreenLab plant and its field of siblings.

A metamer is a length of stem with its leaves and buds. The siblings are other plants grown by the
same rules, which the field view shows beside this one.
"""

from functools import partial
from typing import Any

import numpy as np

from ...branching.charts import distribution_chart, extinction_chart, growth_chart
from ...branching.declarations import ALL
from ...branching.plant import BranchingPlant
from ...branching.process import Step
from ...core.declarations.parameters import Values
from ...core.output.charts import Chart
from ...core.output.part_tables import LazyTable, end_columns
from ...core.output.tables import Table
from ...core.state import Saved, State
from ...numerics.arrays import Ints
from .charts import covariance_chart, occupancy_chart
from .cohort import Cohort
from .model import COUNTED
from .postures import POSTURES, build_stems, pose_organs
from .state import organs_state, read_organs
from .theory import Laws

FIELD_LIMIT = 60_000  # metamers and buds expected in a field


class GreenLab(BranchingPlant[Cohort]):
    """One random GreenLab plant, with the exact statistics of its rules."""

    LIMIT = 200_000
    PARTS = "metamers and buds"
    STEP = "cycle"

    def __init__(self, parameters: Values, seed: int) -> None:
        self.laws = Laws(parameters)
        seed_bud = Cohort.sow(1, np.random.default_rng(seed), self.laws.first_age)
        super().__init__(parameters, seed, self.laws.seedling(), seed_bud)
        self.changes = {0: self.laws}  # by the cycle after which they took effect
        # [cycle, type of bud]: the probability that the main axis ends in such a bud
        self.leader = self.process.start[None, : len(self.laws.age_of)]
        self.axis_means = np.zeros((1, self.laws.ages))  # [cycle, age]: main axis's mean metamers
        self.largest_mean = 1.0  # the greatest expected size of a plant that was grown

    def build_step(self) -> Step:
        return self.laws.build_cycle()

    def retune(self, parameters: Values) -> None:
        self.laws = self.changes[int(self.time)] = Laws(parameters)
        super().retune(parameters)

    def advance_theory(self) -> None:
        super().advance_theory()
        alive = self.leader[-1] * self.laws.survival[self.laws.age_of]
        added = np.bincount(self.laws.age_of, alive) * self.laws.activity
        self.axis_means = np.concatenate([self.axis_means, [self.axis_means[-1] + added]])
        self.leader = np.concatenate([self.leader, [alive @ self.laws.differentiation[:, :-1]]])

    def grow_body(self) -> Cohort | None:
        self.largest_mean = max(self.largest_mean, float(self.process.mean.sum()))
        cohort = self.body.grow(self.laws)
        return cohort if len(cohort) <= self.LIMIT else None

    def count_parts(self, body: Cohort) -> Ints:
        return np.append(body.counts(self.laws.ages), len(body.metamers))

    def state(self) -> State:
        return {**super().state(), "largest_mean": self.largest_mean}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.largest_mean = saved.number("largest_mean", 1, self.LIMIT)

    def body_state(self, body: Cohort, prefix: str) -> State:
        return organs_state(body, prefix)

    def read_body(self, saved: Saved, prefix: str, step: int) -> Cohort:
        plant = read_organs(saved, prefix, step, self.laws, self.LIMIT)
        saved.require(len(plant) <= self.LIMIT, f"there are too many {self.PARTS}")
        return plant

    @property
    def counted(self) -> tuple[int, str]:
        age = COUNTED.current_option(self.parameters)
        return (-1, "metamers") if age == ALL else (int(age) - 1, f"metamers of age {age}")

    def cohort_on_show(self, view: Values) -> Cohort:
        """The plants to draw: this one, followed in the field view by as many siblings as fit."""
        plants = (
            min(view["field_plants"], int(FIELD_LIMIT / self.largest_mean)) if view["field"] else 1
        )
        if plants < 2:
            return self.body
        if self.memo.get("field", self.body).plants != plants:
            rng = np.random.default_rng([self.seed, 2])
            others, laws = Cohort.sow(plants - 1, rng, self.laws.first_age), self.changes[0]
            while others.cycle < self.body_step and len(others) <= self.LIMIT:
                laws = self.changes.get(others.cycle, laws)
                others = others.grow(laws)
            if len(others) > self.LIMIT:
                return self.body
            self.memo["field"] = self.body.join(others)
        return self.memo["field"]

    def measures(self, view: Values) -> dict[str, Any]:
        return {
            **super().measures(view),
            "metamers": self.counts[:-1],
            "exact_mean": self.process.means[-1, :-1].tolist(),
            "exact_variance": self.process.variances[-1, :-1].tolist(),
            "exact_covariance": self.process.tally_covariance()[:-1, :-1].tolist(),
            "buds": np.nan if self.outgrown else len(self.body.buds),
        }

    def charts(self, view: Values) -> list[Chart]:
        return [
            distribution_chart(self, view),
            occupancy_chart(self.leader, self.laws),
            growth_chart(self),
            extinction_chart(self),
            covariance_chart(self.process, self.laws),
        ]

    def tables(self, view: Values) -> dict[str, Table]:
        names = [*(str(age + 1) for age in range(self.laws.ages)), ALL]
        tables = self.exact_tables("age", names, view)
        if not self.outgrown:
            tables["metamers"] = LazyTable(partial(_metamer_table, self.body, view["habit"]))
        return tables

    def describe(self, view: Values) -> str:
        cohort = self.cohort_on_show(view)
        if not 0 <= view["selected"] < len(cohort.metamers):
            return ""
        metamer = cohort.metamers[view["selected"]]
        rank = metamer["rank"] + 1
        place = (
            f"Metamer {rank} of a branch"
            if metamer["whorl"]
            else f"Metamer {rank} of the main axis"
        )
        counts = ", ".join(map(str, cohort.counts(self.laws.ages)[metamer["plant"]]))
        return (
            f"{place}: physiological age {metamer['age'] + 1}, "
            f"made in cycle {metamer['born']}. Its plant's metamers, by age: {counts}."
        )

    def notice(self) -> str:
        if message := super().notice():
            return message
        p, laws = self.parameters, self.laws
        reached = {laws.first_age}
        for age in range(laws.first_age, laws.ages):
            if age in reached and (laws.rates[age] or laws.fixed[age]):
                reached |= set(np.flatnonzero(laws.onward[age]).tolist())
            if age in reached:
                reached |= {j for (i, j), row in laws.laterals.items() if i == age and row[0] < 1}
            else:
                return (
                    f"No bud reaches age {age + 1}. Under More parameters, give it lateral buds "
                    "or make it the next age of another."
                )
            if p["rates"][age] and p["durations"][age]:
                return f"Age {age + 1} has a rate of ageing, so its fixed duration is not used."
        if self.time and not len(self.body.metamers) and not len(self.body.buds):
            return "This plant stopped before it made a metamer. Try another seed."
        return ""


def _metamer_table(cohort: Cohort, habit: str) -> Table:
    metamers, posture = cohort.metamers, POSTURES[habit]
    pose = pose_organs(metamers, (metamers["key"] >> np.uint64(40)).astype(np.int64), posture)
    stems = build_stems(metamers, pose.heading, posture)
    return {
        "metamer": np.arange(1, len(metamers) + 1),
        "parent": metamers["bearer"] + 1,
        "physiological_age": metamers["age"] + 1,
        "cycle": metamers["born"],
        "rank": metamers["rank"] + 1,
        "order": pose.order,
        **end_columns(stems.start, stems.end),
    }


PLANT = GreenLab
