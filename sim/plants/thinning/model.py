"""Branch thinning: a tree sheds limbs wherever a branch bears more buds than it has room for."""

from pathlib import Path

from ...core.declarations.model import Measure, Model, Study
from ...core.declarations.parameters import Choice, Number, Switch, Values
from ...core.errors import InputError
from .limits import MAX_AGE, MOST_BUDS
from .offspring import Offspring
from .samples.sample_summary import SampleSummary
from .start import StartingTree, starting_age
from .views import VIEWS

DRAWING_DRIVERS = ("rgrowto", "ngrowto")  # these draw the number of new buds
_RULES = "Hellström 2017, Sec. 6"

PARAMETERS = (
    Number(
        key="alpha",
        name="Room for buds",
        symbol="α",
        meaning="The constant of the limit: a branch of age a has room for about α·a^d buds.",
        default=3.0,
        slider=(1, 12),
        limits=(0.01, 1e6),
        log=True,
        main=True,
        source=_RULES,
    ),
    Number(
        key="d",
        name="Dimension",
        symbol="d",
        meaning="How the room grows with age: 1 along an arc, 2 over a surface, 3 in a volume.",
        default=2.0,
        slider=(0.5, 3),
        limits=(0.1, 4),
        main=True,
        source=_RULES,
    ),
    Number(
        key="p",
        name="Chance of reprieve",
        symbol="p",
        meaning="The chance that a crowded fork drops nothing in this cycle. Rules that drop limbs "
        "in turn do not use it.",
        default=0.1,
        limits=(0, 1),
        main=True,
        source=_RULES,
    ),
    Number(
        key="mu",
        name="New buds per bud",
        symbol="μ",
        meaning="How many buds each bud leaves. For a random number, give the chances instead.",
        default=2,
        slider=(1, 5),
        limits=(1, MOST_BUDS),
        whole=True,
        main=True,
        source=_RULES,
    ),
    Choice(
        key="driver",
        name="Rules",
        meaning="How the limb to drop is chosen, and how the trunk loses its limbs. The names in "
        "brackets are the author's. The About page explains them.",
        default="growto",
        options={
            "repeatcycles": "In turn (repeatcycles)",
            "growto": "By chance (growto)",
            "growto_poisson": "Longer trunk (growto_poisson)",
            "rgrowto": "Random buds (rgrowto)",
            "ngrowto": "By crowding (ngrowto)",
            "progression": "For figures (progression)",
            "branchgrowfig": "Sec. 8.1 (branchgrowfig)",
        },
        main=True,
        live=False,
        source=_RULES,
    ),
    Number(
        key="cycles",
        name="Cycles of growth",
        symbol="n",
        unit="cycles",
        meaning="How long the tree grows. From one bud, this is its final age.",
        default=30,
        slider=(1, 100),
        limits=(0, MAX_AGE),
        whole=True,
        live=False,
    ),
    Offspring(
        key="offspring",
        name="Chances of 1, 2, 3… buds",
        meaning="For rgrowto and ngrowto, in place of μ: such as [0.2, 0.6, 0.2]. Empty means "
        "always μ. The original's {-Inf 0 0.2 0.8} is read too.",
        default=[],
        source="Hellström 2017, Sec. 2.1",
    ),
    Number(
        key="q",
        name="Aim at crowding",
        symbol="q",
        meaning="For ngrowto: how strongly a cut prefers the most crowded limb. At 0, all limbs "
        "have the same chance.",
        default=0.0,
        slider=(0, 4),
        limits=(-10, 10),
        source="Hellström 2017, Eq. 1",
    ),
    Switch(
        key="root_reprieve",
        name="p also spares the root",
        meaning="For ngrowto: try the root rule with chance (1−p)/2. The original has (1+p)/2, "
        "so that a higher p prunes the root more.",
        default=False,
    ),
    Number(
        key="height",
        name="Head start",
        symbol="h",
        unit="cycles",
        meaning="For repeatcycles: every branch has as much room as a branch that is this much "
        "older.",
        default=0,
        slider=(0, 10),
        limits=(0, MAX_AGE),
        whole=True,
        source=_RULES,
    ),
    Choice(
        key="method",
        name="Method",
        meaning="For progression: the rule of thinning.",
        default="up1r",
        options={
            "up1d": "In turn (up1d)",
            "up1r": "By chance (up1r)",
            "up1r_poisson": "Longer trunk (up1r_poisson)",
        },
        source=_RULES,
    ),
    StartingTree(
        key="start",
        name="Starting tree",
        meaning="Open a .tdl file to grow on from its tree, or type each level's numbers of "
        "children, as in 2/1 2. Empty means one bud.",
        default="",
        live=False,
        source=_RULES,
    ),
    SampleSummary(
        key="samples",
        name="Samples to compare",
        meaning="Open a CSV or database of sampled branches to chart it beside this tree. It does "
        "not affect growth. Clear the box to take the charts away.",
        default=[],
        live=False,
        source="Hellström 2017, Sec. 7",
    ),
)

MEASURES = (
    Measure("buds", "Buds", "Growing tips, after this cycle's thinning.", main=True),
    Measure("limit", "Limit", "The buds that the whole tree has room for.", main=True),
    Measure("shed", "Buds shed", "Buds lost in this cycle's thinning.", main=True),
    Measure("trunk", "Trunk", "Levels up to the first fork, itself included.", main=True),
    Measure("cuts", "Limbs dropped", "Cuts made in this cycle's thinning."),
    Measure("vertices", "Nodes and buds", "All the lengths of wood, one for each cycle of a bud."),
    Measure("histogram", "Branches by level", "From the root up to the buds.", "{}"),
)


def _check(parameters: Values) -> None:
    if (age := starting_age(parameters["start"])) + parameters["cycles"] > MAX_AGE:
        raise InputError(
            f"The starting tree is {age:,} cycles old, so it can grow for at most "
            f"{MAX_AGE - age:,} more."
        )


def _read_tree(path: Path) -> Values:
    from .tree_file import read_tree

    return read_tree(path)


def _read_samples(path: Path) -> Values:
    from .samples.sample_files import read_samples

    return read_samples(path, PARAMETERS)


def _implied(present: Values, change: Values) -> Values:
    """Return the changes that follow from this one.

    The chances are cleared where they would overrule a new μ, and rgrowto gets the author's if it
    has none.
    """
    if "mu" in change or change.get("driver", "ngrowto") not in DRAWING_DRIVERS:
        return {"offspring": []}
    if change.get("driver") == "rgrowto" and not present["offspring"]:
        return {"offspring": [0.2, 0.6, 0.2]}
    return {}


MODEL = Model(
    name="thinning",
    title="Branch thinning",
    question="Buds double, but the room for them does not. Which limbs must a tree lose?",
    source="Hellström 2017",
    time_unit="cycles",
    parameters=PARAMETERS,
    measures=MEASURES,
    presets=("crown", "sector", "survivors", "random", "weighted", "clockwork", "century"),
    last_step=lambda parameters: parameters["cycles"],
    check=_check,
    implied=_implied,
    views=VIEWS,
    reframing=("drawing", "moment", "heading"),
    studies=(
        Study(
            title="Sec. 7: aiming the cuts, at age 100",
            preset="weighted",
            axes={"q": (0.0, 1.0, 2.0)},
            measure="buds",
            seeds=50,
            step=100,
        ),
    ),
    steps_per_second=1.5,
    max_steps=MAX_AGE,
    readers={".tdl": _read_tree, **dict.fromkeys((".csv", ".db", ".sqlite"), _read_samples)},
)
