"""The main window: puts the panels round one lab."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QPixmap
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ...render.core.colours import THEMES, Theme
from ...render.core.frame import Frame
from ...sim.core.experiment import Experiment
from ..dialogs.side_window import WindowContext
from ..documents.autosave import Autosave, ask_to_save
from ..documents.file_dialogs import FileDialogs, settings
from ..documents.recovery import Recovery
from ..documents.saving import ExperimentDocument
from ..export.queue import ExportQueue
from ..qt.focus import order_tabs
from ..qt.keys import native_keys
from ..qt.theme import apply_theme, recolour_icons, system_theme
from ..state.comparison import Comparison
from ..state.lab import Lab
from ..state.player import Player
from ..state.plugins.reloader import Reloader
from .editor.editor_tab import EditorTab
from .export_menu import ExportMenu
from .lessons.plant_bench import PlantBench
from .lessons.runner import LessonRunner
from .lessons.twig_bench import TwigBench
from .lessons.wall_view import WallView
from .menus import EDITOR_COMMANDS, Menus, text_size
from .messages import connect_messages
from .opener import Opener
from .panels.about import AboutPanel
from .panels.controls import ControlsPanel
from .panels.lesson import LessonPanel
from .panels.measures import MeasuresPanel
from .panels.notebook import NotebookPanel
from .panels.paper import PaperPanel
from .panels.timeline import Timeline
from .panels.toolbar import Toolbar
from .panels.viewing_area import ViewingArea
from .plugins import connect_plugins
from .side_windows import SideWindows

_LARGE_TYPE = 1.6
_FRAME = QSize(16, 40)  # the title bar and borders, whose size is not known until they are shown


class MainWindow(QMainWindow):
    """The main window, which makes the lab, the panels and the menus, and connects them."""

    def __init__(
        self,
        experiment: Experiment,
        play: bool = False,
        theme: Theme | None = None,
        still: Frame | None = None,
    ) -> None:
        """Build the window. With `play`, the plant starts growing from step 0.

        With `still`, it shows that frame and starts no worker or OpenGL.
        """
        super().__init__()
        theme = theme or THEMES.get(str(settings().value("theme", ""))) or system_theme()
        apply_theme(theme, text_size())
        self.presenting = self._was_full_screen = False
        self._asks_on_closing = True
        self._saves_layout = False
        self.lab = lab = Lab(replace(experiment, step=0) if play else experiment, theme, self)
        lab.theme_changed.connect(self._restyle)
        self.reloader = Reloader(lab)
        self.player, self.comparison = Player(lab), Comparison(lab)
        self.file_dialogs, self.export_queue, self.autosave = (
            FileDialogs(self),
            ExportQueue(self),
            Autosave(self),
        )
        self.document = ExperimentDocument(lab, self.file_dialogs)
        self.controls = ControlsPanel(lab)
        self.viewing_area = ViewingArea(lab, self.comparison, live=still is None)
        self.measures = MeasuresPanel(lab, self.player, self.comparison)
        self.about, self.paper = AboutPanel(lab), PaperPanel(lab)
        self.notebook_panel = NotebookPanel(
            lab, self.when_final, self.export_queue, self.file_dialogs
        )
        self.export_menu = ExportMenu(
            self,
            lambda: self.frame_as_seen() if lab.shows_this_document else None,
            self.when_final,
            self.screenshot,
            self.export_queue,
            self.file_dialogs,
            lambda: self.comparison.frame,
        )
        self.tabs = QTabWidget(documentMode=True)
        context = WindowContext(self, lab, self.export_queue, self.file_dialogs)
        self.side_windows = SideWindows(context, self.autosave)
        benches = (PlantBench(lab, self.player, self.measures), TwigBench(self.side_windows))
        self.lessons = LessonRunner(self.notebook_panel, *benches)
        self.lesson = LessonPanel(self.lessons, lab)
        self.step_wall = WallView(self.lessons, lab, self.viewing_area)
        parts = (context, self.player, self.comparison, self.document)
        panels = (self.measures, self.viewing_area, self.tabs)
        self.editor = EditorTab(context, self.player, self.lessons, *panels, self.autosave)
        self.opener = Opener(
            *parts, self.lessons, self.notebook_panel, self.side_windows, self.editor
        )
        show_unsaved = partial(self.opener.show_opened, saved=False)
        self._recovery = Recovery(
            self.viewing_area.recovery, self.autosave, self.opener.reader, show_unsaved
        )
        self.menus = Menus(self.menuBar(), *parts, self.side_windows, self.export_menu)
        self.commands = self.menus.commands
        self.timeline = Timeline(lab, self.player, self.commands["next_break"])
        self.toolbar = Toolbar(lab, self.player, self.commands, self.export_menu)
        self.autosave.works += [self.document, self.notebook_panel]
        self._lay_out()
        connect_messages(self.viewing_area, context, self.opener, self.document, self.autosave)
        connect_plugins(
            self.reloader, self.viewing_area, self.opener, self.side_windows, self.file_dialogs
        )
        self.menus.slides_wanted.connect(
            lambda: self.side_windows.save_slides(self.lessons.attempt.lesson)
        )
        self._connect_parts()
        if still:
            lab.show_still(still)
        else:
            lab.start()
            self.reloader.start()
        if play:
            self.player.play()

    def restore_session(self) -> None:
        """Restore the last layout, and offer what a crash left."""
        self._saves_layout = True
        for restore, key in (
            (self.restoreGeometry, "geometry"),
            (self._split.restoreState, "split"),
        ):
            if isinstance(state := settings().value(key), QByteArray):
                restore(state)
        self._recovery.offer()

    def frame_as_seen(self) -> Frame | None:
        """The frame as the user sees it: through the present camera, with its charts' overlays."""
        frame = self.lab.frame_as_seen()
        return frame and self._with_overlays(frame)

    def when_final(self, then: Callable[[Frame], object]) -> None:
        """Call back with `frame_as_seen` once the final frame has come."""
        self.lab.when_final(lambda frame: then(self._with_overlays(frame)))

    def screenshot(self) -> QPixmap:
        """The whole window at full quality, without the status banner."""
        self.viewing_area.status.hide()
        self.measures.redraw()
        viewports = [viewport for viewport in self.viewing_area.viewports if viewport.isVisible()]
        for viewport in viewports:
            viewport.stand_in = viewport.grabFramebuffer()
        picture = self.grab()
        for viewport in viewports:
            viewport.stand_in = None
        return picture

    def set_presenting(self, presenting: bool) -> None:
        """Enter or leave presentation mode: full screen, large type and no menus."""
        if presenting == self.presenting:
            return
        self.presenting = presenting
        self._resize_type()
        for chrome in (self.menuBar(), self.tabs.tabBar()):
            chrome.setVisible(not presenting)
        self.tabs.setCurrentWidget(self.measures)
        self.commands["present"].setChecked(presenting)
        self._show_charts_if_wanted()
        self._adapt_to_lesson()
        if presenting:
            self._was_full_screen = self.isFullScreen()
            leave, charts = native_keys("Esc"), native_keys("Ctrl+G")
            words = f"{leave} leaves, Space plays, and {charts} shows the charts."
            if self.lessons.active:
                words = f"PageDown and PageUp change the step. {words}"
            self.viewing_area.status.say(words, seconds=5)
        full, state = Qt.WindowState.WindowFullScreen, self.windowState()
        self.setWindowState(state | full if presenting or self._was_full_screen else state & ~full)

    def close_without_asking(self) -> None:
        """Close without asking to save. Unsaved work is offered at the next start."""
        self._asks_on_closing = False
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.player.pause()
        if self._asks_on_closing and not self._may_close():
            event.ignore()
            return
        self.reloader.close()
        self.export_queue.cancel()
        self.export_queue.drain()
        self.set_presenting(False)
        if self._saves_layout:
            settings().setValue("geometry", self.saveGeometry())
            settings().setValue("split", self._split.saveState())
        self.hide()  # at once, though a compilation cannot be cut short
        self.autosave.close(keep=not self._asks_on_closing)
        self.opener.reader.discard()
        self.side_windows.close()
        self.paper.stop()
        self.step_wall.release()
        self.about.typesetting.close()
        for viewport in self.viewing_area.viewports:
            viewport.release()
        self.comparison.close()
        self.player.breaks.close()
        self.lab.worker.stop()
        super().closeEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Not a shortcut, which would take Space from the buttons that a keyboard user presses.
        if event.key() == Qt.Key.Key_Space:
            self.player.toggle()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in event.mimeData().urls():
            if url.isLocalFile():
                self.opener.open_file(Path(url.toLocalFile()))
        event.acceptProposedAction()

    def _with_overlays(self, frame: Frame) -> Frame:
        return replace(frame, charts=self.measures.with_overlays(frame.charts))

    def _on_lesson_finished(self) -> None:
        self.commands["charts"].setChecked(True)
        self.tabs.setCurrentWidget(self.notebook_panel)
        words = "Your answers are in the notebook. Press HTML there for a report to hand in."
        self.viewing_area.status.say(words, seconds=8)

    def _may_close(self) -> bool:
        if self.export_queue.unfinished or self.lab.final_frames.pending:
            if not self.file_dialogs.confirm("An export is not finished. Cancel it and quit?"):
                return False
            self.export_queue.cancel()
        self.export_queue.drain()
        return ask_to_save(self, self.autosave.works)

    def _lay_out(self) -> None:
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setAccessibleName("Panels")
        pages = {"Measures": self.measures, "About": self.about, "Paper": self.paper}
        for name, page in {**pages, "Notebook": self.notebook_panel}.items():
            self.tabs.addTab(page, name)
        # With its usual proxy, Tab would come back to the tab bar for ever.
        self.tabs.setFocusProxy(None)  # pyright: ignore[reportArgumentType]
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.setMinimumWidth(360)
        self._split = QSplitter(childrenCollapsible=False, handleWidth=1)
        left = _column((self.lesson, 1), (self.controls, 0))
        for place, (panel, stretch) in enumerate(
            ((left, 0), (self.viewing_area, 2), (self.tabs, 1))
        ):
            self._split.addWidget(panel)
            self._split.setStretchFactor(place, stretch)
        self.setCentralWidget(_column((self._split, 1), (self.timeline, 0)))
        self.addToolBar(self.toolbar)
        self.setAcceptDrops(True)
        self.resize(first_size(self.screen().availableSize()))
        self._split.setSizes([264, max(self.width() - 724, 400), 460])
        (self.viewing_area.viewport or self.viewing_area).setFocus()

    def _connect_parts(self) -> None:
        """Connect the signals of the menus, panels and side windows, and set the initial state."""
        menus, side_windows = self.menus, self.side_windows
        record_all = partial(self.notebook_panel.record, picture=True, figures=True)
        menus.open_wanted.connect(self.opener.ask_and_open)
        menus.comparison_file_wanted.connect(self.opener.ask_and_compare)
        menus.file_chosen.connect(self.opener.open_file)
        menus.note_wanted.connect(lambda: record_all("Observation"))
        menus.presenting_wanted.connect(self.set_presenting)
        self.commands["charts"].toggled.connect(self._show_tabs)
        self.step_wall.covering_changed.connect(self._show_tabs)
        self.paper.figure_wanted.connect(self.opener.lesson_begun)
        self.paper.figure_wanted.connect(self.lessons.begin_unrecorded)
        self.opener.notebook_opened.connect(lambda: self.tabs.setCurrentWidget(self.notebook_panel))
        self.opener.lesson_begun.connect(lambda: self.tabs.setCurrentWidget(self.measures))
        side_windows.overlay_wanted.connect(self.measures.overlay)
        self.controls.sweep_wanted.connect(side_windows.show_sweep)
        self.about.code_wanted.connect(side_windows.show_rules_as_code)
        menus.notebook_save_wanted.connect(self.notebook_panel.save)
        menus.notebook_save_as_wanted.connect(self.notebook_panel.save_as)
        self.tabs.currentChanged.connect(self._bind_save_shortcut)
        menus.turn_wanted.connect(self.lessons.turn)
        menus.text_size_chosen.connect(self._resize_type)
        self.measures.show_above_charts(self.lesson.before_and_after)
        menus.editor_wanted.connect(self.editor.do)
        self.editor.toggled.connect(self._adapt_to_lesson)
        self.editor.toggled.connect(self._order_tabs)
        self.editor.raised.connect(lambda: self.commands["charts"].setChecked(True))
        self.lesson.height_wanted.connect(self.controls.leave_room)
        self.lesson.page_wanted.connect(side_windows.show_page)
        self.lessons.moved.connect(self._on_step)
        self.lessons.finished.connect(self._on_lesson_finished)
        self.lessons.twig.opened.connect(self.lesson.join_window)
        self.viewing_area.stop_wanted.connect(self.player.jump)
        self.player.remarked.connect(self.viewing_area.set_pace_remark)
        self.player.told.connect(partial(self.viewing_area.status.say, seconds=3))
        self.export_menu.aboutToShow.connect(self.player.pause)
        self.measures.grid.export_with(self.export_menu.export_chart)
        for changed in (self.lab.changed, self.document.changed):
            changed.connect(self._set_title)
        for rebuilt in (self.controls.rebuilt, self.lesson.rebuilt):
            rebuilt.connect(self._order_tabs, Qt.ConnectionType.QueuedConnection)
        self._set_title()
        self._adapt_to_lesson()
        if self._type_scale != 1:
            self.viewing_area.set_type_scale(self._type_scale)
        self._order_tabs()

    def _show_tabs(self) -> None:
        """Show the tabs on the right, unless they are switched off or a step's wall is on show."""
        self.tabs.setVisible(self.commands["charts"].isChecked() and not self.step_wall.covering)

    def _order_tabs(self) -> None:
        order_tabs(self.toolbar, self._split, self.timeline)

    def _on_step(self) -> None:
        self._adapt_to_lesson()
        if self.presenting:
            self._show_charts_if_wanted()

    def _show_charts_if_wanted(self) -> None:
        """Show the charts, except when presenting with no step that names figures or charts."""
        step = self.lessons.step if self.lessons.active else None
        named = bool(step and (step.charts or step.figures))
        self.commands["charts"].setChecked(named or not self.presenting)

    def _adapt_to_lesson(self) -> None:
        """Hide from a student what gives the answers away, and enable a speaker's step keys."""
        lessons = self.lessons
        self._bind_save_shortcut()
        self.tabs.setTabVisible(self.tabs.indexOf(self.paper), not lessons.recorded)
        for key in ("sweep", "notes", "slides", *EDITOR_COMMANDS):
            self.commands[key].setVisible(not lessons.recorded)
        self.commands["slides"].setEnabled(lessons.active and not lessons.recorded)
        self.toolbar.hide_preset(lessons.recorded)
        self.controls.adapt_to_lesson(lessons.active, offers_sweeps=not lessons.recorded)
        if lessons.recorded:
            self.side_windows.close_teachers_notes()
        for key in ("next_step", "last_step"):
            self.commands[key].setEnabled(lessons.lecturing or (lessons.active and self.presenting))

    def _bind_save_shortcut(self) -> None:
        to_notebook = self.lessons.recorded or self.tabs.currentWidget() is self.notebook_panel
        self.menus.bind_save_shortcut(to_notebook, to_editor=self.editor.panel is not None)

    @property
    def _type_scale(self) -> float:
        return _LARGE_TYPE if self.presenting else text_size()

    def _resize_type(self) -> None:
        self._restyle()
        self.controls.set_presenting(self.presenting)
        self.toolbar.set_presenting(self.presenting)
        self.lesson.set_presenting(self.presenting)
        self.viewing_area.set_type_scale(self._type_scale)

    def _restyle(self) -> None:
        apply_theme(self.lab.theme, self._type_scale)
        recolour_icons(self)
        self.measures.update_figures()

    def _set_title(self) -> None:
        path = self.document.path
        name = path.name if path else self.lab.experiment.declaration.title
        if (title := f"{name.replace('[*]', '')}[*] – Balga") != self.windowTitle():
            self.setWindowTitle(title)
        if self.document.unsaved != self.isWindowModified():  # each call goes to the window system
            self.setWindowModified(self.document.unsaved)


def first_size(room: QSize) -> QSize:
    """The size of a new window, given what the screen has free."""
    return (room - _FRAME).boundedTo(QSize(1440, 860))


def _column(*parts: tuple[QWidget, int]) -> QWidget:
    """A widget that stacks these parts, each given as a widget and its stretch factor."""
    widget = QWidget()
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for part, stretch in parts:
        column.addWidget(part, stretch)
    return widget
