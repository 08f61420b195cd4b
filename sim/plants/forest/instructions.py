# pyright: reportCallIssue=false, reportArgumentType=false
"""Processor instructions that the forest's kernels need and numba would not choose.

Each is a numba intrinsic, whose first argument is numba's typing context. Kernels call them by the
names at the end of the file, without that argument. A lane is one number of a vector register.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...numerics.simd import LanesType, address, pick


def _comparer(width: int) -> Any:
    """Return an intrinsic that compares `width` numbers with one, and gives a bit mask."""

    def above(_: Any, depths: Any, start: Any, depth: Any) -> Any:
        """A bit for each of `width` numbers from `start`, which is set if it exceeds `depth`."""

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            floats = ir.VectorType(ir.FloatType(), width)
            row = builder.load(
                address(context, builder, depths, *values[:2], floats), align=4, typ=floats
            )
            bits = builder.fcmp_ordered(">", row, pick(builder, values[2], [0] * width))
            return builder.zext(builder.bitcast(bits, ir.IntType(width)), ir.IntType(64))

        return types.int64(depths, types.int64, types.float32), build

    return intrinsic(above)


def _count_bits(_: Any, number: Any) -> Any:
    return number(number), lambda context, builder, signature, values: builder.ctpop(values[0])


def _look_up(_: Any, table: Any, places: Any, start: Any) -> Any:
    """Return table[places[start + k]] for k from 0 to 15, as lanes.

    `places` holds 16-bit indices, each below 32.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, half = ir.IntType(32), ir.VectorType(ir.FloatType(), 16)

        def load(array: Any, value: Any, index: Any, kind: Any) -> Any:
            return builder.load(
                address(context, builder, array, value, index, kind), align=2, typ=kind
            )

        chosen = load(places, *values[1:], ir.VectorType(ir.IntType(16), 16))
        chosen = builder.zext(chosen, ir.VectorType(word, 16))
        within = builder.and_(chosen, chosen.type([15] * 16))
        halves = []
        for first in (0, 16):  # AVX-512 does each in one instruction
            row, picked = load(table, values[0], word(first), half), half(None)
            for lane in map(word, range(16)):
                number = builder.extract_element(row, builder.extract_element(within, lane))
                picked = builder.insert_element(picked, number, lane)
            halves.append(picked)
        return builder.select(builder.icmp_unsigned("==", chosen, within), *halves)

    return LanesType(16)(table, places, types.int64), build


def _store_whole(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Store lanes of whole numbers as 32-bit integers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        row = ir.VectorType(ir.IntType(32), lanes.width)
        place = address(context, builder, array, *values[:2], row)
        builder.store(builder.fptosi(values[2], row), place, align=4)

    return types.void(array, types.int64, lanes), build


def _largest(_: Any, numbers: Any) -> Any:
    """The largest of a value's lanes."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left = values[0]
        while half := left.type.count // 2:
            a, b = (pick(builder, left, range(first, first + half)) for first in (0, half))
            left = builder.select(builder.fcmp_ordered(">", a, b), a, b)
        return builder.extract_element(left, ir.IntType(32)(0))

    return types.float32(numbers), build


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Have a flat index of an array brought into the cache. It may lie outside the array."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        word, place = ir.IntType(32), address(context, builder, array, *values, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [place.type, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [place, word(0), word(3), word(1)])

    return types.void(array, types.int64), build


def _no_inline(_: Any) -> Any:
    """Forbid inlining the kernel that calls this, so that its loop has all the registers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.void(), build


def _add_to_next_row(_: Any, array: Any, start: Any) -> Any:
    """Add the eight 32-bit numbers from `start` to the eight that follow."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        row = ir.VectorType(ir.IntType(32), 8)
        here = address(context, builder, array, *values, row)
        there = builder.gep(here, [ir.IntType(64)(1)])
        rows = (builder.load(pointer, align=4, typ=row) for pointer in (here, there))
        builder.store(builder.add(*rows), there, align=4)

    return types.void(array, types.int64), build


add_to_next_row: Any = intrinsic(_add_to_next_row)
above_8, above_16 = _comparer(8), _comparer(16)
count_bits: Any = intrinsic(_count_bits)
look_up: Any = intrinsic(_look_up)
store_whole: Any = intrinsic(_store_whole)
largest: Any = intrinsic(_largest)  # of a value's lanes
prefetch: Any = intrinsic(_prefetch)
no_inline: Any = intrinsic(_no_inline)
