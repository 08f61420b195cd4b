"""What a student could do in a step without touching the cause that it teaches.

A step's cause is the list of controls whose effect it is meant to show. Its setup is the experiment
that it starts from, and its solution is one that passes its checks.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from ....sim.core.declarations.model import Measure
from ....sim.core.declarations.parameters import Choice, Number, Parameter, Switch, Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import SET, Event, Experiment
from ...state.limits import Ranges
from .lesson import MODE, SEED, TIME, Setup, Step
from .twig_trial import TABLE, TwigTrial

_POSITIONS = 9  # of a slider or the timeline, in a thorough search


@dataclass(frozen=True)
class Shortcut:
    """A setup that a student could reach without the cause, with the controls that lead to it."""

    controls: tuple[str, ...]
    words: str  # what was done, for a message
    setup: Setup


def controls_used(step: Step) -> set[str]:
    """The controls that lead from a step's setup to its solution."""
    setup, solution = step.setup, step.solution or step.setup
    offered = {key: solution.settings[key] for key in step.controls if key in setup.settings}
    reachable = setup.with_parameters(**offered).parameters  # one value may imply another
    used = {key for key, value in offered.items() if value != setup.settings[key]}
    used |= {key for key, value in solution.parameters.items() if value != reachable.get(key)}
    if isinstance(setup, TwigTrial) and isinstance(solution, TwigTrial):
        used |= {TABLE} if solution.twig != setup.twig else set()
    if isinstance(setup, Experiment) and isinstance(solution, Experiment):
        used |= {k for k, value in solution.view.items() if value != setup.view.get(k)}
        used |= {TIME} if solution.step != setup.step else set()
        used |= {SEED} if solution.seed != setup.seed else set()
        for event in solution.events:
            if event not in setup.events:
                used |= {MODE, *event.values} if event.action == SET else {event.action}
    return used - {"selected"}


def allowed_with_cause(step: Step) -> set[str]:
    """Return the controls that a solution may use: its cause, the mode and the view options."""
    return {*step.cause, MODE, *(view.key for view in step.setup.declaration.views)}


def checks_demand_cause(step: Step) -> bool:
    """Whether a check on the cause itself fails at the start, so that no search is needed."""
    setup, model = step.setup, step.setup.declaration
    start = {tool.key: 0 for tool in model.tools} | dict(setup.settings)
    if isinstance(setup, Experiment):
        start |= {**setup.view, **setup.parameters_at(setup.shown_step), SEED: setup.seed}
        start |= {tool.key: sum(e.action == tool.key for e in setup.events) for tool in model.tools}
    return any(
        check.name in step.cause
        and check.name in start
        and not isinstance(check.subject, Measure)
        and not check.holds(start)
        for check in step.checks
    )


def untriable_controls(step: Step) -> list[str]:
    """Return the offered controls with too many values to try: lists, rules and tables."""
    keys = [
        field.key
        for field in step.setup.declaration.parameters
        if not positions(field, 2, step.ranges)
    ]
    return [key for key in step.controls if key in (*keys, TABLE) and key not in step.cause]


def shortcuts(step: Step, thorough: bool) -> Iterator[Shortcut]:
    """Yield the setups that a student could reach without the cause.

    They come from the timeline alone, each other control, other seeds and each tool. If `thorough`,
    sliders and the timeline are tried at more positions, and controls in pairs too.
    """
    setup, model = step.setup, step.setup.declaration
    offered = set(step.controls) - set(step.cause)
    others = [control for control in (*model.views, *setup.settable) if control.key in offered]
    count = _POSITIONS if thorough else 2
    changes: list[Values] = [
        {control.key: at} for control in others for at in positions(control, count, step.ranges)
    ]
    for pair in combinations(others if thorough else (), 2):
        for values in product(*(positions(control, 2, step.ranges) for control in pair)):
            changes.append({control.key: at for control, at in zip(pair, values, strict=True)})
    if isinstance(setup, Experiment) and TIME not in step.cause:
        yield from _over_time(step, Shortcut((TIME,), "the timeline alone", setup), thorough)
    for change in changes:
        words = " and ".join(f"{key} = {value}" for key, value in change.items())
        with suppress(InputError):  # values that the model refuses together
            changed = setup.with_parameters(**{k: change[k] for k in change if k in setup.settings})
            if isinstance(changed, Experiment):
                changed = changed.with_view(**{k: change[k] for k in change if k in changed.view})
            yield from _over_time(step, Shortcut(tuple(change), words, changed), thorough)
    if SEED in offered and isinstance(setup, Experiment):
        for seed in range(count):
            sown = Shortcut((SEED,), f"seed = {seed}", setup.with_seed(seed))
            yield from _over_time(step, sown, thorough)
    for tool in model.tools:
        if tool.key in offered and isinstance(setup, Experiment):
            used = setup.with_event(Event(int(setup.shown_step), tool.key, {}))
            yield from _over_time(step, Shortcut((tool.key,), f"using {tool.key}", used), thorough)


def _over_time(step: Step, shortcut: Shortcut, thorough: bool) -> Iterator[Shortcut]:
    """Yield the shortcut at several stages, unless the timeline is the cause."""
    setup = shortcut.setup
    if isinstance(setup, TwigTrial) or TIME in step.cause:
        yield shortcut
        return
    solved = step.solution.step if isinstance(step.solution, Experiment) else None
    stages = {setup.shown_step, setup.last_step if solved is None else solved}
    if thorough:
        stages |= set(np.linspace(0, setup.last_step, _POSITIONS).round().tolist())
    for stage in sorted(stages):
        words = f"{shortcut.words}, at step {stage:g}"
        yield Shortcut(shortcut.controls, words, replace(setup, step=stage))


def positions(control: Parameter, count: int, ranges: Ranges) -> list[Any]:
    """Return up to `count` values along a slider, or all those of a choice or switch.

    `ranges` has the ends of the sliders that the step shortens. Other kinds of control give none.
    """
    if isinstance(control, Number):
        low, high = ranges.get(control.key, control.span)
        spaced = (np.geomspace if control.log else np.linspace)(low, high, count).tolist()
        rounded = (round(at) if control.whole else float(f"{at:.4g}") for at in spaced)
        return list(dict.fromkeys(min(max(at, low), high) for at in rounded))
    if isinstance(control, Choice):
        return list(control.options)
    return [False, True] if isinstance(control, Switch) else []
