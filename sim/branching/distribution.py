"""The distribution of a tally, from its generating function on the unit circle.

An inverse FFT of G at the L-th roots of unity gives P(X = k mod L). Probability that folds in from
outside a window of L counts shifts the mean or the variance, which are known exactly, so the window
is doubled until neither shifts. Where L points cost too much, only the low frequencies are taken,
under a Gaussian taper: that gives the exact law blurred by a small, known amount.

A tally X is a count of some kinds of individual, G(z) is E[z^X], and "law" means distribution. The
`length` of the window is L. It is divided into `cells`, each for one count or, if the law is
blurred, for several.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array, Floats
from .process import Process

LARGEST_MEAN = 1e10  # rounding errors in G grow in proportion to the count
INTERACTIVE_EFFORT = 2e7  # multiplications that keep up with a slider
_MOST_WORK = 1e9
_FEWEST_CELLS, _MOST_CELLS = 2**12, 2**20
_BLUR = 2.0  # the Gaussian's s.d. in cells; the taper is then 3e-9 at the highest frequency
_BARS = 48  # at most
_TAIL = 5e-4  # the probability left off each side of a chart


@dataclass(frozen=True)
class Distribution:
    """The probability of each count, exact or blurred by a Gaussian."""

    counts: Floats  # evenly spaced
    probabilities: Floats
    blur: float = 0.0  # the s.d. of the blurring; at 0, every whole count has its own entry

    def edges(self) -> Floats:
        """Histogram edges that cover nearly all the probability, with equally many counts a bar."""
        cumulative = np.cumsum(self.probabilities)
        low, high = self.counts[np.searchsorted(cumulative, [_TAIL, 1 - _TAIL])]
        if self.blur:
            low, stride = max(low, 0), 1
            width = max(math.ceil((high - low + 1) / _BARS), math.ceil(12 * self.blur))
            margin = width // 2 + 0.5  # keeps a peak at 0 clear of an edge
        else:
            possible = self.counts[self.probabilities > 1e-9].astype(np.int64)
            stride = max(int(np.gcd.reduce(np.diff(possible))), 1)
            width, margin = stride * math.ceil((high - low + 1) / stride / _BARS), stride / 2
        bars = math.floor((high - low + margin) / width) + 1
        return low - margin + width * np.arange(bars + 1)

    def bar_probabilities(self, edges: Floats) -> Floats:
        """The probability between each pair of edges."""
        if not self.blur:
            return np.histogram(self.counts, edges, weights=self.probabilities)[0]
        tops = self.counts + (self.counts[1] - self.counts[0]) / 2
        return np.diff(np.interp(edges, tops, np.cumsum(self.probabilities)))


def distribution(
    process: Process, tally: int, effort: float = INTERACTIVE_EFFORT
) -> Distribution | None:
    """Compute a tally's distribution; None if the counts are too large or the rules too many.

    `effort` is about how many multiplications one pass may take.
    """
    mean, variance = float(process.means[-1, tally]), float(process.variances[-1, tally])
    if variance == 0:
        return Distribution(np.array([np.rint(mean)]), np.ones(1))
    work, spread = process.work, math.sqrt(variance)
    if mean + spread > LARGEST_MEAN or work * _FEWEST_CELLS / 2 > _MOST_WORK:
        return None
    most = min(max(2 ** int(math.log2(1 + 2 * effort / work)), _FEWEST_CELLS), _MOST_CELLS)
    length = 2 ** math.ceil(math.log2(min(mean, 8 * spread) + 8 * spread + 2))
    spectrum, spent = np.ones(1, complex), 0
    while length < 1000 * LARGEST_MEAN and spent < _MOST_WORK:
        cells = min(length, most)
        spectrum = _evaluate_spectrum(process, tally, length, cells, spectrum)
        spent += work * cells // 2
        law = _invert(spectrum, length, cells, mean)
        offsets = (law.counts - mean) / length
        second = (variance + law.blur**2) / length**2
        shifts = offsets * law.probabilities
        folded = max(abs(shifts.sum()), abs((offsets * shifts).sum() - second))
        if folded < max(1e-6 if law.blur else 1e-11, 1e-15 * mean):
            return Distribution(law.counts, np.maximum(law.probabilities, 0), law.blur)
        length *= 2
    return None


def _evaluate_spectrum(
    process: Process, tally: int, length: int, cells: int, coarser: Array
) -> Array:
    """Evaluate G at the first roots of unity, taking every other value from `coarser`.

    `coarser` is the spectrum for a window of half the length.
    """
    frequencies = np.arange(cells // 2 + 1)
    known = (frequencies % 2 == 0) & (frequencies // 2 < len(coarser))
    spectrum = np.empty(len(frequencies), complex)
    spectrum[known] = coarser[frequencies[known] // 2]
    spectrum[~known] = process.generating(tally, np.exp(-2j * np.pi * frequencies[~known] / length))
    return spectrum


def _invert(spectrum: Array, length: int, cells: int, mean: float) -> Distribution:
    """Turn a spectrum into probabilities by an inverse FFT, in a window round the mean."""
    cell, frequencies = length // cells, np.arange(len(spectrum))
    blur = _BLUR * cell if cell > 1 else 0.0
    first = max(round((mean - length / 2) / cell), -round(8 * blur / cell))
    taper = np.exp(-0.5 * (2 * np.pi * blur * frequencies / length) ** 2)
    probabilities = np.roll(np.fft.irfft(spectrum * taper, cells), -first)
    return Distribution(cell * (first + np.arange(cells, dtype=float)), probabilities, blur)
