"""The parameters of MECHATREE: Table 1 of Eloy et al. (2017), and how a forest is set up."""

from ...core.declarations.parameters import USUAL, Choice, Display, Number, Switch
from .evolution.genome import Genomes

MAX_YEARS = 100_000
USUAL_CAUCHY, USUAL_GALE = 2e-5, 40.0  # the paper's, and its speed in m/s
WIND = Display(f"{USUAL} speed", per=USUAL_CAUCHY, power=0.5)  # a speed, where C_Y is a pressure
METRES = Display("m", per=lambda p: 1 / p["L"])
CENTIMETRES = Display("cm", per=lambda p: 0.01 / p["L"])
LITRES = Display("litres", per=lambda p: 0.001 / p["L"] ** 3)
_MILLIMETRES = Display("mm", per=lambda p: 0.001 / p["L"])
_TABLE = "Eloy et al. 2017, Table 1"
_ANGLES = "Eloy et al. 2017, Fig. 1d; the default is our champion's"

PARAMETERS = (
    Number(
        key="cauchy",
        name="Wind",
        symbol="C_Y",
        meaning="How hard the gale of an average year pushes, divided by the strength of wood. "
        "This is the Cauchy number. The usual gale has a speed of 40 m/s. Twice the speed pushes "
        "four times as hard.",
        default=USUAL_CAUCHY,
        aid=WIND,
        slider=(4e-6, 2e-4),
        limits=(1e-8, 1e-2),
        log=True,
        main=True,
        source=_TABLE,
    ),
    Number(
        key="transparency",
        name="Transparency",
        symbol="α_fol",
        meaning="The share of light that passes through a foliage, which is a small group of "
        "leaves.",
        default=0.5,
        slider=(0, 0.9),
        limits=(0, 1),
        main=True,
        source=_TABLE,
    ),
    Number(
        key="production",
        name="Production",
        symbol="V_prod",
        unit="twigs",
        meaning="The wood that a foliage in full light makes in a year, counted in new twigs.",
        default=4.0,
        slider=(2, 8),
        limits=(0, 50),
        main=True,
        source=_TABLE,
    ),
    Number(
        key="maintenance",
        name="Maintenance",
        symbol="e",
        unit="L",
        meaning="The thickness of the outer layer that every segment must renew each year.",
        default=0.02,
        display=_MILLIMETRES,
        slider=(0.008, 0.04),
        limits=(0, 0.5),
        main=True,
        source=_TABLE,
    ),
    Number(
        key="theta1",
        name="First angle",
        symbol="θ_1",
        unit="degrees",
        meaning="The angle between the first new twig of a fork and the branch below it.",
        default=61.6,
        limits=(0, 90),
        main=True,
        source=_ANGLES,
    ),
    Number(
        key="theta2",
        name="Second angle",
        symbol="θ_2",
        unit="degrees",
        meaning="The same angle for the second new twig, which leans the other way.",
        default=-12.5,
        limits=(-90, 0),
        main=True,
        source=_ANGLES,
    ),
    Number(
        key="gamma",
        name="Twist",
        symbol="γ",
        unit="degrees",
        meaning="How far the plane of each fork is turned from that of the fork below.",
        default=271.0,
        limits=(0, 360),
        source=_ANGLES,
    ),
    Choice(
        key="angles",
        name="Angles from",
        meaning="Whether the three angles come from each tree's genes or from the sliders.",
        default="genes",
        options={"genes": "Genes", "sliders": "Sliders"},
    ),
    Number(
        key="years",
        name="Years",
        meaning="The length of the run.",
        default=100,
        slider=(10, 3000),
        limits=(1, MAX_YEARS),
        log=True,
        whole=True,
        live=False,
    ),
    Number(
        key="R",
        name="Island radius",
        symbol="R",
        unit="L",
        meaning="Seeds that land outside this radius are lost. The paper's radius is 200 segment "
        "lengths, or 20 m.",
        default=40.0,
        display=METRES,
        slider=(10, 200),
        limits=(1, 1000),
        log=True,
        live=False,
        source=_TABLE,
    ),
    Number(
        key="founders",
        name="Founders",
        meaning="How many young trees there are at the start. They stand at random places, but a "
        "single one stands in the middle. The paper has 20,000 on its island.",
        default=800,
        slider=(1, 20_000),
        limits=(1, 100_000),
        log=True,
        whole=True,
        live=False,
        source="Eloy et al. 2017, Step 0",
    ),
    Genomes(
        key="genomes",
        name="Genomes",
        meaning="The genes of the first trees. Type random, champions or finalists. The champions "
        "evolved in Balga, and the finalists evolved for longer. You can also give a .genome file, "
        "or lists of genes. The first trees take them in turn.",
        default="random",
        live=False,
    ),
    Switch(
        key="life_cycle",
        name="Seeding and death",
        meaning="Seeds grow into new trees. Trees die if they stay very small or get very old. "
        "When this is off, trees still use wood for seeds, but no seed grows.",
        default=True,
    ),
    Choice(
        key="storms",
        name="Storms",
        meaning="How the yearly storm varies. In the paper, a storm of 1.5 times the average comes "
        "once in 100 years. In the author's program it comes once in 54. Steady gives the same "
        "gale every year.",
        default="paper",
        options={"paper": "As in the paper", "reference": "As in the program", "steady": "Steady"},
        source="Eloy et al. 2017, Step 4",
    ),
    Number(
        key="p_mut",
        name="Chance of mutation",
        symbol="p_mut",
        meaning="The chance that each gene of a seed differs from its parent's.",
        default=0.05,
        slider=(0, 0.5),
        limits=(0, 1),
        source=_TABLE,
    ),
    Number(
        key="delta_g",
        name="Size of mutation",
        symbol="δg",
        meaning="The standard deviation of a mutation. Genes run from 0 to 1.",
        default=0.005,
        slider=(0.001, 0.2),
        limits=(0, 1),
        log=True,
        source=_TABLE,
    ),
    Number(
        key="d0",
        name="Twig diameter",
        symbol="d_0",
        unit="L",
        meaning="The diameter of a new segment. Production, reserves and seeds are counted in the "
        "wood of one such twig.",
        default=0.1,
        display=_MILLIMETRES,
        slider=(0.05, 0.2),
        limits=(0.01, 0.5),
        live=False,
        source=_TABLE,
    ),
    Number(
        key="foliage",
        name="Foliage diameter",
        unit="L",
        meaning="The width of a foliage's shadow. The area that the wind pushes on is a quarter of "
        "this width squared.",
        default=1.0,
        display=CENTIMETRES,
        slider=(0.5, 2),
        limits=(0.25, 10),
        log=True,
        source=_TABLE,
    ),
    Number(
        key="L",
        name="Segment length",
        symbol="L",
        unit="m",
        meaning="The length of each piece of wood. It sets all sizes in metres. It does not change "
        "how trees grow.",
        default=0.1,
        slider=(0.02, 1),
        limits=(0.001, 10),
        log=True,
        source=_TABLE,
    ),
    Number(
        key="light_seeking",
        name="Light-seeking",
        meaning="Where new twigs grow. At 0 the genes decide, as in the paper. At −1 twigs grow "
        "anywhere, and fill the crown. Above 0 they prefer bright places, so the crown becomes a "
        "shell with few twigs inside. At 1 the tree is also tall and thin.",
        default=0.0,
        limits=(-1, 1),
        main=True,
    ),
)
