"""The left panel: the model's sliders, tools and view options."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QRadioButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....sim.core.declarations.model import Study, Tool
from ....sim.core.declarations.parameters import Number
from ...qt.theme import button, fold_button, label, tooltip
from ...state.lab import Lab
from ...widgets.constants_section import ConstantsSection
from ...widgets.form import Form
from ...widgets.rules_field import RulesField


class ControlsPanel(QScrollArea):
    """The panel of parameters, tools and view options, built from the model's declaration."""

    rebuilt = Signal()
    sweep_wanted = Signal(object)  # the keys to vary, or a study

    def __init__(self, lab: Lab) -> None:
        super().__init__(widgetResizable=True)
        self._lab = lab
        self._presenting = False
        self._below_lesson, self._offers_sweeps = False, True
        self._room_above = 0  # pixels that a lesson wants for its text
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._build()
        lab.model_changed.connect(self._build)
        lab.ranges_changed.connect(self._build)
        lab.changed.connect(self._sync)

    def _build(self) -> None:
        """Rebuild the whole panel for the current model."""
        lab, model = self._lab, self._lab.experiment.declaration
        page = QWidget()
        self._offered: object = None  # what last decided which controls are shown
        column = self._column = QVBoxLayout(page)
        column.setContentsMargins(14, 12, 12, 12)
        column.setSpacing(9)
        self._question = label(model.question, "question", wrap=True)
        column.addWidget(self._question)

        self.parameters = Form(self._set_parameter, lab.refused.emit)
        declared = [
            replace(p, slider=lab.ranges[p.key])
            if isinstance(p, Number) and p.key in lab.ranges
            else p
            for p in model.parameters
        ]
        self.parameters.add((p for p in declared if p.main), column)
        self._constants = self._add_constants(column)
        self._mode_row = QWidget()
        self._mode_row.setLayout(self._modes())
        column.addWidget(self._mode_row)
        self.more, self._rest, rest_column = self._fold("More parameters", column)
        self.parameters.add((p for p in declared if not p.main), rest_column)
        self._on_fields()

        self.tools: dict[str, QToolButton] = {}
        self._settings: dict[str, tuple[QWidget, Form]] = {}
        self._tools_heading = label("Tools", "heading")
        column.addWidget(self._tools_heading)
        if model.tools:
            grid = QGridLayout()
            grid.setColumnStretch(2, 1)
            column.addLayout(grid)
            for place, tool in enumerate(model.tools):
                grid.addWidget(self._tool(tool, column), place // 2, place % 2)

        self.views = Form(lab.set_view, lab.refused.emit)
        self.more_views, self._other_views, view_column = self._fold("More views", column)
        self.views.add(
            (option for option in model.views if not (option.main or option.hidden)), view_column
        )

        column.addStretch(1)
        self._title, self._notes = label("", "heading", wrap=True), label("", "faint", wrap=True)
        column.addWidget(self._title)
        column.addWidget(self._notes)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(page)
        widest = page.minimumSizeHint().width()  # with every section still open
        self.setMinimumWidth(max(widest + 12, 250, 14 * self.fontMetrics().height()))
        self._sync()
        self.rebuilt.emit()

    def _add_constants(self, column: QVBoxLayout) -> ConstantsSection | None:
        for field in self.parameters.fields.values():
            if isinstance(field, RulesField):
                section = ConstantsSection(self.parameters, field)
                section.rebuilt.connect(self._on_fields)
                column.insertWidget(column.indexOf(field) + 1, section)
                return section
        return None

    def _on_fields(self) -> None:
        """Give each new slider its menu of sweeps."""
        self._offered, own = None, Qt.ContextMenuPolicy.CustomContextMenu
        for key, field in self.parameters.fields.items():
            if isinstance(field.parameter, Number) and field.contextMenuPolicy() != own:
                field.setContextMenuPolicy(own)
                field.customContextMenuRequested.connect(partial(self._offer_sweeps, key))

    def sizeHint(self) -> QSize:
        """The height that the controls need, up to a limit, so that a lesson above has room."""
        page, column = self.widget(), self.parentWidget()
        if not (page and column):
            return QSize(self.minimumWidth(), 0)
        free = max(column.height() - self._room_above, 4 * self.fontMetrics().height())
        return QSize(self.minimumWidth(), min(page.sizeHint().height(), free, 300))

    def leave_room(self, height: int) -> None:
        """Leave this height to the lesson above, if one control can still be seen."""
        self._room_above = height
        self.updateGeometry()

    def set_presenting(self, presenting: bool) -> None:
        """Rebuild the panel for the present size of type. Presenting hides the preset's notes."""
        self._presenting = presenting
        self._build()

    def adapt_to_lesson(self, shown: bool, offers_sweeps: bool) -> None:
        """Hide the model's question and the preset's notes while a lesson is `shown`."""
        self._below_lesson, self._offers_sweeps = shown, offers_sweeps
        self._show_offered()

    def sweep_menu(self, key: str) -> QMenu:
        """Build a menu of sweeps of one parameter: alone, with another main one, or in a study.

        A sweep grows the plant over a range of values. A study is a sweep that the paper made.
        """
        model, menu = self._lab.experiment.declaration, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        own = self.parameters.fields[key].parameter
        numbers = (p for p in self._lab.experiment.settable if isinstance(p, Number))
        others = [p for p in numbers if p.main and p.key != key]
        choices: dict[str, tuple[str, ...] | Study] = {f"Sweep {_in_sentence(own.label)}": (key,)}
        choices |= {
            f"Sweep it with {_in_sentence(second.label)}": (key, second.key) for second in others
        }
        choices |= {study.title: study for study in model.studies if key in study.axes}
        for text, what in choices.items():
            menu.addAction(text, partial(self.sweep_wanted.emit, what))
        return menu

    def _offer_sweeps(self, key: str, at: QPoint) -> None:
        if self._offers_sweeps:
            self.sweep_menu(key).popup(self.parameters.fields[key].mapToGlobal(at))

    def _modes(self) -> QHBoxLayout:
        """Make the row of buttons that choose between "Regrow" and "From now on"."""
        self.regrow, self.from_now_on = QRadioButton("Regrow"), QRadioButton("From now on")
        self.regrow.setToolTip(tooltip("A slider grows the same seed again, to the present stage."))
        self.from_now_on.setToolTip(
            tooltip(
                "The growing plant meets a slider's new value at the present stage.",
                "What is fixed when the plant starts still regrows it.",
            )
        )
        row = QHBoxLayout()
        row.setContentsMargins(0, 0, 0, 0)
        for mode in (self.regrow, self.from_now_on):
            row.addWidget(mode)
        self.from_now_on.toggled.connect(self._set_mode)
        return row

    def _tool(self, tool: Tool, column: QVBoxLayout) -> QToolButton:
        """Make a tool's button, and add the section of its settings to the column."""
        tool_button = self.tools[tool.key] = button(tool.name, tool.icon, tool.hint)
        tool_button.setCheckable(bool(tool.aim))
        tool_button.clicked.connect(partial(self._use, tool))
        section, inner = _section()
        if tool.aim:
            inner.addWidget(label(tool.hint, "faint", wrap=True))
        form = Form(partial(self._set_setting, tool.key), self._lab.refused.emit)
        form.add(tool.settings, inner)
        self._settings[tool.key] = (section, form)
        column.addWidget(section)
        return tool_button

    def _use(self, tool: Tool, checked: bool = False) -> None:
        """Use a tool at once or, if a click on the plant must aim it, pick it up or put it down."""
        if tool.aim:
            self._lab.choose_tool(None if self._lab.tool == tool.key else tool.key)
        else:
            self._lab.use_tool(tool.key)

    def _fold(self, text: str, column: QVBoxLayout) -> tuple[QToolButton, QWidget, QVBoxLayout]:
        """Add a section that a button opens. Return the button, the section and its layout."""
        handle, (section, inner) = fold_button(text), _section()
        handle.toggled.connect(self._sync)
        column.addWidget(handle)
        column.addWidget(section)
        return handle, section, inner

    def _set_mode(self, from_now_on: bool) -> None:
        self._lab.from_now_on = from_now_on

    def _set_parameter(self, key: str, value: Any, gesture: Hashable) -> None:
        if self._constants and key in self._constants.keys:
            rules = self._constants.rules
            text = self._lab.experiment.parameters[rules.key]
            key, value = rules.key, rules.with_constant(text, key, value)
        self._lab.set_parameters({key: value}, gesture)

    def _default_of(self, key: str) -> Any:
        if self._constants and key in self._constants.keys:
            return self._constants.default_of(key, self._lab.default_of(self._constants.rules.key))
        return self._lab.default_of(key)

    def _set_setting(self, tool: str, key: str, value: Any, gesture: Hashable) -> None:
        self._lab.tool_settings.setdefault(tool, {})[key] = value
        self._sync()

    def _sync(self) -> None:
        lab, experiment = self._lab, self._lab.experiment
        values = {**experiment.settings, **lab.values_on_show()}
        if self._constants:
            self._constants.present(experiment.constants, experiment.title, lab.dragging)
        self.parameters.present(values, self._default_of)
        self.views.present(experiment.view, context=values)
        for key, (_, form) in self._settings.items():
            form.present(lab.tool_settings.get(key, {}), context=values)
            self.tools[key].setChecked(lab.tool == key)
        (self.from_now_on if lab.from_now_on else self.regrow).setChecked(True)
        folds = (self.more.isChecked(), self.more_views.isChecked())
        limits = None if lab.limited_to is None else set(lab.limited_to)
        offered = (limits, lab.tool, folds, experiment.title, experiment.notes)
        if offered != self._offered:
            self._offered = offered
            self._show_offered()

    def _show_offered(self) -> None:
        """Show only the controls that the lesson offers and that are not folded away."""
        lab, experiment = self._lab, self._lab.experiment
        whole = lab.limited_to is None

        def offered(key: str) -> bool:
            return whole or (lab.limited_to is not None and key in lab.limited_to)

        rest = [key for key, field in self.parameters.fields.items() if not field.parameter.main]
        for key, field in (*self.parameters.fields.items(), *self.views.fields.items()):
            field.setVisible(lab.offers(key) if field.parameter.main else offered(key))
        if self._constants and lab.offers(self._constants.rules.key):
            for key in self._constants.keys:
                self.parameters.fields[key].show()
        for handle, section, keys in (
            (self.more, self._rest, rest),
            (self.more_views, self._other_views, list(self.views.fields)),
        ):
            handle.setVisible(whole and bool(keys))
            section.setVisible(handle.isChecked() if whole else any(map(offered, keys)))
        self._mode_row.setVisible(offered("mode"))
        self._question.setVisible(whole and not self._below_lesson)
        self._tools_heading.setVisible(any(map(lab.offers, self.tools)))
        for key, (section, _) in self._settings.items():
            tool = self.tools[key]
            tool.setVisible(lab.offers(key))
            section.setVisible(lab.tool == key or (offered(key) and not tool.isCheckable()))
        for widget, text in (
            (self._title, experiment.title[:80]),
            (self._notes, experiment.notes[:2000]),
        ):
            widget.setText(text)
            widget.setVisible(whole and not (self._presenting or self._below_lesson))
        if self.parent():  # with no controls, a lesson has all the room
            self.setVisible(whole or bool(lab.limited_to))
        self._column.invalidate()  # Qt misses a resize of the page that comes as it is shown
        self.updateGeometry()


def _in_sentence(label: str) -> str:
    """The label with a small first letter. Its symbol keeps its case."""
    return label[:1].lower() + label[1:]


def _section() -> tuple[QWidget, QVBoxLayout]:
    widget = QWidget()
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(7)
    return widget, column
