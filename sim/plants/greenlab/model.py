"""The declaration of the GreenLab model: buds die, rest, branch and grow older by chance."""

from dataclasses import dataclass
from typing import Any

from ...branching.declarations import ALL, MEASURES, SAMPLE
from ...core.declarations.model import Measure, Model
from ...core.declarations.parameter_kinds import DependentChoice, NumberList
from ...core.declarations.parameters import Choice, Number, Switch, Values, find_parameter
from ...core.errors import ParameterError, ParameterKey, unknown_name
from .age_tables import MAX_AGES, Laterals, Transitions, parse_ages

MAX_CYCLES = 300
_PAPER = "Loi and Cournède 2008, Sec. 2; the values are ours"
_BY_AGE = ("survival", "activity", "rates", "durations")
_BY_PAIR = ("laterals", "transitions")


@dataclass(frozen=True, kw_only=True)
class _Age(DependentChoice):
    """A parameter that chooses one physiological age, or all of them."""

    def allowed(self) -> str:
        return f"{ALL}, or one of the ages"

    def check(self, value: Any) -> Any:
        return super().check(str(value) if type(value) is int and 0 < value < 10 else value)

    def options(self, context: Values) -> list[str]:
        return [ALL, *(str(age + 1) for age in range(context["ages"]))]

    def current_option(self, context: Values) -> str:
        return context[self.key] or ALL


@dataclass(frozen=True, kw_only=True)
class _FirstAge(_Age):
    """A parameter that chooses exactly one physiological age."""

    def allowed(self) -> str:
        return "one of the ages"

    def options(self, context: Values) -> list[str]:
        return super().options(context)[1:]

    def current_option(self, context: Values) -> str:
        return context[self.key] or self.default


FIRST_AGE = _FirstAge(
    key="first_age",
    name="Start from a bud of age",
    meaning="Age 1 grows the whole plant. An older bud grows only a branch or a shoot. All the "
    "exact figures are then for that part.",
    default="1",
    live=False,
    source="Loi and Cournède 2008, Theorems 4.4 and 4.5",
)
COUNTED = _Age(
    key="counted",
    name="Count metamers of age",
    meaning="A metamer is a length of stem with its leaves and buds. The figures and charts "
    "count those of this physiological age.",
    default=ALL,
    main=True,
    live=False,
)

PARAMETERS = (
    NumberList(
        key="survival",
        name="Survival",
        symbol="P_l",
        meaning="The probability that a bud lives through a cycle.",
        default=[0.99, 0.95],
        each="age",
        most=MAX_AGES,
        limits=(0, 1),
        slider=(0.5, 1),
        main=True,
        source=_PAPER,
    ),
    NumberList(
        key="activity",
        name="Activity",
        symbol="P_a",
        meaning="The probability that a living bud grows in a cycle, and does not rest. It then "
        "makes a metamer: a length of stem with its leaves and buds.",
        default=[0.9, 0.8],
        each="age",
        most=MAX_AGES,
        limits=(0, 1),
        main=True,
        source=_PAPER,
    ),
    NumberList(
        key="rates",
        name="Rate of ageing",
        symbol="λ",
        unit="1/cycle",
        meaning="How soon a bud leaves its physiological age. At 0 it stays, unless it has a fixed "
        "duration.",
        default=[0.0, 0.0],
        each="age",
        most=MAX_AGES,
        limits=(0, 20),
        slider=(0, 1),
        main=True,
        source=_PAPER,
    ),
    Number(
        key="cycles",
        name="Growth cycles",
        symbol="N",
        meaning="How long the plant grows. A bud makes at most one metamer in a cycle.",
        default=20,
        slider=(1, 40),
        limits=(1, MAX_CYCLES),
        whole=True,
        main=True,
        live=False,
    ),
    COUNTED,
    FIRST_AGE,
    Number(
        key="ages",
        name="Physiological ages",
        symbol="P",
        meaning="The kinds of axis, from the trunk (1) to the shortest shoots. A new age starts "
        "with the values of the last.",
        default=2,
        limits=(1, MAX_AGES),
        whole=True,
        live=False,
        source=_PAPER,
    ),
    Laterals(
        key="laterals",
        name="Lateral buds on a metamer",
        symbol="P_b",
        meaning="Row 1→2 gives the probabilities that a metamer of age 1 bears 0, 1, 2, … buds "
        "of age 2.",
        default={"1-2": [0.1, 0.2, 0.7]},
        source=_PAPER,
    ),
    Transitions(
        key="transitions",
        name="Next age",
        symbol="q",
        meaning="The probability of each next age, when a bud leaves an age. If they add up to "
        "less than 1, the bud may also end the shoot, as a flower does.",
        default={},
        source=_PAPER,
    ),
    NumberList(
        key="durations",
        name="Fixed duration",
        unit="cycles",
        meaning="A bud leaves its age after exactly this many cycles, as in the paper's Fig. 1. "
        "This needs a rate of ageing of 0. With a duration of 0, the bud stays for ever.",
        default=[0, 0],
        each="age",
        most=MAX_AGES,
        limits=(0, 20),
        whole=True,
        live=False,
    ),
    Number(
        key="stress",
        name="Stress",
        meaning="An extra probability of death in each cycle, for buds of every age.",
        default=0.0,
        slider=(0, 0.5),
        limits=(0, 1),
    ),
    Number(
        key="haste",
        name="Haste",
        meaning="Multiplies every rate of ageing.",
        default=1.0,
        slider=(0, 4),
        limits=(0, 10),
    ),
)

VIEWS = (
    Choice(
        key="colour",
        name="Colour",
        meaning="What shows the physiological age.",
        default="stems",
        options={"stems": "Stems by age", "age": "All by age", "natural": "Natural"},
        main=True,
    ),
    Switch(key="leaves", name="Leaves", meaning="Draw leaves and fruit.", default=True, main=True),
    Switch(
        key="field",
        name="Field",
        meaning="Show many plants grown by the same rules. The first, at the front left, is the "
        "one that is measured.",
        default=False,
        main=True,
    ),
    Switch(
        key="mean_height",
        name="Mean height",
        meaning="Draw a ring at the exact mean height of the main stem of all plants. The mean "
        "follows every small change of a slider. One plant may not change at all.",
        default=True,
    ),
    Choice(
        key="habit",
        name="Drawn as",
        meaning="Lengths, angles and leaves. They are ours, and change no count.",
        default="coffee",
        options={"coffee": "Coffee", "maize": "Maize", "tree": "Tree", "diagram": "Diagram"},
    ),
    Number(
        key="field_plants",
        name="Plants in the field",
        meaning="Fewer are shown where they are large.",
        default=12,
        limits=(2, 100),
        whole=True,
    ),
    SAMPLE,
)


def _check(p: Values) -> None:
    """Refuse lists, tables and choices that do not fit the number of ages."""
    ages = p["ages"]
    for key in _BY_AGE:
        if len(p[key]) != ages:
            raise ParameterError(
                "{key} needs one entry for each of the {count} ages, and has {given}. "
                "Set {ages} to change their number.",
                key=ParameterKey(key),
                ages=ParameterKey("ages"),
                count=ages,
                given=len(p[key]),
            )
    for key in _BY_PAIR:
        for entry in p[key]:
            if parse_ages(entry)[1] >= ages:
                raise ParameterError(
                    "{key} has the entry {entry}, but {ages} is {count}.",
                    key=ParameterKey(key),
                    ages=ParameterKey("ages"),
                    entry=entry,
                    count=ages,
                )
    if COUNTED.current_option(p) not in COUNTED.options(p):
        raise unknown_name("age to count", p["counted"], COUNTED.options(p))
    if FIRST_AGE.current_option(p) not in FIRST_AGE.options(p):
        raise unknown_name("age to start from", p["first_age"], FIRST_AGE.options(p))


def _imply(present: Values, change: Values) -> Values:
    """Resize the lists and tables when the number of ages changes.

    Changing survival, activity and rates together sets that number to their length.
    """
    if "ages" in change:
        ages = find_parameter(PARAMETERS, "ages").check(change["ages"])
    elif all(key in change for key in _BY_AGE[:3]):
        ages = len(find_parameter(PARAMETERS, "survival").check(change["survival"]))
    else:
        return {}
    if ages == present["ages"]:
        return {}
    values: dict[str, Any] = {"ages": ages}
    for key in _BY_AGE:
        values[key] = (present[key] + ages * present[key][-1:])[:ages]
    for key in _BY_PAIR:
        values[key] = {
            entry: chances for entry, chances in present[key].items() if parse_ages(entry)[1] < ages
        }
    if present["counted"] not in COUNTED.options(values):
        values["counted"] = ALL
    if FIRST_AGE.current_option(present) not in FIRST_AGE.options(values):
        values["first_age"] = str(ages)
    return values


MODEL = Model(
    name="greenlab",
    title="GreenLab",
    question="If each bud grows by chance, what can we know about the whole plant?",
    source="Loi and Cournède 2008",
    time_unit="growth cycles",
    parameters=PARAMETERS,
    measures=(
        *MEASURES,
        Measure("metamers", "Metamers", "The metamers of this plant, for each physiological age."),
        Measure(
            "exact_mean", "Exact means", "The mean number of metamers of each age (Theorem 4.5)."
        ),
        Measure(
            "exact_variance",
            "Exact variances",
            "The variance of the number of metamers of each age.",
        ),
        Measure(
            "exact_covariance",
            "Exact covariances",
            "The covariance of the numbers of metamers, for each pair of ages.",
        ),
        Measure("buds", "Living buds", "The living buds of this plant."),
    ),
    presets=("coffee", "maize", "tree4", "fig1", "gamble"),
    last_step=lambda p: p["cycles"],
    check=_check,
    implied=_imply,
    views=VIEWS,
    reframing=("field", "habit"),
    steps_per_second=2.5,
    max_steps=MAX_CYCLES,
)
