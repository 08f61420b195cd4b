"""Statistics over seeds, for grammars that no exact theory covers."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....numerics.arrays import Ints
from ..parsing.syntax import Grammar
from .derivation import MAX_WORK, DerivationError, WorkLimitExceeded
from .queries import derivation_of

MOST_SEEDS = 1000
_BATCH_WORK, _ALL_WORK = 3e6, 2e8  # about 50 ms and 3 s
_STEP_WORK = 4000  # what a step costs before its first letter, in the same units
_MOST_COUNTS = 5e6  # that are kept


@dataclass(frozen=True, eq=False)
class SeedSample:
    """The letter counts of plants grown by the same steps from the seeds that follow `seed`."""

    grammar: Grammar
    biases: tuple[float, ...]  # of each step
    seed: int
    turtle: tuple[float, str]  # its angle and the letters that draw
    histories: tuple[Ints, ...] = ()  # each [step, letter]; the last column is the total
    halted: int = 0  # plants that passed a limit, and are left out
    work: float = 0  # done so far, in the interpreter's operations

    def first(self, count: int) -> Self:
        """Return the sample with only its first `count` plants."""
        return replace(self, histories=self.histories[:count])

    def extended(self, wanted: int) -> Self | None:
        """Return the sample with a batch more; None if there are enough, or they cost too much."""
        tallies, histories = len(self.grammar.alphabet) + 1, list(self.histories)
        wanted = min(wanted, MOST_SEEDS, int(_MOST_COUNTS / tallies / (len(self.biases) + 1)))
        halted, work = self.halted, self.work
        while len(histories) + halted < wanted and work < min(self.work + _BATCH_WORK, _ALL_WORK):
            rng = np.random.default_rng(self.seed + 1 + len(histories) + halted)
            try:
                word = derivation_of(self.grammar, 1.0, *self.turtle).start(rng)
                counts = [np.bincount(word.letters, minlength=tallies)]
                for bias in self.biases:
                    word = derivation_of(self.grammar, bias, *self.turtle).step(word)
                    counts.append(np.bincount(word.letters, minlength=tallies))
            except DerivationError as error:
                halted += 1
                work += MAX_WORK / 4 if isinstance(error, WorkLimitExceeded) else _BATCH_WORK
                continue
            histories.append(history := np.array(counts))
            history[:, -1] = history.sum(axis=1)
            work += word.work + int(history[:, -1].sum()) + _STEP_WORK * len(history)
        if work == self.work:
            return None
        return replace(self, histories=tuple(histories), halted=halted, work=work)
