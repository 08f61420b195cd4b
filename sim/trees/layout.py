"""A natural shape in space for a tree that is only a graph.

A segment's position follows from its line of descent alone: the place of each ancestor in the
brood that it was born in. Nothing that sprouts or dies later can move it. A brood is the children
that one segment made at the same time.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats, Ints
from ..numerics.jit import fast_kernel
from .tree import child_counts, kernel_array, sibling_places

_GOLDEN = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True, kw_only=True)
class Habit:
    """The angles and lengths that `layout` gives a tree.

    Lengths are in units of the first segment above the trunk.
    """

    angle: float = 44.0  # degrees between a side branch and its parent
    leader: float = 0.58  # the first of a brood turns by this share of the angle
    trunk: float = 1.8  # length of a root segment
    shrink: float = 0.86  # of the length above `shortest`, from one level to the next
    shortest: float = 0.22
    lift: float = 0.035  # the pull upwards, at each level
    outward: float = 0.19  # the pull away from the foot of the crown, which keeps limbs apart
    wobble: float = 0.38  # the share by which angles and lengths vary

    def mean_path_length(self, depth: int) -> float:
        """The mean length of a path from the ground to the end of a segment at this depth."""
        shrinking = float(np.sum(self.shrink ** np.arange(depth, dtype=float)))
        return self.trunk + depth * self.shortest + (1 - self.shortest) * shrinking


NATURAL_HABIT = Habit()


def layout(
    parent: Ints,
    place: Ints | None = None,
    brood: Ints | None = None,
    habit: Habit = NATURAL_HABIT,
    seed: int = 0,
) -> tuple[Floats, Floats]:
    """The start and end of each segment. Every root stands at the origin.

    `place` (from 0) and `brood` are each segment's place among its siblings, and their number,
    when it was born. Without them the present siblings count, so a death moves the survivors.
    """
    if place is None:
        place = sibling_places(parent)
    if brood is None:
        brood = child_counts(parent)[parent]
    start, end = np.empty((2, len(parent), 3))
    _lay_out(
        kernel_array(parent, np.int32),
        kernel_array(place, np.int32),
        kernel_array(brood, np.int32),
        math.radians(habit.angle),
        float(habit.leader),
        float(habit.trunk),
        float(habit.shrink),
        float(habit.shortest),
        float(habit.lift),
        float(habit.outward),
        float(habit.wobble),
        seed % 2**31,
        start,
        end,
    )
    return start, end


def pipe_diameters(tips: Ints | Floats, twig: float = 0.03) -> Floats:
    """Diameters by Leonardo's rule: a cross-section in proportion to the tips carried.

    `tips` counts the tips that each segment carries, and `twig` is the diameter for one tip.
    """
    return twig * np.sqrt(tips)


@fast_kernel
def _hash32(key: int) -> int:
    """A 32-bit hash."""
    key = ((key ^ (key >> 16)) * 0x45D9F3B + 0x3779B9) & 0xFFFFFFFF
    key = ((key ^ (key >> 16)) * 0x45D9F3B) & 0xFFFFFFFF
    return key ^ (key >> 16)


@fast_kernel
def _lay_out(
    parent: Ints,
    place: Ints,
    brood: Ints,
    angle: float,
    leader: float,
    trunk: float,
    shrink: float,
    shortest: float,
    lift: float,
    outward: float,
    wobble: float,
    seed: int,
    start: Floats,
    end: Floats,
) -> None:
    """Fill `start` and `end`, turning each segment from its parent's heading. See `Habit`."""
    keys = np.empty(len(parent), np.int64)
    # The heading, a unit vector across it, and the length above `shortest` of the next level.
    bearings = np.empty((len(parent), 7))
    for i in range(len(parent)):
        p = parent[i]
        keys[i] = key = _hash32((keys[p] if p >= 0 else _hash32(seed)) + place[i] + 1)
        turn_noise, around_noise = (key & 1023) / 511.5 - 1, ((key >> 10) & 1023) / 511.5 - 1
        length_noise = ((key >> 20) & 1023) / 511.5 - 1
        if p < 0:
            x, y, z, length, next_excess = 0.0, 0.0, 0.0, trunk, 1 - shortest
            hx, hy, hz = 0.0, 0.0, 1.0
            ux, uy, uz = math.cos(math.pi * turn_noise), math.sin(math.pi * turn_noise), 0.0
        else:
            x, y, z = end[p, 0], end[p, 1], end[p, 2]
            hx, hy, hz = bearings[p, 0], bearings[p, 1], bearings[p, 2]
            ux, uy, uz = bearings[p, 3], bearings[p, 4], bearings[p, 5]
            length = (shortest + bearings[p, 6]) * (1 + wobble * length_noise)
            next_excess = bearings[p, 6] * shrink
            if brood[i] <= 1 and place[i] == 0:
                turn, around = 0.8 * wobble * angle * turn_noise, math.pi * around_noise
            else:
                turn = angle * (leader if place[i] == 0 else 1.0) * (1 + wobble * turn_noise)
                # A segment born after its brood goes between the brood's members.
                late = place[i] >= brood[i]
                around = place[i] * (_GOLDEN if late else 2 * math.pi / brood[i])
                around += _GOLDEN * 0.7 + 1.5 * wobble * around_noise
            c, s = math.cos(around), math.sin(around)
            ux, uy, uz = (
                c * ux + s * (hy * uz - hz * uy),
                c * uy + s * (hz * ux - hx * uz),
                c * uz + s * (hx * uy - hy * ux),
            )
            c, s = math.cos(turn), math.sin(turn)
            above = z - 0.5 * trunk
            pull = outward / math.sqrt(x * x + y * y + above * above + 1e-12)
            hx, hy = c * hx + s * ux + pull * x, c * hy + s * uy + pull * y
            hz = c * hz + s * uz + pull * above + lift
            if hz < 0:  # a sinking limb levels out before it meets the ground
                hz *= min(max(above / (4 * length + 1e-12), 0.0), 1.0)
            scale = 1 / math.sqrt(hx * hx + hy * hy + hz * hz + 1e-24)
            hx, hy, hz = hx * scale, hy * scale, hz * scale
            along = ux * hx + uy * hy + uz * hz
            ux, uy, uz = ux - along * hx, uy - along * hy, uz - along * hz
            scale = 1 / math.sqrt(ux * ux + uy * uy + uz * uz + 1e-24)
            ux, uy, uz = ux * scale, uy * scale, uz * scale
        bearings[i, 0], bearings[i, 1], bearings[i, 2] = hx, hy, hz
        bearings[i, 3], bearings[i, 4], bearings[i, 5], bearings[i, 6] = ux, uy, uz, next_excess
        start[i, 0], start[i, 1], start[i, 2] = x, y, z
        end[i, 0], end[i, 1], end[i, 2] = x + length * hx, y + length * hy, z + length * hz
