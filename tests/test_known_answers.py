"""Every measure that a model reports is held to an answer that is known beforehand."""

from functools import cache
from importlib import import_module

import pytest

from balga.sim import load, models
from balga.sim.core.output.tables import flatten


def cases(model):
    module = import_module(f"known_answers.{model}")
    return [case for name, case in vars(module).items() if name.startswith("case_")]


@cache
def outcome(case):
    return case()


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        named = {f"{model}-{case.__name__}": case for model in models() for case in cases(model)}
        metafunc.parametrize("case", named.values(), ids=named)


def test_a_case_gives_its_known_answers(case):
    reported, known = outcome(case)
    ours = dict(flatten({key: reported[key] for key in known}))
    assert ours == pytest.approx(dict(flatten(known)), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("model", models())
def test_every_measure_has_a_known_answer(model):
    """An answer of 0 or "undefined" would pass too many mistakes, so it does not count."""
    answered = {
        key
        for case in cases(model)
        for key, answer in outcome(case)[1].items()
        if any(value for _, value in flatten({key: answer}))
    }
    assert {measure.key for measure in load(model).declaration.measures} - answered == set()
