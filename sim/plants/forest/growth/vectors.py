# pyright: reportCallIssue=false, reportArgumentType=false
"""A vector in space for each of several winds, as one value inside a kernel.

A lane is one of the numbers in such a value. The lanes are every wind's x, then every y, every z,
and as many spare ones. Multiplying by a value with one lane for each wind scales each wind's vector
by that wind's number.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ....numerics.simd import LanesType, address, pick

PARTS = 4


def _lanes(_: Any, numbers: Any) -> Any:
    """The lanes that hold a tuple of numbers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), len(numbers))(None)
        for lane in range(len(numbers)):
            number = builder.fptrunc(builder.extract_value(values[0], lane), ir.FloatType())
            vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
        return vector

    return LanesType(len(numbers))(numbers), build


def _filled(_: Any, like: Any, number: Any) -> Any:
    """Repeat a number in as many lanes as `like` has."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return pick(builder, values[1], [0] * like.width)

    return like(like, types.float32), build


def _loader(shared: bool) -> Any:
    """Return an intrinsic that loads a vector for each wind, or one `shared` by all winds."""

    def load(_: Any, like: Any, array: Any, index: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            stored = PARTS if shared else like.width
            kind = ir.VectorType(ir.FloatType(), stored)
            row = builder.load(
                address(context, builder, array, *values[1:], kind), align=4, typ=kind
            )
            return pick(builder, row, [lane * stored // like.width for lane in range(like.width)])

        return like(like, array, types.intp), build

    return intrinsic(load)


def _swizzle(*parts: int) -> Any:
    """Return an intrinsic that picks these components (0 for x) of each vector, in this order."""

    def swizzle(_: Any, vectors: Any) -> Any:
        winds = vectors.width // PARTS
        chosen = [part * winds + wind for part in parts for wind in range(winds)]

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return pick(builder, values[0], chosen)

        return LanesType(len(chosen))(vectors), build

    return intrinsic(swizzle)


lanes: Any = intrinsic(_lanes)
filled: Any = intrinsic(_filled)  # filled(like, number)
load_each = _loader(shared=False)  # load_each(like, array, flat index), as `store` left them
load_shared = _loader(shared=True)  # the same vector for every wind; it reads a fourth number
x_of, y_of, z_of = map(_swizzle, range(3))
yzx, zxy = _swizzle(1, 2, 0, 3), _swizzle(2, 0, 1, 3)  # a × b = yzx(a) zxy(b) - zxy(a) yzx(b)
