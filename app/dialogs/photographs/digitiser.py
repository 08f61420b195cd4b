"""The digitiser: outline a photograph's patches, or click leaf bases (Dale 2014, Sec. 2.4.1).

A leaf base is the stub that a leaf leaves on a grasstree's trunk, and a mark is a click on one. The
`work` is the photograph with its marks and the settings for outlining. If `work.clicked`, the marks
are measured, and otherwise the outlines.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QButtonGroup,
    QHBoxLayout,
    QInputDialog,
    QSlider,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ....sim.core.errors import InputError
from ....sim.core.output.tables import csv_text
from ....sim.core.storage import disk
from ....sim.measured.photographs import digitised
from ....sim.measured.photographs.digitised import MAX_MARKS, Digitised, Mark
from ....sim.measured.photographs.outlining import Stroke
from ....sim.measured.specimen import Specimen, from_marks
from ...documents.autosave import ask_to_save
from ...export import formats
from ...qt.keys import native_keys
from ...qt.theme import button, label, tooltip
from ..side_window import SideWindow, WindowContext
from .outliner import Outliner
from .tools import TOOLS
from .view import DOT, PhotographView

_NOTCHES = 20  # of the sensitivity's slider
_LEVEL = math.tan(math.radians(3))  # a drag across the trunk that is this near level is made level


class Digitiser(SideWindow):
    """The window in which bark on a photograph is outlined, or its leaf bases are clicked."""

    measured = Signal(object)
    fit_wanted = Signal(object)
    pooling_wanted = Signal()
    name, suffix = "digitised photograph", digitised.SUFFIX

    def __init__(self, context: WindowContext, work: Digitised, path: Path, saved: bool) -> None:
        super().__init__(context, f"Photograph: {work.photograph.name}")
        self.work, self._saved = work, work if saved else None
        self._path = path if saved and path.suffix.lower() == self.suffix else None
        self._past: list[Digitised] = []
        self._tool, self._sliding = "move", False
        self.view, self.outliner = PhotographView(work), Outliner(self)
        self.summary, self._hint = label(wrap=True), label(wrap=True)
        self._hint.setMinimumHeight(
            2 * self.fontMetrics().height()
        )  # so that the picture stays put
        self.patch = QSpinBox(minimum=1, maximum=MAX_MARKS, prefix="Patch ")
        self.patch.setAccessibleName("The patch that clicks add to")
        self.patch.setValue(work.marks[-1][2] if work.marks else 1)
        self.sensitivity = QSlider(Qt.Orientation.Horizontal)
        self.sensitivity.setMaximum(_NOTCHES)
        self.sensitivity.setPageStep(2)
        self.sensitivity.setAccessibleName("Sensitivity")
        self.sensitivity.setToolTip(tooltip("Further right, fainter cracks count."))
        self._sensitivity_name = label("Sensitivity to faint cracks")
        self.tools = {key: button(tool.name, tool.icon, tool.hint) for key, tool in TOOLS.items()}
        actions = {
            "New patch": ("mdi6.plus", self._new_patch, "N"),
            "Measure": ("mdi6.chart-arc", lambda: self.measured.emit(self.specimen), "Ctrl+M"),
            "Fit a model": ("mdi6.target", lambda: self.fit_wanted.emit(self.specimen), "Ctrl+F"),
            "Pool open photographs": ("mdi6.image-multiple-outline", self.pooling_wanted, "Ctrl+O"),
            "Undo": ("mdi6.undo", self._undo, "Ctrl+Z"),
            "Save": ("mdi6.content-save-outline", self.save, "Ctrl+S"),
            "Export": ("mdi6.tray-arrow-down", self._export, "Ctrl+E"),
        }
        self.buttons = {}
        for name, (icon, act, keys) in actions.items():
            widget = self.buttons[name] = button(name, icon, f"{name} ({native_keys(keys)})")
            widget.clicked.connect(act)
            QShortcut(QKeySequence(keys), self, widget.click)
        self._lay_out()
        self.view.marked.connect(self._click)
        self.view.unmarked.connect(self._unmark)
        self.view.stroked.connect(self._stroke)
        self.patch.valueChanged.connect(self._show)
        self.sensitivity.valueChanged.connect(self._slide)
        self.sensitivity.sliderPressed.connect(lambda: setattr(self, "_sliding", False))
        self.outliner.finished.connect(self._on_outlined)
        self._set_work(work, outline=True)
        if work.image is None:
            self.complain(f"The photograph {work.photograph} is missing. Put it back to see it.")

    @property
    def unsaved(self) -> bool:
        """Whether the marks or the outlining have changed. The choice of tool does not count."""
        saved, work = self._saved, self.work
        return not saved or (saved.marks, saved.outlining) != (work.marks, work.outlining)

    @property
    def specimen(self) -> Specimen | None:
        """The measured marks or outlines; None if there are none, or outlining is under way."""
        if self.work.clicked:
            return from_marks(self.work) if self.work.marks else None
        return None if self.outliner.task.running else self.outliner.outlined.specimen

    def snapshot(self) -> tuple[object, Callable[[], str]]:
        """For autosave: a value that changes when the work does, and a function for its text."""
        work = self.work
        return (work.marks, work.outlining, work.clicked), partial(digitised.dumps, work)

    def save(self) -> bool:
        file_dialogs = self.context.file_dialogs
        path = self._path or file_dialogs.ask_path(
            self.work.photograph.stem, self.suffix, "Digitised bark"
        )
        if path is None or not file_dialogs.write(path, digitised.dumps(self.work, path.parent)):
            return False
        self._path, self._saved = path, self.work
        self._show()
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.asks_on_closing and not ask_to_save(self, [self]):
            event.ignore()
        else:
            self.outliner.task.close()
            super().closeEvent(event)

    def _lay_out(self) -> None:
        top, column, group = QHBoxLayout(), QVBoxLayout(), QButtonGroup(self)
        for key, tool in self.tools.items():
            tool.setCheckable(True)
            tool.clicked.connect(partial(self._choose, key))
            group.addButton(tool)
            top.addWidget(tool)
        top.insertStretch(len(self.tools) - 1, 1)
        column.addLayout(top)
        column.addWidget(self._hint)
        column.addWidget(self.view, 1)
        panel = QWidget()
        panel.setFixedWidth(14 * self.fontMetrics().height())
        side = QVBoxLayout(panel)
        side.setContentsMargins(6, 0, 0, 0)
        new_patch, *others = self.buttons.values()
        for widget in (self._sensitivity_name, self.sensitivity, self.patch, new_patch):
            side.addWidget(widget)
        side.addWidget(self.summary)
        side.addStretch(1)
        for widget in others:
            side.addWidget(widget)
        self.body.addLayout(column, 1)
        self.body.addWidget(panel)

    def _choose(self, tool: str, checked: bool = True) -> None:
        self._tool = tool
        self._set_work(replace(self.work, clicked=tool == "bases"))

    def _set_work(self, work: Digitised, outline: bool = False) -> None:
        """Make `work` the present state: outline it again if needed, and update the controls."""
        before, self.work = self.work, work
        outline |= before.clicked or before.outlining != work.outlining
        if outline and work.image and not work.clicked:
            self.outliner.request(work)
        if work.clicked != (self._tool == "bases"):
            self._tool = "bases" if work.clicked else "move"
        if work.clicked and work.image:
            self.error.hide()
        self.tools[self._tool].setChecked(True)
        self.view.set_gesture(TOOLS[self._tool].gesture)
        self._hint.setText(TOOLS[self._tool].hint)
        self.sensitivity.blockSignals(True)
        self.sensitivity.setValue(round(work.outlining.sensitivity * _NOTCHES))
        self.sensitivity.blockSignals(False)
        self._show()

    def _set_marks(self, marks: tuple[Mark, ...]) -> None:
        self._past.append(self.work)
        self._set_work(replace(self.work, marks=marks))

    def _set_outlining(self, remember: bool = True, **changes: Any) -> None:
        """Change the outlining's settings, as a new step of undo if `remember` is true."""
        try:
            outlining = replace(self.work.outlining, **changes)
        except InputError as error:
            self.complain(str(error))
            return
        if outlining != self.work.outlining:
            self._past += [self.work] * remember
            self._set_work(replace(self.work, outlining=outlining))

    def _slide(self, notch: int) -> None:
        """Set the sensitivity from its slider. A whole drag is one step of undo."""
        dragged = self.sensitivity.isSliderDown()
        self._set_outlining(not (dragged and self._sliding), sensitivity=notch / _NOTCHES)
        self._sliding = dragged

    def _click(self, x: float, y: float) -> None:
        """Use the present tool at a point. For the crop, scale or edges, a click clears them."""
        x, y = round(x, 1), round(y, 1)
        if self._tool == "drop":
            self._stroke((x, y, x, y))
        elif self._tool in ("crop", "scale", "edges"):
            self._set_outlining(True, **{self._tool: None})
        elif self._tool == "bases" and len(self.work.marks) < MAX_MARKS:
            self._set_marks((*self.work.marks, (x, y, self.patch.value())))
        elif self._tool == "bases":
            self.complain(f"A photograph holds at most {MAX_MARKS:,} leaf bases.")

    def _stroke(self, stroke: Stroke) -> None:
        """Use the present tool on a line or box that was drawn."""
        x0, y0, x1, y1 = stroke
        if self._tool == "crop":
            self._set_outlining(crop=(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))
        elif self._tool == "edges":
            level = abs(y1 - y0) < _LEVEL * abs(x1 - x0)
            self._set_outlining(edges=(x0, y0, x1, y0 if level else y1))
        elif self._tool == "scale":
            self._ask_length(math.hypot(x1 - x0, y1 - y0))
        else:
            self._set_outlining(edits=(*self.work.outlining.edits, (self._tool, stroke)))

    def _ask_length(self, pixels: float) -> None:
        """Ask for the real length of a line, and set the scale from it."""
        text, given = QInputDialog.getText(self, "Scale", "How long is that line, in centimetres?")
        if given:
            try:
                scale = pixels / float(text.lower().replace(",", ".").strip().removesuffix("cm"))
            except (ValueError, ZeroDivisionError):
                self.complain("The length must be a number of centimetres, such as 2.5.")
            else:
                self._set_outlining(scale=scale)

    def _unmark(self, x: float, y: float) -> None:
        marks = self.work.marks
        gaps = [math.dist(mark[:2], (x, y)) for mark in marks]
        if self.work.clicked and gaps and min(gaps) <= 2 * DOT * self.view.pixel:
            nearest = gaps.index(min(gaps))
            self._set_marks(marks[:nearest] + marks[nearest + 1 :])

    def _undo(self) -> None:
        if self._past:
            self._set_work(self._past.pop())

    def _new_patch(self) -> None:
        self.patch.setValue(max((patch for _, _, patch in self.work.marks), default=0) + 1)

    def _export(self) -> None:
        """Export the leaf bases as a table, or the outlines as a picture."""
        ask = self.context.file_dialogs.ask_path
        stem, specimen = self.work.photograph.stem, self.specimen
        if self.work.clicked:
            path = ask(stem, ".csv", "Leaf bases")
            writing = path and partial(disk.write, path, csv_text(self.work.table()))
        else:
            from ....sim.measured.photographs.outlined_bark import OutlinedBark

            assert specimen and isinstance(specimen.body, OutlinedBark)
            path = ask(f"{stem}-outlines", ".png", "Outlines")
            writing = path and partial(specimen.body.write, path)
        if path and writing:
            self.context.export_queue.export(path, formats.write_only_job(writing))

    def _on_outlined(self) -> None:
        outlined = self.outliner.outlined
        box = outlined.outlines.photograph.flattening.box if outlined.outlines else ()
        self.view.show_outlines(outlined.overlay, box)
        if not self.work.clicked:
            self.complain(outlined.fault and f"Cannot measure this picture: {outlined.fault}")
        self._show()

    def _show(self) -> None:
        work, clicked = self.work, self.work.clicked
        self.view.work, self.view.patch = work, self.patch.value()
        self.view.viewport().update()
        self.summary.setText("\n".join(self._figures() + ["Not saved"] * self.unsaved))
        for widget in (self.patch, self.buttons["New patch"]):
            widget.setVisible(clicked)
        pool = self.buttons["Pool open photographs"]
        for widget in (self.sensitivity, self._sensitivity_name, pool):
            widget.setVisible(not clicked)
        self.buttons["Undo"].setEnabled(bool(self._past))
        ready = bool(work.marks if clicked else self.specimen)
        for name in ("Measure", "Fit a model", "Export"):
            self.buttons[name].setEnabled(ready)
        pool.setEnabled(ready and not clicked)

    def _figures(self) -> list[str]:
        """Return lines of text that sum up the clicked leaf bases or the outlined patches."""
        marks, outlining = self.work.marks, self.work.outlining
        if self.work.clicked:
            own = sum(mark[2] == self.patch.value() for mark in marks)
            patches = len({mark[2] for mark in marks})
            return [f"{own} bases in this patch; {len(marks)} in {patches} patches"]
        if not (specimen := self.outliner.outlined.specimen):
            return ["Outlining…"] * self.outliner.task.running
        shown = ("patches", "cut_patches", "orientation", "anisotropy")
        lines = [
            f"{measure.name}: {measure.write(specimen.measures[measure.key])}"
            for measure in specimen.declared
            if measure.key in shown or (measure.key == "patch_area" and outlining.scale)
        ]
        scale = f"{outlining.scale:.4g} pixels in 1 cm" if outlining.scale else "not set"
        state = "Unrolled" if outlining.edges else "Taken as flat"
        return [
            *lines,
            "",
            f"Scale: {scale}",
            "Outlining…" if self.outliner.task.running else state,
        ]
