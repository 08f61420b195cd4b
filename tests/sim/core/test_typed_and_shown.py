"""Numbers as they are typed and as they are shown."""

import math
import pickle
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.sim import InputError, load
from balga.sim.core.declarations.model import Measure
from balga.sim.core.declarations.parameter_kinds import NumberList
from balga.sim.core.declarations.parameters import Display, Number, find_parameter
from balga.sim.core.declarations.wording import write_labelled
from balga.sim.core.experiment import screen_message
from balga.sim.core.output.charts import Chart, Points, overlay_chart
from balga.sim.trees.measures import architecture_caveats

REAL = Number(key="p0", name="Production", meaning="", default=1.0, limits=(-1e4, 1e7))
SMALL = replace(REAL, limits=(0, 360))
WHOLE = replace(REAL, whole=True)
LIST = NumberList(key="n", name="N", meaning="", default=[1], each="age", most=9, limits=(0, 1e4))
WIND = replace(REAL, default=2e-5, limits=(0, 2e-3), display=Display("gales", 2e-5, 0.5))


@pytest.mark.parametrize(
    ("parameter", "text"),
    [
        *((REAL, text) for text in ("1,000", "-2,500", "137,508", " 12,345 ")),
        (SMALL, "1,000"),
        (WHOLE, "3.000"),
        *((LIST, text) for text in ("[1,500]", "[0,5, 0,5]", "[2, 1,500]")),
    ],
)
def test_a_number_with_two_readings_is_refused(parameter, text):
    with pytest.raises(InputError, match="two ways"):
        parameter.parse(text)


@pytest.mark.parametrize(
    ("parameter", "text", "value"),
    [
        (REAL, "0,011", 0.011),
        (REAL, "1,5", 1.5),
        (REAL, "1.250", 1.25),
        (REAL, "1234,567", 1234.567),
        (REAL, "1,000,000", 1e6),
        (REAL, "1,000.5", 1000.5),
        (REAL, "1.000,5", 1000.5),
        (SMALL, "137,508", 137.508),
        (WHOLE, "1,000", 1000),
        (WHOLE, "2.500", 2500),
        (LIST, "[1,2,3]", [1, 2, 3]),
        (LIST, "[1, 500]", [1, 500]),
    ],
)
def test_a_number_with_one_reading_is_read(parameter, text, value):
    assert parameter.parse(text) == value


@given(st.integers(-9999, 10**7))
def test_a_number_as_balga_prints_it_is_never_misread(number):
    assert WHOLE.parse(f"{number:,}") == number
    try:
        assert REAL.parse(f"{number:,}") == number
    except InputError as error:
        assert f"Type {number} or" in str(error)


def test_a_shown_unit_is_typed_limited_and_written():
    assert WIND.parse_shown("1,5", {}) == 4.5e-5 and WIND.to_shown(8e-5, {}) == 2
    with pytest.raises(InputError, match=r"Production must be .* 0 to 10 \(gales\), not 11"):
        WIND.parse_shown("11", {})
    height = Measure("h", "Height", "", "{:.1f}", display=Display("m", lambda p: 1 / p["twig"]))
    assert [height.write(value, {"twig": 0.1}) for value in (42, math.nan)] == ["4.2 m", "–"]


@pytest.mark.parametrize(
    ("model", "key", "value", "written", "aid"),
    [
        ("bark", "G", 0.0165, "Growth rate G = 0.0165", "1.5 × usual"),
        ("bark", "f_max", 0.005, "Resin strength f_max = 0.005", "1 × usual"),
        ("bark", "r_i", 0.2, "Initial radius r_i = 6 cm", "paper's units: 0.2"),
        ("allocation", "p0", 300, "Production p₀ = 300", "0.75 × usual"),
        ("allocation", "m0", 50, "Maintenance m₀ = 50", "2 × usual"),
        ("allocation", "r1", 0.3, "Weight of need r₁ = 0.3", "1 × usual"),
        ("allocation", "r2", 0, "Weight of contribution r₂ = 0", "0 × usual"),
        ("forest", "cauchy", 8e-5, "Wind C_Y = 8e-05", "2 × usual speed"),
    ],
)
def test_a_parameter_is_written_with_its_symbol_and_the_papers_value(
    model, key, value, written, aid
):
    parameter = find_parameter(load(model).declaration.parameters, key)
    assert write_labelled(parameter, {key: value}) == written
    assert parameter.write_aid(value, {}) == aid
    if parameter.aid:
        assert parameter.parse_shown(aid, {}) == parameter.parse_shown(str(value), {}) == value
        for text in ("1e9x", "-1x", "twice x", "x"):
            with pytest.raises(InputError, match=f"^{parameter.label} must be"):
                parameter.parse_shown(text, {})


def test_an_overlaid_run_keeps_its_own_scale_and_its_table():
    chart = Chart("c", "C", "x", "y", [Points([1], [2])], y_scale=10)
    both = overlay_chart(chart, replace(chart, series=[Points([1], [3])], y_scale=5), "A")
    assert both.series[1].stretch == (1, 0.5) and both.table()["y"] == [2, 3]


def test_messages_name_the_labels_on_screen():
    bark = load("bark")
    label = {parameter.key: f"“{parameter.label}”" for parameter in bark.declaration.parameters}

    def messages(**values):
        with pytest.raises(InputError) as refusal:
            bark.with_parameters(**values)
        error = pickle.loads(pickle.dumps(refusal.value))
        return str(error), screen_message(error, bark)

    plain, worded = messages(r_end=0.06, r_i=0.07)
    shown = find_parameter(bark.declaration.parameters, "r_i").to_shown(0.07, bark.parameters)
    assert plain == "r_end (0.06) must be larger than r_i (0.07)."
    assert worded.startswith(label["r_end"]) and f"{label['r_i']} ({shown:g}" in worded
    plain, worded = messages(G=0.001, dt=0.0001)
    assert "Raise G, dt or m" in plain and f"Raise {label['G']}, {label['dt']} or" in worded
    plain, worded = messages(bases="{r_i}")  # the user's own text stays as it is
    assert worded == plain.replace("bases", label["bases"], 1) and "'{r_i}'" in worded


@pytest.mark.parametrize(
    ("orders", "dimension", "reason"),
    [(6, 5.26, "5.26"), (3, 2.0, "fewer than 4"), (6, math.nan, "lengthen"), (6, 2.5, None)],
)
def test_an_impossible_fractal_dimension_has_a_caveat(orders, dimension, reason):
    caveats = architecture_caveats({"orders": orders, "fractal_dimension": dimension})
    assert reason in caveats["fractal_dimension"] if reason else not caveats
