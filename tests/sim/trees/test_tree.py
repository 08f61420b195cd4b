"""The sweeps, layout, analysis and writers, against recursion and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.sim.core.errors import InputError
from balga.sim.core.output.tables import csv_text
from balga.sim.numerics.regression import fit_line
from balga.sim.trees import tree as sweeps
from balga.sim.trees.architecture import analyse, strahler
from balga.sim.trees.charts import architecture_charts
from balga.sim.trees.layout import layout
from balga.sim.trees.measures import ARCHITECTURE_MEASURES
from balga.sim.trees.tree import Tree
from balga.sim.trees.writers import parent_list, parent_list_text, tdl

stands = st.lists(st.floats(0, 1, exclude_max=True), max_size=40).map(
    lambda draws: np.array([int(u * (i + 1)) - 1 for i, u in enumerate(draws)], int)
)


def children(parent, i):
    return [j for j in range(len(parent)) if parent[j] == i]


def descent(parent, i):
    """Depth first, without i itself."""
    return [k for j in children(parent, i) for k in (j, *descent(parent, j))]


def path(parent, i):
    return [] if i < 0 else [*path(parent, parent[i]), i]


def upright(parent, length, diameter):
    end = np.outer(np.broadcast_to(length, len(parent)), [0, 0, 1.0])
    return Tree(np.array(parent), 0 * end, end, np.broadcast_to(diameter, len(parent)))


def self_similar(levels, children, longer, thicker):
    parent = (np.arange((children**levels - 1) // (children - 1)) - 1) // children
    rank = levels - 1 - sweeps.depths(parent)
    return upright(parent, longer**rank, thicker**rank)


@given(stands)
def test_sweeps_match_recursion(parent):
    values, every = np.cos(np.arange(len(parent))), range(len(parent))
    subtrees = [[i, *descent(parent, i)] for i in every]
    paths = [path(parent, i) for i in every]
    assert np.allclose(sweeps.subtree_sums(parent, values), [values[s].sum() for s in subtrees])
    assert np.allclose(sweeps.path_sums(parent, values), [values[p].sum() for p in paths])
    assert sweeps.depths(parent).tolist() == [len(p) - 1 for p in paths]
    assert sweeps.preorder(parent).tolist() == descent(parent, -1)
    places = [children(parent, parent[i]).index(i) for i in every]
    assert sweeps.sibling_places(parent).tolist() == places
    tips = [sum(not children(parent, j) for j in subtree) for subtree in subtrees]
    assert sweeps.tip_counts(parent).tolist() == tips


@given(stands)
def test_strahler_orders_match_recursion(parent):
    def order(i):
        above = [order(j) for j in children(parent, i)]
        return max(above) + (above.count(max(above)) > 1) if above else 1

    assert strahler(parent).tolist() == [order(i) for i in range(len(parent))]


@given(stands, st.integers(0, 99))
def test_shuffled_segments_are_put_parents_first(parent, seed):
    shuffled = sweeps.reorder_parents(parent, np.random.default_rng(seed).permutation(len(parent)))
    order = sweeps.parents_first(shuffled)
    mended = sweeps.reorder_parents(shuffled, order)
    assert (mended < np.arange(len(parent))).all()
    assert sorted(sweeps.depths(mended)) == sorted(sweeps.depths(parent))


def test_a_cycle_and_what_it_carries_are_left_out():
    assert sweeps.parents_first(np.array([2, 0, -1, 4, 3, 4, 6])).tolist() == [2, 0, 1]


def test_a_very_deep_tree_needs_no_recursion():
    parent = np.arange(200_000) - 1
    start, end = layout(parent)
    assert np.isfinite(end).all() and np.array_equal(start[1:], end[:-1])
    assert analyse(Tree(parent, start, end, np.ones(len(parent)))).counts.tolist() == [1]
    assert np.array_equal(parent_list(parent), parent + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        tdl(parent)


@given(stands, st.integers(0, 99))
def test_neither_births_nor_deaths_move_a_segment(parent, seed):
    place, brood = sweeps.sibling_places(parent), sweeps.child_counts(parent)[parent]
    keep = ~sweeps.carried_by(parent, np.random.default_rng(seed).random(len(parent)) < 0.2)
    _, whole = layout(parent, place, brood, seed=seed)
    _, part = layout(sweeps.filter_parents(parent, keep), place[keep], brood[keep], seed=seed)
    assert np.array_equal(part, whole[keep])


def test_a_laid_out_crown_stands_above_the_ground_and_fills_space():
    parent = (np.arange(2**14 - 1) - 1) // 2
    _, end = layout(parent)
    assert end[:, 2].min() > 0
    assert len(np.unique(end.round(6), axis=0)) == len(parent)
    spreads = np.sqrt(np.linalg.eigvalsh(np.cov(end.T)))
    assert spreads[0] > 0.35 * spreads[2]


def test_a_self_similar_tree_gives_its_own_ratios():
    measures = analyse(self_similar(7, 3, 1.6, 1.8)).measures()
    assert list(measures) == [measure.key for measure in ARCHITECTURE_MEASURES]
    expected = {"orders": 7, "Rn": 3, "Rl": 1.6, "Rd": 1.8, "Ra": 1.8**2, "leonardo": 3 / 1.8**2}
    expected["fractal_dimension"] = math.log(3) / math.log(1.6)
    assert {key: measures[key] for key in expected} == pytest.approx(expected)


def test_a_branch_is_a_run_of_segments_of_one_order():
    # A stem of three segments, with a side twig on the first and two twigs on the last.
    tree = upright([-1, 0, 1, 0, 2, 2], [1, 2, 3, 1, 1, 4], [4, 3, 2, 1, 1, 2.0])
    found = analyse(tree)
    assert found.counts.tolist() == [3, 1]
    assert found.lengths == pytest.approx([2, 6])
    assert found.diameters == pytest.approx([10 / 6, 16 / 6])
    assert found.area_ratios == pytest.approx([10 / 16, 5 / 4])
    assert found.reach == pytest.approx([0.5 + (1 + 6 + 9) / 3, 6.5, 4, 0.5, 0.5, 2])
    assert analyse(tree, beyond=5).leonardo == pytest.approx(10 / 16)


def test_the_top_order_is_left_out():
    tree = self_similar(5, 2, 1.5, 1.5)
    tree.end[0] *= 0.1
    assert analyse(tree).ratio("Rl") == pytest.approx(1.5)


def test_tapering_finds_the_exponent():
    tree = self_similar(8, 2, 1.0, 1.0)
    reach = 7.5 - sweeps.depths(tree.parent)
    assert analyse(upright(tree.parent, 1, reach**1.5)).taper.slope == pytest.approx(1.5)


def test_a_fit_has_the_textbook_interval():
    from scipy.stats import linregress

    x, y = np.arange(6.0), np.array([0.1, 1.3, 1.9, 3.4, 3.8, 5.2])
    ours, theirs = fit_line(x, y), linregress(x, y)
    half = 2.776445 * theirs.stderr  # Student's t for 4 degrees of freedom
    assert ours.interval() == pytest.approx((theirs.slope - half, theirs.slope + half))


@given(stands, st.sampled_from([0.0, 1.0]), st.sampled_from([0.0, 1.0, math.nan]))
def test_degenerate_trees_are_measured_and_charted(parent, length, diameter):
    found = analyse(upright(parent, length, diameter))
    assert not any(math.isinf(value) for value in found.measures().values())
    assert math.isnan(found.leonardo) == (diameter != 1 or not length or not len(found.forks))
    assert all(csv_text(chart.table()) for chart in architecture_charts(found, "m"))


def test_the_parent_list_of_hellstrom():
    listed = [0, 1, 2, 3, 4, 4, 3, 7, 7, 2, 10, 11, 11, 10, 14, 14, 1, 17, 18, 19, 19, 18, 22, 22]
    parent = np.array(listed) - 1
    by_level = sweeps.reorder_parents(parent, np.argsort(sweeps.depths(parent), kind="stable"))
    assert parent_list(by_level).tolist() == listed
    assert parent_list_text(by_level, depth=3) == "0 1 2 3 3 2 6 6 1 9 10 10\n"


def test_tdl_nests_and_carries_attributes():
    parent = np.array([-1, 0, 0, 1, -1])
    attributes = {"id": np.arange(5), "note": [None, "a b", "", "{\n", True]}
    assert tdl(parent, attributes).split("\n") == [
        "node  id 0 {",
        "  node  id 1  note {a b} {",
        "    bud  id 3  note \\{\\n",
        "  }",
        "  bud  id 2  note {}",
        "}",
        "bud  id 4  note 1",
    ]
    assert tdl(parent, depth=1) == "node {\n  node\n  bud\n}\nbud"
