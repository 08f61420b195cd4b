"""The charts of forests of regular trees, beside the figures of Eloy et al. (2017)."""

import math
from statistics import linear_regression, mean, stdev

import numpy as np

from balga.sim import load
from balga.sim.core.plant import seedling
from balga.sim.plants.forest import reference
from balga.sim.plants.forest.analysis.similarity import Course

from .forest import TREES, island, power_law, volume
from .series import Known, by_order

VIEW = {**load("forest").view, "D": 2.5}
# Of the three trees that are counted.
DIAMETER, FOLIAGES, NUMBERS = np.array([3 / 4, 2, 1 / 2]), np.array([27, 81, 9]), [[10], [11], [12]]
HEIGHT, WOOD = np.array([14, 30, 6]), np.array([volume(tree[0]) for tree in TREES[:3]])


def wind_theory(key, x):
    """Eqs. 5 to 19 at D = 2.5: each size is a power of the foliages, times that for one."""
    rl, rd = 3.5**0.4, 3.5 ** (7 / 15)
    path = rl / (rl - 1)
    trunk = (8 / math.pi * 3**1.5 * 2e-5 * 0.25 * path) ** (1 / 3)
    wood = math.pi / 4 * (trunk / 2 ** (1 / 3)) ** 2 / (1 - 3.5 / (rd**2 * rl))
    foliages = (x / wood) ** (3 / 4) if key == "ML" else (x / trunk) ** (15 / 7)
    return {"H": path * foliages**0.4, "B": wood * foliages ** (4 / 3)}.get(key, foliages)


def allometry(key, x, y, slopes):
    """The interval is the jackknife's, which HC3 equals, with Student's t for 1 degree."""
    (factor, slope), ends = power_law(y, x), np.array([x.min(), x.max()])
    middle = math.prod(x ** (FOLIAGES / FOLIAGES.sum()))
    logs = np.log([x, y])
    whole = np.polyfit(*logs, 1, w=np.sqrt(FOLIAGES))[0]
    without = [np.polyfit(*np.delete(logs, tree, 1), 1)[0] for tree in range(3)]
    half = math.tan(0.475 * math.pi) * math.dist(without, [whole] * 3)

    def line(source, power):
        heights = factor * middle**slope * (ends / middle) ** power
        return Known(
            f"{source} {power:.2f}", ends, heights if source != "AMT" else wind_theory(key, ends)
        )

    return [
        Known("", x, y, NUMBERS),
        *(line(source, power) for source, power in slopes.items()),
        Known(f"fit {slope:.2f} ± {half:.2f}", ends, factor * ends**slope),
        Known("", x[:1], y[:1]),
    ]


def beside_field(key, x, y, units, laws):
    """Fig. 6, in m and kg."""
    ends, (across, up) = np.array([x.min(), x.max()]), units
    return [
        Known("", across * x, up * y, NUMBERS),
        *(Known(name, across * ends, a * (across * ends) ** b) for name, (a, b) in laws.items()),
        Known("wind theory", across * ends, up * wind_theory(key, ends)),
    ]


def case_the_allometries():
    """The slopes are those of Table 3."""
    real, sap, crowns = "real trees", "sap-flow theory", np.array([4, 28 / 3, 4 / 3])
    heights = {real: (21.4, 0.73), "real, by least squares": (20.7, 0.538), sap: (25, 0.67)}
    leaves = {real: (166, 2.17), sap: (247, 2)}
    return island(life_cycle=True).charts({**VIEW, "selected": 10}), {
        "height": allometry("H", DIAMETER, HEIGHT, {"AMT": 6 / 7, "WBE": 0.67, "field": 0.73}),
        "crown": allometry("C", DIAMETER, crowns, {"paper": 0.8}),
        "foliages": allometry("N", DIAMETER, FOLIAGES, {"AMT": 15 / 7, "WBE": 2, "field": 2.17}),
        "biomass": allometry("B", DIAMETER, WOOD, {"AMT": 20 / 7, "WBE": 3, "field": 2.89}),
        "leaves": allometry("ML", WOOD, FOLIAGES, {"AMT": 0.75, "WBE": 0.75, "field": 0.74}),
        "field_height": beside_field("H", DIAMETER, HEIGHT, (0.1, 0.1), heights),
        "field_foliages": beside_field("N", DIAMETER, FOLIAGES, (0.1, 0.0018), leaves),
        "field_leaves": beside_field("ML", WOOD, FOLIAGES, (0.613, 0.0018), {real: (0.113, 0.74)}),
    }


def case_a_stand_and_its_history():
    forest, years = island(life_cycle=True), np.arange(5)
    trees, species, segments = [90, 70, 40, 30, 6], [9, 8, 8, 5, 4], [90, 200, 150, 400, 320]
    number, biomass = np.array([80, 64, 16, 4, 2]), np.array([1, 2, 16, 128, 256 * math.sqrt(2)])
    storms = [0, 1.2, 1.7, 0.9, 1.3]
    forest.history = np.column_stack([trees, species, segments, number, biomass, storms])
    # After year 0, the biomass is 1024 / number^1.5.
    ends, middle = np.array([2, 64]), math.prod(number[1:] ** (number[1:] / 86))
    # The five rings hold trees 10, 12 and 15; tree 14; none; tree 11; and tree 13.
    edges = np.sqrt([0, 0.2025, 0.405, 0.6075, 0.81, 1])
    rings, inner = (edges[1:] + edges[:-1]) / 2, WOOD[0] + WOOD[2]
    shares = {0: [0, 0, np.nan, 1, 0], 4: [inner / (inner + volume(TREES[5][0])), 0, np.nan, 0, 0]}
    shares[7] = [0, 0, np.nan, 0, 1]
    bins = np.geomspace(0.5, 2.000002, 13)
    middles, filled = np.sqrt(bins[1:] * bins[:-1]), [0, 3, 11]
    d, slopes = np.linspace(1.5, 3.5, 21), []
    exponents = {"B": 2 * d + 5, "N": 3 * d, "H": 3, "ML": 3 * d * (d + 1) / (2 * d + 5)}
    for key, exponent in exponents.items():
        curve = exponent / (d + 1)
        slopes += [Known(f"β{key} {curve[10]:.2f}", d, curve), Known("", [2.5], [curve[10]])]
    return forest.charts(VIEW), {
        "census": [Known("trees", years, trees), Known("species", years, species)],
        "growth": [
            Known("", years, segments),
            Known("storm of 1.3 gales or more", [2, 4], [150, 320]),
        ],
        "thinning": [
            Known("years", number, biomass),
            Known("fit −1.50", ends, 1024 / ends**1.5),
            Known("paper −1.42", ends, 1024 / middle**1.5 * (ends / middle) ** -1.418),
        ],
        "rim": [Known(f"species {key}", rings, share) for key, share in shares.items()],
        "diameters": [
            Known("trees", middles[filled], 1 / np.diff(bins)[filled], [[12], [10], [11]]),
            Known("slope −2", middles, 3 / (2 - 1 / bins[-1]) / middles**2),
        ],
        "amt": slopes,
    }


def case_the_form_of_a_tree():
    """A tree of five orders, with a diameter that doubles from each to the next, but for a twig."""
    forest = island(TREES[1:2])
    segments = forest.stand.segments
    order = np.log2(16 * segments.diameter).astype(int)
    segments.diameter[-1] = 3 / 16
    forest.time, ratios = 12, np.log([[4, 2], [9, 9], [3.375, 1.5]])
    forest.course = Course(np.array([10, 99, 10]), np.array([5, 5, 10]), ratios)
    forest.memo.clear()
    diameter, names = segments.diameter.astype(float), forest.tree_in_focus(VIEW).segment_names
    children = [np.flatnonzero(segments.parent == k) for k in range(211)]

    def reach(k):
        return 1 + reach(children[k][0]) if len(children[k]) else 0.5  # all its tips are as far

    reaches, forks = (
        np.array([*map(reach, range(211))]),
        [k for k in range(211) if len(children[k]) > 1],
    )
    areas = [sum(diameter[children[k]] ** 2) / diameter[k] ** 2 for k in forks]
    members, orders = [names[order == k] for k in range(1, 6)], np.arange(5.0)
    dots = [*by_order("number", 3 ** (4 - orders), members, fitted=4)]
    dots += by_order("length", 2**orders, members, [0] * 5, 4)
    for name, power in (("diameter", 1), ("area", 2)):
        twigs = [1] * 80 + [1.5**power]
        values = np.array([mean(twigs), *2 ** (power * orders[1:])]) / mean(twigs)
        dots += by_order(name, values, members, [stdev(twigs) / 9 / mean(twigs), 0, 0, 0, 0], 4)
    paper = [81 / 3.51**orders, 1.6**orders, 1.85**orders, 3.41**orders]  # Fig. 5b
    slope, level = linear_regression(*np.log([reaches, diameter])[:, order > 1].tolist())
    knee = 2 / 3 * 30.5
    at_knee, thickening = math.exp(level) * knee**slope, dots[5].y[1] / dots[5].y[0]
    table_2 = {  # by row: D, Rd, Rl and Rn
        "oak": {1: 1.56, 3: 3.83},
        "poplar": {1: 1.86, 3: 4.22},
        "fir": {0: 1.6, 2: 2.7, 3: 4.8},
        "apple": {1: 1.9, 3: 4.35},
        "birch": {1: 1.94, 3: 4.0},
        "pinyon": {0: 2.4, 1: 1.81, 2: 1.71, 3: 3.63},
        "paper": {0: 2.68, 1: 1.85, 2: 1.6, 3: 3.51},
        "this": {0: math.log2(3), 1: thickening, 2: 2, 3: 3},
    }
    return forest.charts(VIEW), {
        "ratios": [Known(name, list(row.values()), list(row)) for name, row in table_2.items()],
        "strahler": [
            *dots,
            *(Known("" if k else "paper", orders + 1, y) for k, y in enumerate(paper)),
        ],
        "leonardo": [
            Known("", reaches[forks], areas, names[forks, None]),
            Known("", [1.5, 15.5], [1, 1]),
            Known("paper 0.94", [1.55, 15.5], [0.94] * 2),
            Known("paper 0.985", [10, 15.5], [0.985] * 2),
        ],
        "tapering": [
            Known("", reaches, diameter, names[:, None]),
            Known("", [1.5, 30.5], math.exp(level) * np.array([1.5, 30.5]) ** slope),
            Known("paper's limbs 3/2", [knee / 3, knee], [at_knee / 3**1.5, at_knee]),
            Known("paper's trunk 2/3", [30.5, knee], [at_knee * 1.5 ** (2 / 3), at_knee]),
        ],
        "ages": [
            Known("Rn", [5, 10], [4, 3.375]),
            Known("Rl", [5, 10], [2, 1.5]),
            Known("D", [5, 10], [2, 3]),
            Known("D = 3", [0, 12], [3, 3]),
        ],
    }


def case_the_responses_of_the_papers_networks():
    """The kernels' tanh is good to 1e-7, and weights of some tens multiply that."""
    forest = seedling(load("forest"))
    genes, stress = forest.stand.trees.genes[0], np.linspace(0, 0.6, 121)
    sizes = np.unique(np.geomspace(1, 5000, 100).astype(int))
    shares = np.transpose([reference.allocation(genes, size, size / 2) for size in sizes])
    return forest.charts(VIEW), {
        "safety": [
            Known(name, stress, [reference.safety(genes, n, s) for s in stress], within=1e-5)
            for name, n in (("1 foliage", 1), ("30", 30), ("1,000", 1000))
        ],
        "allocation": [
            Known(name, sizes, share, within=1e-5)
            for name, share in zip(("segments", "seeds", "light seeking"), shares, strict=True)
        ],
    }
