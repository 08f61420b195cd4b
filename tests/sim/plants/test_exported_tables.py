"""Every column of the models' tables, for plants that can be worked out on paper.

A case is a function whose name begins with `case_` and its model's name. It returns the plant's
tables, and what some of their columns must be. Where a model is silent on geometry, a part's known
end is that of its tube in the picture, and its known start is its parent's end.
"""

import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from known_answers.allocation import build
from known_answers.bark import ALPHA, block_shape, keep_blocks
from known_answers.crust import ROW, honeycomb, shape
from known_answers.forest import TREES, island, power_law, volume
from known_answers.phyllotaxis import organ_table
from scipy import stats

from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.sim import Experiment, load, models
from balga.sim.core.plant import seedling
from balga.sim.fracture import sheet
from balga.sim.fracture.network import Network
from balga.sim.running.result import grow

NAN = math.nan


def tables(experiment):
    return grow(experiment).tables(experiment.view)


def xyz(points, prefix=""):
    return {prefix + axis: [point[k] for point in points] for k, axis in enumerate("xyz")}


def joined(parents, ends):
    """Segments that start where their parents end. Parents count from 1, and 0 is the origin."""
    starts = [[(0, 0, 0), *ends][parent] for parent in parents]
    return {"parent": parents, **xyz(starts, "start_"), **xyz(ends, "end_")}


def drawn_ends(experiment, plant):
    return picture_of(experiment, plant, LIGHT).shapes[0].ends


def case_collision_at_right_angles():
    """The two shoots that would meet at (1, 1) are removed."""
    known = {
        "segment": [1, 2, 3, 4, 5, 6, 7, 8],
        "parent": [0, 0, 1, 2, 3, 3, 4, 4],
        "iteration": [0, 0, 1, 1, 2, 2, 2, 2],
        "direction": [0, 90, 0, 90, 0, 90, 0, 90],
        "start_x": [0, 0, 1, 0, 2, 2, 0, 0],
        "start_y": [0, 0, 0, 1, 0, 0, 2, 2],
        "end_x": [1, 0, 2, 0, 3, 2, 1, 0],
        "end_y": [0, 1, 0, 2, 0, 1, 2, 3],
    }
    experiment = Experiment("collision", {"n": 2, "angle": 90, "iterations": 2})
    return tables(experiment), {"coordinates": known}


def case_allocation_accounts():
    """The tips send 100 and 300. The trunk pays 20 and shares 380 as 1 to 18.

    The second tip pays 40 and makes 4 children, which have no accounts yet.
    """
    plant = build(
        parent=[-1, 0, 0],
        volume=[2, 1, 4],
        reserve=[0, 0, 200],
        **{"p0": 100, "m0": 10, "C": 70, "alpha": 1, "Nmax": 9, "r1": 0.5, "r2": 2, "noise": 0},
    )
    plant.grow()
    # The trunk is next maintained for 5 tips, at 10 each, and the fork for 4, at 10 each.
    lone, one_of_four = 100 - 10 - 10, 100 - 10 - 10 - 10
    known = {
        "branch": [1, 2, 3, 4, 5, 6, 7],
        "height": [0, 1, 1, *[2] * 4],
        "age": [1, 1, 1, *[0] * 4],
        "tips": [5, 1, 4, *[1] * 4],
        "volume": [2, 1, 4, *[1] * 4],
        "reserve": [0, 10, 40, *[0] * 4],
        "flux down": [400, 100, 300, *[NAN] * 4],
        "flux up": [400, 20, 360, *[NAN] * 4],
        "bill": [20, 10, 40, *[NAN] * 4],
        "balance per tip": [(lone + 4 * one_of_four) / 5, lone, *[one_of_four] * 5],
        "Strahler order": [2, 1, 2, *[1] * 4],
        **joined([0, 1, 1, *[3] * 4], drawn_ends(Experiment("allocation"), plant)),
    }
    return plant.tables({}), {"branches": known}


def case_lsystem_coin_throws():
    """Each of 3 letters becomes BB with the chance 1/4, and otherwise stays A."""
    grammar = "axiom: AAA\nA -> BB : 0.25\nA -> A : 0.75"
    experiment = Experiment("lsystem", {"grammar": grammar, "steps": 1, "counted": "B"}, seed=3)
    word = grow(experiment).spell()
    variance = 3 * 0.25 * 0.75  # of the number of letters that change
    moments = {
        "letter": ["A", "B", "all"],
        "this plant": [word.count("A"), word.count("B"), len(word)],
        "mean": [2.25, 1.5, 3.75],
        "variance": [variance, 4 * variance, variance],
        "covariance with A": [variance, -2 * variance, -variance],
        "covariance with B": [-2 * variance, 4 * variance, 2 * variance],
        "covariance with all": [-variance, 2 * variance, variance],
    }
    chances = {"count": [0, 2, 4, 6], "probability": [27 / 64, 27 / 64, 9 / 64, 1 / 64]}
    return tables(experiment), {"moments": moments, "probabilities": chances}


def in_ranges(table, chances):
    """Ranges of one width that follow on from 0, each with the chances of the counts within."""
    width = table["to"][1] - table["to"][0]
    tops = (table["to"][0] + width * np.arange(len(table["to"]))).tolist()
    ranges = list(zip([0, *(top + 1 for top in tops[:-1])], tops, strict=True))
    within = [sum(p for n, p in chances.items() if low <= n <= high) for low, high in ranges]
    assert sum(within) == pytest.approx(1)
    return {"from": [low for low, _ in ranges], "to": tops, "smoothed probability": within}


def case_lsystem_counts_too_large_to_list():
    """Each of 2 letters becomes B with the chance 1/4, and a B then doubles 21 times."""
    grammar = "axiom: AA\nA -> B : 0.25\nA -> C : 0.75\nB -> BB"
    ours = tables(Experiment("lsystem", {"grammar": grammar, "steps": 22, "counted": "B"}))
    chances = {0: 9 / 16, 2**21: 6 / 16, 2**22: 1 / 16}
    return ours, {"probabilities": in_ranges(ours["probabilities"], chances)}


def case_lsystem_in_space():
    """The turtle sets out along z with its left to -x. + turns it left, and & pitches it to y."""
    grammar = "axiom: !(3) F(2) [+ !(2) F(3) [& !(1) F(4) K(1) F(1)] L(1)] !(5) F(5) L(1)"
    segments = {
        "segment": [1, 2, 3, 4, 5],
        "position": [2, 6, 10, 12, 17],
        "width": [3, 2, 1, 1, 5],
        **joined([0, 1, 2, 3, 1], [(0, 0, 2), (-3, 0, 2), (-3, 4, 2), (-3, 5, 2), (0, 0, 7)]),
    }
    organs = {
        "organ": [1, 2, 3],
        "kind": ["flower", "leaf", "leaf"],
        "segment": [3, 2, 5],
        "position": [11, 14, 18],
        **xyz([(-3, 4, 2), (-3, 0, 2), (0, 0, 7)]),
    }
    experiment = Experiment("lsystem", {"grammar": f"{grammar}\nA -> A", "steps": 1, "angle": 90})
    return tables(experiment), {"segments": segments, "organs": organs}


def case_lsystem_two_triangles():
    grammar = "axiom: { . G(2) . + G(3) . } & { . G(4) . + G(5) . }\nA -> A"
    points = [(0, 0, 0), (0, 0, 2), (-3, 0, 2), (-3, 0, 2), (-3, 4, 2), (-3, 4, -3)]
    experiment = Experiment("lsystem", {"grammar": grammar, "steps": 1, "angle": 90})
    return tables(experiment), {"corners": {"polygon": [1, 1, 1, 2, 2, 2], **xyz(points)}}


def case_lsystem_a_signal():
    """The B moves one letter on at each step, and leaves a C."""
    grammar = "axiom: BAAAAAA\nB < A -> B\nB -> C"
    counts = {"letter": ["B", "A", "C", "all"], "this plant": [1, 4, 2, 7]}
    return tables(Experiment("lsystem", {"grammar": grammar, "steps": 2})), {"counts": counts}


def case_greenlab_figure_1():
    """The buds' ages after each cycle are 12, 2233 and 333333. Side buds grow before the apex."""
    experiment = load("greenlab", "fig1").with_view(habit="tree")
    plant = grow(experiment)
    metamers = {
        "metamer": [1, 2, 3, 4, 5, 6, 7],
        "physiological_age": [1, 2, 1, 3, 3, 2, 2],
        "cycle": [1, 2, 2, 3, 3, 3, 3],
        "rank": [1, 1, 2, 1, 2, 1, 3],
        "order": [0, 1, 0, 2, 1, 1, 0],
        **joined([0, 1, 1, 2, 2, 3, 3], drawn_ends(experiment, plant)),
    }
    moments = {"age": ["1", "2", "3", "all"], "this plant": [2, 3, 2, 7]}
    return plant.tables(experiment.view), {"metamers": metamers, "moments": moments}


def case_greenlab_two_cycles_of_chance():
    """The seed grows with the chance 1/2 a cycle. Its first metamer's two buds do with 1/4."""
    values = {"survival": [1, 1], "activity": [0.5, 0.25], "laterals": {"1-2": [0, 0, 1]}}
    fates = [
        ((first + second, twigs, first + second + twigs), stats.binom.pmf(twigs, 2 * first, 1 / 4))
        for first in (0, 1)
        for second in (0, 1)
        for twigs in range(2 * first + 1)
    ]
    counts, weights = np.array([count for count, _ in fates]), np.array([p for _, p in fates]) / 4
    covariance = np.cov(counts.T, aweights=weights, ddof=0)
    moments = {
        "mean": weights @ counts,
        "variance": covariance.diagonal(),
        **{f"covariance with {age}": covariance[k] for k, age in enumerate((1, 2, "all"))},
    }
    chances = {"count": [0, 1, 2, 3, 4], "probability": np.bincount(counts[:, 2], weights)}
    experiment = load("greenlab", "coffee").with_parameters(cycles=2, counted="all", **values)
    ages = grow(experiment).body.metamers["age"].tolist()
    moments["this plant"] = [ages.count(0), ages.count(1), len(ages)]
    return tables(experiment), {"moments": moments, "probabilities": chances}


def case_thinning_cuts_in_turn():
    """Three cycles leave limb A with one bud, and limb B with a fork of two."""
    values = {"driver": "repeatcycles", "mu": 2, "alpha": 2, "d": 0.5, "cycles": 3}
    experiment = Experiment("thinning", values, view={"foliage": 0, "harvest": 1})
    plant = grow(experiment)
    vertices = {
        "vertex": [1, 2, 3, 4, 5, 6, 7, 8],
        "depth": [0, 1, 2, 3, 1, 2, 3, 3],
        "buds": [3, 1, 1, 1, 2, 2, 1, 1],
        **joined([0, 1, 2, 3, 1, 5, 6, 6], drawn_ends(experiment, plant)),
    }
    harvest = {"age": [3, 3], "g0": [1, 1], "g1": [1, 1], "g2": [1, 2]}
    return plant.tables(experiment.view), {"vertices": vertices, "harvest": harvest}


def case_thinning_an_unthinned_tree():
    experiment = Experiment("thinning", {"mu": 2, "alpha": 1000, "cycles": 3}, view={"harvest": 1})
    harvest = {"age": [3, 3], "g0": [1, 1], "g1": [2, 2], "g2": [4, 4]}
    return tables(experiment), {"harvest": harvest}


def two_blocks(experiment, offsets, firsts, radius, rise):
    """Blocks of 10 and 12 bases. The sixth base, which is in neither, has slid round and up."""
    trunk = seedling(experiment)
    blocks = keep_blocks(trunk, offsets, [(firsts[0], 5, 2), (firsts[1], 3, 4)])
    trunk.sheet[sheet.MOVED : sheet.MOVED + 2, 5] = 0.25, 0.125
    number = np.arange(trunk.bases)
    around = radius * np.exp(1j * (ALPHA * number + 0.25 * (number == 5)))
    places = np.column_stack([around.real, around.imag, rise * number + 0.125 * (number == 5)])
    degrees, anisotropy = np.transpose([block_shape(bases, radius, rise) for bases in blocks])
    patches = {"patch": [1, 2], "size": [10, 12], "orientation": degrees, "anisotropy": anisotropy}
    patch = np.isin(number, blocks[0]) + 2 * np.isin(number, blocks[1])
    return trunk.tables(experiment.view), {
        "patches": patches | xyz([places[bases].mean(axis=0) for bases in blocks]),
        "bases": {"base": number + 1, **xyz(places), "patch": patch},
    }


def case_bark_two_blocks():
    return two_blocks(load("bark").with_parameters(bases=1100), (21, 34), (100, 700), 0.2, 0.0005)


def case_grasstree_two_blocks():
    experiment = load("grasstree", "thesis").with_parameters(initial_bases=6000, bulge_size=0.0)
    return two_blocks(experiment, (55, 89), (300, 1200), 0.35, 0.00012)


def case_pandanus_two_grids():
    """Two flat grids face along x. A place across them is y + z j."""
    experiment = load("pandanus", "plain").with_parameters(carpels=100)
    grids = [(4, 2, 8 + 6j, 5), (3, 2, -6 + 8j, 9)]
    flat = [
        (x, along * (i + 1j * j))
        for long, short, along, x in grids
        for i in range(long)
        for j in range(short)
    ]
    homes = np.array([(x, place.real, place.imag) for x, place in flat])
    normals, first = np.tile([1.0, 0, 0], (14, 1)), np.delete(np.arange(13), 7)
    fruit = seedling(experiment)
    fruit.layout = replace(
        fruit.layout, places=homes, normals=normals, first=first, second=first + 1
    )
    fruit.network = Network(homes, normals, first, first + 1)
    patches = {
        "patch": [1, 2],
        "size": [8, 6],
        "orientation": np.degrees([math.atan2(6, 8), math.atan2(8, -6)]),
        "anisotropy": [(15 - 3) / (15 + 3), (8 - 3) / (8 + 3)],  # n in a row vary as n² - 1
        **xyz([(5, 9, 13), (9, -10, 5)]),
    }
    carpels = {"carpel": range(1, 15), "patch": [1] * 8 + [2] * 6, **xyz(homes)}
    return fruit.tables(experiment.view), {"patches": patches, "carpels": carpels}


def case_crust_two_blocks_of_hexagons():
    crust, view, column, row = honeycomb()
    crust.parameters = {**crust.parameters, "shape": "trunk"}
    groups = np.arange(144) + 2
    groups[(abs(column - 2) < 2) & (abs(row - 2.5) < 2)] = 0
    groups[(abs(column - 7.5) < 1) & (abs(row - 7) < 3)] = 1
    crust._hold(groups[crust.cells.first] == groups[crust.cells.second])
    flat = np.column_stack([column + 0.25 + row % 2 / 2, (row + 0.5) * ROW])

    def rolled(across, up):
        """Round a trunk of girth 12, with the middle of the sheet facing -y."""
        angle = np.pi * (across - 6) / 6
        return 6 / np.pi * np.sin(angle), -6 / np.pi * np.cos(angle), up

    blocks = [flat[groups == group] for group in (0, 1)]
    orientation, anisotropy = np.transpose([shape(block) for block in blocks])
    patches = {"patch": [1, 2], "size": [12, 10], "orientation": orientation}
    patches |= {"anisotropy": anisotropy, **xyz([rolled(*b.mean(axis=0)) for b in blocks])}
    cells = {"cell": range(1, 145), "patch": np.where(groups < 2, groups + 1, 0)}
    cells |= {**xyz([rolled(*at) for at in flat]), "across": flat[:, 0], "up": flat[:, 1]}
    return crust.tables(view), {"patches": patches, "cells": cells}


def case_crust_a_melon_is_a_mercator_map():
    crust, view, _, row = honeycomb()
    crust.parameters, up = {**crust.parameters, "shape": "melon"}, (row + 0.5) * ROW
    latitude = 2 * np.arctan(np.exp((up - 6 * ROW) * np.pi / 6)) - np.pi / 2
    return crust.tables(view), {"cells": {"up": up, "z": 6 / np.pi * np.sin(latitude)}}


def case_phyllotaxis_three_leaves():
    return organ_table()


def case_forest_a_stand():
    forest = island()
    forest.time = 7
    forest.stand.trees.born[:] = [0, 1, 2, 3, 4, 7]
    volumes = [volume(diameters) for diameters, _, _ in TREES]
    trees = {
        "tree": [10, 11, 12, 13, 14, 15],
        "lineage": [4, 0, 4, 7, 2, 2],
        "age": [7, 6, 5, 4, 3, 0],
        "x": [3, -25, 11, 26, 0, -9],
        "y": [-7, 25, 2, -26, 20, -9],
        "segments": [65, 211, 19, 19, 5, 1],
        "foliages": [27, 81, 9, 9, 3, 1],
        "diameter": [3 / 4, 2, 1 / 2, 1, 1 / 4, 1 / 8],
        "height": [15, 31, 7, 7, 3, 1],
        "crown_radius": [2 * reach / 3 for reach in (7, 15, 3, 3, 1, 0)],  # of tips in an L
        "biomass": volumes,
    }
    diameters, foliages = trees["diameter"][:3], trees["foliages"][:3]
    pairs = [
        ([14, 30, 6], diameters),  # at the twigs' bases
        ([4, 28 / 3, 4 / 3], diameters),
        (foliages, diameters),
        (volumes[:3], diameters),
        (foliages, volumes[:3]),
    ]
    factors, exponents = np.transpose([power_law(y, x) for y, x in pairs])
    margins = np.array([margin(y, x, foliages) for y, x in pairs])
    # The wind theory's tree of one foliage: its height, diameter and wood (Eqs. 5, 9 and 13).
    rl, rd = 3.5**0.4, 3.5 ** (7 / 15)
    height = rl / (rl - 1)
    trunk = (2 / math.pi * 3**1.5 * 2e-5 * height) ** (1 / 3)
    wood = math.pi / 4 * (trunk / 2 ** (1 / 3)) ** 2 / (1 - 3.5 / (rd**2 * rl))
    n, b = trunk ** (-15 / 7), wood * trunk ** (-20 / 7)
    allometries = {
        "allometry": ["H", "C", "N", "B", "ML"],
        "trees": [3] * 5,
        "factor": factors,
        "exponent": exponents,
        "from_95": exponents - margins,
        "to_95": exponents + margins,
        "amt_factor": [height * trunk ** (-6 / 7), None, n, b, wood**-0.75],
        "amt_exponent": [6 / 7, None, 15 / 7, 20 / 7, 3 / 4],
    }
    published = {  # Table 3 and Fig. 6 of Eloy et al. (2017)
        "allometry": ["H", "C", "N", "B", "ML"],
        "paper_exponent": [0.87, 0.80, 1.97, 2.82, 0.68],
        "wbe_exponent": [0.67, None, 2, 3, 0.75],
        "sera_exponent": [0.86, None, 1.98, 2.66, 0.74],
        "field_exponent": [0.73, None, 2.17, 2.89, 0.74],
        "field_from_95": [0.71, None, 2.01, 2.71, 0.738],
        "field_to_95": [0.76, None, 2.32, 3.14, 0.742],
        "field_factor_si": [21.4, None, 166, None, 0.113],
    }
    known = {"trees": trees, "allometries": allometries, "published": published}
    return forest.tables(load("forest").view), known


def margin(y, x, weights):
    """The jackknife's error of least squares: the changes of slope on leaving each tree out."""
    x, y, weights = np.log(x), np.log(y), np.sqrt(weights)
    whole, *without = (
        np.polyfit(x[kept], y[kept], 1, w=weights[kept])[0]
        for kept in ([0, 1, 2], [1, 2], [0, 2], [0, 1])
    )
    return math.hypot(*(np.array(without) - whole)) * stats.t.ppf(0.975, 1)


def case_forest_a_seedling_and_a_sapling():
    starts = [(-9, -9, 0), (0, 20, 0), (0, 20, 1), *[(0, 20, 2)] * 3]
    ends = [(-9, -9, 1), (0, 20, 1), (0, 20, 2), (1, 20, 2), (0, 21, 2), (0, 20, 3)]
    segments = {
        "segment": [1, 2, 3, 4, 5, 6],
        "parent": [0, 0, 2, 3, 3, 3],
        "tree": [10] + [11] * 5,
        "diameter": [1 / 8] + [1 / 4] * 2 + [1 / 8] * 3,
        **xyz(starts, "start_"),
        **xyz(ends, "end_"),
    }
    return island(TREES[:3:-1]).tables(load("forest").view), {"segments": segments}


def case_forest_a_felling_and_two_breezes():
    """With no income and no upkeep, nothing changes but that the second tree is felled."""
    forest = island(TREES[:3], production=0.0, maintenance=0.0, cauchy=1e-8)
    for strength in (1.5, 0.75):
        forest.use("storm", {"strength": strength, "direction": 0.0})
        forest.grow()
        forest.use("fell", {"tree": 11})
    a, b, c = (volume(diameters) for diameters, _, _ in TREES[:3])
    sums = [(a + b + c, a**2 + b**2 + c**2), *[(a + c, a**2 + c**2)] * 2]
    history = {
        "year": [0, 1, 2],
        "trees": [3, 2, 2],
        "species": [2, 1, 1],
        "segments": [65 + 211 + 19, 65 + 19, 65 + 19],
        "effective_number": [total**2 / squares for total, squares in sums],
        "effective_biomass": [squares / total for total, squares in sums],
        "storm": [0, 1.5, 0.75],
    }
    return forest.tables(load("forest").view), {"history": history}


def test_the_thinned_trees_places_are_those_drawn_whatever_is_left_to_foliage():
    experiment = load("thinning").with_parameters(cycles=12).with_view(foliage=4)
    plant = grow(experiment)
    table = plant.tables(experiment.view)["vertices"]
    ends = np.column_stack([table[f"end_{axis}"] for axis in "xyz"])
    assert ends[table["depth"] <= 8] == pytest.approx(drawn_ends(experiment, plant), abs=1e-6)


@pytest.mark.parametrize(("model", "key"), [("greenlab", "cycles"), ("lsystem", "steps")])
def test_a_plant_too_large_to_grow_lists_no_parts(model, key):
    experiment = load(model, "gamble").with_parameters(**{key: 3})
    plant = grow(experiment)
    plant.outgrown = "Too large."
    assert set(plant.tables(experiment.view)) == {"moments", "probabilities"}


CASES = {name: cache(case) for name, case in globals().items() if name.startswith("case_")}
# These have one value throughout, so a shift of their rows changes nothing.
CONSTANT = {("harvest", "age"), ("allometries", "trees")}


def agree(ours, known):
    if any(isinstance(cell, str | None) for cell in known):
        return list(ours) == [pytest.approx(n) if isinstance(n, float) else n for n in known]
    return list(ours) == pytest.approx(list(known), rel=1e-6, abs=1e-6, nan_ok=True)


def family(table, column):
    """One name for the columns that come one to a letter, an age or a level."""
    return table, re.sub(r"(?<=^covariance with ).*|(?<=^g)\d+$", "#", column)


@pytest.mark.parametrize("case", CASES)
def test_a_case_gives_its_known_columns(case):
    ours, known = CASES[case]()
    for table, columns in known.items():
        for name, column in columns.items():
            assert agree(ours[table][name], column), (table, name, list(ours[table][name]), column)


@pytest.mark.parametrize("model", models())
def test_every_column_has_a_known_answer(model):
    """An answer counts only if it tells its column from the others, and from itself a row on."""
    outcomes = [case() for name, case in CASES.items() if name.startswith(f"case_{model}_")]
    answered = set()
    for ours, known in outcomes:
        for table, columns in known.items():
            for name, column in columns.items():
                rivals = [other for key, other in ours[table].items() if key != name]
                if (table, name) not in CONSTANT:
                    rivals.append([*column][1:] + [*column][:1])
                if not any(agree(rival, column) for rival in rivals):
                    answered.add(family(table, name))
    offered = [ours for ours, _ in outcomes]
    offered += [tables(replace(load(model, preset), step=2)) for preset in models()[model][:2]]
    columns = {family(key, name) for found in offered for key in found for name in found[key]}
    assert columns - answered == set()
    assert {"x", "end_x"} & {name for _, name in columns}, "no table gives its parts' places"
