"""The labels of the step that is being edited: showing them on the plant, and adding one."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject

from ....render.core.frame import Frame
from ....render.core.picture import Label, Point
from ...classroom.editing.authoring import StepKeys
from ...documents.lesson_document import LessonDocument
from ...state.lab import Lab
from .forms import StepForm
from .label_placer import LabelPlacer


class StepLabels(QObject):
    """Shows a step's labels, and stores a new one where the user places it."""

    def __init__(
        self,
        document: LessonDocument,
        lab: Lab,
        form: StepForm,
        placer: LabelPlacer,
        has_plant: Callable[[], bool],
    ) -> None:
        """`has_plant` says whether the window shows the step's plant, which the labels fit."""
        super().__init__(placer)
        self._document, self._lab, self._form, self._placer = document, lab, form, placer
        self._has_plant = has_plant
        self._new: Label | None = None  # while it is being placed
        placer.moved.connect(self._on_moved)
        placer.placed.connect(self._on_placed)
        placer.stopped.connect(self._on_stopped)

    def show(self) -> None:
        labels = [Label(entry["text"], tuple(entry["point"])) for entry in self._stored]
        labels = [shown for shown in (*labels, self._new) if shown and shown.text.strip()]
        self._lab.set_labels(labels if self._has_plant() else ())

    def add(self, words: str) -> None:
        """Let the user place a new label, once the final frame is on show."""

        def start(_: Frame) -> None:
            self._new = Label(words, (0.0, 0.0, 0.0))
            self._form.pointing.show()
            self._placer.start()

        self._lab.when_final(start, outlasts_change=False)

    @property
    def _stored(self) -> list[StepKeys]:
        return self._document.draft.steps[self._document.number].get("labels", [])

    def _on_moved(self, point: Point) -> None:
        self._new = self._new and replace(self._new, point=point)
        self.show()

    def _on_placed(self, point: Point) -> None:
        assert self._new is not None
        document = self._document
        labels = [*self._stored, {"text": self._new.text, "point": list(point)}]
        document.edit(document.draft.with_keys(document.number, labels=labels))
        self._form.fields["labels"].present(labels)
        self._form.new_label.clear()

    def _on_stopped(self) -> None:
        self._new = None
        self._form.pointing.hide()
        if self._form.window().focusWidget() is self._placer.viewport:
            self._form.new_label.setFocus()
