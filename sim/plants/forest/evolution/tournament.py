"""A single-elimination tournament of forests (Eloy et al. 2017), kept in a folder as it goes."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ....batch.pool import Failure, Pool
from ....core.declarations.parameters import Number, Parameter, Values, find_parameter
from ....core.errors import InputError
from ....core.experiment import SEED, Experiment
from ....core.output.tables import Table, csv_text
from ....core.storage import disk
from ....files.journal import Journal
from . import genome, matches

MODEL = "forest"
FORESTS = Number(
    key="forests",
    name="Forests",
    meaning="In the first round. With an odd number in a round, the last passes on unopposed.",
    default=4,
    limits=(1, matches.PAPER.forests),
    whole=True,
)
YEARS = Number(
    key="years",
    name="Years, first round",
    unit="years",
    meaning="How long each forest of random genomes grows.",
    default=100,
    slider=(10, matches.PAPER.first_years),
    limits=(1, 100_000),
    log=True,
    whole=True,
)
LATER_YEARS = Number(
    key="later_years",
    name="Years, later rounds",
    unit="years",
    meaning="How long the winners of two forests compete.",
    default=200,
    slider=(10, matches.PAPER.later_years),
    limits=(1, 100_000),
    log=True,
    whole=True,
)
SMALL_ISLAND = {"R": 40.0, "founders": 800}
PAPER = {
    "forests": matches.PAPER.forests,
    "years": matches.PAPER.first_years,
    "later_years": matches.PAPER.later_years,
    "R": matches.PAPER.R,
    "founders": matches.PAPER.founders,
}
_SET_BY_THE_RULES = ("genomes", "years", "angles", "life_cycle")

Slot = tuple[int, int]  # round and match, from 0


@dataclass(frozen=True)
class Tournament:
    """The settings of a tournament, which are validated when it is created."""

    forests: int = FORESTS.default
    years: int = YEARS.default
    later_years: int = LATER_YEARS.default
    seed: int = SEED.default
    parameters: Values = field(default_factory=lambda: dict(SMALL_ISLAND))  # of the forests

    def __post_init__(self) -> None:
        for setting in (FORESTS, YEARS, LATER_YEARS, SEED):
            setting.check(getattr(self, setting.key))
        if fixed := [key for key in _SET_BY_THE_RULES if key in self.parameters]:
            raise InputError(f"The tournament itself sets {fixed[0]}; see its options.")
        longest = max(self.years, self.later_years)
        Experiment(MODEL, {**self.parameters, "genomes": "random", "years": longest})

    def bracket(self) -> dict[Slot, tuple[Slot, ...]]:
        """Map each match, in order of play, to the two that feed it, if any. The final is last."""
        level: list[Slot] = [(0, match) for match in range(self.forests)]
        feeds: dict[Slot, tuple[Slot, ...]] = dict.fromkeys(level, ())
        number = 0
        while len(level) > 1:
            number += 1
            pairs = zip(level[::2], level[1::2], strict=False)
            new = {(number, match): pair for match, pair in enumerate(pairs)}
            feeds |= new
            level = [*new, *level[2 * len(new) :]]
        return feeds


def island_parameter(key: str) -> Parameter:
    """Return the declaration of the forest's parameter with this key."""
    return find_parameter(Experiment(MODEL).declaration.parameters, key, f"{MODEL} parameter")


class Standings:
    """A tournament's finished matches, kept in a folder. Opening the folder again resumes it."""

    def __init__(self, tournament: Tournament, folder: Path) -> None:
        self.tournament, self.folder = tournament, folder
        self.bracket = tournament.bracket()
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
        complete = Experiment(MODEL, tournament.parameters).parameters
        island = {key: value for key, value in complete.items() if key not in _SET_BY_THE_RULES}
        work = {"kind": "tournament", **asdict(tournament), "parameters": island}
        self._journal = Journal(folder / "tournament.journal", work)
        try:
            entries = {(e["round"], e["match"]): dict(e["figures"]) for e in self._journal.entries}
        except (KeyError, TypeError, ValueError):
            raise self._journal.damage_error() from None
        self.figures: dict[Slot, dict[str, Any]] = {
            slot: entries[slot]
            for slot in self.bracket
            if slot in entries and self.path(slot).exists()
        }

    @property
    def final(self) -> Slot:
        return list(self.bracket)[-1]

    @property
    def complete(self) -> bool:
        return self.final in self.figures

    def path(self, slot: Slot) -> Path:
        """Return the path of the genome file that holds a match's winners."""
        name = "final" if slot == self.final else f"round-{slot[0] + 1}-match-{slot[1] + 1}"
        return self.folder / (name + genome.SUFFIX)

    def ready(self) -> list[Slot]:
        """Return the unplayed matches whose feeding matches are finished."""
        waiting = (slot for slot in self.bracket if slot not in self.figures)
        return [
            slot for slot in waiting if all(side in self.figures for side in self.bracket[slot])
        ]

    def run(
        self, pool: Pool, cancelled: Callable[[], bool] = lambda: False
    ) -> Generator[Slot, None, None]:
        """Play round by round. If a match fails, the rest of its round is still played and kept.

        Each match's slot is yielded once it is saved. A failure is raised at the end of its round.
        """
        while not (self.complete or cancelled()):
            jobs, failures = {slot: self._job(slot) for slot in self.ready()}, []
            with closing(pool.outcomes(jobs, cancelled)) as outcomes:
                for slot, match in outcomes:
                    if isinstance(match, Failure):
                        failures.append(f"{self.path(slot).stem} failed. {match.reason}")
                    else:
                        self._keep(slot, match)
                        yield slot
            if failures:
                raise InputError(failures[0])

    def table(self) -> Table:
        slots = [slot for slot in self.bracket if slot in self.figures]
        names = dict.fromkeys(name for slot in slots for name in self.figures[slot])
        return {
            "round": [slot[0] + 1 for slot in slots],
            "match": [slot[1] + 1 for slot in slots],
            **{name: [self.figures[slot].get(name) for slot in slots] for name in names},
            "winners": [self.path(slot).name for slot in slots],
        }

    def _job(self, slot: Slot) -> Callable[[], matches.Match]:
        """Return the call that plays a match, with the winners of the matches that feed it."""
        tournament, sides = self.tournament, [genome.read(self.path(s)) for s in self.bracket[slot]]
        return partial(
            matches.play,
            matches.founders_from(*sides) if sides else None,
            dict(tournament.parameters),
            matches.match_seed(tournament.seed, *slot),
            tournament.later_years if sides else tournament.years,
        )

    def _keep(self, slot: Slot, match: matches.Match) -> None:
        """Save a match's winners and figures in the folder."""
        notes = f"Winners of {self.path(slot).stem}, seed {self.tournament.seed}. {match.notice}"
        disk.write(self.path(slot), genome.dumps(match.winners, notes.strip()))
        figures = {**match.figures, "notice": match.notice}
        self._journal.append({"round": slot[0], "match": slot[1], "figures": figures})
        self.figures[slot] = figures
        with suppress(disk.FileInUse):  # the journal has every match, so the table can wait
            disk.write(self.folder / "bracket.csv", csv_text(self.table()))
