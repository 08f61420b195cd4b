"""What Eloy et al. (2017) report, measured again.

The paper's confidence intervals are for 32 forests pooled, and say nothing of how one run
differs from the next. It calls exponents 9 % apart similar, so the tolerance here is 10 %.
"""

import math
from functools import partial

import numpy as np

from ...core.claims import NOT_STATED, Claim, Criterion, Kind, above, within
from .analysis import amt, trials

_SIMILAR = 0.1
_ROUNDING = Criterion(
    "within 1 %", lambda ours, theirs: bool(np.allclose(ours, theirs, rtol=0.01, atol=0))
)
_ISLAND = (
    "One forest of random genomes: in the quick check R = 80 and 100 years, in the full one "
    "R = 200 and 3,000 years. The paper pools 32 forests. "
)
_SENSITIVITY = (
    "Per cent of change for 1 % more (Eq. 20), from islands at ±30 %. Quick: one each of R = 30 in "
    "year 50, before much has evolved. Full: two each of R = 60 in year 1,000. The paper has 96 "
    "for each parameter, of R = 200 in year 3,000. "
)
_OUR_MEAN = "The paper's text gives only the signs, and the way of averaging over trees is ours."
_FINALISTS = (
    "Our finalists evolved for 31,500 years on small islands, and the paper's tree for 200,000. "
)
_ALONE = (
    "The median of 12 trees, or 120 in the full check, without the top order. They are 400 years "
    "old. The paper gives no age, and this is the one in its author's notebook."
)
_MISPRINT = (
    "The paper's formulas, with its values, give ours. Its own numbers follow to 1 % if the twig's "
    "diameter d1 = 0.0438 is put in place of the trunk's d1′ = 0.0552."
)


def _similar(published: float) -> Criterion:
    """Return the criterion of lying within 10 % of the published value."""
    return within(_SIMILAR * abs(published))


def _theory_sensitivity_to_wind(key: str) -> float:
    """Return the power of the Cauchy number by which the theory's factor of an allometry grows."""
    weak, strong = (getattr(amt.predict(cauchy=cauchy), key).factor for cauchy in (1e-5, 4e-5))
    return round(math.log(strong / weak) / math.log(4), 2)


def _with_signs(*signs: int) -> Criterion:
    return Criterion("the same signs", lambda ours, _: _signs(ours) == list(signs))


def _signs(values: list[float | None]) -> list[float]:
    return np.sign(np.array(values, float)).tolist()


def _of_island(
    statement: str, key: str, source: str, published: float, note: str, kind: Kind = "predicted"
) -> Claim:
    """Return a claim about one measure of the forest that `trials.island` grows."""
    return Claim(
        statement,
        source,
        published,
        lambda full: trials.island(full)[key],
        _similar(published),
        _ISLAND + note,
        kind,
    )


def _of_amt(
    statement: str,
    source: str,
    published: float | list[float],
    ours: float | list[float],
    note: str,
) -> Claim:
    """Return a claim about the wind theory.

    Its formulas are typed in, so it is no prediction of the simulation.
    """
    statement = f"Wind theory (AMT): {statement}"
    return Claim(statement, source, published, lambda full: ours, _ROUNDING, note, "input")


_AMT = amt.predict()
_HEIGHT_SI, _LEAVES_SI, _LEAVES_ON_WOOD = _AMT.in_si()
_WEIGHTED = (
    "Each tree is weighted by its foliages, as in the paper. Exponents drift for centuries and "
    "jump after a great storm. "
)
_CHOSEN = (
    "We take it at the twigs' bases, as the author's program does, and count only trees of more "
    "than 10 segments. The paper states neither, and we kept both because they bring it closer."
)
_CUT = "Only trees of more than 10 segments count, a cut that was chosen for the height exponent."

_EXPONENTS: tuple[tuple[str, str, float, str, Kind], ...] = (
    ("H", "height on trunk diameter", 0.87, _CHOSEN, "fitted"),
    ("C", "crown radius on trunk diameter", 0.80, _CHOSEN, "fitted"),
    ("N", "foliages on trunk diameter", 1.97, _CUT, "predicted"),
    ("B", "biomass on trunk diameter", 2.82, _CUT, "predicted"),
    ("ML", "foliages on biomass", 0.68, _CUT, "predicted"),
)
_TYPED = "The paper's formulas, typed in with its values, so this checks only its arithmetic."

CLAIMS = (
    _of_island(
        "Self-thinning exponent",
        "self_thinning",
        "Fig. 3a",
        -1.418,
        "Least squares over the first 500 years, weighted by the effective number. Small islands "
        "give steeper slopes, also in the author's program.",
    ),
    *(
        _of_island(f"Exponent of {what}", f"beta_{key}", "Fig. 3b", value, _WEIGHTED + note, kind)
        for key, what, value, note, kind in _EXPONENTS
    ),
    *(
        Claim(
            f"Tallest tree of a forest of finalists: {name}",
            "Table 2, Fig. 5b",
            published,
            lambda full, key=key: trials.tallest_trees(full)[key],
            _similar(published),
            _FINALISTS + "The top order is left out, as in the paper. Quick: R = 25, year 250. "
            "Full: the median of 8 forests of R = 40 in year 1,000. The paper measured one tree.",
        )
        for (key, name), published in zip(
            trials.FORM.items(), (3.51, 1.60, 1.85, 2.68), strict=True
        )
    ),
    *(
        Claim(
            f"Tree alone: {name}",
            "Table 2",
            published,
            partial(trials.alone, key),
            _similar(published),
            _FINALISTS + _ALONE,
        )
        for (key, name), published in zip(trials.FORM.items(), (3.5, 1.74, 1.88, 2.26), strict=True)
    ),
    Claim(
        "Tree alone: the spread of the fractal dimension (percentiles 10, 25, 50, 75 and 90)",
        "Table 2",
        2.26,
        trials.dimension_spread,
        Criterion("between the first and the last", lambda ours, its: ours[0] <= its <= ours[-1]),
        "The same trees. The paper gives one tree and no spread, so we ask if that tree could be "
        "one of ours. A value over 3 is no true dimension: the fit has too few large branches.",
        "ours",
    ),
    Claim(
        "Tree alone, with Light-seeking at 0.6: fractal dimension",
        "Table 2",
        2.26,
        partial(trials.alone, "fractal_dimension", light_seeking=0.6),
        _similar(2.26),
        "Our finalists seek light weakly: their photosensitivity p is about 0.33. The paper's "
        "genomes have about 0.68 and 0.78. We chose 0.6 because it raises ours to 0.73.",
        "fitted",
    ),
    *(
        Claim(
            f"Leonardo's rule: the area ratio of forks over {reach} segments from their tips",
            "Fig. 5e",
            published,
            partial(trials.alone, key),
            _similar(published),
            "The mean over those forks, in our finalists grown alone for 400 years. The paper's "
            "tree stood in a forest.",
        )
        for key, reach, published in (("leonardo", 1.5, 0.94), ("leonardo_limbs", 10, 0.985))
    ),
    Claim(
        "Selected trees aim at a safety factor near 3",
        "Results, 'Tree allometry'",
        3.0,
        partial(trials.alone, "safety"),
        within(0.5),
        "The median over the segments of our finalists, grown alone. The paper's species mostly "
        "lie between 2.5 and 4.",
    ),
    Claim(
        "Fractal dimension rises with transparency (slope)",
        "Results, 'Sensitivity analysis'",
        "rises; D = 2 + α is assumed",
        trials.dimension_slope,
        above(0),
        "Our finalists alone, at transparencies from 0 to 0.75. Clearer foliage also makes a "
        "tree larger and, for its size, younger; more production raises the dimension too. "
        "Young trees can give over 3, which is no true dimension, so only the sign tells.",
    ),
    Claim(
        "One species has most of the rim, and another most of the interior (the first's shares)",
        "Results, 'Competition'",
        NOT_STATED,
        trials.rim_and_interior,
        Criterion(
            "over half, and under half",
            lambda ours, _: _signs([share and share - 0.5 for share in ours]) == [1, -1],
        ),
        "The paper says only that two species have two niches, the rim and the interior. It gives "
        "no shares, so asking for most of each is our test. We sow the winner of our small islands "
        "with that of our large one. Quick: R = 50, year 80. Full: R = 200, year 1,000. The "
        "paper's two came from one final, and lived together for a million years.",
        "ours",
    ),
    Claim(
        "Sensitivity to wind of the factors of height, foliages and biomass",
        "Methods, 'Sensitivity analysis'",
        [_theory_sensitivity_to_wind(key) for key in "HNB"],
        lambda full: [trials.sensitivity(f"alpha_{key}", "cauchy", full) for key in "HNB"],
        Criterion(
            "within a factor of 3",
            lambda ours, theirs: all(
                a and 1 / 3 < a / b < 3 for a, b in zip(ours, theirs, strict=True)
            ),
        ),
        _SENSITIVITY
        + "It says that the signs and rough sizes are those of its wind theory. We worked out the "
        "published column from that theory.",
    ),
    Claim(
        "Sensitivity of the forest's safety to wind, maintenance, production and transparency",
        "Methods, 'Sensitivity analysis'",
        "falls, falls, rises, rises",
        partial(trials.sensitivities, "forest_safety"),
        _with_signs(-1, -1, 1, 1),
        _SENSITIVITY + _OUR_MEAN,
    ),
    Claim(
        "Sensitivity of the forest's fractal dimension to the same four",
        "Methods, 'Sensitivity analysis'",
        "rises, rises, falls, rises",
        partial(trials.sensitivities, "forest_dimension"),
        _with_signs(1, 1, -1, 1),
        _SENSITIVITY + _OUR_MEAN,
    ),
    _of_amt(
        "exponents of height, foliages, biomass and leaves at D = 2.5",
        "Eq. 1, Table 3",
        [0.86, 2.14, 2.86, 0.75],
        [law.exponent for law in (_AMT.H, _AMT.N, _AMT.B, _AMT.ML)],
        _TYPED,
    ),
    _of_amt(
        "length ratio, diameter ratio and the diameter of a trunk with one foliage",
        "After Eq. 13",
        [1.65, 1.79, 0.0552],
        [_AMT.Rl, _AMT.Rd, _AMT.trunk_unit],
        _TYPED,
    ),
    _of_amt(
        "factors of height, foliages and biomass",
        "Eqs. 14 to 16",
        [37.1, 814, 33.9],
        [law.factor for law in (_AMT.H, _AMT.N, _AMT.B)],
        _MISPRINT,
    ),
    _of_amt(
        "factors of height and leaf mass in SI units",
        "Eqs. 17 and 18",
        [26.7, 202],
        [_HEIGHT_SI.factor, _LEAVES_SI.factor],
        _MISPRINT,
    ),
    _of_amt(
        "factor of leaf mass on stem mass",
        "Eq. 19",
        0.124,
        _LEAVES_ON_WOOD.factor,
        "The paper's formulas, typed in. Its number follows neither with d1 nor with d1′.",
    ),
)
