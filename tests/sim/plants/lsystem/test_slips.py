"""Notices of likely slips, which leave the word as it is, and Houdini's random turn."""

import numpy as np
import pytest

from balga.sim import Experiment, load, simulate
from balga.sim.plants.lsystem.model import MODEL
from balga.sim.running.result import grow


def system(text, steps=2, **values):
    return Experiment("lsystem", {"grammar": text, "steps": steps, **values})


@pytest.mark.parametrize(
    ("text", "word", "notice"),
    [
        ("axiom: 0\n0 -> 1[0]", "1[1[0]]", "No letter of this word draws"),
        ("axiom: a(0)\na(t) : t > 5 -> F\na(t) -> fa(t+1)", "ffa(2)", "No letter of this word"),
        (
            "axiom: FA(1)\nA(x) -> A(x*0,5)",
            "FA(0,5)",
            "A has 2 arguments where its rule in line 2 takes 1",
        ),
        ("axiom: FA\nA(x) -> F", "FA", "A has no arguments where its rule in line 2 takes 1"),
        ("axiom: FA(1)\nA -> F", "FA(1)", "A has 1 argument where its rule in line 2 takes none"),
        ("axiom: FB(1)A\nB(x,y) < A -> F", "FB(1)A", "B has 1 argument where"),
        ("axiom: F(1,2)F(0,5,2)\nF(l,w) -> F(l,w)", "F(1,2)F(0,5,2)", "F has 3 arguments"),
        ("axiom: F\nhomomorphism\nF(l) -> G", "F", "F has no arguments"),
        ("axiom: A\nA -> F #a stem", "F#astem", "What follows # is read as letters"),
        ("axiom: A\nA -> F % Stem", "F", "What follows % is read as letters"),
        ("axiom: Fa\nA -> FA", "Fa", "the axiom has no letter with a rule, such as A"),
        ("axiom: F+(22,5)F", "F+(22,5)F", "+ has 2 arguments, but the turtle reads 1. Write a"),
        ("axiom: F@O(0,5)", "F@O(0,5)", "@O has 2 arguments"),
        ("axiom: A(7)\nA(x) : 1 < x < 3 -> F", "F", "Write 1 < x && x < 3."),
        ("axiom: A(2)\nA(x) : x && 4>=x+1>2*1 -> G\nA(x) -> F", "F", "Write 4>=x+1 && x+1>2*1."),
        ("#define N 7\naxiom: F(0 <= N <= 1)", "F(1)", "In line 2, 0 <= N <= 1 does not"),
        ("Start: {n = 2; n = n == 2 == 2;}\naxiom: F(n)", "F(0)", "Write n == 2 && 2 == 2."),
    ],
)
def test_a_slip_gets_a_notice_and_keeps_its_word(text, word, notice):
    plant = grow(system(text))
    assert plant.spell() == word and notice in plant.notice()


@pytest.mark.parametrize(
    "text",
    [
        "axiom: A(2)\nA(x) : 1 < x && x < 3 && (x < 1) < 3 && x < 3 == 1 -> F",
        "axiom: F(1)F+(1)+\nF(x) -> F(2*x)\n+(a) -> +(a+1)",
        "axiom: A(1)A\nA(x) -> F\nhomomorphism\nA -> F",
        "Premise: F(1,2)\nRule 1: F=FF\nRule 2: F(a,b)=F",
        "axiom: {f+f+f(1)}",
        "axiom: F#abc#Fff\na -> F\nb -> F # a stem\nc -> F",
    ],
)
def test_sound_grammars_get_none(text):
    assert not simulate(system(text)).notice


@pytest.mark.parametrize("preset", MODEL.presets)
def test_no_preset_has_a_slip_even_as_a_bud(preset):
    notices = [simulate(load("lsystem", preset), until=step).notice for step in (0, 1, 5)]
    assert all(not notice or "died out" in notice for notice in notices)


def test_naming_the_letters_that_draw_ends_the_notice():
    assert not simulate(system("axiom: 0\n0 -> 1[0]", draws="01")).notice


@pytest.mark.parametrize(
    ("text", "most"),
    [
        ("Premise: A\nRule 1: A=~(10)FA", 10),
        ("axiom: A\nA -> ~(10)FA", 10),
        ("Premise: A\nA=~F(1)A", 180),
    ],
)
def test_a_random_turn_keeps_its_line(text, most):
    plant = grow(system(text, 400))
    lines = plant.trace().end - plant.trace().start
    assert len(lines) == 400 and not len(plant.trace().kinds) and not plant.notice()
    turns = np.degrees(np.arccos((lines[1:] * lines[:-1]).sum(axis=1)))
    # A pitch and a turn, each uniform: a square's points lie 0.765 half-sides from its centre.
    assert turns.mean() == pytest.approx(min(0.765 * most, 90), rel=0.08)
    assert turns.max() <= most * (2**0.5 + 0.2)
