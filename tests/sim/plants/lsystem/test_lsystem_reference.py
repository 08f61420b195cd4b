"""Rewriting, the engine and the turtle against the rules as the books write them."""

from collections import ChainMap
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.sim import Experiment
from balga.sim.numerics import keyed_random
from balga.sim.plants.lsystem import reference
from balga.sim.plants.lsystem.commands import FLOWER, LEAF
from balga.sim.plants.lsystem.parsing.expressions import OPERATIONS
from balga.sim.running.result import grow

AXIOM = "AFA"
RULES = {"A": {"F[+A]/[&A]^fA": 0.6, "\\-FFFFFA": 0.3, "": 0.1}, "F": {"FF": 0.25, "F": 0.75}}
LINES = [f"{a} -> {w} : {p}" for a, own in RULES.items() for w, p in own.items()]
GRAMMAR = "\n".join([f"axiom: {AXIOM}", *LINES])


def plant_of(grammar, steps=0, **values):
    return grow(Experiment("lsystem", {"grammar": grammar, "steps": steps, **values}))


def modules_of(plant, word=None):
    word = plant.body if word is None else word
    values = np.split(word.values, np.cumsum(word.arities, dtype=int))
    return [
        (plant.grammar.letters[a], tuple(v.tolist()))
        for a, v in zip(word.letters, values, strict=False)
    ]


def assert_same(found, expected):
    assert [(a, len(v)) for a, v in found] == [(a, len(v)) for a, v in expected]
    assert [x for _, v in found for x in v] == pytest.approx([x for _, v in expected for x in v])


def follow_the_reference(text, steps):
    plant = plant_of(text)
    grammar, shared = plant.grammar, dict.fromkeys(plant.grammar.variables, 0.0)

    def run(block):
        reference.run(grammar.blocks.get(block, ()), ChainMap({}, shared))

    def decompose(word, part):
        return reference.decompose(word, part.rules, shared, part.depth, grammar.skipped)

    run("start")
    word = modules_of(plant)
    for _ in range(steps):
        run("starteach")
        throws = keyed_random.throw(plant.body.keys).tolist()
        word = reference.derive(word, grammar.systems[0], shared, throws, grammar.skipped)
        word = decompose(word, grammar.decomposition)
        run("endeach")
        word = reference.answer(word, plant.parameters["angle"]) if grammar.queries else word
        plant.grow()
        assert_same(modules_of(plant), word)
    drawn = decompose(word, grammar.homomorphism)
    assert_same(modules_of(plant, plant.interpretation()[0]), drawn)
    return word


def test_the_interpreter_follows_the_reference_through_every_feature():
    text = (Path(__file__).parents[3] / "fixtures" / "lsystem" / "parametric.l").read_text("utf-8")
    assert len(follow_the_reference(text, 12)) > 100


def bracketed(letters, most):
    word = st.recursive(
        st.sampled_from(letters),
        lambda inner: st.lists(inner | inner.map("[{}]".format), max_size=4).map("".join),
        max_leaves=most,
    )
    return word.map(lambda text: text or "A")


CONTEXTS = st.sampled_from(
    ["*", "*", "A", "B", "AB", "[A]", "[B]A", "A[", "]", "]A", "+", "[A[B]]"]
)
RULE = st.builds(
    "{} < {} > {} --> {}{}".format,
    CONTEXTS,
    st.sampled_from(["A", "B", "AB", "+"]),
    CONTEXTS,
    bracketed([*"AABB+%", "A(1)"], 4),
    st.sampled_from(["", "", " : 1", " : 3"]),
)


@settings(max_examples=150, deadline=None)
@given(bracketed("AB+", 25), st.lists(RULE, min_size=1, max_size=5))
def test_contexts_cuts_and_weights_follow_the_reference(axiom, rules):
    follow_the_reference("\n".join(["Lsystem: 1", "ignore: +", f"Axiom: C(0){axiom}", *rules]), 3)


@settings(max_examples=100, deadline=None)
@given(bracketed("AB+", 12), st.lists(RULE, min_size=1, max_size=4), st.integers(1, 3))
def test_decompositions_with_contexts_and_pairs_follow_the_reference(axiom, rules, depth):
    rules = [f"maximum depth: {depth}", *(rule.partition(" : ")[0] for rule in rules)]
    start = ["Lsystem: 1", "ignore: +", "Axiom: S", f"S --> {axiom}"]
    follow_the_reference("\n".join([*start, "decomposition", *rules, "homomorphism", *rules]), 1)


@pytest.mark.parametrize("consider", ["", "consider: ?P A B"])
def test_queries_follow_the_reference(consider):
    text = f"""Lsystem: 1\n{consider}\nAxiom: A?P(9,9,9)
A > ?P(x,y,z) : y < 4 --> F[&(40)B]/(100)+(10)?H(0,0,0)?L(0,0)?U(0,0,0,7)A
A < ?P(x,y,z) : z > 0.1 --> ?P(0,0,0)[f]
B > ?P(x,y,z) : x*x + z*z < 4 --> F(0.5)-B?P(0,0,0)"""
    assert len(follow_the_reference(text, 7)) > 40


@pytest.mark.parametrize("sign", OPERATIONS)
def test_every_operation_gives_what_python_gives(sign):
    two = list(OPERATIONS).index(sign) < list(OPERATIONS).index("-x")
    if sign.endswith("()"):
        typed = f"{sign[:-1]}{'x,y' if two else 'x'})"
    else:
        typed = f"x {sign} y" if two else f"{sign[0]}x"
    follow_the_reference(f"axiom: A(0.3,0.7)A(0.7,0.7)A(0.9,-0.4)\nA(x,y) -> B({typed})", 1)


def test_arguments_and_tropism_draw_the_reference_lines():
    rule = "A(l) -> F(l)[&(40)A(l*0.7)]/(100)-(10)f(0.1)\\^(5)+A(l*0.9)"
    plant = plant_of(f"tropism: 0.3, -1, 0.5\nelasticity: 0.2\naxiom: A(1)\n{rule}", 5, angle=31)
    lines = np.stack([plant.trace().start, plant.trace().end], axis=1)
    assert lines == pytest.approx(
        np.array(reference.draw(modules_of(plant), 31, (0.3, -0.5, -1), 0.2))
    )


def productions(plant):
    return {a: RULES.get(a, {a: 1.0}) for a in plant.alphabet}


def test_the_same_throws_write_the_same_word():
    before, after = plant_of(GRAMMAR, 5), plant_of(GRAMMAR, 6)
    throws = keyed_random.throw(before.body.keys).tolist()
    assert len(throws) > 100
    assert after.spell() == reference.rewrite(before.spell(), productions(before), throws)


def test_the_engine_gives_the_reference_theory():
    plant, z = plant_of(GRAMMAR, 3), 0.95 + 0.2j
    pi = productions(plant)
    means, covariances = reference.moments(3, AXIOM, pi)
    assert plant.process.mean == pytest.approx(means)
    assert plant.process.covariance == pytest.approx(covariances)
    for tally, counted in enumerate(pi):
        expected = reference.psi(3, AXIOM, pi, {a: z if a == counted else 1 for a in pi})
        assert plant.process.generating(tally, np.array([z]))[0] == pytest.approx(expected)
    exact, _ = plant.charts({"sample": 10})[-1].series
    assert exact.y == pytest.approx(means)
    assert exact.error == pytest.approx(np.sqrt(np.diag(covariances)))


def test_the_turtle_draws_the_reference_lines():
    plant = plant_of(GRAMMAR, 5, angle=31)
    assert set(plant.spell()) == set(plant.alphabet)
    lines = np.stack([plant.trace().start, plant.trace().end], axis=1)
    assert lines == pytest.approx(np.array(reference.draw(modules_of(plant), 31)))


def test_widths_parents_and_organs():
    trace = plant_of('axiom: F[!F!F"L]F[+K]', angle=90).trace()
    assert trace.width == pytest.approx([1, 0.7, 0.49, 1])
    assert trace.parent.tolist() == [-1, 0, 1, 0]
    assert trace.kinds.tolist() == [LEAF, FLOWER]
    places_and_headings = np.array([[(0, 0, 3), (0, 0, 0.8)], [(0, 0, 2), (-1, 0, 0)]])
    assert trace.organs[:, :2] == pytest.approx(places_and_headings)


@pytest.mark.parametrize(
    ("word", "draws", "places"), [("AFGB", "", [1, 2]), ("AFGB", "BF", [1, 3]), ("AxB", "", [0, 2])]
)
def test_which_letters_draw(word, draws, places):
    assert plant_of(f"axiom: {word}", draws=draws).trace().place.tolist() == places
