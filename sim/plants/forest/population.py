"""The trees of an island, and how years and tools change them. `plant.py` measures them.

A lineage, or species, is all the descendants of one founding genome. The `history` has the whole
forest's figures for each year. The `course` is a separate record of each tree's Strahler ratios,
which say how much fewer and longer its branches get from one order to the next.
"""

import copy
import math
from dataclasses import replace
from typing import Self, cast

import numpy as np

from ...core.declarations.parameters import Values
from ...core.plant import Plant
from ...core.state import Saved, State
from ...numerics.arrays import Floats, Floats32, Ints
from ...numerics.jit import kernel
from ...numerics.sums import pairwise_sum
from ...running.result import grow
from . import year
from .analysis import similarity
from .evolution import genome
from .growth import wind
from .growth.sowing import seedlings
from .growth.tending import Fallen, Seeds
from .stand import Stand, join_stands, wood_volumes
from .state import (
    course_state,
    fallen_state,
    read_course,
    read_fallen,
    read_stand,
    read_storm,
    stand_state,
    storm_state,
)

_MOST_LINEAGES = 5_000_000  # more than the founders and all that events can sow
_MOST_TO_KEEP_FALLEN = 150_000  # segments; in a larger forest, falling limbs are too small to see
_MOST_TO_REGROW = 5_000_000  # segment-years, which take about a second
HISTORY = ("trees", "species", "segments", "effective_number", "effective_biomass", "storm")


class Population(Plant):
    """The state of a forest, and its growth from year to year.

    Arrays are replaced and never changed in place, so a copy can share them all.
    """

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        count = parameters["founders"]
        # Running counts: of trees sown, of lineages founded, and of segments summed over the years.
        self.sown = self.lineages = self.segment_years = 0
        places = self._scatter(count, parameters["R"] if count > 1 else 0)
        self.stand = self._sow_founders(places, parameters["genomes"])
        self.storm = wind.Storm(0.0, 0.0)  # the last one
        self.called: wind.Storm | None = None  # the user's storm, in place of next year's
        self.was_called = False  # whether the last storm was the user's
        self.snapped = 0  # segments that the last storm took
        self.fallen: Fallen | None = None
        self.course = similarity.NO_COURSE
        self.history: Floats = self._census()  # a row a year, by HISTORY

    def grow(self, fraction: float = 1.0) -> None:
        """Grow one whole year, or stop if it would pass a size limit. `fraction` is not used."""
        p, now, rng = self.parameters, int(self.time) + 1, self.rng
        storm = wind.yearly_storm(p["storms"], now, rng)
        storm = self.called or storm
        # A seed for each tree's random numbers this year. The shift keeps it from being negative.
        keys = (rng.bit_generator.random_raw(len(self.stand.trees.size)) >> 1).view(np.int64)
        segments = len(self.stand.segments.back)

        def sow(seeds: Seeds) -> Stand:
            return self._sow(seeds.place, genome.mutate(seeds.genes, p, rng), seeds.lineage, now)

        try:
            self.stand, self.fallen, self.snapped = year.grow_one_year(
                self.stand, p, now, storm, keys, sow, segments <= _MOST_TO_KEEP_FALLEN
            )
        except year.SizeLimitError as limit:
            return self._stop(str(limit))
        self.time = now
        self.storm, self.was_called, self.called = storm, self.called is not None, None
        self.segment_years += segments
        if now % similarity.EVERY == 0:
            self.course = similarity.extend_course(self.course, self.stand, now)
        self.history = np.concatenate([self.history, self._census()])
        return None

    def use(self, tool: str, arguments: Values) -> None:
        """Order next year's storm, fell a tree, or (for "sow") sow founders round a point.

        Seeds that fall off the island are lost, and none is sown once the limit of trees is
        reached.
        """
        if tool == "storm":
            self.called = wind.Storm(arguments["strength"], math.radians(arguments["direction"]))
        elif tool == "fell":
            self.stand = self.stand.only(self.stand.trees.number != arguments["tree"])
        elif len(self.stand.trees.size) < year.MAX_TREES:
            count = arguments["count"]
            places = self._scatter(count, math.sqrt(count - 1))
            places += (arguments["x"], arguments["y"])
            places = places[np.hypot(*places.T) <= self.parameters["R"]]
            if len(places):
                kind = arguments["kind"]
                source = self.parameters["genomes"] if kind == "founders" else kind
                self.stand = join_stands([self.stand, self._sow_founders(places, source)])
        self.history = np.vstack([self.history[:-1], self._census()])

    def state(self) -> State:
        return {
            **super().state(),
            **stand_state(self.stand),
            **course_state(self.course),
            **(fallen_state(self.fallen) if self.fallen else {}),
            **storm_state(self.storm, "storm_"),
            **(storm_state(self.called, "called_storm_") if self.called else {}),
            **{f"history_{key}": row for key, row in zip(HISTORY, self.history.T, strict=True)},
            "storm_was_called": self.was_called,
            "sown": self.sown,
            "lineages": self.lineages,
            "segment_years": self.segment_years,
            "snapped": self.snapped,
        }

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.sown = saved.whole("sown", 1)
        self.lineages = saved.whole("lineages", 1, _MOST_LINEAGES)
        self.segment_years, self.snapped = saved.whole("segment_years"), saved.whole("snapped")
        self.stand = read_stand(saved, self.sown, self.lineages, year.MAX_TREE_SEGMENTS)
        kept = "course_tree" in saved
        self.course = read_course(saved, self.sown) if kept else self._regrow_course(saved)
        self.fallen = read_fallen(saved) if self.time else None
        self.storm = read_storm(saved, "storm_", weakest=0)
        self.was_called = saved.flag("storm_was_called")
        if "called_storm_speed" in saved:
            self.called = read_storm(saved, "called_storm_", weakest=0.01)
        self.history = np.empty((int(self.time) + 1, len(HISTORY)))
        for column, key in zip(self.history.T, HISTORY, strict=True):
            effective = key.startswith("effective")  # positive, or undefined on a bare island
            low = 1e-300 if effective else 0
            column[:] = saved.array(f"history_{key}", float, column.shape, low, 1e18, nan=effective)

    def clone(self) -> Self:
        twin = copy.copy(self)
        twin.rng, twin.memo = copy.deepcopy(self.rng), {}
        return twin

    def _regrow_course(self, saved: Saved) -> similarity.Course:
        """Recompute the `course`, for a state file without one, by running its experiment again.

        A long run is not regrown, so its course starts where it resumes.
        """
        if self.time < similarity.EVERY or self.segment_years > _MOST_TO_REGROW:
            return similarity.NO_COURSE
        twin = cast(Population, grow(replace(saved.experiment, step=saved.step)))
        # Another kind of processor may have grown other trees.
        alike = np.array_equal(twin.stand.trees.size, self.stand.trees.size)
        return twin.course if alike else similarity.NO_COURSE

    def _stop(self, limit: str) -> None:
        self.stopped = (
            f"Growth stopped in year {self.time:,}. The next year would pass the limit of {limit}. "
            "More wind, more maintenance or less light keeps trees smaller."
        )

    def _scatter(self, count: int, radius: float) -> Floats:
        """Return random places, uniform over a disc of this radius."""
        share, turn = self.rng.random((2, count))
        points = radius * np.sqrt(share) * np.exp(2j * np.pi * turn)
        return np.column_stack([points.real, points.imag])

    def _sow_founders(self, places: Floats, source: str | list[genome.Genome]) -> Stand:
        """Return seedlings with genomes from `source`. Each genome founds a new lineage."""
        genomes = genome.draw_genomes(source, len(places), self.rng)
        kinds = np.arange(len(places)) % len(genomes)
        self.lineages += len(genomes)
        lineages = self.lineages - len(genomes) + kinds
        return self._sow(places, genomes[kinds], lineages, int(self.time))

    def _sow(self, places: Floats, genes: Floats, lineages: Ints, born: int) -> Stand:
        """Return a stand of seedlings, and count them as sown."""
        sown, d0 = self.sown, self.parameters["d0"]
        self.sown += len(places)
        return seedlings(places, genes, lineages, sown=sown, year=born, d0=d0, rng=self.rng)

    def _census(self) -> Floats:
        trees, segments = self.stand
        return _census(trees.size, trees.lineage, segments.diameter, self.storm.speed)


@kernel
def _census(size: Ints, lineage: Ints, diameter: Floats32, storm: float) -> Floats:
    """Return this year's figures, in the order of `HISTORY`, as an array of one row.

    `size` and `lineage` are by tree, `diameter` is by segment, and `storm` is the last one's speed.
    """
    biomass, row = wood_volumes(size, diameter), np.empty((1, len(HISTORY)))
    start = int(np.int64(0))  # for a literal 0, numba would compile the callee twice
    total = pairwise_sum(biomass, start, len(size))
    seen, species = np.zeros(lineage.max() + 1 if len(size) else 0, np.bool_), 0
    for tree in range(len(size)):
        species += not seen[lineage[tree]]
        seen[lineage[tree]], biomass[tree] = True, biomass[tree] ** 2
    squares = pairwise_sum(biomass, start, len(size))
    row[0, 0], row[0, 1], row[0, 2], row[0, 5] = len(size), species, len(diameter), storm
    # Adler's (1996) effective number and biomass, which seedlings hardly sway.
    row[0, 3], row[0, 4] = (total**2 / squares, squares / total) if squares else (np.nan, np.nan)
    return row
