"""Colliding branches (Dale 2014, Appendix B), with every shoot tested against every other.

Points and directions are complex numbers. A segment (a, u) runs from a to a + u, and |u| = 1.
"""

from cmath import rect
from math import radians
from typing import NamedTuple

EPSILON = 1e-9  # touching counts as meeting, so exact ties must survive rounding

Segment = tuple[complex, complex]


class Meeting(NamedTuple):
    """Where two segments meet."""

    s: float  # the distance from the base of the first segment
    t: float  # the distance from the base of the second
    overlap: bool  # whether they share more than a point


def grow(n: int, iterations: int, rule: str, buds: str, angle: float) -> list[Segment]:
    """All the segments of the n-branch system (Sec. B.2)."""
    directions = [rect(1, radians(j * (angle if n == 2 else 360 / n))) for j in range(n)]
    segments = newest = [(0j, u) for u in directions]  # iteration 0 is a star
    removed: list[Segment] = []

    def survives(a: complex, u: complex, shoots: list[Segment]) -> bool:
        # Sec. B.3: a shoot may touch an older segment only with its base.
        for b, v in segments + (removed if buds == "dormant_segment" else []):
            if (m := meet(a, u, b, v)) and (m.s > EPSILON or m.overlap):
                return False
        # Sec. B.4: a dormant bud keeps the point where it would have ended.
        if buds == "dormant" and any(abs(a + u - (b + v)) < EPSILON for b, v in removed):
            return False
        meetings = [m for b, v in shoots if b != a and (m := meet(a, u, b, v))]
        if rule == "exact":  # Sec. B.3: two shoots that meet are both removed
            return not meetings
        return all(m.s < m.t - EPSILON for m in meetings)  # Sec. B.3.1: the first to arrive stays

    for _ in range(iterations):
        # Every new tip buds in every direction but straight back. All are judged at once.
        shoots = [(a + u, v) for a, u in newest for v in directions if abs(u + v) > EPSILON]
        newest = [(a, u) for a, u in shoots if survives(a, u, shoots)]
        removed += [shoot for shoot in shoots if shoot not in newest]
        segments = segments + newest
    return segments


def meet(a: complex, u: complex, b: complex, v: complex) -> Meeting | None:
    """Solve a + s u = b + t v, for s and t from 0 to 1."""
    base, way = (b - a) / u, v / u  # the second segment, if the first runs from 0 to 1
    if abs(way.imag) > EPSILON:  # their lines cross
        t = -base.imag / way.imag
        s = base.real + t * way.real
        return Meeting(s, t, False) if min(s, t) > -EPSILON and max(s, t) < 1 + EPSILON else None
    ends = base.real, base.real + way.real
    shared = min(max(ends), 1) - max(min(ends), 0)
    if abs(base.imag) > EPSILON or shared < -EPSILON:  # parallel and apart
        return None
    if way.real < 0:  # head on, they meet half way
        return Meeting(base.real / 2, base.real / 2, shared > EPSILON)
    # One follows the other, and they meet at the base of the front one.
    return Meeting(max(base.real, 0), max(-base.real, 0), shared > EPSILON)
