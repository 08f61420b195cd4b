"""Telling what kind of file the user has opened, and reading it. This may run on any thread."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...sim.core.catalogue import all_models, read_plugin
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.core.user_code import PluginSource
from ...sim.files import experiment_file, page_file
from ...sim.files.foreign import ForeignFile
from ...sim.measured import twig
from ...sim.measured.photographs import digitised
from ...sim.measured.readers.formats import SUFFIXES, is_photograph
from ..classroom.lessons import lesson_file
from ..classroom.lessons.lesson import Lesson
from ..classroom.reports import notebook

if TYPE_CHECKING:
    from ...sim.measured.specimen import Specimen

DRAFT_SUFFIX = ".lesson-draft"  # of the editor's autosaves
_PHOTOGRAPHS = (".png", ".jpg", ".jpeg", ".jfif", ".tif", ".tiff", ".bmp", ".webp", ".avif")
_PHOTOGRAPHS += (".heic", ".heif")  # listed, so that whoever has one is told what to do


@dataclass(frozen=True)
class Opened:
    """What was read from a file, with its path."""

    content: """(
        Experiment | Lesson | notebook.Notebook | digitised.Digitised
        | Specimen | Unlabelled | twig.Twig | PluginSource | UnsavedLesson
    )"""
    path: Path
    measured: "Specimen | None" = None  # the same file's measures, to show beside an experiment


@dataclass(frozen=True)
class Unlabelled:
    """A readable table in which the user has to choose the columns to measure."""

    columns: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class UnsavedLesson:
    """What the editor autosaved. It may have mistakes that a lesson's file may not."""

    text: str


def filters() -> str:
    """Return the file types for Qt's Open dialog."""
    own = [suffix for model in all_models() for suffix in model.readers]
    groups = {
        "Experiments, lessons and notebooks": [".toml", ".png", ".html", notebook.SUFFIX, *own],
        "Measurements of real plants": [*SUFFIXES, digitised.SUFFIX],
        "Photographs of bark": _PHOTOGRAPHS,
        "Models of your own": [".py"],
    }
    groups = {"All that Balga opens": [end for group in groups.values() for end in group], **groups}
    named = (f"{name} (*{' *'.join(dict.fromkeys(ends))})" for name, ends in groups.items())
    return ";;".join([*named, "All files (*)"])


def read(path: Path) -> Opened:
    """Read any file that Balga opens, by its suffix and content."""
    suffix = path.suffix.lower()
    if suffix == ".py":
        return Opened(read_plugin(path), path)
    if suffix == notebook.SUFFIX:
        return Opened(notebook.read(path), path)
    if suffix == DRAFT_SUFFIX:
        return Opened(UnsavedLesson(disk.read_text(path, experiment_file.MAX_BYTES)), path)
    if suffix == digitised.SUFFIX:
        return Opened(digitised.read(path), path)
    if suffix in _PHOTOGRAPHS and not (suffix == ".png" and experiment_file.text_in_png(path)):
        return Opened(digitised.start(path), path)
    if suffix == ".toml" and _is_lesson(path):
        return Opened(lesson_file.read(path), path)
    if suffix in (".html", ".htm") and page_file.text_in_page(path):
        return Opened(experiment_file.read(path), path)
    if suffix == ".tdl":
        return _read_tree(path)
    if suffix in (".toml", ".png") or any(suffix in model.readers for model in all_models()):
        with suppress(ForeignFile):
            return Opened(experiment_file.read(path), path)
    return _measure(path)


def _read_tree(path: Path) -> Opened:
    """Measure the tree in a .tdl file, and open it as the thinning model's starting tree.

    If that model cannot grow it, only the measured tree is returned, with a note that says why.
    """
    from ...sim.measured import specimen

    measured = specimen.read(path)
    try:
        return Opened(replace(experiment_file.read(path), step=0), path, measured)
    except InputError as error:
        return Opened(replace(measured, notes=(*measured.notes, str(error))), path)


def _measure(path: Path) -> Opened:
    """Read a file as a photograph, a twig's table or another measured specimen."""
    from ...sim.measured import specimen
    from ...sim.measured.tables.choices import ColumnsNeeded

    with disk.open_binary(path) as file:
        if is_photograph(file.read(100), path.suffix.lower()):
            return Opened(digitised.start(path), path)
    if typed := twig.read(path):
        return Opened(typed, path)
    try:
        return Opened(specimen.read(path), path)
    except ColumnsNeeded as error:
        if len(error.columns) < 2:
            raise
        return Opened(Unlabelled(tuple(error.columns), str(error)), path)


def _is_lesson(path: Path) -> bool:
    text = disk.read_text(path, experiment_file.MAX_BYTES)
    try:
        return not experiment_file.parse_toml(text).keys().isdisjoint({"kind", "steps"})
    except InputError:
        return False  # the experiment's reader will report the line at fault
