"""What a student reads is in short sentences, with the right plurals."""

import math
import re
from dataclasses import replace

import pytest

from balga.app.widgets.glossary import terms
from balga.render.core.colours import LIGHT
from balga.render.core.compose import compose, picture_of
from balga.sim import load, models
from balga.sim.core.catalogue import entry_of
from balga.sim.core.claims import NOT_STATED, claims_of, tally
from balga.sim.core.declarations.wording import write_count
from balga.sim.running.result import grow

MOST_WORDS = 25  # in a sentence
HARD = re.compile(r"\b(tautest|slack|gives? way|pays? (its|their) way|all but stops|for good)\b|;")
WRONG_PLURAL = re.compile(r"(?<![\d.,])\b1 (leaf bases|leaves|[a-z]{2,}(?<![isu])s)\b")
SMALL = {"grasstree": {"initial_bases": 10_000}, "bark": {"bases": 500}, "crust": {"cells": 500}}


def hard_sentences(texts):
    sentences = (part for text in texts for part in re.split(r"(?<=[.?:])\**\s|\n\n|\n- ", text))
    return [text for text in sentences if len(text.split()) > MOST_WORDS or HARD.search(text)]


def at_step(model, step):
    experiment = replace(load(model).with_parameters(**SMALL.get(model, {})), step=step)
    return experiment, grow(experiment)


@pytest.mark.parametrize("model", models())
def test_sentences_are_short(model):
    declared = load(model).declaration
    about = entry_of(model).about().partition("## Source")[0]
    texts = [re.sub(r"(?m)^(\||\$\$|#).*", "", about), declared.question]
    texts += [load(model, preset).notes for preset in declared.presets]
    settings = [setting for tool in declared.tools for setting in tool.settings]
    named = (*declared.parameters, *declared.views, *declared.measures, *settings)
    texts += [item.meaning for item in named] + [tool.hint for tool in declared.tools]
    frame = compose(*at_step(model, 3))
    texts += [frame.notice, *frame.caveats.values()]
    texts += [text for chart in frame.charts for text in (chart.meaning, chart.hint, chart.empty)]
    assert hard_sentences(texts) == []


def test_the_glossary_has_one_or_two_short_sentences_for_a_term():
    assert hard_sentences(term.meaning for term in terms().values()) == []
    assert max(term.meaning.count(". ") for term in terms().values()) == 1


@pytest.mark.parametrize(
    ("count", "text"), [(0, "0 years"), (1, "1 year"), (1.4, "1 year"), (1000, "1,000 years")]
)
def test_a_count_takes_the_form_of_the_number_that_is_shown(count, text):
    assert write_count(count, "{a} {n} year", "{a} {n} years", a="{after}") == "{after} " + text


@pytest.mark.parametrize("model", models())
def test_no_plural_follows_a_one(model):
    experiment, plant = at_step(model, 1)
    texts = [plant.caption(), plant.notice(), *plant.caveats(experiment.view).values()]
    texts += [chart.title for chart in plant.charts(experiment.view)]
    if model != "allocation":  # whose branches are not known by number
        texts += [plant.describe({**experiment.view, "selected": item}) for item in range(3)]
    assert [text for text in texts if WRONG_PLURAL.search(text)] == []


def test_bark_of_one_year():
    experiment = load("bark").with_parameters(bases=500).with_view(colour="age")
    plant = grow(replace(experiment, step=0))
    while plant.time * plant.years_a_unit < 0.5:
        plant.grow()
    assert plant.caption().endswith("after 1 year")
    assert picture_of(experiment, plant, LIGHT).legend.ticks[-1] == "1 year"


def test_the_axis_of_a_counted_letter():
    for preset, words in (("signal", "flowers (K)"), ("gamble", "count of A")):
        experiment = replace(load("lsystem", preset), step=2)
        charts = grow(experiment).charts(experiment.view)
        growth = next(chart for chart in charts if chart.key == "growth")
        assert growth.drawn_words(growth.y_label) == words


def test_our_own_tests_are_not_counted_for_or_against_a_paper():
    claims = [claim for model in models() for claim in claims_of(model)]
    unstated = [claim for claim in claims if claim.published is NOT_STATED]
    assert unstated and {claim.kind for claim in unstated} == {"ours"}
    assert "predicted" not in {claim.kind for claim in claims_of("crust")}
    rows = [{"kind": "predicted", "verdict": "agrees"}, {"kind": "ours", "verdict": "differs"}]
    assert tally(rows) == "1 of 1 predictions agree (and 0 of 1 tests of our own)"
    assert (tally(rows[1:]), tally([])) == (
        "0 of 1 tests of our own agree",
        "0 of 0 predictions agree",
    )


def test_the_bark_page_gives_the_stretch_at_which_resin_breaks():
    stretches = []
    for preset in ("vertical", "diamond"):
        plant = grow(replace(load("bark", preset), step=0))
        shallow = math.hypot(*plant.spring_vectors()[:, 0, 100])
        stretches.append(100 * plant.parameters["f_max"] / plant.parameters["k"] / shallow)
    assert "by {:.0f} to {:.0f} %".format(*stretches) in " ".join(entry_of("bark").about().split())
