"""Running a plug-in's file, and making an entry of the registry from the class in it."""

import hashlib
import inspect
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

import tomli_w

from ..core.catalogue import ModelEntry
from ..core.claims import Claim
from ..core.declarations.model import Measure, Model
from ..core.declarations.parameters import Choice, Number, Switch, Values, complete_values
from ..core.errors import InputError, quote
from ..core.experiment import FORMAT, SEED
from ..core.output.tables import to_plain
from ..core.user_code import PluginSource
from .hosted_plant import HostedPlant
from .plant_model import PlantModel, Preset

_CONTROLS = (Number, Choice, Switch)
_RESERVED_KEYS = (
    "model",
    "seed",
    "time",
    "selected",
    "selection",
    "lens",
)  # keys that the columns and views of every model use
_MOST_MAIN = 4
_METHODS = ("last_step", "start", "grow", "measure", "charts", "scene", "caption")


class _DeclarationError(Exception):
    """A mistake in a declaration.

    Its arguments are the reason, and a word by which to find the mistake's line in the plug-in.
    """


def entry_of_source(source: PluginSource) -> ModelEntry:
    """Run a plug-in's code as a new module, and return its entry for the registry."""
    module = ModuleType(f"balga_plugin_{source.name}_{_edition(source)}")
    module.__file__ = source.path
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    source.call(lambda: exec(compile(source.text, source.path, "exec"), vars(module)))
    return _entry(source, module, _edition(source))


def entry_of_module(name: str, module: ModuleType, shipped: bool = False) -> ModelEntry:
    """Return the entry of a plug-in that has been imported.

    One that is `shipped` with Balga gets no edition (see `_edition`), since its results stay the
    same.
    """
    source = PluginSource(name, str(module.__file__), Path(str(module.__file__)).read_text("utf-8"))
    return _entry(source, module, "" if shipped else _edition(source))


def _edition(source: PluginSource) -> str:
    """A short digest of the plug-in's text, which tells its versions apart."""
    return hashlib.sha256(source.text.encode()).hexdigest()[:16]


def _entry(source: PluginSource, module: ModuleType, edition: str) -> ModelEntry:
    """Check a plug-in's module and make its entry. A mistake is an InputError with its line."""
    try:
        kind = _model_class(module)
        _check_methods(kind)
        presets = _listed(kind.presets, "presets", (Preset,)) or (Preset("default", "Default"),)
        model = _declaration(source, kind, presets)
        texts = {preset.key: _preset_text(model, preset) for preset in presets}
        claims = getattr(module, "CLAIMS", ())
        if not isinstance(claims, list | tuple) or not all(isinstance(c, Claim) for c in claims):
            raise _DeclarationError("CLAIMS must be a list of Claim.", "CLAIMS")
    except _DeclarationError as error:
        reason, word = error.args
        match = re.search(
            rf"""["']{re.escape(word)}["']|^\s*{re.escape(word)}( =|\()""", source.text, re.M
        )
        line = source.text.count("\n", 0, match.end()) + 1 if match and word else None
        raise InputError(source.mistake(reason, line)) from None
    return ModelEntry(
        model=model,
        plant=lambda: partial(HostedPlant, kind, source, edition),
        scene="ready.scene",
        claims=lambda: tuple(replace(c, measure=partial(source.call, c.measure)) for c in claims),
        preset=texts.__getitem__,
        about=lambda: inspect.getdoc(module) or "",
        code=lambda: source.text,
        edition=edition,
    )


def _model_class(module: ModuleType) -> type[PlantModel]:
    """Return the module's one subclass of `PlantModel` that no other class in it extends."""
    classes = {value for value in vars(module).values() if isinstance(value, type)}
    models = {kind for kind in classes - {PlantModel} if issubclass(kind, PlantModel)}
    last = models - {base for kind in models for base in kind.__mro__[1:]}
    if len(last) != 1:
        raise _DeclarationError(
            f"A plug-in has one class that extends PlantModel, and this has {len(last)}. "
            "`balga new NAME` writes an example.",
            "",
        )
    return last.pop()


def _check_methods(kind: type[PlantModel]) -> None:
    """Refuse a method with the wrong arguments, since Python's own error would name no line."""
    for name in _METHODS:
        method, wanted = (
            getattr(kind, name),
            inspect.signature(getattr(PlantModel, name)).parameters,
        )
        advice = f"Write `def {name}({', '.join(wanted)}):`"
        advice += ", with `@staticmethod` on the line above." if name == "last_step" else "."
        if not callable(method):
            raise _DeclarationError(f"{name} must be a function. {advice}", name)
        if inspect.isfunction(inspect.getattr_static(kind, name)):
            try:
                inspect.signature(method).bind(*wanted)
            except TypeError:
                reason = f"{name}() has the wrong arguments. {advice}"
                raise _DeclarationError(reason, f"def {name}") from None


def _declaration(source: PluginSource, kind: type[PlantModel], presets: Sequence[Preset]) -> Model:
    """Check the attributes of a plug-in's class, and make a `Model` of them."""
    for name in ("title", "question", "source", "time_unit"):
        if not isinstance(getattr(kind, name), str):
            raise _DeclarationError(f"{name} must be text in quotes.", name)
    if not (isinstance(kind.steps_per_second, Real) and 0 < kind.steps_per_second < 1e6):
        raise _DeclarationError("steps_per_second must be above 0.", "steps_per_second")
    parameters = _listed(kind.parameters, "parameters", _CONTROLS)
    views = _listed(kind.views, "views", _CONTROLS)
    measures = _listed(kind.measures, "measures", (Measure,))
    for declared in (*parameters, *views, *measures):
        _check_declared(declared)

    def last_step(values: Values) -> int:
        step: Any = source.call(lambda: kind.last_step(dict(values)))
        if not (isinstance(step, Real) and 1 <= float(step) <= Model.max_steps):
            reason = f"last_step() must give 1 to {Model.max_steps:,}, not {quote(step)}."
            raise InputError(source.mistake(reason))
        return round(float(step))

    def check(values: Values) -> None:
        last_step(values)

    return Model(
        name=source.name,
        title=kind.title or source.name,
        question=kind.question,
        source=kind.source,
        time_unit=kind.time_unit,
        parameters=_with_main(parameters),
        measures=_with_main(measures),
        presets=tuple(preset.key for preset in presets),
        last_step=last_step,
        check=check,
        views=views,
        steps_per_second=kind.steps_per_second,
    )


def _listed(items: object, name: str, kinds: tuple[type, ...]) -> tuple[Any, ...]:
    """Check that an attribute is a list of these kinds, with valid and different keys."""
    if not isinstance(items, list | tuple) or not all(isinstance(item, kinds) for item in items):
        allowed = " or ".join(kind.__name__ for kind in kinds)
        raise _DeclarationError(f"{name} must be a list of {allowed}, in [ ].", name)
    keys = [item.key for item in items]
    for key in keys:
        if not (isinstance(key, str) and re.fullmatch(r"\w[\w-]*", key)):
            reason = "cannot be a key. Use only letters, digits, - and _."
        elif key in _RESERVED_KEYS:
            reason = "is a key that Balga uses. Choose another."
        elif keys.count(key) > 1:
            reason = f"is the key of two {name}."
        else:
            continue
        raise _DeclarationError(f"{quote(key)} {reason}", str(key))
    return tuple(items)


def _check_declared(declared: Number | Choice | Switch | Measure) -> None:
    """Refuse a parameter or measure that would otherwise fail later, in the window."""
    try:
        if not (isinstance(declared.name, str) and isinstance(declared.meaning, str)):
            raise ValueError("its name and meaning must be text.")
        if isinstance(declared, Measure):
            if declared.write(1.5) == declared.form:
                raise ValueError('form must have a place for the number, as "{:.1f}" has.')
            return
        if isinstance(declared, Number):
            (low, high), (left, right) = declared.limits, declared.span
            if not -1e300 < low <= left < right <= high < 1e300:
                raise ValueError("limits must be (lowest, highest), with the slider inside them.")
            if declared.log and left <= 0:
                raise ValueError("with log=True, the slider must start above 0.")
        if isinstance(declared, Choice) and not isinstance(declared.options, dict):
            raise ValueError('options must be a dict, such as {"fast": "Fast"}.')
        declared.check(declared.default)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        kind = type(declared).__name__
        raise _DeclarationError(f"In the {kind} {declared.key!r}: {error}", declared.key) from None


def _with_main(declared: tuple[Any, ...]) -> tuple[Any, ...]:
    """Mark the first few parameters or measures as `main`, unless the plug-in marks some."""
    if any(item.main for item in declared):
        return declared
    return tuple(replace(item, main=place < _MOST_MAIN) for place, item in enumerate(declared))


def _preset_text(model: Model, preset: Preset) -> str:
    """Check a plug-in's preset, and write it as an experiment's TOML."""
    try:
        values = complete_values(model.parameters, preset.parameters)
        seed = SEED.check(preset.seed)
    except (InputError, AttributeError) as error:
        raise _DeclarationError(f"In the Preset {preset.key!r}: {error}", preset.key) from None
    model.check(values)
    words = {"title": str(preset.title), "notes": str(preset.notes)}
    head = {"format": FORMAT, "model": model.name, "seed": seed}
    return tomli_w.dumps(to_plain({**head, **words, "parameters": values}))
