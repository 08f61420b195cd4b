"""Play, pause and step: moves a lab along its timeline as fast as the worker can follow.

In a plant that cracks, a break is the snapping of one spring, and an avalanche is a burst of
breaks. Paced play slows down for them; in even time, every step takes equally long.
"""

import math
import time
from collections.abc import Hashable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...sim.core.experiment import Experiment
from ...sim.fracture.fracturing import Fracturing
from ...sim.fracture.pace import Pace, slowdown_label
from .break_finder import BreakFinder
from .lab import Lab

_TICK = 16  # ms
_LONGEST_LEAP = 0.3  # seconds of playing that one frame may skip
_PACED_STEP = 0.2  # seconds of paced play in a step on or back, if a whole step would take longer
_LONGEST_WAIT = 4.0  # seconds for the breaks to be found, after which play goes on in even time
FINDING = "Finding where it will crack…"
NO_MORE_BREAKS = "No more springs break."


class Player(QObject):
    """Plays, pauses and steps the lab's experiment, and can slow down while springs break."""

    toggled = Signal()
    pace_changed = Signal()
    remarked = Signal(str)  # how play is slowed, or how far an avalanche has come; or nothing
    told = Signal(str)  # why a command did nothing

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._lab = lab
        self.speed = 1.0
        self.follows_cracks = True
        self.breaks = BreakFinder(lab)
        self._remark = ""
        self._position = self._clock = self._paced_at = 0.0
        self._goal: float | None = None  # the end, wherever that then is
        self._timer = QTimer(self, interval=_TICK, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self.breaks.changed.connect(self.pace_changed)
        self.breaks.next_found.connect(self._on_next_break)
        lab.answered.connect(self._on_answered)
        lab.step_wanted.connect(self._play_one_step)
        lab.refused.connect(self.pause)
        lab.replaced.connect(self._stop_here)
        lab.time_lock_changed.connect(self._stop_here)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def pace(self) -> Pace | None:
        """The map between steps and seconds that slows play for cracks.

        None if that is switched off, if no map ends at the experiment's last step, or if the stage
        on show lies beyond that step.
        """
        pace, experiment = self.breaks.pace, self._lab.experiment
        fits = pace and experiment.shown_step <= experiment.last_step == pace.end
        return pace if fits and self.follows_cracks else None

    def set_follows_cracks(self, follows: bool) -> None:
        self.follows_cracks = follows
        self.pace_changed.emit()

    def play(self) -> None:
        """Start playing, from the beginning if the plant is at its end or has stopped growing."""
        if self._lab.time_locked:
            return
        experiment, frame = self._lab.experiment, self._lab.frame
        stopped = frame and frame.plant.stopped and not self._lab.busy
        if stopped or experiment.shown_step >= experiment.last_step:
            self._seek(0)
        self._start(None)

    def play_from_start(self, experiment: Experiment) -> None:
        self._lab.open(replace(experiment, step=0))
        self._start(None)

    def pause(self) -> None:
        """Stop playing. A plant that does not fracture goes on to the next whole step."""
        if self.playing:
            step = self._lab.experiment.step
            if step is not None and step % 1 and not self._lab.experiment.declaration.fractures:
                self.jump(math.ceil(step))
            else:
                self._stop_here()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def jump(self, step: float | None, gesture: Hashable = None) -> None:
        """Stop playing and go to a step. None is the end."""
        self._halt()
        self._seek(step, gesture)

    def step_back(self) -> None:
        """Go to the previous whole step, or less far if paced play would be long over that step."""
        reply = self._lab.reply
        step = reply.reached if reply and not self._lab.busy else self._lab.experiment.shown_step
        earlier = max(math.ceil(step) - 1, 0)
        if pace := self.pace:
            earlier = max(earlier, pace.step_at(pace.seconds_at(step) - _PACED_STEP))
        self.jump(earlier)

    def step_on(self) -> None:
        """Go to the next whole step, or less far if paced play would be long over that step.

        A model that grows only in whole steps plays the step, so that it is animated.
        """
        self.pause()
        experiment = self._lab.experiment
        if self._lab.time_locked or experiment.shown_step >= experiment.last_step:
            return
        if experiment.declaration.continuous:
            later = min(math.floor(experiment.shown_step) + 1, experiment.last_step)
            if pace := self.pace:
                later = min(later, pace.advance(experiment.shown_step, _PACED_STEP))
            self._seek(later)
        else:
            self._play_one_step()

    def next_break(self) -> None:
        """Go to the moment at which one more spring snaps, with the lens on that spring."""
        self.pause()
        if self._lab.experiment.declaration.fractures and not self._lab.time_locked:
            self.breaks.find_next()

    def _on_next_break(self, next_break: tuple[float, int] | None) -> None:
        lab = self._lab
        if next_break is None:
            self.told.emit(NO_MORE_BREAKS)
        elif not (self.playing or lab.time_locked):
            # One spring among thousands, perhaps on the far side, cannot be seen without it.
            if lab.experiment.view["lens"] != "follow" and lab.offers("lens"):
                lab.set_view("lens", "follow")
            lab.seek(next_break[0], followed=next_break[1])
            lab.face_lens()

    def _seek(self, step: float | None, gesture: Hashable = None) -> None:
        pace, at = self.breaks.pace, self._lab.experiment.last_step if step is None else step
        self._lab.seek(step, gesture, pace.followed_mass(at) if pace else -1)

    def _count_breaks(self) -> str:
        """The text that counts the breaks so far, or empty at a whole step.

        Inside a step the caption and the figures hardly change.
        """
        frame, pace = self._lab.frame, self.breaks.pace
        if not (frame and pace and self.breaks.current and isinstance(frame.plant, Fracturing)):
            return ""
        count, total = frame.plant.snapped().sum(), pace.record.counts[-1]
        inside = (frame.experiment.step or 0) % 1 and count <= total and not self._lab.time_locked
        return f"{count:,} of {total:,} breaks so far" if inside else ""

    def _say(self, remark: str) -> None:
        if remark != self._remark:
            self._remark = remark
            self.remarked.emit(remark)

    def _play_one_step(self) -> None:
        experiment = self._lab.experiment
        if not self.playing:
            self._start(min(math.ceil(experiment.shown_step) + 1, experiment.declaration.max_steps))

    def _start(self, goal: float | None) -> None:
        """Start playing towards the step `goal`, or to the end with None."""
        if self._lab.time_locked:
            return
        self._goal = goal
        self._position, self._clock = self._lab.experiment.shown_step, time.perf_counter()
        self._paced_at = self._clock
        self._timer.start()
        self._lab.playing = True
        self.toggled.emit()

    def _halt(self) -> None:
        """Stop the timer, without asking for the final frame."""
        if self.playing:
            self._timer.stop()
            self._lab.playing = False
            self._say("")
            self.toggled.emit()

    def _stop_here(self) -> None:
        self._halt()
        self._lab.finish()

    def _on_answered(self) -> None:
        """Ask for the next frame before this one is painted, so that both go on at once."""
        if not self.playing:
            self._say(self._count_breaks())
        if self.playing and time.perf_counter() - self._clock > _TICK / 1000:
            self._timer.start()
            self._tick()

    def _tick(self) -> None:
        """Advance by the time since the last tick, unless a frame is still awaited."""
        lab = self._lab
        if lab.waiting:
            return
        experiment, now = lab.experiment, time.perf_counter()
        seconds, self._clock = min(now - self._clock, _LONGEST_LEAP), now
        if self._awaits_pace(now):
            self._say(FINDING if now - self._paced_at > _LONGEST_LEAP else "")
            return
        if self._goal is None and (pace := self.pace):
            self._position = pace.advance(self._position, self.speed * seconds)
            self._say(slowdown_label(pace.slowing(self._position)))
        else:
            rate = experiment.declaration.steps_per_second * self.speed
            # A single step is played slowly enough to follow.
            self._position += seconds * (rate if self._goal is None else min(rate, 1.0))
            self._say("")
        goal = experiment.last_step if self._goal is None else self._goal
        if self._position >= goal or (lab.frame and lab.frame.plant.stopped):
            self.jump(goal)
            return
        if self._position > experiment.shown_step:
            self._seek(self._position)

    def _awaits_pace(self, now: float) -> bool:
        """Whether play must wait for the breaks to be found, lest an avalanche pass unseen."""
        if self.breaks.current or self._lab.dragging or not self.follows_cracks:
            self._paced_at = now
            return False
        return now - self._paced_at < _LONGEST_WAIT
