"""Patches laid out by hand on a short trunk with one bulge."""

import numpy as np

from balga.sim import load
from balga.sim.running.result import grow

from .bark import block_shape, keep_blocks, summary

ROOT_TIME = np.sqrt(2 * 365.25 / 88.5)


def bulge_share(bases):
    along = (bases * 0.000036 - 0.09) / 0.12
    return np.where((along > 0) & (along < 1), np.sin(np.pi * along) ** 2, 0)


def five_blocks():
    # The bulge lies from 0.09 to 0.21 m: bases 2,500 to 5,833. Its middle half starts at 3,333.
    experiment = load("grasstree", "thesis").with_parameters(
        initial_bases=6000, years=2, bulge_spacing=0.25, bulge_length=0.12, bulge_size=0.03, dt=0.1
    )
    tree = grow(experiment)
    straight, bulge, flank, young = [(300, 2, 5), (1200, 3, 4)], (3900, 6, 2), (2700, 3, 3), 6200
    blocks = keep_blocks(tree, (55, 89), [*straight, bulge, flank, (young, 1, 7)])

    def shape(bases):
        share = bulge_share(bases)
        radius = 0.35 + 0.1 * share + (0.04 - 0.02 * share) * ROOT_TIME
        return block_shape(bases, radius, 0.00012)

    return experiment, tree, blocks, [shape(bases) for bases in blocks]


def case_blocks_on_and_off_a_bulge_after_two_years():
    experiment, tree, _, shapes = five_blocks()
    # The blocks keep 5 + 8 + 10 + 6 + 0 shallow springs, and 8 + 9 + 6 + 6 + 6 steep ones.
    return tree.measures(experiment.view), {
        **summary(shapes),
        "orientation_straight": summary(shapes[:2])["orientation"],
        "anisotropy_straight": summary(shapes[:2])["anisotropy"],
        "orientation_bulges": shapes[2][0],
        "anisotropy_bulges": shapes[2][1],
        "patches": 5,
        "patch_size": (10 + 12 + 12 + 9 + 7) / 5,
        "broken_fraction": 1 - (29 + 35) / (6778 + 6744),
        "fractures": 2 * 144 * ((1 - 29 / 6778) + (1 - 35 / 6744)),
        "bases": 6833,  # 30 mm of growth, at 0.036 mm a leaf
        "height_m": 6833 * 0.000036,
        "radius_m": 0.3 * (0.35 + 0.04 * ROOT_TIME),
        "age": 112,
        "skirt_leaves": 2084 + 833,  # the leaves of 5 years before the start, and of 2 since
        "dt_used": 0.04 * (1 / 4.03) ** 0.5,  # 4 % of √(m / (4 k + c)), which exceeds b / (4 k + c)
    }
