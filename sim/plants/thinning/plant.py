"""The thinned tree as a plant. A step is one cycle, and what it shed is kept for drawing.

A bud is a tip, and a vertex is a node or a bud. Depth counts levels from the root. An outline lists
a tree's vertices to some depth, and a vertex's joint is the depth at which its limb ends.
"""

from functools import partial
from typing import Any

import numpy as np

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from ...core.output.charts import Chart
from ...core.output.part_tables import LazyTable, end_columns
from ...core.output.tables import Table
from ...core.plant import Plant, derived, frozen
from ...core.state import Saved, State
from ...numerics.arrays import Bools, Floats, Ints
from ...trees.tree import Tree
from . import charts, shape
from .branch import Branch, Outline, harvest, inherit, starting_branch
from .cycle import MAX_BUDS, draw_litters, seed_dice, sprout, thin
from .limits import MAX_AGE
from .model import DRAWING_DRIVERS
from .rules import DriverRules, rules_of
from .samples.sampling import MeanHistogram, Schedule, TreeGrower
from .start import children_by_level
from .state import read_cycle, read_former

MAX_VERTICES = 30_000_000  # before thinning
MAX_DRAWN = 30_000  # vertices; younger growth is drawn as foliage
_MAX_TABLE = 1_000_000  # cells of the harvest table
_MAX_LISTED = 5_000_000  # vertices in their table, which takes some 200 bytes each to make


class ThinnedTree(Plant):
    """A tree that grows and sheds limbs each cycle, with its measures, charts and tables."""

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        self.dice = seed_dice(seed)  # the random generator's state
        self.branch = starting_branch(children_by_level(parameters["start"]))
        self.first_splits = self.branch.splits  # the starting tree's shape
        self.schedule: Schedule = ((self.age, rules_of(parameters)),)
        # The last cycle: what it started from, what each bud bore, and which of those were kept.
        self.former = self.branch
        self.litters, self.kept = np.ones(1, np.uint8), np.zeros(1, np.int32)
        self.cuts = 0
        self.history = np.full((1, 2), self.branch.buds)  # buds before and after each thinning

    @property
    def rules(self) -> DriverRules:
        return self.schedule[-1][1]

    @property
    def age(self) -> int:
        return self.branch.age

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self.schedule += ((self.age, rules_of(parameters, self.rules.widest)),)

    def grow(self, fraction: float = 1.0) -> None:
        old, age, rules = self.branch, self.age + 1, self.rules
        if age > MAX_AGE:
            self.stopped = f"Stopped at the greatest age, {MAX_AGE:,}."
            return
        litters, total = draw_litters(old.buds, rules, self.dice)
        if total > MAX_BUDS or len(old.births) + total > MAX_VERTICES:
            self.stopped = (
                f"Stopped at age {old.age}: the next cycle would pass the limit of {MAX_BUDS:,} "
                f"buds or {MAX_VERTICES:,} vertices."
            )
            return
        splits, kept, self.cuts = thin(
            sprout(old.splits, litters, total, age), age, rules, self.dice
        )
        births = inherit(old.births, old.splits, age, litters, kept)
        self.former, self.branch = old, Branch(age, splits, births)
        self.litters, self.kept = litters, kept
        self.history = frozen(np.concatenate([self.history, [[total, len(splits)]]]))
        self.time += 1

    def state(self) -> State:
        return {
            **super().state(),
            "dice": int(self.dice[0]),
            "former_splits": self.former.splits,
            "former_births": self.former.births,
            "litters": self.litters,
            "kept": self.kept,
            "cuts": self.cuts,
            "history_sprouted": self.history[:, 0],
            "history_kept": self.history[:, 1],
        }

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        cycles, first_age = int(self.time), self.age
        age = first_age + cycles
        saved.require(age <= MAX_AGE, "the tree is too old")
        for step, parameters in saved.changes():
            self.schedule += (
                (min(first_age + step, age), rules_of(parameters, self.rules.widest)),
            )
        self.dice[0] = saved.whole("dice", 1, 2**31 - 2)
        if not cycles:
            return
        self.former = read_former(saved, age - 1, self.rules.widest, MAX_VERTICES)
        self.litters, self.kept, self.branch = read_cycle(saved, self.former, self.rules.widest)
        self.cuts = saved.whole("cuts")
        names = ("history_sprouted", "history_kept")
        columns = [saved.array(name, np.int64, (cycles + 1,), 1, MAX_BUDS) for name in names]
        self.history = frozen(np.column_stack(columns))
        last = self.history[-1] == (self.litters.sum(), len(self.kept))
        saved.require(last, "the history does not end with this tree")

    @derived
    def unthinned(self) -> Branch:
        """This cycle's tree before its thinning."""
        return self.former.sprouted(self.litters) if self.time else self.branch

    @derived
    def drawn_depth(self) -> int:
        """The deepest level that can be drawn within `MAX_DRAWN` vertices."""
        return self.unthinned().depth_within(MAX_DRAWN)

    def limits(self, depth: Ints) -> Floats:
        """Return the most buds that a branch has room for, at each of these depths.

        It is infinite where a branch is too young to have a limit.
        """
        index = self.age + self.rules.lead - depth
        return np.where(index < 0, np.inf, self.rules.limits[np.maximum(index, 0)])

    def limit(self, depth: int) -> float:
        return float(self.limits(np.array(depth)))

    def stressed(self, outline: Outline) -> Bools:
        """Whether each joint is a node with more buds than its limit."""
        return (outline.joint < self.age) & (outline.buds > self.limits(outline.joint))

    def spared(self, outline: Outline) -> Ints:
        """How many of each vertex's buds come through this cycle's thinning."""
        low, high = self._thinned_bounds(outline)
        return high - low

    def survivors(self, outline: Outline, ahead: int) -> Bools:
        """Whether each joint is a fork `ahead` cycles from now, found by growing a copy."""
        bounds, future = self._thinned_bounds(outline), self.clone()
        for _ in range(ahead):
            future.grow()
            if future.stopped:
                break
            firsts = np.concatenate([[0], np.cumsum(future.litters, dtype=np.int32)])
            bounds = np.searchsorted(future.kept, firsts[bounds].astype(np.int32))
        return future.branch.forks_at(outline.joint, *bounds)

    def _thinned_bounds(self, outline: Outline) -> Ints:
        """Return the bounds of each vertex's buds, as indices in the tree after thinning."""
        bounds = np.array([outline.low, outline.high], np.int32)
        return bounds if outline.branch is self.branch else np.searchsorted(self.kept, bounds)

    def grower(self) -> TreeGrower:
        """Return a grower of other trees of this age, with the same changes of parameters."""
        return TreeGrower(self.schedule, self.age, self.seed, self.first_splits)

    @derived
    def mean(self) -> MeanHistogram:
        """The mean histogram of other trees with the same rules, which `refine` fills in."""
        return MeanHistogram(self.grower(), int(self.history[:, 0].sum()))

    def refine(self, view: Values) -> bool:
        return self.mean().extend()

    @derived
    def histogram(self) -> Ints:
        return self.branch.histogram()

    def measures(self, view: Values) -> dict[str, Any]:
        counts, limit = self.histogram(), self.limit(0)
        return {
            "buds": self.branch.buds,
            "limit": limit if limit < np.inf else np.nan,
            "shed": int(self.history[-1, 0]) - self.branch.buds,
            "trunk": int(np.count_nonzero(counts == 1)),
            "cuts": self.cuts,
            "vertices": len(self.branch.births),
            "histogram": counts.tolist(),
        }

    def charts(self, view: Values) -> list[Chart]:
        outline = kept = self.branch.outline(self.drawn_depth())
        if view["moment"] == "before":
            outline = self.unthinned().outline(self.drawn_depth())
        samples = self.parameters["samples"]
        return [
            *(charts.sample_charts(samples, self.histogram(), self.mean()) if samples else ()),
            charts.histogram_chart(
                self.histogram(), kept, self.mean(), self.parameters, view["beta"]
            ),
            charts.buds_chart(self.history, self.schedule),
            charts.crowding_chart(outline, self.limits(outline.depth), view["selected"]),
        ]

    def tables(self, view: Values) -> dict[str, Table]:
        tables: dict[str, Table] = {}
        depth = min(view["harvest"], self.age)
        if self.histogram()[depth] * (self.age - depth + 1) <= _MAX_TABLE:
            rows = harvest(self.branch.splits, self.age, depth)
            levels = {f"g{level}": column for level, column in enumerate(rows.T)}
            tables["harvest"] = {"age": [self.age] * len(rows), **levels}
        if len(self.branch.births) <= _MAX_LISTED:
            rim = max(min(self.age - view["foliage"], self.drawn_depth()), 0)
            tables["vertices"] = LazyTable(partial(_vertex_table, self.branch, rim, self.seed))
        return tables

    def caption(self) -> str:
        return write_count(self.age, "age {n} cycle", "age {n} cycles")

    def describe(self, view: Values) -> str:
        if view["selected"] < 0:
            return ""
        outline = self.unthinned().outline(self.drawn_depth())
        for vertex in np.flatnonzero(outline.names == view["selected"]).tolist():
            depth, places = outline.depth[vertex], outline.identity(vertex)
            identity = " ".join(map(str, places if depth <= 24 else ["…", *places[-24:]]))
            limit = self.limit(depth)
            room = f" It has room for {limit:,.6g}." if limit < np.inf else ""
            branch = write_count(
                self.age - depth,
                "Branch at depth {depth}, {n} cycle old.",
                "Branch at depth {depth}, {n} cycles old.",
                depth=depth,
            )
            return (
                f"{branch} Buds: {outline.buds[vertex]:,} before this thinning and "
                f"{self.spared(outline)[vertex]:,} after.{room} Identity: / {identity}"
            )
        return ""

    def notice(self) -> str:
        parameters = self.parameters
        if self.stopped:
            return self.stopped
        if parameters["start"] and not self.time:
            return "This is the starting tree. Press Play to grow it further."
        if parameters["offspring"] and parameters["driver"] not in DRAWING_DRIVERS:
            return (
                "These rules give every bud the same number of new buds. Only rgrowto and ngrowto "
                "use the chances."
            )
        if self.branch.buds == 1 and self.history[-1, 0] > max(self.limit(self.age - 1), 1):
            return (
                "The tree has no branches. A new fork has no room for its buds, so it is cut at "
                "once."
            )
        return ""


def _vertex_table(branch: Branch, rim: int, seed: int) -> Table:
    """Return the table of all vertices, placed as they are in the 3-D picture.

    The picture stops at the depth `rim`, and the tree is balanced on the vertices there.
    """
    outline = branch.outline()
    tree = Tree(outline.parent, *shape.limbs(outline, branch.age, seed), np.ones(len(outline)))
    tree = shape.balance(tree, outline.buds * (outline.depth == rim).astype(float))
    return {
        "vertex": np.arange(1, len(outline) + 1),
        "parent": outline.parent + 1,
        "depth": outline.depth,
        "buds": outline.buds,
        **end_columns(tree.start, tree.end),
    }


PLANT = ThinnedTree
