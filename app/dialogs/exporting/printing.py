"""Asks how a model is to be printed, and afterwards tells what was changed for the printer."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from ....render.core.frame import Frame
from ....render.files.printing.settings import (
    PRINT_SIZE,
    PrintSettings,
    floor_of,
    is_tile,
    parse_print_size,
    trunk_of,
)
from ....sim.core.errors import InputError
from ...export.formats import Options
from .options_dialog import OptionsDialog

_BASES = {"If it needs one": None, "Always": True, "Never": False}
_UPRIGHT = "It becomes one solid. Whatever is too fine to print is thickened or left out."
_FLAT = "It becomes one tile that lies flat, with a relief deep enough to feel."


class PrintDialog(OptionsDialog):
    """The dialog that asks for the size, shape, base and hollowing of a 3-D print."""

    def __init__(self, parent: QWidget, frame: Frame) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export for a 3D printer")
        self.setMinimumWidth(360)
        self._window = parent
        picture = frame.picture
        # Mud, say, is a tile whether it is unrolled or not.
        self._unrolls = frame.experiment.view.get("unrolled") == is_tile(picture)
        self._has_floor = self._unrolls or floor_of(picture) is not None
        self.size_box = QLineEdit(f"{PRINT_SIZE.default:g}")
        self.shape, self.base = QComboBox(), QComboBox()
        self.shape.addItems(["In the round", "Flat tile"])
        self.shape.setCurrentIndex(is_tile(picture))
        self.base.addItems(list(_BASES))
        self.hollow = QCheckBox("&Hollow trunk, to save plastic")
        self.hollow.setChecked(True)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)

        self._form = form = QFormLayout(self)
        form.addRow("&Longest side (mm)", self.size_box)
        form.addRow("&Shape", self.shape)
        form.addRow("&Base", self.base)
        for widget in (self.hollow, self.remark, buttons):
            form.addRow(widget)
        form.setRowVisible(self.shape, self._unrolls)
        form.setRowVisible(self.hollow, self._unrolls or trunk_of(picture) is not None)
        self.shape.currentIndexChanged.connect(self._on_shape)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._on_shape()

    def accept(self) -> None:
        """Store the form as `options` and close, or stay open with a warning if the size is bad."""
        try:
            size = parse_print_size(self.size_box.text())
        except InputError as error:
            self._say(str(error), "warning")
            return
        settings = PrintSettings(
            size=size,
            base=_BASES[self.base.currentText()],
            hollow=self.hollow.isChecked(),
            unrolled=bool(self.shape.currentIndex()) if self._unrolls else None,
            tell=partial(_show_notes, self._window),
        )
        self.options = Options(printing=settings)
        super().accept()

    def _on_shape(self) -> None:
        flat = bool(self.shape.currentIndex())
        self.hollow.setEnabled(not flat)
        self.base.setEnabled(not (flat and self._has_floor))  # that tile is its own base
        self._say(_FLAT if flat else _UPRIGHT, "faint")


def _show_notes(window: QWidget, text: str) -> None:
    """Show notes in a non-modal box, since a banner would be gone before it was read."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Model for printing", text, parent=window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()
