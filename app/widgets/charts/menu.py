"""A chart's own menu: log axes, holding the axes, copying and exporting."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from ....sim.core.output.charts import Chart
from .axes import AxisChoices, can_be_log
from .projection import Projection


class ChartTarget(Enum):
    """Where a chart is to go. The values are the menu's words."""

    PICTURE = "Copy the picture"
    NUMBERS = "Copy the numbers"
    PNG = "PNG"
    SVG = "SVG"
    PDF = "PDF"
    CSV = "CSV"


@dataclass(frozen=True)
class ChartRequest:
    """A request to copy or export a chart, with the user's choice of axes."""

    chart: Chart
    axes: AxisChoices
    target: ChartTarget


def chart_menu(
    parent: QWidget,
    shown: Projection,
    axes: AxisChoices,
    set_axes: Callable[[AxisChoices], None],
    export: Callable[[ChartTarget], None] | None,
) -> QMenu:
    """Build a chart's context menu. It offers copying and exporting only if `export` is given."""
    menu, chart = QMenu(parent), shown.chart
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def add_switch(text: str, on: bool, possible: bool, switched: AxisChoices) -> None:
        action = menu.addAction(text, partial(set_axes, switched))
        action.setCheckable(True)
        action.setChecked(on)
        action.setEnabled(possible or on)

    free = replace(axes, box=None)
    across, up = replace(free, log_x=not chart.log_x), replace(free, log_y=not chart.log_y)
    add_switch("Log x axis", chart.log_x, can_be_log(chart, False), across)
    add_switch("Log y axis", chart.log_y, can_be_log(chart, True), up)
    held = AxisChoices(chart.log_x, chart.log_y, shown.box)
    add_switch("Hold the axes", axes.box is not None, True, free if axes.box else held)
    if export:
        menu.addSeparator()
        picture, numbers, *files = ChartTarget
        for target in (picture, numbers):
            menu.addAction(target.value, partial(export, target))
        exports = menu.addMenu("Export")
        for target in files:
            exports.addAction(f"{target.value}…", partial(export, target))
    return menu
