"""A whole grasstree's trunk, as Dale (2014, Sec. 2.3) writes it.

Leaf bases are masses on a trunk that widens, bulges and grows taller, and the resin between them
is springs that break. `p` holds the parameters. Lengths are in units of 0.3 m, and time in units
of 88.5 days from the age of 110. The resin's disorder is left out.
"""

import numpy as np

from ...core.declarations.parameters import Values
from ...numerics.arrays import Bools, Floats

METRES, YEAR = 0.3, 365.25 / 88.5
ALPHA, H = -np.radians(137.508), 0.00012  # the turn and the rise from one base to the next
OFFSETS = (55, 89)  # base n is glued to bases n + 55 and n + 89


def bulge(p: Values, z: Floats) -> Floats:
    """Sec. 2.3.2: a squared sine that is 1 in the middle of a bulge, and 0 between bulges."""
    spacing, length = p["bulge_spacing"] / METRES, p["bulge_length"] / METRES
    along = (z - 0.6 * spacing + length / 2) % spacing  # the first is at 0.6 spacings
    inside = (along < length) & (z > 0.1 * spacing)
    return np.where(inside, np.sin(np.pi * along / length) ** 2, 0)


def on_trunk(p: Values, phi: Floats, z: Floats, t: Floats | float) -> Floats:
    """Eq. 2.12: the points of the trunk's surface at angles phi and heights z, at time t."""
    s = bulge(p, z)
    G = p["G"] + s * (p["G_bulge"] - p["G"])
    r = p["r_i"] + s * p["bulge_size"] / METRES + G * np.sqrt(t)
    return np.column_stack([r * np.cos(phi), r * np.sin(phi), z])


def grow(p: Values, steps_a_quarter: int = 52) -> tuple[Floats, Floats, list[Bools]]:
    """Each base's final angle and height, and which springs hold in each of the two families."""
    k, c, b, m = (p[symbol] for symbol in "kcbm")
    leaves_a_year = p["elongation"] / 1000 / METRES / H

    def bases_at(t: float) -> int:  # Sec. 2.3.2: growth in height is steady
        return p["initial_bases"] + int(leaves_a_year * t / YEAR + 1e-6)

    n = np.arange(bases_at(p["years"] * YEAR))
    phi_s, z_s = ALPHA * n, H * n  # Eqs. 2.1 and 2.3: the anchors
    f_max = p["f_max"] + bulge(p, z_s) * (p["f_max_bulge"] - p["f_max"])

    # The resin sets, free of stress, at the time when a base leaves the dome.
    t_set = np.maximum(n + 1 - p["initial_bases"], 0) / leaves_a_year * YEAR
    x_set = on_trunk(p, phi_s, z_s, t_set)
    above = [on_trunk(p, phi_s + ALPHA * j, z_s + H * j, t_set) for j in OFFSETS]
    rests = [np.linalg.norm(neighbour - x_set, axis=1) for neighbour in above]
    holding = [np.ones(len(n), bool) for _ in OFFSETS]

    phi, z, v = phi_s.copy(), z_s.copy(), np.zeros((len(n), 3))
    N, dt = bases_at(0), YEAR / 4 / steps_a_quarter  # N bases are on the trunk
    for step in range(1, round(4 * p["years"]) * steps_a_quarter + 1):
        t = step * dt
        x, x_s = on_trunk(p, phi[:N], z[:N], t), on_trunk(p, phi_s[:N], z_s[:N], t)
        F = c * (x_s - x) - b * v[:N]  # Eqs. 2.5 and 2.6
        for j, rest, holds in zip(OFFSETS, rests, holding, strict=True):
            d = x[j:] - x[:-j]
            length = np.linalg.norm(d, axis=1)
            tension = k * (length - rest[: N - j])  # Eq. 2.4, Hooke's law
            holds[: N - j] &= tension <= f_max[: N - j]  # a spring breaks for good
            f = (holds[: N - j] * tension / length)[:, None] * d
            F[:-j] += f  # Eq. 2.7
            F[j:] -= f

        v[:N] += F / m * dt  # Eq. 2.10
        x_new = x + v[:N] * dt  # Eq. 2.11
        phi[:N] += np.angle((x_new[:, 0] + 1j * x_new[:, 1]) / (x[:, 0] + 1j * x[:, 1]))
        z[:N] = x_new[:, 2]

        if step % steps_a_quarter == 0:  # new bases join, each between the two below it
            for q in range(N, bases_at(t)):
                below = [q - j for j in OFFSETS]
                phi[q] += np.mean(phi[below] - phi_s[below])
                z[q] += np.mean(z[below] - z_s[below])
            N = bases_at(t)
    return phi, z, holding
