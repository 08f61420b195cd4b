"""Words, their statistics, and the turtle."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from balga.app.export.formats import Options, finish, format_for
from balga.render.core.compose import compose
from balga.sim import Experiment, InputError, check, load, simulate
from balga.sim.core.experiment import SET, Event
from balga.sim.running.result import grow


def system(text, steps=0, **values):
    return Experiment("lsystem", {"grammar": text, "steps": steps, **values})


def test_algae_count_in_fibonacci_numbers():
    algae = "axiom: A\nA -> AB\nB -> A"
    assert grow(system(algae, 4)).spell() == "ABAABABA"
    measures = simulate(system(algae, 20)).measures
    assert measures["counts"] == measures["exact_mean"] == {"A": 10946, "B": 6765}
    assert measures["exact_variance"] == {"A": 0, "B": 0}


def test_galton_watson_moments():
    measures = simulate(load("lsystem", "gamble"), until=9).measures
    m, variance = 1.2, 4 * 0.6 * 0.4
    assert measures["exact_mean"]["A"] == pytest.approx(m**9)
    assert measures["exact_variance"]["A"] == pytest.approx(variance * m**8 * (m**9 - 1) / (m - 1))
    assert measures["ultimate_extinction"] == pytest.approx(2 / 3)


def test_composed_systems_apply_in_order():
    assert grow(system("axiom: A\nA -> AB\nthen\nB -> C", 2)).spell() == "ACC"
    assert grow(system("axiom: A\nB -> C\nthen\nA -> AB", 2)).spell() == "ABC"


def test_bias_multiplies_the_odds_from_its_step_on():
    experiment = system("axiom: A\nA -> AA : 0.5\nA -> : 0.5", 3).with_event(
        Event(2, SET, {"bias": 3})
    )
    assert simulate(experiment).measures["exact_mean"]["A"] == pytest.approx(1.5)


def test_every_claim_agrees():
    assert {claim["verdict"] for claim in check("lsystem")} == {"agrees"}


def test_a_word_past_the_limit_is_refused_while_its_statistics_show(tmp_path):
    experiment = system("axiom: F\nF -> FFF : 0.5\nF -> FF : 0.5", 22)
    plant = grow(experiment)
    assert plant.refine(experiment.view)
    frame = compose(experiment, plant)
    assert "At step 16" in frame.notice and "limit of 1,000,000" in frame.notice
    assert frame.measures["exact_mean"]["F"] == pytest.approx(2.5**22)
    assert np.isnan(frame.measures["counts"]["F"])
    assert frame.charts[0].series[1].name == "exact, smoothed"
    path = tmp_path / "a.word.txt"
    with pytest.raises(InputError, match="earlier step"):
        finish(format_for(frame, path).make_job(frame, path, Options()))


def test_growth_past_all_numbers_stops():
    result = simulate(system("axiom: F\nF -> " + 1000 * "F" + ": 0.5\nF -> F : 0.5", 300))
    assert result.time < 300 and "1e+100" in result.notice
    assert result.measures["count_sd"] > 1e99


def test_a_slider_changes_few_throws_of_the_same_word():
    text = "axiom: " + 1000 * "A" + "\nA -> B : {}\nA -> C : {}"
    before, after = (grow(system(text.format(p, 1 - p), 1)).spell() for p in (0.5, 0.625))
    assert {a + b for a, b in zip(before, after, strict=True)} == {"BB", "CB", "CC"}


def test_exports_read_back(tmp_path):
    experiment = system("axiom: F\nF -> F[+F]F", 1)
    frame = compose(experiment, grow(experiment))
    for name, text in {"a.word.txt": "F[+F]F\n", "a.parents.txt": "0 1 1\n"}.items():
        finish(format_for(frame, tmp_path / name).make_job(frame, tmp_path / name, Options()))
        assert (tmp_path / name).read_text() == text


@pytest.mark.parametrize(
    ("word", "end"),
    [
        ("F+F", (-1, 0, 1)),
        ("F[+F]-F", (1, 0, 1)),
        ("&F", (0, 1, 0)),
        ("^F", (0, -1, 0)),
        ("/+F", (0, -1, 0)),
        ("ff|F", (0, 0, 1)),
        ('F"F', (0, 0, 1.8)),
        ("+$^F", (0, 0, 1)),
    ],
)
def test_the_usual_turtle(word, end):
    trace = grow(system(f"axiom: {word}", angle=90)).trace()
    assert trace.end[-1] == pytest.approx(end, abs=1e-12)


def test_the_turtle_against_composed_rotations():
    word = "".join(np.random.default_rng(1).choice(list("F+-&^/\\"), 300)) + "F"
    axes = {"/": (1, 0, 0), "&": (0, 1, 0), "+": (0, 0, 1)}
    axes |= {b: -np.array(axes[a]) for a, b in ("/\\", "&^", "+-")}
    frame, at = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]], float).T, np.zeros(3)
    for letter in word:
        if letter == "F":
            at = at + frame[:, 0]
        else:
            frame = frame @ Rotation.from_rotvec(31 * np.array(axes[letter]), True).as_matrix()
    assert grow(system(f"axiom: {word}", angle=31)).trace().end[-1] == pytest.approx(at)


@pytest.mark.parametrize(
    ("word", "end"),
    [
        ("F+F", (1, 0, 1)),
        ("!+F", (0, 0, -1)),
        ("G@IQ4F", (1.5, 0, 0)),
        ("+\\180D/90M\\0D", (-1, 0, 2)),
    ],
)
def test_fractints_turtle(word, end):
    trace = grow(system(f"T {{\nAngle 4\nAxiom {word}\n}}", angle=90)).trace()
    assert trace.end[-1] == pytest.approx(end, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "axiom: A\nA ->",
        "axiom: +",
        "axiom: [L][K]&",
        "axiom: F[F]\n[ -> ε",
        'axiom: F\nF -> "!F[&F]',
        "axiom: F(0)L(0)@O(0)[~]",
        "axiom: {.}{f(1)+f}}~l(0)[K(-1)]@R(0,0,0)@Gc@M(1e300,0,0)!(-1);(1e300)F(1e300)",
        "T {\nAxiom F\nF=]]@0F@99999999999F[\n}",
    ],
)
@pytest.mark.parametrize("colour", ["natural", "letter", "order", "place"])
def test_odd_words_can_be_drawn(text, colour):
    experiment = system(text, 5).with_view(colour=colour)
    picture = compose(experiment, grow(experiment)).picture
    for drawing in picture.drawings[0]:
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())
