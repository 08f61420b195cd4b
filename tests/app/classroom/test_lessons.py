import contextlib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.app.classroom import authoring, lesson_file, notebook
from balga.app.classroom.checks import Check, why_never
from balga.app.classroom.rehearsal import faults
from balga.app.classroom.report import report_html
from balga.app.cli import main
from balga.app.window.panels.about import page_of, typeset
from balga.sim import InputError, load, models
from balga.sim.core.experiment import Experiment

FIXTURES = Path(__file__).parents[2] / "fixtures"
TEXT = (FIXTURES / "lesson-format-1.toml").read_text("utf-8")
LATEST = (FIXTURES / "lesson-format-2.toml").read_text("utf-8")
FILES = [
    f"{name}-format-{n}.{end}"
    for name, end in (("lesson", "toml"), ("lab", "notebook"))
    for n in (1, 2)
]


def test_every_model_has_a_lesson_and_one_crosses_models():
    taught = [lesson.models for lesson in lesson_file.shipped_lessons().values()]
    assert {used[0] for used in taught if len(used) <= 2} >= set(models())
    assert any(len(one) >= 3 for one in taught)


@pytest.mark.parametrize("name", lesson_file.shipped_lessons())
def test_a_lesson_plays_through_and_each_check_can_fail_and_pass(name):
    lesson = lesson_file.shipped_lessons()[name]
    # A photograph is fitted in a window of its own, where no check can follow the student.
    outdoors = name == "photograph"
    checked = lesson.steps[:1] if outdoors else lesson.steps
    assert 15 <= lesson.minutes <= (30 if outdoors else 25) and lesson.goals and lesson.teacher
    for step in checked:
        assert step.question and step.checks and step.solution and step.hints
        assert step.explanation and step.answer and step.facts
    if lesson.format > 1:
        assert sum(bool(step.reflect) for step in lesson.steps) >= 2
        for step in lesson.steps:
            assert step.figures and (step.cause or step not in checked)
            assert (
                step.question
                and step.hints
                and step.explanation
                and (step.right_option or step.outcome)
            )
            assert all(reply for place, reply in enumerate(step.replies) if place != step.correct)
    assert list(faults(lesson, thorough=False)) == []


def test_the_rehearsal_finds_what_is_untrue():
    wrong = TEXT.replace("between 38 and 55", "> 170").replace('["G", "f_max"]', '["G"]')
    found = " ".join(faults(lesson_file.loads(wrong)))
    assert "a fact is untrue" in found and "needs the control f_max" in found
    assert "pass before" in next(
        faults(lesson_file.loads(TEXT.replace("between 75 and 105", "> 0")))
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_format_1_opens_in_any_encoding(encoding, tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    lesson = lesson_file.read(tmp_path / "a.toml")
    (step,) = lesson.steps
    assert (lesson.title, step.text, step.correct) == (
        "Upright bark",
        "These patches lean at about 45°.",
        1,
    )
    assert (step.setup, step.solution.parameters["G"]) == (load("bark"), 0.014)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("minutes = 5", 'minutes = "five"', "minutes"),
        ("hints =", "hnits =", "Unknown key"),
        ('"reticulate"', '"square"', "Unknown bark preset"),
        ('["G", "f_max"]', '["G", "fmax"]', "Did you mean 'f_max'"),
        ("correct = 2", "correct = 3", "1 to 2"),
        ("orientation between 75 and 105", "__import__('os').getcwd()", "Cannot read the check"),
        ("orientation between 38", "slope between 38", "Unknown bark measure"),
        ("G = 0.014", "G = 14", "G must be"),
        ("format = 1", "format = 99", "newer Balga"),
    ],
)
def test_an_error_names_its_line(old, new, cause):
    head, step = TEXT.split("[[steps]]")
    sound = head + "[[steps]]" + step if old in step else ""
    text = sound + ("[[steps]]" + step if sound else TEXT).replace(old, new)
    line = text[: text.rindex(new)].count("\n") + 1
    with pytest.raises(InputError, match=f"Line {line}: .*{cause}"):
        lesson_file.loads(text)


@settings(max_examples=200)
@given(st.data(), st.sampled_from(FILES))
def test_damaged_lessons_and_notebooks_open_or_are_refused(data, name):
    text = (FIXTURES / name).read_text("utf-8")
    at = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from(["nan", "-", "[]", "9" * 400, '"', "\n", "{}"]) | st.text())
    reader = lesson_file if name.endswith("toml") else notebook
    with contextlib.suppress(InputError):
        opened = reader.loads(text[:at] + junk + text[at + data.draw(st.integers(0, 9)) :])
        assert isinstance(opened.title if reader is lesson_file else report_html(opened), str)


def changed(*pairs):
    text = LATEST
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def test_format_2_opens_whole_and_works():
    lesson = lesson_file.loads(LATEST)
    first, race, reflection = lesson.steps
    assert (first.figures, first.charts, first.cause) == (("patches",), ("rose",), ("G",))
    assert first.replies == ("Cracks run across a pull.", "") and first.setup.view["axes"]
    assert first.checks[0].veil == "The patches have clearly turned"
    assert race.outcome and race.checks[0].bounds == ((">", 0.1),)
    assert reflection.reflect and not reflection.question
    assert list(faults(lesson)) == []


@pytest.mark.parametrize("thorough", [False, True])
@pytest.mark.parametrize(
    ("pairs", "fault"),
    [
        ([('["G", "colour"]', '["G", "f_max"]')], "passes without G, by f_max = 0.0015"),
        (
            [('["G", "colour"]', '["G", "b"]'), ("G = 0.0154", "G = 0.0154, b = 5.1")],
            "needs b as well as its cause",
        ),
        ([('cause = ["time"]', 'controls = ["G"]\ncause = ["G"]')], "by the timeline alone"),
        ([('cause = ["G"]', "")], "names no cause"),
        ([('["rose"]', '["roses"]')], "Unknown chart 'roses'"),
    ],
)
def test_a_step_must_be_passable_by_its_cause_and_only_so(pairs, fault, thorough):
    assert any(fault in one for one in faults(lesson_file.loads(changed(*pairs)), thorough))


@pytest.mark.parametrize(
    ("check", "reason"),
    [
        ("broken_fraction > 40", "share from 0 to 1"),
        ("broken_fraction > 100%", "share from 0 to 1"),
        ("orientation >= 181", "angle from 0 to 180"),
        ("patches between 9 and 3", "smaller number"),
        ("G > 1", "from 0.001 to 1"),
        ("bases = 500.5", "whole number"),
        ("knife < 0", "from 0 up"),
        ("time < 0", "from 0 up"),
        ("colour = 2", "one of natural"),
        ('patches > 5", "patches <= 5', "another check"),
    ],
)
def test_a_check_that_can_never_hold_is_refused_with_its_line(check, reason):
    text = changed(("broken_fraction > 10%", check))
    line = text[: text.index(check)].count("\n") + 1
    with pytest.raises(InputError, match=f"Line {line}: .*can never hold.*{reason}"):
        lesson_file.loads(text)
    (warning,) = lesson_file.loads(text.replace("format = 2", "format = 1")).warnings
    assert warning.startswith(f"Line {line}: ")


@given(st.sampled_from(["<", "<=", "=", "!=", ">=", ">"]), st.integers(-20, 120))
def test_only_impossible_checks_are_refused(sign, percent):
    check = Check.parse(f"broken_fraction {sign} {percent}%", load("bark").declaration)
    possible = any(check.holds({"broken_fraction": n / 100}) for n in range(101))
    assert possible == (not why_never([check]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("G >= 0.0132", "Growth rate G at least 0.0132"),
        ("radius between 0.3 and 0.5", "Radius from 9 cm to 15 cm"),
        ("broken_fraction > 0.125", "Broken above 12.5%"),
        ("orientation < 56", "Orientation below 56°"),
        ("colour = age", "Colour is Age of crack"),
    ],
)
def test_the_checklist_is_in_the_windows_words(text, words):
    bark = load("bark")
    assert Check.parse(text, bark.declaration).describe(bark.parameters) == words


def test_a_handout_has_the_lesson_and_nothing_for_the_teacher(tmp_path):
    own, out = tmp_path / "own.toml", tmp_path / "out.toml"
    own.write_text(LATEST + "# a secret comment", "utf-8")
    assert main(["lesson", str(own), "--handout", str(own)]) == 2
    assert main(["lesson", str(own), "--handout", str(out)]) == 0
    assert "secret" in LATEST and "secret" not in out.read_text("utf-8")
    for ours, theirs in zip(lesson_file.read(own).steps, lesson_file.read(out).steps, strict=True):
        assert theirs == replace(ours, answer="", solution=None, facts=())


def test_any_steps_plant_can_be_written_into_a_lesson():
    for lesson in lesson_file.shipped_lessons().values():
        for step in lesson.steps:
            if isinstance(step.setup, Experiment) and step.solution:
                offered = authoring.controls_between(step.setup, step.solution)
                words = {"title": "", "text": 'It "is"\n[[steps]]', "controls": offered}
                draft = authoring.Draft(step.setup, step.solution, words | {"title": "T"})
                text = authoring.with_step(TEXT, draft)
                added = lesson_file.loads(text).steps[-1]
                assert text.startswith(TEXT) and added.text == words["text"]
                assert (added.setup, added.solution) == (step.setup, step.solution)


@pytest.mark.parametrize("model", models())
def test_the_about_page_is_whole_and_its_equations_typeset(model):
    text, equations = page_of(model)
    for heading in ("The rules", "Equations", "Things to try", "Limits", "Source"):
        assert f"## {heading}" in text
    assert equations and "$" not in text
    assert all("<path" in typeset(equation, "#000000", 16) for equation in equations)
