"""Every series of the models' charts is held to a known answer, as data and as it is drawn."""

import re
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from known_answers.series import finished_charts
from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QWidget

from balga.app.widgets.charts.axes import ranges
from balga.app.widgets.charts.plot import Plot
from balga.render.core.colours import LIGHT
from balga.sim import load, models
from balga.sim.core.output.charts import Bars, Heatmap, Line, Points
from balga.sim.core.output.linked_points import GroupPoints
from balga.sim.running.result import grow

MODELS = list(models())
SAMPLED = ("greenlab", "lsystem")


def cases(model):
    module = import_module(f"known_answers.{model}_charts")
    return [case for name, case in vars(module).items() if name.startswith("case_")]


@cache
def run_case(case):
    return case()


def outcome(case):
    """Each chart that the case answers, with its known series."""
    charts, known = run_case(case)
    by_key = {chart.key: chart for chart in charts}
    return [(by_key[key], answers) for key, answers in known.items()]


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        named = {f"{model}-{case.__name__}": case for model in MODELS for case in cases(model)}
        metafunc.parametrize("case", named.values(), ids=named)


def assert_close(ours, known, where, within=1e-9):
    ours, known = np.asarray(ours, float), np.asarray(known, float)
    np.testing.assert_allclose(ours, known, rtol=1e-6, atol=within, err_msg=where, strict=True)


def items_by_place(series):
    if getattr(series, "items", None) is None:
        return None
    items, places = np.asarray(series.items), np.arange(len(series.y))
    own = series.item_dots if isinstance(series, GroupPoints) else places
    own = series.bar_of_items() if isinstance(series, Bars) else own
    return [set(items[own == place].tolist()) for place in places]


def test_a_case_gives_its_known_series(case):
    for chart, answers in outcome(case):
        assert [series.name for series in chart.series] == [known.name for known in answers]
        for place, (series, known) in enumerate(zip(chart.series, answers, strict=True)):
            where = f"series {place} of {chart.key}"
            assert_close(series.x, known.x, where)
            assert_close(series.y, known.y, where, known.within)
            items = None if known.items is None else [set(map(int, held)) for held in known.items]
            assert items_by_place(series) == items, where
            if isinstance(series, Points):
                scale = series.colours and series.colours.values
                for ours, theirs in ((series.error, known.error), (scale, known.colours)):
                    assert_close(ours, theirs, where, 1e-7)  # None is NaN on both sides
            if isinstance(series, Heatmap):
                values = [series.values[cell] for cell in known.cells]
                values = [series.categories[v] for v in values] if series.categories else values
                assert values == pytest.approx(list(known.cells.values())), where


def identity(chart, series):
    """What a series is, without the figures and the region in its name."""
    name = re.sub(r"−?\d[\d,.]*|nan|inf", "#", series.name.partition(":")[0])
    kind = next(kind for kind in (Line, Points, Bars, Heatmap) if isinstance(series, kind))
    return chart.key, kind.__name__, name or series.tone


def presets_charts(model):
    """Of each preset a little way in, with nothing selected and with an item of a chart."""
    for name in load(model).declaration.presets:
        experiment = load(model, name).with_view(**{"sample": 100} if model in SAMPLED else {})
        if model == "forest":
            experiment = experiment.with_parameters(
                founders=min(experiment.parameters["founders"], 60)
            )
        steps = {"forest": 30, "lsystem": 3}.get(model, 6)
        plant = grow(replace(experiment, step=min(experiment.last_step, steps)))
        charts = finished_charts(plant, experiment.view)
        yield from charts
        held = (getattr(series, "items", None) for chart in charts for series in chart.series)
        if first := next((items[:1].tolist() for items in held if items is not None), None):
            yield from plant.charts({**experiment.view, "selected": first[0]})


@pytest.mark.parametrize("model", MODELS)
def test_every_chart_and_series_has_a_known_answer(model):
    """An answer of zeros would pass too many mistakes, so it does not count."""
    answered = {
        identity(chart, series)
        for case in cases(model)
        for chart, answers in outcome(case)
        for series, known in zip(chart.series, answers, strict=True)
        if np.nan_to_num(np.asarray(known.y, float)).any()
        or (isinstance(series, Line) and len(series.x) == 2)
    }
    charts = [
        *presets_charts(model),
        *(chart for case in cases(model) for chart in run_case(case)[0]),
    ]
    assert {chart.key for chart in charts} - {key for key, *_ in answered} == set()
    assert {identity(chart, s) for chart in charts for s in chart.series} - answered == set()


def pixels(plot, chart, x, y):
    """Where data belong, as x + y j: worked out from the axes alone, or from the half disc."""
    x, y = np.asarray(x, float) * chart.x_scale, np.asarray(y, float) * chart.y_scale
    area = plot.view_box.geometry()
    if chart.polar:
        radius = y / ranges(chart)[1][1] * area.height()
        return complex(area.center().x(), area.bottom()) + radius * np.exp(-1j * np.radians(x))
    shares = []
    for values, axis, log in ((x, plot.x_axis, chart.log_x), (y, plot.y_axis, chart.log_y)):
        values = np.log10(np.where(values > 0, values, np.nan)) if log else values
        shares.append((values - axis.range[0]) / (axis.range[1] - axis.range[0]))
    return area.left() + shares[0] * area.width() + 1j * (area.bottom() - shares[1] * area.height())


def on_screen(item, x, y):
    points = (item.mapToScene(QPointF(*point)) for point in zip(x, y, strict=True))
    return np.array([complex(*point.toTuple()) for point in points])


def assert_drawn(plot, drawn, wanted, where):
    area = plot.view_box.geometry()
    wanted = [at for at in wanted if np.isfinite(at) and area.contains(at.real, at.imag)]
    assert all(np.nanmin(abs(drawn - at)) < 1.5 for at in wanted), where


def test_a_case_is_drawn_where_its_known_series_lie(case, qtbot):
    qtbot.addWidget(window := QWidget())
    for chart, _ in outcome(case):
        plot = Plot(LIGHT, QFont(), window)
        plot.present(chart, QSize(700, 500), ranges(chart))
        keys = {name.toPlainText(): style.colour for style, _, name in plot.legend._rows}
        for item, series in zip(plot.series_items, chart.series, strict=True):
            where, x, y = f"{series.name} of {chart.key}", np.array(series.x), np.array(series.y)
            colour = item.style.colour
            if isinstance(series, Heatmap):
                rows, columns = series.values.shape
                corners = on_screen(item.image, [0.5, columns - 0.5], [0.5, rows - 0.5])
                assert abs(corners - pixels(plot, chart, x[[0, -1]], y[[0, -1]])).max() < 1
                shades = item.image.image.view(np.uint32).ravel().tolist()
                pairs = set(zip(series.values.ravel().tolist(), shades, strict=True))
                assert len(pairs) == len(np.unique(series.values)), where  # a shade for each value
            elif isinstance(series, Bars) and chart.polar:
                wedges, middles = item.layers["bars"], (x[1:] + x[:-1]) / 2
                for reach, filled in ((y - 0.1, y > 0), (y + 0.1, y < 0)):
                    spots = pixels(plot, chart, middles, reach)
                    spots = (wedges.mapFromScene(at.real, at.imag) for at in spots)
                    assert [wedges.path().contains(at) for at in spots] == filled.tolist(), where
            elif isinstance(series, Bars):
                bars = item.layers["bars"]
                for side, edges in (("x0", x[:-1]), ("x1", x[1:])):
                    tops = on_screen(bars, bars.opts[side], bars.opts["y1"])
                    assert_drawn(plot, tops, pixels(plot, chart, edges, y)[y > 0], where)
                colour = bars.opts["brush"].color().name()
            else:
                part = item.curve if isinstance(series, Line) else item.dots
                assert_drawn(
                    plot, on_screen(part, *part.getData()), pixels(plot, chart, x, y), where
                )
                if isinstance(series, Line) or not series.colours:
                    colour = (
                        part.opts["pen" if part is getattr(item, "curve", 0) else "brush"]
                        .color()
                        .name()
                    )
            assert keys.get(chart.drawn_words(series.name), colour) == colour, where


def test_a_case_is_drawn_as_a_ghost(case, qtbot):
    qtbot.addWidget(window := QWidget())
    for chart, _ in outcome(case):
        moved = [replace(series, y=np.add(series.y, 1)) for series in chart.series]
        plot = Plot(LIGHT, QFont(), window)
        plot.present(chart, QSize(700, 500), ranges(chart), replace(chart, series=moved))
        assert plot.ghost_items or isinstance(chart.series[0], Heatmap), chart.key
