"""Ways in which a lesson that works may still mislead: hidden values, and effects that reverse.

A step's cause is the controls whose effect it teaches, and its outcome is its checks on measures.
Its facts are other setups about which its text makes claims.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeGuard

from ....sim.core.declarations.model import Measure
from ....sim.core.declarations.parameters import Number, Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import SET, Experiment
from ....sim.files.experiment_file import parse_toml, preset
from .causes import positions
from .checks import Check
from .lesson import SEED, Lesson, Setup, Step
from .rehearsal import Rehearsal
from .twig_trial import TwigTrial

_POSITIONS = 17  # of a cause's slider, in a thorough search
_NOISE = 0.25  # the share of a figure, or of its change in a step, that may be chance
_FAILS = "the outcome does not hold"


def advice(lesson: Lesson, thorough: bool = True, rehearsal: Rehearsal | None = None) -> list[str]:
    """Return a remark on each step that may mislead.

    Unless it is `thorough`, a cause is tried only at the two ends of its slider.
    """
    rehearsal, lines = rehearsal or Rehearsal(), []
    entries = parse_toml(lesson.text)["steps"]
    for number, (step, entry) in enumerate(zip(lesson.steps, entries, strict=True), 1):
        remarks = []
        if step.asks and (hidden := _inherited(step, entry.get("setup", {}))):
            remarks.append(f"it keeps {', '.join(hidden)} from an earlier step, with no control")
        with suppress(InputError):  # a step that cannot be grown is a fault
            remarks += _reversals(step, rehearsal, _POSITIONS if thorough else 2)
        lines += (f"Step {number}, {step.title}: {remark}." for remark in remarks)
    return lines


def _inherited(step: Step, written: dict[str, Any]) -> list[str]:
    """Return the keys of values that a step keeps from an earlier one, with no control for them.

    They differ from the preset's, yet are not in `written`, the step's own `setup` table.
    """
    setup = step.setup
    if written.get("model") or written.get("preset"):
        return []
    own = {*step.controls, *written.get("parameters", ()), *written.get("view", ())}
    own |= {SEED} & written.keys()
    fresh = (
        TwigTrial() if isinstance(setup, TwigTrial) else preset(setup.model, setup.preset or None)
    )
    with suppress(InputError):  # one value may imply another, or be kept in a text of rules
        fresh = fresh.with_parameters(**{k: v for k, v in setup.settings.items() if k in own})
    ours, usual = _values(setup), _values(fresh)
    hidden = [key for key, value in ours.items() if key not in own and value != usual.get(key)]
    if isinstance(setup, Experiment) and isinstance(fresh, Experiment):
        hidden += ["events"] * (
            len(setup.events) > len(fresh.events) + len(written.get("events", ()))
        )
    return hidden


def _values(setup: Setup) -> Values:
    """Return a setup's values, except the timeline and a twig's table, which are always on show."""
    if isinstance(setup, TwigTrial):
        return setup.settings
    return {**setup.settings, **setup.view, SEED: setup.seed}


def _reversals(step: Step, rehearsal: Rehearsal, count: int) -> Iterator[str]:
    """Yield a remark for each slider of the cause whose effect reverses or fails somewhere.

    Each is moved alone to `count` positions. The other values are those of the solution, or else of
    a fact, whichever first moves this slider and gives the outcome.
    """
    if not (step.checks and step.solution):
        return
    outcome = tuple(check for check in step.checks if isinstance(check.subject, Measure))
    setups = [step.solution, *(fact for fact, _ in step.facts if fact.model == step.setup.model)]
    for slider in step.setup.settable:
        if slider.key in step.cause and isinstance(slider, Number):
            start = _final_value(step.setup, slider.key)
            moved = (
                setup for setup in setups if _final_value(setup, slider.key) not in (start, None)
            )
            if solved := next((s for s in moved if rehearsal.passes(s, outcome)), None):
                values = positions(slider, count, step.ranges)
                yield from _along_slider(step, solved, slider.key, values, rehearsal)


def _along_slider(
    step: Step, solved: Setup, key: str, values: list[float], rehearsal: Rehearsal
) -> Iterator[str]:
    """Try the slider `key` at each value, and yield a remark for each kind of fault.

    `solved` is a setup in which the outcome holds. Only this slider is moved in it.
    """
    start, solution = _final_value(step.setup, key), _final_value(solved, key)
    before, after = rehearsal.read(_moved(solved, key, start)), rehearsal.read(solved)
    faults: dict[tuple[Check, str], list[tuple[float, Values]]] = {}
    for value in values:
        try:
            now = rehearsal.read(_moved(solved, key, value))
        except InputError:  # the window would refuse it too
            continue
        place = (value - start) / (solution - start)
        asked = all(check.holds(now) for check in step.checks if check.name == key)
        for check in _outcome(step, before, after):
            if check.holds(before):  # so it says what must stay as it is
                fault = _FAILS * (place >= 1 and asked and not check.holds(now))
            else:
                fault = _reversal(check, place, before, after, now)
            if fault:
                faults.setdefault((check, fault), []).append((value, now))
                break
    for (check, fault), cases in faults.items():
        was, becomes, first = (
            check.write(readings.get(check.name), solved.parameters)
            for readings in (before, after, cases[0][1])
        )
        places = ", ".join(f"{value:g}" for value, _ in cases)
        yield (
            f"{fault} at {key} = {places}. {check.label} goes from {was} to {becomes} when "
            f"the step is solved, but is {first} at {cases[0][0]:g}"
        )


def _outcome(step: Step, before: Values, after: Values) -> list[Check]:
    """Return the checks on measures, which state the step's outcome.

    `before` and `after` are the readings with the slider at the start and at the solution. If all
    the checks hold before, and the step's first figure changes by more than noise, a check is added
    that the figure goes at least half of the way.
    """
    outcome = [check for check in step.checks if isinstance(check.subject, Measure)]
    for measure in step.setup.declaration.measures:
        if measure.key in step.figures[:1] and all(check.holds(before) for check in outcome):
            was, solved = before.get(measure.key), after.get(measure.key)
            if _is_number(was) and _is_number(solved) and abs(solved - was) > _NOISE * abs(was):
                half = (">=" if solved > was else "<=", (was + solved) / 2)
                outcome.append(Check(measure.key, measure, (half,)))
    return outcome


def _reversal(check: Check, place: float, before: Values, after: Values, now: Values) -> str:
    """Return how a measure misleads at one position of a slider, or "" if it does not.

    The slider's `place` is 0 at the start and 1 at the solution. `before`, `after` and `now` are
    the readings at 0, at 1 and at `place`.
    """
    was, solved, value = (values.get(check.name) for values in (before, after, now))
    if not (_is_number(was) and _is_number(solved)):
        return ""
    if not _is_number(value):
        return _FAILS * (place > 0)
    effect = (value - was) / (solved - was)
    if place < 0:
        return "the opposite change has the same effect" * (effect > 2 * _NOISE)
    if place < 1:
        return "the effect is reversed" * (effect < -_NOISE)
    return _FAILS * (effect < 1 and not check.holds(now))  # to pass a target is no reversal


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float)


def _final_value(setup: Setup, key: str) -> Any:
    """Return a setting's value at the stage on show, after any changes in mid-run."""
    met = setup.parameters_at(setup.shown_step) if isinstance(setup, Experiment) else {}
    return {**setup.settings, **met}.get(key)


def _moved(setup: Setup, key: str, value: float) -> Setup:
    """Return the setup with a slider at another value: in mid-run if the setup moves it so."""
    if isinstance(setup, Experiment):
        for event in reversed(setup.events):
            if event.action == SET and key in event.values:
                return setup.with_event(replace(event, values={key: value}))
    return setup.with_parameters(**{key: value})
