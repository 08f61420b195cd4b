"""Finishing a frame before it is kept: all the samples of its charts, and the compared run.

Some plants improve their charts a batch of samples at a time, with `refine`. In a comparison, run A
is the one that is `held`. The generators here yield the share done, and return their result.
"""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...render.core.compose import compose
from ...render.core.frame import Frame
from ...sim.core.experiment import with_camera
from ...sim.core.output.charts import Chart, overlay_chart
from ...sim.core.plant import Plant
from ...sim.core.run import Interrupted, Progress
from ...sim.running.result import grow
from ..state.differences import beside

T = TypeVar("T")
_RUN_A = "run A"


def in_background(work: Callable[[Progress], T], share: float = 0.0) -> Generator[float, None, T]:
    """Run work on another thread, yielding `share` until it returns its result.

    The work's progress callback raises once this generator is closed.
    """
    cancelled, thread = threading.Event(), ThreadPoolExecutor(1, "finishing")

    def stop_if_cancelled(done: int, total: int) -> None:
        if cancelled.is_set():
            raise Interrupted

    try:
        outcome = thread.submit(work, stop_if_cancelled)
        while not wait([outcome], 0.002).done:
            yield share
        return outcome.result()
    finally:
        cancelled.set()
        thread.shutdown(wait=False)


def finished_frame(frame: Frame) -> Generator[float, None, Frame]:
    """The frame with all of its samples, as `balga run` has it."""
    if type(frame.plant).refine is Plant.refine:
        return frame
    return (yield from in_background(partial(with_all_samples, frame)))


def with_all_samples(frame: Frame, progress: Progress) -> Frame:
    """Return the frame with its plant's sampling finished, and its charts and measures updated."""
    if type(frame.plant).refine is Plant.refine:
        return frame
    # A copy, since the worker may be adding to the samples of the plant on show.
    plant, view = frame.plant.clone(), frame.experiment.view
    while plant.refine(view):
        progress(0, 1)
    whole, charts = {chart.key: chart for chart in plant.charts(view)}, []
    for shown in frame.charts:
        chart = whole[shown.key]
        for overlay in shown.overlays:
            chart = overlay_chart(chart, *overlay)
        charts.append(chart)
    return replace(frame, plant=plant, charts=charts, measures=plant.measures(view))


def compared_frame(frame: Frame, known: Frame | None) -> Generator[float, None, Frame | None]:
    """The frame of run A, if one is compared. It is grown unless it is the one already `known`."""
    if frame.experiment.compared is None:
        return None
    wanted = beside(frame.experiment.compared, frame.experiment)
    usable = known and known.final and known.theme == frame.theme
    if known and usable and with_camera(wanted, known.camera) == known.experiment:
        return known

    def make_frame(progress: Progress) -> Frame:
        plant = grow(wanted, progress)
        return with_all_samples(compose(wanted, plant, frame.theme), progress)

    return (yield from in_background(make_frame))


def with_run_a(charts: Sequence[Chart], held: Frame | None) -> list[Chart]:
    """Return the charts with run A's laid over those that have the same axes and lack it so far."""
    alike = {chart.axes: chart for chart in held.charts} if held else {}
    return [
        overlay_chart(chart, alike[chart.axes], _RUN_A)
        if chart.axes in alike and all(name != _RUN_A for _, name, _ in chart.overlays)
        else chart
        for chart in charts
    ]
