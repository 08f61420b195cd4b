"""Undo and redo. Experiments are immutable, so a history is two lists of them."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path

from ...sim.core.experiment import Experiment

_DEPTH = 500


@dataclass(eq=False)
class Origin:
    """The file or preset that an experiment was opened from.

    Undo restores it too, so Save finds the right file.
    """

    saved: Experiment | None  # as it stands in its file or preset; None if nowhere
    path: Path | None = None
    scratch: bool = False  # it is a step of the lesson under way, whose record is the notebook
    tried: list[Experiment] = field(default_factory=list)  # others that need no saving

    def has_unsaved(self, experiment: Experiment) -> bool:
        kept = (self.saved, *self.tried)
        return not (self.scratch or any(old and is_same_work(old, experiment) for old in kept))


def grow_alike(first: Experiment, second: Experiment) -> bool:
    """Whether two experiments have the same model, seed, parameters and events.

    The stage, the view and the camera do not count.
    """
    fields = ("model", "seed", "parameters", "events")
    return all(getattr(first, name) == getattr(second, name) for name in fields)


def is_same_work(old: Experiment, new: Experiment) -> bool:
    """Whether two experiments grow alike, and so do their compared runs.

    One with no compared run counts as compared with itself.
    """
    return grow_alike(old, new) and grow_alike(old.compared or old, new.compared or new)


State = tuple[Experiment, Origin]


class History:
    """The undo and redo stacks."""

    def __init__(self) -> None:
        self.past: deque[State] = deque(maxlen=_DEPTH)
        self.future: list[State] = []
        self._gesture: Hashable = None

    def record(self, before: State, gesture: Hashable = None) -> None:
        """Note a change, given the state `before` it.

        A `gesture` is any token that the changes of one action, such as a drag, share. Successive
        changes with the same token undo together. A change with None undoes alone.
        """
        if gesture is None or gesture != self._gesture:
            self.past.append(before)
        self.future.clear()
        self._gesture = gesture

    def undo(self, present: State) -> State:
        self._gesture = None
        self.future.append(present)
        return self.past.pop()

    def redo(self, present: State) -> State:
        self._gesture = None
        self.past.append(present)
        return self.future.pop()

    def note_saved(self, state: State, path: Path) -> None:
        """Record that `path` now holds this state, in every origin with that path."""
        experiment, origin = state
        origin.path, origin.scratch, origin.tried = path, False, []
        for document in {origin, *(past_origin for _, past_origin in (*self.past, *self.future))}:
            if document.path and document.path.resolve() == path.resolve():
                document.saved = experiment

    def end_scratch(self, present: State) -> None:
        """End a lesson: each experiment tried in it needs no saving, but a further change does."""
        states = [state for state in (*self.past, present, *self.future) if state[1].scratch]
        for experiment, origin in states:
            origin.scratch = False
            origin.tried.append(experiment)
