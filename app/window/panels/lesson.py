"""The panel beside the plant that shows a step of a lesson or a lecture."""

import html
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QMouseEvent, QShortcut, QTextCursor, QTextDocumentFragment
from PySide6.QtWidgets import (
    QButtonGroup,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ....render.core.colours import Theme
from ...classroom.prose import headed, paragraphs, verbatim
from ...classroom.reports import feedback
from ...classroom.reports.attempt import Activity, Attempt
from ...qt.focus import order_tabs
from ...qt.theme import button, clear, label
from ...state.lab import Lab
from ...widgets.basic_inputs import Chooser
from ...widgets.glossary import link_terms, show_term
from ..lessons.runner import LessonRunner
from .before_and_after import BeforeAndAfter

if TYPE_CHECKING:
    from ...dialogs.measuring.twig import TwigWindow

_WIDTH, _WIDTH_IN_LINES = 350, 17  # the least, in pixels and in heights of a line of text
_TASK_LINES = 10  # of text that stay in sight above the controls
_TYPE_SHARES = (1.0, 0.92, 0.85, 0.78, 0.7, 0.63)  # of the large type; the last is normal size
_HAND_IN = {
    Activity.PREDICTING: "That is my prediction",
    Activity.TRYING: "I have done it",
    Activity.REFLECTING: "That is my explanation",
}


class _Option(QLabel):
    """A wrapping label for a radio button, whose own text cannot wrap."""

    def __init__(self, text: str, radio: QRadioButton) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._radio = radio

    def mousePressEvent(self, ev: QMouseEvent) -> None:
        self._radio.click()


class LessonPanel(QWidget):
    """Shows the runner's present step: its text, question, answer boxes, checks and buttons."""

    rebuilt = Signal()
    height_wanted = Signal(int)  # which the controls below should leave free
    page_wanted = Signal(str, str)  # a title and HTML, for a window of their own

    def __init__(self, runner: LessonRunner, lab: Lab, beside_twig: bool = False) -> None:
        """Make a panel.

        One that is `beside_twig` is for the window that measures a real twig, and shows only the
        steps about a twig. The main window's panel shows all the others.
        """
        super().__init__()
        self._runner, self._lab, self._beside_twig = runner, lab, beside_twig
        self._presenting = False
        self._heading = label(role="heading", wrap=True)
        self.save = button("Save, to go on later", "mdi6.content-save-outline", with_text=False)
        self.leave = button("Leave the lesson", "mdi6.close", with_text=False)
        self.student = QLineEdit(placeholderText="Your name, for the report")
        self.student.setAccessibleName("Your name")
        self.story, self.status, self._afterword = (
            QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True) for _ in range(3)
        )
        self._listed, self._options, self.choices = QWidget(), QVBoxLayout(), QButtonGroup(self)
        self.words = QPlainTextEdit(tabChangesFocus=True)
        self.commit = button(
            _HAND_IN[Activity.PREDICTING], "mdi6.check", "It cannot be changed after."
        )
        self.back, self.hint, self.next = button("Back"), button("Hint"), button("Next")
        self.again = button("Start this step again", "mdi6.restore", with_text=False)
        self.steps = Chooser()  # a lecture's, to jump to
        self.steps.setAccessibleName("Step")
        self.before_and_after = BeforeAndAfter(with_figures=beside_twig)
        self._lay_out()

        self._fitting = QTimer(self, singleShot=True)
        self._fitting.timeout.connect(self._fit_type)
        self._fitting.timeout.connect(self._make_room)
        for watched in (self.back, self.hint, self.next, self._scroll):
            watched.installEventFilter(self)
        self.story.linkActivated.connect(partial(show_term, beside=self.story))
        self.steps.activated.connect(runner.go_to)
        self.before_and_after.page_wanted.connect(self.page_wanted)
        runner.notebook.amended.connect(self._show_evidence)
        self.save.clicked.connect(runner.notebook.save)
        self.leave.clicked.connect(self.end)
        self.student.textEdited.connect(runner.notebook.set_author)
        self.back.clicked.connect(lambda: runner.go_to(runner.attempt.number - 1))
        self.again.clicked.connect(lambda: runner.go_to(runner.attempt.number, afresh=True))
        self.next.clicked.connect(runner.go_on)
        self.hint.clicked.connect(runner.give_hint)
        self.commit.clicked.connect(runner.hand_in)
        self.choices.idToggled.connect(self._on_chosen)
        self.words.textChanged.connect(self._on_typed)
        runner.moved.connect(self._show_step)
        runner.progressed.connect(self._on_progress)
        runner.checked.connect(self._write_checklist)
        lab.theme_changed.connect(self._write)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Refit the type on a resize, and drop double clicks, which would skip a step or hint."""
        if watched is self._scroll and event.type() == QEvent.Type.Resize:
            self._fitting.start()
        return event.type() == QEvent.Type.MouseButtonDblClick

    def set_presenting(self, presenting: bool) -> None:
        self._presenting = presenting
        self._show_step()
        self._fitting.start()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self.setMinimumWidth(max(_WIDTH, _WIDTH_IN_LINES * self.fontMetrics().height()))
        super().changeEvent(event)

    def end(self) -> None:
        self._runner.end()

    def join_window(self, side: "TwigWindow") -> None:
        """Put a second panel into the twig's window."""
        panel = LessonPanel(self._runner, self._lab, beside_twig=True)
        panel.setMaximumWidth(self.minimumWidth())
        panel.page_wanted.connect(self.page_wanted)
        if self._runner.attempt.lesson.is_lecture:
            for key, by in (("PgDown", 1), ("PgUp", -1)):
                QShortcut(QKeySequence(key), side, partial(self._runner.turn, by))
        side.save_key.activated.disconnect()
        side.save_key.activated.connect(
            lambda: (self._runner.notebook if self._runner.recorded else side).save()
        )
        panel.rebuilt.connect(lambda: order_tabs(side))
        side.body.insertWidget(0, panel)
        side.resize((side.size() + QSize(_WIDTH, 0)).boundedTo(side.screen().availableSize()))

    @property
    def _is_shown(self) -> bool:
        runner = self._runner
        return runner.active and (runner.bench is runner.twig) == self._beside_twig

    def _lay_out(self) -> None:
        self.setMinimumWidth(_WIDTH)
        self._options.setContentsMargins(0, 0, 0, 0)
        self._listed.setLayout(self._options)
        page = QWidget()
        inner = QVBoxLayout(page)
        inner.setContentsMargins(0, 0, 4, 0)
        for widget in (self.story, self._listed, self.words, self.commit, self._afterword):
            inner.addWidget(widget)
        if self._beside_twig:  # the main window has room for it above the charts
            inner.addWidget(self.before_and_after)
        inner.addStretch(1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setAccessibleName("The lesson")
        self._scroll.setWidget(page)
        self._scroll.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        top, foot, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self._heading, 1)
        top.addWidget(self.save)
        top.addWidget(self.leave)
        for widget in (self.back, self.again, self.hint):
            foot.addWidget(widget)
        foot.addWidget(self.steps, 100)
        foot.addStretch(1)
        foot.addWidget(self.next)
        column.setContentsMargins(14, 8, 10, 4)
        column.addLayout(top)
        column.addWidget(self.student)
        column.addWidget(self._scroll, 1)
        column.addWidget(self.status)
        column.addLayout(foot)

    def _show_step(self) -> None:
        """Fill the panel for the current step, or hide it if there is none to show."""
        self.setVisible(self._is_shown)
        if not self._is_shown:
            self._show_evidence()
            return
        attempt, author = self._runner.attempt, self._runner.notebook.notebook.author
        clear(self._options)
        for radio in self.choices.buttons():
            self.choices.removeButton(radio)
        for place, text in enumerate(attempt.step.options):
            radio, row = QRadioButton(), QHBoxLayout()
            radio.setAccessibleName(text)
            radio.setChecked(place == attempt.answer.choice)
            self.choices.addButton(radio, place)
            row.addWidget(radio)
            row.addWidget(_Option(text, radio), 1)
            self._options.addLayout(row)
        self.student.setText(author)
        recorded, lecturing = self._runner.recorded, self._runner.lecturing
        unnamed = attempt.number == 0 or not author.strip()
        self.student.setVisible(recorded and unnamed and not self._presenting)
        self.save.setVisible(recorded)
        self.hint.setVisible(not lecturing)
        self.steps.setVisible(lecturing)
        self.steps.clear()
        self.steps.addItems([step.title for step in attempt.lesson.steps])
        self.steps.setCurrentIndex(attempt.number)
        self._scroll.setFocus()  # from which Tab reaches the answer
        self._on_progress()
        self.rebuilt.emit()

    def _on_progress(self) -> None:
        """Refresh the panel's text, answer box and focus as the student moves on within a step."""
        if not self._is_shown:
            return
        answer, activity = self._runner.attempt.answer, self._runner.attempt.activity
        if (focused := self.window().focusWidget()) and self.isAncestorOf(focused):
            self._scroll.setFocus()  # or it would fall on a button, which Space would then press
        with QSignalBlocker(self.words):
            self.words.setPlainText(
                answer.prediction if activity is Activity.PREDICTING else answer.reflection
            )
        self.words.moveCursor(QTextCursor.MoveOperation.End)
        self._write()
        if activity is Activity.REFLECTING and not self._beside_twig:  # a table may be half typed
            self.words.setFocus()
        self._scroll.verticalScrollBar().setValue(0)

    def _on_chosen(self, option: int, checked: bool) -> None:
        if checked:
            self._runner.choose(option)
            self._offer_commit()

    def _on_typed(self) -> None:
        self._runner.type_words(self.words.toPlainText())
        self._offer_commit()

    def _offer_commit(self) -> None:
        self.commit.setEnabled(self._runner.can_hand_in)
        self._scroll.ensureWidgetVisible(self.commit, 0, 4)

    def _write(self) -> None:
        """Update the text and the buttons for the step and the student's progress in it."""
        if not self._is_shown:
            return
        attempt = self._runner.attempt
        step, answer, activity = attempt.step, attempt.answer, attempt.activity
        predicting, reflecting = activity is Activity.PREDICTING, activity is Activity.REFLECTING
        count, theme = len(attempt.answers), self._lab.theme
        self._heading.setText(f"{attempt.lesson.title} ({attempt.number + 1}\xa0of\xa0{count})")
        lecturing = self._runner.lecturing
        story = paragraphs(step.text) if lecturing else _step_html(attempt, theme)
        story = link_terms(story, step.setup.model)
        self.story.setText(f"<h3>{html.escape(step.title)}</h3>{story}")
        self._scroll.setAccessibleDescription(
            QTextDocumentFragment.fromHtml(self.story.text()).toPlainText()
        )
        goals = paragraphs("\n".join(f"- {goal}" for goal in attempt.lesson.goals))
        self._afterword.setText("<br>" + headed("By the end you can", goals, theme.faint))
        opening = attempt.number == 0 and predicting and not self._presenting
        self._afterword.setVisible(opening and bool(goals))
        self._listed.setVisible(predicting and bool(step.options))
        self.words.setVisible(reflecting or (predicting and not step.options))
        self.words.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        self.words.setPlaceholderText("In your own words" if reflecting else "Your prediction")
        self.words.setAccessibleName("Your explanation" if reflecting else "Your prediction")
        self.commit.setText(_HAND_IN.get(activity, ""))
        self.commit.setAccessibleName(self.commit.text())
        self.commit.setEnabled(self._runner.can_hand_in)
        self.commit.setVisible(predicting or reflecting or self._runner.can_hand_in)
        self.back.setEnabled(attempt.number > 0)
        self.hint.setEnabled(activity is Activity.TRYING and answer.hints < len(step.hints))
        onward = "Next" if lecturing or activity is Activity.EXPLAINED else "Skip"
        self.next.setText("Finish" if attempt.number + 1 == count else onward)
        self.next.setAccessibleName(self.next.text())
        self._write_checklist()
        self._show_evidence()
        self._fitting.start()

    def _fit_type(self) -> None:
        """Shrink the type while presenting, until the whole step and its options are in sight."""
        page, room = self._scroll.widget(), self._scroll.size()
        assert page is not None
        if not self._presenting:
            page.setStyleSheet("")
            return
        for share in _TYPE_SHARES:
            page.setStyleSheet(f"font-size: {share * self.font().pointSizeF():.1f}pt")
            if page.heightForWidth(room.width()) <= room.height():
                return

    def _make_room(self) -> None:
        """Ask for room for the task, or for all the text once it is done. Show the answer's box."""
        if not self._is_shown:
            return
        page, scroll, activity = self._scroll.widget(), self._scroll, self._runner.attempt.activity
        text = _TASK_LINES * self.fontMetrics().height()
        if page and activity in (Activity.REFLECTING, Activity.EXPLAINED) and not self._presenting:
            width = scroll.width() - scroll.verticalScrollBar().sizeHint().width()
            text = page.heightForWidth(width)
        self.height_wanted.emit(self.height() - scroll.height() + text)
        if activity is Activity.REFLECTING:
            self._offer_commit()

    def _show_evidence(self) -> None:
        runner = self._runner
        done = self._is_shown and runner.recorded and runner.attempt.answer.done
        entry = runner.notebook.notebook.entry_of(runner.attempt.number) if done else None
        self.before_and_after.present(entry if entry and entry.before else None)

    def _write_checklist(self) -> None:
        """List the task's checks, with a tick for each that holds.

        The ticks are not coloured, since they do not say that an answer is right.
        """
        runner = self._runner
        if not (self._is_shown and runner.bench):
            return
        lines, reading = [], runner.reading
        if runner.attempt.activity is Activity.TRYING and runner.bench.complaint:
            lines = [runner.bench.complaint]
        elif runner.attempt.activity is Activity.TRYING and reading:
            for check in runner.step.checks:
                now = check.write(reading.values.get(check.name), reading.parameters)
                words = check.shown_text or f"{check.describe(reading.parameters)} (now {now})"
                lines.append(f"{'☑' if check.holds(reading.values) else '☐'} {words}")
        self.status.setText("<br>".join(map(html.escape, lines)))
        self.status.setVisible(bool(lines))


def _step_html(attempt: Attempt, theme: Theme) -> str:
    """The step's text as HTML, with the parts that suit the student's progress in it."""
    step, answer, activity = attempt.step, attempt.answer, attempt.activity

    def part(name: str, text: str) -> str:
        return headed(name, paragraphs(text), theme.accent)

    if activity is Activity.PREDICTING:
        return paragraphs(step.text) + part("Predict", step.question)
    if activity is Activity.TRYING:
        hints = "".join(part("Hint", hint) for hint in step.hints[: answer.hints])
        said = headed("You predicted", verbatim(answer.said(step)), theme.faint)
        if not step.question:
            return paragraphs(step.text) + part("Try it", step.task) + hints
        return (
            part("Try it", step.task)
            + hints
            + said
            + headed("Remember", paragraphs(step.text), theme.faint)
        )
    told = "" if step.question or step.task else paragraphs(step.text)
    told += headed("Question", paragraphs(step.question), theme.faint)
    told += feedback.verdict(step, answer, theme.accent)
    if activity is Activity.REFLECTING:
        return told + part("Explain", step.reflect)
    own = headed("Your explanation", verbatim(answer.reflection), theme.faint)
    return told + feedback.reasons(step, answer, theme.accent) + own
