"""Conditions on the live plant, such as "orientation between 75 and 105". Nothing is evaluated."""

import math
import operator
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ....sim.core.declarations.model import Measure, Model
from ....sim.core.declarations.parameters import Choice, Number, Parameter, Values
from ....sim.core.errors import InputError, quote, unknown_name
from ....sim.core.experiment import SEED, SELECTED, Experiment
from ....sim.core.output.tables import flatten, format_value
from ....sim.core.plant import Plant

_RELATIONS = {
    "<=": (operator.le, "at most"),
    ">=": (operator.ge, "at least"),
    "!=": (operator.ne, "not"),
    "<": (operator.lt, "below"),
    ">": (operator.gt, "above"),
    "=": (operator.eq, "is"),
}
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?%?"
_NAME = r"(\w+)((?:\[[^\]\s]+\])*)"
_BETWEEN = re.compile(rf"{_NAME}\s+between\s+({_NUMBER})\s+and\s+({_NUMBER})", re.ASCII)
_COMPARED = re.compile(rf"{_NAME}\s*({'|'.join(_RELATIONS)})\s*([\w.+%-]+)", re.ASCII)
_TIME = Number(key="time", name="Time", meaning="", default=0, limits=(0, math.inf))

Bound = float | str | bool


@dataclass(frozen=True)
class Check:
    """A condition on one measure, parameter or other value of the plant."""

    name: str  # as in `readings`
    subject: Measure | Parameter
    bounds: tuple[tuple[str, Bound], ...]  # pairs such as ("<=", 3.0), which must all hold
    shown_text: str = (
        ""  # words that stand for it in the checklist, so as not to give the outcome away
    )

    @classmethod
    def parse(cls, text: str, model: Model, constants: Sequence[Parameter] = ()) -> "Check":
        """Read a check, such as "radius > 2". Any words after a | become its `shown_text`.

        `constants` are further parameters that it may name, such as those in a text of rules.
        """
        text, _, shown_text = text.partition("|")
        text, subjects = (
            text.strip()[:200],
            {given.key: given for given in constants} | _subjects(model),
        )
        match = _BETWEEN.fullmatch(text) or _COMPARED.fullmatch(text)
        if not match:
            raise InputError(
                f"Cannot read the check {quote(text)}. Write NAME > 3, NAME = word, or "
                "NAME between 1 and 2."
            )
        key, index, first, second = match.groups()
        if key not in subjects:
            raise unknown_name(f"{model.name} measure or parameter", key, subjects)
        subject = subjects[key]
        if match.re is _BETWEEN:
            bounds = ((">=", _read_number(first)), ("<=", _read_number(second)))
        elif re.fullmatch(_NUMBER, second):
            bounds = ((first, _read_number(second)),)
        elif not isinstance(subject, Measure | Number) and first in ("=", "!="):
            bounds = ((first, subject.parse(second)),)
        else:
            raise InputError(f"The check {quote(text)} needs a number.")
        return cls(key + index, subject, bounds, shown_text.strip())

    @property
    def label(self) -> str:
        name = self.subject.label if isinstance(self.subject, Parameter) else self.subject.name
        return f"{name} {self.name.removeprefix(self.subject.key)}".strip()

    def holds(self, values: Values) -> bool:
        value = values.get(self.name)
        return value is not None and all(
            isinstance(value, str) == isinstance(bound, str) and _RELATIONS[sign][0](value, bound)
            for sign, bound in self.bounds
        )

    def describe(self, parameters: Values) -> str:
        """The condition in the window's words and units."""
        bounds = [self.write(bound, parameters) for _, bound in self.bounds]
        if len(bounds) == 2:
            return f"{self.label} from {bounds[0]} to {bounds[1]}"
        return f"{self.label} {_RELATIONS[self.bounds[0][0]][1]} {bounds[0]}"

    def write(self, value: object, parameters: Values) -> str:
        """Write a value in the window's unit, with enough figures to compare it with each bound.

        `parameters` are the experiment's, on which the conversion to that unit may depend.
        """
        subject = self.subject
        if isinstance(value, bool):
            return "on" if value else "off"
        if not isinstance(value, int | float):
            names = subject.options if isinstance(subject, Choice) else {}
            return names.get(str(value), format_value(value))
        numbers = [value, *(bound for _, bound in self.bounds if isinstance(bound, float))]
        if _is_share(subject):
            return _write_number(*(100 * number for number in numbers)) + "%"
        if isinstance(subject, Measure | Number) and (display := subject.display):
            shown = (display.to_shown(number, parameters) for number in numbers)
            return f"{_write_number(*shown)} {display.unit}".strip()
        unit = subject.form.rpartition("}")[2] if isinstance(subject, Measure) else ""
        return _write_number(*numbers) + unit


def why_never(checks: Sequence[Check]) -> str:
    """Return why the last check can never hold with those before it, or "" if it may."""
    last = checks[-1]
    subject, alike = last.subject, [check for check in checks if check.name == last.name]
    if isinstance(subject, Choice):
        values, allowed = list(subject.options), f"is {subject.allowed()}"
    elif not all(type(bound) is float for check in alike for _, bound in check.bounds):
        return ""
    else:
        low, high, allowed = _range_of(subject)
        bounds = [float(bound) for check in alike for _, bound in check.bounds]
        # If any number meets the bounds, then so does one that lies at or next to one of them.
        near = [math.nextafter(edge, to) for edge in bounds for to in (-math.inf, edge, math.inf)]
        values = [x for x in (low, high, *near) if low <= x <= high and math.isfinite(x)]
        if isinstance(subject, Number) and subject.whole:
            values = [way(value) for value in values for way in (math.floor, math.ceil)]
    meeting = [value for value in values if last.holds({last.name: value})]
    if not meeting:
        crossed = len(last.bounds) == 2 and float(last.bounds[0][1]) > float(last.bounds[1][1])
        return "the smaller number must come first" if crossed else f"{last.name} {allowed}"
    if not any(all(check.holds({last.name: value}) for check in alike) for value in meeting):
        return f"another check of {last.name} rules it out"
    return ""


def readings(experiment: Experiment, plant: Plant, measures: Values) -> Values:
    """Return all values that a check can name. In a clash a measure wins, then a parameter."""
    used = Counter(e.action for e in experiment.events if e.step < experiment.shown_step + 1)
    values = {**experiment.settings, "time": plant.time, "seed": experiment.seed}
    values |= {tool.key: used[tool.key] for tool in experiment.declaration.tools}
    values |= {**experiment.view, **plant.parameters, **measures}
    return without_rounding_errors(dict(flatten(values)))


def without_rounding_errors(values: Values) -> Values:
    """Round floats to 12 figures, so that a radius of 0.2 + 0.1 is at most 0.3."""
    return {
        name: float(f"{value:.12g}") if isinstance(value, float) else value
        for name, value in values.items()
    }


def _subjects(model: Model) -> dict[str, Measure | Parameter]:
    """Return the declaration of all that a check can name, by key."""
    uses = (
        Number(
            key=tool.key,
            name=f"Times that you used “{tool.name}”",
            meaning="",
            default=0,
            limits=(0, math.inf),
            whole=True,
        )
        for tool in model.tools
    )
    declared = (_TIME, SEED, *uses, SELECTED, *model.views, *model.parameters, *model.measures)
    return {subject.key: subject for subject in declared}


def _range_of(subject: Measure | Parameter) -> tuple[float, float, str]:
    """Return the least and greatest values that are possible, and words that say so."""
    if _is_share(subject):
        return 0, 1, "is a share from 0 to 1, so that 40% is written 0.4 or 40%"
    if isinstance(subject, Measure) and subject.period:
        return 0, subject.period, f"is an angle from 0 to {subject.period:g}"
    if isinstance(subject, Number):
        return *subject.limits, f"is {subject.allowed().replace('to inf', 'up')}"
    return -math.inf, math.inf, "is a finite number"


def _is_share(subject: Measure | Parameter) -> bool:
    return isinstance(subject, Measure) and "%}" in subject.form


def _read_number(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _write_number(value: float, *bounds: float) -> str:
    """Format a number with three figures, or up to six if fewer would put it across a bound."""

    def sides(number: float) -> list[tuple[bool, bool]]:
        return [(number < bound, number > bound) for bound in map(rounded, bounds)]

    def rounded(number: float) -> float:
        return float(f"{number:.6g}")

    texts = [f"{value:,.{n}f}" if abs(value) >= 100 else f"{value:.{n + 3}g}" for n in range(4)]
    fitting = (
        t for t in texts if sides(rounded(float(t.replace(",", "")))) == sides(rounded(value))
    )
    return next(fitting, texts[-1])
