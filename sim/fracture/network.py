"""Breakable springs between any pairs of masses in space, each mass tied to a moving anchor.

Springs are stored in blocks of eight that join masses i..i+7 to j..j+7, so the kernel needs no
gather. Any graph fits, with the unused places left blank. A phyllotactic one fills its blocks,
because its neighbours lie a few Fibonacci numbers apart.
"""

import math

import numpy as np

from ..core.plant import frozen
from ..core.state import Saved, State
from ..numerics.arrays import Bools, Floats, Floats32, Ints
from ..numerics.jit import fast_kernel, kernel
from ..numerics.simd import WIDTH, align, broadcast, if_below, load, rough_rsqrt, store
from .state import read_motion
from .stepping import Clock, Material

# Rows of the masses' arrays, three of each. Displacements from the anchors keep float32 exact
# enough, however slowly the anchors move.
_MOVED, _VELOCITY = 0, 3  # of `_motion`
_HOME, _HEADING = 0, 3  # of `_anchors`
_AT, _PULL, _PUSH = 0, 3, 6  # of the kernel's `work`: place, force on lower and on upper ends
# Rows of a block. _LIMIT is the squared length at which a spring breaks, and 0 once it has.
_REST, _STIFFNESS, _LIMIT, _LASTED, _ROWS = 0, 1, 2, 3, 4
_TINY = 1e-18  # keeps lengths from zero, and resting masses from slow denormal numbers


class Network:
    """Masses in space, joined by breakable springs and each tied to an anchor.

    Mass i is anchored at homes[i] + lift * headings[i]. Springs start at rest.
    Spring n joins the masses first[n] and second[n], and has the rest length rests[n].
    """

    def __init__(self, homes: Floats, headings: Floats, first: Ints, second: Ints) -> None:
        self.masses = len(homes)
        self.first, self.second = frozen(first.copy()), frozen(second.copy())
        self.rests = frozen(np.linalg.norm(homes[second] - homes[first], axis=1))
        self.lift = 0.0

        row = self.masses + 2 * WIDTH
        row += (48 - row) % 128  # rows a multiple of 4 kB apart would collide in the cache
        anchors = np.zeros((6, row), np.float32)
        anchors[:, : self.masses] = np.hstack([homes, headings]).T
        self._anchors = frozen(align(anchors))
        self._motion = np.zeros((6, row), np.float32)

        lower, offset = np.minimum(first, second), np.abs(second - first).astype(np.int64)
        keys, block = np.unique(offset * row + lower // WIDTH * WIDTH, return_inverse=True)
        # `_ends` has each block's i and j, and `_slots` each spring's index in `_blocks`.
        self._ends = frozen(np.column_stack([keys % row, keys % row + keys // row]))
        self._slots = frozen(block * _ROWS * WIDTH + lower % WIDTH)
        self._blocks = np.zeros(len(keys) * _ROWS * WIDTH, np.float32)
        self._set(_REST, self.rests)
        self._set(_LIMIT, np.inf)

    def tune(self, stiffness: Floats, strength: Floats) -> None:
        """Give each spring its constant, and the tension that breaks it. Broken ones stay so."""
        self._set(_STIFFNESS, stiffness)
        self._set(_LIMIT, np.where(self.holds, (self.rests + strength / stiffness) ** 2, 0))

    def cut(self, springs: Bools) -> None:
        self._blocks[self._slots[springs] + _LIMIT * WIDTH] = 0

    def make_unbreakable(self, springs: Ints) -> None:
        """Make these springs unbreakable, until they are tuned."""
        self._blocks[self._slots[springs] + _LIMIT * WIDTH] = np.inf

    def advance(self, rate: float, material: Material, clock: Clock) -> None:
        """Take the clock's time steps while the lift follows rate * √t.

        Damping acts on motion relative to the anchor.
        """
        self._motion, self._blocks = align(self._motion), align(self._blocks)
        _advance(
            self._motion,
            self._anchors,
            self.masses,
            self._blocks,
            self._ends,
            rate,
            material,
            clock,
        )
        self.lift = rate * math.sqrt(clock.start + clock.dt * clock.steps)

    def state(self) -> State:
        motion = self._motion[:, : self.masses]
        return {
            "displacement": motion[:_VELOCITY],
            "velocity": motion[_VELOCITY:],
            "holds": self.holds,
            "held_until": self._get(_LASTED),
            "lift": self.lift,
        }

    def restore(self, saved: Saved) -> None:
        """Read the motion and the broken springs from a saved state. Call `tune` afterwards."""
        motion, springs = read_motion(saved, (3, self.masses)), self.first.shape
        self._motion[:, : self.masses] = np.vstack(motion)
        self._set(_LIMIT, np.where(saved.flags("holds", springs), np.inf, 0))
        self._set(_LASTED, saved.array("held_until", np.float32, springs, 0, 1e30))
        self.lift = saved.number("lift", 0, 10)

    @property
    def holds(self) -> Bools:
        return self._get(_LIMIT) > 0

    @property
    def held_until(self) -> Floats:
        """How long each spring held: the total time of the calls of `advance` that it survived."""
        return self._get(_LASTED).astype(float)

    def anchors(self) -> Floats:
        homes, headings = np.split(self._anchors[:, : self.masses].astype(float), 2)
        return (homes + self.lift * headings).T

    def positions(self) -> Floats:
        return self.anchors() + self._motion[:_VELOCITY, : self.masses].T

    def stored_energy(self, anchor_stiffness: float) -> tuple[float, float]:
        """The elastic energy in the springs that hold, and in the anchors."""
        arrays = (self._motion, self._anchors, self._blocks, self._ends)
        springs, anchors = _doubled_energies(*arrays, np.float32(self.lift))
        return springs / 2, anchor_stiffness * anchors / 2

    def stretches(self) -> Floats:
        """How much further apart than at rest each spring's ends are."""
        at = self.positions()
        return np.linalg.norm(at[self.second] - at[self.first], axis=1) - self.rests

    def _get(self, row: int) -> Floats32:
        return self._blocks[self._slots + row * WIDTH]

    def _set(self, row: int, values: Floats | float) -> None:
        self._blocks[self._slots + row * WIDTH] = values


@kernel
def _advance(
    motion: Floats32,
    anchors: Floats32,
    masses: int,
    blocks: Floats32,
    ends: Ints,
    rate: float,
    material: Material,
    clock: Clock,
) -> None:
    """Step the masses by Euler-Cromer (Dale 2014, Eqs. 2.10, 2.11), or by Eq. 2.21 with no mass.

    A spring pulls with k (1 - rest / length) * span (Eq. 2.4). The plain version is `grow` in
    plants/pandanus/reference.py.
    """
    c, b, m = material.anchor_stiffness, material.damping, material.mass
    start, dt, steps = clock.start, clock.dt, clock.steps
    damped, response = (1 - b * dt / m, dt / m) if m > 0 else (0.0, 1 / b)
    speed_kept, gain = broadcast(damped), broadcast(response)
    anchor, travel = broadcast(c), broadcast(dt)
    zero, tiny, row = broadcast(0), broadcast(_TINY), motion.shape[1]
    # Forces on lower and on upper ends are summed apart, so no load straddles a recent store.
    room = np.zeros(9 * row + WIDTH, np.float32)
    work = room[-np.int64(room.ctypes.data) % 32 // 4 :]

    lift = broadcast(rate * math.sqrt(start))
    for axis in range(3):
        for i in range(axis * row, axis * row + masses, WIDTH):
            home = load(anchors, _HOME * row + i) + lift * load(anchors, _HEADING * row + i)
            store(work, i, home + load(motion, i))

    for step in range(1, steps + 1):
        for block in range(len(ends)):
            i, j, at = ends[block, 0], ends[block, 1], block * _ROWS * WIDTH
            dx = load(work, j) - load(work, i)
            dy = load(work, row + j) - load(work, row + i)
            dz = load(work, 2 * row + j) - load(work, 2 * row + i)
            length_squared = dx * dx + (dy * dy + (dz * dz + tiny))
            # Newton's step improves the processor's guess: 1 / length = guess * correction / 2.
            guess = rough_rsqrt(length_squared)
            correction = broadcast(3) - length_squared * guess * guess
            # `if_below` gives 0 for a spring at or past its breaking length.
            limit = load(blocks, at + _LIMIT * WIDTH)
            k = if_below(length_squared, limit, load(blocks, at + _STIFFNESS * WIDTH))
            rest = load(blocks, at + _REST * WIDTH)
            k_rest_over_length = broadcast(0.5) * rest * k * guess * correction
            force_per_span = k - k_rest_over_length  # Hooke's law
            store(blocks, at + _LIMIT * WIDTH, if_below(length_squared, limit, limit))
            i, j = _PULL * row + i, _PUSH * row + j
            store(work, i, load(work, i) + force_per_span * dx)
            store(work, j, load(work, j) + force_per_span * dx)
            store(work, row + i, load(work, row + i) + force_per_span * dy)
            store(work, row + j, load(work, row + j) + force_per_span * dy)
            store(work, 2 * row + i, load(work, 2 * row + i) + force_per_span * dz)
            store(work, 2 * row + j, load(work, 2 * row + j) + force_per_span * dz)

        lift = broadcast(rate * math.sqrt(start + step * dt))
        for axis in range(3):
            for i in range(axis * row, axis * row + masses, WIDTH):
                moved = load(motion, _MOVED * row + i)
                force = load(work, _PULL * row + i) - load(work, _PUSH * row + i) - anchor * moved
                v = speed_kept * load(motion, _VELOCITY * row + i) + gain * (force + tiny)
                moved = moved + travel * v
                store(motion, _VELOCITY * row + i, v)
                store(motion, _MOVED * row + i, moved)
                home = load(anchors, _HOME * row + i) + lift * load(anchors, _HEADING * row + i)
                store(work, _AT * row + i, home + moved)
                store(work, _PULL * row + i, zero)
                store(work, _PUSH * row + i, zero)

    for at in range(0, len(blocks), _ROWS * WIDTH):
        held = if_below(zero, load(blocks, at + _LIMIT * WIDTH), broadcast(steps * dt))
        store(blocks, at + _LASTED * WIDTH, load(blocks, at + _LASTED * WIDTH) + held)


@fast_kernel
def _doubled_energies(
    motion: Floats32, anchors: Floats32, blocks: Floats32, ends: Ints, lift: np.float32
) -> tuple[float, float]:
    """The sum of k × stretch² over the springs that hold, and of the squared displacements."""
    at, row = np.empty((3, motion.shape[1]), np.float32), motion.shape[1]
    displaced = np.float32(0)
    for axis in range(3):
        for i in range(row):
            moved = motion[_MOVED + axis, i]
            at[axis, i] = anchors[_HOME + axis, i] + lift * anchors[_HEADING + axis, i] + moved
            displaced += moved * moved
    zero = total = broadcast(0)
    for block in range(len(ends)):
        i, j, first = ends[block, 0], ends[block, 1], block * _ROWS * WIDTH
        squared = broadcast(_TINY)
        for axis in range(3):
            span = load(at, axis * row + j) - load(at, axis * row + i)
            squared = squared + span * span
        guess = rough_rsqrt(squared)
        length = squared * guess * (broadcast(1.5) - broadcast(0.5) * squared * guess * guess)
        stretch = length - load(blocks, first + _REST * WIDTH)
        doubled = load(blocks, first + _STIFFNESS * WIDTH) * stretch * stretch
        total = total + if_below(zero, load(blocks, first + _LIMIT * WIDTH), doubled)
    lanes = np.zeros(WIDTH, np.float32)
    store(lanes, 0, total)
    return float(lanes.sum()), float(displaced)
