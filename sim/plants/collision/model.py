"""The declaration of the collision model: a flat plant keeps only the shoots that find room."""

from ...core.declarations.model import Measure, Model
from ...core.declarations.parameters import Choice, Number, Switch

MAX_ITERATIONS = 8191  # keeps every place within the range of `detection.UNIT`
MAX_SEGMENTS = 5_000_000

PARAMETERS = (
    Number(
        key="n",
        name="Branches",
        symbol="n",
        meaning="The number of main branches. Every tip makes buds in these n directions.",
        default=5,
        limits=(2, 12),
        whole=True,
        main=True,
        live=False,
        source="Dale 2014, Sec. B.2",
    ),
    Choice(
        key="rule",
        name="Collision rule",
        meaning="When two new shoots meet, the exact rule removes both. The continuous rule keeps "
        "the one that would have arrived first.",
        default="continuous",
        options={"continuous": "Continuous", "exact": "Exact"},
        main=True,
        source="Dale 2014, Secs. B.3 and B.3.1",
    ),
    Choice(
        key="buds",
        name="Removed buds",
        meaning="A dead bud is gone. A dormant bud keeps other shoots away. It keeps either its "
        "end point, or the whole segment that it would have made.",
        default="dead",
        options={"dead": "Dead", "dormant": "Dormant point", "dormant_segment": "Dormant segment"},
        main=True,
        source="Dale 2014, Sec. B.4",
    ),
    Number(
        key="angle",
        name="Two-branch angle",
        symbol="θ",
        unit="degrees",
        meaning="The angle between two main branches. Three or more are evenly spaced.",
        default=60.0,
        limits=(1, 179),
        main=True,
        live=False,
        source="Dale 2014, Figs. B.5 and B.8",
    ),
    Number(
        key="iterations",
        name="Iterations",
        meaning="The rounds of growth. Figures are complete just before a power of 2: 15, 31, 63.",
        default=31,
        slider=(1, 127),
        limits=(0, MAX_ITERATIONS),
        whole=True,
        main=True,
        live=False,
    ),
)

VIEWS = (
    Choice(
        key="colour",
        name="Colour",
        meaning="What the colour of a segment shows.",
        default="iteration",
        options={"iteration": "Iteration", "ink": "Ink"},
        main=True,
    ),
    Switch(
        key="collisions",
        name="Collisions",
        meaning="Draw the shoots that the last iteration removed, and where they collided.",
        default=False,
        main=True,
    ),
    Switch(
        key="dormant",
        name="Dormant buds",
        meaning="Draw the points or segments that dormant buds keep for themselves.",
        default=False,
        main=True,
    ),
    Switch(
        key="gasket",
        name="Gasket",
        meaning="Colour the Sierpinski gasket between two neighbouring main branches. It is a "
        "triangle made of smaller and smaller triangles. Click a segment to move it there.",
        default=False,
        main=True,
    ),
)

MODEL = Model(
    name="collision",
    title="Colliding branches",
    question="What form is left when a plant makes buds everywhere, but only those with room "
    "survive?",
    source="Dale 2014, Appendix B",
    time_unit="iterations",
    parameters=PARAMETERS,
    measures=(
        Measure(
            "segments",
            "Segments",
            "All the segments that have grown. Each has length 1.",
            main=True,
        ),
        Measure("tips", "Tips", "The segments that the last iteration added.", main=True),
        Measure("removed", "Removed", "Shoots lost to collisions so far.", main=True),
        Measure(
            "dimension",
            "Dimension",
            "By box counting: 1 for a line, 1.585 for the gasket, 2 for a filled plane. "
            "Small figures give rough values.",
            "{:.2f}",
            main=True,
        ),
    ),
    presets=("five-fold", "sierpinski", "ulam", "snowflake", "hidden-gasket", "stalled"),
    last_step=lambda p: p["iterations"],
    views=VIEWS,
    steps_per_second=4,
    max_steps=MAX_ITERATIONS,
)
