"""The threads that grow plants and compose frames, so that the GUI thread only paints.

One grows the next plant while the other composes this one's frame. Neither runs more than one
ahead, and each starts from the newest request.
"""

import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QThread, Signal

from ....render.core.colours import Theme
from ....render.core.compose import frame_of, look_of, picture_of
from ....render.core.frame import Frame, Still
from ....render.core.picture import Picture
from ....render.core.scene import scene_of
from ....render.shapes.base import Ray
from ....sim.core.errors import InputError
from ....sim.core.experiment import Camera, Experiment
from ....sim.core.run import Interrupted, Run
from ....sim.core.selection import NOTHING, Selection
from ....sim.numerics.arrays import Floats
from ....sim.numerics.compiling import on_compile
from ...qt.threads import STACK_BYTES, enlarge_stacks
from .growing import Grower, Grown
from .recent import RecentPictures

_PATIENCE = 0.2  # seconds of exact growing, after which progress is shown and a newer request wins
_HURRIED_PATIENCE = 1.0  # before progress is shown during a drag
_NEARLY_DONE = 0.5  # seconds still to go, with which a growth for a drag is finished
_PROGRESS_EVERY = 0.1
_FIRST_PAINT = 0.3  # seconds at most that the first measures wait for the first picture
_MEASURE_EVERY = 0.25  # seconds at least, while things move
_MEASURING_SHARE = 0.1  # of the time at most, while things move


@dataclass(frozen=True)
class Request:
    """A request for the frame of an experiment. Its `ticket` is a serial number, which rises."""

    ticket: int
    experiment: Experiment
    theme: Theme
    hurried: bool = False  # a slider is being dragged, so a preview will do
    playing: bool = False
    rough: bool = False  # the viewport paints moving frames by their rough drawings

    @property
    def moving(self) -> bool:
        return self.hurried or self.playing

    @property
    def picture_key(self) -> object:
        """All that the picture depends on, as a key for the cache. The camera is left out."""
        fields = {**vars(self.experiment), "camera": Camera()}
        return fields, self.theme, self.playing


@dataclass(frozen=True)
class Reply:
    """The frame that answers the request with this ticket."""

    ticket: int
    frame: Frame
    reached: float  # short of the step asked for if the plant stopped
    charted: Selection = NOTHING  # what is selected, for the charts to light
    places: Floats | None = None  # 3-D points of what is selected; None during a drag


@dataclass(frozen=True)
class Click:
    """A click on a frame, which the worker turns into a selection or a tool's aim."""

    ticket: int  # of the frame that was on show
    frame: Frame
    ray: Ray
    tool: str | None  # None selects


@dataclass(frozen=True)
class _Handover:
    """A grown plant, passed from the growing thread to the composing one."""

    request: Request
    grown: Grown
    picture: Picture | None = None  # if it was remembered


def message_of(error: BaseException) -> str:
    """The message for the user about an error. A bug also prints its traceback to stderr."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"Something went wrong inside Balga ({type(error).__name__}: {error})."


def _supersedes(newer: Request, request: Request, seconds: float, share_done: float) -> bool:
    """Whether to abandon the growth for `request` in favour of a `newer` request.

    That growth has taken `seconds` so far, and has come `share_done` of the way. No request of a
    drag interrupts another, or a slow plant would give no picture at all.
    """
    if not request.hurried:
        return newer.hurried or seconds > _PATIENCE
    if newer.hurried or newer.picture_key == request.picture_key:
        return False
    return seconds * (1 - share_done) > _NEARLY_DONE * share_done


class Worker(QThread):
    """Grows the newest request's plant, and composes its frame on a second thread."""

    replied = Signal()  # `take_reply` gives the newest reply
    pictured = Signal(object)  # the very first picture, ahead of its frame
    clicked = Signal(object, object)  # the click, and what it selects, or the tool's aim or None
    progressed = Signal(int, int)  # the steps done, and their total
    compiling = Signal()
    failed = Signal(int, str)  # the ticket, or -1 for a click

    def __init__(self) -> None:
        super().__init__()
        self.setStackSize(STACK_BYTES)
        enlarge_stacks()
        self._wake = threading.Condition()
        self.dismissed = False
        self.first_painted = threading.Event()
        self._request: Request | None = None
        self._handover: _Handover | None = None
        self._clicks: deque[Click] = deque()
        self._reply: Reply | None = None
        self._recent = RecentPictures()
        self._newest = 0  # ticket
        self._measured: Frame | None = None  # the last frame with measures of its own
        self._measure_at = 0.0
        self._moving: Picture | None = None  # the last picture, if it was for a drag
        self._restarts: deque[Run | None] = deque()

    def start_again(self, run: Run | None = None) -> None:
        """Forget what was grown, after a plug-in's rules change.

        The next request goes on from `run`, if it can.
        """
        self._restarts.append(run)

    def submit(self, request: Request) -> None:
        with self._wake:
            self._request, self._newest = request, request.ticket
            self._wake.notify_all()

    def click(self, click: Click) -> None:
        with self._wake:
            self._clicks.append(click)
            self._wake.notify_all()

    def take_reply(self) -> Reply | None:
        with self._wake:
            reply, self._reply = self._reply, None
            self._wake.notify_all()
        return reply

    def dismiss(self) -> None:
        """Ask the threads to end after their present steps."""
        with self._wake:
            self.dismissed = True
            self._wake.notify_all()

    def stop(self) -> None:
        self.dismiss()
        self.wait()

    def run(self) -> None:
        composer, grower = threading.Thread(target=self._compose_frames), Grower()
        composer.start()
        with on_compile(self.compiling.emit):
            while self._wait_for(lambda: self._request and not self._handover):
                with self._wake:
                    request, self._request = self._request, None
                while self._restarts:
                    grower.start_again(self._restarts.popleft())
                if request:
                    self._attempt(request.ticket, self._grow, grower, request)
            composer.join()
        self._recent.clear()  # these are too large to wait for the collector
        self._handover = self._reply = self._measured = self._moving = None

    def _compose_frames(self) -> None:
        while self._wait_for(lambda: self._clicks or (self._handover and not self._reply)):
            if self._clicks:
                self._pick_all()
                continue
            with self._wake:
                handover, self._handover = self._handover, None
                self._wake.notify_all()
            if handover:
                self._attempt(handover.request.ticket, self._compose, handover)

    def _wait_for(self, work: Callable[[], object]) -> bool:
        """Wait until `work` returns something true. Return False if the worker is dismissed."""
        with self._wake:
            self._wake.wait_for(lambda: self.dismissed or work())
        return not self.dismissed

    def _attempt(self, ticket: int, work: Callable[..., None], *arguments: object) -> None:
        """Call `work`, and report any error through `failed`."""
        try:
            work(*arguments)
        except Interrupted:
            pass
        except Exception as error:
            self.failed.emit(ticket, message_of(error))

    def _grow(self, grower: Grower, request: Request) -> None:
        """Grow a request's plant, or find it in the cache, and pass it to the composing thread."""
        began = reported = time.perf_counter()

        def progress(done: int, total: int) -> None:
            nonlocal reported
            if self.dismissed:
                raise Interrupted
            now, newer = time.perf_counter(), self._request
            if newer and _supersedes(newer, request, now - began, done / max(total, 1)):
                raise Interrupted
            patience = _HURRIED_PATIENCE if request.hurried else _PATIENCE
            if now - began > patience and now - reported > _PROGRESS_EVERY:
                reported = now
                self.progressed.emit(done, total)

        if request.hurried and (cached := self._recent.find(request.picture_key)):
            handover = _Handover(request, *cached)
        else:
            grown = grower.grow(request.experiment, progress, request.hurried)
            handover = _Handover(request, grown)
        with self._wake:
            self._handover = handover
            self._wake.notify_all()

    def _compose(self, handover: _Handover) -> None:
        """Make and send a grown plant's frame, and then refine its measures while idle."""
        request, grown, picture = handover.request, handover.grown, handover.picture
        experiment, plant, theme = request.experiment, grown.plant, request.theme
        if picture is None:
            picture = picture_of(experiment, plant, theme, request.moving, request.playing)
            for rough in {request.rough, request.rough and request.moving}:
                picture.draw_calls(rough)  # worked out here, not while painting
            if request.hurried:
                self._recent.add(request.picture_key, grown, picture)
        # Many a move leaves a plant as it was, and the picture on show then needs no painting.
        if request.hurried and self._moving and picture.looks_like(self._moving, request.rough):
            picture = self._moving
        self._moving = picture if request.hurried else None
        if self._measured is None:  # the first measures have libraries to load
            self.pictured.emit(Still(picture, experiment.camera, theme))
            if "scipy" not in sys.modules:  # loading it would hold the GIL and delay painting
                self.first_painted.wait(_FIRST_PAINT)
        if not request.moving:
            self._recent.clear()  # the next drag may have time for exact plants
        frame = replace(self._measure(request, grown, picture), preview=grown.preview)
        reply = Reply(request.ticket, replace(frame, moving=request.moving), grown.reached)
        scene, look = scene_of(experiment.model), look_of(experiment, theme)
        if look.selection:
            places = None if request.hurried else scene.selected_places(plant, look, picture)
            reply = replace(reply, charted=scene.selection_for_charts(plant, look), places=places)
        self._send(reply)
        view = experiment.view
        while not request.moving and self._is_idle(request) and plant.refine(view):
            frame = replace(frame, charts=plant.charts(view), measures=plant.measures(view))
            self._measured = frame
            self._send(replace(reply, frame=frame))
            self._pick_all()

    def _measure(self, request: Request, grown: Grown, picture: Picture) -> Frame:
        """Return the frame with measures and charts. In motion, most reuse an earlier frame's."""
        experiment, earlier, began = request.experiment, self._measured, time.perf_counter()
        parts = (experiment, grown.plant, request.theme, picture)
        due = not request.moving or began >= self._measure_at
        # An exact frame's figures are not marked as doubtful, so it cannot have a preview's.
        usable = earlier and earlier.experiment.model == experiment.model
        if earlier and usable and not due and (grown.preview or not earlier.preview):
            return frame_of(*parts, earlier)
        self._measured = replace(frame_of(*parts), preview=grown.preview)
        pause = (time.perf_counter() - began) / _MEASURING_SHARE
        self._measure_at = began + min(max(pause, _MEASURE_EVERY), 2.0)
        return self._measured

    def _is_idle(self, request: Request) -> bool:
        """Whether this request is still the newest, and the worker is not ending."""
        return self._newest == request.ticket and not self.dismissed

    def _send(self, reply: Reply) -> None:
        with self._wake:
            self._reply = reply
        self.replied.emit()

    def _pick_all(self) -> None:
        while self._clicks:
            self._attempt(-1, self._pick, self._clicks.popleft())

    def _pick(self, click: Click) -> None:
        """Find what a click hits, and emit the selection or the tool's aim."""
        frame = click.frame
        scene, view = scene_of(frame.experiment.model), frame.experiment.view
        picture = frame.picture
        if frame.moving:  # a moving picture may leave out what picking needs
            picture = picture_of(frame.experiment, frame.plant, frame.theme)
        hit = picture.hit(click.ray)
        if click.tool is None:
            self.clicked.emit(click, scene.select(frame.plant, view, hit) if hit else -1)
        else:
            self.clicked.emit(
                click, scene.tool_arguments(frame.plant, view, click.tool, hit) if hit else None
            )
