"""Opens the gallery and the side windows, and passes on what the user chooses in them."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFileDialog, QTextBrowser

from ...sim.core.declarations.model import Study
from ...sim.core.declarations.parameters import Number
from ...sim.core.experiment import Experiment
from ...sim.measured.photographs.digitised import Digitised
from ...sim.measured.twig import EXAMPLE, Twig
from ..classroom.lessons.lesson import Lesson
from ..dialogs.side_window import SideWindow, WindowContext
from ..documents.autosave import Autosave
from ..documents.opening import Unlabelled

if TYPE_CHECKING:
    from ...sim.measured.specimen import Specimen
    from ..dialogs.gallery import Gallery
    from ..dialogs.measuring.specimen import SpecimenWindow
    from ..dialogs.measuring.twig import TwigWindow

W = TypeVar("W", bound=SideWindow)

_NOTES = "teacher's notes"  # the name by which that window is found


class SideWindows(QObject):
    """Opens and keeps the side windows. Each is imported when first wanted, for a quick start."""

    model_chosen = Signal(str)
    lesson_chosen = Signal(object)
    open_wanted = Signal()
    file_chosen = Signal(object)  # the path
    overlay_wanted = Signal(object, str, object)  # an owner, a name, and charts or none

    def __init__(self, context: WindowContext, autosave: Autosave) -> None:
        super().__init__(context.window)
        self._context, self._autosave = context, autosave
        self._window, self._lab = context.window, context.lab
        self.windows: list[SideWindow] = []
        self.gallery: Gallery | None = None

    def show_digitiser(self, work: Digitised, path: Path, saved: bool) -> None:
        """Open the window in which a photograph is outlined and measured."""
        from ..dialogs.photographs.digitiser import Digitiser

        digitiser = self._show(Digitiser(self._context, work, path, saved))
        digitiser.measured.connect(self.show_specimen)
        digitiser.fit_wanted.connect(self.show_fit)
        digitiser.pooling_wanted.connect(partial(self._pool_photographs, digitiser))
        self._autosave.works.append(digitiser)
        digitiser.closed.connect(partial(self._autosave.works.remove, digitiser))

    def photograph_plant(self) -> None:
        """Make a picture of the plant to be measured like a real photograph, and open it."""
        from ..dialogs.photographs.plant_photograph import photograph

        add, done = self._context.export_queue.add, self.file_chosen.emit
        self._lab.when_final(lambda frame: add("a photograph", photograph(frame), done))

    def show_fit(self, specimen: "Specimen") -> None:
        """Open the window that fits a model to a specimen from a photograph."""
        from ..dialogs.photographs.fit import FitWindow

        self._show(FitWindow(self._context, specimen)).run_chosen.connect(self._open_run)

    def _pool_photographs(self, asking: SideWindow) -> None:
        """Show the outlines of all the open photographs as one specimen."""
        from ...sim.measured.specimen import from_outlines
        from ..dialogs.photographs.digitiser import Digitiser

        outlines = [
            side.outliner.outlined.outlines
            for side in self.windows
            if isinstance(side, Digitiser) and not side.work.clicked and side.specimen
        ]
        if len(outlines) > 1:
            self.show_specimen(from_outlines("", list(filter(None, outlines))))
        else:
            asking.complain("Open the other photographs too, and then pool them.")

    def show_specimen(self, specimen: "Specimen | Unlabelled", path: Path | None = None) -> None:
        from ..dialogs.measuring.specimen import SpecimenWindow

        side = self._show(SpecimenWindow(self._context, path))
        self._connect_measured(side)
        side.present(specimen)

    def show_twig(
        self, twig: Twig = EXAMPLE, path: Path | None = None, saved: bool = True
    ) -> "TwigWindow":
        from ..dialogs.measuring.twig import TwigWindow

        side = self._show(TwigWindow(self._context, twig, path, saved))
        self._connect_measured(side)
        self._autosave.works.append(side)
        side.closed.connect(partial(self._autosave.works.remove, side))
        return side

    def _connect_measured(self, side: "SpecimenWindow") -> None:
        owner = object()
        side.overlay_wanted.connect(partial(self.overlay_wanted.emit, owner))
        side.closed.connect(partial(self.overlay_wanted.emit, owner, "", ()))
        side.fit_wanted.connect(self.show_fit)

    def show_sweep(self, what: tuple[str, ...] | Study | None = None) -> None:
        """Open a sweep window, and sweep the parameters with these keys, or this study.

        A study is a sweep that the paper made. With None, only fill in the window's form.
        """
        from ..dialogs.sweeping.sweep import SweepWindow

        side = self._show(SweepWindow(self._context, self._lab.experiment))
        side.run_chosen.connect(self._open_run)
        if what is not None:
            side.sweep(what)
        else:
            declared = self._lab.experiment.settable
            side.form.choose(tuple(p.key for p in declared if p.main and isinstance(p, Number))[:2])

    def show_tournament(self) -> None:
        from ..dialogs.sweeping.tournament import TournamentWindow

        self._show(TournamentWindow(self._context)).winners_chosen.connect(self.file_chosen)

    def show_gallery(self) -> "Gallery":
        from ..dialogs.gallery import Gallery

        if self.gallery is None:
            self.gallery = Gallery(self._window)
            self.gallery.open_wanted.connect(self.open_wanted)
            self.gallery.model_chosen.connect(self.model_chosen)
            self.gallery.lesson_chosen.connect(self.lesson_chosen)
        self.gallery.tabs.setCurrentIndex(0)
        self.gallery.open()
        return self.gallery

    def show_lessons(self) -> None:
        self.show_gallery().show_lessons(self._lab.experiment.model)

    def show_teachers_notes(self) -> None:
        from ..dialogs.teaching.teachers_notes import TeachersNotes

        self._show(TeachersNotes(self._context)).setObjectName(_NOTES)

    def save_slides(self, lesson: Lesson) -> None:
        from ..dialogs.teaching.teachers_notes import save_slides

        save_slides(self._context, lesson)

    def close_teachers_notes(self) -> None:
        for side in [side for side in self.windows if side.objectName() == _NOTES]:
            side.close()

    def show_marks(self) -> None:
        """Ask for a folder of students' work, and open the window that marks it."""
        from ..dialogs.teaching.marks import MarksWindow

        dialogs, title = self._context.file_dialogs, "The folder of notebooks or HTML reports"
        if name := QFileDialog.getExistingDirectory(self._window, title, str(dialogs.folder)):
            dialogs.folder = Path(name)
            self._show(MarksWindow(self._context, dialogs.folder))

    def show_rules_as_code(self) -> None:
        from ..dialogs.code import CodeWindow

        side = self._show(CodeWindow(self._context, self._lab.experiment.declaration))
        side.written.connect(self.file_chosen)

    def show_page(self, title: str, page: str) -> None:
        side, text = SideWindow(self._context, title, (680, 680)), QTextBrowser(openLinks=False)
        text.setAccessibleName(title)
        text.setHtml(page)
        side.body.addWidget(text)
        QShortcut(QKeySequence("Esc"), side, side.close)
        self._show(side)

    def close(self) -> None:
        for side in list(self.windows):
            side.asks_on_closing = False
            side.close()

    def _show(self, side: W) -> W:
        self.windows.append(side)
        side.closed.connect(partial(self.windows.remove, side))
        side.show()
        return side

    def _open_run(self, experiment: Experiment) -> None:
        self._lab.open(experiment)
        self._window.raise_()
        self._window.activateWindow()
