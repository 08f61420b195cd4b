"""Plants grown bud by bud. Each bud ages by exponential clocks, with no use of the exact theory.

A metamer is a length of stem with its leaves and buds. An axis is the row of metamers that one bud
makes, and a lateral is a side bud, which starts a new axis. An age here is a physiological age: a
kind of shoot, from the trunk to the shortest twigs. A throw is a random number from 0 to 1.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...numerics import keyed_random
from ...numerics.arrays import Array, Floats, Ints
from ...numerics.jit import kernel
from .theory import BudLaws, Laws

# A bud, or the metamer or flower that it became.
ORGAN = np.dtype(
    [
        ("key", np.uint64),  # fixes all its random throws
        ("plant", np.int32),
        ("bearer", np.int32),  # the metamer that it stands on, or -1
        ("age", np.int16),  # physiological, from 0
        ("rank", np.int16),  # the metamers below it on its own axis
        ("place", np.int16),  # of its axis among the laterals of one metamer
        ("whorl", np.int16),  # how many those are; 0 on the main axis
        ("spent", np.int16),  # cycles in an age of fixed duration
        ("born", np.int16),  # the cycle in which it was made
    ]
)


@dataclass(frozen=True, eq=False)
class Cohort:
    """The organs of one or more plants that were sown together."""

    plants: int
    cycle: int
    buds: Array
    metamers: Array  # in order of birth
    flowers: Array  # where differentiation ended an axis

    @classmethod
    def sow(cls, plants: int, rng: np.random.Generator, age: int = 0) -> Self:
        """Start a cohort in which each plant is one bud of this age."""
        seeds = np.zeros(plants, ORGAN)
        seeds["plant"], seeds["bearer"], seeds["age"] = np.arange(plants), -1, age
        seeds["key"] = keyed_random.first_keys(plants, rng)
        return cls(plants, 0, seeds, seeds[:0], seeds[:0])

    def __len__(self) -> int:
        return len(self.buds) + len(self.metamers)

    def counts(self, ages: int) -> Ints:
        """Count the metamers, by plant and age."""
        cells = self.metamers["plant"] * ages + self.metamers["age"]
        return np.bincount(cells, minlength=self.plants * ages).reshape(-1, ages)

    def grow(self, laws: Laws) -> "Cohort":
        """Return the cohort one cycle later."""
        cycle, count = self.cycle + 1, len(self.buds)
        buds = np.empty((1 + laws.most_laterals) * count, ORGAN)
        metamers, flowers = np.empty((2, count), ORGAN)
        living, made, ended = _grow_buds(
            self.buds.copy(),
            buds,
            metamers,
            flowers,
            len(self.metamers),
            cycle,
            laws.buds,
        )
        metamers = _concatenate(self.metamers, metamers[:made])
        flowers = _concatenate(self.flowers, flowers[:ended])
        return Cohort(self.plants, cycle, buds[:living].copy(), metamers, flowers)

    def join(self, others: "Cohort") -> "Cohort":
        """One cohort of both, with these plants first."""

        def append(ours: Array, theirs: Array) -> Array:
            theirs = theirs.copy()
            theirs["plant"] += self.plants
            theirs["bearer"][theirs["bearer"] >= 0] += len(self.metamers)
            return _concatenate(ours, theirs)

        return Cohort(
            self.plants + others.plants,
            self.cycle,
            append(self.buds, others.buds),
            append(self.metamers, others.metamers),
            append(self.flowers, others.flowers),
        )


def _concatenate(first: Array, second: Array) -> Array:
    """Join organs as plain bytes, which spares numpy a slow comparison of their fields."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(ORGAN)


# Each of a bud's throws in a cycle has its own number, so a slider leaves the others as they were.
# The last three each start a range of numbers.
_NEXT, _SURVIVAL, _ACTIVITY, _WHORL, _AGEING, _LATERAL = 0, 1, 2, 10, 20, 40


@kernel
def _throw(key: int, place: int | np.int64) -> float:
    """The random number, from 0 to 1, of a bud's key and a throw's number."""
    return keyed_random.throw(keyed_random.child_key(key, np.int64(place)))


@kernel
def _draw(chances: Floats, throw: float) -> int:
    """The outcome on which a throw from 0 to 1 falls; 0 if none has a chance."""
    last = 0
    for index in range(len(chances)):
        if chances[index] > 0:
            last, throw = index, throw - chances[index]
            if throw < 0:
                break
    return last


@kernel
def _grow_buds(
    old: Array,
    buds: Array,
    metamers: Array,
    flowers: Array,
    older_metamers: int,
    cycle: int,
    laws: BudLaws,
) -> tuple[int, int, int]:
    """Grow every bud for one cycle (Theorems 4.1 and 4.2), as `grow_bud` in reference.py does.

    A bud lives with the probability P_l, then makes a metamer and its laterals with P_a, then
    ages. This fills `buds`, `metamers` and `flowers`, and returns the count of each. `old` has the
    buds before the cycle, and is overwritten. `older_metamers` counts the metamers made earlier.
    """
    survival, activity, bearing = laws.survival, laws.activity, laws.bearing
    rates, fixed, onward = laws.rates, laws.fixed, laws.onward
    ages, living, made, ended = len(survival), 0, 0, 0
    for i in range(len(old)):
        bud = old[i]
        age, key = np.int64(bud["age"]), bud["key"]
        bud["key"] = keyed_random.child_key(key, _NEXT)
        if _throw(key, _SURVIVAL) >= survival[age]:
            continue
        if _throw(key, _ACTIVITY) < activity[age]:
            bud["born"] = cycle
            metamers[made] = bud
            bud["bearer"], bud["rank"] = older_metamers + made, bud["rank"] + 1
            made += 1
            first = living
            for lateral_age in range(age, ages):
                for n in range(_draw(bearing[age, lateral_age], _throw(key, _WHORL + lateral_age))):
                    buds[living] = bud
                    lateral = buds[living]  # it waits a cycle before it can age
                    lateral["age"], lateral["place"] = lateral_age, living - first
                    lateral["rank"], lateral["spent"] = 0, 0
                    lateral["key"] = keyed_random.child_key(key, _LATERAL + 10 * lateral_age + n)
                    living += 1
            for lateral in buds[first:living]:
                lateral["whorl"] = living - first

        bud["spent"] += 1
        if bud["spent"] >= fixed[age]:
            bud["spent"] = 0
            if fixed[age]:
                age = _draw(onward[age], _throw(key, _AGEING + 2 * age))
            else:
                time_left = 1.0  # of the cycle, in which it may pass several ages
                while age < ages and rates[age] > 0:
                    stay = -math.log(1 - _throw(key, _AGEING + 2 * age + 1)) / rates[age]
                    time_left -= stay
                    if time_left <= 0:
                        break
                    age = _draw(onward[age], _throw(key, _AGEING + 2 * age))
        if age < ages:
            bud["age"] = age
            buds[living] = bud
            living += 1
        else:
            bud["born"] = cycle
            flowers[ended] = bud
            ended += 1
    return living, made, ended
