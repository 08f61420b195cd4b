"""A lesson while it is being written. Its words may have mistakes, but its plants are valid."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import tomli_w

from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ....sim.files.experiment_file import parse_toml
from ..lessons import lesson_file
from ..lessons.lesson import SEED, Setup, Step
from . import authoring
from .authoring import PLANT_KEYS, StepKeys
from .toml_edits import NEW_STEP, split_steps, with_keys, with_step_keys

MOST_STEPS, MOST_CHECKS = 100, 8
_REQUIRED = ("title", "text", "setup")
_BEFORE_FORMAT_3 = {*_REQUIRED, "controls", "figures", "charts", "question", "options", "correct"}
_BEFORE_FORMAT_3 |= {"replies", "task", "checks", "hints", "outcome", "reflect", "explanation"}
_BEFORE_FORMAT_3 |= {"answer", "cause", "solution", "facts"}
_OF_ONE_MODEL = ("labels", "controls", "figures", "charts", "checks", "cause", "solution")
# These may be unfinished or wrong in a draft, since the editor has a field to correct each.
_CORRECTABLE = ("labels", "controls", "cause", "figures", "options", "correct", "replies", "checks")

_parse = lru_cache(maxsize=4 * MOST_STEPS)(parse_toml)


@dataclass(frozen=True)
class LessonDraft:
    """The text of a lesson's file, in parts. Each change gives a new draft. Steps count from 0."""

    head: str
    parts: tuple[str, ...]  # one for each step

    @classmethod
    def new(cls, title: str) -> Self:
        return cls(
            with_keys("", {"format": lesson_file.FORMAT, "kind": "lesson", "title": title}), ()
        )

    @classmethod
    def from_text(cls, text: str) -> Self:
        document = parse_toml(text)
        steps = document.get("steps")
        if isinstance(steps, list):
            document["steps"] = [_firm_keys(s) if isinstance(s, dict) else s for s in steps]
        try:
            lesson_file.loads(tomli_w.dumps(document))
        except InputError as error:
            raise InputError(f"This lesson cannot be edited. {without_line(error)[1]}") from None
        return cls(*split_steps(text))

    @property
    def text(self) -> str:
        return self.head + "".join(self.parts)

    @property
    def about(self) -> dict[str, Any]:
        """The keys of the whole lesson, to read only."""
        return _parse(self.head)

    @cached_property
    def steps(self) -> list[StepKeys]:
        """The keys of each step, to read only."""
        return [_parse(part)["steps"][0] for part in self.parts]

    @cached_property
    def plants(self) -> tuple[Step, ...]:
        """The steps with their setups and solutions alone."""
        bare = [{key: step[key] for key in PLANT_KEYS if key in step} for step in self.steps]
        return authoring.read_steps(bare) if bare else ()

    def file_text(self) -> str:
        """The text to save. An older format rises only if it must, and the meaning stays."""
        old = self.about["format"]
        if old >= 3 or all(step.keys() <= _BEFORE_FORMAT_3 for step in self.steps):
            return self.text
        raised = self.with_about(format=lesson_file.FORMAT)
        for number, step in enumerate(self.steps):
            if old == 1 and isinstance(self.plants[number].setup, Experiment):
                controls = list(dict.fromkeys([*step.get("controls", ()), SEED]))
                raised = raised.with_keys(number, controls=controls)
        with suppress(InputError):  # format 1 allows a check that never holds
            if not lesson_file.loads(raised.text).is_lecture:
                return raised.text
        return self.text

    def with_about(self, **values: Any) -> Self:
        return replace(self, head=with_keys(self.head, _changes(self.about, values)))

    def with_keys(self, number: int, **values: Any) -> Self:
        """Set keys of a step. An empty value takes its key out, unless that is required."""
        parts = list(self.parts)
        parts[number] = with_step_keys(parts[number], _changes(self.steps[number], values))
        return replace(self, parts=tuple(parts))

    def with_new_step(self, number: int, shown: Experiment, **values: Any) -> Self:
        if len(self.parts) >= MOST_STEPS:
            raise InputError(f"A lesson can have up to {MOST_STEPS} steps.")
        keys = {"title": shown.declaration.title, "text": "", **authoring.plant_keys(shown)}
        order = self._as_it_is()
        order.insert(number, (with_step_keys(NEW_STEP, _changes({}, keys | values)), None))
        return self._arranged(order)

    def without_step(self, number: int) -> Self:
        order = self._as_it_is()
        del order[number]
        return self._arranged(order)

    def with_step_moved(self, number: int, to: int) -> Self:
        order = self._as_it_is()
        order.insert(to, order.pop(number))
        return self._arranged(order)

    def with_plant(self, number: int, shown: Experiment) -> Self:
        """The step with another plant. With another model, it loses what named the old one's."""
        keys = authoring.plant_keys(shown)
        if shown.model != self.plants[number].setup.model:
            keys |= dict.fromkeys(_OF_ONE_MODEL)
        retaken = self.with_keys(number, **keys)
        try:
            authoring.read_steps([_firm_keys(retaken.steps[number])])
        except InputError as error:
            raise InputError(
                "This plant does not fit the rest of the step, so add it as a new step. "
                + without_line(error)[1]
            ) from None
        order = self._as_it_is()
        order[number] = (retaken.parts[number], None)
        draft, old = self._arranged(order), self._demands(number)
        stale = not set(old).isdisjoint(self.steps[number].get("checks", ()))
        return draft._with_demands(number, old) if stale else draft

    def with_solution(self, number: int, solution: Experiment) -> Self:
        """The step also offers the controls that the solution uses, and names them as its cause."""
        setup = self.plants[number].setup
        assert isinstance(setup, Experiment)
        table = authoring.solution_table(setup, solution)
        used = authoring.controls_between(setup, solution)
        controls = list(dict.fromkeys([*self.steps[number].get("controls", ()), *used]))
        cause = authoring.causes_of(setup, solution)
        draft = self.with_keys(number, solution=table, controls=controls, cause=cause)
        return draft._with_demands(number, self._demands(number))

    def with_check(self, number: int, check: str) -> Self:
        checks = self.steps[number].get("checks", [])
        if len(checks) >= MOST_CHECKS:
            raise InputError(f"A step can have up to {MOST_CHECKS} checks.")
        draft = self.with_keys(number, checks=[*checks, check])
        return draft if checks else draft._with_demands(number, ())

    def _demands(self, number: int) -> list[str]:
        setup, solution = self.plants[number].setup, self.plants[number].solution
        if isinstance(setup, Experiment) and isinstance(solution, Experiment):
            return authoring.demands(setup, solution)
        return []

    def _with_demands(self, number: int, old: Sequence[str]) -> Self:
        """If the step has checks, they also ask that the solution's sliders have moved."""
        checks = self.steps[number].get("checks", [])
        own = [check for check in checks if check not in old]
        added = [check for check in self._demands(number) if checks and check not in own]
        return self.with_keys(number, checks=[*added, *own][-MOST_CHECKS:])

    def _as_it_is(self) -> list[tuple[str, int | None]]:
        return [(part, number) for number, part in enumerate(self.parts)]

    def _arranged(self, order: Sequence[tuple[str, int | None]]) -> Self:
        """These steps, each with the number that it had. One with none names its own model.

        A setup with no model changes the step before's, so it is written out if that has changed.
        """
        parts: list[str] = []
        before: int | None = None
        for part, old in order:
            if old is not None and before != old - 1:
                setup = self.steps[old].get("setup", {})
                if not setup.get("model"):
                    part = with_step_keys(part, {"setup": _alone(setup, self.plants[old].setup)})
            parts.append(part)
            before = old
        return replace(self, parts=tuple(parts))


def without_line(error: InputError) -> tuple[int, str]:
    """The line that a lesson's reader names, or 0, and the rest of what it says."""
    match = re.match(r"(?s)Line (\d+): (.*)", str(error))
    return (int(match[1]), match[2]) if match else (0, str(error))


def _firm_keys(step: StepKeys) -> StepKeys:
    return {key: value for key, value in step.items() if key not in _CORRECTABLE}


def _alone(table: StepKeys, setup: Setup) -> StepKeys:
    if table.get("preset"):
        return {"model": setup.model} | {key: table[key] for key in table if key != "model"}
    return authoring.setup_table(setup)


def _changes(old: StepKeys, values: StepKeys) -> StepKeys:
    """Only what differs, so that the rest keeps its layout. An empty `compare` means a copy."""
    kept = (*_REQUIRED, "compare", "solution")
    values = {key: value if value or key in kept else None for key, value in values.items()}
    return {key: value for key, value in values.items() if value != old.get(key)}
