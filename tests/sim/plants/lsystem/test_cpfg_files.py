"""What cpfg's files hold beyond the book's language: comments, queries, curves and widths."""

from pathlib import Path

import numpy as np
import pytest

from balga.render.core.compose import compose
from balga.sim import Experiment, InputError, load, simulate
from balga.sim.files.state_file import StateFile
from balga.sim.plants.lsystem.model import GRAMMAR
from balga.sim.running.result import grow, grow_timed

CPFG = "Lsystem: 1\n"


def system(text, steps=1, **values):
    return Experiment("lsystem", {"grammar": CPFG + text, "steps": steps, **values})


def opened(folder: Path, grammar, view, **files):
    for name, text in {"a_l": CPFG + grammar + "\nendlsystem\n", "a_v": view, **files}.items():
        (folder / name.replace("_", ".")).write_text(text)
    return load(folder / "a.l")


def shapes(experiment):
    return {shape.name: shape for shape in compose(experiment, grow(experiment)).picture.shapes}


@pytest.mark.parametrize(
    "comment",
    [
        *("// Fork at a bud", "//grows", "// TODO", "// p1", "// see [1", "// (main axis)"),
        *("// A --> FF", "// n = 2", "/// note: it's /* open", "// it is up", "// рост"),
    ],
)
@pytest.mark.parametrize(
    "text",
    [
        "Axiom: A\nA --> FA {}",
        "Axiom: A {}\nA --> F {}\n\t{}\n\tA",
        "{}\n  {}\nAxiom: A\n{}\nA --> FA : 1 {}\nendlsystem {}",
        "#define N 1 {}\n#define M N {}\nAxiom: A\nA : M {}\n\t--> FA",
        "Start: {{ {}\n\tn = 1; {}\n}} {}\nAxiom: A\nA : n --> FA /* // */",
    ],
)
def test_slash_comments_add_nothing(text, comment):
    plant = grow(system(text.format(*[comment] * 5), 2))
    assert (plant.spell(), plant.notice()) == ("FFA", "")


@pytest.mark.parametrize(
    "word",
    ["F//A", "F//", "//[+A]//[-A]", "F ///// A", "F // [&FL!A]", "F//(90)Fff", "F//~l@Gc(1)ab"],
)
def test_slashes_within_a_word_stay_rolls(word):
    for before in ("", "F" * 600, "F(1)\n\t"):
        plant = grow(system(f"Axiom: A\nA --> {before}{word} // a comment"))
        assert plant.spell() == "".join((before + word).split()) and "rolls" not in plant.notice()


def test_slashes_that_may_be_either_are_rolls_with_a_notice():
    plant = grow(system("Axiom: A\nA --> F // A"))
    assert plant.spell() == "F//A" and "// in line 3 is read as two rolls" in plant.notice()


def test_a_slash_comment_names_a_constants_slider():
    experiment = system("#define N 5 // Seasons, 1 to 9\nAxiom: F(N)")
    (number,) = GRAMMAR.constants(experiment.parameters["grammar"])
    assert (number.name, number.slider) == ("Seasons", (1, 9))


@pytest.mark.parametrize(
    ("text", "steps", "word"),
    [
        ("Axiom: M\ndecomposition\nmaximum depth: 3\nM --> PqF(1)\nPq --> GG", 0, "GGF(1)"),
        ("Axiom: Mq\ndecomposition\nmaximum depth: 3\nM --> P\nPq --> G", 0, "Pq"),
        ("Axiom: A(3)\ndecomposition\nmaximum depth: 1000000\nA(n) : n --> FA(n-1)", 0, "FFFA(0)"),
        ("Axiom: AXIOM\nAXIOM : 1 --> F", 1, "F"),
        # A rule for the last character of a command
        ("Axiom: @o(1)o(1)\no(r) --> o(r+1)F", 2, "@o(3)FFo(3)FF"),
        ("Axiom: @O@O(1)\nO --> F", 1, "@F@O(1)"),
        ("Axiom: @o(1)\no(r) --> O(r)\nO(r) --> O(2*r)", 3, "@O(4)"),
        ("Axiom: @c(1)\nc(r) --> c(2)\n@c(r) --> @c(3)", 1, "@c(3)"),
        ("Axiom: @o(2)A\no(r) < A --> F(r)", 1, "@o(2)F(2)"),
        ("Axiom: A@o(2)\nA < o(r) --> o(3)", 1, "A@o(2)"),  # the @ stands between
        # Queries
        ("Axiom: A?P(9,9)\nA > ?P(x,y) : y < 1.5 --> FA", 5, "FFA?P(0,2)"),
        ("Axiom: I?P(9,9)I\nhomomorphism\nI --> F(2)F(3)", 0, "I?P(0,5)I"),
        ("Axiom: ?H(9,9,9)?L(9,9,9)?U(9,9,9)", 0, "?H(0,1,0)?L(-1,0,0)?U(0,0,1)"),
        ("consider: ?P\nAxiom: [B]F?P(0,0)\nB > ?P(x,y) --> G(y)", 1, "[G(1)]F?P(0,1)"),
        ("consider: ?P[]\nAxiom: [B]F?P(0,0)\nB > ?P(x,y) --> G(y)", 1, "[B]F?P(0,1)"),
    ],
)
def test_words(text, steps, word):
    assert grow(system(text, steps)).spell() == word


def test_brackets_that_cpfg_would_skip_get_a_notice():
    plant = grow(system("consider: AB\nAxiom: F[B]A\nB > A --> A"))
    assert plant.spell() == "F[B]A" and "Contexts heed [ and ]" in plant.notice()


def test_a_depth_that_is_reached_stops_at_the_words_limit():
    text = "Axiom: S\nS --> A\ndecomposition\nmaximum depth: 2000000000\nA --> FA"
    assert "passes the limit of 1,000,000" in simulate(system(text)).notice


def test_queries_follow_the_angle_in_every_seed_and_after_a_state_file(tmp_path):
    text = "Axiom: +A?P(0,0)\nA > ?P(x,y) : y < 2.2 + ran(0.1) --> FA"
    assert simulate(system(text, 9, angle=0)).measures["counts"]["F"] == 3
    plant = grow(experiment := system(text, 9, angle=60))
    assert plant.body.values[-2:] == pytest.approx([-5 * np.sin(np.pi / 3), 2.5])
    plant.refine({"sample": 3})
    assert [history[-1, plant.alphabet.index("F")] for history in plant.seeds().histories] == [
        5
    ] * 3
    grow_timed(experiment, 2, state=StateFile(tmp_path / "a.zip", experiment))
    _, resumed, _ = grow_timed(experiment, 9, state=StateFile(tmp_path / "a.zip", experiment))
    assert resumed.spell() == plant.spell()


def curve(name, heights, samples=1001):
    points = "".join(f"{x:.9f} {y} 1\n" for x, y in zip(np.linspace(0, 1, 4), heights, strict=True))
    return f"fver 1 1\nname: {name}\nsamples: {samples}\nflip: off\npoints: 4\n{points}"


def test_curves_are_read_by_number_and_by_name_and_stay_in_the_text(tmp_path):
    """With four evenly spaced points, the spline is a Bézier curve in x."""
    calls = "func(1,0.25), func(ARCH,0.25), func(cube,0.5), func(3,-1), func(3,7), func(4,0.25)"
    experiment = opened(
        tmp_path,
        f"#define cube_twice 1\nAxiom: F({calls}, func(5,0.25))A(3)\nA(n) : func(n,1) --> G",
        "function: a.func\nfunction set: b.fset\nfunction: a.func 3\nfunction: old.func\n",
        a_func=curve("arch", (0, 1, 1, 0)),
        b_fset="funcgalleryver 1 1\nitems: 2\n"
        + curve("cube", (0, 0, 0, 1))
        + curve("line", (1, 2, 3, 4)),
        old_func="range: 0.0 1.0\npoints: 5\n0 0\n0.1 0.2\n0.5 1\n0.6 1.2\n1 2\n",
    )
    stored = Experiment("lsystem", {**experiment.parameters, "steps": 1})
    for file in tmp_path.iterdir():
        file.unlink()
    plant = grow(stored)
    assert plant.body.values == pytest.approx([0.5625, 0.5625, 0.125, 1, 4, 0.375, 0.5], abs=1e-6)
    assert plant.spell().endswith("G") and not plant.notice()


@pytest.mark.parametrize("damaged", [None, "", "points: 4\n0 1\n1 1\n", "points: 1\nx y\n"])
def test_a_curve_that_cannot_be_read_keeps_its_number_and_its_notice(damaged, tmp_path):
    view, files = "function: a.func\nfunction: b.func\n", {"b_func": curve("b", [3] * 4)}
    files |= {} if damaged is None else {"a_func": damaged}
    plant = grow(opened(tmp_path, "Axiom: F(func(1,1), func(2,1))", view, **files))
    assert plant.body.values == pytest.approx([1, 3]) and "stands in for func" in plant.notice()
    with pytest.raises(InputError, match="could not be read"):
        opened(tmp_path, "Axiom: A\nA : func(1,1) --> F", view)
    varying = opened(tmp_path, "Axiom: A(1)\nA(n) --> F(func(n,1))", view)
    assert "not a number" in simulate(varying).notice


@pytest.mark.parametrize(
    ("axiom", "view", "lines", "balls"),
    [
        ("#(0.05)F(10)@O", "", [0.05], [0.05]),
        (
            "F(10)@c#F@o!!F@O(2)",
            "initial line width: .3\nline width increment: .1",
            [0.3, 0.4, 0.2],
            [0.3, 0.4, 2],
        ),
        ("FF", "line style: cylinder\ninitial line width: 1.5", [1.5, 1.5], []),
        ("F!F#F", "line style: polygon", [1, 1, 1], []),
        (
            "F(4)#F(4)@O",
            "initial line width: 2 pixels\nline width increment: 1",
            [0.04, 0.06],
            [0.06],
        ),
    ],
)
def test_widths(axiom, view, lines, balls, tmp_path):
    drawn = shapes(opened(tmp_path, f"Axiom: {axiom}", view))
    assert 2 * drawn["wood"].radii == pytest.approx(lines)
    assert (2 * drawn["balls"].radii if balls else []) == pytest.approx(balls)


def test_with_no_widths_a_bare_ball_is_as_wide_as_its_line():
    drawn = shapes(system("Axiom: F(3)[+F]F@O"))
    assert drawn["balls"].radii == pytest.approx(drawn["wood"].radii[-1:])


def test_a_view_file_leaves_bare_letters_bare_unless_it_bends_them(tmp_path):
    view = "initial line width: 0.1\ntropism direction: 1,0,0\n"
    assert grow(opened(tmp_path, "Axiom: F_FF", view)).grammar.plain
    view += "initial elasticity: 0.2\nelasticity increment: -0.2"
    assert grow(opened(tmp_path, "Axiom: F_FF", view)).trace().end[-1, 0] == pytest.approx(
        2 * np.sin(0.2)
    )


def test_only_the_first_tropism_bends_and_says_so():
    plant = grow(system("tropism: 1, 0, 0\nAxiom: @Ts(1,0.2)@Ts(2,0)FF"))
    assert plant.trace().end[-1, 0] == pytest.approx(np.sin(0.2))
    assert "Only the first tropism" in plant.notice()


@pytest.mark.parametrize("axiom", ["F", "F(1)"])
def test_a_background_scene_is_named(axiom, tmp_path):
    experiment = opened(tmp_path, f"Axiom: {axiom}", "background scene: pots.dat\n")
    assert simulate(experiment).notice == "The background scene (pots.dat) is not drawn."
