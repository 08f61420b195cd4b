"""The charts of a crust of hexagons cut by hand, and of a ring solved as a linear system."""

from dataclasses import replace

import numpy as np

from balga.sim import load
from balga.sim.core.run import Run
from balga.sim.plants.crust.claims import ring_in_quarters
from balga.sim.running.result import grow

from .crust import SIDE, honeycomb, shape
from .series import Known, energies, patch_dots, patch_sizes, rose


def case_two_blocks_of_hexagons():
    crust, view, column, row = honeycomb()
    cells, groups = crust.cells, np.arange(144) + 2
    groups[(abs(column - 2) < 2) & (abs(row - 2.5) < 2)] = 0
    groups[(abs(column - 7.5) < 1) & (abs(row - 7) < 3)] = 1
    crust._hold(groups[cells.first] == groups[cells.second])
    crust.time, crust._held_until[:] = 2.0, 0.5
    blocks = sorted((np.flatnonzero(groups == group) for group in (0, 1)), key=min)
    shapes = [shape(cells.places[block]) for block in blocks]
    sizes, firsts = list(map(len, blocks)), [block[0] for block in blocks]
    # Each direction has 144 sides. The blocks keep 8 + 6 at 30°, 8 + 5 at 90° and 7 + 6 at 150°.
    lengths = SIDE * np.array([0, 144 - 14, 0, 0, 144 - 13, 0, 0, 144 - 13, 0])
    stretches = np.linspace(0, 2, 160)
    return crust.charts({**view, "selected": firsts[1]}), {
        "cracks": [Known("", range(0, 181, 20), lengths)],
        "polar": patch_dots(shapes, sizes, firsts, selected=1, real_trees=False),
        "rose": rose(shapes, firsts),
        "sizes": patch_sizes(sizes, firsts),
        "fractures": [Known("", stretches, 100 * (1 - 40 / 432) * (stretches >= 0.5))],
    }


def case_a_ring_in_quarters():
    """At rest, t[j-1] - (2 + 1/T²) t[j] + t[j+1] = -stretch / T², and t is 0 at the cracks."""
    ring = ring_in_quarters(0.9)
    crust, anchor = grow(ring), ring.parameters["thickness"] ** -2
    system = np.eye(31, k=1) + np.eye(31, k=-1) - (2 + anchor) * np.eye(31)
    piece = np.r_[0, np.linalg.solve(system, np.full(31, -0.9 * anchor))]
    pulls, springs = np.roll(np.tile(piece, 4), crust.cut.argmax()), np.arange(1, 129)
    known = [Known("simulated", springs, pulls, within=0.005), Known("formula", springs, pulls)]
    return crust.charts(ring.view), {"tensions": [*known, Known("breaking", [1, 128], [1, 1])]}


def case_energy():
    experiment = replace(load("crust", "mud").with_parameters(cells=300), step=130)
    run, springs, anchors = Run(experiment), [], []
    for step in range(131):
        crust = run.seek(step)
        cells, moved = crust.cells, crust.state()["displacement"].T.astype(float)
        apart = 0.01 * step * cells.spans + moved[cells.second] - moved[cells.first]
        stiffness = cells.widths / np.hypot(*cells.spans.T) * crust.state()["holds"]
        springs.append(stiffness @ (apart**2).sum(axis=1) / 2)
        anchors.append((moved**2).sum() / 2 / experiment.parameters["thickness"] ** 2)
    known = energies(0.01 * np.arange(131), springs, anchors)
    return crust.charts(experiment.view), {"energy": known}
