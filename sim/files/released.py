"""What earlier releases did, as far as their files and their users' programs depend on it."""

import json
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from ... import resources
from ..core.catalogue import NAMES, entry_of
from ..core.declarations.model import Model
from ..core.declarations.parameters import Parameter, Values
from ..core.experiment import Experiment
from ..core.output.tables import to_plain

COLUMNS = resources.ROOT / "columns.json"  # scripts/pin.py adds to it

# These presets have changed since a release. No other may: add a new one.
# Each has its former seed, parameters and view options.
_FORMER_PRESETS = {
    ("thinning", "survivors"): (2, {"driver": "ngrowto"}, {"heading": 90.0}),
    ("grasstree", "tuned"): (1, {}, {"stop": "tree"}),
    ("grasstree", "thesis"): (1, {}, {"stop": "tree"}),
    ("pandanus", "phalanges"): (1, {"portable": False}, {}),
    ("pandanus", "clumps"): (1, {"portable": False}, {}),
    ("pandanus", "plain"): (1, {"portable": False}, {}),
}

# A model's number goes up whenever one of its measures is corrected. List the correction in
# docs/command-line.md.
_DEFINITIONS = {"forest": 2}


def former_preset(model: str, name: str | None) -> Experiment | None:
    """The experiment that a preset was in an earlier release, or None if it has not changed.

    Files that were begun then are resumed with it.
    """
    from .experiment_file import preset

    if model not in NAMES:
        return None
    present = preset(model, name)
    if (former := _FORMER_PRESETS.get((model, present.preset))) is None:
        return None
    seed, parameters, view = former
    return present.with_seed(seed).with_parameters(**parameters).with_view(**view)


def with_new_defaults(stored: Values, model: Model) -> dict[str, Any]:
    """Stored `parameters` and `events`, with the default for all that an earlier Balga lacked."""

    def completed(values: Values, declared: Iterable[Parameter]) -> Values:
        return {**{new.key: to_plain(new.check(new.default)) for new in declared}, **values}

    arguments = {tool.key: (*tool.aim, *tool.settings) for tool in model.tools}
    events = [
        {**event, "values": completed(event["values"], arguments.get(event["action"], ()))}
        for event in stored["events"]
    ]
    parameters = completed(stored["parameters"], model.parameters)
    return {**stored, "parameters": parameters, "events": events}


def definitions(model: str) -> int | str:
    """The version of the model's measures: a number, or the digest of a plug-in's code.

    Results that were stored under another version must not be mixed with new ones.
    """
    return entry_of(model).edition or _DEFINITIONS.get(model, 1)


def definitions_of_unnumbered(model: str, measures: Collection[str]) -> int:
    """The number of the definitions of a stored row that has none, as in the first two releases.

    The forest's alpha_H was added when its measures were corrected.
    """
    return 2 if model == "forest" and "alpha_H" in measures else 1


def in_released_order(table: str, names: Iterable[str]) -> list[str]:
    """Sort the columns of a table such as "bark sweep": the released ones, then any new ones."""
    places = {name: place for place, name in enumerate(_released_columns().get(table, ()))}
    return sorted(names, key=lambda name: places.get(name, len(places)))


@cache
def _released_columns() -> dict[str, list[str]]:
    return json.loads(COLUMNS.read_text("utf-8"))
