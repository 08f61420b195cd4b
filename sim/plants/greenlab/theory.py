"""GreenLab as a branching process: branching, composed with differentiation (Theorem 4.3).

The paper indexes a bud by its axis's age and first physiological age as well. The clocks are
exponential, so both drop out: a bud's type is its age and, with a fixed duration, the cycles spent.

An age here is a physiological age: a kind of shoot, from the trunk to the shortest twigs.
Differentiation is a bud's move to a later age. A metamer is a length of stem with its leaves and
buds. Its side buds are laterals.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ...branching.process import Process, Step
from ...branching.rewriting import Outcome, Rewriting
from ...core.declarations.parameters import Values
from ...numerics.arrays import Floats, Ints
from .age_tables import MAX_LATERALS, parse_ages, remainder
from .model import FIRST_AGE


class BudLaws(NamedTuple):
    """The laws that the kernel needs, by physiological age."""

    survival: Floats  # P_l: the probability that a bud lives through a cycle
    activity: Floats  # P_a: the probability that a living bud makes a metamer
    bearing: Floats  # P_b[age, age of the laterals, their number]
    rates: Floats  # λ: the rate at which a bud leaves its age
    fixed: Ints  # cycles of a fixed duration, or 0
    onward: Floats  # q[age, next age or the end]


class Laws:
    """The parameters as arrays by age, counted from 0. The index `ages` means "ended"."""

    def __init__(self, p: Values) -> None:
        self.ages = ages = p["ages"]
        self.first_age = int(FIRST_AGE.current_option(p)) - 1
        self.survival = np.array(p["survival"]) * (1 - p["stress"])
        self.activity = np.array(p["activity"])
        self.rates = np.array(p["rates"]) * p["haste"]
        self.fixed = np.where(np.array(p["rates"]) > 0, 0, p["durations"])  # 0 if not fixed
        self.laterals = {parse_ages(key): np.array(row) for key, row in p["laterals"].items()}
        bearing = np.zeros((ages, ages, MAX_LATERALS + 1))  # a row of zeros means no laterals
        for both, chances in self.laterals.items():
            bearing[both][: len(chances)] = chances
        self.most_laterals = MAX_LATERALS * ages  # on one metamer
        self.onward = np.zeros((ages, ages + 1))  # the paper's q
        for key, chance in p["transitions"].items():
            self.onward[parse_ages(key)] = chance
        self.onward[:, ages] = [remainder(row) for row in self.onward.tolist()]
        self.onward /= self.onward.sum(axis=1, keepdims=True)
        self.buds = BudLaws(
            self.survival, self.activity, bearing, self.rates, self.fixed, self.onward
        )
        # Types follow the durations even where a rate overrules them, as it may in mid-run.
        spans = np.maximum(p["durations"], 1)
        self.newborn = np.cumsum(spans) - spans  # each age's first type
        self.age_of = np.repeat(np.arange(ages), spans)  # each type's age

    def generator(self) -> Floats:
        """The paper's matrix Q of ageing rates, whose last state is the end of the axis."""
        leaving = self.rates[:, None] * (self.onward - np.eye(self.ages, self.ages + 1))
        return np.vstack([leaving, np.zeros(self.ages + 1)])

    @cached_property
    def differentiation(self) -> Floats:
        """The probabilities [type, next type or the end] for a surviving bud (Theorem 4.2)."""
        types, by_rate = len(self.age_of), expm(self.generator()).clip(0, 1)
        moves, entered = np.zeros((types, types + 1)), np.r_[self.newborn, types]
        for bud, age in enumerate(self.age_of):
            if not self.fixed[age]:
                moves[bud, entered] = by_rate[age]
            elif bud + 1 - self.newborn[age] < self.fixed[age]:
                moves[bud, bud + 1] = 1
            else:
                moves[bud, entered] = self.onward[age]
        return moves

    def seedling(self) -> Process:
        """The process before growth: one bud of the first age.

        Its letters are the types of bud, then the metamers by age.
        """
        types, letters = len(self.age_of), len(self.age_of) + self.ages
        by_age = np.eye(letters)[types:]
        tallies = np.vstack([by_age, by_age.sum(axis=0)])
        start = np.eye(letters)[self.newborn[self.first_age]]
        return Process.before_growth(start, tallies, np.arange(letters) < types)

    def build_cycle(self) -> Step:
        """Build one cycle as two rewritings: branching, then differentiation.

        Between the two rewritings, a further letter stands for each set of lateral buds.
        """
        types, letters = len(self.age_of), len(self.age_of) + self.ages
        metamers: list[list[Outcome]] = [[(1.0, [letter])] for letter in range(types, letters)]
        branching: list[list[Outcome]] = []
        for bud, age in enumerate(self.age_of):
            alive, active = self.survival[age], self.activity[age]
            sets = [letters + n for n, (bearer, _) in enumerate(self.laterals) if bearer == age]
            unit = [bud, types + age, *sets]
            branching.append(
                [(1 - alive, []), (alive * (1 - active), [bud]), (alive * active, unit)]
            )
        tips: list[list[Outcome]] = [
            [(chance, [bud] if bud < types else []) for bud, chance in enumerate(row)]
            for row in self.differentiation.tolist()
        ]
        laterals: list[list[Outcome]] = [
            [(chance, count * [self.newborn[age]]) for count, chance in enumerate(chances)]
            for (_, age), chances in self.laterals.items()
        ]
        return (
            Rewriting(branching + metamers, letters + len(laterals)),
            Rewriting(tips + metamers + laterals, letters),
        )
