"""Starting from a tree's file, and charting files of samples."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from balga.app.commands.run import run
from balga.app.documents import opening
from balga.sim import Experiment, InputError, load, simulate
from balga.sim.core.declarations.parameters import find_parameter
from balga.sim.core.experiment import SET, Event
from balga.sim.files.state_file import StateFile
from balga.sim.plants.thinning.samples import sample_files
from balga.sim.running.result import grow, grow_timed
from balga.sim.trees.writers import tdl

FIXTURE = Path(__file__).parents[3] / "fixtures" / "thinning-samples-1.sql"
FORK = "node  id / {\n  node {\n    bud\n  }\n  node {\n    bud\n    bud\n  }\n}\n"
ROWS = "2,1,2,4\n2,1,1,2\n2,1,2,3\n9,1,2\n"


def write(path, text):
    path.write_text(text)
    return path


def database(path, more=""):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(FIXTURE.read_text() + more)
    return path


def test_a_tree_that_is_exported_and_opened_grows_on_as_it_would_have(tmp_path):
    """up1d's turns repeat every 4 cycles where all forks have 2 limbs."""
    whole = load("thinning", "clockwork").with_parameters(cycles=19)
    young = grow(replace(whole, step=12)).branch.outline().parent
    start = load(write(tmp_path / "a.tdl", tdl(young))).parameters["start"]
    resumed = whole.with_parameters(start=start, cycles=7)
    assert grow(replace(resumed, step=0)).branch.outline().parent.tolist() == young.tolist()
    assert simulate(resumed).measures == simulate(whole).measures
    ours, theirs = (
        grow(experiment).charts(experiment.view)[1].series[2] for experiment in (resumed, whole)
    )
    assert (list(ours.x), list(ours.y)) == (list(theirs.x[12:]), list(theirs.y[12:]))


def test_the_command_line_keeps_the_tree_and_not_its_file(tmp_path, capsys):
    tree, saved = write(tmp_path / "a.tdl", FORK), tmp_path / "a.toml"
    run("thinning", settings=[f"start={tree}", "cycles=1"], as_json=True, output=[saved])
    assert json.loads(capsys.readouterr().out)["measures"]["histogram"] == [1, 2, 3, 6]
    assert load(saved).parameters["start"] == "2/1 2" and "a.tdl" not in saved.read_text()
    with pytest.raises(InputError, match="open it"):
        Experiment("thinning", {"start": str(tree)})
    with pytest.raises(InputError, match="open it"):  # as a lesson's check would
        find_parameter(load("thinning").declaration.parameters, "start").parse(str(tree))
    with pytest.raises(InputError, match="not a file that gives alpha"):
        run("thinning", settings=[f"alpha={tree}"])


def test_a_run_from_a_given_tree_resumes_and_samples_from_that_tree(tmp_path):
    experiment = Experiment("thinning", {"start": "1/5", "cycles": 9, "d": 1})
    experiment = experiment.with_event(Event(2, SET, {"alpha": 6}))
    for until in (4, 9):
        _, plant, result = grow_timed(
            experiment, until, None, StateFile(tmp_path / "s", experiment)
        )
    assert result.measures == simulate(experiment).measures and plant.age == 11
    assert [start for start, _ in plant.schedule] == [2, 4]
    plant = grow(Experiment("thinning", {"start": "1/5", "cycles": 1, "alpha": 99}))
    assert plant.refine({}) and plant.mean().histogram.tolist() == [1, 1, 5, 10]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"start": "2/1"}, "Level 2 of the starting tree has 2 nodes"),
        ({"start": "2/0 1"}, "1 to 15"),
        ({"start": "16"}, "1 to 15"),
        ({"start": "2/"}, "Level 2"),
        ({"start": "1/1", "cycles": 1999}, "at most 1,998 more"),
        ({"samples": [{"age": 1, "rows": 1, "mean": [1, 2], "sd": [0]}]}, "list of tables"),
    ],
)
def test_values_that_are_no_tree_or_summary_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Experiment("thinning", values)


def test_an_opened_tree_is_measured_whether_or_not_it_can_grow(tmp_path):
    opened = opening.read(write(tmp_path / "a.tdl", FORK))
    assert (opened.content.parameters["start"], opened.content.step) == ("2/1 2", 0)
    assert opened.measured.measures["tips"] == 3
    uneven = write(tmp_path / "b.tdl", "node {\nbud\nnode {\nbud\n}\n}")
    assert "tip on line 2 is at level 1" in opening.read(uneven).content.notes[-1]


@pytest.mark.parametrize(
    "text", [ROWS, ROWS.replace(",", ";"), "age,g0,g1,g2\r\n" + ROWS.replace("9,1,2", "9,1,2,")]
)
def test_a_csv_of_samples_is_charted(tmp_path, text):
    experiment = opening.read(write(tmp_path / "wholetree-fixed-3.0-2-0.1-2.csv", text)).content
    assert experiment.parameters["samples"] == [
        {"age": 9, "rows": 1, "mean": [1, 2], "sd": [0, 0]},
        {"age": 2, "rows": 3, "mean": [1, 1.6667, 3], "sd": [0, 0.5774, 1]},
    ]
    assert [experiment.parameters[key] for key in ("driver", "q", "cycles")] == ["ngrowto", 2, 9]
    experiment.save(tmp_path / "a.toml")
    means, spreads, *_ = grow(replace(load(tmp_path / "a.toml"), step=2)).charts(experiment.view)
    assert [line.name for line in means.series] == ["age 9 (n = 1)", "age 2 (n = 3)", "this tree"]
    assert spreads.series[1].y[-1] == pytest.approx(100 / 3)


def test_other_tables_are_still_measured(tmp_path):
    opened = opening.read(write(tmp_path / "a.csv", "diameter,height\n1,1\n2,3\n4,5\n8,9\n"))
    assert opened.content.kind == "stand"


def test_a_database_is_read_with_its_settings_and_left_as_it_was(tmp_path):
    more = "DELETE FROM br4nches WHERE a6e > 4; UPDATE balga_samples SET settings = "
    path = database(tmp_path / "a #1%.db", more + "replace(settings, '3.0', '5.0')")
    before, values = path.read_bytes(), opening.read(path).content.parameters
    assert values["samples"] == [{"age": 4, "rows": 1, "mean": [1, 2, 4, 8], "sd": [0, 0, 0, 0]}]
    assert [values[key] for key in ("alpha", "mu", "offspring", "cycles")] == [5, 2, [], 4]
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("DROP TABLE br4nches", "no table br4nches"),
        ("DELETE FROM br4nches", "no rows"),
        ("UPDATE br4nches SET g2 = 'many'", "not a number"),
        ("UPDATE br4nches SET g2 = NULL", "row 1 has a gap"),
        ("UPDATE br4nches SET g3 = 1e999", "no count"),
        ("UPDATE br4nches SET a6e = 2 WHERE a6e = 15", "row 3 has more levels"),
        ("DROP TABLE br4nches; CREATE VIEW br4nches AS SELECT 1 a6e, 1 g0", "lacks the column"),
        ("INSERT INTO br4nches SELECT * FROM br4nches", "more than 6 rows"),
    ],
)
def test_a_database_of_something_else_is_refused(tmp_path, monkeypatch, more, message):
    monkeypatch.setattr(sample_files, "MOST_CELLS", 30)
    with pytest.raises(InputError, match=message):
        load(database(tmp_path / "a.db", more))


@pytest.mark.parametrize("row", ["2,1,x,4", "#N/A,1,2,4", "2,1,1.5,4", "2,1,2,1e999"])
def test_a_damaged_row_of_samples_is_named(tmp_path, row):
    with pytest.raises(InputError, match=r"(line|row) 5 has"):
        opening.read(write(tmp_path / "a.csv", ROWS + row))
