"""Many trees grown under the same rules: their mean, and samples of their branches.

A tree's `splits` give its shape (see `branch.py`). A histogram counts its vertices at each level.
To harvest is to cut it at one depth and take the histogram of each cut branch, which is one row.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....core.errors import InputError
from ....numerics.arrays import Floats, Ints
from ..branch import harvest, histogram
from ..cycle import MAX_BUDS, advance, seed_dice
from ..rules import UP1D, DriverRules

# Rules, each with the age from which they hold.
Schedule = tuple[tuple[int, DriverRules], ...]

# Work is counted in buds grown, at some 100 million a second.
TREE_WORK = 5000  # what a tree costs beside its buds
_MEAN_TREES, _FEWEST_TREES, _MEAN_WORK, _SLICE_WORK = 200, 4, 60_000_000, 5_000_000
_SAMPLE_WORK, _SAMPLE_CELLS = 20_000_000_000, 200_000_000


@dataclass(frozen=True, eq=False)
class TreeGrower:
    """Grows numbered trees, each from a seed of its own."""

    schedule: Schedule
    age: int
    seed: int
    start: Ints  # the splits of the tree that they all begin as

    @property
    def first_age(self) -> int:
        return self.schedule[0][0]

    def aged(self, age: int) -> "TreeGrower":
        """Return a copy for a run that is set to end at another age."""
        if age < self.first_age:
            raise InputError(f"The starting tree is already older than {age} cycles.")
        schedule = tuple(
            (start, rules._replace(final=age))
            for start, rules in self.schedule
            if start < age or start == self.first_age
        )
        return replace(self, schedule=schedule, age=age)

    @property
    def uniform(self) -> bool:
        """Whether every seed gives the same tree."""
        return all(rules.fork == UP1D and not rules.seeded for _, rules in self.schedule)

    def grow_tree(self, number: int, allowance: int = 2**62) -> tuple[Ints, int] | None:
        """A tree's splits and the work that it took; None if it outgrew the allowance or memory."""
        # Neighbouring seeds of the trees' own generator are correlated, so they are scattered.
        seed = np.random.SeedSequence([self.seed, self.age, number]).generate_state(1)[0]
        splits, dice, left = self.start, seed_dice(int(seed)), allowance
        ends = [*(start for start, _ in self.schedule[1:]), self.age]
        for (start, rules), end in zip(self.schedule, ends, strict=True):
            splits, left = advance(splits, start, end, rules, dice, left)
            if left < 0:
                return None
        return splits, allowance - left + TREE_WORK


class MeanHistogram:
    """The mean histogram of many trees, grown a batch at a time within a fixed amount of work."""

    def __init__(self, grower: TreeGrower, work: int) -> None:
        """Choose how many trees to grow, from the `work` that a typical one takes."""
        self._grower = grower
        affordable = min(_MEAN_WORK // (work + TREE_WORK), _MEAN_TREES)
        self._wanted = 0 if affordable < _FEWEST_TREES or grower.uniform else affordable
        self._allowance = 3 * _MEAN_WORK
        self._sum = np.zeros(grower.age + 1)
        self.trees = 0

    @property
    def histogram(self) -> Floats:
        return self._sum / self.trees

    def extend(self) -> bool:
        """Grow the next slice of trees; False if there were none left to grow."""
        if self.trees >= self._wanted:
            return False
        pause = self._allowance - _SLICE_WORK
        while self.trees < self._wanted and self._allowance > pause:
            grown = self._grower.grow_tree(self.trees, self._allowance)
            if grown is None:  # a mean without its largest trees would mislead
                self.trees = self._wanted = 0
                break
            self._sum += histogram(grown[0], self._grower.age)
            self._allowance -= grown[1]
            self.trees += 1
        return True


@dataclass(frozen=True)
class Sampling:
    """A plan to grow trees and take their branches at `depth`, until there are `goal` rows."""

    grower: TreeGrower
    depth: int
    goal: int

    def __post_init__(self) -> None:
        if self.depth > self.grower.age:
            raise InputError(
                f"The harvest depth is {self.depth}, but the tree is only "
                f"{self.grower.age} cycles old."
            )

    @property
    def width(self) -> int:
        """The number of levels in a row."""
        return self.grower.age - self.depth + 1

    def batch(self, rows: int) -> tuple[Ints, int]:
        """The next tree's histograms, and the work that it took.

        The tree depends only on how many rows there are, so resumed sampling gives the same rows.
        """
        grown = self.grower.grow_tree(rows)
        if grown is None:
            raise InputError(f"A sampled tree outgrew the limit of {MAX_BUDS:,} buds.")
        return self.harvest(grown[0]), grown[1]

    def harvest(self, splits: Ints) -> Ints:
        return harvest(splits, self.grower.age, self.depth)

    def aged(self, age: int) -> "Sampling":
        """Return the plan for another age: whole trees again, or branches of the same length."""
        length = self.width - 1
        if self.depth and age < length:
            raise InputError(f"A tree of age {age} has no branch that is {length} cycles old.")
        return Sampling(self.grower.aged(age), self.depth and age - length, self.goal)

    def require_feasible(self, rows: int) -> None:
        """Refuse to go from so many rows to the goal if that would take more than minutes."""
        if rows >= self.goal:
            return
        batch, work = self.batch(rows)
        most = min(max(_SAMPLE_WORK // work, 1) * len(batch), _SAMPLE_CELLS // self.width)
        if self.goal - rows > most:
            raise InputError(
                f"One export can add about {most:,} such rows, not {self.goal - rows:,}. Lower "
                "the goal; a database can be taken further by exporting to it again."
            )

    def batches(self) -> Iterator[Ints]:
        """Yield each tree's rows until the goal is met."""
        self.require_feasible(0)
        rows = 0
        while rows < self.goal:
            batch = self.batch(rows)[0]
            rows += len(batch)
            yield batch

    def csv_lines(self) -> Iterator[str]:
        """Yield a line per branch: the tree's age, then the histogram.

        Like the original's file, it has no header.
        """
        for batch in self.batches():
            for row in batch.tolist():
                yield ",".join(map(str, [self.grower.age, *row])) + "\n"
