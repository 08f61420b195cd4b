"""What a model declares about itself.

A declaration imports no numba, so that the window can open before the science loads.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .... import resources
from ..errors import unknown_name
from ..output.tables import to_plain
from .parameters import Display, Parameter, Values

PRESETS = resources.ROOT / "presets"


@dataclass(frozen=True)
class Measure:
    """A figure that `Plant.measures` reports."""

    key: str
    name: str
    meaning: str
    form: str = "{:,.0f}"  # how the window writes it
    main: bool = False  # among the live figures; four at most
    period: float | None = None  # of an angle, which is averaged round its circle
    display: Display | None = None

    def write(self, value: object, parameters: Values | None = None) -> str:
        """The value as the window shows it. Some units need the model's parameters."""
        number, display = to_plain(value), self.display
        if number is None:
            return "–"
        if display is None:
            return self.form.format(number)
        if parameters is None and callable(display.per):
            return f"{number:.3g}"
        shown = to_plain(display.to_shown(number, parameters or {}))
        if shown is None:
            return "–"
        text = self.form.format(shown)
        return text if display.unit in text else f"{text} {display.unit}"


@dataclass(frozen=True, kw_only=True)
class Tool:
    """Something that the user does to the plant, recorded as an event."""

    key: str
    name: str
    hint: str
    icon: str  # a name in qtawesome's Material Design set, such as "mdi6.knife"
    settings: tuple[Parameter, ...] = ()  # arguments that have a control
    aim: tuple[Parameter, ...] = ()  # arguments that a click gives; with none, the tool is a button
    plays_a_step: bool = False  # its effect shows in the next step, which the window then plays


@dataclass(frozen=True, kw_only=True)
class Study:
    """A sweep that the paper made, offered ready to run."""

    title: str
    preset: str
    axes: Mapping[str, tuple[float, ...]]  # one or two parameters, with their values
    measure: str  # the key of the one to plot
    seeds: int = 1
    step: float | None = None
    powers: Mapping[str, int] | None = None  # exponents: {"G": 1, "K": 2} plots against GK²


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """The declaration of what a fit to photographed bark varies.

    The plant must be `Fracturing`, with a `flat_map`.
    """

    preset: str  # which gives all the other values
    ranges: Mapping[str, tuple[float, float]]  # of two parameters
    metres: float  # the real length of one unit of the flat map
    parameters: Values = field(default_factory=dict)  # that differ from the preset's, for speed
    scale_note: str = ""  # a warning that `metres` is only assumed, for a fit that has used it
    leaf_bases: bool = False  # its masses are leaf bases, which users can click on a photograph


@dataclass(frozen=True, kw_only=True)
class Model:
    """A model's declaration: its parameters, measures, view options, tools and presets."""

    name: str
    title: str
    question: str
    source: str  # author and year
    time_unit: str
    parameters: tuple[Parameter, ...]
    measures: tuple[Measure, ...]
    presets: tuple[str, ...]  # the default first
    last_step: Callable[[Values], float]  # where the timeline ends
    # Refuses, with an InputError, values that are allowed singly but not together.
    check: Callable[[Values], None] = lambda parameters: None
    # Given the present values and an unchecked change, other values that must change with it.
    implied: Callable[[Values, Values], Values] = lambda present, change: {}
    # Options of the picture and charts. The `main` ones sit above the viewport.
    views: tuple[Parameter, ...] = ()
    reframing: tuple[str, ...] = ()  # the view options whose change resets the camera
    tools: tuple[Tool, ...] = ()
    studies: tuple[Study, ...] = ()
    fitting: Fitting | None = None
    # A continuous plant can grow part of a step. A discrete one is animated between whole steps.
    continuous: bool = False
    fractures: bool = False  # its plant is `Fracturing`, so play can follow the breaking
    # What the window opens on, if that is not the first preset as it stands.
    opening_preset: str | None = None
    opening_view: Values = field(default_factory=dict)
    steps_per_second: float = 4.0  # at normal playing speed
    max_steps: int = 100_000
    # Readers of the model's own kinds of file, by suffix; each gives parameters, or "seed".
    readers: Mapping[str, Callable[[Path], Values]] = field(default_factory=dict)

    def tool(self, key: str) -> Tool:
        for tool in self.tools:
            if tool.key == key:
                return tool
        raise unknown_name(f"{self.name} tool", key, (tool.key for tool in self.tools))

    def preset_path(self, preset: str) -> Path:
        if preset not in self.presets:
            raise unknown_name(f"{self.name} preset", preset, self.presets)
        return PRESETS / self.name / f"{preset}.toml"
