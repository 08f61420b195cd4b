"""Forests of regular trees, whose figures can be counted.

In a tree of K orders, a branch of order k is 2^(k-1) segments long and ends in three branches of
order k - 1. The trunk is upright, its three limbs point east, north and up, and all that they carry
goes straight on. So the tree has 3^K - 2^K segments and 3^(K-1) foliages, and is 2^K - 1 high.
"""

import math
from statistics import linear_regression, stdev

import numpy as np

from balga.sim import load
from balga.sim.plants.forest.growth.sowing import seedlings
from balga.sim.plants.forest.plant import Forest
from balga.sim.plants.forest.population import HISTORY
from balga.sim.plants.forest.stand import Segments, join_stands

EAST, NORTH, UP = np.eye(3)
# The diameters by order, the place and the lineage. The first three enter the allometries; the
# fourth stands outside 0.9 R, and the last two are too small.
TREES = (
    ((1 / 8, 1 / 4, 3 / 8, 3 / 4), (3, -7), 4),
    ((1 / 8, 1 / 4, 1 / 2, 1, 2), (-25, 25), 0),
    ((1 / 16, 1 / 8, 1 / 2), (11, 2), 4),
    ((1 / 8, 1 / 2, 1), (26, -26), 7),
    ((1 / 8, 1 / 4), (0, 20), 2),
    ((1 / 8,), (-9, -9), 2),
)


def regular_tree(number, diameters, place, lineage):
    rows = []

    def add_branch(order, parent, tip, axis):
        for _ in range(2 ** (order - 1)):
            tip, back = tip + axis, 0 if parent is None else len(rows) - parent
            rows.append((back, [tip, axis, np.roll(axis, 1)], diameters[order - 1], order == 1))
            parent = len(rows) - 1
        if order > 1:
            for limb in (EAST, NORTH, UP) if order == len(diameters) else [axis] * 3:
                add_branch(order - 1, parent, tip, limb)

    add_branch(len(diameters), None, np.array([*place, 0.0]), UP)
    kinds = (np.uint32, np.float32, np.float32, bool)
    back, frame, diameter, twig = map(np.array, zip(*rows, strict=True), kinds)
    weights = np.zeros(34)
    weights[[5, 11, 12]] = 2, 3, 1.5  # S = 1 + [3 tanh(5 × 2 n / 100) + 1.5] / 3
    genes = 0.5 + np.arctan(weights[None]) / (0.99 * np.pi)
    rng, places = np.random.default_rng(0), np.array([place], float)
    stand = seedlings(places, genes, np.array([lineage]), sown=number, year=0, d0=0.1, rng=rng)
    trees = stand.trees._replace(size=np.array([len(rows)]), reserve=np.zeros(1))
    return stand._replace(trees=trees, segments=Segments(back, frame, diameter, twig, twig))


def island(trees=TREES, **parameters):
    forest = Forest(load("forest").with_parameters(R=40.0, **parameters).parameters, 1)
    forest.stand = join_stands([regular_tree(10 + k, *tree) for k, tree in enumerate(trees)])
    forest.use("fell", {"tree": 99})  # there is no such tree, but the census is taken again
    return forest


def measure(forest, selected=-1):
    return forest.measures({**load("forest").view, "selected": selected})


def volume(diameters):
    top = len(diameters) - 1
    return sum(3 ** (top - k) * 2**k * math.pi * (d / 2) ** 2 for k, d in enumerate(diameters))


def power_law(y, x=(3 / 4, 2, 1 / 2)):
    """The reduced major axis of the first three trees, each repeated for each of its foliages."""
    x, y = (np.log(np.repeat(values, [27, 81, 9])) for values in (x, y))
    exponent = stdev(y) / stdev(x)
    return math.exp(y.mean() - exponent * x.mean()), exponent


def case_a_stand():
    volumes = [volume(diameters) for diameters, _, _ in TREES]
    total, squares = sum(volumes), sum(volume**2 for volume in volumes)

    laws = {
        "H": power_law([14, 30, 6]),  # at the twigs' bases, a segment below the tips
        # From above, those bases are at (a, 0), (0, a) and (0, 0) with a = 2^(K-1) - 2. Their
        # root-mean-square distance from their middle is 2a / 3.
        "C": power_law([4, 28 / 3, 4 / 3]),
        "N": power_law([27, 81, 9]),
        "B": power_law(volumes[:3]),
        "ML": power_law([27, 81, 9], volumes[:3]),
    }
    return measure(island()), {
        "trees": 6,
        "species": 4,
        "segments": 65 + 211 + 19 + 19 + 5 + 1,
        "foliages": 27 + 81 + 9 + 9 + 3 + 1,
        "tallest": 31,
        "biomass": total,
        "effective_number": total**2 / squares,
        "effective_biomass": squares / total,
        **{f"alpha_{key}": factor for key, (factor, _) in laws.items()},
        **{f"beta_{key}": exponent for key, (_, exponent) in laws.items()},
        "forest_dimension": math.log(3) / math.log(2),
        # Of the 178 older segments of the first three trees, 78 carry 3 foliages and 52 carry 9.
        "forest_safety": 1.5 + math.tanh(0.9),
        "leonardo_limbs": 3 / 2**2,  # only the trunk's fork is over 10 from its tips
        "trunk_diameter": 2,  # of the tree with the most wood
        "orders": 5,
    }


def case_the_species_of_the_rim():
    """Species 4 has more wood at the rim than species 7, which has more trees there."""
    rim = (((1 / 8, 1 / 2, 1), (26, -26), 4), ((1 / 8, 1 / 4), (0, 39), 7), ((1 / 8,), (38, 0), 7))
    a, b, c, *outer = (volume(diameters) for diameters, _, _ in (*TREES[:3], *rim))
    known = {"rim_share": outer[0] / sum(outer), "inner_share": (a + c) / (a + b + c)}
    return measure(island((*TREES[:3], *rim))), known


def case_the_storm_that_breaks_a_pole():
    """Its upper segment is a cantilever with one foliage, and holds four twigs' wood."""
    forest = island([((1 / 8, 0.2), (0, 0), 0)])
    trees, segments = forest.stand
    pole = Segments(*(column[:2] for column in segments))._replace(twig=np.array([False, True]))
    forest.stand = forest.stand._replace(trees=trees._replace(size=np.array([2])), segments=pole)
    stress = 32 / math.pi * 2e-5 / 2 * (0.25 + 0.2 / 2) / 0.2**3
    return measure(forest), {"breaking_storm": math.sqrt((math.log(2) / 4) ** 0.1 / stress)}


def case_a_selected_tree():
    # The mean path to the tips from the middle of each segment of orders 2 to 4, and its diameter.
    reach = [1.5, 2.5] * 9 + [3.5, 4.5, 5.5, 6.5] * 3 + [7.5 + k for k in range(8)]
    diameter = [1 / 4] * 18 + [3 / 8] * 12 + [3 / 4] * 8
    return measure(island(), selected=10), {
        "trunk_diameter": 3 / 4,
        "orders": 4,
        # The fits are over orders 1 to 3, so a ratio is the root of order 3's over order 1's.
        "Rn": 3,
        "Rl": 2,
        "Rd": math.sqrt(3),
        "Ra": 3,
        "fractal_dimension": math.log(3) / math.log(2),
        # Three forks of 3 (1/4)² / (3/8)² and one of 3 (3/8)² / (3/4)²; those into twigs are out.
        "leonardo": (3 * 4 / 3 + 3 / 4) / 4,
        "tapering": linear_regression(np.log(reach), np.log(diameter)).slope,
        # The twigs are new. Of the other 38 segments, the middle ones carry 9 foliages.
        "safety": 1.5 + math.tanh(0.9),
    }


def case_self_thinning_is_fitted_to_years_1_to_500():
    forest, years = island(), np.arange(601)
    number, biomass = 900 / (1 + years), 0.3 + 0.01 * years**1.4  # a curve, so each year counts
    forest.history = np.ones((len(years), len(HISTORY)))
    forest.history[:, HISTORY.index("effective_number")] = number
    forest.history[:, HISTORY.index("effective_biomass")] = biomass
    x, y, weights = np.log(number[1:501]), np.log(biomass[1:501]), number[1:501]
    return measure(forest), {"self_thinning": np.polyfit(x, y, 1, w=np.sqrt(weights))[0]}


def case_a_calm_year_and_a_hurricane():
    """With no income and no upkeep, nothing changes until the storm takes all but the two feet."""
    forest = island(TREES[:3:2], production=0.0, maintenance=0.0, cauchy=1e-8)
    forest.grow()
    forest.retune({**forest.parameters, "cauchy": 1e-2})
    forest.use("storm", {"strength": 9.5, "direction": 45.0})
    forest.grow()
    return measure(forest), {"storm": 9.5, "snapped": 64 + 18, "segment_years": 2 * (65 + 19)}
