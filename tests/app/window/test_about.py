"""The About tab: its picture, and its link to the rules as code."""

import re

import pytest
from driver import spin
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from balga import resources
from balga.app.dialogs import code
from balga.app.window.panels import about
from balga.sim import load, models

SMALL = load("bark", "vertical").with_parameters(bases=500)
RULES = f'''"""Hooke's law, <b>σ</b> & all."""

def force(k, x):
    return k * x if x < 1 else "#"  # {"e" * 62}'''


def test_the_rules_as_code_are_shown_as_text_in_whole_lines(open_window, monkeypatch):
    for module in (about, code):
        monkeypatch.setattr(module, "rules_as_code", {"bark": RULES}.get)
    driver = open_window(SMALL)
    window = driver.window
    window.tabs.setCurrentWidget(window.about)
    window.about.setFocus()
    QTest.keyClick(window.about, Qt.Key.Key_Tab)
    QTest.keyClick(window.about, Qt.Key.Key_Return)
    (side,) = window.side_windows.windows
    assert side.text.toPlainText() == RULES and max(map(len, RULES.splitlines())) == 100
    sizes = []
    for width in (1000, 1500):
        side.resize(width, 600)
        spin(50)
        assert side.text.horizontalScrollBar().maximum() == 0
        sizes.append(side.text.font().pixelSize())
    assert 14 <= sizes[0] < sizes[1]
    driver.command("dark")
    width_of = side.text.fontMetrics().horizontalAdvance
    assert width_of("iii") == width_of("MMM") and side.text.font().pixelSize() == sizes[1]


def test_nothing_is_offered_for_a_model_with_no_reference(open_window, monkeypatch):
    monkeypatch.setattr(about, "rules_as_code", lambda model: "")
    window = open_window(SMALL).window
    window.tabs.setCurrentWidget(window.about)
    page = window.about.toPlainText()
    assert SMALL.declaration.question in page and "as code" not in page


@pytest.mark.parametrize("model", models())
def test_a_page_starts_with_a_small_picture_and_its_text_alternative(model):
    picture = re.match(rf"!\[(.{{40,}})\]\({model}\.png\)", about.page_of(model)[0])
    assert picture and (resources.ROOT / "about" / f"{model}.png").stat().st_size < 100_000


def test_the_picture_fits_the_panel_and_is_described(open_window):
    window = open_window(SMALL).window
    window.tabs.setCurrentWidget(window.about)
    page = window.about
    form = page.document().findBlockByNumber(2).begin().fragment().charFormat().toImageFormat()
    assert 0.8 < form.width() / page.viewport().width() < 1
    assert "leaf bases" in page.accessibleDescription() and "⟦" not in page.toPlainText()
