"""A tree's height, stem and volume, and the sizes that are not to be believed."""

from math import isnan, pi, sqrt

import pytest

from balga.sim.measured import report, twig
from balga.sim.measured.mechanics.wind import Wind

NODES = "id,parent,x,y,z,diameter\n"


def pole(*diameters, step=2):
    rows = (f"{i + 1},{i},0,0,{i * step},{d}" for i, d in enumerate([diameters[0], *diameters]))
    return NODES + "\n".join(rows)


def test_breast_height_is_on_the_stem_and_not_on_a_low_branch(measure):
    rows = "1,0,0,0,50,0.5\n2,1,0,0,51,0.4\n3,2,1,0,51,0.45\n4,2,0,0,52,0.3\n5,4,0,0,60,0.1"
    measures = measure(NODES + rows).measures
    assert (measures["foot_diameter"], measures["stem_diameter"]) == (0.4, 0.3)
    volume = pi / 4 * (0.4**2 + 0.45**2 + 0.3**2 + 8 * 0.1**2)
    assert measures["wood_volume"] == pytest.approx(volume)


def test_sizes_that_a_file_does_not_give_are_undefined(measure):
    assert isnan(twig.EXAMPLE.measure().measures["stem_diameter"])
    assert isnan(measure("parent,diameter\n0,2\n1,1").measures["wood_volume"])
    measures = measure("parent,diameter,length\n0,2,3\n1,1,4").measures
    assert (measures["wood_volume"], measures["stem_diameter"]) == pytest.approx((4 * pi, 2))


def test_the_slope_between_trees_is_not_height(measure):
    rows = "1,0,0,0,100,0.2\n2,1,0,0,106,0.2\n3,0,40,0,120,0.1\n4,3,40,0,125,0.1"
    assert measure(NODES + rows).measures["height"] == 6


def test_a_loose_piece_adds_to_the_height_but_is_no_stem(measure):
    text = pole(0.3, 0.2, step=5) + "\n8,0,0,0,10.2,0.001\n9,8,0,0,10.6,0.001"
    measures = report.with_wind(measure(text), Wind(25)).measures
    moment = 375 * 5 * (0.3 * 2.5 + 0.2 * 7.5)
    assert measures["height"] == 10.6
    assert measures["stress_at_foot_mpa"] == pytest.approx(32e-6 * moment / (pi * 0.3**3))


def test_the_foot_does_not_rest_on_a_suspect_cylinder(measure):
    diameters = (0.4, 0.3, 0.01, 0.25, 0.008)
    blown = report.with_wind(measure(pole(*diameters)), Wind(25))
    moment = sum(375 * d * 2 * (2 * i + 1) for i, d in enumerate(diameters))
    stress = 32e-6 * moment / (pi * 0.4**3)
    assert blown.measures["breaking_wind_at_foot"] == pytest.approx(25 * sqrt(100 / stress))
    notes = " ".join(blown.notes)
    assert "suspect, as it carries wood 25 cm thick" in notes
    assert "they carry: row 5." in notes and "or less: row 7." in notes


def test_a_typed_twig_is_not_said_to_be_scanned():
    assert "scanner" not in " ".join(report.with_wind(twig.EXAMPLE.measure(), Wind()).notes)


@pytest.mark.parametrize(
    ("diameter", "height", "unlikely"),
    [(0.2, 8, False), (2, 8, True), (0.02, 8, True), (20, 800, True), (0.005, 0.3, False)],
)
def test_mixed_units_are_warned_of_even_out_of_the_wind(diameter, height, unlikely, measure):
    notes = measure(pole(diameter, step=height)).notes
    assert ("check the units" in " ".join(notes)) == unlikely
