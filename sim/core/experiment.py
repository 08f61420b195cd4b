"""An experiment: everything needed to grow a plant again and see it the same way."""

import copy
import re
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

import tomli_w

from .catalogue import all_models, model_named
from .declarations.model import Model
from .declarations.parameter_kinds import RulesText
from .declarations.parameters import Number, Parameter, Values, complete_values, find_parameter
from .declarations.wording import in_screen_words
from .errors import InputError
from .output.tables import to_plain
from .read_only import read_only
from .selection import NOTHING, Selection
from .storage import disk
from .version import balga_version

FORMAT = 2  # of the TOML file. One with no compared run or selected set is written as 1.
SET = "set"  # the action of an event that changes parameters; any other is a tool's key
MAX_EVENTS = 20_000
_SELECTION = "selection"  # in a file, it stands in the view beside "selected"
# Under these names, and those of the models' own files, TOML would pass for something else.
_OTHER_KINDS = re.compile(
    r"\.(png|jpe?g|tiff?|gif|svg|pdf|mp4|html?|glb|ply|obj|stl|notebook|digitised)"
)

SEED = Number(
    key="seed",
    name="Seed",
    meaning="The same seed grows the same plant.",
    default=1,
    limits=(0, 2**32 - 1),
    whole=True,
)
SELECTED = Number(
    key="selected",
    name="Selected item",
    meaning="The patch, branch or tree that is marked; -1 for none.",
    default=-1,
    limits=(-1, 2**53),
    whole=True,
)


@dataclass(frozen=True)
class Event:
    """A slider move or the use of a tool, on arriving at a step."""

    step: int
    action: str
    values: Values


@dataclass(frozen=True)
class Camera:
    """The user's changes to the view that the scene proposes."""

    turn: float = 0.0  # degrees round the vertical
    tilt: float = 0.0  # degrees upwards
    zoom: float = 1.0
    pan: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in radii of the framed plant


@dataclass(frozen=True)
class Experiment:
    """A model with its parameters, seed and events. It is immutable and always valid."""

    model: str
    parameters: Values = field(default_factory=dict)
    seed: int = SEED.default
    events: tuple[Event, ...] = ()
    step: float | None = None  # the step on show; None is the end
    view: Values = field(default_factory=dict)
    camera: Camera = Camera()
    preset: str = ""  # the one it started from
    title: str = ""
    notes: str = ""
    # Run A of a comparison. It is shown at this one's stage, with its view and camera.
    compared: "Experiment | None" = None
    # The view's "selected" holds one item's number. This holds a selection that is more than that:
    # several items, of which "selected" is the first, or parts of the "selected" item.
    selection: Selection = NOTHING

    def __post_init__(self) -> None:
        """Validate the fields, fill in defaults, sort the events, and make the values read-only."""
        model = self.declaration
        if len(self.events) > MAX_EVENTS:
            raise InputError(f"An experiment holds at most {MAX_EVENTS:,} events.")
        if self.step is not None and not 0 <= self.step <= model.max_steps:
            raise InputError(f"step must be from 0 to {model.max_steps:,}, not {self.step}.")
        view = dict(self.view)
        several = (
            Selection.from_text(view.pop(_SELECTION)) if _SELECTION in view else self.selection
        )
        view = complete_values((*model.views, SELECTED), view, f"{model.name} view option")
        checked = {
            "parameters": complete_values(
                model.parameters, self.parameters, f"{model.name} parameter"
            ),
            "seed": SEED.check(self.seed),
            "view": view,
            "selection": several if _adds_to(several, view[SELECTED.key]) else NOTHING,
            "events": tuple(
                sorted(map(self._check_event, self.events), key=lambda event: event.step)
            ),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, read_only(value))
        if (held := self.compared) and (held.model != self.model or held.compared):
            raise InputError(f"A compared run must be one run of the same model, {self.model}.")
        values = dict(self.parameters)
        model.check(values)
        for event in self.events:
            if event.action == SET:
                values.update(event.values)
                model.check(values)

    def _check_event(self, event: Event) -> Event:
        """Validate an event, and return it read-only, with a tool's defaults filled in."""
        model = self.declaration
        if not 0 <= event.step <= model.max_steps:
            raise InputError(f"An event's step must be from 0 to {model.max_steps:,}.")
        if event.action != SET:
            tool = model.tool(event.action)
            declared = (*tool.aim, *tool.settings)
            values = complete_values(declared, event.values, f"{tool.key} argument")
            return replace(event, values=read_only(values))
        values = {}
        for key, value in event.values.items():
            parameter = find_parameter(model.parameters, key, f"{model.name} parameter")
            if not parameter.live:
                raise InputError(f"{key} is fixed when the plant starts; no event can set it.")
            values[key] = parameter.check(value)
        return replace(event, values=read_only(values))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @property
    def declaration(self) -> Model:
        return model_named(self.model)

    @property
    def constants(self) -> tuple[Number, ...]:
        """The numbers named in its texts of rules.

        They are set like parameters, but their values are stored in the text.
        """
        return tuple(
            constant
            for text in self._texts()
            for constant in text.constants(self.parameters[text.key])
        )

    @property
    def settable(self) -> tuple[Parameter, ...]:
        """The constants, and the model's parameters."""
        return (*self.constants, *self.declaration.parameters)

    @property
    def settings(self) -> dict[str, Any]:
        """The value of all that is `settable`."""
        return {
            **{constant.key: constant.default for constant in self.constants},
            **self.parameters,
        }

    def _texts(self) -> list[RulesText]:
        return [
            parameter
            for parameter in self.declaration.parameters
            if isinstance(parameter, RulesText)
        ]

    @property
    def file_stem(self) -> str:
        """A name to propose for its files."""
        return self.model + f"-{self.preset}" * (self.preset in self.declaration.presets)

    @property
    def last_step(self) -> float:
        return self.declaration.last_step(self.parameters)

    @property
    def shown_step(self) -> float:
        return self.last_step if self.step is None else self.step

    def parameters_at(self, step: float) -> dict[str, Any]:
        """The parameters' values at a step, after the slider moves up to and including it."""
        values = dict(self.parameters)
        for event in self.events:
            if event.action == SET and event.step <= step:
                values.update(event.values)
        return values

    def with_parameters(self, **values: Any) -> Self:
        """The experiment with these values from start to end.

        Slider moves of the same parameters are dropped, and values that the model says must change
        with them are changed. A key may also be that of one of the `constants`.
        """
        for rules in self._texts() if values.keys() - self.parameters.keys() else ():
            text = rules.check(values.get(rules.key, self.parameters[rules.key]))
            for constant in rules.constants(text):
                if constant.key in values:
                    number = constant.check(values.pop(constant.key))
                    text = values[rules.key] = rules.with_constant(text, constant.key, number)
        values = {**self.declaration.implied(self.parameters, values), **values}
        events = []
        for event in self.events:
            if event.action != SET:
                events.append(event)
            elif kept := {key: old for key, old in event.values.items() if key not in values}:
                events.append(replace(event, values=kept))
        return replace(self, parameters={**self.parameters, **values}, events=tuple(events))

    def with_seed(self, seed: int) -> Self:
        return replace(self, seed=seed)

    def with_view(self, **options: Any) -> Self:
        selection = NOTHING if SELECTED.key in options else self.selection
        return replace(self, view={**self.view, **options}, selection=selection)

    def with_selection(self, selection: Selection) -> Self:
        first = {} if selection.is_of_parts else {SELECTED.key: selection.first}
        return replace(self, view={**self.view, **first}, selection=selection)

    def with_event(self, event: Event) -> Self:
        """The experiment with one more event. Slider moves at the same step merge."""
        events = list(self.events)
        place = sum(existing.step <= event.step for existing in events)
        before = events[place - 1] if place else None
        if before and before.step == event.step and before.action == event.action == SET:
            events[place - 1] = replace(event, values={**before.values, **event.values})
        else:
            events.insert(place, event)
        return replace(self, events=tuple(events))

    def to_toml(self) -> str:
        """The text of the experiment's file.

        Every value is written, so that a later change of defaults cannot alter saved work.
        """
        several = self.selection.to_text()
        document = {
            "format": FORMAT if self.compared or several else 1,
            "balga": balga_version(),
            "model": self.model,
            **({} if self.step is None else {"step": self.step}),
            **self._growth_table(),
            "view": {**self.view, **({_SELECTION: several} if several else {})},
            "camera": asdict(self.camera),
            **({"compared": self.compared._growth_table()} if self.compared else {}),
        }
        return tomli_w.dumps(to_plain(document), multiline_strings=True)

    def _growth_table(self) -> dict[str, Any]:
        """The part of the file that a compared run has too: all but the model and its display."""
        words = {key: text for key in ("preset", "title", "notes") if (text := getattr(self, key))}
        events = {"events": [asdict(event) for event in self.events]} if self.events else {}
        return {"seed": self.seed, **words, "parameters": self.parameters, **events}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the experiment as TOML, atomically."""
        suffix = Path(path).suffix.lower()
        if _OTHER_KINDS.fullmatch(suffix) or any(suffix in model.readers for model in all_models()):
            raise InputError(
                f"An experiment is saved as TOML, so end {path} in .toml. Pictures, meshes and "
                "tables are written by `balga run FILE -o NAME`."
            )
        disk.write(Path(path), self.to_toml())


def _adds_to(selection: Selection, selected: int) -> bool:
    """Whether a selection agrees with the selected item, and says more than it."""
    alone = len(selection) == 1 and not selection.kind
    return selection.is_of_parts or (selection.first == selected and not alone)


def with_camera(experiment: Experiment, camera: Camera) -> Experiment:
    """The experiment with another camera.

    It skips the checks that `replace` would run, since the window calls it for every picture.
    """
    if camera == experiment.camera:
        return experiment
    twin = copy.copy(experiment)
    object.__setattr__(twin, "camera", camera)
    return twin


def with_compared(experiment: Experiment, other: Experiment | None) -> Experiment:
    """The experiment with `other` as its `compared` run, or with none.

    The other's stage, view, camera and selection are dropped, since it is shown with this one's.
    """
    if other is None and experiment.compared is None:
        return experiment
    unseen = {"step": None, "view": {}, "camera": Camera(), "selection": NOTHING}
    bare = other and replace(other, compared=None, **unseen)
    return replace(experiment, compared=bare)


def screen_message(error: InputError, experiment: Experiment) -> str:
    """The message of an error about this experiment, as the window words it."""
    model = experiment.declaration
    settings = (setting for tool in model.tools for setting in tool.settings)
    declared = (*settings, *model.views, *model.parameters)
    return in_screen_words(error, declared, experiment.parameters)
