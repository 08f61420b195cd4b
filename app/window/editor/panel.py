"""The Editor tab: the list of a lesson's steps, the forms, and the step's plant in the window."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QListWidget, QScrollArea, QToolButton, QVBoxLayout, QWidget

from ....render.core.frame import Frame
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ...classroom.editing.authoring import StepKeys, rounded_camera
from ...classroom.editing.draft_mistakes import Mistake, mistakes_in
from ...classroom.editing.lesson_draft import LessonDraft
from ...classroom.lessons import lesson_file
from ...classroom.lessons.lesson import SEED, TIME
from ...documents.lesson_document import LessonDocument
from ...qt.focus import order_tabs
from ...qt.theme import button, label
from ...state.history import Origin, grow_alike, is_same_work
from ...state.lab import Lab
from ...state.player import Player
from ...widgets.flow_layout import FlowLayout
from ...widgets.viewport import Viewport
from ..lessons.runner import LessonRunner
from ..panels.measures import MeasuresPanel
from .forms import LessonForm, StepForm
from .inputs import FoldedPart, MistakeNote, column_of, row_of
from .label_placer import LabelPlacer
from .step_labels import StepLabels

_PAUSE = 800  # ms after the last change, when mistakes are looked for
_LIST_HEIGHT = 80  # pixels: four steps, or fewer in large type, which leaves the form its room
_SAME, _DIFFERENT = "The window shows this step.", "The window and this step differ."
_SOLVED, _TWIG = "The window shows the solution.", "Press Try to see this twig."


class EditorPanel(QWidget):
    """The lesson editor: a list of steps, buttons to change them, and the forms."""

    close_wanted = Signal()
    attention_wanted = Signal()  # it has a mistake to show
    trial_begun = Signal()

    def __init__(
        self,
        document: LessonDocument,
        lab: Lab,
        player: Player,
        lessons: LessonRunner,
        measures: MeasuresPanel,
        viewport: Viewport,
    ) -> None:
        super().__init__()
        self.document, self._lab, self._player = document, lab, player
        self._lessons, self._measures = lessons, measures
        self._mistakes: list[Mistake] = []
        document.setParent(self)
        self.about, self.form, self.placer = LessonForm(), StepForm(), LabelPlacer(viewport, self)
        self._labels = StepLabels(document, lab, self.form, self.placer, lambda: self._has_plant)
        self.list, self.note = QListWidget(), MistakeNote()
        self.state = label(role="faint")
        self.buttons: dict[str, QToolButton] = {}
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._lay_out()

        self._pause.timeout.connect(self._find_mistakes)
        document.changed.connect(self._on_changed)
        document.save_refused.connect(self._go_to_mistake)
        self.list.currentRowChanged.connect(self.select)
        self.about.edited.connect(self._edit_about)
        self.form.edited.connect(self._edit_step)
        for form in (self.about, self.form):
            form.edited.connect(self._follow_focus)
        self.form.check_wanted.connect(self._add_check)
        self.form.solve.clicked.connect(self._take_solution)
        self.form.pointing_wanted.connect(self._start_label)
        self.placer.stopped.connect(self.show_step_annotations)
        lab.frame_shown.connect(self._on_frame)
        lab.replaced.connect(self.show_step_annotations)
        for changed in (lab.changed, lab.camera_changed):
            changed.connect(self._write_state)
        self._present()

    def select(self, number: int) -> None:
        self.document.edit(self._draft, number)
        self._present()
        self.show_step()

    def show_step(self) -> None:
        """Put the step's plant in the window."""
        self._lessons.end()
        if setup := self._setup:
            self._player.pause()
            self._lab.open(setup, Origin(setup))

    def add_step(self) -> None:
        """Add what the window shows, after the step that is being edited."""
        shown, number = self._take(), self._number + 1
        alike = self._setup and self._setup.model == shown.model
        featured = {key: self._keys.get(key) for key in ("figures", "charts") if alike}
        with self._showing_errors(self.note):
            self.document.edit(self._draft.with_new_step(number, shown, **featured), number)
            self.show_taken(shown)
            self.start_typing()

    def show_taken(self, shown: Experiment) -> None:
        """Show the step that has just been made of this experiment."""
        self._count_as_kept(shown)
        self._present()
        self.show_step()

    def start_typing(self) -> None:
        self._scroll.verticalScrollBar().setValue(0)
        self.form.fields["title"].setFocus()
        self.form.fields["title"].selectAll()

    def save(self) -> bool:
        return self._add_typed_check() and self.document.save()

    def show_step_annotations(self) -> None:
        """Show the step's labels, figures and charts in the window, where they fit its plant."""
        if not self._lessons.active:
            alike = self._setup and self._setup.model == self._lab.experiment.model
            keys = self._keys if alike else {}
            self._measures.feature(keys.get("figures", ())[:4], keys.get("charts", ()))
            self._labels.show()

    def release(self) -> None:
        """Prepare to close: unless a lesson is running, remove the step's annotations.

        Those are its labels and its choice of figures and charts. The plant stays on show.
        """
        self.placer.stop()
        self._lab.replaced.disconnect(self.show_step_annotations)
        self._lab.frame_shown.disconnect(self._on_frame)
        if not self._lessons.active:
            self._lab.set_labels(())
            self._measures.feature()

    @property
    def _draft(self) -> LessonDraft:
        return self.document.draft

    @property
    def _number(self) -> int:
        return self.document.number

    @property
    def _keys(self) -> StepKeys:
        return self._draft.steps[self._number]

    @property
    def _setup(self) -> Experiment | None:
        """The step's experiment; None for a twig, which has a window of its own."""
        setup = self._draft.plants[self._number].setup
        return setup if isinstance(setup, Experiment) else None

    @property
    def _has_plant(self) -> bool:
        """Whether the window shows the step's plant, at the step's stage."""
        setup, shown = self._setup, self._lab.experiment
        return bool(setup and grow_alike(setup, shown) and setup.shown_step == shown.shown_step)

    def _lay_out(self) -> None:
        def tool(
            key: str, name: str, icon: str, act: Callable[[], object], tip: str = ""
        ) -> QWidget:
            tool_button = self.buttons[key] = button(name, f"mdi6.{icon}", tip, with_text=bool(tip))
            tool_button.clicked.connect(lambda: act())
            return tool_button

        document, title = self.document, self.about.title_field
        top = row_of(
            title,
            tool("save", "Save", "content-save-outline", self.save, "Save the lesson in a file"),
            tool("save_as", "Save as…", "content-save-edit-outline", self._save_as),
            tool("close", "Close the editor", "close", self.close_wanted.emit),
            wide=title,
        )
        steps = row_of(
            tool("add", "Add step", "plus", self.add_step, "Add what the window shows as a step"),
            tool("try", "Try", "play-outline", self._try, "See this step as the class will"),
            None,
            tool("up", "Move the step up", "arrow-up", lambda: self._move(-1)),
            tool("down", "Move the step down", "arrow-down", lambda: self._move(1)),
            tool("delete", "Delete the step", "trash-can-outline", self._delete),
            tool("undo", "Undo in the lesson", "undo", lambda: self._undo_or_redo(document.undo)),
            tool("redo", "Redo in the lesson", "redo", lambda: self._undo_or_redo(document.redo)),
        )
        keep = "Keep the window's plant, time, view, camera and compared run in this step"
        plant = FlowLayout(spacing=4)
        for widget in (
            tool("show", "Show step", "eye-outline", self.show_step, "Show this step again"),
            tool("take", "Update step", "camera-outline", self._update_step, keep),
            self.state,
        ):
            plant.addWidget(widget)
        self.list.setAccessibleName("Steps")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(_LIST_HEIGHT)
        page = QWidget()
        inner = QVBoxLayout(page)
        inner.setContentsMargins(0, 0, 4, 0)
        inner.addWidget(column_of(self.form, self.about, spacing=2))
        inner.addStretch(1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setAccessibleName("The step")
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(page)
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 6, 6, 6)
        column.addWidget(column_of(top, self.list, steps, plant, self.note))
        column.addWidget(self._scroll, 1)

    def _present(self) -> None:
        """Fill in the forms. This is never done while the user types in them."""
        draft = self._draft
        self.placer.stop()
        self.about.present(draft.about)
        plant = draft.plants[self._number]
        self.form.present(self._keys, plant, self._lab.frame, draft.about["format"])
        self._on_changed()
        self._find_mistakes()

    def _on_changed(self) -> None:
        """Update the buttons and the list of steps, and look for mistakes after a pause."""
        document, last = self.document, len(self._draft.parts) - 1
        for key, enabled in {
            "up": self._number > 0,
            "down": self._number < last,
            "delete": last > 0,
            "undo": document.past,
            "redo": document.future,
        }.items():
            self.buttons[key].setEnabled(bool(enabled))
        self.buttons["save"].setText("Saved" if document.path and not document.unsaved else "Save")
        self.note.say("")
        self._list_steps()
        self._write_state()
        self._pause.start()

    def _list_steps(self) -> None:
        wrong = {mistake.step for mistake in self._mistakes}
        names = [
            f"{number + 1}. {step['title']}" + " (has a mistake)" * (number in wrong)
            for number, step in enumerate(self._draft.steps)
        ]
        with QSignalBlocker(self.list):
            if self.list.count() != len(names):
                self.list.clear()
                self.list.addItems(names)
            for number, name in enumerate(names):
                self.list.item(number).setText(name)
            self.list.setCurrentRow(self._number)

    def _write_state(self) -> None:
        """Say whether the window shows this step, and enable the buttons that match them up."""
        setup, shown = self._setup, self._lab.experiment
        same = setup and self._has_plant and _look_alike(setup, shown)
        solved = shown == self._draft.plants[self._number].solution
        words = _SAME if same else _SOLVED if solved else _DIFFERENT
        self.state.setText(words if setup else _TWIG)
        for key in ("show", "take"):
            self.buttons[key].setEnabled(setup is not None and not same)

    def _on_frame(self, frame: Frame) -> None:
        if frame.final:
            self.form.offer_from(frame)

    def _find_mistakes(self) -> None:
        self._pause.stop()
        mistakes = self._mistakes = mistakes_in(self._draft)
        self.about.show_mistakes([mistake for mistake in mistakes if mistake.step is None])
        self.form.show_mistakes([mistake for mistake in mistakes if mistake.step == self._number])
        self._list_steps()
        order_tabs(self)

    def _go_to_mistake(self) -> None:
        self._find_mistakes()
        first = self._mistakes[0]
        if first.step not in (None, self._number):
            self.select(first.step)
        self._reveal((self.about if first.step is None else self.form).notes[first.key])
        self.note.say("Correct the mistake first.")

    def _reveal(self, note: MistakeNote) -> None:
        self.attention_wanted.emit()
        for part in self.findChildren(FoldedPart):
            if part.isAncestorOf(note):
                part.handle.setChecked(True)
        self._scroll_to(note, 80)

    def _follow_focus(self) -> None:
        """Renew the Tab order and scroll to the focus, since an edit may add a row or a line."""
        order_tabs(self)
        if focused := self.focusWidget():
            self._scroll_to(focused, 30)

    def _scroll_to(self, widget: QWidget, margin: int) -> None:
        if self._scroll.isAncestorOf(widget):  # once it has been laid out
            scroll = partial(self._scroll.ensureWidgetVisible, widget, 0, margin)
            QTimer.singleShot(50, widget, scroll)

    @contextmanager
    def _showing_errors(self, note: MistakeNote) -> Iterator[None]:
        """Catch an InputError, and show it in this note."""
        try:
            yield
        except InputError as error:
            self._find_mistakes()  # now, or it would soon wipe the note
            note.say(str(error))
            self._reveal(note)

    def _edit_about(self, values: StepKeys) -> None:
        self.document.edit(self._draft.with_about(**values), gesture=tuple(values))

    def _edit_step(self, values: StepKeys) -> None:
        old = self._keys
        if "controls" in values:  # a cause must be one of them
            allowed = (*values["controls"], TIME, SEED)
            values = {**values, "cause": [key for key in old.get("cause", ()) if key in allowed]}
        # Adding or deleting a row ends a gesture, so that it is undone alone.
        sizes = [len(value) for value in values.values() if isinstance(value, list)]
        draft = self._draft.with_keys(self._number, **values)
        self.document.edit(draft, gesture=(self._number, *values, *sizes))
        if not values.keys().isdisjoint(("labels", "figures", "charts")):
            self.show_step_annotations()

    def _take(self) -> Experiment:
        """Pause, and return the experiment on show."""
        self._player.pause()
        return self._lab.experiment

    def _count_as_kept(self, shown: Experiment) -> None:
        """Mark an experiment as needing no saving, since the lesson now holds it."""
        if self._lab.origin.path is None:
            self._lab.origin.tried.append(shown)
            self._lab.changed.emit()  # for the window's title

    def _update_step(self) -> None:
        """Replace the step's experiment by the one on show."""
        shown, old = self._take(), self._keys
        with self._showing_errors(self.note):
            self.document.edit(self._draft.with_plant(self._number, shown))
            self.show_taken(shown)
            if old.keys() - self._keys.keys() - {"camera", "compare"}:
                self.note.say(
                    "This is another model, so the step has lost its labels, charts, controls "
                    "and checks. Undo brings them back."
                )

    def _take_solution(self) -> None:
        """Store the experiment on show as the solution of this step's task."""
        shown = self._take()
        with self._showing_errors(self.form.notes["solution"]):
            if self._add_typed_check():
                self.document.edit(self._draft.with_solution(self._number, shown))
                self._count_as_kept(shown)
                self._present()

    def _add_check(self) -> None:
        with self._showing_errors(self.form.notes["checks"]):
            self.document.edit(self._draft.with_check(self._number, self.form.typed_check()))
            self._present()

    def _add_typed_check(self) -> bool:
        """Add a check whose number is typed already. False if it is refused."""
        if self.form.bound.text():
            self._add_check()
        return not self.form.bound.text()

    def _save_as(self) -> None:
        if self._add_typed_check():
            self.document.save_as()

    def _move(self, by: int) -> None:
        to = self._number + by
        with self._showing_errors(self.note):
            self.document.edit(self._draft.with_step_moved(self._number, to), to)
            self._find_mistakes()

    def _delete(self) -> None:
        with self._showing_errors(self.note):
            draft = self._draft.without_step(self._number)
            self.document.edit(draft, min(self._number, len(draft.parts) - 1))
            self._present()
            self.show_step()

    def _undo_or_redo(self, through_history: Callable[[], None]) -> None:
        """Undo or redo, and show the result."""
        setup = self._setup
        through_history()
        self._present()
        if self._setup == setup:
            self.show_step_annotations()
        else:
            self.show_step()

    def _try(self) -> None:
        """Run the lesson from this step without recording it, unless it has a mistake."""
        if not self._add_typed_check():
            return
        if mistakes_in(self._draft):
            self._go_to_mistake()
        else:
            self._player.pause()
            self._lessons.begin_unrecorded(lesson_file.loads(self._draft.text), self._number)
            self.trial_begun.emit()

    def _start_label(self, words: str) -> None:
        if self._lessons.active or not self._has_plant:
            self.show_step()
        self._labels.add(words)


def _look_alike(setup: Experiment, shown: Experiment) -> bool:
    """Whether two experiments have the same plant, view, selection, camera and compared run."""
    seen = [
        (e.view, e.selection, rounded_camera(e.camera), e.compared is None) for e in (setup, shown)
    ]
    return seen[0] == seen[1] and is_same_work(setup, shown)
