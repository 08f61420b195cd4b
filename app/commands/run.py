"""The `balga run` command, which grows one plant with no window."""

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

from ...sim.core.declarations.parameters import find_parameter
from ...sim.core.errors import InputError
from ...sim.core.experiment import SELECTED, Experiment
from ...sim.core.output.tables import format_value
from ...sim.core.run import Progress
from ...sim.core.storage.disk import SettingsMismatch
from ...sim.files.state_file import StateFile
from ...sim.running.result import Result, grow_timed
from .common import (
    FORMER_PRESET,
    AsJson,
    Preset,
    Settings,
    Source,
    Until,
    assignments,
    experiment_from,
    former_experiment_from,
    progress_bar,
)

if TYPE_CHECKING:
    from .outputs import OutputPlan


def run(
    source: Source,
    /,
    *,
    preset: Preset = None,
    settings: Settings = None,
    seed: int | None = None,
    until: Until = None,
    state: Path | None = None,
    as_json: AsJson = False,
    output: Annotated[list[Path] | None, Parameter(name=["--output", "-o"])] = None,
    size: str | None = None,
    dpi: float | None = None,
    font_size: float | None = None,
    transparent: bool = False,
    no_legend: bool = False,
    no_scale_bar: bool = False,
    no_shadow: bool = False,
    no_caption: bool = False,
    panel: list[str] | None = None,
    view: list[str] | None = None,
    theme: Literal["light", "dark"] | None = None,
    film: str | None = None,
    seconds: float | None = None,
    fps: int | None = None,
    print_size: str | None = None,
    base: Annotated[bool | None, Parameter(negative="--no-base")] = None,
    hollow: Annotated[bool | None, Parameter(negative="--no-hollow")] = None,
) -> None:
    """Grow a plant with no window, print its measures and write files.

    Parameters
    ----------
    seed
        The same seed grows the same plant.
    until
        Stop at this time, in the model's own unit; at the experiment's stage if not given.
    state
        A file in which the whole state is kept: every minute, at the end and on Ctrl+C. The same
        command resumes from it, and a later --until takes a finished run further.
    output
        A file to write; may be repeated. The suffix picks the format: .png, .glb, .ply, .obj,
        .stl, .toml, .csv, .svg, .pdf, .gif, .mp4, .html, or a longer one such as .plate.pdf,
        .patches.csv, .rose.svg, .window.png or .frames.png.
    size
        WIDTHxHEIGHT of pictures: in pixels, up to 8192 a side, or for print in mm, cm or in,
        as in 85x60mm.
    dpi
        Dots an inch of a figure for print; 300 if not given.
    font_size
        Its type, in points; 8 if not given.
    transparent
        Give pictures a transparent background.
    no_legend
        Leave out the plant's legend.
    no_scale_bar
        Leave out its scale bar.
    no_shadow
        Leave out its shadow on the ground.
    no_caption
        Leave out the caption of a plate or a film.
    panel
        A panel of a .plate.pdf, .plate.svg or .plate.png: plant, or a chart's key; may be
        repeated. The plant and the main charts if not given.
    view
        KEY=VALUE for a view option, such as colour=patch; may be repeated.
    theme
        The colours round the plant; light if not given.
    film
        What a .gif, .mp4, .frames.png or .html shows: growth (if not given), cracking (slowed
        while many springs break), turntable, or KEY=FROM:TO for a slider's sweep.
    seconds
        The film's length; 6 if not given.
    fps
        Its frames a second; 25 if not given, or 10 on a web page.
    print_size
        The longest side of an .stl, in mm; 150 if not given.
    base
        Stand an .stl on a base, or not; if not given, it gets one if it needs one.
    hollow
        Make the trunk of an .stl hollow, as it is if not given, or leave it solid.
    """
    experiment = experiment_from(source, preset, settings, seed)
    views, kind = (*experiment.declaration.views, SELECTED), f"{experiment.model} view option"
    options = {
        key: find_parameter(views, key, kind).parse(text)
        for key, text in assignments(view, "--view")
    }
    experiment = experiment.with_view(**options)

    plan = None
    left_out = {"legend": no_legend, "scale-bar": no_scale_bar, "shadow": no_shadow}
    omitted = [part for part, gone in {**left_out, "caption": no_caption}.items() if gone]
    look = (size, transparent, theme, film, seconds, fps)
    figure = {"dpi": dpi, "font_size": font_size, "omitted": omitted, "panels": panel or []}
    solid = {"print_size": print_size, "base": base, "hollow": hollow}
    if output or any((*look, *figure.values())) or set(solid.values()) != {None}:
        from .outputs import OutputPlan

        plan = OutputPlan(experiment, output or [], *look, **figure, **solid)
    if state and state.resolve() in [path.resolve() for path in output or ()]:
        raise InputError(f"{state} cannot be both the state file and an output.")
    try:
        result = _grow_and_write(experiment, until, state, plan)
    except SettingsMismatch as refusal:
        if not (former := former_experiment_from(source, preset, settings, seed)):
            raise
        try:
            result = _grow_and_write(former.with_view(**options), until, state, plan)
        except SettingsMismatch:
            raise refusal from None
        print(FORMER_PRESET, file=sys.stderr)
    print(json.dumps(asdict(result)) if as_json else _summary(result))
    if result.notice:
        print(result.notice, file=sys.stderr)
    for warning in plan.warnings if plan else ():
        print(f"Warning: {warning}", file=sys.stderr)


def _grow_and_write(
    experiment: Experiment, until: float | None, state: Path | None, plan: "OutputPlan | None"
) -> Result:
    with progress_bar("Growing") as progress:
        if state:
            with _resumable(state, experiment, progress) as (state_file, stoppable):
                experiment, plant, result = grow_timed(experiment, until, stoppable, state_file)
        else:
            experiment, plant, result = grow_timed(experiment, until, progress)
    if plan:
        plan.write(experiment, plant)
    return result


@contextmanager
def _resumable(
    path: Path, experiment: Experiment, progress: Progress | None
) -> Iterator[tuple[StateFile, Progress]]:
    """Give the opened state file, and a progress callback that stops the run after Ctrl+C.

    SIGTERM and SIGHUP do the same. The run stops at the end of a step, where the state is whole.
    """
    state, asked = StateFile(path, experiment), []
    if state.step:
        print(f"Found step {state.step:,} in {path}.", file=sys.stderr)

    def on_signal(number: int, frame: object) -> None:
        if asked:  # a second request does not wait
            raise KeyboardInterrupt
        asked.append(number)

    def stoppable(done: int, total: int) -> None:
        if asked:
            raise KeyboardInterrupt
        if progress:
            progress(done, total)

    # A signal that is ignored, as under nohup, stays so.
    numbers = [getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")]
    handled = [n for n in numbers if n and signal.getsignal(n) != signal.SIG_IGN]
    former = {number: signal.signal(number, on_signal) for number in handled}
    try:
        yield state, stoppable
    except KeyboardInterrupt:
        if path.exists():
            print(f"{path} holds step {state.step:,}. The same command goes on.", file=sys.stderr)
        raise
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)


def _summary(result: Result) -> str:
    width = max(map(len, result.measures), default=0)
    lines = [f"  {key:{width}}  {format_value(value)}" for key, value in result.measures.items()]
    doubts = {k: why for k, why in result.caveats.items() if result.measures.get(k) is not None}
    for reason in dict.fromkeys(doubts.values()):
        keys = [key for key, why in doubts.items() if why == reason]
        lines.append(f"Do not rely on {', '.join(keys)}. {reason}")
    return "\n".join([f"{result.model}, seed {result.seed}, at time {result.time:g}", *lines])
