"""What the slides of a lesson hold. They have nothing that is meant for the teacher alone."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

from PySide6.QtGui import QPainter

from ....render.core.colours import LIGHT
from ....render.core.compose import compose
from ....render.core.frame import Frame, Still
from ....render.core.picture import Label, Legend
from ....sim.core.errors import InputError, unknown_name
from ....sim.core.experiment import Camera, Experiment
from ....sim.core.output.charts import Chart
from ....sim.core.run import Progress
from ....sim.core.storage import disk
from ....sim.core.version import balga_version
from ....sim.running.result import grow
from ...classroom.lessons.lesson import Lesson, Setup, Step
from ...classroom.lessons.twig_trial import TwigTrial, twig_readings
from ...classroom.walls.growing import WallResults
from ...classroom.walls.summary import summary_charts, summary_table
from ...classroom.walls.wall import StepWall
from ...widgets.figures import write_figure
from ..finishing import compared_frame, in_background, with_all_samples, with_run_a
from ..pictures import LabelledStill, stills_of
from ..sheets import Making
from .pages import SHEET, Slide, SlidePages
from .words import TextBlock

_MOST_SCALE_BARS = 4  # more would cover their small pictures


class _Shown(NamedTuple):
    """The pictures, figures and charts of one setup."""

    stills: Sequence[LabelledStill]
    figures: TextBlock
    charts: Sequence[Chart]
    frame: Frame | None = None  # a twig has none


def slides_job(lesson: Lesson, path: Path) -> Making[Callable[[], None]]:
    """An export job that writes the lesson as a PDF."""
    data = yield from SHEET.pdf(partial(_draw, lesson), lesson.title, None)
    return partial(disk.write, path, data)


def _draw(lesson: Lesson, painter: QPainter) -> Iterator[float]:
    pages = SlidePages(painter, lesson.title)
    goals = TextBlock("", "By the end you can", [("•", goal) for goal in lesson.goals])
    credit = TextBlock(f"The pictures and charts were made with Balga {balga_version()}.")
    pages.add_cover(lesson.title, [goals, credit])
    for number, step in enumerate(lesson.steps):
        try:
            with closing(_add_step(step, pages)) as turns:
                for _ in turns:
                    yield number / len(lesson.steps)
        except InputError as error:
            raise InputError(f"Step {number + 1}, {step.title}: {error}") from None


def _add_step(step: Step, pages: SlidePages) -> Making[None]:
    """Add a step's slides. One that asks something gets a slide before and a slide after."""
    if step.wall:
        yield from pages.add((yield from in_background(partial(_wall_slide, step, step.wall))))
        return
    start = yield from _show(step, step.setup, step.labels)
    text, task = TextBlock(step.text), TextBlock(step.task, "Try it")
    if not step.asks:
        words = [text, TextBlock(step.outcome), TextBlock(step.explanation), start.figures]
        yield from pages.add(Slide(step.title, words, start.stills, start.charts))
        return
    options = [(f"{ascii_lowercase[n]})", option) for n, option in enumerate(step.options)]
    question = TextBlock(step.question, "Predict", options)
    yield from pages.add(
        Slide(step.title, [text, question if step.question else task], start.stills)
    )
    end = (yield from _show(step, step.solution, (), start.frame)) if step.solution else start
    right = [] if step.correct is None else [options[step.correct]]
    words = [
        task if step.question else TextBlock(""),
        TextBlock(step.outcome, "What happens", right),
        end.figures,
        TextBlock(step.reflect, "Explain"),
        TextBlock(step.explanation, "Why it happens"),
    ]
    yield from pages.add(Slide(step.title, words, end.stills, end.charts))


def _wall_slide(step: Step, wall: StepWall, progress: Progress) -> Slide:
    """Grow all of a wall's runs, and return a slide of their pictures, charts and table."""
    results = WallResults(wall, LIGHT, {})
    results.grow_all(progress)
    grown = results.stills()
    legend = _shared_legend([still.picture.legend for _, still in sorted(grown.items())])
    stills = []
    for place, panel in enumerate(wall.panels):
        picture = replace(grown[place].picture, legend=legend, inset_legend=None)
        if len(wall.panels) > _MOST_SCALE_BARS:
            picture = replace(picture, unit="")
        picture.draw_calls(rough=False)
        stills.append(LabelledStill(replace(grown[place], picture=picture), panel.caption))
    words = [
        TextBlock(text) for text in (step.text, step.outcome, step.explanation, wall.size_note)
    ]
    charts, table = summary_charts(results), summary_table(results)
    return Slide(step.title, words, stills, charts, table, wall.columns)


def _shared_legend(legends: Sequence[Legend | None]) -> Legend:
    """One legend that is true of all the pictures: their swatches, and a scale if they share it."""
    given = [legend for legend in legends if legend]
    swatches = tuple(dict.fromkeys(swatch for legend in given for swatch in legend.swatches))
    scales = {replace(legend, swatches=()) for legend in given}
    return replace(scales.pop() if len(scales) == 1 else Legend(), swatches=swatches)


def _show(
    step: Step, setup: Setup, labels: Sequence[Label], before: Frame | None = None
) -> Making[_Shown]:
    """Grow a setup, and return its pictures, figures and charts for a slide.

    `before` is the plant before the task. It is shown beside this one as run A, if the two are
    drawn alike and the setup has no compared run of its own.
    """
    if isinstance(setup, TwigTrial):
        return (yield from in_background(lambda _: _show_twig(step, setup)))
    frame = yield from in_background(partial(_grow, setup))
    held = yield from compared_frame(frame, None)
    if before and not held and _drawn_alike(before, frame):
        held = before
    labelled = replace(frame, picture=frame.picture.with_labels(labels))
    measures = {measure.key: measure for measure in setup.declaration.measures}
    figures = []
    for measure in (measures[key] for key in step.figures):
        value = write_figure(measure, frame)
        both = f"A\xa0=\xa0{write_figure(measure, held)}, B\xa0=\xa0{value}" if held else value
        figures.append(("•", f"{measure.name}: {both}"))
    charts = with_run_a(_named(step, frame.charts), held)
    return _Shown(stills_of(labelled, held, ()), TextBlock("", "Measured", figures), charts, frame)


def _grow(experiment: Experiment, progress: Progress) -> Frame:
    plant = grow(experiment, progress)
    frame = with_all_samples(compose(experiment, plant, LIGHT), progress)
    frame.picture.draw_calls(rough=False)
    return frame


def _show_twig(step: Step, trial: TwigTrial) -> _Shown:
    view = trial.measure()
    values, measures = twig_readings(trial.twig, view), trial.declaration.measures
    named = [measure for measure in measures if measure.key in step.figures]
    figures = [
        ("•", f"{measure.name}: {measure.write(values.get(measure.key))}") for measure in named
    ]
    stills = [LabelledStill(Still(view.picture, Camera(), LIGHT))] if view.picture else []
    return _Shown(stills, TextBlock("", "Measured", figures), _named(step, view.charts))


def _drawn_alike(a: Frame, b: Frame) -> bool:
    """Whether two plants can stand side by side at one scale."""
    traits = [
        (f.experiment.model, f.experiment.view, f.picture.flat, f.picture.unit, f.picture.scale)
        for f in (a, b)
    ]
    return traits[0] == traits[1]


def _named(step: Step, charts: Sequence[Chart]) -> list[Chart]:
    """Return those of the charts that the step names.

    A missing one is an error only if the step has no solution, since doing the task may bring it.
    """
    offered = {chart.key: chart for chart in charts}
    for key in step.charts:
        if key not in offered and not step.solution:
            raise unknown_name("chart", key, offered)
    return [offered[key] for key in step.charts if key in offered]
