"""Steps with several runs, and the lectures of the papers' figures."""

import math
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driver import wait_until
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from balga.app.classroom.lessons import lesson_file
from balga.app.classroom.lessons.rehearsal import faults
from balga.app.classroom.walls.faults import wall_faults
from balga.app.classroom.walls.growing import WallResults
from balga.app.classroom.walls.summary import summary_charts, summary_table
from balga.render.core.colours import LIGHT
from balga.sim import InputError, load, simulate
from balga.sim.batch.pool import Pool
from balga.sim.core.catalogue import model_named
from balga.sim.core.output.charts import Line, Points


def numbered(kind, numbers):
    return [f"{kind} {number}" for number in numbers.split()]


COMPUTED = {
    "dale": [
        *numbered("Fig.", "2.5 2.7 2.8 2.9 2.10 2.11 2.12 2.13 2.14 2.15 2.16 2.17 2.18"),
        *numbered("Table", "2.3 2.4 2.5"),
        *numbered("Fig.", "3.6 3.10 3.11 3.12 3.13 A.1"),
        *numbered("Fig.", "B.3 B.6 B.7 B.8 B.9 B.10 B.11 B.12 B.13 B.14"),
        *numbered("Fig.", "B.17 B.18 B.19 B.20 B.22 B.23"),
    ],
    "bui": numbered("Fig.", "3 6 7 8 9"),
    "eloy": numbered("Fig.", "2 3 4 5 6") + numbered("Table", "2 3"),
    "loi": numbered("Fig.", "2 3"),
}
NUMBERS = COMPUTED | {"hellstrom": numbered("Drawing", "50 51 52 53 54")}
STEP = """format = 3
kind = "lesson"
title = "Stars"
[[steps]]
title = "Two stars"
text = "Count them."
setup = { model = "collision", parameters = { n = 3, iterations = 2 } }
panels = [{ caption = "Three" }, { caption = "Four", parameters = { n = 4 } }]
"""
AFTER = '[[steps]]\ntitle = "One"\ntext = "Alone."\n'


def grown(step):
    results = WallResults(step.wall, LIGHT, {})
    results.grow_all(lambda done, total: None)
    return results


def sent(value):
    return pickle.loads(pickle.dumps(value))


def first_step(text):
    return lesson_file.loads(text).steps[0]


@pytest.mark.parametrize("paper", NUMBERS)
def test_every_computed_figure_has_a_step_in_few_and_short_sentences(paper):
    assert sum(map(len, COMPUTED.values())) == 52
    lecture = lesson_file.shipped_lecture(f"figures-{paper}")
    titled = {re.match(r"\S+ ([\dAB]\.)?\d+", step.title)[0] for step in lecture.steps}
    assert lecture.is_lecture and titled == set(NUMBERS[paper])
    for step in lecture.steps:
        sentences = re.split(r"(?<!Fig)\.\s", step.text)
        assert len(step.text.split()) <= 70, step.title
        assert max(len(sentence.split()) for sentence in sentences) <= 20, step.title
        assert lesson_file.figures_lecture(step.setup.declaration.source) is lecture
    assert lesson_file.figures_lecture(model_named("phyllotaxis").source) is None


def test_the_cheap_figures_rest_on_true_facts():
    dale = lesson_file.shipped_lecture("figures-dale")
    cheap = replace(dale, steps=[s for s in dale.steps if re.match(r"Fig. B.1[49]", s.title)])
    for lecture in (cheap, lesson_file.shipped_lecture("figures-hellstrom")):
        assert lecture.steps and [*faults(lecture), *wall_faults(lecture)] == []


def test_a_table_has_our_rows_and_the_published_ones():
    across = 'across = { figures = ["segments", "tips"], published = { Book = [25, ""] }'
    table = summary_table(grown(first_step(f"{STEP}{across} }}")))
    assert table.rows == [["Three", "15", "9"], ["Four", "20", "12"], ["Book", "25", "–"]]
    pairs = summary_table(grown(first_step(f"{STEP}{across}, differences = true }}"))).rows
    assert pairs[0] == ["Three – Four", "28.6%", "28.6%"]  # 5 / 17.5, and 3 / 10.5
    assert pairs[1] == ["Three – Book", "50.0%", "–"] and len(pairs) == 3


def test_a_power_law_is_fitted_to_each_panel():
    """The gasket has 3^k + 1 segments at iteration 2^k - 1."""
    law = 'figures = ["segments"], vary = { iterations = [3, 7, 15] }, powers = { iterations = 2 }'
    text = STEP.replace("n = 3", "n = 2") + f"across = {{ {law}, published = {{ B = [1, 2] }} }}"
    results = grown(first_step(text))
    slope, level = np.polyfit(np.log([9, 49, 225]), np.log([10, 28, 82]), 1)
    _, exponent, factor = summary_table(results).rows[0]
    assert exponent.startswith(f"{slope:.3g} ±") and factor == f"{math.exp(level):.3g}"
    two, four = (s for s in summary_charts(results)[0].series if isinstance(s, Points))
    assert list(two.y) == [10, 28, 82] and list(four.y) == [24, 88, 344]


def test_seeds_are_averaged_and_their_charts_are_pooled():
    text = STEP.partition("setup")[0] + 'setup = { model = "thinning", step = 9 }\n'
    text += 'panels = [{ caption = "A" }]\n'
    text += 'across = { seeds = 3, figures = ["buds"], charts = ["buds"] }'
    step = first_step(text)
    results = grown(step)
    buds = [simulate(step.setup.with_seed(step.setup.seed + n)).measures["buds"] for n in range(3)]
    error = np.std(buds, ddof=1) / math.sqrt(3)
    assert summary_table(results).rows == [
        ["A", f"{np.mean(buds):.0f} ± {float(f'{error:.1g}'):g}"]
    ]
    ends = {
        series.y[-1] for series in summary_charts(results)[0].series if isinstance(series, Line)
    }
    assert len(set(buds)) > 1 and set(buds) <= ends and list(results.stills()) == [0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('question = "Why?"', "A step with panels has no question"),
        ("columns = 7", "columns"),
        ('across = { figures = ["segmnts"] }', "segments"),
        ('across = { figures = ["tips"], published = { A = [1, 2] } }', "as many numbers"),
        ('across = { figures = ["tips"], published = { A = [nan] } }', "as many numbers"),
        ("across = { differences = true }", "A table needs figures"),
        ("across = { vary = { n = [2] } }", "the same parameters"),
        ('full = { minutes = 5, panels = [{ caption = "A", model = "bark" }] }', "has no model"),
        (
            'across = { seeds = 32, figures = ["tips"], vary = { n = [2, 3, 4, 5] }, '
            "powers = { n = 1 } }",
            "at most 200 runs, not 256",
        ),
    ],
)
def test_a_mistake_is_refused_with_its_line(line, message):
    with pytest.raises(InputError, match=rf"Line [89]: .*{message}"):
        lesson_file.loads(STEP + line)


def test_an_unknown_chart_is_found_by_playing_through():
    (fault,) = wall_faults(lesson_file.loads(STEP + 'across = { charts = ["tip"] }'))
    assert fault.startswith("Step 1, Two stars: The panel “Three”") and "tips" in fault


def test_the_wall_takes_the_plants_place_and_a_click_makes_a_run_live(open_window, monkeypatch):
    def outcomes(pool, jobs, cancelled):  # as between processes, which are slow to start
        return ((key, sent(sent(job)())) for key, job in jobs.items())

    monkeypatch.setattr(Pool, "outcomes", outcomes)
    driver = open_window(load("collision"))
    window, view = driver.window, driver.window.step_wall
    full = 'full = { minutes = 9, panels = [{ caption = "Five", parameters = { n = 5 } }] }\n'
    across = 'across = { figures = ["segments"] }\n'
    window.opener.begin_lesson(lesson_file.loads(STEP + across + full + AFTER))
    wait_until(lambda: all(map(view.wall.has_picture, view.wall.cells)) and not view.task.running)
    assert not (driver.viewport.isVisible() or window.tabs.isVisible())
    assert "smaller form" in view.status.text() and "9 minutes" in view.status.text()
    assert view.table.toPlainText().split()[1:] == ["Three", "15", "Four", "20"]

    cell = view.wall.visualItemRect(view.wall.cells[(1,)]).center()
    QTest.mouseClick(view.wall.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    assert driver.wait().measures["segments"] == 20 and driver.viewport.isVisible()
    view.back.click()
    assert view.wall.isVisible()
    driver.lab.set_parameters({"n": 2})
    assert driver.viewport.isVisible() and window.tabs.isVisible()

    view.back.click()
    view.start.click()
    wait_until(lambda: "full form. Click" in view.status.text())
    assert view.table.toPlainText().split()[1:] == ["Five", "35"]
    driver.command("next_step")
    assert view.isHidden() and driver.viewport.isVisible()
    driver.command("last_step")
    assert view.table.toPlainText().split()[1:] == ["Five", "35"]  # it was kept


def test_the_paper_tab_opens_one_figure_and_leaving_it_stops_its_runs(open_window):
    window = open_window(load("collision")).window
    paper, view = window.paper, window.step_wall
    window.tabs.setCurrentWidget(paper)
    paper.stop()
    paper.figures.click()
    assert window.lessons.step.title.startswith("Fig. B.3:")
    paper.figure.activated.emit(paper.figure.findText("Fig. 2.10", Qt.MatchFlag.MatchStartsWith))
    slow = view.results
    assert view.task.running and len(slow.wall.panels) == 3
    window.lessons.end()
    wait_until(lambda: not view.task.running)
    assert not slow.complete and window.tabs.isVisible()


def test_the_manuals_lecture_loads():
    manual = (Path(__file__).parents[3] / "docs" / "lectures.md").read_text("utf-8")
    lecture = lesson_file.loads(re.search(r"(?s)```toml\n(.*?)```", manual)[1])
    assert lecture.is_lecture and lecture.steps[1].wall.run_count == 8
