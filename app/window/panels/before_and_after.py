"""The pictures and figures from the start and the end of a step."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from ...classroom.reports.notebook import Entry
from ...classroom.reports.report import WIDTH, evidence_html, figures_html
from ...qt.theme import button

_TITLE = "Before and after"


class BeforeAndAfter(QWidget):
    """Shows a notebook entry's picture, and perhaps its figures, from before and after a step."""

    page_wanted = Signal(str, str)  # a title and HTML

    def __init__(self, with_figures: bool) -> None:
        super().__init__()
        self._entry: Entry | None = None
        self._plants = QPixmap()
        self.picture = QLabel()
        self.picture.setAccessibleName("The plant before and after")
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.figures = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.enlarge = button("Show before and after, larger", "mdi6.arrow-expand", with_text=False)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.figures)
        column.addWidget(self.picture)
        corner = QVBoxLayout(self.picture)
        corner.setContentsMargins(0, 0, 0, 0)
        corner.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        corner.addWidget(self.enlarge, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
        self.figures.setVisible(with_figures)
        self.enlarge.clicked.connect(self._on_enlarge)
        self.hide()

    def present(self, entry: Entry | None) -> None:
        self.setVisible(entry is not None)
        if entry is None or entry == self._entry:
            return
        self._entry, self._plants = entry, QPixmap()
        self.figures.setText(figures_html(entry))
        if entry.pictures:
            self._plants.loadFromData(entry.pictures[0])
        self._fit_picture()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit_picture()

    def _fit_picture(self) -> None:
        self.picture.setVisible(not self._plants.isNull())
        if not self._plants.isNull():
            ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
            fitted = self._plants.scaledToWidth(round(min(self.width(), WIDTH) * ratio), smooth)
            fitted.setDevicePixelRatio(ratio)
            self.picture.setPixmap(fitted)
            self.picture.setFixedHeight(round(fitted.height() / ratio))

    def _on_enlarge(self) -> None:
        if self._entry:
            self.page_wanted.emit(_TITLE, evidence_html(self._entry, WIDTH))
