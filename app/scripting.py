"""Exports from Python. The names in `__all__` are public."""

import warnings
from collections.abc import Mapping
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ..render.core.arguments import size_from, theme_from, with_view
from ..render.core.colours import LIGHT
from ..sim.core.errors import InputError, unknown_name
from ..sim.running.arguments import describe_argument, require_text
from ..sim.running.result import Result, grown_plant
from .commands.outputs import OutputPlan
from .export.figure import PARTS

__all__ = ["export"]


def export(
    result: Result,
    path: str | PathLike[str],
    size: tuple[int, int] | str | None = None,
    *,
    view: Mapping[str, Any] | None = None,
    transparent: bool = False,
    theme: Literal["light", "dark"] = "light",
    **options: Any,
) -> None:
    """Write a file as `balga run -o` does: the suffix picks the format. It needs no screen.

    `options` are that command's other options for files, such as `film`, `seconds` and `fps`.
    """
    if isinstance(path, Result):
        raise InputError("export takes a Result first. Write export(result, 'plant.png').")
    grown = grown_plant(result, "export", ", 'plant.png'")
    if not isinstance(path, str | PathLike):
        raise InputError(
            f"export takes a file's name, not {describe_argument(path)}. "
            "Write export(result, 'plant.png')."
        )
    accepted = list(signature(OutputPlan).parameters)[2:]  # after the experiment and the paths
    if unknown := [name for name in options if name not in accepted]:
        raise unknown_name("export option", unknown[0], ["view", *accepted])
    require_text(options.get("film"), "film", "turntable")
    for name in ("base", "hollow"):
        if not isinstance(value := options.get(name), bool | None):
            raise InputError(f"{name} must be True or False, not {describe_argument(value)}.")
    for name, allowed in (("omitted", PARTS), ("panels", None)):
        if not isinstance(listed := options.get(name) or [], list | tuple):
            raise InputError(f"{name} must be a list, not {describe_argument(listed)}.")
        if allowed and (unknown := [part for part in listed if part not in allowed]):
            raise unknown_name("part", unknown[0], allowed)
    experiment = with_view(grown.experiment, view)
    plan = OutputPlan(
        experiment,
        [Path(path).expanduser()],
        size=size if size is None or isinstance(size, str) else "{}x{}".format(*size_from(size)),
        transparent=transparent,
        theme=None if theme_from(theme) is LIGHT else theme,
        **{name: value for name, value in options.items() if value is not None},
    )
    plan.write(experiment, grown.plant)
    for warning in plan.warnings:
        warnings.warn(warning, stacklevel=2)
