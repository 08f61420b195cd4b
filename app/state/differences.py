"""The two runs of a comparison: at which stage run A is shown, and how each is labelled."""

from dataclasses import replace
from textwrap import shorten
from typing import NamedTuple

from ...sim.core.declarations.parameter_kinds import RulesText
from ...sim.core.declarations.parameters import Values, find_parameter
from ...sim.core.declarations.wording import write_labelled
from ...sim.core.experiment import SET, Experiment

_MOST_LINES = 6
_EVENTS, _STAGE = "own events", "own stage"


class RunAtStage(NamedTuple):
    """One run of a comparison, with its parameters and caption at the stage on show."""

    experiment: Experiment
    parameters: Values  # in effect at this stage
    stage: str  # the plant's caption


def beside(held: Experiment, ours: Experiment) -> Experiment:
    """Run A (`held`) as it is shown beside run B (`ours`): in B's view, with no selected item.

    It is at B's step. If that is B's end, or is not before A's last step, it is at its own end.
    """
    step = ours.step if ours.step is not None and ours.step < held.last_step else None
    return replace(held, step=step, view={**ours.view, "selected": -1})


def difference_labels(a: RunAtStage, b: RunAtStage) -> tuple[str, str] | None:
    """The labels of runs A and B: what differs between them, a line each. None if nothing does."""
    ours, theirs = ({**_settings(run), "seed": run.experiment.seed} for run in (a, b))
    keys = [key for key in ours if key in theirs and ours[key] != theirs[key]]
    if any(constant.key in keys for constant in a.experiment.constants):  # they say more than text
        texts = [text.key for text in a.experiment.settable if isinstance(text, RulesText)]
        keys = [key for key in keys if key not in texts]
    keys += [_EVENTS] * (a.experiment.events != b.experiment.events)
    if a.experiment.shown_step != b.experiment.shown_step and b.stage:
        keys.insert(0, _STAGE)

    def label(name: str, traits: dict[str, str]) -> str:
        lines = [shorten(traits[key], 80, placeholder="…") for key in keys]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1} more"]
        return f"{name}: " + "\n".join(lines)

    return (label("A", _traits(a, b)), label("B", _traits(b, a))) if keys else None


def _settings(run: RunAtStage) -> Values:
    return {**run.experiment.settings, **run.parameters}


def _traits(run: RunAtStage, other_run: RunAtStage) -> dict[str, str]:
    """A line for each setting, the seed, the stage, and the events that `other_run` lacks."""
    experiment, values = run.experiment, _settings(run)
    model = experiment.declaration
    traits = {setting.key: write_labelled(setting, values) for setting in experiment.settable}
    own = [event for event in experiment.events if event not in other_run.experiment.events]
    named = (
        ", ".join(find_parameter(model.parameters, key).label for key in event.values)
        if event.action == SET
        else model.tool(event.action).name
        for event in own
    )
    mine = ", ".join(f"{name} at step {e.step}" for name, e in zip(named, own, strict=True))
    events = mine or "No events of its own"
    return {**traits, "seed": f"Seed = {experiment.seed}", _EVENTS: events, _STAGE: run.stage}
