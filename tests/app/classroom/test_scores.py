"""Scores for written answers: their file, the table, the feedback and the marker's window."""

import csv
import io
import shutil
import zipfile
from pathlib import Path

import pytest
from driver import wait_until
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.teachers_copy import handout
from balga.app.classroom.marking.class_page import class_page
from balga.app.classroom.marking.marks import gather
from balga.app.classroom.marking.score_file import NAME, ScoreFile
from balga.app.classroom.marking.scores import Score
from balga.app.classroom.marking.written import WrittenAnswer
from balga.app.classroom.reports import notebook
from balga.app.classroom.reports.attempt import Answer, Attempt
from balga.app.classroom.reports.notebook import Entry, Notebook
from balga.app.cli import main
from balga.sim import load
from balga.sim.core.errors import InputError

FIXTURES = Path(__file__).parents[2] / "fixtures"
LESSON = lesson_file.read(FIXTURES / "lesson-format-2.toml")


def hand_in(path, name, words="Because", choice=0, figures=()):
    """Step 1 has an explanation, which may still change, and step 2 a written prediction."""
    first = Answer(choice, predicted=True, done=True, reflection=words)
    second = Answer(prediction="Because", predicted=True)
    attempt = Attempt(LESSON, (first, second, Answer()), "2025-03-31", 1)
    entry = Entry("1. Fast growth", figures=figures, step=0)
    path.write_text(notebook.dumps(Notebook(LESSON.title, name, (entry,), attempt)))


def give(folder, scores):
    """Score the explanations that have these words."""
    file = ScoreFile(folder)
    for answer in gather(folder).scores:
        if answer.part == "explanation" and answer.words in scores:
            file.unsaved[answer] = scores[answer.words]
    file.save()


def table(source, *columns):
    rows = csv.DictReader(io.StringIO(gather(source).csv().removeprefix("\ufeff")))
    return [tuple(row[name] for name in columns) for row in rows]


def test_format_1_gives_the_tables_last_columns(tmp_path):
    shutil.copy(FIXTURES / "lab-format-2.notebook", tmp_path)
    shutil.copy(FIXTURES / "marks-format-1.json", tmp_path / NAME)
    marks = gather(tmp_path)
    header, row = csv.reader(io.StringIO(marks.csv()))
    comment = "Say why — “relief” takes time."
    assert list(zip(header, row, strict=True))[header.index("file") + 1 :][:7] == [
        ("score", "3.5"),
        ("comment", f"Step 1, explanation: {comment}"),
        ("left_to_mark", "0"),
        ("step_1_explanation_score", "1.5"),
        ("step_1_explanation_comment", comment),
        ("step_2_prediction_score", "2"),
        ("step_2_prediction_comment", ""),
    ]
    assert header[header.index("file") - 1] == "step_3_notes"
    assert marks.summary() == "Files: 1 used, 0 not read, 1 not needed."


def test_figures_are_plain_numbers_under_their_units(tmp_path):
    written = {
        ("Patches", "1,204"): ("step_1 Patches", "1204"),
        ("Wind", "73.6 m/s"): ("step_1 Wind (m/s)", "73.6"),
        ("Stress", "1.2e+03 MPa"): ("step_1 Stress (MPa)", "1200"),
        ("Broken", "12%"): ("step_1 Broken (%)", "12"),
        ("Lean", "-4.5°"): ("step_1 Lean (°)", "-4.5"),
        ("Gain", "× 1.50"): ("step_1 Gain", "1.5"),
        ("Spirals", "8, 13"): ("step_1 Spirals", "8, 13"),
        ("Word", "=F+F"): ("step_1 Word", "'=F+F"),
    }
    hand_in(tmp_path / "a", "Ana", figures=tuple(written))
    hand_in(tmp_path / "b", "Bo", figures=(("Wind", "–"),))
    headers, cells = zip(*written.values(), strict=True)
    assert table(tmp_path, *headers) == [cells, ("",) * len(cells)]
    assert gather(tmp_path).csv().splitlines()[0].endswith(",".join(headers))


@pytest.mark.parametrize("name", ["lessons-format-1.notebook", "report-format-1.html"])
def test_older_work_gives_its_figures(name, tmp_path):
    shutil.copy(FIXTURES / name, tmp_path)
    assert ("90",) in table(tmp_path, "step_1 Patches")


@given(st.text(), st.text(), st.none() | st.floats(0, 9999))
def test_any_score_survives_its_file(tmp_path_factory, words, comment, points):
    folder = tmp_path_factory.mktemp("any")
    scores = {WrittenAnswer(words, 1, "prediction", words, words, words): Score(points, comment)}
    file = ScoreFile(folder)
    file.unsaved |= scores
    file.save()
    assert ScoreFile(folder).read() == scores


def test_scores_follow_the_work_and_not_the_files(tmp_path):
    for file, name in zip("abcde", ("Ana", "Bo", "", "", "Eve"), strict=True):
        hand_in(tmp_path / file, name, f"Words {file}")
    give(tmp_path, {f"Words {file}": Score(points) for points, file in enumerate("abcde")})
    (tmp_path / "a").rename(tmp_path / "z")
    (tmp_path / "c").rename(tmp_path / "a")
    (tmp_path / "e").unlink()
    hand_in(tmp_path / "b", " BO", "Better words")
    hand_in(tmp_path / "d", "Di", "Words d")
    hand_in(tmp_path / "new", "Cy", "Words a")
    assert table(tmp_path, "student", "score", "left_to_mark") == [
        ("Ana", "0", "1"),
        ("BO", "1", "2"),
        ("Cy", "", "2"),
        ("Di", "3", "1"),
        ("No name (a)", "2", "1"),
    ]
    page = class_page(gather(tmp_path))
    assert page.count("changed an answer") == 1 and "BO changed" in page and "“eve”" in page
    give(tmp_path, {"Better words": Score(5)})
    hand_in(tmp_path / "e", "Eve", "Words e")
    assert {("BO", "5"), ("Eve", "4")} < set(table(tmp_path, "student", "score"))
    assert not gather(tmp_path).changes()


def test_a_namesake_does_not_get_anothers_comment(tmp_path):
    hand_in(tmp_path / "a", "Ana", "Half an ans")
    give(tmp_path, {"Half an ans": Score(1, "=Finish it")})
    hand_in(tmp_path / "a", "Ana", "Half an answer")
    hand_in(tmp_path / "b", "Ana", "Other words", choice=1)
    rows = table(tmp_path, "file", "step_1_explanation_comment")
    assert sorted(rows) == [("a", "'=Finish it"), ("b", "")]


def test_two_markers_keep_each_others_scores(tmp_path):
    hand_in(tmp_path / "a", "Ana")
    files = [ScoreFile(tmp_path), ScoreFile(tmp_path)]
    for file, answer in zip(files, gather(tmp_path).scores, strict=True):
        file.unsaved[answer] = Score(2)
    for file in files:
        file.save()
    assert table(tmp_path, "score") == [("4",)]


def test_a_zip_has_the_scores_beside_it_and_a_student_cannot_hand_in_any(tmp_path):
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        archive.write(FIXTURES / "lab-format-2.notebook", "Ana")
        archive.write(FIXTURES / "marks-format-1.json", NAME)
    assert table(tmp_path / "class.zip", "score") == [("",)]
    assert "scores are not used" in gather(tmp_path).not_needed[0]
    give(tmp_path, {"Because": Score(7)})
    assert table(tmp_path / "class.zip", "score") == [("7",)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"format": 1, "ki', "damaged"), ('{"format": 2}', "newer Balga"), ("[]", "not a file of")],
)
def test_a_file_that_cannot_be_read_is_kept_and_new_scores_wait(text, cause, tmp_path):
    hand_in(tmp_path / "a", "Ana")
    file = ScoreFile(tmp_path)
    file.unsaved = dict.fromkeys(gather(tmp_path).scores, Score(2))
    file.path.write_text(text)
    with pytest.raises(InputError, match=f"(?s)saved on this computer.*{cause}"):
        file.save()
    with pytest.raises(InputError, match=cause):
        gather(tmp_path)
    assert file.path.read_text() == text
    file.path.unlink()
    assert table(tmp_path, "score") == [("4",)]
    ScoreFile(tmp_path).save()
    assert not file.spare.exists() and table(tmp_path, "score") == [("4",)]


def test_the_model_answer_comes_from_the_teachers_copy(tmp_path):
    hand_in(tmp_path / "a", "Ana")
    (tmp_path / "handout.toml").write_text(handout(LESSON), "utf-8")
    marks = gather(tmp_path)
    step = marks.questions[0].step
    assert (marks.questions[0].teachers_answer, step.explanation[:11]) == ("", "Many cracks")
    assert "no model answers" in marks.unread[0]
    (tmp_path / "mine.txt").write_text(LESSON.text, "utf-16")
    twig = lesson_file.shipped_lessons()["twig"]
    attempt = Attempt.begin(twig).with_answer(Answer(reflection="Levers"))
    (tmp_path / "b").write_text(notebook.dumps(Notebook(attempt=attempt)))
    marks = gather(tmp_path)
    found = [question.teachers_answer for question in marks.questions]
    assert found == ["A secret for the teacher.", "", twig.steps[0].answer]
    assert marks.summary() == "Files: 2 used, 1 not read, 1 not needed."


def test_each_student_gets_a_page_with_only_their_work(tmp_path):
    names = ["Ana", "ana", "../<b>Bo", "CON", "𠮷" * 80, "", "A/B", "A:B"]
    for number, name in enumerate(names):
        hand_in(tmp_path / str(number), name, f"<i>Words {number}", choice=number % 2)
    give(tmp_path, {f"<i>Words {n}": Score(n, f"<i>Comment {n}") for n in range(len(names))})
    shutil.copy(FIXTURES / "lesson-format-2.toml", tmp_path)
    folder = tmp_path / "feedback"
    folder.mkdir()
    other = folder / "CON - Upright bark - feedback.html"
    other.write_text("Mine")
    for _ in range(2):
        assert main(["marks", str(tmp_path), "--feedback", str(folder)]) == 0
    pages = [path.read_text("utf-8") for path in folder.iterdir() if path != other]
    assert other.read_text() == "Mine"
    assert len({path.name.casefold() for path in folder.iterdir()}) == len(names) + 1
    for number in range(len(names)):
        (page,) = (page for page in pages if f"&lt;i&gt;Words {number}" in page)
        assert page.count("Words") == page.count("Comment") == 1
        assert f"&lt;i&gt;Comment {number}" in page and f"Score: {number}<" in page
        assert not any(words in page for words in ("secret", "wrong", "✗", "<b>Bo"))
    assert gather(tmp_path).summary() == "Files: 8 used, 1 not read, 10 not needed."


def test_a_class_is_marked_by_keyboard(open_window, tmp_path, monkeypatch):
    def keys(*typed):
        for part in typed:
            for key in part if isinstance(part, str) else [part]:
                QTest.keyClick(side.focusWidget(), key)

    def read_again():
        side.again.click()
        wait_until(lambda: side.marks)
        side.scoring.focus_points()

    for name in ("Ana", "Bo", "Cy"):
        hand_in(tmp_path / name, name, f"<b>{name}'s words")
    shutil.copy(FIXTURES / "lesson-format-2.toml", tmp_path)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    driver = open_window(load("phyllotaxis"))
    driver.command("marks")
    (side,) = driver.window.side_windows.windows
    wait_until(lambda: side.marks)
    panel, enter = side.scoring, Qt.Key.Key_Return
    side.activateWindow()
    wait_until(side.isActiveWindow)
    side.tabs.setCurrentWidget(panel)
    assert "<b>Ana's words" in panel.answer.toPlainText() and "secret" in panel.model.toPlainText()
    keys("1,5 Good 2", enter, "2g")
    assert panel.hint.text().endswith("Good 2")
    keys(Qt.Key.Key_Tab, enter)
    assert "Cy" in panel.answer.toPlainText() and not panel.comment.text()
    keys("3/5", Qt.Key.Key_Tab)  # no comment is offered
    assert side.focusWidget() is panel.next
    keys(enter)
    assert "When does it crack?" in panel.model.toPlainText() and "3 of 6" in panel.left.text()
    wait_until(lambda: side.status.text() == "Your marks are saved.")
    columns = ("score", "step_1_explanation_comment")
    assert table(tmp_path, *columns) == [("1.5", "Good 2"), ("2", "Good 2"), ("3", "/5")]

    hand_in(tmp_path / "Bo", "Bo", "New words")
    keys("1")
    read_again()
    assert panel.points.text() == "1" and "3 of 6" in panel.left.text()
    keys(Qt.Key.Key_Down, "1", enter, "1", enter)
    assert all(words in panel.answer.toPlainText() for words in ("New", "changed", "Bo's words"))
    keys(enter)
    assert "0 of 6" in panel.left.text() and "changed" not in panel.answer.toPlainText()
    side.feedback.click()
    driver.wait_for_exports()
    assert len(list((tmp_path / "feedback").iterdir())) == 3

    read_again()
    kept = (tmp_path / NAME).rename(tmp_path / "kept")
    (tmp_path / NAME).mkdir()  # which cannot be written, whoever runs the test
    keys("9")
    wait_until(side.error.isVisible)
    assert "saved on this computer" in side.error.text.text()
    monkeypatch.setattr(side._file, "spare", tmp_path / NAME)  # and now nothing can be written
    monkeypatch.setattr(driver.window.file_dialogs, "confirm", lambda _: False)
    keys(".5")
    assert not side.close() and "not saved" in side.error.text.text()
    monkeypatch.undo()
    (tmp_path / NAME).rmdir()
    kept.rename(tmp_path / NAME)
    side.close()
    assert table(tmp_path, "score") == [("2.5",), ("10.5",), ("4",)]
