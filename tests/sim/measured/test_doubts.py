"""Where a table could be read in two ways the user is asked, and the answer settles it."""

import shlex

import pytest

from balga.app.cli import main
from balga.sim.core.errors import InputError
from balga.sim.measured.tables.choices import ColumnsNeeded

NODES = "7,,0,0,0,0.2\n3,7,0,0,2,0.2\n9,3,1,0,3,0.1\n1,3,-1,0,3,0.1\n"
# The second column is the square of half the first, and the third is its square.
STAND = "4,4,16,4\n6,9,81,20.25\n8,16,256,64\n10,25,625,156.25\n"
BRANCHES = "0,0,8,0\n1,1,3,50\n1,1,2,40\n2,2,1,30\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"vertex_id,parent_vertex_id,x,y,z,r\n{NODES}", {"tips": 2, "height": 3}),
        (f"h.t,d.ba,m.st,m.lf\n{STAND}", {"exponent": 0.5, "factor": 2}),
        (f"height,root collar diameter,m.st,m.lf\n{STAND}", {"exponent": 0.5}),
        ("d.bh,h.t,d.ba,m.st,m.lf\n" + "".join(f"NA,{r}\n" for r in STAND.split()), {"factor": 2}),
        ("m.st,m.lf\n1,2\n4,4\n9,6\n", {"exponent": 0.5}),
        ("order,parent,length,angle\n0,0,8,0\n0,1,3,5\n1,1,2,40\n", {"tips": 2}),
    ],
)
def test_known_headers_need_no_question(text, expected, measure):
    measures = measure(text).measures
    assert {key: measures[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "question", "answer", "expected"),
    [
        (f"id,up,x,y,z,r\n{NODES}", "up=parent", {"columns": {"up": "parent"}}, {"tips": 2}),
        (f"id,up,x,y,a,b\n{NODES}", "may be a tree", {"kind": "points"}, {"points": 4}),
        (f"k,parent,x,y,z,r\n{NODES}", "k=id", {"columns": {"k": "id"}}, {"height": 3}),
        ("x,y,z\n1,2,3\n2,3,5\n", "point cloud", {"kind": "points"}, {"points": 2}),
        (f"x,y,dbh,n\n{STAND}", "map of stems", {"x": "dbh", "y": "n"}, {"exponent": 1}),
        (
            f"h.t,thick,m.st,m.lf\n{STAND}",
            "be the diameter",
            {"columns": {"thick": "diameter:cm"}},
            {"exponent": 0.5},
        ),
        (f"Htot,dbh,m.st,m.lf\n{STAND}", "be the height", {"y": "Htot"}, {"exponent": 0.5}),
        (f"id,parent,x,y,elev,r\n{NODES}", "elev=z", {"columns": {"elev": "z"}}, {"height": 3}),
        (
            "name,on,x,y\nA,,0,0\nB,A,0,2\nC,B,1,3\nD,B,-1,3\n",
            "on=parent",
            {"columns": {"on": "parent"}},
            {"tips": 2, "height": 3},
        ),
        (
            "branch,parent,order,length\n1,0,0,5\n2,1,1,2\n3,1,1,2\n4,2,2,1\n",
            "whole branches",
            {"kind": "tree"},
            {"tips": 2},
        ),
        (STAND, "Give the table a header", {"x": "2", "y": "column 3"}, {"exponent": 2}),
        (f"order,parent,length,angle\n{BRANCHES}", "whole branches", {"kind": "tree"}, {"tips": 2}),
        (
            f"id,parent,x,y,r,radius\n{NODES}",
            "each be the radius",
            {"columns": {"radius": "radius", "r": "z"}},
            {"leonardo": 0.5, "height": 3},
        ),
    ],
)
def test_a_doubt_is_asked_and_answered(text, question, answer, expected, measure):
    with pytest.raises(ColumnsNeeded, match=question) as raised:
        measure(text)
    assert len(raised.value.reading.columns) == text.partition("\n")[0].count(",") + 1
    measures = measure(text, **answer).measures
    assert {key: measures[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"id,parent,x,y,z,thickness\n{NODES}", "radius or diameter: 'thickness'"),
        (f"id,parent,x,z,y,r\n{NODES}", "mostly towards y"),
        ("# SCALE 1 1 2.5\n1 0 0 0 0 1 -1\n2 0 0 0 1 1 1\n", "SCALE, 1 1 2.5, is not applied"),
        ("1 0 0 0 0 1 -1\n2 0 0 0 1 -1.0 1\n", "leave out row 2"),
    ],
)
def test_what_may_have_been_missed_is_noted(text, note, measure):
    assert note in " ".join(measure(text).notes)


def test_a_tree_on_its_side_is_stood_up(measure):
    specimen = measure(f"id,parent,x,z,y,r\n{NODES}", columns={"y": "z", "z": "y"})
    assert specimen.measures["height"] == 3 and "mostly" not in " ".join(specimen.notes)


def test_a_chosen_meaning_and_unit_overrule_the_header(measure):
    columns = {"r (m)": "diameter:mm"}
    specimen = measure(f"id,parent,x,y,z,r (m)\n{NODES}", columns=columns, unit="cm")
    assert (specimen.measures["height"], specimen.body.tree.diameter[0]) == (0.03, 0.0002)
    assert "'z' as z in cm, 'r (m)' as diameter in mm." in specimen.reading.sentence()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"columns": {"r": "radiu"}}, "Did you mean 'radius'"),
        ({"columns": {"r": "radius:rods"}}, "Unknown unit 'rods'"),
        ({"columns": {"q": "radius"}}, "Unknown column 'q'"),
        ({"unit": "kg"}, "Unknown unit of length"),
        ({"sheet": "1"}, "no workbook"),
    ],
)
def test_faulty_answers(answer, message, measure):
    with pytest.raises(InputError, match=message):
        measure(f"id,parent,x,y,z,r\n{NODES}", **answer)


def test_the_command_names_an_option_that_works_and_says_first_what_it_took(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(f"id,borne on,x,y,z,r\n{NODES}")
    assert main(["measure", str(path)]) == 2
    option = shlex.split(capsys.readouterr().err.partition("If so, give")[2].partition(";")[0])
    assert main(["measure", str(path), *option]) == 0
    assert "'borne on' as parent" in capsys.readouterr().out.splitlines()[1]
