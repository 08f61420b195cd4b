"""The gallery: every model with its picture, and the lessons."""

import html
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QScrollArea,
    QTabWidget,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ... import resources
from ...sim.core.catalogue import all_models
from ...sim.core.declarations.model import Model
from ..classroom.lessons.lesson import Lesson
from ..classroom.lessons.lesson_file import shipped_lessons_and_lectures
from ..classroom.prose import paragraphs
from ..qt.theme import button, label

PICTURES = resources.ROOT / "gallery"
_ICON = QSize(150, 150)


class Gallery(QDialog):
    """The dialog in which a model or a lesson is chosen."""

    model_chosen = Signal(str)
    lesson_chosen = Signal(object)
    open_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self._lessons = list(shipped_lessons_and_lectures().values())
        self.models: dict[str, QToolButton] = {}
        self.first_lessons: dict[str, QToolButton] = {}
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        self._listed: list[Model] = []
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list_models()
        self.tabs.addTab(self._scroll, "Models")
        self.tabs.addTab(self._lessons_page(), "Lessons and lectures")
        QVBoxLayout(self).addWidget(self.tabs)
        self.resize(QSize(1200, 640).boundedTo(self.screen().availableSize() * 0.94))

    def show_lessons(self, model: str) -> None:
        self.list.setCurrentRow(
            next((n for n, lesson in enumerate(self._lessons) if model in lesson.models), 0)
        )
        self.tabs.setCurrentIndex(1)
        self.list.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        if self._listed != all_models():  # a plug-in has come or changed
            self._list_models()
        super().showEvent(event)

    def _list_models(self) -> None:
        page, self._listed = QWidget(), all_models()
        grid = QGridLayout(page)
        grid.setSpacing(12)
        for place, model in enumerate(self._listed):
            grid.addWidget(self._card(model), place // 3, place % 3)
            grid.setColumnStretch(place % 3, 1)
        self._scroll.setWidget(page)

    def _card(self, model: Model) -> QFrame:
        picture = self.models[model.name] = button(model.title, tip=f"Open: {model.title}")
        path = PICTURES / f"{model.name}.png"
        picture.setIcon(QIcon(str(path if path.exists() else resources.ROOT / "icon.png")))
        picture.setIconSize(_ICON)
        picture.setProperty("role", "plate")
        picture.clicked.connect(partial(self._choose_model, model.name))
        frame = QFrame()
        frame.setProperty("role", "card")
        words, card = QVBoxLayout(), QHBoxLayout(frame)
        card.setContentsMargins(8, 8, 8, 8)
        words.addWidget(label(model.title, "title", wrap=True))
        words.addWidget(label(model.question, wrap=True))
        words.addWidget(label(model.source, "faint", wrap=True))
        if lesson := next((item for item in self._lessons if item.models[0] == model.name), None):
            start = self.first_lessons[model.name] = button(
                "Lesson", "mdi6.school-outline", lesson.title
            )
            start.setAccessibleName(f"Lesson: {lesson.title}")
            start.clicked.connect(partial(self._choose_lesson, lesson))
            words.addWidget(start, 0, Qt.AlignmentFlag.AlignLeft)
        words.addStretch(1)
        card.setSpacing(10)
        words.setSpacing(4)
        card.addWidget(picture, 0, Qt.AlignmentFlag.AlignTop)
        card.addLayout(words, 1)
        return frame

    def _lessons_page(self) -> QWidget:
        """Build the page that lists the lessons beside a description of the selected one."""
        self.list, self.page = QListWidget(), QTextBrowser(openLinks=False)
        self.list.setAccessibleName("Lessons")
        self.list.setSpacing(4)
        self.page.setAccessibleName("About the lesson")
        self.list.addItems(
            [f"Lecture: {item.title}" if item.is_lecture else item.title for item in self._lessons]
        )
        self.start = button("Start", "mdi6.play")
        own = button("Open a lesson or a saved notebook…", "mdi6.folder-open-outline")
        page, right, foot = QWidget(), QVBoxLayout(), QHBoxLayout()
        for widget in (self.start, own):
            foot.addWidget(widget)
        foot.addStretch(1)
        right.addWidget(self.page, 1)
        right.addLayout(foot)
        row = QHBoxLayout(page)
        row.addWidget(self.list, 1)
        row.addLayout(right, 2)
        self.list.currentRowChanged.connect(self._describe)
        self.list.itemActivated.connect(self._start)
        self.start.clicked.connect(self._start)
        own.clicked.connect(self._open_file)
        self.list.setCurrentRow(0)
        return page

    def _describe(self, row: int) -> None:
        lesson = self._lessons[row]
        parts = {
            f"{lesson.title} ({lesson.minutes} minutes)": "",
            "By the end you can": "\n".join(f"- {goal}" for goal in lesson.goals),
            "Steps": "\n".join(f"- {step.title}" for step in lesson.steps),
        }
        self.page.setHtml(
            "".join(f"<h3>{html.escape(h)}</h3>{paragraphs(t)}" for h, t in parts.items())
        )
        self.page.document().setDocumentMargin(16)

    def _open_file(self) -> None:
        self.accept()
        self.open_wanted.emit()

    def _start(self) -> None:
        self._choose_lesson(self._lessons[self.list.currentRow()])

    def _choose_model(self, name: str, checked: bool = False) -> None:
        self.accept()
        self.model_chosen.emit(name)

    def _choose_lesson(self, lesson: Lesson, checked: bool = False) -> None:
        self.accept()
        self.lesson_chosen.emit(lesson)
