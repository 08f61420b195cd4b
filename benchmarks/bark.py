"""The bark kernel against LAMMPS, and the reticulate preset against a plain 3-D version."""

import math

import numba
import numpy as np
from harness import best_of, machine, one_core, report

# isort: split
import lammps_peer

from balga.sim import load, simulate
from balga.sim.core.declarations.parameters import Values
from balga.sim.fracture.stepping import count_steps, sheath_step
from balga.sim.numerics.arrays import Bools, Floats, Ints
from balga.sim.plants.bark import growth, reference
from balga.sim.running.result import grow


def against_lammps(bases: int) -> None:
    """Time a step against LAMMPS, both at the thesis's dt = 0.01.

    Balga's time is that of a run, through the first cracking.
    """
    experiment = load("bark", "reticulate").with_parameters(bases=bases, dt=0.01, r_end=0.31)
    p = experiment.parameters
    times = [
        growth.duration(p, n * growth.RADIUS_STEP)
        for n in range(math.ceil(experiment.last_step) + 1)
    ]
    ours = sum(count_steps(span, sheath_step(p)) for span in np.diff(times))
    theirs = ours // 30  # spells of equal length meet the same noise
    peer = lammps_peer.stepper(*reference.trunk(p), p["k"], p["c"], p["b"], 0.01, theirs)
    best = best_of({"balga": lambda: grow(experiment), "lammps": peer}, 9)
    balga, lammps = (
        1e9 * best[name] / bases / n for name, n in (("balga", ours), ("lammps", theirs))
    )
    print(f"{bases:,} bases: {balga:.2f} ns a base and step; LAMMPS {lammps:.1f}")
    report("  against LAMMPS", lammps / balga, 30)


def grow_in_loops(p: Values, seed: int, dt: float = 0.01) -> tuple[Floats, Ints, Bools]:
    """`reference.grow` as compiled loops: numpy's would be too easy a baseline for speed."""
    x, springs = reference.trunk(p)
    noise = np.random.default_rng(seed).standard_normal((2, p["bases"]))
    limits = p["f_max"] * (1 + p["disorder"] * noise[springs[:, 2], springs[:, 0]])
    steps = round(((p["r_end"] - p["r_i"]) / p["G"]) ** 2 / dt)
    constants = [float(p[key]) for key in ("r_i", "G", "k", "c", "b", "m")]
    holds = _steps(x, springs, limits, steps, dt, tuple(constants))
    return x, springs, holds


@numba.njit(error_model="numpy")
def _steps(
    x: Floats, springs: Ints, limits: Floats, steps: int, dt: float, constants: tuple[float, ...]
) -> Bools:
    r_i, G, k, c, b, m = constants
    anchors, v, force = x.copy(), np.zeros_like(x), np.zeros_like(x)
    rests = np.sqrt(((x[springs[:, 1]] - x[springs[:, 0]]) ** 2).sum(axis=1))
    holds = np.ones(len(springs), np.bool_)
    for step in range(1, steps + 1):
        r = r_i + G * np.sqrt(step * dt)
        for q in range(len(x)):
            outwards = r / np.sqrt(x[q, 0] ** 2 + x[q, 1] ** 2)  # Eq. 2.12
            x[q, 0] *= outwards
            x[q, 1] *= outwards
            force[q, 0] = c * (anchors[q, 0] * (r / r_i) - x[q, 0])  # Eq. 2.5
            force[q, 1] = c * (anchors[q, 1] * (r / r_i) - x[q, 1])
            force[q, 2] = c * (anchors[q, 2] - x[q, 2])
        for s in range(len(springs)):
            if holds[s]:
                i, j = springs[s, 0], springs[s, 1]
                dx, dy, dz = x[j, 0] - x[i, 0], x[j, 1] - x[i, 1], x[j, 2] - x[i, 2]
                length = np.sqrt(dx * dx + dy * dy + dz * dz)
                tension = k * (length - rests[s])  # Eq. 2.4
                if tension > limits[s]:
                    holds[s] = False
                    continue
                pull = tension / length
                force[i, 0] += pull * dx
                force[i, 1] += pull * dy
                force[i, 2] += pull * dz
                force[j, 0] -= pull * dx
                force[j, 1] -= pull * dy
                force[j, 2] -= pull * dz
        for q in range(len(x)):
            for axis in range(3):
                if m > 0:
                    v[q, axis] += (force[q, axis] - b * v[q, axis]) / m * dt  # Eq. 2.10
                else:
                    v[q, axis] = force[q, axis] / b  # Eq. 2.18
                x[q, axis] += v[q, axis] * dt  # Eq. 2.11
    return holds


def against_plain() -> None:
    """Compare the reticulate preset's time and measures with those of the plain 3-D version."""
    experiment = load("bark", "reticulate")
    p = experiment.parameters
    best = best_of({"balga": lambda: grow(experiment), "plain": lambda: grow_in_loops(p, 1)}, 3)
    print(f"Reticulate preset: {1e3 * best['balga']:.0f} ms; plain 3-D {best['plain']:.2f} s")
    report("  against plain", best["plain"] / best["balga"], 50)
    plain = [reference.statistics(*grow_in_loops(p, seed)) for seed in range(8)]
    ours = [simulate(experiment.with_seed(seed)).measures for seed in range(8)]
    for key in plain[0]:
        a, b = (np.array([run[key] for run in runs]) for runs in (ours, plain))
        print(
            f"  {key}: {a.mean():.3f}; plain {b.mean():.3f}, s.d. {b.std(ddof=1):.3f} over 8 seeds"
        )
        report("    difference", abs(a.mean() - b.mean()) / b.std(ddof=1), 1, "s.d.", most=True)


if __name__ == "__main__":
    print(machine())
    with one_core():
        against_lammps(3000)
        against_lammps(70_000)
        against_plain()
