"""Compiling every model's kernels ahead of their use, in a process that only takes idle time.

numba compiles a kernel for the types that it is first called with, so the way to compile a model is
to use it. Each preset is grown a little. A model's first preset is also grown with each option and
tool, previewed, drawn in each view, and restored from a saved state.
"""

import hashlib
import math
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from .. import sim
from ..sim.core.catalogue import NAMES, model_named
from ..sim.core.declarations.parameters import Choice, Parameter, Switch, Values
from ..sim.core.errors import InputError
from ..sim.core.experiment import Event, Experiment
from ..sim.core.storage import disk
from ..sim.files.experiment_file import preset
from .qt.threads import enlarge_stacks

_STEPS = 20  # enough for every rule of a model to have acted


class BackgroundCompiler:
    """Starts, pauses and stops the compiling process. BALGA_PRECOMPILE=0 turns it off."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._wanted = os.environ.get("BALGA_PRECOMPILE") != "0"
        self._paused = False

    def start(self, shown_model: str) -> None:
        """Start the process, unless all is compiled. Only the first call has any effect.

        `shown_model` is the one in the window, which the process leaves until last.
        """
        wanted, self._wanted = self._wanted, False
        if not wanted:
            return
        with suppress(OSError, InputError):  # each model then compiles when it is opened
            if (stamp := _stamp()).exists():
                return
            # With nowhere to note its end, the work would be done again at every start.
            stamp.parent.mkdir(parents=True, exist_ok=True)
            disk.require_writable(stamp)
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, shown_model],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "BALGA_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
            )
            _lower_priority(self.process.pid)

    def set_paused(self, paused: bool) -> None:
        """Suspend or resume the process.

        Even at the lowest priority it would slow a drag, by sharing a core or its cache.
        """
        if paused == self._paused or self.process is None or self.process.poll() is not None:
            return
        import psutil

        self._paused = paused
        with suppress(psutil.Error):
            started = psutil.Process(self.process.pid)
            # In a virtual environment on Windows, python.exe only starts the real one.
            for process in (started, *(started.children() if sys.platform == "win32" else ())):
                (process.suspend if paused else process.resume)()

    def stop(self) -> None:
        """Kill the process. What is compiled so far is kept for the next start."""
        if self.process:
            self.process.kill()
            with suppress(subprocess.TimeoutExpired):
                self.process.communicate(timeout=1)


def main(shown_model: str = "") -> None:
    """Compile every kernel, and then write the stamp file.

    Each line printed also ends this process if the window that reads it has gone.
    """
    enlarge_stacks()
    stamp = _stamp()
    for done in _use_everything(shown_model):
        print(done, flush=True)
    with suppress(OSError, InputError):
        stamp.parent.mkdir(parents=True, exist_ok=True)
        disk.write(stamp, "done")  # on a full disk this fails, as the kernels did


def _lower_priority(process: int) -> None:
    if sys.platform != "win32":
        os.setpriority(os.PRIO_PROCESS, process, 19)
    if sys.platform == "linux":  # any other thread that wakes then takes the core at once
        os.sched_setscheduler(process, os.SCHED_IDLE, os.sched_param(0))


def _stamp() -> Path:
    """A file whose presence says that this copy of Balga is compiled for this computer."""
    sources = sorted(Path(sim.__file__).parent.rglob("*.py"))
    setting = [platform.node(), sys.version, version("numba"), os.environ.get("NUMBA_CACHE_DIR")]
    whole = repr([*setting, *((str(path), path.stat().st_mtime) for path in sources)])
    name = hashlib.sha256(whole.encode()).hexdigest()[:16]
    return user_cache_path("balga", appauthor=False) / f"compiled-{name}"


def _use_everything(shown_model: str) -> Iterator[str]:
    """Run every model and analysis, and yield the name of each part as it is done.

    What a student meets first comes first. The window compiles the model on show itself.
    """
    models = sorted(NAMES, key=lambda model: model == shown_model)
    for model in models:
        _use(_early(model))
        yield model
    for model in models:
        for variant in _variants(model):
            _use(variant)
        _use_in_every_view(_early(model))
        _use_state(_early(model))
        yield f"{model}, in full"
    _use_measured_tree()
    yield "measured trees"
    _use_fit()
    yield "fits"


def _early(model: str, name: str | None = None) -> Experiment:
    """A preset at an early step, which is quick to grow."""
    experiment = preset(model, name)
    return replace(experiment, step=min(math.ceil(experiment.last_step / 2), _STEPS))


def _variants(model: str) -> Iterator[Experiment]:
    """The other presets, each option of the first, and the first after each tool."""
    declared, first = model_named(model), _early(model)
    yield from (_early(model, name) for name in declared.presets[1:])
    brief = replace(first, step=3)
    for change in _options(declared.parameters):
        with suppress(InputError):  # it does not go with the preset's other values
            yield brief.with_parameters(**change)
    for tool in declared.tools:
        with suppress(InputError):
            yield first.with_event(Event(int(first.shown_step) - 1, tool.key, {}))


def _options(parameters: tuple[Parameter, ...]) -> Iterator[Values]:
    """Each change of a single choice or switch from its default."""
    for parameter in parameters:
        if isinstance(parameter, Choice):
            yield from (
                {parameter.key: value} for value in parameter.options if value != parameter.default
            )
        elif isinstance(parameter, Switch):
            yield {parameter.key: not parameter.default}


def _use(experiment: Experiment) -> None:
    """Grow, measure and draw an experiment, which compiles the kernels that it needs."""
    from ..render.core.compose import compose
    from ..sim.running.result import grow

    with suppress(InputError):
        plant = grow(experiment).clone()
        plant.refine(experiment.view)
        compose(experiment, plant).picture.draw_calls(rough=False)


def _use_in_every_view(experiment: Experiment) -> None:
    from ..render.core.colours import LIGHT
    from ..render.core.compose import compose, picture_of
    from ..sim.core.run import Run

    preview = Run(experiment, memory=0, preview=True).seek(experiment.shown_step)
    picture_of(experiment, preview, LIGHT, moving=True, playing=True).draw_calls(rough=True)
    plant = Run(experiment).seek(experiment.shown_step).clone()
    plant.tables(experiment.view)
    for view in ({"selected": 0}, *_options(experiment.declaration.views)):
        looked_at = experiment.with_view(**view)
        plant.refine(looked_at.view)
        compose(looked_at, plant)


def _use_state(experiment: Experiment) -> None:
    """Restore a plant from its saved state, since the checks have kernels of their own."""
    from ..sim.core.plant import seedling
    from ..sim.core.state import Saved
    from ..sim.running.result import grow

    saved = Saved(grow(experiment).state(), experiment, int(experiment.shown_step))
    seedling(experiment).restore(saved)


def _use_measured_tree() -> None:
    """Draw the example twig in the wind, which compiles the kernels for measured trees."""
    from ..render.core.colours import LIGHT
    from ..render.measured.scene import SpecimenScene
    from ..sim.measured.mechanics.wind import MODULUS, Wind
    from ..sim.measured.twig import EXAMPLE

    for wind in (Wind(), Wind(modulus=MODULUS.default)):
        SpecimenScene(EXAMPLE.measure()).view(LIGHT, wind, 0)


def _use_fit() -> None:
    """Simulate a little bark and view it as a fit to a photograph does, to compile its kernels."""
    import numpy as np

    from ..sim.measured.fitting.simulations import Simulation

    tiles = Simulation.grow(_early("bark"), np.zeros(2)).areas
    tiles.seen(tiles.size / 2, np.zeros(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
