"""Finding when the springs of an experiment break, to small fractions of a step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from ..core.experiment import Experiment
from ..core.run import Progress, Run
from ..numerics.arrays import Bools, Floats, Ints
from .declarations import LENS, LENS_MASS, SAME_TIME_STEPS
from .fracturing import Fracturing

# An interval is halved while it holds more than these shares of the breaks,
_EARLY_SHARE = 0.3  # of those so far, so that the first ones are told apart;
_MOST_SHARE = 0.013  # of them all, unless they come so evenly that a straight line
_MOST_ERROR = 0.002  # misses by no more than this.
FINEST = 2.0**-20  # of a step: breaks that are closer than this count as one


@dataclass(frozen=True)
class BreakRecord:
    """How many springs have snapped by each of a rising series of steps, from 0 to the end."""

    steps: Floats
    counts: Ints
    # Of the breaks since the entry before: the mass nearest the front (or -1), and its distance.
    masses: Ints
    distance_from_front: Floats


def at_moment(experiment: Experiment, step: float | None, followed: int = -1) -> Experiment:
    """Return the experiment at a step, with the view options that paced play needs.

    Part of a step is grown by the whole step's own time steps, so the growth really passes through
    it. A lens that follows the cracks is put on the mass `followed`.
    """
    view = dict(experiment.view)
    if experiment.declaration.fractures:
        view[SAME_TIME_STEPS.key] |= bool(step and step % 1)
        if view[LENS.key] == "follow":
            view[LENS_MASS.key] = followed
    return replace(experiment, step=step, view=view)


def record_breaks(
    experiment: Experiment, end: float, progress: Progress | None = None
) -> BreakRecord:
    """Record when springs break up to step `end`, bisecting the steps that hold many breaks."""
    run = Run(at_moment(experiment, FINEST), memory=0)
    steps = [*range(math.ceil(end)), end]
    entries, before = [], np.zeros(0, bool)
    for step in steps:
        plant = cast(Fracturing, run.seek(step, progress))
        entries.append(_entry(step, plant, before))
        before = plant.snapped()

    total = entries[-1][1]

    def is_crowded(low: int, high: int, even: bool = False) -> bool:
        """Whether an interval in which the count goes from `low` to `high` must be bisected.

        `even` says that its breaks come at a steady rate, which lets it hold more.
        """
        most = math.inf if even else _MOST_SHARE * total
        return high - low > max(min(_EARLY_SHARE * low, most), total / 2000, 1)

    def halves(
        low: float, snapped: Bools, high: float, plant: Fracturing, even: bool = False
    ) -> Iterator[_Entry]:
        """Yield the record's rows for an interval of steps, bisected until none is crowded.

        `snapped` marks the springs that had snapped at step `low`. `plant` is at step `high`.
        """
        counts = int(np.count_nonzero(snapped)), int(np.count_nonzero(plant.snapped()))
        if high - low <= FINEST or not is_crowded(*counts, even):
            yield _entry(high, plant, snapped)
            return
        if progress:
            progress(math.floor(low), math.ceil(end))
        middle = (low + high) / 2
        between = cast(Fracturing, run.seek(middle))
        even = abs(np.count_nonzero(between.snapped()) - np.mean(counts)) < _MOST_ERROR * total
        even &= counts[1] - counts[0] < 5 * _MOST_SHARE * total  # or an S-curve would pass
        yield from halves(low, snapped, middle, between, even)
        yield from halves(middle, between.snapped(), high, plant, even)

    fine = entries[:1]
    for (low, count, *_), entry in pairwise(entries):
        if is_crowded(count, entry[1]):
            snapped = cast(Fracturing, run.seek(low, progress)).snapped()
            # Just short of a whole step, the run stays where it is and gives a copy.
            last = cast(Fracturing, run.seek(entry[0] - FINEST / 2))
            *parts, final = halves(low, snapped, entry[0], last)
            fine += [*parts, (*entry[:2], *final[2:])]
        else:
            fine.append(entry)
    at, counts, masses, distance_from_front = map(np.array, zip(*fine, strict=True))
    return BreakRecord(at.astype(float), np.maximum.accumulate(counts), masses, distance_from_front)


def next_break(
    run: Run, record: BreakRecord, step: float, progress: Progress | None
) -> tuple[float, int] | None:
    """Find the first moment after `step` at which another spring has snapped.

    Returns that moment, in steps, and a mass at one end of the spring; None if no more snap.
    """

    def plant_at(moment: float) -> Fracturing:
        run.revise(at_moment(run.experiment, moment))
        return cast(Fracturing, run.seek(moment, progress))

    before = plant_at(step).snapped()
    count = np.count_nonzero(before)
    later = np.flatnonzero((record.counts > count) & (record.steps > step))
    if not len(later):
        return None
    low, high = max(step, float(record.steps[later[0] - 1])), float(record.steps[later[0]])
    while high - low > FINEST:
        middle = (low + high) / 2
        more = np.count_nonzero(plant_at(middle).snapped()) > count
        low, high = (low, middle) if more else (middle, high)
    return high, _entry(high, plant_at(high), before)[2]


_Entry = tuple[float, int, int, float]  # a row of a BreakRecord


def _entry(step: float, plant: Fracturing, before: Bools) -> _Entry:
    """Make the row of a BreakRecord for a step, given the springs that had snapped `before`."""
    snapped = plant.snapped()
    count, new = int(np.count_nonzero(snapped)), snapped.copy()
    new[: len(before)] &= ~before
    if not new.any():
        return step, count, -1, math.inf
    masses = plant.spring_ends(np.flatnonzero(new))[0]
    distance_from_front = plant.distance_from_front(masses)
    return step, count, int(masses[distance_from_front.argmin()]), float(distance_from_front.min())
