"""The top of the window: what is grown, and the transport buttons."""

import secrets

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QFontMetrics
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QMenu,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QWidget,
)

from ....sim.core.catalogue import all_models
from ....sim.core.experiment import SEED
from ....sim.files.experiment_file import preset
from ...qt.keys import native_keys
from ...qt.theme import button, label, tooltip
from ...state.lab import Lab
from ...state.opening_plant import opening_experiment
from ...state.player import Player
from ...widgets.basic_inputs import Chooser, NumberBox

_LIST_WITHIN = 3000  # ms, even if the first plant is slow to come


class Toolbar(QToolBar):
    """The toolbar: model, preset and seed, the play buttons, and the main commands."""

    def __init__(
        self, lab: Lab, player: Player, actions: dict[str, QAction], export: QMenu
    ) -> None:
        super().__init__("Main", movable=False)
        self._lab, self._player, self._actions = lab, player, actions
        self._buttons: dict[QAction, QToolButton] = {}
        self.setObjectName("toolbar")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.models = Chooser()
        self.models.setAccessibleName("Model")
        self.presets = Chooser(placeholderText="Own experiment")
        self.presets.setAccessibleName("Preset")
        for box in (self.models, self.presets):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.presets.setMinimumContentsLength(16)
        self.models.setMinimumContentsLength(13)
        self.seed = NumberBox(SEED, 5)
        self.seed.setToolTip(tooltip(SEED.meaning))
        self.dice = button("New seed", "mdi6.dice-5-outline", with_text=False)
        self._hidden_in_talks = [self._add_button(actions["gallery"])]
        self.addWidget(self.models)
        self._preset_place = self.addWidget(self.presets)
        self._hidden_in_talks += [
            self.addWidget(w) for w in (label("  Seed", "faint"), self.seed, self.dice)
        ]
        self.addSeparator()
        for key in ("start", "back", "play", "on", "end"):
            self._add_button(actions[key], with_text=key == "play")
        self._hidden_in_talks += [self._add_button(actions[key]) for key in ("undo", "redo")]
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._add_button(actions["compare"], with_text=True)
        self._sweep = self._add_button(actions["sweep"], with_text=True)
        actions["sweep"].visibleChanged.connect(self._show_buttons)
        self._hidden_in_talks.append(self._add_button(actions["lesson"], with_text=True))
        exports = button("Export", "mdi6.tray-arrow-down", "Pictures, meshes, charts and tables")
        exports.setMenu(export)
        exports.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._hidden_in_talks.append(self.addWidget(exports))
        leave = button("Leave", "mdi6.fullscreen-exit", f"Stop presenting ({native_keys('Esc')})")
        leave.clicked.connect(actions["present"].trigger)
        self._leave = self.addWidget(leave)
        self.set_presenting(False)

        self.models.activated.connect(self._on_model)
        self.presets.activated.connect(self._on_preset)
        self.seed.entered.connect(lab.set_seed)
        self.seed.refused.connect(lab.refused)
        self.dice.clicked.connect(self._choose_new_seed)
        lab.model_changed.connect(self._list_presets)
        lab.changed.connect(self._sync)
        # Loading every model for their list would hold up the first picture.
        self._lists_all_models = False
        lab.answered.connect(self._list_all_models, Qt.ConnectionType.SingleShotConnection)
        QTimer.singleShot(_LIST_WITHIN, self, self._list_all_models)
        self._list_presets()

    def set_presenting(self, presenting: bool) -> None:
        """Hide the editing buttons while presenting, and fit the widths to the size of type."""
        self._presenting = presenting
        self._show_buttons()
        (self.addAction if presenting else self.removeAction)(self._leave)
        self.setIconSize(QSize(28, 28) if presenting else QSize(20, 20))
        width_of = QFontMetrics(QApplication.font()).horizontalAdvance
        for box, most in ((self.models, 19), (self.presets, 30)):  # their lists are wider
            box.setMinimumWidth(width_of("0" * 14))
            box.setMaximumWidth(width_of("0" * most))
        self._buttons[self._actions["play"]].setMinimumWidth(
            width_of("Pause") + self.iconSize().width() + 26
        )

    def hide_preset(self, hidden: bool) -> None:
        """Hide or show the preset's box, since its name may give a student the answer."""
        self._preset_place.setVisible(not hidden)

    def _show_buttons(self) -> None:
        for action in self._hidden_in_talks:
            action.setVisible(not self._presenting)
        self._sweep.setVisible(not self._presenting and self._actions["sweep"].isVisible())

    def _add_button(self, command: QAction, with_text: bool = False) -> QAction:
        """Add a button for a command, and return the action that hides only the button.

        Hiding the command would switch off its shortcut too.
        """
        tool_button = self._buttons[command] = QToolButton(autoRaise=True)
        tool_button.setDefaultAction(command)
        tool_button.setAccessibleName(command.iconText())
        tool_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if with_text:
            tool_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.iconSizeChanged.connect(tool_button.setIconSize)
        tool_button.setIconSize(self.iconSize())
        return self.addWidget(tool_button)

    def _list_all_models(self) -> None:
        if not self._lists_all_models:
            self._lists_all_models = True
            self._list_presets()

    def _list_presets(self) -> None:
        model = self._lab.experiment.declaration
        self.models.clear()  # a plug-in may have come, or have a new title
        for listed in all_models() if self._lists_all_models else [model]:
            self.models.addItem(listed.title, listed.name)
        self.models.setCurrentIndex(self.models.findData(model.name))
        self.presets.clear()
        for name in model.presets:
            self.presets.addItem(preset(model.name, name).title or name, name)
        self._sync()

    def _sync(self) -> None:
        self.presets.setCurrentIndex(self.presets.findData(self._lab.experiment.preset))
        for box in (self.models, self.presets):  # a lesson chooses these
            box.setEnabled(self._lab.limited_to is None)
        for widget in (self.seed, self.dice):
            widget.setEnabled(self._lab.offers(SEED.key))
        self.seed.present(self._lab.experiment.seed)

    def _on_model(self) -> None:
        if self.models.currentData() != self._lab.experiment.model:
            self._player.play_from_start(opening_experiment(self.models.currentData()))

    def _on_preset(self) -> None:
        """Open the chosen preset.

        While paused it is shown full grown, so that presets are quick to compare.
        """
        chosen = preset(self._lab.experiment.model, self.presets.currentData())
        if self._player.playing:
            if self._lab.experiment.view.get("lens") == "follow":
                chosen = chosen.with_view(lens="follow")
            self._player.play_from_start(chosen)
        else:
            self._lab.open(chosen)

    def _choose_new_seed(self) -> None:
        self._lab.set_seed(secrets.randbelow(100_000))
