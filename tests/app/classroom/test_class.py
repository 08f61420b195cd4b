"""Lessons as students and teachers meet them, in the real window."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from driver import LEFT, spin, wait_until
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.reports import notebook
from balga.app.classroom.reports.attempt import Activity
from balga.app.cli import main
from balga.app.documents import autosave
from balga.app.widgets.rules_field import RulesField
from balga.app.window.lessons import plant_bench
from balga.app.window.panels.lesson import LessonPanel
from balga.render.core.colours import LIGHT
from balga.render.core.compose import compose
from balga.sim import load
from balga.sim.core.experiment import Camera, with_camera
from balga.sim.core.run import Run

FIXTURES = Path(__file__).parents[2] / "fixtures"
FILE = FIXTURES / "lesson-format-2.toml"
SMALL = load("bark", "vertical").with_parameters(bases=500)
Answer = QMessageBox.StandardButton


@pytest.fixture(autouse=True)
def hand_in(tmp_path, monkeypatch):
    """Every file is saved under the name that the window proposes."""
    shutil.rmtree(autosave.data_folder(), ignore_errors=True)
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *ask: (str(tmp_path / Path(ask[2]).name), "")
    )


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    """Software OpenGL takes most of a second for each picture of the notebook's own size."""
    monkeypatch.setattr("balga.app.window.evidence._SHARPNESS", 0.5)


def begin(open_window, name=""):
    driver = open_window(SMALL)
    driver.open(FILE)
    QTest.keyClicks(driver.window.lesson.student, name)
    return driver, driver.window.lesson


def press(button):
    assert button.isVisible() and button.isEnabled()
    QTest.mouseClick(button, LEFT, pos=QPoint(7, button.height() // 2))


def answer(panel, given):
    if isinstance(given, int):
        spin(5)
        press(panel.choices.button(given))
    else:
        panel.words.insertPlainText(given)
    press(panel.commit)


def first_step(driver, option, reason):
    answer(driver.window.lesson, option)
    driver.type("G", "1.4x")
    answer(driver.settle().window.lesson, reason)
    press(driver.window.lesson.next)


def the_rest(driver, kind):
    panel = driver.wait().window.lesson
    answer(panel, "late")
    driver.command("end")
    press(driver.settle().window.lesson.next)
    answer(driver.settle().window.lesson, "Nowhere")
    press(panel.next)
    assert not panel.isVisible()
    press(driver.window.notebook_panel.buttons[kind])
    driver.wait_for_exports()


def test_three_students_and_the_classs_table(open_window, tmp_path, monkeypatch):
    right, _ = begin(open_window, "Ana")
    first_step(right, 1, "Relief\ntakes time")
    the_rest(right, "HTML")
    press(right.window.notebook_panel.buttons["Save"])
    right.close()

    wrong, panel = begin(open_window)
    answer(panel, 0)
    press(panel.hint)
    wrong.type("G", "1.4x")
    told = wrong.settle().window.lesson.story.text()
    assert "result was different" in told and "Stands them up" in told
    assert "link up" not in told and "across a pull" not in told  # until they have explained
    answer(panel, "=1+1 <b>bold</b>")
    assert "link up" in panel.story.text() and "across a pull" in panel.story.text()
    for _ in range(3):
        press(panel.next)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Bo/Li", True))
    press(wrong.window.notebook_panel.buttons["HTML"])
    wrong.wait_for_exports()
    wrong.close()

    crashed, panel = begin(open_window, "Cy")
    first_step(crashed, 1, "Speed")
    panel.words.insertPlainText("Very\n")
    crashed.wait_for_exports()
    crashed.window.close_without_asking()  # like a crash, it leaves only the autosaved files
    again = open_window(SMALL)
    again.window.restore_session()
    again.window.viewing_area.recovery.button.click()
    wait_until(lambda: again.window.lessons.active)
    assert again.window.lessons.step.title == "The first crack"
    the_rest(again, "Save")
    book = notebook.read(tmp_path / "Cy - Upright bark.notebook")
    assert [(entry.step, len(entry.pictures)) for entry in book.entries] == [(0, 2), (1, 1), (2, 1)]

    assert (tmp_path / "Bo Li - Upright bark.html").exists()
    assert main(["marks", str(tmp_path), "-o", str(tmp_path / "marks.csv")]) == 0
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = ("student", "lesson", "steps_done", "steps_skipped", "right", "wrong", "hints")
    columns += ("step_1_mark", "step_1_explanation", "step_2_prediction")
    assert [tuple(row[key] for key in columns) for row in rows] == [
        ("Ana", "Upright bark", "3", "0", "1", "0", "0", "right", "Relief\ntakes time", "late"),
        ("Bo/Li", "Upright bark", "1", "2", "0", "1", "1", "wrong", "'=1+1 <b>bold</b>", ""),
        ("Cy", "Upright bark", "3", "0", "1", "0", "0", "right", "Speed", "Very\nlate"),
    ]

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    again.command("marks")
    (side,) = again.window.side_windows.windows
    wait_until(lambda: side.marks)
    shown = side.page.toPlainText().replace("\xa0", " ")
    assert all(words in shown for words in ("1 (33%)", "2 (67%)", "=1+1 <b>bold</b>", "cheating"))
    written = (tmp_path / "marks.csv").read_bytes()
    (tmp_path / "marks.csv").unlink()
    press(side.table)
    again.wait_for_exports()
    assert (tmp_path / "marks.csv").read_bytes() == written


def test_nothing_can_be_tried_before_the_prediction_which_is_then_fixed(open_window):
    driver, panel = begin(open_window)
    window = driver.window
    field, barred = window.controls.parameters.fields["G"], window.timeline.slider
    assert not (field.isVisible() or barred.isEnabled() or window.commands["play"].isEnabled())
    assert list(window.measures.values) == ["patches"] and not panel.status.isVisible()
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Space):
        QTest.keyClick(window.focusWidget(), key)
    assert panel.choices.checkedId() == 0 and not window.player.playing
    press(panel.commit)
    assert field.isVisible() and barred.isEnabled() and not window.toolbar.dice.isEnabled()
    assert "clearly turned" in panel.status.text() and "65" not in panel.status.text()
    press(panel.next)
    panel.words.insertPlainText("Half\ntyp")
    press(panel.back)
    assert not panel.choices.button(1).isVisible()
    window.lessons.choose(1)
    press(panel.next)
    assert panel.words.toPlainText() == "Half\ntyp"
    assert window.lessons.attempt.answers[0].choice == 0
    assert window.commands["save"].shortcut().isEmpty()
    press(panel.leave)
    assert barred.isEnabled() and len(window.measures.values) == 4
    assert window.commands["save_notebook"].shortcut().isEmpty()


def test_an_entry_is_what_was_seen_when_the_hand_came_to_rest(open_window):
    driver, panel = begin(open_window)
    window, lessons, field = driver.window, driver.window.lessons, driver.field("G")
    answer(panel, 1)
    frame = driver.settle().lab.frame
    for unfit in (replace(frame, preview="less"), replace(frame, borrowed=True)):
        driver.lab.reply = replace(driver.lab.reply, frame=unfit)
        assert lessons.bench.read() is None

    def at(value):
        share = field.notch_of(value) / field.slider.maximum()
        return QPoint(round(8 + share * (field.slider.width() - 16)), field.slider.height() // 2)

    QTest.mousePress(field.slider, LEFT, pos=at(0.011))
    QTest.mouseMove(field.slider, at(0.0154))
    passing = driver.measures
    spin(450)
    assert passing["orientation"] > 65 and lessons.attempt.activity is Activity.TRYING
    QTest.mouseMove(field.slider, at(0.0167))
    QTest.mouseRelease(field.slider, LEFT, pos=at(0.0167))
    lessons.progressed.connect(window.export_queue.cancel)  # the words outlast the picture
    (entry,) = driver.settle().window.notebook_panel.notebook.entries
    assert dict(entry.figures)["Patches"] == str(driver.measures["patches"])
    assert driver.measures != passing and not entry.pictures
    assert f"Growth rate G: {field.box.text()} ({field.aid.text()})" in entry.source

    press(panel.next)
    answer(panel, "late")
    window.player.speed = 8
    driver.command("play")
    wait_until(lambda: lessons.attempt.answer.done)
    seen = window.notebook_panel.notebook.entries[1]
    assert not window.player.playing and driver.lab.experiment.shown_step < 300
    assert dict(seen.figures)["Broken"] == f"{driver.measures['broken_fraction']:.0%}"
    press(panel.back)
    assert str(driver.measures["patches"]) == dict(entry.figures)["Patches"]
    before = f"before: {dict(entry.before)['Patches']}"
    wait_until(lambda: window.measures.held_values["patches"].text() == before)


def test_a_second_lesson_has_a_notebook_of_its_own(open_window, monkeypatch, tmp_path):
    driver, panel = begin(open_window, "Ana")
    window, replies = driver.window, [Answer.Save, Answer.Cancel]
    monkeypatch.setattr(autosave, "ask", lambda *_: replies.pop())
    answer(panel, 0)
    press(panel.next)
    press(panel.leave)
    driver.open(FILE)  # the same one goes on
    assert window.lessons.attempt.number == 1
    for title in ("Upright bark", "Why bark cracks"):
        driver.command("gallery")
        gallery = window.side_windows.gallery
        assert not any(card.icon().pixmap(50).isNull() for card in gallery.models.values())
        gallery.first_lessons["bark"].click()
        assert window.notebook_panel.notebook.title == title
    assert window.notebook_panel.notebook.is_blank and panel.student.text() == "Ana"
    for _ in range(3):
        press(panel.next)
    answer(panel, "Less drag")
    driver.wait().type("b", "3x")
    driver.command("defaults")
    assert driver.lab.experiment == window.lessons.step.setup  # and not the preset
    replies.append(Answer.Discard)
    driver.open(tmp_path / "Ana - Upright bark.notebook")
    assert window.lessons.step.title == "The first crack" and not window.notebook_panel.unsaved
    monkeypatch.setattr(QFileDialog, "getSaveFileName", None)  # it has the file that it came from
    assert window.notebook_panel.save()


def test_the_twigs_lesson_reaches_the_report(open_window, tmp_path, monkeypatch):
    driver = open_window(SMALL)
    window, lesson = driver.window, lesson_file.shipped_lessons()["twig"]
    window.opener.begin_lesson(lesson)
    side, lessons = window.lessons.twig.side, window.lessons
    panel = side.findChild(LessonPanel)
    QTest.keyClicks(panel.student, "Ana")
    QTest.keyClick(side, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert [path.suffix for path in tmp_path.iterdir()] == [".notebook"]
    for step in lesson.steps:
        wait_until(lambda: side.view and not side.reading.running)
        assert not any(field.isVisible() for field in side.wind.form.fields.values())
        assert side.marked_row < 2  # the step before marked row 7
        side.points.setCurrentCell(5, 0)
        answer(panel, "B, which is thin" if step.correct is None else step.correct)
        assert not driver.settle().window.lessons.attempt.answer.done
        side.points.present(step.solution.twig)
        for key in set(step.controls) - {"table"}:
            driver.type_into(side.wind.form.fields[key].box, str(step.solution.parameters[key]))
        wait_until(lambda: lessons.attempt.answer.done)
        if step.reflect:
            answer(panel, "Levers")
        press(panel.next)
    assert not window.side_windows.windows
    monkeypatch.setattr(QFileDialog, "getSaveFileName", None)  # the file is known by now
    assert window.commands["save"].shortcut().isEmpty()
    assert window.commands["save_notebook"].shortcut() == "Ctrl+S"
    driver.command("save_notebook")
    book = notebook.read(tmp_path / "Ana - Where will your twig break.notebook")
    assert dict(book.entries[2].figures)["Breaking wind"] == "73.6 m/s"
    assert all(entry.pictures for entry in book.entries) and '"-9"' in book.entries[4].experiment
    assert "Leaf area: 0 m²" in book.entries[4].source  # the step before had leaves
    assert main(["marks", str(tmp_path), "-o", str(tmp_path / "m.csv")]) == 0
    assert ",5,5,0,5,4,0,0,3," in (tmp_path / "m.csv").read_text("utf-8")


def in_sight(widget):
    return widget.visibleRegion().boundingRect().height() >= widget.sizeHint().height()


def test_a_small_window_shows_what_the_student_needs_next(open_window):
    driver = open_window(load("lsystem"), size=(1264, 680))
    window, panel = driver.window, driver.window.lesson
    window.opener.begin_lesson(lesson_file.shipped_lessons()["lsystem"])
    window.lessons.go_to(4)
    panel.student.hide()  # as it is for a student who has given a name
    answer(panel, 0)
    rules = driver.wait().window.controls.findChild(RulesField)
    spin(50)
    wait_until(lambda: all(in_sight(row.box) for row in rules.rows), 10)
    window.lessons.progressed.connect(window.export_queue.cancel)
    driver.lab.set_parameters(window.lessons.step.solution.parameters)
    wait_until(lambda: in_sight(panel.commit), 30)
    answer(panel, "Half")
    wait_until(lambda: window.controls.height() < 150, 10)  # the explanation has the room

    window.commands["text_1.6"].trigger()
    window.tabs.setCurrentWidget(window.notebook_panel)
    spin(30)
    buttons = window.notebook_panel.buttons.values()
    cut = [button.text() for button in buttons if button.width() < button.sizeHint().width()]
    window.commands["text_1.0"].trigger()
    assert not cut


def test_a_lone_tool_has_its_full_height(open_window):
    lesson = lesson_file.shipped_lessons()["grasstree"]
    step = replace(lesson.steps[0], setup=replace(lesson.steps[0].setup, step=0))
    driver = open_window(load("phyllotaxis"))
    driver.window.opener.begin_lesson(replace(lesson, steps=(step,)))
    answer(driver.wait().window.lesson, 0)
    spin(50)
    wait_until(lambda: in_sight(driver.window.controls.tools["fire"]), 10)


def test_the_windows_keys_work_after_enter_in_a_number_box(open_window):
    driver = open_window(replace(load("lsystem"), step=1))
    box = driver.window.toolbar.seed
    wait_until(driver.window.isActiveWindow)
    box.setFocus()
    driver.type_into(box, "7")
    QTest.keyClick(box, ".")
    wait_until(lambda: driver.lab.experiment.shown_step == 2, 10)
    assert box.hasFocus() and box.text() == "7"
    QTest.keyClick(box, Qt.Key.Key_End)
    QTest.keyClicks(box, ".")
    assert box.text() == "7."


def test_an_entry_whose_plant_fails_to_grow_says_why_it_is_empty(open_window):
    driver = open_window(replace(load("lsystem"), step=1))
    driver.lab.set_parameters({"steps": 3})
    driver.window.notebook_panel.record("Figures", figures=True)
    driver.lab.worker.failed.emit(driver.lab._asked, "It failed.")
    assert "not finished growing" in driver.wait().window.notebook_panel.notebook.entries[0].source


def test_before_and_after_are_framed_whole_and_have_all_their_samples(monkeypatch):
    step = lesson_file.shipped_lessons()["greenlab"].steps[2]
    held = with_camera(step.solution, Camera(turn=20, zoom=0.3, pan=(0, 0, 2)))
    start, end = (compose(e, Run(e).seek(e.shown_step), LIGHT) for e in (step.setup, held))
    drawn = []
    monkeypatch.setattr(plant_bench, "picture_job", lambda *parts: drawn.extend(parts) or ())
    list(plant_bench._pictures(step, start, end))
    stills, (chart,) = drawn[:2]
    assert [still.camera for still, _ in stills] == [replace(step.setup.camera, turn=20)] * 2
    assert "10,000 simulated" in [series.name for series in chart.overlays[0][0].series]


def test_a_teacher_hands_out_a_lesson_of_their_own(open_window, tmp_path, monkeypatch):
    driver = open_window(SMALL)
    windows = driver.window.side_windows.windows
    driver.command("notes")
    (notes,) = windows
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(FILE), ""))
    press(notes.open_button)
    press(notes.hand_out)
    assert "secret" in notes.page.toPlainText()
    assert "secret" not in (tmp_path / "lesson-format-2-for-students.toml").read_text("utf-8")
