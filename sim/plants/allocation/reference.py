"""A tree that shares its sugar (Bui and Leoncini), with one object for each branch."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import floor

SLACK = 1e-9  # of sugar: a branch that can just pay must not die of rounding


class Branch:
    """One branch, with its children, volume and reserve of sugar."""

    def __init__(self, path: tuple[int, ...] = ()) -> None:
        self.path = path  # its place in each brood since the trunk
        self.children: list[Branch] = []
        self.V: int = 1  # volume
        self.R = 0.0  # reserve
        self.tips = 1  # that it carries
        self.c = self.e = self.bill = 0.0  # contribution, need and costs in this generation

    def walk(self) -> Iterator["Branch"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass
class SharingRules:
    """The parameters, and the rules of one generation."""

    p0: float  # the sugar that a tip makes
    m0: float  # the maintenance of a unit of volume
    alpha: float
    C: float  # the cost of a child
    Cv: float  # the cost of a unit of new wood
    Nmax: int  # the most children
    r1: float  # the weight of need
    r2: float  # the weight of contribution
    noise: float  # the share that is handed out by lot
    need: str  # "own" or "subtree"
    leftover: str  # "kept" or "discarded"
    held: float  # the share of its sugar that a branch keeps back on the way down
    stored: float  # the share of its rest that an inner branch keeps for the next generation
    patient: bool  # tips wait and save

    def live_one_generation(self, trunk: Branch, lot: Callable[[Branch], float]) -> bool:
        """Whether the tree survives (Sec. 3). `lot` draws a random number for a branch."""
        self.flux_down(trunk)
        return self.flux_up(trunk, trunk.c, lot)

    def flux_down(self, b: Branch) -> None:
        """From the tips to the trunk, each branch sends its sugar and reports its need."""
        for child in b.children:
            self.flux_down(child)
        b.c = b.R + (sum(child.c for child in b.children) if b.children else self.p0)
        b.R = self.held * b.c if b.path else 0.0  # Sec. 3; the trunk has no parent to send to
        b.c -= b.R
        b.tips = sum(child.tips for child in b.children) or 1
        V = max(b.V, b.tips)  # Leonardo's rule; wood never shrinks
        b.e = b.bill = self.Cv * (V - b.V) + self.m0 * V**self.alpha  # Sec. 3, items 3 and 4
        if self.need == "subtree":
            b.e += sum(child.e for child in b.children)

    def flux_up(self, b: Branch, income: float, lot: Callable[[Branch], float]) -> bool:
        """From the trunk to the tips, each branch pays its bill or dies. True if it lives."""
        income, b.R = income + b.R, 0.0
        if income < b.bill - SLACK:
            return False
        b.V = max(b.V, b.tips)
        rest = max(income - b.bill, 0.0)
        if b.children:
            b.R, rest = self.stored * rest, (1 - self.stored) * rest
            shares = zip(b.children, self.shares(b.children, lot), strict=True)
            b.children = [child for child, x in shares if self.flux_up(child, x * rest, lot)]
        else:
            u = min(self.Nmax, floor((rest + SLACK) / self.C))  # Sec. 3, items 2 and 5
            if self.patient:  # Sec. 5: it waits until it can pay for a full brood and its wood
                wood = self.Cv * (self.Nmax - 1) * (len(b.path) + 1)  # Eq. 9, for one tip
                u = self.Nmax if rest + SLACK >= self.Nmax * self.C + wood else 0
            b.children = [Branch((*b.path, place)) for place in range(u)]
            if self.leftover == "kept":  # Sec. 6.2
                b.R = max(rest - u * self.C, 0.0)
        return True

    def shares(self, children: list[Branch], lot: Callable[[Branch], float]) -> list[float]:
        """Each child's share of the sugar that its parent hands out."""
        if len(children) == 1:
            return [1.0]
        earned = fractions([b.e**self.r1 * b.c**self.r2 for b in children])  # Sec. 7
        drawn = fractions([lot(b) for b in children])  # the paper gives no formula for its noise
        return [(1 - self.noise) * x + self.noise * y for x, y in zip(earned, drawn, strict=True)]


def fractions(weights: list[float]) -> list[float]:
    """The weights scaled to add up to 1; equal if they are all 0."""
    Z = sum(weights)
    return [w / Z if Z else 1 / len(weights) for w in weights]
