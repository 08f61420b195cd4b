"""The science of Balga, with no window. The names in `__all__` are public."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, cast

from .core import claims
from .core.catalogue import all_models
from .core.errors import InputError
from .core.experiment import Experiment
from .running.arguments import describe_argument, require_experiment, require_text, require_time
from .running.result import Result, simulate

__all__ = [
    "Experiment",
    "InputError",
    "Result",
    "check",
    "load",
    "measure",
    "models",
    "simulate",
    "sweep_table",
]


def models() -> dict[str, tuple[str, ...]]:
    """The names of the models, each with the names of its presets."""
    return {model.name: model.presets for model in all_models()}


def load(source: str | PathLike[str], preset: str | None = None) -> Experiment:
    """A model's preset (its first, unless named), or the experiment in a file."""
    from .files import experiment_file

    if not isinstance(source, str | PathLike):
        raise InputError(
            f"load takes a model's or a file's name, not {describe_argument(source)}. "
            "Write load('bark'); models() lists the names."
        )
    require_text(preset, "preset", "vertical")
    return experiment_file.load(source, preset)


def check(model: str | None = None, full: bool = False) -> list[dict[str, Any]]:
    """Measure the published claims of one model, or of all, as `balga check --json` does.

    With `full`, each is measured at the paper's full size, which is slower.
    """
    require_text(model, "model", model.model if isinstance(model, Experiment | Result) else "bark")
    return claims.check(model, full)


def sweep_table(
    experiment: Experiment,
    values: Mapping[str, Iterable[float | str | bool]],
    seeds: int | Iterable[int] = 1,
    until: float | None = None,
    scheduler: str | None = None,
) -> dict[str, list[Any]]:
    """Grow every combination of the values on all cores, and give the columns of `balga sweep`.

    `seeds` is a list of seeds, or how many to count up from the experiment's own. `until` is a time
    in the model's own unit, and `scheduler` the address of a Dask cluster to run on.
    """
    from .batch.pool import Pool
    from .batch.sweep import Sweep, SweepResults

    require_experiment(experiment, "sweep_table", ", values")
    require_time(until)
    require_text(scheduler, "scheduler", "tcp://HOST:8786")
    results = SweepResults(Sweep.grid(experiment, values, seeds, until))
    for _ in results.run(Pool(scheduler)):
        pass
    return {name: list(column) for name, column in results.table().items()}


def measure(
    path: str | PathLike[str] | Mapping[str, Iterable[Any]] | Any,
    x: str | None = None,
    y: str | None = None,
    *,
    kind: Literal["points", "tree", "stand"] | None = None,
    y_axis: Literal["up", "down"] | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    tree: str | int | None = None,
    sheet: str | None = None,
    wind: float | None = None,
    wind_direction: float | None = None,
    strength: float | None = None,
    leaf_area: float | None = None,
    modulus: float | None = None,
    crop: Sequence[float] | None = None,
    edges: Sequence[float] | None = None,
    scale: float | None = None,
    sensitivity: float | None = None,
    outlines: str | PathLike[str] | None = None,
    fit: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Measure a real plant or stand, with the options and result of `balga measure --json`.

    `path` is a file, a list of photographs, or a table:
    a dict of columns, a DataFrame or a structured array.
    """
    from .measured import report, specimen
    from .measured.photographs.outlining import Outlining
    from .measured.readers import source
    from .measured.tables.choices import Choices

    blowing = report.wind_from(
        wind, direction=wind_direction, strength=strength, leaf_area=leaf_area, modulus=modulus
    )
    if kind not in (None, "points", "tree", "stand") or y_axis not in (None, "up", "down"):
        raise InputError("kind must be points, tree or stand, and y_axis up or down.")
    for key, text, example in (
        ("x", x, "diameter"),
        ("y", y, "height"),
        ("unit", unit, "cm"),
        ("sheet", sheet, "Sheet1"),
    ):
        require_text(text, key, example)
    if columns and not (
        isinstance(columns, Mapping)
        and all(isinstance(text, str) for text in (*columns, *columns.values()))
    ):
        raise InputError(
            f"columns gives meanings by the columns' names, not {describe_argument(columns)}. "
            "Write columns={'D0': 'diameter:mm'}."
        )
    y_down, name = y_axis == "down" if y_axis else None, None if tree is None else str(tree)
    outlining = Outlining.of(crop, edges, scale, sensitivity)
    choices = Choices(x, y, kind, y_down, columns or {}, unit, name, sheet, outlining)
    listed = isinstance(path, list | tuple) and all(isinstance(p, str | PathLike) for p in path)
    if isinstance(path, str | PathLike) or listed:
        measured = specimen.read(cast(Any, path), choices)
    else:
        try:
            measured = specimen.from_source("the table", source.from_table(path), choices)
        except InputError as error:
            error.args = (f"Cannot measure the table: {error}",)
            raise
    in_wind = report.with_wind(measured, blowing)
    return report.summary(in_wind) | report.outlines_and_fit(in_wind, outlines, fit, progress)
