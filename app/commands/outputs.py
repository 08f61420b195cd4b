"""Writing the files that `balga run` is asked for."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rich.markup import escape

from ...render.core.colours import THEMES
from ...render.core.compose import compose
from ...render.core.frame import Frame
from ...render.files.png import write_png
from ...render.files.printing.settings import PrintSettings, parse_print_size
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment, with_compared
from ...sim.core.plant import Plant
from ...sim.core.storage import disk
from ..export import effects, formats
from ..export.figure import DPI, POINTS, FigureOptions, is_printed_size, parse_figure_size
from ..export.films import recording
from ..export.films.film import FPS, SECONDS, Film
from ..export.finishing import compared_frame, with_run_a
from .common import progress_bar

WINDOW_SUFFIX = ".window.png"
_WINDOW_SIZE, _LARGEST_WINDOW = (1440, 860), 4096


class OutputPlan:
    """The files to write and their options, checked at once so that a mistake costs no growing."""

    def __init__(
        self,
        experiment: Experiment,
        paths: Sequence[Path],
        size: str | None,
        transparent: bool,
        theme: str | None,
        film: str | None = None,
        seconds: float | None = None,
        fps: int | None = None,
        *,
        dpi: float | None = None,
        font_size: float | None = None,
        omitted: Collection[str] = (),
        panels: Sequence[str] = (),
        print_size: str | float | None = None,
        base: bool | None = None,
        hollow: bool | None = None,
    ) -> None:
        """Check the paths and options, which are those of `balga run`.

        An option that is None was not given, and has its default. `omitted` names the parts that
        flags such as --no-legend leave out.
        """
        self._paths, self._theme, self._fps = paths, THEMES[theme or "light"], fps
        self.warnings: list[str] = []  # filled by `write`
        dpi = None if dpi is None else DPI.check(dpi)
        points = None if font_size is None else POINTS.check(font_size)
        given = {
            "--size for print" if dpi or points or is_printed_size(size or "") else "--size": size,
            "--dpi": dpi and not is_printed_size(size or ""),  # or it gives that size its pixels
            "--font-size": points,
            "--transparent": transparent,
            **{f"--no-{part}": True for part in omitted},
            "--panel": panels,
            "--theme": theme,
            "--film": film,
            "--seconds": seconds,
            "--fps": fps,
            "--print-size": print_size,
            "--base" if base else "--no-base": base is not None,
            "--hollow" if hollow else "--no-hollow": hollow is not None,
        }
        self._given = [option for option, value in given.items() if value]
        self._size, dpi = parse_figure_size(size, dpi) if size else (None, dpi)
        filmed = Film.parse(
            "growth" if film is None else film,
            SECONDS.default if seconds is None else seconds,
            FPS.default if fps is None else fps,
            experiment,
        )
        figure = FigureOptions(dpi, points, frozenset(omitted), tuple(panels))
        longest = parse_print_size(None if print_size is None else str(print_size))
        printing = PrintSettings(longest, base, hollow is not False)
        self._options = formats.Options(
            self._size, transparent, filmed, figure=figure, printing=printing
        )
        for path in paths:
            formats.require_known_suffix(experiment.model, path)
            disk.require_writable(path)
            for suffix in recording.SUFFIXES:
                if path.name.lower().endswith(suffix):
                    frame_size = self._size or recording.DEFAULT_SIZE
                    recording.require_possible(suffix, filmed, frame_size, path)
            if _is_window(path) and max(self._size or _WINDOW_SIZE) > _LARGEST_WINDOW:
                raise InputError(f"The window's size is at most {_LARGEST_WINDOW} pixels a side.")

    def write(self, experiment: Experiment, plant: Plant) -> None:
        while plant.refine(experiment.view):
            pass
        frame = compose(experiment, plant, self._theme)
        kinds = {
            path: _WINDOW if _is_window(path) else formats.format_for(frame, path)
            for path in self._paths
        }
        files = {path.name: (kind.group, kind.suffix) for path, kind in kinds.items()}
        self.warnings = list(effects.no_effect_warnings(self._given, files, frame.picture))
        held = None
        for path, kind in kinds.items():
            if experiment.compared and kind.group not in effects.HOLD_BOTH_RUNS:
                self.warnings.append(f"{path.name} holds only run B of the comparison.")
            elif kind.group != "Experiment":
                held = formats.outcome(compared_frame(frame, held))
            options = replace(self._options, held=held)
            if kind.suffix == recording.PAGE and self._fps is None:
                options = replace(options, film=replace(options.film, fps=recording.PAGE_FPS))
            job = kind.make_job(
                replace(frame, charts=with_run_a(frame.charts, held)), path, options
            )
            with progress_bar(f"Making {escape(path.name)}") as progress, closing(job):
                formats.finish(job, progress)


def _is_window(path: Path) -> bool:
    return path.name.lower().endswith(WINDOW_SUFFIX)


def _window_job(frame: Frame, path: Path, options: formats.Options) -> formats.ExportJob:
    """An export job for a screenshot of the main window, made off screen with a still viewport."""
    from PySide6.QtCore import Qt

    from ..qt.application import application
    from ..qt.images import from_qt, to_qt
    from ..window.main_window import MainWindow

    app = application()
    alone = with_compared(frame.experiment, None)  # or the window would start to grow run A
    window = MainWindow(alone, theme=frame.theme, still=replace(frame, experiment=alone))
    window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    window.resize(*options.size or _WINDOW_SIZE)
    window.show()
    for _ in range(3):  # nested layouts settle one level a turn
        app.processEvents()
    pane = window.viewing_area.pane
    ratio = pane.devicePixelRatioF()
    pixels = (round(pane.still.width() * ratio), round(pane.still.height() * ratio))
    photograph = yield from formats.picture_job(frame, formats.Options(pixels, held=options.held))
    pane.still.setPixmap(to_qt(photograph(), ratio))
    picture = from_qt(window.screenshot().toImage())
    window.close()
    return lambda: write_png(picture, frame.experiment, path)


_WINDOW = formats.Format("Whole window", WINDOW_SUFFIX, "PNG", _window_job)
