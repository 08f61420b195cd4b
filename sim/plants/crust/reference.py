"""A cracking crust. No paper gives these rules: they are ours.

Cells are masses, joined by bonds and each tied to an anchor on a base that stretches. Lengths are
in cell spacings, and stretches in multiples of the one that breaks the crust. `p` holds the
parameters. Row q of u, v and F is the displacement from its anchor, velocity and force of cell q.
"""

import numpy as np

from ...core.declarations.parameters import Values
from ...numerics.arrays import Bools, Floats, Ints


def crack(
    p: Values, i: Ints, j: Ints, D: Floats, w: Floats, strength: Floats, steps: int
) -> tuple[Floats, Bools]:
    """Stretch the base in so many time steps. Gives the displacements, and which bonds hold.

    A bond joins the cells i and j, which are a vector D apart and share a side of width w.
    Its strength is 1 + disorder × a standard normal number, and at least 0.05.
    """
    T, dt = p["thickness"], 0.4
    length = np.linalg.norm(D, axis=1)
    K = w / length  # with this stiffness, an even stretch is in balance
    u, v = np.zeros((p["cells"], 2)), np.zeros((p["cells"], 2))
    holds = np.ones(len(D), bool)

    for step in range(steps):
        strain = p["stretch"] * step / steps * np.array([1, p["lengthwise"]])  # across, and along
        opening = strain * D + u[j] - u[i]
        holds &= np.linalg.norm(opening, axis=1) < length * strength  # a bond breaks for good
        f = (holds * K)[:, None] * opening  # a vector, so a bond resists sliding too

        F = -u / T**2 - 2 / T * v  # the anchor, damping...
        np.add.at(F, i, f)  # ...and the bonds, which pull their two cells together
        np.add.at(F, j, -f)

        v += F * dt  # Euler-Cromer, with masses of 1
        u += v * dt
    return u, holds


def tension_in_a_piece(stretch: float, T: float, N: Ints | int, j: Ints) -> Floats:
    """The tension in spring j of a piece of a ring that has N cells, once it is at rest.

    It is 0 at the cracks, j = 0 and N, and highest in the middle:
    stretch × (1 - cosh κ(j - N/2) / cosh(κN/2)), written here so that it cannot overflow.
    """
    kappa = np.arccosh(1 + 1 / (2 * T**2))  # about 1 / T
    ends = np.exp(-kappa * j) + np.exp(-kappa * (N - j))
    return stretch * (1 - ends / (1 + np.exp(-kappa * N)))


def longest_piece(stretch: float, T: float) -> float:
    """The number of cells at which the tension in the middle reaches 1, for a stretch over 1."""
    return 2 * np.arccosh(stretch / (stretch - 1)) / np.arccosh(1 + 1 / (2 * T**2))
