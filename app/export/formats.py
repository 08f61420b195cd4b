"""The files that can be written from a frame, each picked by its suffix.

An export job is a generator. It does whatever needs Qt or OpenGL on the GUI thread, in short
turns, and returns a function which encodes and writes the file, and may run on any thread.

A plate is a figure for print, with the plant and charts as its panels.
"""

import io
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PIL.Image import Image

from ...render.core.colours import Theme
from ...render.core.frame import Frame
from ...render.core.scene import Export, scene_of
from ...render.files.mesh import MESH_EXPORTS
from ...render.files.png import DEFAULT_SIZE, write_png
from ...render.files.printing.settings import PrintSettings
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ...sim.core.output.charts import Chart
from ...sim.core.output.tables import Table, csv_text, mark_for_excel
from ...sim.core.storage import disk
from ...sim.running.result import measures_table
from .figure import PLANT, FigureOptions
from .films import recording
from .films.film import Film
from .films.shots import Shot
from .finishing import compared_frame, with_run_a
from .pictures import SideBySide, stills_of
from .pictures import paint_renderings as paint_renderings
from .printing import stl_job

if TYPE_CHECKING:
    from ..widgets.charts.axes import AxisChoices
    from .sheets import Draw, FigureSheet

T = TypeVar("T")
WriteFile = Callable[[], object]
ExportJob = Generator[float, None, WriteFile]  # yields the share done

_ALL_CHARTS = "charts"
_COMMON = (
    ".png",
    ".svg",
    ".pdf",
    ".csv",
    ".toml",
    ".gif",
    ".mp4",
    recording.PAGE,
    *(export.suffix for export in MESH_EXPORTS),
    ".stl",
)


@dataclass(frozen=True)
class Options:
    """The user's choices for one export. Each format uses those that apply to it."""

    size: tuple[int, int] | None = None  # in pixels; None for the format's usual size
    transparent: bool = False
    film: Film = field(default_factory=Film)
    for_excel: bool = False  # a CSV that is not ASCII starts with a byte-order mark
    printing: PrintSettings = field(default_factory=PrintSettings)
    figure: FigureOptions = field(default_factory=FigureOptions)
    held: Frame | None = None  # of a compared run, if it is at hand; otherwise it is grown


@dataclass(frozen=True)
class Format:
    """One kind of file that can be exported, with the function that makes its job."""

    group: str  # such as "Picture" or "Mesh"
    suffix: str
    label: str
    make_job: Callable[[Frame, Path, Options], ExportJob]
    extends: bool = False  # it adds to a file that exists, in place of replacing it


def formats(frame: Frame) -> list[Format]:
    """Return a frame's formats, in the menu's order.

    Of two with one suffix, a path gets the first.
    """
    offered = [Format("Picture", ".png", "PNG", _picture)]
    for kind in ("pdf", "svg", "png"):
        offered.append(Format("Plate", f".plate.{kind}", kind.upper(), partial(_plate, kind)))
    offered += [
        Format("Film", end, name, partial(_film, end)) for end, name in recording.SUFFIXES.items()
    ]
    offered.append(Format("Web page", recording.PAGE, "HTML", partial(_film, recording.PAGE)))
    offered += [_plain("Mesh", export) for export in MESH_EXPORTS]
    offered.append(Format("Mesh", ".stl", "STL, for printing", _stl))
    offered += [
        _plain("Other formats", extra) for extra in scene_of(frame.experiment.model).exports
    ]
    titles = {_ALL_CHARTS: "All charts"} | {chart.key: chart.title for chart in frame.charts}
    for key, title in titles.items():
        for kind in ("svg", "png", "pdf"):
            label, make_job = f"{title}, {kind.upper()}", partial(_charts, key, kind)
            offered.append(Format("Charts", f".{key}.{kind}", label, make_job))
        if key != _ALL_CHARTS:
            offered.append(_csv("Charts", f".{key}.csv", title, partial(_chart_table, key)))
    offered.append(_csv("Tables", ".csv", "Measures", _measures_table))
    for key in frame.plant.tables(frame.experiment.view):
        offered.append(_csv("Tables", f".{key}.csv", key.capitalize(), partial(_plant_table, key)))
    save = Export(".toml", "TOML", lambda frame, path: frame.experiment.save(path))
    return [*offered, _plain("Experiment", save)]


def require_known_suffix(model: str, path: Path) -> None:
    """Refuse a file name before the plant is grown."""
    suffixes = dict.fromkeys([*_COMMON, *(export.suffix for export in scene_of(model).exports)])
    if not path.name.lower().endswith(tuple(suffixes)):
        raise InputError(
            f"Cannot tell the format of {path}: end it in one of {', '.join(suffixes)}."
        )


def format_for(frame: Frame, path: Path) -> Format:
    """The format with the longest suffix that fits. Plain .svg or .pdf may mean all the charts."""
    require_known_suffix(frame.experiment.model, path)
    offered, name = formats(frame), path.name.lower()
    fitting = [kind for kind in offered if name.endswith(kind.suffix)]
    fitting = fitting or [kind for kind in offered if kind.suffix == f".charts{name[-4:]}"]
    best = max(fitting, key=lambda kind: len(kind.suffix))
    ending = "".join(path.suffixes[-2:]).lower()
    # Names such as tree.late.png and tree.plant.png are no misspelt plates.
    suffixes = [kind.suffix for kind in offered if kind.group != "Plate" or kind is best]
    if (
        len(path.suffixes) > 1
        and ending not in suffixes
        and (meant := get_close_matches(ending, suffixes, 1, 0.87))
    ):
        raise InputError(f"{path} ends in {ending}. Did you mean {meant[0]}?")
    return best


def finish(job: ExportJob, progress: Callable[[int, int], None] | None = None) -> None:
    """Run a job to its end and write its file, on this thread."""
    outcome(job, progress)()


def outcome(
    job: Generator[float, None, T], progress: Callable[[int, int], None] | None = None
) -> T:
    """Run a generator to its end, and return its result."""
    try:
        while True:
            share = next(job)
            if progress:
                progress(round(100 * share), 100)
    except StopIteration as done:
        return done.value


def write_only_job(write: WriteFile) -> ExportJob:
    """A job for a file that needs nothing of the GUI thread."""
    yield 0.0
    return write


def preview(kind: Format, frame: Frame, options: Options) -> Generator[float, None, Image]:
    """Make an image of how a picture, a plate or a film's frame will look."""
    if kind.group == "Plate":
        sheet, draw = yield from _lay_out_plate(frame, options)
        return (yield from sheet.image(draw))
    if kind.group == "Picture":
        return (yield from picture_job(frame, options))()
    recording.require_turnable(options.film, frame)
    shot = Shot(frame, (yield from compared_frame(frame, options.held)))
    film, omitted = options.film, options.figure.omitted
    caption = partial(film.caption, [frame.experiment], 0) if film.sweeps(frame.experiment) else str
    stills = recording.captioned_stills(shot, omitted, caption, film.sweeps(frame.experiment))
    picture = SideBySide(stills, options.size or recording.DEFAULT_SIZE, options.transparent)
    yield from paint_renderings(*picture.parts)
    return picture.assemble()


def picture_job(frame: Frame, options: Options) -> Generator[float, None, Callable[[], Image]]:
    """Paint the plant alone, and return a function that gives the image.

    It is as in the window or, for print, has its legend beneath it.
    """
    size = options.size or DEFAULT_SIZE
    if options.figure.printed:
        sheet, draw = yield from _lay_out_plate(frame, _only([PLANT], replace(options, size=size)))
        image = yield from sheet.image(draw)
        return lambda: image
    held = yield from compared_frame(frame, options.held)
    stills = stills_of(frame, held, options.figure.omitted)
    picture = SideBySide(stills, size, options.transparent)
    yield from paint_renderings(*picture.parts)
    return picture.assemble


def export_charts(
    charts: Sequence[Chart],
    kind: str,
    theme: Theme,
    experiment: Experiment | None,
    path: Path,
    axes: "AxisChoices | None" = None,
) -> ExportJob:
    """An export job for charts as "svg", "pdf" or "png". The file carries any experiment given."""
    from .charts import OWN_AXES, charts_image, charts_pdf, charts_svg

    axes = axes or OWN_AXES
    if kind != "png":
        make = charts_svg if kind == "svg" else charts_pdf
        return partial(disk.write, path, (yield from make(charts, theme, experiment, axes)))
    image = yield from charts_image(charts, theme, axes)
    if experiment:
        return partial(write_png, image, experiment, path)
    return partial(_write_plain_png, image, path)


def _write_plain_png(image: Image, path: Path) -> None:
    image.save(encoded := io.BytesIO(), "PNG")
    disk.write(path, encoded.getvalue())


def _plain(group: str, export: Export) -> Format:
    """Return the format of an export that takes no options and no painting."""

    def make_job(frame: Frame, path: Path, options: Options) -> ExportJob:
        return write_only_job(partial(export.write, frame, path))

    return Format(group, export.suffix, export.label, make_job, export.extends)


def _csv(group: str, suffix: str, title: str, table_of: Callable[[Frame], Table]) -> Format:
    def write(frame: Frame, path: Path, options: Options) -> None:
        text = csv_text(table_of(frame))
        disk.write(path, mark_for_excel(text) if options.for_excel else text)

    return Format(group, suffix, f"{title}, CSV", lambda *job: write_only_job(partial(write, *job)))


def _picture(frame: Frame, path: Path, options: Options) -> ExportJob:
    assemble = yield from picture_job(frame, options)
    return lambda: write_png(assemble(), frame.experiment, path, options.figure.dpi)


def _only(panels: Sequence[str], options: Options) -> Options:
    """The options for a plate of these panels, with no caption."""
    figure = options.figure
    figure = replace(figure, panels=tuple(panels), omitted=figure.omitted | {"caption"})
    return replace(options, figure=figure)


def _lay_out_plate(
    frame: Frame, options: Options
) -> Generator[float, None, tuple["FigureSheet", "Draw"]]:
    from .plate import plate

    held = yield from compared_frame(frame, options.held)
    return (yield from plate(frame, held, options.size, options.figure, options.transparent))


def _plate(kind: str, frame: Frame, path: Path, options: Options) -> ExportJob:
    sheet, draw = yield from _lay_out_plate(frame, options)
    title = frame.experiment.declaration.title
    return (yield from sheet.export(draw, kind, title, frame.experiment, path))


def charts_named(key: str, frame: Frame) -> list[Chart]:
    """Return a list of the chart with this key, or of all charts for the key "charts".

    The plant may have changed since the menu offered the chart, so its absence is an InputError.
    """
    charts = [chart for chart in frame.charts if key in (chart.key, _ALL_CHARTS)]
    if not charts:
        raise InputError("The plant has no such chart at this stage.")
    return charts


def _charts(key: str, kind: str, frame: Frame, path: Path, options: Options) -> ExportJob:
    charts = charts_named(key, frame)
    if options.figure.printed:
        options = _only([chart.key for chart in charts], replace(options, transparent=False))
        return (yield from _plate(kind, frame, path, options))
    charts = with_run_a(charts, (yield from compared_frame(frame, options.held)))
    return (yield from export_charts(charts, kind, frame.theme, frame.experiment, path))


def _film(suffix: str, frame: Frame, path: Path, options: Options) -> ExportJob:
    size = options.size or recording.DEFAULT_SIZE
    first = Shot(frame, (yield from compared_frame(frame, options.held)))
    look = (size, options.transparent, options.figure.omitted)
    return (yield from recording.record(suffix, first, path, options.film, *look))


def _stl(frame: Frame, path: Path, options: Options) -> ExportJob:
    return stl_job(frame, path, options.printing)


def _chart_table(key: str, frame: Frame) -> Table:
    return charts_named(key, frame)[0].table()


def _plant_table(key: str, frame: Frame) -> Table:
    tables = frame.plant.tables(frame.experiment.view)
    if key not in tables:
        raise InputError("The plant has no such table at this stage.")
    return tables[key]


def _measures_table(frame: Frame) -> Table:
    return measures_table(frame.experiment, frame.plant, frame.measures)
