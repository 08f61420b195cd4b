"""The pandanus fruit, as Dale (2014, Chapter 3) writes it.

Carpels are masses on a swelling fruit, and the bonds between them are springs that break.
`p` holds the parameters. Row q of x, v and F is the position, velocity and force of carpel q.
"""

from itertools import pairwise

import numpy as np

from ...core.declarations.parameters import Values
from ...numerics.arrays import Bools, Floats, Ints

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # 137.5°


def surface(p: Values, t: Floats, T: float) -> Floats:
    """Points of the young fruit at the polar angles t, on the meridian at the angle T."""
    r, R, m = p["r_i"], p["elongation"] * p["r_i"], p["exponent"]
    x = r * np.sin(t) ** m * np.cos(T)  # Eq. 3.1
    y = r * np.sin(t) ** m * np.sin(T)  # Eq. 3.2
    z = R * np.cos(t)  # Eq. 3.3
    return np.column_stack([x, y, z])


def pack(p: Values, carpels: int, critical_distance: float) -> Floats:
    """Sec. 3.2.1: slide each carpel from the tip towards the stalk, until it meets another."""
    placed: list[Floats] = []
    for n in range(carpels):
        path = surface(p, np.linspace(np.pi, 0, 20_000), n * GOLDEN_ANGLE)
        blocked = np.linalg.norm(path - path[-1], axis=1) < critical_distance / 2  # by the stalk
        for earlier in placed:
            blocked |= np.linalg.norm(path - earlier, axis=1) < critical_distance
        placed.append(path[np.argmax(blocked) - 1])
    return np.array(placed)


def scatter(x: Floats, N: Floats, shifts: Floats) -> Floats:
    """Sec. 3.2.2: move each carpel a little towards the tip, and a little round the fruit."""
    around = np.cross([0, 0, 1], N)
    around /= np.linalg.norm(around, axis=1, keepdims=True)
    return x + shifts[0][:, None] * np.cross(around, N) + shifts[1][:, None] * around


def parastichy(x: Floats, N: Floats, i: int, j: int) -> str:
    """Sec. 3.4: the spiral along which the spring from carpel i to j lies, by its slope."""
    d, around = x[j] - x[i], np.cross([0, 0, 1], N[i] + N[j])
    slope = np.degrees(np.arccos(abs(d @ around) / np.linalg.norm(d) / np.linalg.norm(around)))
    return "shallow" if slope < 30 else "middle" if slope < 60 else "steep"


def grow(
    p: Values, x_s: Floats, N: Floats, springs: Ints, k: Floats, f_max: Floats, times: Floats
) -> tuple[Floats, Bools]:
    """Swell the fruit through the `times`. Gives the positions, and which springs hold.

    x_s is where the carpels start, and N the normals there (Eq. 3.4). `springs` has a row of two
    carpels for each spring. k and f_max are higher for the springs of a phalange (Sec. 3.2.3).
    """
    G, c, g, b, m = (p[symbol] for symbol in "Gcgbm")
    i, j = springs.T  # the two carpels of each spring
    x, v = x_s.copy(), np.zeros_like(x_s)
    rest = np.linalg.norm(x[j] - x[i], axis=1)
    holds = np.ones(len(springs), bool)

    last_speed = 0.0
    for t, t_next in pairwise(times):
        dt = t_next - t
        # The law of growth is ours: the growth layer x_g leads by just enough to lift a loose
        # carpel by G √t, against its anchor, its damping and its mass.
        lift = G * np.sqrt(t)
        speed = (G * np.sqrt(t_next) - lift) / dt
        x_g = x_s + N * ((c + g) * lift + b * last_speed + m * (speed - last_speed) / dt) / g
        last_speed = speed

        d = x[j] - x[i]
        length = np.linalg.norm(d, axis=1)
        tension = k * (length - rest)  # Eq. 2.4, Hooke's law
        holds &= tension <= f_max  # a spring breaks for good, and only by stretching
        f = (holds * tension / length)[:, None] * d

        F = c * (x_s - x) + g * (x_g - x) - b * v  # Eq. 3.5: anchor, growth, damping...
        np.add.at(F, i, f)  # ...and the springs, which pull their two ends together
        np.add.at(F, j, -f)

        v += F / m * dt  # Eq. 2.10
        x += v * dt  # Eq. 2.11
    return x, holds
