"""Moving the camera smoothly, so that the eye can follow which way the plant has turned."""

from dataclasses import replace

from PySide6.QtCore import QAbstractAnimation, QEasingCurve, QVariantAnimation

from ...sim.core.experiment import Camera
from .shown_run import ShownRun

_DURATION = 450  # ms


class CameraGlide(QVariantAnimation):
    """An animation of the camera to a goal. It stops if anything else turns the camera."""

    def __init__(self, run: ShownRun) -> None:
        super().__init__(run)
        self._run = run
        self._start = self._goal = self._last = run.experiment.camera
        self._done = 0.0  # the share of the way
        self.setStartValue(0.0)
        self.setEndValue(1.0)
        self.setDuration(_DURATION)
        self.setEasingCurve(QEasingCurve.Type.InOutQuad)
        self.valueChanged.connect(self._move)

    @property
    def running(self) -> bool:
        return self.state() == QAbstractAnimation.State.Running

    def go_to(self, goal: Camera) -> None:
        self.stop()
        self._start = self._last = self._run.experiment.camera
        self._goal, self._done = goal, 0.0
        if goal != self._start:
            self.start()

    def _move(self, share: float) -> None:
        """Move the camera to this share of the way.

        The move is added to the present camera, which `CameraHold` may have changed too.
        """
        start, goal, now = self._start, self._goal, self._run.experiment.camera
        if (now.turn, now.tilt) != (self._last.turn, self._last.tilt):
            self.stop()
            return
        step, self._done = share - self._done, share
        turn = now.turn + step * _wrapped(goal.turn - start.turn)
        rows = zip(*((camera.tilt, *camera.pan) for camera in (now, start, goal)), strict=True)
        tilt, x, y, z = (at + step * (last - first) for at, first, last in rows)
        self._last = replace(now, turn=_wrapped(turn), tilt=tilt, pan=(x, y, z))
        self._run.set_camera(self._last)


def _wrapped(degrees: float) -> float:
    """The same angle, between -180 and 180 degrees."""
    return (degrees + 180) % 360 - 180
