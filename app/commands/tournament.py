"""The `balga tournament` command, which evolves forests in a knockout."""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...sim.batch.pool import Pool
from ...sim.core.output.tables import csv_text, format_value
from .common import (
    AsJson,
    Jobs,
    Scheduler,
    Settings,
    assignments,
    counter,
    print_table,
    write_when_free,
)


def tournament(
    *,
    output: Annotated[Path, Parameter(name=["--output", "-o"])],
    forests: int | None = None,
    years: int | None = None,
    later_years: int | None = None,
    settings: Settings = None,
    paper: bool = False,
    seed: int = 1,
    scheduler: Scheduler = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Evolve forests in a single-elimination tournament. Repeat the command to resume it.

    Parameters
    ----------
    output
        The folder for each match's winners, as genome files, and for bracket.csv.
    forests
        How many in the first round: 1 to 32, and 4 if not given.
    years
        The length of the first round; 100 if not given.
    later_years
        The length of later rounds; twice the first if not given.
    paper
        Start from the paper's sizes, in place of an island of R = 40 with 800 founders.
    seed
        The same seed gives the same winners.
    """
    from ...sim.plants.forest.evolution.tournament import (
        PAPER,
        SMALL_ISLAND,
        Standings,
        Tournament,
        island_parameter,
    )

    island = {key: (PAPER if paper else SMALL_ISLAND)[key] for key in SMALL_ISLAND}
    island |= {
        key: island_parameter(key).parse(text) for key, text in assignments(settings, "--set")
    }
    sizes = {key: value for key, value in PAPER.items() if paper and key not in SMALL_ISLAND}
    if years is not None and later_years is None:
        later_years = 2 * years
    given = {"forests": forests, "years": years, "later_years": later_years}
    sizes |= {key: value for key, value in given.items() if value is not None}
    pool = Pool(scheduler, jobs)
    standings = Standings(Tournament(**sizes, seed=seed, parameters=island), output)
    total = len(standings.bracket)
    if standings.figures:
        print(f"Resuming: {len(standings.figures)} of {total} matches are played.", file=sys.stderr)
    with counter("matches") as count, closing(standings.run(pool)) as played:
        for _ in played:
            count(len(standings.figures), total)

    table, winners = standings.table(), str(standings.path(standings.final))
    write_when_free(output / "bracket.csv", csv_text(table))
    rows = list(zip(*table.values(), strict=True))
    if as_json:
        print(
            json.dumps(
                {"winners": winners, "matches": [dict(zip(table, r, strict=True)) for r in rows]}
            )
        )
    else:
        print_table("", list(table), [list(map(format_value, row)) for row in rows])
        print(f"The winners are in {winners}. Open that file in the window to grow them.")
