"""Balga from Python: the promised names, their refusals, pictures, exports and the notebook."""

import base64
import io
import os
import re
import subprocess
import sys
from inspect import isfunction, signature
from pathlib import Path

import nbformat
import numpy as np
import pytest
import trimesh
from nbclient import NotebookClient
from PIL import Image

from balga import render, sim
from balga.app import scripting
from balga.app.cli import main
from balga.app.scripting import export
from balga.render import mesh, picture
from balga.sim import InputError, Result, check, load, measure, simulate, sweep_table

ROOT = Path(__file__).parents[1]
SMALL = load("bark", "vertical").with_parameters(bases=400)
LOOK = "*, view=None, transparent=False, theme='light'"
# A name may be added, and an argument with a default. Nothing here may change.
PROMISED = {
    sim: {
        "Experiment": None,
        "InputError": None,
        "Result": None,
        "check": "(model=None, full=False)",
        "load": "(source, preset=None)",
        "measure": "(path, x=None, y=None, *, kind=None, y_axis=None, columns=None, unit=None, "
        "tree=None, sheet=None, wind=None, wind_direction=None, strength=None, leaf_area=None, "
        "modulus=None, crop=None, edges=None, scale=None, sensitivity=None, outlines=None, "
        "fit=None, progress=None)",
        "models": "()",
        "simulate": "(experiment, until=None)",
        "sweep_table": "(experiment, values, seeds=1, until=None, scheduler=None)",
    },
    render: {"mesh": "(result, *, view=None)", "picture": f"(result, size=(1600, 1200), {LOOK})"},
    scripting: {"export": f"(result, path, size=None, {LOOK}, **options)"},
}


@pytest.fixture(scope="module")
def result():
    return simulate(SMALL)


def arguments_of(function):
    typed = signature(function)
    plain = [argument.replace(annotation=typed.empty) for argument in typed.parameters.values()]
    return str(typed.replace(parameters=plain, return_annotation=typed.empty))


@pytest.mark.parametrize("module", PROMISED, ids=lambda module: module.__name__)
def test_the_public_names_are_those_promised_and_the_manual_has_them(module):
    public = {name: getattr(module, name) for name in module.__all__}
    found = {name: arguments_of(f) if isfunction(f) else None for name, f in public.items()}
    assert found == PROMISED[module]
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in public if f"| `{name}" not in manual] == []


def test_a_result_has_two_names_beside_its_fields(result):
    names = {name for name in dir(result) if not name.startswith("_")}
    assert names - vars(result).keys() == {"tables", "charts"}


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda r: simulate("forest"), "Write simulate(load('forest'))."),
        (lambda r: simulate(Path("a.toml")), "Write simulate(load('a.toml'))."),
        (lambda r: simulate(r), "takes an Experiment, not a Result"),
        (lambda r: simulate(SMALL, "5"), "`until` must be a number"),
        (lambda r: load(SMALL), "Write load('bark')"),
        (lambda r: load("bark", ["vertical"]), "Write preset='vertical'."),
        (lambda r: check(load("forest")), "Write model='forest'."),
        (lambda r: sweep_table("bark", {}), "Write sweep_table(load('bark'), values)."),
        (lambda r: sweep_table(SMALL, ["G"]), "a dict of lists"),
        (lambda r: sweep_table(SMALL, {"G": 0.01}), "G must be a list"),
        (lambda r: sweep_table(SMALL, {"growth": "sqrt"}), "growth must be a list"),
        (lambda r: sweep_table(SMALL, {"growth": ["cubic"]}), "one of sqrt"),
        (lambda r: sweep_table(SMALL, {"seed": [1, 2]}), "seeds=[3, 7]"),
        (lambda r: sweep_table(SMALL, {"G": [0.01]}, 2.5), "Write seeds=8 or seeds=[3, 7]."),
        (lambda r: sweep_table(SMALL, {"G": [0.01]}, [-1]), "seed must be a whole number"),
        (lambda r: sweep_table(SMALL, {"G": [0.01]}, []), "by 0 seeds"),
        (lambda r: sweep_table(SMALL, {"G": [0.01]}, range(10**12)), "too many"),
        (lambda r: sweep_table(SMALL, {"G": [0.01]}, scheduler=4), "scheduler must be text"),
        (lambda r: measure(r), "a dict of columns, not a Result"),
        (lambda r: measure([1, 2], [3, 4]), "Write x='diameter'."),
        (lambda r: measure("a.csv", columns=["x"]), "Write columns={"),
        (lambda r: picture(SMALL), "Write picture(simulate(experiment))."),
        (lambda r: mesh("forest"), "Write mesh(simulate(load('forest')))."),
        (lambda r: picture(r, 800), "Write size=(800, 600)."),
        (lambda r: picture(r, (800.5, 600)), "Write size=(800, 600)."),
        (lambda r: picture(r, (8, 10**6)), "from 16 to 8192"),
        (lambda r: picture(r, theme="black"), "Choose from: light, dark."),
        (lambda r: picture(r, view="patch"), "Write view={"),
        (lambda r: mesh(r, view={"color": "patch"}), "Did you mean 'colour'?"),
        (lambda r: export("a.png", r), "export takes a Result first. Write export(result, "),
        (lambda r: export(r, "a.stl", base="no"), "base must be True or False, not 'no'."),
        (lambda r: export(r, "a.stl", hollow=0), "hollow must be True or False, not 0."),
        (lambda r: export(r, None), "Write export(result, 'plant.png')."),
        (lambda r: export(r, "a.jpg"), "end it in one of .png"),
        (lambda r: export(r, "a.gif", second=3), "Did you mean 'seconds'?"),
        (lambda r: export(r, "a.gif", film=True), "Write film='turntable'."),
    ],
)
def test_a_wrong_argument_says_what_to_write(call, advice, result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=re.escape(advice)):
        call(result)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_an_export_is_the_file_that_the_command_writes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ends = [".png", ".ply", ".bases.csv", ".rose.csv", ".csv", ".toml", ".gif"]
    line = "run bark --preset vertical --set bases=400 --until 150 --size 64x48 --theme dark "
    line += "--view colour=patch --film turntable --seconds 0.1"
    assert main([*line.split(), *(word for end in ends for word in ("-o", f"theirs{end}"))]) == 0
    result, film = simulate(SMALL, 150), {"film": "turntable", "seconds": 0.1}
    for end in ends:
        export(result, f"ours{end}", (64, 48), view={"colour": "patch"}, theme="dark", **film)
        assert Path(f"ours{end}").read_bytes() == Path(f"theirs{end}").read_bytes(), end
    ours, theirs = mesh(result, view={"colour": "patch"}), trimesh.load("ours.ply", process=False)
    assert np.allclose(ours.vertices, theirs.vertices) and (ours.faces == theirs.faces).all()


def test_the_mesh_is_in_metres_with_z_up(result):
    low, high = mesh(result).bounds
    assert high[2] - low[2] == pytest.approx(0.3 * 400 * 0.0005, abs=0.01)
    assert high[:2] == pytest.approx([0.3 * 0.45] * 2, abs=0.01)


SCRIPT = """
import sys
from balga.sim import load, simulate
result = simulate(load("collision").with_parameters(iterations=5))
result.tables["coordinates"], result.charts["tips"]
assert not [name for name in sys.modules if name.startswith(("balga.render", "balga.app"))]
from balga.render import picture
from balga.render.core.painting import offscreen
offscreen.BACKEND = sys.argv[1]
look = {"size": (96, 64), "transparent": True, "theme": "dark"}
picture(result, **look).save("first.png")
assert sys.argv[1] != "egl" or "PySide6" not in sys.modules
from balga.app.scripting import export
export(result, "exported.png", **look)
picture(result, **look).save("again.png")
"""


@pytest.mark.parametrize("backend", ["egl", "pyside6"] if sys.platform == "linux" else ["pyside6"])
def test_a_script_draws_what_is_exported_and_needs_no_screen_with_egl(backend, tmp_path):
    hidden = ("DISPLAY", "QT_QPA_PLATFORM") if backend == "egl" else ()
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    subprocess.check_call([sys.executable, "-c", SCRIPT, backend], cwd=tmp_path, env=environment)
    first, exported, again = (
        np.asarray(Image.open(tmp_path / f"{name}.png")) for name in ("first", "exported", "again")
    )
    assert first.shape == (64, 96, 4) and first[0, 0, 3] == 0 and first[..., 3].max() > 100
    assert (first == exported).all() and (first == again).all()


def test_a_result_draws_itself_for_jupyter():
    result = simulate(load("collision").with_parameters(iterations=5))
    shown = Image.open(io.BytesIO(result._repr_png_()))
    assert shown.size == (640, 480) and np.asarray(shown).std() > 5
    with pytest.warns(match="figures only"):
        assert Result(**vars(result))._repr_png_() is None


def test_the_example_notebook_runs_with_no_screen(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "bark-patterns.ipynb", 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    notebook.cells.append(
        nbformat.v4.new_code_cell(
            "study = experiment.declaration.studies[0]\n"
            "assert (study.preset, *study.axes.values()) == "
            "(experiment.preset, tuple(rates), tuple(strengths[::-1]))\n"
            "assert len({axes.images[0].get_array().tobytes() for axes in grid.flat}) == 9\n"
            "assert runs.groupby('f_max').patches.mean().is_monotonic_decreasing"
        )
    )
    where = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, resources=where, shutdown_kernel="immediate").execute()
    trunk = Image.open(io.BytesIO(base64.b64decode(cells[0].outputs[-1].data["image/png"])))
    assert trunk.size == (640, 480) and np.asarray(trunk).std() > 30
    assert load(tmp_path / "bark.png").view["colour"] == "patch"
    assert all((tmp_path / name).exists() for name in ("figure-2.9.png", "bark.rose.svg"))
