"""Single trees grown by Hellström's program, and means over many, which ours must repeat.

A tree is known by its bud count and a hash of its parent list.
"""

import math

import numpy as np
import pytest

from balga.sim import Experiment
from balga.sim.plants.thinning.branch import histogram
from balga.sim.running.result import grow
from balga.sim.trees.writers import parent_list

RANDOM = [0.2, 0.6, 0.2]
# mu, alpha, d, height, cycles; buds, hash
REPEATCYCLES = [
    (2, 3, 2, 0, 9, 256, 130387029),
    (2, 3, 2, 1, 9, 256, 130387029),
    (2, 3, 2, 0, 20, 896, 191127746),
    (2, 3, 2, 1, 20, 1024, 363634945),
    (2, 3, 1, 0, 4, 12, 854951848),
    (2, 3, 1, 1, 4, 12, 854951848),
    (2, 3, 1, 0, 6, 16, 943543273),
    (2, 3, 1, 1, 6, 16, 943543273),
    (2, 3, 1, 0, 30, 68, 319669765),
    (2, 3, 1, 1, 30, 88, 478818818),
    (2, 2, 1, 0, 5, 10, 629928400),
    (2, 2, 1, 1, 5, 16, 429943164),
    (2, 1, 2, 0, 4, 1, 31810),
    (2, 1, 2, 1, 4, 16, 684708649),
    (2, 1, 2, 0, 16, 1, 474293891),
    (2, 1, 2, 1, 16, 240, 798758253),
    (2, 1.5, 1.5, 0, 5, 1, 986115),
    (2, 1.5, 1.5, 1, 5, 24, 305071931),
    (3, 3, 2, 0, 3, 27, 487907635),
    (3, 3, 2, 1, 3, 27, 487907635),
    (3, 3, 2, 0, 12, 873, 578740945),
    (3, 3, 2, 1, 12, 945, 263156583),
    (3, 3, 1, 0, 4, 35, 640833997),
    (3, 3, 1, 1, 4, 54, 791918598),
    (4, 4, 2, 0, 3, 60, 616158705),
    (4, 4, 2, 1, 3, 64, 304297245),
    (2, 1, 3, 0, 16, 1, 474293891),
    (2, 1, 3, 1, 16, 4608, 177067408),
    (2, 3, 2, 0, 0, 1, 0),
    (2, 3, 2, 1, 0, 1, 0),
]
# alpha, d, seed, cycles; buds, hash
PROGRESSIONS = [
    (3, 1, 22035, 6, 24, 736223984),
    (2, 1, 0, 20, 40, 153045162),
    (1, 2, 1, 14, 192, 473565168),
]
# driver, mu, alpha, d, p, q, seed, cycles; buds, hash
SEEDED = [
    ("growto", 2, 3, 2, 0.1, 0, 8919, 10, 128, 649630906),
    ("growto", 3, 3, 2, 0.1, 0, 24757, 10, 72, 751182688),
    ("growto_poisson", 2, 3, 2, 0.1, 0, 40595, 10, 64, 83749531),
    ("growto_poisson", 3, 3, 2, 0.1, 0, 56433, 10, 324, 546608401),
    ("rgrowto", RANDOM, 3, 2, 0.1, 0, 72271, 10, 201, 49615702),
    ("ngrowto", 2, 3, 2, 0.1, 0, 88109, 10, 192, 385753883),
    ("ngrowto", 2, 3, 2, 0.1, 1, 103947, 10, 192, 692041063),
    ("ngrowto", 2, 3, 2, 0.1, 2, 119785, 10, 192, 692041063),
    ("ngrowto", RANDOM, 3, 2, 0.1, 0, 135623, 10, 237, 588202940),
    ("ngrowto", RANDOM, 3, 2, 0.1, 1, 151461, 10, 84, 119244437),
    ("ngrowto", RANDOM, 3, 2, 0.1, 2, 167299, 10, 202, 897190600),
    ("growto", 2, 3, 2, 0.1, 0, 183137, 20, 960, 754484645),
    ("growto", 3, 3, 2, 0.1, 0, 198975, 20, 279, 342665905),
    ("growto_poisson", 2, 3, 2, 0.1, 0, 214813, 20, 512, 163157504),
    ("growto_poisson", 3, 3, 2, 0.1, 0, 230651, 20, 423, 972781662),
    ("rgrowto", RANDOM, 3, 2, 0.1, 0, 246489, 20, 474, 834165752),
    ("ngrowto", 2, 3, 2, 0.1, 0, 262327, 20, 448, 174028395),
    ("ngrowto", 2, 3, 2, 0.1, 1, 278165, 20, 640, 361474076),
    ("ngrowto", 2, 3, 2, 0.1, 2, 294003, 20, 320, 53149512),
    ("ngrowto", RANDOM, 3, 2, 0.1, 0, 309841, 20, 487, 693116698),
    ("ngrowto", RANDOM, 3, 2, 0.1, 1, 325679, 20, 782, 499498323),
    ("ngrowto", RANDOM, 3, 2, 0.1, 2, 341517, 20, 702, 842332832),
    ("growto", 2, 3, 1, 0.1, 0, 357355, 25, 64, 679424142),
    ("growto", 3, 3, 1, 0.1, 0, 404869, 25, 49, 470241806),
    ("growto_poisson", 2, 3, 1, 0.1, 0, 452383, 25, 32, 764208385),
    ("growto_poisson", 3, 3, 1, 0.1, 0, 499897, 25, 23, 770715938),
    ("rgrowto", RANDOM, 3, 1, 0.1, 0, 547411, 25, 37, 89214826),
    ("ngrowto", 2, 3, 1, 0.1, 0, 594925, 25, 36, 510486644),
    ("ngrowto", 2, 3, 1, 0.1, 1, 642439, 25, 44, 440462104),
    ("ngrowto", 2, 3, 1, 0.1, 2, 689953, 25, 32, 92090084),
    ("ngrowto", RANDOM, 3, 1, 0.1, 0, 737467, 25, 42, 761502624),
    ("ngrowto", RANDOM, 3, 1, 0.1, 1, 784981, 25, 34, 726802506),
    ("ngrowto", RANDOM, 3, 1, 0.1, 2, 832495, 25, 60, 892009873),
    ("growto", 2, 2, 1.5, 0.3, 0, 880009, 14, 48, 714409853),
    ("growto", 3, 2, 1.5, 0.3, 0, 927523, 14, 76, 619041340),
    ("growto_poisson", 2, 2, 1.5, 0.3, 0, 975037, 14, 72, 604039787),
    ("growto_poisson", 3, 2, 1.5, 0.3, 0, 1022551, 14, 82, 184770747),
    ("rgrowto", RANDOM, 2, 1.5, 0.3, 0, 1070065, 14, 55, 147844056),
    ("ngrowto", 2, 2, 1.5, 0.3, 0, 1117579, 14, 80, 233561180),
    ("ngrowto", 2, 2, 1.5, 0.3, 1, 1165093, 14, 80, 427359847),
    ("ngrowto", 2, 2, 1.5, 0.3, 2, 1212607, 14, 40, 795842030),
    ("ngrowto", RANDOM, 2, 1.5, 0.3, 0, 1260121, 14, 64, 832527220),
    ("ngrowto", RANDOM, 2, 1.5, 0.3, 1, 1307635, 14, 44, 951163749),
    ("ngrowto", RANDOM, 2, 1.5, 0.3, 2, 1355149, 14, 36, 414611144),
    ("growto", 2, 3, 1, 0, 0, 1402663, 6, 12, 536945936),
    ("growto", 3, 3, 1, 0, 0, 1450177, 6, 13, 270830939),
    ("growto_poisson", 2, 3, 1, 0, 0, 1497691, 6, 16, 167622979),
    ("growto_poisson", 3, 3, 1, 0, 0, 1545205, 6, 40, 58811108),
    ("rgrowto", RANDOM, 3, 1, 0, 0, 1592719, 6, 23, 673756896),
    ("ngrowto", 2, 3, 1, 0, 0, 1640233, 6, 8, 830768040),
    ("ngrowto", 2, 3, 1, 0, 1, 1687747, 6, 12, 536945936),
    ("ngrowto", 2, 3, 1, 0, 2, 1735261, 6, 12, 755272710),
    ("ngrowto", RANDOM, 3, 1, 0, 0, 1782775, 6, 20, 385625415),
    ("ngrowto", RANDOM, 3, 1, 0, 1, 1830289, 6, 14, 841809735),
    ("ngrowto", RANDOM, 3, 1, 0, 2, 1877803, 6, 6, 92069104),
    ("growto", 2, 3, 2, 0.1, 0, 1925317, 40, 3648, 243507221),
    ("rgrowto", RANDOM, 3, 2, 0.1, 0, 1941155, 40, 2182, 408311035),
    ("ngrowto", RANDOM, 3, 2, 0.1, 1, 1956993, 40, 2605, 533229469),
]
# At alpha 3, d 2, p 0.1: driver, mu, q, cycles, trees; mean and s.d. of buds, and of the trunk
MEANS = [
    ("growto", 2, 0, 10, 20000, (202.2, 54.7), (2.608, 1.084)),
    ("growto", 2, 0, 40, 2000, (3497.1, 563.9), (3.332, 1.621)),
    ("growto_poisson", 2, 0, 20, 6000, (519.6, 179.8), (6.934, 2.538)),
    ("rgrowto", RANDOM, 0, 10, 20000, (210.5, 100.5), (2.559, 1.384)),
    ("rgrowto", RANDOM, 0, 40, 2000, (2302.5, 728.5), (10.344, 4.593)),
    ("ngrowto", 2, 0, 20, 6000, (640.4, 192.5), (6.218, 2.29)),
    ("ngrowto", 2, 1, 10, 20000, (192.4, 54.0), (2.992, 0.832)),
    ("ngrowto", 2, 1, 40, 2000, (2339.6, 688.7), (11.396, 4.22)),
    ("ngrowto", 2, 2, 20, 6000, (632.8, 186.7), (6.185, 2.212)),
    ("ngrowto", RANDOM, 0, 10, 20000, (242.9, 107.1), (2.678, 1.087)),
    ("ngrowto", RANDOM, 0, 40, 2000, (2577.9, 770.2), (9.277, 4.395)),
    ("ngrowto", RANDOM, 1, 20, 6000, (704.1, 227.9), (5.486, 2.571)),
    ("ngrowto", RANDOM, 2, 10, 20000, (211.8, 89.9), (2.616, 1.128)),
    ("ngrowto", RANDOM, 2, 40, 2000, (2479.7, 780.6), (10.511, 4.5)),
]


def tree(seed=1, mu=2, **values):
    growth = {"offspring": mu} if mu is RANDOM else {"mu": mu}
    return grow(Experiment("thinning", {**growth, **values}, seed))


def fingerprint(plant):
    code = 0
    for parent in parent_list(plant.branch.outline().parent).tolist():
        code = (31 * code + parent) % 1_000_000_007
    return [plant.branch.buds, code]


def test_repeatcycles():
    for mu, alpha, d, height, cycles, *known in REPEATCYCLES:
        plant = tree(7, mu, driver="repeatcycles", alpha=alpha, d=d, height=height, cycles=cycles)
        assert fingerprint(plant) == known


def test_deterministic_progression():
    for alpha, d, seed, cycles, *known in PROGRESSIONS:
        plant = tree(seed, driver="progression", method="up1d", alpha=alpha, d=d, cycles=cycles)
        assert fingerprint(plant) == known


def test_a_seed_grows_the_originals_tree():
    for driver, mu, alpha, d, p, q, seed, cycles, *known in SEEDED:
        plant = tree(seed, mu, driver=driver, alpha=alpha, d=d, p=p, q=q, cycles=cycles)
        assert fingerprint(plant) == known


@pytest.mark.parametrize(("driver", "mu", "q", "cycles", "trees", "buds", "trunk"), MEANS)
def test_means_lie_within_four_standard_errors(driver, mu, q, cycles, trees, buds, trunk):
    grower, count = tree(1, mu, driver=driver, q=q, cycles=cycles).grower(), 300
    rows = np.array([histogram(grower.grow_tree(number)[0], cycles) for number in range(count)])
    for ours, (mean, spread) in ((rows[:, -1], buds), ((rows == 1).sum(axis=1), trunk)):
        assert abs(ours.mean() - mean) < 4 * spread * math.sqrt(1 / trees + 1 / count)
