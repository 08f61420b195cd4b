"""The declaration of the allocation model, in which each fork of a tree shares out sugar."""

import re
from dataclasses import dataclass

from ...core.declarations.model import Measure, Model, Study, Tool
from ...core.declarations.parameters import USUAL, Choice, Display, Number, Parameter, Switch
from ...trees.measures import ARCHITECTURE_MEASURES
from .views import VIEWS

MAX_GENERATIONS = 50_000
_RULES = "Bui and Leoncini, Sec. 3"
_SHARING = "Bui and Leoncini, Sec. 7"
_MOST_SUGAR = 1e6
_ADDRESS = re.compile(r"trunk(\.[1-9]\d{0,8})*", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Address(Parameter):
    """A parameter that names a branch: "trunk.2.1" is the first child of the trunk's second."""

    def allowed(self) -> str:
        return 'a line of descent such as "trunk.2.1"'

    def check(self, value: object) -> str:
        if not isinstance(value, str) or not _ADDRESS.fullmatch(value):
            raise self.refusal(value)
        return value


PARAMETERS = (
    Number(
        key="p0",
        name="Production",
        symbol="p_0",
        unit="sugar",
        meaning="The sugar that each tip makes in a generation.",
        default=400.0,
        aid=Display(USUAL, per=400.0),
        slider=(200, 600),
        limits=(0, _MOST_SUGAR),
        main=True,
        source=_RULES,
    ),
    Number(
        key="m0",
        name="Maintenance",
        symbol="m_0",
        unit="sugar",
        meaning="The sugar that a branch of volume 1 uses in each generation to stay alive.",
        default=25.0,
        aid=Display(USUAL, per=25.0),
        slider=(5, 80),
        limits=(0, _MOST_SUGAR),
        log=True,
        main=True,
        source=_RULES,
    ),
    Number(
        key="r1",
        name="Weight of need",
        symbol="r_1",
        meaning="How strongly a fork prefers the limb that needs more sugar. The paper calls a "
        "high weight altruism. At 0, need does not count.",
        default=0.3,
        aid=Display(USUAL, per=0.3),
        slider=(0, 2),
        limits=(0, 8),
        main=True,
        source=_SHARING,
    ),
    Number(
        key="r2",
        name="Weight of contribution",
        symbol="r_2",
        meaning="How strongly a fork prefers the limb that sent more sugar down. If the two "
        "weights add up to more than 1, big limbs get more than their share.",
        default=0.9,
        aid=Display(USUAL, per=0.9),
        slider=(0, 2),
        limits=(0, 8),
        main=True,
        source=_SHARING,
    ),
    Number(
        key="noise",
        name="Noise",
        symbol="ν",
        unit="share",
        meaning="The share of its sugar that each fork gives out by chance. With no noise, a tree "
        "stays symmetric. The paper gives no formula, so this one is ours.",
        default=0.05,
        slider=(0, 0.2),
        limits=(0, 1),
    ),
    Number(
        key="C",
        name="Cost of a twig",
        symbol="C",
        unit="sugar",
        meaning="The sugar that a tip uses to make one child, which is a new twig.",
        default=100.0,
        slider=(30, 300),
        limits=(0.001, _MOST_SUGAR),
        log=True,
        source=_RULES,
    ),
    Number(
        key="Cv",
        name="Cost of wood",
        symbol="C_v",
        unit="sugar",
        meaning="The sugar that a branch uses to add one unit of volume.",
        default=30.0,
        slider=(0, 100),
        limits=(0, _MOST_SUGAR),
        source=_RULES,
    ),
    Number(
        key="alpha",
        name="Maintenance exponent",
        symbol="α",
        meaning="Maintenance grows as this power of volume. It is 1 if all the wood is alive, and "
        "about 0.5 if only the outer layer is.",
        default=0.9,
        slider=(0.3, 1),
        limits=(0, 1),
        source=_RULES,
    ),
    Number(
        key="Nmax",
        name="Most children",
        symbol="N_max",
        meaning="The most children that a tip can make.",
        default=2,
        slider=(1, 9),
        limits=(1, 1000),
        whole=True,
        source=_RULES,
    ),
    Choice(
        key="need",
        name="Need of a limb",
        meaning="In the paper, a branch's need is the sugar that it uses itself. With Whole "
        "subtree, the need of all the branches that it carries is added.",
        default="own",
        options={"own": "Own bill", "subtree": "Whole subtree"},
    ),
    Choice(
        key="leftover",
        name="Leftover sugar",
        meaning="Whether a tip keeps the sugar that it could not use for children. It can use this "
        "reserve in the next generation.",
        default="kept",
        options={"kept": "Kept", "discarded": "Thrown away"},
        source="Bui and Leoncini, Sec. 6.2",
    ),
    Switch(
        key="patient",
        name="Wait and save",
        meaning="A tip saves sugar until it has enough for the most children, and for the wood "
        "that must carry them. The idea is from the paper, but this rule is ours.",
        default=False,
        source="Bui and Leoncini, Sec. 5",
    ),
    Number(
        key="held",
        name="Held back on the way down",
        unit="share",
        meaning="The share of its sugar that each branch keeps when the rest goes down. The branch "
        "can use it, even if its parent gives it nothing.",
        default=0.0,
        slider=(0, 0.3),
        limits=(0, 1),
        source=_RULES,
    ),
    Number(
        key="stored",
        name="Stored in inner branches",
        unit="share",
        meaning="The share of its spare sugar that an inner branch keeps until the next "
        "generation. The rest goes to its children.",
        default=0.0,
        slider=(0, 0.3),
        limits=(0, 1),
        source="Bui and Leoncini, Sec. 2",
    ),
    Number(
        key="generations",
        name="Generations",
        meaning="The length of the run.",
        default=40,
        slider=(5, 500),
        limits=(1, MAX_GENERATIONS),
        log=True,
        whole=True,
        live=False,
    ),
    Number(
        key="max_branches",
        name="Branch limit",
        meaning="The run stops before the tree would have more branches than this.",
        default=200_000,
        slider=(1000, 400_000),
        limits=(1, 5_000_000),
        log=True,
        whole=True,
        live=False,
    ),
)

_BRANCH = Address(
    key="branch", name="Branch", meaning=("The path to it from the trunk."), default="trunk"
)
TOOLS = (
    Tool(
        key="prune",
        name="Prune",
        hint="Click a branch to cut it off, with all that it carries. Then press Play.",
        icon="mdi6.content-cut",
        aim=(_BRANCH,),
    ),
    Tool(
        key="twigs",
        name="Add twigs",
        hint="Click a branch to give it new twigs. Then press Play.",
        icon="mdi6.sprout",
        aim=(_BRANCH,),
        settings=(
            Number(
                key="count",
                name="Twigs",
                meaning="How many twigs a click adds. This can be more than Most children.",
                default=3,
                limits=(1, 12),
                whole=True,
            ),
        ),
    ),
)

MEASURES = (
    Measure("branches", "Branches", "Living branches, the trunk included.", main=True),
    Measure("tips", "Tips", "Branches without children. Only they make sugar.", main=True),
    Measure("height", "Height", "Branches between the trunk and the highest tip.", main=True),
    Measure(
        "balance",
        "Whole balance",
        "The sugar that all tips make in a generation, minus the maintenance of all the wood (Eq. "
        "3). The wood is counted after it has thickened.",
    ),
    Measure(
        "balance_per_tip",
        "Balance",
        "The sugar that one tip makes, minus its share of all the maintenance. Below 0, the tree "
        "uses more than it makes.",
        main=True,
    ),
    Measure("volume", "Volume", "All the wood, counting a new twig as 1."),
    Measure("reserve", "Reserve", "The sugar kept for the next generation."),
    Measure("born", "Born", "Branches made in the last generation."),
    Measure("died", "Died", "Branches lost in the last generation."),
    Measure(
        "H0",
        "Best height",
        "The height at which a fully branched tree has its greatest balance (Eqs. 4 and 7). There "
        "is none if the balance grows for ever.",
    ),
    Measure(
        "p_critical",
        "Ratio for endless growth",
        "A tree can reach any height if production divided by maintenance is at least this (Eq. "
        "8).",
        "{:.2f}",
    ),
    *ARCHITECTURE_MEASURES,
)

MODEL = Model(
    name="allocation",
    title="Sharing sugar",
    question="Should a tree feed the limbs that need most, or those that give most?",
    source="Bui and Leoncini",
    time_unit="generations",
    parameters=PARAMETERS,
    measures=MEASURES,
    presets=("crown", "open", "tiered", "eternal", "rewarding", "altruist", "steady", "patient"),
    last_step=lambda p: p["generations"],
    views=VIEWS,
    tools=TOOLS,
    studies=(
        Study(
            title="Fig. 9: which weights keep the tree alive",
            preset="rewarding",
            axes={"r1": (0.0, 0.3, 1.0, 2.0), "r2": (0.0, 0.3, 1.0, 2.0)},
            measure="branches",
        ),
        Study(
            title="Eq. 3: the height at which growth stops",
            preset="eternal",
            axes={"p0": (200.0, 250.0, 300.0, 350.0, 400.0, 450.0, 500.0)},
            measure="height",
        ),
    ),
    steps_per_second=1,
    max_steps=MAX_GENERATIONS,
)
