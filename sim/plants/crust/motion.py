# pyright: reportCallIssue=false, reportArgumentType=false
"""The kernel that moves a crust's cells and breaks its bonds. The plain version is `reference.py`.

Eight cells are stepped at once, and each sums its own bonds, so nothing is scattered. A bond is
therefore stored at both its ends. The two compute exactly opposite openings, and break together.

A bond is the spring between two cells. Its span is the vector between them at rest, and its opening
is how much that vector has changed. A slot is the place of one end of a bond in the `BondTable`.
The base under the crust is stretched by `stretch` in x, and by `lengthwise` times that in y.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ...core.plant import frozen
from ...fracture.stepping import Clock, Material
from ...numerics.arrays import Floats, Floats32, Ints
from ...numerics.jit import kernel
from ...numerics.simd import (
    WIDTH,
    LanesType,
    address,
    align,
    aligned_empty,
    broadcast,
    fused,
    if_below,
    load,
    store,
)
from .cells import CellMesh

_TINY = 1e-18  # keeps a loose cell, as it comes to rest, from slow denormal numbers


class BondTable(NamedTuple):
    """Bond ends in rows of eight: a group of eight cells has a row for each of their sides."""

    starts: Ints  # each group's first slot, and then the count of slots
    neighbours: Ints  # the cell at the far end of each slot
    constants: Floats32  # for each row: eight spans across, eight up, and eight stiffnesses
    slots: Ints  # (2, bonds): where each bond's first and second end are


@lru_cache(4)
def bond_table(cells: CellMesh) -> BondTable:
    """Arrange a mesh's bonds for the kernel."""
    own, far = np.array([[cells.first, cells.second], [cells.second, cells.first]]).reshape(2, -1)
    sides = np.bincount(own, minlength=-(-len(cells) // WIDTH) * WIDTH)
    starts = WIDTH * np.concatenate([[0], np.cumsum(sides.reshape(-1, WIDTH).max(axis=1))])
    rank = np.argsort(np.argsort(own, kind="stable")) - (np.cumsum(sides) - sides)[own]
    slots = starts[own // WIDTH] + rank * WIDTH + own % WIDTH
    neighbours, constants = np.zeros(starts[-1], np.uint32), np.zeros((3, starts[-1]), np.float32)
    neighbours[slots] = far
    constants[:2, slots] = np.vstack([cells.spans, -cells.spans]).T
    constants[2, slots] = np.tile(cells.widths / cells.lengths, 2)
    rows = align(constants.reshape(3, -1, WIDTH).swapaxes(0, 1).ravel())
    return BondTable(*map(frozen, (starts, neighbours, rows, slots.reshape(2, -1))))


def _gather(_: Any, pairs: Any, indices: Any, first: Any) -> Any:
    """Define the numba intrinsic `gather`: its signature, and the builder of its LLVM code."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number, word, pair = ir.IntType(32), ir.IntType(64), ir.DoubleType()
        halves = []
        for lanes in ((0, 1, 4, 5), (2, 3, 6, 7)):  # the order in which AVX sorts them in one go
            half = ir.VectorType(pair, 4)(None)
            for place, lane in enumerate(lanes):
                # Loads limit the kernel, so one fetches two indices. The first is the low half.
                at = builder.add(values[2], word(lane & 6))
                two = builder.load(address(context, builder, indices, values[1], at, word), align=4)
                index = builder.trunc(builder.lshr(two, word(32 * (lane & 1))), number)
                at = builder.shl(builder.zext(index, word), word(1))
                both = builder.load(address(context, builder, pairs, values[0], at, pair), align=4)
                half = builder.insert_element(half, both, number(place))
            halves.append(builder.bitcast(half, ir.VectorType(ir.FloatType(), WIDTH)))
        picks = ([n + axis for n in (0, 2, 8, 10, 4, 6, 12, 14)] for axis in (0, 1))
        both = [builder.shuffle_vector(*halves, ir.VectorType(number, WIDTH)(n)) for n in picks]
        return context.make_tuple(builder, signature.return_type, both)

    return types.UniTuple(LanesType(WIDTH), 2)(pairs, indices, types.int64), build


# gather(pairs, indices, first): x and y of the eight pairs at indices[first:], as two lanes.
gather: Any = intrinsic(_gather)


@kernel
def advance(
    motion: Floats32,
    limits: Floats32,
    table: BondTable,
    material: Material,
    lengthwise: float,
    clock: Clock,
    dt: float,
) -> None:
    """Take Euler-Cromer steps of `dt`, while the stretch rises as the `clock` says.

    The clock counts stretch, and `dt` is the time that each of its steps lasts. `motion` has the
    cells' displacements in x and y, and their speeds, as rows. `limits` has the square of the
    opening that breaks each slot's bond, which becomes 0 when it breaks.
    """
    starts, neighbours, constants, _ = table
    row = motion.shape[1]
    speed_kept, gain = broadcast(1 - material.damping * dt), broadcast(dt)
    anchor, tiny = broadcast(material.anchor_stiffness), broadcast(_TINY)
    before = aligned_empty(2 * row)
    for step in range(clock.steps):
        stretch = clock.start + step * clock.dt
        across, up = broadcast(stretch), broadcast(stretch * lengthwise)
        for i in range(row):
            before[2 * i], before[2 * i + 1] = motion[0, i], motion[1, i]
        for group in range(len(starts) - 1):
            i = group * WIDTH
            x, y = load(motion, i), load(motion, row + i)
            force_x, force_y = tiny - anchor * x, tiny - anchor * y
            for slot in range(starts[group], starts[group + 1], WIDTH):
                far_x, far_y = gather(before, neighbours, slot)
                open_x = fused(across, load(constants, 3 * slot), far_x - x)
                open_y = fused(up, load(constants, 3 * slot + WIDTH), far_y - y)
                squared, limit = fused(open_x, open_x, open_y * open_y), load(limits, slot)
                k = if_below(squared, limit, load(constants, 3 * slot + 2 * WIDTH))
                store(limits, slot, if_below(squared, limit, limit))
                force_x, force_y = fused(k, open_x, force_x), fused(k, open_y, force_y)
            speed_x = speed_kept * load(motion, 2 * row + i) + gain * force_x
            speed_y = speed_kept * load(motion, 3 * row + i) + gain * force_y
            store(motion, 2 * row + i, speed_x)
            store(motion, 3 * row + i, speed_y)
            store(motion, i, x + gain * speed_x)
            store(motion, row + i, y + gain * speed_y)


@kernel
def record_intact_bonds(
    motion: Floats32,
    limits: Floats32,
    table: BondTable,
    lengthwise: float,
    stretch: float,
    held_until: Floats,
) -> tuple[float, float]:
    """Set `held_until` of the unbroken bonds to this stretch, and sum the energies.

    Gives the sum of K × opening² over them, and that of the cells' squared displacements.
    """
    _, neighbours, constants, slots = table
    bonds = displaced = 0.0
    for bond in range(len(held_until)):
        slot = np.uint64(slots[0, bond])
        if limits[slot] > 0:
            held_until[bond] = stretch
            i, j = neighbours[np.uint64(slots[1, bond])], neighbours[slot]
            at = 3 * np.int64(slot) - 2 * (np.int64(slot) % WIDTH)
            x = stretch * constants[at] + motion[0, j] - motion[0, i]
            y = stretch * lengthwise * constants[at + WIDTH] + motion[1, j] - motion[1, i]
            bonds += constants[at + 2 * WIDTH] * (x * x + y * y)
    for i in range(motion.shape[1]):
        displaced += motion[0, i] ** 2 + motion[1, i] ** 2
    return bonds, displaced
