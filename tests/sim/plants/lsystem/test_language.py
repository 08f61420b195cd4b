"""Parameters, contexts and the rest of the book's language, against words worked out by hand."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from balga.render.core.colours import LIGHT, rgb
from balga.render.core.compose import compose
from balga.sim import Experiment, InputError, load, simulate
from balga.sim.core.output.charts import overlay_chart
from balga.sim.files.state_file import StateFile
from balga.sim.plants.lsystem.commands import BALL, BLADE, PETAL
from balga.sim.plants.lsystem.rewriting import derivation
from balga.sim.running.result import grow, grow_timed

FILES = Path(__file__).parents[3] / "fixtures" / "lsystem"
CPFG = "Lsystem: 1\n"


def system(text, steps=0, **values):
    return Experiment("lsystem", {"grammar": text, "steps": steps, **values})


def test_the_books_worked_derivation():
    """Equation 1.7 and Figure 1.34 of Prusinkiewicz and Lindenmayer (1990), in its own signs."""
    text = """ω : B(2)A(4,4)
        p1 : A(x,y) : y <= 3 → A(x ∗ 2, x + y)
        p2 : A(x,y) : y > 3 → B(x)A(x/y, 0)
        p3 : B(x) : x < 1 → C
        p4 : B(x) : x >= 1 → B(x − 1)"""
    words = ["B(1)B(4)A(1,0)", "B(0)B(3)A(2,1)", "CB(2)A(4,3)", "CB(1)A(8,7)"]
    assert [grow(system(text, n)).spell() for n in (1, 2, 3, 4)] == words


@pytest.mark.parametrize(
    ("text", "steps", "word"),
    [
        # The book's example of a context that skips branches (Section 1.8)
        (
            CPFG + "Axiom: ABC[DE][SG[HI[JK]L]MNO]\nBC < S > G[H]M --> X",
            1,
            "ABC[DE][XG[HI[JK]L]MNO]",
        ),
        ("#ignore: +-\naxiom: b[+a]a[-a]a\nb < a -> b", 1, "b[+b]b[-a]a"),
        ("#ignore: +-\naxiom: a[+a]a[-a]b\na > b -> b", 2, "b[+a]b[-a]b"),
        ("axiom: a[b]\na > b -> b", 1, "a[b]"),
        ("consider: ab\naxiom: bF+Fa\nb < a -> b", 1, "bF+Fb"),
        ("axiom: ba\na -> x\nb < a -> y", 1, "by"),  # a context takes precedence
        (CPFG + "Axiom: ba\na --> x\nb < a --> y", 1, "bx"),  # but in cpfg the order decides
        (
            "axiom: A(1)B(2)C(3)\nA(x) < B(y) > C(z) : x+y = z & z > 0 -> D(x*y*z)",
            1,
            "A(1)D(6)C(3)",
        ),
        ("axiom: FF(1)F(1,2)\nF(x) -> G(x)", 1, "FG(1)F(1,2)"),
        ("axiom: a[b%[cd]e[%f]]g[h[%i]j]k", 1, "a[b]g[h[]j]k"),
        (CPFG + "Axiom: ~l(1)l(1)\n~l(s) --> ~l(2*s)", 2, "~l(4)l(1)"),
        ("axiom: A(3)\ndecomposition\nmaximum depth: 2\nA(n) -> FA(n-1)", 0, "FFA(1)"),
        ("axiom: A\nA -> AA\nhomomorphism\nA -> F", 2, "AAAA"),
        (
            "Start: {n = 5;}\nEndEach: {n = 2*n;}\naxiom: AA\nA : * {n = n+1;} -> B(n)A",
            2,
            "B(6)B(15)AB(7)B(16)A",
        ),
        (
            "axiom: A(2^3^2, -2^2, 7%4, 1+2*3, 1 < 2 ? 4 : 5, cos(60), !0)",
            0,
            "A(512,-4,3,7,4,0.5,1)",
        ),
        ("#define a 1\n#define b a+1\naxiom: A(2*b)", 0, "A(4)"),
        ("#define a 1\n#define b a+1\n" + CPFG + "Axiom: A(2*b)", 0, "A(3)"),  # as in C
        ("Premise: A(0)\nRule 1: A(i):i<2=FA(i+1)", 5, "FFA(2)"),
        # The book's pages, as they are typed or copied
        ("n=5, δ=25.7◦\nF-F\nF→F[+F]", 1, "F[+F]-F[+F]"),
        ("#ignore: +F\nF1F0\n1 < 0 > * → 1+", 1, "F1F1+"),
        ("ω : ar\np1 : ar → albr\np2 : al → blar\np3 : br → ar\np4 : bl → al", 3, "alalbralbr"),
        ("#ignore : +\nω : Fb[+Fa]FaFa\np1 : Fb < Fa → Fb", 1, "Fb[+Fb]FbFa"),
        ("ω : bud\np1 : bud → F//bud\n[f | f]leaf\np2 : leaf → L", 2, "F//F//bud[f|f]leaf[f|f]L"),
        ("ω : A(1)\np1 : A(t) : t=1\n→\nB(t)\nC", 1, "B(1)C"),
        ("ω : F\np1 : F .5−→ FG\np2 : F .5 → FG", 1, "FG"),
        # As in the book's Anabaena, a condition keeps its place before a context.
        ("ω : BA(6)\np1 : A(s) : s >= 6 → C\np2 : B < A(s) → A(s+1)", 1, "BC"),
        ("axiom: A\nA -> {;F.,~#}_?", 1, "{;F.,~#}_?"),
    ],
)
def test_words(text, steps, word):
    assert grow(system(text, steps)).spell() == word


def test_random_numbers_and_weights_have_their_distributions():
    text = (
        "axiom: A(4000)\ndecomposition\nmaximum depth: 20\nA(n) : n > 1 -> A(n/2)A(n/2)\nA(n) -> "
    )
    uniform, normal = grow(system(text + "B(ran(2), nran(5,3))")).body.values.reshape(-1, 2).T
    assert (uniform.mean(), uniform.var()) == pytest.approx((1, 1 / 3), abs=0.04)
    assert (normal.mean(), normal.std()) == pytest.approx((5, 3), abs=0.2)
    text = "axiom: " + 4000 * "A(3)" + "\nA(x) -> B : x\nA(x) -> C : 1"
    assert simulate(system(text, 1)).measures["counts"]["B"] == pytest.approx(3000, abs=110)


def test_the_theory_holds_while_parameters_decide_nothing():
    text = "axiom: A(1)F\nA(x) -> F(x)[+(30)A(x/2)]A(ran(x)) : 0.6\nA(x) -> ε : 0.4\nF -> FF"
    measures = simulate(system(text, 4)).measures
    # Only the F with no parameter doubles.
    assert measures["exact_mean"]["F"] == pytest.approx(16 + 0.6 * (1.2**4 - 1) / 0.2)
    assert measures["exact_variance"]["A"] == pytest.approx(0.96 * 1.2**3 * (1.2**4 - 1) / 0.2)
    decomposed = "axiom: A\nA -> AM : 0.5\nA -> A : 0.5\ndecomposition\nM -> FF"
    measures = simulate(system(decomposed, 6)).measures
    assert (measures["count_mean"], measures["count_sd"] ** 2) == pytest.approx((6, 6))


def test_elsewhere_the_charts_are_simulated_from_other_seeds_and_say_so():
    experiment = system("axiom: A(0)\nA(t) : t < 8 && ran(1) < 0.5 -> FA(t+1)", 8).with_view(
        sample=200
    )
    plant = grow(experiment)
    while plant.refine(experiment.view):
        pass
    frame = compose(experiment, plant)
    assert np.isnan(frame.measures["count_mean"]) and "simulated" in frame.caveats["count_mean"]
    assert all("simulated" in chart.title for chart in frame.charts)
    assert frame.charts[0].series[0].name == "200 simulated"
    assert frame.charts[1].series[0].y == pytest.approx(np.arange(9) / 2, abs=0.4)  # binomial
    assert (plant.seeds().histories[2] == grow(experiment.with_seed(4)).history).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("axiom: A(1)\nA(x) -> A(1/(x-1))", "step 1 the rule at line 2, column 1 gives a value"),
        (
            "Define: {array a[2];}\naxiom: A(0)\nA(i) : !a[i] -> A(i+1)",
            "step 3 .* outside its array",
        ),
        ("axiom: A\nA : * {while (1) {x = 1;}} -> A", "step 1 .* operations"),
        (
            "axiom: A(1)\nA(x) : x -> " + 200 * "A(x)",
            "step 3 the word passes the limit of 1,000,000",
        ),
        ("axiom: A\nhomomorphism\nmaximum depth: 99\nA -> AA", "without its homomorphism"),
    ],
)
def test_a_derivation_that_cannot_go_on_stops_and_says_why(text, message, monkeypatch):
    monkeypatch.setattr(derivation, "MAX_WORK", 10**7)
    assert re.search(message, simulate(system(text, 9)).notice)


def test_a_comparison_shows_both_plants_of_a_grammar_with_no_chance():
    pair = [system(f"axiom: A(0)\nA(t) : t < {end} -> FA(t+1)", 5) for end in (2, 4)]
    for ours, theirs in zip(
        *(grow(experiment).charts(experiment.view) for experiment in pair), strict=True
    ):
        assert [max(series.y) for series in overlay_chart(ours, theirs, "run A").series] == [2, 4]


def test_an_axiom_that_cannot_be_worked_out_is_refused():
    with pytest.raises(InputError, match="the axiom gives a value that is infinite"):
        grow(system("axiom: A(1/0)"))


def test_polygons_balls_widths_and_colours():
    trace = grow(system("axiom: !(0.2);(3)F(2)@O(0.5)#,F{f+f(3)+f}", angle=90)).trace()
    assert trace.width == pytest.approx([0.2, 0.2 / 0.7]) and trace.colour.tolist() == [3, 2]
    assert (trace.kinds.tolist(), trace.organ_size.tolist()) == ([BALL], [0.5])
    assert trace.corners[:, [0, 2]] == pytest.approx(np.array([(0, 3), (0, 4), (-3, 4), (-3, 3)]))
    marked = grow(system("axiom: {[+(90)G.].[G{.F.}.]}")).trace()  # one polygon within another
    assert np.bincount(marked.polygon)[[0]].tolist() == [3] and len(set(marked.polygon)) == 2


def test_the_books_cordate_leaf_has_polygons_though_its_letters_are_bare():
    trace = grow(system("ω : [A]\nA → [+A{.].C.}\nC → GC", 5)).trace()
    assert np.unique(trace.polygon, return_counts=True)[1].tolist() == [3] * 5
    assert not len(trace.kinds)


def test_letters_with_subscripts_draw_and_are_named():
    plant = grow(system("ω: Fl\nFl → Fl+Fr+\nFr → -Fl-Fr", 4, angle=90))  # the dragon curve
    assert np.linalg.norm(plant.trace().end[-1]) == pytest.approx(4)
    assert "one letter: Fl, Fr" in plant.notice()


def test_lines_of_no_length_leave_the_others_their_width():
    experiment = system("axiom: F(0)F(3)F(0)")
    assert compose(experiment, grow(experiment)).picture.shapes[0].radii.min() > 0.001


def test_what_is_in_other_files_has_a_stand_in_and_a_notice():
    plant = grow(system(CPFG + "Axiom: F(func(1,1))~l(2)~p~fF@Tx(1)"))
    assert plant.trace().kinds.tolist()[:2] == [BLADE, PETAL]
    assert plant.trace().end[-1, 2] == pytest.approx(2)  # the surface f is no stride
    assert all(word in plant.notice() for word in ("surfaces", "func", "ignores @Tx"))


def test_a_letter_of_an_earlier_step_marks_all_that_it_has_become():
    experiment = system("axiom: A\nA -> F[+A]A", 2).with_view(word=True)
    plant = grow(experiment)
    passages = plant.writing(experiment.view)
    assert ["".join(passage.pieces) for passage in passages] == ["A", "F[+A]A", "F[+F[+A]A]F[+A]A"]
    chosen = experiment.with_view(selected=passages[1].first_item + 3)
    assert [passage.marked for passage in plant.writing(chosen.view)[1:]] == [
        range(3, 4),
        range(3, 9),
    ]
    frame = compose(chosen, plant)
    assert (frame.picture.shapes[0].colours == rgb(LIGHT.mark)).all(axis=1).tolist() == [0, 1, 0]
    assert "has become 6" in frame.description
    assert plant.lineage.marked(1) == plant.lineage.marked(9) == (1, 10)  # a branch, by either end


def test_a_state_file_resumes_parameters_and_variables(tmp_path):
    experiment = load(FILES / "parametric.l")
    grow_timed(experiment, 6, state=StateFile(tmp_path / "a.zip", experiment))
    _, resumed, _ = grow_timed(experiment, 12, state=StateFile(tmp_path / "a.zip", experiment))
    assert (
        resumed.interpretation()[0].values.tolist()
        == grow(experiment).interpretation()[0].values.tolist()
    )


def test_the_flower_head_packs_best_at_the_golden_angle():
    def closest(turn):
        experiment = load("lsystem", "head")
        text = experiment.parameters["grammar"].replace("137.508", turn)
        trace = grow(experiment.with_parameters(grammar=text)).trace()
        return pdist(trace.organs[trace.kinds == BALL, 0]).min()

    assert closest("137.508") > 1.6 > 1.2 > max(closest("137.3"), closest("137.7"))
