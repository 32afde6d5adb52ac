"""SIMD for kernels: WIDTH consecutive integers of an array as one value.

`+` and `-` work lane by lane and keep the array's type, where numba's own arithmetic would widen
to 64 bits. A plain integer on the right stands for WIDTH copies. A comparison gives a mask: an
integer with one bit a lane. LLVM lowers all of it to whatever vector unit the machine has.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike

from hyperdom._jit import Array, inlined

WIDTH = 16

Lanes: TypeAlias = Any


def padded(values: Array, dtype: DTypeLike) -> Array:
    """Copy `values` with room behind them, so that `load` may start at any of them."""
    return np.concatenate([values, np.zeros(WIDTH, values.dtype)]).astype(dtype)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(lanes.dtype.bitwidth), WIDTH))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """`array[start : start + WIDTH]`, unchecked."""
    lanes = _LanesType(array.dtype)

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, start, arguments)
        return builder.load(pointer, align=1, typ=context.get_value_type(lanes))

    return lanes(array, start), build


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array[start : start + WIDTH] = lanes`, unchecked."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, start, arguments)
        builder.store(arguments[2], pointer, align=1)

    return types.none(array, start, _LanesType(array.dtype)), build


def _pointer(context: Any, builder: Any, array: Any, start: Any, arguments: Any) -> Any:
    data = context.make_array(array)(context, builder, arguments[0]).data
    first = builder.gep(data, [context.cast(builder, arguments[1], start, types.intp)])
    return builder.bitcast(first, context.get_value_type(_LanesType(array.dtype)).as_pointer())


@intrinsic
def largest(_: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.vector.reduce.smax.v{WIDTH}i{vector.element.width}"
        kind = ir.FunctionType(vector.element, [vector])
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.sext(builder.call(reduce, arguments), ir.IntType(64))

    return types.int64(lanes), build


def _lane_wise(emit: Callable[[Any, Any, Any], Any], result: Any = None) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            a, b = arguments
            if isinstance(right, types.Integer):
                scalar = context.cast(builder, b, right, left.dtype)
                one = builder.insert_element(a.type(None), scalar, ir.IntType(32)(0))
                b = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WIDTH)(None))
            return emit(builder, a, b)

        return (result or left)(left, right), build

    return operation


def _comparison(sign: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed(sign, a, b), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return _lane_wise(emit, types.int64)


@intrinsic
def _extract(_: Any, lanes: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.sext(builder.extract_element(*arguments), ir.IntType(64))

    return types.int64(lanes, index), build


def _define(symbol: Any, operation: Any) -> None:
    def for_lanes(a: Any, b: Any) -> Any:
        def apply(a: Any, b: Any) -> Any:
            return operation(a, b)

        return apply if isinstance(a, _LanesType) else None

    overload(symbol, jit_options={"forceinline": True})(for_lanes)


maximum = _lane_wise(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
minimum = _lane_wise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
_define(operator.add, _lane_wise(lambda builder, a, b: builder.add(a, b)))
_define(operator.sub, _lane_wise(lambda builder, a, b: builder.sub(a, b)))
_define(operator.gt, _comparison(">"))
_define(operator.ge, _comparison(">="))
_define(operator.getitem, _extract)


@inlined
def first_lanes(count: int) -> int:
    """The mask of the first `count` lanes; none below 0, all above WIDTH."""
    return (1 << max(0, min(count, WIDTH))) - 1


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), build


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    """The position of the lowest set bit. `mask &= mask - 1` clears it."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the CPU's cache. Any index is safe."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, index, arguments)
        address, word = builder.bitcast(pointer, cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep near, data

    return types.none(array, index), build
