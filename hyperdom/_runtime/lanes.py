"""SIMD for kernels: consecutive integers of an array as one value, WIDTH of them or a TILE.

`+` and `-` work lane by lane and keep the array's type, where numba's own arithmetic would widen
to 64 bits. A plain integer on the right stands for its copies. A comparison gives a mask: an
integer with one bit a lane. LLVM lowers all of it to whatever vector unit the machine has.
"""

import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic, models, overload, register_model

from hyperdom._runtime.jit import INLINE_FLAGS, inlined

WIDTH = 16
TILE = 64

Lanes: TypeAlias = Any


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype} x {width})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        vector = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), lanes.width)
        super().__init__(manager, lanes, vector)


def _loader(width: int) -> Any:
    @intrinsic
    def load_lanes(_: Any, array: Any, start: Any) -> Any:
        """`array[start : start + width]`."""
        lanes = _LanesType(array.dtype, width)

        def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            vector = context.get_value_type(lanes)
            pointer = _pointer(context, builder, array, start, arguments, width)
            return builder.load(builder.bitcast(pointer, vector.as_pointer()), align=1, typ=vector)

        return lanes(array, start), build

    return load_lanes


load, load_pairs, load_tile = _loader(WIDTH), _loader(2 * WIDTH), _loader(TILE)


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Write the lanes from `array[start]` on."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = arguments[2]
        pointer = _pointer(context, builder, array, start, arguments, lanes.width)
        builder.store(values, builder.bitcast(pointer, values.type.as_pointer()), align=1)

    return types.none(array, start, _LanesType(array.dtype, lanes.width)), build


def _pointer(
    context: Any, builder: Any, array: Any, start: Any, arguments: Any, width: int = 0
) -> Any:
    """To `array[start]`. Only under NUMBA_BOUNDSCHECK are `width` lanes from there checked."""
    fields = context.make_array(array)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], start, types.intp)
    if width and config.BOUNDSCHECK:
        last = builder.sub(fields.nitems, index.type(width))
        before = builder.icmp_signed("<", index, index.type(0))
        with builder.if_then(builder.or_(before, builder.icmp_signed(">", index, last)), False):
            context.call_conv.return_user_exc(builder, IndexError, ("lanes are out of bounds",))
    return builder.gep(fields.data, [index])


def _instruction(signature: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """An intrinsic that needs only a builder. numba casts its arguments as `signature` says."""

    def decorate(emit: Callable[..., Any]) -> Any:
        @wraps(emit)
        def typed(_: Any, *kinds: Any) -> Any:
            return signature(*kinds), lambda _, builder, __, values: emit(builder, *values)

        return intrinsic(typed)

    return decorate


def _reduction(kind: str) -> Any:
    @_instruction(lambda lanes: types.int64(lanes))
    def reduce_lanes(builder: Any, lanes: Any) -> Any:
        vector = lanes.type
        name = f"llvm.vector.reduce.{kind}.v{vector.count}i{vector.element.width}"
        signature = ir.FunctionType(vector.element, [vector])
        reduce = builder.module.declare_intrinsic(name, fnty=signature)
        return builder.sext(builder.call(reduce, [lanes]), ir.IntType(64))

    return reduce_lanes


largest, smallest = _reduction("smax"), _reduction("smin")


def _copies(builder: Any, scalar: Any, vector: Any) -> Any:
    one = builder.insert_element(vector(None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), vector.count)(None))


@_instruction(lambda mask, value, lanes: lanes(types.int64, lanes.dtype, lanes))
def where(builder: Any, mask: Any, value: Any, lanes: Any) -> Any:
    """The lanes, with the integer `value` in the masked ones."""
    bits = builder.trunc(mask, ir.IntType(lanes.type.count))
    chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes.type.count))
    return builder.select(chosen, _copies(builder, value, lanes.type), lanes)


@_instruction(lambda left, right: _LanesType(left.dtype, 2 * left.width)(left, right))
def interleave(builder: Any, left: Any, right: Any) -> Any:
    """Twice as many lanes: left[0], right[0], left[1], right[1], …"""
    order = [lane + side * left.type.count for lane in range(left.type.count) for side in range(2)]
    return builder.shuffle_vector(left, right, ir.VectorType(ir.IntType(32), len(order))(order))


@_instruction(lambda sums, pairs, pair: sums(sums, pairs, types.int32))
def add_products(builder: Any, sums: Any, pairs: Any, pair: Any) -> Any:
    """Add to each int32 lane the dot product of its two int16 in `pairs` with the two in `pair`."""
    # LLVM makes one instruction of this where the machine has it, such as x86's pmaddwd.
    shared = builder.bitcast(_copies(builder, pair, sums.type), pairs.type)
    wide = ir.VectorType(ir.IntType(32), pairs.type.count)
    products = builder.mul(builder.sext(pairs, wide), builder.sext(shared, wide))
    halves = (sums.type(list(range(at, wide.count, 2))) for at in range(2))
    even, odd = (builder.shuffle_vector(products, products, half) for half in halves)
    return builder.add(sums, builder.add(even, odd))


def _lane_wise(emit: Callable[[Any, Any, Any], Any], result: Any = None) -> Any:
    @_instruction(lambda a, b: (result or a)(a, a.dtype if isinstance(b, types.Integer) else b))
    def operation(builder: Any, a: Any, b: Any) -> Any:
        return emit(builder, a, _copies(builder, b, a.type) if b.type == a.type.element else b)

    return operation


def _comparison(sign: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed(sign, a, b), ir.IntType(a.type.count))
        return builder.zext(bits, ir.IntType(64))

    return _lane_wise(emit, types.int64)


@_instruction(lambda lanes, index: types.int64(lanes, index))
def _extract(builder: Any, lanes: Any, index: Any) -> Any:
    return builder.sext(builder.extract_element(lanes, index), ir.IntType(64))


def _define(symbol: Any, operation: Any) -> None:
    @overload(symbol, jit_options=INLINE_FLAGS)
    def for_lanes(a: Any, b: Any) -> Any:
        def apply(a: Any, b: Any) -> Any:
            return operation(a, b)

        return apply if isinstance(a, _LanesType) else None


maximum = _lane_wise(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
minimum = _lane_wise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
_define(operator.add, _lane_wise(lambda builder, a, b: builder.add(a, b)))
_define(operator.sub, _lane_wise(lambda builder, a, b: builder.sub(a, b)))
_define(operator.and_, _lane_wise(lambda builder, a, b: builder.and_(a, b)))
_define(operator.gt, _comparison(">"))
_define(operator.ge, _comparison(">="))
_define(operator.ne, _comparison("!="))
_define(operator.getitem, _extract)


@inlined
def first_lanes(count: int) -> int:
    """The mask of the first `count` lanes; none below 0, all above WIDTH."""
    return (1 << max(0, min(count, WIDTH))) - 1


@inlined
def first_of_tile(count: int) -> int:
    """Likewise for a tile, whose last lane is the sign bit."""
    return -1 if count >= TILE else (1 << max(0, count)) - 1


@_instruction(lambda mask: types.int64(mask if isinstance(mask, _LanesType) else types.int64))
def count_bits(builder: Any, mask: Any) -> Any:
    """Of a mask, or of lanes of masks."""
    if isinstance(mask.type, ir.VectorType):
        mask = builder.bitcast(mask, ir.IntType(mask.type.count * mask.type.element.width))
    return builder.trunc(builder.ctpop(mask), ir.IntType(64))


@_instruction(lambda mask: types.int64(types.int64))
def lowest_bit(builder: Any, mask: Any) -> Any:
    """The position of the lowest set bit. `mask &= mask - 1` clears it."""
    return builder.cttz(mask, ir.IntType(1)(0))


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the CPU's cache. Any index is safe."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, index, arguments)
        address, word = builder.bitcast(pointer, ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep near, data

    return types.none(array, index), build
