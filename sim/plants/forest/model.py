"""MECHATREE: trees shaped by light and wind, alone and as an evolving forest."""

from ...core.declarations.model import Model, Study, Tool
from ...core.declarations.parameters import Choice, Number, Switch, Values
from .evolution import genome
from .measures import MEASURES
from .parameters import MAX_YEARS, PARAMETERS

VIEWS = (
    Choice(
        key="colour",
        name="Colour",
        meaning="What the colours show. Light, stress and safety are those of the coming year. "
        "With stress, rings mark the limb that is nearest to breaking.",
        default="natural",
        main=True,
        options={
            "natural": "Natural",
            "markers": "Family",
            "light": "Light",
            "stress": "Stress",
            "safety": "Safety aimed at",
            "strahler": "Order of branch",
        },
    ),
    Switch(key="leaves", name="Leaves", meaning="Draw the foliages.", default=True, main=True),
    Switch(
        key="by_light",
        name="Leaves sized by light",
        meaning="Draw a foliage larger when it gets more light, as in the paper's Fig. 4.",
        default=True,
    ),
    Switch(key="wind", name="Wind arrow", meaning="Draw the wind's strength.", default=True),
    Switch(
        key="map",
        name="Map",
        meaning="See the island from above, with a disc for each crown, as in the paper's Fig. 2.",
        default=False,
        main=True,
    ),
    Number(
        key="D",
        name="Dimension in the theory",
        symbol="D",
        meaning="The fractal dimension that the paper's wind theory uses. It moves that theory's "
        "lines and exponents in the charts. It changes no tree.",
        default=2.5,
        limits=(1.5, 3.5),
        source="Eloy et al. 2017, Eq. 1",
    ),
)

_PLACE = {"meaning": "In segment lengths from the middle.", "default": 0.0, "limits": (-1e4, 1e4)}
TOOLS = (
    Tool(
        key="storm",
        name="Storm",
        hint="Send this storm in place of next year's.",
        icon="mdi6.weather-windy",
        plays_a_step=True,
        settings=(
            Number(
                key="strength",
                name="Storm strength",
                unit="× yearly gale",
                meaning="The storm's speed, divided by that of the average yearly gale. A storm of "
                "1.5 comes once in 100 years.",
                default=1.8,
                slider=(1, 2.5),
                limits=(0.1, 10),
            ),
            Number(
                key="direction",
                name="Storm direction",
                unit="degrees",
                meaning="Where the storm blows to. In the first view, 0 is to the right and 90 is "
                "away from you.",
                default=0.0,
                limits=(0, 360),
            ),
        ),
    ),
    Tool(
        key="fell",
        name="Fell",
        hint="Click a tree to cut it down.",
        icon="mdi6.axe",
        aim=(
            Number(
                key="tree",
                name="Tree",
                meaning="Its number.",
                default=0,
                limits=(0, 2**53),
                whole=True,
            ),
        ),
    ),
    Tool(
        key="sow",
        name="Sow",
        hint="Click the island to sow there.",
        icon="mdi6.seed",
        aim=(Number(key="x", name="East", **_PLACE), Number(key="y", name="North", **_PLACE)),
        settings=(
            Choice(
                key="kind",
                name="Seed to sow",
                meaning="The genomes of the seedlings.",
                default="champions",
                options={
                    "champions": "Champions",
                    "finalists": "Finalists",
                    "random": "Random",
                    "founders": "As founders",
                },
            ),
            Number(
                key="count",
                name="Seeds",
                meaning="How many seeds fall around the place that you click.",
                default=1,
                limits=(1, 200),
                log=True,
                whole=True,
            ),
        ),
    ),
)

STUDIES = (
    Study(
        title="Fractal dimension and transparency",
        preset="lone-tree",
        axes={"transparency": (0.0, 0.2, 0.4, 0.6, 0.8)},
        measure="fractal_dimension",
        seeds=4,
    ),
    Study(
        title="Height for a trunk's thickness, and wind",
        preset="island",
        axes={"cauchy": (1.4e-5, 1.7e-5, 2e-5, 2.3e-5, 2.6e-5)},
        measure="alpha_H",
        seeds=4,
    ),
)


def _implied_changes(present: Values, change: Values) -> Values:
    """Return the changes of parameters that follow from this one.

    New genomes set their own angles, and moving an angle's slider overrides the genes.
    """
    if any(change.get(key, present[key]) != present[key] for key in genome.ANGLE_KEYS):
        return {"angles": "sliders"}
    source = change.get("genomes", present["genomes"])
    if source == present["genomes"]:
        return {}
    if isinstance(source, list):
        return genome.parameters_for(genome.check_genomes(source))
    return {"angles": "genes"}


MODEL = Model(
    name="forest",
    title="Light and wind",
    question="Can light and wind alone give trees their proportions?",
    source="Eloy et al. 2017",
    time_unit="years",
    parameters=PARAMETERS,
    measures=MEASURES,
    presets=("lone-tree", "island", "champions", "rim-and-interior", "paper-island"),
    last_step=lambda p: p["years"],
    implied=_implied_changes,
    views=VIEWS,
    reframing=("map",),
    tools=TOOLS,
    studies=STUDIES,
    steps_per_second=5,
    max_steps=MAX_YEARS,
    readers={genome.SUFFIX: lambda path: genome.parameters_for(genome.read(path))},
)
