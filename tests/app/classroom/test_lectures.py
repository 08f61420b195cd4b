"""Lectures, and what a lesson shows and hides, in the real window."""

from pathlib import Path

import numpy as np
import pytest
from driver import LEFT, spin, wait_until
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.rehearsal import faults
from balga.app.classroom.reports import notebook
from balga.app.classroom.reports.report import report_html
from balga.app.documents.file_dialogs import settings
from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT
from balga.render.core.picture import Label, Picture
from balga.render.core.pointing import label_cards
from balga.sim import InputError, load
from balga.sim.core.experiment import Camera

FIXTURES = Path(__file__).parents[2] / "fixtures"
LECTURE, LESSON = FIXTURES / "lesson-format-3.toml", FIXTURES / "lesson-format-2.toml"
SMALL = load("bark", "vertical").with_parameters(bases=500)


def test_format_3_keeps_the_camera_comparison_labels_and_ranges():
    lecture = lesson_file.read(LECTURE)
    first, second, third = lecture.steps
    assert lecture.is_lecture and not lesson_file.read(LESSON).is_lecture
    assert first.setup.camera == Camera(turn=20, zoom=1.3)
    assert first.labels == (Label("<b>A patch</b>", (0, -0.5, 0.15)),)
    assert second.setup.compared.parameters["G"] == 0.011 and second.ranges == {"G": (0.005, 0.018)}
    assert (third.setup.camera, third.setup.compared, third.labels) == (Camera(), None, ())
    assert third.setup.parameters == second.setup.parameters


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0.005, 0.018]", "[0.005, 0.01]", "hold the setup's value"),
        ("ranges = { G", "ranges = { colour", "Unknown slider"),
        ("compare = { parameters", 'compare = { model = "forest", parameters', "has no model"),
        ("zoom = 1.3", "zoom = 0.0", "greater than or equal"),
        ("[0.0, -0.5, 0.15]", "[0.0]", "at least 3"),
    ],
)
def test_a_mistake_in_a_lecture_names_its_line(old, new, cause):
    text = LECTURE.read_text("utf-8").replace(old, new)
    line = text[: text.index(new)].count("\n") + 1
    with pytest.raises(InputError, match=f"Line {line}: .*{cause}"):
        lesson_file.loads(text)


@pytest.mark.parametrize("week", [1, 2, 3, 4])
def test_each_weeks_lecture_is_true(week):
    lecture = lesson_file.shipped_lecture(f"week-{week}")
    assert lecture.is_lecture and any(step.labels for step in lecture.steps)
    assert list(faults(lecture)) == []


@pytest.mark.parametrize("seed", range(5))
def test_labels_stay_in_view_and_cover_no_other(seed):
    points = np.random.default_rng(seed).uniform(0.3, 0.7, (6, 3)).tolist()
    labels = tuple(Label(f"Label {n}", tuple(point)) for n, point in enumerate(points))
    picture = Picture(shapes=[], low=np.zeros(3), high=np.ones(3), labels=labels)
    cards = label_cards(Projector(picture, Camera(), (600, 500)), LIGHT, 1, 1)
    boxes = [QRect(card.left, card.top, *card.image.size) for card in cards[6:]]
    assert len(boxes) == 6 and all(QRect(0, 0, 600, 500).contains(box) for box in boxes)
    assert not any(a.intersects(b) for n, a in enumerate(boxes) for b in boxes[:n])
    assert not label_cards(Projector(picture, Camera(pan=(9, 0, 0)), (600, 500)), LIGHT, 1, 1)


def test_a_letter_is_small_in_a_small_picture():
    labels = (Label("A", (0.5, 0.5, 0.5)),)
    picture = Picture(shapes=[], low=np.zeros(3), high=np.ones(3), labels=labels)
    views = (Projector(picture, Camera(), size) for size in ((600, 500), (300, 200)))
    assert [label_cards(view, LIGHT, 1, 1)[0].image.height for view in views] == [24, 14]


def test_a_lecture_is_given_with_a_clicker_and_stays_live(open_window):
    driver = open_window(SMALL)
    window, lab, area = driver.window, driver.lab, driver.window.viewing_area
    book = window.notebook_panel.notebook
    driver.open(LECTURE)
    assert lab.experiment.camera.turn == 20 and driver.viewport.projector.picture.labels
    driver.type("G", "1.2x")  # the labels point at another plant than this one
    assert not driver.viewport.projector.picture.labels
    driver.command("undo")
    assert driver.viewport.projector.picture.labels

    window.set_presenting(True)
    window.resize(1280, 720)
    wait_until(window.isActiveWindow)
    assert not window.tabs.isVisible()
    driver.field("G").slider.setFocus()
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_PageDown)
    driver.wait()
    assert window.comparison.frame and window.measures.charts["rose"].isVisible()
    assert all(field.isVisible() for field in area.views.fields.values())
    caption = area.pane.caption
    assert "0.0154" in caption.text()
    assert caption.fontMetrics().lineSpacing() * 3 < caption.height()  # two differences, wrapped
    field = driver.field("G")
    assert field.value_at(field.slider.maximum()) == 0.018
    driver.type("G", "0.03")
    assert "from 0.005 to 0.018" in driver.error and lab.experiment.parameters["G"] == 0.0154

    for key, number in ((Qt.Key.Key_PageDown, 2), (Qt.Key.Key_PageDown, 2), (Qt.Key.Key_PageUp, 1)):
        QTest.keyClick(window, key)
        assert window.lessons.attempt.number == number
    window.lesson.end()
    assert window.notebook_panel.notebook is book and not lab.ranges


def test_a_lesson_shows_before_and_after_and_hides_the_answers(open_window):
    driver = open_window(SMALL)
    window, panel = driver.window, driver.window.lesson
    paper = window.tabs.indexOf(window.paper)
    driver.command("notes")
    driver.open(LESSON)
    assert not (window.side_windows.windows or window.tabs.isTabVisible(paper))
    assert not any(window.commands[key].isVisible() for key in ("sweep", "notes"))
    assert not window.commands["next_step"].isEnabled()  # PageDown would skip a step

    patches = str(driver.measures["patches"])
    window.lessons.choose(0)
    window.lessons.hand_in()
    driver.type("G", "1.1x")
    driver.type("G", "1.4x")
    driver.settle().wait_for_exports()
    book = notebook.loads(notebook.dumps(window.notebook_panel.notebook))
    (entry,) = book.entries
    assert dict(entry.before)["Patches"] == patches != dict(entry.figures)["Patches"]
    assert panel.before_and_after.picture.isVisible()
    assert window.measures.held_values["patches"].text() == f"before: {patches}"
    opening, step = report_html(book).split("<h2>")
    assert "Predictions made: 1 of 2" in opening and "wrong" not in opening
    assert ">Before" in step and ">After" in step

    QTest.mouseClick(panel.next, LEFT)
    QTest.mouseDClick(panel.next, LEFT)  # the second half of a double click
    assert window.lessons.attempt.number == 1
    panel.end()
    assert window.tabs.isTabVisible(paper) and window.commands["sweep"].isVisible()
    assert not panel.before_and_after.isVisible()


def test_a_talk_shows_every_option_and_the_text_size_is_kept(open_window):
    driver = open_window(SMALL)
    window, panel = driver.window, driver.window.lesson
    usual = window.font().pointSizeF()
    text = LESSON.read_text("utf-8").replace('text = "', 'text = "' + "A long story. " * 28, 1)
    window.opener.begin_lesson(lesson_file.loads(text))
    window.set_presenting(True)
    window.resize(1280, 720)
    spin(150)
    assert panel.commit.visibleRegion().contains(QPoint(5, panel.commit.height() - 1))
    window.set_presenting(False)
    try:
        driver.command("text_1.4")
        assert open_window(SMALL).window.font().pointSizeF() == pytest.approx(1.4 * usual)
    finally:
        driver.command("text_1.0")
        settings().remove("text_size")


def test_a_notebook_of_format_3_has_its_figures_from_before():
    book = notebook.read(FIXTURES / "lab-format-3.notebook")
    (entry,) = book.entries
    assert (dict(entry.before)["Patches"], len(entry.pictures)) == ("92", 2)
    assert book.attempt.answer.reflection == "Because." and ">Before" in report_html(book)
