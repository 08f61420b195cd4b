"""The timeline's slider, which also shows the events and where the springs break."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF

from ...qt.theme import tooltip
from ...state.lab import Lab
from ...state.player import Player
from ...widgets.basic_inputs import Slider

_NOTCHES_A_SECOND = 50  # of paced play
_INSET = 8  # pixels from each end of the widget to the middle of the handle there
_BAR = 3  # pixels between the points of the hill, which is the graph of the rate of breaking
_HILL = "The hill shows where the springs break: the higher it is, the faster they do."


class Track(Slider):
    """A slider along the plant's life. A notch is one of its positions, normally one step.

    While play slows down for cracks, a notch is a moment of that play instead, so that a burst of
    breaking springs is wide enough to be scrubbed through.
    """

    def __init__(self, lab: Lab, player: Player) -> None:
        super().__init__()
        self._lab, self._player = lab, player
        self._pace = player.pace  # that the notches are of
        self._marks: object = None  # what the ticks and the hill were drawn from
        self._hill: QPolygonF | None = None
        self._hill_width = 0
        self.setAccessibleName("Timeline")
        self.setMinimumHeight(36)
        self.valueChanged.connect(self._on_scrubbed)
        lab.time_lock_changed.connect(self.setDisabled)
        for changed in (lab.changed, lab.time_lock_changed, player.pace_changed):
            changed.connect(self._sync)
        self._sync()

    def notch_of(self, step: float) -> float:
        return self._pace.seconds_at(step) * _NOTCHES_A_SECOND if self._pace else step

    def step_of(self, notch: float) -> float:
        return self._pace.step_at(notch / _NOTCHES_A_SECOND) if self._pace else notch

    def paintEvent(self, ev: QPaintEvent) -> None:
        theme = self._lab.theme
        if self._hill is None or self._hill_width != self.width():
            self._hill, self._hill_width = self._outline_of_hill(), self.width()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.tones[1]))
            painter.drawPolygon(self._hill)
        super().paintEvent(ev)
        with QPainter(self) as painter:
            for step in {event.step for event in self._lab.experiment.events}:
                x = _INSET + round(self._length * self.notch_of(step) / max(self.maximum(), 1))
                painter.fillRect(x - 1, 0, 2, 6, QColor(theme.mark))

    @property
    def _length(self) -> int:
        return max(self.width() - 2 * _INSET, 1)

    def _outline_of_hill(self) -> QPolygonF:
        """The graph of the rate of breaking along the track.

        It is empty while time is locked, since it would give away a lesson's prediction.
        """
        pace = self._player.breaks.pace
        if pace is None or self._lab.time_locked or not pace.record.counts[-1]:
            return QPolygonF()
        shares = np.linspace(0, 1, self._length // _BAR + 2)
        steps = np.array([self.step_of(share * self.maximum()) for share in shares])
        rates = pace.breaks_between(steps) / np.maximum(np.diff(steps), 1e-9)
        foot = self.height() / 2 - 1
        heights = foot * np.cbrt(rates / max(rates.max(), 1e-9))  # the root keeps small ones seen
        middles = _INSET + self._length * (shares[1:] + shares[:-1]) / 2
        top = [QPointF(x, foot - height) for x, height in zip(middles, heights, strict=True)]
        return QPolygonF([QPointF(middles[0], foot), *top, QPointF(middles[-1], foot)])

    def _sync(self) -> None:
        lab, experiment = self._lab, self._lab.experiment
        if not self.isSliderDown():
            self._pace = self._player.pace
            end = max(experiment.last_step, experiment.shown_step)
            with QSignalBlocker(self):
                self.setMaximum(math.ceil(self.notch_of(end)))
                self.setPageStep(max(self.maximum() // 10, 1))
                notch = self.notch_of(experiment.shown_step)
                self.setValue(math.ceil(round(notch, 6)))
        breaks = self._player.breaks.pace
        marks = (experiment.events, lab.theme, lab.time_locked, self.maximum(), self._pace, breaks)
        if marks != self._marks:
            self._marks, self._hill = marks, None
            self.setToolTip(tooltip(_HILL) if breaks else "")
            self.update()

    def _on_scrubbed(self, notch: int) -> None:
        at_end = notch == math.ceil(self.notch_of(self._lab.experiment.last_step))
        gesture = "scrub" if self.isSliderDown() else None
        self._player.jump(None if at_end else self.step_of(notch), gesture)
