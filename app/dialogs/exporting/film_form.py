"""The rows of the export window that say what a film shows."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit

from ....sim.batch.sweep import find_sweepable
from ....sim.core.declarations.parameters import Number
from ....sim.core.experiment import Experiment
from ...export.films.film import FPS, SECONDS, Film

_CRACKING_SECONDS = "20"  # about as long as it plays in the window


class FilmRows(QObject):
    """The fields for a film's subject, range, length and frame rate, added to a form."""

    changed = Signal()

    def __init__(self, form: QFormLayout, experiment: Experiment, fps: int) -> None:
        super().__init__(form)
        self._form, self._experiment = form, experiment
        self.subject, self.start, self.end = QComboBox(), QLineEdit(), QLineEdit()
        self.seconds, self.fps = QLineEdit(f"{SECONDS.default:g}"), QLineEdit(str(fps))
        if experiment.declaration.fractures:
            self.subject.addItem("Cracking in slow motion, up to the present stage", "cracking")
            self.seconds.setText(_CRACKING_SECONDS)
        self.subject.addItem("Growth, up to the present stage", "growth")
        self.subject.addItem("Turntable", "turntable")
        self._first_slider = self.subject.count()
        for setting in experiment.settable:
            if isinstance(setting, Number):
                self.subject.addItem(f"Slider: {setting.label}", setting.key)
        form.addRow("S&how", self.subject)
        rows = {"&From": self.start, "&To": self.end, "S&econds": self.seconds}
        for name, box in {**rows, "F&rames a second": self.fps}.items():
            form.addRow(name, box)
            box.textEdited.connect(self.changed)
        self.subject.currentIndexChanged.connect(self._on_subject)
        self._on_subject()

    def film(self) -> Film:
        text, experiment = self.subject.currentData(), self._experiment
        if slider := self._slider():
            ends = (self.start.text(), self.end.text())
            start, end = (slider.parse_shown(typed, experiment.parameters) for typed in ends)
            text += f"={start}:{end}"
        seconds = SECONDS.parse_shown(self.seconds.text(), {})
        return Film.parse(text, seconds, int(FPS.parse_shown(self.fps.text(), {})), experiment)

    def _slider(self) -> Number | None:
        """Return the parameter that the film sweeps, if it sweeps one."""
        swept = self.subject.currentIndex() >= self._first_slider
        return find_sweepable(self._experiment, self.subject.currentData()) if swept else None

    def _on_subject(self) -> None:
        slider = self._slider()
        for place, box in enumerate((self.start, self.end)):
            self._form.setRowVisible(box, slider is not None)
            if slider:
                shown = slider.as_shown(self._experiment.parameters)
                box.setText(f"{shown.span[place]:g}")
                if isinstance(name := self._form.labelForField(box), QLabel):
                    name.setText(("&From", "&To")[place] + f" ({shown.unit})" * bool(shown.unit))
        self.changed.emit()
