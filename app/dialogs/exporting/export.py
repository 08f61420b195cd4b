"""Asks for the size and parts of a picture or a plate, and for what a film shows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ....sim.core.errors import InputError
from ....sim.core.experiment import Experiment
from ...export.effects import affects
from ...export.figure import DPI, PARTS, POINTS, FigureOptions, is_printed_size, parse_figure_size
from ...export.films import recording
from ...export.films.film import FPS, Film
from ...export.formats import Options
from .export_preview import ExportPreview, MakePreview
from .film_form import FilmRows
from .options_dialog import OptionsDialog

_OWN_HEIGHT = "180 mm wide"
_PRINTED = ("85x60mm", "85x110mm", "180x120mm", "277x190mm")
_FILMS = ("960x720", "640x480", "1280x720", "1920x1080")
_PICTURES = ("1600x1200", "1920x1080", "2400x3000", "3840x2160", "7680x4320", *_PRINTED)
# For each group of formats: the window's title, and the sizes that it proposes.
DIALOG_GROUPS = {
    "Picture": ("Export a picture", _PICTURES),
    "Plate": ("Export a plate", (_OWN_HEIGHT, *_PRINTED, "1920x1080")),
    "Wall": ("Export the wall", ("180x150mm", "277x190mm", "1920x1080", "3840x2160")),
    "Film": ("Record a film", _FILMS),
    "Web page": ("Export a web page", _FILMS),
}
_HINT = "Choose a size or type one: in pixels, or in mm for print."


class ExportDialog(OptionsDialog):
    """The dialog that asks for the options of a picture, plate, wall, film or web page."""

    def __init__(
        self,
        parent: QWidget,
        filmed: Experiment | None,
        kind: tuple[str, str] | None = None,
        preview: MakePreview | None = None,
        panels: Mapping[str, tuple[str, bool]] | None = None,
    ) -> None:
        """Offer the options that change a `kind` of file, given as a format's group and suffix.

        `filmed` is the experiment to film, or None for a still export. A plate is a figure of
        several `panels`, which map each key to a title and whether it is ticked at first.
        """
        super().__init__(parent)
        group, self._suffix = kind or (("Film", ".gif") if filmed else ("Picture", ".png"))
        self._offers = partial(affects, group=group, suffix=self._suffix)
        self._always_printed = group in ("Plate", "Wall")
        title, sizes = DIALOG_GROUPS[group]
        self.setWindowTitle(title)
        self._form = QFormLayout()
        fps = recording.PAGE_FPS if self._suffix == recording.PAGE else FPS.default
        self.film_rows = FilmRows(self._form, filmed, fps) if filmed else None
        self._add_rows(sizes, panels or {})
        if self.film_rows:
            self.subject = self.film_rows.subject
            self.film_rows.changed.connect(self._on_change)

        self.remark.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remark.setMinimumSize(320, 3 * self.fontMetrics().height())
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok = buttons.button(standard.Ok)
        row, column = QHBoxLayout(self), QVBoxLayout()
        self.preview = ExportPreview(preview) if preview else None
        if self.preview:
            self.preview.failed.connect(self._complain)
            row.addWidget(self.preview)
        row.addLayout(column, 1)
        column.addLayout(self._form)
        column.addStretch(1)
        column.addWidget(self.remark)
        column.addWidget(buttons)
        self._on_change()

    def accept(self) -> None:
        if self.ok.isEnabled():
            super().accept()

    def done(self, result: int) -> None:
        if self.preview:
            self.preview.present(None)
        super().done(result)

    def _add_rows(self, sizes: tuple[str, ...], panels: Mapping[str, tuple[str, bool]]) -> None:
        form, self.size_box = self._form, QComboBox(editable=True)
        self.size_box.addItems(sizes)
        self.size_box.currentTextChanged.connect(self._on_change)
        form.addRow("&Size", self.size_box)
        self.dpi, self.points = QLineEdit(f"{DPI.default:g}"), QLineEdit(f"{POINTS.default:g}")
        for name, box in (("&Dots an inch", self.dpi), ("T&ype size in points", self.points)):
            form.addRow(name, box)
            box.textChanged.connect(self._on_change)
        self.panels = QListWidget()
        for key, (title, chosen) in panels.items():
            item = QListWidgetItem(title, self.panels)
            item.setData(Qt.ItemDataRole.UserRole, key)
            item.setCheckState(Qt.CheckState.Checked if chosen else Qt.CheckState.Unchecked)
        self.panels.itemChanged.connect(self._on_change)
        self.panels.setMaximumHeight(7 * self.fontMetrics().height())
        form.addRow("&Panels", self.panels)
        form.setRowVisible(self.panels, self._offers("--panel"))
        self.parts = {part: QCheckBox(part.replace("-", " ").capitalize()) for part in PARTS}
        self.transparent = QCheckBox("Transparent background")
        switches = {f"--no-{part}": box for part, box in self.parts.items()}
        for option, box in {**switches, "--transparent": self.transparent}.items():
            box.setChecked(box is not self.transparent)
            box.toggled.connect(self._on_change)
            form.addRow(box)
            form.setRowVisible(box, self._offers(option))

    def _on_change(self) -> None:
        try:
            self.options = self._read()
        except InputError as error:
            self._complain(str(error))
            return
        size, printed = self.options.size, self.options.figure.dpi
        hint = _HINT if self._offers("--dpi") else "Choose a size in pixels, or type one."
        self._say(f"That is {size[0]}x{size[1]} pixels." if size and printed else hint, "faint")
        self.ok.setEnabled(True)
        if self.preview:
            self.preview.present(self.options)

    def _complain(self, message: str) -> None:
        self._say(message, "warning")
        self.ok.setEnabled(False)
        if self.preview:
            self.preview.present(None)

    def _read(self) -> Options:
        """Return the options in the form, and show only the rows that apply to its size."""
        text, figure = self.size_box.currentText(), FigureOptions()
        on_paper = self._offers("--dpi") and (text == _OWN_HEIGHT or is_printed_size(text))
        self._form.setRowVisible(self.dpi, on_paper)
        self._form.setRowVisible(self.points, on_paper or self._always_printed)
        if on_paper:
            figure = replace(figure, dpi=DPI.parse_shown(self.dpi.text(), {}))
        if on_paper or self._always_printed:
            figure = replace(figure, points=POINTS.parse_shown(self.points.text(), {}))
        size = None if text == _OWN_HEIGHT else parse_figure_size(text, figure.dpi)[0]
        items = map(self.panels.item, range(self.panels.count()))
        chosen = [item for item in items if item.checkState() == Qt.CheckState.Checked]
        if self.panels.count() and not chosen:
            raise InputError("Choose at least one panel.")
        figure = replace(
            figure,
            omitted=frozenset(part for part, box in self.parts.items() if not box.isChecked()),
            panels=tuple(item.data(Qt.ItemDataRole.UserRole) for item in chosen),
        )
        film = self.film_rows.film() if self.film_rows else Film()
        recording.require_possible(self._suffix, film, size or recording.DEFAULT_SIZE)
        return Options(size, self.transparent.isChecked(), film, figure=figure)
