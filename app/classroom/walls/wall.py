"""The declaration of a wall: several runs that one step shows side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....sim.batch.sweep import Sweep
from ....sim.core.declarations.model import Measure
from ....sim.core.experiment import Experiment


@dataclass(frozen=True)
class WallPanel:
    """One panel of a wall: its caption and its runs."""

    caption: str
    experiment: Experiment  # the run that is pictured
    sweep: Sweep  # all the runs that are measured; the pictured one is the first


@dataclass(frozen=True)
class Across:
    """The summary that is made across all of a wall's runs: a table, charts or a power law."""

    figures: Sequence[Measure] = ()  # the columns of a table, which has a row for each panel
    # Further rows of the table: a paper's values, by the row's name.
    published: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    differences: bool = False  # the table gives instead how each pair of rows differs, in per cent
    charts: Sequence[str] = ()  # each is drawn once, with the data of every run
    # If given, the first figure is fitted as factor * x**exponent, where x is the product of these
    # parameters, each to its power. That gives a chart, and the table has exponent and factor.
    powers: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class StepWall:
    """The panels of a step's wall, their layout, and what is measured across them."""

    panels: Sequence[WallPanel]
    columns: int
    same_scale: bool
    across: Across
    full: "StepWall | None" = None  # the slow form, of which this is the smaller one
    minutes: int = 0  # that a slow form takes on one core

    @property
    def run_count(self) -> int:
        return sum(len(panel.sweep.trials) for panel in self.panels)

    @property
    def size_note(self) -> str:
        """The note that this is the smaller form of a wall; empty if there is no full form."""
        if self.full is None:
            return ""
        return (
            "This is the smaller form. "
            f"The full form takes about {self.full.minutes} minutes on one processor core."
        )
