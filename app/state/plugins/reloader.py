"""Watches the plug-in files in use, and regrows the plant when one is saved."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ....render.core.compose import compose
from ....sim.core import catalogue, user_code
from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ....sim.core.run import Run
from ....sim.core.user_code import PluginSource
from ....sim.hosting.carrying_over import carried_over, preset_values
from ..background import BackgroundTask
from ..lab import Lab
from .watchdog import Watchdog

_POLL = 250  # ms. Unlike a system's notices, polling works on shared drives and with every editor.
_PATIENCE = 2.0  # seconds in one call, after which Stop is offered


class Reloader(QObject):
    """Reloads a plug-in when its file changes.

    New code first grows the plant on another thread, and is registered only if that works.
    """

    opened = Signal(str)  # the model of a file given to `open`, now ready
    reloaded = Signal(str)  # the file's name
    started = Signal()  # on new code, so an earlier mistake may be gone
    failed = Signal(str)
    busy = Signal(str)  # what Stop would stop; empty if there is nothing

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._lab = lab
        # By model: its file, and that file's time and size when it was last read.
        self._watched: dict[str, tuple[Path, object]] = {}
        self._last_read: dict[str, PluginSource] = {}
        self._to_open: set[str] = set()
        self._trying = self._said = ""
        self._task, self._watchdog = BackgroundTask(self), Watchdog()
        self._task.finished.connect(self._register)
        self._task.failed.connect(self.failed)
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)
        lab.worker.finished.connect(self._watchdog.ended.set, Qt.ConnectionType.DirectConnection)
        for signal in (lab.model_changed, lab.changed):  # before any widget reads the experiment
            signal.connect(self._fit_experiment)

    def start(self) -> None:
        for source in catalogue.named_files():
            self._watched[source.name] = (Path(source.path), None)
            self._last_read[source.name] = source
        self._watchdog.start()
        self._timer.start()

    def open(self, path: Path) -> None:
        """Run a file that the user has agreed to, and watch it, even if it has a mistake."""
        name = catalogue.name_for(path)
        self._watched[name] = (path, None)
        self._last_read.pop(name, None)
        self._to_open.add(name)
        self._poll()

    def stop(self) -> None:
        """Interrupt the trial of new code, and any long call into a plug-in."""
        self._task.cancel()
        user_code.stop(_PATIENCE / 2)

    def close(self) -> None:
        self._timer.stop()
        self._watchdog.closing = True
        self._task.close()

    def _poll(self) -> None:
        """Try each file that has changed, and report whether a plug-in's code is busy."""
        stuck = user_code.seconds_busy() > _PATIENCE
        for name, (path, last_stamp) in self._watched.items():
            if (stamp := _stamp(path)) in (last_stamp, None):
                continue
            if stuck or self._task.running:  # its turn comes at a later poll
                if stuck or self._trying == name:
                    self.stop()
                break
            self._watched[name] = (path, stamp)
            self._try(path)
        words = f"Running {self._trying}.py…" if self._task.running else ""
        if stuck:
            words = "One step of the rules is taking long. It may be a loop that never ends."
        if words != self._said:
            self._said = words
            self.busy.emit(words)

    def _try(self, path: Path) -> None:
        """Read a plug-in's file and, if its text is new, start its trial in the background."""
        try:
            source = catalogue.read_plugin(path)
        except InputError as error:
            self.failed.emit(str(error))
            return
        if source != self._last_read.get(source.name):
            self._last_read[source.name], self._trying = source, source.name
            former = preset_values(source.name) if catalogue.file_of(source.name) else {}
            self.started.emit()
            self._task.start(partial(_trial, source, self._lab.experiment, former))

    def _register(self, outcome: tuple[PluginSource, dict[str, Values], Run | None]) -> None:
        """Register code that passed its trial, and adapt the open and past experiments to it."""
        (source, former, run), lab = outcome, self._lab
        catalogue.register(source)

        def fitted(experiment: Experiment) -> Experiment:
            with suppress(InputError):
                if experiment.model == source.name:
                    return carried_over(experiment, former)
            return experiment

        origins = {lab.origin}
        for states in (lab.history.past, lab.history.future):
            for place, (experiment, origin) in enumerate(list(states)):
                states[place] = (fitted(experiment), origin)
                origins.add(origin)
        for origin in origins:
            if origin.saved and not origin.path:  # a preset, which has changed with the file
                origin.saved = fitted(origin.saved)
        lab.worker.start_again(run)
        if lab.experiment.model == source.name:
            if held := lab.companion:
                held.worker.start_again()
                held.experiment = fitted(held.experiment)
                held.set_theme(held.theme)  # which asks for its frame again
            lab.experiment = fitted(lab.experiment)
            lab.model_changed.emit()
            lab.seek(lab.experiment.step)  # which asks for a frame, whatever has changed
        if source.name in self._to_open and lab.experiment.model != source.name:
            self.opened.emit(source.name)
        else:
            self.reloaded.emit(Path(source.path).name)
        self._to_open.discard(source.name)

    def _fit_experiment(self) -> None:
        """Adapt the lab's experiment to the plug-in's present parameters and views.

        One that was kept from before an edit, as in the notebook, may have other keys.
        """
        lab = self._lab
        if catalogue.file_of(lab.experiment.model):
            model, values = lab.experiment.declaration, lab.experiment.parameters
            same = values.keys() == {parameter.key for parameter in model.parameters}
            if not (same and all(option.key in lab.experiment.view for option in model.views)):
                lab.follow(carried_over(lab.experiment, {}), lab.playing)


def _trial(
    source: PluginSource,
    shown: Experiment,
    former: dict[str, Values],
    cancelled: Callable[[], bool],
) -> tuple[PluginSource, dict[str, Values], Run | None]:
    """Run the file and, if the experiment `shown` is of its model, grow and draw that plant.

    `former` holds each preset's parameters under the old code. Return `source` and `former` as they
    came, with the new run, or None if nothing was grown.
    """

    def watch(*_: int) -> None:
        if cancelled():
            raise InputError(f"{source.name}.py was stopped. The plant keeps the earlier rules.")

    with catalogue.using_plugins([source]):
        catalogue.entry_of(source.name)
        if shown.model != source.name:
            return source, former, None
        run = Run(carried_over(shown, former))
        compose(run.experiment, run.seek(run.experiment.shown_step, watch).clone())
    return source, former, run


def _stamp(path: Path) -> tuple[int, int] | None:
    """A file's modification time and size.

    None while it is missing or empty, as it is for a moment when some editors save.
    """
    with suppress(OSError):
        if (status := path.stat()).st_size:
            return status.st_mtime_ns, status.st_size
    return None
