"""A second run beside the first, on the same timeline and with the same view.

Run A, the "held" run, is kept as it was, and is on show as the lab's `companion`. Run B is the
lab's own experiment.
"""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from ...render.core.frame import Frame
from ...sim.core.experiment import Experiment, with_camera, with_compared
from .differences import RunAtStage, beside, difference_labels
from .lab import Lab
from .shown_run import ShownRun


class Comparison(QObject):
    """Shows run A, which the lab's experiment holds as `compared`. The controls change run B."""

    changed = Signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._lab = lab
        lab.changed.connect(self._follow)
        lab.theme_changed.connect(self._on_theme)

    @property
    def active(self) -> bool:
        return self._lab.companion is not None

    @property
    def frame(self) -> Frame | None:
        """Run A's frame. None if there is none yet, or if it is of another model than run B."""
        held = self._lab.companion
        frame = held.frame if held else None
        return frame if frame and frame.experiment.model == self._lab.experiment.model else None

    def begin(self, experiment: Experiment | None = None) -> None:
        """Start comparing, with an experiment (by default the present one) as run A."""
        lab = self._lab
        experiment = experiment or lab.experiment
        if experiment.model != lab.experiment.model:
            lab.refused.emit(
                f"That is {experiment.model}; compare it with a run of the same model."
            )
        else:
            lab.rewrite(with_compared(lab.experiment, experiment))

    def end(self) -> None:
        self._lab.rewrite(with_compared(self._lab.experiment, None))

    def swap(self) -> None:
        """Exchange runs A and B, keeping the view and the camera."""
        second = self._lab.experiment
        if first := second.compared:
            step = beside(first, second).step
            seen = {"view": second.view, "selection": second.selection, "camera": second.camera}
            shown = replace(first, step=step, **seen)
            self._lab.rewrite(with_compared(shown, second))

    def close(self) -> None:
        for held in self.findChildren(ShownRun):  # one that was dismissed may still be ending
            held.worker.stop()

    def captions(self) -> tuple[str, str]:
        """The captions of runs A and B: what differs between them, a line each."""
        lab, held, frame = self._lab, self._lab.companion, self.frame
        if held is None or frame is None:
            return "", ""
        a = RunAtStage(held.experiment, held.values_on_show(), frame.caption)
        b = RunAtStage(lab.experiment, lab.values_on_show(), lab.frame.caption if lab.frame else "")
        return difference_labels(a, b) or ("A: held", "B: move a slider")

    def _follow(self) -> None:
        """Show the run that the lab's experiment holds for comparing, if any."""
        lab, wanted = self._lab, self._lab.experiment.compared
        if (held := lab.companion) and not (wanted and wanted.model == held.experiment.model):
            self._dismiss(held)
        if wanted and (held := lab.companion):
            shown = with_camera(beside(wanted, lab.experiment), held.experiment.camera)
            held.follow(shown, lab.asks_for_play)
        elif wanted:
            self._start(beside(wanted, lab.experiment))

    def _start(self, experiment: Experiment) -> None:
        lab = self._lab
        held = lab.companion = ShownRun(experiment, lab.theme, self)
        held.frame_shown.connect(self.changed)
        held.answered.connect(lab.deliver_final)
        held.answered.connect(lab.answered)
        held.refused.connect(lab.deliver_final)
        held.refused.connect(lab.refused)
        held.worker.progressed.connect(lab.worker.progressed)
        held.start()
        lab.set_camera(lab.hold.without_hold(lab.experiment.camera))
        self.changed.emit()

    def _dismiss(self, held: ShownRun) -> None:
        """Stop showing run A, and end its worker without waiting for it."""
        held.blockSignals(True)
        held.reply = None
        held.worker.finished.connect(held.deleteLater)
        held.worker.dismiss()
        self._lab.companion = None
        self.changed.emit()
        self._lab.deliver_final()

    def _on_theme(self) -> None:
        if held := self._lab.companion:
            held.set_theme(self._lab.theme)
