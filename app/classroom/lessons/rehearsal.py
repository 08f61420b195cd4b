"""Playing a lesson through without a student, to find where it does not work as it says."""

from collections.abc import Iterator
from itertools import groupby

from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError, unknown_name
from ....sim.core.experiment import Experiment
from ....sim.core.run import Run
from ...state.limits import why_out_of_range
from . import causes
from .checks import Check, readings
from .lesson import TIME, Lesson, Setup, Step
from .twig_trial import TwigTrial, twig_readings


def faults(
    lesson: Lesson, thorough: bool = True, rehearsal: "Rehearsal | None" = None
) -> Iterator[str]:
    """Yield a message for each way in which a step does not work as it says.

    A step must start unsolved, be solved only by its cause (the controls that it teaches), and rest
    on true facts. Unless `thorough`, any other slider is tried only at its two ends. Pass a
    `rehearsal` to reuse what it has measured.
    """
    yield from lesson.warnings
    rehearsal = rehearsal or Rehearsal()
    for number, step in enumerate(lesson.steps, 1):
        try:
            problems = list(_faults_of(step, rehearsal, lesson.format, thorough))
        except InputError as error:
            problems = [f"it cannot be grown: {str(error).rstrip('.')}"]
        yield from (f"Step {number}, {step.title}: {fault}." for fault in problems)


class Rehearsal:
    """Measures one setup after another, and reuses the growth that they share."""

    def __init__(self) -> None:
        self._run: Run | None = None
        self._readings: dict[str, Values] = {}  # by the setup's text

    def unmet(self, setup: Setup, checks: tuple[Check, ...]) -> list[str]:
        """Describe each check that fails on the setup, with the value that it has."""
        values = self.read(setup)
        return [
            f"{check.describe(setup.parameters)} "
            f"(it is {check.write(values.get(check.name), setup.parameters)})"
            for check in checks
            if not check.holds(values)
        ]

    def passes(self, setup: Setup, checks: tuple[Check, ...]) -> bool:
        try:
            return not self.unmet(setup, checks)
        except InputError:  # the window would refuse it too
            return False

    def chart_keys(self, setup: Setup) -> list[str]:
        if isinstance(setup, TwigTrial):
            return [chart.key for chart in setup.measure().charts]
        return [c.key for c in self._run_for(setup).seek(setup.shown_step).charts(setup.view)]

    def read(self, setup: Setup) -> Values:
        """Return all values that a check can name, measuring each setup only once."""
        if (text := setup.to_toml()) not in self._readings:
            self._readings[text] = self._measure(setup)
        return self._readings[text]

    def _measure(self, setup: Setup) -> Values:
        if isinstance(setup, TwigTrial):
            return twig_readings(setup.twig, setup.measure())
        plant = self._run_for(setup).seek(setup.shown_step)
        return readings(setup, plant, plant.measures(setup.view))

    def _run_for(self, experiment: Experiment) -> Run:
        """Return the shared run, revised to this experiment."""
        self._run = self._run or Run(experiment)
        self._run.revise(experiment)
        return self._run


def _faults_of(step: Step, rehearsal: Rehearsal, file_format: int, thorough: bool) -> Iterator[str]:
    """Yield a message for each fault in a step's checks, solution, charts and facts."""
    if step.checks and not rehearsal.unmet(step.setup, step.checks):
        yield "its checks pass before the student has done anything"
    elif step.checks and step.solution and step.cause:
        yield from _other_ways(step, rehearsal, thorough)
    if step.checks and not step.solution:
        yield "it has no solution, so its checks could not be tried"
    if step.checks and step.solution:
        yield from (
            f"its solution fails: {unmet}" for unmet in rehearsal.unmet(step.solution, step.checks)
        )
        used = causes.controls_used(step)
        for key in sorted(used - {*step.controls, TIME}):
            yield f"its solution needs the control {key}"
        if isinstance(step.solution, Experiment) and why_out_of_range(step.solution, step.ranges):
            yield "its solution lies outside its ranges"
        if step.cause:
            for key in sorted(used.intersection(step.controls) - causes.allowed_with_cause(step)):
                yield f"its solution needs {key} as well as its cause"
        elif file_format > 1:
            yield "it names no cause, so other ways to pass it could not be tried"
    if step.charts:
        charts = rehearsal.chart_keys(step.solution or step.setup)
        for key in step.charts:
            if key not in charts:
                yield str(unknown_name("chart", key, charts)).rstrip(".?")
    for setup, checks in step.facts:
        yield from (f"a fact is untrue: {unmet}" for unmet in rehearsal.unmet(setup, checks))


def _other_ways(step: Step, rehearsal: Rehearsal, thorough: bool) -> Iterator[str]:
    """Yield a message for each way to pass a step without its cause."""
    if causes.checks_demand_cause(step):
        return
    for key in causes.untriable_controls(step):
        yield f"{key} is offered but is not its cause, and is of a kind that cannot be tried"
    for _, shortcuts in groupby(causes.shortcuts(step, thorough), key=lambda way: way.controls):
        if passing := next(
            (way for way in shortcuts if rehearsal.passes(way.setup, step.checks)), None
        ):
            yield f"it passes without {' or '.join(step.cause)}, by {passing.words}"
