"""A clock for playing a plant that cracks: fast through quiet steps, slow through avalanches.

An avalanche is a burst of many breaks within a short time. Even speed is that of play without
this clock: a constant `steps_per_second`.
"""

from collections.abc import Sequence

import numpy as np

from ..numerics.arrays import Floats
from .breaks import BreakRecord

# In seconds of play at normal speed.
_LEAD_IN = 0.8  # at most, before the first break
_FOR_ALL = 12.0  # shared equally among the breaks
_FOR_DOUBLING = 1.4  # added each time that the count of breaks doubles, to show the first singly
_DWELL = 5.0  # for which the lens stays on a crack
_QUIET_SPEEDUP = 2.0  # times the even speed, where nothing breaks

# Of all the breaks, in one picture. With the record's own coarseness that stays under 3 %.
_MOST_IN_A_PICTURE = 0.012


class Pace:
    """Maps steps of the timeline to seconds of play, and back.

    The first record is the plant's own. Any other is of a run that is played beside it.
    """

    def __init__(self, records: Sequence[BreakRecord], steps_per_second: float) -> None:
        self.record, self._even_speed = records[0], steps_per_second
        self.end = float(self.record.steps[-1])
        steps = np.unique(np.concatenate([record.steps for record in records]))
        self._steps = steps = steps[steps <= self.end]
        counts = [np.interp(steps, record.steps, record.counts) for record in records]
        # The share of its breaks that each run has had, added up.
        self._shares = np.sum([count / max(count[-1], 1) for count in counts], axis=0)

        quiet = np.diff(steps) / (_QUIET_SPEEDUP * steps_per_second)
        before = self._shares[1:] == 0
        if self._shares[-1] and quiet[before].sum() > _LEAD_IN:
            quiet[before] *= _LEAD_IN / quiet[before].sum()
        spans = np.max([quiet, *(np.diff(_seconds_for(count)) for count in counts)], axis=0)
        self._seconds = np.concatenate([[0], np.cumsum(spans)])
        self.duration = float(self._seconds[-1])

    def seconds_at(self, step: float) -> float:
        return float(np.interp(step, self._steps, self._seconds))

    def step_at(self, seconds: float) -> float:
        return float(np.interp(seconds, self._seconds, self._steps))

    def advance(self, step: float, seconds: float) -> float:
        """The step for the next picture, so many seconds on, or less if too much would break."""
        wanted = self.step_at(self.seconds_at(step) + seconds)
        limit = np.interp(step, self._steps, self._shares) + _MOST_IN_A_PICTURE
        if np.interp(wanted, self._steps, self._shares) <= limit:
            return wanted
        past = int(np.searchsorted(self._shares, limit, "right"))
        return float(
            np.interp(limit, self._shares[past - 1 : past + 1], self._steps[past - 1 : past + 1])
        )

    def frames(self, count: int) -> list[float]:
        """The step to show in each of the `count` frames of a film, from start to end."""

        def steps_by(seconds: float) -> list[float]:
            steps = [0.0]
            while len(steps) < count:
                steps.append(self.advance(steps[-1], seconds))
            return steps

        if steps_by(self.duration)[-1] < self.end:
            # Too few frames to keep to the limit, so they share the breaks equally.
            rising = self._shares + 1e-9 * self._steps
            return np.interp(np.linspace(0, rising[-1], count), rising, self._steps).tolist()
        short, enough = 0.0, self.duration
        for _ in range(20):
            middle = (short + enough) / 2
            short, enough = (middle, enough) if steps_by(middle)[-1] < self.end else (short, middle)
        return steps_by(enough)

    def slowing(self, step: float) -> float:
        """How many times slower than even speed play is at a step, over about one second."""
        now = self.seconds_at(step)
        start, end = max(now - 0.3, 0), min(now + 0.7, self.duration)
        steps = self.step_at(end) - self.step_at(start)
        return self._even_speed * (end - start) / steps if steps > 0 else 1.0

    def followed_mass(self, step: float) -> int:
        """The mass that a following lens shows in play: one whose spring is about to snap.

        The lens stays there for some seconds, since the newest break jumps all over the plant.
        The result is -1 if nothing ever snaps.
        """
        record = self.record
        seen = np.flatnonzero(record.masses >= 0)
        if not len(seen):
            return -1
        times = np.interp(record.steps[seen], self._steps, self._seconds)
        arrival = _DWELL * (self.seconds_at(step) // _DWELL)
        first = min(int(np.searchsorted(times, arrival + 0.15 * _DWELL)), len(seen) - 1)
        soon = seen[first : np.searchsorted(times, times[first] + 0.5 * _DWELL, "right")]
        return int(record.masses[soon[record.distance_from_front[soon].argmin()]])

    def breaks_between(self, steps: Floats) -> Floats:
        """How many of the plant's springs snap from each step to the next."""
        return np.diff(np.interp(steps, self.record.steps, self.record.counts))


def slowdown_label(times: float) -> str:
    """The label for play that is slowed so many times; empty below 1.5 times."""
    if times < 1.5:
        return ""
    rounded = min((2, 5, 10, 20, 50, 100, 200, 500, 1000), key=lambda n: abs(np.log(n / times)))
    return (
        f"Slowed down about {rounded:,} times" if times < 1500 else "Slowed down over 1,000 times"
    )


def _seconds_for(counts: Floats) -> Floats:
    """The seconds of play given to the breaks so far, for each of a rising series of counts."""
    total = counts[-1]
    few = max(6, total / 250)  # on a large plant, most breaks are out of sight
    each = min(_FOR_ALL / max(total, 1), 0.1)
    return each * counts + _FOR_DOUBLING * np.log2(1 + counts / few)
