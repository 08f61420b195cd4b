"""What a notebook's entry keeps of the plant on show: figures, settings and pictures."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QSizeF
from PySide6.QtGui import QPainter

from ...render.core.colours import Theme
from ...render.core.frame import Frame, Still
from ...sim.core.declarations.parameters import Choice, Number, Parameter, Values
from ...sim.core.declarations.wording import write_shown
from ...sim.core.experiment import SET, Experiment
from ...sim.core.output.charts import Chart, overlay_chart
from ...sim.files.experiment_file import preset
from ..classroom.reports.notebook import png_of
from ..classroom.reports.report import WIDTH
from ..export import formats
from ..export.charts import charts_image
from ..export.finishing import finished_frame
from ..export.pictures import LabelledStill
from ..export.plant_panel import PlantPanel
from ..export.plate import page_colour
from ..export.sheets import FigureSheet
from ..widgets.figures import write_figure

# Sizes in the report's pixels. At these sizes, a picture's text is as large as in the window.
_PLANTS, _CHART = QSizeF(WIDTH, 300), (WIDTH // 2, 250)
_SHARPNESS, _DPI = 2, 96
BEFORE, AFTER = "Before", "After"
_LONGEST_VALUE = 60  # characters; a genome or a long grammar is not written out


@dataclass(frozen=True)
class Evidence:
    """The figures, settings, experiment and pictures for one entry of the notebook."""

    figures: tuple[tuple[str, str], ...]  # each measure's name, and its value as text
    source: str  # sentences on what was grown, and with which settings
    experiment: str = ""  # as TOML
    pictures: formats.ExportJob | None = None  # whose writer returns the PNGs
    before: tuple[tuple[str, str], ...] = ()  # the figures at the start of a lesson's step


def figures_of(frame: Frame, keys: Sequence[str] = ()) -> tuple[tuple[str, str], ...]:
    """The names and written values of these measures; with no keys, of the model's main ones."""
    declared = {measure.key: measure for measure in frame.experiment.declaration.measures}
    chosen = [declared[key] for key in dict.fromkeys(keys) if key in declared]
    measures = chosen or [measure for measure in declared.values() if measure.main]
    return tuple((measure.name, write_figure(measure, frame)) for measure in measures)


def source_of(frame: Frame, keys: Collection[str] | None = None) -> str:
    """Describe what was grown, with these parameters (or the main ones) and any changed ones."""
    experiment = frame.experiment
    values = {**experiment.settings, **frame.plant.parameters}
    model = experiment.declaration
    named = experiment.preset in model.presets
    start = preset(model.name, experiment.preset) if named else Experiment(model.name)
    title = f"{model.title} ({start.title})" if start.title else model.title
    sentences = [f"{title}, seed {experiment.seed}, {frame.caption}"]
    usual = start.settings
    for parameter in experiment.settable:
        changed = values[parameter.key] != usual.get(parameter.key)
        if changed or (parameter.main if keys is None else parameter.key in keys):
            written = write_setting(parameter, values)
            if len(written) > _LONGEST_VALUE:
                written = "changed" if changed else "as in the preset"
            sentences.append(f"{parameter.label}: {written}")
    past = (event for event in experiment.events if event.step < experiment.shown_step + 1)
    for action, count in Counter(event.action for event in past).items():
        name = "Changed while growing" if action == SET else f"{model.tool(action).name} used"
        sentences.append(f"{name} {'once' if count == 1 else f'{count} times'}")
    return ". ".join(sentences) + "."


def write_setting(parameter: Parameter, values: Values) -> str:
    """A parameter's value as text for a reader, on one line."""
    value = values[parameter.key]
    if isinstance(parameter, Choice):
        return parameter.options[value]
    if isinstance(value, bool):
        return "on" if value else "off"
    written = "; ".join(write_shown(parameter, value, values).strip().splitlines())
    aid = parameter.write_aid(value, values) if isinstance(parameter, Number) else ""
    return f"{written} ({aid})" if aid else written


def before_and_after(before: Still | None, after: Still) -> list[LabelledStill]:
    """The plants with the labels "Before" and "After"; with no `before`, the later one alone.

    If they are drawn in the same way, they get one scale and one camera. The later camera gives
    only the direction: its zoom and pan suit the later plant's own box.
    """
    if before is None:
        return [LabelledStill(after)]
    old, new = before.picture, after.picture
    if (old.flat, old.unit, old.scale) == (new.flat, new.unit, new.scale):
        camera = replace(before.camera, turn=after.camera.turn, tilt=after.camera.tilt)
        before = Still(old.framed_with(new), camera, after.theme)
        after = Still(new.framed_with(old), camera, after.theme)
    return [LabelledStill(before, BEFORE), LabelledStill(after, AFTER)]


def with_curves_before(charts: Sequence[Chart], before: Sequence[Chart]) -> list[Chart]:
    """The charts, each overlaid with the earlier chart that has the same axes."""
    alike = {chart.axes: chart for chart in before}
    return [overlay_chart(c, alike[c.axes], "before") if c.axes in alike else c for c in charts]


def picture_job(
    stills: Sequence[LabelledStill],
    charts: Sequence[Chart],
    theme: Theme,
    frame: Frame | None = None,
) -> formats.ExportJob:
    """An export job that makes PNGs: one of the plants, and one for each row of charts.

    If the charts are those of a `frame`, its plant's sampling is finished first, so that they hold
    all their data.
    """
    images = []
    if stills:
        sheet = FigureSheet(_PLANTS, _DPI, _SHARPNESS, page_colour(theme))
        panel = PlantPanel(stills, "", sheet.area)
        yield from panel.paint_plants(sheet)

        def draw(painter: QPainter) -> Iterator[float]:
            panel.draw(painter)
            yield 1.0

        images.append((yield from sheet.image(draw)))
    if charts and frame:
        charts = (yield from finished_frame(replace(frame, charts=list(charts)))).charts
    for first in range(0, len(charts), 2):  # in rows, so that pages can break between them
        row = charts[first : first + 2]
        size = (_CHART[0] * 2 // len(row), _CHART[1])
        images.append((yield from charts_image(row, theme, size=size, sharpness=_SHARPNESS)))
    return lambda: tuple(map(png_of, images))
