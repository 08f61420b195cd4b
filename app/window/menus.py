"""The commands of the main window, their menus and their shortcuts."""

import html
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ...render.core.colours import DARK, LIGHT
from ...sim.core.experiment import Camera
from ..dialogs.side_window import WindowContext
from ..documents.file_dialogs import settings
from ..documents.saving import ExperimentDocument
from ..documents.set_aside import set_aside_files
from ..qt.keys import native_keys
from ..qt.theme import set_icon
from ..state.comparison import Comparison
from ..state.player import Player
from ..widgets.glossary import glossary_html
from .export_menu import ExportMenu
from .side_windows import SideWindows

Key = QKeySequence.StandardKey
_SAVE_AS = "Ctrl+Shift+S"
# These are disabled while a lesson asks for a prediction.
_SHOW_THE_OUTCOME = ("play", "back", "on", "next_break", "start", "end", "sweep", "photograph")
EDITOR_COMMANDS = {
    "new_lecture": "New &lecture",
    "new_lesson": "New le&sson",
    "edit_lesson": "&Edit a lesson or lecture…",
    "edit_copy": "Edit a &copy of one of Balga's…",
    "new_step": "&Add this as a step",
}
TEXT_SIZES = {"&Normal": 1.0, "&Large": 1.2, "La&rger": 1.4, "Larges&t": 1.6}


def text_size() -> float:
    """The scale of all type that the user has chosen."""
    chosen = str(settings().value("text_size", ""))
    return next((scale for scale in TEXT_SIZES.values() if str(scale) == chosen), 1.0)


def _other_keys() -> tuple[tuple[str, str], ...]:
    """The rows of the shortcuts page for keys and gestures that are not menu commands."""
    return (
        ("Play or pause", "Space"),
        ("Next control; change it", f"{native_keys('Tab')}; arrows"),
        ("Sweep a slider", "Right-click it" + ", or Menu key" * (sys.platform != "darwin")),
        ("Orbit", "Drag, or arrows"),
        ("Pan", f"Right-drag, or {native_keys('Shift+Left')} and the like"),
        ("Zoom", "Scroll, or + and −"),
        ("Select, or use a tool", f"Click, or {native_keys('Return')} at the centre"),
    )


class Menus(QObject):
    """Builds the menu bar, and keeps its actions in `commands`, by key.

    Commands that need the main window's panels emit signals, which it connects.
    """

    open_wanted = Signal()
    comparison_file_wanted = Signal()
    file_chosen = Signal(object)  # the path
    note_wanted = Signal()
    notebook_save_wanted = Signal()
    notebook_save_as_wanted = Signal()
    presenting_wanted = Signal(bool)
    turn_wanted = Signal(int)  # to the next step, 1, or the one before, -1
    slides_wanted = Signal()
    text_size_chosen = Signal()
    editor_wanted = Signal(str)  # the key of the command

    def __init__(
        self,
        bar: QMenuBar,
        context: WindowContext,
        player: Player,
        comparison: Comparison,
        document: ExperimentDocument,
        side_windows: SideWindows,
        export_menu: ExportMenu,
    ) -> None:
        super().__init__(context.window)
        self._window, self._lab, self._file_dialogs = (
            context.window,
            context.lab,
            context.file_dialogs,
        )
        self._player, self._comparison, self._side_windows = player, comparison, side_windows
        self.commands: dict[str, QAction] = {}
        self._fill_file(bar.addMenu("&File"), document, export_menu)
        self._fill_edit(bar.addMenu("&Edit"), export_menu)
        self._fill_growth(bar.addMenu("&Growth"))
        self._fill_experiment(bar.addMenu("E&xperiment"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_teach(bar.addMenu("&Teach"))
        help_menu = bar.addMenu("&Help")
        self._add(help_menu, "glossary", "&Glossary", self._show_glossary, "F2")
        self._add(help_menu, "keys", "&Shortcuts", self._show_shortcuts, "F1")
        player.toggled.connect(self._on_toggled)
        comparison.changed.connect(self._sync)
        self._lab.changed.connect(self._sync)
        self._lab.time_lock_changed.connect(self._sync)
        self._sync()

    def shortcuts_html(self) -> str:
        native = QKeySequence.SequenceFormat.NativeText
        keyed = (action for action in self.commands.values() if not action.shortcut().isEmpty())
        rows = [
            (action.iconText().rstrip("…"), action.shortcut().toString(native)) for action in keyed
        ]
        cells = (
            f"<tr><td>{html.escape(what)}</td><td><b>{html.escape(keys)}</b></td></tr>"
            for what, keys in (*_other_keys(), *rows)
        )
        return f"<table cellpadding=3>{''.join(cells)}</table>"

    def _fill_file(
        self, menu: QMenu, document: ExperimentDocument, export_menu: ExportMenu
    ) -> None:
        add, show_gallery = self._add, self._side_windows.show_gallery
        add(menu, "gallery", "&Gallery", show_gallery, "Ctrl+N", "mdi6.view-grid-outline")
        add(menu, "open", "&Open…", self.open_wanted.emit, Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self.set_aside = menu.addMenu("Set asi&de")
        menu.aboutToShow.connect(self.list_files)
        menu.addSeparator()
        add(menu, "save", "&Save experiment", document.save, Key.Save)
        add(menu, "save_as", "Save experiment &as…", document.save_as)
        add(menu, "save_notebook", "Save &notebook", self.notebook_save_wanted.emit)
        add(menu, "save_notebook_as", "Save note&book as…", self.notebook_save_as_wanted.emit)
        add(menu, "save_lesson", "Save &lesson", partial(self.editor_wanted.emit, "save_lesson"))
        menu.addMenu(export_menu)
        menu.addSeparator()
        add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu, export_menu: ExportMenu) -> None:
        lab, add = self._lab, self._add
        add(menu, "undo", "&Undo", lab.undo, Key.Undo, "mdi6.undo")
        add(menu, "redo", "&Redo", lab.redo, Key.Redo, "mdi6.redo")
        add(menu, "copy", "&Copy the picture", export_menu.copy_picture, "Ctrl+Shift+C")
        add(menu, "note", "Add the picture to the &notebook", self.note_wanted.emit, "Ctrl+B")
        menu.addSeparator()
        add(menu, "defaults", "Reset all &parameters", lab.reset_parameters)
        add(menu, "forget", "&Forget tool uses and mid-run changes", lab.clear_events)
        add(menu, "drop", "Put &down the tool, or deselect", self._escape, "Esc")

    def _fill_growth(self, menu: QMenu) -> None:
        player, add = self._player, self._add
        add(menu, "play", "Play", player.toggle, "Ctrl+P", "mdi6.play")
        add(menu, "back", "Step &back", player.step_back, ",", "mdi6.chevron-left")
        add(menu, "on", "Step &on", player.step_on, ".", "mdi6.chevron-right")
        add(menu, "next_break", "&Next break", player.next_break, "/", "mdi6.flash-outline")
        self.commands["next_break"].setToolTip("Go on until one more spring breaks")
        add(menu, "start", "To the &start", lambda: player.jump(0), "[", "mdi6.skip-previous")
        add(menu, "end", "To the &end", lambda: player.jump(None), "]", "mdi6.skip-next")

    def _fill_experiment(self, menu: QMenu) -> None:
        side_windows, add = self._side_windows, self._add
        add(menu, "compare", "&Compare", self._compare, "Ctrl+K", "mdi6.compare").setCheckable(True)
        self.commands["compare"].setToolTip("Hold this run as A, and change run B beside it")
        add(menu, "compare_file", "Compare with a &file…", self.comparison_file_wanted.emit)
        add(menu, "swap", "S&wap runs A and B", self._comparison.swap)
        menu.addSeparator()
        add(menu, "sweep", "&Sweep", side_windows.show_sweep, "Ctrl+E", "mdi6.apps")
        add(menu, "tournament", "&Tournament of forests…", side_windows.show_tournament)
        add(menu, "measure", "&Measure a real plant…", self.open_wanted.emit)
        add(menu, "photograph", "&Photograph this plant", side_windows.photograph_plant)
        add(menu, "twig", "Measure a twi&g", lambda: side_windows.show_twig())
        menu.addSeparator()
        add(menu, "lesson", "&Lesson", side_windows.show_lessons, "Ctrl+L", "mdi6.school-outline")

    def _fill_view(self, menu: QMenu) -> None:
        lab, add = self._lab, self._add
        add(menu, "reframe", "&Reset the camera", lambda: lab.set_camera(Camera()), "Ctrl+0")
        add(menu, "dark", "&Dark theme", self._switch_theme, "Ctrl+D").setCheckable(True)
        self.commands["dark"].setChecked(lab.theme is DARK)
        sizes, group = menu.addMenu("&Text size"), QActionGroup(self)
        for name, scale in TEXT_SIZES.items():
            size = add(sizes, f"text_{scale}", name, partial(self._set_text_size, scale))
            size.setCheckable(True)
            size.setChecked(scale == text_size())
            group.addAction(size)
        charts = add(menu, "charts", "&Charts and tabs", lambda: None, "Ctrl+G")
        charts.setCheckable(True)
        charts.setChecked(True)
        present = add(menu, "present", "&Present", self._present, icon="mdi6.presentation")
        present.setShortcuts([QKeySequence("F5"), QKeySequence("F11")])
        present.setCheckable(True)

    def _fill_teach(self, menu: QMenu) -> None:
        side_windows, add = self._side_windows, self._add
        add(menu, "notes", "Teacher's &notes and handouts", side_windows.show_teachers_notes)
        menu.addSeparator()
        for key, text in EDITOR_COMMANDS.items():
            add(menu, key, text, partial(self.editor_wanted.emit, key))
        menu.addSeparator()
        add(menu, "next_step", "Ne&xt step", lambda: self.turn_wanted.emit(1), "PgDown")
        add(menu, "last_step", "&Previous step", lambda: self.turn_wanted.emit(-1), "PgUp")
        add(menu, "slides", "Save as &slides…", self.slides_wanted.emit)
        add(menu, "marks", "&Mark a class's work…", side_windows.show_marks)

    def bind_save_shortcut(self, to_notebook: bool, to_editor: bool) -> None:
        """Bind the Save shortcut to the notebook, the edited lesson, or else the experiment."""
        owner = "save_notebook" if to_notebook else "save_lesson" if to_editor else "save"
        self.commands["save_lesson"].setVisible(owner == "save_lesson")
        for key in ("save", "save_notebook", "save_lesson"):
            has_it = key == owner
            self.commands[key].setShortcuts(QKeySequence.keyBindings(Key.Save) if has_it else [])
        self.commands["save_as"].setShortcut("" if to_notebook else _SAVE_AS)
        self.commands["save_notebook_as"].setShortcut(_SAVE_AS if to_notebook else "")

    def list_files(self) -> None:
        """Fill the menus of recent files, and of unsaved experiments that were set aside."""
        recent = {str(path): path for path in self._file_dialogs.recent}
        set_aside = {path.stem: path for path in set_aside_files()}
        for menu, paths in ((self.recent, recent), (self.set_aside, set_aside)):
            menu.clear()
            menu.setEnabled(bool(paths))
            for name, path in paths.items():
                menu.addAction(name.replace("&", "&&"), partial(self.file_chosen.emit, path))

    def _add(
        self,
        menu: QMenu,
        key: str,
        text: str,
        act: Callable[[], object],
        shortcut: Key | str = "",
        icon: str = "",
    ) -> QAction:
        action = self.commands[key] = QAction(text, self)
        action.triggered.connect(lambda: act())
        if isinstance(shortcut, str):
            action.setShortcut(shortcut)
        else:
            action.setShortcuts(shortcut)
        if icon:
            set_icon(action, icon)
        menu.addAction(action)
        self._window.addAction(action)  # so that it works while the menus are hidden
        return action

    def _show_glossary(self) -> None:
        self._side_windows.show_page("Glossary", glossary_html())

    def _show_shortcuts(self) -> None:
        self._side_windows.show_page("Shortcuts", self.shortcuts_html())

    def _present(self) -> None:
        self.presenting_wanted.emit(self.commands["present"].isChecked())

    def _escape(self) -> None:
        if self.commands["present"].isChecked():
            self.presenting_wanted.emit(False)
        else:
            self._lab.put_down_tool()

    def _compare(self) -> None:
        comparison = self._comparison
        (comparison.end if comparison.active else comparison.begin)()

    def _switch_theme(self) -> None:
        self._lab.set_theme(LIGHT if self._lab.theme is DARK else DARK)
        settings().setValue("theme", self._lab.theme.name)

    def _set_text_size(self, scale: float) -> None:
        settings().setValue("text_size", str(scale))
        self.text_size_chosen.emit()

    def _on_toggled(self) -> None:
        playing = self._player.playing
        self.commands["play"].setText("Pause" if playing else "Play")
        set_icon(self.commands["play"], "mdi6.pause" if playing else "mdi6.play")

    def _sync(self) -> None:
        """Enable, show and check the commands to match the lab's state."""
        lab, comparing = self._lab, self._comparison.active
        for key in _SHOW_THE_OUTCOME:
            self.commands[key].setEnabled(not lab.time_locked)
        self.commands["next_break"].setVisible(lab.experiment.declaration.fractures)
        self.commands["undo"].setEnabled(bool(lab.history.past) and not lab.time_locked)
        self.commands["redo"].setEnabled(bool(lab.history.future) and not lab.time_locked)
        self.commands["forget"].setEnabled(bool(lab.experiment.events) and not lab.time_locked)
        self.commands["compare"].setChecked(comparing)
        self.commands["swap"].setEnabled(comparing)
