"""The growing figure, as arrays over its nodes."""

import numpy as np

from ...core.plant import frozen
from ...numerics.arrays import Bools, Floats, Ints
from .detection import (
    DEAD,
    DORMANT,
    DORMANT_SEGMENT,
    UNIT,
    CollisionRules,
    Nodes,
    hash_nodes,
    judge_shoots,
)

_BUDS = {"dead": DEAD, "dormant": DORMANT, "dormant_segment": DORMANT_SEGMENT}


class Figure:
    """A flat branching figure of unit segments, stored as arrays over its nodes.

    Node 0 is the origin, and any other is the end of a segment. Older nodes come first. The arrays
    have spare room past `nodes`. Bit j of a mask stands for direction j.

    There are `n` directions, evenly spaced or, if n is 2, `angle` degrees apart. A tip is a
    node of the last iteration. Its buds are the directions in which it tries to grow a shoot.
    """

    def __init__(self, n: int, angle: float) -> None:
        self.n = n
        self.degrees: Floats = frozen(np.arange(n) * (angle if n == 2 else 360 / n))
        turns = np.radians(self.degrees)
        self.directions: Floats = frozen(np.column_stack([np.cos(turns), np.sin(turns)]))
        self._steps = frozen(np.rint(self.directions * UNIT).astype(np.int64))
        # A tip buds in every direction but straight back along its own segment.
        backwards = 1 << (np.arange(n) + n // 2) % n if n > 2 and n % 2 == 0 else np.zeros(n, int)
        self._buds = frozen(2**n - 1 - backwards)

        self.places = np.zeros((1, 2), np.int64)  # in `UNIT`s
        self.parents = np.full(1, -1, np.int32)
        self.headings = np.zeros(1, np.uint8)  # the direction of the segment that ends here
        self.tried = np.full(1, 2**n - 1, np.int16)  # the mask of its buds
        self.grown = np.zeros(1, np.int16)  # and of those that became segments
        self._heads = self._links = np.zeros(0, np.int32)
        self.bounds: Ints = np.array([0, 1])  # iteration k made nodes bounds[k + 1] to [k + 2]
        self.removed = 0  # shoots lost to collisions so far
        self._rules = CollisionRules(exact=False, buds=DEAD)  # of the last iteration
        self.extend(self.tried[:1].copy())

    @property
    def nodes(self) -> int:
        return int(self.bounds[-1])

    @property
    def totals(self) -> Ints:
        """Segments after each iteration, from the star of iteration 0."""
        return self.bounds[2:] - 1

    @property
    def tips(self) -> int:
        return int(self.bounds[-1] - self.bounds[-2])

    def nodes_by_iteration(self) -> list[slice]:
        """The range of nodes that each iteration made."""
        return list(map(slice, self.bounds[1:-1].tolist(), self.bounds[2:].tolist()))

    def points(self) -> Floats:
        return self.places[: self.nodes] / UNIT

    def births(self) -> Ints:
        """The iteration of each node; -1 for the origin."""
        return np.repeat(np.arange(-1, len(self.bounds) - 2), np.diff(self.bounds))

    def set_rules(self, rule: str, buds: str) -> None:
        """Set the collision rule, and what a removed bud still blocks, by their option names."""
        self._rules = CollisionRules(exact=rule == "exact", buds=_BUDS[buds])

    def judge_tips(self, rule: str, buds: str) -> Ints:
        """For each tip, the mask of the shoots that find room."""
        self.set_rules(rule, buds)
        return self._judge(self.bounds[-2:], np.empty((0, self.n)))

    def extend(self, survivors: Ints) -> None:
        """Add an iteration. `survivors` masks the shoots of each tip that become segments."""
        first, last = self.bounds[-2:].tolist()
        tip, heading = np.nonzero(self._bits(survivors))
        new = slice(last, last + len(tip))
        self._make_room(new.stop)
        self.grown[first:last] = survivors
        self.removed += int(np.bitwise_count(self.tried[first:last]).sum()) - len(tip)
        self.places[new] = self.places[first + tip] + self._steps[heading]
        self.parents[new], self.headings[new] = first + tip, heading
        self.tried[new] = self._buds[heading]
        hash_nodes(self._arrays(), new.start, new.stop)
        self.bounds = np.append(self.bounds, new.stop)

    def collisions(self) -> tuple[Ints, Ints, Floats]:
        """The shoots that the last iteration removed: node, direction, and how far each got."""
        tips = self.bounds[-3:-1]
        reach = np.full((tips[1] - tips[0], self.n), np.inf)
        self._judge(tips, reach)
        tip, heading = np.nonzero(np.isfinite(reach))
        return tips[0] + tip, heading, reach[tip, heading]

    def removed_buds(self) -> tuple[Ints, Ints]:
        """The node and direction of every shoot that was ever removed, the oldest first."""
        judged = slice(self.bounds[-2])
        node, heading = np.nonzero(self._bits(self.tried[judged] & ~self.grown[judged]))
        return node, heading

    def _bits(self, masks: Ints) -> Bools:
        """Unpack masks into a row of n booleans each."""
        return masks[:, None] & (1 << np.arange(self.n, dtype=np.int16)) > 0

    def _judge(self, tips: Ints, reach: Floats) -> Ints:
        """Call `judge_shoots` for the nodes from tips[0] up to tips[1]."""
        first, last = tips.tolist()
        return judge_shoots(self._arrays(), first, last, self.directions, self._rules, reach)

    def _arrays(self) -> Nodes:
        return Nodes(self.places, self.tried, self.grown, self._heads, self._links)

    def _make_room(self, nodes: int) -> None:
        """Enlarge the arrays, and rebuild the spatial hash, to hold so many nodes."""
        if nodes <= len(self._links):
            return
        room = 1 << nodes.bit_length()
        for name in ("places", "parents", "headings", "tried", "grown"):
            old = getattr(self, name)
            new = np.zeros((room, *old.shape[1:]), old.dtype)
            new[: len(old)] = old
            setattr(self, name, new)
        self._heads, self._links = np.full(room, -1, np.int32), np.zeros(room, np.int32)
        hash_nodes(self._arrays(), 0, self.nodes)
