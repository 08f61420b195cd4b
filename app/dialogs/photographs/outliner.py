"""Outlines the patches of bark in a photograph, on another thread.

Finding the cracks is the slow part, so it is done again only when the crop or the trunk's edges
change.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PIL import Image
from PySide6.QtCore import QObject, Signal

from ....sim.core.errors import InputError
from ....sim.measured.photographs.digitised import Digitised
from ....sim.measured.specimen import Specimen, from_outlines
from ...state.background import BackgroundTask

if TYPE_CHECKING:
    from ....sim.measured.photographs.outlines import CrackedPhotograph, PatchOutlines


@dataclass(frozen=True)
class Outlined:
    """The result of outlining a photograph."""

    outlines: "PatchOutlines | None" = None
    overlay: Image.Image | None = None
    specimen: Specimen | None = None
    fault: str = ""  # why there is no specimen


class Outliner(QObject):
    """Outlines a photograph in the background. Of several requests, the latest is served."""

    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outlined = Outlined()
        self.task = BackgroundTask(self)
        self._wanted: Digitised | None = None
        self._cracked: tuple[object, CrackedPhotograph] | None = None  # of the task's thread
        self.task.finished.connect(self._on_finished)
        self.task.failed.connect(self._on_failed)

    def request(self, work: Digitised) -> None:
        self._wanted = work
        if not self.task.running:
            self._wanted = None
            self.task.start(lambda _: self._outline(work))

    def _outline(self, work: Digitised) -> Outlined:
        from ....sim.measured.photographs.outlines import CrackedPhotograph

        assert work.image
        outlining = work.outlining
        frame = (outlining.crop, outlining.edges)
        if not self._cracked or self._cracked[0] != frame:
            self._cracked = frame, CrackedPhotograph.of(work.photograph, work.image, outlining)
        outlines = self._cracked[1].outlines(outlining)
        try:
            specimen = from_outlines(work.photograph.name, [outlines])
        except InputError:
            fault = "no patch is left. Raise the sensitivity, or undo."
            return Outlined(outlines, outlines.overlay(), fault=fault)
        return Outlined(outlines, outlines.overlay(), specimen)

    def _on_failed(self, message: str) -> None:
        self._on_finished(Outlined(fault=message))

    def _on_finished(self, outlined: Outlined) -> None:
        self.outlined = outlined
        if self._wanted:
            self.request(self._wanted)
        self.finished.emit()
