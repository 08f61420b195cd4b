"""The declaration of the bark model: a widening trunk cracks the resin between its leaf bases."""

from ...core.declarations.model import Fitting, Measure, Model, Study
from ...core.declarations.parameters import Choice, Display, Number, Values
from ...core.errors import ParameterError, parameter_keys
from ...fracture import declarations as shared
from ...fracture.stepping import sheath_step
from . import growth

_MAX_WORK = 1e12  # bases times time steps: about half an hour
_USUAL = {"G": 0.011, "f_max": 0.005, "k": 0.4, "c": 0.1, "b": 5.0}  # the reticulate pattern's

PARAMETERS = (
    shared.GROWTH_RATE,
    shared.RESIN_STRENGTH,
    Number(
        key="r_end",
        name="Final radius",
        symbol="r_end",
        unit="length",
        meaning="The radius at which growth stops. The thesis does not give it. We fitted one to "
        "each preset.",
        default=0.5,
        slider=(0.32, 0.9),
        limits=(0.06, 3),
        display=shared.CENTIMETRES,
        live=False,
    ),
    shared.RESIN_STIFFNESS,
    shared.ANCHOR_STIFFNESS,
    shared.DAMPING,
    shared.DISORDER,
    Number(
        key="prebroken",
        name="Broken beforehand",
        unit="share",
        meaning="The share of springs, chosen at random, that is broken before growth starts.",
        default=0.0,
        slider=(0, 0.3),
        limits=(0, 1),
        live=False,
        source="Dale 2014, Figs. 2.14 and 2.15",
    ),
    Choice(
        key="growth",
        name="Growth law",
        meaning="How the radius grows. It can follow the square root of time, or grow at a steady "
        "speed. One steady speed is that of the first break. The other reaches the same end in the "
        "same time.",
        default="sqrt",
        options={
            "sqrt": "Square root",
            "matched": "Steady, as at first break",
            "linear": "Steady, same end",
        },
        source="Dale 2014, Eq. 2.12 and Fig. 2.11",
    ),
    shared.MASS,
    shared.TIME_STEP,
    Number(
        key="bases",
        name="Leaf bases",
        meaning="How many leaf bases there are, which sets the length of the trunk.",
        default=3000,
        slider=(500, 12_000),
        limits=(200, 200_000),
        log=True,
        whole=True,
        live=False,
        source="Dale 2014, Sec. 2.5.2",
    ),
    shared.INITIAL_RADIUS,
    Number(
        key="h",
        name="Rise per base",
        symbol="h",
        unit="length",
        meaning="How much higher each leaf base stands than the one before.",
        default=0.0005,
        slider=(0.0002, 0.001),
        limits=(5e-5, 0.005),
        display=Display("mm", per=0.001 / shared.METRES),
        log=True,
        live=False,
        source=shared.BARK_TABLE,
    ),
    Number(
        key="divergence",
        name="Divergence angle",
        symbol="α",
        unit="degrees",
        meaning="The turn from one leaf base to the next. It decides which bases are neighbours.",
        default=137.508,
        slider=(137, 138),
        limits=(60, 170),
        live=False,
        source="Dale 2014, Eq. 2.1",
    ),
)


def _check(p: Values) -> None:
    """Refuse a final radius that is too small, or a run that would take too long."""
    shared.check_radii(p)
    work = p["bases"] * growth.duration(p, p["r_end"] - p["r_i"]) / sheath_step(p)
    if work > _MAX_WORK:
        raise ParameterError(
            "These values need {work:.1e} steps of a leaf base, past the limit of {limit:.0e}. "
            "Raise {G}, {dt} or {m}, set {m} to 0, or lower {bases} or {r_end}.",
            work=work,
            limit=_MAX_WORK,
            **parameter_keys("G", "dt", "m", "bases", "r_end"),
        )


MODEL = Model(
    name="bark",
    title="Grasstree bark",
    question="Why does one trunk crack into upright strips, and another into a net?",
    source="Dale 2014, Chapter 2",
    time_unit="thesis units of 88.5 days",
    parameters=shared.show_relative(PARAMETERS, _USUAL, "It is from the thesis."),
    measures=(
        *shared.PATCH_MEASURES,
        Measure(
            "fractures", "Fractures", "The broken springs in one ring around the trunk.", "{:.0f}"
        ),
        Measure("radius", "Radius", "The trunk's radius.", "{:.1f}", display=shared.CENTIMETRES),
        Measure("dt_used", "Time step", "The longest step that is taken.", "{:.3g}"),
    ),
    presets=("reticulate", "vertical", "diamond", "precracked", "five-cracks"),
    last_step=lambda p: round((p["r_end"] - p["r_i"]) / growth.RADIUS_STEP, 9),
    check=_check,
    views=(
        shared.COLOUR,
        shared.AXES,
        shared.SPRINGS,
        shared.PARASTICHIES,
        shared.UNROLLED,
        *shared.LENS_VIEWS,
    ),
    reframing=("unrolled",),
    tools=(shared.KNIFE,),
    studies=(
        Study(
            title="Fig. 2.9: growth rate and resin strength",
            preset="reticulate",
            axes={"G": (0.014, 0.011, 0.007), "f_max": (0.0028, 0.005, 0.008)},
            measure="orientation",
        ),
        Study(
            title="Fig. 2.13: first fractures against G²b",
            preset="reticulate",
            axes={"G": (0.014, 0.011, 0.007), "b": (2.0, 5.0, 10.0)},
            measure="fractures",
            seeds=3,
            step=126,  # 1.3 times the widening at which the first spring breaks
            powers={"G": 2, "b": 1},
        ),
    ),
    fitting=Fitting(
        preset="reticulate",
        ranges={"G": (0.005, 0.024), "f_max": (0.002, 0.011)},  # round the published patterns
        metres=shared.METRES,
        leaf_bases=True,
    ),
    continuous=True,
    fractures=True,
    opening_preset="diamond",  # its cracks are few, and run far
    opening_view={"lens": "follow"},
    steps_per_second=40,
    max_steps=3000,
)
