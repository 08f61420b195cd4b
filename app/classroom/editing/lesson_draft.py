"""A lesson while it is being written. Its words may have mistakes, but its plants are valid.

A step's plants are its setup, which the student starts from, and its solution. A slider check is
one that the editor adds by itself, to require that a slider has moved as in the solution.
"""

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
from ..lessons.lesson_file import MOST_CHECKS, MOST_STEPS
from . import authoring
from .authoring import PLANT_KEYS, StepKeys
from .toml_edits import NEW_STEP, split_steps, with_keys, with_step_keys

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

    head: str  # the text before the first step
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
            document["steps"] = [
                _without_correctable(s) if isinstance(s, dict) else s for s in steps
            ]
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
        """Return the text to save.

        A file of format 1 or 2 becomes the present format if a step uses a newer key, unless it
        would then be refused or be taken for a lecture.
        """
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
        """Set keys of the whole lesson, such as its title."""
        return replace(self, head=with_keys(self.head, _changes(self.about, values)))

    def with_keys(self, number: int, **values: Any) -> Self:
        """Set keys of a step. An empty value takes its key out, unless that is required."""
        parts = list(self.parts)
        parts[number] = with_step_keys(parts[number], _changes(self.steps[number], values))
        return replace(self, parts=tuple(parts))

    def with_new_step(self, number: int, shown: Experiment, **values: Any) -> Self:
        """Insert a step at `number`, with the plant that is `shown` and any further keys."""
        if len(self.parts) >= MOST_STEPS:
            raise InputError(f"A lesson can have up to {MOST_STEPS} steps.")
        keys = {"title": shown.declaration.title, "text": "", **authoring.plant_keys(shown)}
        order = self._numbered_parts()
        order.insert(number, (with_step_keys(NEW_STEP, _changes({}, keys | values)), None))
        return self._arranged(order)

    def without_step(self, number: int) -> Self:
        order = self._numbered_parts()
        del order[number]
        return self._arranged(order)

    def with_step_moved(self, number: int, to: int) -> Self:
        order = self._numbered_parts()
        order.insert(to, order.pop(number))
        return self._arranged(order)

    def with_plant(self, number: int, shown: Experiment) -> Self:
        """Give a step another plant. A change of model drops the keys that name the old model's."""
        keys = authoring.plant_keys(shown)
        if shown.model != self.plants[number].setup.model:
            keys |= dict.fromkeys(_OF_ONE_MODEL)
        retaken = self.with_keys(number, **keys)
        try:
            authoring.read_steps([_without_correctable(retaken.steps[number])])
        except InputError as error:
            raise InputError(
                "This plant does not fit the rest of the step, so add it as a new step. "
                + without_line(error)[1]
            ) from None
        order = self._numbered_parts()
        order[number] = (retaken.parts[number], None)
        draft, old = self._arranged(order), self._slider_checks(number)
        stale = not set(old).isdisjoint(self.steps[number].get("checks", ()))
        return draft._with_slider_checks(number, old) if stale else draft

    def with_solution(self, number: int, solution: Experiment) -> Self:
        """Set a step's solution, offer the controls that it uses, and name them as its cause."""
        setup = self.plants[number].setup
        assert isinstance(setup, Experiment)
        table = authoring.solution_table(setup, solution)
        used = authoring.controls_between(setup, solution)
        controls = list(dict.fromkeys([*self.steps[number].get("controls", ()), *used]))
        cause = authoring.causes_of(setup, solution)
        draft = self.with_keys(number, solution=table, controls=controls, cause=cause)
        return draft._with_slider_checks(number, self._slider_checks(number))

    def with_check(self, number: int, check: str) -> Self:
        checks = self.steps[number].get("checks", [])
        if len(checks) >= MOST_CHECKS:
            raise InputError(f"A step can have up to {MOST_CHECKS} checks.")
        draft = self.with_keys(number, checks=[*checks, check])
        return draft if checks else draft._with_slider_checks(number, ())

    def _slider_checks(self, number: int) -> list[str]:
        """Return a slider check for each slider that the step's solution moves."""
        setup, solution = self.plants[number].setup, self.plants[number].solution
        if isinstance(setup, Experiment) and isinstance(solution, Experiment):
            return authoring.slider_checks(setup, solution)
        return []

    def _with_slider_checks(self, number: int, old: Sequence[str]) -> Self:
        """Replace the `old` slider checks with the solution's, if the step has any checks."""
        checks = self.steps[number].get("checks", [])
        own = [check for check in checks if check not in old]
        added = [check for check in self._slider_checks(number) if checks and check not in own]
        return self.with_keys(number, checks=[*added, *own][-MOST_CHECKS:])

    def _numbered_parts(self) -> list[tuple[str, int | None]]:
        """Return the text of each step with its present number, for `_arranged`."""
        return [(part, number) for number, part in enumerate(self.parts)]

    def _arranged(self, order: Sequence[tuple[str, int | None]]) -> Self:
        """Return a draft of these steps: each a text, with its old number or None if it is new.

        A setup that names no model builds on the step before it. If another step now comes before
        it, that setup is written out in full.
        """
        parts: list[str] = []
        before: int | None = None
        for part, old in order:
            if old is not None and before != old - 1:
                setup = self.steps[old].get("setup", {})
                if not setup.get("model"):
                    part = with_step_keys(
                        part, {"setup": _standalone_setup(setup, self.plants[old].setup)}
                    )
            parts.append(part)
            before = old
        return replace(self, parts=tuple(parts))


def without_line(error: InputError) -> tuple[int, str]:
    """Split a lesson reader's error into its line number, or 0, and the rest of its message."""
    if isinstance(error, lesson_file.LineError):
        return error.line, error.reason
    return 0, str(error)


def _without_correctable(step: StepKeys) -> StepKeys:
    """Return the keys that must be valid even in a draft."""
    return {key: value for key, value in step.items() if key not in _CORRECTABLE}


def _standalone_setup(table: StepKeys, setup: Setup) -> StepKeys:
    """Return a setup table that does not depend on the step before."""
    if table.get("preset"):
        return {"model": setup.model} | {key: table[key] for key in table if key != "model"}
    return authoring.setup_table(setup)


def _changes(old: StepKeys, values: StepKeys) -> StepKeys:
    """Return the values that differ from `old`, with None for an empty one that is to be removed.

    Other keys keep their layout. An empty `compare` stays, since it means a copy of the setup.
    """
    kept = (*_REQUIRED, "compare", "solution")
    values = {key: value if value or key in kept else None for key, value in values.items()}
    return {key: value for key, value in values.items() if value != old.get(key)}
