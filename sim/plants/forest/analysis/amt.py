"""The analytical model, AMT: a regular fractal tree with a constant safety against wind.

These are Eqs. 1 and 8 to 19 of Eloy et al. (2017), as written. Lengths are in L, the length of
one segment. A foliage is the small group of leaves on one twig.
"""

import math
from typing import NamedTuple

_RN, _SAFETY, _SAIL = 3.5, 3.0, 0.25
_STRAIGHTNESS = _EXPOSURE = 0.5  # α1 and α2
METRES, WOOD, LEAVES = 0.1, 613.0, 0.0018  # L in m, kg/m³, and kg a foliage


class Law(NamedTuple):
    """A power law, y = factor x^exponent."""

    factor: float
    exponent: float


class Prediction(NamedTuple):
    """The theory's length ratio Rl, diameter ratio Rd and allometries."""

    Rl: float
    Rd: float
    trunk_unit: float  # d1′, the diameter of a trunk that bears one foliage
    H: Law  # height, foliages and biomass, each on trunk diameter
    N: Law
    B: Law
    ML: Law  # foliages on biomass

    def law(self, allometry: str) -> Law | None:
        """Return the allometry whose exponent has this subscript, or None for the crown, C."""
        return {"H": self.H, "N": self.N, "B": self.B, "ML": self.ML}.get(allometry)

    def in_si(self) -> tuple[Law, Law, Law]:
        """Return height and leaf mass on trunk diameter, and leaf mass on stem mass (m, kg)."""
        (h, beta_h), (n, beta_n), (ml, beta_ml) = self.H, self.N, self.ML
        return (
            Law(h * METRES ** (1 - beta_h), beta_h),
            Law(LEAVES * n / METRES**beta_n, beta_n),
            Law(LEAVES * ml / (WOOD * METRES**3) ** beta_ml, beta_ml),
        )


def predict(dimension: float = 2.5, cauchy: float = 2e-5) -> Prediction:
    """Evaluate the theory for a fractal dimension and a Cauchy number.

    The Cauchy number is the yearly gale's pressure over the strength of wood.
    """
    d = dimension
    rl, rd = _RN ** (1 / d), _RN ** ((d + 1) / (3 * d))
    path = rl / (rl - 1)  # Eq. 5
    load = 16 / math.pi * _STRAIGHTNESS * _EXPOSURE * _SAFETY**1.5 * cauchy * _SAIL * path  # Eq. 8
    twig, trunk = load ** (1 / 3), (load / _EXPOSURE) ** (1 / 3)  # Eq. 9
    wood = math.pi / 4 * twig**2 * rd**2 * rl / (rd**2 * rl - _RN)  # Eq. 13

    def law(for_one_foliage: float, exponent: float) -> Law:
        return Law(for_one_foliage / trunk**exponent, exponent)

    n, b = law(1, 3 * d / (d + 1)), law(wood, (2 * d + 5) / (d + 1))
    beta_ml = n.exponent / b.exponent
    leaves = Law(n.factor / b.factor**beta_ml, beta_ml)
    return Prediction(rl, rd, trunk, law(path, 3 / (d + 1)), n, b, leaves)
