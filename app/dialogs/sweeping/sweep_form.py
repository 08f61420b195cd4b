"""The controls that say what to sweep.

A grid sweep grows every combination of the values of one or two parameters. A sensitivity sweep
varies each ticked parameter alone. A study is a sweep from the model's paper.
"""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from ....sim.batch.sweep import Sweep, find_sweepable, spaced_values
from ....sim.core.declarations.model import Study
from ....sim.core.declarations.parameters import Number
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ...widgets.basic_inputs import Chooser

GRID, SENSITIVITY = "grid", "sensitivity"


class _Axis:
    """The form's rows for one swept parameter: its key, range, count and spacing."""

    def __init__(
        self, name: str, experiment: Experiment, form: QFormLayout, optional: bool
    ) -> None:
        self._experiment, self._form = experiment, form
        self.key, self.start, self.end = Chooser(), QLineEdit(), QLineEdit()
        self.count = QSpinBox(minimum=2, maximum=200, value=3 if optional else 5)
        self.log = QCheckBox("Equal ratios")
        if optional:
            self.key.addItem("Nothing", None)
        for setting in experiment.settable:
            if isinstance(setting, Number):
                self.key.addItem(setting.label, setting.key)
        self.rows = {
            name: self.key,
            "from": self.start,
            "to": self.end,
            "values": self.count,
            "": self.log,
        }
        for text, widget in self.rows.items():
            form.addRow(text, widget)
            widget.setAccessibleName(
                name if widget is self.key else f"{name}: {text or 'equal ratios'}"
            )
        self.key.currentIndexChanged.connect(lambda: self.choose(self.key.currentData()))

    def choose(self, key: str | None, values: tuple[float, ...] = ()) -> None:
        """Select a parameter. With no `values`, propose a range round its present value."""
        with QSignalBlocker(self.key):
            self.key.setCurrentIndex(max(self.key.findData(key), 0))
        if (key := self.key.currentData()) is None:
            return
        stored, context = find_sweepable(self._experiment, key), self._experiment.settings
        parameter, present = stored.as_shown(context), stored.to_shown(context[key], context)
        values = tuple(stored.to_shown(value, context) for value in values)
        if isinstance(name := self._form.labelForField(self.start), QLabel):
            name.setText("from" + f" ({parameter.unit})" * bool(stored.display and parameter.unit))
        low, high = parameter.span
        if present > 0 and low <= present <= high and not (parameter.whole and present < 10):
            low, high = max(low, present / 1.6), min(high, present * 1.6)
        ends = (values[0], values[-1]) if values else (low, high)
        for box, value in zip((self.start, self.end), ends, strict=True):
            box.setText(str(round(value)) if parameter.whole else f"{value:.3g}")
        self.log.setChecked(parameter.log and not values)
        if values:
            self.count.setValue(len(values))

    def values(self) -> dict[str, tuple[float, ...]]:
        """Return the chosen key with its values in the stored unit, or {} if none is chosen."""
        if (key := self.key.currentData()) is None:
            return {}
        stored, context = find_sweepable(self._experiment, key), self._experiment.parameters
        shown = stored.as_shown(context)
        start, end = (shown.parse_shown(box.text(), {}) for box in (self.start, self.end))
        values = spaced_values(shown, start, end, self.count.value(), self.log.isChecked())
        return {key: tuple(dict.fromkeys(stored.to_stored(value, context) for value in values))}


class SweepForm(QWidget):
    """The form that describes a grid sweep, a sensitivity sweep or one of a model's studies."""

    def __init__(self, experiment: Experiment) -> None:
        super().__init__()
        self._experiment = experiment
        model = experiment.declaration
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        self.kind = Chooser()
        self.kind.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.kind.setAccessibleName("Kind of sweep")
        self._kinds: list[str | Study] = [GRID, SENSITIVITY, *model.studies]
        self.kind.addItems(["One or two parameters", "Sensitivity to each parameter"])
        self.kind.addItems([study.title for study in model.studies])
        form.addRow(self.kind)
        self.axes = (_Axis("Across", experiment, form, False), _Axis("Up", experiment, form, True))
        self.sensitivity_boxes: dict[str, QCheckBox] = {}
        for setting in experiment.settable:
            if isinstance(setting, Number) and experiment.settings[setting.key]:
                self.sensitivity_boxes[setting.key] = QCheckBox(setting.label)
                self.sensitivity_boxes[setting.key].setChecked(setting.main)
                form.addRow(self.sensitivity_boxes[setting.key])
        self.seeds = QSpinBox(minimum=1, maximum=1000)
        form.addRow("Seeds", self.seeds)
        self.kind.currentIndexChanged.connect(self._on_kind)
        self.axes[1].key.currentIndexChanged.connect(self._show_rows)
        self.choose(())

    @property
    def current_kind(self) -> str | Study:
        return self._kinds[self.kind.currentIndex()]

    def choose(self, what: tuple[str, ...] | Study) -> None:
        """Select a study, or a grid over these parameters."""
        if isinstance(what, Study):
            self.kind.setCurrentIndex(self._kinds.index(what))
            return
        self.kind.setCurrentIndex(0)
        for axis, key in zip(self.axes, (*what, None, None), strict=False):
            axis.choose(key)
            axis.count.setValue(3 if len(what) == 2 else 5)
        self._show_rows()

    def sweep(self) -> Sweep:
        chosen, seeds = self.current_kind, self.seeds.value()
        if isinstance(chosen, Study):
            return replace(Sweep.of_study(self._experiment.model, chosen), seeds=seeds)
        if chosen == SENSITIVITY:
            keys = [key for key, box in self.sensitivity_boxes.items() if box.isChecked()]
            if not keys:
                raise InputError("Tick at least one parameter.")
            return Sweep.one_at_a_time(self._experiment, keys, seeds)
        across, up = (axis.values() for axis in self.axes)
        if across.keys() == up.keys():
            raise InputError("Choose two different parameters.")
        return Sweep.grid(self._experiment, across | up, seeds)

    def _on_kind(self) -> None:
        if isinstance(study := self.current_kind, Study):
            for axis, (key, values) in zip(
                self.axes, (*study.axes.items(), (None, ())), strict=False
            ):
                axis.choose(key, values)
            self.seeds.setValue(study.seeds)
        self._show_rows()

    def _show_rows(self) -> None:
        one_at_a_time = self.current_kind == SENSITIVITY
        for axis in self.axes:
            for widget in axis.rows.values():
                used = widget is axis.key or axis.key.currentData() is not None
                self._form.setRowVisible(widget, used and not one_at_a_time)
                widget.setEnabled(self.current_kind == GRID)
        for box in self.sensitivity_boxes.values():
            self._form.setRowVisible(box, one_at_a_time)
