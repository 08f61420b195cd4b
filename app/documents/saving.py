"""The experiment as a document: opening and saving it, and knowing whether it is saved."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...sim.core.experiment import Experiment
from ..state.history import Origin, State
from ..state.lab import Lab
from .autosave import Work
from .file_dialogs import FileDialogs
from .set_aside import SetAside, set_aside_folder
from .set_aside import set_aside_files as set_aside_files


class ExperimentDocument(QObject):
    """The lab's experiment as a document that can be opened, saved and autosaved."""

    changed = Signal()
    was_set_aside = Signal()
    name, suffix = "experiment", ".toml"

    def __init__(self, lab: Lab, file_dialogs: FileDialogs) -> None:
        super().__init__(lab)
        self._lab, self._file_dialogs = lab, file_dialogs
        self.set_aside = SetAside(file_dialogs, self)
        self.set_aside.added.connect(self.was_set_aside)
        lab.abandoned.connect(self.set_aside.add)

    @property
    def pending(self) -> Sequence[Work]:
        """Earlier unsaved experiments that could not yet be written to the Set aside folder."""
        return self.set_aside.pending

    @property
    def path(self) -> Path | None:
        return self._lab.origin.path

    @property
    def unsaved(self) -> bool:
        return self._lab.origin.has_unsaved(self._lab.experiment)

    def snapshot(self) -> tuple[object, Callable[[], str]]:
        """For autosave: a value that changes when the work does, and a function for its text."""
        return self._lab.experiment, self._lab.experiment.to_toml

    def open(self, experiment: Experiment, path: Path, saved: bool) -> None:
        """Open an experiment. It is unsaved if it was recovered (not `saved`) or set aside."""
        saved = saved and path.parent != set_aside_folder()
        own = path if saved and path.suffix.lower() == self.suffix else None
        self._lab.open(experiment, Origin(experiment if saved else None, own))

    def save(self) -> bool:
        state = (self._lab.experiment, self._lab.origin)
        return self._write(state, self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        state = (self._lab.experiment, self._lab.origin)  # a file may open behind the dialog
        path = self._file_dialogs.ask_path(state[0].file_stem, self.suffix, "Experiment")
        return path is not None and self._write(state, path)

    def _write(self, state: State, path: Path) -> bool:
        if not self._file_dialogs.write(path, state[0].to_toml()):
            return False
        self._lab.history.note_saved(state, path)
        self.changed.emit()
        return True
