"""The key `across` of a lesson file's step.

It says what is summarised across the runs of a wall, the step's grid of panels. `vary` gives the
values to sweep in each panel, and `seeds` how many runs to grow at each. The other keys become the
fields of `Across`.
"""

from typing import Annotated

from pydantic import Field

from ....sim.batch.sweep import find_sweepable
from ....sim.core.errors import InputError, unknown_name
from ....sim.core.experiment import Experiment
from ....sim.files.experiment_file import StrictTable
from ..lessons.toml_lines import Fault, at
from .wall import Across

MOST_SEEDS = 32
_MOST_COMPARED = 5  # rows, which make ten pairs
_NONE = ""  # in place of a published number

_Values = Annotated[list[float], Field(min_length=1, max_length=12)]


class AcrossEntry(StrictTable):
    """The schema of `across`: what is measured over the runs of a wall."""

    seeds: Annotated[int, Field(ge=1, le=MOST_SEEDS)] = 1
    figures: Annotated[list[str], Field(max_length=4)] = []
    published: Annotated[dict[str, list[object]], Field(max_length=12)] = {}
    differences: bool = False
    charts: Annotated[list[str], Field(max_length=4)] = []
    vary: Annotated[dict[str, _Values], Field(max_length=3)] = {}
    powers: dict[str, Annotated[int, Field(ge=-4, le=4)]] = {}

    def to_across(self, setup: Experiment, panels: int) -> Across:
        """Check the keys against the model and each other, and return them as an `Across`.

        `panels` is how many the wall has.
        """
        measures = {measure.key: measure for measure in setup.declaration.measures}
        for key in self.figures:
            with at("figures", key):
                if key not in measures:
                    raise unknown_name(f"{setup.model} measure", key, measures)
        for key, values in self.vary.items():
            with at("vary", key):
                parameter = find_sweepable(setup, key)
                if min(map(parameter.check, values)) <= 0:
                    raise InputError(f"A power law needs values of {key} above 0.")
        if self.powers.keys() != self.vary.keys():
            raise Fault(("powers",), "vary and powers must name the same parameters.")
        if self.powers and (len(self.figures) != 1 or self.differences):
            raise Fault(("powers",), "A power law needs exactly one figure, and no differences.")
        if (self.published or self.differences) and not self.figures:
            raise Fault(("figures",), "A table needs figures.")
        if self.differences and not 2 <= panels + len(self.published) <= _MOST_COMPARED:
            raise Fault(("differences",), f"Differences need from 2 to {_MOST_COMPARED} rows.")
        rows = {name: self._published_row(name) for name in self.published}
        figures = [measures[key] for key in self.figures]
        return Across(figures, rows, self.differences, self.charts, self.powers)

    def _published_row(self, name: str) -> list[float | None]:
        cells, columns = self.published[name], 2 if self.powers else len(self.figures)
        usable = [c for c in cells if c == _NONE or (type(c) in (int, float) and _is_small(c))]
        if not 0 < len(name) <= 60 or not len(usable) == len(cells) == columns:
            raise Fault(
                ("published", name),
                f"A published row has a name of up to 60 letters, and as many numbers as the "
                f"table has columns ({columns}). "
                'Write "" for a number that is missing.',
            )
        return [float(cell) if isinstance(cell, int | float) else None for cell in cells]


def _is_small(number: object) -> bool:
    """Whether it is a number below 1e15 in size. NaN is not."""
    return isinstance(number, int | float) and abs(number) < 1e15
