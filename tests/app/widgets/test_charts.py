from dataclasses import replace

import numpy as np
import pyqtgraph as pg
import pytest
from driver import LEFT, chart_pixel, spin, wait_until
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from balga.app.widgets.charts.axes import ticks
from balga.app.widgets.charts.description import describe_datum
from balga.app.widgets.charts.grid import ChartGrid
from balga.app.widgets.charts.projection import Projection
from balga.app.widgets.charts.styles import styles_of
from balga.render.core.colours import COOL, LIGHT
from balga.sim.core.output.charts import Bars, Chart, ColourScale, Heatmap, Line, Points, TimeAxis
from balga.sim.core.output.linked_points import GroupPoints, sample_of
from balga.sim.core.selection import Selection

NO_KEY, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
X = np.linspace(0.001, 0.01, 30)
CURVE = Chart(
    "curve",
    "Growth",
    "t",
    "L",
    [Line(X, 1e4 * X, "mean"), Points(X, 9e3 * X, tone=1, error=100 * X)],
    "It rises.",
    words={"t": "years", "L": "height in metres", "mean": "the average"},
    x_scale=1000,
    y_scale=0.1,
    loads=lambda x, y: {"x": x, "y": y},
)
OTHERS = [
    Chart("rose", "Rose", "angle", "count", [Bars([0, 60, 120, 180], [1, 3, 2])], polar=True),
    Chart("bars", "Bars", "x", "y", [Bars([0.1, 0.2, 0.3], [5, 500])], log_y=True),
    Chart("map", "Map", "x", "y", [Heatmap([0, 1, 2], [0, 1], values=np.arange(6).reshape(2, 3))]),
]


# Five patches, with their numbers, directions and sizes.
ITEMS, ANGLES, SIZES = [10, 11, 12, 13, 14], [20, 40, 100, 110, 180], [1, 5, 5, 9, 1]
LINKED = [
    Chart("dots", "Dots", "angle", "size", [Points(ANGLES, SIZES, items=ITEMS)]),
    Chart(
        "bars", "Bars", "size", "count", [Bars([0, 4, 8, 12], [2, 2, 1], items=ITEMS, item_x=SIZES)]
    ),
    replace(OTHERS[0], series=[Bars([0, 60, 120, 180], [2, 2, 1], items=ITEMS, item_x=ANGLES)]),
]


@pytest.fixture
def grid(qtbot):
    made = ChartGrid()
    qtbot.addWidget(made)
    made.resize(420, 900)
    made.show()
    qtbot.waitExposed(made)
    return made


def show(grid, *charts, **how):
    grid.present(charts, LIGHT, **how)
    grid.redraw()
    spin(1)
    return grid.views[charts[0].key]


def colour_at(view, x, y):
    return view.grab().toImage().pixelColor(chart_pixel(view, x, y))


def is_like(colour, name, within=45):
    return np.abs(np.subtract(colour.getRgb(), QColor(name).getRgb())).max() < within


def hover(view, x, y):
    at, none = QPointF(chart_pixel(view, x, y)), Qt.MouseButton.NoButton
    QApplication.sendEvent(
        view, QMouseEvent(QMouseEvent.Type.MouseMove, at, at, none, none, NO_KEY)
    )
    return view.reading.text() if view.reading.isVisible() else ""


def drag(view, points, keys=NO_KEY):
    pixels = [chart_pixel(view, *point) for point in points]
    QTest.mousePress(view, LEFT, keys, pixels[0])
    for pixel in pixels[1:]:
        QTest.mouseMove(view, pixel)
    QTest.mouseRelease(view, LEFT, keys, pixels[-1])


def wheel(view, at):
    turn = (QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, NO_KEY)
    event = QWheelEvent(at, at, *turn, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(view, event)
    return event.isAccepted()


def pick(view, text):
    next(action for action in view.menu().actions() if action.text() == text).trigger()


def line(*heights, **more):
    return Chart("line", "Line", "t", "n", [Line(range(len(heights)), heights)], **more)


def test_a_chart_is_pyqtgraph_items_that_are_kept_and_given_new_data(grid):
    plot = show(grid, CURVE, *OTHERS).plot
    curve, dots = plot.series_items[0].curve, plot.series_items[1].dots
    assert isinstance(curve, pg.PlotCurveItem) and isinstance(dots, pg.ScatterPlotItem)
    assert isinstance(grid.views["bars"].plot.series_items[0].layers["bars"], pg.BarGraphItem)
    view = show(grid, replace(CURVE, x_scale=5000, y_scale=2), *OTHERS)
    assert view.plot.series_items[0].curve is curve
    assert np.allclose(curve.getData(), [5000 * X, 2e4 * X])
    assert is_like(colour_at(view, X[-1], 9e3 * X[-1]), LIGHT.tones[1], 70)
    assert (plot.y_title.toPlainText(), plot.y_title.rotation()) == ("height in metres", -90)


def test_a_rose_turns_from_the_right_and_a_map_rises_from_its_first_row(grid):
    rose, cells = show(grid, OTHERS[0], OTHERS[2]), grid.views["map"]
    assert chart_pixel(rose, 30, 1).x() > chart_pixel(rose, 150, 1).x()
    filled = [is_like(colour_at(rose, angle, 1.5), LIGHT.tones[0]) for angle in (30, 80, 150)]
    assert filled == [False, True, True]
    assert is_like(colour_at(cells, 0, 0), COOL[0]) and is_like(colour_at(cells, 2, 1), COOL[-1])


def test_words_and_scales_are_drawn_but_clicks_and_tables_keep_stored_values(grid, qtbot):
    view = show(grid, CURVE)
    assert "the average: from 1 at 1 to 10 at 10." in view.accessibleDescription()
    with qtbot.waitSignal(grid.values_clicked) as loaded:
        QTest.mouseClick(view, LEFT, pos=chart_pixel(view, 0.005, 60))
    assert loaded.args == [pytest.approx({"x": 0.005, "y": 60}, rel=0.01)]
    assert CURVE.table()["t"][0] == 0.001 and CURVE.table()["series"][0] == "mean"


def test_a_double_click_only_enlarges(grid, qtbot):
    view = show(grid, CURVE)
    with qtbot.assertNotEmitted(grid.values_clicked, wait=QApplication.doubleClickInterval() + 50):
        QTest.mouseClick(view, LEFT, pos=(at := chart_pixel(view, 0.005, 60)))
        QTest.mouseDClick(view, LEFT, pos=at)
        QTest.mouseRelease(view, LEFT, pos=at)
    assert grid.enlarged


def test_the_pointer_reads_a_dot_a_line_a_bar_a_wedge_and_a_cell(grid):
    curve = show(grid, CURVE, *OTHERS)
    assert hover(curve, 0.01, 90) == "years: 10\nheight in metres: 9 ± 0.1"
    assert hover(curve, 0.002, 90) == ""
    assert hover(grid.views["bars"], 0.25, 50) == "x: 0.2 to 0.3\ny: 500"
    assert hover(grid.views["rose"], 150, 1) == "angle: 120° to 180°\ncount: 2"
    assert hover(grid.views["map"], 2.2, -0.2) == "2\nx: 2\ny: 0"
    assert hover(show(grid, line(0, 10, 4)), 0.7, 7) == "t: 1\nn: 10"


def test_only_an_enlarged_chart_takes_the_wheel_and_it_pans_and_resets(grid):
    small = show(grid, line(0, 10, 4))
    assert not wheel(small, QPointF(200, 100)) and small.axes.box is None
    grid.enlarge("line")
    view = grid.enlarged
    whole, at = view.projection.box, QPointF(chart_pixel(view, 1, 5))
    assert wheel(view, at)
    assert np.ptp(view.plot.view_box.viewRange(), axis=1) == pytest.approx(
        np.ptp(whole, 1) / 1.25**2
    )
    assert view.projection.data_at(at) == pytest.approx((1, 5), rel=0.03)
    left = view.projection.box[0][0]
    drag(view, [(1, 5), (1.1, 5), (1.3, 5)])
    assert view.projection.box[0][0] == pytest.approx(left - 0.3, abs=0.01)
    QTest.keyClick(view, Qt.Key.Key_Home)
    assert view.projection.box == whole


def test_the_menu_makes_axes_logarithmic_and_holds_them(grid):
    view = show(grid, line(1, 10, 1000, y_range=(0, 1000)))
    pick(view, "Log y axis")
    assert view.plot.series_items[0].curve.getData()[1] == pytest.approx([0, 1, 3])
    pick(view, "Hold the axes")
    held = view.projection.box
    assert show(grid, line(1, 5, 20, 1e6)).projection.box == held
    pick(view, "Hold the axes")
    assert view.projection.box[1][1] > 6
    assert not any(action.isEnabled() for action in show(grid, OTHERS[0]).menu().actions()[:2])


def test_an_upright_marker_from_zero_stands_on_a_log_axis(grid):
    series = [Line([0, 4], [1, 1000]), Line([2, 2], [0, 100], "this plant")]
    view = show(grid, replace(line(), series=series, log_y=True))
    heights = view.plot.series_items[1].curve.getData()[1]
    assert heights == pytest.approx([view.projection.box[1][0], 2], abs=1e-9)


def test_axes_only_widen_in_a_drag_and_the_earlier_curve_stays(grid):
    before = [replace(line(0, 100), title="before")]
    tops = [
        show(grid, line(0, height), before=before, holding=holding).projection.box[1][1]
        for height, holding in ((50, True), (200, True), (50, True), (50, False))
    ]
    assert tops == pytest.approx([105, 210, 210, 105])
    (ghost,) = grid.views["line"].plot.ghost_items
    assert ghost.curve.getData()[1] == pytest.approx([0, 100], abs=1e-9)
    assert not show(grid, replace(line(0, 50), y_label="other"), before=before).plot.ghost_items


@pytest.mark.parametrize(
    "dots",
    [
        GroupPoints([1, 2], [1, 2], items=ITEMS, item_dots=[0, 1, 1, -1, 7]),
        sample_of(LINKED[0].series[0], np.array([0, 3])),
    ],
    ids=["groups", "sample"],
)
def test_groups_and_samples_of_dots_leave_ghosts(grid, dots):
    before = replace(line(), title="before", series=[dots])
    view = show(grid, replace(line(), series=[replace(dots, y=[3, 4])]), before=[before])
    assert [item.style.kind for item in view.plot.ghost_items] == [Points]


def test_the_present_is_marked_and_a_click_gives_its_step(grid, qtbot):
    view = show(grid, line(*range(10), time=TimeAxis(4, x=[0, 1, 4], steps=[0, 10, 20])))
    now = view.plot.annotations.now
    assert now.isVisible() and now.x() == pytest.approx(chart_pixel(view, 4, 0).x(), abs=1)
    with qtbot.waitSignal(grid.step_clicked) as clicked:
        QTest.mouseClick(view, LEFT, pos=chart_pixel(view, 7, 2))
    assert clicked.args == [30]
    assert [view.chart.time.step_at(x) for x in (-1, 0.5, 2.5)] == [0, 5, 15]


def test_a_click_or_a_lasso_gives_the_items_of_dots_bars_and_wedges(grid):
    show(grid, *LINKED)
    dots, bars, rose = grid.views.values()
    for view, at, items in (
        (dots, (100, 5), (12,)),
        (bars, (2, 1), (10, 14)),
        (rose, (150, 0.7), (14,)),
    ):
        QTest.mouseClick(view, LEFT, pos=chart_pixel(view, *at))
        assert grid.chosen == Selection.of(items)
    drag(dots, [(30, 4), (120, 4), (120, 9.3), (30, 9.3)])
    assert grid.chosen == Selection.of([11, 12, 13])
    drag(bars, [(5, 0.1), (11, 0.1), (11, 2.05), (9, 2.05), (9, 0.2)])
    assert grid.chosen == Selection.of(13)
    grid.enlarge("rose")
    drag(grid.enlarged, [(0, 0.1), (5, 1.9), (60, 1.9), (115, 1.9)], SHIFT)
    assert grid.chosen == Selection.of([10, 11, 12, 13])


def test_a_choice_lights_dots_and_parts_of_bars_in_charts_of_its_kind(grid):
    show(grid, *LINKED, replace(LINKED[0], key="trees", item_kind="tree"))
    grid.choose(Selection.of([11, 13]))
    dots, bars, rose, trees = grid.views.values()
    places = {dots: [(40, 5), (110, 9), (100, 5)], bars: [(6, 0.5), (10, 0.9), (6, 1.5)]}
    for view, points in {**places, rose: [(30, 0.6), (80, 0.6), (80, 1.5)]}.items():
        assert [is_like(colour_at(view, *at), LIGHT.mark) for at in points] == [True, True, False]
    assert not is_like(colour_at(trees, 40, 5), LIGHT.mark)


def test_a_dot_may_stand_for_a_group_and_a_sample_shows_a_chosen_dot_that_it_left_out(grid):
    groups = GroupPoints([1, 2], [1, 2], items=ITEMS, item_dots=[0, 1, 1, -1, 7])
    sample = sample_of(LINKED[0].series[0], np.array([0, 3, 4]))
    view = show(grid, replace(line(), series=[groups]), replace(LINKED[0], series=[sample]))
    assert not is_like(colour_at(grid.views["dots"], 100, 5), LIGHT.mark)
    QTest.mouseClick(view, LEFT, pos=chart_pixel(view, 2, 2))
    assert grid.chosen == Selection.of([11, 12])
    assert [is_like(colour_at(view, n, n), LIGHT.mark) for n in (1, 2)] == [False, True]
    assert is_like(colour_at(grid.views["dots"], 100, 5), LIGHT.mark)


def test_a_maps_categories_are_outlined_and_named_where_they_lie(grid):
    values = np.zeros((20, 40), int)
    values[10:], values[:, 38:], values[0, 0] = 1, 2, 3
    cells = Heatmap(range(40), range(20), values=values, categories=["low", "high", "side", "tiny"])
    view = show(grid, replace(line(), series=[cells]))
    named = {}
    for name in view.plot.regions.names:
        x, y = view.projection.data_at(name.sceneBoundingRect().center())
        named[name.toPlainText()] = values[round(y), round(x)]
    assert named == {"low": 0, "high": 1, "side": 2}
    borders, around = view.plot.regions.path(), QRectF(-2, -2, 4, 4)
    crossed = [borders.intersects(around.translated(chart_pixel(view, 9, y))) for y in (9.5, 5)]
    assert crossed == [True, False]


def test_dots_are_coloured_by_a_value(grid):
    scale = ColourScale([1, 10, 100], "leaf bases", log=True)
    view = show(grid, replace(line(), series=[Points([1, 2, 3], [1, 2, 1], size=8, colours=scale)]))
    for at, colour in zip(((1, 1), (2, 2), (3, 1)), COOL[::3], strict=True):
        assert is_like(colour_at(view, *at), colour, 15)
    assert hover(view, 2, 2).endswith("leaf bases: 10")


@pytest.mark.parametrize("make", [Line, Points, Bars, lambda *data: Line(*data, dashed=True)])
def test_series_of_a_kind_differ_by_more_than_colour(make):
    series = [make([0, 1], [1], f"age {tone}", tone) for tone in (2, 3, 0, 5, -1, -2)]
    styles = styles_of(replace(line(), series=series), LIGHT)
    assert len({replace(style, colour="") for style in styles}) == len(series)


@given(st.lists(st.tuples(*2 * [st.integers(-100, 200)]), min_size=2, max_size=8))
def test_a_line_is_cut_to_the_plot(corners):
    shown = Projection(line(), ((0, 1), (0, 1)), QRectF(0, 0, 100, 100))
    whole = np.array(corners, float) @ [1, 1j]
    x, y = shown.cut_line(whole.real, whole.imag)
    assert (shown.within(x, y) | np.isnan(x)).all()
    fine = np.linspace(whole[:-1], whole[1:], 3001)
    inside = np.maximum(abs(fine.real - 50), abs(fine.imag - 50)) <= 50.5
    length = inside.mean(axis=0) @ abs(np.diff(whole))
    assert np.nansum(np.hypot(np.diff(x), np.diff(y))) == pytest.approx(length, abs=2)


@pytest.mark.parametrize("y", [[], [np.nan, np.inf], [0, 0], [-1, -1e-300], [1e-12, 1e200]])
def test_odd_data_can_be_drawn_read_and_zoomed(grid, y):
    x = np.arange(len(y))
    series = [Line(x, y, "a"), Line(x, y, "b", 1), Points(x, y, error=y, items=x)]
    chart = replace(line(), series=[*series, Bars(range(len(y) + 1), y, items=x, item_x=x)])
    for variant in (chart, replace(chart, log_x=True, log_y=True), replace(chart, polar=True)):
        grid.present([], LIGHT)
        with np.errstate(invalid="ignore"):
            show(grid, variant, before=[line(1, 2)])
            grid.enlarge("line")
            view = grid.enlarged
            QTest.mouseClick(view, LEFT, pos=view.rect().center())
            wheel(view, QPointF(view.rect().center()))
            assert np.isfinite(view.projection.box).all() and not view.grab().isNull()


def test_a_chart_out_of_sight_is_drawn_when_it_is_scrolled_to(grid):
    grid.resize(420, 200)
    grid.present([*OTHERS, line(0, 1)], LIGHT)
    first, last = grid.views["rose"], grid.views["line"]
    wait_until(lambda: first.plot)
    assert last.plot is None
    for top in (1, 7):
        grid.ensureWidgetVisible(first)
        grid.present([*OTHERS, line(0, top)], LIGHT)
        grid.ensureWidgetVisible(last)
        wait_until(lambda top=top: last.plot and last.plot.view_box.viewRange()[1][1] > top, 20)


def test_a_chart_is_enlarged_by_the_keyboard_and_stays_live(grid):
    grid.present([CURVE, *OTHERS], LIGHT, opened=["curve"])
    assert [key for key, view in grid.views.items() if view.isVisible()] == ["curve"]
    QTest.keyClick(grid.views["curve"].enlarge, Qt.Key.Key_Space)
    newer = replace(CURVE, meaning="It has changed.")
    grid.present([newer, *OTHERS], LIGHT, opened=["curve"])
    assert grid.enlarged.chart is newer and grid.enlarged.width() > 800
    QTest.keyClick(grid.enlarged, Qt.Key.Key_Escape)
    assert grid.enlarged is None
    grid.more.click()
    QTest.mouseDClick(grid.views["rose"], LEFT)
    assert grid.enlarged.chart.key == "rose"


def test_while_moving_charts_in_sight_take_turns_and_all_are_exact_at_rest(grid):
    old, new = [CURVE, *OTHERS], [replace(chart) for chart in (CURVE, *OTHERS)]
    show(grid, *old, opened=["curve", "rose"])

    def fresh():
        return [chart.key for chart in new if grid.views[chart.key].chart is chart]

    grid.present(new, LIGHT, ["curve", "rose"], moving=True, preview=True)
    assert fresh() == []
    wait_until(lambda: len(fresh()) >= 2)
    assert fresh() == ["curve", "rose"]
    assert grid.views["curve"].accessibleDescription().startswith("Preview")
    grid.present(new, LIGHT, ["curve", "rose"])
    assert len(fresh()) == 4 and not grid.views["curve"].preview


def test_counts_get_whole_ticks():
    def drawn(y):
        chart = Chart("a", "A", "x", "y", [Line([0, 1, 2], y)])
        return list(ticks(chart, True, (0, 2), 400, QFontMetricsF(QFont())).values())

    assert drawn([0, 1, 2]) == ["0", "1", "2"] and "0.2" in drawn([0, 1.3, 2])


def test_a_short_log_axis_has_two_ticks():
    chart = Chart("a", "A", "x", "y", [Line([0.003, 2], [1, 2])], log_x=True)
    assert len(ticks(chart, False, (-2.5, 0.3), 60, QFontMetricsF(QFont()))) >= 2


def test_a_zoomed_polar_chart_keeps_its_labels_and_zooming_out_has_an_end(grid):
    dots = Points([80, 90, 100], [0.5, 0.6, 1.0])
    show(grid, replace(line(), series=[dots], polar=True, y_range=(0, 1)))
    grid.enlarge("line")
    view = grid.enlarged
    view.draw()
    at = QPointF(chart_pixel(view, 90, 0.5))
    view._move(QPointF(), 6, at)
    view.draw()
    assert {"90°", "0.5"} <= {label.toPlainText() for label in view.plot.annotations._grid_labels}
    for _ in range(12):
        view._move(QPointF(), 0.5, at)
        view.draw()
    assert 2 < np.ptp(view.projection.box[0]) <= 10


def test_a_last_bar_that_holds_all_larger_values_says_so():
    bars = Bars([14.5, 15.5, 16.5], [3, 4], open_ended=True)
    chart = replace(line(), series=[bars])
    assert ["or more" in describe_datum(chart, bars, place) for place in (0, 1)] == [False, True]
