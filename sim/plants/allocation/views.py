"""The options of the tree's picture, and of its map of rhythms.

A rhythm is a list of numbers of children that repeats from level to level up the tree.
"""

from ...core.declarations.parameters import Choice, Number, Switch

_ACROSS = "Where the map of rhythms ends, in production divided by the cost of a twig."
_UP = "Where the map of rhythms ends, in maintenance divided by the cost of a twig."
_MAP = "Bui and Leoncini, Fig. 8; the window is ours"

VIEWS = (
    Choice(
        key="colour",
        name="Colour",
        meaning="What the colour of a branch shows. Its balance is the sugar that its tips make, "
        "minus their share of all maintenance.",
        default="natural",
        main=True,
        options={
            "natural": "Natural",
            "flux": "Sugar sent down",
            "income": "Sugar received",
            "reserve": "Reserve",
            "balance": "Balance",
            "age": "Age",
            "order": "Branch order",
        },
    ),
    Switch(
        key="fluxes",
        name="Sugar flow",
        meaning="Show the sugar going down to the trunk and back up. The wood and leaves are drawn "
        "thinner. Play slowly to follow it.",
        default=False,
        main=True,
    ),
    Switch(
        key="leaves", name="Leaves", meaning="Draw leaves on the tips.", default=True, main=True
    ),
    Number(
        key="map_alpha",
        name="Map: maintenance exponent",
        symbol="α",
        meaning="The exponent for which the map of rhythms is drawn.",
        default=0.5,
        limits=(0, 1),
        source=_MAP,
    ),
    *(
        Number(
            key=f"map_{edge}",
            name=f"Map: {edge} edge",
            symbol=symbol,
            meaning=meaning,
            default=default,
            slider=slider,
            limits=(0, 100),
            source=_MAP,
        )
        for edge, symbol, meaning, default, slider in (
            ("left", "a_0", _ACROSS, 3.8, (1, 10)),
            ("right", "a_0", _ACROSS, 4.3, (1, 10)),
            ("bottom", "b_0", _UP, 0.0, (0, 2)),
            ("top", "b_0", _UP, 0.2, (0, 2)),
        )
    ),
)
