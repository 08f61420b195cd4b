"""Checks of the arguments that pictures and exports take from Python."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from ...sim.core.errors import InputError, unknown_name
from ...sim.core.experiment import Experiment
from ...sim.running.arguments import describe_argument
from ..files.png import check_size, parse_size
from .colours import THEMES, Theme


def size_from(size: Any) -> tuple[int, int]:
    if isinstance(size, str):
        return parse_size(size)
    match size:
        case [Integral(), Integral()]:
            return check_size((int(size[0]), int(size[1])))
    raise InputError(
        f"size is a width and a height in whole pixels, not {describe_argument(size)}. "
        "Write size=(800, 600)."
    )


def theme_from(name: object) -> Theme:
    if not isinstance(name, str) or name not in THEMES:
        raise unknown_name("theme", name, THEMES)
    return THEMES[name]


def with_view(experiment: Experiment, view: object) -> Experiment:
    """The experiment with the options of a `view` argument, which must be a dict or None."""
    if view is None:
        return experiment
    if not isinstance(view, Mapping):
        raise InputError(
            f"view is a dict of view options, not {describe_argument(view)}. "
            "Write view={'colour': 'patch'}."
        )
    return experiment.with_view(**{str(key): value for key, value in view.items()})
