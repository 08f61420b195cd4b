"""The foot of the window: where the plant is in its life, and how fast it plays."""

from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QSizePolicy,
    QWidget,
)

from ....render.core.frame import Frame
from ....sim.fracture.declarations import LENS
from ...qt.theme import button, label, tooltip
from ...state.lab import Lab
from ...state.player import Player
from ...widgets.form import Form
from .track import Track

_SPEEDS = {"⅛×": 0.125, "¼×": 0.25, "½×": 0.5, "1×": 1.0, "2×": 2.0, "4×": 4.0, "16×": 16.0}
_SHORTEST_TRACK = 300  # pixels; with less, the controls go on a row of their own
_PACED = (
    "Play hurries while nothing breaks, and slows down while many springs do. The timeline is "
    "stretched in the same way. Turn this off for even time."
)


class Timeline(QFrame):
    """The bar with the timeline's slider, the stage's caption, the speed and the crack controls."""

    def __init__(self, lab: Lab, player: Player, next_break: QAction) -> None:
        super().__init__()
        self._lab, self._player = lab, player
        self.setProperty("role", "footer")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.slider = Track(lab, player)
        self.caption = label()
        self.caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 28))
        self.speed = QComboBox()
        self.speed.setAccessibleName("Speed")
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentText("1×")
        self.next_break = button(next_break.iconText(), "mdi6.flash-outline")
        self.next_break.setDefaultAction(next_break)
        self.paced = QCheckBox("Slow for cracks")
        self.paced.setChecked(player.follows_cracks)
        self.paced.setToolTip(tooltip(_PACED))

        place, self._controls = QHBoxLayout(), QWidget()
        place.addWidget(self.slider, 1)
        place.addWidget(self.caption)
        controls = QHBoxLayout(self._controls)
        controls.setContentsMargins(0, 0, 0, 0)
        controls.addStretch(1)
        controls.addWidget(self.next_break)
        self.views = Form(lab.set_view, lab.refused.emit)
        self.views.add([LENS], controls)
        for widget in (self.paced, label("Speed", "faint"), self.speed):
            controls.addWidget(widget)
        self._rows = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._rows.setContentsMargins(14, 2, 12, 2)
        self._rows.addLayout(place, 1)
        self._rows.addWidget(self._controls)
        for layout in (place, controls):
            layout.setSpacing(10)

        self.speed.currentTextChanged.connect(self._on_speed)
        self.paced.toggled.connect(player.set_follows_cracks)
        lab.changed.connect(self._sync)
        lab.frame_shown.connect(self._on_frame)
        self._sync()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._wrap()

    def _wrap(self) -> None:
        """Put the controls on a row of their own if the slider would be too short."""
        needed = _SHORTEST_TRACK + self.caption.minimumWidth() + self._controls.sizeHint().width()
        ways = QBoxLayout.Direction
        self._rows.setDirection(ways.LeftToRight if needed < self.width() else ways.TopToBottom)

    def _sync(self) -> None:
        lab, lens = self._lab, self.views.fields[LENS.key]
        fractures = lab.experiment.declaration.fractures
        self.views.present(lab.experiment.view if fractures else {})
        shown = {self.next_break: fractures, self.paced: fractures}
        for widget, visible in {**shown, lens: fractures and lab.offers(LENS.key)}.items():
            if widget.isHidden() == visible:
                widget.setVisible(visible)
                self._wrap()

    def _on_frame(self, frame: Frame) -> None:
        self.caption.setText(frame.caption)

    def _on_speed(self, text: str) -> None:
        self._player.speed = _SPEEDS[text]
