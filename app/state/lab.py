"""The state of the window: what the user may do to the experiment on show. No widgets.

A `gesture` is a token that all the changes of one drag share, so that they undo together; it is
None for a single change. The lens is a magnified inset on one mass of a plant that cracks. A ticket
is the serial number of a request for a frame.
"""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from ...render.core.colours import Theme
from ...render.core.facing import camera_facing, inset_places
from ...render.core.frame import Frame
from ...render.core.picture import Label
from ...render.core.scene import scene_of
from ...render.shapes.base import Ray
from ...sim.core.declarations.parameters import Values, find_parameter
from ...sim.core.errors import InputError
from ...sim.core.experiment import (
    SELECTED,
    SET,
    Camera,
    Event,
    Experiment,
    screen_message,
    with_compared,
)
from ...sim.core.selection import Selection
from ...sim.files import experiment_file
from ...sim.fracture.breaks import at_moment
from ...sim.fracture.declarations import LENS
from .camera_glide import CameraGlide
from .frames.worker import Click
from .history import History, Origin, grow_alike
from .limits import Ranges, is_within, why_out_of_range
from .shown_run import ShownRun, whole_step

_REST = 200  # ms without a change, after which a drag counts as ended
_LABELLED_TURN = 50  # degrees, beyond which a label's point may lie behind the plant
_TOO_SOON = "The plant was still changing, so that click did nothing. Click it again."
LOCKED = "This step of the lesson does not let you change that."


class Lab(ShownRun):
    """The window's experiment, with its edits, undo history, tools and a lesson's limits.

    Every change makes a new experiment. One that is refused leaves it as it was.
    """

    edited = Signal()  # by a change that can be undone
    replaced = Signal()  # by another experiment altogether, or by undo or redo
    time_lock_changed = Signal(bool)
    ranges_changed = Signal()
    step_wanted = Signal()  # a tool was used whose effect lies in the next step

    def __init__(self, experiment: Experiment, theme: Theme, parent: QObject | None = None) -> None:
        super().__init__(experiment, theme, parent)
        self.history = History()
        self.from_now_on = False  # otherwise a slider regrows the plant
        self.tool: str | None = None  # the one that a click uses
        self.tool_settings: dict[str, dict[str, Any]] = {}
        self.limited_to: Collection[str] | None = None  # the only controls that a lesson offers
        self.ranges: Ranges = {}  # within which a lesson keeps some sliders
        self.time_locked = False
        self._labels: tuple[Label, ...] = ()
        self._labelled = experiment  # what the labels point at
        self._defaults: Values = {}
        self._defaults_of = experiment.model
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self._rest.timeout.connect(self.finish)
        self.glide = CameraGlide(self)
        self._face_from: int | None = None  # the ticket of a choice that the camera has yet to face
        self._faces_lens = False  # in place of what is selected
        self.replaced.connect(self.glide.stop)
        self.answered.connect(self._face_choice)
        self.model_changed.connect(self._forget_tools)
        self.worker.clicked.connect(self._on_click)

    # What a lesson decides

    def offers(self, control: str) -> bool:
        """Whether the lesson, if there is one, allows this control."""
        return self.limited_to is None or control in self.limited_to

    def limit_controls(self, keys: Collection[str] | None) -> None:
        """Offer only the controls with these keys, or all with None. Any chosen tool is dropped."""
        self.limited_to = keys
        self.choose_tool(None)

    def limit_ranges(self, ranges: Ranges) -> None:
        if ranges != self.ranges:
            self.ranges = ranges
            self.ranges_changed.emit()

    def set_labels(self, labels: Sequence[Label]) -> None:
        """Set the labels that point at the present plant. They are hidden on any other."""
        self._labels, self._labelled = tuple(labels), self.experiment
        self.camera_changed.emit()

    def frame_as_seen(self) -> Frame | None:
        frame = super().frame_as_seen()
        if frame and self._labels and not frame.preview and _seen_alike(self._labelled, frame):
            return replace(frame, picture=frame.picture.with_labels(self._labels))
        return frame

    def set_defaults(self, values: Values | None) -> None:
        """Set the values that controls reset to, as a lesson's step does.

        None means the preset's.
        """
        self._defaults = values or {}
        self._defaults_of = self.experiment.model
        self.changed.emit()

    def lock_time(self, locked: bool) -> None:
        """Forbid or allow playing, stepping, scrubbing, undo and redo. `open` still works."""
        if locked != self.time_locked:
            self.time_locked = locked
            self.time_lock_changed.emit(locked)

    def leave_lesson(self) -> None:
        """Lift a lesson's limits, defaults and lock. Changes from here on are the user's work."""
        self.history.end_scratch((self.experiment, self.origin))
        self.lock_time(False)
        self._defaults = {}
        self.set_labels(())
        self.limit_ranges({})
        self.limit_controls(None)

    def default_of(self, key: str) -> Any:
        """The value given by `set_defaults`, or else by the preset that was started from."""
        model, name = self.experiment.declaration, self.experiment.preset
        if key in self._defaults and model.name == self._defaults_of:
            return self._defaults[key]
        if name in model.presets:
            return experiment_file.preset(model.name, name).parameters[key]
        return find_parameter(model.parameters, key).default

    # Changes that can be undone

    def open(self, experiment: Experiment, origin: Origin | None = None) -> None:
        """Show another experiment: a file or a lesson's step, with its `origin`, or else a preset.

        A compared run stays beside a preset of its model. A preset is refused while a lesson limits
        the controls.
        """
        if origin is None:
            if self.limited_to is not None:
                self._refuse(LOCKED)
                return
            held = self.experiment.compared
            kept = held if held and held.model == experiment.model else None
            alone = with_compared(experiment, None)
            origin, experiment = Origin(alone), with_compared(alone, kept)
        self.history.record((self.experiment, self.origin))
        self._adopt(experiment, origin)
        self.edited.emit()
        self.replaced.emit()

    def rewrite(self, experiment: Experiment) -> None:
        """Replace the whole experiment as an edit of the same document."""
        self._edit(lambda _: experiment)

    def set_parameters(self, values: Values, gesture: Hashable = None) -> None:
        """Regrow with new values, or add them as an event if `from_now_on` is set.

        A change that involves a parameter which is not `live` regrows the plant even then.
        """

        def change(old: Experiment) -> Experiment:
            model = old.declaration
            met = {**model.implied(self.values_on_show(), values), **values}
            if self.from_now_on and all(find_parameter(model.parameters, key).live for key in met):
                return old.with_event(Event(whole_step(old), SET, met))
            return _regrow(old, values)

        self._detect_drag(gesture)
        self._edit(change, gesture)

    def reset_parameters(self) -> None:
        defaults = {key: self.default_of(key) for key in self.experiment.parameters}
        self._edit(lambda old: _regrow(old, defaults))

    def set_seed(self, seed: int) -> None:
        self._edit(lambda old: old.with_seed(seed))

    def use_tool(self, key: str, aim: Values | None = None, step: int | None = None) -> None:
        """Add a use of a tool as an event, by default at the stage on show.

        `aim` holds the tool's arguments that come from a click, such as where to cut.
        """
        values = {**self.tool_settings.get(key, {}), **(aim or {})}
        at = _next_event_step(self.experiment) if step is None else step
        used = self._edit(lambda old: old.with_event(Event(at, key, values)))
        if used and whole_step(self.experiment) < at and not self.playing:
            self.seek(at)
        if used and self.experiment.declaration.tool(key).plays_a_step:
            self.step_wanted.emit()

    def clear_events(self) -> None:
        self._edit(lambda old: replace(old, events=()))

    def undo(self) -> None:
        if self.history.past and not self.time_locked:
            self._restore(*self.history.undo((self.experiment, self.origin)))

    def redo(self) -> None:
        if self.history.future and not self.time_locked:
            self._restore(*self.history.redo((self.experiment, self.origin)))

    # Changes of how the experiment is looked at

    def seek(self, step: float | None, gesture: Hashable = None, followed: int = -1) -> None:
        """Go to a step. None is the last step, even if a later edit changes which that is.

        A lens that follows the cracks goes to the mass numbered `followed`; with -1, to the newest
        break.
        """
        if self.time_locked:
            self.changed.emit()  # puts the timeline back
            return
        if gesture is not None:
            self._detect_drag(gesture)
        old = self.experiment
        self._adopt(at_moment(old, None if step == old.last_step else step, followed))

    def set_view(self, key: str, value: Any, gesture: Hashable = None) -> None:
        if key != SELECTED.key and not self.offers(key):
            self._refuse(LOCKED)
            return
        new = self.experiment.with_view(**{key: value})
        if gesture is not None:
            self._detect_drag(gesture)
        if (key, value) == (LENS.key, "follow"):
            new = new.with_view(lens_mass=-1)
        if key in new.declaration.reframing:
            new = replace(new, camera=Camera())
            self._reframe()
        self._adopt(new)

    def select(self, item: int) -> None:
        self.set_view("selected", item)

    def choose(self, selection: Selection) -> None:
        """Select from a chart, and turn the plant to show what was chosen."""
        self._adopt(self.experiment.with_selection(selection))
        self._face_from, self._faces_lens = self._asked, False

    def face_lens(self) -> None:
        """Turn the plant to the lens's place, once the newest change is on show."""
        self._face_from, self._faces_lens = self._asked, True

    def _face_choice(self) -> None:
        """Turn the camera to the selection or the lens, if the awaited frame has come."""
        reply, ticket = self.reply, self._face_from
        if ticket is None or reply is None or reply.ticket < ticket:
            return
        self._face_from = None
        places = inset_places(reply.frame.picture) if self._faces_lens else reply.places
        if places is not None and ticket >= self._opened:
            camera, globe = self.experiment.camera, scene_of(self.experiment.model).globe
            picture, aspect = reply.frame.picture, self.hold.aspect
            self.glide.go_to(camera_facing(picture, camera, places, aspect, globe))

    # Tools and clicks

    def choose_tool(self, key: str | None) -> None:
        self.tool = key
        self.changed.emit()

    def put_down_tool(self) -> None:
        """Drop the chosen tool or, if there is none, the selection."""
        if self.tool:
            self.choose_tool(None)
        else:
            self.select(-1)

    def click(self, ray: Ray) -> None:
        """Select or use the tool where a ray hits the plant.

        On a preview, a selection waits for the exact plant, and a tool is refused.
        """
        reply, tool = self.reply, self.tool
        if reply is None or not self.shows_this_document:
            return
        if not reply.frame.preview:
            self.worker.click(Click(reply.ticket, reply.frame, ray, tool))
        elif tool:
            self.refused.emit(_TOO_SOON)
        else:
            self.when_final(
                lambda frame: self.worker.click(Click(reply.ticket, frame, ray, None)),
                outlasts_change=False,
            )

    def _on_click(self, click: Click, outcome: Any) -> None:
        """Act on what a click hit: select it, put the lens on it, or use the tool on it.

        The click is ignored if the plant has changed since the frame that was clicked. `outcome` is
        a `Selection`, an item (-1 for none), or a tool's aim (None for a miss).
        """
        seen = click.frame.experiment
        if click.ticket < self._opened:
            return
        if not grow_alike(seen, self.experiment):
            if click.tool:
                self.refused.emit(_TOO_SOON)
        elif isinstance(outcome, Selection):
            self._adopt(self.experiment.with_selection(outcome))
        elif click.tool is None and seen.view.get(LENS.key, "off") != "off":
            if outcome >= 0:
                self._adopt(self.experiment.with_view(lens="placed", lens_mass=outcome))
        elif click.tool is None:
            self.select(outcome)
        elif outcome is not None:
            self.use_tool(click.tool, outcome, _next_event_step(seen))

    def _forget_tools(self) -> None:
        self.tool, self.tool_settings = None, {}

    def _detect_drag(self, gesture: Hashable) -> None:
        """Set `dragging` for a drag, or for changes in quick succession, as from a held key."""
        self.dragging = gesture is not None or (self._rest.isActive() and self.busy)
        self._rest.start()

    def _refuse(self, why: str) -> None:
        self.refused.emit(why)
        self.changed.emit()  # puts the controls back

    def _edit(self, change: Callable[[Experiment], Experiment], gesture: Hashable = None) -> bool:
        """Apply a change and record it for undo. Return False if it is refused."""
        try:
            new = change(self.experiment)
        except InputError as error:
            self._refuse(screen_message(error, self.experiment))
            return False
        if self.limited_to is not None and not is_within(self.experiment, new, self.limited_to):
            self._refuse(LOCKED)
            return False
        if self.ranges and (why := why_out_of_range(new, self.ranges)):
            self._refuse(why)
            return False
        if new != self.experiment:
            self.history.record((self.experiment, self.origin), gesture)
            self._adopt(new)
            self.edited.emit()
        return True

    def _restore(self, experiment: Experiment, origin: Origin) -> None:
        """Show a state from the history. Within one document, the stage and view are kept."""
        present = self.experiment
        if origin is self.origin:
            step = present.step if present.shown_step <= experiment.last_step else None
            seen = {"view": present.view, "selection": present.selection, "camera": present.camera}
            experiment = replace(experiment, step=step, **seen)
        self._adopt(experiment, origin)
        self.replaced.emit()


def _seen_alike(labelled: Experiment, frame: Frame) -> bool:
    """Whether the frame shows the same plant at the same stage, from much the same side."""
    shown = frame.experiment
    turned = abs((shown.camera.turn - labelled.camera.turn + 180) % 360 - 180)
    return (
        grow_alike(labelled, shown)
        and shown.shown_step == labelled.shown_step
        and all(shown.view[key] == labelled.view[key] for key in shown.declaration.reframing)
        and turned < _LABELLED_TURN
    )


def _next_event_step(experiment: Experiment) -> int:
    """The step at which a tool that is used now acts: the stage on show, rounded up.

    If the experiment is set to its end, it is the step whose plant is on show.
    """
    step = math.ceil(experiment.shown_step)
    return step if experiment.step is not None else whole_step(experiment)


def _regrow(old: Experiment, values: Values) -> Experiment:
    """The experiment with new values, at the same stage, or at its end if that is sooner."""
    new = old.with_parameters(**values)
    return replace(new, step=None) if new.shown_step > new.last_step != old.last_step else new
