"""Straight lines through points."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints


@dataclass(frozen=True)
class LineFit:
    """A fitted straight line. A value that the points cannot determine is NaN."""

    slope: float = math.nan
    intercept: float = math.nan
    error: float = math.nan  # the standard error of the slope
    points: int = 0

    def interval(self) -> tuple[float, float]:
        """The slope's 95 % confidence interval."""
        from scipy.special import stdtrit

        half = self.error * float(stdtrit(max(self.points - 2, 1), 0.975))
        return self.slope - half, self.slope + half


def fit_line(x: Floats, y: Floats, weights: Floats | Ints | None = None) -> LineFit:
    """Fit a line by least squares to the points that are finite.

    Weights say how much a point matters and not how precise it is, so with them the error is the
    robust HC3 of MacKinnon and White (1985).
    """
    return _fit(x, y, weights, major_axis=False)


def reduced_major_axis(x: Floats, y: Floats, weights: Floats | Ints | None = None) -> LineFit:
    """Fit a line whose slope is the ratio of the spreads of y and x.

    Its standard error is that of least squares.
    """
    line = _fit(x, y, weights, major_axis=True)
    return line if line.points > 2 else LineFit()


def _fit(x: Floats, y: Floats, weights: Floats | Ints | None, major_axis: bool) -> LineFit:
    finite = np.isfinite(x) & np.isfinite(y)
    x, y, count = x[finite], y[finite], int(finite.sum())
    if count < 2 or np.ptp(x) < 1e-12:
        return LineFit()
    w = None if weights is None else weights[finite]
    x0, y0 = (values.mean() if w is None else (w * values).sum() / w.sum() for values in (x, y))
    dx, dy = x - x0, y - y0
    pull = dx if w is None else w * dx
    spread = float((pull * dx).sum())
    slope = float((pull * dy).sum()) / spread
    misses = dy - slope * dx
    error = math.nan
    if count > 2 and w is None:
        error = math.sqrt(float((misses**2).sum()) / (count - 2) / spread)
    elif count > 2 and w is not None:
        unexplained = np.maximum(1 - w / w.sum() - pull * dx / spread, 1e-12)
        error = math.sqrt(((pull * misses / unexplained) ** 2).sum()) / spread
    if major_axis:
        ratio = y.std() / x.std() if w is None else math.sqrt((w * dy * dy).sum() / spread)
        slope = math.copysign(float(ratio), slope)
    return LineFit(slope, float(y0 - slope * x0), error, count)
