"""The whole grasstree: stepping against LAMMPS and on two cores, drawing, and memory.

Needs a screen: xvfb-run -a python benchmarks/grasstree.py
"""

import os
import resource
import subprocess
import sys
import time
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
from harness import best_of, machine, one_core, report

from balga.sim import load
from balga.sim.core.run import Run
from balga.sim.running.result import grow

_SIZE = (1000, 800)


def stepping() -> None:
    """Time a step against LAMMPS, both at the thesis's dt = 0.01, over the whole 60 years."""
    import lammps_peer

    from balga.sim.fracture.declarations import UNITS_A_YEAR
    from balga.sim.fracture.stepping import count_steps, sheath_step
    from balga.sim.plants.bark import reference
    from balga.sim.plants.grasstree import growth

    preset = load("grasstree", "thesis")
    experiment = preset.with_parameters(dt=0.01)
    p, quarters = experiment.parameters, int(experiment.last_step)
    bases = sum(growth.bases_after(p, n / growth.STEPS_A_YEAR) for n in range(quarters)) // quarters
    ours = quarters * count_steps(UNITS_A_YEAR / growth.STEPS_A_YEAR, sheath_step(p))
    theirs = ours // 30  # spells of equal length meet the same noise
    trunk = {**p, "bases": bases, "h": growth.RISE, "divergence": growth.DIVERGENCE}
    network = reference.trunk(trunk, (55, 89))
    peer = lammps_peer.stepper(*network, p["k"], p["c"], p["b"], 0.01, theirs)
    best = best_of({"balga": lambda: grow(experiment), "lammps": peer}, 3)
    balga, lammps = 1e9 * best["balga"] / bases / ours, 1e9 * best["lammps"] / bases / theirs
    print(
        f"60 years, {bases:,} bases on average: {balga:.2f} ns a base and step; LAMMPS {lammps:.1f}"
    )
    report("  against LAMMPS", lammps / balga, 30)
    usual = best_of({"preset": lambda: grow(preset)}, 2)["preset"]
    print(f"  {best['balga']:.2f} s at dt = 0.01; {usual:.2f} s at the preset's step")


def cores() -> None:
    """The exact sixty years on two cores against one, by the wall clock."""
    experiment = load("grasstree")

    def grow_on(threads: int) -> None:
        os.environ["BALGA_THREADS"] = str(threads)
        Run(experiment, memory=0).seek(experiment.last_step)

    best = best_of({"one": lambda: grow_on(1), "two": lambda: grow_on(2)}, 7, time.perf_counter)
    print(f"The exact tree: {best['one']:.2f} s on one core, {best['two']:.2f} s on two")
    report("  two against one", best["one"] / best["two"], 1.6)


def drawing() -> None:
    """Time painting against vispy's stock Mesh, which is given only the trunk's triangles.

    Balga draws those, the leaves and a shadow.
    """
    from vispy import app, scene

    from balga.render.core.camera import Projector
    from balga.render.core.compose import compose
    from balga.render.core.painting.painter import Painter
    from balga.render.shapes.surface import Surface

    experiment = load("grasstree")
    picture = compose(experiment, grow(experiment)).picture
    solids = [shape for shape in picture.shapes if isinstance(shape, Surface)]
    starts = np.cumsum([0, *(len(solid.vertices) for solid in solids)])
    faces = np.vstack([solid.faces + start for solid, start in zip(solids, starts, strict=False)])
    vertices = np.vstack([solid.vertices for solid in solids]).astype(np.float32)
    colours = np.vstack([solid.colours for solid in solids]).clip(0, 1).astype(np.float32)

    app.use_app("pyside6")
    canvas = scene.SceneCanvas(size=_SIZE, show=True)
    view = canvas.central_widget.add_view(camera="turntable")
    mesh = scene.visuals.Mesh(vertices, faces, colours, shading="flat", parent=view.scene)
    mesh.set_gl_state(cull_face=True, depth_test=True, blend=False)
    view.camera.set_range(*zip(picture.low, picture.high, strict=True))
    view.camera.elevation = picture.elevation
    app.process_events()
    painter, projector = Painter(), Projector(picture, experiment.camera, _SIZE)

    def stock() -> None:
        view.camera.azimuth += 5
        canvas.set_current()
        canvas.on_draw(None)
        canvas.context.finish()

    def ours(rough: bool) -> None:
        canvas.set_current()
        turned = Projector(picture, replace(projector.camera, turn=5), _SIZE)
        painter.paint(turned, _SIZE, (1, 1, 1, 1), rough)
        canvas.context.finish()

    moving = best_of({"stock": stock, "balga": lambda: ours(True)}, 3)
    full = best_of({"balga": lambda: ours(False)}, 2)["balga"]
    print(
        f"{len(faces):,} triangles of trunk: stock Mesh {1e3 * moving['stock']:.0f} ms; Balga "
        f"{1e3 * moving['balga']:.0f} ms while the camera moves, {1e3 * full:.0f} ms in full"
    )
    report("  against stock Mesh", moving["stock"] / moving["balga"], 2)


def memory() -> None:
    """Report the real window's peak memory, after moves up and down the timeline."""
    from driver import Driver

    driver = Driver(load("grasstree")).wait()
    for step in (0, 200, 40, 160, 80, 120, 239, 240):
        driver.lab.seek(step)
        driver.wait()
    driver.pixels()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("Peak memory with the timeline", peak, 1500, "MB", most=True)
    driver.close()


if __name__ == "__main__":
    parts = {part.__name__: part for part in (stepping, cores, drawing, memory)}
    if len(sys.argv) > 1:
        with nullcontext() if sys.argv[1] == "cores" else one_core():
            parts[sys.argv[1]]()
    else:
        print(machine(), flush=True)
        for name in parts:  # each in a process of its own, which has only its own memory
            subprocess.run([sys.executable, __file__, name], check=True)
