"""The crust's cells, its kernel against the plain rules, and its ring against a direct solve."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.sim import InputError, load, simulate
from balga.sim.core.experiment import SET, Event
from balga.sim.core.run import Run
from balga.sim.plants.crust import reference
from balga.sim.plants.crust.cells import make_cells
from balga.sim.plants.crust.claims import ring_in_quarters
from balga.sim.running.result import grow

MUD = load("crust", "mud").with_parameters(cells=600, thickness=3.0)


@settings(max_examples=10)
@given(st.sampled_from(["trunk", "flat", "melon"]), st.integers(100, 400), st.integers(0, 2**31))
def test_the_cells_tile_the_sheet_and_an_even_stretch_is_in_balance(shape, count, seed):
    cells = make_cells(shape, count, seed)
    assert len(cells.first) == 3 * count  # Euler, on a torus
    assert (cells.widths * cells.lengths).sum() / 2 == pytest.approx(count)
    short_way = cells.offsets_from(cells.places[cells.first], cells.places[cells.second])
    assert cells.spans == pytest.approx(short_way, abs=1e-9)
    pulls, net = cells.spans * (cells.widths / cells.lengths)[:, None], np.zeros((count, 2))
    np.add.at(net, cells.first, pulls)
    np.subtract.at(net, cells.second, pulls)
    assert np.abs(net).max() < 1e-9


@pytest.mark.parametrize(
    "changes",
    [{}, {"thickness": 1.0, "lengthwise": 0.3, "cells": 203}, {"shape": "ring", "cells": 101}],
)
def test_the_kernel_breaks_the_same_bonds_as_the_reference(changes):
    experiment = MUD.with_parameters(**{"cells": 150, "stretch": 1.1, **changes})
    crust = grow(experiment)
    cells, steps = crust.cells, 110 * crust.time_steps
    bonds = (cells.first, cells.second, cells.spans, cells.widths, crust.strengths)
    moved, holds = reference.crack(experiment.parameters, *bonds, steps)
    assert np.array_equal(crust.intact(), holds) and (~holds).sum() > 5
    assert crust.displacements == pytest.approx(moved, abs=1e-3)
    stored = (cells.widths / cells.lengths * crust.openings() ** 2)[holds].sum() / 2
    anchored = (moved**2).sum() / 2 / experiment.parameters["thickness"] ** 2
    assert crust.energy_history[-1, 2:] == pytest.approx((stored, anchored), rel=1e-3)


# Means of 3 seeds of a separate, plain program with 8,000 cells. Counts vary by 3 to 7.
@pytest.mark.parametrize(
    ("thickness", "stretch", "lengthwise", "patches", "broken", "spacing", "alignment"),
    [
        (2, 2, 1, 641, 0.406, 2.77, 0.00),
        (4, 2, 1, 271, 0.252, 4.45, 0.00),
        (8, 2, 1, 118, 0.193, 5.82, 0.01),
        (4, 2, 0.6, 188, 0.221, 5.09, 0.09),
        (4, 3, 0.3, 188, 0.233, 4.82, 0.17),
        (4, 2, 0, 26, 0.152, 7.37, 0.30),
    ],
)
def test_it_gives_the_figures_of_another_program(
    thickness, stretch, lengthwise, patches, broken, spacing, alignment
):
    values = {"thickness": thickness, "stretch": stretch, "lengthwise": lengthwise}
    ours = simulate(MUD.with_parameters(cells=8000, **values)).measures
    assert ours["patches"] == pytest.approx(patches, abs=21)
    assert (ours["broken_fraction"], ours["crack_spacing"]) == pytest.approx(
        (broken, spacing), 0.06
    )
    assert ours["alignment"] == pytest.approx(alignment, abs=0.03)


@given(st.integers(2, 60), st.floats(1, 30))
def test_the_closed_form_is_the_direct_solution(count, thickness):
    springs = np.diff(np.eye(count), axis=0)
    stiffness = springs.T @ springs + np.eye(count) / thickness**2
    moved = np.linalg.solve(stiffness, -springs.T @ np.full(count - 1, 1.5))
    formula = reference.tension_in_a_piece(1.5, thickness, count, np.arange(count + 1))
    assert formula == pytest.approx([0, *(1.5 + springs @ moved), 0], abs=1e-9)


def test_the_rings_chart_lays_the_formula_over_the_tensions():
    ring = ring_in_quarters(1.3)
    dots, line, _ = grow(ring).charts(ring.view)[0].series
    assert dots.y == pytest.approx(line.y, abs=0.005)
    assert np.reshape(dots.y, (8, 16)).argmax(axis=1).tolist() == [7] * 8


def test_a_cut_lets_the_crust_relax_before_anything_has_broken():
    cut = MUD.with_event(Event(10, "knife", {"angle": 3.14, "height": 0.0, "size": 2.0}))
    crust = grow(replace(cut, step=20))
    middles = crust.cells.places[crust.cells.first] + crust.cells.spans / 2
    from_corner = np.hypot(*crust.cells.offsets_from(np.zeros(2), middles).T)
    assert from_corner[crust.cut].max() < 2.01 and crust.cut[from_corner < 1.99].all()
    assert not crust.snapped().any() and crust.stored_energy()[1] > 0.001


def test_a_crust_made_thinner_on_the_way_breaks_further_and_never_heals():
    thinned = MUD.with_event(Event(120, SET, {"thickness": 1.5}))
    before, after = grow(replace(MUD, step=120)).intact(), grow(thinned).intact()
    assert not (after & ~before).any() and after.sum() < 0.9 * grow(MUD).intact().sum()


@pytest.mark.parametrize("preset", ["furrows", "mud"])
def test_a_preview_is_as_stretched_and_nearly_as_cracked(preset):
    experiment = load("crust", preset)
    preview = Run(experiment, preview=True).seek(experiment.last_step).measures(experiment.view)
    exact = simulate(experiment).measures
    assert preview["stretch_reached"] == exact["stretch_reached"]
    assert preview["crack_spacing"] == pytest.approx(exact["crack_spacing"], rel=0.15)


def test_ridges_stand_upright_even_if_they_run_from_the_bottom_to_the_top():
    furrows = load("crust").with_parameters(cells=1500)
    crust = grow(furrows)
    assert crust.cells.unwrap(crust.labels())[1][:, 1].any()
    assert crust.measures(furrows.view)["orientation"] == pytest.approx(90, abs=8)
    assert "orientation" in grow(replace(furrows, step=10)).caveats(furrows.view)


@pytest.mark.parametrize("shape", ["trunk", "flat", "melon", "ring"])
def test_the_flat_map_and_the_table_of_cells_agree(shape):
    crust = grow(MUD.with_parameters(shape=shape, cells=600))
    (places, patch, size), tables = crust.flat_map(), crust.tables(MUD.view)
    table = tables["cells"]
    assert size.prod() == pytest.approx(600) and ((places >= 0) & (places < size)).all()
    assert np.array_equal(table["patch"], patch + 1) and np.array_equal(table["up"], places[:, 1])
    assert np.array_equal(np.bincount(table["patch"])[1:], tables["patches"]["size"])
    x, y, z = (table[axis] for axis in "xyz")
    level = {"flat": z, "melon": np.sqrt(x**2 + y**2 + z**2)}.get(shape, np.hypot(x, y))
    assert level == pytest.approx(0 if shape == "flat" else size[0] / (2 * np.pi))


@pytest.mark.parametrize("thickness", [1.0, 30.0])
def test_the_furthest_values_are_stable(thickness):
    values = {"stretch": 8.0, "lengthwise": 3.0, "disorder": 0.5, "cells": 100}
    crust = grow(MUD.with_parameters(thickness=thickness, **values))
    assert np.abs(crust.displacements).max() < 8 * 3 * 10  # all the base's growth in height


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match="cells must be"):
        MUD.with_parameters(cells=10**6)


def test_the_charts_count_a_patch_in_cells():
    experiment = load("crust", "mud").with_parameters(cells=500)
    charts = {chart.key: chart for chart in grow(experiment).charts(experiment.view)}
    assert charts["polar"].series[0].colours.name == "cells"
