"""Parameters, declared once. Controls, validation, `--set` and the reference come from these."""

import json
import math
import re
import tomllib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from ..errors import InputError, ParameterError, ParameterKey, quote, unknown_name

Values = Mapping[str, Any]

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(
    r"(?P<units>[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))[.,](?P<decimals>\d+))?",
    re.ASCII,
)
# In a list, a comma between digits is doubtful if others have a space, or in [1,500] alone.
_DOUBTFUL_LIST = re.compile(r"\d,\d[^][]*, |, [^][]*\d,\d|\[ *[1-9]\d{0,2},\d{3} *\]", re.ASCII)
_LONGEST_TYPED_LIST = 2000  # characters; a longer one was written by a program
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MULTIPLE = re.compile(r"(?P<times>.+?) *[x×]( *usual.*)?", re.IGNORECASE)
USUAL = "× usual"  # the unit of a multiple of the usual value


@dataclass(frozen=True)
class Display:
    """How the window shows a stored number: as (value / per) ** power, in a familiar unit."""

    unit: str
    per: float | Callable[[Values], float] = 1.0  # it may depend on the model's parameters
    power: float = 1.0

    def to_shown(self, value: float, parameters: Values) -> float:
        per = self._per(parameters)
        return _signed_power(value / per, self.power) if per else math.nan

    def to_stored(self, shown: float, parameters: Values) -> float:
        return _signed_power(shown, 1 / self.power) * self._per(parameters)

    def _per(self, parameters: Values) -> float:
        return self.per(parameters) if callable(self.per) else self.per


def _signed_power(value: float, power: float) -> float:
    return math.copysign(abs(value) ** power, value) if value or power > 0 else math.inf


@dataclass(frozen=True, kw_only=True)
class Parameter(ABC):
    """The base of all kinds of parameter: a key, words for the user, a default and a check."""

    key: str  # in files and on the command line
    name: str  # in plain words
    meaning: str
    default: Any
    symbol: str = ""  # the paper's; an underscore starts a subscript
    unit: str = ""
    source: str = "ours"
    main: bool = False  # shown without opening "more"
    hidden: bool = False  # the window sets it, and it has no control among the others
    live: bool = True  # a growing plant can meet a new value; otherwise a change regrows it
    idle_for: tuple[tuple[str, str], ...] = ()  # (key, value) of other choices that disable it

    @property
    def label(self) -> str:
        """The name and symbol, by which the window knows it everywhere: "Growth rate G"."""
        letter, _, index = self.symbol.partition("_")
        symbol = letter + index.translate(_SUBSCRIPTS) if index.isdigit() else self.symbol
        return f"{self.name} {symbol}".strip()

    @abstractmethod
    def check(self, value: Any) -> Any:
        """Return the value in its plain Python type, or raise an InputError on what is allowed."""

    @abstractmethod
    def allowed(self) -> str:
        """The allowed values, in words."""

    def parse(self, text: str) -> Any:
        """Read and check a value that was typed as a TOML literal or a bare word."""
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = text.strip()
        listed = isinstance(value, list | dict) and len(text) <= _LONGEST_TYPED_LIST
        if listed and _DOUBTFUL_LIST.search(text):
            raise InputError(
                f"{self.key}: {quote(text)} can be read in two ways. Put a space after each comma "
                "between numbers, and use no comma within a number."
            )
        return self.check(value)

    def write(self, value: Any) -> str:
        """The value as `parse` reads it."""
        return value if isinstance(value, str) else json.dumps(value)

    def refusal(self, value: object) -> InputError:
        """The error for a value that is not allowed."""
        # The window, which knows a parameter by its label, may have a unit of its own.
        unit = f" ({self.unit})" if self.unit and self.key == self.name else ""
        return self.error(f"must be {self.allowed()}{unit}, not {quote(value)}.")

    def error(self, complaint: str) -> ParameterError:
        """An error whose message is this parameter's name and then the complaint."""
        return ParameterError("{key} {complaint}", key=ParameterKey(self.key), complaint=complaint)


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A numeric parameter, with hard limits and, within them, a slider's range."""

    limits: tuple[float, float]
    slider: tuple[float, float] | None = None  # the limits, if not given
    log: bool = False
    whole: bool = False
    display: Display | None = None  # a real unit, in which it is shown and typed
    aid: Display | None = None  # turns a value into a multiple of the usual one, shown beside it

    @property
    def span(self) -> tuple[float, float]:
        """The slider's range."""
        return self.slider or self.limits

    def allowed(self) -> str:
        low, high = (f"{end:,.0f}" if self.whole else f"{end:g}" for end in self.limits)
        return f"a {'whole ' if self.whole else ''}number from {low} to {high}"

    def check(self, value: object) -> Any:
        low, high = self.limits
        number: Any = value
        real = isinstance(value, (float, int, Real)) and not isinstance(value, bool)
        if not (real and low <= number <= high):
            raise self.refusal(value)
        if self.whole and number != math.floor(number):
            raise self.refusal(value)
        return int(number) if self.whole else float(number)

    def parse(self, text: str) -> Any:
        """Read and check a typed number.

        It may have a decimal point or comma, whatever the locale, unless it could mean two things.
        """
        typed = text.strip().replace("−", "-")
        if grouped := _GROUPED.fullmatch(typed):
            typed = self._without_grouping(grouped)
        if _DECIMAL.fullmatch(typed):
            number = float(typed.replace(",", "."))
            return self.check(int(number) if self.whole and number.is_integer() else number)
        return super().parse(typed)

    def _without_grouping(self, grouped: re.Match[str]) -> str:
        """Remove the marks between thousands from a number such as 1,000; refuse it if in doubt."""
        typed, mark = grouped[0], grouped["mark"]
        large = grouped["units"].replace(mark, "")
        if grouped["decimals"] or typed.count(mark) > 1:
            return f"{large}.{grouped['decimals'] or 0}"
        small, (low, high) = float(typed.replace(",", ".")), self.limits
        if self.whole:  # which has no three decimals, unless they are noughts
            if mark == "," or not (small.is_integer() and low <= small <= high):
                return large
        elif mark == "." or not (low <= float(large) <= high or typed.endswith("0")):
            return typed
        raise InputError(f"{self.key}: {typed} can be read in two ways. Type {large} or {small:g}.")

    def to_shown(self, value: float, parameters: Values) -> float:
        """A stored value in the window's unit, to four figures if that is another unit."""
        return float(f"{self.display.to_shown(value, parameters):.4g}") if self.display else value

    def to_stored(self, shown: float, parameters: Values) -> float:
        """The stored value for one in the window's unit. If converted, it is kept in the limits."""
        if self.display is None:
            return shown
        value = float(f"{self.display.to_stored(shown, parameters):.12g}")
        value = min(max(value, self.limits[0]), self.limits[1])
        return round(value) if self.whole else float(value)

    def write_aid(self, value: float, parameters: Values) -> str:
        """The hint beside a value: a multiple of the usual, the paper's own figure, or nothing."""
        if self.aid:
            times = self.aid.to_shown(value, parameters)
            return f"{float(f'{times:.{2 if times < 1 else 3}g}'):g} {self.aid.unit}"
        return f"paper's units: {value:.3g}" if self.display and self.symbol else ""

    def parse_shown(self, text: str, parameters: Values) -> float:
        """The stored value for one that is typed in the window.

        With an `aid`, a multiple such as "1.5x" is read too.
        """
        if self.aid and (multiple := _MULTIPLE.fullmatch(text.strip())):
            shown = self.as_shown(parameters)
            times = replace(shown, limits=(0, 1e9)).parse(multiple["times"])
            return shown.check(float(f"{self.aid.to_stored(times, parameters):.12g}"))
        return self.to_stored(self.as_shown(parameters).parse(text), parameters)

    def as_shown(self, parameters: Values) -> "Number":
        """The parameter as the window offers it: known by its label, and in the unit shown."""
        named = replace(self, key=self.label, name=self.label, symbol="")
        if self.display is None:
            return replace(named, unit="") if self.aid else named
        limits, span = (
            sorted(self.to_shown(end, parameters) for end in ends)
            for ends in (self.limits, self.span)
        )
        return replace(
            named,
            unit=self.display.unit,
            default=self.to_shown(self.default, parameters),
            limits=tuple(limits),
            slider=tuple(span),
            whole=False,
            display=None,
        )


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """A parameter that is one of a few named options."""

    options: Mapping[str, str]  # the value, and its name in the window

    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def check(self, value: object) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise self.refusal(value)
        return value


@dataclass(frozen=True, kw_only=True)
class Switch(Parameter):
    """A parameter that is on or off."""

    def allowed(self) -> str:
        return "true or false"

    def check(self, value: object) -> bool:
        if not isinstance(value, bool):
            raise self.refusal(value)
        return value


def find_parameter(declared: Iterable[Parameter], key: str, kind: str = "parameter") -> Parameter:
    """The declared parameter with this key. `kind` is what the error calls an unknown key."""
    by_key = {parameter.key: parameter for parameter in declared}
    if key not in by_key:
        raise unknown_name(kind, key, by_key)
    return by_key[key]


def complete_values(
    declared: tuple[Parameter, ...], given: Values, kind: str = "parameter"
) -> dict[str, Any]:
    """Every declared value, in order: the given ones checked, the rest at their defaults."""
    if not isinstance(given, Mapping):
        raise InputError(f"Each {kind} is given by its key, in a dict, not as {quote(given)}.")
    by_key = {parameter.key: parameter for parameter in declared}
    checked = {
        key: (by_key.get(key) or find_parameter(declared, key, kind)).check(value)
        for key, value in given.items()
    }
    return {
        parameter.key: unshared(checked.get(parameter.key, parameter.default))
        for parameter in declared
    }


def unshared(value: Any) -> Any:
    """A copy of nested lists and dicts, so that changing it changes no preset or default."""
    if isinstance(value, list):
        return [unshared(item) for item in value]
    if isinstance(value, dict):
        return {key: unshared(item) for key, item in value.items()}
    return value
