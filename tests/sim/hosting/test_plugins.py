"""A model in one file: the public names, the manual's examples, and mistakes."""

import csv
import inspect
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import trimesh
from cluster import cluster
from PIL import Image
from plugin_files import GROW, MANUAL, VINE, blocks, line_of, own_models, write_vine  # noqa: F401

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.rehearsal import faults
from balga.app.cli import main
from balga.render.core.compose import compose
from balga.sim import InputError, check, load, models, plugin, simulate, sweep_table
from balga.sim.core import catalogue
from balga.sim.plugin import load_plugin
from balga.sim.running.result import grow

# Released names and arguments may be added to, but never removed or reordered.
PROMISED = {
    "Number": "key name meaning default limits slider log whole unit symbol source main live",
    "Choice": "key name meaning default options source main live",
    "Switch": "key name meaning default source main live",
    "Measure": "key name meaning form main period",
    "Preset": "key title notes parameters seed",
    "Chart": "key title x_label y_label series meaning main log_x log_y x_range y_range polar wide",
    "Line": "x y name tone dashed",
    "Points": "x y name tone size",
    "Bars": "x y name tone",
    "Claim": "statement source published measure test note kind",
    "within": "tolerance",
    "load_plugin": "path",
    "TreeScene": "parents ends diameters leaves colours columns",
    "CrackedScene": "points springs holds rest colours columns",
    "OrganScene": "bases tips widths thicknesses colours columns",
}
BY_POSITION = {"Number": 0, "Choice": 0, "Switch": 0, "Chart": 5, "Points": 4}
SCENE = "TreeScene(parents, ends=self.nodes, diameters=0.4)"


def new(name, like, *diffs):
    assert main(["new", name, "--from", like]) == 0
    text = Path(f"{name}.py").read_text("utf-8")
    for diff in diffs:
        lines = diff.splitlines(keepends=True)
        old, changed = ("".join(row[1:] for row in lines if row[0] != skip) for skip in "+-")
        assert text.count(old) == 1
        text = text.replace(old, changed)
    Path(f"{name}.py").write_text(text, "utf-8")
    assert set(re.findall(r"^from (balga\S*)", text, re.M)) == {"balga.sim.plugin"}
    return load_plugin(f"{name}.py")


def test_the_public_names_are_those_of_the_manual():
    assert set(plugin.__all__) == {*PROMISED, "PlantModel"}
    for name, words in PROMISED.items():
        promised, present = words.split(), list(inspect.signature(getattr(plugin, name)).parameters)
        count = BY_POSITION.get(name, len(promised))
        assert set(promised) <= set(present) and present[:count] == promised[:count]
        assert f"`{name}({', '.join(promised)})`" in MANUAL
    members = {*vars(plugin.PlantModel), *plugin.PlantModel.__annotations__}
    assert {name for name in members if name[0] != "_"} == {
        *("title", "question", "source", "time_unit", "steps_per_second", "parameters", "views"),
        *("measures", "presets", "last_step", "start", "grow", "measure", "charts", "scene"),
        *("caption", "p", "seed", "rng", "step", "stopped"),
    }


def test_new_writes_a_working_model_and_overwrites_nothing(capsys):
    assert main(["new", "sapling"]) == 0
    capsys.readouterr()
    command = "run sapling --plugin=sapling.py --set split=1 --until 5 --json"
    assert main(command.split()) == 0
    assert json.loads(capsys.readouterr().out)["measures"] == {"buds": 32, "shoots": 63}
    Path("sapling.py").write_text("mine")
    for arguments in (["sapling"], ["bark"], ["2 words"], ["a", "--from", "forest"]):
        assert main(["new", *arguments]) == 2
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("sapling.py", "mine")]


@pytest.mark.parametrize(
    "values", [{}, {"m": 0.0, "prebroken": 0.1}, {"growth": "linear"}, {"growth": "matched"}]
)
def test_a_copy_of_bark_cracks_as_bark_does(values):
    pair = [load(name, "vertical") for name in (new("copy", "bark"), "bark")]
    assert pair[0].parameters == pair[1].parameters
    pair = [start.with_parameters(bases=700, r_end=0.36, **values) for start in pair]
    copy, built_in = map(grow, pair)
    assert (~copy.own.holds).sum() > 200
    assert (copy.own.holds != built_in.holds[built_in.exists]).sum() <= 3  # of 1,345
    assert copy.measures({}) == pytest.approx(built_in.measures(pair[1].view), rel=0.05)


@pytest.mark.parametrize(
    ("like", "preset", "until"),
    [("allocation", "crown", 14), ("allocation", "open", 40), ("phyllotaxis", "rosette", 200)],
)
def test_other_copies_give_the_same_numbers(like, preset, until):
    copy, built_in = (simulate(load(name, preset), until) for name in (new("copy", like), like))
    assert copy.parameters == built_in.parameters and len(copy.measures) >= 5
    assert copy.measures == pytest.approx({key: built_in.measures[key] for key in copy.measures})


def test_resin_that_creeps_breaks_less():
    creep = load(new("creep", "bark", *blocks("diff")[:2]), "vertical").with_parameters(bases=500)
    none, some, much = (
        simulate(creep.with_parameters(creep=rate)).measures["broken_fraction"]
        for rate in (0, 0.005, 0.05)
    )
    thesis = simulate(load("bark", "vertical").with_parameters(bases=500))
    assert none == pytest.approx(thesis.measures["broken_fraction"], abs=0.003)
    assert none > some > much
    stiff = load("creep").with_parameters(bases=500, creep=0.05)
    assert simulate(stiff).measures["broken_fraction"] == 0


def test_sugar_shared_by_tips_is_the_papers_rule_where_need_is_tips():
    """With free wood and α = 1, a limb's bill follows its tips until it first loses one."""
    fair, paper = load(new("fair", "allocation", blocks("diff")[2])), load("allocation")
    measures = simulate(fair, 14).measures
    assert measures == simulate(fair.with_parameters(r1=2.0, r2=0.0), 14).measures
    assert measures["branches"] != simulate(paper, 14).measures["branches"]
    values = {"Cv": 0.0, "alpha": 1.0, "r1": 1.0, "r2": 0.0, "m0": 10.0, "noise": 0.2}
    ours, theirs = (simulate(start.with_parameters(**values), 7) for start in (fair, paper))
    assert ours.measures["reserve"] == pytest.approx(theirs.measures["reserve"])


def test_the_manuals_commands_python_and_claim():
    Path("vine.py").write_text(f"{VINE}\n{blocks('python')[2]}", "utf-8")
    for command in blocks("sh")[0].splitlines():
        assert main(command.split()[1:]) == 0
    assert np.asarray(Image.open("vine.png")).std() > 5
    assert len(trimesh.load_scene("vine.glb").triangles) > 100
    assert len(Path("vine.branches.csv").read_text().splitlines()) == 42
    with Path("strays.csv").open(encoding="utf-8-sig") as file:
        swept = [float(row["stray"]) for row in csv.DictReader(file)]
    here = simulate(load("vine").with_parameters(sway=1.0).with_seed(2)).measures["stray"]
    assert swept[0] == 0 and swept[3] == pytest.approx(here)
    exec(blocks("python")[1], names := {})
    assert names["result"].parameters == {"sway": 0.1}
    assert check("vine")[0]["verdict"] == "agrees"


def test_dask_workers_need_no_file_and_follow_its_edits(tmp_path):
    with cluster(tmp_path, 1) as (address, _):
        for factor in (1, 2):
            load_plugin(write_vine(('"stray": np', f'"stray": {factor} * np')))
            Path("vine.py").unlink()
            table = sweep_table(load("vine"), {"sway": [0.5]}, scheduler=address)
            assert table["stray"] == [simulate(load("vine")).measures["stray"]]


def test_stored_work_of_other_code_is_not_resumed(capsys, monkeypatch):
    monkeypatch.setattr(
        "balga.sim.batch.pool.Pool.outcomes", lambda _, jobs, stop: ((k, jobs[k]()) for k in jobs)
    )
    run = ["run", "vine", "--plugin", "vine.py", "--state", "a.state", "--json", "--until"]
    sweep = ["sweep", "vine", "--plugin", "vine.py", "--vary", "sway=0:1:2", "-o", "a.csv"]
    write_vine()
    assert main(sweep) == main([*run, "5"]) == main([*run, "40"]) == 0
    resumed = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert resumed["measures"] == simulate(load("vine")).measures
    write_vine(('"stray": np.hypot(x, y)', '"stray": 777'))
    assert main([*run, "50"]) == 2 and "has changed" in capsys.readouterr().err
    assert main(sweep) == 0 and Path("a.csv").read_text().count("777") == 2


def test_a_document_names_a_missing_model_and_never_runs_a_file(capsys):
    load_plugin(write_vine())
    assert main(["run", "vine", "-o", "a.toml", "-o", "a.png", "--size", "64x64"]) == 0
    lesson = 'format = 2\nkind = "lesson"\ntitle = "T"\n[[steps]]\ntitle = "S"\ntext = ""\n'
    lesson += 'setup = { model = "vine" }\ncontrols = ["sway"]\ncause = ["sway"]\n'
    lesson += 'checks = ["stray < 0.01", "time = 40"]\nsolution = { parameters = { sway = 0.0 } }'
    assert list(faults(lesson_file.loads(lesson))) == []
    catalogue._files.clear()
    Path("vine.py").write_text("open('ran', 'w')")
    Path("lesson.toml").write_text(lesson)
    for command in ("run a.toml", "run a.png", "lesson lesson.toml", "run vine.py", "run vine"):
        assert main(command.split()) == 2
        assert re.search(r"vine.*--plugin", capsys.readouterr().err)
    assert not Path("ran").exists()


def test_an_installed_model_is_found_and_a_broken_one_harms_no_other(tmp_path):
    write_vine()
    (info := tmp_path / "vines-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: vines\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[balga.models]\nivy = vine\nwilted = no_such_module\n")
    code = "from balga.sim import *; print(*models(), simulate(load('ivy')).time); load('wilted')"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == [*models(), "ivy", "40"]
    assert "InputError: The installed model wilted cannot be loaded" in done.stderr


@pytest.mark.parametrize(
    ("old", "wrong", "at", "words"),
    [
        ("def grow(self):", "def grow(self)", "def grow", "SyntaxError"),
        ("import numpy as np", "import numpi as np", "numpi", "No module named"),
        ('self.p["sway"]', 'self.p["swing"]', "swing", "KeyError: 'swing'"),
        (GROW, GROW + "        raise SystemExit\n", "raise", "SystemExit"),
        (GROW, GROW + '        self.p["sway"] = 1\n', '"] = 1', "cannot be changed"),
        ("default=0.5", "default=5", "default=5", "from 0 to 2"),
        ("limits=(0, 2)", "limits=2", "limits=2", "In the Number 'sway'"),
        ('{"sway": 0.1}', '{"swya": 0.1}', "swya", "Did you mean 'sway'"),
        ('"{:.1f}"),)', '"{:.1f}"))', "measures =", "must be a list of Measure"),
        ('"{:.1f}"', '"{:.1q}"', "1q", "In the Measure 'stray'"),
        ('{"stray": np', '{"strays": np', "def measure", r"keys \['stray'\]"),
        ("np.hypot(x, y)}", "self.nodes}", "def measure", "must give a number"),
        ("Line(z, ", "Line(z[1:], ", "def charts", "40 of x and 41 of y"),
        ("return TreeScene", "TreeScene", "def scene", "must return a TreeScene"),
        ("nodes)) - 1", "nodes))", "return TreeScene", "after its parent"),
        ("ends=self.nodes", "ends=np.nan * self.nodes", "np.nan", "undefined"),
        ("diameters=0.4", 'colours="green"', "green", "A colour is written"),
    ],
)
def test_a_mistake_names_its_line(old, wrong, at, words):
    path = write_vine((old, wrong))
    with pytest.raises(InputError, match=rf"vine.py, line {line_of(at)}: .*{words}"):
        experiment = load(load_plugin(path))
        compose(experiment, grow(experiment))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_windows_editor_runs(encoding):
    text = VINE.replace("Wandering", "Wandering 360°").replace("\n", "\r\n")
    Path("vine.py").write_bytes(text.encode(encoding))
    assert load(load_plugin("vine.py")).declaration.title == "Wandering 360° vine"


@pytest.mark.parametrize(
    "scene",
    [
        "TreeScene([-1, 0, 0, 1], leaves=False, columns=COLUMNS)",
        "CrackedScene([[0, 0], [1, 0], [0, 1], [3, 3]], [[0, 1], [0, 2]], [1, 0], 1, "
        "columns=COLUMNS)",
        "CrackedScene(np.eye(4, 3) + [2, 0, 0], [[0, 1], [1, 2]], [1, 0], 1, columns=COLUMNS)",
        "OrganScene(np.zeros((4, 3)), np.eye(4, 3), 0.3, colours='#336699', columns=COLUMNS)",
    ],
)
def test_ready_scenes_are_solid_and_show_what_is_selected(scene):
    head = "from balga.sim.plugin import *\nCOLUMNS = {'age': [5, 6, 7, 8]}\nclass Vine"
    experiment = load(load_plugin(write_vine((SCENE, scene), ("class Vine", head))))
    plain, marked = (
        compose(shown, grow(shown)) for shown in (experiment, experiment.with_view(selected=2))
    )
    assert not plain.description and marked.description.endswith("3: age 7")
    assert not marked.picture.looks_like(plain.picture, rough=False)
    (table,) = plain.plant.tables(experiment.view).values()
    assert {len(table[name]) for name in ("x", "y", "z", "age")} == {4}
    for shape in plain.picture.shapes:
        solid = trimesh.Trimesh(shape.mesh().vertices, shape.mesh().faces, process=False)
        assert solid.is_watertight and solid.volume > 0


def test_a_plant_of_linked_objects_rewinds_and_stops():
    start = "        self.up = self\n        self.rule = lambda x: x\n        self.nodes = np.array"
    dies = GROW + '        self.stopped = "It wilted." * (self.step == 9)\n'
    path = write_vine(("        self.nodes = np.array", start), (GROW, dies))
    plant = grow(replace(load(load_plugin(path)), step=3))
    twin = plant.clone()
    twin.grow()
    plant.grow()
    assert twin.measures({}) == plant.measures({}) and plant.nbytes() > 0
    assert twin.own.up is twin.own
    assert (simulate(load("vine")).time, simulate(load("vine")).notice) == (9, "It wilted.")
