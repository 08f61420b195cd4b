"""The declaration of the pandanus model: a swelling fruit splits into phalanges.

A carpel is one of the small units of the fruit, and a phalange is a group of carpels that stays
together as one segment.
"""

from dataclasses import replace

from ...core.declarations.model import Model
from ...core.declarations.parameters import Choice, Number, Switch, Values
from ...core.errors import ParameterError, parameter_keys
from ...fracture import declarations as shared
from . import growth
from .measures import MEASURES

_MAX_WORK = 2e11  # carpels times time steps: about ten minutes
# The Plain preset's values, which are also the defaults. Sliders show multiples of them.
_USUAL = {"G": 0.003, "f_max": 0.0012, "k": 0.4, "c": 0.02, "g": 0.04, "b": 5.0}

PARAMETERS = (
    Number(
        key="G",
        name="Growth rate",
        symbol="G",
        unit="length/√time",
        meaning="How fast the fruit grows. Fast growth opens many cracks at once.",
        default=0.003,
        slider=(0.001, 0.015),
        limits=(2e-4, 1),
        log=True,
        main=True,
    ),
    Number(
        key="f_max",
        name="Bond strength",
        symbol="f_max",
        unit="force",
        meaning="The pull that separates two carpels.",
        default=0.0012,
        slider=(0.0002, 0.003),
        limits=(1e-5, 10),
        log=True,
        main=True,
    ),
    Number(
        key="b",
        name="Damping",
        symbol="b",
        unit="force/speed",
        meaning="How strongly a moving carpel is slowed. With more damping, the fruit relaxes more "
        "slowly after a crack.",
        default=5.0,
        slider=(1, 20),
        limits=(0.1, 200),
        log=True,
        main=True,
    ),
    Choice(
        key="grouping",
        name="Phalanges",
        meaning="Which springs are made stronger. Clump centres are carpels chosen by chance. "
        "Whole surface divides all the fruit into phalanges, with stronger springs inside each.",
        default="whole",
        options={"none": "None", "centres": "Clump centres", "whole": "Whole surface"},
        main=True,
        live=False,
        source="Dale 2014, Secs. 3.2.3 and 4.3",
    ),
    Number(
        key="phalange",
        name="Carpels per centre",
        meaning="How many carpels there are for each clump centre. This is about the mean size of "
        "a phalange. No planned phalange has more than 15.",
        default=8.0,
        slider=(2, 15),
        limits=(1, 50),
        main=True,
        live=False,
    ),
    Number(
        key="stronger",
        name="Reinforced strength",
        unit="times",
        meaning="How many times stronger a reinforced spring is.",
        default=20.0,
        slider=(1, 40),
        limits=(1, 1000),
        log=True,
    ),
    Number(
        key="stiffer",
        name="Reinforced stiffness",
        unit="times",
        meaning="How many times stiffer a reinforced spring is.",
        default=2.0,
        slider=(1, 5),
        limits=(1, 20),
        log=True,
    ),
    Number(
        key="carpels",
        name="Carpels",
        meaning="About how many carpels there are. Their packing decides the exact number.",
        default=1500,
        slider=(300, 4000),
        limits=(100, 20_000),
        log=True,
        whole=True,
        live=False,
    ),
    Number(
        key="r_end",
        name="Final radius",
        symbol="r_end",
        unit="length",
        meaning="Growth stops when the widest place has this radius.",
        default=0.31,
        slider=(0.27, 0.4),
        limits=(0.06, 1),
        display=shared.CENTIMETRES,
        live=False,
    ),
    Number(
        key="r_i",
        name="Initial radius",
        symbol="r_i",
        unit="length",
        meaning="The radius of the young fruit at its widest place. Nothing is stretched yet.",
        display=shared.CENTIMETRES,
        default=0.25,
        slider=(0.18, 0.26),
        limits=(0.05, 0.9),
        live=False,
    ),
    Number(
        key="elongation",
        name="Length over width",
        symbol="R/r",
        meaning="The length of the young fruit over its width.",
        default=1.22,
        slider=(1, 1.8),
        limits=(0.8, 2.5),
        live=False,
    ),
    Number(
        key="exponent",
        name="Shape exponent",
        meaning="At 1 the fruit is an ellipsoid. Less makes it more like a box. The thesis has "
        "2/2.8.",
        default=2 / 2.8,
        limits=(0.5, 1),
        live=False,
        source="Dale 2014, Eqs. 3.1 to 3.3",
    ),
    Number(
        key="reach",
        name="Neighbour radius",
        unit="carpel widths",
        meaning="Carpels nearer to each other than this are joined by a spring.",
        default=1.4,
        slider=(1.1, 1.7),
        limits=(1.01, 2),
        live=False,
    ),
    Number(
        key="k",
        name="Bond stiffness",
        symbol="k",
        unit="force/length",
        meaning="How hard the bond between two carpels pulls for a given stretch.",
        default=0.4,
        slider=(0.1, 1.6),
        limits=(0.01, 20),
        log=True,
    ),
    Number(
        key="c",
        name="Anchor stiffness",
        symbol="c",
        unit="force/length",
        meaning="How firmly each carpel is tied to its place on the young fruit.",
        default=0.02,
        slider=(0, 0.3),
        limits=(0, 20),
    ),
    Number(
        key="g",
        name="Growth spring",
        symbol="g",
        unit="force/length",
        meaning="How firmly growth pulls each carpel straight outwards.",
        default=0.04,
        slider=(0.02, 0.5),
        limits=(0.005, 20),
        log=True,
    ),
    Number(
        key="disorder",
        name="Disorder",
        meaning="How much the bonds' stiffness varies: 0.05 is 5 %.",
        default=0.05,
        slider=(0, 0.3),
        limits=(0, 0.5),
        live=False,
    ),
    Number(
        key="scatter",
        name="Disorder of places",
        unit="carpel widths",
        meaning="How far each carpel is typically moved, at random, from its place on the spirals.",
        default=0.0,
        slider=(0, 0.2),
        limits=(0, 0.3),
        live=False,
        source="Dale 2014, Sec. 3.2.2",
    ),
    Switch(
        key="portable",
        name="Same on every computer",
        meaning="When this is off, rounding errors decide where the first carpel lies. Older saved "
        "fruits are like that.",
        default=False,
        live=False,
    ),
    Number(
        key="m",
        name="Mass",
        symbol="m",
        unit="mass",
        meaning="The mass of a carpel. At 0 the model follows Eq. 2.21 of the thesis, which has no "
        "mass.",
        default=1.0,
        slider=(0, 5),
        limits=(0, 100),
    ),
    replace(
        shared.TIME_STEP,
        meaning="Balga takes a shorter step when it needs one.",
    ),
)

VIEWS = (
    replace(shared.COLOUR, meaning="What the colour of a carpel's tip shows."),
    Switch(
        key="cutaway",
        name="Cut away",
        meaning="Take off the near half, to show the wedges and the core.",
        default=False,
        main=True,
    ),
    shared.AXES,
    replace(shared.SPRINGS, meaning="Draw the springs that still hold."),
    Switch(
        key="leaves",
        name="Leaves",
        meaning="Draw the leaves around the stalk. They are only decoration, and are not in an STL "
        "file.",
        default=True,
        main=True,
    ),
    *shared.LENS_VIEWS,
)

KNIFE = replace(
    shared.KNIFE,
    hint="Click the fruit to cut the bonds there. Then press Play.",
    settings=tuple(replace(setting, unit="carpels") for setting in shared.KNIFE.settings),
)


def _check(p: Values) -> None:
    """Refuse a final radius that is too small, or a run that would take too long."""
    shared.check_radii(p)
    work = p["carpels"] * growth.duration(p, growth.last_step(p)) / growth.longest_step(p)
    if work > _MAX_WORK:
        raise ParameterError(
            "These values need {work:.1e} steps of a carpel, past the limit of {limit:.0e}. "
            "Raise {G}, {dt} or {m}, set {m} to 0, or lower {carpels} or {r_end}.",
            work=work,
            limit=_MAX_WORK,
            **parameter_keys("G", "dt", "m", "carpels", "r_end"),
        )


MODEL = Model(
    name="pandanus",
    title="Pandanus fruit",
    question="Can cracking alone divide a fruit into its segments?",
    source="Dale 2014, Chapter 3",
    time_unit="model units",
    # The sentence follows "The usual value is ..." in the help of each parameter of _USUAL.
    parameters=shared.show_relative(PARAMETERS, _USUAL, "It is that of the Plain preset."),
    measures=MEASURES,
    presets=("phalanges", "clumps", "plain"),
    last_step=growth.last_step,
    check=_check,
    views=VIEWS,
    reframing=("cutaway",),
    tools=(KNIFE,),
    continuous=True,
    fractures=True,
    opening_preset="clumps",  # G and f_max hardly change phalanges that are all laid down
    opening_view={"lens": "follow"},
    steps_per_second=20,
    max_steps=2000,
)
