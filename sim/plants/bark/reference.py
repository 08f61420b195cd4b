"""Grasstree bark, as Dale (2014, Chapter 2) writes it.

Leaf bases are masses on a widening cylinder, and the resin between them is springs that break.
`p` holds the parameters. Row q of x, v and F is the position, velocity and force of base q.
"""

import numpy as np

from ...core.declarations.parameters import Values
from ...numerics.arrays import Bools, Floats, Ints


def trunk(p: Values, offsets: tuple[int, int] = (21, 34)) -> tuple[Floats, Ints]:
    """The leaf bases, and a row for each spring: lower base, upper base, parastichy family."""
    n = np.arange(p["bases"])
    phi = -n * np.radians(p["divergence"])  # Eq. 2.1, wound clockwise
    r = p["r_i"]  # Eq. 2.2
    z = p["h"] * n  # Eq. 2.3
    springs = [(q, q + step, family) for family, step in enumerate(offsets) for q in n[:-step]]
    return np.column_stack([r * np.cos(phi), r * np.sin(phi), z]), np.array(springs)


def onto_trunk(x: Floats, r: float) -> Floats:
    """Eq. 2.12: move each point straight out from the axis, to the radius r."""
    outwards = r / np.hypot(x[:, 0], x[:, 1])
    return np.column_stack([outwards * x[:, 0], outwards * x[:, 1], x[:, 2]])


def spring_forces(d: Floats, rest: Floats, k: float) -> tuple[Floats, Floats]:
    """Eq. 2.4, Hooke's law: the tension and force of springs that span the vectors d."""
    length = np.linalg.norm(d, axis=1)
    tension = k * (length - rest)
    return tension, (tension / length)[:, None] * d


def steady_rate(p: Values, x: Floats, springs: Ints) -> float:
    """The rate of linear growth. Fig. 2.11 gives none, so these two choices are ours."""
    if p["growth"] == "linear":  # it ends when and where G √t does
        return p["G"] ** 2 / (p["r_end"] - p["r_i"])
    # Widen until a shallow spring would break. There, at w = G √t, the slope is G² / 2w.
    ends, w = x[springs[0, :2]], 0.0
    rest = np.linalg.norm(ends[1] - ends[0])
    while p["k"] * (np.linalg.norm(np.diff(ends, axis=0)) - rest) < p["f_max"]:
        w += 1e-4
        ends = onto_trunk(ends, p["r_i"] + w)
    return p["G"] ** 2 / (2 * w)


def grow(p: Values, seed: int, dt: float = 0.01) -> tuple[Floats, Ints, Bools]:
    """Widen the trunk from r_i to r_end. Gives the positions, the springs, and which hold."""
    r_i, G, k, c, b, m = (p[symbol] for symbol in ("r_i", "G", "k", "c", "b", "m"))
    x, springs = trunk(p)
    lower, upper, family = springs.T
    x_s, v = x.copy(), np.zeros_like(x)  # the anchors, and the velocities
    rest = np.linalg.norm(x[upper] - x[lower], axis=1)
    holds = np.ones(len(springs), bool)

    # The disorder is ours: a perfect lattice would break whole rows at once.
    noise = np.random.default_rng(seed).standard_normal((2, len(x)))
    f_max = p["f_max"] * np.maximum(1 + p["disorder"] * noise[family, lower], 0.05)

    rate = 0 if p["growth"] == "sqrt" else steady_rate(p, x, springs)
    t_end = (p["r_end"] - r_i) / rate if rate else ((p["r_end"] - r_i) / G) ** 2
    for step in range(1, round(t_end / dt) + 1):
        r = r_i + (rate * step * dt if rate else G * np.sqrt(step * dt))
        x, x_s = onto_trunk(x, r), onto_trunk(x_s, r)  # Eq. 2.12

        tension, f = spring_forces(x[upper] - x[lower], rest, k)  # Eq. 2.4
        holds &= tension <= f_max  # a spring breaks for good, and only by stretching
        f[~holds] = 0

        F = c * (x_s - x)  # Eq. 2.5: the anchor attracts
        for axis in range(3):  # Eq. 2.7: each spring pulls its two ends together
            F[:, axis] += np.bincount(lower, f[:, axis], len(x))
            F[:, axis] -= np.bincount(upper, f[:, axis], len(x))

        v = v + (F - b * v) / m * dt if m > 0 else F / b  # Eqs. 2.6 and 2.10, or Eq. 2.18
        x = x + v * dt  # Eq. 2.11
    return x, springs, holds


def patch_shape(across: Floats, up: Floats) -> tuple[float, float]:
    """The orientation (degrees from level) and anisotropy of a patch with bases at these places."""
    (lambda_2, lambda_1), axes = np.linalg.eigh(np.cov(across, up))  # Eq. 2.13
    A = lambda_1 / (lambda_1 + lambda_2)  # Eq. 2.14
    return np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180, 2 * A - 1


def statistics(x: Floats, springs: Ints, holds: Bools) -> dict[str, float]:
    """Sec. 2.4: find the patches of 7 or more bases that resin joins, and average their shapes."""
    patch_of = {q: {q} for q in range(len(x))}
    for lower, upper, _ in springs[holds]:
        smaller, larger = sorted((patch_of[lower], patch_of[upper]), key=len)
        if smaller is not larger:
            larger |= smaller
            patch_of.update(dict.fromkeys(smaller, larger))
    shapes = []
    for patch in {id(patch): patch for patch in patch_of.values() if len(patch) >= 7}.values():
        bases = x[list(patch)]
        cx, cy, _ = bases.mean(axis=0)
        shapes.append(patch_shape(bases @ [-cy, cx, 0] / np.hypot(cx, cy), bases[:, 2]))
    orientation, anisotropy = np.transpose(shapes)
    doubled = np.exp(2j * np.radians(orientation))  # so that 179° and 1° average to 0°
    return {
        "patches": len(shapes),
        "orientation": float(np.degrees(np.angle(doubled.sum())) / 2 % 180),
        "anisotropy": float(anisotropy.mean()),
        "broken_fraction": float(1 - holds.mean()),
    }
