"""The panel in which written answers are scored, one question at a time across the class."""

from collections import Counter

from PySide6.QtCore import QEvent, QObject, QRegularExpression, Qt, Signal
from PySide6.QtGui import QKeyEvent, QRegularExpressionValidator
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QSizePolicy,
    QTextBrowser,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...classroom.marking.marks import Marks
from ...classroom.marking.scores import Score, Scores, count_left, write_points
from ...classroom.marking.written import WrittenAnswer, WrittenQuestion
from ...classroom.prose import headed, paragraphs, verbatim
from ...classroom.reports.results import LessonResult, StepResult
from ...qt.theme import button, label

_POINTS = r"[0-9]{0,4}([.,][0-9]{0,2})?"
_IN_POINTS = "0123456789.,"
_TITLES = {
    "prediction": "{lesson} – Step {step}, prediction – Left to mark: {left}",
    "explanation": "{lesson} – Step {step}, explanation – Left to mark: {left}",
}
_KEYS = "Type a score and a comment. Enter goes to the next answer. ↑ and ↓ change the student."
_ARROWS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class ScoringPanel(QWidget):
    """A student's written answer beside the model answer, with fields for score and comment."""

    scored = Signal(object, object)  # the WrittenAnswer and its Score

    def __init__(self) -> None:
        super().__init__()
        self._marks: Marks | None = None
        self._scores: Scores = {}  # those of `_marks`, which are changed in place
        self._shown: WrittenAnswer | None = None
        self._last_shown: WrittenAnswer | None = None  # before the folder was read again
        self.question, self.left = QComboBox(), label(role="heading")
        self.students = QTreeWidget()
        self.answer, self.model = QTextBrowser(openLinks=False), QTextBrowser(openLinks=False)
        self.points, self.comment = QLineEdit(), QLineEdit()
        self.next = button("Next", "mdi6.arrow-right", "Go to the next answer that is left.")
        # A line of text offers comments: a pop-up list can take the focus back after Enter.
        self.hint = label(_KEYS, "faint")
        self._comments: list[str] = []  # on this question, the most used first
        self.points.setValidator(QRegularExpressionValidator(QRegularExpression(_POINTS), self))
        self._lay_out()
        self.question.currentIndexChanged.connect(self._show_question)
        self.question.activated.connect(self.focus_points)
        self.students.currentItemChanged.connect(self._show_answer)
        self.students.itemClicked.connect(self.focus_points)
        self.students.itemActivated.connect(self.focus_points)
        self.next.clicked.connect(self._go_to_unmarked)
        self.next.installEventFilter(self)
        for field in (self.points, self.comment):
            field.textChanged.connect(self._store_score)
            field.returnPressed.connect(self._go_to_unmarked)
            field.installEventFilter(self)

    def present(self, marks: Marks | None) -> None:
        """Show the answer that was on show before, or else the first that is left."""
        self._last_shown = self._shown or self._last_shown
        self._marks = self._shown = None
        self.question.clear()
        self.students.clear()
        for widget in (self.answer, self.model, self.points, self.comment, self.left):
            widget.clear()
        self.setEnabled(bool(marks and marks.questions))
        if marks and marks.questions:
            self._marks, self._scores = marks, marks.scores
            self.question.addItems([""] * len(marks.questions))
            places = self._places()
            same = [place for place, answer in places if answer == self._last_shown]
            left = [place for place, answer in places if self._scores[answer].left]
            self._go_to(*(same or left or [(0, 0)])[0])
        elif marks:
            self.left.setText("There are no written answers.")

    def focus_points(self) -> None:
        self.points.setFocus()
        self.points.selectAll()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if event.key() in _ARROWS:
            question, row = self._place()
            last = self.students.topLevelItemCount() - 1
            self._go_to(question, min(max(row + _ARROWS[event.key()], 0), last))
            self.focus_points()
            return True
        if watched is self.next and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._go_to_unmarked()  # Qt presses a button only for Space
            return True
        offered = self._offered_comment() if watched is self.comment else ""
        if offered and event.key() == Qt.Key.Key_Tab:
            self.comment.setText(offered)
            return True
        text, command = event.text(), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if watched is self.points and text.isprintable() and text.strip(_IN_POINTS) and not command:
            self.comment.setFocus()  # if such keys were dropped, 3/5 would become 35
            self.comment.end(False)
            self.comment.insert(text.strip())
            return True
        return False

    def _lay_out(self) -> None:
        for widget, name in (
            (self.question, "Question"),
            (self.students, "Students"),
            (self.answer, "The student's answer"),
            (self.model, "The question and its model answer"),
            (self.points, "Score"),
            (self.comment, "Comment"),
        ):
            widget.setAccessibleName(name)
        self.students.setRootIsDecorated(False)
        self.question.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.students.setHeaderLabels(["Student", "Score"])
        header = self.students.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(1, 10 * self.fontMetrics().horizontalAdvance("0"))
        self.points.setFixedWidth(9 * self.fontMetrics().horizontalAdvance("0"))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for browser in (self.answer, self.model):
            browser.document().setDocumentMargin(12)
        top, fields = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.question, 1)
        top.addWidget(self.left)
        for widget in (label("Score"), self.points, label("Comment"), self.comment, self.next):
            fields.addWidget(widget)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 8, 0, 4)
        grid.addLayout(top, 0, 0, 1, 3)
        grid.addWidget(self.students, 1, 0, 3, 1)
        grid.addWidget(self.answer, 1, 1)
        grid.addWidget(self.model, 1, 2)
        grid.addLayout(fields, 2, 1, 1, 2)
        grid.addWidget(self.hint, 3, 1, 1, 2)
        for column, stretch in enumerate((2, 3, 3)):
            grid.setColumnStretch(column, stretch)

    @property
    def _questions(self) -> tuple[WrittenQuestion, ...]:
        return self._marks.questions if self._marks else ()

    def _place(self) -> tuple[int, int]:
        """The numbers of the question and the row on show."""
        return self.question.currentIndex(), self.students.currentIndex().row()

    def _places(self) -> list[tuple[tuple[int, int], WrittenAnswer]]:
        """Return every answer with the numbers of its question and row."""
        return [
            ((number, row), answer)
            for number, question in enumerate(self._questions)
            for row, (_, _, answer) in enumerate(question.answers)
        ]

    def _go_to(self, question: int, row: int) -> None:
        self.question.setCurrentIndex(question)
        self.students.setCurrentIndex(self.students.model().index(row, 0))

    def _go_to_unmarked(self) -> None:
        """Go to the next answer that is left to mark, starting again after the last question."""
        if self._shown and self._scores[self._shown].earlier_words:
            self._store_score()  # the marker has seen the change, and lets the score stand
            self._show_answer()
        here = self._place()
        left = [place for place, answer in self._places() if self._scores[answer].left]
        if left:
            self._go_to(*next((place for place in left if place > here), left[0]))
        self.focus_points()

    def _show_question(self, number: int) -> None:
        if not self._questions:
            return
        question = self._questions[number]
        self.model.setHtml(_model_html(question, self._faint()))
        self.students.setCurrentIndex(self.students.rootIndex())
        self.students.clear()
        rows = [QTreeWidgetItem([result.student]) for result, _, _ in question.answers]
        self.students.addTopLevelItems(rows)
        left = [self._scores[answer].left for _, _, answer in question.answers]
        self._go_to(number, left.index(True) if any(left) else 0)
        self._show_progress()

    def _show_answer(self) -> None:
        """Show the current answer, and fill the fields with its score and comment."""
        number, row = self._place()
        if row < 0 or not self._questions:
            return
        answers = self._questions[number].answers
        result, step, answer = answers[row]
        score = self._scores[answer]
        self.answer.setHtml(_answer_html(result, step, answer, score, self._faint()))
        self._shown = None  # filling the fields gives no score
        self.points.setText(write_points(score.points))
        self.comment.setText(score.comment)
        self._shown = answer
        others = Counter(self._scores[peer].comment for _, _, peer in answers if peer != answer)
        self._comments = [comment for comment, _ in others.most_common()]
        self.hint.setText(_KEYS)

    def _offered_comment(self) -> str:
        """An earlier comment that starts with what is typed, if there is one."""
        typed = self.comment.text().casefold()
        longer = (comment for comment in self._comments if 0 < len(typed) < len(comment))
        return next((comment for comment in longer if comment.casefold().startswith(typed)), "")

    def _store_score(self) -> None:
        """Store the typed score and comment for the answer on show."""
        if self._shown:
            number = self.points.text().replace(",", ".")
            score = Score(float(number) if number.strip(".") else None, self.comment.text())
            self._scores[self._shown] = score
            self.scored.emit(self._shown, score)
            self._show_progress()
            offered = self._offered_comment()
            self.hint.setText(f"Press Tab to write: {offered}" if offered else _KEYS)

    def _show_progress(self) -> None:
        assert self._marks
        self.left.setText(self._marks.progress())
        for number, question in enumerate(self._questions):
            left = count_left((answer for _, _, answer in question.answers), self._scores)
            words = {"lesson": question.lesson, "step": question.step.number, "left": left}
            self.question.setItemText(number, _TITLES[question.part].format(**words))
        for row, (_, _, answer) in enumerate(self._questions[self._place()[0]].answers):
            if item := self.students.topLevelItem(row):
                item.setText(1, _score_text(self._scores[answer]))

    def _faint(self) -> str:
        return self.palette().placeholderText().color().name()


def _score_text(score: Score) -> str:
    if score.earlier_words:
        return "changed"
    return write_points(score.points) or ("comment" if score.given else "")


def _model_html(question: WrittenQuestion, faint: str) -> str:
    """Return HTML of a question with its model answer."""
    step = question.step
    parts = {
        f"{step.number}. {step.title}": question.text,
        "Model answer": question.teachers_answer,
        "What happens": step.outcome,
        "The lesson's explanation": step.explanation,
    }
    shown = "".join(headed(heading, paragraphs(text), faint) for heading, text in parts.items())
    if not question.teachers_answer:
        advice = (
            "No model answer was found. Balga looks in its own lessons, and in any lesson file "
            "that you put in the class's folder."
        )
        shown += f'<p style="color:{faint}">{advice}</p>'
    return shown


def _answer_html(
    result: LessonResult, step: StepResult, answer: WrittenAnswer, score: Score, faint: str
) -> str:
    """Return a written answer as HTML, above the prediction, figures and notes that go with it."""
    explains = answer.part == "explanation"
    changed = "⚠ The answer changed after you marked it. Enter keeps the score. You marked this:"
    unfinished = "The student may still change this answer."
    parts = {
        changed: score.earlier_words,
        "Not handed in": unfinished if explains and not step.reflected else "",
        "The student's prediction": step.prediction if explains else "",
        "The student's figures": "\n".join(f"{name}: {value}" for name, value in step.figures),
        "The student's notes": step.notes,
        "File": result.file,
    }
    words = headed(result.student, verbatim(answer.words), faint)
    rest = "".join(headed(heading, verbatim(text), faint) for heading, text in parts.items())
    return f'<div style="font-size: large">{words}</div><hr>{rest}'
