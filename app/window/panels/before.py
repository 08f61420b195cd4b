"""Remembering the charts from before a change, which the panel draws as ghosts.

A ghost is a series from before the change, drawn beside the present one for comparison.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QGuiApplication

from ....render.core.frame import Frame
from ....sim.core.experiment import Experiment
from ....sim.core.output.charts import Chart
from ....sim.fracture.declarations import LENS_MASS
from ...state.history import grow_alike
from ...state.lab import Lab


class _Stage(NamedTuple):
    """The charts of a frame, and its step."""

    charts: Sequence[Chart]
    step: float


_NONE, _TIMELINE = _Stage((), 0.0), object()


def _chosen_view(experiment: Experiment) -> dict[str, object]:
    """The view options without the selection and the lens's place, which moves with the time."""
    return {**experiment.view, "selected": 0, LENS_MASS.key: 0}


class ChartsBefore(QObject):
    """Keeps the charts from before the last change.

    A change is all that one Undo takes back, such as a whole drag, or a run of moves in time.
    Playing, another view and another experiment leave nothing to compare with.
    """

    def __init__(self, lab: Lab, parent: QObject) -> None:
        super().__init__(parent)
        self._lab, self._experiment, self._origin = lab, lab.experiment, lab.origin
        self.charts: Sequence[Chart] = ()  # each titled as the legend names it
        # `_kept` is the stage that `charts` come from, and `_rested` the last final frame's.
        self._kept = self._rested = _NONE
        self._change: object = None
        self._in_drag = False
        lab.changed.connect(self._on_changed)
        lab.frame_shown.connect(self._on_frame)
        lab.model_changed.connect(self._forget)  # also when a plug-in's rules change

    @property
    def in_drag(self) -> bool:
        """Whether a slider is being dragged, or is held still in mid-drag."""
        pressed = bool(QGuiApplication.mouseButtons() & Qt.MouseButton.LeftButton)
        self._in_drag = self._lab.dragging or (self._in_drag and pressed)
        return self._in_drag

    def _on_frame(self, frame: Frame) -> None:
        if frame.final and self._lab.shows_this_document:
            self._rested = _Stage(frame.charts, frame.experiment.shown_step)

    def _on_changed(self) -> None:
        lab = self._lab
        old, new, past = self._experiment, lab.experiment, lab.history.past
        replaced, self._experiment, self._origin = lab.origin is not self._origin, new, lab.origin
        if replaced or lab.playing or _chosen_view(old) != _chosen_view(new):
            self._forget()
        elif not grow_alike(old, new):
            self._keep(past[-1] if past else object(), "before")
        elif old.shown_step != new.shown_step:
            # The latest stage stays, so that a chart against time can be clicked forwards again.
            if self._change is not _TIMELINE or self._rested.step > self._kept.step:
                self._change, self._kept = _TIMELINE, self._rested
            self._keep(_TIMELINE, "later" if self._kept.step > new.shown_step else "earlier")

    def _forget(self) -> None:
        self.charts, self._rested, self._change = (), _NONE, None

    def _keep(self, change: object, name: str) -> None:
        """Keep the last final charts if this is a new change, with `name` as their title.

        `change` is a token, compared by identity, that stays the same throughout one change.
        """
        if change is not self._change:
            self._change, self._kept = change, self._rested
        self.charts = [replace(chart, title=name) for chart in self._kept.charts]
