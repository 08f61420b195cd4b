"""A film as one web page, with the figures and the main chart at each position of its slider."""

import base64
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from pathlib import Path
from string import Template

from PIL.Image import Image
from PySide6.QtCore import QSizeF
from PySide6.QtGui import QPainter

from .... import resources
from ....render.core.frame import Frame
from ....render.core.picture import Legend
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ....sim.core.output.charts import Chart
from ....sim.core.storage import disk
from ....sim.files import experiment_file, page_file
from ...widgets.charts.axes import AxisChoices, ranges, union
from ...widgets.figures import write_figure
from ..captions import main_charts, parameters_caption
from ..charts import OWN_AXES, draw_chart
from ..finishing import with_run_a
from ..pictures import LabelledStill
from ..sheets import FigureSheet, Making
from .film import Film
from .shots import Shot

_CHART = QSizeF(360, 270)  # as wide as a phone, so that its type keeps its size there
_WORDS = 1_000_000  # bytes kept for all but the images and the experiment
_PICTURE_SHARE = 0.7  # of a position's bytes; the rest is its chart's


@dataclass(frozen=True)
class _Position:
    """What the page shows at one position of its slider."""

    value: str
    plant: str  # markup
    figures: str  # markup
    chart: Chart | None


class WebPage:
    """Builds the web page of a film, from positions that may be added on any thread.

    Their charts are drawn last, so that those of a sweep share axes.
    """

    def __init__(self, frame: Frame, film: Film) -> None:
        self._frame, self._film, self._positions = frame, film, list[_Position]()
        self._tag = page_file.experiment_tag(frame.experiment.to_toml())
        words = _WORDS + len(self._tag) + len(escape(frame.experiment.notes).encode())
        self._allowance = (page_file.MAX_BYTES - words) / film.frames
        self._chart_key = next((chart.key for chart in main_charts(frame)), "")

    def add(self, shot: Shot, stills: list[LabelledStill], value: str, image: Image) -> None:
        """Add the slider's next position, with `value` as its words and `image` as its picture.

        The `stills` give the labels and legends, which the page writes as text.
        """
        frame, held = shot
        model = frame.experiment.declaration
        picture = _image(image, f"{model.title}: {value}", _PICTURE_SHARE * self._allowance)
        labels = "".join(_element("span", label) for _, label in stills)
        legends = [(still.picture.legend, still.picture.inset_legend) for still, _ in stills]
        owners = zip("AB", legends, strict=True) if len(set(legends)) > 1 else [("", legends[0])]
        keys = "".join(_legend(run, key) for run, pair in owners for key in pair if key)
        headlines = [measure for measure in model.measures if measure.main]
        figures = "".join(
            "<div>"
            + _element("dt", measure.name)
            + _element("dd", write_figure(measure, frame))
            + _element("dd", f"A: {write_figure(measure, held)}" if held else "")
            + "</div>"
            for measure in headlines
        )
        notes = [f"{m.name}: {frame.caveats[m.key]}" for m in headlines if m.key in frame.caveats]
        own = [chart for chart in frame.charts if chart.key == self._chart_key]
        charts = with_run_a(own or main_charts(frame)[:1], held)
        self._positions.append(
            _Position(
                value,
                f'{picture}<div class="runs">{labels}</div>{keys}',
                f"<dl>{figures}</dl>" + _element("p", " ".join([frame.notice, *notes]).strip()),
                OWN_AXES.apply(charts[0]) if charts else None,
            )
        )

    def export(self, path: Path) -> Making[Callable[[], None]]:
        """Draw the charts, and return the function that writes the page."""
        frame, positions, sections = self._frame, self._positions, []
        experiment, sheet = frame.experiment, FigureSheet(_CHART, 96, 2, frame.theme.field)
        charts = [position.chart for position in positions if position.chart]
        # As in the window, axes hold still under a slider, and follow the data during growth.
        sweeps = self._film.sweeps(experiment)
        boxes = [(_scales(chart), ranges(chart)) for chart in charts if sweeps]
        for place, position in enumerate(positions):
            drawn = ""
            if chart := position.chart:
                alike = (box for scales, box in boxes if scales == _scales(chart))
                axes = AxisChoices(box=ranges(chart) and union(*alike))
                image = yield from sheet.image(partial(self._draw, sheet, chart, axes))
                drawn = _image(image, chart.title, (1 - _PICTURE_SHARE) * self._allowance)
                drawn += _element("p", chart.meaning)
            sections.append(
                f'<section data-value="{escape(position.value)}"{" hidden" * bool(place)}>'
                f'<div class="plant">{position.plant}</div>'
                f'<div class="measures">{position.figures}{drawn}</div></section>'
            )
        title, notes = _own_words(experiment, self._film)
        words = {
            "title": experiment.declaration.title + f": {title}" * bool(title),
            "question": experiment.declaration.question,
            "notes": notes,
            "parameters": parameters_caption(experiment, self._film.subject),
            "slider": self._film.slider_name(experiment),
            "first": positions[0].value,
            "start": "start" if self._film.plays(experiment) else positions[0].value,
            "end": "end" if self._film.plays(experiment) else positions[-1].value,
        }
        page = Template((resources.ROOT / "page.html").read_text("utf-8")).substitute(
            {name: escape(text) for name, text in words.items()} | vars(frame.theme),
            experiment=self._tag,
            sections="\n".join(sections),
            most=len(positions) - 1,
            pause=round(1000 * self._film.seconds / len(positions)),
        )
        if len(content := page.encode()) >= page_file.MAX_BYTES:
            raise InputError(
                f"The page would be over {page_file.MAX_BYTES / 1e6:g} MB. Make the film shorter."
            )
        return partial(disk.write, path, content)

    def _draw(
        self, sheet: FigureSheet, chart: Chart, axes: AxisChoices, painter: QPainter
    ) -> Iterator[float]:
        draw_chart(painter, sheet.area, replace(chart, meaning=""), self._frame.theme, axes)
        yield 0.99


def _own_words(experiment: Experiment, film: Film) -> tuple[str, str]:
    """Return the title and notes. A sweep omits a preset's, which would be untrue of most of it."""
    title, notes = experiment.title, experiment.notes
    if film.sweeps(experiment) and experiment.preset in experiment.declaration.presets:
        preset = experiment_file.preset(experiment.model, experiment.preset)
        return title * (title != preset.title), notes * (notes != preset.notes)
    return title, notes


def _scales(chart: Chart) -> object:
    """Return a key that is equal for charts that can be drawn on the same axes."""
    named = (tuple(chart.x_ticks), tuple(chart.y_ticks), dict(chart.words))
    return chart.axes, chart.log_x, chart.log_y, chart.polar, named


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>" if text else ""


def _image(image: Image, description: str, allowance: float) -> str:
    """Return an HTML image whose data has at most `allowance` bytes.

    The quality is lowered first, then the size, but a tiny image is not shrunk any further.
    """
    size, quality = f'width="{image.width}" height="{image.height}"', 85
    while True:
        image.save(encoded := io.BytesIO(), "WEBP", quality=quality, method=2)
        data = base64.b64encode(encoded.getvalue()).decode()
        if len(data) <= allowance or min(image.size) < 64:
            source = f"data:image/webp;base64,{data}"
            return f'<img alt="{escape(description)}" {size} decoding="sync" src="{source}">'
        if quality > 55:
            quality -= 15
        else:
            shrink = min((allowance / len(data)) ** 0.5, 0.9) if allowance > 0 else 0.1
            image = image.resize((int(image.width * shrink) + 1, int(image.height * shrink) + 1))


def _legend(run: str, legend: Legend) -> str:
    parts = [_element("b", ": ".join(filter(None, (run, legend.title))))]
    if legend.ramp:
        ticks = "".join(f"<span>{escape(tick)}</span>" for tick in legend.ticks)
        bar = f'<i style="background:linear-gradient(90deg,{escape(",".join(legend.ramp))})"></i>'
        parts.append(f'<span class="ramp">{bar}{ticks}</span>')
    parts += [
        f'<span><i style="background:{escape(colour)}"></i>{escape(words)}</span>'
        for colour, words in legend.swatches
    ]
    return f'<div class="legend">{"".join(parts)}</div>'
