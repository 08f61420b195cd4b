"""The sliders that blow on a measured tree, and what the wind does to it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from ....sim.core.declarations.parameters import Switch
from ....sim.measured.mechanics.wind import (
    DEFLECTION,
    DIRECTION,
    FOOT_MEASURES,
    LEAF_AREA,
    MEASURES,
    MODULUS,
    SPEED,
    STRENGTH,
    Stresses,
    Wind,
)
from ...qt.theme import fold_button, label
from ...widgets.basic_inputs import Slider
from ...widgets.figures import FigureLabel
from ...widgets.form import Form

_BENDS = Switch(
    key="bends", name="The wood bends", meaning="If not, the tree is rigid.", default=True
)
_PARAMETERS = (SPEED, DIRECTION, STRENGTH, LEAF_AREA, MODULUS, _BENDS)
_AS_IF_WHOLE = "The figures are those of the tree as if nothing had broken off."


class WindControls(QWidget):
    """The wind's switches and sliders, with the stresses and breaking winds that result."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, most_leaves: float, foot_first: bool) -> None:
        """Build the controls. The slider of leaf area ends at `most_leaves`, in m².

        With `foot_first`, the figures for the foot of the stem come first, in larger type. That
        suits a scanned tree, whose thin wood is doubtful.
        """
        super().__init__()
        self._values: dict[str, Any] = {field.key: field.default for field in _PARAMETERS}
        self.blow, self.worst = QCheckBox("Blow on the tree"), QCheckBox("Find the worst direction")
        self.worst.setChecked(True)
        self.form = Form(self._on_edited, self.refused.emit)
        measures = [*FOOT_MEASURES, *MEASURES] if foot_first else [*MEASURES, *FOOT_MEASURES]
        self.figures = {
            measure.key: FigureLabel(measure.name, 1.15 if place < 2 else 1)
            for place, measure in enumerate([*measures, DEFLECTION])
        }
        self.verdict, self._limits = label(wrap=True), label(role="faint", wrap=True)
        self.more, folded = fold_button("Wood and leaves"), QWidget()

        column, inner = QVBoxLayout(self), QVBoxLayout(folded)
        for layout in (column, inner):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(3)
        column.addWidget(self.blow)
        self.form.add([SPEED, DIRECTION], column)
        leaves = replace(LEAF_AREA, slider=(0, most_leaves))
        self.form.add([_BENDS, MODULUS, STRENGTH, leaves], inner)
        results = (*self.figures.values(), self.verdict, self._limits)
        for widget in (self.worst, self.more, folded, *results):
            column.addWidget(widget)
        folded.hide()
        self.more.toggled.connect(folded.setVisible)
        self.blow.toggled.connect(self.changed)
        self.worst.toggled.connect(self.changed)
        self._leaf_slider = folded.findChildren(Slider)[-1]
        for slider in self.findChildren(Slider):
            slider.sliderReleased.connect(self.changed)
        self.form.present(self._values)
        self.show_outcome(None)

    @property
    def wind(self) -> Wind | None:
        """The wind that the controls describe, or None if it is switched off.

        A `rough` wind asks for a quick, approximate answer during a drag. A rigid tree needs that
        only for the leaf slider, since no other makes it search for the worst direction again.
        """
        speed, direction, strength, leaf_area, modulus, bends = self._values.values()
        direction = None if self.worst.isChecked() else direction
        rough = self.dragging if bends else self._leaf_slider.isSliderDown()
        blowing = Wind(speed, direction, strength, leaf_area, rough, modulus if bends else None)
        return blowing if self.blow.isChecked() else None

    @property
    def dragging(self) -> bool:
        return any(slider.isSliderDown() for slider in self.findChildren(Slider))

    def set_wind(self, wind: Wind, blows: bool = True) -> None:
        """Set every control from a wind, and emit `changed` once.

        `blows` is the state of the main switch. The tree is rigid unless the wind has a modulus.
        """
        given = (wind.speed, wind.direction or 0, wind.strength, wind.leaf_area)
        given += (wind.modulus or MODULUS.default, wind.modulus is not None)
        self._values = dict(zip(self._values, given, strict=True))
        with QSignalBlocker(self):
            self.blow.setChecked(blows)
            self.worst.setChecked(wind.direction is None)
            self.form.present(self._values)
        self.changed.emit()

    def show_outcome(self, stresses: Stresses | None) -> None:
        """Show the wind's figures, the weakest segment and the cautions, or hide them for None.

        If the worst direction was searched for, the direction's slider is moved to it.
        """
        measures = stresses.measures() if stresses else {}
        for key, figure in self.figures.items():
            figure.setVisible(key in measures)
        for widget in (self.verdict, self._limits):
            widget.setVisible(stresses is not None)
        if stresses is None:
            return
        for measure in stresses.wind.declared:
            text = f"{measure.name}: {measure.write(measures[measure.key])}"
            # Under a moving slider, a flexible tree's breaking winds are those found last.
            stale = stresses.wind.rough and measure.key.startswith("breaking")
            self.figures[measure.key].setText(text, faint=stale)
        self.verdict.setText(" ".join([stresses.describe_weakest(), *stresses.doubts()]))
        broken = measures["max_stress_mpa"] >= stresses.wind.strength
        notes = [_AS_IF_WHOLE] * broken + [*stresses.tree.notes, stresses.wind.caution]
        self._limits.setText(" ".join(notes))
        if stresses.wind.direction is None and self.worst.isChecked():
            self._values[DIRECTION.key] = float(round(stresses.direction))
            self.form.present(self._values)

    def _on_edited(self, key: str, value: float, gesture: Hashable) -> None:
        """Store an edit and switch the wind on. A set direction ends the search for the worst."""
        self._values[key] = value
        self.form.present(self._values)
        with QSignalBlocker(self):
            self.blow.setChecked(True)
            if key == DIRECTION.key:
                self.worst.setChecked(False)
        self.changed.emit()
