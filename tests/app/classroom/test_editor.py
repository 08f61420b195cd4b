"""Writing and changing lessons: the draft of the file, and the Editor tab in the real window."""

import random
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import tomli_w
from driver import LEFT, wait_until
from hypothesis import example, given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from balga.app.classroom.editing.draft_mistakes import mistakes_in
from balga.app.classroom.editing.lesson_draft import LessonDraft
from balga.app.classroom.editing.toml_edits import comments_in, split_steps, with_step_keys
from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.rehearsal import faults
from balga.app.documents import autosave
from balga.sim import InputError, load, models
from balga.sim.core.experiment import Camera, Experiment, with_compared
from balga.sim.core.selection import Selection

FIXTURES = Path(__file__).parents[2] / "fixtures"
OLDEST, OLDER = ((FIXTURES / f"lesson-format-{n}.toml").read_text("utf-8") for n in (1, 2))
SHIPPED = sorted([*lesson_file.FOLDER.glob("*.toml"), *lesson_file.LECTURES.glob("*.toml")])
SMALL = load("bark", "vertical").with_parameters(bases=500)
TURNED = replace(SMALL, camera=Camera(turn=20))
Answer, Key = QMessageBox.StandardButton, Qt.Key


def saved(draft):
    return lesson_file.loads(draft.file_text())


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_changing_one_step_leaves_every_other_as_it_was(path):
    text, rng = path.read_text("utf-8"), random.Random(path.stem)
    draft, steps = LessonDraft.from_text(text), list(lesson_file.loads(text).steps)
    assert draft.file_text() == text
    for act in (*rng.sample(["move", "move", "add", "retake"], 4), "delete"):
        here, there = rng.randrange(len(steps)), rng.randrange(len(steps))
        if act == "move":
            draft = draft.with_step_moved(here, there)
            steps.insert(there, steps.pop(here))
        elif act == "add":
            draft = draft.with_new_step(here, SMALL)
            steps.insert(here, saved(draft).steps[here])
            assert steps[here].setup == SMALL
        elif act == "retake" and isinstance(steps[here].setup, Experiment):
            other = steps[here].setup.with_seed(77)
            draft = draft.with_plant(here, other)
            steps[here] = saved(draft).steps[here]
            assert steps[here].setup == other
        elif act == "delete":
            assert set(comments_in(draft.text)) == set(comments_in(text))
            draft = draft.without_step(here)
            del steps[here]
        assert list(saved(draft).steps) == steps


@pytest.mark.parametrize("model", models())
def test_a_step_takes_all_that_the_window_shows(model):
    first, last = load(model), load(model, models()[model][-1])
    camera = Camera(12.5, -3, 1.5, (0.1, 0, 0))
    shown = replace(last, step=1, camera=camera).with_view(selected=2)
    for compared in (None, shown, shown.with_seed(5), first):
        wanted = with_compared(shown, compared)
        assert saved(LessonDraft.new("T").with_new_step(0, wanted)).steps[0].setup == wanted


def test_a_step_keeps_a_selected_set():
    shown = SMALL.with_selection(Selection.of([3, 5, 8]))
    assert saved(LessonDraft.new("T").with_new_step(0, shown)).steps[0].setup == shown


@given(st.lists(st.sampled_from("\"'\\\n\t#[]é😀\x7f ")).map("".join))
@example('"""\n[[steps]]\n# \x1b\\\'\'\'"')
def test_any_words_come_back(words):
    words = f"a{words}"
    draft = LessonDraft.from_text(OLDER).with_keys(0, text=words, replies={"1": words})
    step = saved(LessonDraft.from_text(draft.text)).steps[0]
    assert step.text == step.replies[0] == words


def test_comments_and_unknown_keys_survive_in_any_layout():
    step = (
        '# above\n[[steps]] # beside\ntitle = "#1" # title\nhints = [\n"a", # inside\n]\n'
        'replies.1 = "x" # dotted\nlater = { a = 1 }\nreplies.2 = "y"\n'
        '[steps.setup]\n# under\nmodel = "bark"\n[[steps.labels]]\ntext = "a" # label\n'
        "[[steps.panels]]\nseed = 2\n[steps.setup.view]\naxes = true\n"
    )
    keys = {"title": "T", "hints": ["b"], "replies": {"2": "z"}, "setup": {"step": 1}}
    keys |= {"labels": [{"text": "b"}], "task": "New"}
    for change in (keys, *({key: value} for key, value in keys.items())):
        new = with_step_keys(step, change)
        assert tomllib.loads(new)["steps"] == [tomllib.loads(step)["steps"][0] | change]
        assert sorted(comments_in(new)) == sorted(comments_in(step))
    assert len(comments_in(step)) == 7
    inline = 'title = "T"\nsteps = [\n{ title = "a" }, # first\n{ title = "b" },\n]'
    for text in (
        inline,
        tomli_w.dumps(tomllib.loads(OLDER)),
        OLDER.replace("[[steps]]", '[["steps"]]'),
    ):
        head, parts = split_steps(text)
        assert tomllib.loads(whole := head + "".join(parts)) == tomllib.loads(text)
        assert len(parts) > 1 and comments_in(whole) == comments_in(text)


def test_older_formats_keep_their_meaning():
    never = OLDEST.replace("between 75 and 105", "between 105 and 75")
    silent = OLDER[: OLDER.index("controls")]
    for text, raised in ((OLDEST, 3), (OLDER, 3), (never, 1), (silent, 2)):
        old, draft = lesson_file.loads(text), LessonDraft.from_text(text)
        assert saved(draft.with_keys(0, title="New")).format == old.format
        draft = draft.with_new_step(len(old.steps), TURNED)
        new = saved(draft)
        assert (new.format, new.steps[:-1], new.is_lecture) == (raised, old.steps, False)
        assert new.steps[-1].setup == TURNED and not mistakes_in(draft)


def test_a_plant_that_does_not_fit_the_rest_of_its_step_is_refused_with_no_line():
    with pytest.raises(InputError, match=r"add it as a new step\. Unknown"):
        LessonDraft.from_text(OLDER).with_plant(0, load("thinning"))
    draft = LessonDraft.from_text(OLDER).with_keys(1, ranges={"nothing": [1, 2]})
    (mistake,) = mistakes_in(draft)
    assert mistake.step == 1 and "nothing" in mistake.words and "Line" not in mistake.words


def test_the_editor_is_not_imported_at_the_start():
    code = "import sys, balga.app.window.main_window; sys.exit('tomlkit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture
def answers(tmp_path, monkeypatch):
    """Files get the name that is proposed, and questions get the answers in this list."""
    given = []
    monkeypatch.setattr(autosave, "data_folder", lambda: tmp_path / "data")
    monkeypatch.setattr(QMessageBox, "exec", lambda _: given.pop(0))
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *given: (str(tmp_path / Path(given[2]).name), "")
    )
    return given


def write(box, words):
    box.selectAll()
    QTest.keyClick(box, Key.Key_Delete)
    QTest.keyClicks(box, words)


def test_a_lecture_with_labels_is_written_reordered_and_tried(open_window, answers, tmp_path):
    driver = open_window(TURNED)
    window, viewport = driver.window, driver.viewport
    driver.command("new_step")
    panel = window.editor.panel
    form, buttons = panel.form, panel.buttons
    assert panel.isVisible() and not form.fields["question"].isVisible()
    assert window.width() == 1280 and viewport.width() > 500 and driver.field("G").isVisible()
    for words in ("Mouse", "Keys", "Dropped"):
        write(form.new_label, words)
        QTest.keyClick(form.new_label, Key.Key_Return)
        wait_until(lambda: panel.placer.active, 20)
        if words == "Mouse":
            QTest.mouseClick(viewport, LEFT)
        else:
            QTest.keyClick(viewport, Key.Key_Up)
            QTest.keyClick(viewport, Key.Key_Return if words == "Keys" else Key.Key_Escape)
    mouse, keys = labels = viewport.projector.picture.labels
    assert keys.point[1] > mouse.point[1] and driver.wait().lab.experiment == TURNED
    driver.command("new_step")
    driver.command("compare")
    driver.type("f_max", "2x")
    second = driver.lab.experiment
    buttons["take"].click()
    driver.wait()
    form.fields["charts"].boxes["rose"].click()
    for key in ("up", "delete", "undo", "try"):
        buttons[key].click()
    assert window.lessons.lecturing and window.lessons.step.charts == ("rose",)
    window.lessons.end()
    driver.command("save_lesson")
    steps = lesson_file.read(tmp_path / "my-lesson.toml").steps
    assert [(step.setup, step.labels) for step in steps] == [(second, ()), (TURNED, labels)]
    assert panel.isVisible() and not window.notebook_panel.unsaved and not window.document.unsaved
    buttons["close"].click()
    assert window.editor.panel is None and window.tabs.count() == 4


def test_a_step_asks_and_its_mistakes_stand_by_their_fields(open_window, answers, tmp_path):
    driver, path = open_window(SMALL), tmp_path / "my-lesson.toml"
    driver.command("new_lesson")
    panel = driver.window.editor.panel
    form, fields = panel.form, panel.form.fields
    for place, words in enumerate(("More", "Fewer")):
        fields["options"].add.click()
        write(fields["options"].boxes[place]["text"], words)
    write(fields["options"].boxes[0]["reply"], "No.")
    form._mark_right(1)
    fields["options"]._move_up(1)
    fields["hints"].add.click()
    write(fields["hints"].boxes[0]["text"], "Double it.")
    assert not panel.save() and form.notes["question"].isVisible()
    write(fields["question"], "Cracks?")
    form.measure.setCurrentText("Broken (%)")
    form.relation.setCurrentText("is at most")
    write(form.bound, "-30")
    assert not panel.save() and "can never" in form.notes["checks"].text.text()
    write(form.bound, "30")
    form.solve.click()
    assert form.notes["solution"].isVisible() and not path.exists()
    driver.type("f_max", "2x")
    form.solve.click()
    assert panel.save()
    lesson = lesson_file.read(path)
    assert list(faults(lesson)) == []
    (step,) = lesson.steps
    assert (step.options, step.correct, step.replies) == (("Fewer", "More"), 0, ("", "No."))
    assert step.controls == step.cause == ("f_max",) and step.hints == ("Double it.",)
    bounds = [((">", SMALL.parameters["f_max"]),), (("<=", 0.3),)]
    assert [check.bounds for check in step.checks] == bounds

    path.write_text(lesson.text + "# by hand", "utf-8")
    answers.append(Answer.No)
    write(panel.about.fields["title"], "Glue")
    assert panel.save() and "by hand" in path.read_text("utf-8")
    assert lesson_file.read(tmp_path / "glue.toml").title == "Glue"
    driver.window.opener.begin_lesson(lesson)
    assert not panel.isVisible() and not driver.window.commands["new_step"].isEnabled()


def test_a_copy_of_ours_is_recovered_and_never_saved_over_it(open_window, answers, monkeypatch):
    driver, ours = open_window(SMALL), lesson_file.FOLDER / "twig.toml"
    old = lesson_file.read(ours)
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: (old.title, True))
    driver.command("edit_copy")
    write(driver.window.editor.panel.form.fields["text"], "New words")
    write(driver.window.editor.panel.form.fields["question"], "")
    answers.append(Answer.Cancel)
    assert not driver.window.close()
    driver.window.close_without_asking()

    window = open_window(SMALL).window
    window.restore_session()
    window._saves_layout = False
    window.viewing_area.recovery.pressed.emit()
    wait_until(lambda: window.editor.panel, 20)
    panel = window.editor.panel
    assert panel.document.unsaved and panel.form.notes["question"].isVisible()
    write(panel.form.fields["question"], old.steps[0].question)
    first, *rest = saved(panel.document.draft).steps
    assert (first, *rest) == (replace(old.steps[0], text="New words"), *old.steps[1:])
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(ours), ""))
    answers.append(Answer.Discard)
    window.editor.edit(ours)
    assert not window.editor.panel.save() and ours.read_text("utf-8") == old.text
