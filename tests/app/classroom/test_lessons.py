import contextlib
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga import resources
from balga.app.classroom.editing.lesson_draft import LessonDraft
from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.advice import advice
from balga.app.classroom.lessons.checks import Check, readings, why_never
from balga.app.classroom.lessons.rehearsal import Rehearsal, faults
from balga.app.classroom.marking.released_questions import find_question
from balga.app.classroom.reports import notebook
from balga.app.classroom.reports.report import report_html
from balga.app.cli import main
from balga.app.window.panels.about import page_of, typeset
from balga.sim import InputError, load, models
from balga.sim.core.experiment import Event, Experiment
from balga.sim.core.run import Run

FIXTURES = Path(__file__).parents[2] / "fixtures"
TEXT = (FIXTURES / "lesson-format-1.toml").read_text("utf-8")
LATEST = (FIXTURES / "lesson-format-2.toml").read_text("utf-8")
LONGEST_SENTENCE = 20  # words
REHEARSAL = Rehearsal()  # shared, so that no plant is grown twice
FILES = [
    f"{name}-format-{n}.{end}"
    for name, end in (("lesson", "toml"), ("lab", "notebook"))
    for n in (1, 2)
]


def test_every_model_has_a_lesson_and_one_crosses_models():
    taught = [lesson.models for lesson in lesson_file.shipped_lessons().values()]
    assert {used[0] for used in taught if len(used) <= 2} >= set(models())
    assert any(len(used) >= 3 for used in taught)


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
    assert list(faults(lesson, False, REHEARSAL)) == []
    assert advice(lesson, False, REHEARSAL) == []


@pytest.mark.parametrize("name", lesson_file.shipped_lessons())
def test_a_lessons_sentences_are_short(name):
    lesson = lesson_file.shipped_lessons()[name]
    texts = [lesson.title, lesson.teacher, *lesson.goals]
    for step in lesson.steps:
        texts += [step.title, step.text, step.question, step.task, step.outcome, step.reflect]
        texts += [step.explanation, step.answer, *step.options, *step.replies, *step.hints]
        texts += [check.shown_text for check in step.checks]
    sentences = [part for text in texts for part in re.split(r"[.?!]”?\s", text)]
    assert [s for s in sentences if len(re.findall(r"\S*\w\S*", s)) > LONGEST_SENTENCE] == []


def test_no_explanation_answers_a_question_that_is_no_longer_shown():
    steps = [step for lesson in lesson_file.shipped_lessons().values() for step in lesson.steps]
    assert [step.title for step in steps if re.match(r"(Yes|No)[.,]", step.explanation)] == []


def shipped_step(name, number):
    return lesson_file.shipped_lessons()[name].steps[number - 1]


@pytest.mark.parametrize(
    ("strengths", "passes"), [([2], True), ([1.6], False), ([2.5], False), ([2.5, 1.5], False)]
)
def test_only_a_storm_that_breaks_the_whole_tree_passes(strengths, passes):
    step = shipped_step("forest", 3)
    tried = replace(step.setup, step=50 + len(strengths))
    for year, strength in enumerate(strengths, 50):
        tried = tried.with_event(Event(year, "storm", {"strength": strength}))
    assert REHEARSAL.passes(tried, step.checks) == passes


def test_no_check_of_the_storm_holds_before_there_is_one():
    step = shipped_step("forest", 3)
    assert len(REHEARSAL.unmet(step.setup, step.checks)) == len(step.checks)


def test_no_legend_names_the_breaking_storm_before_it_is_asked_for():
    """Colouring by stress does."""
    assert all(shipped_step("forest", n).setup.view["colour"] != "stress" for n in (1, 2, 3))


def test_the_twigs_checklist_ticks_what_already_holds():
    step = shipped_step("twig", 3)
    start = REHEARSAL.read(step.setup)
    assert [check.holds(start) for check in step.checks] == [False, True, True]
    rows = [", ".join(row).replace("52, 4", "52, 5") for row in step.solution.twig.rows]
    assert not REHEARSAL.passes(step.setup.with_rows(rows), step.checks)


def lesson_of(*steps):
    head = 'format = 3\nkind = "lesson"\ntitle = "T"\n'
    return lesson_file.loads(
        head + "".join(f'[[steps]]\ntitle = "S"\ntext = ""\n{s}\n' for s in steps)
    )


@pytest.mark.parametrize(
    ("first", "second", "kept"),
    [
        ('model = "twig", parameters = { leaf_area = 0.05 }', "", "leaf_area"),
        ('model = "twig", parameters = { leaf_area = 0.05 }', 'setup.model = "twig"', ""),
        ('model = "bark", parameters = { G = 0.02, b = 3 }', 'controls = ["G"]', "b"),
        ('model = "bark", parameters = { G = 0.02 }', "setup.parameters.G = 0.02", ""),
        ('model = "bark", preset = "diamond", step = 3', "", ""),
        ('model = "bark", seed = 9, view = { axes = true }', "", "axes, seed"),
        ('model = "forest", events = [{ step = 1, action = "storm" }]', "", "events"),
        ('model = "lsystem", preset = "signal"', "setup.parameters.DELAY = 9", ""),
    ],
)
def test_a_value_that_carries_over_unseen_is_advised_against(first, second, kept):
    steps = f"setup = {{ {first} }}", second
    told = f"Step 2, S: it keeps {kept} from an earlier step, with no control."
    lesson = lesson_of(steps[0], f'reflect = "Why?"\n{second}')
    assert advice(lesson) == [told] * bool(kept) and list(faults(lesson)) == []
    assert advice(lesson_of(*steps)) == []  # a lecture


@pytest.mark.parametrize(
    ("name", "number", "told"),
    [
        ("bark", 2, "the outcome does not hold at G = 0.03. Orientation goes from 2"),
        ("crust", 4, "the opposite change has the same effect at thickness = 1."),
        ("thinning", 3, "the outcome does not hold at mu = 5. Buds goes from 2,176 to 1,188"),
    ],
)
def test_an_effect_that_reverses_beyond_a_steps_range_is_found(name, number, told):
    lesson = lesson_file.shipped_lessons()[name]
    whole = [
        replace(s, ranges={}) if s is shipped_step(name, number) else replace(s, cause=())
        for s in lesson.steps
    ]
    assert any(
        told in remark for remark in advice(replace(lesson, steps=tuple(whole)), False, REHEARSAL)
    )


def test_a_cause_is_tried_between_its_start_and_its_solution():
    """Stars of 3, 4, 5 and 6 branches grow 258, 344, 900 and 6 segments."""
    step = """setup = { model = "collision", preset = "stalled", parameters = { n = 3 } }
controls = ["n"]\ncause = ["n"]\nchecks = ["segments < 20"]\nsolution.parameters.n = 6\n"""
    (remark,) = advice(lesson_of(step + "ranges.n = [3, 9]"))
    assert "the effect is reversed at n = 4, 5." in remark
    assert "outside its ranges" in " ".join(faults(lesson_of(step + "ranges.n = [3, 5]")))


def test_a_released_question_keeps_its_right_option():
    rows = json.loads((resources.ROOT / "released-questions.json").read_text("utf-8"))
    shipped = lesson_file.shipped_lessons().values()
    for _, step, question, options, right in rows:
        for number, option in enumerate(options, 1):
            found = find_question(step, question, option, shipped)
            assert option in found.options and (option == found.right_option) == (number == right)
    asked = "Perfect bark", "With no disorder at all, the bark will…"
    assert find_question(*asked, "never crack", []).right_option == "crumble almost everywhere"
    assert find_question("Perfect bark", "Why?", "never crack", shipped) is None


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
    assert first.checks[0].shown_text == "The patches have clearly turned"
    assert race.outcome and race.checks[0].bounds == ((">", 0.1),)
    assert reflection.reflect and not reflection.question
    assert list(faults(lesson, True, REHEARSAL)) == []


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
    found = faults(lesson_file.loads(changed(*pairs)), thorough, REHEARSAL)
    assert any(fault in message for message in found)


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
        ("divergence between 137.48 and 137.6", "Divergence angle α from 137.48 to 137.6"),
    ],
)
def test_the_checklist_is_in_the_windows_words(text, words):
    bark = load("bark")
    assert Check.parse(text, bark.declaration).describe(bark.parameters) == words


@given(st.floats(0.09, 0.11), st.sampled_from(["<", "<=", "=", ">=", ">"]))
def test_a_value_as_written_agrees_with_its_tick(share, sign):
    share, check = (
        round(share, 6),
        Check.parse(f"broken_fraction {sign} 10%", load("bark").declaration),
    )
    written = float(check.write(share, {}).removesuffix("%")) / 100
    assert check.holds({check.name: written}) == check.holds({check.name: share})


def test_a_rounding_error_unticks_nothing():
    bark = load("bark")
    values = readings(bark, Run(bark).seek(0), {"radius": 0.2 + 0.1})
    assert Check.parse("radius <= 0.3", bark.declaration).holds(values)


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
                words = {"text": 'It "is"\n[[steps]]'}
                draft = LessonDraft.from_text(TEXT).with_new_step(1, step.setup, **words)
                text = draft.with_solution(1, step.solution).text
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
