"""Sweeps: one experiment grown for many parameter values and seeds.

A point is one combination of values of the varied parameters, and a trial is a point with a seed. A
journal is a file of the finished trials, from which an interrupted sweep is resumed.
"""

import itertools
import math
import re
from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..core.declarations.model import Study
from ..core.declarations.parameter_kinds import DependentChoice
from ..core.declarations.parameters import Choice, Number, Parameter, Switch, find_parameter
from ..core.declarations.wording import write_shown
from ..core.errors import InputError, quote
from ..core.experiment import SEED, Experiment
from ..core.output.tables import Table
from ..core.plant import Plant
from ..files import released
from ..files.journal import Journal
from ..running.arguments import describe_argument
from ..running.result import grow_timed
from .pool import Failure, Pool

MAX_RUNS = 100_000
# One at a time, six values within 30 % of the reference, as in Eloy et al. (2017).
NUDGES = (0.7, 0.8, 0.9, 1.1, 1.2, 1.3)

Point = tuple[Any, ...]  # for each varied parameter: a number, a choice, or true or false
Trial = tuple[Point, int]  # and a seed
# Makes a picture of a grown plant in the worker's process, so it must be picklable.
Portrait = Callable[[Experiment, Plant], Any]


@dataclass(frozen=True)
class SweepRow:
    """The outcome of one run of a sweep: its measures or its error, and perhaps a picture."""

    measures: dict[str, Any] = field(default_factory=dict)  # the scalar ones
    error: str = ""
    portrait: Any = None
    caveats: dict[str, str] = field(default_factory=dict)  # as `Plant.caveats`


def find_varied(experiment: Experiment, key: str) -> Parameter:
    """Return the parameter with this key. It must be a number, a choice or a switch."""
    parameter = find_parameter(experiment.settable, key, f"{experiment.model} parameter")
    if not isinstance(parameter, Number | Choice | Switch | DependentChoice):
        raise InputError(f"{key} is neither a single number nor a choice, so it cannot be swept.")
    return parameter


def find_sweepable(experiment: Experiment, key: str) -> Number:
    """Return the parameter with this key. It must be a number, which can take a range."""
    parameter = find_parameter(experiment.settable, key, f"{experiment.model} parameter")
    if not isinstance(parameter, Number):
        raise InputError(f"{key} is not a single number, so it cannot be swept.")
    return parameter


def spaced_values(
    parameter: Number, start: float, end: float, count: int, log: bool
) -> tuple[float, ...]:
    """Evenly spaced values; those of a whole number are rounded, and given once each."""
    start, end = parameter.check(start), parameter.check(end)
    if not 1 <= count <= MAX_RUNS:
        raise InputError(f"The count of values must be from 1 to {MAX_RUNS:,}, not {quote(count)}.")
    if log and min(start, end) <= 0:
        raise InputError(f"Logarithmic steps of {parameter.key} need values above 0.")
    values = (np.geomspace if log else np.linspace)(start, end, count)
    tidy = (round(value) if parameter.whole else float(f"{value:.12g}") for value in values)
    return tuple(dict.fromkeys(tidy))


def parse_range(parameter: Number, text: str) -> tuple[float, ...]:
    """Return the values of the text FROM:TO:COUNT, or FROM:TO:COUNT:log for equal ratios."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]) or not parts[2].isdecimal():
        raise InputError(f"A range is FROM:TO:COUNT or FROM:TO:COUNT:log, not {quote(text)}.")
    start, end = map(parameter.parse, parts[:2])
    return spaced_values(parameter, start, end, int(parts[2][:12]), len(parts) == 4)


def parse_values(parameter: Parameter, text: str) -> tuple[Any, ...]:
    """Return the values of a text that is a range, or a list with commas."""
    if isinstance(parameter, Number):
        if ":" in text:
            return parse_range(parameter, text)
        # As in 1,000 or 0,05; and in 2,5 unless the number is whole.
        if re.search(r"\d,0\d" if parameter.whole else r"\d,0\d|^[ +-]*\d+,\d+ *$", text):
            raise InputError(
                f"{parameter.key}: {quote(text)} can be read in two ways. Write a list with "
                "decimal points and no mark between thousands, as in 2.0,5.0,1000."
            )
    elif text.count(":") > 1:
        raise InputError(
            f"{parameter.key} is a choice, so it cannot be swept over a range. List its values "
            f"with commas between them: each is {parameter.allowed()}."
        )
    return tuple(parameter.parse(item) for item in text.split(","))


@dataclass(frozen=True)
class Sweep:
    """The plan of a sweep: an experiment, the keys to vary, their values, and the seeds."""

    experiment: Experiment
    keys: tuple[str, ...]
    points: tuple[Point, ...]
    seeds: int = 1  # counted up from the experiment's
    until: float | None = None  # a time in the model's own unit; if None, the experiment's stage
    listed_seeds: tuple[int, ...] = ()  # if given, these seeds are used instead

    def __post_init__(self) -> None:
        _require_size(len(self.points), self.seeds)
        if not self.listed_seeds:
            SEED.check(self.experiment.seed + self.seeds - 1)
        if self.until is not None and not 0 <= self.until < math.inf:
            raise InputError(f"The time must be a number from 0 up, not {self.until}.")

    @classmethod
    def grid(
        cls,
        experiment: Experiment,
        axes: Mapping[str, Iterable[Any]],
        seeds: int | Iterable[int] = 1,
        until: float | None = None,
    ) -> "Sweep":
        """Make a sweep of every combination of the axes' values. `seeds` is a count or a list."""
        if not hasattr(axes, "items"):
            raise InputError(
                f"A sweep takes a dict of lists of values, not {describe_argument(axes)}. "
                "Write {'G': [0.007, 0.014]}."
            )
        count, listed = _count_and_list(seeds)
        lists = {key: _listed(values, f"The values of {key}") for key, values in axes.items()}
        _require_size(math.prod(map(len, lists.values())), count)
        if "seed" in lists:
            raise InputError("The seed is no parameter. List it apart, as in seeds=[3, 7].")
        checked = [
            dict.fromkeys(map(find_varied(experiment, key).check, values))
            for key, values in lists.items()
        ]
        points = tuple(itertools.product(*checked))
        return cls(experiment, tuple(lists), points, count, until, listed)

    @classmethod
    def of_study(cls, model: str, study: Study) -> "Sweep":
        """Make the sweep that a model declares as a `Study`, which repeats one of its paper's."""
        from ..files.experiment_file import preset

        return cls.grid(
            replace(preset(model, study.preset), step=study.step), study.axes, study.seeds
        )

    @classmethod
    def one_at_a_time(
        cls,
        experiment: Experiment,
        keys: Sequence[str],
        seeds: int | Iterable[int] = 1,
        until: float | None = None,
    ) -> "Sweep":
        """Make a sweep of the experiment's own values, then of each parameter times `NUDGES`.

        Values beyond a parameter's limits are left out.
        """
        parameters = [find_sweepable(experiment, key) for key in dict.fromkeys(keys)]
        reference = tuple(experiment.settings[parameter.key] for parameter in parameters)
        points = [reference]
        for place, parameter in enumerate(parameters):
            for nudge in NUDGES:
                value = float(f"{reference[place] * nudge:.12g}")
                value = round(value) if parameter.whole else value
                if parameter.limits[0] <= value <= parameter.limits[1]:
                    points.append((*reference[:place], value, *reference[place + 1 :]))
        names = tuple(parameter.key for parameter in parameters)
        count, listed = _count_and_list(seeds)
        return cls(experiment, names, tuple(dict.fromkeys(points)), count, until, listed)

    @property
    def trials(self) -> list[Trial]:
        first = self.experiment.seed
        seeds = self.listed_seeds or range(first, first + self.seeds)
        return list(itertools.product(self.points, seeds))

    def values_of(self, key: str) -> list[Any]:
        """The different values that one varied parameter takes, in order."""
        place = self.keys.index(key)
        return list(dict.fromkeys(point[place] for point in self.points))

    def label_of(self, key: str) -> str:
        """A varied parameter as the window names it, with the unit shown."""
        shown = find_varied(self.experiment, key)
        if isinstance(shown, Number):
            shown = shown.as_shown(self.experiment.parameters)
        return shown.name + f" ({shown.unit})" * bool(shown.unit)

    def describe_value(self, key: str, point: Point) -> str:
        """One of a point's values as the window writes it."""
        parameter, context = find_varied(self.experiment, key), self.parameters_at(point)
        return f"{parameter.label}: {write_shown(parameter, context[key], context)}"

    def parameters_at(self, point: Point) -> dict[str, Any]:
        return {**self.experiment.parameters, **dict(zip(self.keys, point, strict=True))}

    def experiment_of(self, trial: Trial) -> Experiment:
        return _trial_experiment(self.experiment, self.keys, trial)

    def work(self) -> dict[str, Any]:
        """Describe the sweep for its journal: all that decides a row but its values and seed."""
        experiment = self.experiment
        return {
            "kind": "sweep",
            "model": experiment.model,
            "keys": self.keys,
            "parameters": {k: v for k, v in experiment.parameters.items() if k not in self.keys},
            "events": [asdict(event) for event in experiment.events],
            "view": experiment.view,
            "step": experiment.step,
            "until": self.until,
        }


class SweepResults:
    """Runs a sweep and holds its rows so far. With a journal, it can be resumed."""

    def __init__(self, sweep: Sweep, journal: Path | None = None) -> None:
        self.sweep = sweep
        self.rows: dict[Trial, SweepRow] = {}
        self.outdated: set[Trial] = set()  # stored before the model's measures or code changed
        self.journal = Journal(journal, sweep.work(), self._complete_work) if journal else None
        if self.journal:
            try:
                self._read_rows(self.journal.entries)
            except (KeyError, TypeError, ValueError):
                raise self.journal.damage_error() from None

    def _complete_work(self, stored: dict[str, Any]) -> dict[str, Any]:
        """Add to a journal's description of the sweep the defaults that an earlier Balga lacked."""
        if stored["kind"] != "sweep":
            return stored
        work = released.with_new_defaults(stored, self.sweep.experiment.declaration)
        fixed = {k: v for k, v in work["parameters"].items() if k not in self.sweep.keys}
        return {**work, "parameters": fixed}

    def _read_rows(self, entries: list[dict[str, Any]]) -> None:
        """Take this sweep's rows from a journal, but for those that are `outdated`."""
        wanted, model = set(self.sweep.trials), self.sweep.experiment.model
        for entry in entries:
            if (trial := (tuple(entry["values"]), entry["seed"])) not in wanted:
                continue
            row = SweepRow(dict(entry["measures"]), caveats=dict(entry.get("caveats", {})))
            unnumbered = released.definitions_of_unnumbered(model, row.measures)
            if entry.get("definitions", unnumbered) == released.definitions(model):
                self.rows[trial] = row
            else:
                self.outdated.add(trial)
        self.outdated -= self.rows.keys()

    @property
    def complete(self) -> bool:
        """Whether every trial has a row. That of a failed run counts too."""
        return len(self.rows) == len(self.sweep.points) * self.sweep.seeds

    @property
    def measures(self) -> list[str]:
        """The keys of the measures that any row has, in the declared order."""
        present = {key for row in list(self.rows.values()) for key in row.measures}
        return [
            measure.key
            for measure in self.sweep.experiment.declaration.measures
            if measure.key in present
        ]

    def run(
        self,
        pool: Pool,
        cancelled: Callable[[], bool] = lambda: False,
        portrait: Portrait | None = None,
        portrait_trials: Collection[Trial] = (),
    ) -> Generator[tuple[Trial, SweepRow], None, None]:
        """Grow the trials that are missing or failed, and yield each with its row.

        `portrait_trials` are grown in any case. Their portraits are yielded, but not stored.
        """
        sweep = self.sweep
        measure = partial(_run_trial, sweep.experiment, sweep.keys, sweep.until)
        jobs = {
            trial: partial(measure, trial, portrait if trial in portrait_trials else None)
            for trial in sweep.trials
            if trial not in self.rows or self.rows[trial].error or trial in portrait_trials
        }
        with closing(pool.outcomes(jobs, cancelled)) as outcomes:
            for trial, outcome in outcomes:
                row = SweepRow(error=outcome.reason) if isinstance(outcome, Failure) else outcome
                if self.journal and not row.error:
                    entry = {"values": trial[0], "seed": trial[1], "measures": row.measures}
                    entry["definitions"] = released.definitions(sweep.experiment.model)
                    self.journal.append(entry | ({"caveats": row.caveats} if row.caveats else {}))
                self.rows[trial] = replace(row, portrait=None)
                yield trial, row

    def table(self) -> Table:
        """One row for each finished run, in the sweep's order. `error` says why one failed."""
        trials = [trial for trial in self.sweep.trials if trial in self.rows]
        rows, keys = [self.rows[trial] for trial in trials], self.sweep.keys
        table: dict[str, list[Any]] = {
            key: [point[place] for point, _ in trials] for place, key in enumerate(keys)
        }
        table["seed"] = [seed for _, seed in trials]
        for key in released.in_released_order(
            f"{self.sweep.experiment.model} sweep", self.measures
        ):
            name = f"{key}_measured" if key in table else key
            table[name] = [row.measures.get(key) for row in rows]
        if any(row.error for row in rows):
            table["error"] = [row.error for row in rows]
        return table


def _listed(values: Any, what: str) -> list[Any]:
    """The items of a list, array or other iterable, with numpy's scalars made plain."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise InputError(
            f"{what} must be a list, not {describe_argument(values)}. Write them in brackets."
        )
    first = list(itertools.islice(values, MAX_RUNS + 1))
    if len(first) > MAX_RUNS:
        raise InputError(f"{what} are too many: a sweep has 1 to {MAX_RUNS:,} runs.")
    return [item.item() if isinstance(item, np.generic) else item for item in first]


def _count_and_list(seeds: object) -> tuple[int, tuple[int, ...]]:
    """How many seeds there are, and which if they are listed."""
    if isinstance(seeds, Integral):
        return int(seeds), ()
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(
            f"seeds is a count or a list, not {describe_argument(seeds)}. "
            "Write seeds=8 or seeds=[3, 7]."
        )
    listed = tuple(dict.fromkeys(map(SEED.check, _listed(seeds, "The seeds"))))
    return len(listed), listed


def _require_size(points: int, seeds: int) -> None:
    if seeds < 1 or not 1 <= points * seeds <= MAX_RUNS:
        raise InputError(
            f"A sweep has 1 to {MAX_RUNS:,} runs, not {points:,} values by {quote(seeds)} seeds."
        )


def _trial_experiment(experiment: Experiment, keys: tuple[str, ...], trial: Trial) -> Experiment:
    point, seed = trial
    return experiment.with_parameters(**dict(zip(keys, point, strict=True))).with_seed(seed)


def _run_trial(
    experiment: Experiment,
    keys: tuple[str, ...],
    until: float | None,
    trial: Trial,
    portrait: Portrait | None,
) -> SweepRow:
    experiment, plant, result = grow_timed(_trial_experiment(experiment, keys, trial), until)
    scalars = {k: v for k, v in result.measures.items() if not isinstance(v, list | dict)}
    picture = portrait(experiment, plant) if portrait else None
    return SweepRow(scalars, portrait=picture, caveats=result.caveats)
