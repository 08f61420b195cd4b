"""L-systems: every letter of a word is rewritten at once, by chance or by its neighbours."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...branching.declarations import ALL, MEASURES, SAMPLE
from ...core.declarations.model import Measure, Model
from ...core.declarations.parameter_kinds import DependentChoice, PlainText, RulesText
from ...core.declarations.parameters import Choice, Number, Switch, Values
from ...core.errors import InputError, unknown_name
from ...core.storage import disk
from .commands import needs_angle
from .parsing import grammar
from .parsing.constants import find_constants, with_constant
from .parsing.productions import L_PY, is_cpfg
from .parsing.syntax import MAX_CHARACTERS, MAX_STEPS, Grammar, Span
from .parsing.view_file import View, read_view_beside

_ANGLE = 25.0  # degrees, for a file that gives none
_DEFAULT_SIZE = (20_000, 12)  # the expected length, and the steps, for a file that gives no steps


def grammar_of(p: Values) -> Grammar:
    return grammar.parse(p["grammar"], p["entry"])


def _entry_if_present(text: str, entry: str) -> str:
    """Return the entry's name if this text has it, or else an empty string."""
    return grammar.find_entry(text, entry) or ""


@dataclass(frozen=True, kw_only=True)
class _Grammar(RulesText):
    """The parameter for the grammar's text, whose probabilities and constants get sliders."""

    def chances(self, text: str, context: Values) -> list[tuple[str, float]]:
        """Return the name and probability of each rule that gets a slider."""
        parsed = grammar.parse(text, _entry_if_present(text, context["entry"]))
        return [(rules[n].name, rules[n].chance) for rules, n in grammar.contested_rules(parsed)]

    def with_chance(self, text: str, context: Values, rule: int, chance: float) -> str:
        """Return the text with a new probability for the rule of this index in `chances`."""
        return grammar.with_chance(text, rule, chance)

    def constants(self, text: str) -> tuple[Number, ...]:
        return tuple(number for number, _ in _constants(text).values())

    def with_constant(self, text: str, key: str, value: float) -> str:
        return with_constant(text, _constants(text)[key][1], value)


def _constants(text: str) -> dict[str, tuple[Number, Span]]:
    return {} if grammar.entries(text) else find_constants(text, _TAKEN)


@dataclass(frozen=True, kw_only=True)
class _Entry(DependentChoice):
    """The parameter that chooses an entry of a Fractint file."""

    def options(self, context: Values) -> list[str]:
        return list(grammar.entries(context["grammar"]))

    def current_option(self, context: Values) -> str:
        return grammar_of(context).entry


@dataclass(frozen=True, kw_only=True)
class _Letter(DependentChoice):
    """The parameter that chooses the letter to count."""

    def allowed(self) -> str:
        return f"{ALL}, or one of the letters"

    def options(self, context: Values) -> list[str]:
        return [ALL, *grammar_of(context).alphabet]

    def current_option(self, context: Values) -> str:
        return context[self.key] or ("F" if "F" in self.options(context) else ALL)


GRAMMAR = _Grammar(
    key="grammar",
    name="Grammar",
    meaning="An axiom and rules, in the notation of textbooks, cpfg, Houdini or Fractint. "
    "F draws, + - turn, & ^ pitch, \\ / roll, [ ] branch, L is a leaf and K a flower. "
    "Each #define of a number gets a slider.",
    default="axiom: F\nF -> F[+F]F : 0.5\nF -> F[-F]F : 0.5\n",
    longest=MAX_CHARACTERS,
    main=True,
    live=False,
    source="Loi and Cournède 2008, Definition 3.3; the presets are ours",
)
ENTRY = _Entry(
    key="entry",
    name="Entry",
    meaning="Which system of a Fractint file is grown. Empty means the first that can be read.",
    default="",
    main=True,
    live=False,
)
COUNTED = _Letter(
    key="counted",
    name="Count the letter",
    meaning="The letter that the figures and charts count. Empty means F, or all letters if there "
    "is no F.",
    default="",
    main=True,
    live=False,
)

PARAMETERS = (
    GRAMMAR,
    ENTRY,
    Number(
        key="angle",
        name="Angle",
        symbol="δ",
        unit="°",
        meaning="How far the turtle turns, pitches or rolls, where the grammar gives no number.",
        default=_ANGLE,
        slider=(0, 120),
        limits=(-360, 360),
        main=True,
        live=False,
    ),
    Number(
        key="steps",
        name="Steps",
        symbol="n",
        meaning="How many times the word is rewritten.",
        default=5,
        slider=(0, 30),
        limits=(0, MAX_STEPS),
        whole=True,
        main=True,
        live=False,
    ),
    COUNTED,
    Number(
        key="bias",
        name="Bias to first rules",
        meaning="Makes each letter's first rule more likely, by multiplying its odds. You can "
        "sweep this, or change it while the plant grows.",
        default=1.0,
        slider=(0.1, 10),
        limits=(0.001, 1000),
        log=True,
    ),
    PlainText(
        key="draws",
        name="Letters that draw",
        meaning="Empty means F and G. If the grammar has neither, every capital letter draws.",
        default="",
        live=False,
    ),
    Switch(
        key="angle_assumed",
        name="Warn of an assumed angle",
        meaning="It is on when a file gave no angle, and goes off when you set one.",
        default=False,
        live=False,
    ),
)

VIEWS = (
    Choice(
        key="colour",
        name="Colour",
        meaning="What the colour of the lines shows. Branch rank is the Strahler order. Twigs have "
        "rank 1, and two branches of one rank join to make the next.",
        default="natural",
        options={
            "natural": "Natural",
            "letter": "Letter",
            "order": "Branch rank",
            "place": "Place in the word",
        },
        main=True,
    ),
    Switch(
        key="leaves",
        name="Leaves",
        meaning="Draw polygons. In a word with branches, also draw L as a leaf and K as a flower.",
        default=True,
        main=True,
    ),
    Switch(
        key="word",
        name="Word",
        meaning="Show the word at each step. A click on a letter marks its part of the plant.",
        default=False,
        main=True,
    ),
    SAMPLE,
)
# Names that a constant of the grammar cannot have as its key
_TAKEN = frozenset(("seed", "time", "selected", "mode", *(p.key for p in (*PARAMETERS, *VIEWS))))


def _check(p: Values) -> None:
    options = COUNTED.options(p)  # reads the grammar
    if COUNTED.current_option(p) not in options:
        raise unknown_name("letter to count", p["counted"], options)


def _imply(present: Values, change: Values) -> Values:
    """Return the changes that follow from this one, such as a new grammar's angle and steps."""
    values: dict[str, Any] = {"angle_assumed": False} if "angle" in change else {}
    if "grammar" not in change and "entry" not in change:
        return values
    text = GRAMMAR.check(change.get("grammar", present["grammar"]))
    entry = ENTRY.check(change.get("entry", _entry_if_present(text, present["entry"])))
    old, new = grammar_of(present), grammar.parse(text, entry)
    values["entry"] = entry
    if new.angle is not None or not needs_angle(new):
        values["angle_assumed"] = False
    elif new.entry and new.entry != old.entry and "angle" not in change:
        values["angle_assumed"] = True
    another = new.entry != old.entry
    if new.angle is not None and (another or new.angle != old.angle):
        values["angle"] = new.angle
    if new.steps is not None and new.steps != old.steps:
        values["steps"] = new.steps
    elif another and new.entry:
        values["steps"] = new.steps_within(*_DEFAULT_SIZE)
    if present["counted"] not in (ALL, *new.alphabet):
        values["counted"] = ""
    return values


def _missing_lines(lines: str, text: str) -> str:
    """Return those of the view file's lines that the grammar does not have already."""
    said = {line.partition(":")[0].strip() for line in text.lower().splitlines()}
    return "".join(line for line in lines.splitlines(True) if line.partition(":")[0] not in said)


def _with_view_lines(text: str, lines: str) -> str:
    longer = f"{text.rstrip()}\n\n/* From the view file */\n{lines}"
    return longer if lines and len(longer) <= MAX_CHARACTERS else text


def _read(path: Path) -> Values:
    """Return the parameters for a grammar file, with the settings of the view file beside it."""
    text = disk.read_text(path, 4 * MAX_CHARACTERS)
    with disk.name_file_in_errors(path):
        if path.suffix.lower() == ".lpy":
            raise InputError(L_PY)
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"It is longer than the limit of {MAX_CHARACTERS:,} characters.")
        view = View() if grammar.entries(text) else read_view_beside(path, is_cpfg(text))
        curves = view.curves * bool(re.search(r"\bfunc\b", text))
        lines = _missing_lines(view.settings + curves, text)
        parsed = grammar.parse(GRAMMAR.check(_with_view_lines(text, lines)))
    # With a tropism, a text is no longer one of bare letters.
    bends = not parsed.plain or (parsed.cpfg and view.elasticity)
    if bends and not re.search(r"(?im)^\s*+(tropism|elasticity(?! increment))", text):
        lines = view.tropism + lines
    text, angle = (
        _with_view_lines(text, lines),
        view.angle if parsed.angle is None else parsed.angle,
    )
    return {
        **{parameter.key: parameter.default for parameter in PARAMETERS},
        "grammar": text,
        "angle": _ANGLE if angle is None else angle,
        "angle_assumed": angle is None and needs_angle(parsed),
        "steps": parsed.steps_within(*_DEFAULT_SIZE) if parsed.steps is None else parsed.steps,
        **({} if parsed.seed is None else {"seed": parsed.seed}),
    }


MODEL = Model(
    name="lsystem",
    title="L-systems",
    question="Which plants can a few rules with chance make, and how often?",
    source="Loi and Cournède 2008",
    time_unit="steps",
    parameters=PARAMETERS,
    measures=(
        *MEASURES,
        Measure("counts", "Letters", "How many times each letter is in this word."),
        Measure("exact_mean", "Exact means", "Each letter's average over all plants."),
        Measure("exact_variance", "Exact variances", "The square of each letter's spread."),
        Measure("length", "Length", "The number of letters in this word."),
        Measure("exact_length", "Exact mean length", "The average length of all possible words."),
    ),
    presets=(
        *("shrub", "meadow", "gamble", "browsed", "coast"),
        *("monopodial", "sympodial", "leaf", "head", "signal"),
    ),
    last_step=lambda p: p["steps"],
    check=_check,
    implied=_imply,
    views=VIEWS,
    steps_per_second=1.5,
    max_steps=MAX_STEPS,
    readers=dict.fromkeys((".l", ".lsys", ".lpy"), _read),
)
