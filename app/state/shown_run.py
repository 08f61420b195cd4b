"""One experiment on show: asking the worker for its frames, and knowing which one has come.

Each request has a ticket, a rising serial number, which its reply carries back. A document is one
opened file, preset or step of a lesson, with all the edits made to it since.

During a drag or play a frame may be cheaper than the real thing: a preview grows a smaller plant,
and a rough drawing shows less detail. A final frame is neither. `CameraHold` keeps the scale on
screen from one frame to the next.
"""

import math
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from ...render.core.colours import Theme
from ...render.core.frame import Frame
from ...sim.core.declarations.parameters import Values
from ...sim.core.experiment import Camera, Experiment, with_camera
from .camera_hold import CameraHold
from .frames.final_frames import FinalFrames, FrameCallback
from .frames.worker import Reply, Request, Worker
from .history import Origin, State


class ShownRun(QObject):
    """An experiment on show, with the worker that makes its frames.

    If the model fails on an experiment, the last one that grew is shown again.
    """

    model_changed = Signal()
    changed = Signal()  # the experiment (other than its camera) or the chosen tool
    camera_changed = Signal()
    theme_changed = Signal()
    frame_shown = Signal(object)
    answered = Signal()  # after `frame_shown`, when all have seen the frame
    refused = Signal(str)
    abandoned = Signal(object)  # an experiment with unsaved changes, as another takes its place

    def __init__(self, experiment: Experiment, theme: Theme, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.experiment, self.theme = experiment, theme
        self.origin = Origin(experiment)
        self.reply: Reply | None = None
        self.companion: ShownRun | None = None  # a compared run, which playing waits for too
        self.hold = CameraHold()
        self.rough = True  # whether the viewport paints moving frames by their rough drawings
        self.dragging = self.playing = False
        self._asked_moving = False
        self._last_good: State | None = None  # the last that grew in full, not as a preview
        # The tickets of the last request and reply, and the first since opening and reframing.
        self._asked = self._answered = self._opened = self._reframed = 0
        self.worker = Worker()
        self.worker.replied.connect(self._on_reply)
        self.worker.failed.connect(self._on_failure)
        self.final_frames = FinalFrames(self.worker, self)
        self.final_frames.failed.connect(self.refused)

    def start(self) -> None:
        self.worker.start()
        self._ask()
        self.changed.emit()

    def show_still(self, frame: Frame) -> None:
        """Show a frame made elsewhere, with no worker."""
        self.reply = Reply(0, frame, frame.experiment.shown_step)
        self.frame_shown.emit(frame)

    @property
    def frame(self) -> Frame | None:
        return self.reply.frame if self.reply else None

    @property
    def waiting(self) -> bool:
        """Whether a frame that was asked for has yet to come."""
        return self._answered < self._asked or bool(self.companion and self.companion.waiting)

    @property
    def busy(self) -> bool:
        """Whether a frame is awaited or a drag is under way. Play does not count."""
        return self.waiting or self.dragging

    @property
    def moving(self) -> bool:
        """Whether a slider, the timeline or play is in motion."""
        return self.dragging or self.playing

    @property
    def asks_for_play(self) -> bool:
        """Whether frames are asked for as steps of play, and not as final ones."""
        return self.playing and not self.final_frames.waiting

    @property
    def shows_this_document(self) -> bool:
        """Whether the frame is of what was last opened, not left over from before."""
        return self.reply is not None and self.reply.ticket >= self._opened

    def values_on_show(self) -> Values:
        """The present experiment's parameter values at the timeline's step."""
        return self.experiment.parameters_at(whole_step(self.experiment))

    def frame_as_seen(self) -> Frame | None:
        """The frame on show, with the camera where it now is."""
        frame = self.frame
        if frame is None or not self.shows_this_document:
            return frame
        return replace(frame, experiment=with_camera(frame.experiment, self.experiment.camera))

    def when_final(self, then: FrameCallback, outlasts_change: bool = True) -> None:
        """Call `then` with the final frame of the present experiment, at once if that is on show.

        Exports and notebook entries get their frames here, so none is a preview or shows a later
        change. If the experiment changes first, the frame is grown in the background; without
        `outlasts_change`, the call is dropped instead.
        """
        self.final_frames.waiting.append((then, outlasts_change))
        self.finish()
        if not (self.waiting or self._final_frame()):  # the last attempt failed
            self._ask()
        self.deliver_final()

    def finish(self) -> None:
        """End a drag, and ask for the final frame if the last request was for a moving one."""
        dragged, self.dragging = self.dragging, False
        if self._asked_moving and (dragged or not self.asks_for_play):
            self._ask()
        if self.companion:
            self.companion.follow(self.companion.experiment, self.asks_for_play)

    def deliver_final(self) -> None:
        """Call the `when_final` callbacks, if this run and any compared one have their frames."""
        if self.final_frames.waiting and not self.waiting and (frame := self._final_frame()):
            self.final_frames.deliver(frame)

    def follow(self, experiment: Experiment, playing: bool = False) -> None:
        """Show an experiment with no previews and no history, as a compared run follows the lab."""
        self.playing = playing
        if experiment != self.experiment or (self._asked_moving and not playing):
            self._adopt(experiment)

    def set_camera(self, camera: Camera) -> None:
        """Move the camera. The default `Camera()` fits the whole plant, and holds that scale."""
        self.experiment = with_camera(self.experiment, camera)
        if camera == Camera():
            self.hold.restart(self.frame_as_seen() if self._answered >= self._reframed else None)
        self.camera_changed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()
        self._ask()

    def _final_frame(self) -> Frame | None:
        on_show = self.reply and self.reply.ticket == self._asked and self.reply.frame.final
        return self.frame_as_seen() if on_show else None

    def _reframe(self) -> None:
        """Fit the camera to the plant again, from the next frame that is asked for."""
        self.hold.restart()
        self._reframed = self._asked + 1

    def _adopt(self, experiment: Experiment, origin: Origin | None = None) -> None:
        """Make an experiment the present one, and ask for its frame.

        A new `origin` means that another document has been opened.
        """
        old, old_origin, origin = self.experiment, self.origin, origin or self.origin
        if experiment != old:
            self.final_frames.grow_in_background(old, self.theme)
        if origin is not old_origin:
            if self.reply and (seen := self.frame_as_seen()):
                self.reply = replace(self.reply, frame=seen)  # it keeps its camera until it goes
            self.dragging, self._opened = False, self._asked + 1
            self._reframe()
        self.experiment, self.origin = experiment, origin
        self._ask()
        if origin is not old_origin and _leaves_work_behind(old, old_origin, experiment):
            self.abandoned.emit(old)
        if old.model != experiment.model:
            self.model_changed.emit()
        self.changed.emit()

    def _ask(self) -> None:
        """Send the worker a request for the present experiment, with a new ticket."""
        self._asked += 1
        motion = (self.dragging and not self.final_frames.waiting, self.asks_for_play)
        self._asked_moving = any(motion)
        self.worker.submit(Request(self._asked, self.experiment, self.theme, *motion, self.rough))

    def _on_reply(self) -> None:
        """Take the worker's reply, adjust the camera to its frame, and announce the frame."""
        reply = self.worker.take_reply()
        if reply is None or reply.frame.experiment.model != self.experiment.model:
            return
        self.reply, self._answered, frame = reply, max(reply.ticket, self._answered), reply.frame
        if reply.ticket >= self._reframed:
            camera = self.experiment.camera
            # Compared plants are framed together, which gives them one scale already.
            camera = (
                self.hold.without_hold(camera)
                if self.companion
                else self.hold.follow(frame, camera)
            )
            if camera != self.experiment.camera:
                self.experiment = with_camera(self.experiment, camera)
        if self.shows_this_document and not frame.preview:
            self._last_good = (with_camera(frame.experiment, self.experiment.camera), self.origin)
        self.frame_shown.emit(frame)
        self.deliver_final()
        self.answered.emit()

    def _on_failure(self, ticket: int, message: str) -> None:
        """Report a failure. If the newest request failed, go back to the last one that grew."""
        if ticket == self._asked:
            self._answered = ticket
            self.final_frames.waiting.clear()
            if self._last_good:
                good, origin = self._last_good
                if origin is self.origin:
                    good = with_camera(good, self.experiment.camera)
                if (good, origin) != (self.experiment, self.origin):
                    self._adopt(good, origin)
        self.refused.emit(message)


def _leaves_work_behind(old: Experiment, origin: Origin, new: Experiment) -> bool:
    """Whether replacing `old` by `new` loses unsaved work.

    A compared run that stays on show is not lost.
    """
    if old.compared and old.compared == new.compared:
        return origin.has_unsaved(old) and origin.has_unsaved(replace(old, compared=None))
    return origin.has_unsaved(old)


def whole_step(experiment: Experiment) -> int:
    """The timeline's position as a whole step.

    A continuous plant grows on from the step before it. A discrete one is already grown to the
    next step, and is only animated towards it.
    """
    step = experiment.shown_step
    return math.floor(step) if experiment.declaration.continuous else math.ceil(step)
