"""Opens and closes the Editor tab. The editor is imported when first wanted, for a quick start."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QTabWidget

from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ...classroom.lessons import lesson_file
from ...dialogs.side_window import WindowContext
from ...documents.autosave import Autosave, ask_to_save
from ...state.player import Player
from ..lessons.runner import LessonRunner
from ..panels.measures import MeasuresPanel
from ..panels.viewing_area import ViewingArea

if TYPE_CHECKING:
    from .panel import EditorPanel


class EditorTab(QObject):
    """Adds and removes the lesson editor's tab, and carries out the menu commands for it."""

    toggled = Signal()  # it was opened or closed
    raised = Signal()

    def __init__(
        self,
        context: WindowContext,
        player: Player,
        lessons: LessonRunner,
        measures: MeasuresPanel,
        area: ViewingArea,
        tabs: QTabWidget,
        autosave: Autosave,
    ) -> None:
        super().__init__(context.window)
        self._context, self._lab, self._player = context, context.lab, player
        self._lessons, self._measures, self._area = lessons, measures, area
        self._tabs, self._autosave = tabs, autosave
        self.panel: EditorPanel | None = None
        self._trying = False
        lessons.moved.connect(self._adapt_to_lesson)

    def do(self, command: str) -> None:
        """Carry out a command of the menus, by its key."""
        {
            "new_lecture": partial(self.begin, "My lecture"),
            "new_lesson": partial(self.begin, "My lesson", asks=True),
            "edit_lesson": self.ask_and_edit,
            "edit_copy": self.ask_and_edit_copy,
            "new_step": self.add_step,
            "save_lesson": self.save,
        }[command]()

    def begin(self, title: str, asks: bool = False) -> None:
        """Start a new lesson, whose first step is what the window shows.

        `asks` unfolds the part of the form for questions, which a lecture does not need.
        """
        self._player.pause()
        if panel := self._open(partial(_new_text, title, self._lab.experiment)):
            panel.form.asking.handle.setChecked(asks)
            panel.show_taken(self._lab.experiment)
            panel.start_typing()

    def add_step(self) -> None:
        if self.panel:
            self._raise()
            self.panel.add_step()
        else:
            self.begin("My lesson")

    def ask_and_edit(self) -> None:
        if path := self._context.file_dialogs.ask_file("Edit a lesson", "Lessons (*.toml)"):
            self.edit(path)

    def edit(self, path: Path) -> None:
        if panel := self._open(lambda: lesson_file.read(path).text, path):
            if panel.document.path:
                self._context.file_dialogs.remember(path)
            self._show_first_step(panel)

    def ask_and_edit_copy(self) -> None:
        texts = {e.title: e.text for e in lesson_file.shipped_lessons_and_lectures().values()}
        words = ("Edit a copy", "Choose one of Balga's lessons or lectures:")
        title, chosen = QInputDialog.getItem(self._context.window, *words, list(texts), 0, False)
        if chosen and (panel := self._open(lambda: texts[title])):
            self._show_first_step(panel)

    def recover(self, text: str) -> bool:
        """Open the text of an autosaved lesson. Return whether it was opened."""
        return self._open(lambda: text, saved=False) is not None

    def save(self) -> None:
        if self.panel:
            self.panel.save()

    def close(self) -> bool:
        """Close the editor, after asking to save. Return False if the user cancels."""
        if self.panel and not ask_to_save(self._context.window, [self.panel.document]):
            return False
        self._remove()
        return True

    def _open(
        self, read: Callable[[], str], path: Path | None = None, saved: bool = True
    ) -> "EditorPanel | None":
        """Open the lesson text that `read` returns in a new Editor tab, in place of any old one.

        Return None if there is no viewport, the user cancels, or the text cannot be read.
        """
        from ...classroom.editing.lesson_draft import LessonDraft
        from ...documents.lesson_document import LessonDocument
        from .panel import EditorPanel

        window, dialogs, viewport = (
            self._context.window,
            self._context.file_dialogs,
            self._area.viewport,
        )
        # Asked first, since the answer may save the very file that is to be read.
        if not viewport or (self.panel and not ask_to_save(window, [self.panel.document])):
            return None
        try:
            draft = LessonDraft.from_text(read())
        except InputError as error:
            dialogs.failed.emit(str(error))
            return None
        self._remove()
        document = LessonDocument(draft, path, saved, dialogs)
        parts = (self._lab, self._player, self._lessons, self._measures, viewport)
        panel = self.panel = EditorPanel(document, *parts)
        panel.close_wanted.connect(self.close)
        panel.attention_wanted.connect(self._raise)
        panel.trial_begun.connect(self._on_trial)
        self._autosave.works.append(document)
        self._tabs.addTab(panel, "Editor")
        self._adapt_to_lesson()
        self._raise()
        self.toggled.emit()
        return panel

    def _show_first_step(self, panel: "EditorPanel") -> None:
        """Show the first step's plant, unless an unsaved one is on show for a new step to use."""
        if not self._lab.origin.has_unsaved(self._lab.experiment):
            panel.show_step()

    def _remove(self) -> None:
        if panel := self.panel:
            self.panel, self._trying = None, False
            panel.release()
            self._autosave.works.remove(panel.document)
            self._tabs.setCurrentWidget(self._measures)
            self._tabs.removeTab(self._tabs.indexOf(panel))
            panel.deleteLater()
            self.toggled.emit()

    def _raise(self) -> None:
        if self.panel and not self._lessons.recorded:
            self._tabs.setCurrentWidget(self.panel)
            self.raised.emit()

    def _on_trial(self) -> None:
        self._trying = True
        self._tabs.setCurrentWidget(self._measures)

    def _adapt_to_lesson(self) -> None:
        """Hide the tab during a student's lesson, and return to it when a step's trial ends."""
        if not self.panel:
            return
        self._tabs.setTabVisible(self._tabs.indexOf(self.panel), not self._lessons.recorded)
        if not self._lessons.active:
            self.panel.show_step_annotations()
            if self._trying and self._tabs.tabBar().isVisibleTo(self._tabs):  # not in a talk
                self._raise()
        self._trying &= self._lessons.active and not self._lessons.recorded


def _new_text(title: str, shown: Experiment) -> str:
    from ...classroom.editing.lesson_draft import LessonDraft

    return LessonDraft.new(title).with_new_step(0, shown).text
