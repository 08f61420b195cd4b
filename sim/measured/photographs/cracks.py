"""Finding the dark cracks in a grey picture, and the plates between them.

The picture is cut into small basins along every dark line, however faint. Neighbours are then
merged while their border is pale on average, so a gap in a crack does not join two plates.

A plate is a piece of bark between cracks. A pixel's depth is how much darker it is than the bark
round it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage.filters import threshold_otsu
from skimage.measure import label
from skimage.segmentation import watershed

from ...fracture.patches import components
from ...numerics.arrays import Array, Bools, Floats, Floats32, Ints

_BLUR = 1.4  # pixels, at which curvature is measured in each smaller copy of the picture
_SHRINKINGS = 2 ** np.arange(0, 3, 0.5)
_SMALLEST_COPY = 32  # pixels a side
_BLACK = 10  # of 255, added to every grey so that the noise of deep shadow is no contrast
_FAINTEST = 0.02  # the share of the light that a crack must take away
# The darkest marks of noise, soil and grass have a roundness over 0.24; those of bark, under 0.2.
_ROUNDEST = 0.22
# Depths are in units of the level that best parts dark pixels from pale ones.
_USUAL = 0.6  # by which a crack is darker than its plates, at the middle sensitivity
_DEEPEST = 2.5  # so that a deep stretch does not make up for a long gap
_GAPING = 0.5  # a crack that takes away this share of the light is no part of a plate
_HOLLOW = 0.33  # nor is a wide hollow, which has less than this share of it
_CRUMB = 0.03  # of a usual plate's area: less is a crumb in a crack


@dataclass(frozen=True, eq=False)
class Cracks:
    """A picture's watershed basins and their borders' darkness, from which plates are made."""

    basins: Ints  # each pixel's, from 1; 0 where there is no bark
    areas: Array  # of the basins, in pixels
    shades: Array  # depth summed over each basin
    # The basins on either side, (2, borders); the length; and the depth summed along it.
    borders: tuple[Ints, Floats, Floats]
    gaping: Bools  # the pixels of wide, dark cracks and hollows, which are in no plate

    @classmethod
    def find(cls, grey: Floats32, inside: Bools) -> Self | None:
        """Cut a picture into basins along its dark lines; None if it has no such lines.

        `grey` runs from 0 to 255, and `inside` marks the bark.
        """
        grey = grey + np.float32(_BLACK)
        blur, roundness = _dark_lines(grey, inside)
        if roundness > _ROUNDEST or inside.sum() < _SMALLEST_COPY**2:
            return None
        grey[~inside] = np.median(grey[inside][::5])  # beside a white margin, bark would seem dark
        smooth = ndimage.gaussian_filter(grey, max(0.4 * blur, 0.85))
        # A closing fills what is narrower than its square, and so follows uneven light.
        reach = round(8 * blur) | 1
        light = ndimage.uniform_filter(ndimage.grey_closing(smooth, reach), reach // 3 | 1)
        depth = np.maximum(1 - smooth / light, 0)
        level = float(threshold_otsu(depth[inside][::5]))
        if level < _FAINTEST:
            return None
        hollow = smooth < _HOLLOW * ndimage.grey_closing(smooth, 7 * reach)
        gaping = ndimage.grey_opening((depth > _GAPING) | hollow, 5)
        # Where the bark is worn or in shade, fainter cracks count.
        contrast = np.sqrt(np.abs(ndimage.uniform_filter(depth**2, 6 * reach)))
        depth /= level * (contrast / np.median(contrast[inside][::5]).clip(1e-3)).clip(0.6, 1.2)
        relief = ndimage.gaussian_filter(depth, max(0.4 * blur, 1.4))
        seeds = label(inside & (relief == ndimage.minimum_filter(relief, 5)))
        basins = watershed(depth + relief, seeds, mask=inside)
        depth = depth.clip(max=_DEEPEST)
        areas, shades = (np.bincount(basins.ravel(), by) for by in (None, depth.ravel()))
        return cls(basins, areas, shades, _borders(basins, depth), gaping.astype(bool))

    def plates(self, sensitivity: float) -> Ints:
        """Merge the basins into plates, and return each pixel's plate, or 0 for none.

        `sensitivity` runs from 0 to 1. The higher it is, the fainter the cracks that part plates.
        """
        faintest, count = _USUAL * 3 ** (1 - 2 * sensitivity), len(self.areas)
        plate, (pairs, lengths, depths) = np.arange(count), self.borders
        while True:
            # Across a narrow ridge any line is half in its furrows, so a border must be darker
            # than the regions themselves.
            own = np.bincount(plate, self.shades) / np.bincount(plate, self.areas).clip(1)
            darkness = depths / lengths - own[pairs].mean(axis=0)
            pale = np.flatnonzero(darkness < faintest)
            if not len(pale):
                break
            # Two regions merge if their border is the palest of each, or very pale and that of one.
            pale = pale[np.argsort(darkness[pale], kind="stable")]
            palest = np.unique(pairs[:, pale].T, return_index=True)[1] // 2
            chosen, votes = np.unique(pale[palest], return_counts=True)
            chosen = chosen[(votes == 2) | (darkness[chosen] < faintest / 2)]
            merged = components(count, *pairs[:, chosen])
            plate = merged[plate]
            pairs, lengths, depths = _summed(merged[pairs], lengths, depths)
        plates = np.where(self.gaping | (self.basins == 0), 0, plate[self.basins] + 1)
        sizes = np.bincount(plates.ravel())
        sizes[0] = 0
        # Weighted by the root of size, the median is swayed neither by specks nor one huge plate.
        order = np.sort(sizes)
        weights = np.sqrt(order).cumsum()
        usual = order[np.searchsorted(weights, weights[-1] / 2)]
        return np.where(sizes[plates] > _CRUMB * usual, plates, 0)


def _borders(basins: Ints, depth: Floats32) -> tuple[Ints, Floats, Floats]:
    """The pairs of neighbouring basins, with each border's length and summed depth."""
    pairs, depths = [], []
    for near, far in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        parted = (basins[near] != basins[far]) & (basins[near] > 0) & (basins[far] > 0)
        pairs.append([basins[near][parted], basins[far][parted]])
        depths.append(np.maximum(depth[near][parted], depth[far][parted]))
    along = np.concatenate(depths)
    return _summed(np.hstack(pairs), np.ones(len(along)), along)


def _summed(pairs: Ints, lengths: Floats, depths: Floats) -> tuple[Ints, Floats, Floats]:
    """Merge the borders between the same two regions, and drop those within one region."""
    kept = pairs[0] != pairs[1]
    low, high = np.sort(pairs[:, kept], axis=0).astype(np.int64)
    names, border = np.unique(low << 32 | high, return_inverse=True)
    sums = (np.bincount(border, values[kept]).astype(float) for values in (lengths, depths))
    return np.array(np.divmod(names, 1 << 32)), next(sums), next(sums)


def _dark_lines(grey: Floats32, inside: Bools) -> tuple[float, float]:
    """The half width at which dark lines stand out most, and the roundness of the darkest marks.

    The brightness curves across a line, but not along it. Roundness is the curvature along a mark
    over that across it: 0 for lines and 1 for spots.
    """
    best = (-np.inf, _BLUR, 1.0)
    for shrinking in _SHRINKINGS:
        size = (int(grey.shape[1] / shrinking), int(grey.shape[0] / shrinking))
        if min(size) < _SMALLEST_COPY:
            break
        small = np.asarray(Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR))
        shown = np.asarray(Image.fromarray(inside).resize(size))
        shown = ndimage.minimum_filter(shown, 7, mode="constant")[1:-1, 1:-1].astype(bool)
        if not shown.any():
            break
        smooth = np.log(ndimage.gaussian_filter(small, _BLUR))
        xx, yy = np.diff(smooth[1:-1], 2)[shown], np.diff(smooth[:, 1:-1], 2, axis=0)[shown]
        xy = (smooth[2:, 2:] + smooth[:-2, :-2] - smooth[2:, :-2] - smooth[:-2, 2:])[shown] / 4
        mean, gap = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        line = np.sign(mean) * np.minimum(np.abs(mean), gap)
        # Noise has as many pale lines as dark ones, and they cancel.
        strength = np.cbrt(np.mean(line * line * line)) / shrinking**0.25
        darkest = mean + gap >= np.quantile((mean + gap)[::3], 0.95)
        across = (mean + gap)[darkest].mean()
        roundness = np.abs(mean - gap)[darkest].mean() / across if across > 1e-4 else 1.0
        best = max(best, (strength, _BLUR * shrinking, roundness))
    return float(best[1]), float(best[2])
