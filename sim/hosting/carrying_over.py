"""Adapting an experiment to a plug-in whose file has been edited."""

from contextlib import suppress
from dataclasses import replace

from ..core.catalogue import model_named
from ..core.declarations.parameters import Parameter, Values
from ..core.errors import InputError
from ..core.experiment import Experiment
from ..files.experiment_file import preset


def preset_values(model: str) -> dict[str, Values]:
    """The parameters of each of a model's presets, by the preset's name."""
    return {name: preset(model, name).parameters for name in model_named(model).presets}


def carried_over(old: Experiment, former_presets: dict[str, Values]) -> Experiment:
    """The experiment under the model's present code, with all its values that still fit.

    `former_presets` is what `preset_values` gave before the edit. A value that the user had not
    changed from the preset takes the preset's new value, so that an edited default shows.
    """
    model, former = old.declaration, former_presets.get(old.preset, {})
    start = preset(model.name, old.preset if old.preset in model.presets else None)
    chosen = {key: value for key, value in old.parameters.items() if former.get(key) != value}
    live = tuple(parameter for parameter in model.parameters if parameter.live)
    events = (replace(event, values=_allowed(live, event.values)) for event in old.events)
    view = {key: value for key, value in old.view.items() if key == "selected"}
    new = replace(
        old,
        parameters={**start.parameters, **_allowed(model.parameters, chosen)},
        events=tuple(event for event in events if event.values),
        view=view | _allowed(model.views, old.view),
        compared=old.compared and carried_over(old.compared, former_presets),
    )
    return replace(new, step=None) if new.shown_step > new.last_step else new


def _allowed(declared: tuple[Parameter, ...], values: Values) -> dict[str, object]:
    """Those of the values that the declared parameters accept."""
    kept = {}
    for parameter in declared:
        with suppress(KeyError, InputError):
            kept[parameter.key] = parameter.check(values[parameter.key])
    return kept
