"""The crust's kernel against its reference and LAMMPS, and its drag against the bark's.

The drag needs Xvfb and xdotool; --no-drag leaves it out.
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
from harness import best_of, machine, one_core, report

# isort: split
import lammps_peer
from drag import drag, measure
from screen import Screen

from balga.sim import load
from balga.sim.core.run import Run
from balga.sim.plants.crust import reference
from balga.sim.plants.crust.plant import Crust
from balga.sim.running.result import grow


def kernel() -> None:
    """Time a step against the reference and LAMMPS, with the same cells and time step.

    Balga is timed while it cracks, with its Python.
    """
    experiment = load("crust", "mud").with_parameters(cells=8000, thickness=4.0, stretch=2.0)
    p, cracking = experiment.parameters, Run(experiment).seek(100)
    assert isinstance(cracking, Crust)
    cells, steps = cracking.cells, {"balga": 30 * Crust.time_steps, "reference": 30, "lammps": 200}
    bonds = (cells.first, cells.second, cells.spans, cells.widths, cracking.strengths)
    # LAMMPS is given an open sheet, without the bonds that join its opposite edges.
    inner = np.abs(cells.places[cells.second] - cells.places[cells.first]).max(axis=1) < 5
    links = np.column_stack([cells.first, cells.second, np.zeros_like(cells.first)])[inner]
    places = np.insert(cells.places, 2, 0, axis=1)

    def ours() -> None:
        crust = cracking.clone()
        for _ in range(30):
            crust.grow()

    contenders = {
        "balga": ours,
        "reference": lambda: reference.crack(p, *bonds, steps["reference"]),
        "lammps": lammps_peer.stepper(places, links, 0.6, 1 / 16, 0.5, 0.4, steps["lammps"]),
    }
    each = {name: 1e9 * best / steps[name] / 8000 for name, best in best_of(contenders, 7).items()}
    print("ns a cell and step:", ", ".join(f"{name} {ns:.1f}" for name, ns in each.items()))
    report("  against LAMMPS", each["lammps"] / each["balga"], 8)
    report("  against the reference", each["reference"] / each["balga"], 30)


def regrowing() -> None:
    furrows = load("crust")
    best = best_of(
        {
            "exact": lambda: grow(furrows),
            "preview": lambda: Run(furrows, memory=0, preview=True).seek(furrows.last_step),
        }
    )
    print(f"furrows: {1e3 * best['exact']:.0f} ms, and its preview {1e3 * best['preview']:.0f} ms")


def dragging() -> None:
    """Compare the pictures a second of crust and bark, dragging each one's first slider."""
    rates: dict[str, list[tuple[float, float]]] = {"bark": [], "crust": []}
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Screen(Path(sys.prefix), Path(folder, "screen"))) as screen,
    ):
        screen.start()
        screen.ask("trigger", "Pause")
        for model in 3 * list(rates):
            load(model).save(file := Path(folder, f"{model}.toml"))
            rates[model].append(measure(screen, drag, model, file))
    (bark, bark_cpu), (crust, cpu) = (map(median, zip(*r, strict=True)) for r in rates.values())
    print(f"pictures a second: crust {crust:.1f}, bark {bark:.1f}")
    print(f"CPU for each: crust {1e3 * cpu:.0f} ms, bark {1e3 * bark_cpu:.0f} ms")
    report("  of the bark's rate", 100 * crust / bark, 33, "%")


if __name__ == "__main__":
    print(machine())
    with one_core():
        kernel()
        regrowing()
    if "--no-drag" not in sys.argv:
        dragging()
