"""A branching process up to some step: its moments, generating function and extinction.

A letter is a type of individual, and a tally is the total count of a chosen set of letters.

`s` holds the points at which generating functions are evaluated: a complex number for each letter
and point, laid out by `_split_complex`.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..numerics.arrays import Array, Bools, Floats
from .rewriting import Rewriting, transposed_product

Step = tuple[Rewriting, ...]  # applied in turn: their composition (Definition 4.2)

_BLOCK = 512  # points evaluated together, few enough to stay in the processor's cache
_NUDGE = 1e-30  # an imaginary step, which gives a derivative with no cancellation


@dataclass(frozen=True, slots=True, eq=False)
class Process:
    """An immutable branching process: its start, its steps so far, and their exact moments.

    Steps may differ from one another, as when a slider moves in mid-run.
    """

    start: Floats  # how many of each letter at first
    tallies: Floats  # [tally, letter]: 1 where the tally counts the letter
    living: Bools  # with none of these letters left, the process is extinct
    steps: tuple[Step, ...]
    mean: Floats  # by letter, now
    covariance: Floats
    means: Floats  # [step, tally]
    variances: Floats

    @classmethod
    def before_growth(cls, start: Floats, tallies: Floats, living: Bools) -> Self:
        """A process with no steps yet. The arguments are the fields of the same names."""
        means, nothing = (tallies @ start)[None], np.zeros((len(start), len(start)))
        return cls(start, tallies, living, (), start, nothing, means, np.zeros_like(means))

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def then(self, step: Step) -> Self:
        """Return the process with one more step."""
        mean, covariance = self.mean, self.covariance
        for rewriting in step:
            mean, covariance = rewriting.moments(mean, covariance)
        variances = np.maximum((self._sum_by_tally(covariance) * self.tallies).sum(axis=1), 0)
        return replace(
            self,
            steps=(*self.steps, step),
            mean=mean,
            covariance=covariance,
            means=np.concatenate([self.means, [self.tallies @ mean]]),
            variances=np.concatenate([self.variances, [variances]]),
        )

    @property
    def work(self) -> int:
        """About how many multiplications `generating` spends on a point."""
        each = {step: sum(rewriting.work for rewriting in step) for step in set(self.steps)}
        return 1 + sum(each[step] for step in self.steps)

    def tally_covariance(self) -> Floats:
        """The covariance matrix of the tallies after the last step."""
        return self._sum_by_tally(self._sum_by_tally(self.covariance).T.copy())

    def generating(self, tally: int, z: Array) -> Array:
        """E[z^X] of a tally X, at complex points (Theorem 3.3)."""
        counted, values = self.tallies[tally, :, None] > 0, []
        for block in np.split(z, range(_BLOCK, len(z), _BLOCK)):
            s = _split_complex(np.where(counted, block, 1))
            for step in reversed(self.steps):
                s = _compose(step, s)
            values.append(self._start_generating(s))
        return np.concatenate(values)

    def extinction(self) -> Floats:
        """The probability that nothing living is left, at each step from 0."""
        s = _split_complex(np.ones((len(self.start), len(self.steps) + 1)))
        for n in range(len(self.steps), -1, -1):
            s[:, 0, n] = ~self.living  # column n passes through the first n steps only
            if n:
                s = _compose(self.steps[n - 1], s)
        return np.real(self._start_generating(s)).clip(0, 1).round(14)

    def ultimate_extinction(self, step: Step) -> float:
        """The probability of dying out in the end, if every further step is this one."""
        s = _split_complex(_smallest_fixed_point(step, self.living)[:, None])
        for past in reversed(self.steps):
            s = _compose(past, s)
        return float(np.real(self._start_generating(s)).clip(0, 1).round(7)[0])

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Simulate `size` independent runs, and give their counts by [run, tally]."""
        counts = np.tile(self.start[:, None], size)
        for step in self.steps:
            for rewriting in step:
                counts = rewriting.sample(counts, rng)
        return self._sum_by_tally(counts).T

    def _sum_by_tally(self, by_letter: Floats) -> Floats:
        return transposed_product(self.tallies.T.copy(), by_letter)

    def _start_generating(self, s: Floats) -> Array:
        """The generating function of the start: the product of those of its letters."""
        present = np.flatnonzero(self.start)
        values = s[present, 0] + 1j * s[present, 1]
        with np.errstate(under="ignore"):
            return np.prod(values ** self.start[present, None], axis=0)


def _split_complex(values: Array) -> Floats:
    """Turn complex values[letter, point] into floats[letter, real or imaginary part, point]."""
    return np.ascontiguousarray(np.stack([np.real(values), np.imag(values)], axis=1), float)


def _compose(step: Step, s: Floats) -> Floats:
    """The step's generating functions at s. The last rewriting is innermost (Theorem 4.3)."""
    for rewriting in reversed(step):
        s = rewriting.generating(s)
    return s


def _smallest_fixed_point(step: Step, living: Bools) -> Floats:
    """Each letter's probability of extinction: the least fixed point of the generating function.

    Newton's method is used from 0, since plain iteration is slow near a critical process.
    """
    mortal = ~living
    while True:
        reached = mortal
        for rewriting in reversed(step):
            reached = rewriting.can_become(reached)
        if not (reached & ~mortal).any():
            break
        mortal = mortal | reached
    q, free = (~living).astype(float), np.flatnonzero(mortal & living)
    nudges = 1j * _NUDGE * np.eye(len(q))[:, free]
    for _ in range(60 if len(free) else 0):
        s = _compose(step, _split_complex(q[:, None] + nudges))[free]
        gap = s[:, 0, 0] - q[free]
        if np.abs(gap).max() < 3e-16:
            break
        try:
            q[free] += np.linalg.solve(np.eye(len(free)) - s[:, 1] / _NUDGE, gap)
        except np.linalg.LinAlgError:  # exactly critical, and at the fixed point
            break
        q = q.clip(0, 1)
    return q
