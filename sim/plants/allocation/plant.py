"""The tree of Bui and Leoncini: its state, its tools and its accounts."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from ...core.experiment import MAX_EVENTS
from ...core.output.charts import Chart
from ...core.output.part_tables import LazyTable, end_columns
from ...core.output.tables import Table
from ...core.plant import Plant, derived
from ...core.state import Saved, State
from ...numerics.arrays import Floats, Ints
from ...trees.architecture import Architecture, analyse
from ...trees.charts import strahler_chart
from ...trees.layout import layout
from ...trees.tree import Tree, carried_by, child_counts, path_sums, subtree_sums, tip_counts
from . import charts, theory
from .branches import Branches, bare_trunk, child_name
from .budget import describe_budget
from .dynamics import Ledger, compute_ledger, next_generation
from .state import branches_state, read_branches

MAX_WORK = 2e10  # branches times generations: a few minutes


class Allocation(Plant):
    """A tree whose branches make, share and spend sugar, a generation at a time.

    Noise is a hash of the seed, the generation and the branch, and never drawn from `rng`. So a
    branch gets the same noise when the tree is regrown with other values, and the last generation's
    ledger can be worked out again when it is wanted.
    """

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        self.generation = 0
        self.branches = bare_trunk()
        self.before: Branches | None = None  # those that entered the last generation
        self.last_parameters = parameters  # those of the last generation
        self.largest = self.branches  # the tree at its largest
        self.tallest = 0  # the greatest height so far
        # Births and deaths in the last generation, and branches times generations so far.
        self.born = self.died = self.work = 0
        self.history = np.ones((64, 2), np.int32)  # branches and tips, by generation

    def grow(self, fraction: float = 1.0) -> None:
        p, generation, old = self.parameters, self.generation + 1, self.branches
        if self.work + len(old) > MAX_WORK:
            self.stopped = (
                f"Stopped after generation {self.generation:,}: the run has reached its limit of "
                f"{MAX_WORK:.0e} branches times generations."
            )
            return
        ledger = compute_ledger(old, p, self.seed, generation)
        if (size := ledger.survivors + ledger.births) > max(p["max_branches"], len(old)):
            self.stopped = (
                f"Stopped after generation {self.generation:,}: the next would have {size:,} "
                f"branches, past the branch limit of {p['max_branches']:,}."
            )
            return
        if generation == len(self.history):
            self.history = np.vstack([self.history, self.history])
        self.history[generation - 1] = len(old), ledger.tips[0]
        self.before, self.last_parameters = old, p
        self.branches = next_generation(old, ledger, p, generation)
        self.time = self.generation = generation
        self.born, self.died = ledger.births, len(old) - ledger.survivors
        self.work += len(old)
        self.largest = max(self.branches, old, self.largest, key=len)
        self.tallest = max(
            self.tallest, int(self.branches.height[ledger.survivors :].max(initial=0))
        )
        if not size:
            self.stopped = (
                f"The tree died in generation {generation:,}. Its trunk needed "
                f"{ledger.bill[0]:,.0f} sugar, but had only {ledger.income[0]:,.0f}."
            )

    def use(self, tool: str, arguments: Values) -> None:
        """Add twigs to the branch at an `address`, or prune it. Do nothing if it is not alive."""
        name = 0
        for place in arguments["branch"].split(".")[1:]:
            name = child_name(name, int(place) - 1)
        if (branch := self.find(name)) is None:
            return
        if tool == "twigs":
            count = min(arguments["count"], self.parameters["max_branches"] - len(self.branches))
            self.branches = self.branches.with_twigs(branch, max(count, 0), self.generation)
            return
        whole = self.branches
        self.branches = whole.only(~carried_by(whole.parent, whole.name == name))
        if not len(self.branches):
            self.stopped = f"The tree was cut down in generation {self.generation:,}."

    def state(self) -> State:
        return {
            **super().state(),
            **branches_state(self.branches, "branch_"),
            **(branches_state(self.before, "former_") if self.before else {}),
            **branches_state(self.largest, "prime_"),
            "branch_former": self.branches.row,
            "tallest": self.tallest,
            "born": self.born,
            "died": self.died,
            "branch_generations": self.work,
            "history_branches": self.history[: self.generation, 0],
            "history_tips": self.history[: self.generation, 1],
        }

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.generation = generation = int(self.time)
        self.last_parameters = saved.experiment.parameters_at(generation - 1)
        self.before = read_branches(saved, "former_", fewest=1) if generation else None
        self.largest = read_branches(saved, "prime_", fewest=1)
        living = read_branches(saved, "branch_", fewest=0 if self.stopped else 1)
        row = saved.array("branch_former", np.int32, (len(living),), -1, len(self.before or ()) - 1)
        self.branches = replace(living, row=row)
        self.tallest = saved.whole("tallest", 0, generation + MAX_EVENTS)  # twigs add height too
        self.born, self.died = saved.whole("born"), saved.whole("died")
        self.work = saved.whole("branch_generations")
        self.history = np.ones((generation + len(self.history), 2), np.int32)
        for column, name in enumerate(("history_branches", "history_tips")):
            counts = saved.array(name, np.int32, (generation,), 1, self.parameters["max_branches"])
            self.history[:generation, column] = counts

    def nbytes(self) -> int:
        held = {self.branches, self.before or self.branches, self.largest}
        return 2000 + self.history.nbytes + sum(c.nbytes for tree in held for c in tree.columns())

    def find(self, name: int) -> int | None:
        """The index of the living branch with this name, or None."""
        matches = np.flatnonzero(self.branches.name == name)
        return int(matches[0]) if len(matches) else None

    def address(self, branch: int) -> str:
        """The path to a branch from the trunk, such as "trunk.2.1"."""
        places = []
        while branch > 0:
            places.append(str(self.branches.place[branch] + 1))
            branch = int(self.branches.parent[branch])
        return ".".join(["trunk", *reversed(places)])

    @derived
    def ledger(self) -> Ledger | None:
        """The accounts of the last generation, with a row for each branch of `before`."""
        if self.before is None:
            return None
        return compute_ledger(self.before, self.last_parameters, self.seed, self.generation)

    def ledger_column(self, column: str) -> Floats:
        """A column of the ledger for the living branches; NaN for those that have not acted."""
        row, ledger = self.branches.row, self.ledger()
        if ledger is None:
            return np.full(len(row), np.nan)
        return np.where(row >= 0, getattr(ledger, column)[row], np.nan)

    @derived
    def tips(self) -> Ints:
        """How many tips each branch carries."""
        return tip_counts(self.branches.parent)

    @derived
    def balances(self) -> Floats:
        """For each branch, the mean spare sugar of its tips (Eq. 3, for any exponent).

        A tip makes p0, and bears an equal part of the maintenance of each branch that carries it.
        """
        p, parent, tips = self.parameters, self.branches.parent, self.tips()
        upkeep = p["m0"] * np.maximum(self.branches.volume, tips) ** p["alpha"]
        above = subtree_sums(parent, upkeep) - upkeep
        return p["p0"] - path_sums(parent, upkeep / tips) - above / tips

    @derived
    def architecture(self) -> Architecture:
        """The Strahler orders and ratios of the paper's branches, not of the drawing.

        Those branches are cylinders of one length.
        """
        shape = (len(self.branches), 3)
        start, end = np.broadcast_to(0.0, shape), np.broadcast_to([0.0, 0.0, 1.0], shape)
        return analyse(Tree(self.branches.parent, start, end, np.sqrt(self.branches.volume)))

    def is_symmetric(self) -> bool:
        """Whether all the branches at each height are alike."""
        branches = self.branches
        example = np.zeros(branches.height.max(initial=0) + 1, np.int64)  # a branch of each height
        example[branches.height] = np.arange(len(branches))
        alike = example[branches.height]
        columns = (branches.volume, branches.reserve, child_counts(branches.parent))
        return all(np.array_equal(column, column[alike]) for column in columns)

    def measures(self, view: Values) -> dict[str, Any]:
        return self._measures()

    @derived
    def _measures(self) -> dict[str, float]:
        """Compute the tree's counts, sugar balance and architecture, and the theory's values."""
        p, branches = self.parameters, self.branches
        tips = int(self.tips()[:1].sum())
        upkeep = p["m0"] * (np.maximum(branches.volume, self.tips()) ** p["alpha"]).sum()
        balance = float(p["p0"] * tips - upkeep) if tips else math.nan
        best, critical = theory.best_height(p), theory.critical_ratio(p["alpha"], p["Nmax"])
        return {
            "branches": len(branches),
            "tips": tips,
            "height": int(branches.height.max()) if tips else math.nan,
            "balance": balance,
            "balance_per_tip": balance / max(tips, 1),
            "volume": int(branches.volume.sum()),
            "reserve": float(branches.reserve.sum()),
            "born": self.born,
            "died": self.died,
            "H0": best if best < math.inf else math.nan,
            "p_critical": critical if critical < math.inf else math.nan,
            **self.architecture().measures(),
        }

    def charts(self, view: Values) -> list[Chart]:
        p, now = self.parameters, self.measures(view)
        counts = np.vstack([self.history[: self.generation], [now["branches"], now["tips"]]])
        return [
            charts.growth_chart(counts),
            *charts.balance_charts(p, now["height"], now["balance_per_tip"]),
            charts.critical_chart(p),
            charts.sequence_chart(p, self.branches.height, self.branches.name),
            charts.cobweb_chart(p),
            charts.period_chart(p, theory.MapWindow.of(view)),
            strahler_chart(self.architecture(), self.branches.name),
        ]

    def tables(self, view: Values) -> dict[str, Table]:
        branches, seed = self.branches, self.seed
        accounts = {
            "branch": np.arange(1, len(branches) + 1),
            "parent": branches.parent + 1,
            "height": branches.height,
            "age": self.generation - branches.born,
            "tips": self.tips(),
            "volume": branches.volume,
            "reserve": branches.reserve,
            "flux down": self.ledger_column("contribution"),
            "flux up": self.ledger_column("income"),
            "bill": self.ledger_column("bill"),
            "balance per tip": self.balances(),
            "Strahler order": self.architecture().order,
        }

        def with_places() -> Table:
            ends = layout(branches.parent, branches.place, branches.brood, seed=seed)
            return accounts | end_columns(*ends)

        return {"branches": LazyTable(with_places)}

    def caption(self) -> str:
        return f"generation {self.generation:,}"

    def notice(self) -> str:
        p = self.parameters
        if self.stopped:
            return self.stopped
        if p["patient"] and p["leftover"] == "discarded":
            return "The tips wait, but cannot save while Leftover sugar is thrown away."
        if p["Nmax"] == 1 and self.tips()[0] == 1:
            return "The weights can do nothing. Each branch has one child, so there is no fork."
        if p["noise"] == 1:
            return "The weights can do nothing. At a noise of 1, all sugar is shared by chance."
        if p["noise"] == 0 and self.is_symmetric():
            return (
                "The weights can do nothing. In a symmetric tree, all limbs of a fork need and "
                "give the same. Add noise, prune or add twigs."
            )
        return ""

    def notice_controls(self, notice: str) -> tuple[str, ...]:
        return ("r1", "r2") if notice.startswith("The weights") else ()

    def describe(self, view: Values) -> str:
        if (branch := self.find(view["selected"])) is None:
            return ""
        branches, ledger = self.branches, self.ledger()
        title = f"Branch at height {branches.height[branch]}" if branch else "Trunk"
        heading = write_count(
            self.tips()[branch],
            "{title}, age {age}, volume {volume:,}, carrying {n} tip.",
            "{title}, age {age}, volume {volume:,}, carrying {n} tips.",
            title=title,
            age=self.generation - branches.born[branch],
            volume=branches.volume[branch],
        )
        if (row := branches.row[branch]) < 0 or ledger is None or self.before is None:
            return f"{heading}\nIt is new, and first acts in the next generation."
        return f"{heading}\n{describe_budget(self.before, ledger, row, self.last_parameters)}"


PLANT = Allocation
