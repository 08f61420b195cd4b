"""Checks that an edit keeps to the controls and ranges that a lesson allows."""

from collections.abc import Collection, Mapping

from ...sim.core.declarations.parameter_kinds import RulesText
from ...sim.core.declarations.wording import write_shown
from ...sim.core.experiment import SEED, SET, Experiment

Ranges = Mapping[str, tuple[float, float]]  # the lowest and highest value of some parameters


def why_out_of_range(experiment: Experiment, ranges: Ranges) -> str:
    """A message about the first parameter that ever leaves its range; empty if none does."""
    values = experiment.parameters
    settings = [values, *(event.values for event in experiment.events if event.action == SET)]
    for parameter in experiment.declaration.parameters:
        if span := ranges.get(parameter.key):
            met = [setting[parameter.key] for setting in settings if parameter.key in setting]
            if not span[0] <= min(met) <= max(met) <= span[1]:
                low, high = (write_shown(parameter, end, values) for end in span)
                return f"In this step, {parameter.label} must be from {low} to {high}."
    return ""


def is_within(old: Experiment, new: Experiment, offered: Collection[str]) -> bool:
    """Whether the controls with the `offered` keys can turn `old` into `new`.

    The stage and the view are not compared.
    """
    if new.model != old.model or (new.seed != old.seed and SEED.key not in offered):
        return False
    for event in (*old.events, *new.events):
        if event not in old.events or event not in new.events:
            if event.action != SET and event.action not in offered:
                return False
            if event.action == SET and not _is_offered_move(old, new, event.step, offered):
                return False
    texts = {text.key for text in old.settable if isinstance(text, RulesText)}
    # A text of rules holds its constants, so it takes their place if it is offered.
    keys = new.parameters if texts.intersection(offered) else new.settings
    moved = {k: v for k, v in keys.items() if k in offered and v != old.settings.get(k)}
    return old.with_parameters(**moved).parameters == new.parameters


def _is_offered_move(old: Experiment, new: Experiment, step: int, offered: Collection[str]) -> bool:
    """Whether the parameters from this step on differ only by what the offered sliders do."""
    before, after = old.parameters_at(step), new.parameters_at(step)
    moved = {key: value for key, value in after.items() if key in offered and value != before[key]}
    return {**before, **old.declaration.implied(before, moved), **moved} == after
