"""Growing the runs of a wall, which is a lesson step's grid of pictured panels.

Each panel has one or more runs, of which the first is pictured. A panel's place is its index.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ....render.core.colours import Theme
from ....render.core.compose import still_of
from ....render.core.frame import Still
from ....sim.batch.pool import Failure, Pool
from ....sim.batch.sweep import SweepResults, SweepRow, Trial
from ....sim.core.errors import InputError, unknown_name
from ....sim.core.experiment import Experiment
from ....sim.core.output.charts import Chart
from ....sim.core.run import Progress
from ....sim.running.result import grow
from .wall import Across, StepWall


class GrownRun(NamedTuple):
    """The measures and charts of one run of a wall."""

    row: SweepRow  # its portrait is a still, if it is the panel's pictured run
    charts: Sequence[Chart]


_Key = tuple[int, Trial]  # a panel's place, and one of its runs


@dataclass(frozen=True, eq=False)
class WallResults:
    """The runs of a wall that are grown so far."""

    wall: StepWall
    theme: Theme
    runs: dict[_Key, GrownRun]

    @property
    def complete(self) -> bool:
        return len(self.runs) == self.wall.run_count

    def grow(self, progress: Progress) -> Generator[None, None, None]:
        """Grow the missing runs on this thread, and yield after each."""
        for key, job in self._jobs().items():
            progress(0, 1)
            try:
                self.runs[key] = job(progress)
            except InputError as error:
                raise self._failure(key, str(error)) from None
            yield

    def grow_all(self, progress: Progress) -> None:
        for _ in self.grow(progress):
            pass

    def grow_in(self, pool: Pool, cancelled: Callable[[], bool]) -> Generator[None, None, None]:
        """Grow the missing runs in a pool, which takes seconds to start, and yield after each."""
        jobs = {key: partial(job, None) for key, job in self._jobs().items()}
        with closing(pool.outcomes(jobs, cancelled)) as outcomes:
            for key, outcome in outcomes:
                if isinstance(outcome, Failure):
                    raise self._failure(key, outcome.reason)
                self.runs[key] = outcome
                yield

    def stills(self) -> dict[int, Still]:
        """Return the pictures grown so far, by their panels' places.

        With `same_scale` they are all framed alike, so there are none until every panel has its
        own.
        """
        runs = list(self.runs.items())
        stills = {place: run.row.portrait for (place, _), run in runs if run.row.portrait}
        if not self.wall.same_scale:
            return stills
        if len(stills) < len(self.wall.panels):
            return {}
        whole = stills[0].picture
        for still in stills.values():
            whole = whole.framed_with(still.picture)
        return {n: replace(s, picture=s.picture.framed_with(whole)) for n, s in stills.items()}

    def of_panel(self, place: int) -> SweepResults:
        results = SweepResults(self.wall.panels[place].sweep)
        results.rows = {t: run.row for (n, t), run in list(self.runs.items()) if n == place}
        return results

    def _jobs(self) -> dict[_Key, Callable[[Progress | None], GrownRun]]:
        """Return a job for each missing run, the pictured runs first."""
        jobs = []
        for place, panel in enumerate(self.wall.panels):
            for number, trial in enumerate(panel.sweep.trials):
                experiment, theme = panel.sweep.experiment_of(trial), None if number else self.theme
                job = partial(_grow_run, experiment, theme, self.wall.across)
                jobs.append((number, (place, trial), job))
        return {key: job for _, key, job in sorted(jobs) if key not in self.runs}

    def _failure(self, key: _Key, reason: str) -> InputError:
        return InputError(f"The panel “{self.wall.panels[key[0]].caption}” failed: {reason}")


def _grow_run(
    experiment: Experiment, theme: Theme | None, across: Across, progress: Progress | None
) -> GrownRun:
    """Grow and measure one run, and picture it if a theme is given.

    `across` names the measures and charts to keep.
    """
    plant, view = grow(experiment, progress), experiment.view
    while across.charts and plant.refine(view):
        if progress:
            progress(0, 1)
    offered = {chart.key: chart for chart in plant.charts(view)} if across.charts else {}
    for key in across.charts:
        if key not in offered:
            raise unknown_name("chart", key, offered)
    charts = [replace(offered[key], loads=None, time=None, hint="") for key in across.charts]
    measures = plant.measures(view) if across.figures else {}
    row = SweepRow(
        {figure.key: measures.get(figure.key) for figure in across.figures},
        portrait=theme and still_of(theme, experiment, plant),
        caveats=plant.caveats(view) if across.figures else {},
    )
    return GrownRun(row, charts)
