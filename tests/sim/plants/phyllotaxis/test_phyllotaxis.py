import ast
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from known_answers.phyllotaxis import organ_table

from balga.sim import check, load, simulate
from balga.sim.core.experiment import SET, Event
from balga.sim.plants.phyllotaxis import model, reference
from balga.sim.running.result import grow

SUNFLOWER = load("phyllotaxis")


def test_it_is_written_with_the_public_names_alone():
    for path in Path(model.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.level or "balga" in node.module):
                module = import_module("." * node.level + (node.module or ""), model.__package__)
                assert module.__name__ in ("balga.sim", "balga.sim.plugin")
                public = module.__all__
                assert {alias.name for alias in node.names} <= set(public)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_first_preset_ends_at_the_golden_angle(seed):
    measures = simulate(SUNFLOWER.with_seed(seed)).measures
    assert measures["divergence"] == pytest.approx(137.5, abs=0.5) and measures["scatter"] < 0.5
    assert (measures["parastichies_few"], measures["parastichies_many"]) == (13, 21)


@pytest.mark.parametrize(("first", "last"), [(1.5, 0.1), (0.3, 0.6)])
def test_its_leaves_are_where_the_plain_rules_put_them(first, last):
    values = {"G_start": first, "G": last, "slowing": 0.1, "leaves": 40}
    ours = grow(SUNFLOWER.with_parameters(**values)).own.angles
    plain = reference.grow(ours[0], **values)
    # Left and right are equally good at first, so only the size of a turn is compared.
    assert np.abs(model.turn(np.diff(ours))) == pytest.approx(np.abs(model.turn(np.diff(plain))))


def test_a_grown_plant_ends_on_a_steady_branch_of_the_chart():
    rates, angles = model.steady_patterns()
    assert angles[rates > 1] == pytest.approx(180, abs=0.01)
    counts = []
    for rate in np.unique(rates)[[15, 30, 45]]:
        grown = simulate(SUNFLOWER.with_parameters(G=rate)).measures["divergence"]
        assert np.abs(angles[rates == rate] - grown).min() < 0.2
        counts.append((rates == rate).sum())
    assert counts[0] > counts[1] > counts[2] >= 1


def test_faster_growth_from_now_on_brings_back_two_rows():
    hurried = SUNFLOWER.with_parameters(G=0.15).with_event(Event(200, SET, {"G": 1.5}))
    assert simulate(hurried, 200).measures["parastichies_many"] == 5
    assert simulate(hurried).measures["divergence"] == pytest.approx(180)


def test_its_claims_agree():
    assert {row["verdict"] for row in check("phyllotaxis")} == {"agrees"}


def test_the_table_of_organs():
    ours, known = organ_table()
    assert ours["organs"].keys() == known["organs"].keys()
    for name, column in known["organs"].items():
        assert ours["organs"][name] == pytest.approx(column, abs=1e-6, nan_ok=True), name
