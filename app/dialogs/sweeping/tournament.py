"""The tournament window: its settings, and the bracket as it fills in.

A match grows one forest, from random genomes or from the winners of the two matches that feed it. A
`Slot` names a match by its round and its number in that round, both from 0.
"""

from collections.abc import Callable, Hashable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QFileDialog,
    QGridLayout,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....sim.core.experiment import SEED, Experiment
from ....sim.core.output.tables import format_value
from ....sim.plants.forest.evolution.tournament import (
    FORESTS,
    LATER_YEARS,
    SMALL_ISLAND,
    YEARS,
    Slot,
    Standings,
    Tournament,
    island_parameter,
)
from ...qt.theme import button, clear, label, tooltip
from ...widgets.basic_inputs import NumberBox
from ...widgets.form import Form
from ..side_window import LongTaskWindow, WindowContext


def _write_height(height: float | None) -> str:
    forest = Experiment("forest")
    measure = next(m for m in forest.declaration.measures if m.key == "tallest")
    return measure.write(height, forest.parameters)


class Bracket(QWidget):
    """The tournament's diagram: a button for each match, in a column for each round."""

    match_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.matches: dict[Slot, QToolButton] = {}
        self._feeds: dict[Slot, tuple[Slot, ...]] = {}
        self._grid = QGridLayout(self)
        self._grid.setHorizontalSpacing(36)

    def lay_out(self, feeds: dict[Slot, tuple[Slot, ...]]) -> None:
        """Place a button for each match, level with the middle of the matches that feed it."""
        clear(self._grid)
        self._feeds, self.matches = feeds, {}
        rows: dict[Slot, range] = {}
        for slot, sides in feeds.items():
            ends = [row for side in sides for row in rows[side]] or [slot[1]]
            rows[slot] = range(min(ends), max(ends) + 1)
            match = self.matches[slot] = button(f"Round {slot[0] + 1}, match {slot[1] + 1}")
            match.clicked.connect(partial(self._on_clicked, slot))
            place = (rows[slot].start, slot[0], len(rows[slot]), 1)
            self._grid.addWidget(match, *place, Qt.AlignmentFlag.AlignCenter)
        self.show_state({}, [])

    def show_state(self, figures: dict[Slot, dict[str, Any]], growing: list[Slot]) -> None:
        """Label each match as waiting, growing or finished. Only a finished one can be clicked.

        `figures` has the results of the finished matches.
        """
        for slot, match in self.matches.items():
            name = "Final" if slot == list(self.matches)[-1] else match.accessibleName()
            result = figures.get(slot)
            state = "growing…" if slot in growing else "waiting"
            if result:
                state = f"{result['species']} species, tallest {_write_height(result['tallest'])}"
            match.setText(f"{name}\n{state}")
            match.setEnabled(result is not None)
            details = ", ".join(
                f"{key.replace('_', ' ')} {format_value(value)}"
                for key, value in (result or {}).items()
                if value
            )
            match.setToolTip(tooltip("Click to grow its winners.", details) if result else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(self.palette().placeholderText().color()), 1.5))
            for slot, sides in self._feeds.items():
                to = self.matches[slot].geometry()
                for box in (self.matches[side].geometry() for side in sides):
                    bend, start, end = to.left() - 18, box.center().y(), to.center().y()
                    corners = ((box.right(), start), (bend, start), (bend, end), (to.left(), end))
                    painter.drawPolyline([QPoint(*corner) for corner in corners])

    def _on_clicked(self, slot: Slot, checked: bool = False) -> None:
        self.match_chosen.emit(slot)


class TournamentWindow(LongTaskWindow):
    """The window that sets up, runs and resumes a tournament of forests."""

    winners_chosen = Signal(object)  # the path of a genome file

    def __init__(self, context: WindowContext) -> None:
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        story = (
            "Forests of random genomes grow, and the oldest trees of two of them found the next "
            "(Eloy et al. 2017). The winners of each match are saved in a folder. The same "
            "settings in the same folder resume."
        )
        column.addWidget(label(story, "faint", wrap=True))
        self.form = Form(self._set, self.complain)
        self.form.add((FORESTS, YEARS, LATER_YEARS, *map(island_parameter, SMALL_ISLAND)), column)
        self.seed, self._folder_button = (
            NumberBox(SEED),
            button("Choose a folder…", "mdi6.folder-outline"),
        )
        for widget in (label(SEED.name), self.seed, self._folder_button):
            column.addWidget(widget)
        column.addStretch(1)
        super().__init__(context, "Tournament", page)
        self._defaults = {
            key: field.default for key, field in self.form.fields.items()
        } | SMALL_ISLAND
        self.values: dict[str, Any] = {**self._defaults, "seed": SEED.default}
        self.folder: Path | None = None
        self.standings: Standings | None = None
        self.bracket, scroll = Bracket(), QScrollArea(widgetResizable=True)
        scroll.setWidget(self.bracket)
        scroll.setAccessibleName("The bracket")
        self.body.addWidget(scroll, 1)
        self.bracket.match_chosen.connect(self._open)
        self.seed.entered.connect(partial(self._set, "seed"))
        self.seed.refused.connect(self.complain)
        self._folder_button.clicked.connect(self._choose_folder)
        self._set("seed", SEED.default)

    def prepare(self) -> Callable[[Callable[[], bool]], None] | None:
        island = {key: self.values[key] for key in SMALL_ISLAND}
        sizes = {key: value for key, value in self.values.items() if key not in island}
        tournament, pool = Tournament(**sizes, parameters=island), self.pool()
        if self.folder is None:
            self._choose_folder()
        if self.folder is None:
            return None
        standings = self.standings = Standings(tournament, self.folder)
        self.bracket.lay_out(standings.bracket)
        self._show(growing=True)

        def work(cancelled: Callable[[], bool]) -> None:
            with closing(standings.run(pool, cancelled)) as played:
                for slot in played:
                    self.task.progressed.emit(slot)

        return work

    def on_progress(self, news: Slot) -> None:
        self._show(growing=self.task.running)

    def on_ended(self) -> bool:
        self._show(growing=False)
        return bool(self.standings and self.standings.complete)

    def _show(self, growing: bool) -> None:
        if standings := self.standings:
            done, total = len(standings.figures), len(standings.bracket)
            self.bracket.show_state(dict(standings.figures), standings.ready() if growing else [])
            self.report(f"{done} of {total} matches", done / total)

    def _set(self, key: str, value: Any, gesture: Hashable = None) -> None:
        self.values[key] = value
        parameters = {**Experiment("forest").parameters, **self.values}
        self.form.present(self.values, self._defaults.get, parameters)
        self.seed.present(self.values["seed"])
        if not self.task.running:
            self.standings = None
            self.bracket.lay_out(Tournament(self.values["forests"]).bracket())

    def _choose_folder(self) -> None:
        start = str(self.context.file_dialogs.folder)
        if name := QFileDialog.getExistingDirectory(self, "A folder for the winners", start):
            self.folder = Path(name)
            self._folder_button.setText(self.folder.name[:24].replace("&", "&&"))

    def _open(self, slot: Slot) -> None:
        if self.standings:
            self.winners_chosen.emit(self.standings.path(slot))
            self.context.window.raise_()
