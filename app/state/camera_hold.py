"""When the camera holds its scale from one frame to the next, and when it fits again."""

from ...render.core.frame import Frame
from ...render.core.framing import ScaleHold
from ...sim.core.experiment import Camera, Experiment


class CameraHold:
    """Adjusts the camera so that successive frames have the same scale on screen.

    The scale is kept through changes of numbers, tools and growth, so that they can be compared.
    """

    def __init__(self) -> None:
        self.aspect = 1.0  # of the viewport
        self._last: tuple[Experiment, ScaleHold] | None = None

    @property
    def share(self) -> float:
        """The plant's size on screen, as a share of what framing it afresh would give."""
        return self._last[1].share if self._last else 1.0

    def restart(self, frame: Frame | None = None) -> None:
        """Hold the scale that the camera now has, starting from this frame or else the next."""
        self._last = frame and (frame.experiment, ScaleHold(frame.picture, frame.camera))

    def without_hold(self, camera: Camera) -> Camera:
        """Stop holding, and give the camera with only the user's own changes."""
        last, self._last = self._last, None
        return last[1].without_hold(camera, self.aspect) if last else camera

    def follow(self, frame: Frame, camera: Camera) -> Camera:
        """The camera to show a new frame with, given the `camera` that showed the previous one.

        It keeps the scale if the two frames can be compared. Otherwise the plant is framed afresh.
        """
        new, picture = frame.experiment, frame.picture
        if self._last:
            old, hold = self._last
            if hold.has_same_box(picture) or _are_comparable(old, new):
                self._last = (new, hold)
                growing = old.parameters == new.parameters and new.shown_step > old.shown_step
                return hold.follow(picture, camera, self.aspect, growing)
        camera = self.without_hold(camera)
        self._last = (new, ScaleHold(picture, camera))
        return camera


def _are_comparable(old: Experiment, new: Experiment) -> bool:
    """Whether two experiments should be shown at one scale.

    They must have the same model and view, and differ in no choice, switch or text. With the same
    parameters, `new` must not be at an earlier stage.
    """
    shown = [option.key for option in new.declaration.views if not option.hidden]
    if old.model != new.model or any(old.view.get(key) != new.view.get(key) for key in shown):
        return False
    changed = [value for key, value in new.parameters.items() if value != old.parameters.get(key)]
    if not changed:
        return new.shown_step >= old.shown_step
    return not any(isinstance(value, str | bool) for value in changed)
