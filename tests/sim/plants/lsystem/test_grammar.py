"""Every notation is read as its own program reads it, or refused by name."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.sim import Experiment, InputError, load, simulate
from balga.sim.core.declarations.parameter_kinds import TextError
from balga.sim.plants.lsystem.parsing.grammar import contested_rules, parse, with_chance
from balga.sim.plants.lsystem.rewriting.program import Program
from balga.sim.running.result import grow

FILES = Path(__file__).parents[3] / "fixtures" / "lsystem"


def rules(text, entry=""):
    return {r.name: round(r.chance, 9) for rules in parse(text, entry).systems for r in rules}


@pytest.mark.parametrize("name", ["cpfg", "houdini", "textbook"])
@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_one_system_in_three_notations(name, encoding, end, tmp_path):
    path = tmp_path / "plant.L"
    path.write_text((FILES / f"{name}.l").read_text("utf-8"), encoding, newline=end)
    experiment = load(path)
    assert rules(experiment.parameters["grammar"]) == {"F → F[+F]F": 0.75, "F → F[-F]": 0.25}
    assert simulate(experiment, until=3).measures["exact_mean"]["F"] == pytest.approx(2.75**3)


def test_a_file_brings_its_settings():
    cpfg, textbook = load(FILES / "cpfg.l"), load(FILES / "textbook.l")
    assert (cpfg.seed, cpfg.parameters["steps"], cpfg.parameters["angle"]) == (7, 3, 25)
    assert (textbook.parameters["steps"], textbook.parameters["angle"]) == (3, 25.7)


def test_the_view_file_beside_a_grammar_gives_the_angle_and_the_tropism(tmp_path):
    (tmp_path / "a.l").write_text("Lsystem: 1\nAxiom: F(1)+F\nendlsystem\n")
    assert "no angle, so 25° is assumed" in simulate(alone := load(tmp_path / "a.l")).notice
    assert not simulate(alone.with_parameters(angle=25)).notice
    view = "#define N 8\nangle factor: N\ntropism direction: 1,0,0\ninitial elasticity: .2\n"
    (tmp_path / "view.v").write_text(view)
    experiment = load(tmp_path / "a.l")
    grammar = parse(experiment.parameters["grammar"])
    assert (experiment.parameters["angle"], simulate(experiment).notice) == (45, "")
    assert (grammar.tropism, grammar.elasticity) == ((1, 0, 0), 0.2)
    (tmp_path / "view.l").write_text("axiom: F")  # the view is now another grammar's
    assert load(tmp_path / "a.l").parameters["angle"] == 25
    (tmp_path / "a.v").write_text("angle increment: 90 /* square */")
    assert load(tmp_path / "a.l").parameters["angle"] == 90
    (tmp_path / "a.v").write_text("tropism: T: 0.0 -2 1 A: 0 E: 0.3")
    grammar = parse(load(tmp_path / "a.l").parameters["grammar"])
    assert (grammar.tropism, grammar.elasticity) == ((0, -2, 1), 0.3)
    (tmp_path / "a.v").write_text("\nangle increment: wide")
    assert "is assumed" in simulate(load(tmp_path / "a.l")).notice


def test_wikipedias_layout():
    experiment = load(FILES / "wikipedia.l")
    assert rules(experiment.parameters["grammar"]) == {"1 → 11": 1, "0 → 1[+0]-0": 1}
    assert experiment.parameters["angle"] == 45


def test_fractint_ignores_round_brackets():
    experiment = Experiment("lsystem", {"grammar": "T {\nAxiom X\nX=F(2)X\n}", "steps": 2})
    assert grow(experiment).trace().end[:, 0].tolist() == [1, 2]


def test_a_mistake_in_a_macro_is_placed_where_the_macro_is_used():
    with pytest.raises(TextError, match=r"Line 3, column 9: .* y has no #define"):
        parse("#define twice(x) (2*(x))\naxiom: A\nA -> FF(twice(y))")


def test_macros_that_multiply_are_refused():
    lines = [f"#define M{n} M{n + 1} M{n + 1}" for n in range(30)]
    with pytest.raises(TextError, match="macros pass the limit"):
        parse("\n".join(["Lsystem: 1", *lines, "Axiom: M0"]))


def test_fractint():
    flake = load(FILES / "fractint.l")
    text = flake.parameters["grammar"]
    assert rules(text) == {"F → F+F--F+F": 1}
    assert (flake.parameters["angle"], flake.parameters["steps"]) == (60, 5)
    assert "Flake, one of 3 entries" in simulate(flake).notice
    damaged = flake.with_parameters(grammar=text.replace("Angle 6", "Angle six"))
    assert "The first, Flake, cannot be read. Line 4" in simulate(damaged).notice
    spiral = flake.with_parameters(entry="spiral")
    assert spiral.parameters["angle"] == 90
    assert parse(text, "Spiral").alphabet == ("X", "F", "!", "+", "@IQ4")
    with pytest.raises(InputError, match=r"Line 10, column 8: .* no Axiom"):
        flake.with_parameters(entry="Broken")
    with pytest.raises(InputError, match="Did you mean 'Flake'"):
        flake.with_parameters(entry="Flak")
    assert spiral.with_parameters(grammar="axiom: F").parameters["entry"] == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A=FA:0.5", {"A → FA": 0.5, "A → A": 0.5}),
        ("A --> FA : 0.5", {"A → FA": 1}),
        ("A --> *", {"A → ε": 1}),
        ("A -> ε : 1/4\nA -> A : 75%", {"A → ε": 0.25, "A → A": 0.75}),
        ("A (0,2) →\nA(0,8) → A B", {"A → ε": 0.2, "A → AB": 0.8}),
        ("A -> B : 1\nA -> C : 3", {"A → B": 0.25, "A → C": 0.75}),
        ("A (.33) → B\nA (.33) → C\nA (.33) → D", {f"A → {x}": 0.333333333 for x in "BCD"}),
        ("A->F//A  # rolls\n// a comment", {"A → F//A": 1}),
        ("--->+\n+ -> -", {"- → +": 1, "+ → -": 1}),
        ("n=nw\nw -> n", {"n → nw": 1, "w → n": 1}),
        ("A -> {-f+f}", {"A → {-f+f}": 1}),
    ],
)
def test_readings(text, expected):
    assert rules("axiom: A\n" + text) == expected


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("A(x) -> A(y+1)", 11, "y has no #define, and is no parameter"),
        ("A(x) -> A(x+)", 12, "Expected a number after this"),
        ("A(x) -> A(x", 10, "never closed"),
        ("A(x) -> A(rnd(x))", 11, "function rnd is not supported"),
        ("A(x) -> A(min(x))", 11, "two arguments"),
        ("A(x,x) -> A", 1, "name of its own"),
        ("A(x,2) -> A", 3, "parameters are names"),
        ("A(x) : x > 1 {2 = x;} -> A", 15, "a statement"),
        ("A(x) : {y = func(1,x);} y > 1 --> B", 1, "func, a curve in an outside file"),
        ("A : 0.5 -> B", 5, "A condition stands here"),
        ("A -> F A (0.5)", 10, "before the arrow, or after a colon"),
        ("A < B < C -> B", 1, "left context < predecessor"),
        ("A -> B > C", 8, "context stands before the arrow"),
        ("A --> F?E(0)", 8, "outside program"),
        ("ring lsystem", 1, "Ring L-systems"),
        ("initial line width: thin", 21, "must be a number"),
        ("function 1: (0, 0) (1, 1) (0.5, 1) (1, 0)", 13, "from left to right"),
        ("A --> ?(2,1)F", 7, "Sub-L-systems"),
        ("A -> F(" + 50 * "(" + "1" + 50 * ")" + ")", 48, "nested more than 40"),
        ("A(x) -> F(x" + 300 * "+x" + ")", 513, "at most 250 operations"),
        ("A -> F(1" + 20 * ",1" + ")", 6, "at most 20 parameters"),
        ("Define: {array a[1000][1000];}", 28, "100,000 cells"),
        ("maximum depth: 3", 1, "follows decomposition"),
        ("#if 1", 1, "no #endif"),
        ('#include "leaf.h"', 1, "leaf.h"),
        ("tropism: 0, 1", 10, "three numbers"),
        ("AB -> A", 1, "one letter"),
        ("A -> F[+F", 7, "never closed"),
        ("A -> F]", 7, "closes no"),
        ("A -> B\nA -> C", 1, "each needs a probability"),
        ("A -> B : 0.5", 10, "add up to 0.5"),
        ("A --> B : 0", 11, "add up to 0"),
        ("A=B:1.5", 5, "add up to 1.5"),
        ("A -> B : -1", 10, "negative"),
        ("A -> B : often", 10, "no #define"),
        ("A -> B : 1/0", 10, "Expected a number"),
        ("A -> B; B -> A", 11, "line of its own"),
        ("A -> B | C", 8, "Rival rules"),
        ("A -> FA // grows", 9, "comment"),
        ("A -> F\u200bA", 7, "U\\+200B"),
        ("/* never ends", 1, "never closed"),
        ("production:", 1, "L-Py"),
        ("import os", 1, "L-Py"),
        ("#include <lpfgall.h>", 1, "lpfg"),
        ("module Bud;", 1, "lpfg"),
        ("Bud : { produce F(1) Bud; }", 9, "lpfg"),
        ("axiom: B", 1, "twice"),
        ("steps: 9000", 8, "from 0 to 2,000"),
        ("F[+F]F", 1, "Expected a rule"),
    ],
)
def test_refusals_name_the_cause_and_the_place(text, column, message):
    with pytest.raises(TextError, match=message) as caught:
        parse("axiom: A\n" + text)
    assert (caught.value.line, caught.value.column) == (2, column)


def test_files_that_are_refused(tmp_path):
    for name, text, message in [
        ("a.lpy", "Axiom: A", "L-Py"),
        ("a.l", "", "no axiom"),
        ("a.l", "A weed\nA -> FA", "Line 1, column 1: Expected a rule"),
        ("a.l", "axiom: A\nangel = 25", "one letter"),
        ("a.l", "F" * 300_000, "limit of 200,000"),
        ("a.l", "axiom: " + "".join(map(chr, range(0x4E00, 0x4F00))), "limit is 100"),
        ("a.l", "Koch {\nAngle 6\nAxiom F\n", "no closing"),
    ]:
        (tmp_path / name).write_text(text, "utf-8")
        with pytest.raises(InputError, match=message):
            load(tmp_path / name)


@given(st.sampled_from(["cpfg", "houdini", "textbook"]), st.lists(st.floats(0, 1), max_size=3))
def test_a_slider_rewrites_the_numbers_and_nothing_else(name, chances):
    text = original = (FILES / f"{name}.l").read_text("utf-8")
    for place, chance in enumerate(chances):
        text = with_chance(text, place % 2, chance)
        rivals, index = contested_rules(parse(text))[place % 2]
        assert rivals[index].chance == pytest.approx(chance, abs=1e-9)
    assert list(rules(text)) == list(rules(original))
    assert text.splitlines()[0] == original.splitlines()[0]


PIECES = [
    *"FAXL[]+-&/\\|!@{}():;#*<>=ε.,% \n\t0129",
    *("->", "-->", "→", "axiom: ", "Angle ", "then\n", "#define P ", "/*", "*/", "1e999", "\n\n"),
    *(
        "(x)",
        "&&",
        "?",
        "~",
        "\n\t",
        "ran(",
        "#if ",
        "#endif\n",
        "homomorphism\n",
        "while (1) ",
        '"',
    ),
]


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(FILES.glob("*.l"))),
    st.lists(
        st.tuples(
            st.integers(0, 900), st.integers(0, 4), st.sampled_from(PIECES) | st.text(max_size=2)
        ),
        max_size=5,
    ),
)
def test_damaged_text_is_read_or_refused_at_a_place_within_it(path, edits):
    text = path.read_text("utf-8")
    for at, cut, piece in edits:
        at %= len(text) + 1
        text = text[:at] + piece + text[at + cut :]
    try:
        grammar = parse(text)
    except TextError as error:
        assert 0 <= error.start <= error.end <= len(text)
    else:
        assert grammar.axiom
        for rivals, _ in contested_rules(grammar):
            assert sum(rule.chance for rule in rivals) == pytest.approx(1)
        Program(grammar, 1.0)
