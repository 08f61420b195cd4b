# pyright: reportCallIssue=false, reportArgumentType=false
"""Several float32 numbers as one value inside numba kernels; eight, unless a kernel asks otherwise.

Left to LLVM's own vectoriser, the spring kernel takes half as long again. These values say
outright what is wanted, and LLVM maps them to whatever the processor has (AVX, SSE, NEON).
They have + - * / and the functions at the end of this file. Of two operands, the narrower is
repeated. Nothing checks bounds: `load` and `store` reach WIDTH - 1 places past their index.

A lane is one of the numbers in such a value. A function whose first argument is `_` defines a numba
intrinsic: from its operands' types, it returns a signature and a function that emits LLVM's code.
The end of the file says what each one computes.
"""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from .arrays import Floats32

WIDTH = 8
Lanes = Any  # for annotations

_FLOATS, _INT = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)


class LanesType(types.Type):
    """numba's type for a vector of `width` float32 numbers."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes{width}")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells numba to hold a `LanesType` as an LLVM vector."""

    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.width))


_LANES = LanesType(WIDTH)


def address(context: Any, builder: Any, array: Any, value: Any, index: Any, kind: Any) -> Any:
    """LLVM's pointer to a `kind` at a flat index of an array, given as its type and value."""
    data = context.make_array(array)(context, builder, value).data
    return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())


def pick(builder: Any, value: Any, lanes: Sequence[int]) -> Any:
    """LLVM's vector of these lanes of another, or of a lone number as lane 0."""
    if not isinstance(value.type, ir.VectorType):
        value = builder.insert_element(ir.VectorType(value.type, 1)(None), value, _INT(0))
    return builder.shuffle_vector(value, value, ir.VectorType(_INT, len(lanes))(list(lanes)))


def _repeated(builder: Any, value: Any, width: int) -> Any:
    """LLVM's vector of `width` lanes that repeats a number or a narrower vector."""
    return pick(builder, value, [lane % getattr(value.type, "count", 1) for lane in range(width)])


def _is_row(array: Any) -> bool:
    return array.dtype == types.float32 and array.layout == "C"


def _load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = address(context, builder, array, *values, _FLOATS)
        return builder.load(place, align=4, typ=_FLOATS)

    return (_LANES(array, types.intp), build) if _is_row(array) else None


def _store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place = address(context, builder, array, *values[:2], values[2].type)
        builder.store(values[2], place, align=4)

    return (types.void(array, types.intp, lanes), build) if _is_row(array) else None


def _spread(_: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeated(builder, values[0], WIDTH)

    return _LANES(types.float32), build


def _call(builder: Any, name: str, *operands: Any) -> Any:
    """Emit a call of the LLVM intrinsic with this name."""
    kind = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


def _rough_rsqrt(_: Any, x: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if "+avx" in context.codegen().magic_tuple()[2].split(","):
            return _call(builder, "llvm.x86.avx.rsqrt.ps.256", values[0])
        return builder.fdiv(_FLOATS([1.0] * WIDTH), _call(builder, "llvm.sqrt.v8f32", values[0]))

    return _LANES(_LANES), build


def _if_below(_: Any, a: Any, b: Any, x: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        selected = builder.select(builder.fcmp_ordered("<", *values[:2]), values[2], _FLOATS(None))
        # Without the fence, storing this becomes a masked store, which AMD processors do slowly.
        return _call(builder, "llvm.arithmetic.fence.v8f32", selected)

    return _LANES(_LANES, _LANES, _LANES), build


def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    widest, signature = _signature(a, b, c)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [_repeated(builder, value, widest) for value in values]
        return _call(builder, f"llvm.fmuladd.v{widest}f32", *operands)

    return signature, build


def _rounded(_: Any, x: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, f"llvm.rint.v{x.width}f32", values[0])

    return x(x), build


def _chooser(comparison: str) -> Any:
    """Make an intrinsic that picks, in each lane, a where `a comparison b` holds, and else b."""

    def choose(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *values), *values)

        return a(a, a), build

    return intrinsic(choose)


def _negated(_: Any, a: Any) -> Any:
    return a(a), lambda context, builder, signature, values: builder.fneg(values[0])


def _signature(*operands: Any) -> tuple[int, Any]:
    """The width of the result, and a signature in which plain numbers are float32."""
    kinds = [kind if isinstance(kind, LanesType) else types.float32 for kind in operands]
    widest = max(getattr(kind, "width", 0) for kind in kinds)
    return widest, LanesType(widest)(*kinds)


def _operator(function: Any, instruction: str) -> None:
    """Overload a Python operator for vectors with an LLVM instruction."""

    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        widest, signature = _signature(a, b)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = (_repeated(builder, value, widest) for value in values)
            # A product and a sum may fuse; nothing is reordered.
            return getattr(builder, instruction)(*operands, flags=("contract",))

        return signature, build

    @overload(function)
    def _(a: Any, b: Any) -> Any:
        def lanewise(a: Any, b: Any) -> Any:
            return apply(a, b)

        return lanewise if isinstance(a, LanesType) or isinstance(b, LanesType) else None


load: Any = intrinsic(_load)  # load(array, flat index)
store: Any = intrinsic(_store)  # store(array, flat index, lanes)
broadcast: Any = intrinsic(_spread)  # broadcast(number): the number in every lane
rough_rsqrt: Any = intrinsic(_rough_rsqrt)  # 1 / √x to 11 bits or better; one Newton step gives 22
if_below: Any = intrinsic(_if_below)  # if_below(a, b, x): x where a < b, and 0 elsewhere
fused: Any = intrinsic(_fused)  # fused(a, b, c): a b + c, rounded once if the processor can
rounded: Any = intrinsic(_rounded)  # to the nearest whole number
lesser, greater = _chooser("<"), _chooser(">")
negated: Any = intrinsic(_negated)

_operator(operator.add, "fadd")
_operator(operator.sub, "fsub")
_operator(operator.mul, "fmul")
_operator(operator.truediv, "fdiv")


@register_jitable
def aligned_empty(count: int) -> Floats32:
    """An array that starts on a cache line."""
    room = np.empty(count + 16, np.float32)
    return room[(-np.int64(room.ctypes.data) & 63) // 4 :][:count]


def align(array: Floats32) -> Floats32:
    """The array, or a copy of it that starts on a cache line, where lanes load fastest."""
    if array.ctypes.data % 64 == 0:
        return array
    copy = aligned_empty(array.size).reshape(array.shape)
    copy[...] = array
    return copy
