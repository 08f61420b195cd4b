"""Time steps of a phyllotactic mass-spring sheet on a widening trunk (Dale 2014, Sec. 2.3.3).

The sheet is unrolled, which enforces Eq. 2.12 for free, and holds displacements from the anchors,
which keeps float32 exact enough. Spring (family, i) joins base i to base i + offset[family], so
every loop runs over shifted rows, eight bases at a time, with no gather.

Written for the angle, the equation of motion is the same as for the height: the radius cancels,
and enters only through the lengths of the springs.

The same rules are written plainly in plants/bark/reference.py and plants/grasstree/reference.py.

The two families are the springs along the shallow and along the steep spiral. A bulge is a swollen
part of the trunk. A window is a run of bases that are stepped together.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats32
from ..numerics.jit import kernel
from ..numerics.simd import WIDTH, Lanes, broadcast, if_below, load, rough_rsqrt, store
from .lattice import Link
from .sheet import BULGE, FLANK, FORCE, LASTED, LIMIT, REST, REST_SCALE, SPEED
from .stepping import Clock, GrowthLaw, Material

WINDOW = 320  # bases that stay in the first-level cache. No bulge may be shorter.
_BATCH = 32  # time steps that a window takes before the next has its turn
_TINY = 1e-18  # keeps resting bases from slow denormal numbers


class Forces(NamedTuple):
    """The growth laws and material constants that determine the forces on a sheet."""

    radius: GrowthLaw  # of the straight trunk
    swelling: GrowthLaw  # what the middle of a bulge adds to that
    stiffness: float  # the resin's k
    material: Material


class Extent(NamedTuple):
    """The part of a sheet's array that is stepped.

    At a cut end, the stepped range shrinks by one spring's reach at each time step.
    """

    bases: int
    columns: int  # with the room past the last base
    cut_below: bool
    cut_above: bool


class _Family(NamedTuple):
    """A Link whose turn and rise are repeated in every SIMD lane."""

    offset: int
    turn: Lanes
    rise: Lanes


class _Span(NamedTuple):
    """The vectors from the lower to the upper ends of eight springs, and their squared lengths."""

    turn: Lanes
    rise: Lanes
    length_squared: Lanes


class _Trunk(NamedTuple):
    """The trunk's size at one time."""

    radius: float  # of the straight sections
    swelling: float  # what the middle of a bulge adds


class _Motion(NamedTuple):
    """The constants of a time step, for forces in units of k / 3."""

    speed_kept: Lanes  # 1 - b dt / m
    anchor_stiffness: Lanes
    travel: Lanes  # the distance that a unit of speed covers in a step


def idle_displacement(advances: int) -> np.float32:
    """The displacement in the unused columns of a sheet after so many calls of `advance`.

    Each call adds `_TINY` to every column.
    """
    return np.cumsum(np.array([0] + advances * [_TINY], np.float32))[-1]


@kernel
def _spring_span(sheet: Floats32, i: int, family: _Family, trunk: _Trunk, bulging: bool) -> _Span:
    """The springs of one family above bases i to i + 7, measured over the trunk's surface."""
    row, j = sheet.shape[1], i + family.offset
    turn = family.turn + (load(sheet, j) - load(sheet, i))
    rise = family.rise + (load(sheet, row + j) - load(sheet, row + i))
    radius, up_squared = broadcast(trunk.radius), rise * rise
    if bulging:
        radius = radius + broadcast(trunk.swelling) * load(sheet, BULGE * row + i)
        slope_squared = broadcast(trunk.swelling * trunk.swelling) * load(sheet, FLANK * row + i)
        up_squared = up_squared + up_squared * slope_squared
    return _Span(turn, rise, (radius * turn) * (radius * turn) + up_squared)


@kernel
def _apply_springs(sheet: Floats32, i: int, family: int, span: _Span) -> tuple[Lanes, Lanes]:
    """Break those of eight springs that are too long, and give the others' forces along each axis.

    Hooke's law (Eq. 2.4; `spring_forces` in the bark's reference) is
    force = k (1 - rest / length) * span. In units of k / 3 that is (3 - 3 rest / length) * span,
    so Newton's step and the law share one constant: the loop is short of registers.
    """
    row, three, length_squared = sheet.shape[1], broadcast(3), span.length_squared
    breaking_squared = load(sheet, (LIMIT + family) * row + i)
    # Newton's step improves the processor's guess: 1 / length = guess * correction / 2.
    guess = rough_rsqrt(length_squared)
    correction = three - length_squared * guess * guess
    three_rest_over_length = load(sheet, (REST + family) * row + i) * guess * correction
    hooke = three - three_rest_over_length

    # `if_below` gives 0 for a spring at or past its breaking length: no force, and no limit left.
    force_per_span = if_below(length_squared, breaking_squared, hooke)
    limit_left = if_below(length_squared, breaking_squared, breaking_squared)
    store(sheet, (LIMIT + family) * row + i, limit_left)
    store(sheet, (FORCE + 2 * family) * row + i, force_per_span * span.turn)
    store(sheet, (FORCE + 2 * family + 1) * row + i, force_per_span * span.rise)
    return force_per_span * span.turn, force_per_span * span.rise


@kernel
def _step_window(
    sheet: Floats32,
    window: tuple[int, int],
    families: tuple[_Family, _Family],
    motion: _Motion,
    trunk: _Trunk,
    bulging: bool,
) -> None:
    """Take one time step for a window of bases. Those below have taken it; those above have not.

    `window` is the range of their numbers. `bulging` says whether it touches a bulge.
    """
    (low, high), (shallow, steep), row = window, families, sheet.shape[1]
    shallow_span = _spring_span(sheet, low, shallow, trunk, bulging)
    steep_span = _spring_span(sheet, low, steep, trunk, bulging)
    for i in range(low, high, WIDTH):
        shallow_pull, steep_pull = (
            _apply_springs(sheet, i, 0, shallow_span),
            _apply_springs(sheet, i, 1, steep_span),
        )
        # Measuring the next springs here gives the processor work while it waits for the roots.
        shallow_span = _spring_span(sheet, i + WIDTH, shallow, trunk, bulging)
        steep_span = _spring_span(sheet, i + WIDTH, steep, trunk, bulging)
        for axis in range(2):
            at = axis * row + i
            moved = load(sheet, at)
            # Eq. 2.7: in each family, the spring above less the spring below; then the anchor.
            shallow_net = shallow_pull[axis] - load(sheet, FORCE * row + at - shallow.offset)
            steep_net = steep_pull[axis] - load(sheet, (FORCE + 2) * row + at - steep.offset)
            damped = motion.speed_kept * load(sheet, SPEED * row + at)
            speed = damped + shallow_net + (steep_net - motion.anchor_stiffness * moved)  # Eq. 2.10
            store(sheet, SPEED * row + at, speed)
            store(sheet, at, moved + motion.travel * speed)  # Eq. 2.11


@kernel
def _in_lanes(link: Link) -> _Family:
    return _Family(link.offset, broadcast(link.turn), broadcast(link.rise))


@kernel
def _trunk_at(forces: Forces, time: float) -> _Trunk:
    radius, swelling, root = forces.radius, forces.swelling, math.sqrt(time)
    return _Trunk(
        radius.constant + radius.root * root + radius.linear * time,
        swelling.constant + swelling.root * root + swelling.linear * time,
    )


@kernel
def reach_of(links: tuple[Link, Link]) -> int:
    """How many bases a spring can span, rounded up to a multiple of the SIMD width."""
    return -(-max(links[0].offset, links[1].offset) // WIDTH) * WIDTH


@kernel
def advance(
    sheet: Floats32, extent: Extent, links: tuple[Link, Link], forces: Forces, clock: Clock
) -> None:
    """Step by Euler-Cromer: v += F dt / m, then x += v dt (Eqs. 2.10, 2.11).

    With no mass, v = F / b (Eq. 2.21). The plain version is `grow` in the bark's reference.
    """
    k, (c, b, m) = forces.stiffness, forces.material
    start, dt, steps, row, bases = clock.start, clock.dt, clock.steps, sheet.shape[1], extent.bases
    if dt < _TINY:
        return
    speed_kept, gain = (1 - b * dt / m, k / 3 * dt / m) if m > 0 else (0.0, k / 3 / b)
    motion = _Motion(broadcast(speed_kept), broadcast(3 * c / k), broadcast(gain * dt))
    shallow, steep = _in_lanes(links[0]), _in_lanes(links[1])
    # Counting speed in `gain`, which a unit of force adds in a step, saves a product in each.
    for axis in range(SPEED, SPEED + 2):
        for i in range(axis * row, axis * row + extent.columns, WIDTH):
            store(sheet, i, load(sheet, i) * broadcast(1 / gain))

    # A window takes a batch of steps while it is in the cache. It slides down by a spring's reach
    # at each, so that the bases it looks up to have had exactly the steps that it has.
    lag = reach_of(links)
    for done in range(0, steps, _BATCH):
        batch = min(_BATCH, steps - done)
        for first in range(0, bases + batch * lag, WINDOW):
            for step in range(batch):
                spoilt = (done + step) * lag  # at a cut end
                low = max(first - step * lag, spoilt * extent.cut_below)
                high = min(first - step * lag + WINDOW, bases - spoilt * extent.cut_above)
                if low >= high:
                    continue
                trunk = _trunk_at(forces, start + (done + step + 1) * dt)
                if sheet[BULGE, low] > 0 or sheet[BULGE, high - 1] > 0:
                    _step_window(sheet, (low, high), (shallow, steep), motion, trunk, True)
                else:
                    _step_window(sheet, (low, high), (shallow, steep), motion, trunk, False)

    for pair in range(2):
        for i in range(pair * row, pair * row + extent.columns, WIDTH):
            store(sheet, i, load(sheet, i) + broadcast(_TINY))
            store(sheet, SPEED * row + i, load(sheet, SPEED * row + i) * broadcast(gain))
            held = if_below(broadcast(0), load(sheet, LIMIT * row + i), broadcast(steps * dt))
            store(sheet, LASTED * row + i, load(sheet, LASTED * row + i) + held)


@kernel
def add_up_stretches(
    sheet: Floats32,
    bases: tuple[int, int],
    links: tuple[Link, Link],
    forces: Forces,
    time: float,
    sums: Floats32,
) -> None:
    """Sum the squared stretches of the springs that hold, and of the anchors.

    `sums` gets a row for each window of these bases, with WIDTH numbers for each of the two. So
    the totals are the same however the windows are shared among threads.
    """
    row, trunk, zero = sheet.shape[1], _trunk_at(forces, time), broadcast(0)
    shallow, steep = _in_lanes(links[0]), _in_lanes(links[1])
    for window, first in enumerate(range(bases[0], bases[1], WINDOW)):
        resin = anchors = zero
        for i in range(first, min(first + WINDOW, bases[1]), WIDTH):
            for number, family in enumerate((shallow, steep)):
                squared = _spring_span(sheet, i, family, trunk, True).length_squared
                guess = rough_rsqrt(squared)  # improved by Newton's step
                length = broadcast(0.5) * squared * guess * (broadcast(3) - squared * guess * guess)
                stretch = length - load(sheet, (REST + number) * row + i) * broadcast(
                    1 / REST_SCALE
                )
                limit = load(sheet, (LIMIT + number) * row + i)
                resin = resin + if_below(zero, limit, stretch * stretch)
            swollen = broadcast(trunk.swelling) * load(sheet, BULGE * row + i)
            across, up = (broadcast(trunk.radius) + swollen) * load(sheet, i), load(sheet, row + i)
            anchors = anchors + (across * across + up * up)
        store(sums, 2 * window * WIDTH, resin)
        store(sums, (2 * window + 1) * WIDTH, anchors)
