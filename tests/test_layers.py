"""Imports run one way, app -> render -> sim, and never in a circle."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from balga.sim import models
from balga.sim.core.catalogue import entry_of

ROOT = Path(__file__).parents[1]
QT = ("PySide6", "qtawesome")
ABOVE_STATE = ("classroom", "commands", "dialogs", "documents", "export", "widgets", "window")
MODELS = ("balga.sim.plants", "balga.render.plants")
# What a folder may not import.
FORBIDDEN = {
    "sim": ("balga.app", "balga.render", "vispy", "trimesh", *QT),
    "render": ("balga.app", *QT),
    "app": MODELS,
    "app/qt": tuple(f"balga.app.{folder}" for folder in (*ABOVE_STATE, "state")),
    "app/state": (*(f"balga.app.{folder}" for folder in ABOVE_STATE), "PySide6.QtWidgets"),
    "app/widgets": ("balga.app.window", "balga.app.dialogs", "balga.app.classroom"),
    "sim/core": tuple(
        f"balga.sim.{folder}" for folder in ("files", "running", "batch", "measured", "fracture")
    ),
    "sim/files": ("balga.sim.running", "balga.sim.batch", "balga.sim.measured"),
    "sim/plants": ("balga.sim.measured",),
    "render/plants": ("balga.sim.measured", "balga.render.measured"),
    "sim/numerics": ("balga.sim.core", "balga.sim.files", *MODELS),
    **dict.fromkeys(("sim/batch", "sim/branching", "sim/fracture", "sim/trees"), MODELS),
}
# One model has a command and a dialog of its own.
ALLOWED = ("balga.sim.plants.forest.evolution.tournament.",)


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("balga", *parts)).removesuffix(".__init__")


def imports(path):
    """All of them: at the top, inside functions, and for type checking alone."""
    package = ".".join(("balga", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_only_what_it_may(layer):
    paths = (ROOT / layer).rglob("*.py")
    found = [(path.name, f"{name}.") for path in paths for name in imports(path)]
    assert found
    banned = tuple(f"{prefix}." for prefix in FORBIDDEN[layer])
    allowed = ALLOWED if layer == "app" else ()
    found = [(file, name) for file, name in found if not name.startswith(allowed)]
    assert [(file, name) for file, name in found if name.startswith(banned)] == []


def test_no_import_runs_in_a_circle():
    paths = [path for top in ("app", "render", "sim") for path in (ROOT / top).rglob("*.py")]
    modules = {module_name(path): path for path in paths}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(path)}
        for module, path in modules.items()
    }
    order = list(TopologicalSorter(graph).static_order())  # a CycleError names the circle
    assert order.index("balga.sim.core.run") < order.index("balga.app.state.frames.worker")


@pytest.mark.parametrize("model", models())
def test_every_model_has_the_same_few_files(model):
    science = {path.name for path in (ROOT / "sim" / "plants" / model).iterdir()}
    assert {"model.py", "reference.py", "claims.py"} <= science
    if entry_of(model).scene != "ready.scene":  # a plug-in has the rest in model.py
        assert {"plant.py", "charts.py"} <= science
        assert (ROOT / "render" / "plants" / model / "scene.py").exists()


def test_no_folder_of_the_source_has_over_16_files():
    paths = (path for top in ("app", "render", "sim") for path in (ROOT / top).rglob("*.py"))
    counts = Counter(path.parent.relative_to(ROOT).as_posix() for path in paths)
    assert {folder: count for folder, count in counts.items() if count > 16} == {}


def test_every_folder_of_plants_is_listed():
    declarations = (ROOT / "sim" / "plants").glob("*/model.py")
    assert {path.parent.name for path in declarations} == set(models())


def test_a_class_name_has_one_meaning():
    """A reference version stands alone, and may use the paper's word."""
    paths = [path for top in ("app", "render", "sim") for path in (ROOT / top).rglob("*.py")]
    names = Counter(
        node.name
        for path in paths
        if path.name != "reference.py"
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
