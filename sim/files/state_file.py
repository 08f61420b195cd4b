"""The whole state of a long run, kept in a file from which it resumes to the same numbers.

The file is a zip archive, which has a checksum for each part: `state.json`, with the format
number, the experiment and the plant's single values, and a `NAME.npy` for each of its arrays.
"""

import io
import json
import math
import time
import zipfile
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ..core.declarations.parameters import Values
from ..core.errors import InputError, quote
from ..core.experiment import Experiment
from ..core.output.tables import to_plain
from ..core.plant import Plant, seedling
from ..core.run import Interrupted, Progress, Run
from ..core.state import DamagedState, Saved, State
from ..core.storage import disk
from ..core.version import balga_version
from ..numerics.arrays import Array
from . import state_format_1
from .released import with_new_defaults

FORMAT = 2
SAVE_EVERY = 60.0  # seconds
_MAX_BYTES = 4_000_000_000
_MAX_UNPACKING = 50_000_000  # bytes past its own size; Balga itself does not compress
_INDEX = "state.json"
_KEPT = "It is left as it is; choose another file, or delete it to start again."


class StateFile:
    """Saves a run's plant to a file now and then, and resumes the run from it.

    An existing file is read at once. One that cannot be resumed is refused and kept.
    """

    def __init__(self, path: Path, experiment: Experiment) -> None:
        self.path, self._experiment = path, experiment
        self.step = 0  # of the saved plant
        self._plant: Plant | None = None  # as read from the file
        self._earlier = 0.0  # the seconds of stepping that it took
        self._saving = 0.0  # seconds spent on saving
        self._saved = time.perf_counter()
        plant = seedling(experiment)
        if type(plant).restore is Plant.restore:
            raise InputError(f"The model {experiment.model} cannot keep its state in a file.")
        disk.require_writable(path)
        if path.exists():
            self._read(plant)

    def follow(self, run: Run, until: float | None, progress: Progress | None) -> Progress:
        """Start the run from the saved plant, and return a callback that keeps the file up to date.

        Give the callback to the run as its progress; it calls `progress` too. A saved plant is
        refused if it is past the time `until` or, without one, past the experiment's stage.
        """
        if plant := self._plant:
            last = math.ceil(run.experiment.shown_step)
            if self.step > last if until is None else plant.time > until + 1e-9:
                raise InputError(
                    f"{self.path} is already at time {plant.time:g}, past the end that was asked "
                    "for. Give a later --until, or another file."
                )
            run.resume(self.step, plant)
        calls, began = 0, 0.0

        def keep(done: int, total: int) -> None:
            nonlocal calls, began
            calls += 1
            if calls <= 2:  # the first step includes compiling
                began = time.perf_counter() - self._saving
            seconds = time.perf_counter() - self._saving - began
            try:
                if progress:
                    progress(done, total)
            except (KeyboardInterrupt, Interrupted):
                self._save(run, seconds)
                raise
            if time.perf_counter() - self._saved >= SAVE_EVERY:
                self._save(run, seconds)

        return keep

    def finish(self, run: Run, seconds: float) -> float:
        """Save the end of a run that took `seconds`.

        Return the seconds of stepping: without those of saving, and with those before resuming.
        """
        seconds -= self._saving
        self._save(run, seconds)
        return self._earlier + seconds

    def _save(self, run: Run, seconds: float) -> None:
        """Write the run's state atomically, unless the file holds this step or a later one."""
        if run.present is None or (run.step <= self.step and self.path.exists()):
            return
        began = time.perf_counter()
        state = run.present.state()
        arrays = {name: value for name, value in state.items() if isinstance(value, np.ndarray)}
        index = {
            "format": FORMAT,
            "balga": balga_version(),
            "experiment": _identity(self._experiment),
            "step": run.step,
            "seconds": self._earlier + seconds,
            "arrays": list(arrays),
            "values": {
                name: to_plain(value) for name, value in state.items() if name not in arrays
            },
        }
        with disk.atomic_draft(self.path) as draft, zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(_INDEX, json.dumps(index))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as part:
                    np.save(part, array, allow_pickle=False)
        self.step, self._saved = run.step, time.perf_counter()
        self._saving += self._saved - began

    def _refusal(self, why: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"Cannot resume from {self.path}: {why}. {_KEPT}")

    def _read(self, plant: Plant) -> None:
        """Restore a seedling from the file."""
        size, experiment = self.path.stat().st_size, self._experiment
        if size > _MAX_BYTES:
            raise self._refusal(f"it is larger than the limit of {_MAX_BYTES / 1e9:g} GB")
        try:
            with disk.open_binary(self.path) as file, zipfile.ZipFile(file) as archive:
                if sum(part.file_size for part in archive.infolist()) > size + _MAX_UNPACKING:
                    raise self._refusal("it unpacks to far more than its own size")
                index = json.loads(_read_part(archive, _INDEX))
                if index["format"] > FORMAT:
                    raise self._refusal(f"its format {quote(index['format'])} needs a newer Balga")
                if difference := _difference(index["experiment"], experiment):
                    why = f"it is the state of another experiment, {difference}"
                    raise self._refusal(why, disk.SettingsMismatch)
                state = _read_state(archive, index, experiment.model)
            run = Saved(index, experiment, 0)
            step = run.whole("step", 0, experiment.declaration.max_steps)
            self.step, self._earlier = step, run.number("seconds", 0, 1e12)
            plant.restore(Saved(state, experiment, step))
        except DamagedState as error:
            raise self._refusal(f"it is damaged ({error})") from None
        except InputError:
            raise
        except Exception:  # a flipped bit can surface as nearly any error of zipfile's or numpy's
            raise self._refusal("it is damaged, or is not a state file of Balga's") from None
        self._plant = plant


def _read_state(archive: zipfile.ZipFile, index: Values, model: str) -> State:
    read_array = partial(_read_array, archive)
    if index["format"] == 1:
        with np.errstate(all="ignore"):  # the plant refuses whatever is not finite
            return state_format_1.translate(model, index["plant"], read_array)
    return {**index["values"], **{name: read_array(name) for name in set(index["arrays"])}}


def _read_part(archive: zipfile.ZipFile, name: str) -> bytes:
    """Read a part of the archive, up to its declared size, which also tests its checksum."""
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DamagedState("its compression is neither none nor deflate")
    with archive.open(entry) as part:
        return part.read(entry.file_size)


def _read_array(archive: zipfile.ZipFile, name: str) -> Array:
    """Read an array as a view of its part's bytes.

    np.load would first allocate whatever the header claims.
    """
    data = _read_part(archive, f"{name}.npy")
    stream = io.BytesIO(data)
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, by_column, dtype = read_header(stream)
    if not all(0 <= length <= len(data) for length in shape):
        raise DamagedState(f"the array {quote(name)} claims the shape {quote(shape)}")
    values = np.frombuffer(data, dtype, offset=stream.tell())
    return values.reshape(shape, order="F" if by_column else "C")


def _identity(experiment: Experiment) -> dict[str, Any]:
    """The fields of an experiment that decide its numbers: not the view or the stage."""
    return {
        "model": experiment.model,
        "seed": experiment.seed,
        "parameters": to_plain(experiment.parameters),
        "events": to_plain([asdict(event) for event in experiment.events]),
    }


def _difference(saved: Values, experiment: Experiment) -> str:
    """Say how the saved experiment differs from this one; empty if it does not."""
    asked = _identity(experiment)
    pairs = [(key, saved[key], asked[key]) for key in ("model", "seed")]
    if saved["model"] == experiment.model:
        saved = with_new_defaults(saved, experiment.declaration)
    pairs += [(key, old, asked["parameters"].get(key)) for key, old in saved["parameters"].items()]
    for key, old, new in pairs:
        if old != new:
            return f"whose {key[:60]} is {quote(old)} and not {quote(new)}"
    return "with other events" if saved["events"] != asked["events"] else ""
