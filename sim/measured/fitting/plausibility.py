"""How plausible each pair of parameter values is, from a sample's and simulations' figures.

Figures are the few summary statistics of patches that are compared. A look is the figures of one
random view of a simulation. The map is the square of the two parameters' values, on which a place
runs from 0 to 1 along each, and the region is its plausible cells.

The figures' mean and covariance are smoothed over the map, and give a likelihood (Wood 2010). The
region is then calibrated. The simulations are split into groups, and each group is fitted as if it
were the sample, from the other groups alone. The region is made just so wide that it holds the true
place in 90 % of those fits.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...numerics.arrays import Bools, Floats
from .views import MIRRORED

CONFIDENCE = 0.9
CELLS = 32  # of the map, along each parameter
CENTRES = (np.indices((CELLS, CELLS)).reshape(2, -1).T + 0.5) / CELLS
_MEAN_REACH, _SPREAD_REACH = 0.06, 0.1  # of the map's side: the smoothing kernels' s.d.
_FREEDOM = 8  # of the Student's t that stands for the figures' scatter
_FOLDS = 8
_RAREST = 0.01  # nothing fits a sample that is stranger than all but this share of simulations
_FEWEST_SIMULATIONS = 8  # that show enough patches


@dataclass(frozen=True, eq=False)
class Plausibility:
    """The probability of each cell of the parameter map, and the cells of the 90 % region."""

    chances: Floats  # of each of `CENTRES`; they sum to 1
    region: Bools
    mirrored: float  # the chance that the sample is the model's mirror image

    @classmethod
    def of(cls, figures: Floats, places: Floats, looks: Floats) -> Self | None:
        """Compare a sample's summary figures with those of simulations; None if nothing fits.

        `places` are the simulations' on the map. `looks` has the shape (simulations, looks,
        figures), and is NaN where a look is unusable.
        """
        usable = np.isfinite(looks[..., 0])
        if usable.any(axis=1).sum() < _FEWEST_SIMULATIONS:
            return None
        folds = np.random.default_rng(0).permutation(len(places)) % _FOLDS
        ranks, evidence = [], []
        for fold in range(_FOLDS):
            tried, look = np.nonzero(usable & (folds == fold)[:, None])
            others = folds != fold
            if len(tried) and usable[others].any():
                smoothed = _Smoothed.of(places[others], looks[others])
                likelihood = smoothed.likelihood(looks[tried, look]).sum(axis=0)
                truth = likelihood[np.arange(len(tried)), cell_of(places[tried])]
                evidence.append(likelihood.sum(axis=1))
                ranks.append((likelihood * (likelihood > truth[:, None])).sum(1) / evidence[-1])
        hands = _Smoothed.of(places, looks).likelihood(figures[None])[:, 0]
        if not ranks or hands.sum() < np.quantile(np.concatenate(evidence), _RAREST):
            return None
        chances = hands.sum(axis=0) / hands.sum()
        order = np.argsort(-chances)
        likelier = np.empty_like(chances)
        likelier[order] = np.cumsum(chances[order]) - chances[order]
        region = likelier <= np.quantile(np.concatenate(ranks), CONFIDENCE)
        return cls(chances, region, float(hands[1].sum() / hands.sum()))


def cell_of(places: Floats) -> np.ndarray:
    """The index into `CENTRES` of each place."""
    return (places * CELLS).astype(int).clip(0, CELLS - 1) @ (CELLS, 1)


@dataclass(frozen=True, eq=False)
class _Smoothed:
    """The mean and covariance of the simulations' figures, smoothed, at each of `CENTRES`."""

    means: Floats
    whitening: Floats  # the inverse of the covariance's Cholesky factor
    usable: Floats  # the chance that a look shows enough patches

    @classmethod
    def of(cls, places: Floats, looks: Floats) -> Self:
        usable = np.isfinite(looks[..., 0])
        shares, looks = usable.mean(axis=1), np.nan_to_num(looks)
        means = looks.sum(axis=1) / usable.sum(axis=1, keepdims=True).clip(1)
        # A simulation's scatter is taken about what the others predict for it.
        weights = _kernel(places, places, _MEAN_REACH) * shares * (1 - np.eye(len(places)))
        errors = (looks - _local_lines(places, places, weights, means)[:, None]) * usable[..., None]
        products = np.einsum("nli,nlj->nij", errors, errors) / usable.shape[1]
        wide, near = (_kernel(CENTRES, places, reach) for reach in (_SPREAD_REACH, _MEAN_REACH))
        covariance = np.tensordot(wide, products, 1) / (wide @ shares)[:, None, None]
        covariance += 0.02 * products.sum(axis=0) / shares.sum() + 1e-6 * np.eye(means.shape[1])
        return cls(
            _local_lines(CENTRES, places, near * shares, means),
            np.linalg.inv(np.linalg.cholesky(covariance)),
            near @ shares / near.sum(axis=1),
        )

    def likelihood(self, figures: Floats) -> Floats:
        """The likelihood of figures, as they are and mirrored, in the shape (2, samples, cells).

        It lacks a factor that is the same for all.
        """
        count = figures.shape[1]
        hands = np.stack([figures, figures * np.where(np.arange(count) == MIRRORED, -1, 1)])
        centres = np.einsum("cij,cj->ci", self.whitening, self.means)
        gaps = np.tensordot(hands, self.whitening, (2, 2)) - centres
        squared = np.einsum("hsci,hsci->hsc", gaps, gaps)
        height = self.usable * np.einsum("cii->ci", self.whitening).prod(axis=1)
        return height * (1 + squared / _FREEDOM) ** (-(_FREEDOM + count) / 2)


def _kernel(at: Floats, places: Floats, reach: float) -> Floats:
    """The Gaussian weight of each of `places` for each of `at`; `reach` is the s.d."""
    squared = (at[:, :1] - places[:, 0]) ** 2 + (at[:, 1:] - places[:, 1]) ** 2
    return np.exp(-squared / (2 * reach**2)) + 1e-12


def _local_lines(at: Floats, places: Floats, weights: Floats, values: Floats) -> Floats:
    """The values at `at`, each from a plane fitted with its row of weights."""
    weights = weights / weights.sum(axis=1, keepdims=True).clip(1e-300)
    middle, mean = weights @ places, weights @ values

    def covariances(other: Floats, other_mean: Floats) -> Floats:
        products = np.tensordot(weights, places[:, :, None] * other[:, None], 1)
        return products - middle[:, :, None] * other_mean[:, None]

    # The small ridge keeps a plane level where few simulations hold it.
    spread = covariances(places, middle) + (_MEAN_REACH / 4) ** 2 * np.eye(2)
    slopes = np.linalg.solve(spread, covariances(values, mean))
    return mean + np.einsum("ni,nij->nj", at - middle, slopes)
