"""Lesson files: TOML that holds words, experiments and checks, and runs no code.

A step's setup is the experiment that it starts from, written as changes to the step before. Its
cause is the controls whose effect it teaches. A wall may have two forms: a small one that is quick
to grow, and a `full` one.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from .... import resources
from ....render.core.picture import Label
from ....sim.batch.sweep import Sweep
from ....sim.core.catalogue import NAMES
from ....sim.core.declarations.parameters import Number
from ....sim.core.errors import InputError, quote, unknown_name
from ....sim.core.experiment import Event, Experiment, with_compared
from ....sim.core.storage import disk
from ....sim.files.experiment_file import (
    CameraEntry,
    EventEntry,
    StrictTable,
    explain,
    parse_toml,
    preset,
    require_format,
)
from ...state.limits import Ranges
from ..walls.across_entry import MOST_SEEDS, AcrossEntry
from ..walls.wall import StepWall, WallPanel
from . import twig_trial
from .checks import Check, why_never
from .lesson import MODE, SEED, TIME, Lesson, Setup, Step
from .toml_lines import Fault, at, line_of
from .twig_trial import TwigTrial

FORMAT = 3
MAX_BYTES = 1_000_000
MOST_STEPS, MOST_MINUTES = 100, 600
MOST_LABELS, MOST_OPTIONS, MOST_CHECKS = 12, 8, 8  # of one step
_MOST_PANELS, _MOST_RUNS = 16, 200  # of one step
LONGEST_LABEL = 80  # letters
FOLDER, LECTURES = resources.ROOT / "lessons", resources.ROOT / "lectures"


class _Change(StrictTable):
    """Changes to a setup, as written in a `setup`, `compare` or `solution` table."""

    model: str = ""
    preset: str = ""
    seed: int | None = None
    step: Any = None
    parameters: dict[str, Any] = {}
    view: dict[str, Any] = {}
    events: list[EventEntry] = []
    rows: list[str] = []


class _Fact(_Change):
    """A changed setup, and checks that the lesson claims to be true of it."""

    checks: Annotated[list[str], Field(min_length=1)]


class _Label(StrictTable):
    """Words that point at a place on the plant."""

    text: Annotated[str, Field(pattern=r"\S", max_length=LONGEST_LABEL)]
    point: Annotated[
        list[Annotated[float, Field(ge=-1e9, le=1e9)]], Field(min_length=3, max_length=3)
    ]


class _Panel(_Change):
    """One panel of a wall: a changed setup with its caption."""

    caption: Annotated[str, Field(pattern=r"\S", max_length=60)]
    camera: CameraEntry | None = None


class _Full(StrictTable):
    """The full, slow form of a wall."""

    minutes: Annotated[int, Field(ge=2, le=6000)]
    panels: Annotated[list[_Panel], Field(min_length=1, max_length=_MOST_PANELS)]
    seeds: Annotated[int, Field(ge=1, le=MOST_SEEDS)] = 1


class _Step(StrictTable):
    """The schema of one `[[steps]]` table."""

    title: str
    text: str
    setup: _Change = _Change()
    camera: CameraEntry = CameraEntry()
    compare: _Change | None = None
    labels: Annotated[list[_Label], Field(max_length=MOST_LABELS)] = []
    panels: Annotated[list[_Panel], Field(max_length=_MOST_PANELS)] = []
    columns: Annotated[int, Field(ge=1, le=6)] = 4
    same_scale: bool = False
    across: AcrossEntry = AcrossEntry()
    full: _Full | None = None
    controls: list[str] = []
    ranges: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] = {}
    figures: Annotated[list[str], Field(max_length=4)] = []
    charts: list[str] = []
    question: str = ""
    options: Annotated[list[str], Field(max_length=MOST_OPTIONS)] = []
    correct: int | None = None
    replies: dict[str, str] = {}
    task: str = ""
    checks: Annotated[list[str], Field(max_length=MOST_CHECKS)] = []
    hints: list[str] = []
    outcome: str = ""
    reflect: str = ""
    explanation: str = ""
    answer: str = ""
    cause: list[str] = []
    solution: _Change | None = None
    facts: list[_Fact] = []


class _File(StrictTable):
    """The schema of a lesson file."""

    format: Annotated[int, Field(ge=1)]
    kind: Literal["lesson"]
    title: str
    minutes: Annotated[int, Field(ge=1, le=MOST_MINUTES)] = 20
    goals: list[str] = []
    teacher: str = ""
    steps: Annotated[list[_Step], Field(min_length=1, max_length=MOST_STEPS)]


class LineError(InputError):
    """A mistake on one line of a lesson's file."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"Line {line}: {reason}")
        self.line, self.reason = line, reason


def loads(text: str) -> Lesson:
    """Read a lesson from its text. An error names the line at fault."""
    document = parse_toml(text)
    try:
        with at("format"):
            require_format(document, FORMAT)
        try:
            file = _File.model_validate(document)
        except ValidationError as error:
            first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
            raise Fault(first["loc"], explain(error)) from None
        steps: list[Step] = []
        for number, entry in enumerate(file.steps):
            with at("steps", number):
                steps.append(_step(entry, steps[-1].setup if steps else None, file.format))
    except Fault as fault:
        raise LineError(line_of(text, fault.place), fault.message) from None
    impossible = tuple(
        LineError(
            line_of(text, ("steps", number, "checks", written)),
            f"The check {quote(written)} can never hold: {reason}.",
        )
        for number, (entry, step) in enumerate(zip(file.steps, steps, strict=True))
        for place, written in enumerate(entry.checks)
        if (reason := why_never(step.checks[: place + 1]))
    )
    if impossible and file.format > 1:  # a file of format 1 has always opened in spite of them
        raise impossible[0]
    warnings = tuple(map(str, impossible))
    about = (file.title, file.minutes, tuple(file.goals), file.teacher)
    return Lesson(*about, tuple(steps), text, file.format, warnings)


def read(path: Path) -> Lesson:
    text = disk.read_text(path, MAX_BYTES)
    with disk.name_file_in_errors(path):
        return loads(text)


@cache
def shipped_lessons() -> dict[str, Lesson]:
    """Balga's own lessons by file name, in the order of their models; mixed ones last."""
    lessons = {path.stem: read(path) for path in sorted(FOLDER.glob("*.toml"))}

    def place(name: str) -> tuple[int, int]:
        models = lessons[name].models
        return len(models), (*NAMES, twig_trial.NAME).index(models[0])

    return {name: lessons[name] for name in sorted(lessons, key=place)}


@cache
def shipped_lecture(name: str) -> Lesson:
    return read(LECTURES / f"{name}.toml")


def lecture_names() -> list[str]:
    """Balga's own lectures: the four weeks' first, and then the papers' figures."""
    names = sorted(path.stem for path in LECTURES.glob("*.toml"))
    return sorted(names, key=lambda name: name.startswith("figures-"))


def figures_lecture(source: str) -> Lesson | None:
    """Return the lecture on the figures of a model's source paper, found by its first author."""
    plain = unicodedata.normalize("NFKD", source).encode("ascii", "ignore").decode().lower()
    names = {f"figures-{word}" for word in re.findall(r"\w+", plain)}
    return next((shipped_lecture(name) for name in lecture_names() if name in names), None)


def shipped_lessons_and_lectures() -> dict[str, Lesson]:
    return shipped_lessons() | {name: shipped_lecture(name) for name in lecture_names()}


def _step(entry: _Step, before: Setup | None, file_format: int) -> Step:
    """Validate a step's entry in the file, and build its `Step`.

    `before` is the previous step's setup, which this one changes.
    """
    setup = _setup(entry, before)
    model = setup.declaration
    controls = [control.key for control in (*setup.settable, *model.views, *model.tools)]
    controls += [twig_trial.TABLE] if isinstance(setup, TwigTrial) else [MODE, SEED]
    numbers = [str(number + 1) for number in range(len(entry.options))]
    _require("controls", entry.controls, f"{model.name} control", controls)
    _require("figures", entry.figures, f"{model.name} measure", [m.key for m in model.measures])
    _require("cause", entry.cause, "control of this step", [*entry.controls, TIME, SEED])
    _require("replies", entry.replies, "number of an option", numbers)
    if entry.options and not entry.question:
        raise Fault(("options",), "Options need a question.")
    if entry.correct is not None and str(entry.correct) not in numbers:
        raise Fault(("correct",), f"correct must be an option's number, 1 to {len(numbers)}.")
    with at("solution"):
        solution = entry.solution and _apply_change(setup, entry.solution)
    offered = entry.controls + [SEED] * (file_format == 1 or SEED in entry.cause)
    facts = []
    for number, fact in enumerate(entry.facts):
        with at("facts", number):
            changed = _apply_change(setup, fact)
            facts.append((changed, _checks(fact.checks, changed)))
    return Step(
        title=entry.title,
        text=entry.text,
        setup=setup,
        labels=tuple(Label(e.text, (e.point[0], e.point[1], e.point[2])) for e in entry.labels),
        controls=tuple(dict.fromkeys(offered)),
        ranges=_ranges(entry, setup),
        figures=tuple(entry.figures),
        charts=tuple(entry.charts),
        question=entry.question,
        options=tuple(entry.options),
        correct=None if entry.correct is None else entry.correct - 1,
        replies=tuple(entry.replies.get(number, "") for number in numbers),
        task=entry.task,
        checks=_checks(entry.checks, setup),
        hints=tuple(entry.hints),
        outcome=entry.outcome,
        reflect=entry.reflect,
        explanation=entry.explanation,
        answer=entry.answer,
        cause=tuple(entry.cause),
        solution=solution,
        facts=tuple(facts),
        wall=_wall(entry, setup),
    )


def _setup(entry: _Step, before: Setup | None) -> Setup:
    """Return a step's setup. Its camera and compared run never come from the step before."""
    with at("setup"):
        setup = _apply_change(before, entry.setup)
    if isinstance(setup, TwigTrial):
        _refuse_keys(entry, ("camera", "compare", "labels", "ranges", "panels"), "a twig")
        return setup
    setup = replace(setup, camera=entry.camera.to_camera(), compared=None)
    if entry.compare is None:
        return setup
    with at("compare"):
        _refuse_keys(entry.compare, ("model", "step", "view"), "a compared run")
        compared = _apply_change(setup, entry.compare)
        assert isinstance(compared, Experiment)
        return with_compared(setup, compared)


def _wall(entry: _Step, setup: Setup) -> StepWall | None:
    """Validate and build the wall of a step that has panels. Return None for any other step."""
    if not entry.panels:
        for key in ("columns", "same_scale", "across", "full"):
            if key in entry.model_fields_set:
                raise Fault((key,), f"{key} needs panels.")
        return None
    for key in ("compare", "labels", "question", "task", "checks", "reflect"):
        if getattr(entry, key):
            raise Fault((key,), f"A step with panels has no {key}.")
    smaller = _wall_form(entry, setup, entry.panels, entry.across.seeds)
    if entry.full is None:
        return smaller
    with at("full"):
        full = _wall_form(entry, setup, entry.full.panels, entry.full.seeds)
    return replace(smaller, full=replace(full, minutes=entry.full.minutes))


def _wall_form(entry: _Step, setup: Setup, changes: list[_Panel], seeds: int) -> StepWall:
    """Return the small or the full form of a wall, with a panel for each of `changes`.

    `seeds` is how many to grow at each point. A panel without a camera of its own has the step's.
    """
    assert isinstance(setup, Experiment)
    with at("across"):
        across = entry.across.to_across(setup, len(changes))
    runs = len(changes) * seeds * math.prod(map(len, entry.across.vary.values()))
    if runs > _MOST_RUNS:
        raise Fault(("panels",), f"A step has at most {_MOST_RUNS} runs, not {runs:,}.")
    panels = []
    for number, change in enumerate(changes):
        with at("panels", number):
            _refuse_keys(change, ("model",), "a panel")
            changed = _apply_change(setup, change)
            assert isinstance(changed, Experiment)
            changed = replace(changed, camera=(change.camera or entry.camera).to_camera())
            sweep = Sweep.grid(changed, entry.across.vary, seeds)
            panels.append(WallPanel(change.caption, sweep.experiment_of(sweep.trials[0]), sweep))
    return StepWall(panels, min(entry.columns, len(panels)), entry.same_scale, across)


def _ranges(entry: _Step, setup: Setup) -> Ranges:
    """Validate and return the lowest and highest value of each slider that a step shortens."""
    sliders = {p.key: p for p in setup.declaration.parameters if isinstance(p, Number)}
    _require("ranges", entry.ranges, "slider", list(sliders))
    ranges = {}
    for key, ends in entry.ranges.items():
        with at("ranges", key):
            low, high = ranges[key] = sliders[key].check(ends[0]), sliders[key].check(ends[1])
            if not low <= setup.parameters[key] <= high or low == high:
                raise InputError(f"The range of {key} must rise, and hold the setup's value.")
            if sliders[key].log and low <= 0:
                raise InputError(f"The range of {key} must start above 0.")
    return ranges


def _require(key: str, names: Iterable[str], kind: str, known: list[str]) -> None:
    """Refuse any of the `names` under `key` that is not `known`."""
    for name in names:
        with at(key, name):
            if name not in known:
                raise unknown_name(kind, name, known)


def _refuse_keys(change: StrictTable, keys: Iterable[str], subject: str) -> None:
    """Refuse any of the `keys` that the file gives. `subject` says whose setup it is: "a twig"."""
    for key in keys:
        if key in change.model_fields_set:
            raise Fault((key,), f"The setup of {subject} has no {key}.")


def _checks(texts: list[str], setup: Setup) -> tuple[Check, ...]:
    checks = []
    for text in texts:
        with at("checks", text):
            checks.append(Check.parse(text, setup.declaration, setup.settable))
    return tuple(checks)


def _apply_change(start: Setup | None, change: _Change) -> Setup:
    """Return `start` with a change applied. One that names a model or a preset starts afresh."""
    if change.model == twig_trial.NAME:
        start = TwigTrial()
    elif change.model or (start and change.preset):
        with at("preset" if change.preset else "model"):
            start = preset(change.model or (start.model if start else ""), change.preset or None)
    if start is None:
        raise InputError('The first step needs a model, as in: setup = { model = "bark" }')
    with at("parameters"):
        start = start.with_parameters(**change.parameters)
    if isinstance(start, TwigTrial):
        _refuse_keys(change, ("seed", "step", "view", "events"), "a twig")
        with at("rows"):
            return start.with_rows(change.rows) if change.rows else start
    _refuse_keys(change, ("rows",), "a model")
    with at("view"):
        start = start.with_view(**change.view)
    with at("events"):
        for event in change.events:
            start = start.with_event(Event(event.step, event.action, event.values))
    with at("seed"):
        start = start if change.seed is None else start.with_seed(change.seed)
    with at("step"):
        if not (change.step in (None, "end") or type(change.step) in (int, float)):
            raise InputError('step must be a number, or "end".')
        step = None if change.step == "end" else change.step
        return start if change.step is None else replace(start, step=step)
