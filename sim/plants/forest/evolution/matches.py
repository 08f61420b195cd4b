"""The matches of the single-elimination tournament (Eloy et al. 2017, "Competition").

In the first round, each forest starts from random genomes. Its oldest trees at the end are its
winners, and the winners of two forests found one of the next round, down to a final.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ....core.declarations.parameters import Values
from ....core.experiment import Experiment
from ....core.output.tables import to_plain
from ....core.run import Progress, Run
from .genome import MAX_GENOMES, Genome, check_genomes

if TYPE_CHECKING:  # so that setting up a tournament loads no numba
    from ..plant import Forest

_FIGURES = ("trees", "species", "segments", "tallest", "safety", "segment_years")


@dataclass(frozen=True)
class Sizes:
    """The numbers of forests, trees and years in a tournament, and the islands' radius."""

    forests: int  # in the first round
    R: float
    founders: int  # random genomes in each of them
    first_years: int
    later_years: int
    winners: int  # of each match


PAPER = Sizes(
    forests=32, R=200.0, founders=20_000, first_years=10_000, later_years=20_000, winners=2000
)


@dataclass(frozen=True)
class Match:
    """The result of growing one forest of a tournament."""

    winners: list[Genome]  # the oldest first; the last trees to live, if the forest died out
    figures: dict[str, Any]  # plain numbers; `years` is how long it ran
    notice: str  # why it ended early, if it did


def winners_for(radius: float) -> int:
    """Return how many winners an island of this radius has: as many per area as in the paper."""
    return min(max(round(PAPER.winners * (radius / PAPER.R) ** 2), 1), MAX_GENOMES // 2)


def play(
    founders: Sequence[Genome] | None,
    parameters: Values,
    seed: int,
    years: int,
    progress: Progress | None = None,
) -> Match:
    """Grow one forest from these genomes, one tree each, or from random ones if None.

    `parameters` are the model's, any left out at their defaults; `founders` among them counts the
    random genomes. The same arguments give the same match on one machine.
    """
    start = {"genomes": "random"} if founders is None else {"genomes": list(founders)}
    count = {} if founders is None else {"founders": len(founders)}
    rules = {"years": years, "angles": "genes", "life_cycle": True}
    experiment = Experiment("forest", {**parameters, **start, **count, **rules}, seed)
    run = Run(experiment, memory=0)
    forest = cast("Forest", run.seek(0))
    genes, notice = forest.stand.trees.genes, ""
    for year in range(years):
        if progress:
            progress(year, years)
        forest = cast("Forest", run.seek(year + 1))
        if forest.stopped or not len(forest.stand.trees.genes):
            notice = forest.stopped or f"The last tree died in year {forest.time:,}."
            break
        genes = forest.stand.trees.genes
    measures = forest.measures(experiment.view)
    oldest = genes[: winners_for(experiment.parameters["R"])]
    figures = {"years": forest.time, **{key: measures[key] for key in _FIGURES}}
    return Match(check_genomes(oldest.tolist()), to_plain(figures), notice)


def founders_from(first: Sequence[Genome], second: Sequence[Genome]) -> list[Genome]:
    """Interleave the winners of two matches.

    The shorter list repeats, so both have equal shares.
    """
    return [
        side[index % len(side)]
        for index in range(max(len(first), len(second)))
        for side in (first, second)
    ]


def match_seed(seed: int, round_: int, match: int) -> int:
    """The seed of one match of a tournament; rounds and matches count from 0."""
    return int(np.random.SeedSequence([seed, round_, match]).generate_state(1)[0])
