"""What every model's panels show: plain charts, sliders of one length, and no clipped text."""

from dataclasses import replace

import pytest
from driver import spin
from PySide6.QtCore import QEvent
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from balga.app.widgets.fields import Field, NumberField
from balga.app.widgets.figures import FigureLabel
from balga.sim import load, models
from balga.sim.core.declarations.parameters import Display, Number
from balga.sim.running.result import grow


def early(model, preset=None):
    return replace(load(model, preset), step=3)


def is_clipped(widget):
    if isinstance(widget, FigureLabel):
        font = widget.fitted_font()
        too_small = font.pointSizeF() < 0.7 * widget.font().pointSizeF()
        return too_small or QFontMetrics(font).horizontalAdvance(widget.text()) > widget.width()
    if isinstance(widget, QLineEdit):
        return widget.fontMetrics().horizontalAdvance(widget.text()) > widget.width() - 4
    if isinstance(widget, QLabel) and widget.wordWrap():
        too_low = widget.heightForWidth(widget.width()) > widget.height()
        return too_low or widget.minimumSizeHint().width() > widget.width()
    needs_room = isinstance(widget, QLabel) or (
        isinstance(widget, QAbstractButton) and widget.property("role") is not None
    )
    return needs_room and bool(widget.text()) and widget.sizeHint().width() > widget.width()


def clipped_texts(window):
    panels = (window.controls, window.measures, window.toolbar, window.timeline)
    return [
        widget.text()
        for panel in (*panels, window.viewing_area.bar)
        for widget in panel.findChildren(QWidget)
        if isinstance(widget, FigureLabel | QLineEdit | QLabel | QAbstractButton)
        and widget.isVisible()
        and (
            is_clipped(widget) or widget.mapTo(panel, widget.rect().topRight()).x() > panel.width()
        )
    ]


def test_no_text_is_clipped_and_sliders_have_one_length(open_window):
    driver = open_window(early("bark"))
    window, faults = driver.window, {}
    # The grasstree, whose bar of views is the fullest, is on show as the type gets small again.
    for presenting in (True, False):
        window.set_presenting(presenting)
        window.commands["charts"].setChecked(True)
        window.measures.grid.more.setChecked(True)
        for model in sorted(models(), key=lambda name: (name == "grasstree") == presenting):
            driver.lab.open(early(model))
            driver.wait()
            for fold in (window.controls.more, window.controls.more_views):
                fold.setChecked(True)
            window.resize(1280, 720)
            for figure in window.measures.values.values():
                figure.setText(max(figure.text(), "21,177", key=len))
            spin(60)
            for _ in range(3):  # for a text that a timer wrote just now, up through its layouts
                QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            assert (window.width(), window.height()) == (1280, 720)
            for box in window.findChildren(QComboBox):
                if box.isVisible() and not box.parentWidget().rect().contains(box.geometry()):
                    faults[model, presenting, box.accessibleName()] = box.geometry()
            if texts := clipped_texts(window):
                faults[model, presenting] = texts
            sliders = [
                slider for slider in window.controls.findChildren(QSlider) if slider.isVisible()
            ]
            assert len({slider.width() for slider in sliders}) <= 1, model
    assert faults == {}


@pytest.mark.parametrize("model", models())
def test_every_chart_says_how_to_read_it_and_two_or_three_open(model):
    for preset in models()[model]:
        experiment = early(model, preset)
        charts = grow(experiment).charts(experiment.view)
        assert [chart.key for chart in charts if not chart.meaning] == []
        assert sum(chart.main for chart in charts) in (2, 3), preset


def test_controls_that_do_nothing_on_a_ring_are_greyed(open_window):
    driver = open_window(early("crust", "ring"))
    fields = driver.window.findChildren(Field)
    idle = [field for field in fields if field.parameter.key in ("axes", "size", "bark")]
    assert len(idle) == 3 and not any(field.isEnabled() for field in idle)
    driver.lab.set_parameters({"shape": "trunk", "cells": 200})
    driver.wait()
    assert all(field.isEnabled() for field in idle)


def test_figures_can_be_chosen_and_doubtful_ones_say_so(open_window):
    driver = open_window(early("bark"))
    panel, frame = driver.window.measures, driver.lab.frame
    panel.feature(["orientation", "radius"], ["rose"])
    assert list(panel.values) == ["orientation", "radius"]
    assert [key for key, view in panel.charts.items() if view.isVisible()] == ["rose"]
    driver.lab.show_still(replace(frame, caveats={"orientation": "It goes right round."}))
    assert panel.values["orientation"].text() == "–"
    assert panel.caveats.isVisible() and "It goes right round." in panel.caveats.text()
    driver.lab.show_still(replace(frame, caveats={}, preview="coarser steps"))
    assert panel.values["radius"].text().startswith("≈") and panel.charts["rose"].preview
    assert not panel.caveats.isVisible()


def test_a_slider_has_its_symbol_the_papers_value_and_a_multiple(qtbot):
    field = NumberField(load("bark").declaration.parameters[0])
    qtbot.addWidget(field)
    field.present(0.0165, 0.011, {})
    assert field.findChild(QLabel).text().startswith("Growth rate&nbsp;<i>G</i>")
    assert (field.box.text(), field.aid.text()) == ("0.0165", "1.5 × usual")
    assert field.slider.accessibleName() == "Growth rate G"


def test_a_slider_is_round_in_the_unit_shown(qtbot):
    display = Display("gales", per=2e-5, power=0.5)
    wind = Number(key="c", name="Wind", meaning="", default=2e-5, limits=(0, 5e-4), display=display)
    field = NumberField(wind)
    qtbot.addWidget(field)
    field.present(4.5e-5, 2e-5, {})
    assert field.box.text() == "1.5" and "Wind is a number from 0 to 5" in field.toolTip()
    for notch in range(0, 1001, 37):
        shown = (field.value_at(notch) / 2e-5) ** 0.5
        assert shown == pytest.approx(round(shown, 2), abs=1e-9)
    assert field.value_at(field.notch_of(2e-5)) == 2e-5
