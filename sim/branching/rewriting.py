"""One parallel rewriting, with the order of letters forgotten (Loi and Cournède, Theorem 3.2)."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ..numerics.arrays import Bools, Floats, Ints
from ..numerics.jit import kernel

Outcome = tuple[float, Sequence[int]]  # a probability, and the letters of the successor


class _Polynomials(NamedTuple):
    """Each letter's generating function: a sum over rules of products of powers of letters."""

    first_rule: Ints  # by letter, with one more entry for the end
    probability: Floats  # by rule
    first_factor: Ints  # by rule, with one more entry for the end
    letter: Ints  # by factor
    power: Ints


class Rewriting:
    """A random rewriting, in which each letter independently becomes one of its successors.

    Letters are numbers. The successors' alphabet, of `letters` letters, need not be the same one,
    so a step that is composed of several rewritings can pass through letters of its own.

    `rules[a]` lists the outcomes of letter a. Each outcome that can happen is a rule. By rule,
    `owner` is the letter that it rewrites, and `counts` has the number of each letter in its
    successor. `mean[a, b]` is the mean number of letters b that one a becomes.
    """

    __slots__ = ("_deviations", "_draws", "_polynomials", "counts", "mean", "owner", "probability")

    def __init__(self, rules: Sequence[Sequence[Outcome]], letters: int) -> None:
        kept = [(a, p, word) for a, own in enumerate(rules) for p, word in own if p > 0]
        self.owner = np.array([a for a, _, _ in kept], np.int64)
        weights = np.array([p for _, p, _ in kept], float)
        self.probability = weights / np.bincount(self.owner, weights)[self.owner]
        self.counts = np.array(
            [np.bincount(np.array(word, np.int64), minlength=letters) for _, _, word in kept], float
        )
        first_rule = np.searchsorted(self.owner, np.arange(len(rules) + 1))
        # Means are offsets from each letter's first rule, so a count that never varies is exact.
        first = self.counts[first_rule[:-1]]
        excess = self.probability[:, None] * (self.counts - first[self.owner])
        self.mean = first + np.add.reduceat(excess, first_rule[:-1])
        self._deviations = self.counts - self.mean[self.owner]

        rule, letter = np.nonzero(self.counts)
        first_factor = np.searchsorted(rule, np.arange(len(kept) + 1))
        powers = self.counts[rule, letter].astype(np.int64)
        self._polynomials = _Polynomials(
            first_rule, self.probability, first_factor, letter.copy(), powers
        )
        self._draws = self._tabulate(first_rule)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    @property
    def work(self) -> int:
        """About how many multiplications `generating` spends on a point."""
        return len(self.owner) + int(np.log2(2 * self._polynomials.power).sum())

    def moments(self, mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """The mean and covariance of the letter counts after this rewriting.

        u ← u R and C ← Rᵀ C R + Σ u_a V_a, as in `moments` of lsystem/reference.py.
        """
        uses = mean[self.owner] * self.probability
        fresh = transposed_product(self._deviations, uses[:, None] * self._deviations)
        carried = transposed_product(self.mean, transposed_product(self.mean, covariance).T.copy())
        return transposed_product(self.mean, mean[:, None].copy())[:, 0], carried + fresh

    def generating(self, s: Floats) -> Floats:
        """Each letter's generating function at s[letter, real or imaginary part, point]."""
        return _substitute(self._polynomials, s)

    def can_become(self, allowed: Bools) -> Bools:
        """Which letters have a rule whose successor holds allowed letters only."""
        return np.bincount(self.owner, ~self.counts[:, ~allowed].any(axis=1)) > 0

    def sample(self, counts: Floats, rng: np.random.Generator) -> Floats:
        """Rewrite counts[letter, run] at random, and return the new counts by [letter, run].

        The cost does not grow with the counts.
        """
        after = np.zeros((self.counts.shape[1], counts.shape[1]))
        for letters, chances, successors in self._draws:
            uses = counts[letters]
            if chances.shape[1] > 1:
                drawn = rng.multinomial(uses.clip(max=2**62).astype(np.int64), chances[:, None])
                uses = drawn.transpose(0, 2, 1).astype(float, order="C")
            after += transposed_product(successors, uses.reshape(len(successors), -1))
        return after

    def _tabulate(self, first_rule: Ints) -> list[tuple[Ints, Floats, Floats]]:
        """Group the letters by their number of rules, so that `sample` draws each group at once.

        A group is its letters, their probabilities by [letter, rule], and those rules' `counts`.
        """
        sizes, groups = np.diff(first_rule), []
        for size in np.unique(sizes):
            letters = np.flatnonzero(sizes == size)
            rules = first_rule[letters, None] + np.arange(size)
            groups.append((letters, self.probability[rules], self.counts[rules.ravel()]))
        return groups


@kernel
def transposed_product(weights: Floats, rows: Floats) -> Floats:
    """The product weightsᵀ rows. Skipping the many zeros beats BLAS on a busy machine."""
    out = np.zeros((weights.shape[1], rows.shape[1]))
    for i in range(weights.shape[0]):
        for j in range(weights.shape[1]):
            weight = weights[i, j]
            if weight != 0:
                for k in range(rows.shape[1]):
                    out[j, k] += weight * rows[i, k]
    return out


@kernel
def _substitute(polynomials: _Polynomials, s: Floats) -> Floats:
    """Evaluate each letter's generating function, as one step of `psi` in lsystem/reference.py.

    ψ₁[a](s) = Σ_w π_aw Π_b s_b^n_b (Definition 3.6) is summed as 1 + Σ π (Π s^n - 1), which is
    exactly 1 at s = 1 however π is rounded. Real (re) and imaginary (im) parts are kept apart, so
    that the loops over points vectorise.
    """
    first_rule, first_factor = polynomials.first_rule, polynomials.first_factor
    points = s.shape[2]
    psi = np.empty((len(first_rule) - 1, 2, points))
    term_re, term_im = np.empty(points), np.empty(points)
    square_re, square_im = np.empty(points), np.empty(points)
    for a in range(len(psi)):
        sum_re, sum_im = psi[a, 0], psi[a, 1]
        for i in range(points):
            sum_re[i], sum_im[i] = 1.0, 0.0
        for rule in range(first_rule[a], first_rule[a + 1]):
            for i in range(points):
                term_re[i], term_im[i] = 1.0, 0.0
            for factor in range(first_factor[rule], first_factor[rule + 1]):
                b, power = polynomials.letter[factor], polynomials.power[factor]
                base_re, base_im = s[b, 0], s[b, 1]
                while True:  # multiply the term by base ** power, by repeated squaring
                    if power & 1:
                        for i in range(points):
                            term_re[i], term_im[i] = (
                                term_re[i] * base_re[i] - term_im[i] * base_im[i],
                                term_re[i] * base_im[i] + term_im[i] * base_re[i],
                            )
                    power >>= 1
                    if power == 0:
                        break
                    for i in range(points):
                        re, im = base_re[i], base_im[i]
                        square_re[i], square_im[i] = re * re - im * im, 2 * re * im
                    base_re, base_im = square_re, square_im
            probability = polynomials.probability[rule]
            for i in range(points):
                sum_re[i] += probability * (term_re[i] - 1.0)
                sum_im[i] += probability * term_im[i]
    return psi
