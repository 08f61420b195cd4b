"""Opens files, lessons and models, and hands each to the part of the window that shows it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...sim.core.experiment import Experiment
from ...sim.core.user_code import PluginSource
from ...sim.measured.photographs.digitised import Digitised
from ...sim.measured.twig import Twig
from ..classroom.lessons.lesson import Lesson
from ..classroom.reports.notebook import Notebook
from ..dialogs.side_window import WindowContext
from ..documents.opening import Opened, UnsavedLesson, filters
from ..documents.reader import FileReader
from ..documents.saving import ExperimentDocument
from ..state.comparison import Comparison
from ..state.opening_plant import opening_experiment
from ..state.player import Player
from .editor.editor_tab import EditorTab
from .lessons.runner import LessonRunner
from .panels.notebook import NotebookPanel
from .side_windows import SideWindows


class Opener(QObject):
    """Reads a file in the background, and shows its content in the right part of the window."""

    notebook_opened = Signal()
    lesson_begun = Signal()
    plugin_read = Signal(object)  # its source, which has not been run
    failed = Signal(str)

    def __init__(
        self,
        context: WindowContext,
        player: Player,
        comparison: Comparison,
        document: ExperimentDocument,
        lessons: LessonRunner,
        notebook_panel: NotebookPanel,
        side_windows: SideWindows,
        editor: EditorTab,
    ) -> None:
        super().__init__(context.window)
        self._file_dialogs = context.file_dialogs
        self._player, self._comparison, self._document = player, comparison, document
        self._lessons, self._notebook_panel = lessons, notebook_panel
        self._side_windows, self._editor = side_windows, editor
        self.reader = FileReader(self)
        self.reader.failed.connect(self.failed)
        side_windows.file_chosen.connect(self.open_file)
        side_windows.model_chosen.connect(self._open_model)
        side_windows.open_wanted.connect(self.ask_and_open)
        notebook_panel.resume_wanted.connect(self._resume_lesson)
        side_windows.lesson_chosen.connect(self.begin_lesson)

    def open_file(self, path: Path) -> None:
        def show(opened: Opened) -> None:
            self.show_opened(opened)

        self.reader.read(path, show)

    def show_opened(self, opened: Opened, saved: bool = True) -> bool:
        """Show what a file holds. Return False if it is not shown, as when the user cancels.

        Recovered work is not `saved`: the user has still to save it.
        """
        match content := opened.content:
            case Experiment():
                self._lessons.end()
                self._document.open(content, opened.path, saved)
                if opened.measured:
                    self._side_windows.show_specimen(opened.measured, opened.path)
            case Lesson():
                self.begin_lesson(content)
            case UnsavedLesson():
                return self._editor.recover(content.text)
            case Notebook():
                if not self._notebook_panel.open(content, saved, opened.path):
                    return False
                if content.attempt and not content.attempt.finished:
                    self._resume_lesson()
                else:
                    self.notebook_opened.emit()
            case PluginSource():
                self.plugin_read.emit(content)
            case Twig():
                self._side_windows.show_twig(content, opened.path, saved)
            case Digitised():
                self._side_windows.show_digitiser(content, opened.path, saved)
            case _:
                self._side_windows.show_specimen(content, opened.path)
        if saved:
            self._file_dialogs.remember(opened.path)
        return True

    def begin_lesson(self, lesson: Lesson) -> None:
        if lesson.is_lecture:
            self.lesson_begun.emit()
            self._lessons.begin_unrecorded(lesson)
        elif self._notebook_panel.take_up(lesson):
            self._resume_lesson()
            if lesson.warnings:
                self.failed.emit(" ".join(lesson.warnings))

    def ask_and_open(self) -> None:
        if path := self._file_dialogs.ask_file("Open", filters()):
            self.open_file(path)

    def ask_and_compare(self) -> None:
        if path := self._file_dialogs.ask_file("Compare with", "Experiments (*.toml *.png *.html)"):
            self.reader.read(path, self._compare_with)

    def _resume_lesson(self) -> None:
        self.lesson_begun.emit()
        self._lessons.resume()

    def _compare_with(self, opened: Opened) -> None:
        if isinstance(opened.content, Experiment):
            self._comparison.begin(opened.content)
        else:
            self.failed.emit(f"{opened.path} holds no experiment to compare with.")

    def _open_model(self, name: str) -> None:
        self._lessons.end()
        self._player.play_from_start(opening_experiment(name))
