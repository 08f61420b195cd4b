"""The wind on a measured tree, against closed forms and the forest's reference."""

import json
from math import pi, radians, sin, sqrt

import numpy as np
import pytest
from measured_files import FIXTURES, cylinder_table

from balga import sim
from balga.app.cli import main
from balga.render.core.colours import COOL, rgb
from balga.render.measured.scene import SpecimenScene
from balga.sim.measured import twig
from balga.sim.measured.mechanics.wind import TreeMechanics, Wind
from balga.sim.plants.forest import reference

HEADER = "parent,sx,sy,sz,ex,ey,ez,diameter"
PRESSURE = 1.2 * 25**2 / 2


def table(parent, start, end, diameter):
    rows = np.column_stack([parent, start, end, np.broadcast_to(diameter, len(parent))])
    return "\n".join([HEADER, *(",".join(f"{v:.15e}" for v in row) for row in rows)])


def beam(measure, top, pieces=1, **options):
    points = np.linspace((0, 0, 0), top, pieces + 1) + np.array([5e5, 4e6, 250])
    return TreeMechanics(
        measure(table(np.arange(pieces) - 1, points[:-1], points[1:], 0.2), **options).body
    )


def mpa(moment, diameter=0.2):
    return 32 * moment / (pi * diameter**3) / 1e6


@pytest.mark.parametrize("pieces", [1, 8])
def test_an_upright_cantilever(pieces, measure):
    stresses = beam(measure, (0, 0, 10), pieces).in_wind(Wind(25, strength=60))
    free = 10 - np.arange(pieces) * 10 / pieces
    assert stresses.stress == pytest.approx(mpa(PRESSURE * 0.2 * free**2 / 2))
    greatest = mpa(PRESSURE * 0.2 * 10**2 / 2)
    breaking = 25 * sqrt(60 / greatest)
    known = {"stress_at_foot_mpa": greatest, "breaking_wind_at_foot": breaking}
    known |= {"max_stress_mpa": greatest, "breaking_wind": breaking}
    assert stresses.measures() == pytest.approx(known)
    assert [measure.key for measure in stresses.wind.declared] == list(known)


def test_only_the_component_across_a_segment_counts(measure):
    lean = radians(30)
    tree = beam(measure, (10 * np.cos(lean), 0, 10 * sin(lean)))
    square_on = mpa(PRESSURE * 0.2 * 10**2 / 2)
    assert tree.in_wind(Wind(25, 0)).stress[0] == pytest.approx(square_on * sin(lean) ** 2)
    worst = tree.in_wind(Wind(25))
    assert (worst.direction, worst.stress[0]) == pytest.approx((90, square_on))
    along = beam(measure, (0, 10, 0)).in_wind(Wind(25, 90))
    assert along.weakest is None and np.isnan(along.measures()["breaking_wind"])


def test_leaves_push_at_the_tips(measure):
    stress = beam(measure, (0, 0, 10), 2).in_wind(Wind(25, leaf_area=3)).stress[0]
    assert stress == pytest.approx(mpa(PRESSURE * (0.2 * 10**2 / 2 + 3 * 10)))


def test_a_branch_acts_from_where_it_stands_and_twisting_is_not_bending(measure):
    """A level branch of 4 m leaves the middle of a 10 m pole, square to the wind."""
    text = table([-1, 0], [(0, 0, 0), (0, 0.1, 5)], [(0, 0, 10), (0, 4.1, 5)], [0.2, 0.1])
    stress = TreeMechanics(measure(text).body).in_wind(Wind(25, 0)).stress
    pole, branch = PRESSURE * 0.2 * 10, PRESSURE * 0.1 * 4
    assert stress == pytest.approx([mpa(5 * pole + 5 * branch), mpa(2 * branch, 0.1)])


@pytest.mark.parametrize("seed", range(3))
def test_the_mechanics_are_the_forests(seed, measure):
    rng, count = np.random.default_rng(seed), 40
    parent = np.array([-1, *(rng.integers(max(i - 4, 0), i) for i in range(1, count))])
    t, d = rng.normal(size=(count, 3)), rng.uniform(0.05, 0.3, count)
    t /= np.linalg.norm(t, axis=1, keepdims=True)
    end = t.copy()
    for i in range(1, count):
        end[i] += end[parent[i]]
    tree, angle = TreeMechanics(measure(table(parent, end - t, end, d)).body), rng.uniform(0, 360)
    u = np.array([np.cos(radians(angle)), sin(radians(angle)), 0])
    leaves = 0.25 * (count - len(set(parent[1:])))
    theirs = reference.stress(parent, t, d, u, C_Y=1.2 * 25**2 / 100e6, S_fol=0.25)
    assert tree.in_wind(Wind(25, angle, leaf_area=leaves)).stress / 100 == pytest.approx(theirs)


@pytest.mark.parametrize("seed", range(3))
def test_no_direction_is_worse_than_the_worst(seed, measure):
    tree = TreeMechanics(measure(cylinder_table(60, seed)).body)
    finest = max(tree.unit_stress(angle, 0).max() for angle in np.arange(0, 360, 0.25))
    assert tree.in_wind(Wind(1)).stress.max() == pytest.approx(finest, rel=1e-4)


def test_the_picture_and_chart_mark_the_segment_that_breaks():
    scene = SpecimenScene(twig.EXAMPLE.measure())
    breaking = scene.view(blowing=Wind()).specimen.measures["breaking_wind"]
    view = scene.view(blowing=Wind(breaking * 0.9999))
    assert "'E' (row 7)" in view.stresses.describe_weakest()
    wood, _, sleeve, _ = view.picture.shapes
    assert wood.colours[5] == pytest.approx(rgb(COOL[-1]), abs=0.02)
    assert sleeve.starts[0] * view.picture.scale == pytest.approx([0, 0, 0.15])
    assert view.picture.legend.swatches[-1][1] == "E would break first"
    mark = next(series for series in view.charts[0].series if series.name == "breaks first")
    assert (mark.x[0], mark.y[0]) == pytest.approx((0.15, 100 * 0.9999**2))
    assert [chart.key for chart in view.charts if chart.main] == ["stress", "wind_direction"]


@pytest.mark.parametrize("blowing", [None, Wind(20), Wind(1, modulus=9.5), Wind(60)])
def test_a_twigs_pieces_are_lettered_and_none_is_red(blowing):
    picture = SpecimenScene(twig.EXAMPLE.measure()).view(blowing=blowing, row=7).picture
    points = {label.text: np.array(label.point) * picture.scale for label in picture.labels}
    assert sorted(points) == list("ABCDEF")
    assert points["D"] == pytest.approx([0.09, 0, 0.404], abs=1e-3)  # 0.7 from B to D
    if blowing != Wind(60):  # which blows E away, and its letter with it
        assert points["E"] == pytest.approx([-0.098, 0, 0.255], abs=1e-3)
    else:
        assert abs(points["E"][1]) > 0.02
    for colour, _ in picture.legend.swatches:
        red, green, _ = rgb(colour)
        assert red - green < 0.1


def test_the_chart_of_a_large_tree_shows_its_trunk_among_the_twigs(measure):
    twigs = np.random.default_rng(0).normal(size=(2000, 3))
    start = np.vstack([[(0, 0, 0), (0, 0, 5)], np.tile((0, 0, 10), (2000, 1))])
    end = np.vstack([[(0, 0, 5), (0, 0, 10)], start[2:] + twigs])
    view = SpecimenScene(measure(table([-1, 0, *[1] * 2000], start, end, 0.2))).view(blowing=Wind())
    assert set(view.charts[0].series[0].x) == {0, 5, 10}


def test_a_typed_table_is_read_back_as_it_was_left(tmp_path):
    typed = twig.Twig(
        (("=sum(1)", "", "-3,5", "", "", ""), ("",) * 6, ('a"b', "-x", "1", "", "", ""))
    )
    (path := tmp_path / "a.csv").write_text(typed.text())
    assert twig.read(path) == typed and "\n=" not in typed.text()
    assert twig.read(FIXTURES / "cylinders.csv") is None


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "pole.csv").write_text(f"{HEADER}\n0,0,0,0,0,0,10,0.2\n")
    assert main(["measure", str(path), "--wind", "25", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    greatest = mpa(PRESSURE * 0.2 * 10**2 / 2)
    assert printed["measures"]["max_stress_mpa"] == pytest.approx(greatest)
    assert printed["measures"]["breaking_wind"] == pytest.approx(25 * sqrt(100 / greatest))
    assert "taken as metres" in printed["notes"][-2] and "not for judging" in printed["notes"][-1]
    # The stress in a pole depends on its shape, not on its size.
    small = sim.measure(path, wind=25, unit="cm")
    assert small["measures"]["max_stress_mpa"] == pytest.approx(greatest)
    assert "taken as metres" not in " ".join(small["notes"])
    assert "max_stress_mpa" not in sim.measure(path)["measures"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("sapling.mtg", {"wind": 25}, "needs a tree with diameters"),
        ("stand.csv", {"wind": 25}, "needs a tree's segments"),
        ("fork.swc", {"wind": -1}, "wind must be"),
        ("fork.swc", {"wind": float("nan")}, "wind must be"),
        ("fork.swc", {"wind": 5, "strength": 0}, "strength must be"),
        ("fork.swc", {"wind": 5, "modulus": 0}, "modulus must be"),
        ("fork.swc", {"modulus": 5}, "needs a wind speed"),
        ("fork.swc", {"leaf_area": 5}, "needs a wind speed"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(sim.InputError, match=message):
        sim.measure(FIXTURES / name, **options)
