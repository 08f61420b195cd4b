"""Branch thinning (Hellström 2017), with one object for each vertex of the tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import exp, prod
from statistics import fmean


class Vertex:
    """A node or, if it has no children, a bud (Sec. 1)."""

    def __init__(self, identity: tuple[int, ...] = ()) -> None:
        self.identity, self.depth = identity, len(identity)  # its places at birth (Sec. 2.2)
        self.children: list[Vertex] = []
        self.B = 1  # the buds that it carries

    def walk(self) -> Iterator["Vertex"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def fork(self) -> "Vertex":
        """The first fork at or above this vertex, or else its only bud."""
        return self.children[0].fork() if len(self.children) == 1 else self

    def drop(self, limb: "Vertex") -> None:
        """Take a limb off that fork."""
        self.B -= limb.B
        if len(self.children) == 1:
            self.children[0].drop(limb)
        else:
            self.children.remove(limb)


@dataclass
class Tree:
    """A tree, with the rules by which it grows and is thinned."""

    seed: int
    alpha: float  # a branch of age a has room for alpha * a**d buds
    d: float
    p: float  # the chance of a reprieve
    q: float  # how strongly a cut aims at crowding
    mu: int  # new buds per bud, unless they are drawn with the chances in `offspring`
    offspring: Sequence[float]
    driver: str
    method: str  # up1d picks limbs in turn, up1r by chance and up1n by crowding
    height: int
    cycles: int
    root_reprieve: bool
    start: str = ""  # the numbers of children, level by level, of the tree to start from
    age: int = 0
    root: Vertex = field(default_factory=Vertex)

    def __post_init__(self) -> None:
        # Sec. 6: each driver has its method, and its own way to count a branch's age.
        self.method, self.head_start = {
            "repeatcycles": ("up1d", self.height),
            "growto": ("up1r", 0),
            "growto_poisson": ("up1r_poisson", 0),
            "rgrowto": ("up1r_poisson", 0),
            "ngrowto": ("up1n", 1),
            "branchgrowfig": ("up1n", 1),  # Sec. 8.1
            "progression": (self.method, 2),
        }[self.driver]
        self.state = self.seed or 123459876
        self.rand()
        for level in filter(None, self.start.split("/")):
            self.sprout(map(int, level.split()))
        self.first_age = self.age

    def rand(self) -> float:
        """Tcl's random number, between 0 and 1."""
        self.state = self.state * 16807 % 2147483647
        return self.state / 2147483647

    def K(self, depth: int) -> float:
        """The limit of a branch that starts at this depth (Sec. 6)."""
        return self.alpha * (self.age - depth + self.head_start) ** self.d

    def grow(self, cycles: int) -> None:
        for _ in range(cycles):
            self.sprout()
            self.thin()

    def sprout(self, given: Iterator[int] | None = None) -> None:
        """Every bud leaves mu new ones (Sec. 2), unless their numbers are given."""
        self.age += 1
        for bud in [v for v in self.root.walk() if not v.children]:
            mu = next(given) if given else self.mu
            if not given and self.driver in ("rgrowto", "ngrowto"):  # Sec. 2.1
                u = self.rand()
                if self.offspring:
                    mu = 1 + sum(u >= below for below in accumulate(self.offspring[:-1]))
            bud.children = [Vertex((*bud.identity, place)) for place in range(mu)]

    def thin(self) -> None:
        s = self.age - 1 - self.first_age  # up1d's turn
        s += self.seed if self.driver == "progression" else 0
        self.fork_rule(self.root, s)
        if self.driver != "repeatcycles" and (limb := self.root_rule(s)):
            self.root.drop(limb)

    def fork_rule(self, v: Vertex, s: int) -> None:
        """From the twigs down, a fork with B > K drops one limb of the next fork up (Sec. 4)."""
        for child in v.children:
            self.fork_rule(child, s)
        v.B = sum(child.B for child in v.children) or 1
        crowded = len(v.children) > 1 and self.K(v.depth) < v.B
        if not crowded or (self.method != "up1d" and self.rand() < self.p):
            return
        if self.method == "up1n":  # Sec. 4.3
            bearers = {x: child for child in v.children for x in child.fork().children}
            limb = self.pick_by_crowding(list(bearers) or v.children)
            child = bearers.get(limb, limb)
        else:  # Secs. 4.1 and 4.2
            child = self.pick(v.children, s)
            limbs = child.fork().children
            limb = self.pick(limbs, s // len(v.children)) if limbs else child
        if limb is child:  # a child that has not forked goes whole
            v.drop(child)
        else:
            child.drop(limb)
            v.B -= limb.B

    def pick(self, limbs: list[Vertex], s: int) -> Vertex:
        return limbs[s % len(limbs) if self.method == "up1d" else int(self.rand() * len(limbs))]

    def pick_by_crowding(self, limbs: list[Vertex]) -> Vertex:
        sums = list(accumulate((x.B / self.K(x.fork().depth)) ** self.q for x in limbs))  # Eq. 1
        u = self.rand() * sums[-1]
        return next(x for x, total in zip(limbs, sums, strict=True) if total > u)

    def root_rule(self, s: int) -> Vertex | None:
        """The limb, if any, that the lowest fork loses."""
        p, K, B, f = self.p, self.K, self.root.B, self.root.fork()
        if self.method in ("up1d", "up1r"):  # the plain rule (Sec. 4.2)
            spared = self.method == "up1r" and self.rand() < p
            return self.pick(f.children, s) if f.children and not spared and K(0) < B else None

        # The other two imagine a twin tree, joined to this one at a fork below the ground.
        sign = -1 if self.method == "up1n" and not self.root_reprieve else 1
        if not f.children or self.rand() < (1 + sign * p) / 2:
            return None
        if self.method == "up1n":  # the weighted rule (Sec. 4.3): V is that fork's limit
            geometric_mean = prod(K(x.fork().depth) for x in f.children) ** (1 / len(f.children))
            V = K(f.depth) ** 2 / geometric_mean
            return self.pick_by_crowding(f.children) if K(0) < V < 2 * B else None

        # The Poisson rule (Sec. 4.2): that fork lies J levels down, and stems lengthen t-fold.
        t = 2 ** (1 / self.d)
        stems = [t * stem(x) for x in f.children]
        stems += [t * t * stem(y) for x in f.children for y in x.fork().children]
        mean, J, product = fmean(stems) - stem(self.root), 0, 1.0
        final_age = max(self.first_age + self.cycles, self.age)
        last = 2 * final_age + (4 if self.driver == "progression" else 1)
        while product > exp(-mean):
            J += 1
            if self.age + self.head_start + J > last:
                return None
            product *= self.rand()
        return self.pick(f.children, s) if K(-J) < 2 * B else None


def stem(v: Vertex) -> int:
    """The vertices from v to its first fork, with both ends counted."""
    return v.fork().depth - v.depth + 1
