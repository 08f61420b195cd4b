"""Bark points, stands, their pictures and `balga measure`."""

import json
import math
import statistics

import numpy as np
import pytest
from measured_files import FIXTURES

from balga.app.cli import main
from balga.render.measured.scene import SpecimenScene
from balga.sim import load
from balga.sim.core.errors import InputError
from balga.sim.measured.specimen import from_points, read
from balga.sim.measured.tables.choices import ColumnsNeeded
from balga.sim.running.result import grow

POINTS = np.loadtxt(FIXTURES / "points.csv", delimiter=",", skiprows=1)
DIAGONAL = "".join(f"{i},{i},{i}\n" for i in range(1, 9))


def picture(specimen):
    return SpecimenScene(specimen).view().picture


def test_patches_of_points(measure):
    # A diagonal line, and an upright block of 2 by 4 whose variances are as 1 to 5.
    expected = {"points": 18, "patches": 2, "orientation": 67.5, "anisotropy": (1 + 4 / 6) / 2}
    unlabelled = "x,y\n" + "".join(f"{x},{y}\n" for x, y, _ in POINTS)
    for specimen in (read(FIXTURES / "points.csv"), measure(unlabelled)):
        assert specimen.kind == "points"
        assert {key: specimen.measures[key] for key in expected} == pytest.approx(expected)
    assert "no patch column" in " ".join(specimen.notes)


@pytest.mark.parametrize(
    ("header", "options", "orientation"),
    [
        ("n,x,y", {}, 45),
        ("n,x,y", {"y_down": True}, 135),
        ("n,x (px),y (px)", {}, 135),
        (" ,X,Y", {}, 135),
        (" ,X,Y", {"y_down": False}, 45),
        ("Area,X,Y", {}, 135),
        ("Slice,XM,YM", {}, 135),
        ("Index,X,Y", {}, 135),
        ("index,axis-0,axis-1", {}, 135),
        ("n,x (cm),y (mm)", {}, math.degrees(math.atan(0.1))),
        ("n,across,up", {"x": "across", "y": "UP", "kind": "points"}, 45),
    ],
)
def test_which_way_y_runs(header, options, orientation, measure):
    specimen = measure(f"{header}\n{DIAGONAL}", **options)
    assert specimen.measures["orientation"] == pytest.approx(orientation)


def test_named_patches(measure):
    rows = "x,y,Patch ID\n" + "".join(f"{i},0,west\n{i},{i},\n" for i in range(7))
    assert measure(rows).measures["patch_size"] == 7
    with pytest.raises(InputError, match=r"row 16.*may or may not be the patch 'west'"):
        measure(rows + "9,0,West\n")


def test_digitised_points_are_measured_as_simulated_bark_is():
    bark = grow(load("bark", "vertical").with_parameters(bases=1000))
    patches, (angle, height) = bark.patches(), bark.places()
    # Each patch as a camera that faces it would see it.
    facing = np.arctan2(patches.centres[:, 1], patches.centres[:, 0])[patches.of]
    pixels = 900 * np.column_stack([bark.radius * np.sin(angle - facing), -height])
    specimen = from_points(pixels, patches.of)
    assert specimen.measures == pytest.approx({"points": 1000, **patches.measures()}, rel=1e-3)
    simulated = {
        (chart.key, chart.x_label, chart.y_label) for chart in bark.charts(load("bark").view)
    }
    assert {(chart.key, chart.x_label, chart.y_label) for chart in specimen.charts} <= simulated
    assert from_points([], []).measures["patches"] == 0
    assert picture(from_points([], [])) is None


def test_a_stand_is_fitted_by_reduced_major_axis():
    x = np.log([12.5, 22.5, 61, 8.2, 47.3, 33])
    y = np.log([10.25, 15.5, 29.125, 7, 27.5, 19.8])
    specimen = read(FIXTURES / "stand.csv")
    assert specimen.measures["exponent"] == pytest.approx(statistics.stdev(y) / statistics.stdev(x))
    assert (specimen.kind, specimen.x, specimen.y) == ("stand", "DBH (cm)", "Height (m)")
    assert specimen.columns == ("DBH (cm)", "Height (m)", "Dry mass (kg)", "Leaf mass (kg)")
    assert picture(specimen) is None

    own, height, *others = specimen.charts
    assert [series.name for series in own.series[1:4]] == ["AMT 0.86", "WBE 0.67", "field 0.73"]
    assert (height.key, height.x_label, height.y_label) == (
        "height",
        "trunk diameter (L)",
        "height (L)",
    )
    assert (height.series[0].x[0], height.series[0].y[0]) == pytest.approx((1.25, 102.5))
    assert [chart.key for chart in others] == ["biomass", "foliages", "leaves"]
    assert [chart.key for chart in specimen.charts if chart.main] == ["allometry", "biomass"]
    assert "Every tree counts alike" in specimen.notes[-1]


def test_rows_that_cannot_be_fitted_are_counted_with_the_reason(measure):
    rows = (
        "x,y,d,mass (g),age (y)\n0,0,1,3,5_1\n0,1,2,24,\n1,1,NA,1,\n1,2,3,0,\n2,2,4,192,\n2,3,5,-1,"
    )
    specimen = measure(rows)
    expected = {"n": 3, "left_out": 3, "exponent": 3, "factor": 3, "r_squared": 1}
    assert {key: specimen.measures[key] for key in expected} == pytest.approx(expected)
    assert specimen.notes[1] == "Left out 1 row where 'd' is missing: row 4."
    assert "2 rows where 'mass (g)' is zero or less" in specimen.notes[2]
    assert "'5_1' is not a number" in specimen.notes[3]
    assert measure(rows, x="MASS", y="d").measures["exponent"] == pytest.approx(1 / 3)
    assert measure(rows, x="x", y="y").kind == "points"


def test_columns_that_must_be_chosen(measure):
    for header in ("n,girth,tall", "dbh2010,dbh2020,height"):
        with pytest.raises(ColumnsNeeded) as raised:
            measure(f"{header}\n{DIAGONAL}9,10,11")
        assert raised.value.columns == tuple(header.split(","))
    with pytest.raises(InputError, match="Did you mean 'girth'"):
        measure(f"n,girth,tall\n{DIAGONAL}", x="grith", y="tall")
    with pytest.raises(InputError, match="needs 3 rows"):
        measure("dbh,height\n1,2\n2,3\n")


def test_a_tree_far_from_the_origin_is_drawn_on_the_ground_to_scale():
    drawn = picture(read(FIXTURES / "cylinders.csv"))
    tubes = drawn.shapes[0]
    assert tubes.starts[0].tolist() == [0, 0, 0]
    assert tubes.ends[:, 2].max() * drawn.scale == pytest.approx(7.5)
    assert tubes.radii[0] * drawn.scale == pytest.approx(0.1)
    assert len(drawn.legend.swatches) == 3


def test_the_command(capsys):
    stand = str(FIXTURES / "stand.csv")
    assert main(["measure", str(FIXTURES / "sapling.mtg"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["kind"], printed["measures"]["tips"]) == ("tree", 4)
    assert printed["measures"]["Rd"] is None
    assert main(["measure", stand, "--x", "dbh", "--y", "Dry mass (kg)"]) == 0
    assert "Fitted Dry mass (kg) against DBH (cm)." in capsys.readouterr().out
    assert main(["measure", stand, "--y", "Species"]) == 2
    assert "row 2, column 'Species'" in capsys.readouterr().err
