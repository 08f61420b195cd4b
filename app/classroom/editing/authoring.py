"""Writing what the window shows as the keys of a lesson's step.

Keys are those of the step's TOML table. Its setup is the experiment that it starts from, its
solution is that experiment with the task done, and its cause is the controls that it teaches.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import tomli_w

from ....sim.core.declarations.model import Measure
from ....sim.core.declarations.parameters import Number, Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import SET, Camera, Experiment
from ....sim.core.output.tables import to_plain
from ....sim.files.experiment_file import preset
from ...state.history import grow_alike
from ..lessons import lesson_file
from ..lessons.checks import Check, why_never
from ..lessons.lesson import MODE, SEED, TIME, Setup, Step
from ..lessons.twig_trial import TwigTrial

StepKeys = dict[str, Any]
PLANT_KEYS = ("setup", "camera", "compare", "solution")
_SET_BY_THE_WINDOW = ("selected", "lens_mass", "same_time_steps")  # view options with no control


def read_steps(steps: Sequence[StepKeys]) -> tuple[Step, ...]:
    """Read tables of keys as steps, as a lesson's file would. They need no title or text."""
    head = {"format": lesson_file.FORMAT, "kind": "lesson", "title": ""}
    entries = [{"title": "", "text": "", **step} for step in steps]
    return _read_steps(tomli_w.dumps(to_plain({**head, "steps": entries})))


@lru_cache(maxsize=8)
def _read_steps(text: str) -> tuple[Step, ...]:
    return lesson_file.loads(text).steps


def plant_keys(shown: Experiment) -> StepKeys:
    """Return the keys for the setup, camera and compared run. One that is not needed is None."""
    setup = setup_table(shown)
    usual, camera = asdict(Camera()), asdict(rounded_camera(shown.camera))
    compare = shown.compared and _compare_table(setup, shown, shown.compared)
    return {"setup": setup, "camera": _differing(usual, camera) or None, "compare": compare}


def rounded_camera(camera: Camera) -> Camera:
    x, y, z = (round(part, 4) for part in camera.pan)
    return Camera(round(camera.turn, 2), round(camera.tilt, 2), round(camera.zoom, 4), (x, y, z))


def setup_table(setup: Setup) -> StepKeys:
    """Return the `setup` table. It names its model, so it does not depend on the step before."""
    if isinstance(setup, TwigTrial):
        usual = TwigTrial()
        rows = [", ".join(row) for row in setup.twig.rows] if setup.twig != usual.twig else []
        parts = {"parameters": _differing(usual.parameters, setup.parameters), "rows": rows}
        return {"model": setup.model} | {key: part for key, part in parts.items() if part}
    for name in _presets_for(setup):
        with suppress(InputError):
            change = _change(preset(setup.model, name), setup)
            table = {"model": setup.model, "preset": name, **change}
            if _is_grown_alike(read_steps([{"setup": table}])[0].setup, setup):
                return table
    raise InputError("This plant cannot be made from any preset. Start again from a preset.")


def solution_table(setup: Experiment, solution: Experiment) -> StepKeys:
    """Return the `solution` table: the changes that turn the setup into the solution."""
    if solution.model != setup.model or not causes_of(setup, solution):
        raise InputError("First change this step's plant in the window, as the student should.")
    with suppress(InputError):
        table = _change(setup, solution)
        (step,) = read_steps([{"setup": setup_table(setup), "solution": table}])
        if _is_grown_alike(step.solution, solution):
            return table
    raise InputError("The solution must start from this step's plant. Show the step again first.")


def unit_of(measure: Measure) -> str:
    """The unit in which the window shows a measure."""
    if "%}" in measure.form:
        return "%"
    return measure.display.unit if measure.display else measure.form.rpartition("}")[2].strip()


def typed_check(setup: Setup, measure: Measure, relation: str, typed: str) -> str:
    """Return the text of a check, with its bound converted from the window's unit to the file's.

    `relation` is a sign such as ">", and `typed` is the bound as the user typed it.
    """
    number = Number(key="The value", name="", meaning="", default=0, limits=(-1e30, 1e30))
    typed = typed.strip().removesuffix(unit_of(measure))
    try:
        value = number.parse(typed)
    except InputError:
        raise InputError("Type one number, such as 30 or 0.5.") from None
    if measure.display:
        value = measure.display.to_stored(value, setup.parameters)
    value /= 100 if "%}" in measure.form else 1
    text = f"{measure.key} {relation} {value:.6g}"
    if why_never([Check.parse(text, setup.declaration)]):
        raise InputError(f"{measure.name} can never be {typed}.")
    return text


def controls_between(setup: Experiment, solution: Experiment) -> list[str]:
    """The controls that turn one experiment into the other."""
    values = _differing(setup.parameters, solution.parameters)
    moved = {c.key: c.default for c in solution.constants if c.key in setup.settings}
    constants = _differing(setup.settings, moved)
    reached = setup.with_parameters(**constants).parameters  # they are kept in a text of rules
    keys = [*constants, *(key for key in values if values[key] != reached[key])]
    keys += _differing(setup.view, solution.view)
    for event in solution.events:
        if event not in setup.events:
            keys += [MODE, *event.values] if event.action == SET else [event.action]
    keys += [SEED] * (solution.seed != setup.seed)
    return [key for key in dict.fromkeys(keys) if key not in _SET_BY_THE_WINDOW]


def causes_of(setup: Experiment, solution: Experiment) -> list[str]:
    """Return a step's cause: the controls that the solution uses to change the plant itself.

    If it uses none, the cause is the timeline if that moved, or else the changed view options.
    """
    keys = controls_between(setup, solution)
    acting = [key for key in keys if key != MODE and key not in setup.view]
    return acting or ([TIME] if solution.shown_step != setup.shown_step else keys)


def slider_checks(setup: Experiment, solution: Experiment) -> list[str]:
    """Return a check that each changed slider has moved, so that nothing else can pass the step."""
    before, after = (
        {**run.settings, **run.parameters_at(run.shown_step)} for run in (setup, solution)
    )
    return [
        f"{field.key} {'>' if after[field.key] > before[field.key] else '<'} {before[field.key]}"
        for field in setup.settable
        if isinstance(field, Number)
        and after.get(field.key, before[field.key]) != before[field.key]
    ]


def _presets_for(experiment: Experiment) -> list[str]:
    """Return the presets from which to try to build an experiment, its own first.

    Others are needed because its own may use tools, which a setup table cannot take away.
    """
    return sorted(experiment.declaration.presets, key=lambda name: name != experiment.preset)


def _compare_table(setup: StepKeys, shown: Experiment, compared: Experiment) -> StepKeys:
    """Return the `compare` table that reproduces the compared run.

    `setup` is the table of the run that is `shown`.
    """
    own = [""] if compared.preset == shown.preset else []  # which is a change to the setup
    for name in (*own, *_presets_for(compared), ""):
        start = preset(shown.model, name) if name else shown
        seen = {"step": start.step, "view": start.view, "selection": start.selection}
        with suppress(InputError):
            table = ({"preset": name} if name else {}) | _change(start, replace(compared, **seen))
            written = read_steps([{"setup": setup, "compare": table}])[0].setup
            if isinstance(written, Experiment) and _is_grown_alike(written.compared, compared):
                return table
    raise InputError("Run A cannot be made from any preset. Start it again from a preset.")


def _change(start: Experiment, end: Experiment) -> StepKeys:
    """Return the table of changes that turn `start` into `end`."""
    values = _differing(start.parameters, end.parameters)
    for event in start.events:  # naming a parameter takes away its changes in mid-run
        if event.action == SET and event not in end.events:
            values |= {key: end.parameters[key] for key in event.values}
    implied = start.declaration.implied(start.parameters, values)
    values |= _differing({**end.parameters, **implied}, end.parameters)
    added = list(end.events)
    for event in start.with_parameters(**values).events:
        if event in added:
            added.remove(event)
    view = _differing(start.view, end.view)
    if end.selection != start.selection:
        view["selected"] = end.view["selected"]
        view |= {"selection": text} if (text := end.selection.to_text()) else {}
    change: StepKeys = {"seed": end.seed} if end.seed != start.seed else {}
    if end.step != start.step:
        change["step"] = "end" if end.step is None else end.step
    parts = {"parameters": values, "view": view, "events": [asdict(event) for event in added]}
    return change | {key: part for key, part in parts.items() if part}


def _differing(old: Values, new: Values) -> StepKeys:
    """Return the items of `new` whose values differ from those in `old`."""
    return {key: value for key, value in new.items() if value != old[key]}


def _is_grown_alike(written: Setup | None, wanted: Experiment) -> bool:
    return isinstance(written, Experiment) and grow_alike(written, wanted)
