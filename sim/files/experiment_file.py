"""Reading experiments from TOML: presets, saved work, and the copy that exports carry."""

import tomllib
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..core.catalogue import NAMES, ModelEntry, all_models, entry_of, model_names
from ..core.errors import InputError, quote, unknown_name
from ..core.experiment import FORMAT, SEED, Camera, Event, Experiment
from ..core.storage import disk
from . import page_file

MAX_BYTES = 4_000_000
PNG_KEY = "balga.experiment"  # the text chunk of an exported picture


class StrictTable(BaseModel):
    """The base of file schemas: a table that allows no unknown key, loose type or NaN."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


S = TypeVar("S", bound=StrictTable)


class EventEntry(StrictTable):
    """The schema of an event in a file."""

    step: int
    action: str
    values: dict[str, Any] = {}


class CameraEntry(StrictTable):
    """The schema of the camera in a file."""

    turn: float = 0.0
    tilt: Annotated[float, Field(ge=-180, le=180)] = 0.0
    zoom: Annotated[float, Field(ge=0.01, le=1000)] = 1.0
    pan: Annotated[
        list[Annotated[float, Field(ge=-1000, le=1000)]], Field(min_length=3, max_length=3)
    ] = [0.0, 0.0, 0.0]

    def to_camera(self) -> Camera:
        x, y, z = self.pan
        return Camera(self.turn, self.tilt, self.zoom, (x, y, z))


class _Run(StrictTable):
    """The schema of what grows one plant, which is all that a compared run stores."""

    preset: str = ""
    title: str = ""
    notes: str = ""
    seed: int = SEED.default
    parameters: dict[str, Any] = {}
    events: list[EventEntry] = []


class _File(_Run):
    """The schema of a whole experiment file."""

    format: Annotated[int, Field(ge=1)]
    balga: str = ""
    model: str
    step: float | None = None
    view: dict[str, Any] = {}
    camera: CameraEntry = CameraEntry()
    compared: _Run | None = None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {str(error)[:200]}.") from None


def require_format(document: object, known: int) -> None:
    """Refuse a document whose format number is above the `known` one."""
    number = document.get("format") if isinstance(document, dict) else None
    if isinstance(number, int) and number > known:
        raise InputError(
            f"It has format {quote(number)}, from a newer Balga; this one reads up to format "
            f"{known}. Upgrade Balga to open it."
        )


def validate(kind: type[S], document: object, known_format: int) -> S:
    """Check a parsed document against a schema, and word any fault as an InputError."""
    require_format(document, known_format)
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def loads(text: str) -> Experiment:
    """Read an experiment from the text of its TOML file."""
    file = validate(_File, parse_toml(text), FORMAT)
    return _experiment(
        file.model,
        file,
        step=file.step,
        view=file.view,
        camera=file.camera.to_camera(),
        compared=file.compared and _experiment(file.model, file.compared),
    )


def _experiment(model: str, run: _Run, **shown: Any) -> Experiment:
    events = tuple(Event(event.step, event.action, event.values) for event in run.events)
    words = {"preset": run.preset, "title": run.title, "notes": run.notes}
    return Experiment(model, run.parameters, run.seed, events, **words, **shown)


def explain(error: ValidationError) -> str:
    """Pydantic's first complaint in a sentence. A misspelt key goes before a missing one."""
    first = min(error.errors(), key=lambda complaint: complaint["type"] != "extra_forbidden")
    place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
    if first["type"] == "extra_forbidden":
        return f"Unknown key {quote(place)}."
    if first["type"] == "missing":
        return f"The key {place!r} is missing."
    return f"{place}: {first['msg'].lower()}, not {quote(first['input'])}."


def preset(model: str, name: str | None = None) -> Experiment:
    """The experiment of a model's preset: its first, unless one is named."""
    entry = entry_of(model)
    return _preset(entry, entry.model.presets[0] if name is None else name)


@cache
def _preset(entry: ModelEntry, name: str) -> Experiment:
    if name not in entry.model.presets:
        raise unknown_name(f"{entry.model.name} preset", name, entry.model.presets)
    return replace(loads(entry.preset(name)), preset=name)


def read(path: Path) -> Experiment:
    """Read an experiment from TOML, an exported picture or page, or a model's own kind of file."""
    suffix = path.suffix.lower()
    if suffix == ".py":
        raise InputError(
            f"{path} is a program, which Balga runs only as a plug-in. Write: --plugin {path} "
            f"{path.stem}"
        )
    for model in all_models():
        if suffix in model.readers:
            values, start = dict(model.readers[suffix](path)), preset(model.name)
            start = start.with_seed(values.pop("seed", start.seed)).with_parameters(**values)
            return replace(start, preset="", title=path.stem, notes="")
    carried = {".png": text_in_png, ".html": page_file.text_in_page, ".htm": page_file.text_in_page}
    text = carried[suffix](path) if suffix in carried else disk.read_text(path, MAX_BYTES)
    if text is None:
        kind = "pictures" if suffix == ".png" else "web pages of films"
        raise InputError(f"{path} holds no experiment: only {kind} that Balga exported do.")
    with disk.name_file_in_errors(path):
        return loads(text)


def load(source: str | PathLike[str], preset_name: str | None = None) -> Experiment:
    """A model's preset (its first, unless named), or the experiment in a file."""
    if isinstance(source, str) and (source in NAMES or source in model_names()):
        return preset(source, preset_name)
    path = Path(source)
    if not path.suffix and path.name == str(source) and len(path.name) < 100 and not path.exists():
        return preset(str(source), preset_name)  # which says that there is no such model
    if preset_name is not None:
        raise InputError("A preset goes with a model's name; a file brings its own values.")
    return read(path)


def text_in_png(path: Path) -> str | None:
    """The TOML of the experiment that a PNG carries, or None."""
    from PIL.PngImagePlugin import PngImageFile

    try:
        with disk.open_binary(path) as file:
            text = PngImageFile(file).info.get(PNG_KEY)
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError):
        raise InputError(f"Cannot open {path}: it is not a whole PNG picture.") from None
    return None if text is None else str(text)
