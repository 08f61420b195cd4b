"""Set aside: where an unsaved experiment goes when another takes its place.

Asking at every change of preset would tire a class, so nothing is asked and nothing is deleted.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.files import experiment_file
from ..state.history import is_same_work
from . import autosave
from .file_dialogs import FileDialogs

_MOST_LISTED = 50
_RETRY = 3000  # ms


def set_aside_folder() -> Path:
    return autosave.data_folder() / "set-aside"


def set_aside_files() -> list[Path]:
    """The latest experiments that were set aside, the newest first."""
    return sorted(set_aside_folder().glob("*.toml"), reverse=True)[:_MOST_LISTED]


@dataclass(eq=False)
class PendingExperiment:
    """An experiment that could not be set aside. Autosave and closing treat it as unsaved work."""

    experiment: Experiment
    file_dialogs: FileDialogs
    unsaved: bool = True
    name: str = "experiment that could not be set aside"
    suffix: str = ".toml"

    def snapshot(self) -> tuple[object, Callable[[], str]]:
        """For autosave: a value that changes when the work does, and a function for its text."""
        return self.experiment, self.experiment.to_toml

    def save(self) -> bool:
        path = self.file_dialogs.ask_path(self.experiment.file_stem, self.suffix, "Experiment")
        if path and self.file_dialogs.write(path, self.experiment.to_toml()):
            self.unsaved = False
        return not self.unsaved


class SetAside(QObject):
    """Writes replaced experiments to the Set aside folder, and retries those that fail."""

    added = Signal()

    def __init__(self, file_dialogs: FileDialogs, parent: QObject) -> None:
        super().__init__(parent)
        self.pending: list[PendingExperiment] = []
        self._file_dialogs = file_dialogs
        self._timer = QTimer(self, singleShot=True, interval=_RETRY)
        self._timer.timeout.connect(self.retry)

    def add(self, experiment: Experiment) -> None:
        if _is_unchanged_preset(experiment):
            return
        try:
            _write(experiment)
        except InputError as error:
            if not any(is_same_work(experiment, held.experiment) for held in self.pending):
                self.pending.append(PendingExperiment(experiment, self._file_dialogs))
            self._timer.start()
            self._file_dialogs.failed.emit(
                f"The unsaved experiment could not be set aside. Undo brings it back. {error}"
            )
        else:
            self.added.emit()

    def retry(self) -> None:
        with suppress(InputError):
            while self.pending:
                _write(self.pending[0].experiment)
                del self.pending[0]
        if self.pending:
            self._timer.start()


def _is_unchanged_preset(experiment: Experiment) -> bool:
    return experiment.preset in experiment.declaration.presets and is_same_work(
        experiment, experiment_file.preset(experiment.model, experiment.preset)
    )


def _write(experiment: Experiment) -> None:
    """Write an experiment to the folder under the present time, unless it is listed already."""
    name = f"{experiment.file_stem}.toml"
    for path in set_aside_files():
        with suppress(InputError, OSError):  # a damaged file is no copy
            if path.name.endswith(name) and is_same_work(
                experiment, _read(path, path.stat().st_mtime)
            ):
                return
    folder, moment = set_aside_folder(), datetime.now()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while (path := folder / f"{f'{moment:%Y-%m-%d %H.%M.%S.%f}'[:-3]} {name}").exists():
            moment += timedelta(milliseconds=1)
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}.") from None
    disk.write(path, experiment.to_toml())


@lru_cache(maxsize=_MOST_LISTED)
def _read(path: Path, modified: float) -> Experiment:
    """Read an experiment. `modified` is only part of the cache's key."""
    return experiment_file.read(path)
