"""Terms open the glossary: in text, in the About page, and from sliders and figures."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from balga.app.widgets.glossary import NameLabel, glossary_html, link_terms, show_term, terms
from balga.sim import load, models


def links(text, model):
    return re.findall(r'<a href="term:(.*?)">(.*?)</a>', link_terms(text, model), re.S)


def test_the_first_use_of_each_term_is_linked():
    text = "<p>Parastichies cross.</p><p>A parastichy, G²b and the golden\nangle. Dispatch.</p>"
    expected = [("parastichy", "Parastichies"), ("g2b", "G²b"), ("golden-angle", "golden\nangle")]
    assert links(text, "bark") == expected
    assert links(html.escape("Leonardo's rule"), "forest")[0][0] == "leonardos-rule"
    assert links("the safety factors", "forest") == [("safety-factor", "safety factors")]


def test_tags_links_and_code_are_left_alone():
    text = '<img alt="patch"><a href="x">patch</a><code>patch</code>'
    assert link_terms(text + "patch", "bark") == text + '<a href="term:patch">patch</a>'


def test_a_word_means_what_it_does_in_the_model():
    found = {
        model: links("Stress, Balance", model) for model in ("forest", "greenlab", "allocation")
    }
    assert found == {
        "forest": [("stress", "Stress")],
        "greenlab": [("stress-of-buds", "Stress")],
        "allocation": [("balance", "Balance")],
    }


@given(st.lists(st.sampled_from(["patch", "es", " ", "<", "&", "'", "strain", "İ", "s.d."])))
def test_linking_changes_no_text(pieces):
    text = html.escape("".join(pieces))
    assert re.sub("</?a.*?>", "", link_terms(text, "bark")) == text


@pytest.mark.parametrize("key", terms())
def test_a_term_can_be_reached(key):
    term = terms()[key]
    assert set(term.models) <= {*models(), "twig"} and html.escape(term.meaning) in glossary_html()
    for word in map(html.escape, (term.name, *term.also)):
        assert links(word, (*term.models, "bark")[0]) == [(key, word)]


def test_terms_open_by_pointer_and_keyboard(open_window):
    window = open_window(load("bark", "vertical").with_parameters(bases=500)).window

    def explained():
        popup = QApplication.activePopupWidget()
        assert popup.screen().availableGeometry().contains(popup.geometry())
        name = popup.accessibleName().partition(":")[0]
        QTest.keyClick(popup, Qt.Key.Key_Escape)
        assert QApplication.activePopupWidget() is None
        return name

    names = {name.name: name for name in window.findChildren(NameLabel) if name.isVisible()}
    for name, term in (("Resin strength", "Resin"), ("Orientation", "Orientation")):
        QTest.mouseClick(names[name], Qt.MouseButton.LeftButton)
        assert explained() == term
    QTest.mouseClick(names["Growth rate"], Qt.MouseButton.LeftButton)
    show_term("term:unknown", window)
    assert QApplication.activePopupWidget() is None

    window.tabs.setCurrentWidget(window.about)
    window.about.setFocus()
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Tab, Qt.Key.Key_Return):  # past the rules as code
        QTest.keyClick(window.about, key)
    assert explained() == "Leaf base"
