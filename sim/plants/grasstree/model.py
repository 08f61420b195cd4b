"""The declaration of the whole grasstree: sixty years of growth, cracking and fire."""

from dataclasses import replace

from ...core.declarations.model import Measure, Model, Tool
from ...core.declarations.parameters import Choice, Number, Switch, Values
from ...core.errors import ParameterError, ParameterKey, parameter_keys
from ...fracture import declarations as shared
from ...fracture.stepping import sheath_step
from . import growth

_TABLE = "Dale 2014, Table 2.1"
_MAX_YEARS = 200
_MAX_WORK = 1e12  # bases times time steps: about a quarter of an hour


def _adapt(parameter: Number, **changes: object) -> Number:
    """One of the bark's parameters, with the whole tree's table as its source."""
    return replace(parameter, **{"source": _TABLE, **changes})


_USUAL = {"G": 0.04, "f_max": 0.005, "k": 1.0, "c": 0.03, "b": 2.0}
_USUAL |= {"G_bulge": _USUAL["G"], "f_max_bulge": _USUAL["f_max"]}  # so that the two compare
_RATE = {"slider": (0.01, 0.06), "limits": (0.001, 0.1)}
_STRENGTH = {"slider": (0.002, 0.02)}

PARAMETERS = (
    _adapt(
        shared.GROWTH_RATE,
        meaning="How fast the straight parts of the trunk get wider.",
        default=0.04,
        **_RATE,
    ),
    _adapt(
        shared.RESIN_STRENGTH,
        meaning="The pull that breaks the resin on the straight parts of the trunk.",
        default=0.005,
        **_STRENGTH,
    ),
    _adapt(
        shared.GROWTH_RATE,
        key="G_bulge",
        name="Growth at bulges",
        symbol="G_b",
        meaning="How fast the middle of a bulge gets wider. If it is slower than the rest, the "
        "bulge slowly disappears.",
        default=0.02,
        **_RATE,
    ),
    _adapt(
        shared.RESIN_STRENGTH,
        key="f_max_bulge",
        name="Strength at bulges",
        symbol="f_b",
        meaning="The pull that breaks the resin in the middle of a bulge.",
        default=0.006,
        **_STRENGTH,
    ),
    Number(
        key="fire_interval",
        name="Time between fires",
        unit="years",
        meaning="The time from one fire to the next. At 0 there are no fires. A fire burns the "
        "dead leaves, and does not change the resin.",
        default=15.0,
        slider=(0, 40),
        limits=(0, 1000),
        main=True,
    ),
    Number(
        key="years",
        name="Length of the run",
        unit="years",
        meaning="How long the tree grows after the age of 110.",
        default=60.0,
        slider=(5, 120),
        limits=(0.25, _MAX_YEARS),
        live=False,
        source="Dale 2014, Sec. 2.3.2",
    ),
    Number(
        key="elongation",
        name="Growth in height",
        unit="mm/year",
        meaning="Each leaf adds 0.036 mm, so 15 mm is 417 leaves. Real trunks add 10 to 20 mm.",
        default=15.0,
        slider=(5, 25),
        limits=(1, 30),
        live=False,
        source="Dale 2014, Sec. 2.3.2",
    ),
    Number(
        key="bulge_size",
        name="Size of a bulge",
        unit="m",
        meaning="What a bulge adds to the radius at age 110. The thesis does not give it.",
        default=0.12,
        slider=(0, 0.2),
        limits=(0, 0.5),
        live=False,
    ),
    Number(
        key="bulge_length",
        name="Length of a bulge",
        unit="m",
        meaning="The length of trunk that one bulge covers.",
        default=0.7,
        slider=(0.2, 0.9),
        limits=(0.05, 5),
        live=False,
    ),
    Number(
        key="bulge_spacing",
        name="Spacing of bulges",
        unit="m",
        meaning="The height from one bulge to the next. The first is at 0.6 of this.",
        default=1.2,
        slider=(0.9, 2.5),
        limits=(0.1, 20),
        live=False,
    ),
    _adapt(shared.RESIN_STIFFNESS, default=1.0, slider=(0.3, 2)),
    _adapt(shared.ANCHOR_STIFFNESS, default=0.03),
    _adapt(shared.DAMPING, default=2.0, slider=(1, 10)),
    _adapt(shared.DISORDER, source="ours"),
    _adapt(shared.MASS, slider=(0.2, 5)),
    _adapt(
        shared.TIME_STEP,
        meaning="One time unit is 88.5 days. The thesis uses 0.01, but 0.02 gives the same "
        "statistics. Balga takes a shorter step when it needs one.",
        default=0.02,
        slider=(0.005, 0.1),
        source="ours",
    ),
    _adapt(
        shared.INITIAL_RADIUS,
        meaning="The radius of the straight trunk at age 110.",
        default=0.35,
        slider=(0.25, 0.6),
        limits=(0.1, 1),
    ),
    Number(
        key="initial_bases",
        name="Leaf bases at first",
        meaning="How many leaf bases the trunk has at age 110, which sets its height.",
        default=45_000,
        slider=(10_000, 60_000),
        limits=(2000, 100_000),
        whole=True,
        live=False,
        source="Dale 2014, Fig. 2.17",
    ),
)

VIEWS = (
    Choice(
        key="stop",
        name="Camera",
        meaning="What the camera shows. The first choice shows enlarged bark beside the tree. "
        "Close hides the leaves, and shows the part that is measured.",
        default="tree",
        main=True,
        options={
            "plate": "Tree and bark",
            "tree": "Whole tree",
            "crown": "Crown",
            "trunk": "Trunk",
            "bark": "Close",
        },
    ),
    shared.COLOUR,
    Choice(
        key="region",
        name="Measure",
        meaning="The part of the trunk that the figures and charts are about. Straight and Bulges "
        "use the bark that was there at age 110. Young is the bark that has grown since.",
        default="all",
        main=True,
        options={
            "all": "All",
            "straight": "Straight",
            "bulges": "Bulges",
            "young": "Young",
            "band": "Band",
        },
    ),
    Number(
        key="band_height",
        name="Height of the band",
        unit="m",
        meaning="The middle of the band, and of the close view.",
        default=1.2,
        slider=(0, 2.5),
        limits=(0, 10),
    ),
    Number(
        key="band_width",
        name="Width of the band",
        unit="m",
        meaning="The length of trunk that the band covers. Patches are cut off at its edges.",
        default=0.3,
        slider=(0.05, 1),
        limits=(0.01, 20),
    ),
    Switch(
        key="leaves",
        name="Leaves",
        meaning="Draw the living and the dead leaves. Without them you can see the growing tip.",
        default=True,
    ),
    Switch(
        key="spike",
        name="Flower spike",
        meaning="Draw the tall flower stalk that grows after a fire. We added it, and it changes "
        "nothing else.",
        default=True,
    ),
    *(
        replace(option, main=False)
        for option in (shared.AXES, shared.SPRINGS, shared.PARASTICHIES, shared.UNROLLED)
    ),
    *shared.LENS_VIEWS,
)

FIRE = Tool(
    key="fire",
    name="Fire",
    hint="Burn the dead leaves back to their bases, now.",
    icon="mdi6.fire",
)

MEASURES = (
    *shared.PATCH_MEASURES,
    Measure("fractures", "Fractures", "The broken springs in one ring around the trunk.", "{:.0f}"),
    Measure("bases", "Leaf bases", "The leaves that have moved from the growing tip to the trunk."),
    Measure(
        "height_m",
        "Height",
        "The height of the trunk below the growing tip, in metres.",
        "{:.2f} m",
    ),
    Measure("radius_m", "Radius", "The radius of the straight trunk, in metres.", "{:.3f} m"),
    *(
        measure
        for region, where in (("straight", "straight trunk"), ("bulges", "bulges"))
        for measure in (
            Measure(
                f"orientation_{region}",
                f"Orientation, {where}",
                "The mean direction of the patches on this part of the trunk: 0° is level, 90° "
                "upright.",
                "{:.0f}°",
                period=180,
            ),
            Measure(
                f"anisotropy_{region}",
                f"Elongation, {where}",
                "How long and thin the patches on this part of the trunk are: 0 is round, 1 a "
                "line.",
                "{:.2f}",
            ),
        )
    ),
    Measure("age", "Age", "The tree's age in years.", "{:.1f}"),
    Measure("skirt_leaves", "Leaves in the skirt", "Dead leaves that no fire has yet burnt."),
    Measure("dt_used", "Time step", "The longest step that is taken.", "{:.3g}"),
)


def _check(p: Values) -> None:
    """Refuse bulges that overlap, or a run that would take too long."""
    if p["bulge_length"] > p["bulge_spacing"]:
        raise ParameterError(
            "{length} must not be more than {spacing}.",
            length=ParameterKey("bulge_length", p["bulge_length"]),
            spacing=ParameterKey("bulge_spacing", p["bulge_spacing"]),
        )
    # Any run may be asked to go on past its end, so the longest counts.
    steps = _MAX_YEARS * shared.UNITS_A_YEAR / sheath_step(p)
    work = steps * growth.bases_after(p, _MAX_YEARS / 2)
    if work > _MAX_WORK:
        raise ParameterError(
            "These values need {work:.1e} steps of a leaf base in {years} years, past the limit "
            "of {limit:.0e}. Raise {dt} or {m}, or set {m} to 0.",
            work=work,
            years=_MAX_YEARS,
            limit=_MAX_WORK,
            **parameter_keys("dt", "m"),
        )


MODEL = Model(
    name="grasstree",
    title="Whole grasstree",
    question="How can one trunk have two patterns of bark?",
    source="Dale 2014, Section 2.5.5",
    time_unit="years from age 110",
    parameters=shared.show_relative(
        PARAMETERS, _USUAL, "It is that of the straight trunk in the thesis."
    ),
    measures=MEASURES,
    presets=("tuned", "thesis"),
    last_step=lambda p: p["years"] * growth.STEPS_A_YEAR,
    check=_check,
    views=VIEWS,
    reframing=("stop", "unrolled"),
    tools=(shared.KNIFE, FIRE),
    continuous=True,
    fractures=True,
    steps_per_second=12,
    max_steps=_MAX_YEARS * growth.STEPS_A_YEAR,
)
