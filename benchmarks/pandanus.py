"""Regrowing a fruit of 1,500 carpels, and its spring kernel against LAMMPS."""

import numpy as np
from harness import best_of, machine, one_core, report

# isort: split
import lammps_peer

from balga.render.core.compose import compose
from balga.sim import load
from balga.sim.fracture.stepping import count_steps
from balga.sim.plants.pandanus import growth
from balga.sim.plants.pandanus.layout import lay_out
from balga.sim.plants.pandanus.phalanges import partition
from balga.sim.plants.pandanus.plant import Pandanus
from balga.sim.running.result import grow


def regrowing(preset: str) -> None:
    experiment = load("pandanus", preset).with_parameters(carpels=1500)
    fruit = grow(experiment)

    def afresh() -> None:
        lay_out.cache_clear()
        partition.cache_clear()
        grow(experiment)

    best = best_of({"afresh": afresh}, 7) | best_of(
        {
            "regrow": lambda: grow(experiment),
            "frame": lambda: compose(experiment, fruit.clone()).picture.drawings,
        },
        7,
    )
    report(f"{preset}: packing and growing", 1e3 * best["afresh"], 100, "ms", most=True)
    print(f"  growing alone {1e3 * best['regrow']:.0f} ms; a frame {1e3 * best['frame']:.0f} ms")


def against_lammps() -> None:
    """Time a whole run against LAMMPS, with the same carpels, springs and time step."""
    experiment = load("pandanus", "plain")
    p = experiment.parameters
    fruit = Pandanus(p, experiment.seed).layout
    times = [growth.duration(p, n) for n in range(round(experiment.last_step) + 1)]
    ours = sum(count_steps(span, growth.longest_step(p)) for span in np.diff(times))
    theirs = ours // 8  # spells of equal length meet the same noise
    bonds = np.column_stack([fruit.first, fruit.second, np.zeros_like(fruit.first)])
    k, c, b, dt = p["k"], p["c"] + p["g"], p["b"], growth.longest_step(p)
    peer = lammps_peer.stepper(fruit.places, bonds, k, c, b, dt, theirs)
    best = best_of({"balga": lambda: grow(experiment), "lammps": peer}, 9)
    balga, lammps = (
        1e9 * best[name] / len(bonds) / n for name, n in (("balga", ours), ("lammps", theirs))
    )
    print(f"{len(bonds):,} springs: {balga:.2f} ns a spring and step; LAMMPS {lammps:.1f}")
    report("  against LAMMPS", lammps / balga, 8)


if __name__ == "__main__":
    print(machine())
    with one_core():
        for name in ("plain", "clumps", "phalanges"):
            regrowing(name)
        against_lammps()
