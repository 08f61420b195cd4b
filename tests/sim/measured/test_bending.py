"""Wood that bends, against the beam's closed forms and its differential equation."""

import json
from math import isnan, log, pi

import numpy as np
import pytest
from measured_files import crown_table
from scipy.integrate import solve_bvp

from balga import sim
from balga.app.cli import main
from balga.render.core.colours import LIGHT, rgb
from balga.render.measured.scene import SpecimenScene
from balga.sim.measured import report, twig
from balga.sim.measured.mechanics.breaking import break_off
from balga.sim.measured.mechanics.wind import TreeMechanics, Wind

HEADER = "parent,sx,sy,sz,ex,ey,ez,diameter"


def pole_table(length, diameter, segments=1):
    levels = np.linspace(0, length, segments + 1)
    rows = (f"{i},0,0,{levels[i]:.9f},0,0,{levels[i + 1]:.9f},{diameter}" for i in range(segments))
    return "\n".join([HEADER, *rows])


def stiffness(diameter, modulus=10):
    return modulus * 1e9 * pi * diameter**4 / 64


@pytest.fixture(scope="module")
def crown(measure):
    return TreeMechanics(measure(crown_table(255)).body)


@pytest.mark.parametrize("segments", [1, 7, 200])
def test_a_cantilever_sways_by_w_l4_over_8_e_i(segments, measure):
    tree = TreeMechanics(measure(pole_table(10, 0.3, segments)).body)
    load = 0.6 * 10**2 * 0.3
    sway = tree.in_wind(Wind(10, modulus=10)).measures()["max_deflection_m"]
    assert sway == pytest.approx(load * 10**4 / (8 * stiffness(0.3)), rel=2e-3)


def test_a_branch_is_carried_by_the_turn_of_the_stem_where_it_stands(measure):
    """Leaves push on a stiff mast that starts half way up a pole. The pole's top has none."""
    text = f"{HEADER}\n0,0,0,0,0,0,8,0.2\n1,0,0,4,0,0,12,"
    tree = TreeMechanics(measure(text).body)
    sways = [
        tree.in_wind(Wind(2, 0, leaf_area=area, modulus=10)).measures()["max_deflection_m"]
        for area in (0, 5)
    ]
    # The integral of P (12 - z)² / E I from 0 to 4.
    expected = 0.6 * 2**2 * 5 * (12**3 - 8**3) / 3 / stiffness(0.2)
    assert sways[1] - sways[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("speed", "leaf_area"), [(20, 0), (60, 0), (15, 0.1)])
def test_a_far_bent_stem_follows_the_elastica(speed, leaf_area, measure):
    length, diameter, pressure = 3, 0.01, 0.6 * speed**2

    def slopes(s, state):
        lean, moment, fx, fz, _, _ = state
        cos, sin = np.cos(lean), np.sin(lean)
        drag = pressure * diameter * cos * abs(cos)
        turning = moment / stiffness(diameter)
        return [turning, fz * sin - fx * cos, -drag * cos, drag * sin, sin, cos]

    def ends(foot, tip):
        return [foot[0], foot[4], foot[5], tip[1], tip[2] - pressure * leaf_area, tip[3]]

    s, guess = np.linspace(0, length, 60), np.zeros((6, 60))
    guess[0] = 1.2 * (1 - np.exp(-2 * s))
    solved = solve_bvp(slopes, ends, s, guess, tol=1e-5)
    assert solved.success
    tree = TreeMechanics(measure(pole_table(length, diameter, 100)).body)
    bent = tree.in_wind(Wind(speed, 0, leaf_area=leaf_area, modulus=10))
    assert bent.settled and bent.beams.end[-1, ::2] == pytest.approx(solved.y[4:, -1], abs=0.005)
    assert bent.stress[0] == pytest.approx(32e-6 * solved.y[1, 0] / (pi * diameter**3), rel=0.005)


def test_a_thin_stems_drag_comes_to_rise_more_slowly_than_the_speed_squared(measure):
    tree = TreeMechanics(measure(pole_table(3, 0.01)).body)

    def drag(speed):
        along = tree.in_wind(Wind(speed, 0, modulus=10)).beams.along
        length = np.linalg.norm(along, axis=1)
        return speed**2 * (length * (along[:, 2] / length) ** 3).sum()

    slow, fast = (log(drag(2 * speed) / drag(speed), 2) for speed in (0.5, 60))
    # Only a length that shrinks as U^(-2/3) still faces the wind.
    assert (slow, fast) == pytest.approx((2, 4 / 3), abs=0.03)


def test_very_stiff_wood_gives_the_rigid_figures(crown):
    rigid = crown.in_wind(Wind(25, 40, leaf_area=2)).measures()
    stiff = crown.in_wind(Wind(25, 40, leaf_area=2, modulus=1e8)).measures()
    assert stiff.pop("max_deflection_m") < 1e-6 and stiff == pytest.approx(rigid, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_breaking_winds_break_and_the_wood_keeps_its_length(seed, measure):
    tree = TreeMechanics(measure(crown_table(127, seed)).body)
    first = tree.in_wind(Wind(25, leaf_area=seed, modulus=9.5))
    for speed, stress in (
        ("breaking_wind", "max_stress_mpa"),
        ("breaking_wind_at_foot", "stress_at_foot_mpa"),
    ):
        then = tree.in_wind(Wind(first.measures()[speed], leaf_area=seed, modulus=9.5))
        assert then.settled and then.measures()[stress] == pytest.approx(100, rel=2e-3)
    lengths = np.bincount(first.beams.segment, np.linalg.norm(first.beams.along, axis=1))
    assert lengths == pytest.approx(tree.length)


def test_the_worst_direction_of_a_flexible_tree_is_nearly_the_worst(crown):
    speeds = [
        crown.in_wind(Wind(25, direction, modulus=9.5)).breaking.speed
        for direction in (None, *range(0, 360, 20))
    ]
    assert speeds[0] <= 1.01 * min(speeds[1:])


def test_a_dragged_slider_gets_nearly_the_same_shape_and_searches_nothing(measure):
    tree = TreeMechanics(measure(crown_table(255)).body)
    rough = tree.in_wind(Wind(40, 10, rough=True, modulus=9.5))
    exact = tree.in_wind(Wind(40, 10, modulus=9.5))
    assert isnan(rough.breaking.speed) and exact.breaking.speed > 0
    assert rough.beams.end == pytest.approx(exact.beams.end, abs=0.02)


def test_a_calm_or_a_wind_along_the_wood_bends_nothing(measure):
    tree = TreeMechanics(measure(f"{HEADER}\n0,0,0,0,4,0,0,0.1").body)
    for wind in (Wind(0, modulus=10), Wind(30, 0, modulus=10)):
        stresses = tree.in_wind(wind)
        assert stresses.settled and stresses.measures()["max_deflection_m"] == 0
    assert "Nothing breaks" in stresses.describe_weakest()


def test_a_lost_top_spares_the_wood_below(measure):
    """At 80 m/s the foot of the whole pole would have 244 MPa, and its thin top far more."""
    text = f"{HEADER}\n0,0,0,0,0,0,2,0.05\n1,0,0,2,0,0,6,0.02"
    stresses = TreeMechanics(measure(text).body).in_wind(Wind(80, 0))
    assert (stresses.stress > 100).all()
    snapped, left = break_off(stresses.beams, stresses.stress, 80, 0, 0, 100)
    stump = 32e-6 * (0.6 * 80**2 * 0.05 * 2**2 / 2) / (pi * 0.05**3)
    assert snapped.tolist() == [False, True] and left == pytest.approx([stump, 0])


def test_the_picture_streams_and_then_loses_the_part_that_fails():
    scene = SpecimenScene(twig.EXAMPLE.measure())
    breaking = scene.view(blowing=Wind(1, 90, modulus=9.5)).stresses.breaking
    calm, whole, broken = (
        scene.view(blowing=Wind(share * breaking.speed, 90, modulus=9.5))
        for share in (0, 0.99, 1.01)
    )
    woods = [view.picture.shapes[0] for view in (calm, whole, broken)]
    sway = np.linalg.norm(woods[1].ends - woods[0].ends, axis=1).max() * whole.picture.scale
    assert sway == pytest.approx(whole.specimen.measures["max_deflection_m"]) and sway > 0.05
    lost = np.isin(broken.stresses.beams.segment, (5, 6))  # E and F
    assert ((woods[2].colours == rgb(LIGHT.ink)).all(axis=1) == lost).all()
    moved = (woods[2].starts - woods[1].starts)[:, 1]
    assert moved[lost].min() > 0.05 > 0.01 > abs(moved[~lost]).max()
    assert [chart.key for chart in whole.charts if chart.main] == ["wind_speed", "stress"]


@pytest.mark.parametrize(("modulus", "doubted"), [(None, False), (30, False), (9500, True)])
def test_a_modulus_in_mpa_gets_a_note(modulus, doubted, measure):
    stresses = TreeMechanics(measure(pole_table(10, 0.3)).body).in_wind(
        Wind(10, 0, modulus=modulus)
    )
    assert ("The modulus is in GPa" in " ".join(stresses.notes())) == doubted


def test_the_command_and_the_order_of_exported_columns(tmp_path, capsys, measure):
    (path := tmp_path / "pole.csv").write_text(text := pole_table(10, 0.3))
    assert main(["measure", str(path), "--wind", "10", "--modulus", "10", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == sim.measure(path, wind=10, modulus=10)
    assert printed["measures"]["max_deflection_m"] == pytest.approx(0.00566, rel=2e-3)
    assert printed["notes"][-1].startswith("A flexible tree")
    assert "max_deflection_m" not in sim.measure(path, wind=10)["measures"]

    released = "file kind segments tips height orders Rn Rl Rd Ra fractal_dimension leonardo"
    released += " tapering max_stress_mpa breaking_wind"
    columns = list(report.table(report.with_wind(measure(text), Wind(modulus=10))))
    assert columns[:15] == released.split() and len(columns) == 21
