"""The registry of models: built-in ones, installed ones, and the files that the user has named."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from ... import resources
from .. import plants
from .declarations.model import Model
from .errors import InputError, quote, unknown_name
from .storage import disk
from .user_code import PluginSource

# Folders of `sim/plants`, in the order in which users see them.
NAMES = (
    "bark",
    "grasstree",
    "pandanus",
    "crust",
    "allocation",
    "collision",
    "forest",
    "greenlab",
    "lsystem",
    "thinning",
    "phyllotaxis",
)
ENTRY_POINTS = "balga.models"
_MAX_BYTES = 1_000_000
_MISSING = "If it is a model of your own, first open its .py file, or give --plugin FILE."


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelEntry:
    """A model's declaration, and functions that load its other parts when they are wanted."""

    model: Model
    plant: Callable[[], Any]  # gives what makes a `Plant` from parameters and a seed
    scene: str  # the module of `balga.render` that has its SCENE
    claims: Callable[[], tuple[Any, ...]]
    preset: Callable[[str], str]  # gives a preset's TOML, from its name
    about: Callable[[], str]  # Markdown
    code: Callable[[], str]  # the rules as code; empty if there are none
    edition: str = ""  # of a plug-in: it changes whenever its code does


_files: dict[str, PluginSource] = {}
_temporary_files: ContextVar[tuple[PluginSource, ...]] = ContextVar("tried", default=())


def entry_of(name: str) -> ModelEntry:
    """Return the entry of a built-in model, a plug-in file or an installed model, by name."""
    if name in NAMES:
        return _built_in(name)
    if source := file_of(name):
        return _from_file(source)
    if name not in _entry_points():
        raise InputError(f"{unknown_name('model', name, sorted(model_names()))} {_MISSING}")
    if isinstance(entry := _installed(name), str):
        raise InputError(entry)
    return entry


def model_named(name: str) -> Model:
    return entry_of(name).model


def model_names() -> list[str]:
    return list(dict.fromkeys([*NAMES, *_entry_points(), *(file.name for file in named_files())]))


def all_models() -> list[Model]:
    """Return every model's declaration.

    An installed model that cannot be loaded is left out, so that the others still work.
    """
    broken = {name for name in _entry_points() if isinstance(_installed(name), str)}
    return [model_named(name) for name in model_names() if name not in broken or file_of(name)]


def rules_as_code(model: str) -> str:
    """The text of the model's `reference.py`, or of its plug-in file; empty if there is none."""
    return entry_of(model).code()


def named_files() -> tuple[PluginSource, ...]:
    """The plug-in files in use, as they were when they were read."""
    return tuple((_files | {source.name: source for source in _temporary_files.get()}).values())


def file_of(name: str) -> PluginSource | None:
    """The plug-in file in use that has this model, or None."""
    return next((source for source in named_files() if source.name == name), None)


def name_for(path: Path) -> str:
    """The name of the model in a plug-in file."""
    if path.suffix.lower() != ".py":
        raise InputError(f"A plug-in is a Python file, whose name ends in .py; {path} is not.")
    if not re.fullmatch(r"[^\W\d_][\w-]{0,59}", path.stem):
        raise InputError(
            f"{quote(path.stem)} cannot be the name of a model. Start with a letter, and use only "
            "letters, digits, - and _."
        )
    if path.stem in NAMES:
        raise InputError(f"Balga has a model called {path.stem}. Give your file another name.")
    return path.stem


def read_plugin(path: Path) -> PluginSource:
    """Read a plug-in's file without running it."""
    return PluginSource(name_for(path), str(path.absolute()), disk.read_text(path, _MAX_BYTES))


def register(source: PluginSource) -> None:
    """Run a plug-in's code, and use it from now on. One with a mistake replaces nothing."""
    _from_file(source)
    _files[source.name] = source


def load_plugin(path: str | PathLike[str]) -> str:
    """Run the Python file of a model, and give the name under which `load` then finds it."""
    register(source := read_plugin(Path(path)))
    return source.name


@contextmanager
def using_plugins(sources: Iterable[PluginSource]) -> Iterator[None]:
    """Within the block, use these plug-ins in this thread only.

    Each is run when its model is first wanted.
    """
    token = _temporary_files.set(tuple(sources))
    try:
        yield
    finally:
        _temporary_files.reset(token)


def _hosting() -> ModuleType:
    """Import `hosting.loading`. It depends on this package, and so is imported by name."""
    return import_module("..hosting.loading", __package__)


@cache
def _built_in(name: str) -> ModelEntry:
    """Return the registry's entry for the model in `sim/plants/<name>`. Its plant loads later."""

    def part(file: str) -> ModuleType:
        return import_module(f"{plants.__name__}.{name}.{file}")

    module = part("model")
    shipped = {
        "claims": lambda: part("claims").CLAIMS,
        "about": partial(_text, resources.ROOT / "about" / f"{name}.md"),
        "code": partial(_text, Path(str(module.__file__)).with_name("reference.py")),
    }
    if not hasattr(module, "MODEL"):  # it is written as a plug-in is
        return replace(_hosting().entry_of_module(name, module, shipped=True), **shipped)
    return ModelEntry(
        model=module.MODEL,
        plant=lambda: part("plant").PLANT,
        scene=f"plants.{name}.scene",
        preset=lambda preset: _text(module.MODEL.preset_path(preset)),
        **shipped,
    )


def _text(path: Path) -> str:
    return path.read_text("utf-8") if path.exists() else ""


@cache
def _from_file(source: PluginSource) -> ModelEntry:
    return _hosting().entry_of_source(source)


@cache
def _entry_points() -> dict[str, str]:
    """The module of each installed model."""
    from importlib.metadata import entry_points

    points = entry_points(group=ENTRY_POINTS)
    return dict(sorted((point.name, point.module) for point in points if point.name not in NAMES))


@cache
def _installed(name: str) -> ModelEntry | str:
    """Load an installed model, and return its entry or the reason why it cannot be loaded."""
    try:
        return _hosting().entry_of_module(name, import_module(_entry_points()[name]))
    except (Exception, SystemExit) as error:
        reason = f"The installed model {name} cannot be loaded. {type(error).__name__}: {error}"
        print(f"balga: {reason}", file=sys.stderr)
        return reason
