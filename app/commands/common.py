"""Options and terminal output that the commands share."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, Token

from ...sim import load
from ...sim.core.declarations import parameters
from ...sim.core.declarations.parameter_kinds import PlainText
from ...sim.core.declarations.parameters import Number, find_parameter
from ...sim.core.errors import InputError, quote
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.files.released import former_preset

FORMER_PRESET = "The file goes on with the values that the preset had when it was begun."
_LONGEST_WAIT = 300  # seconds to wait for another program to close a table
_UNTIL = Number(key="the time", name="Until", meaning="", default=0.0, limits=(0, 1e30))


def _read_time(_: object, tokens: Sequence[Token]) -> float:
    return _UNTIL.parse(tokens[0].value)


Until = Annotated[float | None, Parameter(converter=_read_time)]
Source = Annotated[str, Parameter(name="MODEL|FILE", help="A model's name, or an experiment file.")]
Preset = Annotated[
    str | None, Parameter(help="One of the model's presets; its first if not given.")
]
Settings = Annotated[
    list[str] | None,
    Parameter(
        name="--set",
        json_list=False,
        help="KEY=VALUE for a parameter; VALUE is a TOML literal or a bare word. May be repeated.",
    ),
]
Scheduler = Annotated[
    str | None, Parameter(help="The address of a Dask scheduler, in place of the local cores.")
]
Jobs = Annotated[int | None, Parameter(help="Local processes; as many as cores if not given.")]
AsJson = Annotated[bool, Parameter(name="--json", help="Print JSON.")]


def assignments(texts: Sequence[str] | None, option: str) -> Iterator[tuple[str, str]]:
    """Yield the key and value of each KEY=VALUE that was given to an option."""
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} takes KEY=VALUE, not {quote(text)}.")
        yield key.strip(), value


def experiment_from(
    source: str, preset: str | None, settings: Sequence[str] | None, seed: int | None = None
) -> Experiment:
    """Return the experiment that a command's model or file, --preset, --set and --seed mean."""
    return _as_typed(load(source, preset), settings, seed)


def former_experiment_from(
    source: str, preset: str | None, settings: Sequence[str] | None, seed: int | None
) -> Experiment | None:
    """Return the experiment that the same command gave in an earlier release.

    None if its preset has not changed since. It lets that release's unfinished work resume.
    """
    former = former_preset(source, preset)
    return former and _as_typed(former, settings, seed)


def _as_typed(
    experiment: Experiment, settings: Sequence[str] | None, seed: int | None
) -> Experiment:
    """Return the experiment with the values of --set and --seed."""
    typed, kind = dict(assignments(settings, "--set")), f"{experiment.model} parameter"
    for declared in (True, False):  # the constants are those of the rules as they have been set
        values = {
            key: _read_value(experiment, find_parameter(experiment.settable, key, kind), text)
            for key, text in typed.items()
            if (key in experiment.parameters) == declared
        }
        experiment = experiment.with_parameters(**values)
    return experiment if seed is None else experiment.with_seed(seed)


def _read_value(experiment: Experiment, parameter: parameters.Parameter, text: str) -> object:
    """Parse a value, or take it from a file of the model's own, as in `--set start=a.tdl`.

    Files are read only here, from the command line; the experiment keeps what they held.
    """
    reader = experiment.declaration.readers.get(Path(text).suffix.lower())
    if reader is None or isinstance(parameter, PlainText):
        return parameter.parse(text)
    if parameter.key not in (values := reader(Path(text).expanduser())):
        raise InputError(f"{text} is not a file that gives {parameter.key}.")
    return values[parameter.key]


def write_when_free(path: Path, text: str) -> None:
    """Write a file, waiting up to five minutes while another program has it open."""
    for waited in range(_LONGEST_WAIT + 1):
        try:
            disk.write(path, text)
            return
        except InputError as error:
            if waited == _LONGEST_WAIT or not isinstance(error, disk.FileInUse):
                raise InputError(f"{error} The work is kept: repeat the command.") from None
            if not waited:
                print(f"Waiting to write {path}: close it in other programs.", file=sys.stderr)
            time.sleep(1)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    columns = (Column(name, overflow="fold") for name in header)
    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*row)
    console.print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that shows progress on standard error, or None if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def counter(things: str) -> Iterator[Callable[[int, int], None]]:
    """Give a callback that shows on standard error how many `things`, such as "runs", are done.

    On a terminal it moves a bar. Otherwise it prints a line every few seconds.
    """
    due = 0.0

    def log(done: int, total: int) -> None:
        nonlocal due
        if done == total or time.monotonic() > due:
            due = time.monotonic() + 5
            print(f"{done} of {total} {things}", file=sys.stderr, flush=True)

    with progress_bar(things.capitalize()) as bar:
        yield bar or log
