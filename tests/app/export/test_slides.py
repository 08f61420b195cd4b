"""Slides, as Poppler reads them."""

import random
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from driver import wait_until
from PySide6.QtCore import QSizeF
from PySide6.QtGui import QFontMetricsF

from balga.app.classroom.lessons import lesson_file
from balga.app.cli import main
from balga.app.export.slides.words import TextBlock, height_of, paginate
from balga.app.qt.application import application
from balga.sim import load

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")

HEAD = 'format = 3\nkind = "lesson"\ntitle = "Forks"\nteacher = "SECRET"\n'
TOLD = """
[[steps]]
title = "Two and three"
text = "Look <b>here</b>."
setup = { model = "collision", parameters = { n = 3, iterations = 2 } }
compare = { parameters = { n = 2 } }
figures = ["segments"]
charts = ["segments"]
"""
ASKED = """
[[steps]]
title = "A fourth"
text = "Add one."
setup = { model = "collision", parameters = { n = 3, iterations = 2 } }
controls = ["n"]
figures = ["segments"]
question = "How many segments?"
options = ["Sixteen", "Twenty"]
correct = 2
task = "Set four branches."
explanation = "Each tip forks."
answer = "SECRET"
solution = { parameters = { n = 4 } }
[[steps]]
title = "Twig"
text = "In a gale."
setup = { model = "twig", parameters = { wind = 20 } }
figures = ["tips"]
"""


def output(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def pages_of(path):
    pages = output("pdftotext", "-raw", path, "-").split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def slides(folder, text):
    (folder / "a.toml").write_text(text, "utf-8")
    assert main(["lesson", str(folder / "a.toml"), "--slides", str(folder / "a.pdf")]) == 0
    return folder / "a.pdf"


def test_each_step_has_its_slides_and_the_answer_follows_the_question(tmp_path):
    path = slides(tmp_path, HEAD + TOLD + ASKED)
    cover, told, chart, question, answer, twig = pages = pages_of(path)
    assert "960 x 540 pts" in output("pdfinfo", path) and "SECRET" not in "".join(pages)
    assert cover.startswith("Forks") and "Look <b>here</b>." in told
    assert "Segments: A = 8, B = 15" in told and "run A" in chart and "iteration" in chart
    assert "a) Sixteen b) Twenty" in question and "forks" not in question and "20" not in question
    assert "b) Twenty" in answer and "Sixteen" not in answer and "Each tip forks." in answer
    assert "Segments: A = 15, B = 20" in answer and "Tips: 3" in twig
    pictures = [int(row.split()[0]) for row in output("pdfimages", "-list", path).splitlines()[2:]]
    assert pictures == [2, 2, 4, 5, 5, 6]  # by page: the chart is no picture


def test_long_words_go_on_to_further_pages_and_none_leaves_its_page(tmp_path):
    words = [f"w{number}x" for number in range(500)]
    step = f'title = "{" ".join(words[:60])}"\ntext = "{" ".join(words[60:])} {"m" * 90}"\n'
    path = slides(tmp_path, f'{HEAD}[[steps]]\n{step}setup = {{ model = "collision", step = 1 }}')
    page = ElementTree.fromstring(output("pdftotext", "-bbox", path, "-"))
    found = {word.text: word.attrib for word in page.iterfind(".//{*}word")}
    assert len(pages_of(path)) > 3 and set(words) <= found.keys()
    assert all(float(box["xMax"]) < 940 and float(box["yMax"]) < 535 for box in found.values())
    assert min(float(found[w]["yMax"]) - float(found[w]["yMin"]) for w in words) > 18


@pytest.mark.parametrize("seed", range(4))
def test_pages_hold_every_letter_within_their_room(seed):
    dice = random.Random(seed)
    texts = ["".join(dice.choices("aaab \n𝑥é", k=dice.randrange(200))) for _ in range(seed)]
    application()
    pages = paginate([TextBlock(text) for text in texts], QSizeF(120, 100))
    lines = [line for page in pages for line in page]
    assert "".join("".join(line.text for line in lines).split()) == "".join("".join(texts).split())
    assert all(height_of(page) <= 100 for page in pages)
    assert all(QFontMetricsF(line.font).horizontalAdvance(line.text) < 121 for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--slides a.pdf", "needs a lesson"),
        ("a.toml --slides a.pptx", "in .pdf"),
        ("a.toml --slides none/a.pdf", "none"),
        ("a.toml --slides a.pdf", "Step 1, Two and three: "),
    ],
)
def test_a_mistake_is_named_and_an_older_file_stays(
    tmp_path, monkeypatch, capsys, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.toml").write_text(HEAD + TOLD.replace('charts = ["s', 'charts = ["x'))
    (tmp_path / "a.pdf").write_text("older")
    assert main(["lesson", *arguments.split()]) == 2
    assert message in capsys.readouterr().err and (tmp_path / "a.pdf").read_text() == "older"


def test_the_window_saves_the_lecture_under_way_and_can_cancel(open_window, tmp_path):
    driver, path = open_window(load("collision")), tmp_path / "a.pdf"
    window = driver.window
    window.file_dialogs.ask_path = lambda *_: path
    assert not window.commands["slides"].isEnabled()
    window.opener.begin_lesson(lesson_file.loads(HEAD + TOLD))
    driver.command("slides")
    wait_until(window.viewing_area.status.button.isVisible)
    window.viewing_area.status.button.click()
    assert not window.export_queue.unfinished and not path.exists()
    driver.command("slides")
    driver.wait_for_exports()
    assert "Segments: A = 8, B = 15" in pages_of(path)[1]


def test_a_wall_has_its_pictures_and_table_and_says_that_it_is_the_smaller_form(tmp_path):
    wall = """panels = [{ caption = "Three" }, { caption = "Four", parameters = { n = 4 } }]
    across = { figures = ["segments"], published = { Book = [25] } }
    full = { minutes = 9, panels = [{ caption = "Five" }] }"""
    path = slides(tmp_path, HEAD + TOLD.partition("compare")[0] + wall)
    _, page = pages_of(path)
    assert "Three 15 Four 20 Book 25" in page and "smaller form" in page and "Five" not in page
    assert len(output("pdfimages", "-list", path).splitlines()[2:]) == 2
