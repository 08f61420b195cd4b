"""The editor's two forms: that of the whole lesson, and that of one step."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLayout, QSpinBox, QVBoxLayout, QWidget

from ....render.core.frame import Frame
from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ...classroom.editing import authoring
from ...classroom.editing.draft_mistakes import Mistake
from ...classroom.lessons.checks import Check
from ...classroom.lessons.lesson import MODE, SEED, Setup, Step
from ...classroom.lessons.lesson_file import LONGEST_LABEL, MOST_LABELS, MOST_MINUTES, MOST_OPTIONS
from ...classroom.lessons.twig_trial import TABLE
from ...qt.theme import button, label
from ...widgets.basic_inputs import Chooser
from .inputs import (
    FoldedPart,
    LineBox,
    MistakeNote,
    Row,
    RowList,
    TickList,
    WordsBox,
    column_of,
    row_of,
)

Keys = dict[str, Any]  # the values of a lesson or a step, by their keys in its file
_ASKS = ("question", "task", "checks", "reflect")


class _Form(QWidget):
    """Fields that each edit a key of the file, with a note below for its mistakes."""

    edited = Signal(object)  # the new values, by key

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Any] = {}
        self.notes = {"": MistakeNote()}
        self._readers: dict[str, Callable[[Keys], Any]] = {}

    def show_mistakes(self, mistakes: Sequence[Mistake]) -> None:
        for key, note in self.notes.items():
            note.say(" ".join(mistake.words for mistake in mistakes if mistake.key == key))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Pass the wheel on to the scrolling form, so that it changes no number or choice."""
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
        return event.type() == QEvent.Type.Wheel

    def _present(self, keys: Keys) -> None:
        for key, read in self._readers.items():
            self.fields[key].present(read(keys))

    def _field(
        self,
        key: str,
        name: str,
        field: Any,
        *below: QWidget | QLayout,
        read: Callable[[Keys], Any] | None = None,
        write: Callable[[Any], Keys] | None = None,
    ) -> QWidget:
        """Register a field for a key, and return it with its heading and its note for mistakes.

        `read` and `write` convert between the file's keys and the field's value, if they differ.
        """
        self.fields[key], self.notes[key] = field, MistakeNote()
        self._readers[key] = read or (lambda keys: keys.get(key))
        field.edited.connect(
            lambda value: self.edited.emit(write(value) if write else {key: value})
        )
        heading = [label(name, "heading", wrap=True)] if name else []
        return column_of(*heading, field, *below, self.notes[key], spacing=3)

    def _words(self, key: str, name: str, tip: str = "", lines: int = 1) -> QWidget:
        """Make a text field for a key."""
        return self._field(key, name, WordsBox(name, tip, lines))

    def _sentences(self, key: str, name: str, noun: str, tip: str) -> QWidget:
        """Make a field for a key that holds a list of texts.

        `name` is its heading, `noun` is the word for one text, and `tip` shows in an empty box.
        """
        return self._field(
            key,
            name,
            RowList(noun, {"text": tip}, f"Add a {noun}"),
            read=lambda keys: [{"text": text} for text in keys.get(key, ())],
            write=lambda rows: {key: [row["text"] for row in rows if row["text"]]},
        )

    def _lay_out(self, *parts: QWidget) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(column_of(self.notes[""], *parts, spacing=8))
        for turned in (*self.findChildren(Chooser), *self.findChildren(QSpinBox)):
            turned.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            turned.installEventFilter(self)


class LessonForm(_Form):
    """The form for a lesson's title, time, goals and teacher's notes."""

    def __init__(self) -> None:
        super().__init__()
        self.title_field = self._field("title", "", LineBox("Title", "The title of the lesson"))
        self.minutes = QSpinBox(minimum=1, maximum=MOST_MINUTES, suffix=" minutes")
        self.minutes.setAccessibleName("Time needed")
        self.minutes.valueChanged.connect(lambda value: self.edited.emit({"minutes": value}))
        self.more = FoldedPart(
            "Time, goals and notes",
            row_of(label("Time needed ", "heading"), self.minutes, None),
            self._sentences("goals", "By the end, students can…", "goal", "explain why…"),
            self._words("teacher", "Notes for the teacher, on the whole lesson", lines=2),
        )
        self._lay_out(self.more)

    def present(self, keys: Keys) -> None:
        self._present(keys)
        with QSignalBlocker(self.minutes):
            self.minutes.setValue(keys.get("minutes", 20))


class StepForm(_Form):
    """The form for one step: its text, labels, charts, controls, question and checks."""

    pointing_wanted = Signal(str)  # the words of a new label
    check_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._setup: Setup | None = None
        self._offered: object = None
        self._control_names: dict[str, str] = {}
        self.new_label = LineBox("Words of a new label", "Words of a new label")
        self.new_label.setMaxLength(LONGEST_LABEL)
        self.point = button("Point at the plant", "mdi6.cursor-default-click-outline")
        self.pointing = label(
            "Click the plant. Or move the dot with the arrow keys, and press Enter. Esc stops.",
            wrap=True,
        )
        self.measure, self.relation, self.bound = Chooser(), Chooser(), LineBox("Value", "Number")
        self.add_check = button("Add", "mdi6.plus", "Add this check")
        self.solve = button("Use as the solution", "mdi6.check")
        self.solved = label(role="faint", wrap=True)
        self._labels = self._field(
            "labels",
            "Labels",
            RowList("label", {"text": "Words"}),
            row_of(self.new_label, self.point, wide=self.new_label),
            self.pointing,
        )
        self.shown = FoldedPart("Figures and charts to show", *self._showing_parts())
        self.offered = FoldedPart(
            "Controls to offer",
            _tip("With none, a lecture has all controls, and a lesson has only the timeline."),
            self._field("controls", "", TickList()),
        )
        self.asking = FoldedPart("Ask the students", *self._asking_parts())
        self._lay_out(
            self._field("title", "Title of this step", LineBox("Title of this step")),
            self._words("text", "Text", "An empty line starts a paragraph.", 3),
            self._labels,
            column_of(self.shown, self.offered, self.asking, spacing=2),
        )
        self.pointing.hide()
        for signal in (self.point.clicked, self.new_label.returnPressed):
            signal.connect(self._point_new_label)
        for signal in (self.add_check.clicked, self.bound.returnPressed):
            signal.connect(self.check_wanted)

    def present(self, keys: Keys, plant: Step, frame: Frame | None, file_format: int) -> None:
        """Fill in the form from a step's `keys`.

        `plant` is that step with only its setup and solution, and `frame` is the one on show.
        `file_format` is the version of the lesson's file.
        """
        setup = self._setup = plant.setup
        model, grown = setup.declaration, isinstance(setup, Experiment)
        names = {parameter.key: parameter.label for parameter in setup.settable}
        names |= {control.key: control.name for control in (*model.tools, *model.views)}
        names |= {MODE: "From now on", SEED: "Seed"} if grown else {TABLE: "The table"}
        self._present(keys)
        self.fields["controls"].offer(names)
        if seed := self.fields["controls"].boxes.get(SEED):
            seed.setEnabled(file_format > 1)  # format 1 offers it in every step
            seed.setChecked(seed.isChecked() or file_format == 1)
        self.fields["figures"].offer({measure.key: measure.name for measure in model.measures})
        self.offer_from(frame)
        for widget in (self._labels, self.solve):
            widget.setVisible(grown)
        self.solved.setText(_solution_words(plant, names))
        self.bound.clear()
        if any(keys.get(key) for key in _ASKS):
            self.asking.handle.setChecked(True)

    def offer_from(self, frame: Frame | None) -> None:
        """List the charts and measures to choose from.

        Only a frame tells which charts there are, and which measures are single numbers.
        """
        assert self._setup is not None
        frame = frame if frame and frame.experiment.model == self._setup.model else None
        charts = {chart.key: chart.title for chart in frame.charts} if frame else {}
        if (offered := (self._setup.model, list(charts))) == self._offered:
            return
        self._offered, chosen = offered, self.measure.currentData()
        self.fields["charts"].offer(charts)
        self.measure.clear()
        for measure in self._setup.declaration.measures:
            if not (frame and isinstance(frame.measures.get(measure.key), list | dict | str)):
                name, unit = measure.name, authoring.unit_of(measure)
                self.measure.addItem(f"{name} ({unit})" if unit else name, measure.key)
        self.measure.setCurrentIndex(max(self.measure.findData(chosen), 0))

    def typed_check(self) -> str:
        """The check that the measure, relation and value boxes describe, as a file writes it."""
        assert self._setup is not None
        measures = {measure.key: measure for measure in self._setup.declaration.measures}
        measure, relation = measures[self.measure.currentData()], self.relation.currentData()
        return authoring.typed_check(self._setup, measure, relation, self.bound.text())

    def _showing_parts(self) -> list[QWidget]:
        return [
            _tip("They show in the Measures tab. With none, it has the usual ones."),
            self._field("charts", "Charts", TickList()),
            self._field("figures", "Figures, up to four", TickList()),
        ]

    def _asking_parts(self) -> list[QWidget]:
        """Build the fields for a step's question, task, checks, hints and explanation."""
        self.measure.setAccessibleName("Measure")
        self.relation.setAccessibleName("Relation")
        self.relation.addItem("is at least", ">=")
        self.relation.addItem("is at most", "<=")
        self.notes["solution"] = MistakeNote()
        tips = {"text": "The option", "reply": "If it is wrong: what to tell the student"}
        options = RowList("option", tips, "Add an option", MOST_OPTIONS, self._right_box)
        shown_text = {"shown_text": "Other words to show, if this gives the answer away"}
        return [
            self._words("question", "1. Question", "What will happen if…?"),
            self._field(
                "options",
                "",
                options,
                _tip("With no options, students write their own answer."),
                read=_option_rows,
                write=_option_keys,
            ),
            self._words("task", "2. Task", "What the student must do"),
            column_of(self.solved, row_of(self.solve, None), self.notes["solution"]),
            self._field(
                "checks",
                "The task is done when",
                RowList("check", shown_text, extra=self._check_words),
                self.measure,
                row_of(self.relation, self.bound, self.add_check, wide=self.bound),
                _tip("With no checks, the student says when it is done."),
                read=lambda keys: [_check_row(text) for text in keys.get("checks", ())],
                write=lambda rows: {"checks": [_check_text(row) for row in rows]},
            ),
            self._sentences("hints", "Hints", "hint", "Students see one hint at a time"),
            self._words("outcome", "3. What happens", "If empty, the right option says it"),
            self._words("reflect", "4. Ask students to explain", "Why did…?"),
            self._words("explanation", "5. Your explanation", "Shown at the end of the step", 2),
            self._words("answer", "Answer, for the teacher only"),
        ]

    def _right_box(self, place: int, row: Row) -> QWidget:
        """Make the check box that marks an option as the right answer."""
        box = QCheckBox(f"Option {place + 1} is right")
        box.setChecked(bool(row.get("right")))
        box.clicked.connect(partial(self._mark_right, place))
        return box

    def _mark_right(self, place: int, *_: object) -> None:
        options = self.fields["options"]
        rows = [
            {**r, "right": n == place and not r.get("right")} for n, r in enumerate(options.rows)
        ]
        options.change(rows, place)

    def _check_words(self, place: int, row: Row) -> QWidget:
        setup = self._setup
        assert setup is not None
        try:
            check = Check.parse(row["check"], setup.declaration, setup.settable)
        except InputError:
            return label(row["check"], wrap=True)
        return label(check.describe(setup.parameters), wrap=True)

    def _point_new_label(self) -> None:
        words, count = self.new_label.text().strip(), len(self.fields["labels"].rows)
        if count >= MOST_LABELS:
            self.notes["labels"].say(f"A step can have up to {MOST_LABELS} labels.")
        elif not words:
            self.notes["labels"].say("First type the words of the label.")
            self.new_label.setFocus()
        else:
            self.notes["labels"].say("")
            self.pointing_wanted.emit(words)


def _tip(words: str) -> QWidget:
    return label(words, "faint", wrap=True)


def _solution_words(plant: Step, names: dict[str, str]) -> str:
    setup, solution = plant.setup, plant.solution
    if not isinstance(setup, Experiment):
        return ""
    if not isinstance(solution, Experiment):
        return "Do the task yourself in the window. Then press this button."
    used = [names.get(key, key) for key in authoring.controls_between(setup, solution)]
    return f"The solution uses: {', '.join(used) or 'the timeline'}."


def _option_rows(keys: Keys) -> list[Row]:
    replies = keys.get("replies", {})
    return [
        {"text": text, "reply": replies.get(str(n), ""), "right": n == keys.get("correct")}
        for n, text in enumerate(keys.get("options", ()), 1)
    ]


def _option_keys(rows: Sequence[Row]) -> Keys:
    return {
        "options": [row["text"] for row in rows],
        "correct": next((n for n, row in enumerate(rows, 1) if row.get("right")), None),
        "replies": {str(n): row["reply"] for n, row in enumerate(rows, 1) if row["reply"]},
    }


def _check_row(text: str) -> Row:
    check, _, shown_text = text.partition("|")
    return {"check": check.strip(), "shown_text": shown_text.strip()}


def _check_text(row: Row) -> str:
    return f"{row['check']} | {row['shown_text']}" if row["shown_text"] else row["check"]
