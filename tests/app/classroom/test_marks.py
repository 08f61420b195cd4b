"""Notebooks, the reports made from them, and the marks gathered from both."""

import csv
import io
import os
import random
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.marking import class_folder, handed_in
from balga.app.classroom.marking.class_folder import class_files
from balga.app.classroom.marking.class_page import class_page
from balga.app.classroom.marking.marks import gather
from balga.app.classroom.reports import notebook, report, report_pdf
from balga.app.classroom.reports.attempt import Answer, Attempt
from balga.app.classroom.reports.notebook import Entry, Notebook
from balga.app.cli import main

FIXTURES = Path(__file__).parents[2] / "fixtures"
LESSON = lesson_file.read(FIXTURES / "lesson-format-2.toml")
PICTURE = notebook.png_of(Image.new("RGB", (1100, 800)))


def work(name, choice=1, words="Because"):
    first = Answer(choice, predicted=True, hints=1, done=True, reflection=words, reflected=True)
    second = Answer(prediction=words, predicted=True, skipped=True)
    attempt = Attempt(LESSON, (first, second, Answer()), "2025-03-31", 2)
    entry = Entry("1. Fast growth", words, ((words, words),), (PICTURE,), words, step=0)
    return Notebook(LESSON.title, name, (entry,), attempt)


def rows_of(folder):
    return list(csv.DictReader(io.StringIO(gather(folder).csv().removeprefix("\ufeff"))))


def test_notebook_format_1_opens_whole():
    opened = notebook.read(FIXTURES / "lab-format-1.notebook")
    (entry,) = opened.entries
    assert (opened.title, entry.text, entry.figures) == (
        "Bark",
        "It cracked.",
        (("Patches", "90"),),
    )
    assert entry.pictures[0].startswith(b"\x89PNG")
    assert notebook.loads(notebook.dumps(opened)) == opened


def test_notebook_format_2_opens_whole_and_holds_no_teachers_notes():
    opened = notebook.read(FIXTURES / "lab-format-2.notebook")
    assert (opened.author, opened.attempt.step.title) == ("Ana", "Looking back")
    assert opened.attempt == work("Ana").attempt and opened.entry_of(0).text == "Because"
    assert "secret" not in notebook.dumps(work("Ana"))


@given(st.text(), st.text())
def test_any_words_survive_the_notebook_and_the_report(tmp_path_factory, name, words):
    book, folder = work(name, 0, words), tmp_path_factory.mktemp("any")
    assert notebook.loads(notebook.dumps(book)) == book
    path = folder / f"{book.file_stem}.html"
    path.write_text(report.report_html(book), "utf-8")
    (read,) = map(handed_in.read, class_files(folder))
    assert (path.parent, read.author, read.attempt) == (folder, name, book.attempt)


def test_the_report_marks_the_work():
    page = report.report_html(work("Ana", 0))
    for words in (
        "Ana, 2025-03-31",
        "Steps done: 1 of 3. Steps skipped: 1.",
        "Predictions made: 2 of 2.",
        "Hints used: 1.",
        "The result was different</b><br>Stands them up",
        "Cracks run across a pull.",
        "not reached",
    ):
        assert words in page
    assert "The resin nears" not in page  # that step was skipped


def test_a_students_words_stay_text(tmp_path):
    words = "=cmd|<script>alert(1)</script>"
    book = replace(work(words, 0, words), title=words)
    (tmp_path / "a.notebook").write_text(notebook.dumps(book))
    for page in (report.report_html(book), class_page(gather(tmp_path))):
        assert "<script>" not in page and "&lt;script&gt;" in page
    (row,) = rows_of(tmp_path)
    assert row["student"] == row["step_1_explanation"] == row["step_2_prediction"] == f"'{words}"


@pytest.mark.parametrize("lines", [1, 15, 200])
def test_in_the_pdf_a_step_is_parted_only_if_no_page_can_hold_it(lines):
    book = work("Ana", 0, "word\n" * lines)
    documents = [report_pdf._typeset(section) for section in report.sections(book)]
    heights = [document.size().height() for document in documents]
    pages = report_pdf._paginate(documents, 1000)
    for document, height in zip(documents, heights, strict=True):
        tops = [top for page in pages for placed, top, _ in page if placed is document]
        assert len(tops) > 1 if height > 1000 else len(tops) == 1 and tops[0] + height <= 1000
    assert report_pdf.report_pdf(book).count(b"/Subtype /Image") >= 1


def test_no_page_of_the_pdf_but_the_last_is_half_empty():
    pictures = (notebook.png_of(Image.new("RGB", (620, 300))),) * 2
    book = replace(work("Ana"), entries=tuple(Entry("", "", (), pictures, step=n) for n in (0, 1)))
    *full, _ = report_pdf._paginate(list(map(report_pdf._typeset, report.sections(book))), 950)
    assert full and all(page[-1][1] + page[-1][0].size().height() > 475 for page in full)


def test_a_damaged_file_is_named_and_copies_count_once(tmp_path, capsys):
    (tmp_path / "inner").mkdir()
    whole, early = work("Zoë"), replace(work("zoë "), attempt=Attempt.begin(LESSON))
    files = {
        "inner/z.HTML": report.report_html(whole),
        "z.notebook": notebook.dumps(whole),
        "early.notebook": notebook.dumps(early),
        "namesake.notebook": notebook.dumps(work("Zoë", 0)),
        "unnamed.notebook": notebook.dumps(work("")),
        "cut.notebook": notebook.dumps(whole)[:300],
        "cut.html": report.report_html(whole)[:300],
        "other.html": "<h1>Shopping</h1>",
        "only.pdf": "%PDF",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    for _ in range(2):  # the second time, its own page lies in the folder
        assert main(["marks", str(tmp_path), "-o", str(tmp_path / "marks.csv")]) == 0
        said = capsys.readouterr().err
        assert all(f"balga: {name}: " in said for name in list(files)[5:])
        assert "early.notebook: It is a copy" in said and "Files: 3 used, 4 not read" in said
        assert "Zoë has 2 rows" in said and "no protection against cheating" in said
    assert sorted((row["student"], row["step_1_mark"]) for row in rows_of(tmp_path)) == [
        ("No name (unnamed.notebook)", "right"),
        ("Zoë", "right"),
        ("Zoë", "wrong"),
    ]
    assert main(["marks", str(tmp_path), "-o", str(tmp_path / "other.csv")]) == 2
    assert (tmp_path / "other.html").read_text() == files["other.html"]
    assert main(["marks", str(tmp_path / "absent")]) == 2


@pytest.mark.parametrize("name", ["lessons-format-1.notebook", "report-format-1.html"])
def test_older_work_gives_what_it_has(name, tmp_path):
    """It holds a step that was entered twice, and then a step of a second lesson."""
    shutil.copy(FIXTURES / name, tmp_path)
    rows = sorted(rows_of(tmp_path), key=lambda row: len(row["lesson"]))
    columns = ("student", "lesson", "steps_done", "hints", "step_1_prediction", "step_1_mark")
    assert [tuple(row[key] for key in columns) for row in rows] == [
        ("Ana & co", "Why bark cracks", "1", "", "One crack, which opens wider and wider", "wrong"),
        ("Ana & co", "Why bark cracks (lesson 2)", "0", "", "They fall <soon>", "not marked"),
    ]
    assert rows[0]["step_1_notes"] == "I was surprised."


def with_notes(notes, **changes):
    book = work("Ana")
    entry = replace(book.entries[0], text=notes, pictures=())
    return replace(book, entries=(entry,), attempt=replace(book.attempt, **changes))


def save(path, book, hour):
    path.write_text(notebook.dumps(book))
    os.utime(path, (1.7e9 + 3600 * hour,) * 2)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(("first", "second"), ["ab", "ba"])
def test_the_later_save_counts_and_the_earlier_words_are_quoted(first, second, tmp_path):
    save(tmp_path / f"{first}.notebook", with_notes("A long and mistaken note"), 1)
    save(tmp_path / f"{second}.notebook", with_notes("Mended"), 2)
    assert [row["step_1_notes"] for row in rows_of(tmp_path)] == ["Mended"]
    assert "A long and mistaken note" in class_page(gather(tmp_path))


def test_the_order_of_saves_is_told_by_their_content_first_and_never_guessed(tmp_path):
    save(tmp_path / "a.notebook", with_notes("A long and mistaken note"), 2)
    save(tmp_path / "b.notebook", with_notes("Mended", date="2025-04-01"), 1)
    assert [row["step_1_notes"] for row in rows_of(tmp_path)] == ["Mended"]
    save(tmp_path / "b.notebook", with_notes("Mended"), 2)
    assert len(rows_of(tmp_path)) == 2 and "order is not known" in gather(tmp_path).remarks[0]


def test_saves_in_a_zip_are_ordered_by_their_own_times(tmp_path):
    files = {
        zipfile.ZipInfo(f"{hour}.notebook", (2025, 3, 31, hour, 0, 0)): notebook.dumps(book)
        for hour, book in ((9, with_notes("A long note")), (10, with_notes("Mended")))
    }
    (tmp_path / "a.zip").write_bytes(zipped(files))
    assert [row["step_1_notes"] for row in rows_of(tmp_path / "a.zip")] == ["Mended"]


def test_every_file_is_accounted_for(tmp_path):
    def text(name):
        return notebook.dumps(work(name))

    marked = {"Ana.txt": text("Ana"), "Bo.docx": text("Bo"), ".notebook": text("Cy")}
    marked |= {"Di.notebook": report.report_html(work("Di")), "Ed": text("Ed").encode("utf-16")}
    unread = {"Flo.docx": zipped({"[Content_Types].xml": "", "word/a.xml": ""}), "Gus.notebook": ""}
    unread |= {"Hal.jpg": b"\xff\xd8", "Ida.zip": zipped({}), "Jo.zip": zipped(marked)[:200]}
    spare = {"Ana.pdf": "%PDF", "Ana (1).txt": text("Ana"), "__MACOSX/._Ana.txt": "\0"}
    inner = {"Kim/work.zip": zipped({"é.notebook": text("Kim")})}
    (tmp_path / "class.zip").write_bytes(zipped(marked | unread | spare | inner))
    marks = gather(tmp_path)
    assert [row.student for row in marks.results] == ["Ana", "Bo", "Cy", "Di", "Ed", "Kim"]
    assert marks.results[-1].file == "class.zip/Kim/work.zip/é.notebook"
    for messages, files in ((marks.unread, unread), (marks.not_needed, spare)):
        assert {line.split(": ")[0] for line in messages} == {f"class.zip/{name}" for name in files}
        assert all(name in class_page(marks) for name in files)
    assert marks.summary() == "Files: 6 used, 5 not read, 3 not needed."


def test_an_archive_past_a_limit_is_named_and_the_rest_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr(class_folder, "MAX_FILES", 20)
    monkeypatch.setattr(class_folder, "MAX_UNPACKED", 150_000)
    monkeypatch.setattr(notebook, "MAX_BYTES", 100_000)
    deep = zipped({"a": ""})
    for _ in range(3):
        deep = zipped({"in.zip": deep})
    archives = {
        "other archives": deep,
        "more than 20 files": zipped(dict.fromkeys("abcdefghijklmnopqrstuvwxyz", "")),
        "limit of 0.1 MB": zipped({"a": bytes(100_001)}),
        "GB": zipped({"a": bytes(90_000), "b": bytes(90_000)}),
        "unusual way": zipped({"a": ""}, zipfile.ZIP_BZIP2),
    }
    for number, content in enumerate(archives.values()):
        (tmp_path / f"{number}.zip").write_bytes(content)
    save(tmp_path / "z.notebook", work("Ana"), 1)
    marks = gather(tmp_path)
    assert len(marks.results) == 1
    for number, cause in enumerate(archives):
        assert any(line.startswith(f"{number}.zip") and cause in line for line in marks.unread)


def test_a_damaged_archive_gives_its_work_or_is_named(tmp_path):
    whole, dice = zipped({"a.notebook": notebook.dumps(with_notes("Mine"))}), random.Random(1)
    for _ in range(60):
        data = bytearray(whole)
        data[dice.choice([*range(50), *range(-90, 0)])] ^= 1 << dice.randrange(8)
        (tmp_path / "a.zip").write_bytes(data)
        marks = gather(tmp_path)
        assert marks.unread or marks.results[0].steps[0].notes == "Mine"
