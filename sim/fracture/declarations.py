"""Parameters, views, measures and the knife, as the models of fracture share them.

Defaults are those of the bark. Declarations import this file, so it must not import numba.
"""

from collections.abc import Mapping
from dataclasses import replace

from ..core.declarations.model import Measure, Tool
from ..core.declarations.parameters import USUAL, Choice, Display, Number, Parameter, Switch, Values
from ..core.errors import ParameterError, ParameterKey

METRES = 0.3  # in one length unit
CENTIMETRES = Display("cm", per=0.01 / METRES)
UNITS_A_YEAR = 365.25 / 88.5  # the thesis's time units
BARK_TABLE = "Dale 2014, Table 2.2"


def check_radii(p: Values) -> None:
    """Refuse a final radius that is not larger than the initial one."""
    if p["r_end"] <= p["r_i"]:
        raise ParameterError(
            "{end} must be larger than {start}.",
            end=ParameterKey("r_end", p["r_end"]),
            start=ParameterKey("r_i", p["r_i"]),
        )


def show_relative(
    parameters: tuple[Parameter, ...], standards: Mapping[str, float], origin: str
) -> tuple[Parameter, ...]:
    """The parameters, with those that have no real unit also shown as multiples of a standard.

    `standards` has the usual value of each such parameter, by key. `origin` is a sentence on where
    the usual value comes from. It is added to the help, after "The usual value is ...".
    """
    return tuple(
        replace(
            parameter,
            aid=Display(USUAL, per=standards[parameter.key]),
            meaning=f"{parameter.meaning} The usual value is {standards[parameter.key]:g}. "
            f"{origin}",
        )
        if isinstance(parameter, Number) and parameter.key in standards
        else parameter
        for parameter in parameters
    )


GROWTH_RATE = Number(
    key="G",
    name="Growth rate",
    symbol="G",
    unit="length/√time",
    meaning="How fast the trunk widens. Fast growth opens many cracks at once.",
    default=0.011,
    slider=(0.004, 0.03),
    limits=(0.001, 1),
    log=True,
    main=True,
    source=BARK_TABLE,
)
RESIN_STRENGTH = Number(
    key="f_max",
    name="Resin strength",
    symbol="f_max",
    unit="force",
    meaning="The pull that breaks the resin between two leaf bases.",
    default=0.005,
    slider=(0.0015, 0.015),
    limits=(1e-4, 10),
    log=True,
    main=True,
    source=BARK_TABLE,
)
RESIN_STIFFNESS = Number(
    key="k",
    name="Resin stiffness",
    symbol="k",
    unit="force/length",
    meaning="How hard the resin between two leaf bases pulls for a given stretch.",
    default=0.4,
    slider=(0.1, 1.6),
    limits=(0.01, 20),
    log=True,
    source=BARK_TABLE,
)
ANCHOR_STIFFNESS = Number(
    key="c",
    name="Anchor stiffness",
    symbol="c",
    unit="force/length",
    meaning="How firmly each leaf base is tied to its place on the trunk.",
    default=0.1,
    slider=(0.01, 1),
    limits=(0, 20),
    log=True,
    source=BARK_TABLE,
)
DAMPING = Number(
    key="b",
    name="Damping",
    symbol="b",
    unit="force/speed",
    meaning="How strongly a moving leaf base is slowed. With more damping, the bark relaxes more "
    "slowly after a crack.",
    default=5.0,
    slider=(1, 20),
    limits=(0.1, 200),
    log=True,
    source=BARK_TABLE,
)
DISORDER = Number(
    key="disorder",
    name="Disorder",
    meaning="How much the resin's strength varies: 0.01 is 1 %. Chapter 2 of the thesis does not "
    "mention it. Without it, whole rows break at once, and none of the thesis's patterns appears.",
    default=0.01,
    slider=(0, 0.2),
    limits=(0, 0.5),
    live=False,
)
MASS = Number(
    key="m",
    name="Mass",
    symbol="m",
    unit="mass",
    meaning="The mass of a leaf base. At 0 the model follows Eq. 2.21 of the thesis, which has no "
    "mass.",
    default=1.0,
    slider=(0, 5),
    limits=(0, 100),
    source=BARK_TABLE,
)
TIME_STEP = Number(
    key="dt",
    name="Longest time step",
    symbol="Δt",
    unit="time",
    meaning="The thesis uses 0.01, but 0.1 gives the same statistics. Balga takes a shorter step "
    "when it needs one.",
    default=0.1,
    slider=(0.01, 0.5),
    limits=(1e-4, 10),
    log=True,
)
INITIAL_RADIUS = Number(
    key="r_i",
    name="Initial radius",
    symbol="r_i",
    unit="length",
    meaning="The radius at which the resin becomes hard. It is not yet stretched.",
    display=CENTIMETRES,
    default=0.2,
    slider=(0.1, 0.3),
    limits=(0.05, 2),
    live=False,
    source=BARK_TABLE,
)

COLOUR = Choice(
    key="colour",
    name="Colour",
    meaning="What the colour of a leaf base shows.",
    default="natural",
    main=True,
    options={"natural": "Natural", "patch": "Patch", "strain": "Strain", "age": "Age of crack"},
)
SPRINGS = Switch(
    key="springs",
    name="Springs",
    meaning="Draw the resin springs that still hold.",
    default=False,
    main=True,
)
PARASTICHIES = Switch(
    key="parastichies",
    name="Spirals",
    meaning="Draw the two sets of spirals (parastichies) that the leaf bases form.",
    default=False,
    main=True,
)
AXES = Switch(
    key="axes",
    name="Patch axes",
    meaning="Draw each patch's long and short axis. Orientation is the slope of the long one.",
    default=False,
    main=True,
)
UNROLLED = Switch(
    key="unrolled",
    name="Unrolled",
    meaning="Lay the whole bark out flat.",
    default=False,
    main=True,
)
LENS = Choice(
    key="lens",
    name="Lens",
    meaning="Show a small part much larger, with its anchors and springs. Click the plant to place "
    "the lens.",
    default="off",
    hidden=True,  # its control is beside the timeline
    options={"off": "Off", "follow": "Newest crack", "placed": "Where I click"},
)
LENS_MASS = Number(
    key="lens_mass",
    name="Place of the lens",
    meaning="The number of the mass under the lens. With -1, the lens is on the newest break.",
    default=-1,
    limits=(-1, 2**31),
    whole=True,
    hidden=True,
)
SAME_TIME_STEPS = Switch(
    key="same_time_steps",
    name="Same time steps",
    meaning="Grow part of a step by the whole step's own time steps, and not by shorter ones.",
    default=False,
    hidden=True,
)
LENS_VIEWS = (LENS, LENS_MASS, SAME_TIME_STEPS)  # the view options of every model that fractures

KNIFE = Tool(
    key="knife",
    name="Knife",
    hint="Click the bark to cut the resin there. Then press Play.",
    icon="mdi6.knife",
    aim=(
        Number(key="angle", name="Angle", meaning="Radians.", default=0.0, limits=(-7, 7)),
        Number(key="height", name="Height", meaning="Length.", default=0.0, limits=(-1e4, 1e4)),
    ),
    settings=(
        Number(
            key="size",
            name="Reach of the cut",
            unit="leaf bases",
            meaning="The knife cuts all springs this near to the click.",
            default=1.5,
            limits=(0.5, 8),
        ),
    ),
)

SHAPE_KEYS = ("orientation", "orientation_sd", "anisotropy", "anisotropy_sd")
_SPREAD = "How much it varies from patch to patch: the standard deviation."
PATCH_MEASURES = (
    Measure("patches", "Patches", "Connected groups of at least 7 leaf bases.", main=True),
    Measure(
        "orientation",
        "Orientation",
        "The mean direction of the patches' long axes: 0° is level, 90° upright.",
        "{:.0f}°",
        main=True,
        period=180,
    ),
    Measure(
        "anisotropy",
        "Elongation",
        "How long and thin the patches are on average (their anisotropy): 0 is round, 1 a line.",
        "{:.2f}",
        main=True,
    ),
    Measure("broken_fraction", "Broken", "The share of springs broken.", "{:.0%}", main=True),
    Measure("orientation_sd", "Spread of orientation", _SPREAD, "{:.0f}°"),
    Measure("anisotropy_sd", "Spread of elongation", _SPREAD, "{:.2f}"),
    Measure("patch_size", "Patch size", "The mean number of leaf bases in a patch.", "{:.1f}"),
)
